//! The upper bound: drop a few steps of an explanation, propagate back to the goal, and delete what has become spare.

use itertools::Itertools;

use super::Bounds;
use super::sequence::{self, Deletion};
use super::workspace::Workspace;
use crate::base::limits::Stopped;
use crate::engine::ArcId;

/// The work without progress after which the upper bound alone gives up, if it has not tried enough times before.
const PATIENCE: u64 = 20_000_000;

/// Improves an explanation until it has not got shorter for a while.
pub fn improve_until_stalled(space: &mut Workspace, bounds: &Bounds<'_>, start: Vec<ArcId>) -> Result<(), Stopped> {
    let (mut improver, mut stalled, mut improved_at) = (Improver::new(start), 0, space.network.work);
    while stalled < 200 + 20 * bounds.upper() && space.network.work - improved_at < PATIENCE {
        let before = bounds.upper();
        improver.step(space, bounds)?;
        (stalled, improved_at) =
            if bounds.upper() < before { (0, space.network.work) } else { (stalled + 1, improved_at) };
    }
    Ok(())
}

#[derive(Clone)]
pub struct Improver {
    current: Vec<ArcId>,
    /// Attempts since `current` last got shorter.
    stalled: usize,
}

impl Improver {
    pub fn new(start: Vec<ArcId>) -> Self {
        Self { current: start, stalled: 0 }
    }

    pub fn step(&mut self, space: &mut Workspace, bounds: &Bounds<'_>) -> Result<(), Stopped> {
        let (length, rng) = (self.current.len(), &mut space.rng);
        let restart = self.stalled > 20 + 4 * length;
        let (kept, banned) = if restart {
            (Vec::new(), None)
        } else {
            let dropped = (0..rng.usize(1..=4)).map(|_| self.current[rng.usize(..length)]).collect_vec();
            let kept = self.current.iter().copied().filter(|arc| !dropped.contains(arc));
            (kept.collect(), rng.bool().then_some(dropped[0]))
        };
        self.stalled += 1;
        let Some(found) = rebuild(space, &kept, banned)? else { return Ok(()) };
        bounds.offer(&found);
        if restart || found.len() < length {
            self.stalled = 0;
        }
        if restart || found.len() <= length {
            self.current = found;
        }
        Ok(())
    }
}

/// An explanation that avoids `banned` and adds to the `kept` arcs as little as deletion can manage.
fn rebuild(space: &mut Workspace, kept: &[ArcId], banned: Option<ArcId>) -> Result<Option<Vec<ArcId>>, Stopped> {
    space.restart(kept.iter().copied());
    space.keep(kept);
    let mut since = None;
    while !space.saturate_kept(since.unwrap_or(space.root))? {
        let mut arcs = space.frontier(since)?;
        arcs.retain(|&arc| Some(arc) != banned);
        if arcs.is_empty() {
            return Ok(None);
        }
        let start = space.network.checkpoint();
        if space.round(&mut arcs)? {
            break;
        }
        since = Some(start);
    }
    space.network.undo(space.root);
    let mut steps = std::mem::take(&mut space.trace);
    sequence::trim(&mut space.network, &mut steps);
    sequence::slice(&space.network, &mut steps);

    let (mut old, mut new): (Vec<_>, Vec<_>) = (0..steps.len()).partition(|&place| space.kept.contains(steps[place]));
    if space.rng.bool() {
        new.reverse();
    } else {
        space.rng.shuffle(&mut new);
    }
    space.rng.shuffle(&mut old);
    let mut deletion = Deletion::new(&mut space.network, steps);
    deletion.delete(new, usize::MAX)?;
    deletion.delete(old, 1)?;
    Ok(Some(deletion.finish()))
}
