//! Propagation of a chosen set of arcs to their fixpoint.

use std::collections::VecDeque;

use super::{Admit, ArcId, BundleId, Checkpoint, Network, Outcome};
use crate::base::bits;
use crate::base::limits::Stopped;

/// The bundles that may have something to prune, first in, first out.
#[derive(Clone, Debug)]
pub struct Agenda {
    queue: VecDeque<BundleId>,
    queued: Vec<bool>,
}

impl Agenda {
    pub fn new(network: &Network) -> Self {
        Self { queue: VecDeque::new(), queued: vec![false; network.wiring.bundles().len()] }
    }

    #[inline]
    pub fn push(&mut self, bundle: BundleId) {
        if !std::mem::replace(&mut self.queued[bundle.index()], true) {
            self.queue.push_back(bundle);
        }
    }

    #[inline]
    pub fn push_arc(&mut self, network: &Network, arc: ArcId) {
        for bundle in network.wiring.bundles_of(arc) {
            self.push(bundle);
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<BundleId> {
        self.queue.pop_front().inspect(|bundle| self.queued[bundle.index()] = false)
    }

    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }

    /// Adds the `wanted` bundles to which the changes since `checkpoint` may have given something to prune.
    #[inline(always)]
    pub fn wake(&mut self, network: &Network, checkpoint: Checkpoint, wanted: impl Fn(BundleId) -> bool) {
        for variable in network.domains.changed_since(checkpoint) {
            // A large domain has no words, and passes both tests.
            let words = network.domains.words().get(network.domains.slot(variable).span()).unwrap_or_default();
            let size = bits::count(words) as u32;
            let first = words.first().copied().unwrap_or(0);
            for watcher in network.wiring.watchers(variable).iter().take_while(|watcher| size <= watcher.most_values) {
                if first & watcher.blockers == 0 && wanted(watcher.bundle) {
                    self.push(watcher.bundle);
                }
            }
        }
    }
}

impl Network {
    /// Sweeps one bundle, and puts on the agenda the `wanted` bundles that its removals concern.
    #[inline(always)]
    fn sweep_and_wake(
        &mut self,
        bundle: BundleId,
        agenda: &mut Agenda,
        wanted: impl Fn(BundleId) -> bool,
        admit: impl Admit,
    ) -> Outcome {
        let before = self.checkpoint();
        let outcome = self.sweep(bundle, admit);
        if outcome == Outcome::Pruned {
            // An exact revise removes no valid tuple of its own constraint, so it need not look again.
            let settled = self.wiring.bundle(bundle).exact;
            agenda.wake(self, before, |other| !(settled && other == bundle) && wanted(other));
        }
        outcome
    }

    /// Sweeps the agenda until it is empty, and says whether the goal was reached first. Only the `wanted` bundles are
    /// woken, and `admit` is as for [`Self::sweep`]. The agenda is left empty.
    #[inline]
    pub(crate) fn propagate(
        &mut self,
        agenda: &mut Agenda,
        wanted: impl Fn(BundleId) -> bool,
        mut admit: impl Admit,
    ) -> Result<bool, Stopped> {
        while let Some(bundle) = agenda.pop() {
            if let Err(stopped) = self.poll() {
                agenda.clear();
                return Err(stopped);
            } else if self.sweep_and_wake(bundle, agenda, &wanted, &mut admit) == Outcome::Goal {
                agenda.clear();
                return Ok(true);
            }
        }
        Ok(false)
    }
}
