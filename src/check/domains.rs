//! The domains of all the variables of a model, with undo.

use std::ops::Index;

use crate::model::{INFINITY, Model, ValueSet, VarId};

/// A state to return to.
#[derive(Clone, Copy)]
pub(super) struct Mark(usize);

struct Cell {
    values: ValueSet,
    /// Where on the trail it was last saved. It may be stale.
    saved_at: usize,
    guess: i64,
}

/// The cells that are made at once.
const PAGE: usize = 64;

/// A domain for each variable, and a guess at its value. A question costs time only for the variables it touches.
pub(super) struct Domains {
    model: Model,
    /// A page is empty until one of its cells is written.
    pages: Vec<Vec<Cell>>,
    trail: Vec<(VarId, ValueSet)>,
    /// No mark in use lies beyond this length of the trail.
    floor: usize,
}

impl Domains {
    pub fn declared(model: &Model) -> Self {
        let pages = (0..model.variables().len().div_ceil(PAGE)).map(|_| Vec::new()).collect();
        Self { model: model.clone(), pages, trail: Vec::new(), floor: 0 }
    }

    fn cell(&self, variable: VarId) -> Option<&Cell> {
        self.pages[variable.index() / PAGE].get(variable.index() % PAGE)
    }

    fn cell_mut(&mut self, variable: VarId) -> &mut Cell {
        let (page, model) = (&mut self.pages[variable.index() / PAGE], &self.model);
        if page.is_empty() {
            let first = variable.index() / PAGE * PAGE;
            let variables = (first..model.variables().len().min(first + PAGE)).map(|at| VarId(at as u32));
            page.extend(variables.map(|each| Cell { values: model[each].domain().clone(), saved_at: 0, guess: 0 }));
        }
        &mut page[variable.index() % PAGE]
    }

    /// Replaces a domain for good.
    pub fn set(&mut self, variable: VarId, values: ValueSet) {
        self.cell_mut(variable).values = values;
    }

    /// Keeps only the values in `allowed`, until the next undo. Says whether any was lost.
    pub fn restrict(&mut self, variable: VarId, allowed: &ValueSet) -> bool {
        if self[variable].is_subset(allowed) {
            return false;
        }
        let cell = self.cell_mut(variable);
        let kept = cell.values.intersection(allowed);
        let (old, saved_at) = (std::mem::replace(&mut cell.values, kept), cell.saved_at);
        // Saving once per mark keeps the trail short while bounds creep, as under x < y ∧ y < x.
        if saved_at < self.floor || self.trail.get(saved_at).is_none_or(|saved| saved.0 != variable) {
            self.cell_mut(variable).saved_at = self.trail.len();
            self.trail.push((variable, old));
        }
        true
    }

    pub fn mark(&mut self) -> Mark {
        self.floor = self.trail.len();
        Mark(self.floor)
    }

    pub fn undo(&mut self, mark: Mark) {
        for (variable, values) in self.trail.drain(mark.0..).rev() {
            self.pages[variable.index() / PAGE][variable.index() % PAGE].values = values;
        }
        self.floor = mark.0;
    }

    /// Runs `work`, then undoes its restrictions.
    pub fn briefly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.mark();
        let result = work(self);
        self.undo(mark);
        result
    }

    /// Runs `work` with one variable restricted to `values`.
    pub fn supposing<T>(&mut self, variable: VarId, values: &ValueSet, work: impl FnOnce(&mut Self) -> T) -> T {
        self.briefly(|domains| {
            domains.restrict(variable, values);
            work(domains)
        })
    }

    /// The value to try first. It need not be in the domain.
    pub fn guess(&self, variable: VarId) -> i64 {
        self.cell(variable).map_or(0, |cell| cell.guess)
    }

    pub fn set_guess(&mut self, variable: VarId, value: i64) {
        self.cell_mut(variable).guess = value;
    }

    /// Moves the guess into the domain. Fails if the domain has no finite value.
    pub fn repair_guess(&mut self, variable: VarId) -> bool {
        let Cell { values, guess, .. } = self.cell_mut(variable);
        values.contains(*guess) || some_value(values).map(|value| *guess = value).is_some()
    }
}

impl Index<VarId> for Domains {
    type Output = ValueSet;
    fn index(&self, variable: VarId) -> &ValueSet {
        self.cell(variable).map_or_else(|| self.model[variable].domain(), |cell| &cell.values)
    }
}

/// A finite member of the set, away from its infinite ends.
pub(super) fn some_value(set: &ValueSet) -> Option<i64> {
    set.ranges().iter().map(|&(low, high)| 0.clamp(low, high)).find(|value| value.abs() != INFINITY)
}

/// Two non-empty halves, the one nearer to zero first if the set is unbounded. There are none of a single value, nor
/// of an infinite end alone.
pub(super) fn bisect(set: &ValueSet) -> Option<[ValueSet; 2]> {
    let (low, high) = set.bounds().filter(|(low, high)| low < high)?;
    // Doubling outward meets the small numbers first and still reaches infinity in 64 steps.
    let stride = |from: i64| from.abs().max(16);
    let first = match (low == -INFINITY, high == INFINITY) {
        (false, false) => ValueSet::range(low, low.midpoint(high).min(high - 1)),
        (false, true) => ValueSet::range(low, low.saturating_add(stride(low)).min(high - 1)),
        (true, false) => ValueSet::range(high.saturating_sub(stride(high)).max(low + 1), high),
        (true, true) => ValueSet::range(0, high),
    };
    Some([set.intersection(&first), set.difference(&first)])
}
