//! The whole model, for many small questions about its solutions. The [`Scout`] answers most, and the solver the rest.

use super::Oracle;
use super::scout::Scout;
use crate::base::limits::{Halt, Stop, Stopped};
use crate::base::sat::Lit;
use crate::model::{Assumption, Model, ValueSet};

pub struct Survey {
    /// Every constraint holds in it.
    pub oracle: Oracle,
    scout: Scout,
    assumed: Vec<Lit>,
}

impl Survey {
    /// As for [`Oracle::new`].
    pub fn new(model: &Model, named: i64, stop: &Stop) -> Result<Self, Halt> {
        let mut oracle = Oracle::new(model, named, stop);
        oracle.sat().keep_journal();
        oracle.impose_all(model.constraints())?;
        let mut scout = Scout::default();
        scout.grow(1);
        scout.add(&[Oracle::TRUE]);
        Ok(Self { oracle, scout, assumed: Vec::new() })
    }

    /// Replaces the assumptions, and says whether there is a solution with them.
    pub fn assume(&mut self, assumptions: &[Assumption]) -> Result<bool, Stopped> {
        self.assumed = self.literals(assumptions);
        self.catch_up();
        match self.scout.assume(&self.assumed) {
            Some(verdict) => Ok(verdict),
            None => self.solve(&[]),
        }
    }

    pub fn assumed(&self) -> &[Lit] {
        &self.assumed
    }

    /// Whether some solution with the assumptions, of which there is one, has these literals.
    pub fn allows(&mut self, lits: &[Lit]) -> Result<bool, Stopped> {
        self.catch_up();
        if matches!(*lits, [only] if self.scout.has_seen(only)) {
            return Ok(true);
        }
        self.oracle.stop().poll()?;
        let allows = match self.scout.attempt(lits) {
            Some(verdict) => verdict,
            None => self.solve(lits)?,
        };
        if let ([only], false) = (lits, allows) {
            self.scout.settle(!*only);
        }
        Ok(allows)
    }

    /// A solution with these assumptions, which leave no domain empty.
    pub fn solution(&mut self, assumptions: &[Assumption]) -> Result<Option<Vec<i64>>, Stopped> {
        let lits = self.literals(assumptions);
        let model = self.oracle.model().clone();
        let declared = || model.variables().map(|variable| model[variable].domain().clone()).collect::<Vec<ValueSet>>();
        Ok(self.oracle.solve(&lits)?.then(|| self.oracle.solution(&declared())))
    }

    fn literals(&mut self, assumptions: &[Assumption]) -> Vec<Lit> {
        assumptions.iter().map(|each| self.oracle.within(each.variable, &each.allowed())).collect()
    }

    fn solve(&mut self, lits: &[Lit]) -> Result<bool, Stopped> {
        let is_solved = self.oracle.solve(&[&self.assumed[..], lits].concat())?;
        if is_solved {
            self.scout.adopt(|lit| self.oracle.is_true(lit));
        }
        Ok(is_solved)
    }

    /// Gives the scout the variables and the clauses that are new.
    fn catch_up(&mut self) {
        let sat = self.oracle.sat();
        self.scout.grow(sat.size());
        sat.drain_journal(|clause| self.scout.add(clause));
    }
}
