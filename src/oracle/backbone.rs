//! What holds in every solution: a backbone of literals, and the extreme values of a variable.

use itertools::Itertools;

use super::Oracle;
use super::window::WINDOW;
use crate::base::limits::Stopped;
use crate::base::sat::Lit;
use crate::model::{INFINITY, ValueSet, VarId};

impl Oracle {
    /// The places of the candidates that are true in every model of `hard`; `None` if there is no model.
    pub fn backbone(&mut self, hard: &[Lit], candidates: &[Lit]) -> Result<Option<Vec<usize>>, Stopped> {
        if !self.solve(hard)? {
            return Ok(None);
        }
        let mut open = (0..candidates.len()).collect_vec();
        loop {
            open.retain(|&at| self.gates.sat.is_true(candidates[at]));
            let switch = self.gates.sat.fresh();
            self.gates.clause(open.iter().map(|&at| !candidates[at]).chain([!switch]));
            if open.is_empty() || !self.solve(&[hard, &[switch]].concat())? {
                self.gates.clause([!switch]);
                return Ok(Some(open));
            }
        }
    }

    /// The variable's value nearest to the end `near` in any model of `hard`, by bisection from the other end.
    pub fn extreme(&mut self, hard: &[Lit], variable: VarId, near: i64, far: i64) -> Result<i64, Stopped> {
        let horizon = self.largest.unwrap_or(0).saturating_add(WINDOW / 2).min(INFINITY - 1);
        let mut reaches = |bound: i64| {
            let lit = self.within(variable, &ValueSet::range(near.min(bound), near.max(bound)));
            Ok(if self.solve(&[hard, &[lit]].concat())? { self.value(variable) } else { None })
        };
        // An infinite end is outside the encoding, so what counts is whether the values go on as far as can be seen.
        let mut missed = if near.abs() == INFINITY { near.signum() * horizon } else { near };
        if reaches(missed)?.is_some() {
            return Ok(near);
        }
        let mut reached = reaches(far)?.unwrap_or(far);
        while reached.abs_diff(missed) > 1 {
            let middle = reached.midpoint(missed);
            match reaches(middle)? {
                Some(value) => reached = value,
                None => missed = middle,
            }
        }
        Ok(reached)
    }
}
