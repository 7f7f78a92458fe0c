//! Domains that change from one witness to the next, and the revises under which they may not be closed.
//!
//! **Invariant.** The domains are within those at the start and miss the goal. A revise that is not `doubtful` has a
//! support for each value of its variable.

use hashbrown::HashMap;

use crate::answer::{Changes, Revise};
use crate::base::lists::Lists;
use crate::base::refusal::{CheckError, Fault, ensure};
use crate::check::cite;
use crate::check::decide::decide;
use crate::check::domains::Domains;
use crate::check::effort::{Effort, Undecided};
use crate::model::{ConstraintId, Model, Relation, Rows, ValueSet, VarId};
use crate::question::Goal;

/// The most values of a variable for which supports are sought, and the most tuples that are simply tried.
const MAX_VALUES: u64 = 1 << 16;
const MAX_TUPLES: u64 = 4096;

pub struct Supports<'a> {
    pub model: &'a Model,
    goal: Goal,
    start: Vec<ValueSet>,
    domains: Domains,
    /// Every revise, those of one constraint together. An *arc* is a place in this list.
    revises: Vec<Revise>,
    first_arcs: Vec<u32>,
    arcs_of: Lists<u32>,
    doubtful: Vec<u32>,
    is_doubtful: Vec<bool>,
    /// Where in `tuples` the last support of an arc's value begins. It often still holds.
    residues: HashMap<(u32, i64), u32>,
    tuples: Vec<i64>,
    /// A value for each variable, to try a tuple with.
    values: Vec<i64>,
    pub effort: Effort<'a>,
}

impl<'a> Supports<'a> {
    pub fn new(model: &'a Model, goal: Goal, domains: Domains, effort: Effort<'a>) -> Result<Self, CheckError> {
        let (mut revises, mut first_arcs) = (Vec::new(), Vec::new());
        for id in model.constraints() {
            first_arcs.push(revises.len() as u32);
            revises.extend(model[id].scope().iter().map(|&variable| Revise::new(variable, id)));
            let is_false = model[id].scope().is_empty() && model[id].is_satisfied(|_| 0) != Some(true);
            ensure!(!is_false, Fault::WrongBound, "{} fails with no step", model.constraint_id(id));
        }
        let arcs = (0..).zip(&revises).map(|(arc, revise)| (revise.variable.index(), arc));
        let supports = Self {
            model,
            goal,
            start: model.variables().map(|variable| domains[variable].clone()).collect(),
            domains,
            arcs_of: Lists::group(model.variables().len(), arcs),
            doubtful: (0..revises.len() as u32).collect(),
            is_doubtful: vec![true; revises.len()],
            revises,
            first_arcs,
            residues: HashMap::new(),
            tuples: Vec::new(),
            values: vec![0; model.variables().len()],
            effort,
        };
        let is_met = model.variables().any(|variable| supports.meets_goal(variable, &supports.start[variable.index()]));
        ensure!(!is_met, Fault::WrongBound, "the givens reach the goal with no step");
        Ok(supports)
    }

    fn meets_goal(&self, variable: VarId, domain: &ValueSet) -> bool {
        domain.is_empty()
            || matches!(self.goal, Goal::WhyNot(asked, value) if asked == variable && !domain.contains(value))
    }

    pub fn domain(&self, variable: VarId) -> &ValueSet {
        &self.domains[variable]
    }

    pub fn start(&self, variable: VarId) -> &ValueSet {
        &self.start[variable.index()]
    }

    /// Makes the changes, and returns those that undo them.
    pub fn change(&mut self, changes: &Changes) -> Result<Changes, CheckError> {
        let mut undo = Vec::new();
        for &(variable, ref domain) in changes {
            cite::known_variable(self.model, variable)?;
            let name = self.model[variable].shown();
            ensure!(
                domain.is_subset(self.start(variable)),
                Fault::WrongLandmark,
                "{name} has values that are not given"
            );
            ensure!(!self.meets_goal(variable, domain), Fault::WrongLandmark, "the domain of {name} meets the goal");
            let (gains, loses) = (!domain.is_subset(self.domain(variable)), !self.domain(variable).is_subset(domain));
            for &own in self.arcs_of.get(variable.index()) {
                let constraint = self.revises[own as usize].constraint;
                let first = self.first_arcs[constraint.index()];
                // Its own new values need supports, and the others' may have lost theirs.
                for arc in first..first + self.model[constraint].scope().len() as u32 {
                    if (if arc == own { gains } else { loses })
                        && !std::mem::replace(&mut self.is_doubtful[arc as usize], true)
                    {
                        self.doubtful.push(arc);
                    }
                }
            }
            undo.push((variable, self.domain(variable).clone()));
            self.domains.set(variable, domain.clone());
        }
        undo.reverse();
        Ok(undo)
    }

    /// The domains are closed under every revise that is not `excused`. With `last_is_free`, none reaches the goal.
    pub fn confirm(&mut self, excused: impl Fn(Revise) -> bool, last_is_free: bool) -> Result<(), CheckError> {
        for arc in std::mem::take(&mut self.doubtful) {
            let revise = self.revises[arc as usize];
            let domain = self.domain(revise.variable).clone();
            if !excused(revise) {
                self.confirm_values(arc, &domain)?;
                self.is_doubtful[arc as usize] = false;
                continue;
            }
            self.doubtful.push(arc);
            match self.goal {
                _ if !last_is_free => {}
                Goal::WhyNot(asked, value) if asked == revise.variable => {
                    self.confirm_values(arc, &ValueSet::single(value))?
                }
                _ => {
                    let is_met =
                        domain.iter().take(64).any(|value| self.has_residue(arc, value)) || self.seek(arc, &domain)?;
                    ensure!(is_met, Fault::NotClosed, "one more step, by {}, reaches the goal", self.cite(revise));
                }
            }
        }
        Ok(())
    }

