//! Boolean constraints that raising a value never breaks.
//!
//! If the greatest values break a constraint, it has no tuple at all and one revise wipes out. Otherwise they are a
//! solution and stay for good; they support whatever has any support, so no revise helps another. Either way an
//! explanation has one step, or there is none.

use crate::base::limits::Stopped;
use crate::engine::{ArcId, Network, Outcome};
use crate::model::ConstraintId;

pub fn solve(network: &mut Network, constraints: &[ConstraintId]) -> Result<Option<Vec<ArcId>>, Stopped> {
    let wiring = network.wiring.clone();
    let start = network.checkpoint();
    for bundle in constraints.iter().flat_map(|&constraint| wiring.bundles_in(constraint)) {
        network.poll()?;
        let mut pruning = Vec::new();
        network.sweep(bundle, |arc, _| {
            pruning.push(arc);
            false
        });
        for arc in pruning {
            let outcome = network.apply(arc);
            network.undo(start);
            if outcome == Outcome::Goal {
                return Ok(Some(vec![arc]));
            }
        }
    }
    Ok(None)
}
