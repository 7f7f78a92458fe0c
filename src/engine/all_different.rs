//! Exact `allDifferent` by matching (Régin, AAAI 1994), with the graph searches done a word at a time.
//!
//! **Idea.** Each variable is a *row* of values. A value has a support if some matching of all rows gives it to its
//! row. Given one matching, those are the values that lie with the row's own on a cycle of the value graph, or that
//! have a path to a free value. A matched value with no such path is *vital*: every matching uses it.
//!
//! **Invariant.** No two rows are matched to one value. That survives any change of the domains, so the matching is
//! kept between revises and never undone; only the rows that have lost their value are matched anew.

use std::sync::Arc;

use itertools::Itertools;

use super::domains::Universe;
use super::wide::Scope;
use crate::base::bits;
use crate::model::ValueSet;

const NONE: u32 = u32::MAX;

/// A matching of rows to values that is repaired, not rebuilt, when the rows change.
///
/// In its *value graph*, a matched value points to the other values of its row: those that its row could move to.
#[derive(Clone, Debug)]
pub struct Matching {
    width: usize,
    value_of: Vec<u32>,
    row_of: Vec<u32>,
    /// While augmenting, the row from which each value was reached.
    reached_from: Vec<u32>,
    pending: Vec<u32>,
    /// Four sets of values: the matched and then the vital ones, and three for the searches.
    sets: Vec<u64>,
}

impl Matching {
    pub fn new(rows: usize, values: usize) -> Self {
        let width = bits::words_for(values);
        let value_of = vec![NONE; rows];
        let row_of = vec![NONE; values];
        Self {
            width,
            value_of,
            reached_from: row_of.clone(),
            row_of,
            pending: Vec::with_capacity(rows),
            sets: vec![0; 4 * width],
        }
    }

    /// After a successful [`Self::filter`], the values that every matching uses.
    pub fn vital(&self) -> &[u64] {
        &self.sets[..self.width]
    }

    /// Removes from each row the values that it has in no matching; false if there is no matching.
    pub fn filter(&mut self, rows: &mut [u64]) -> bool {
        // A constant width lets the compiler turn each loop over words into one instruction.
        if self.width == 1 { self.filter_with(rows, 1) } else { self.filter_with(rows, self.width) }
    }

    #[inline(always)]
    fn filter_with(&mut self, rows: &mut [u64], width: usize) -> bool {
        if !self.repair(rows, width) {
            return false;
        }
        let (vital, rest) = self.sets.split_at_mut(width);
        let (left, rest) = rest.split_at_mut(width);
        let (reached, component) = rest.split_at_mut(width);
        let component = &mut component[..width];
        let row = |value: usize| self.row_of[value] as usize * width..(self.row_of[value] as usize + 1) * width;

        // A value is vital unless it has a path to a free one.
        let mut shrinking = true;
        while std::mem::take(&mut shrinking) {
            for &value in &self.value_of {
                let value = value as usize;
                let can_escape = || bits::first_of(&rows[row(value)], vital, |row, vital| row & !vital).is_some();
                if bits::contains(vital, value) && can_escape() {
                    bits::remove(vital, value);
                    shrinking = true;
                }
            }
        }
        // The vital values are used up by the rows matched to them, so the other rows lose them. `left` is those of
        // them whose component is yet to be found.
        left.copy_from_slice(vital);
        for (row, &value) in rows.chunks_exact_mut(width).zip(&self.value_of) {
            if !bits::contains(vital, value as usize) {
                bits::update(row, vital, |row, vital| row & !vital);
            } else if bits::is_single(row) {
                bits::remove(left, value as usize);
            }
        }

        // A row matched to a vital value keeps that value's strongly connected component. A fixed row is its own.
        while let Some(root) = bits::first_of(left, left, |left, _| left) {
            // Forward: all that the root reaches. For now, `component` marks the values expanded.
            reached.fill(0);
            component.fill(0);
            bits::insert(reached, root);
            while let Some(value) = bits::first_of(reached, component, |reached, seen| reached & !seen) {
                bits::insert(component, value);
                for (r, row, left) in itertools::izip!(&mut *reached, &rows[row(value)], &*left) {
                    *r |= row & left;
                }
            }
            // Backward: those of them that lead back to the root.
            component.fill(0);
            bits::insert(component, root);
            bits::remove(reached, root);
            let mut growing = true;
            while std::mem::take(&mut growing) {
                bits::retain(reached, |value| {
                    let leads_back = bits::intersects(&rows[row(value)], component);
                    if leads_back {
                        bits::insert(component, value);
                        growing = true;
                    }
                    !leads_back
                });
            }
            for value in bits::ones(component) {
                bits::update(&mut rows[row(value)], component, |row, component| row & component);
            }
            bits::update(left, component, |left, component| left & !component);
        }
        true
    }

