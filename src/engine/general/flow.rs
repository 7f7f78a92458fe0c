//! How sets of values flow through one node of a term: up to its results, and down from the results that are wanted.

use itertools::{Itertools, iproduct};

use crate::model::interval::{self, Interval};
use crate::model::{INFINITY, Op, ValueSet};

/// An operand with at most this many values is cheaper to try value by value.
pub const FEW_VALUES: u64 = 16;

/// Whether a node works on every value, or on the least and the greatest alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Values,
    Bounds,
}

/// A total function of earlier nodes, which are given by number.
#[derive(Debug)]
pub enum Node {
    Constant(i64),
    /// A position in the scope.
    Variable(usize),
    Negate(usize),
    Abs(usize),
    Add(usize, usize, Precision),
    /// `Mul`, `Div`, `Mod` or `Pow`.
    Nonlinear(Op, usize, usize, Precision),
    /// 1 on the first set, and 0 on the second, its complement.
    In(usize, Box<[ValueSet; 2]>),
    Equal(usize, usize),
    Max(Vec<usize>),
    /// The option at the index, or 0 if there is none.
    Element(usize, Vec<usize>),
}

impl Node {
    /// The values that it can take. No operand is empty.
    pub fn up(&self, values: &[ValueSet], domains: &[ValueSet]) -> ValueSet {
        match *self {
            Self::Constant(value) => ValueSet::single(value),
            Self::Variable(position) => domains[position].clone(),
            Self::Negate(a) => negate(&values[a]),
            Self::Abs(a) => ValueSet::from_ranges(values[a].ranges().iter().copied().map(interval::abs)),
            Self::Add(a, b, precision) => add(&values[a], &values[b], precision),
            Self::Nonlinear(op, a, b, Precision::Values) => {
                iproduct!(values[a].iter(), values[b].iter()).map(|(a, b)| interval::point(op, a, b)).collect()
            }
            Self::Nonlinear(op, a, b, Precision::Bounds) => {
                span(interval::nonlinear(op, hull(&values[a]), hull(&values[b])))
            }
            Self::In(a, ref sets) => truth(values[a].intersects(&sets[1]), values[a].intersects(&sets[0])),
            Self::Equal(a, b) => {
                let same = values[a].value().is_some() && values[a] == values[b];
                truth(!same, values[a].intersects(&values[b]))
            }
            Self::Max(ref operands) => {
                let floor = operands.iter().map(|&operand| hull(&values[operand]).0).max().unwrap_or(0);
                let ranges = operands.iter().flat_map(|&operand| values[operand].ranges());
                ValueSet::from_ranges(ranges.map(|&(low, high)| (low.max(floor), high)))
            }
            Self::Element(index, ref options) => {
                let valid = ValueSet::range(0, options.len() as i64 - 1);
                let chosen = values[index].intersection(&valid);
                let ranges = chosen.iter().flat_map(|at| values[options[at as usize]].ranges()).copied();
                ValueSet::from_ranges(ranges.chain((!values[index].is_subset(&valid)).then_some((0, 0))))
            }
        }
    }

    /// Cuts the operands down to the values that can give one in `wanted`, a non-empty part of what [`Self::up`] gave.
    pub fn down(&self, wanted: &ValueSet, values: &mut [ValueSet]) {
        match *self {
            Self::Constant(_) | Self::Variable(_) => {}
            Self::Negate(a) => values[a] = negate(wanted),
            Self::Abs(a) => keep(&mut values[a], &wanted.union(&negate(wanted))),
            Self::Add(a, b, precision) => {
                let allowed =
                    [(a, b), (b, a)].map(|(own, other)| addends(&values[own], &values[other], wanted, precision));
                keep(&mut values[a], &allowed[0]);
                keep(&mut values[b], &allowed[1]);
            }
            Self::Nonlinear(op, a, b, Precision::Values) => {
                let pairs = iproduct!(values[a].iter(), values[b].iter());
                let (left, right): (Vec<_>, Vec<_>) =
                    pairs.filter(|&(a, b)| wanted.contains(interval::point(op, a, b))).unzip();
                values[a] = left.into_iter().collect();
                values[b] = right.into_iter().collect();
            }
            Self::Nonlinear(op, a, b, Precision::Bounds) => {
                let allowed =
                    [(b, false), (a, true)].map(|(other, second)| operand_bounds(op, wanted, &values[other], second));
                keep(&mut values[a], &allowed[0]);
                keep(&mut values[b], &allowed[1]);
            }
            Self::In(a, ref sets) => {
                if let Some(truth) = wanted.value() {
                    keep(&mut values[a], &sets[usize::from(truth == 0)]);
                }
            }
            Self::Equal(a, b) => {
                for (own, other) in [(a, b), (b, a)] {
                    let allowed = match (wanted.value(), values[other].value()) {
                        (Some(1), _) => values[other].clone(),
                        (Some(_), Some(taken)) => ValueSet::single(taken).complement(),
                        _ => continue,
                    };
                    keep(&mut values[own], &allowed);
                }
            }
            Self::Max(ref operands) => down_max(operands, wanted, values),
            Self::Element(index, ref options) => {
                let valid = ValueSet::range(0, options.len() as i64 - 1);
                let inside = values[index].intersection(&valid);
                let inside: ValueSet =
                    inside.iter().filter(|&at| values[options[at as usize]].intersects(wanted)).collect();
                let outside = if wanted.contains(0) { values[index].difference(&valid) } else { ValueSet::empty() };
                if let (Some(at), true) = (inside.value(), outside.is_empty()) {
                    keep(&mut values[options[at as usize]], wanted);
                }
                values[index] = inside.union(&outside);
            }
        }
    }
}

