//! Bit sets in borrowed machine words, so that one buffer can hold many.
//!
//! Bits are numbered as in `bitvec`'s `Lsb0` order, so any of these sets can be viewed as a `BitSlice`. Lookups, ranges
//! and the building of tables go through such views. What a revise does to whole sets is written on the words: a
//! `BitSlice` may start and end within a word, and allowing for that costs more than the work itself on a domain of a
//! word or two.

use bitvec::prelude::*;

/// The words that hold so many bits. Even an empty set has one.
pub fn words_for(bits: usize) -> usize {
    bits.div_ceil(64).max(1)
}

/// The set `0..bits`.
pub fn full(bits: usize) -> Vec<u64> {
    let mut words = vec![0; words_for(bits)];
    insert_range(&mut words, 0, bits);
    words
}

#[inline(always)]
pub fn contains(words: &[u64], bit: usize) -> bool {
    words.view_bits::<Lsb0>()[bit]
}

#[inline(always)]
pub fn insert(words: &mut [u64], bit: usize) {
    words[bit / 64] |= 1 << (bit % 64);
}

#[inline(always)]
pub fn remove(words: &mut [u64], bit: usize) {
    words[bit / 64] &= !(1 << (bit % 64));
}

/// Inserts `start..end`.
pub fn insert_range(words: &mut [u64], start: usize, end: usize) {
    if start < end {
        words.view_bits_mut::<Lsb0>()[start..end].fill(true);
    }
}

#[inline(always)]
pub fn count(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

#[inline(always)]
pub fn is_empty(words: &[u64]) -> bool {
    words.iter().all(|&word| word == 0)
}

#[inline(always)]
pub fn is_single(words: &[u64]) -> bool {
    if let [word] = *words { word.is_power_of_two() } else { count(words) == 1 }
}

#[inline(always)]
pub fn intersects(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).any(|(a, b)| a & b != 0)
}

/// Equality without a call to `memcmp`, which costs more than comparing a word or two.
#[inline(always)]
pub fn equal(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).fold(0, |difference, (a, b)| difference | (a ^ b)) == 0
}

/// Replaces each word of `target` by its combination with that of `source`.
#[inline(always)]
pub fn update(target: &mut [u64], source: &[u64], combine: impl Fn(u64, u64) -> u64) {
    for (target, &source) in target.iter_mut().zip(source) {
        *target = combine(*target, source);
    }
}

/// The least bit of `combine(a, b)`.
#[inline(always)]
pub fn first_of(a: &[u64], b: &[u64], combine: impl Fn(u64, u64) -> u64) -> Option<usize> {
    let mut words = a.iter().zip(b).map(|(&a, &b)| combine(a, b)).enumerate();
    words.find(|&(_, word)| word != 0).map(|(at, word)| at * 64 + word.trailing_zeros() as usize)
}

/// The bits of one word, least first.
#[inline(always)]
pub fn ones_of(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

#[inline(always)]
pub fn ones(words: &[u64]) -> impl Iterator<Item = usize> + '_ {
    words.iter().enumerate().flat_map(|(at, &word)| ones_of(word).map(move |bit| at * 64 + bit))
}

/// Removes the bits that `keep` rejects.
#[inline(always)]
pub fn retain(words: &mut [u64], mut keep: impl FnMut(usize) -> bool) {
    for (at, word) in words.iter_mut().enumerate() {
        for bit in ones_of(*word) {
            *word &= !(u64::from(!keep(at * 64 + bit)) << bit);
        }
    }
}
