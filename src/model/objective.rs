//! What a model asks to minimise or maximise.

use std::sync::Arc;

use super::{Expr, Model, validate_expr};
use crate::Error;

/// Which values of an [`Objective`] are better.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// The smaller.
    Minimise,
    /// The larger.
    Maximise,
}

/// What makes one solution better than another. It has no bearing on which assignments are solutions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Objective {
    /// Which values are better.
    pub direction: Direction,
    /// The value of a solution.
    pub expr: Expr,
}

impl Model {
    /// The objective, unless there is none or it is [unsupported](Self::unsupported_objective).
    pub fn objective(&self) -> Option<&Objective> {
        self.objective.as_deref()?.as_ref().ok()
    }

    /// Why the objective in the model's file could not be kept, such as that it is lexicographic.
    pub fn unsupported_objective(&self) -> Option<&str> {
        self.objective.as_deref()?.as_ref().err().map(String::as_str)
    }

    /// Sets the objective, in place of any other.
    ///
    /// # Errors
    /// If [`Self::post`] would refuse the expression in a constraint.
    pub fn minimise(&mut self, expr: impl Into<Expr>) -> Result<(), Error> {
        self.optimise(Direction::Minimise, expr.into())
    }

    /// Sets the objective, in place of any other.
    ///
    /// # Errors
    /// As [`Self::minimise`].
    pub fn maximise(&mut self, expr: impl Into<Expr>) -> Result<(), Error> {
        self.optimise(Direction::Maximise, expr.into())
    }

    fn optimise(&mut self, direction: Direction, expr: Expr) -> Result<(), Error> {
        validate_expr(&expr, 0)?;
        let mut is_foreign = false;
        expr.for_each_variable(&mut |variable| is_foreign |= variable.index() >= self.variables.list.len());
        if is_foreign {
            return Err(Error::Model("the objective has a variable of another model".into()));
        }
        self.objective = Some(Arc::new(Ok(Objective { direction, expr })));
        Ok(())
    }

    /// Keeps a file's objective, or why there is none to keep. Most questions need none, so it never refuses a model.
    pub(crate) fn keep_objective(&mut self, read: Result<Objective, String>) {
        let kept = read.and_then(|read| self.optimise(read.direction, read.expr).map_err(|error| error.to_string()));
        if let Err(reason) = kept {
            self.objective = Some(Arc::new(Err(reason)));
        }
    }
}
