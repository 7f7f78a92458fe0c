//! Turns a bare sequence of arcs into steps that say what they remove and why.
//!
//! **Idea.** Replay the arcs to see what each removes. Then walk back from the goal: a step is asked only for the
//! values that later steps *need* gone, and its reason is what must stay removed for those to lack support. The reason
//! is found by giving values back for as long as the step still works, and is in turn needed of the steps before.
//!
//! **Invariant.** On the way back, the domains are those before the step at hand, and `needed` holds every removal that
//! the goal or a later step relies on.

use itertools::Itertools;
use smallvec::SmallVec;

use super::givens::Givens;
use crate::answer::{Conclusion, Fact, Given, Step};
use crate::engine::{ArcId, Checkpoint, Network, Outcome};
use crate::model::{ConstraintId, ValueSet, VarId};
use crate::question::Goal;

/// A range of at most this many values is tried value by value; a longer one only from its ends.
const SHORT_RANGE: u64 = 32;

pub struct Justified {
    pub givens: Vec<Given>,
    pub steps: Vec<Step>,
    pub conclusion: Conclusion,
}

/// How the current domains meet the goal, looking for an empty one among `variables`.
pub fn conclusion(network: &Network, variables: impl IntoIterator<Item = VarId>) -> Option<Conclusion> {
    match network.goal {
        Goal::WhyNot(variable, value) if !network.domains.contains(variable, value) => Some(Conclusion::Removed),
        _ => variables.into_iter().find(|&variable| network.domains.is_empty(variable)).map(Conclusion::WipeOut),
    }
}

/// The network holds the domains after the givens, before and after. `None` if the arcs do not reach the goal.
pub fn justify(network: &mut Network, givens: &Givens, mut arcs: Vec<ArcId>) -> Option<Justified> {
    let model = network.model().clone();
    loop {
        let (mut steps, taken) = replay(network, &arcs);
        let conclusion = conclusion(network, model.variables())?;
        let mut needed = vec![ValueSet::empty(); model.variables().len()];
        match (conclusion, network.goal) {
            (Conclusion::WipeOut(variable), _) => needed[variable.index()] = model[variable].domain().clone(),
            (_, Goal::WhyNot(variable, value)) => needed[variable.index()] = ValueSet::single(value),
            _ => {}
        }
        find_reasons(network, &mut steps, &taken, &mut needed);

        let is_needed = |step: &Step| !step.needed.is_empty();
        if steps.iter().all(is_needed) {
            return Some(Justified { givens: givens.covering(&needed), steps, conclusion });
        }
        // Without the idle steps the others may remove other values, so all is done again.
        arcs = steps.iter().zip(taken).filter(|(step, _)| is_needed(step)).map(|(_, taken)| taken.arc).collect();
    }
}

/// The means to take a step again.
struct Taken {
    arc: ArcId,
    before: Checkpoint,
}

/// Applies the arcs up to the goal, and returns a step, as yet without a reason, for each that prunes.
fn replay(network: &mut Network, arcs: &[ArcId]) -> (Vec<Step>, Vec<Taken>) {
    let (mut steps, mut taken) = (Vec::with_capacity(arcs.len()), Vec::with_capacity(arcs.len()));
    for &arc in arcs {
        let variable = network.wiring.targets(arc)[0];
        let constraint = network.wiring.constraint(arc);
        let before = network.checkpoint();
        let domain = network.domain(variable);
        let outcome = network.apply(arc);
        if outcome != Outcome::Unchanged {
            let remaining = network.domain(variable);
            let removed = domain.difference(&remaining);
            let step =
                Step { variable, constraint, removed, needed: ValueSet::empty(), remaining, because: Vec::new() };
            steps.push(step);
            taken.push(Taken { arc, before });
        }
        if outcome == Outcome::Goal {
            break;
        }
    }
    (steps, taken)
}

/// Undoes the steps, last first. Each gets a reason for the `needed` values that it removes, which is then needed too.
fn find_reasons(network: &mut Network, steps: &mut [Step], taken: &[Taken], needed: &mut [ValueSet]) {
    for (step, Taken { arc, before }) in steps.iter_mut().zip(taken).rev() {
        network.undo(*before);
        step.needed = needed[step.variable.index()].intersection(&step.removed);
        if step.needed.is_empty() {
            continue;
        }
        step.because = because(network, *arc, &step.needed, needed);
        for fact in &step.because {
            needed[fact.variable.index()] = needed[fact.variable.index()].union(&fact.removed);
        }
    }
}

