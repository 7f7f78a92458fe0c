//! A relation as a test, for the constraints that a Boolean controls.

use super::limits::Budget;
use crate::base::read_error::{Parsed, refuse};
use crate::model::{Expr, Relation};

/// `name` is for messages.
pub(super) fn as_test(relation: Relation, name: &str, budget: &Budget) -> Parsed<Expr> {
    budget.spend(relation.test_size())?;
    match relation {
        Relation::Holds(test) => Ok(test),
        _ if let Some(test) = relation.as_test() => Ok(test),
        _ => refuse!("{name} is not supported: this global constraint cannot be reified"),
    }
}
