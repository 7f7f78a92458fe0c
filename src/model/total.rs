//! The total form of an expression: one that is defined everywhere, with guards that say where the original is.

use super::interval::{Interval, bounds};
use super::{Expr, Op, ValueSet, VarId};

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
