//! The methods that find answers, and the [`Parts`] of a model that they share.

pub mod audit;
pub mod better;
pub mod blame;
pub mod choices;
pub mod focus;
mod parts;
pub mod shortest;
pub mod steps;
pub mod subsets;

pub use self::parts::Parts;