/// An irredundant part of the removals so far under which `arc` still removes `wanted`. Removals are given back one
/// variable at a time, first those of which nothing is `needed` yet.
fn because(network: &mut Network, arc: ArcId, wanted: &ValueSet, needed: &[ValueSet]) -> Vec<Fact> {
    let wiring = network.wiring.clone();
    let start = network.checkpoint();
    let constraint = wiring.constraint(arc);
    let target = wiring.targets(arc)[0];
    let scope = wiring.scope(constraint);
    let exact = network.is_exact(constraint);
    if exact {
        network.domains.set(target, wanted);
    }
    let others = (0..scope.len()).filter(|&position| !exact || scope[position] != target);
    let mut facts = SmallVec::<[_; 4]>::new();
    for position in others.sorted_by_key(|&position| !needed[scope[position].index()].is_empty()) {
        let variable = scope[position];
        let declared = wiring.model[scope[position]].domain();
        if network.domain(variable) != *declared {
            if exact {
                give_back_unsupporting(network, constraint, position);
            } else {
                give_back_by_trial(network, variable, |network| {
                    network.apply(arc);
                    !network.domain(target).intersects(wanted)
                });
            }
            let removed = declared.difference(&network.domain(variable));
            if !removed.is_empty() {
                facts.push((position, Fact { variable, removed }));
            }
        }
    }
    network.undo(start);
    facts.sort_unstable_by_key(|&(position, _)| position);
    // A list that grows starts with room for four, which a million steps cannot spare.
    let mut because = Vec::with_capacity(facts.len());
    because.extend(facts.into_iter().map(|(_, fact)| fact));
    because
}

/// With the target cut down to the wanted values, an exact revise finds at once the values that would support one.
fn give_back_unsupporting(network: &mut Network, constraint: ConstraintId, position: usize) {
    let variable = network.wiring.scope(constraint)[position];
    let declared = network.model()[variable].domain().clone();
    network.domains.set(variable, &declared);
    network.apply(network.wiring.arc_of(constraint, position));
    network.domains.set(variable, &declared.difference(&network.domain(variable)));
}

/// Gives back to a domain the values with which `holds` stays true. What `holds` does to the domains is undone.
///
/// Once it is overdue it gives back no more, which makes a reason longer but never wrong.
pub fn give_back_by_trial(network: &mut Network, variable: VarId, mut holds: impl FnMut(&mut Network) -> bool) {
    let lost = network.model()[variable].domain().difference(&network.domain(variable));
    let mut give_back = |values: ValueSet| {
        if network.stop.is_overdue() {
            return false;
        }
        let start = network.checkpoint();
        network.domains.set(variable, &network.domain(variable).union(&values));
        let widened = network.checkpoint();
        let held = holds(network);
        network.undo(if held { widened } else { start });
        held
    };
    if give_back(lost.clone()) {
        return;
    }
    for &(low, high) in lost.ranges() {
        if give_back(ValueSet::range(low, high)) {
            continue;
        }
        if high.abs_diff(low) < SHORT_RANGE {
            for value in low..=high {
                give_back(ValueSet::single(value));
            }
            continue;
        }
        // From each end, bisect for the longest stretch that can be given back.
        for (end, mut bad) in [(low, high), (high, low)] {
            let mut good = give_back(ValueSet::single(end)).then_some(end);
            while let Some(reach) = good.filter(|reach| reach.abs_diff(bad) > 1) {
                let middle = reach.midpoint(bad);
                if give_back(ValueSet::range(end.min(middle), end.max(middle))) {
                    good = Some(middle)
                } else {
                    bad = middle
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, Instant};

    use super::*;
    use crate::base::limits::Stop;
    use crate::model::Model;

    #[test]
    fn no_value_is_tried_long_after_the_deadline() {
        let mut model = Model::new();
        let x = model.variable("x", 0..=9).unwrap();
        for (deadline, expected) in [(None, 10), (Some(Instant::now() - Duration::from_secs(1)), 1)] {
            let mut network = Network::new(&model);
            network.stop = Stop::default().or_at(deadline);
            network.restrict(x, &ValueSet::single(3));
            give_back_by_trial(&mut network, x, |_| true);
            assert_eq!(network.domain(x).len(), expected);
        }
    }
}
