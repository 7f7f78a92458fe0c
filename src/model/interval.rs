//! Bounds of expressions, and their total form.
//!
//! An end of [`INFINITY`] stands for all integers from there on, and every operation rounds outward: a result that
//! leaves 64 bits widens the interval and never cuts it. Undefined values count as 0 here, which [`total`] makes
//! harmless.

use crate::model::{Expr, INFINITY, Op, ValueSet, VarId, combine, saturate};

/// Inclusive and not empty.
pub type Interval = (i64, i64);

/// The value of a binary operator on two numbers, saturated.
pub fn point(op: Op, a: i64, b: i64) -> i64 {
    match combine(op, a.into(), b.into()) {
        Ok(value) => value.map_or(0, saturate),
        // Only a power can overflow 128 bits.
        Err(_) if a < 0 && b % 2 == 1 => -INFINITY,
        Err(_) => INFINITY,
    }
}

/// An end in wider arithmetic, where infinity dwarfs every finite operand.
fn widen((low, high): Interval) -> [i128; 2] {
    const HUGE: i128 = 1 << 126;
    [if low == -INFINITY { -HUGE } else { low.into() }, if high == INFINITY { HUGE } else { high.into() }]
}

fn hull(values: impl IntoIterator<Item = i128>) -> Interval {
    values.into_iter().map(saturate).fold((INFINITY, -INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

pub fn negate((low, high): Interval) -> Interval {
    (-high, -low)
}

pub fn add(a: Interval, b: Interval) -> Interval {
    let (a, b) = (widen(a), widen(b));
    hull([a[0].saturating_add(b[0]), a[1].saturating_add(b[1])])
}

pub fn abs((low, high): Interval) -> Interval {
    (0.max(low).max(-high), high.max(-low))
}

/// The negative and the positive part.
fn signed_parts((low, high): Interval) -> impl Iterator<Item = Interval> {
    [(low, high.min(-1)), (low.max(1), high)].into_iter().filter(|(low, high)| low <= high)
}

fn corners(a: Interval, b: Interval) -> impl Iterator<Item = (i128, i128)> {
    itertools::iproduct!(widen(a), widen(b))
}

/// Bounds the `a` with `a * factor` in `product`, for some `factor` other than 0. `None` if there is none.
pub fn quotient(product: Interval, factor: Interval) -> Option<Interval> {
    let (mut low, mut high) = (INFINITY, -INFINITY);
    for (p, f) in signed_parts(factor).flat_map(|part| corners(product, part)) {
        let floor = p.div_euclid(f) - i128::from(f < 0 && p % f != 0);
        low = low.min(saturate(floor + i128::from(p % f != 0)));
        high = high.max(saturate(floor));
    }
    (low <= high).then_some((low, high))
}

/// Bounds `a op b` for `Mul`, `Div`, `Mod` and `Pow`; exact on two numbers.
pub fn nonlinear(op: Op, a: Interval, b: Interval) -> Interval {
    if a.0 == a.1 && b.0 == b.1 && a.0.abs() < INFINITY && b.0.abs() < INFINITY {
        let value = point(op, a.0, b.0);
        return (value, value);
    }
    let largest = abs(a).1;
    match op {
        Op::Mul => hull(corners(a, b).map(|(a, b)| a.saturating_mul(b))),
        Op::Div => {
            let undefined = (b.0 <= 0 && 0 <= b.1).then_some(0);
            hull(signed_parts(b).flat_map(|part| corners(a, part)).map(|(a, b)| a / b).chain(undefined))
        }
        Op::Mod => {
            let most = largest.min(saturate(widen(abs(b))[1] - 1)).max(0);
            (if a.0 < 0 { -most } else { 0 }, if a.1 > 0 { most } else { 0 })
        }
        _ => {
            let most = point(Op::Pow, largest, b.1.max(0)).max(1);
            let least = if a.0 >= 1 && b.0 >= 0 { point(Op::Pow, a.0, b.0) } else { 0 };
            (if a.0 < 0 { -most } else { least }, most)
        }
    }
}

/// Bounds an expression, calling `visit` on each intermediate result.
fn bound(expr: &Expr, domain: &impl Fn(VarId) -> Interval, visit: &mut impl FnMut(Interval)) -> Interval {
    let operands: smallvec::SmallVec<[Interval; 3]> = expr.operands().iter().map(|e| bound(e, domain, visit)).collect();
    let mut fold = |start: Interval, rest: &[Interval], step: &dyn Fn(Interval, Interval) -> Interval| {
        rest.iter().fold(start, |left, &right| {
            visit(left);
            step(left, right)
        })
    };
    let either = |a: Interval, b: Interval| (a.0.min(b.0), a.1.max(b.1));
    let result = match expr {
        Expr::Const(value) => (*value, *value),
        Expr::Var(variable) => domain(*variable),
        Expr::Apply(Op::Neg, _) => negate(operands[0]),
        Expr::Apply(Op::Abs, _) => abs(operands[0]),
        Expr::Apply(Op::Add, _) => fold((0, 0), &operands, &add),
        Expr::Apply(Op::Sub, _) => add(operands[0], negate(operands[1])),
        Expr::Apply(Op::Dist, _) => abs(add(operands[0], negate(operands[1]))),
        Expr::Apply(Op::Mul, _) => fold((1, 1), &operands, &|a, b| nonlinear(Op::Mul, a, b)),
        Expr::Apply(op @ (Op::Div | Op::Mod | Op::Pow), _) => nonlinear(*op, operands[0], operands[1]),
        Expr::Apply(Op::Min, _) => fold(operands[0], &operands, &|a, b| (a.0.min(b.0), a.1.min(b.1))),
        Expr::Apply(Op::Max, _) => fold(operands[0], &operands, &|a, b| (a.0.max(b.0), a.1.max(b.1))),
        Expr::Apply(Op::If, _) => either(operands[1], operands[2]),
        Expr::Apply(Op::Element, _) => fold((0, 0), &operands[1..], &either),
        _ => (0, 1),
    };
    visit(result);
    result
}

pub fn bounds(expr: &Expr, domain: &impl Fn(VarId) -> Interval) -> Interval {
    bound(expr, domain, &mut |_| {})
}

/// Whether no intermediate result can leave 64 bits.
pub fn fits(expr: &Expr, domain: &impl Fn(VarId) -> Interval) -> bool {
    let mut fits = true;
    bound(expr, domain, &mut |(low, high)| fits &= low > -INFINITY && high < INFINITY);
    fits
}

/// A form of `expr` with the same value wherever `guards` are all true, which is exactly where `expr` is defined.
/// Neither the result nor the guards depend on the value of anything undefined.
pub fn total(expr: &Expr, domain: &impl Fn(VarId) -> Interval, guards: &mut Vec<Expr>) -> Expr {
    let guarded = |test: Expr, guards: Vec<Expr>| {
        if guards.is_empty() { test } else { Op::And.of(guards.into_iter().chain([test])) }
    };
    let mut own = Vec::new();
    let (op, operands) = match expr {
        Expr::Const(_) | Expr::Var(_) => return expr.clone(),
        Expr::In(operand, set) => return guarded(Expr::In(total(operand, domain, &mut own).into(), set.clone()), own),
        Expr::Apply(op, operands) => (*op, operands),
    };
    if op.is_connective() {
        return op.of(operands.iter().map(|operand| total_truth(operand, domain)));
    }
    if op.is_comparison() {
        return guarded(op.of(operands.iter().map(|operand| total(operand, domain, &mut own))), own);
    }
    if matches!(op, Op::If | Op::Element) {
        return total_choice(op, operands, domain, guards);
    }
    let operands: Vec<_> = operands.iter().map(|operand| total(operand, domain, guards)).collect();
    let may_be_zero = |expr: &Expr| ValueSet::from_ranges([bounds(expr, domain)]).contains(0);
    let nonzero = |expr: &Expr| Op::Ne.between(expr.clone(), 0);
    match op {
        Op::Div | Op::Mod if may_be_zero(&operands[1]) => guards.push(nonzero(&operands[1])),
        Op::Pow if may_be_zero(&operands[0]) && bounds(&operands[1], domain).0 < 0 => {
            guards.push(Op::Or.between(nonzero(&operands[0]), Op::Ge.between(operands[1].clone(), 0)));
        }
        _ => {}
    }
    Expr::Apply(op, operands)
}

fn total_choice(op: Op, operands: &[Expr], domain: &impl Fn(VarId) -> Interval, guards: &mut Vec<Expr>) -> Expr {
    let selector = if op == Op::If { total_truth(&operands[0], domain) } else { total(&operands[0], domain, guards) };
    let (low, high) = bounds(&selector, domain);
    let last = operands.len() as i64 - 2;
    if op == Op::Element && (low < 0 || high > last) {
        guards.push(selector.clone().within(0..=last));
    }
    let mut result = vec![selector.clone()];
    for (index, option) in (0..).zip(&operands[1..]) {
        let mut own = Vec::new();
        result.push(total(option, domain, &mut own));
        if !own.is_empty() {
            let chosen = match op {
                Op::If => [Op::Ne, Op::Eq][index as usize].between(selector.clone(), 0),
                _ => Op::Eq.between(selector.clone(), index),
            };
            guards.push(Op::Imp.between(chosen, Op::And.of(own)));
        }
    }
    Expr::Apply(op, result)
}

/// A total expression that is not 0 exactly where `expr` is true.
pub fn total_truth(expr: &Expr, domain: &impl Fn(VarId) -> Interval) -> Expr {
    let mut guards = Vec::new();
    let value = total(expr, domain, &mut guards);
    if guards.is_empty() { value } else { Op::And.of(guards.into_iter().chain([value])) }
}
