//! The torque that a projection-welded nut must hold.

use uom::si::f64::Torque;
use uom::si::torque::kilogram_force_meter;

/// A customer's table of proof torques.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Standard {
    /// TSB1503G.
    Tsb1503g,
    /// GMW16215.
    Gmw16215,
}

/// A metric thread size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NutSize {
    /// 4 mm.
    M4,
    /// 5 mm.
    M5,
    /// 6 mm.
    M6,
    /// 8 mm.
    M8,
    /// 10 mm.
    M10,
    /// 12 mm.
    M12,
}

/// Minimum proof torque, by table look-up. Both tables cover every size, so it cannot fail.
pub fn proof_torque(standard: Standard, nut: NutSize) -> Torque {
    let (tsb1503g, gmw16215) = match nut {
        NutSize::M4 => (2.0, 2.2),
        NutSize::M5 => (2.3, 2.5),
        NutSize::M6 => (3.0, 3.0),
        NutSize::M8 => (4.0, 4.0),
        NutSize::M10 => (6.0, 6.0),
        NutSize::M12 => (8.0, 10.0),
    };
    Torque::new::<kilogram_force_meter>(match standard {
        Standard::Tsb1503g => tsb1503g,
        Standard::Gmw16215 => gmw16215,
    })
}
