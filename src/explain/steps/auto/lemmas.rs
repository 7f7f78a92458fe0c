//! Lemmas: what a few constraints imply together where propagation stalls.

use itertools::Itertools;

use crate::answer::{Deduction, Fact};
use crate::base::sat::Lit;
use crate::engine::{Agenda, Grain, Network};
use crate::explain::Parts;
use crate::explain::steps::MAX_ATOMS;
use crate::explain::steps::{Halt, Task, facts};
use crate::hitting_set::{Branching, Element};
use crate::model::{ConstraintId, ValueSet, VarId};
use crate::oracle::Oracle;
use crate::question::Goal;

/// Up to this size, going straight to the exhaustive search is quicker than shrinking cores in the hope of a small one.
const SMALL_STEP: usize = 3;

/// Whether steps of some size reach the goal.
pub enum Closure {
    Reached,
    Stalled,
}

/// A value to rule out; `None` asks for a contradiction.
type Target = Option<(VarId, i64)>;

/// An assignment, and the constraints that it may break. Whatever rules out one of its values uses one of them.
struct Witness {
    values: Vec<i64>,
    broken: Vec<Element>,
}

pub struct Lemmas<'a> {
    task: &'a Task<'a>,
    network: Network,
    oracle: &'a mut Oracle,
    found: Vec<Deduction>,
    witnesses: Vec<Witness>,
    /// Where the last search for a lemma left off among the targets, so that the next does not fail on the same ones.
    turn: usize,
    /// Whether every stall so far was shown for every value, which large domains do not allow.
    pub exhaustive: bool,
}

impl<'a> Lemmas<'a> {
    pub fn new(task: &'a Task<'a>, parts: &'a mut Parts) -> Self {
        let mut network = parts.network(Grain::Constraint).clone();
        task.prepare(&mut network);
        let oracle = task.oracle(parts);
        Self { task, network, oracle, found: Vec::new(), witnesses: Vec::new(), turn: 0, exhaustive: true }
    }

