//! The translation of expressions into nodes.
//!
//! A comparison tests a difference, and a connective tests how many of its operands are true. So `a ≤ b` becomes
//! `a - b ∈ -∞..0`, and `p ∨ q` becomes `[p] + [q] ∈ 1..∞`.

use smallvec::{SmallVec, smallvec};

use super::arithmetic::{at_least, at_most};
use super::{Addend, Kind, Node, State, Terms};
use crate::model::{Expr, INFINITY, Literal, Op, ValueSet, VarId};

/// A weighted sum being collected. The variables are kept apart so that their occurrences can be merged.
#[derive(Default)]
struct Linear {
    variables: SmallVec<[(VarId, i64); 4]>,
    others: SmallVec<[Addend; 2]>,
}

impl Terms {
    /// One term for each expression.
    pub fn list(exprs: &[Expr]) -> Self {
        let mut terms = Self::with_capacity(exprs.len());
        terms.roots = exprs.iter().map(|expr| terms.value(expr)).collect();
        terms
    }

    /// One term, which is 1 if the expression is true and else 0.
    pub fn truth_of(expr: &Expr) -> Self {
        let mut terms = Self::with_capacity(8);
        terms.roots = smallvec![terms.truth(expr)];
        terms
    }

    /// One term, which is 1 if some literal is true and else 0.
    pub fn clause(literals: &[Literal]) -> Self {
        let literal = |l: &Literal| Expr::from(l.variable).within(if l.positive { non_zero() } else { zero() });
        Self::truth_of(&Op::Or.of(literals.iter().map(literal)))
    }

    fn with_capacity(nodes: usize) -> Self {
        Self { kinds: Vec::with_capacity(nodes), states: Vec::with_capacity(nodes), ..Self::default() }
    }

    fn push(&mut self, kind: Kind) -> Node {
        self.kinds.push(kind);
        self.states.push(State::default());
        self.kinds.len() - 1
    }

    fn truth(&mut self, expr: &Expr) -> Node {
        let node = self.value(expr);
        if matches!(self.kinds[node], Kind::Test(..)) { node } else { self.push(Kind::Test(node, non_zero())) }
    }

    fn value(&mut self, expr: &Expr) -> Node {
        let kind = match expr {
            Expr::Const(value) => Kind::Const(*value),
            Expr::Var(variable) => Kind::Var(*variable),
            Expr::In(operand, set) => Kind::Test(self.value(operand), ValueSet::clone(set)),
            Expr::Apply(op, operands) => match op {
                Op::Neg | Op::Add | Op::Sub => return self.sum(&[(1, expr)]),
                Op::Mul if scaled(1, operands).is_some() => return self.sum(&[(1, expr)]),
                Op::Mul => return self.product(operands),
                Op::Abs => Kind::Abs(self.value(&operands[0])),
                Op::Dist => Kind::Abs(self.difference(operands)),
                Op::Div | Op::Mod | Op::Pow => Kind::Binary(*op, self.value(&operands[0]), self.value(&operands[1])),
                Op::Min | Op::Max => Kind::Extremum(*op, self.each(operands)),
                Op::If => {
                    let condition = self.truth(&operands[0]);
                    Kind::Element(condition, vec![self.value(&operands[2]), self.value(&operands[1])])
                }
                Op::Element => Kind::Element(self.value(&operands[0]), self.each(&operands[1..])),
                Op::Lt => Kind::Test(self.difference(operands), at_most(-1)),
                Op::Le => Kind::Test(self.difference(operands), at_most(0)),
                Op::Ge => Kind::Test(self.difference(operands), at_least(0)),
                Op::Gt => Kind::Test(self.difference(operands), at_least(1)),
                Op::Eq => Kind::Test(self.difference(operands), zero()),
                Op::Ne => Kind::Test(self.difference(operands), non_zero()),
                Op::Not => Kind::Test(self.truth(&operands[0]), zero()),
                Op::And => Kind::Test(self.count(*op, operands), at_least(operands.len() as i64)),
                Op::Or => Kind::Test(self.count(*op, operands), at_least(1)),
                Op::Xor => Kind::Test(self.count(*op, operands), (1..=operands.len() as i64).step_by(2).collect()),
                Op::Iff => Kind::Test(self.count(*op, operands), [0, 2].into()),
                Op::Imp => Kind::Test(self.count(*op, operands), at_least(0)),
            },
        };
        self.push(kind)
    }

