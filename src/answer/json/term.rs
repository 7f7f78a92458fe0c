//! The JSON form of an expression, as the rows of a count need it.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::names::{Name, Names};
use crate::model::{Expr, Op, ValueSet, finite};

/// A number, a variable's name, `{"op": "or", "of": [...]}` or `{"term": ..., "in": [[1, 3]]}`.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum TermJson<'a> {
    Number(i64),
    Variable(Name<'a>),
    Apply {
        op: Op,
        of: Vec<TermJson<'a>>,
    },
    Within {
        term: Box<TermJson<'a>>,
        #[serde(rename = "in")]
        set: ValueSet,
    },
}

impl<'a> Names<'a> {
    pub fn term(self, term: &Expr) -> TermJson<'a> {
        match term {
            Expr::Const(value) => TermJson::Number(*value),
            Expr::Var(variable) => TermJson::Variable(self.variable(*variable)),
            Expr::Apply(op, operands) => {
                TermJson::Apply { op: *op, of: operands.iter().map(|each| self.term(each)).collect() }
            }
            Expr::In(operand, set) => TermJson::Within { term: Box::new(self.term(operand)), set: (**set).clone() },
        }
    }

    pub fn read_term(self, json: TermJson<'_>) -> Result<Expr, String> {
        Ok(match json {
            TermJson::Number(value) => Expr::Const(finite(value).map_err(|error| error.to_string())?),
            TermJson::Variable(name) => Expr::Var(self.read_variable(&name)?),
            TermJson::Apply { op, of } if !op.arity().contains(&of.len()) => {
                return Err(format!("{op:?} cannot take {} operands", of.len()));
            }
            TermJson::Apply { op, of } => {
                Expr::Apply(op, of.into_iter().map(|each| self.read_term(each)).try_collect()?)
            }
            TermJson::Within { term, set } => self.read_term(*term)?.within(set),
        })
    }
}