    /// Gives the oracle so much work from now.
    pub fn allow(&mut self, work: u64) {
        self.oracle.allow(work);
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    pub fn of_size(&self, size: usize) -> Vec<&Deduction> {
        self.found.iter().filter(|lemma| lemma.constraints.len() <= size).collect()
    }

    pub fn all_exact(&self) -> bool {
        self.network.wiring.filtered.is_empty()
    }

    /// One step that reaches the goal with a minimal set of constraints, or else a solution.
    pub fn whole(&mut self) -> Result<Result<Deduction, Vec<i64>>, Halt> {
        let (task, target) = (self.task, self.goal_target());
        let (soft, hard) = (self.oracle.selectors(task.model.constraints())?, self.supposing(&task.start, target));
        let Some(core) = self.oracle.minimal_core(&soft, &hard)? else {
            return Ok(Err(self.oracle.solution(&task.start)));
        };
        // The step itself is worth any wait.
        self.oracle.budget = u64::MAX;
        let derives = target.map(|(variable, value)| Fact { variable, removed: ValueSet::single(value) });
        let step = self.oracle.deduction(&ids(core.members), &task.start, derives.into_iter().collect())?;
        self.found.push(step.clone());
        Ok(Ok(step))
    }

    fn goal_target(&self) -> Target {
        if let Goal::WhyNot(variable, value) = self.task.goal { Some((variable, value)) } else { None }
    }

    fn supposing(&mut self, domains: &[ValueSet], target: Target) -> Vec<Lit> {
        let mut lits = self.oracle.confine(domains, self.task.model.variables());
        lits.extend(target.map(|(variable, value)| self.oracle.within(variable, &ValueSet::single(value))));
        lits
    }

    /// Adds lemmas of at most `size` constraints until, with propagation, they reach the goal or there are no more.
    pub fn close(&mut self, size: usize) -> Result<Closure, Halt> {
        let start = self.network.checkpoint();
        let closure = self.close_from_here(size);
        self.network.undo(start);
        closure
    }

    fn close_from_here(&mut self, size: usize) -> Result<Closure, Halt> {
        let (mut agenda, variables) = (Agenda::new(&self.network), self.task.model.variables());
        self.network.wiring.bundles().for_each(|bundle| agenda.push(bundle));
        let root = self.network.checkpoint();
        loop {
            // Bounds that creep get no further than the budget; the oracle may see through them.
            let mut allowance = self.oracle.budget.saturating_sub(self.oracle.sat().work()).min(1 << 24) / 16;
            let admit = |_, _: &dyn Fn() -> bool| {
                allowance = allowance.saturating_sub(1);
                allowance > 0
            };
            if self.network.propagate(&mut agenda, |_| true, admit)? {
                return Ok(Closure::Reached);
            }
            self.network.domains.compact(root);
            let domains = variables.clone().map(|variable| self.network.domain(variable)).collect_vec();
            let touches = |fact: &Fact| fact.removed.intersects(&domains[fact.variable.index()]);
            let applies = |lemma: &Deduction| {
                lemma.constraints.len() <= size
                    && !lemma.because.iter().any(touches)
                    && (lemma.derives.is_empty() || lemma.derives.iter().any(touches))
            };
            if !self.found.iter().any(applies) && !self.learn(&domains, size)? {
                return if allowance == 0 { Err(Halt::Stopped) } else { Ok(Closure::Stalled) };
            }
            let before = self.network.checkpoint();
            for lemma in self.found.iter().filter(|lemma| applies(lemma)) {
                lemma.derives.iter().for_each(|fact| self.network.restrict(fact.variable, &fact.removed.complement()));
                if lemma.derives.is_empty() || lemma.derives.iter().any(|fact| self.network.meets_goal(fact.variable)) {
                    return Ok(Closure::Reached);
                }
            }
            agenda.wake(&self.network, before, |_| true);
            if allowance == 0 {
                self.network.wiring.bundles().for_each(|bundle| agenda.push(bundle));
            }
        }
    }

    /// Finds a lemma that removes something from `domains`, and says whether there was one.
    fn learn(&mut self, domains: &[ValueSet], size: usize) -> Result<bool, Halt> {
        let mut learnt = false;
        for constraint in self.network.wiring.filtered.clone() {
            learnt |= self.conclude(&[constraint], domains)?;
        }
        let large = |variable: &VarId| domains[variable.index()].len() > MAX_ATOMS;
        self.exhaustive &= !self.task.model.variables().any(|variable| large(&variable));
        if learnt || size == 1 {
            return Ok(learnt);
        }
        let open = self.task.model.variables().filter(|variable| domains[variable.index()].len() > 1);
        let values = open.sorted_by_key(|variable| domains[variable.index()].len()).flat_map(|variable| {
            let domain = &domains[variable.index()];
            let ends = domain.bounds().into_iter().flat_map(<[i64; 2]>::from).filter(|end| end.abs() < crate::INFINITY);
            (if large(&variable) { ends.collect_vec() } else { domain.iter().collect_vec() })
                .into_iter()
                .map(move |value| Some((variable, value)))
        });
        let targets = [None].into_iter().chain(values).collect_vec();
        for exhaustive in [false, true].into_iter().skip(usize::from(size <= SMALL_STEP)) {
            for _ in 0..targets.len() {
                if self.try_target(targets[self.turn % targets.len()], domains, size, exhaustive)? {
                    return Ok(true);
                }
                self.turn += 1;
            }
        }
        Ok(false)
    }

    fn try_target(
        &mut self,
        target: Target,
        domains: &[ValueSet],
        size: usize,
        exhaustive: bool,
    ) -> Result<bool, Halt> {
        let (soft, hard) = (self.oracle.selectors(self.task.model.constraints())?, self.supposing(domains, target));
        let core = if exhaustive {
            self.small_core(&soft, &hard, target, domains, size)?
        } else {
            self.oracle.minimal_core(&soft, &hard)?.map(|core| core.members)
        };
        core.filter(|core| core.len() <= size).map_or(Ok(false), |core| self.conclude(&ids(core), domains))
    }

    /// At most `size` constraints that rule out the target, if there are any. Witnesses serve every later target too.
    fn small_core(
        &mut self,
        soft: &[Lit],
        hard: &[Lit],
        target: Target,
        domains: &[ValueSet],
        size: usize,
    ) -> Result<Option<Vec<usize>>, Halt> {
        let model = &self.task.model;
        let mut sets = Branching::default();
        soft.iter().for_each(|_| sets.add_element(1, None));
        let has_target =
            |witness: &&Witness| target.is_none_or(|(variable, value)| witness.values[variable.index()] == value);
        let fits =
            |witness: &&Witness| witness.values.iter().zip(domains).all(|(&value, domain)| domain.contains(value));
        self.witnesses.iter().filter(has_target).filter(fits).for_each(|witness| sets.add_set(&witness.broken));
        self.oracle.sat().charge(self.witnesses.len() as u64);
        while let Some(subset) = self.oracle.hitting_set(&mut sets, size)? {
            let holds = |oracle: &Oracle, at: usize| {
                model[ConstraintId(at as u32)].is_satisfied(|v| oracle.value(v).unwrap_or(0)) == Some(true)
            };
            let Some(broken) = self.oracle.correction(soft, hard, &subset, holds)? else {
                let lits = subset.iter().map(|&at| soft[at as usize]).collect_vec();
                return Ok(self
                    .oracle
                    .minimal_core(&lits, hard)?
                    .map(|core| core.members.into_iter().map(|at| subset[at] as usize).collect()));
            };
            let kept = (0..).zip(soft).filter(|(at, _)| !broken.contains(at)).map(|(_, &lit)| lit);
            sets.add_set(&broken);
            if self.oracle.solve(&kept.chain(hard.iter().copied()).collect_vec())? {
                self.witnesses.push(Witness { values: self.oracle.solution(domains), broken });
            }
        }
        Ok(None)
    }

    /// Records all that these constraints imply within `domains`, and says whether that is anything.
    fn conclude(&mut self, constraints: &[ConstraintId], domains: &[ValueSet]) -> Result<bool, Halt> {
        let derives = match self.oracle.consequences(constraints, domains)? {
            Some(facts) if facts.is_empty() => return Ok(false),
            facts => facts.unwrap_or_default(),
        };
        let lemma = self.oracle.deduction(constraints, domains, derives)?;
        if !self.found.contains(&lemma) {
            self.found.push(lemma);
        }
        Ok(true)
    }

    /// Learns a step that reaches the goal from as early as it can in a sequence.
    pub fn find_shortcuts(&mut self, steps: &[Deduction], size: usize) -> Result<(), Halt> {
        let (mut early, mut late) = (0, steps.len().saturating_sub(1));
        // The very start first, since nothing can beat it.
        let mut next = 0;
        while early < late {
            let mut domains = self.task.start.clone();
            steps[..next].iter().flat_map(|step| &step.derives).for_each(|fact| facts::remove(&mut domains, fact));
            let mut closes = size > 1 && self.try_target(self.goal_target(), &domains, size, true)?;
            for constraint in self.network.wiring.filtered.clone().into_iter().filter(|_| size == 1) {
                let (selector, hard) =
                    (self.oracle.selector(constraint)?, self.supposing(&domains, self.goal_target()));
                closes |= !self.oracle.solve(&[&hard[..], &[selector]].concat())?
                    && self.conclude(&[constraint], &domains)?;
            }
            (early, late) = if closes { (early, next) } else { (next + 1, late) };
            next = early.midpoint(late);
        }
        Ok(())
    }
}

fn ids(places: Vec<usize>) -> Vec<ConstraintId> {
    places.into_iter().map(|at| ConstraintId(at as u32)).collect()
}