    /// The revise leaves these values, which are in its variable's domain.
    pub fn confirm_kept(&mut self, revise: Revise, values: &ValueSet) -> Result<(), CheckError> {
        let position = self.model[revise.constraint].scope().iter().position(|&variable| variable == revise.variable);
        self.confirm_values(self.first_arcs[revise.constraint.index()] + position.unwrap_or(0) as u32, values)
    }

    fn confirm_values(&mut self, arc: u32, values: &ValueSet) -> Result<(), CheckError> {
        let revise = self.revises[arc as usize];
        if values.len() > MAX_VALUES || self.effort.spend(values.len() as usize).is_err() {
            return Err(CheckError::undecided(&format!("what {} leaves", self.cite(revise))));
        }
        for value in values.iter() {
            if !self.has_residue(arc, value) && !self.seek(arc, &ValueSet::single(value))? {
                let value = self.model[revise.variable].value_text(value);
                return Err(Fault::NotClosed.error(format!("{} removes {value}", self.cite(revise))));
            }
        }
        Ok(())
    }

    fn cite(&self, Revise { variable, constraint }: Revise) -> String {
        format!("the revise of {} in {}", self.model[variable].shown(), cite::constraint(self.model, constraint))
    }

    fn has_residue(&self, arc: u32, value: i64) -> bool {
        let Revise { variable, constraint } = self.revises[arc as usize];
        // A clause is quicker to look at than to look up.
        if let Relation::Clause(literals) = &self.model[constraint].relation {
            let may_hold = |domain: &ValueSet, positive: bool| {
                if positive { domain.value() != Some(0) } else { domain.contains(0) }
            };
            return literals.iter().any(|literal| match literal.variable == variable {
                true => (value != 0) == literal.positive,
                false => may_hold(self.domain(literal.variable), literal.positive),
            });
        }
        self.residues.get(&(arc, value)).is_some_and(|&at| {
            let mut tuple = self.model[constraint].scope().iter().zip(&self.tuples[at as usize..]);
            tuple.all(|(&variable, &value)| self.domain(variable).contains(value))
        })
    }

    /// Whether one of these values has a support. If so, it is kept for each of its values.
    fn seek(&mut self, arc: u32, wanted: &ValueSet) -> Result<bool, CheckError> {
        let revise @ Revise { variable, constraint } = self.revises[arc as usize];
        let mark = self.domains.mark();
        self.domains.restrict(variable, wanted);
        let found = self.find_tuple(constraint);
        self.domains.undo(mark);
        if !found.map_err(|_| CheckError::undecided(&format!("what {} leaves", self.cite(revise))))? {
            return Ok(false);
        }
        let at = self.tuples.len() as u32;
        for (arc, variable) in (self.first_arcs[constraint.index()]..).zip(self.model[constraint].scope()) {
            self.tuples.push(self.values[variable.index()]);
            self.residues.insert((arc, self.values[variable.index()]), at);
        }
        Ok(true)
    }

    /// Whether the constraint has a tuple within the domains, which it leaves in `values`.
    fn find_tuple(&mut self, id: ConstraintId) -> Result<bool, Undecided> {
        let (constraint, scope) = (&self.model[id], self.model[id].scope());
        let tuples = scope.iter().fold(1_u64, |product, &variable| product.saturating_mul(self.domain(variable).len()));
        match &constraint.relation {
            Relation::Table { terms, rows, supports: true }
                if terms.iter().map(|term| term.as_variable()).eq(scope.iter().copied().map(Some)) =>
            {
                self.effort.spend(rows.iter().len() / 4)?;
                let domains: Vec<&ValueSet> = scope.iter().map(|&variable| &self.domains[variable]).collect();
                let fits = |row: &&[i64]| {
                    row.iter().zip(&domains).all(|(&cell, domain)| cell == Rows::ANY || domain.contains(cell))
                };
                let Some(row) = rows.iter().find(fits) else { return Ok(false) };
                for ((variable, &cell), domain) in scope.iter().zip(row).zip(domains) {
                    self.values[variable.index()] = if cell == Rows::ANY { domain.any_value() } else { cell };
                }
                Ok(true)
            }
            _ if tuples <= MAX_TUPLES && (scope.len() <= 3 || tuples <= 16) => self.try_tuples(id, scope),
            relation => {
                let witness = decide(&[relation], &mut self.domains, &mut self.effort)?;
                for &(variable, value) in witness.iter().flatten() {
                    self.values[variable.index()] = value;
                }
                Ok(witness.is_some())
            }
        }
    }

    fn try_tuples(&mut self, id: ConstraintId, open: &[VarId]) -> Result<bool, Undecided> {
        let Some(at) = open.iter().position(|&variable| self.domain(variable).len() > 1) else {
            for &variable in open {
                self.values[variable.index()] = self.domain(variable).any_value();
            }
            self.effort.spend(8)?;
            return self.model[id].is_satisfied(|variable| self.values[variable.index()]).ok_or(Undecided);
        };
        for &variable in &open[..at] {
            self.values[variable.index()] = self.domain(variable).any_value();
        }
        for value in self.domain(open[at]).clone().iter() {
            self.values[open[at].index()] = value;
            if self.try_tuples(id, &open[at + 1..])? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
