//! The current domains, with an undo trail.
//!
//! A small domain is a bit set over its declared values; a large one stays a list of ranges.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;

use crate::base::bits;
use crate::model::{Model, ValueSet, VarId};

/// The most values that a domain may have and still be a bit set.
const MAX_BITS: u64 = 4096;

/// The declared values of a small domain: bit `i` stands for `values[i]`. Equal domains share one.
#[derive(Debug)]
pub struct Universe {
    pub values: Vec<i64>,
    contiguous: bool,
}

impl Universe {
    pub fn new(set: &ValueSet) -> Self {
        Self { values: set.iter().collect(), contiguous: set.ranges().len() == 1 }
    }

    pub fn words(&self) -> usize {
        bits::words_for(self.values.len())
    }

    #[inline]
    pub fn bit(&self, value: i64) -> Option<usize> {
        if self.contiguous {
            usize::try_from(value.checked_sub(self.values[0])?).ok().filter(|&bit| bit < self.values.len())
        } else {
            self.values.binary_search(&value).ok()
        }
    }

    pub fn decode(&self, words: &[u64]) -> ValueSet {
        let mut set = ValueSet::empty();
        for (at, mut word) in words.iter().copied().enumerate() {
            while word != 0 {
                let start = word.trailing_zeros();
                let run = if self.contiguous { (word >> start).trailing_ones() } else { 1 };
                let first = self.values[at * 64 + start as usize];
                set.push(first, first + i64::from(run - 1));
                word &= u64::MAX.checked_shl(start + run).unwrap_or(0);
            }
        }
        set
    }

    pub fn encode(&self, set: &ValueSet, words: &mut [u64]) {
        words.fill(0);
        for &(low, high) in set.ranges() {
            let start = self.bit(low).unwrap_or_else(|| self.values.partition_point(|&value| value < low));
            let end = self.bit(high).map_or_else(|| self.values.partition_point(|&value| value <= high), |bit| bit + 1);
            bits::insert_range(words, start, end);
        }
    }
}

/// Where a domain is kept: `words` words from `start`, or, if `words` is 0, the list of ranges number `start`.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub start: u32,
    pub words: u32,
}

impl Slot {
    #[inline]
    pub fn span(self) -> Range<usize> {
        self.start as usize..(self.start + self.words) as usize
    }
}

#[derive(Debug, Default)]
struct Layout {
    slots: Vec<Slot>,
    universe_of: Vec<Option<u32>>,
    universes: Vec<Arc<Universe>>,
}

/// One overwritten word, or, if `word` is [`RANGES`], one overwritten list of ranges.
#[derive(Clone, Copy, Debug)]
struct Change {
    variable: VarId,
    word: u32,
    old: u64,
}

const RANGES: u32 = u32::MAX;

/// A moment to which the domains can be restored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checkpoint(usize);

/// A copy of all the domains.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct State {
    words: Vec<u64>,
    ranges: Vec<ValueSet>,
}

/// A state's words folded into a few. A subset of a state has a subset of its digest.
pub type Digest = [u64; 8];

impl State {
    pub fn is_subset(&self, other: &Self) -> bool {
        self.words.iter().zip(&other.words).all(|(a, b)| a & !b == 0)
            && self.ranges.iter().zip(&other.ranges).all(|(a, b)| a.is_subset(b))
    }

    pub fn digest(&self) -> Digest {
        let mut digest = [0; 8];
        for chunk in self.words.chunks(8) {
            bits::update(&mut digest, chunk, |digest, word| digest | word);
        }
        digest
    }

    pub fn intersect(&mut self, other: &Self) {
        bits::update(&mut self.words, &other.words, |own, other| own & other);
        for (own, other) in self.ranges.iter_mut().zip(&other.ranges) {
            *own = own.intersection(other);
        }
    }

    /// Roughly, its size in memory.
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.words) + size_of_val(&*self.ranges)
    }
}

#[derive(Clone, Debug)]
pub struct Domains {
    layout: Arc<Layout>,
    state: State,
    trail: Vec<Change>,
    old_ranges: Vec<ValueSet>,
}

impl Domains {
    /// The declared domains.
    pub fn new(model: &Model) -> Self {
        let mut layout = Layout::default();
        let mut state = State { words: Vec::new(), ranges: Vec::new() };
        let mut known = HashMap::new();
        for variable in model.variables() {
            let domain = model[variable].domain();
            if domain.len() > MAX_BITS {
                layout.slots.push(Slot { start: state.ranges.len() as u32, words: 0 });
                layout.universe_of.push(None);
                state.ranges.push(domain.clone());
                continue;
            }
            let universe = *known.entry(domain).or_insert_with(|| {
                layout.universes.push(Arc::new(Universe::new(domain)));
                layout.universes.len() as u32 - 1
            });
            let size = domain.len() as usize;
            let slot = Slot { start: state.words.len() as u32, words: bits::words_for(size) as u32 };
            state.words.resize(slot.span().end, 0);
            bits::insert_range(&mut state.words[slot.span()], 0, size);
            layout.slots.push(slot);
            layout.universe_of.push(Some(universe));
        }
        Self { layout: Arc::new(layout), state, trail: Vec::new(), old_ranges: Vec::new() }
    }

