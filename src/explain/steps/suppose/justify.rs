//! Turns a plan into steps that say what they derive and why, and drops the moves that nothing needs.
//!
//! **Idea.** Play a branch forward to its contradiction, then walk it backward, undoing each move. A move is kept if it
//! removed something that is needed, and then its own reasons are needed: found by giving values back for as long as it
//! still has its effect. Those that are needed anyway are given back last, so that steps come to share their reasons.
//!
//! **Invariant.** On the way back, `needed` holds only values that are missing from the network's current domains.

use hashbrown::HashMap;
use itertools::Itertools;

use super::plan::{Exclusion, Move, Plan, has_reasons};
use crate::answer::{Branch, Fact, Inference, Rule};
use crate::engine::{ArcId, Checkpoint, Network, Outcome};
use crate::explain::shortest::justify::give_back_by_trial;
use crate::explain::steps::facts;
use crate::model::{ValueSet, VarId};

/// The moves that are needed, and the same as steps.
#[derive(Default)]
pub struct Justified {
    pub plan: Plan,
    pub steps: Vec<Inference>,
}

/// Justifies a contradiction, or else the removal of the `wanted` values; `None` if the plan reaches neither. The
/// network's goal must be a wipe-out, and its domains are left as they were.
pub fn justify(network: &mut Network, plan: &[Move], wanted: Option<(VarId, &ValueSet)>) -> Option<Justified> {
    let start = network.checkpoint();
    let mut justified = Justifier { network, needed: HashMap::new() }.branch(plan, wanted);
    network.undo(start);
    // Without the idle moves, those that are left may need less.
    if let Some(first) = &justified {
        let second = Justifier { network, needed: HashMap::new() }.branch(&first.plan, wanted);
        network.undo(start);
        justified = second.or(justified);
    }
    justified
}

struct Justifier<'a> {
    network: &'a mut Network,
    /// The removals that the steps kept so far rely on, and that none of them derives.
    needed: HashMap<VarId, ValueSet>,
}

/// A move as it was played.
struct Played<'p> {
    what: &'p Move,
    before: Checkpoint,
    /// What it removed; nothing if it ended in a contradiction.
    lost: Vec<Fact>,
}

