//! The lower bound: a smallest multiset of arcs that meets all known landmarks is either an explanation, or the source
//! of another landmark.

use std::ops::RangeInclusive;

use hashbrown::HashMap;
use itertools::Itertools;

use super::Bounds;
use super::landmark::{self, Test};
use super::order::Uses;
use super::workspace::Workspace;
use crate::hitting_set::{Branching, Element, Estimate, Explored, LocalSearch};
use crate::limits::{Stop, Stopped};
use crate::network::ArcId;

/// About how many entries of a hitting-set problem are visited in the time of one revise.
const ENTRIES_PER_REVISE: u64 = 10;
/// The most rounds that are let in before a landmark is cut.
const MAX_DEPTH: usize = 9;
/// The swaps after which the local search gives up on a size.
const SWAPS: usize = 100;
/// The work of one turn at the exact search: an eighth of all its turns so far, but within these limits.
const TURN: RangeInclusive<u64> = 20_000..=2_000_000;

/// The work spent on each task, by which the others are rationed.
#[derive(Default)]
struct Spent {
    cutting: u64,
    relaxing: u64,
    solving: u64,
}

pub struct Prover {
    exact: Branching,
    local: LocalSearch,
    estimate: Estimate,
    /// An element is one use of an arc, and requires the use before it. All threads number them alike.
    uses: Vec<Uses>,
    elements: HashMap<Uses, Element>,
    /// How many of the shared landmarks it has taken in.
    imported: usize,
    /// The steps of an explanation that are not in its hitting set: 1 if the last step is free, or 0.
    uncounted: usize,
    /// The size of the hitting sets being refuted: the smallest that the local search still finds.
    size: usize,
    spent: Spent,
    /// The nodes allowed to the next search for an order.
    nodes: usize,
}

impl Prover {
    pub fn new(space: &mut Workspace) -> Self {
        let (exact, estimate, uses, elements, spent) = Default::default();
        let (local, uncounted) = (LocalSearch::new(space.rng.u64(..)), space.gate.last_is_free.into());
        Self { exact, local, estimate, uses, elements, imported: 0, uncounted, size: 0, spent, nodes: 500 }
    }

    /// The arcs of the latest hitting set.
    pub fn candidate(&self) -> Vec<ArcId> {
        self.local.chosen().iter().map(|&element| self.uses[element as usize].arc).collect()
    }

    fn work(&self) -> u64 {
        (self.local.work + self.exact.work) / ENTRIES_PER_REVISE
    }

    pub fn step(&mut self, space: &mut Workspace, bounds: &Bounds<'_>) -> Result<(), Stopped> {
        self.import(bounds);
        let before = self.work();
        if 4 * self.spent.relaxing <= self.spent.cutting {
            self.estimate = self.exact.relax((bounds.upper() - self.uncounted) as u64);
            bounds.raise(self.estimate.bound as usize + self.uncounted);
            self.spent.relaxing += self.work() - before;
        }
        let (least, most) = (bounds.lower() - self.uncounted, bounds.upper().saturating_sub(1 + self.uncounted));
        let mut found = self.hit(least, most);
        if !found || (least < self.size && self.spent.solving <= self.spent.cutting) {
            found |= self.solve(bounds, &space.network.stop);
        }
        space.network.work += self.work() - before;
        if found { self.refute(space, bounds) } else { Ok(()) }
    }

    /// Whether the local search finds a hitting set of at `most` so many elements. It aims at the `least`.
    fn hit(&mut self, least: usize, most: usize) -> bool {
        self.size = self.size.max(least).min(most);
        while !self.local.find(self.size, SWAPS) {
            if self.size == most {
                return false;
            }
            self.size += 1;
        }
        true
    }

    /// Takes a turn at lifting the lower bound by one. If a hitting set stands in the way, the local search moves to it.
    fn solve(&mut self, bounds: &Bounds<'_>, stop: &Stop) -> bool {
        let Some((length, cube)) = bounds.claim() else { return false };
        // The cube may name elements that another thread has met first.
        self.import(bounds);
        let (before, size) = (self.work(), length - self.uncounted);
        let turn = (self.spent.solving / 8).clamp(*TURN.start(), *TURN.end());
        let Explored { found, open } = self.exact.explore(&cube, size as u64, turn * ENTRIES_PER_REVISE, stop);
        bounds.settle(length, open);
        self.spent.solving += self.work() - before;
        let Some(elements) = found else { return false };
        self.local.restart_from(&elements);
        self.size = size;
        true
    }

    /// Offers the local search's hitting set as an explanation, or shares a landmark that it misses.
    fn refute(&mut self, space: &mut Workspace, bounds: &Bounds<'_>) -> Result<(), Stopped> {
        let before = space.network.work;
        let chosen = self.local.chosen().iter().map(|&element| self.uses[element as usize]);
        let multiset = chosen.sorted_unstable().rev().dedup_by(|a, b| a.arc == b.arc).collect_vec();
        let Test::Fails(rations) = landmark::test(space, &multiset, self.nodes, |steps| bounds.offer(steps))? else {
            self.nodes = self.nodes.saturating_add(self.nodes / 2);
            return Ok(());
        };
        let depth = if rations.is_empty() { space.rng.usize(..=MAX_DEPTH) } else { 0 };
        let favoured = self.favoured(&mut space.rng);
        bounds.share(landmark::cut(space, &multiset, &rations, favoured, depth)?);
        self.spent.cutting += space.network.work - before;
        Ok(())
    }

    /// Arcs to keep out of a landmark. One without the arcs that the relaxation uses, or could use for free, cuts off its
    /// fractional solution too; but it tends to be longer, so a third of the cuts favour nothing.
    fn favoured(&self, rng: &mut fastrand::Rng) -> Vec<ArcId> {
        let Estimate { usage, reduced, .. } = &self.estimate;
        let (rule, level) = (rng.u8(..3), rng.f64());
        let is_favoured = |&element: &usize| match rule {
            0 => usage[element] > 0.02 + 0.3 * level,
            1 => reduced[element] < 0.5 * level,
            _ => false,
        };
        let by_usage = (0..usage.len())
            .filter(is_favoured)
            .sorted_by_cached_key(|&element| (-1000.0 * usage[element] * (1.0 + rng.f64())) as i64);
        by_usage.map(|element| self.uses[element].arc).unique().collect()
    }

    fn import(&mut self, bounds: &Bounds<'_>) {
        for landmark in bounds.landmarks_from(self.imported) {
            let set = landmark.iter().map(|&uses| self.element(uses)).collect_vec();
            self.exact.add_set(&set);
            self.local.add_set(&set);
            self.imported += 1;
        }
    }

    fn element(&mut self, uses: Uses) -> Element {
        if let Some(&element) = self.elements.get(&uses) {
            return element;
        }
        let earlier = (uses.count > 1).then(|| self.element(Uses { count: uses.count - 1, ..uses }));
        self.local.add_element(earlier);
        self.uses.push(uses);
        self.exact.add_element(1, earlier);
        *self.elements.entry(uses).or_insert(self.uses.len() as Element - 1)
    }
}
