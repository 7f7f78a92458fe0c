//! A* over domain states, for networks with few arcs that are each used many times.
//!
//! There, multisets of arcs say little and their orders are the whole problem. The estimate is the number of rounds in
//! which all arcs at once reach the goal. A state is dropped if one reached no later has no more values.
//!
//! **Invariant.** Revise is monotone, so a round removes at least what any one step would, and the estimate is never
//! too high. The least estimate among the open nodes is therefore a lower bound (Hart, Nilsson and Raphael, 1968).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;
use itertools::Itertools;

use super::Bounds;
use super::dominance::Dominance;
use super::weights::Weights;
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
    /// The weight of the steps that lead to it.
    depth: usize,
    parent: Option<(usize, ArcId)>,
}

/// A node that waits to be expanded. The least goes first: by estimated length, then the shallow and the small, which
/// are the likeliest to dominate.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    estimate: usize,
    depth: usize,
    /// The number of values in its domains.
    size: u64,
    node: usize,
}

pub struct Forward {
    arcs: Vec<ArcId>,
    weights: Weights,
    variables: Vec<VarId>,
    nodes: Vec<Node>,
    open: BinaryHeap<Reverse<Open>>,
    /// The expanded nodes, and an index of their states in the same order.
    closed: Vec<usize>,
    dominance: Dominance,
    /// The least depth at which each state has been reached.
    depths: HashMap<State, usize>,
}

impl Forward {
    /// `None` if the constraints have too many arcs, or one that costs nothing. The workspace is at its root.
    pub fn new(space: &Workspace, constraints: &[ConstraintId]) -> Option<Self> {
        let wiring = &space.network.wiring;
        let arcs = constraints.iter().flat_map(|&id| (0..wiring.scope(id).len()).map(move |at| wiring.arc_of(id, at)));
        let arcs = arcs.dedup().take(MAX_ARCS + 1).collect_vec();
        (arcs.len() <= MAX_ARCS && space.weights.least > 0).then(|| Self {
            weights: space.weights.clone(),
            variables: arcs.iter().flat_map(|&arc| wiring.targets(arc)).copied().unique().collect(),
            arcs,
            nodes: vec![Node { state: space.network.domains.state().clone(), depth: 0, parent: None }],
            open: [Reverse(Open { estimate: 1, depth: 0, size: 0, node: 0 })].into(),
            closed: Vec::new(),
            dominance: Dominance::new(),
            depths: HashMap::new(),
        })
    }

    /// The lower bound that its next step will prove.
    pub fn bound(&self) -> usize {
        self.open.peek().map_or(usize::MAX, |Reverse(open)| open.estimate)
    }

    /// Whether an expanded node, no deeper than this, has only values that this state has.
    fn is_dominated(&self, state: &State, depth: usize) -> bool {
        self.dominance.any_subset(&state.digest(), |place| {
            let other = &self.nodes[self.closed[place]];
            other.depth <= depth && other.state.is_subset(state)
        })
    }

    /// Expands one state. False if it has run out of states or of memory.
    pub fn step(&mut self, space: &mut Workspace, bounds: &Bounds<'_>) -> Result<bool, Stopped> {
        space.restart([]);
        let network = &mut space.network;
        let upper = bounds.upper();
        network.poll()?;
        let Some(Reverse(Open { estimate, depth, node, .. })) = self.open.pop() else {
            bounds.raise(upper);
            return Ok(false);
        };
        bounds.raise(estimate);
        let state = &self.nodes[node].state;
        network.work += self.dominance.cost();
        if self.is_dominated(state, depth) {
            return Ok(true);
        }
        self.closed.push(node);
        self.dominance.push(&state.digest());
        network.domains.load(state, &self.variables);
        let here = network.checkpoint();
        // A state is kept twice: in its node, and in `depths`.
        let bytes_per_state = 2 * state.bytes() + size_of::<Node>();
        for at in 0..self.arcs.len() {
            let arc = self.arcs[at];
            match network.apply(arc) {
                Outcome::Goal => bounds.offer(&self.path(node, arc)),
                Outcome::Pruned => self.add_child(network, node, arc, upper)?,
                Outcome::Unchanged => {}
            }
            network.undo(here);
        }
        Ok(self.depths.len() * bytes_per_state < MAX_BYTES)
    }

    /// The arcs that lead from the root to a node, and then `last`.
    fn path(&self, mut node: usize, last: ArcId) -> Vec<ArcId> {
        let mut arcs = vec![last];
        while let Some((parent, arc)) = self.nodes[node].parent {
            arcs.push(arc);
            node = parent;
        }
        arcs.reverse();
        arcs
    }

    /// Opens a node for the current domains, which it changes, unless they are known, dominated or cannot beat `upper`.
    fn add_child(&mut self, network: &mut Network, parent: usize, arc: ArcId, upper: usize) -> Result<(), Stopped> {
        let depth = self.nodes[parent].depth + self.weights.of(arc);
        if self.depths.get(network.domains.state()).is_some_and(|&earlier| earlier <= depth) {
            return Ok(());
        }
        let state = network.domains.state().clone();
        self.depths.insert(state.clone(), depth);
        network.work += self.dominance.cost();
        if self.is_dominated(&state, depth) {
            return Ok(());
        }
        let size = self.variables.iter().map(|&variable| network.domains.len(variable)).fold(0, u64::saturating_add);
        let most_rounds = upper.saturating_sub(depth + 1) / self.weights.least;
        if let Some(rounds) = self.rounds(network, most_rounds)? {
            self.open.push(Reverse(Open {
                estimate: depth + rounds * self.weights.least,
                depth,
                size,
                node: self.nodes.len(),
            }));
            self.nodes.push(Node { state, depth, parent: Some((parent, arc)) });
        }
        Ok(())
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