impl Justifier<'_> {
    fn need(&mut self, fact: &Fact) {
        let known = self.needed.entry(fact.variable).or_default();
        *known = known.union(&fact.removed);
    }

    /// The needed part of a fact, which is from now on accounted for.
    fn settle(&mut self, fact: &Fact) -> Option<Fact> {
        let known = self.needed.get_mut(&fact.variable)?;
        let removed = known.intersection(&fact.removed);
        *known = known.difference(&removed);
        (!removed.is_empty()).then_some(Fact { variable: fact.variable, removed })
    }

    fn is_needed(&self, variable: VarId) -> bool {
        self.needed.get(&variable).is_some_and(|values| !values.is_empty())
    }

    fn branch(&mut self, plan: &[Move], wanted: Option<(VarId, &ValueSet)>) -> Option<Justified> {
        let mut played = Vec::new();
        let is_refuted = self.play(plan, wanted, &mut played);
        if !is_refuted {
            let (variable, values) =
                wanted.filter(|(variable, values)| !self.network.domain(*variable).intersects(values))?;
            self.need(&Fact { variable, removed: values.clone() });
        }
        // Both lists are built from the end.
        let mut kept = Justified::default();
        for Played { what, before, lost } in played.into_iter().rev() {
            self.network.undo(before);
            let derives = lost.iter().filter_map(|fact| self.settle(fact)).collect_vec();
            if derives.is_empty() && !lost.is_empty() {
                continue;
            }
            match what {
                Move::Exclude(exclusion) => self.exclusion(exclusion, &derives[0].removed, &mut kept)?,
                Move::Apply(arc) => {
                    kept.steps.push(self.application(*arc, derives));
                    kept.plan.push(what.clone());
                }
                Move::Count(count) => {
                    for fact in &count.because {
                        self.need(fact);
                    }
                    kept.steps.push((**count).clone());
                    kept.plan.push(what.clone());
                }
            }
            self.network.undo(before);
        }
        kept.plan.reverse();
        kept.steps.reverse();
        Some(kept)
    }

    /// Plays moves up to a contradiction or the removal of `wanted`, and says whether it was a contradiction.
    fn play<'p>(&mut self, plan: &'p [Move], wanted: Option<(VarId, &ValueSet)>, played: &mut Vec<Played<'p>>) -> bool {
        for what in plan {
            let before = self.network.checkpoint();
            let lost = match what {
                Move::Count(count) => has_reasons(self.network, count).then(Vec::new),
                Move::Apply(arc) => self.apply(*arc),
                Move::Exclude(Exclusion { variable, values, plan }) => {
                    let domain = self.network.domain(*variable);
                    // With no other value left there is nothing to suppose.
                    if domain.is_subset(values) {
                        return self.play(plan, wanted, played);
                    }
                    self.network.restrict(*variable, &values.complement());
                    let removed = domain.intersection(values);
                    (!removed.is_empty()).then(|| vec![Fact { variable: *variable, removed }])
                }
            };
            let Some(lost) = lost else { continue };
            let is_refuted = lost.is_empty();
            played.push(Played { what, before, lost });
            if is_refuted || wanted.is_some_and(|(variable, values)| !self.network.domain(variable).intersects(values))
            {
                return is_refuted;
            }
        }
        false
    }

    /// What a constraint removes, which is nothing if it fails; `None` if it has no effect.
    fn apply(&mut self, arc: ArcId) -> Option<Vec<Fact>> {
        let wiring = self.network.wiring.clone();
        let had = wiring.targets(arc).iter().map(|&variable| self.network.domain(variable)).collect_vec();
        match self.network.apply(arc) {
            Outcome::Unchanged => None,
            Outcome::Goal => Some(Vec::new()),
            Outcome::Pruned => {
                let lost = |(&variable, had): (&VarId, ValueSet)| Fact {
                    variable,
                    removed: had.difference(&self.network.domain(variable)),
                };
                Some(facts::joined(wiring.targets(arc).iter().zip(had).map(lost)))
            }
        }
    }

    /// The step by which a constraint derives these facts, or fails if there are none.
    fn application(&mut self, arc: ArcId, derives: Vec<Fact>) -> Inference {
        let wiring = self.network.wiring.clone();
        let still_follows = |network: &mut Network| {
            let is_derived = |network: &Network, fact: &Fact| !network.domain(fact.variable).intersects(&fact.removed);
            network.apply(arc) == Outcome::Goal
                || (!derives.is_empty() && derives.iter().all(|fact| is_derived(network, fact)))
        };
        let scope = wiring.targets(arc);
        for &variable in scope.iter().sorted_by_key(|&&variable| self.is_needed(variable)) {
            give_back_by_trial(self.network, variable, still_follows);
        }
        let lost = |&variable: &VarId| facts::lost(&wiring.model, variable, &self.network.domain(variable));
        let because = facts::joined(scope.iter().filter_map(lost));
        for fact in &because {
            self.need(fact);
        }
        Inference { rule: Rule::Constraints, constraints: vec![wiring.constraint(arc)], because, derives }
    }

    /// Adds the supposition that excludes the needed `values`. If its branch does not use it, that replaces all that follows.
    fn exclusion(&mut self, exclusion: &Exclusion, values: &ValueSet, kept: &mut Justified) -> Option<()> {
        let variable = exclusion.variable;
        let others = self.network.domain(variable).difference(values);
        self.network.restrict(variable, values);
        let inner = self.branch(&exclusion.plan, None)?;
        if self.settle(&Fact { variable, removed: others }).is_none() {
            kept.plan = inner.plan.into_iter().rev().collect();
            kept.steps = inner.steps.into_iter().rev().collect();
            return Some(());
        }
        let supposed = facts::lost(self.network.model(), variable, values)?;
        let derives = vec![Fact { variable, removed: values.clone() }];
        kept.steps.push(supposition(Branch { supposed, steps: inner.steps }, derives));
        kept.plan.push(Move::Exclude(Exclusion { variable, values: values.clone(), plan: inner.plan }));
        Some(())
    }
}

/// The step that derives the opposite of what a branch supposes. A branch of one leaf says so more simply by itself.
fn supposition(mut branch: Branch, derives: Vec<Fact>) -> Inference {
    if matches!(&branch.steps[..], [only] if only.is_leaf()) {
        let mut step = branch.steps.remove(0);
        step.because.retain(|fact| fact.variable != branch.supposed.variable);
        return Inference { derives, ..step };
    }
    Inference { rule: Rule::Suppose(branch), constraints: Vec::new(), because: Vec::new(), derives }
}
