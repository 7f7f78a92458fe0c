//! Smallest unsatisfiable subsets, by implicit hitting sets.

use crate::base::limits::Stopped;
use crate::base::sat::Lit;
use crate::hitting_set::{Branching, Element};
use crate::oracle::Oracle;

impl Oracle {
    /// The places of a smallest subset of `soft` that is unsatisfiable with `hard`, if one has at most `most` members
    /// (Ignatiev, Previti, Liffiton and Marques-Silva, CP 2015).
    #[cfg_attr(not(feature = "proof"), allow(dead_code, reason = "only proofs are minimised with it"))]
    pub fn smallest_core(&mut self, soft: &[Lit], hard: &[Lit], most: usize) -> Result<Option<Vec<usize>>, Stopped> {
        let (mut corrections, mut size) = (Branching::default(), 0);
        for _ in soft {
            corrections.add_element(1, None);
        }
        while size <= most {
            let Some(subset) = self.hitting_set(&mut corrections, size)? else {
                size += 1;
                continue;
            };
            match self.correction(soft, hard, &subset, |oracle, at| oracle.is_true(soft[at]))? {
                None => return Ok(Some(subset.into_iter().map(|element| element as usize).collect())),
                Some(correction) if correction.is_empty() => break,
                Some(correction) => corrections.add_set(&correction),
            }
        }
        Ok(None)
    }

    /// [`Branching::find`], paid for from the budget.
    pub fn hitting_set(&mut self, sets: &mut Branching, most: usize) -> Result<Option<Vec<Element>>, Stopped> {
        let (before, left) = (sets.work, self.budget.saturating_sub(self.work()));
        let found = sets.find(most as u64, left.saturating_mul(10), self.stop());
        self.sat().charge((sets.work - before) / 10);
        found
    }
}
