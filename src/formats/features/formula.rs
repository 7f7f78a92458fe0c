//! Expressions that are built from the bottom up and kept shallow: `(a | b) | c` is one disjunction, however long.

use crate::base::read_error::{Parsed, refuse};
use crate::model::{Constraint, Expr, Op, VarId};

/// The deepest nesting that is left once chains are flattened.
const MAX_DEPTH: usize = 200;

#[derive(Clone)]
pub struct Formula {
    expr: Expr,
    depth: usize,
}

impl Formula {
    /// A number or a variable.
    pub fn leaf(leaf: impl Into<Expr>) -> Self {
        Self { expr: leaf.into(), depth: 0 }
    }

    pub fn expr(&self) -> &Expr {
        &self.expr
    }

    pub fn negated(self) -> Parsed<Self> {
        match self.expr {
            Expr::Apply(Op::Not, mut operands) => Ok(Self { expr: operands.remove(0), depth: self.depth - 1 }),
            expr => Self::nested(Op::Not.of([expr]), self.depth + 1),
        }
    }

    pub fn join(self, op: Op, right: Self) -> Parsed<Self> {
        if !matches!(op, Op::And | Op::Or | Op::Add) {
            return Self::nested(op.between(self.expr, right.expr), self.depth.max(right.depth) + 1);
        }
        let ((mut long, one), (mut short, other)) = (self.links(op), right.links(op));
        // The order does not matter, and moving the shorter chain keeps a long one linear.
        if short.len() > long.len() + 16 {
            std::mem::swap(&mut long, &mut short);
        }
        long.append(&mut short);
        Self::nested(Expr::Apply(op, long), one.max(other))
    }

    /// Its operands as a chain of `op`, and the depth of that chain.
    fn links(self, op: Op) -> (Vec<Expr>, usize) {
        match self.expr {
            Expr::Apply(own, operands) if own == op => (operands, self.depth),
            expr => (vec![expr], self.depth + 1),
        }
    }

    fn nested(expr: Expr, depth: usize) -> Parsed<Self> {
        if depth > MAX_DEPTH {
            refuse!("different operators are nested more than {MAX_DEPTH} deep");
        }
        Ok(Self { expr, depth })
    }

    /// A clause if it is one, however it is written.
    pub fn into_constraint(self) -> Constraint {
        let mut literals = Vec::new();
        if gather_literals(&self.expr, true, &mut literals) {
            Constraint::clause(literals)
        } else {
            Constraint::holds(self.expr)
        }
    }
}

/// Whether the expression, or with `positive` off its negation, is a disjunction of literals.
fn gather_literals(expr: &Expr, positive: bool, literals: &mut Vec<(VarId, bool)>) -> bool {
    match (expr, positive) {
        (Expr::Var(variable), _) => {
            literals.push((*variable, positive));
            true
        }
        (Expr::Apply(Op::Not, operands), _) => gather_literals(&operands[0], !positive, literals),
        (Expr::Apply(Op::Or, operands), true) | (Expr::Apply(Op::And, operands), false) => {
            operands.iter().all(|operand| gather_literals(operand, positive, literals))
        }
        (Expr::Apply(Op::Imp, operands), true) => {
            gather_literals(&operands[0], false, literals) && gather_literals(&operands[1], true, literals)
        }
        _ => false,
    }
}
