//! The Rust types that are one number in SI units.

use std::time::Duration;

use uom::si::f64::*;
use uom::typenum::{P4, Z0};

use super::kind::Kind;
use super::units::Dimension;
use super::value::Value;

/// A type that one `f64` in SI units can stand for.
pub trait Scalar: Copy + Send + 'static {
    /// What files and HMIs may give for it.
    fn kind() -> Kind;
    /// Never fails: what does not [fit](Self::fits) saturates.
    fn from_si(value: f64) -> Self;
    /// In SI units.
    fn to_si(self) -> f64;
    /// Whether it can hold `value`. The runtime makes an input invalid that it cannot.
    fn fits(_value: f64) -> bool {
        true
    }
    /// As a table takes it with the least work.
    #[doc(hidden)]
    #[inline]
    fn to_row(self) -> Value<'static> {
        Value::Real(self.to_si())
    }
}

macro_rules! scalar {
    ($type:ty, $kind:expr, |$value:ident| $from:expr, $to:expr $(, fits: $fits:expr)? $(, row: $row:expr)?) => {
        impl Scalar for $type {
            fn kind() -> Kind {
                $kind
            }
            #[inline]
            fn from_si($value: f64) -> Self {
                $from
            }
            #[inline]
            fn to_si(self) -> f64 {
                let $value = self;
                $to
            }
            $(#[inline]
            fn fits($value: f64) -> bool {
                $fits
            })?
            $(#[inline]
            fn to_row(self) -> Value<'static> {
                let $value = self;
                $row
            })?
        }
    };
}

scalar!(bool, Kind::Bool, |value| value != 0.0, u8::from(value).into(), row: Value::Bool(value));
scalar!(
    u32,
    Kind::Count,
    |value| value.round() as u32,
    value.into(),
    fits: value > -0.5 && value < f64::from(u32::MAX) + 0.5,
    row: Value::Integer(value.into())
);
scalar!(f64, Kind::Quantity(Dimension::Ratio), |value| value, value);
scalar!(
    Duration,
    Kind::Quantity(Dimension::Time),
    |value| Duration::from_nanos((value * 1e9).round() as u64),
    value.as_secs_f64(),
    fits: value > -0.5e-9 && value * 1e9 < u64::MAX as f64
);

/// Length to the fourth power, for which `uom` has no name.
pub type SecondMomentOfArea =
    uom::si::Quantity<uom::si::ISQ<P4, Z0, Z0, Z0, Z0, Z0, Z0>, uom::si::SI<f64>, f64>;

macro_rules! quantities {
    ($($type:ident: $dimension:ident),*) => {$(
        scalar!(
            $type,
            Kind::Quantity(Dimension::$dimension),
            |value| Self { dimension: Default::default(), units: Default::default(), value },
            value.value
        );
    )*};
}

quantities!(
    Ratio: Ratio, Length: Length, Area: Area, Volume: Volume, Mass: Mass,
    LinearMassDensity: LinearDensity, MassDensity: Density, MomentOfInertia: MomentOfInertia,
    Time: Time, Frequency: Frequency, Velocity: Velocity, Acceleration: Acceleration,
    Angle: Angle, AngularVelocity: AngularVelocity, Force: Force, Torque: Torque, Energy: Energy,
    Power: Power, Pressure: Pressure, VolumeRate: VolumeRate, ElectricCurrent: Current,
    ElectricPotential: Voltage, ThermodynamicTemperature: Temperature,
    SecondMomentOfArea: SecondMomentOfArea, TemperatureInterval: TemperatureDifference,
    MassRate: MassRate, AngularAcceleration: AngularAcceleration, ElectricCharge: Charge,
    ElectricalResistance: Resistance, Illuminance: Illuminance
);
