//! Binary constraints as bit matrices (Lecoutre and Vion, "Enforcing arc consistency using bitwise operations", 2008).

use itertools::Itertools;

use super::domains::Slot;
use super::truth_table::TruthTable;
use crate::base::bits;

/// One direction of a relation: for each value on this side, a row of the values that it goes with on the other.
#[derive(Clone, Copy, Debug)]
pub struct Matrix {
    /// Where its rows begin in the network's arena.
    start: u32,
    /// The most values that any row lacks. A larger domain on the other side supports everything.
    most_conflicts: u32,
    /// Of the first 64 values on this side, those that go with every value on the other.
    universal: u64,
}

/// Appends the two directions of a binary relation to `arena`.
pub fn matrices(table: &TruthTable, arena: &mut Vec<u64>) -> [Matrix; 2] {
    [table, &table.transposed()].map(|table| {
        let start = arena.len() as u32;
        let conflicts = table.rows().map(|row| table.sizes[1] - bits::count(row));
        arena.extend_from_slice(&table.words);
        let universal = conflicts.clone().take(64).positions(|conflicts| conflicts == 0).map(|row| 1 << row).sum();
        Matrix { start, most_conflicts: conflicts.max().unwrap_or(0) as u32, universal }
    })
}

/// The revise of `target` against `source`.
#[derive(Clone, Copy, Debug)]
pub struct BinaryArc {
    pub target: Slot,
    source: Slot,
    /// Where the two matrices begin.
    by_target: u32,
    by_source: u32,
    /// As for the target's matrix, and as for the source's.
    pub most_conflicts: u32,
    pub universal: u64,
}

impl BinaryArc {
    pub fn new(target: Slot, by_target: Matrix, source: Slot, by_source: Matrix) -> Self {
        let most_conflicts = by_target.most_conflicts;
        let universal = by_source.universal;
        Self { target, source, by_target: by_target.start, by_source: by_source.start, most_conflicts, universal }
    }

    /// The supported values among word `at` of the target's domain.
    #[inline(always)]
    pub fn supported(&self, at: usize, domains: &[u64], arena: &[u64]) -> u64 {
        let word = domains[self.target.start as usize + at];
        // A constant width lets the compiler drop the loops over words.
        match self.source.words {
            1 => self.against(std::slice::from_ref(&domains[self.source.start as usize]), at, word, arena),
            _ => self.against(&domains[self.source.span()], at, word, arena),
        }
    }

    #[inline(always)]
    fn against(&self, source: &[u64], at: usize, word: u64, arena: &[u64]) -> u64 {
        let size = bits::count(source);
        if size > self.most_conflicts as usize {
            return word;
        }
        // Walk whichever side has fewer values.
        if size <= word.count_ones() as usize * source.len() {
            let rows = &arena[self.by_source as usize + at..];
            let width = self.target.words as usize;
            let mut unsupported = word;
            for (first, &values) in (0..).step_by(64).zip(source) {
                for value in bits::ones_of(values) {
                    unsupported &= !rows[(first + value) * width];
                    if unsupported == 0 {
                        return word;
                    }
                }
            }
            word & !unsupported
        } else {
            let rows = &arena[self.by_target as usize + at * 64 * source.len()..];
            let mut kept = [word];
            bits::retain(&mut kept, |value| bits::intersects(&rows[value * source.len()..], source));
            kept[0]
        }
    }
}
