//! The laboratory: hardness reductions, and propagation strategies measured against the optimum.

pub mod compare;
pub mod reductions;
