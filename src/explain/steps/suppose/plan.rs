//! What to do, in order, to reach a contradiction.
//!
//! Every move is monotone, so a plan that works from some domains works from any smaller ones.

use crate::answer::Inference;
use crate::engine::{ArcId, Network, Outcome};
use crate::model::{ValueSet, VarId};

pub type Plan = Vec<Move>;

#[derive(Clone, Debug)]
pub enum Move {
    /// Applies one constraint to all its variables.
    Apply(ArcId),
    /// Removes some values, since the plan refutes them.
    Exclude(Exclusion),
    /// A count that ends in a contradiction.
    Count(Box<Inference>),
}

#[derive(Clone, Debug)]
pub struct Exclusion {
    pub variable: VarId,
    pub values: ValueSet,
    /// It reaches a contradiction once the variable is supposed to have one of the values.
    pub plan: Plan,
}

impl Exclusion {
    /// Whether its plan refutes its values within the current domains, which are left as they were.
    pub fn holds(&self, network: &mut Network) -> bool {
        let start = network.checkpoint();
        network.restrict(self.variable, &self.values);
        let is_refuted = network.domains.is_empty(self.variable) || reaches_contradiction(network, &self.plan);
        network.undo(start);
        is_refuted
    }
}

/// Whether the current domains bear out all that a step relies on.
pub fn has_reasons(network: &Network, step: &Inference) -> bool {
    step.because.iter().all(|fact| !network.domain(fact.variable).intersects(&fact.removed))
}

/// Plays the moves that hold, and says whether they end in a contradiction.
fn reaches_contradiction(network: &mut Network, plan: &[Move]) -> bool {
    plan.iter().any(|next| match next {
        Move::Apply(arc) => network.apply(*arc) == Outcome::Goal,
        Move::Count(count) => has_reasons(network, count),
        Move::Exclude(exclusion) => {
            if exclusion.holds(network) {
                network.restrict(exclusion.variable, &exclusion.values.complement());
            }
            network.domains.is_empty(exclusion.variable)
        }
    })
}

/// The number of leaf steps that a plan becomes.
pub fn leaves(plan: &[Move]) -> usize {
    plan.iter().map(|next| if let Move::Exclude(exclusion) = next { leaves(&exclusion.plan) } else { 1 }).sum()
}
