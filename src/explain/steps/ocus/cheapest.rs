//! The cheapest unsatisfiable subset with exactly one denial, by implicit hitting sets.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::base::limits::{Stop, Stopped};
use crate::base::sat::Lit;
use crate::hitting_set::{CoreGuided, Element, Solved};
use crate::oracle::Oracle;
use crate::question::{BestStep, Grow, Settings};

pub struct Item {
    pub lit: Lit,
    pub cost: u64,
}

pub struct Cheapest<'a> {
    pub oracle: &'a mut Oracle,
    pub items: Vec<Item>,
    /// Sets of items that are satisfiable together, and so stay for every later literal and step.
    satisfiable: Vec<FixedBitSet>,
    best_step: BestStep,
    grow: Grow,
    stop: Stop,
}

/// One search. Its elements are its candidates: the reasons, and after them the denials.
struct Round {
    candidates: Vec<usize>,
    reasons: usize,
    /// What each known satisfiable subset leaves out.
    sets: Vec<FixedBitSet>,
    exact: CoreGuided,
}

impl Round {
    fn add(&mut self, satisfiable: &FixedBitSet) {
        let mut set = FixedBitSet::with_capacity(self.candidates.len());
        set.extend(self.candidates.iter().positions(|&item| !satisfiable.contains(item)));
        if !self.sets.iter().any(|known| known.is_subset(&set)) {
            self.exact.add_set(&set.ones().map(|element| element as Element).collect_vec());
            self.sets.push(set);
        }
    }

    /// Completes a set that has its denial, by the reasons that hit the most for their cost.
    fn complete(&self, mut chosen: Vec<usize>, items: &[Item]) -> Option<Vec<usize>> {
        let mut unhit =
            self.sets.iter().filter(|set| !chosen.iter().any(|&element| set.contains(element))).collect_vec();
        while !unhit.is_empty() {
            let mut hits = vec![0; self.reasons];
            unhit
                .iter()
                .flat_map(|set| set.ones().take_while(|&element| element < self.reasons))
                .for_each(|element| hits[element] += 1);
            let price = |element: &usize| (items[self.candidates[*element]].cost << 20) / hits[*element];
            let best = (0..self.reasons).filter(|&element| hits[element] > 0).min_by_key(price)?;
            unhit.retain(|set| !set.contains(best));
            chosen.push(best);
        }
        Some(chosen)
    }
}

impl<'a> Cheapest<'a> {
    pub fn new(oracle: &'a mut Oracle, items: Vec<Item>, settings: &Settings, stop: &Stop) -> Self {
        Self {
            oracle,
            items,
            satisfiable: Vec::new(),
            best_step: settings.best_step,
            grow: settings.grow,
            stop: stop.clone(),
        }
    }

    fn cost(&self, items: &[usize]) -> u64 {
        items.iter().map(|&item| self.items[item].cost).sum()
    }

    /// The reasons of a cheapest step, and its cost. All the reasons together refute each denial.
    pub fn best_step(&mut self, reasons: &[usize], denials: &[usize]) -> Result<(Vec<usize>, u64), Stopped> {
        let mut best = (reasons.to_vec(), u64::MAX);
        for group in denials.chunks(if self.best_step == BestStep::PerLiteral { 1 } else { denials.len().max(1) }) {
            if let Some(subset) = self.search(reasons, group, best.1)? {
                best = (subset.iter().copied().filter(|item| !group.contains(item)).collect(), self.cost(&subset));
            }
        }
        // A reason that costs nothing may have come along without being needed.
        let lits = |items: &[usize]| items.iter().map(|&item| self.items[item].lit).collect_vec();
        let (soft, any) = (lits(&best.0), self.oracle.any(lits(denials)));
        let core = self.oracle.minimal_core(&soft, &[any])?;
        Ok((core.map_or(best.0.clone(), |core| core.members.into_iter().map(|at| best.0[at]).collect()), best.1))
    }

