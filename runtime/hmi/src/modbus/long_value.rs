//! A 32-bit setpoint as a panel writes it, and whether the panel has its words the wrong way round.

/// The number in these bits, by way of its shortest decimal, so that 0.1 stays 0.1.
pub(super) fn number(bits: u32, is_real: bool) -> f64 {
    if is_real { f32::from_bits(bits).to_string().parse().unwrap_or(f64::NAN) } else { bits.into() }
}

/// What the panel most likely meant, if `bits` look like a value with its words swapped.
///
/// A short value such as 25.0 then becomes too small to be a normal `f32`. A longer one lands
/// anywhere, with many digits: it is told by being far from the value `in_effect`, while its
/// swapped reading is near and shorter.
pub(super) fn meant_if_swapped(bits: u32, is_real: bool, in_effect: f64) -> Option<f64> {
    let (written, swapped) = (number(bits, is_real), number(bits.rotate_left(16), is_real));
    // From 0, any ordinary value is a fair step.
    let (reference, far) = if in_effect == 0.0 { (1.0, 9.0) } else { (in_effect, 4.0) };
    let decades_off = |value: f64| (value / reference).abs().log10().abs();
    let digits = |value: f64| format!("{:e}", value.abs()).find('e');
    let is_subnormal = is_real && f32::from_bits(bits).is_subnormal();
    let is_stray = decades_off(written) > far
        && decades_off(swapped) <= 3.0
        && digits(swapped) < digits(written);
    (is_subnormal || is_stray).then_some(swapped)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn swapped_words_are_told_from_values_that_are_merely_unusual() {
        for (meant, in_effect) in [(25.0, 20.0), (25.0, 0.0), (25.3, 20.0), (0.1, 0.5), (-3.2, 2.0)]
        {
            let bits = (meant as f32).to_bits().rotate_left(16);
            let found = meant_if_swapped(bits, true, in_effect);
            assert_eq!(found, Some(meant));
        }
        assert_eq!(meant_if_swapped(25 << 16, false, 20.0), Some(25.0));
        assert_eq!(meant_if_swapped(65_536, false, 50_000.0), None);
        for digits in 0..2000 {
            for exponent in [-12, -6, -2, 0, 3, 9] {
                let typed: f32 = format!("{digits}e{exponent}").parse().unwrap();
                for in_effect in [0.0, f64::from(typed) * 1000.0, f64::from(typed) / 1000.0] {
                    assert_eq!(meant_if_swapped(typed.to_bits(), true, in_effect), None, "{typed}");
                }
            }
        }
    }
}
