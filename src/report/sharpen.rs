//! Restores the natural strength of givens and revises.
//!
//! An answer records the least that each step needs. Read aloud, that is puzzling: from `y ≤ 40` and `x + 30 ≤ y` a
//! reader concludes `x ≤ 10`, not the `x ≤ 39` that happens to be enough. Whatever is added here, the checker proves.

use super::ledger::{Cite, Premise};
use super::phrase::is_range;
use crate::answer::{Conclusion, Fact, Given, Source, Step};
use crate::check::Referee;
use crate::model::{ConstraintId, Model, Relation, ValueSet};

/// Each premise that might be spared costs a search, so they are not tried in a wider constraint.
const MAX_SCOPE: usize = 30;

pub struct Sharpener<'a> {
    model: &'a Model,
    referee: Referee<'a>,
}

impl<'a> Sharpener<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, referee: Referee::new(model) }
    }

    /// All that a given removes.
    pub fn given(&mut self, Given { source, fact, .. }: &Given) -> Fact {
        let declared = self.model[fact.variable].domain();
        let all_but = |allowed: ValueSet| Fact { removed: declared.difference(&allowed), ..*fact };
        match *source {
            Source::Assumption(assumption) => all_but(assumption.allowed()),
            Source::Constraint(id) if self.is_worth_trying(id) => {
                self.referee.solutions(id, fact.variable).map_or_else(|| fact.clone(), all_but)
            }
            Source::Constraint(_) => fact.clone(),
        }
    }

    /// The premises to cite and the fact to state, or none for a contradiction. Only the last step has a conclusion.
    pub fn revise(
        &mut self,
        step: &Step,
        mut premises: Vec<Premise>,
        conclusion: Option<Conclusion>,
    ) -> (Vec<Premise>, Option<Fact>) {
        let fact = |removed| Some(Fact { variable: step.variable, removed });
        if !self.is_worth_trying(step.constraint) || !self.model[step.constraint].scope().contains(&step.variable) {
            return (premises, fact(step.needed.clone()));
        }
        if premises.iter().zip(&step.because).any(|(quoted, needed)| quoted.fact != *needed) {
            self.spare_givens(step, &mut premises);
        }
        let derived = match conclusion {
            None => fact(self.sharper_removal(step, &premises).unwrap_or_else(|| step.needed.clone())),
            Some(Conclusion::WipeOut(_)) if self.is_clash(step, &premises) => None,
            Some(_) => fact(step.needed.clone()),
        };
        (premises, derived)
    }

    fn is_worth_trying(&self, constraint: ConstraintId) -> bool {
        let constraint = &self.model[constraint];
        constraint.scope().len() <= MAX_SCOPE && !matches!(constraint.relation, Relation::Clause(_))
    }

    /// Whether an `allDifferent` fails on its premises alone, so that the variable which it empties is a bystander.
    fn is_clash(&mut self, step: &Step, premises: &[Premise]) -> bool {
        matches!(self.model[step.constraint].relation, Relation::AllDifferent { .. })
            && self.referee.rules_out(step.constraint, facts(premises), step.variable, &ValueSet::all())
    }

    /// Drops the premises that the others make needless. Only givens go, so that no step is left without a use.
    fn spare_givens(&mut self, step: &Step, premises: &mut Vec<Premise>) {
        for at in (0..premises.len()).rev() {
            let others = facts(&premises[..at]).chain(facts(&premises[at + 1..]));
            if premises[at].cites.iter().all(|cite| matches!(cite, Cite::Given(_)))
                && self.referee.rules_out(step.constraint, others, step.variable, &step.needed)
            {
                premises.remove(at);
            }
        }
    }

    /// More values to say that the step removes than are needed, if that makes a value or a tight bound.
    fn sharper_removal(&mut self, step: &Step, premises: &[Premise]) -> Option<ValueSet> {
        let variable = &self.model[step.variable];
        if !is_range(variable) && step.remaining.len() > 1 {
            return None;
        }
        let (low, high) = self.referee.bounds(step.constraint, facts(premises), step.variable, &step.remaining)?;
        let removed = variable.domain().difference(&ValueSet::range(low, high));
        ((low == high || is_range(variable)) && step.needed.is_subset(&removed)).then_some(removed)
    }
}

fn facts(premises: &[Premise]) -> impl Iterator<Item = &Fact> {
    premises.iter().map(|premise| &premise.fact)
}
