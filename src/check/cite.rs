//! The model's variables, constraints and values, as messages name them.

use itertools::Itertools;

use super::decide::Witness;
use crate::base::refusal::{CheckError, Fault, ensure};
use crate::model::{ConstraintId, Model, ValueSet, VarId};

/// The most characters of a constraint or a set that a message quotes.
const MAX_QUOTE: usize = 100;

pub(super) fn known_variable(model: &Model, variable: VarId) -> Result<(), CheckError> {
    let index = variable.index();
    ensure!(index < model.variables().len(), Fault::UnknownId, "the model has no variable number {}", index + 1);
    Ok(())
}

pub(super) fn known_constraint(model: &Model, constraint: ConstraintId) -> Result<(), CheckError> {
    let index = constraint.index();
    ensure!(index < model.constraints().len(), Fault::UnknownId, "the model has no constraint number {}", index + 1);
    Ok(())
}

/// `c2 (x < y)`
pub(super) fn constraint(model: &Model, constraint: ConstraintId) -> String {
    format!("{} ({})", model.constraint_id(constraint), shorten(model.constraint_text(constraint)))
}

/// `{1, 3..5}`
pub(super) fn values(model: &Model, variable: VarId, values: &ValueSet) -> String {
    shorten(model[variable].set_text(values))
}

/// `x = 1, y = 2`, beginning with `first`.
pub(super) fn witness(model: &Model, first: VarId, witness: &Witness) -> String {
    let in_order = witness.iter().sorted_by_key(|&&(variable, _)| variable != first);
    shorten(in_order.map(|&(x, value)| format!("{} = {}", model[x].shown(), model[x].value_text(value))).join(", "))
}

fn shorten(text: String) -> String {
    match text.char_indices().nth(MAX_QUOTE) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
