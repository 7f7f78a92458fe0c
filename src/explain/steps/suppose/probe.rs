//! The choice of what to suppose, by trying each supposition out.
//!
//! A *probe* supposes a value, or a part of a long range, and propagates. One that fails is a short argument by itself,
//! so the best of those is taken. If none fails, the variable whose probes narrow the domains most is split, as a
//! look-ahead solver would (Heule and van Maaren, Handbook of Satisfiability, 2009).

use fastrand::Rng;
use itertools::Itertools;

use super::plan::{Exclusion, Move};
use super::propagator::{Propagated, Propagator};
use crate::base::limits::Stopped;
use crate::engine::Checkpoint;
use crate::model::{INFINITY, ValueSet, VarId};

/// A domain of at most so many values is probed value by value; a larger one by halves and ends.
const FEW_VALUES: u64 = 10;
/// The shortest failures whose consequences are looked at.
const SHORTLIST: usize = 12;
/// The work after which a survey makes do with the probes so far.
const SURVEY_WORK: u64 = 300_000;
/// How much a bit less of search space is taken to shrink a tree, as a power of 2.
const SHRINK_PER_BIT: f64 = 0.25;

/// What one attempt looks for. Attempts differ in it, since no one rule is best on every model.
#[derive(Clone, Copy)]
pub struct Taste {
    /// From 0, for the supposition that fails soonest, to 1, for the one that narrows the domains most for each step.
    pub foresight: f64,
    /// The most by which chance multiplies a score.
    pub noise: f64,
}

/// What to do where propagation stalls.
pub enum Choice {
    /// Use a probe that fails.
    Exclude(Exclusion),
    /// Refute these parts of a domain in turn.
    Split(VarId, Vec<ValueSet>),
    /// Every variable has its value.
    Settled,
}

enum Probe {
    Fails(Exclusion),
    /// By how many bits the search space shrinks.
    Narrows(f64),
}

pub struct Survey<'a> {
    propagator: &'a mut Propagator,
    rng: &'a mut Rng,
    taste: Taste,
    /// The base-2 logarithm of the size of each domain.
    bits: Vec<f64>,
}

impl<'a> Survey<'a> {
    pub fn new(propagator: &'a mut Propagator, rng: &'a mut Rng, taste: Taste) -> Self {
        let network = &mut propagator.network;
        let bits =
            network.model().variables().map(|variable| (network.domains.len(variable) as f64).log2()).collect_vec();
        network.work += bits.len() as u64;
        Self { propagator, rng, taste, bits }
    }

    pub fn choose(mut self) -> Result<Choice, Stopped> {
        let wiring = self.propagator.network.wiring.clone();
        let is_open = |variable: &VarId| self.bits[variable.index()] > 0.0 && !wiring.incident(*variable).is_empty();
        let mut open = wiring.model.variables().filter(is_open).collect_vec();
        self.rng.shuffle(&mut open);

        let end = self.propagator.network.work + SURVEY_WORK;
        let mut failures = Vec::new();
        let mut split = (f64::INFINITY, Choice::Settled);
        for variable in open {
            let domain = self.propagator.network.domain(variable);
            let parts = parts(&domain);
            let mut tree_size = 0.0;
            for part in &parts {
                match self.probe(variable, part)? {
                    Probe::Fails(exclusion) => failures.push(exclusion),
                    Probe::Narrows(bits) => tree_size += (-SHRINK_PER_BIT * bits).exp2(),
                }
            }
            if domain.len() > FEW_VALUES {
                failures.extend(self.shave(variable, &domain)?);
            }
            tree_size *= self.chance();
            if tree_size < split.0 {
                split = (tree_size, Choice::Split(variable, parts));
            }
            if self.propagator.network.work > end {
                break;
            }
        }
        Ok(self.best_of(failures)?.map_or(split.1, Choice::Exclude))
    }

    fn chance(&mut self) -> f64 {
        self.taste.noise.powf(self.rng.f64())
    }

