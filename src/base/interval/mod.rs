//! Arithmetic on intervals of integers.
//!
//! Each operation holds every result of its operands' members, and rounds outward: a result beyond 64 bits widens the
//! interval and never cuts it. [`INFINITY`] stands for all integers from there on, so as a lower end it is just a large
//! number, and as an upper end it is no bound. Its negation is alike.

#[cfg(test)]
mod tests;

use super::values::INFINITY;

/// The least and the greatest member. It is not empty.
pub type Interval = (i64, i64);

/// An interval in which an absent bound is `±i128::MAX`. That is so far out that *one* saturating operation with a
/// 64-bit number cannot bring it back within 64 bits, except by a factor of 0.
type Wide = (i128, i128);

/// The nearest 64-bit value, which is infinite if `value` is out of range.
pub fn saturate(value: i128) -> i64 {
    value.clamp(-i128::from(INFINITY), i128::from(INFINITY)) as i64
}

fn widen((low, high): Interval) -> Wide {
    let low = if low == -INFINITY { -i128::MAX } else { low.into() };
    let high = if high == INFINITY { i128::MAX } else { high.into() };
    (low, high)
}

fn round((low, high): Wide) -> Interval {
    (saturate(low), saturate(high))
}

/// Bounds an operation that is monotone in each operand while the other is fixed.
fn at_corners(a: Interval, b: Interval, op: impl Fn(i128, i128) -> i128) -> Interval {
    let (a, b) = (widen(a), widen(b));
    let [p, q, r, s] = [op(a.0, b.0), op(a.0, b.1), op(a.1, b.0), op(a.1, b.1)];
    round((p.min(q).min(r).min(s), p.max(q).max(r).max(s)))
}

/// Bounds an operation on the negative and on the positive divisors apart. `None` if there is only 0.
fn by_sign((low, high): Interval, op: impl Fn(Interval) -> Interval) -> Option<Interval> {
    let parts = [(low, high.min(-1)), (low.max(1), high)];
    parts.into_iter().filter(|(low, high)| low <= high).map(op).reduce(hull)
}

/// Whether it is one finite number.
pub fn is_point((low, high): Interval) -> bool {
    low == high && low.abs() < INFINITY
}

/// Whether both ends are finite.
pub fn is_bounded((low, high): Interval) -> bool {
    -INFINITY < low && high < INFINITY
}

/// The least interval that holds both.
pub fn hull(a: Interval, b: Interval) -> Interval {
    (a.0.min(b.0), a.1.max(b.1))
}

pub fn min(a: Interval, b: Interval) -> Interval {
    (a.0.min(b.0), a.1.min(b.1))
}

pub fn max(a: Interval, b: Interval) -> Interval {
    (a.0.max(b.0), a.1.max(b.1))
}

pub fn negate((low, high): Interval) -> Interval {
    (-high, -low)
}

pub fn abs((low, high): Interval) -> Interval {
    (0.max(low).max(-high), high.max(-low))
}

pub fn add(a: Interval, b: Interval) -> Interval {
    let (a, b) = (widen(a), widen(b));
    round((a.0.saturating_add(b.0), a.1.saturating_add(b.1)))
}

pub fn subtract(a: Interval, b: Interval) -> Interval {
    add(a, negate(b))
}

pub fn multiply(a: Interval, b: Interval) -> Interval {
    at_corners(a, b, i128::saturating_mul)
}

/// Division that truncates toward zero. `None` if the only divisor is 0.
pub fn divide(dividend: Interval, divisor: Interval) -> Option<Interval> {
    by_sign(divisor, |divisor| at_corners(dividend, divisor, |a, b| a / b))
}

/// The remainder of [`divide`], which has the sign of the dividend.
pub fn remainder(dividend: Interval, divisor: Interval) -> Option<Interval> {
    let (low, high) = dividend;
    by_sign(divisor, |divisor| {
        // While the quotient stays the same, the remainder grows with the dividend.
        if is_bounded(dividend) && is_point(divisor) && low / divisor.0 == high / divisor.0 {
            return (low % divisor.0, high % divisor.0);
        }
        let most = saturate(widen(abs(divisor)).1 - 1);
        (low.clamp(-most, 0), high.clamp(0, most))
    })
}

/// A negative exponent gives `1 / base^-exponent`, as in [`divide`].
pub fn power(base: Interval, exponent: Interval) -> Interval {
    let raise = |base: i64, exponent: i64| saturate(i128::from(base).saturating_pow(exponent.clamp(0, 127) as u32));
    let (nearest, farthest) = abs(base);
    let least = if nearest == 0 || exponent.0 < 0 { 0 } else { raise(nearest, exponent.0) };
    let most = raise(farthest.max(1), exponent.1);
    let is_odd = is_point(exponent).then_some(exponent.0 % 2 != 0);
    match is_odd {
        _ if base.0 >= 0 => (least, most),
        Some(false) => (least, most),
        Some(true) if base.1 < 0 => (-most, -least),
        Some(true) => (-raise(-base.0, exponent.1), raise(base.1, exponent.1)),
        None => (-most, most),
    }
}

/// The integers that a positive `weight` multiplies into `product`. `None` if there is none.
pub fn unscale(product: Interval, weight: i64) -> Option<Interval> {
    let (low, high) = widen(product);
    let (low, high) = round((ceiling(low, weight.into()), floor(high, weight.into())));
    (low <= high).then_some((low, high))
}

/// Bounds the `a` with `a * factor` in `product`, for some `factor` other than 0. `None` only if there is none.
pub fn quotient(product: Interval, factor: Interval) -> Option<Interval> {
    let inward = |factor| (at_corners(product, factor, ceiling).0, at_corners(product, factor, floor).1);
    by_sign(factor, inward).filter(|(low, high)| low <= high)
}

fn floor(a: i128, b: i128) -> i128 {
    if b < 0 { (-a).div_euclid(-b) } else { a.div_euclid(b) }
}

fn ceiling(a: i128, b: i128) -> i128 {
    -floor(-a, b)
}
