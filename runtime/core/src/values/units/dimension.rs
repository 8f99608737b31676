//! What physical values measure.

/// Powers of length, mass, time, current, temperature and angle.
pub type Powers = [i8; 6];

macro_rules! dimensions {
    ($($variant:ident $name:literal $si:literal $powers:expr;)*) => {
        /// What a physical value measures.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Dimension { $(#[doc = concat!("Kept in `", $si, "`.")] $variant,)* }

        impl Dimension {
            /// All of them.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name used in messages.
            pub fn name(self) -> &'static str { match self { $(Self::$variant => $name),* } }

            /// The SI unit in which values are kept.
            pub fn si_symbol(self) -> &'static str { match self { $(Self::$variant => $si),* } }

            /// Its powers of the base units.
            pub fn powers(self) -> Powers { match self { $(Self::$variant => $powers),* } }
        }
    };
}

pub(super) const NONE: Powers = [0; 6];
pub(super) const LENGTH: Powers = [1, 0, 0, 0, 0, 0];
pub(super) const VOLUME: Powers = [3, 0, 0, 0, 0, 0];
pub(super) const FLOW: Powers = [3, 0, -1, 0, 0, 0];
pub(super) const MASS: Powers = [0, 1, 0, 0, 0, 0];
pub(super) const TIME: Powers = [0, 0, 1, 0, 0, 0];
pub(super) const FREQUENCY: Powers = [0, 0, -1, 0, 0, 0];
pub(super) const ANGLE: Powers = [0, 0, 0, 0, 0, 1];
pub(super) const SPIN: Powers = [0, 0, -1, 0, 0, 1];
pub(super) const FORCE: Powers = [1, 1, -2, 0, 0, 0];
pub(super) const WORK: Powers = [2, 1, -2, 0, 0, 0];
pub(super) const POWER: Powers = [2, 1, -3, 0, 0, 0];
pub(super) const PRESSURE: Powers = [-1, 1, -2, 0, 0, 0];
pub(super) const CURRENT: Powers = [0, 0, 0, 1, 0, 0];
pub(super) const VOLTAGE: Powers = [2, 1, -3, -1, 0, 0];
pub(super) const TEMPERATURE: Powers = [0, 0, 0, 0, 1, 0];
pub(super) const CHARGE: Powers = [0, 0, 1, 1, 0, 0];
pub(super) const RESISTANCE: Powers = [2, 1, -3, -2, 0, 0];
/// Steradians on a square metre. No other quantity here has the candela, so it needs no power.
pub(super) const ILLUMINANCE: Powers = [-2, 0, 0, 0, 0, 2];

dimensions! {
    Ratio "ratio" "" NONE;
    Length "length" "m" LENGTH;
    Area "area" "m²" [2, 0, 0, 0, 0, 0];
    Volume "volume" "m³" VOLUME;
    SecondMomentOfArea "second moment of area" "m⁴" [4, 0, 0, 0, 0, 0];
    Mass "mass" "kg" MASS;
    LinearDensity "mass per length" "kg/m" [-1, 1, 0, 0, 0, 0];
    Density "density" "kg/m³" [-3, 1, 0, 0, 0, 0];
    MomentOfInertia "moment of inertia" "kg·m²" [2, 1, 0, 0, 0, 0];
    Time "time" "s" TIME;
    Frequency "frequency" "Hz" FREQUENCY;
    Velocity "speed" "m/s" [1, 0, -1, 0, 0, 0];
    Acceleration "acceleration" "m/s²" [1, 0, -2, 0, 0, 0];
    Angle "angle" "rad" ANGLE;
    AngularVelocity "rotational speed" "rad/s" SPIN;
    Force "force" "N" FORCE;
    Torque "torque" "N·m" WORK;
    Energy "energy" "J" WORK;
    Power "power" "W" POWER;
    Pressure "pressure" "Pa" PRESSURE;
    VolumeRate "flow" "m³/s" FLOW;
    Current "current" "A" CURRENT;
    Voltage "voltage" "V" VOLTAGE;
    Temperature "temperature" "K" TEMPERATURE;
    TemperatureDifference "temperature difference" "K" TEMPERATURE;
    TemperatureRate "temperature rate" "K/s" [0, 0, -1, 0, 1, 0];
    PressureRate "pressure rate" "Pa/s" [-1, 1, -3, 0, 0, 0];
    MassRate "mass flow" "kg/s" [0, 1, -1, 0, 0, 0];
    AngularAcceleration "rotational acceleration" "rad/s²" [0, 0, -2, 0, 0, 1];
    Charge "charge" "A·s" CHARGE;
    Resistance "resistance" "Ω" RESISTANCE;
    Illuminance "illuminance" "lx" ILLUMINANCE;
}
