//! Exact hitting sets by OLL on one incremental SAT solver (Morgado, Dodaro and Marques-Silva, CP 2014).
//!
//! A core stays a core when sets are added, so every call goes on from the bound that the last one reached.
//!
//! **Idea.** Assume that no *soft* literal is true. If that fails, a *core* of them has one that must be: its least
//! weight moves from each of them to the lower bound, and new softs charge it again for a second true one, a third, and
//! so on.
//!
//! **Invariant.** A hitting set costs the lower bound plus the weights of its true softs, those still to be made
//! included. So one that makes none true, when none is owed, is optimal.

use super::Element;
use super::totalizer::Totalizer;
use crate::base::limits::Stop;
use crate::base::sat::{Lit, Sat};

/// The conflicts allowed to each attempt to drop a literal from a core.
const SHRINK_CONFLICTS: u32 = 100;

#[derive(Debug, PartialEq, Eq)]
pub enum Solved {
    Optimal(Vec<Element>),
    /// No hitting set costs less than the limit.
    NoneCheaper,
    /// Out of time. Another call resumes.
    Unfinished,
}

/// A literal that costs `weight` if it is true.
struct Soft {
    lit: Lit,
    weight: u64,
    /// The totalizer and count that it is an output of, until the next output is made.
    counts: Option<(usize, usize)>,
    full_weight: u64,
}

pub struct CoreGuided {
    sat: Sat,
    elements: Vec<Lit>,
    softs: Vec<Soft>,
    totalizers: Vec<Totalizer>,
    /// Totalizer outputs that are owed. They wait until the other softs have no core left, which keeps cores small and
    /// disjoint (Berg and Järvisalo, CP 2017).
    owed: Vec<(usize, usize, u64)>,
    lower_bound: u64,
}

impl CoreGuided {
    pub fn new(stop: &Stop) -> Self {
        Self {
            sat: Sat::new(stop),
            elements: Vec::new(),
            softs: Vec::new(),
            totalizers: Vec::new(),
            owed: Vec::new(),
            lower_bound: 0,
        }
    }

    /// Adds an element that can be chosen only together with the one it `requires`.
    pub fn add_element(&mut self, cost: u64, requires: Option<Element>) -> Element {
        let lit = self.sat.fresh();
        self.sat.add([!lit].into_iter().chain([requires.map_or(lit, |required| self.elements[required as usize])]));
        self.elements.push(lit);
        self.softs.push(Soft { lit, weight: cost, counts: None, full_weight: cost });
        self.elements.len() as Element - 1
    }

    pub fn add_set(&mut self, set: &[Element]) {
        self.sat.add(set.iter().map(|&element| self.elements[element as usize]));
    }

    /// Rules out choosing all of these elements.
    pub fn forbid(&mut self, set: &[Element]) {
        self.sat.add(set.iter().map(|&element| !self.elements[element as usize]));
    }

    /// No hitting set costs less; `u64::MAX` if there is none.
    pub fn lower_bound(&self) -> u64 {
        self.lower_bound
    }

    /// Demands exactly one of these elements.
    pub fn add_exactly_one(&mut self, set: &[Element]) {
        self.add_set(set);
        let lits: Vec<Lit> = set.iter().map(|&element| self.elements[element as usize]).collect();
        let second = Totalizer::new(&lits).exceeds(1, &mut self.sat);
        if let Some(second) = second {
            self.sat.add([!second]);
        }
    }

    /// Looks for a cheapest hitting set, if one costs less than `limit`.
    pub fn solve(&mut self, limit: u64) -> Solved {
        // Dear softs go first, which keeps their weights from being split into many small ones.
        let mut least = self.softs.iter().map(|soft| soft.weight).max().unwrap_or(0) / 2;
        while self.lower_bound < limit {
            self.softs.retain(|soft| soft.weight > 0);
            match self.sat.solve(self.softs.iter().filter(|soft| soft.weight > least).map(|soft| !soft.lit), None) {
                None => return Solved::Unfinished,
                Some(false) => self.take_core(least),
                Some(true) if self.owed.is_empty() && self.softs.iter().any(|soft| soft.weight <= least) => least /= 4,
                Some(true) if self.owed.is_empty() => {
                    let chosen = (0..).zip(&self.elements).filter(|&(_, &lit)| self.sat.is_true(lit));
                    return Solved::Optimal(chosen.map(|(element, _)| element).collect());
                }
                Some(true) => self.make_owed_softs(),
            }
        }
        Solved::NoneCheaper
    }

    fn make_owed_softs(&mut self) {
        for (totalizer, count, weight) in std::mem::take(&mut self.owed) {
            if let Some(lit) = self.totalizers[totalizer].exceeds(count, &mut self.sat) {
                self.softs.push(Soft { lit, weight, counts: Some((totalizer, count)), full_weight: weight });
            }
        }
    }

    /// Raises the lower bound by the core of the last call, which assumed false the softs dearer than `least`.
    fn take_core(&mut self, least: u64) {
        let mut core: Vec<usize> = (0..self.softs.len())
            .filter(|&at| self.softs[at].weight > least && self.sat.failed(!self.softs[at].lit))
            .collect();
        core.sort_by_key(|&at| std::cmp::Reverse(self.softs[at].weight));
        let core = self.sat.shrink_core(core, |&at| !self.softs[at].lit, &[], Some(SHRINK_CONFLICTS)).members;
        let Some(weight) = core.iter().map(|&at| self.softs[at].weight).min() else {
            self.lower_bound = u64::MAX;
            return;
        };
        self.lower_bound += weight;
        let lits: Vec<Lit> = core.iter().map(|&at| self.softs[at].lit).collect();
        for &at in &core {
            let soft = &mut self.softs[at];
            soft.weight -= weight;
            if let Some((totalizer, count)) = soft.counts.take() {
                self.owed.push((totalizer, count + 1, soft.full_weight));
            }
        }
        self.sat.add(lits.iter().copied());
        self.owed.push((self.totalizers.len(), 1, weight));
        self.totalizers.push(Totalizer::new(&lits));
    }
}
