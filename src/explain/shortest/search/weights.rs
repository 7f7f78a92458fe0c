//! What each revise costs. The search's *lengths* are sums of these.

use std::sync::Arc;

use crate::engine::{ArcId, Wiring};
use crate::model::ConstraintId;

#[derive(Clone)]
pub struct Weights {
    /// By arc. It is empty if each weighs 1.
    of_arcs: Arc<[u32]>,
    pub least: usize,
}

impl Weights {
    pub fn unit() -> Self {
        Self { of_arcs: Arc::default(), least: 1 }
    }

    /// `listed` is in order, and has the constraints that do not weigh 1. Only the `costly` ones are ever revised.
    pub fn new(wiring: &Wiring, listed: &[(ConstraintId, u64)], costly: &[ConstraintId]) -> Self {
        if listed.is_empty() {
            return Self::unit();
        }
        let weight = |id| listed.binary_search_by_key(&id, |&(id, _)| id).map_or(1, |at| listed[at].1 as u32);
        let least = costly.iter().map(|&id| weight(id) as usize).min().unwrap_or(1);
        Self { of_arcs: wiring.arcs().map(|arc| weight(wiring.constraint(arc))).collect(), least }
    }

    pub fn is_unit(&self) -> bool {
        self.of_arcs.is_empty()
    }

    pub fn of(&self, arc: ArcId) -> usize {
        self.of_arcs.get(arc.index()).map_or(1, |&weight| weight as usize)
    }

    pub fn total(&self, arcs: &[ArcId]) -> usize {
        if self.is_unit() { arcs.len() } else { arcs.iter().map(|&arc| self.of(arc)).sum() }
    }

    /// The weight of these constraints, if they all have the same.
    pub fn shared(&self, wiring: &Wiring, constraints: &[ConstraintId]) -> Option<usize> {
        if self.is_unit() {
            return Some(1);
        }
        let mut weights = constraints.iter().map(|&id| self.of(wiring.arc_of(id, 0)));
        let first = weights.next().unwrap_or(1);
        weights.all(|weight| weight == first).then_some(first)
    }
}
