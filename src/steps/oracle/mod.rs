//! An incremental SAT oracle over the user's constraints, each behind a selector and encoded when first used.
//!
//! Everything but the root of a constraint is a definition that any assignment of the user's variables extends to. So a
//! subexpression that two constraints share blames neither for the other.

mod backbone;
mod cores;
mod expression;
mod gates;
mod integer;
mod relation;

use hashbrown::HashMap;

pub use self::backbone::{MAX_ATOMS, atoms};
use self::gates::Gates;
use self::integer::Int;
use super::{Halt, Task};
use crate::limits::Stopped;
use crate::model::{ConstraintId, Expr, Model, ValueSet, VarId};
use crate::sat::{Lit, Sat};

pub struct Oracle {
    model: Model,
    gates: Gates,
    terms: HashMap<Expr, Int>,
    selectors: Vec<Option<Lit>>,
    memberships: HashMap<(VarId, ValueSet), Lit>,
    /// The largest magnitude that the model or the question names, if some domain is unbounded.
    largest: i64,
    /// The work after which every call gives up, as it does at the run's limit.
    pub budget: u64,
}

impl Oracle {
    /// No declared domain may be empty.
    pub fn new(task: &Task<'_>) -> Self {
        let Task { model, stop, .. } = task;
        let (terms, memberships) = Default::default();
        Self {
            model: model.clone(),
            gates: Gates::new(stop),
            terms,
            selectors: vec![None; model.constraints().len()],
            memberships,
            largest: expression::largest_number(task),
            budget: u64::MAX,
        }
    }

    pub fn sat(&mut self) -> &mut Sat {
        &mut self.gates.sat
    }

    /// A literal that, when assumed, makes the constraint hold.
    pub fn selector(&mut self, constraint: ConstraintId) -> Result<Lit, Halt> {
        if let Some(selector) = self.selectors[constraint.index()] {
            return Ok(selector);
        }
        let (selector, model) = (self.gates.sat.fresh(), self.model.clone());
        self.require(&model[constraint].relation, selector)?;
        self.selectors[constraint.index()] = Some(selector);
        Ok(selector)
    }

    /// Makes the constraint hold in every call from now on.
    pub fn impose(&mut self, constraint: ConstraintId) -> Result<(), Halt> {
        self.require(&self.model.clone()[constraint].relation, Gates::TRUE)
    }

    /// A literal that is true just if the variable's value is in the set.
    pub fn within(&mut self, variable: VarId, set: &ValueSet) -> Lit {
        let key = (variable, set.intersection(self.model[variable].domain()));
        if let Some(&lit) = self.memberships.get(&key) {
            return lit;
        }
        let lit = self.variable(variable).within(&key.1, &mut self.gates);
        *self.memberships.entry(key).or_insert(lit)
    }

    /// A literal that is true just if one of these is.
    pub fn any(&mut self, lits: Vec<Lit>) -> Lit {
        self.gates.any(lits)
    }

    /// Whether the assumptions can all hold.
    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        let conflicts = self.conflicts()?;
        self.gates.sat.solve(assumptions.iter().copied(), conflicts).ok_or(Stopped)
    }

    /// The conflicts that the budget has left.
    fn conflicts(&mut self) -> Result<Option<u32>, Stopped> {
        let left = self.budget.checked_sub(self.gates.sat.work()).ok_or(Stopped)?;
        Ok(u32::try_from(left / 1000 + 50).ok())
    }

    /// After a satisfiable call, a variable's value; `None` if no constraint or literal so far has mentioned it.
    pub fn value(&self, variable: VarId) -> Option<i64> {
        self.terms.get(&Expr::Var(variable)).map(|int| int.value(&self.gates.sat))
    }

    /// After a satisfiable call, a value for every variable, taken from `domains` where the oracle has none.
    pub fn solution(&self, domains: &[ValueSet]) -> Vec<i64> {
        self.model
            .variables()
            .map(|variable| self.value(variable).unwrap_or_else(|| domains[variable.index()].any_value()))
            .collect()
    }
}
