//! Every operation against arithmetic on numbers, on all intervals with small or nearly infinite ends.

use itertools::{Itertools, iproduct};

use super::*;

fn intervals(ends: &[i64]) -> Vec<Interval> {
    iproduct!(ends, ends).map(|(&low, &high)| (low, high)).filter(|(low, high)| low <= high).collect()
}

fn small() -> Vec<Interval> {
    intervals(&(-6..=6).collect_vec())
}

fn extreme() -> Vec<Interval> {
    let positive = [1, 2, 1 << 32, INFINITY - 2, INFINITY - 1, INFINITY];
    intervals(&positive.into_iter().flat_map(|end| [end, -end]).chain([0]).collect_vec())
}

/// All the members of a small interval. Of a large one, those near its ends and near 0, and some beyond 64 bits.
fn members(interval: Interval) -> Vec<i128> {
    let (low, high) = widen(interval);
    let near_ends = [interval.0, interval.1].into_iter().flat_map(|end| i128::from(end) - 1..=i128::from(end) + 1);
    let beyond = [1 << 64, (1 << 100) + 1].into_iter().flat_map(|far: i128| [far, -far]);
    (-6..=6).chain(near_ends).chain(beyond).filter(|value| (low..=high).contains(value)).unique().collect()
}

fn raise(base: i128, exponent: i128) -> Option<i128> {
    // Beyond this, only the exponent's parity matters.
    let times = if exponent.abs() > 200 { 200 + exponent.abs() % 2 } else { exponent.abs() };
    let result = base.saturating_pow(times as u32);
    if exponent < 0 { 1_i128.checked_div(result) } else { Some(result) }
}

/// Asserts that `bound` holds every result and, on small intervals where `is_tight`, that results reach its ends.
fn compare(
    bound: impl Fn(Interval, Interval) -> Option<Interval>,
    point: impl Fn(i128, i128) -> Option<i128>,
    is_tight: impl Fn(Interval, Interval) -> bool,
) {
    for (intervals, is_small) in [(small(), true), (extreme(), false)] {
        for (&a, &b) in iproduct!(&intervals, &intervals) {
            let results = iproduct!(members(a), members(b)).filter_map(|(a, b)| point(a, b)).map(saturate);
            let (exact, found) = (results.minmax().into_option(), bound(a, b));
            if is_small && is_tight(a, b) {
                assert_eq!(found, exact, "{a:?} {b:?}");
            } else if let Some(exact) = exact {
                assert!(found.is_some_and(|found| hull(found, exact) == found), "{a:?} {b:?}: {found:?} {exact:?}");
            }
        }
    }
}

#[test]
fn monotone_operations_are_tight() {
    compare(|a, _| Some(negate(a)), |a, _| Some(-a), |_, _| true);
    compare(|a, _| Some(abs(a)), |a, _| Some(a.abs()), |_, _| true);
    compare(|a, b| Some(min(a, b)), |a, b| Some(a.min(b)), |_, _| true);
    compare(|a, b| Some(max(a, b)), |a, b| Some(a.max(b)), |_, _| true);
    compare(|a, b| Some(add(a, b)), |a, b| Some(a + b), |_, _| true);
    compare(|a, b| Some(subtract(a, b)), |a, b| Some(a - b), |_, _| true);
    compare(|a, b| Some(multiply(a, b)), |a, b| Some(a.saturating_mul(b)), |_, _| true);
    compare(divide, i128::checked_div, |_, _| true);
}

#[test]
fn remainders_and_powers_hold_every_result() {
    compare(remainder, i128::checked_rem, |a, b| is_point(b) && (is_point(a) || a.0 >= 0));
    compare(|a, b| Some(power(a, b)), raise, |a, b| (a.0 >= 1 && b.0 >= 0) || (is_point(b) && b.0 >= 1 && a != (0, 0)));
}

#[test]
fn inverses_of_multiplication_hold_every_factor() {
    let exactly = |product: i128, factor: i128| (product.checked_rem(factor)? == 0).then(|| product / factor);
    compare(quotient, exactly, |_, factor| is_point(factor));
    for (product, weight) in iproduct!(small().into_iter().chain(extreme()), [1, 2, 3, 1 << 32, INFINITY - 1]) {
        assert_eq!(unscale(product, weight), quotient(product, (weight, weight)));
    }
}
