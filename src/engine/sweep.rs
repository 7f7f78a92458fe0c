//! Revising the arcs of one bundle.

use super::clause::{self, Verdict};
use super::wide::{Buffers, Filtered};
use super::wiring::{Bundle, Kind};
use super::{ArcId, BundleId, Domains, Network};
use crate::base::bits;
use crate::model::{ValueSet, VarId};
use crate::question::Goal;

/// What a revise did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Unchanged,
    Pruned,
    /// It pruned, and the goal is reached.
    Goal,
}

/// Says whether to apply an arc that would prune. Its second argument tells whether the arc would reach the goal.
pub trait Admit: FnMut(ArcId, &dyn Fn() -> bool) -> bool {}

impl<F: FnMut(ArcId, &dyn Fn() -> bool) -> bool> Admit for F {}

impl Network {
    #[inline]
    pub(crate) fn apply(&mut self, arc: ArcId) -> Outcome {
        let mut outcome = Outcome::Unchanged;
        for bundle in self.wiring.bundles_of(arc) {
            outcome = outcome.max(self.sweep(bundle, |candidate, _| candidate == arc));
            if outcome == Outcome::Goal {
                break;
            }
        }
        outcome
    }

    /// Offers to `admit` each arc of the bundle that would prune, and applies those that it admits, up to the goal.
    #[inline(always)]
    pub(crate) fn sweep(&mut self, id: BundleId, mut admit: impl Admit) -> Outcome {
        let bundle = self.wiring.bundle(id);
        self.work += 1;
        let Kind::Binary(variable, arc) = bundle.kind else { return self.sweep_whole(bundle, admit) };
        let mut pruned = false;
        for (at, word) in arc.target.span().enumerate() {
            let supported = arc.supported(at, self.domains.words(), &self.wiring.arena);
            if supported != self.domains.words()[word] {
                let supported_in = |at| arc.supported(at, self.domains.words(), &self.wiring.arena);
                let left = |other| if other == at { supported } else { supported_in(other) };
                if !pruned && !admit(bundle.arc, &|| words_meet(self.goal, &self.domains, variable, left)) {
                    return Outcome::Unchanged;
                }
                pruned = true;
                self.domains.set_word(variable, word, supported);
            }
        }
        if pruned { self.after_pruning(variable) } else { Outcome::Unchanged }
    }

    fn sweep_whole(&mut self, bundle: Bundle, mut admit: impl Admit) -> Outcome {
        let (wiring, goal, start) = (&*self.wiring, self.goal, self.domains.checkpoint());
        let (arc_at, scope) = (|position| wiring.arc_at(bundle.arc, position), || wiring.scope(bundle.constraint));
        match bundle.kind {
            Kind::Binary(..) => unreachable!("a binary arc is swept on its own"),
            Kind::Clause(first, length) => {
                let literals = &wiring.literals[first as usize..][..length as usize];
                let (positions, keep) = match clause::verdict(literals, self.domains.words()) {
                    Verdict::Open => return Outcome::Unchanged,
                    Verdict::Unit(position) => (position..position + 1, u64::from(literals[position].satisfying)),
                    Verdict::False => (0..literals.len(), 0),
                };
                for position in positions {
                    let word = literals[position].word as usize;
                    if self.domains.words()[word] != keep
                        && admit(arc_at(position), &|| words_meet(goal, &self.domains, scope()[position], |_| keep))
                    {
                        self.domains.set_word(scope()[position], word, keep);
                        break;
                    }
                }
            }
            Kind::Unary(allowed) => {
                let (variable, allowed) = (scope()[0], &wiring.allowed[allowed as usize]);
                let domain = self.domains.get(variable);
                let left = || domain.intersection(allowed);
                if !domain.is_subset(allowed) && admit(arc_at(0), &|| set_meets(goal, variable, &left())) {
                    self.domains.set(variable, &left());
                }
            }
            Kind::Wide(number) => {
                let wide = &mut self.wide[number as usize];
                let Filtered { before, after, offsets, work } = wide.filter(self.domains.words(), &mut self.scratch);
                self.work += work;
                if bits::equal(before, after) {
                    return Outcome::Unchanged;
                }
                for (position, (&variable, ends)) in scope().iter().zip(offsets.windows(2)).enumerate() {
                    let left = &after[ends[0]..ends[1]];
                    if !bits::equal(&before[ends[0]..ends[1]], left)
                        && admit(arc_at(position), &|| words_meet(goal, &self.domains, variable, |at| left[at]))
                    {
                        self.domains.set_words(variable, left);
                        if bits::is_empty(left) {
                            break;
                        }
                    }
                }
            }
            Kind::Large(number) => {
                let Buffers { sets, general, .. } = &mut self.scratch.filters;
                sets.clear();
                sets.extend(scope().iter().map(|&variable| self.domains.get(variable)));
                if !self.large[number as usize].filter(sets, general) {
                    sets.fill(ValueSet::empty());
                }
                self.work += std::mem::take(&mut general.work);
                for (position, (&variable, left)) in scope().iter().zip(&*sets).enumerate() {
                    if *left != self.domains.get(variable)
                        && admit(arc_at(position), &|| set_meets(goal, variable, left))
                    {
                        self.domains.set(variable, left);
                        if left.is_empty() {
                            break;
                        }
                    }
                }
            }
        }
        let outcomes = self.domains.changed_since(start).map(|variable| self.after_pruning(variable));
        outcomes.max().unwrap_or(Outcome::Unchanged)
    }

    #[inline]
    fn after_pruning(&self, variable: VarId) -> Outcome {
        if self.meets_goal(variable) { Outcome::Goal } else { Outcome::Pruned }
    }
}

/// Whether the goal would be met if a small domain had these words.
#[inline]
fn words_meet(goal: Goal, domains: &Domains, variable: VarId, word: impl Fn(usize) -> u64) -> bool {
    match goal {
        Goal::WhyNot(asked, value) if asked == variable => {
            let bit = domains.universe(variable).and_then(|universe| universe.bit(value));
            bit.is_none_or(|bit| word(bit / 64) >> (bit % 64) & 1 == 0)
        }
        _ => (0..domains.slot(variable).words as usize).all(|at| word(at) == 0),
    }
}

fn set_meets(goal: Goal, variable: VarId, domain: &ValueSet) -> bool {
    domain.is_empty() || matches!(goal, Goal::WhyNot(asked, value) if asked == variable && !domain.contains(value))
}