    #[inline]
    pub fn slot(&self, variable: VarId) -> Slot {
        self.layout.slots[variable.index()]
    }

    /// `None` for a large domain.
    pub fn universe(&self, variable: VarId) -> Option<&Arc<Universe>> {
        self.layout.universe_of[variable.index()].map(|at| &self.layout.universes[at as usize])
    }

    /// The words of all small domains, to be indexed through [`Self::slot`].
    #[inline]
    pub fn words(&self) -> &[u64] {
        &self.state.words
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn get(&self, variable: VarId) -> ValueSet {
        let slot = self.slot(variable);
        match self.universe(variable) {
            Some(universe) => universe.decode(&self.state.words[slot.span()]),
            None => self.state.ranges[slot.start as usize].clone(),
        }
    }

    pub fn len(&self, variable: VarId) -> u64 {
        match self.slot(variable) {
            Slot { start, words: 0 } => self.state.ranges[start as usize].len(),
            slot => bits::count(&self.state.words[slot.span()]) as u64,
        }
    }

    #[inline]
    pub fn is_empty(&self, variable: VarId) -> bool {
        match self.slot(variable) {
            Slot { start, words: 0 } => self.state.ranges[start as usize].is_empty(),
            slot => bits::is_empty(&self.state.words[slot.span()]),
        }
    }

    pub fn contains(&self, variable: VarId, value: i64) -> bool {
        let slot = self.slot(variable);
        match self.universe(variable) {
            Some(universe) => {
                universe.bit(value).is_some_and(|bit| bits::contains(&self.state.words[slot.span()], bit))
            }
            None => self.state.ranges[slot.start as usize].contains(value),
        }
    }

    #[inline]
    pub fn set_word(&mut self, variable: VarId, word: usize, value: u64) {
        let old = std::mem::replace(&mut self.state.words[word], value);
        if old != value {
            self.trail.push(Change { variable, word: word as u32, old });
        }
    }

    #[inline]
    pub fn set_words(&mut self, variable: VarId, words: &[u64]) {
        for (word, &value) in self.slot(variable).span().zip(words) {
            self.set_word(variable, word, value);
        }
    }

    /// Replaces a domain by any subset of the declared one.
    pub fn set(&mut self, variable: VarId, set: &ValueSet) {
        let slot = self.slot(variable);
        if let Some(universe) = self.universe(variable) {
            let mut words = smallvec::SmallVec::<[u64; 4]>::from_elem(0, slot.words as usize);
            universe.encode(set, &mut words);
            self.set_words(variable, &words);
        } else if self.state.ranges[slot.start as usize] != *set {
            self.old_ranges.push(std::mem::replace(&mut self.state.ranges[slot.start as usize], set.clone()));
            self.trail.push(Change { variable, word: RANGES, old: 0 });
        }
    }

    /// Gives these variables their domains in `state`.
    pub fn load(&mut self, state: &State, variables: &[VarId]) {
        for &variable in variables {
            match self.slot(variable) {
                Slot { start, words: 0 } => self.set(variable, &state.ranges[start as usize]),
                slot => self.set_words(variable, &state.words[slot.span()]),
            }
        }
    }

    #[inline]
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.trail.len())
    }

    /// The variables changed since `checkpoint`, perhaps with repeats.
    #[inline]
    pub fn changed_since(&self, checkpoint: Checkpoint) -> impl Iterator<Item = VarId> + '_ {
        self.trail[checkpoint.0..].iter().map(|change| change.variable)
    }

    pub fn undo(&mut self, checkpoint: Checkpoint) {
        for change in self.trail.drain(checkpoint.0.min(self.trail.len())..).rev() {
            if change.word != RANGES {
                self.state.words[change.word as usize] = change.old;
            } else if let Some(old) = self.old_ranges.pop() {
                self.state.ranges[self.layout.slots[change.variable.index()].start as usize] = old;
            }
        }
    }

    /// Keeps only the oldest change to each word since `checkpoint`, so that a long propagation takes bounded memory.
    /// Later checkpoints become invalid.
    pub fn compact(&mut self, checkpoint: Checkpoint) {
        let changed: hashbrown::HashSet<VarId> = self.changed_since(checkpoint).collect();
        let now: Vec<_> = changed.into_iter().map(|variable| (variable, self.get(variable))).collect();
        self.undo(checkpoint);
        for (variable, domain) in now.iter() {
            self.set(*variable, domain);
        }
    }
}
