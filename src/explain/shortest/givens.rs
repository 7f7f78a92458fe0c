//! Givens: the restrictions that cost no step.

use itertools::Itertools;

use crate::answer::{Fact, Given, Source};
use crate::engine::Network;
use crate::model::{Assumption, Model, ValueSet, VarId};

/// Every given, with all that it rules out, by variable.
pub struct Givens(Vec<Given>);

fn given(model: &Model, source: Source, variable: VarId, allowed: &ValueSet) -> Given {
    Given { source, fact: Fact { variable, removed: model[variable].domain().difference(allowed) } }
}

impl Givens {
    /// Applies the assumptions and, if they are `free`, the unary constraints.
    pub fn apply(network: &mut Network, assumptions: &[Assumption], free: bool) -> Self {
        let wiring = network.wiring.clone();
        let unary = wiring
            .unary()
            .filter(|_| free)
            .map(|(id, allowed)| given(&wiring.model, Source::Constraint(id), wiring.scope(id)[0], allowed));
        let givens = Self::assumed(&wiring.model, assumptions)
            .0
            .into_iter()
            .chain(unary)
            .sorted_by_key(|given| given.fact.variable)
            .collect_vec();
        for given in givens.iter() {
            network.restrict(given.fact.variable, &given.fact.removed.complement());
        }
        Self(givens)
    }

    /// The assumptions alone.
    pub fn assumed(model: &Model, assumptions: &[Assumption]) -> Self {
        let givens = assumptions.iter().map(|&assumption| {
            given(model, Source::Assumption(assumption), assumption.variable, &assumption.allowed())
        });
        Self(givens.sorted_by_key(|given| given.fact.variable).collect())
    }

    /// Givens that between them rule out all that any do of the `needed` values, none of which could be left out.
    pub fn covering(&self, needed: &[ValueSet]) -> Vec<Given> {
        let mut chosen = Vec::new();
        for givens in self.0.chunk_by(|a, b| a.fact.variable == b.fact.variable) {
            let variable = givens[0].fact.variable;
            // What the givens after each one rule out.
            let mut later = vec![ValueSet::empty(); givens.len()];
            for at in (1..givens.len()).rev() {
                later[at - 1] = later[at].union(&givens[at].fact.removed);
            }
            let mut open = needed[variable.index()].clone();
            for (given, later) in givens.iter().zip(later) {
                let removed = given.fact.removed.intersection(&open);
                if !removed.is_subset(&later) {
                    open = open.difference(&removed);
                    chosen.push(Given { source: given.source, fact: Fact { variable, removed } });
                }
            }
        }
        chosen
    }
}
