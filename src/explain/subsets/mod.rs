//! Sets of constraints that cannot hold together.

mod smallest;
