//! The subsets that are not explored yet, as in MARCO (Liffiton, Previti, Malik and Marques-Silva, Constraints 2016).
//!
//! A subset is explored if it contains a known conflict, or misses a known correction set. A *seed* is a maximal
//! subset that is neither. So a seed either holds a new conflict, or leaves out exactly a new repair.

use crate::base::limits::{Stop, Stopped};
use crate::base::sat::{Lit, Sat};

pub struct Seeds {
    sat: Sat,
    /// By place, once it is in a conflict or a correction set. All the others are in every seed.
    chosen: Vec<Option<Lit>>,
    conflicts: Vec<Vec<usize>>,
    /// By place, the conflicts that have it.
    memberships: Vec<Vec<usize>>,
}

impl Seeds {
    pub fn new(count: usize, stop: &Stop) -> Self {
        Self {
            sat: Sat::new(stop),
            chosen: vec![None; count],
            conflicts: Vec::new(),
            memberships: vec![Vec::new(); count],
        }
    }

    fn lits(&mut self, places: &[usize]) -> Vec<Lit> {
        places.iter().map(|&place| *self.chosen[place].get_or_insert_with(|| self.sat.fresh())).collect()
    }

    pub fn add_conflict(&mut self, places: &[usize]) {
        let lits = self.lits(places);
        self.sat.add(lits.into_iter().map(|lit| !lit));
        for &place in places {
            self.memberships[place].push(self.conflicts.len());
        }
        self.conflicts.push(places.to_vec());
    }

    pub fn add_correction(&mut self, places: &[usize]) {
        let lits = self.lits(places);
        self.sat.add(lits);
    }

    /// The places of a seed, in increasing order; `None` if all is explored.
    pub fn next(&mut self) -> Result<Option<Vec<usize>>, Stopped> {
        if !self.sat.solve([], None).ok_or(Stopped)? {
            return Ok(None);
        }
        let mut is_in: Vec<bool> = self.chosen.iter().map(|lit| lit.is_none_or(|lit| self.sat.is_true(lit))).collect();
        let left_out = |conflict: &Vec<usize>| conflict.iter().filter(|&&place| !is_in[place]).count();
        let mut missing: Vec<usize> = self.conflicts.iter().map(left_out).collect();
        for (is_in, conflicts) in is_in.iter_mut().zip(&self.memberships) {
            if !*is_in && conflicts.iter().all(|&conflict| missing[conflict] > 1) {
                *is_in = true;
                for &conflict in conflicts {
                    missing[conflict] -= 1;
                }
            }
        }
        Ok(Some((0..is_in.len()).filter(|&place| is_in[place]).collect()))
    }
}
