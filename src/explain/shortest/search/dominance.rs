//! Finds, among many states, those that may have no more values than a given one.

use itertools::Itertools;

use crate::base::bits;
use crate::engine::Digest;

/// The states in one block, as a bit set that fills a cache line.
type Members = [u64; 8];
const BLOCK: usize = 8 * size_of::<Members>();
const BITS: usize = 8 * size_of::<Digest>();

/// Digests stored on their side: one bit of a query rules out, in one operation, the states of a block that have it.
pub struct Dominance {
    /// For each block and each bit, the states that have it.
    blocks: Vec<Vec<Members>>,
    /// The bits that some state has.
    union: Digest,
    states: usize,
}

impl Dominance {
    pub fn new() -> Self {
        Self { blocks: Vec::new(), union: Digest::default(), states: 0 }
    }

    /// Adds a state. They are numbered from 0.
    pub fn push(&mut self, digest: &Digest) {
        if self.states.is_multiple_of(BLOCK) {
            self.blocks.push(vec![Members::default(); BITS]);
        }
        for bit in bits::ones(digest) {
            bits::insert(&mut self.blocks[self.states / BLOCK][bit], self.states % BLOCK);
        }
        bits::update(&mut self.union, digest, |union, digest| union | digest);
        self.states += 1;
    }

    /// Whether `accept` holds for a state whose digest is a subset of this one. Later blocks are tried first.
    pub fn any_subset(&self, digest: &Digest, mut accept: impl FnMut(usize) -> bool) -> bool {
        // Neighbouring values tend to go together, so distant ones rule out more.
        let scattered = (0..BITS).map(|at| at * 197 % BITS);
        let lacking =
            scattered.filter(|&bit| bits::contains(&self.union, bit) && !bits::contains(digest, bit)).collect_vec();
        self.blocks.iter().enumerate().rev().any(|(number, block)| {
            let mut members = Members::default();
            bits::insert_range(&mut members, 0, (self.states - number * BLOCK).min(BLOCK));
            let some_remain = lacking.iter().all(|&bit| {
                bits::update(&mut members, &block[bit], |members, having| members & !having);
                !bits::is_empty(&members)
            });
            some_remain && bits::ones(&members).any(|member| accept(number * BLOCK + member))
        })
    }

    /// About the time of a query, in binary revises.
    pub fn cost(&self) -> u64 {
        100 + 4 * self.blocks.len() as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::property::for_all;

    #[test]
    fn it_finds_the_subsets_that_a_scan_finds() {
        let mut found = 0;
        for_all(1, |rng| {
            let (mut index, mut digests) = (Dominance::new(), Vec::<Digest>::new());
            for _ in 0..3 * BLOCK {
                let digest: Digest = std::array::from_fn(|_| rng.u64(..2) << 63 | rng.u64(..4));
                let is_subset = |other: &Digest| other.iter().zip(digest).all(|(other, own)| other & !own == 0);
                let mut offered = Vec::new();
                assert!(!index.any_subset(&digest, |state| {
                    offered.push(state);
                    false
                }));
                offered.sort_unstable();
                assert_eq!(offered, digests.iter().positions(is_subset).collect_vec());
                found += offered.len();
                index.push(&digest);
                digests.push(digest);
            }
        });
        assert!(found > 500, "only {found} subsets");
    }
}
