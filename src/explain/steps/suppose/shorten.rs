//! Makes the end of each branch as short as the landmark search can.
//!
//! After its last lemma, a branch only applies constraints, and the fewest that reach a contradiction from there are a
//! shortest explanation. All that the kept moves before it remove is free, so the whole tree never grows.

use itertools::Itertools;

use super::plan::{Move, Plan};
use crate::engine::{Network, Outcome};
use crate::explain::shortest::search::{self, Effort, Workspace};

/// Shortens a plan that works from the network's domains, which are left as they were.
pub fn shorten(network: &mut Network, plan: &mut Plan, effort: Effort, seed: u64) {
    let start = network.checkpoint();
    let tail = plan.iter().rposition(|next| !matches!(next, Move::Apply(_))).map_or(0, |last| last + 1);
    let mut is_open = true;
    for next in &mut plan[..tail] {
        match next {
            Move::Apply(arc) => is_open = network.apply(*arc) != Outcome::Goal,
            Move::Count(_) => is_open = false,
            Move::Exclude(exclusion) => {
                let domain = network.domain(exclusion.variable);
                if domain.intersects(&exclusion.values) {
                    let outside = network.checkpoint();
                    network.restrict(exclusion.variable, &exclusion.values);
                    shorten(network, &mut exclusion.plan, effort, seed);
                    network.undo(outside);
                }
                network.restrict(exclusion.variable, &exclusion.values.complement());
                is_open = !domain.is_subset(&exclusion.values);
            }
        }
        if !is_open {
            break;
        }
    }
    let to_beat = plan.len() - tail;
    if is_open && to_beat > 1 && !network.stop.is_due() {
        let constraints = network.model().constraints().collect_vec();
        let mut space = Workspace::new(network.clone(), seed);
        let found = search::search(&mut space, &constraints, to_beat, effort, &|_| {});
        network.work = space.network.work;
        if let Some(arcs) = found.ok().and_then(|found| found.steps) {
            plan.truncate(tail);
            plan.extend(arcs.into_iter().map(Move::Apply));
        }
    }
    network.undo(start);
}