/// An operand either is the maximum, or stays at or below one that another operand can be.
fn down_max(operands: &[usize], wanted: &ValueSet, values: &mut [ValueSet]) {
    let tops = operands.iter().filter_map(|&operand| Some((values[operand].intersection(wanted).bounds()?.1, operand)));
    let (best, second) =
        tops.fold((None, None), |(best, second), top| (best.max(Some(top)), second.max(best.min(Some(top)))));
    for &operand in operands {
        let other = if best.is_some_and(|(_, holder)| holder == operand) { second } else { best };
        let below = other.map_or_else(ValueSet::empty, |(top, _)| ValueSet::range(-INFINITY, top));
        keep(&mut values[operand], &wanted.union(&below));
    }
}

/// Bounds one operand of a nonlinear operator, the `second` or the first, from the result and the other operand.
fn operand_bounds(op: Op, wanted: &ValueSet, other: &ValueSet, second: bool) -> ValueSet {
    let result = hull(wanted);
    let known = hull(other);
    match op {
        Op::Mul if !(wanted.contains(0) && other.contains(0)) => {
            interval::quotient(result, known).map_or_else(ValueSet::empty, span)
        }
        Op::Div if !second && !other.contains(0) => {
            let remainder = interval::nonlinear(Op::Mod, (-INFINITY, INFINITY), known);
            let (low, high) = interval::add(interval::nonlinear(Op::Mul, result, known), remainder);
            let (least, most) = interval::nonlinear(Op::Mul, result, known);
            // The remainder has the sign of the dividend.
            ValueSet::range(if least > 0 { least } else { low }, if most < 0 { most } else { high })
        }
        _ => ValueSet::all(),
    }
}

fn keep(set: &mut ValueSet, allowed: &ValueSet) {
    if !set.is_subset(allowed) {
        *set = set.intersection(allowed);
    }
}

pub fn hull(set: &ValueSet) -> Interval {
    set.bounds().unwrap_or((0, 0))
}

fn span((low, high): Interval) -> ValueSet {
    ValueSet::range(low, high)
}

fn truth(can_be_false: bool, can_be_true: bool) -> ValueSet {
    ValueSet::range((!can_be_false).into(), can_be_true.into())
}

fn negate(set: &ValueSet) -> ValueSet {
    let mut negated = ValueSet::empty();
    for &(low, high) in set.ranges().iter().rev() {
        negated.push(-high, -low);
    }
    negated
}

fn add(a: &ValueSet, b: &ValueSet, precision: Precision) -> ValueSet {
    if precision == Precision::Bounds || a.ranges().len() + b.ranges().len() == 2 {
        return span(interval::add(hull(a), hull(b)));
    }
    let (many, few) = if a.ranges().len() < b.ranges().len() { (b, a) } else { (a, b) };
    // Each shifted copy is in order already, so merging them beats sorting all the pairs.
    few.ranges().iter().map(|&range| shifted(many, range)).tree_reduce(|a, b| a.union(&b)).unwrap_or_default()
}

fn shifted(set: &ValueSet, by: Interval) -> ValueSet {
    let mut sums = ValueSet::empty();
    for (low, high) in set.ranges().iter().map(|&range| interval::add(range, by)) {
        sums.push(low, high);
    }
    sums
}

/// A set with those values of `own` that add up with one of `other` to one that is wanted.
fn addends(own: &ValueSet, other: &ValueSet, wanted: &ValueSet, precision: Precision) -> ValueSet {
    if precision == Precision::Values && own.len() <= FEW_VALUES && other.ranges().len() > 1 {
        return own.iter().filter(|&value| shifted(other, (value, value)).intersects(wanted)).collect();
    }
    add(wanted, &negate(other), precision)
}
