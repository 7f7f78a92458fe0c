//! The search for a value that a revise should have removed.
//!
//! An explanation that keeps such a value is still a valid argument, and a support for every value kept can cost far
//! more than all the other checks together. So this one works within a budget, and objects only with a proof.

use hashbrown::HashMap;

use super::decide::{Witness, decide, first_unsupported, is_tiny, size, survivors};
use super::domains::{Domains, some_value};
use super::effort::{Effort, Undecided};
use crate::answer::Step;
use crate::model::{Constraint, ConstraintId, ValueSet};

/// The effort that the steps of one answer share: a few milliseconds.
const SHARED_BUDGET: u64 = 250_000;
/// What each step may spend on top of its share, enough for a clause or a tiny constraint.
const STEP_BUDGET: u64 = 32;
/// Larger domains are not examined value by value.
const MAX_VALUES: u64 = 1 << 12;

pub(super) struct Completeness {
    budget: u64,
    /// The supports found so far. Each serves all of its values, for as long as it stays within the domains.
    residues: HashMap<ConstraintId, Vec<Witness>>,
}

impl Completeness {
    pub fn for_steps(count: usize) -> Self {
        Self { budget: STEP_BUDGET + SHARED_BUDGET / count.max(1) as u64, residues: HashMap::new() }
    }

    /// A value that has no support although it is in the domain that `step` has left, if one is found.
    pub fn unsupported_value(
        &mut self,
        step: &Step,
        constraint: &Constraint,
        domains: &mut Domains,
        effort: &mut Effort,
    ) -> Option<i64> {
        if step.remaining.is_empty() {
            return None;
        }
        effort.within(self.budget, |effort| self.search(step, constraint, domains, effort)).unwrap_or(None)
    }

    fn search(
        &mut self,
        &Step { variable, constraint: id, ref remaining, .. }: &Step,
        constraint: &Constraint,
        domains: &mut Domains,
        effort: &mut Effort,
    ) -> Result<Option<i64>, Undecided> {
        let relation = &constraint.relation;
        if is_tiny(size(relation), constraint.scope(), domains) {
            return first_unsupported(relation, variable, domains, effort);
        }
        if let Some(value) = some_value(&remaining.difference(&survivors(relation, variable, domains, effort))) {
            return Ok(Some(value));
        }
        if remaining.len() > MAX_VALUES {
            return Ok(None);
        }
        let mut supported = ValueSet::empty();
        if let Some(residues) = self.residues.get_mut(&id) {
            effort.spend(residues.len() * constraint.scope().len())?;
            residues.retain(|support| support.iter().all(|&(x, value)| domains[x].contains(value)));
            supported = residues.iter().flatten().filter(|&&(x, _)| x == variable).map(|&(_, value)| value).collect();
        }
        for value in remaining.iter().filter(|&value| !supported.contains(value)) {
            match domains.supposing(variable, &ValueSet::single(value), |d| decide(&[relation], d, effort))? {
                None => return Ok(Some(value)),
                Some(support) => self.residues.entry(id).or_default().push(support),
            }
        }
        Ok(None)
    }
}
