//! Turns a bare sequence of arcs into steps that say what they remove and why.

use itertools::Itertools;

use super::givens::Givens;
use crate::answer::{Conclusion, Fact, Given, Step};
use crate::engine::{ArcId, Network, Outcome};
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
        let (mut steps, mut before) = (Vec::with_capacity(arcs.len()), Vec::with_capacity(arcs.len()));
        for &arc in &arcs {
            let (variable, constraint) = (network.wiring.targets(arc)[0], network.wiring.constraint(arc));
            let (start, domain) = (network.checkpoint(), network.domain(variable));
            let outcome = network.apply(arc);
            if outcome != Outcome::Unchanged {
                let remaining = network.domain(variable);
                let (removed, needed) = (domain.difference(&remaining), ValueSet::empty());
                steps.push(Step { variable, constraint, removed, needed, remaining, because: Vec::new() });
                before.push((arc, start));
            }
            if outcome == Outcome::Goal {
                break;
            }
        }
        let conclusion = conclusion(network, model.variables())?;
        let mut needed = vec![ValueSet::empty(); model.variables().len()];
        match (conclusion, network.goal) {
            (Conclusion::WipeOut(variable), _) => needed[variable.index()] = model[variable].domain().clone(),
            (_, Goal::WhyNot(variable, value)) => needed[variable.index()] = ValueSet::single(value),
            _ => {}
        }
        for (step, &(arc, start)) in steps.iter_mut().zip(&before).rev() {
            network.undo(start);
            step.needed = needed[step.variable.index()].intersection(&step.removed);
            if !step.needed.is_empty() {
                step.because = because(network, arc, &step.needed, &needed);
                for fact in &step.because {
                    needed[fact.variable.index()] = needed[fact.variable.index()].union(&fact.removed);
                }
            }
        }
        if steps.iter().all(|step| !step.needed.is_empty()) {
            return Some(Justified { givens: givens.covering(&needed), steps, conclusion });
        }
        // Without the idle steps the others may remove other values, so all is done again.
        arcs = steps.iter().zip(before).filter(|(step, _)| !step.needed.is_empty()).map(|(_, (arc, _))| arc).collect();
    }
}

/// An irredundant part of the removals so far under which `arc` still removes `wanted`. Removals are given back one
/// variable at a time, first those of which nothing is `needed` yet.
fn because(network: &mut Network, arc: ArcId, wanted: &ValueSet, needed: &[ValueSet]) -> Vec<Fact> {
    let (wiring, start) = (network.wiring.clone(), network.checkpoint());
    let (constraint, target) = (wiring.constraint(arc), wiring.targets(arc)[0]);
    let (scope, exact) = (wiring.scope(constraint), network.is_exact(constraint));
    if exact {
        network.domains.set(target, wanted);
    }
    let others = (0..scope.len()).filter(|&position| !exact || scope[position] != target);
    let mut facts = Vec::new();
    for position in others.sorted_by_key(|&position| !needed[scope[position].index()].is_empty()) {
        let (variable, declared) = (scope[position], wiring.model[scope[position]].domain());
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
            facts.extend((!removed.is_empty()).then_some((position, Fact { variable, removed })));
        }
    }
    network.undo(start);
    facts.sort_unstable_by_key(|&(position, _)| position);
    facts.into_iter().map(|(_, fact)| fact).collect()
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
pub fn give_back_by_trial(network: &mut Network, variable: VarId, mut holds: impl FnMut(&mut Network) -> bool) {
    let lost = network.model()[variable].domain().difference(&network.domain(variable));
    let mut give_back = |values: ValueSet| {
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
            (low..=high).for_each(|value| _ = give_back(ValueSet::single(value)));
            continue;
        }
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