    /// Matches every row, and leaves the matched values in the first set.
    #[inline(always)]
    fn repair(&mut self, rows: &[u64], width: usize) -> bool {
        self.sets[..width].fill(0);
        for (row, value) in self.value_of.iter_mut().enumerate().filter(|(_, value)| **value != NONE) {
            if bits::contains(&rows[row * width..], *value as usize) {
                bits::insert(&mut self.sets, *value as usize);
            } else {
                *value = NONE;
            }
        }
        (0..self.value_of.len()).all(|row| self.value_of[row] != NONE || self.augment(row, rows, width))
    }

    /// Matches the row `start` by a path of rows that each give way to the one before, if there is such a path.
    #[inline(always)]
    fn augment(&mut self, start: usize, rows: &[u64], width: usize) -> bool {
        let (matched, seen) = self.sets[..2 * width].split_at_mut(width);
        seen.fill(0);
        self.pending.clear();
        self.pending.push(start as u32);
        while let Some(mut row) = self.pending.pop() {
            let values = &rows[row as usize * width..][..width];
            if let Some(mut value) = bits::first_of(values, matched, |values, matched| values & !matched) {
                bits::insert(matched, value);
                // Back along the path, each row takes the value that the one after it gave up.
                loop {
                    self.row_of[value] = row;
                    let freed = std::mem::replace(&mut self.value_of[row as usize], value as u32);
                    if freed == NONE {
                        return true;
                    }
                    value = freed as usize;
                    row = self.reached_from[value];
                }
            }
            while let Some(value) = bits::first_of(values, seen, |values, seen| values & !seen) {
                bits::insert(seen, value);
                self.reached_from[value] = row;
                self.pending.push(self.row_of[value]);
            }
        }
        false
    }
}

/// `allDifferent` on distinct variables with small domains.
#[derive(Clone, Debug)]
pub struct AllDifferent {
    matching: Matching,
    /// For each position and value, its number among the values of all positions; empty if all have the same values.
    numbers: Arc<[Vec<usize>]>,
    rows: Vec<u64>,
}

impl AllDifferent {
    pub fn new(universes: &[Arc<Universe>]) -> Self {
        if universes.iter().map(Arc::as_ptr).all_equal() {
            let matching = Matching::new(universes.len(), universes[0].values.len());
            return Self { matching, numbers: Arc::new([]), rows: Vec::new() };
        }
        let all =
            Universe::new(&universes.iter().flat_map(|universe| universe.values.iter().copied()).collect::<ValueSet>());
        Self {
            matching: Matching::new(universes.len(), all.values.len()),
            numbers: universes
                .iter()
                .map(|own| own.values.iter().filter_map(|&value| all.bit(value)).collect())
                .collect(),
            rows: vec![0; universes.len() * all.words()],
        }
    }

    pub fn filter(&mut self, scope: &mut Scope<'_>) -> bool {
        if self.numbers.is_empty() {
            return self.matching.filter(scope.words);
        }
        let width = self.matching.width;
        self.rows.fill(0);
        for (position, row) in self.rows.chunks_mut(width).enumerate() {
            for value in bits::ones(scope.domain(position)) {
                bits::insert(row, self.numbers[position][value]);
            }
        }
        let feasible = self.matching.filter(&mut self.rows);
        for (position, row) in self.rows.chunks(width).enumerate() {
            bits::retain(scope.domain_mut(position), |value| bits::contains(row, self.numbers[position][value]));
        }
        feasible
    }
}
