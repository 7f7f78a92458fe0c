//! The rows of a count: linear inequalities that constraints imply.
//!
//! A *term* is any expression; a test is 1 or 0, and an undefined value counts as 0. Adding up each row times its
//! weight, the rows that say "at least" give the *need* and those that say "at most" give the *room*. Most terms cancel.
//! What is left of them is bounded by the domains: the terms on one variable together, since it takes one value, and
//! any other term by itself. The count holds if the need exceeds the room even so.
//!
//! Terms are first taken apart at `+`, `-` and constant factors, unless they may be undefined: where `y` is 0,
//! `x + 1 / y` counts as 0 and not as `x`.

use crate::model::{ConstraintId, Expr};

/// That the sum of some terms, each times its coefficient, is at least or at most a number.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// How often the row is added. It is positive.
    pub weight: u64,
    /// Each coefficient and its term.
    pub terms: Vec<(i64, Expr)>,
    /// On which side of the bound the sum lies.
    pub sense: Sense,
    /// The bound.
    pub bound: i64,
    /// Those of the step's constraints that imply the row, within the step's facts.
    pub constraints: Vec<ConstraintId>,
    /// How they do.
    pub basis: Basis,
}

/// Which way a [`Row`] compares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Sense {
    /// The sum is at least the bound: a need.
    #[serde(rename = ">=")]
    AtLeast,
    /// The sum is at most the bound: room.
    #[serde(rename = "<=")]
    AtMost,
}

/// Why a [`Row`] holds. A *part* of a constraint is the constraint itself or, at any depth, one of its conjuncts.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Basis {
    /// A part of its one constraint compares two sums, or holds a sum within a set. One of the inequalities that this
    /// states, added to `divisor` times the row's negation, cannot be met: so the row is that one, divided and rounded.
    #[non_exhaustive]
    Linear {
        /// It is positive.
        divisor: u64,
    },
    /// Its constraints, of which there is at most one, have no solution that breaks it. This is for small rows: a
    /// clause as a sum, or, with no constraint, what a term means, such as `[a ∨ b] ≥ [a]`.
    Implied,
    /// Its terms are tests, each with the coefficient 1, and at most 1 holds: for each two, a part of one of its
    /// constraints rules out that both do, or they do so themselves.
    Exclusive,
    /// Each term is the test `t ∈ S`, with one set `S` and the coefficient 1, and at most as many hold as `S` has values:
    /// for each two, a part of one of its constraints rules out that they have the same value in `S`.
    Distinct,
    /// Each term is the test `origin ∈ S` of a task, whose coefficient is at most the work that the task does from
    /// `start` to before `end`, wherever in `S` it begins. The work is at most `capacity` times the window's length.
    ///
    /// Either a part of one of its constraints is a `cumulative` that has these tasks, no shorter and no lower, and no
    /// more capacity; two terms stand for the same task of it only if their sets are disjoint. Or the capacity and the
    /// heights are 1, and for each two tasks a part of one of its constraints rules out that they overlap.
    #[non_exhaustive]
    Window {
        /// The first time in the window.
        start: i64,
        /// The first time after it, which is not before `start`.
        end: i64,
        /// The most work at any one time.
        capacity: i64,
        /// The length and the height of each term's task. They are positive.
        tasks: Vec<(i64, i64)>,
    },
}
