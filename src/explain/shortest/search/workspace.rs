//! What the parts of the search share within one thread: the network, and the means to propagate some of its arcs.

use fastrand::Rng;

use super::gate::Gate;
use super::weights::Weights;
use crate::base::limits::Stopped;
use crate::engine::{Agenda, ArcId, BundleId, Checkpoint, Network, Outcome};

/// A set of arcs that is cleared in time proportional to its size.
#[derive(Clone)]
pub struct ArcSet {
    members: Vec<ArcId>,
    has_arc: Vec<bool>,
    has_bundle: Vec<bool>,
}

impl ArcSet {
    fn new(network: &Network) -> Self {
        let wiring = &network.wiring;
        Self {
            members: Vec::new(),
            has_arc: vec![false; wiring.arcs().len()],
            has_bundle: vec![false; wiring.bundles().len()],
        }
    }

    #[inline]
    pub fn contains(&self, arc: ArcId) -> bool {
        self.has_arc[arc.index()]
    }

    fn assign(&mut self, network: &Network, arcs: &[ArcId]) {
        let mut mark = |arcs: &[ArcId], member: bool| {
            for &arc in arcs {
                self.has_arc[arc.index()] = member;
                for bundle in network.wiring.bundles_of(arc) {
                    self.has_bundle[bundle.index()] = member;
                }
            }
        };
        mark(&self.members, false);
        mark(arcs, true);
        arcs.clone_into(&mut self.members);
    }
}

#[derive(Clone)]
pub struct Workspace {
    pub network: Network,
    pub weights: Weights,
    pub rng: Rng,
    /// The domains after the givens.
    pub root: Checkpoint,
    /// The bundles that prune at the root, within the part of the network being searched.
    pub sources: Vec<BundleId>,
    /// Their arcs that do.
    pub openings: Vec<ArcId>,
    pub agenda: Agenda,
    /// The arcs that the upper bound builds on.
    pub kept: ArcSet,
    pub gate: Gate,
    /// The arcs applied, in order.
    pub trace: Vec<ArcId>,
    marked: Vec<bool>,
}

impl Workspace {
    pub fn new(network: Network, seed: u64) -> Self {
        Self {
            weights: Weights::unit(),
            rng: Rng::with_seed(seed),
            root: network.checkpoint(),
            sources: Vec::new(),
            agenda: Agenda::new(&network),
            openings: Vec::new(),
            kept: ArcSet::new(&network),
            gate: Gate::new(network.wiring.arcs().len()),
            trace: Vec::new(),
            marked: vec![false; network.wiring.arcs().len()],
            network,
        }
    }

    /// Returns to the root, with these arcs on the agenda.
    pub fn restart(&mut self, arcs: impl IntoIterator<Item = ArcId>) {
        self.network.undo(self.root);
        self.trace.clear();
        self.agenda.clear();
        for arc in arcs {
            self.agenda.push_arc(&self.network, arc);
        }
    }

    pub fn keep(&mut self, arcs: &[ArcId]) {
        self.kept.assign(&self.network, arcs);
    }

    /// Propagates the kept arcs from the agenda and from the changes since `checkpoint`, and says whether the goal was
    /// reached.
    pub fn saturate_kept(&mut self, checkpoint: Checkpoint) -> Result<bool, Stopped> {
        let Self { network, agenda, kept, trace, .. } = self;
        let wanted = |bundle: BundleId| kept.has_bundle[bundle.index()];
        agenda.wake(network, checkpoint, wanted);
        network.propagate(agenda, wanted, |arc, _| record(trace, arc, kept.contains(arc)))
    }

    /// Propagates the agenda with the arcs that the gate admits, and says whether the goal was reached.
    pub fn saturate(&mut self) -> Result<bool, Stopped> {
        let Self { network, agenda, gate, trace, .. } = self;
        network.propagate(
            agenda,
            |_| true,
            |arc, is_last| record(trace, arc, gate.admits(arc) || (gate.last_is_free && is_last())),
        )
    }

    /// An arc that reaches the goal from the root on its own.
    pub fn single_step(&mut self) -> Result<Option<ArcId>, Stopped> {
        self.restart([]);
        for &bundle in &self.sources {
            self.agenda.push(bundle);
        }
        let Self { network, agenda, trace, .. } = self;
        network.propagate(agenda, |_| false, |arc, is_last| record(trace, arc, is_last()))?;
        network.undo(self.root);
        Ok(trace.drain(..).next())
    }

    /// The arcs that would prune now, if none did at `checkpoint`; from the root, all that would.
    pub fn frontier(&mut self, since: Option<Checkpoint>) -> Result<Vec<ArcId>, Stopped> {
        if since.is_none() {
            for &bundle in &self.sources {
                self.agenda.push(bundle);
            }
        }
        self.agenda.wake(&self.network, since.unwrap_or(self.root), |_| true);
        let mut arcs = Vec::new();
        let collect = |arc, _: &dyn Fn() -> bool| {
            arcs.push(arc);
            false
        };
        self.network.propagate(&mut self.agenda, |_| false, collect)?;
        arcs.dedup();
        Ok(arcs)
    }

    /// Applies each of these arcs once, bundle by bundle in random order, and says whether the goal was reached.
    pub fn round(&mut self, arcs: &mut [ArcId]) -> Result<bool, Stopped> {
        self.rng.shuffle(arcs);
        for &arc in &*arcs {
            self.marked[arc.index()] = true;
            self.agenda.push_arc(&self.network, arc);
        }
        let mut reached = Ok(false);
        while let (Ok(false), Some(bundle)) = (reached, self.agenda.pop()) {
            let Self { network, trace, marked, .. } = self;
            let admit = |arc: ArcId, _: &dyn Fn() -> bool| record(trace, arc, marked[arc.index()]);
            reached = network.poll().map(|()| network.sweep(bundle, admit) == Outcome::Goal);
        }
        self.agenda.clear();
        for arc in arcs.iter() {
            self.marked[arc.index()] = false;
        }
        reached
    }
}

/// Adds an arc to `trace` if it is `admitted`, and passes that on.
#[inline]
fn record(trace: &mut Vec<ArcId>, arc: ArcId, admitted: bool) -> bool {
    if admitted {
        trace.push(arc);
    }
    admitted
}
