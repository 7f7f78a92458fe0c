//! Compact tables (Demeulenaere et al., CP 2016), rebuilt at each revise: the search jumps between states too often
//! for an incremental table to pay.
//!
//! **Idea.** Each value has a *mask*: the set of tuples that match it. A tuple is *valid* if all its values are in
//! their domains, so the valid tuples are the intersection, over the positions, of the union of the domain's masks. A
//! value has a support if its mask meets them. In a table of conflicts, the valid tuples are counted instead.
//!
//! **Invariant.** Only the words of the valid set that are not zero are kept, so each position costs less than the one
//! before. A *residue* is only a hint and is checked before use, so it is never undone.

use std::sync::Arc;

use bitvec::prelude::*;

use super::tuples::Tuples;
use super::wide::Scope;
use crate::base::bits;

/// The most words that the masks of one table may take.
const MAX_WORDS: usize = 1 << 24;

#[derive(Debug)]
struct Masks {
    /// For each position and value, the set of tuples that match it.
    words: Vec<u64>,
    width: usize,
    tuples: usize,
    /// The number of the first mask of each position, and one past the end.
    first: Vec<usize>,
    /// Whether the tuples are the allowed ones, or the conflicts.
    supports: bool,
    wildcards: bool,
}

impl Masks {
    #[inline]
    fn get(&self, mask: usize) -> &[u64] {
        &self.words[mask * self.width..][..self.width]
    }
}

#[derive(Clone, Debug)]
pub struct Table {
    masks: Arc<Masks>,
    /// For each mask, the word in which a support was last found.
    residues: Vec<u32>,
}

/// The valid tuples: `words[i]` is word `places[i]` of the set, and no other word has any.
#[derive(Clone, Debug, Default)]
pub struct Scratch {
    places: Vec<u32>,
    words: Vec<u64>,
    union: Vec<u64>,
    dense: Vec<u64>,
}

impl Table {
    /// `None` if the masks would be too large.
    pub fn new(tuples: Tuples) -> Option<Self> {
        let tuples = if tuples.supports { tuples } else { tuples.distinct()? };
        let first = super::offsets(tuples.sizes.iter().copied());
        let count = tuples.iter().len();
        let values = first[tuples.sizes.len()];
        let width = bits::words_for(count);
        if values * width > MAX_WORDS {
            return None;
        }
        let mut words = vec![0; values * width];
        for (row, tuple) in tuples.iter().enumerate() {
            for position in 0..tuple.len() {
                for value in tuples.matching(tuple, position) {
                    let mask = &mut words[(first[position] + value) * width..];
                    mask.view_bits_mut::<Lsb0>().set(row, true);
                }
            }
        }
        let masks =
            Masks { words, width, tuples: count, first, supports: tuples.supports, wildcards: tuples.has_wildcards() };
        Some(Self { masks: Arc::new(masks), residues: vec![0; values] })
    }

    pub fn cost(&self) -> u64 {
        (self.residues.len() * self.masks.width.div_ceil(8) / 8) as u64
    }

    pub fn filter(&mut self, scope: &mut Scope<'_>, scratch: &mut Scratch) -> bool {
        self.find_valid(scope, scratch);
        if !self.masks.supports {
            return self.filter_conflicts(scope, scratch);
        }
        if scratch.places.is_empty() {
            return false;
        }
        scratch.dense.clear();
        scratch.dense.resize(self.masks.width, 0);
        for (&place, &word) in scratch.places.iter().zip(&scratch.words) {
            scratch.dense[place as usize] = word;
        }
        for position in 0..scope.len() {
            bits::retain(scope.domain_mut(position), |value| {
                let number = self.masks.first[position] + value;
                let mask = self.masks.get(number);
                let residue = &mut self.residues[number];
                let supports = |&place: &u32| mask[place as usize] & scratch.dense[place as usize] != 0;
                if supports(residue) {
                    return true;
                }
                let Some(place) = scratch.places.iter().copied().find(supports) else { return false };
                *residue = place;
                true
            });
        }
        true
    }

    /// Leaves the valid tuples in `scratch`.
    fn find_valid(&self, scope: &Scope<'_>, scratch: &mut Scratch) {
        let masks = &*self.masks;
        scratch.places.clear();
        scratch.places.extend(0..masks.tuples.div_ceil(64) as u32);
        scratch.words.clear();
        scratch.words.resize(scratch.places.len(), 0);
        bits::insert_range(&mut scratch.words, 0, masks.tuples);
        // Fixed variables go first: they cost one mask each and leave the fewest words.
        for fixed in [true, false] {
            for position in 0..scope.len() {
                let domain = scope.domain(position);
                let first = masks.first[position];
                let size = bits::count(domain);
                let declared = masks.first[position + 1] - first;
                if size == declared || (size == 1) != fixed {
                    continue;
                }
                // Go by the removed values if they are fewer. A wildcard is in their masks too, but stays valid.
                if 2 * size > declared && !masks.wildcards {
                    let removed = (0..declared).filter(|&value| !bits::contains(domain, value));
                    scratch.restrict(removed.map(|value| masks.get(first + value)), u64::MAX);
                } else {
                    scratch.restrict(bits::ones(domain).map(|value| masks.get(first + value)), 0);
                }
            }
        }
    }

    /// A value has a support unless every tuple that it is in is a conflict.
    fn filter_conflicts(&self, scope: &mut Scope<'_>, scratch: &Scratch) -> bool {
        let product =
            (0..scope.len()).fold(1_usize, |product, at| product.saturating_mul(bits::count(scope.domain(at))));
        let conflicts = bits::count(&scratch.words);
        for position in 0..scope.len() {
            let per_value = product / bits::count(scope.domain(position)).max(1);
            if conflicts >= per_value {
                bits::retain(scope.domain_mut(position), |value| {
                    let mask = self.masks.get(self.masks.first[position] + value);
                    let words = scratch.places.iter().zip(&scratch.words);
                    let own_conflicts: usize =
                        words.map(|(&place, word)| (mask[place as usize] & word).count_ones() as usize).sum();
                    own_conflicts < per_value
                });
            }
        }
        conflicts < product
    }
}

impl Scratch {
    /// Intersects the valid tuples with the union of `masks`, or, if `invert` is all ones, with its complement.
    fn restrict<'a>(&mut self, masks: impl Iterator<Item = &'a [u64]>, invert: u64) {
        self.union.clear();
        self.union.resize(self.places.len(), 0);
        for mask in masks {
            if self.places.len() == mask.len() {
                bits::update(&mut self.union, mask, |union, mask| union | mask);
            } else {
                for (union, &place) in self.union.iter_mut().zip(&self.places) {
                    *union |= mask[place as usize];
                }
            }
        }
        // Close up the words that are not zero, without a branch.
        let mut kept = 0;
        for at in 0..self.places.len() {
            let word = self.words[at] & (self.union[at] ^ invert);
            self.places[kept] = self.places[at];
            self.words[kept] = word;
            kept += usize::from(word != 0);
        }
        self.places.truncate(kept);
        self.words.truncate(kept);
    }
}
