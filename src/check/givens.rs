//! What holds before the first step: the assumptions, and the unary constraints that come free.

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;

use super::decide::decide;
use super::domains::Domains;
use super::effort::Effort;
use super::{cite, unary};
use crate::answer::{Explanation, Fact, Given, Source};
use crate::base::refusal::{CheckError, Fault, ensure};
use crate::model::{Assumption, ConstraintId, VarId};

/// The sources that an answer's question makes free.
pub(super) struct Givens<'a> {
    explanation: &'a Explanation,
    assumptions: HashSet<Assumption>,
    filtered: &'a FixedBitSet,
}

impl<'a> Givens<'a> {
    pub fn of(explanation: &'a Explanation, filtered: &'a FixedBitSet) -> Self {
        Self { explanation, assumptions: explanation.question.assumptions.iter().copied().collect(), filtered }
    }

    /// The variable of a constraint that comes free.
    fn subject(&self, constraint: ConstraintId) -> Option<VarId> {
        let &[variable] = self.explanation.model[constraint].scope() else { return None };
        (!self.explanation.question.count_unary && !self.filtered.contains(constraint.index())).then_some(variable)
    }

    /// Checks that a listed given's source is free and rules out its fact.
    pub fn check(&self, given: &Given, declared: &mut Domains, effort: &mut Effort) -> Result<(), CheckError> {
        let model = &self.explanation.model;
        let Fact { variable, ref removed } = given.fact;
        cite::known_variable(model, variable)?;
        let source = || match given.source {
            Source::Assumption(assumption) => assumption.text(model),
            Source::Constraint(constraint) => cite::constraint(model, constraint),
        };
        let fact = || format!("{} for {}", cite::values(model, variable, removed), model[variable].shown());
        let rules_out = match given.source {
            Source::Assumption(assumption) => {
                cite::known_variable(model, assumption.variable)?;
                ensure!(self.assumptions.contains(&assumption), Fault::NotAGiven, "{} is not assumed", source());
                assumption.variable == variable
                    && !assumption.allowed().intersects(&removed.intersection(&declared[variable]))
            }
            Source::Constraint(constraint) => {
                cite::known_constraint(model, constraint)?;
                let subject = self.subject(constraint);
                ensure!(subject.is_some(), Fault::NotAGiven, "{} costs a step, so it is not a given", source());
                subject == Some(variable)
                    && declared
                        .supposing(variable, removed, |domains| decide(&[&model[constraint].relation], domains, effort))
                        .map_err(|_| CheckError::undecided(&format!("whether {} rules out {}", source(), fact())))?
                        .is_none()
            }
        };
        ensure!(rules_out, Fault::WrongGiven, "the given {} does not rule out {}", source(), fact());
        Ok(())
    }

    /// The domains after every given, listed or not. Unary constraints on variables that are not `in_play` are skipped.
    pub fn start_domains(&self, in_play: impl Fn(VarId) -> bool, effort: &mut Effort) -> Result<Domains, CheckError> {
        let model = &self.explanation.model;
        let mut domains = Domains::declared(model);
        for assumption in &self.explanation.question.assumptions {
            domains.set(assumption.variable, domains[assumption.variable].intersection(&assumption.allowed()));
        }
        let free: Vec<(ConstraintId, VarId)> = model
            .narrow_constraints()
            .iter()
            .filter_map(|&constraint| Some((constraint, self.subject(constraint)?)))
            .filter(|&(_, variable)| in_play(variable))
            .collect();
        // Bounds first: `x mod 2 = 0` can be solved only once a later `x ≤ 100` has been applied.
        for &(constraint, variable) in &free {
            let candidates = unary::candidates(&model[constraint].relation, variable, &mut domains, effort);
            domains.set(variable, candidates);
        }
        for &(constraint, variable) in &free {
            let solutions = unary::solutions(&model[constraint].relation, variable, &mut domains, effort)
                .map_err(|_| CheckError::undecided(&format!("what {} allows", cite::constraint(model, constraint))))?;
            domains.set(variable, solutions);
        }
        Ok(domains)
    }

    /// Those that some step looks at.
    pub fn variables_in_play(&self) -> FixedBitSet {
        let Explanation { model, steps, .. } = self.explanation;
        let mut used = FixedBitSet::with_capacity(model.constraints().len());
        let mut variables = FixedBitSet::with_capacity(model.variables().len());
        for step in steps {
            // An unknown constraint is reported when its step is reached.
            if step.constraint.index() < used.len() && !used.put(step.constraint.index()) {
                variables.extend(model[step.constraint].scope().iter().map(|variable| variable.index()));
            }
        }
        variables
    }
}
