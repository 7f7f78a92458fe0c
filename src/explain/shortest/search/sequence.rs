//! Replaying a sequence of arcs, and deleting the steps that it can do without.
//!
//! **Idea.** Leave out some steps and replay the rest: if the goal is still reached, they stay out. Most steps of a
//! propagation are spare, so they are tried in halving chunks, as in delta debugging (Zeller and Hildebrandt, 2002).
//!
//! **Invariant.** The steps that are alive reach the goal. Revise is monotone, so a step that is needed stays needed
//! when others go, and one last pass over single steps leaves a sequence from which none can be deleted.

use hashbrown::HashSet;

use crate::base::limits::Stopped;
use crate::engine::{ArcId, Checkpoint, Network, Outcome};

/// Keeps only the steps that prune, up to the goal, and says whether it is reached. The domains are left as they were.
pub fn trim(network: &mut Network, steps: &mut Vec<ArcId>) -> bool {
    let start = network.checkpoint();
    let mut reached = false;
    steps.retain(|&arc| {
        let outcome = if reached { Outcome::Unchanged } else { network.apply(arc) };
        reached |= outcome == Outcome::Goal;
        outcome != Outcome::Unchanged
    });
    network.undo(start);
    reached
}

/// Drops, in one backward pass, the steps on variables that no later step reads. The last step reaches the goal.
pub fn slice(network: &Network, steps: &mut Vec<ArcId>) {
    let wiring = &network.wiring;
    let mut read = HashSet::new();
    let mut constraints = HashSet::new();
    steps.reverse();
    steps.retain(|&arc| {
        let relevant = read.is_empty() || wiring.targets(arc).iter().any(|variable| read.contains(variable));
        if relevant && constraints.insert(wiring.constraint(arc)) {
            read.extend(wiring.scope(wiring.constraint(arc)).iter().copied());
        }
        relevant
    });
    steps.reverse();
}

/// A sequence that reaches the goal, from which steps are being deleted.
pub struct Deletion<'a> {
    network: &'a mut Network,
    steps: Vec<ArcId>,
    alive: Vec<bool>,
    /// The domains before each of the first steps, so that an attempt replays only from the step that it leaves out.
    before: Vec<Checkpoint>,
    /// The places that the current attempt leaves out, and then those that no longer prune without them.
    skipped: Vec<usize>,
}

impl<'a> Deletion<'a> {
    pub fn new(network: &'a mut Network, steps: Vec<ArcId>) -> Self {
        Self { alive: vec![true; steps.len()], before: vec![network.checkpoint()], network, steps, skipped: Vec::new() }
    }

    /// Deletes what it can of the steps at these places, in halving chunks and then one by one, in the order given.
    pub fn delete(&mut self, mut places: Vec<usize>, mut chunk: usize) -> Result<(), Stopped> {
        loop {
            places.retain(|&place| self.alive[place]);
            chunk = chunk.min(places.len() / 2).max(1);
            for group in places.chunks(chunk) {
                self.try_without(group)?;
            }
            if chunk == 1 {
                return Ok(());
            }
            chunk /= 2;
        }
    }

    /// Deletes the steps at these places if the goal is reached without them, and with them all that become idle.
    fn try_without(&mut self, group: &[usize]) -> Result<(), Stopped> {
        self.skipped.clear();
        self.skipped.extend(group.iter().filter(|&&place| self.alive[place]));
        let Some(&first) = self.skipped.iter().min() else { return Ok(()) };
        self.rewind_to(first);
        for &place in &self.skipped {
            self.alive[place] = false;
        }
        let deleted = self.skipped.len();
        let reached = self.replay_from(first);
        self.network.undo(self.before[first]);
        match reached {
            Ok(Some(last)) => {
                for &place in &self.skipped {
                    self.alive[place] = false;
                }
                self.alive[last + 1..].fill(false);
            }
            _ => {
                for &place in &self.skipped[..deleted] {
                    self.alive[place] = true;
                }
            }
        }
        reached.map(drop)
    }

    /// The place at which the goal is reached. Steps that no longer prune are added to `skipped`.
    fn replay_from(&mut self, first: usize) -> Result<Option<usize>, Stopped> {
        for place in (first..self.steps.len()).filter(|&place| self.alive[place]) {
            self.network.poll()?;
            match self.network.apply(self.steps[place]) {
                Outcome::Goal => return Ok(Some(place)),
                Outcome::Unchanged => self.skipped.push(place),
                Outcome::Pruned => {}
            }
        }
        Ok(None)
    }

    /// Restores the domains before a step, replaying from the last checkpoint that still holds.
    fn rewind_to(&mut self, place: usize) {
        self.before.truncate(place + 1);
        self.network.undo(self.before[self.before.len() - 1]);
        for earlier in self.before.len() - 1..place {
            if self.alive[earlier] {
                self.network.apply(self.steps[earlier]);
            }
            self.before.push(self.network.checkpoint());
        }
    }

    /// The steps that are left. The domains are as they were at the start.
    pub fn finish(self) -> Vec<ArcId> {
        self.network.undo(self.before[0]);
        self.steps.into_iter().zip(self.alive).filter(|&(_, alive)| alive).map(|(arc, _)| arc).collect()
    }
}

/// Deletes steps, last first, until none can go or the network's stop is due.
pub fn minimise(network: &mut Network, mut steps: Vec<ArcId>) -> Vec<ArcId> {
    slice(network, &mut steps);
    let places = (0..steps.len()).rev().collect();
    let mut deletion = Deletion::new(network, steps);
    // What is left when time runs out still reaches the goal.
    _ = deletion.delete(places, usize::MAX);
    deletion.finish()
}
