//! The integer and Boolean builtins of FlatZinc, each as one test.

use itertools::Itertools;

use super::arguments::Arguments;
use super::program::Value;
use super::sets;
use crate::base::read_error::{Parsed, refuse};
use crate::model::{Expr, MAX_DEPTH, Op};

/// What the plain form of a builtin says, if there is one with this name and number of arguments.
pub fn test(name: &str, a: Arguments<'_>) -> Parsed<Option<Expr>> {
    let on_terms = |op: Op| -> Parsed<Expr> { Ok(op.between(a.term(0)?, a.term(1)?)) };
    let on_booleans = |op: Op| -> Parsed<Expr> { Ok(op.between(a.boolean(0)?, a.boolean(1)?)) };
    let gives = |at: usize, value: Expr| -> Parsed<Expr> { Ok(Op::Eq.between(a.term(at)?, value)) };
    let weighted = |op: Op| -> Parsed<Expr> {
        let (factors, terms) = (a.ints(0)?, a.terms(1)?);
        a.expect_parallel(&[factors.len(), terms.len()])?;
        Ok(linear(op, factors.into_iter().zip(terms), a.term(2)?))
    };
    if let Some(op) = name.strip_prefix("int_").and_then(comparison).filter(|_| a.len() == 2) {
        return on_terms(op).map(Some);
    }
    if let Some(op) = name.strip_prefix("bool_").and_then(comparison).filter(|_| a.len() == 2) {
        return on_booleans(op).map(Some);
    }
    let sum = name.strip_prefix("int_lin_").or_else(|| name.strip_prefix("bool_lin_"));
    if let Some(op) = sum.and_then(comparison).filter(|_| a.len() == 3) {
        return weighted(op).map(Some);
    }
    Ok(Some(match (name, a.len()) {
        ("int_abs", 2) => gives(1, Op::Abs.of([a.term(0)?]))?,
        ("int_negate", 2) => gives(1, Op::Neg.of([a.term(0)?]))?,
        ("int_plus", 3) => gives(2, on_terms(Op::Add)?)?,
        ("int_minus", 3) => gives(2, on_terms(Op::Sub)?)?,
        ("int_times", 3) => gives(2, on_terms(Op::Mul)?)?,
        ("int_div", 3) => gives(2, on_terms(Op::Div)?)?,
        ("int_mod", 3) => gives(2, on_terms(Op::Mod)?)?,
        ("int_pow" | "int_pow_fixed", 3) => gives(2, on_terms(Op::Pow)?)?,
        ("int_min", 3) => gives(2, on_terms(Op::Min)?)?,
        ("int_max", 3) => gives(2, on_terms(Op::Max)?)?,
        ("array_int_minimum" | "minimum_int", 2) => extreme(Op::Min, a)?,
        ("array_int_maximum" | "maximum_int", 2) => extreme(Op::Max, a)?,
        ("set_in", 2) if matches!(a.values[1], Value::Set(_)) => a.term(0)?.within(a.set(1)?),
        ("bool2int", 2) => gives(1, a.boolean(0)?)?,
        ("bool_not" | "bool_xor", 2) => on_booleans(Op::Ne)?,
        ("bool_and", 2) => on_booleans(Op::And)?,
        ("bool_or", 2) => on_booleans(Op::Or)?,
        ("array_bool_and", 1) => Op::And.of(a.booleans(0)?),
        ("array_bool_or", 1) => Op::Or.of(a.booleans(0)?),
        ("array_bool_xor", 1) => Op::Xor.of(a.booleans(0)?),
        ("bool_clause", 2) => Op::Or.of(a.booleans(0)?.into_iter().chain(a.booleans(1)?.into_iter().map(not))),
        ("bool_and" | "bool_or" | "bool_xor", 3) | ("array_bool_and" | "array_bool_or" | "array_bool_xor", 2) => {
            let (result, operands) = a.split_control()?;
            return Ok(test(name, operands)?.map(|test| controlled(Op::Iff, result, test)));
        }
        (
            "array_int_element"
            | "array_bool_element"
            | "array_var_int_element"
            | "array_var_bool_element"
            | "array_var_int_element_nonshifted"
            | "array_var_bool_element_nonshifted",
            3,
        ) => gives(2, Expr::element(a.terms(1)?, 1, a.term(0)?))?,
        ("if_then_else_int" | "if_then_else_bool" | "if_then_else_var_int" | "if_then_else_var_bool", 3) => {
            gives(2, first_case(a)?)?
        }
        _ => return sets::test(name, a),
    }))
}

pub fn comparison(name: &str) -> Option<Op> {
    Some(match name {
        "eq" => Op::Eq,
        "ne" | "neq" => Op::Ne,
        "lt" => Op::Lt,
        "le" | "leq" => Op::Le,
        "gt" => Op::Gt,
        "ge" | "geq" => Op::Ge,
        _ => return None,
    })
}

/// `control ↔ test` or `control → test`, simplified if the control is fixed.
pub fn controlled(link: Op, control: Expr, test: Expr) -> Expr {
    match (link, control) {
        (_, Expr::Const(1)) => test,
        (Op::Iff, Expr::Const(_)) => not(test),
        (_, control) => link.between(control, test),
    }
}

fn not(test: Expr) -> Expr {
    Op::Not.of([test])
}

/// Compares a weighted sum with `right`. Negative terms change sides, so that it reads `x + 2 ≤ y`.
fn linear(op: Op, products: impl Iterator<Item = (i64, Expr)>, right: Expr) -> Expr {
    let (added, subtracted): (Vec<_>, Vec<_>) = products.partition(|&(factor, _)| factor >= 0);
    let moved = subtracted.into_iter().map(|(factor, term)| (-factor, term)).collect_vec();
    match right {
        Expr::Const(bound) if added.is_empty() || (bound < 0 && !moved.is_empty()) => {
            op.between(sum(added, -bound), sum(moved, 0))
        }
        Expr::Const(bound) => op.between(sum(added, 0), sum(moved, bound)),
        _ => op.between(sum(added, 0), sum(moved.into_iter().chain([(1, right)]), 0)),
    }
}

/// A weighted sum and a constant, with no needless factor, term or operator.
pub fn sum(products: impl IntoIterator<Item = (i64, Expr)>, constant: i64) -> Expr {
    let scaled = |(factor, term): (i64, Expr)| if factor == 1 { term } else { Expr::Const(factor) * term };
    let mut terms = products.into_iter().map(scaled).collect_vec();
    if constant != 0 || terms.is_empty() {
        terms.push(constant.into());
    }
    if terms.len() == 1 { terms.remove(0) } else { Op::Add.of(terms) }
}

/// An empty array has no least or greatest element.
fn extreme(op: Op, a: Arguments<'_>) -> Parsed<Expr> {
    let (result, terms) = (a.term(0)?, a.terms(1)?);
    Ok(if terms.is_empty() { Expr::Const(0) } else { Op::Eq.between(result, op.of(terms)) })
}

/// The value that goes with the first true condition. If there is none, the result is free.
fn first_case(a: Arguments<'_>) -> Parsed<Expr> {
    let (conditions, values) = (a.booleans(0)?, a.terms(1)?);
    a.expect_parallel(&[conditions.len(), values.len()])?;
    if conditions.len() > MAX_DEPTH / 2 {
        refuse!("a conditional has more than {} branches", MAX_DEPTH / 2);
    }
    Ok(conditions.into_iter().zip(values).rfold(a.term(2)?, |otherwise, (condition, value)| match condition {
        Expr::Const(1) => value,
        _ => Op::If.of([condition, value, otherwise]),
    }))
}
