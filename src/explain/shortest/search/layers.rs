//! A certificate for few arcs that are each used many times, where landmarks say little: breadth-first search over the
//! domains, in which a state gives way to any that is met no later and has no more values.

use itertools::Itertools;

use super::certify::{changes_since, revise};
use super::dominance::Dominance;
use super::workspace::Workspace;
use crate::answer::{Certificate, Position};
use crate::base::limits::Stopped;
use crate::engine::{ArcId, Outcome, State};
use crate::model::ConstraintId;

/// The most arcs for which it is tried, and the most positions.
const MAX_ARCS: usize = 32;
const MAX_POSITIONS: usize = 100_000;

/// `None` unless the bound is more than the number of arcs, which are few and weigh the same.
pub fn certify(
    space: &mut Workspace,
    constraints: &[ConstraintId],
    bound: usize,
) -> Result<Option<Certificate>, Stopped> {
    let wiring = space.network.wiring.clone();
    let arcs = constraints.iter().flat_map(|&id| (0..wiring.scope(id).len()).map(move |at| (id, at)));
    let arcs: Vec<ArcId> = arcs.map(|(id, at)| wiring.arc_of(id, at)).take(MAX_ARCS + 1).collect();
    let Some(weight @ 1..) = space.weights.shared(&wiring, constraints) else { return Ok(None) };
    let steps = bound.div_ceil(weight);
    if arcs.len() > MAX_ARCS || 2 * steps <= arcs.len() {
        return Ok(None);
    }
    let variables = arcs.iter().flat_map(|&arc| wiring.targets(arc)).copied().unique().collect_vec();
    space.restart([]);
    let (network, root) = (&mut space.network, space.root);
    let (mut states, mut index) = (vec![network.domains.state().clone()], Dominance::new());
    index.push(&states[0].digest());
    let mut layers: Vec<Vec<Position>> = Vec::new();
    let mut first = 0;
    for depth in 1..steps {
        let mut layer = Vec::new();
        // Each state that one more step gives, with its size, its parent's place in the layer, and that step.
        let mut children: Vec<(u64, State, usize, ArcId)> = Vec::new();
        for state in &states[first..] {
            network.poll()?;
            network.undo(root);
            network.domains.load(state, &variables);
            let here = network.checkpoint();
            for &arc in arcs.iter().filter(|_| depth + 1 < steps) {
                if network.apply(arc) != Outcome::Unchanged {
                    let size = variables.iter().map(|&each| network.domains.len(each)).fold(0, u64::saturating_add);
                    children.push((size, network.domains.state().clone(), layer.len(), arc));
                }
                network.undo(here);
            }
            layer.push(Position { domains: changes_since(network, root), next: Vec::new() });
        }
        first = states.len();
        // The smallest go first, so that they stand in for the rest.
        children.sort_by_key(|child| child.0);
        for (_, child, parent, arc) in children {
            network.work += index.cost();
            network.poll()?;
            let mut stand_in = states.len();
            if !index.any_subset(&child.digest(), |at| states[at].is_subset(&child).then(|| stand_in = at).is_some()) {
                index.push(&child.digest());
                states.push(child);
            }
            layer[parent].next.push((revise(network, arc), stand_in as u32));
        }
        if states.len() > MAX_POSITIONS {
            return Ok(None);
        }
        layers.push(layer);
    }
    Ok(Some(Certificate { layers, ..Certificate::default() }))
}
