//! The rules for a certificate of shortness.
//!
//! **Idea.** Revise is monotone. So if the real domains include some *closed* ones, which a revise does not prune, they
//! still do after that revise, and cannot meet a goal that those miss. Each [`landmark`] and each of the [`layers`] is
//! shown by such domains. The [`cover`] proof then shows that no cheaper revises meet every landmark.
//!
//! Closed domains are confirmed by [`supports`], which are tuples tried on the constraint. Nothing here trusts a filter.

mod cover;
mod landmark;
mod layers;
mod supports;

use fixedbitset::FixedBitSet;

use self::supports::Supports;
use super::cite;
use super::effort::Effort;
use super::givens::Givens;
use crate::answer::{Certificate, Explanation, Revise};
use crate::base::refusal::{CheckError, Fault, ensure};
use crate::model::{ConstraintId, Model};

pub(super) fn check(
    explanation: &Explanation,
    certificate: &Certificate,
    mut effort: Effort<'_>,
) -> Result<(), CheckError> {
    let Explanation { model, question, lower_bound, .. } = explanation;
    if *lower_bound == 0 {
        return Ok(());
    }
    for &(revise, count) in &certificate.uses {
        known_revise(model, revise)?;
        ensure!(count > 0, Fault::WrongLandmark, "a landmark asks for no use of a revise");
    }
    // Every unary constraint is a given here, whatever the answer says of filters, so that it cannot choose its start.
    let start = Givens::of(explanation, &FixedBitSet::new()).start_domains(|_| true, &mut effort)?;
    let mut supports = Supports::new(model, question.goal, start, effort)?;
    // What a step costs at the least, for the steps that nothing else accounts for.
    let is_step = |&id: &ConstraintId| model[id].scope().len() > usize::from(!question.count_unary);
    let least = model.constraints().filter(is_step).map(|id| explanation.weight(id)).min().unwrap_or(u64::MAX);
    let wanted = *lower_bound as u64;
    if !certificate.layers.is_empty() {
        layers::check(&certificate.layers, &mut supports)?;
        let proved = least.saturating_mul(certificate.layers.len() as u64 + 1);
        ensure!(wanted <= proved, Fault::WrongBound, "its layers show a bound of only {proved}");
        return Ok(());
    }
    for (landmark, number) in certificate.landmarks.iter().zip(1..) {
        landmark::check(certificate, landmark, &mut supports)
            .map_err(|error| error.about(&format!("landmark {number}")))?;
    }
    // The start misses the goal, so there is a step.
    if wanted <= least {
        return Ok(());
    }
    let counted = if certificate.last_is_free { wanted - least } else { wanted };
    cover::check(explanation, certificate, counted - 1, &mut supports.effort)
}

fn known_revise(model: &Model, Revise { variable, constraint }: Revise) -> Result<(), CheckError> {
    cite::known_variable(model, variable)?;
    cite::known_constraint(model, constraint)?;
    let name = model[variable].shown();
    ensure!(
        model[constraint].scope().contains(&variable),
        Fault::OutOfScope,
        "{name} is not in {}",
        model.constraint_id(constraint)
    );
    Ok(())
}