    fn probe(&mut self, variable: VarId, values: &ValueSet) -> Result<Probe, Stopped> {
        let start = self.propagator.network.checkpoint();
        self.propagator.network.work += 10;
        let probe = self.propagator.propagate_from(variable, values).map(|ending| match ending {
            Propagated::Goal => {
                let plan = self.propagator.cone().into_iter().map(Move::Apply).collect();
                Probe::Fails(Exclusion { variable, values: values.clone(), plan })
            }
            _ => Probe::Narrows(self.bits_lost_since(start)),
        });
        self.propagator.network.undo(start);
        probe
    }

    fn bits_lost_since(&self, start: Checkpoint) -> f64 {
        let domains = &self.propagator.network.domains;
        let changed = domains.changed_since(start).sorted_unstable().dedup();
        changed.map(|variable| self.bits[variable.index()] - (domains.len(variable) as f64).log2()).sum()
    }

    /// For each end of a long domain, the longest stretch from there that fails, by bisection.
    fn shave(&mut self, variable: VarId, domain: &ValueSet) -> Result<Vec<Exclusion>, Stopped> {
        let (low, high) = domain.bounds().unwrap_or_default();
        let mut found = Vec::new();
        for (end, far) in [(low, high), (high, low)].into_iter().filter(|(end, _)| end.abs() < INFINITY) {
            let mut longest = None;
            let (mut fails_to, mut holds_to, mut reach) = (end, far, end);
            loop {
                let stretch = domain.intersection(&ValueSet::range(end.min(reach), end.max(reach)));
                match self.probe(variable, &stretch)? {
                    Probe::Fails(exclusion) => {
                        longest = Some(exclusion);
                        fails_to = reach;
                    }
                    Probe::Narrows(_) => holds_to = reach,
                }
                if fails_to.abs_diff(holds_to) <= 1 {
                    break;
                }
                reach = fails_to.midpoint(holds_to);
            }
            found.extend(longest);
        }
        Ok(found)
    }

    /// The failure that finishes the argument in the fewest steps, or else the one that is best to this taste.
    fn best_of(&mut self, mut failures: Vec<Exclusion>) -> Result<Option<Exclusion>, Stopped> {
        failures.sort_by_key(|failure| failure.plan.len());
        let longer = failures.split_off(failures.len().min(SHORTLIST));
        let looked_at = failures.len();
        failures.extend(self.rng.choose_multiple(longer, 2 * SHORTLIST));

        let mut scored = Vec::new();
        for (at, failure) in failures.into_iter().enumerate() {
            let steps = failure.plan.len() as f64;
            let rest = self.propagator.network.domain(failure.variable).difference(&failure.values);
            let (goes_on, cost) = match self.probe(failure.variable, &rest)? {
                Probe::Fails(other) => (false, steps + other.plan.len() as f64),
                Probe::Narrows(_) if at >= looked_at && self.taste.foresight == 0.0 => continue,
                Probe::Narrows(bits) => (true, steps / bits.max(1e-9).powf(self.taste.foresight)),
            };
            scored.push((goes_on, cost * self.chance(), failure));
        }
        let best = scored.into_iter().min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        Ok(best.map(|(_, _, failure)| failure))
    }
}

/// The values of a small domain, or the halves of a large one.
fn parts(domain: &ValueSet) -> Vec<ValueSet> {
    if domain.len() <= FEW_VALUES {
        return domain.iter().map(ValueSet::single).collect();
    }
    // An unbounded domain is cut near its small values, which are the ones that a model is about.
    let middle = match domain.bounds().unwrap_or_default() {
        (low, high) if low == -INFINITY && high == INFINITY => 0,
        (low, INFINITY) => low.saturating_add(low.abs() + 1).min(INFINITY - 1),
        (low, high) if low == -INFINITY => high.saturating_sub(high.abs() + 1).max(1 - INFINITY),
        (low, high) => low.midpoint(high).min(high - 1),
    };
    let lower = ValueSet::range(-INFINITY, middle);
    [domain.intersection(&lower), domain.difference(&lower)].into_iter().filter(|part| !part.is_empty()).collect()
}
