//! The values that an expression can reach from the declared domains, to tell when a restriction on it says nothing.

use crate::base::interval::{self, Interval};
use crate::model::interval::nonlinear;
use crate::model::{Expr, INFINITY, Model, Op, ValueSet};

/// Whether `expr` is sure to be in `set` wherever it is defined.
pub fn stays_within(expr: &Expr, set: &ValueSet, model: &Model) -> bool {
    reach(expr, model).unwrap_or_else(ValueSet::all).is_subset(set)
}

/// Whether `expr` is sure to be defined.
pub fn is_total(expr: &Expr, model: &Model) -> bool {
    let Expr::Apply(op, operands) = expr else { return true };
    let is_safe = match op {
        _ if op.is_comparison() || op.is_connective() => return true,
        Op::Div | Op::Mod => stays_within(&operands[1], &ValueSet::single(0).complement(), model),
        Op::Pow => stays_within(&operands[1], &ValueSet::range(0, INFINITY), model),
        Op::Element => stays_within(&operands[0], &ValueSet::range(0, operands.len() as i64 - 2), model),
        _ => true,
    };
    is_safe && operands.iter().all(|operand| is_total(operand, model))
}

/// Whether a test is a bound, or a membership, that is sure to hold.
pub fn is_implied(test: &Expr, model: &Model) -> bool {
    let holds = match test {
        Expr::In(operand, set) => stays_within(operand, set, model),
        Expr::Apply(Op::Le, sides) => match &sides[..] {
            [Expr::Const(low), term] => stays_within(term, &ValueSet::range(*low, INFINITY), model),
            [term, Expr::Const(high)] => stays_within(term, &ValueSet::range(-INFINITY, *high), model),
            _ => false,
        },
        _ => false,
    };
    holds && test.operands().iter().all(|operand| is_total(operand, model))
}

/// A superset of the values of `expr`; `None` if none is known.
fn reach(expr: &Expr, model: &Model) -> Option<ValueSet> {
    let (op, operands) = match expr {
        Expr::Const(value) => return Some(ValueSet::single(*value)),
        Expr::Var(variable) => return Some(model[*variable].domain().clone()),
        Expr::Apply(op, operands) if !op.is_comparison() && !op.is_connective() => (*op, operands),
        _ => return Some(ValueSet::range(0, 1)),
    };
    let sets: Vec<ValueSet> = operands.iter().map(|operand| reach(operand, model)).collect::<Option<_>>()?;
    match op {
        Op::If => Some(sets[1].union(&sets[2])),
        Op::Element => {
            let cells = (0..).zip(&sets[1..]).filter(|&(at, _)| sets[0].contains(at));
            Some(ValueSet::from_ranges(cells.flat_map(|(_, cell)| cell.ranges()).copied()))
        }
        _ => {
            let ends = ends(&sets)?;
            let (low, high) = match (op, &ends[..]) {
                (Op::Neg, &[operand]) => interval::negate(operand),
                (Op::Abs, &[operand]) => interval::abs(operand),
                (_, [first, rest @ ..]) => rest.iter().try_fold(*first, |left, &right| combine(op, left, right))?,
                _ => return None,
            };
            Some(ValueSet::range(low, high))
        }
    }
}

fn ends(sets: &[ValueSet]) -> Option<Vec<Interval>> {
    sets.iter().map(|set| set.bounds().filter(|_| set.is_bounded())).collect()
}

fn combine(op: Op, a: Interval, b: Interval) -> Option<Interval> {
    let bounds = match op {
        Op::Add => interval::add(a, b),
        Op::Sub => interval::subtract(a, b),
        Op::Mul | Op::Div | Op::Mod => nonlinear(op, a, b),
        Op::Min => interval::min(a, b),
        Op::Max => interval::max(a, b),
        _ => return None,
    };
    interval::is_bounded(bounds).then_some(bounds)
}
