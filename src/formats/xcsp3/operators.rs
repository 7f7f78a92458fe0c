//! The operators of XCSP3's functional notation, in terms of [`Op`].

use std::rc::Rc;

use itertools::Itertools;

use crate::base::read_error::{Parsed, quote, refuse};
use crate::formats::limits::Budget;
use crate::model::{Expr, MAX_DEPTH, Op, ValueSet, chain, pairwise, size_of_terms};

/// An expression, with what is needed to check its use.
#[derive(Clone)]
pub(super) struct Term {
    pub expr: Expr,
    /// Its value stands for a symbol, so it may only be tested for equality with other symbols.
    pub symbolic: bool,
    /// At least the depth of `expr`.
    depth: u32,
    /// Set if it is no expression but a range or a set, which only the argument of a template may be.
    pub set: Option<Rc<ValueSet>>,
}

impl Term {
    pub fn leaf(expr: impl Into<Expr>, symbolic: bool) -> Self {
        Self { expr: expr.into(), symbolic, depth: 0, set: None }
    }

    pub fn of_set(set: ValueSet, symbolic: bool) -> Self {
        Self { set: Some(Rc::new(set)), ..Self::leaf(0, symbolic) }
    }

    /// The test that its value is in a set of the same kind.
    pub fn within(self, set: ValueSet, symbolic: bool) -> Parsed<Self> {
        check_comparable([self.symbolic, symbolic].into_iter())?;
        check_depth(self.depth as usize + 1)?;
        Ok(Self { depth: self.depth + 1, ..Self::leaf(self.expr.within(set), false) })
    }

    pub fn into_integer(self) -> Parsed<Expr> {
        if self.symbolic {
            refuse!("a symbol or symbolic variable stands where an integer is needed");
        }
        Ok(self.expr)
    }
}

pub(super) fn integers(terms: Vec<Term>) -> Parsed<Vec<Expr>> {
    terms.into_iter().map(Term::into_integer).collect()
}

/// The expressions of terms that are to be tested for equality.
pub(super) fn comparable(terms: Vec<Term>) -> Parsed<Vec<Expr>> {
    check_comparable(terms.iter().map(|term| term.symbolic))?;
    Ok(terms.into_iter().map(|term| term.expr).collect())
}

/// Refuses a mixture of terms that are symbolic and terms that are not.
pub(super) fn check_comparable(mut symbolic: impl Iterator<Item = bool>) -> Parsed<()> {
    if !symbolic.all_equal() {
        refuse!("a symbol or symbolic variable is compared with an integer");
    }
    Ok(())
}

pub(super) fn operator(name: &str) -> Option<Op> {
    Some(match name {
        "neg" => Op::Neg,
        "abs" => Op::Abs,
        "add" => Op::Add,
        "sub" => Op::Sub,
        "mul" => Op::Mul,
        "div" => Op::Div,
        "mod" => Op::Mod,
        "pow" => Op::Pow,
        "min" => Op::Min,
        "max" => Op::Max,
        "dist" => Op::Dist,
        "lt" => Op::Lt,
        "le" => Op::Le,
        "ge" => Op::Ge,
        "gt" => Op::Gt,
        "eq" => Op::Eq,
        "ne" => Op::Ne,
        "not" => Op::Not,
        "and" => Op::And,
        "or" => Op::Or,
        "xor" => Op::Xor,
        "iff" => Op::Iff,
        "imp" => Op::Imp,
        "if" => Op::If,
        _ => return None,
    })
}

/// The term `name(operands)`. For `in` and `notin`, the operands after the first are the members of the set.
pub(super) fn apply(name: &str, mut operands: Vec<Term>, budget: &Budget) -> Parsed<Term> {
    let count = operands.len();
    let depth = operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
    let pay_for_copies = |copies: usize, terms: &[Expr]| budget.spend(copies.saturating_mul(size_of_terms(terms)));
    let mut symbolic = false;
    let (expr, levels) = match (name, operator(name)) {
        ("sqr", _) if count == 1 => (Op::Pow.between(operands.remove(0).into_integer()?, 2), 1),
        ("in" | "notin", _) if count > 0 => {
            let mut members = comparable(operands)?;
            let subject = members.remove(0);
            pay_for_copies(members.len(), std::slice::from_ref(&subject))?;
            let test = subject.among(&members);
            (if name == "in" { test } else { opposite(test) }, 2)
        }
        (_, Some(op @ (Op::Eq | Op::Ne))) if count == 2 => (op.of(comparable(operands)?), 1),
        (_, Some(op @ (Op::Eq | Op::Ne | Op::Iff))) if count > 2 => {
            let terms = if op == Op::Iff { integers(operands)? } else { comparable(operands)? };
            pay_for_copies(if op == Op::Ne { count } else { 2 }, &terms)?;
            (if op == Op::Ne { pairwise(op, &terms) } else { chain(op, &terms) }, 2)
        }
        (_, Some(Op::If)) if count == 3 => {
            let test = operands.remove(0).into_integer()?;
            symbolic = operands[0].symbolic;
            (Op::If.of(std::iter::once(test).chain(comparable(operands)?)), 1)
        }
        (_, Some(op)) if op.arity().contains(&count) => (op.of(integers(operands)?), 1),
        (_, Some(_)) | ("sqr" | "in" | "notin", _) => refuse!("the operator {name} cannot take {count} operands"),
        (_, None) => refuse!("the operator {} is not supported", quote(name)),
    };
    check_depth((depth + levels) as usize)?;
    Ok(Term { expr, symbolic, depth: depth + levels, set: None })
}

/// The opposite of a test from [`Expr::among`]. Unlike its negation, it too is false where a term is undefined.
fn opposite(test: Expr) -> Expr {
    match test {
        Expr::In(subject, set) => subject.within(set.complement()),
        Expr::Apply(Op::Eq, sides) => Op::Ne.of(sides),
        Expr::Apply(Op::Or, tests) => Op::And.of(tests.into_iter().map(opposite)),
        test => Op::Not.of([test]),
    }
}

pub(super) fn check_depth(depth: usize) -> Parsed<()> {
    if depth > MAX_DEPTH {
        refuse!("an expression is nested more than {MAX_DEPTH} deep");
    }
    Ok(())
}
