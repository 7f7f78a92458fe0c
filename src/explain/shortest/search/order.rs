//! Branch and bound over the order of a few *rationed* arcs, while the free arcs act as often as they like.
//!
//! Revise is monotone, so a rationed arc is best spent once the others have reached their fixpoint. Only the order of
//! the rationed arcs is left to search.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::workspace::Workspace;
use crate::base::limits::Stopped;
use crate::engine::{ArcId, Checkpoint, Outcome, State};

/// The most memory for the table of seen states.
const MAX_SEEN_BYTES: usize = 32 << 20;

/// An arc, and a number of uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Uses {
    pub arc: ArcId,
    pub count: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The workspace's trace reaches the goal.
    Reached,
    Refuted,
    /// Out of nodes.
    Unknown,
}

pub struct Ordering<'a> {
    space: &'a mut Workspace,
    rations: Vec<Uses>,
    nodes_left: usize,
    seen: HashTable<(u64, State, Vec<Uses>)>,
    hasher: DefaultHashBuilder,
}

impl<'a> Ordering<'a> {
    /// The rationed arcs must be barred, and those that the gate admits must be at their fixpoint.
    pub fn new(space: &'a mut Workspace, rations: &[Uses], nodes: usize) -> Self {
        let (seen, hasher) = Default::default();
        Self { space, rations: rations.to_vec(), nodes_left: nodes, seen, hasher }
    }

    /// Leaves the domains as they were.
    pub fn search(&mut self) -> Result<Verdict, Stopped> {
        let (start, traced) = (self.space.network.checkpoint(), self.space.trace.len());
        for at in 0..self.rations.len() {
            let Uses { arc, count } = self.rations[at];
            let outcome = if count == 0 { Outcome::Unchanged } else { self.space.network.apply(arc) };
            if outcome == Outcome::Unchanged {
                continue;
            }
            self.space.trace.push(arc);
            self.rations[at].count -= 1;
            let verdict = if outcome == Outcome::Goal { Verdict::Reached } else { self.descend(start)? };
            self.rations[at].count += 1;
            self.space.network.undo(start);
            if verdict != Verdict::Refuted {
                return Ok(verdict);
            }
            self.space.trace.truncate(traced);
        }
        Ok(Verdict::Refuted)
    }

    fn descend(&mut self, parent: Checkpoint) -> Result<Verdict, Stopped> {
        self.space.agenda.wake(&self.space.network, parent, |_| true);
        if self.space.saturate()? {
            return Ok(Verdict::Reached);
        }
        if self.nodes_left == 0 {
            return Ok(Verdict::Unknown);
        }
        self.nodes_left -= 1;
        if self.is_seen() {
            return Ok(Verdict::Refuted);
        }
        self.search()
    }

    /// Whether these domains were met before with no less left to spend; if not, records them.
    fn is_seen(&mut self) -> bool {
        let state = self.space.network.domains.state();
        if self.rations.len() < 3 {
            return false;
        }
        let hash = self.hasher.hash_one(state);
        let richer = |earlier: &[Uses]| earlier.iter().zip(&self.rations).all(|(then, now)| then.count >= now.count);
        let seen = self.seen.find(hash, |(_, earlier, rations)| earlier == state && richer(rations)).is_some();
        if !seen && self.seen.len() * (state.bytes() + size_of_val(&*self.rations)) < MAX_SEEN_BYTES {
            self.seen.insert_unique(hash, (hash, state.clone(), self.rations.clone()), |entry| entry.0);
        }
        self.space.network.work += state.bytes() as u64 / 64;
        seen
    }
}
