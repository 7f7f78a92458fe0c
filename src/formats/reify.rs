//! A relation as a test, for the constraints that a Boolean controls.

use super::limits::Budget;
use crate::base::read_error::{Parsed, refuse};
use crate::model::{Expr, Op, Relation, Rows, pairwise, size_of_terms};

/// `name` is for messages.
pub(super) fn as_test(relation: Relation, name: &str, budget: &Budget) -> Parsed<Expr> {
    let afford =
        |copies: usize, terms: &[Expr]| budget.spend(copies.saturating_mul(size_of_terms(terms)).saturating_mul(2));
    Ok(match relation {
        Relation::Holds(test) => test,
        Relation::Clause(literals) => Op::Or.of(literals
            .iter()
            .map(|each| if each.positive { each.variable.into() } else { Op::Not.of([each.variable]) })),
        Relation::All(parts) => {
            Op::And.of(parts.into_iter().map(|part| as_test(part, name, budget)).collect::<Parsed<Vec<_>>>()?)
        }
        Relation::AllDifferent { terms, except } if except.is_empty() => {
            afford(terms.len(), &terms)?;
            pairwise(Op::Ne, &terms)
        }
        Relation::Table { terms, rows, supports } => {
            afford(rows.iter().len(), &terms)?;
            let matches = |row: &[i64]| {
                let cells = terms.iter().zip(row).filter(|&(_, &cell)| cell != Rows::ANY);
                Op::And.of(cells.map(|(term, &cell)| Op::Eq.between(term.clone(), cell)))
            };
            let is_listed = Op::Or.of(rows.iter().map(matches));
            if supports { is_listed } else { Op::Not.of([is_listed]) }
        }
        _ => refuse!("{name} is not supported: this global constraint cannot be reified"),
    })
}
