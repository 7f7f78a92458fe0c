//! The first propagation, which tells whether there is anything to explain.

use itertools::Itertools;

use super::sequence;
use super::workspace::Workspace;
use crate::base::limits::Stopped;
use crate::engine::{ArcId, BundleId, Wiring};

/// The most revises that an explanation may start from, which bounds the memory that a slow cycle takes.
pub fn longest_trace(wiring: &Wiring) -> usize {
    (1 << 20) + 4 * wiring.arcs().len()
}

/// Why there is no explanation.
#[derive(Debug)]
pub enum Miss {
    /// The fixpoint does not meet the goal.
    Consistent,
    /// A limit came first; the text says what was going on.
    Unknown(String),
}

impl From<Stopped> for Miss {
    fn from(_: Stopped) -> Self {
        Self::Unknown("The run ended before propagation did.".into())
    }
}

/// Propagates in rounds. Returns a sequence that reaches the goal, and the number of rounds, which no explanation can
/// beat: after `k` rounds the domains are within those after any `k` revises.
pub fn propagate(
    space: &mut Workspace,
    bundles: impl IntoIterator<Item = BundleId>,
) -> Result<(Vec<ArcId>, usize), Miss> {
    find_openings(space, bundles)?;
    let mut run = Run { rounds: 0, forgotten: 0 };
    let reached = run.until_fixpoint(space);
    space.network.undo(space.root);
    let mut trace = std::mem::take(&mut space.trace);
    match reached {
        Ok(false) => Err(Miss::Consistent),
        Ok(true) if run.forgotten == 0 => {
            sequence::slice(&space.network, &mut trace);
            Ok((trace, run.rounds))
        }
        _ => Err(Miss::Unknown(run.describe(space, &trace, reached.is_ok()))),
    }
}

/// Returns to the root, and notes which of these bundles prune there.
pub fn find_openings(space: &mut Workspace, bundles: impl IntoIterator<Item = BundleId>) -> Result<(), Stopped> {
    space.restart([]);
    space.sources = bundles.into_iter().collect();
    space.openings = space.frontier(None)?;
    space.sources = space.openings.iter().flat_map(|&arc| space.network.wiring.bundles_of(arc)).dedup().collect();
    Ok(())
}

struct Run {
    rounds: usize,
    /// Revises dropped from the trace to bound its memory.
    forgotten: usize,
}

impl Run {
    fn until_fixpoint(&mut self, space: &mut Workspace) -> Result<bool, Stopped> {
        let mut arcs = space.openings.clone();
        let wiring = space.network.wiring.clone();
        if let Some(arc) = space.single_step()? {
            arcs = vec![arc];
        }
        while !arcs.is_empty() {
            if space.trace.len() > longest_trace(&wiring) {
                self.forgotten += space.trace.drain(..space.trace.len() - 100).len();
                space.network.domains.compact(space.root);
            }
            let start = space.network.checkpoint();
            self.rounds += 1;
            if space.round(&mut arcs)? {
                return Ok(true);
            }
            arcs = space.frontier(Some(start))?;
        }
        Ok(false)
    }

    fn describe(&self, space: &Workspace, trace: &[ArcId], reached: bool) -> String {
        let wiring = &space.network.wiring;
        let revises = self.forgotten + trace.len();
        let ending = if reached {
            format!("Propagation reaches the goal, but only after {revises} revises: too many to list.")
        } else {
            format!("The run ended after {revises} revises, before propagation did.")
        };
        ending + &slow_cycle(wiring, &trace[trace.len().saturating_sub(100)..], self.rounds)
    }
}

/// A sentence about the `recent` arcs, if after many rounds they are still the same few.
pub fn slow_cycle(wiring: &Wiring, recent: &[ArcId], rounds: usize) -> String {
    let constraints = recent.iter().map(|&arc| wiring.constraint(arc)).sorted().dedup().collect_vec();
    if rounds < 1000 || constraints.len() > 20 {
        return String::new();
    }
    let cycle = constraints.iter().map(|&constraint| wiring.model.constraint_text(constraint)).join("; ");
    format!(" These constraints form a slow cycle, each lap of which removes only a few values: {cycle}")
}
