//! A* over domain states, for networks with few arcs that are each used many times.
//!
//! There, multisets of arcs say little and their orders are the whole problem. The estimate is the number of rounds in
//! which all arcs at once reach the goal. A state is dropped if one reached no later has no more values.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;
use itertools::Itertools;

use super::Bounds;
use super::dominance::Dominance;
use super::workspace::Workspace;
use crate::base::limits::Stopped;
use crate::engine::{ArcId, Network, Outcome, State};
use crate::model::{ConstraintId, VarId};

/// The most arcs for which it is tried.
const MAX_ARCS: usize = 32;
/// The memory at which it gives up.
const MAX_BYTES: usize = 96 << 20;

struct Node {
    state: State,
    depth: usize,
    parent: Option<(usize, ArcId)>,
}

pub struct Forward {
    arcs: Vec<ArcId>,
    variables: Vec<VarId>,
    nodes: Vec<Node>,
    /// By estimated length; then the shallow and the small, which are the likeliest to dominate.
    open: BinaryHeap<Reverse<(usize, usize, u64, usize)>>,
    /// The expanded nodes, and an index of their states in the same order.
    closed: Vec<usize>,
    dominance: Dominance,
    depths: HashMap<State, usize>,
}

impl Forward {
    /// `None` if the constraints have too many arcs. The workspace is at its root.
    pub fn new(space: &Workspace, constraints: &[ConstraintId]) -> Option<Self> {
        let wiring = &space.network.wiring;
        let arcs = constraints.iter().flat_map(|&id| (0..wiring.scope(id).len()).map(move |at| wiring.arc_of(id, at)));
        let arcs = arcs.dedup().take(MAX_ARCS + 1).collect_vec();
        (arcs.len() <= MAX_ARCS).then(|| Self {
            variables: arcs.iter().flat_map(|&arc| wiring.targets(arc)).copied().unique().collect(),
            arcs,
            nodes: vec![Node { state: space.network.domains.state().clone(), depth: 0, parent: None }],
            open: [Reverse((1, 0, 0, 0))].into(),
            closed: Vec::new(),
            dominance: Dominance::new(),
            depths: HashMap::new(),
        })
    }

    /// The lower bound that its next step will prove.
    pub fn bound(&self) -> usize {
        self.open.peek().map_or(usize::MAX, |Reverse((estimate, ..))| *estimate)
    }

    fn is_dominated(&self, state: &State, depth: usize) -> bool {
        self.dominance.any_subset(&state.digest(), |place| {
            let other = &self.nodes[self.closed[place]];
            other.depth <= depth && other.state.is_subset(state)
        })
    }

    /// Expands one state. False if it has run out of memory.
    pub fn step(&mut self, space: &mut Workspace, bounds: &Bounds<'_>) -> Result<bool, Stopped> {
        space.restart([]);
        let (network, upper) = (&mut space.network, bounds.upper());
        network.poll()?;
        let Some(Reverse((estimate, depth, _, number))) = self.open.pop() else {
            bounds.raise(upper);
            return Ok(false);
        };
        bounds.raise(estimate);
        let state = &self.nodes[number].state;
        network.work += self.dominance.cost();
        if self.is_dominated(state, depth) {
            return Ok(true);
        }
        self.closed.push(number);
        self.dominance.push(&state.digest());
        network.domains.load(state, &self.variables);
        let (here, bytes) = (network.checkpoint(), 2 * state.bytes() + size_of::<Node>());
        for &arc in &self.arcs {
            let outcome = network.apply(arc);
            let state = network.domains.state();
            if outcome == Outcome::Goal {
                let earlier = std::iter::successors(Some((number, arc)), |&(node, _)| self.nodes[node].parent);
                bounds.offer(&earlier.map(|(_, arc)| arc).collect::<Vec<_>>().into_iter().rev().collect::<Vec<_>>());
            } else if outcome == Outcome::Pruned && self.depths.get(state).is_none_or(|&earlier| earlier > depth + 1) {
                let state = state.clone();
                network.work += self.dominance.cost();
                let size = self
                    .variables
                    .iter()
                    .fold(0_u64, |size, &variable| size.saturating_add(network.domains.len(variable)));
                self.depths.insert(state.clone(), depth + 1);
                if !self.is_dominated(&state, depth + 1)
                    && let Some(rounds) = self.rounds(network, upper.saturating_sub(depth + 2))?
                {
                    self.open.push(Reverse((depth + 1 + rounds, depth + 1, size, self.nodes.len())));
                    self.nodes.push(Node { state, depth: depth + 1, parent: Some((number, arc)) });
                }
            }
            network.undo(here);
        }
        Ok(self.depths.len() * bytes < MAX_BYTES)
    }

    /// The rounds that reach the goal from the current domains, which it changes, if `most` are enough.
    fn rounds(&self, network: &mut Network, most: usize) -> Result<Option<usize>, Stopped> {
        let mut next = network.domains.state().clone();
        for round in 1..=most {
            network.poll()?;
            let start = network.checkpoint();
            for &arc in &self.arcs {
                match network.apply(arc) {
                    Outcome::Goal => return Ok(Some(round)),
                    Outcome::Pruned => next.intersect(network.domains.state()),
                    Outcome::Unchanged => {}
                }
                network.undo(start);
            }
            network.domains.load(&next, &self.variables);
            // Two arcs emptied a domain between them, which one revise after the other would take a step longer to do.
            if self.variables.iter().any(|&variable| network.domains.is_empty(variable)) {
                return Ok((round < most).then_some(round + 1));
            }
        }
        Ok(None)
    }
}
