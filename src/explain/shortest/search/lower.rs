//! The lower bound: a smallest multiset of arcs that meets all known landmarks is either an explanation, or the source
//! of another landmark.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use hashbrown::DefaultHashBuilder;
use indexmap::IndexMap;
use itertools::Itertools;

use super::Bounds;
use super::landmark::{self, Landmark, Test};
use super::order::Uses;
use super::workspace::Workspace;
use crate::base::limits::{Stop, Stopped};
use crate::engine::ArcId;
use crate::hitting_set::{Branching, Element, Explored, LocalSearch};

/// About how many entries of a hitting-set problem are visited in the time of one revise.
const ENTRIES_PER_REVISE: u64 = 10;
/// A landmark gets one try for each time that the exact search has cost as much as so many cuts, up to a limit.
const CUTS_PER_TRY: u64 = 100;
const MAX_TRIES: u64 = 12;
/// The swaps after which the local search gives up on a size.
const SWAPS: usize = 100;
/// The work of one turn at the exact search: an eighth of all its turns so far, but within these limits.
const TURN: RangeInclusive<u64> = 20_000..=2_000_000;

/// The work spent on each task, by which they are balanced.
#[derive(Default)]
struct Spent {
    cutting: u64,
    solving: u64,
}

pub struct Prover {
    exact: Branching,
    local: LocalSearch,
    /// An element is one use of an arc, and requires the use before it. Each has its number of landmarks, and all threads
    /// list them in the same order.
    elements: IndexMap<Uses, usize, DefaultHashBuilder>,
    /// How many of the shared landmarks it has taken in.
    imported: usize,
    /// The steps of an explanation that are not in its hitting set: 1 if the last step is free, or 0.
    uncounted: usize,
    /// The size of the hitting sets being refuted: the smallest that the local search still finds.
    size: usize,
    spent: Spent,
    /// The landmarks that it has cut, shared or not.
    cuts: u64,
    /// The nodes allowed to the next search for an order.
    nodes: usize,
}

impl Prover {
    pub fn new(space: &mut Workspace) -> Self {
        let (exact, elements, spent) = Default::default();
        let (local, uncounted) = (LocalSearch::new(space.rng.u64(..)), space.gate.last_is_free.into());
        Self { exact, local, elements, imported: 0, uncounted, size: 0, spent, cuts: 0, nodes: 500 }
    }

    fn work(&self) -> u64 {
        (self.local.work + self.exact.work) / ENTRIES_PER_REVISE
    }

    pub fn step(&mut self, space: &mut Workspace, bounds: &Bounds<'_>) -> Result<(), Stopped> {
        self.import(bounds);
        let before = self.work();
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
        let Some(claim) = bounds.claim() else { return false };
        // The cube may name elements that another thread has met first.
        self.import(bounds);
        let (before, size) = (self.work(), claim.length - self.uncounted);
        let turn = (self.spent.solving / 8).clamp(*TURN.start(), *TURN.end());
        let Explored { found, open } = self.exact.explore(&claim.cube, size as u64, turn * ENTRIES_PER_REVISE, stop);
        bounds.settle(claim, open);
        self.spent.solving += self.work() - before;
        let Some(elements) = found else { return false };
        self.local.restart_from(&elements);
        self.size = size;
        true
    }

    /// Offers the local search's hitting set as an explanation, or shares a landmark that it misses.
    fn refute(&mut self, space: &mut Workspace, bounds: &Bounds<'_>) -> Result<(), Stopped> {
        let before = space.network.work;
        let chosen = self.local.chosen().iter().map(|&element| self.elements.keys()[element as usize]);
        let multiset = chosen.sorted_unstable().rev().dedup_by(|a, b| a.arc == b.arc).collect_vec();
        let Test::Fails(rations) = landmark::test(space, &multiset, self.nodes, |steps| bounds.offer(steps))? else {
            self.nodes = self.nodes.saturating_add(self.nodes / 2);
            return Ok(());
        };
        // Once the exact search is dear, it pays to choose among landmarks: the short, with rare elements, slow it least.
        let one_cut = self.spent.cutting / self.cuts.max(1) + 1;
        let tries = (self.spent.solving / (CUTS_PER_TRY * one_cut)).clamp(1, MAX_TRIES);
        let mut cut = || {
            let favoured = self.commonest_first(&mut space.rng);
            landmark::cut(space, &multiset, &rations, favoured)
        };
        let mut best = cut()?;
        for _ in 1..tries {
            best = std::cmp::min_by_key(best, cut()?, |landmark| self.weight(landmark));
        }
        bounds.share(best);
        self.cuts += tries;
        self.spent.cutting += space.network.work - before;
        Ok(())
    }

    /// The arcs of the known landmarks, with some noise in their order. Letting them in first keeps them out of the next
    /// landmark, and landmarks that overlap little add up to a high bound.
    fn commonest_first(&self, rng: &mut fastrand::Rng) -> Vec<ArcId> {
        let rank = |&(_, &count): &(&Uses, &usize)| Reverse(count * rng.usize(100..200));
        self.elements.iter().sorted_by_cached_key(rank).map(|(uses, _)| uses.arc).unique().collect()
    }

    fn weight(&self, landmark: &Landmark) -> usize {
        landmark.iter().map(|uses| 1 + self.imported / 50 + self.elements.get(uses).unwrap_or(&0)).sum()
    }

    fn import(&mut self, bounds: &Bounds<'_>) {
        for landmark in bounds.landmarks_from(self.imported) {
            let set = landmark.iter().map(|&uses| self.element(uses)).collect_vec();
            set.iter().for_each(|&element| self.elements[element as usize] += 1);
            self.exact.add_set(&set);
            self.local.add_set(&set);
            self.imported += 1;
        }
    }

    fn element(&mut self, uses: Uses) -> Element {
        if let Some(element) = self.elements.get_index_of(&uses) {
            return element as Element;
        }
        let earlier = (uses.count > 1).then(|| self.element(Uses { count: uses.count - 1, ..uses }));
        self.local.add_element(earlier);
        self.exact.add_element(1, earlier);
        self.elements.insert_full(uses, 0).0 as Element
    }
}
