//! Arithmetic on sets of integers: exact while they are small, and otherwise rounded outward.
//!
//! It lifts the operations of [`interval`] to unions of ranges.

use itertools::iproduct;

use crate::base::interval::{self, Interval};
use crate::check::effort::{Effort, Undecided};
use crate::model::{INFINITY, Op, Overflow, ValueSet, combine, saturate};

/// The most pairs, of values or of ranges, that one operation looks at.
const MAX_PAIRS: u64 = 256;
/// The most values that scaling spreads out one by one.
const MAX_SCALED: u64 = 64;

pub(super) fn at_least(low: i64) -> ValueSet {
    ValueSet::range(low, INFINITY)
}

pub(super) fn at_most(high: i64) -> ValueSet {
    ValueSet::range(-INFINITY, high)
}

pub(super) fn negate(set: &ValueSet) -> ValueSet {
    let mut negated = ValueSet::empty();
    for &(low, high) in set.ranges().iter().rev() {
        negated.push(-high, -low);
    }
    negated
}

/// Whether [`plus`] and [`minus`] keep every gap.
pub(super) fn adds_exactly(a: &ValueSet, b: &ValueSet) -> bool {
    let (a, b) = (a.ranges().len() as u64, b.ranges().len() as u64);
    a.min(b) <= 1 || a.saturating_mul(b) <= MAX_PAIRS
}

/// Applies `op` to each pair of ranges, or to the two hulls if the pairs are too many. It gives `None` where undefined.
fn by_ranges(a: &ValueSet, b: &ValueSet, op: impl Fn(Interval, Interval) -> Option<Interval>) -> ValueSet {
    let (Some(left), Some(right)) = (a.bounds(), b.bounds()) else { return ValueSet::empty() };
    if a.ranges().len() + b.ranges().len() > 2 && adds_exactly(a, b) {
        return ValueSet::from_ranges(iproduct!(a.ranges(), b.ranges()).filter_map(|(&a, &b)| op(a, b)));
    }
    op(left, right).map_or_else(ValueSet::empty, |(low, high)| ValueSet::range(low, high))
}

/// As [`by_ranges`], for the negative and the positive divisors apart, which keeps the gap between their results.
fn by_divisors(a: &ValueSet, b: &ValueSet, op: impl Fn(Interval, Interval) -> Option<Interval>) -> ValueSet {
    by_ranges(a, &b.intersection(&at_most(-1)), &op).union(&by_ranges(a, &b.intersection(&at_least(1)), &op))
}

pub(super) fn plus(a: &ValueSet, b: &ValueSet) -> ValueSet {
    by_ranges(a, b, |a, b| Some(interval::add(a, b)))
}

pub(super) fn minus(a: &ValueSet, b: &ValueSet) -> ValueSet {
    by_ranges(a, b, |a, b| Some(interval::subtract(a, b)))
}

fn times(a: &ValueSet, b: &ValueSet) -> ValueSet {
    by_ranges(a, b, |a, b| Some(interval::multiply(a, b)))
}

fn quotients(a: &ValueSet, b: &ValueSet) -> ValueSet {
    by_divisors(a, b, interval::divide)
}

/// Whether [`scale`] keeps every gap.
pub(super) fn scales_exactly(set: &ValueSet, weight: i64) -> bool {
    weight.abs() == 1 || set.len() <= MAX_SCALED
}

pub(super) fn scale(set: &ValueSet, weight: i64) -> ValueSet {
    match weight {
        1 => set.clone(),
        -1 => negate(set),
        _ if set.len() <= MAX_SCALED => set.iter().map(|v| saturate(i128::from(v) * i128::from(weight))).collect(),
        _ => times(set, &ValueSet::single(weight)),
    }
}

/// The integers that `weight`, which is not 0, multiplies into the set.
pub(super) fn unscale(set: &ValueSet, weight: i64) -> ValueSet {
    match weight {
        1 => set.clone(),
        _ if weight < 0 => negate(&unscale(set, -weight)),
        _ => ValueSet::from_ranges(set.ranges().iter().filter_map(|&range| interval::unscale(range, weight))),
    }
}

pub(super) fn may_be_undefined(op: Op, a: &ValueSet, b: &ValueSet) -> bool {
    match op {
        Op::Div | Op::Mod => b.contains(0),
        Op::Pow => a.contains(0) && b.intersects(&at_most(-1)),
        _ => false,
    }
}

/// Each pair of operands on which `op` is defined, with its result, if they are few and none overflows.
fn tabulate(op: Op, a: &ValueSet, b: &ValueSet, effort: &mut Effort) -> Result<Option<Vec<[i64; 3]>>, Undecided> {
    let pairs = a.len().saturating_mul(b.len());
    effort.spend(pairs.min(MAX_PAIRS) as usize)?;
    if pairs == 0 || pairs > MAX_PAIRS {
        return Ok((pairs == 0).then(Vec::new));
    }
    let row = |(a, b): (i64, i64)| Ok(combine(op, a.into(), b.into())?.map(|result| [a, b, saturate(result)]));
    let rows: Result<_, Overflow> = iproduct!(a.iter(), b.iter()).map(row).filter_map(Result::transpose).collect();
    Ok(rows.ok())
}

/// The results of `Mul`, `Div`, `Mod` or `Pow`.
pub(super) fn image(op: Op, a: &ValueSet, b: &ValueSet, effort: &mut Effort) -> Result<ValueSet, Undecided> {
    Ok(match (tabulate(op, a, b, effort)?, op) {
        (Some(rows), _) => rows.iter().map(|row| row[2]).collect(),
        (None, Op::Mul) => times(a, b),
        (None, Op::Div) => quotients(a, b),
        (None, Op::Mod) => by_divisors(a, b, interval::remainder),
        (None, _) => by_ranges(a, b, |a, b| Some(interval::power(a, b))),
    })
}

/// For each operand, a set that holds all its values for which the result can be in `target`.
pub(super) fn preimage(
    op: Op,
    a: &ValueSet,
    b: &ValueSet,
    target: &ValueSet,
    effort: &mut Effort,
) -> Result<[ValueSet; 2], Undecided> {
    if let Some(rows) = tabulate(op, a, b, effort)? {
        return Ok([0, 1].map(|side| rows.iter().filter(|row| target.contains(row[2])).map(|row| row[side]).collect()));
    }
    let cofactors = |factor: &ValueSet| match factor.value() {
        _ if factor.contains(0) && target.contains(0) => ValueSet::all(),
        Some(weight) if weight != 0 => unscale(target, weight),
        _ => quotients(target, factor),
    };
    let divisors = || ValueSet::single(0).complement();
    Ok(match op {
        Op::Mul => [cofactors(b), cofactors(a)],
        Op::Div => [plus(&times(target, b), &by_divisors(a, b, interval::remainder)), divisors()],
        Op::Mod => [plus(&times(&quotients(a, b), b), target), divisors()],
        _ => [ValueSet::all(), ValueSet::all()],
    })
}