    fn each(&mut self, exprs: &[Expr]) -> Vec<Node> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// The number of true operands, in which the premise of an implication counts as -1.
    fn count(&mut self, op: Op, operands: &[Expr]) -> Node {
        let mut addends = SmallVec::new();
        for operand in operands {
            let weight = if op == Op::Imp && addends.is_empty() { -1 } else { 1 };
            addends.push((weight, self.truth(operand)));
        }
        let sum = self.push(Kind::Sum(addends));
        if matches!(op, Op::And | Op::Or | Op::Imp) {
            self.junctions.push(sum);
        }
        sum
    }

    fn product(&mut self, factors: &[Expr]) -> Node {
        let nodes = self.each(factors);
        let product = nodes.into_iter().reduce(|left, right| self.push(Kind::Binary(Op::Mul, left, right)));
        product.unwrap_or_else(|| self.push(Kind::Const(1)))
    }

    fn difference(&mut self, operands: &[Expr]) -> Node {
        match operands {
            [left, Expr::Const(0)] => self.value(left),
            _ => self.sum(&[(1, &operands[0]), (-1, &operands[1])]),
        }
    }

    fn sum(&mut self, addends: &[(i64, &Expr)]) -> Node {
        let mut linear = Linear::default();
        for &(weight, expr) in addends {
            self.collect(weight, expr, &mut linear);
        }
        self.finish(linear)
    }

    fn collect(&mut self, weight: i64, expr: &Expr, linear: &mut Linear) {
        match expr {
            Expr::Var(variable) => linear.variables.push((*variable, weight)),
            Expr::Apply(Op::Neg, operands) => self.collect(-weight, &operands[0], linear),
            Expr::Apply(Op::Add, operands) => {
                for operand in operands {
                    self.collect(weight, operand, linear);
                }
            }
            Expr::Apply(Op::Sub, operands) => {
                self.collect(weight, &operands[0], linear);
                self.collect(-weight, &operands[1], linear);
            }
            Expr::Apply(Op::Mul, factors) => match scaled(weight, factors) {
                Some((weight, factor)) => self.collect(weight, factor, linear),
                None => linear.others.push((weight, self.product(factors))),
            },
            _ => linear.others.push((weight, self.value(expr))),
        }
    }

    fn finish(&mut self, Linear { mut variables, others: mut addends }: Linear) -> Node {
        variables.sort_unstable();
        variables.dedup_by(|(variable, weight), (kept, total)| {
            let merged = total.checked_add(*weight).filter(|&sum| variable == kept && is_finite(sum));
            merged.map(|sum| *total = sum).is_some()
        });
        for (variable, weight) in variables.into_iter().filter(|&(_, weight)| weight != 0) {
            addends.push((weight, self.push(Kind::Var(variable))));
        }
        self.push(Kind::Sum(addends))
    }
}

/// `weight` times a product with a constant factor, as a new weight and the other factor.
fn scaled(weight: i64, factors: &[Expr]) -> Option<(i64, &Expr)> {
    let ([Expr::Const(constant), other] | [other, Expr::Const(constant)]) = factors else { return None };
    Some((weight.checked_mul(*constant).filter(|&product| product != 0 && is_finite(product))?, other))
}

fn is_finite(value: i64) -> bool {
    value.unsigned_abs() < INFINITY.unsigned_abs()
}

fn zero() -> ValueSet {
    ValueSet::single(0)
}

fn non_zero() -> ValueSet {
    zero().complement()
}
