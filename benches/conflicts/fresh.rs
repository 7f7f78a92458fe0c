//! New assumptions for a network, made as a person at a configurator would: random choices among the values still
//! available, until propagation fails or a last choice takes a value that it has ruled out.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use wipeout::{ConstraintId, Model, Network, ValueSet, VarId};

/// One choice in so many takes a value that is ruled out.
const MISTAKE_ODDS: u32 = 12;
/// A conflict that shows within so many rounds of simultaneous revises is too plain to keep. The second number
/// is for networks that have no other conflicts.
const PLAIN_ROUNDS: [usize; 2] = [2, 1];
const ATTEMPTS: usize = 2000;

pub struct Generator<'a> {
    model: &'a Model,
    network: Network,
    incident: Vec<Vec<ConstraintId>>,
}

impl<'a> Generator<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (mut network, mut incident) = (Network::new(model), vec![Vec::new(); model.variables().len()]);
        for constraint in model.constraints() {
            match *model[constraint].scope() {
                [given] => _ = network.revise(given, constraint),
                ref scope => scope.iter().for_each(|variable| incident[variable.index()].push(constraint)),
            }
        }
        Self { model, network, incident }
    }

    /// Assumptions that make the network arc inconsistent, such as `x=1 y=2`.
    pub fn assumptions(&mut self, rng: &mut Rng) -> Option<String> {
        for rounds in PLAIN_ROUNDS.into_iter().flat_map(|rounds| [rounds; ATTEMPTS]) {
            let start = self.network.checkpoint();
            let choices = self.choose(rng);
            self.network.undo(start);
            let is_plain = self.is_plain(&choices, rounds);
            self.network.undo(start);
            if !choices.is_empty() && !is_plain {
                let text = |&(variable, value): &(VarId, i64)| {
                    format!("{}={}", self.model[variable].name(), self.model[variable].value_text(value))
                };
                return Some(choices.iter().map(text).join(" "));
            }
        }
        None
    }

    /// Choices that end in a conflict, or none.
    fn choose(&mut self, rng: &mut Rng) -> Vec<(VarId, i64)> {
        let given = self.domains();
        let (mut choices, mut changed) = (Vec::new(), self.model.constraints().collect());
        while self.propagate(changed) {
            let domains = self.domains();
            let is_mistake = rng.u32(..MISTAKE_ODDS) == 0 || domains.iter().all(|domain| domain.len() == 1);
            let candidates = self.model.variables().filter_map(|variable| {
                let (given, left) = (&given[variable.index()], &domains[variable.index()]);
                let values = if is_mistake { given.difference(left) } else { left.clone() };
                let is_new = choices.iter().all(|&(chosen, _)| chosen != variable);
                (is_new && values.len() > u64::from(!is_mistake)).then_some((variable, values))
            });
            let Some((variable, values)) = rng.choice(candidates.collect_vec()) else { return Vec::new() };
            let value = rng.choice(values.iter().collect_vec()).expect("a candidate has values");
            choices.push((variable, value));
            if is_mistake {
                break;
            }
            self.network.restrict(variable, &ValueSet::single(value));
            changed = self.incident[variable.index()].iter().copied().collect();
        }
        choices
    }

    /// False if a domain is wiped out.
    fn propagate(&mut self, mut pending: BTreeSet<ConstraintId>) -> bool {
        while let Some(constraint) = pending.pop_first() {
            for &variable in self.model[constraint].scope() {
                if self.network.revise(variable, constraint) {
                    if self.network.domain(variable).is_empty() {
                        return false;
                    }
                    pending.extend(&self.incident[variable.index()]);
                }
            }
        }
        true
    }

    fn is_plain(&mut self, choices: &[(VarId, i64)], rounds: usize) -> bool {
        choices.iter().for_each(|&(variable, value)| self.network.restrict(variable, &ValueSet::single(value)));
        for _ in 0..rounds {
            let (start, mut next) = (self.network.checkpoint(), self.domains());
            for constraint in self.model.constraints() {
                for &variable in self.model[constraint].scope() {
                    if self.network.revise(variable, constraint) {
                        next[variable.index()] = next[variable.index()].intersection(&self.network.domain(variable));
                        self.network.undo(start);
                    }
                }
            }
            if next.iter().any(ValueSet::is_empty) {
                return true;
            }
            self.model.variables().zip(&next).for_each(|(variable, domain)| self.network.restrict(variable, domain));
        }
        false
    }

    fn domains(&self) -> Vec<ValueSet> {
        self.model.variables().map(|variable| self.network.domain(variable)).collect()
    }
}
