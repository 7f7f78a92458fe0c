//! The rule `suppose`: if a supposition leads to a contradiction, the values that it allowed are impossible.

use super::{Walk, ends_in_contradiction};
use crate::answer::{Branch, Inference};
use crate::base::refusal::{CheckError, Fault, ensure};
use crate::check::derivation::words;

pub(super) fn check(walk: &mut Walk<'_>, step: &Inference, branch: &Branch) -> Result<(), CheckError> {
    let model = walk.model;
    walk.branch(branch, &[])?;
    ensure!(ends_in_contradiction(&branch.steps), Fault::OpenBranch, "the supposition leads to no contradiction");
    ensure!(!step.derives.is_empty(), Fault::NotSupposed, "a supposition that fails refutes itself, not the model");
    let supposed = &branch.supposed;
    let untried = supposed.removed.intersection(model[supposed.variable].domain());
    for fact in &step.derives {
        ensure!(
            fact.variable == supposed.variable && !fact.removed.intersects(&untried),
            Fault::NotSupposed,
            "the failure of the supposition does not remove {}",
            words(model, fact)
        );
    }
    Ok(())
}
