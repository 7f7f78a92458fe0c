//! The rule for layers of positions: so many steps as there are layers miss the goal.
//!
//! After `k` steps the real domains include those of a position in the layers up to number `k`, from 0. A revise either
//! leaves that position as it is, or names one in the next layer at the latest that lies within what it leaves. From no
//! position does one revise reach the goal.

use hashbrown::HashMap;
use itertools::Itertools;

use super::known_revise;
use super::supports::Supports;
use crate::answer::Position;
use crate::base::refusal::{CheckError, Fault, ensure};

pub fn check(layers: &[Vec<Position>], supports: &mut Supports<'_>) -> Result<(), CheckError> {
    let numbered = layers.iter().enumerate().flat_map(|(depth, layer)| layer.iter().map(move |each| (depth, each)));
    let positions = numbered.collect_vec();
    ensure!(!layers[0].is_empty(), Fault::WrongLandmark, "the first layer is empty");
    // All are tried first, so that what follows may rely on their variables being the model's.
    for &(_, position) in &positions {
        let undo = supports.change(&position.domains)?;
        supports.change(&undo)?;
    }
    for &(depth, Position { domains, next }) in &positions {
        let undo = supports.change(domains)?;
        for &(revise, number) in next {
            known_revise(supports.model, revise)?;
            let Some((_, target)) = positions.get(number as usize).filter(|&&(later, _)| later <= depth + 1) else {
                return Err(Fault::WrongLandmark.error("a revise leads past the next layer"));
            };
            let changed: HashMap<_, _> = target.domains.iter().map(|(variable, domain)| (*variable, domain)).collect();
            let domain = |variable| changed.get(&variable).copied().unwrap_or(supports.start(variable));
            let is_within = domains.iter().all(|&(variable, _)| domain(variable).is_subset(supports.domain(variable)));
            ensure!(is_within, Fault::WrongLandmark, "a revise leads to a position with more values");
            let kept = domain(revise.variable).clone();
            supports.confirm_kept(revise, &kept)?;
        }
        let is_last = depth + 1 == layers.len();
        supports.confirm(|revise| is_last || next.iter().any(|&(listed, _)| listed == revise), is_last)?;
        supports.change(&undo)?;
    }
    Ok(())
}
