//! Restores the natural strength of givens and revises.
//!
//! An answer records the least that each step needs. Read aloud, that is puzzling: from `y ≤ 40` and `x + 30 ≤ y` a
//! reader concludes `x ≤ 10`, not the `x ≤ 39` that happens to be enough. Whatever is added here, the checker confirms first.

use super::ledger::{Cite, Premise};
use super::phrase::is_range;
use crate::answer::{Conclusion, Deduction, Fact, Given, Source, Step};
use crate::check::Referee;
use crate::engine::supported_values;
use crate::model::{ConstraintId, Model, Relation, ValueSet, VarId};

/// Each premise that might be spared costs a revise, so they are not tried in a wider constraint.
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
            Source::Constraint(id) => {
                let sharper = supported(self.model, id, fact.variable, []).map(all_but);
                sharper.filter(|sharper| self.confirms(id, &[], Some(sharper))).unwrap_or_else(|| fact.clone())
            }
        }
    }

    /// The premises to cite and the fact to state, or none for a contradiction. Only the last step has a conclusion.
    pub fn revise(
        &mut self,
        step: &Step,
        plain: Vec<Premise>,
        conclusion: Option<Conclusion>,
    ) -> (Vec<Premise>, Option<Fact>) {
        let (model, mut premises) = (self.model, plain.clone());
        if premises.iter().zip(&step.because).any(|(quoted, needed)| quoted.fact != *needed) {
            spare_givens(model, step, &mut premises);
        }
        let removed = match conclusion {
            None => Some(removal(model, step, &premises)),
            Some(Conclusion::WipeOut(_)) if is_clash(model, step, &premises) => None,
            Some(_) => Some(step.needed.clone()),
        };
        let is_plain = premises.len() == plain.len() && removed.as_ref() == Some(&step.needed);
        let fact = |removed| Fact { variable: step.variable, removed };
        match removed.map(fact) {
            derived if is_plain || self.confirms(step.constraint, &premises, derived.as_ref()) => (premises, derived),
            _ => (plain, Some(fact(step.needed.clone()))),
        }
    }

    fn confirms(&mut self, constraint: ConstraintId, premises: &[Premise], derived: Option<&Fact>) -> bool {
        let because = premises.iter().map(|premise| premise.fact.clone()).collect();
        let derives = derived.into_iter().cloned().collect();
        self.referee.confirms(&Deduction { constraints: vec![constraint], because, derives, cost: None })
    }
}

/// What a constraint and the premises leave of a variable, unless that is too costly to find exactly.
fn supported<'a>(
    model: &Model,
    constraint: ConstraintId,
    target: VarId,
    premises: impl IntoIterator<Item = &'a Premise>,
) -> Option<ValueSet> {
    let constraint = &model[constraint];
    let scope = constraint.scope();
    if scope.len() > MAX_SCOPE || !scope.contains(&target) || matches!(constraint.relation, Relation::Clause(_)) {
        return None;
    }
    let position = |variable: VarId| scope.iter().position(|&each| each == variable).expect("it is in the scope");
    let mut domains: Vec<_> = scope.iter().map(|&variable| model[variable].domain().clone()).collect();
    for fact in premises.into_iter().map(|premise| &premise.fact).filter(|fact| scope.contains(&fact.variable)) {
        let domain = &mut domains[position(fact.variable)];
        *domain = domain.difference(&fact.removed);
    }
    let relation = constraint.relation.rename(&|variable| VarId(position(variable) as u32));
    Some(supported_values(&relation, domains)?.swap_remove(position(target)))
}

/// Whether an `allDifferent` fails on its premises alone, so that the variable which it empties is a bystander.
fn is_clash(model: &Model, step: &Step, premises: &[Premise]) -> bool {
    matches!(model[step.constraint].relation, Relation::AllDifferent { .. })
        && supported(model, step.constraint, step.variable, premises).is_some_and(|left| left.is_empty())
}

/// Drops the premises that the others make needless. Only givens go, so that no step is left without a use.
fn spare_givens(model: &Model, step: &Step, premises: &mut Vec<Premise>) {
    for at in (0..premises.len()).rev() {
        let others = premises[..at].iter().chain(&premises[at + 1..]);
        if premises[at].cites.iter().all(|cite| matches!(cite, Cite::Given(_)))
            && supported(model, step.constraint, step.variable, others)
                .is_some_and(|left| !left.intersects(&step.needed))
        {
            premises.remove(at);
        }
    }
}

/// The values to say that the step removes: more than are needed, if that makes a value or a tight bound.
fn removal(model: &Model, step: &Step, premises: &[Premise]) -> ValueSet {
    let variable = &model[step.variable];
    let sharper = || {
        let (low, high) =
            supported(model, step.constraint, step.variable, premises)?.union(&step.remaining).bounds()?;
        let removed = variable.domain().difference(&ValueSet::range(low, high));
        ((low == high || is_range(variable)) && step.needed.is_subset(&removed)).then_some(removed)
    };
    sharper().unwrap_or_else(|| step.needed.clone())
}