    /// The cheapest unsatisfiable subset of the reasons and one of the denials, if it costs less than `limit`.
    fn search(&mut self, reasons: &[usize], denials: &[usize], mut limit: u64) -> Result<Option<Vec<usize>>, Stopped> {
        let candidates = [reasons, denials].concat();
        let mut round =
            Round { candidates, reasons: reasons.len(), sets: Vec::new(), exact: CoreGuided::new(&self.stop) };
        round.candidates.iter().for_each(|&item| _ = round.exact.add_element(self.items[item].cost, None));
        round.exact.add_exactly_one(&(reasons.len() as Element..round.candidates.len() as Element).collect_vec());
        let kept =
            |satisfiable: &&FixedBitSet| round.candidates.iter().filter(|&&item| satisfiable.contains(item)).count();
        let relevant =
            self.satisfiable.iter().filter(|satisfiable| denials.iter().any(|&denial| satisfiable.contains(denial)));
        relevant
            .sorted_by_cached_key(|satisfiable| std::cmp::Reverse(kept(satisfiable)))
            .for_each(|satisfiable| round.add(satisfiable));
        let mut best = None;
        loop {
            let mut chosen = match round.exact.solve(limit) {
                Solved::Optimal(elements) => elements.into_iter().map(|element| element as usize).collect_vec(),
                Solved::NoneCheaper => return Ok(best),
                Solved::Unfinished => return Err(Stopped),
            };
            // Exact hitting sets are dear, so cheap ones go on collecting sets for as long as they are satisfiable: first
            // this one extended, then greedy ones for its denial.
            let denial = chosen.iter().copied().filter(|&element| element >= round.reasons).collect_vec();
            for afresh in [false, true] {
                while let Some(next) = round.complete(if afresh { denial.clone() } else { chosen }, &self.items) {
                    chosen = next;
                    let subset = chosen.iter().map(|&element| round.candidates[element]).collect_vec();
                    let Some(satisfiable) = self.grown(&subset, &round)? else {
                        if self.cost(&subset) < limit {
                            (limit, best) = (self.cost(&subset), Some(subset));
                        }
                        break;
                    };
                    round.add(&satisfiable);
                    self.satisfiable.push(satisfiable);
                    if self.cost(&subset) >= limit {
                        break;
                    }
                }
                chosen = Vec::new();
            }
        }
    }

    fn solve(&mut self, items: &[usize]) -> Result<Option<FixedBitSet>, Stopped> {
        let satisfiable = self.oracle.solve(&items.iter().map(|&item| self.items[item].lit).collect_vec())?;
        let sat = self.oracle.sat();
        Ok(satisfiable.then(|| self.items.iter().positions(|item| sat.is_true(item.lit)).collect()))
    }

    /// A satisfiable superset, if the subset is satisfiable.
    fn grown(&mut self, subset: &[usize], round: &Round) -> Result<Option<FixedBitSet>, Stopped> {
        let Some(mut model) = self.solve(subset)? else { return Ok(None) };
        let reasons = round.candidates[..round.reasons]
            .iter()
            .copied()
            .sorted_by_key(|&item| self.items[item].cost)
            .collect_vec();
        match self.grow {
            Grow::None => model = subset.iter().copied().collect(),
            Grow::Model => {}
            Grow::Greedy => {
                let mut kept = subset.to_vec();
                for item in reasons {
                    kept.push(item);
                    if !model.contains(item) {
                        self.solve(&kept)?.map_or_else(|| _ = kept.pop(), |larger| model = larger);
                    }
                }
            }
            Grow::Maxsat => model = self.largest(subset, &reasons)?,
        }
        Ok(Some(model))
    }

    /// A model of `subset` and of as many reasons as can be: those outside a smallest hitting set of their cores.
    fn largest(&mut self, subset: &[usize], reasons: &[usize]) -> Result<FixedBitSet, Stopped> {
        let mut cores = CoreGuided::new(&self.stop);
        reasons.iter().for_each(|_| _ = cores.add_element(1, None));
        loop {
            let Solved::Optimal(dropped) = cores.solve(u64::MAX) else { return Err(Stopped) };
            let kept = (0..reasons.len() as Element).filter(|at| !dropped.contains(at)).collect_vec();
            if let Some(model) =
                self.solve(&subset.iter().copied().chain(kept.iter().map(|&at| reasons[at as usize])).collect_vec())?
            {
                return Ok(model);
            }
            let in_core = |&at: &Element| {
                !subset.contains(&reasons[at as usize])
                    && self.oracle.sat().failed(self.items[reasons[at as usize]].lit)
            };
            cores.add_set(&kept.into_iter().filter(in_core).collect_vec());
        }
    }
}
