//! Arithmetic that gives on binary numbers what it gives on paper.
//!
//! Neither 0.7 nor 0.001 is exact in binary, so `700 ms` and `0.7 s` differ in their last bit.
//! These functions take so small a difference for none.

use std::cmp::Ordering;

/// The most that rounding can have added to a value of this size: a part in 10¹², but never so
/// much that the last digit of a long number is lost.
fn noise(size: f64) -> f64 {
    (1e-12 * size).min(1e-6).max(last_bits(size).min(0.25))
}

fn last_bits(size: f64) -> f64 {
    2.0 * f64::EPSILON * size
}

/// Values that agree to twelve digits are equal. `None` if either is no number.
///
/// ```
/// use takt_core::units::decimal::compare;
/// assert!(700.0 * 0.001 > 0.7);
/// assert!(compare(700.0 * 0.001, 0.7).is_some_and(|order| order.is_eq()));
/// ```
#[inline]
pub fn compare(a: f64, b: f64) -> Option<Ordering> {
    if (a - b).abs() <= noise(a.abs().max(b.abs())) {
        Some(Ordering::Equal)
    } else {
        a.partial_cmp(&b)
    }
}

/// `value` as the decimal of 14 digits at `size`, if only the last bits at that size part the two.
fn tidied(value: f64, size: f64) -> f64 {
    const SCALES: [f64; 23] = [
        1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
        1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
    ];
    let Some(index) = SCALES.partition_point(|scale| scale * size < 1e14).checked_sub(1) else {
        return value;
    };
    let decimal = (value * SCALES[index]).round() / SCALES[index];
    if (decimal - value).abs() <= last_bits(size) { decimal } else { value }
}

/// `a + b`. Decimals add up to a decimal, so that no error builds up or is left over.
pub fn sum(a: f64, b: f64) -> f64 {
    let (sum, size) = (a + b, a.abs().max(b.abs()));
    if sum.abs() <= noise(size) { 0.0 } else { tidied(sum, size) }
}

/// What is left of `a` after a whole number of `b`, with the sign of `a`.
pub fn remainder(a: f64, b: f64) -> f64 {
    let left = a % b;
    let is_multiple = left.abs().min(b.abs() - left.abs()) <= noise(a.abs());
    if is_multiple { 0.0 } else { tidied(left, a.abs()) }
}

/// The whole part.
pub fn trunc(value: f64) -> f64 {
    let nearest = value.round();
    if (value - nearest).abs() <= noise(value.abs()) { nearest } else { value.trunc() }
}

/// The nearest whole number; a half goes away from zero.
pub fn round(value: f64) -> f64 {
    (trunc(2.0 * value) / 2.0).round()
}
