//! Shortest, independently checked explanations of why a constraint model has no solution.
//!
//! ```
//! use wipeout::{Constraint, Model, Op, Options, explain};
//!
//! let mut model = Model::new();
//! let (start, end) = (model.variable("start", 0..=9)?, model.variable("end", 0..=9)?);
//! model.post(Constraint::holds(Op::Le.between(start + 4, end)).with_note("The job takes four hours"))?;
//!
//! let explanation = explain(&model, &Options::new().assign(start, 3).why_not(end, 5))?;
//! assert_eq!(explanation.length(), Some(1));
//! println!("{explanation}");
//! # Ok::<(), wipeout::Error>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | read or build a model | [`Model::read`]; [`Model::new`], [`Constraint`] and [`Op`] |
//! | set the question and the limits | [`Options`] |
//! | find a shortest sequence of revises | [`explain`], or an [`Explainer`] for many questions |
//! | go beyond propagation | [`steps`] |
//! | show or save an answer | [`Explanation::write`] and [`Derivation::write`] |
//! | open and replay a saved one | [`Answer::read`] and [`check`] |
//! | call `revise` yourself | [`Network`] |
//! | study networks and strategies | [`classify`], [`compare`] and [`reductions`] |

mod bits;
mod check;
pub mod compare;
mod error;
mod explanation;
mod formats;
mod hitting_set;
mod limits;
mod lists;
mod model;
mod network;
mod options;
pub mod reductions;
mod report;
mod sat;
mod shortest;
mod steps;

pub use check::{CheckError, Checkable, Fault, check, check_for};
pub use error::Error;
pub use explanation::{Answer, Deduction, Derivation, StepMethod, StepStatus};
pub use explanation::{Conclusion, Explanation, Fact, Given, Goal, Method, Question, Revise, Source, Status, Step};
pub use limits::{Cancel, Progress};
pub use model::{
    Assumption, Comparison, Condition, Constraint, ConstraintId, Expr, INFINITY, Model, Op, ValueSet, VarId, Variable,
};
pub use network::{Checkpoint, Network};
pub use options::Options;
pub use report::{Format, Style, printable};
pub use shortest::{Classification, Explainer, Membership, classify, explain};
pub use steps::{BestStep, Costs, Grow, ProofVariant, steps};
