//! The methods that find answers, and the [`Parts`] of a model that they share.

pub mod better;
pub mod blame;
mod parts;
pub mod shortest;
pub mod steps;
pub mod subsets;

pub use self::parts::Parts;
