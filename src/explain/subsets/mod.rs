//! Conflicts and repairs: sets of constraints that cannot hold together, and sets that it is enough to give up.

mod problem;
mod smallest;

pub use self::problem::Problem;
