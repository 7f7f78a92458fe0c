//! What the searches for conflicts and for repairs are given.

use crate::answer::{Soft, Source, Subset};
use crate::base::limits::Stop;
use crate::model::{ConstraintId, Model, ValueSet};
use crate::question::{Goal, Options};

/// A question with its soft part settled. The searches know a soft constraint by its place in `soft`.
pub struct Problem<'a> {
    pub model: Model,
    pub options: &'a Options,
    pub stop: Stop,
    pub soft: Vec<Soft>,
    pub hard: Vec<ConstraintId>,
    /// The domains after the hard assumptions, and with the value asked about. One may be empty.
    pub start: Vec<ValueSet>,
}

impl<'a> Problem<'a> {
    pub fn new(model: Model, options: &'a Options, soft: Vec<Soft>, stop: Stop) -> Self {
        let mut is_hard = vec![true; model.constraints().len()];
        let mut assumptions = options.question.assumptions.clone();
        for each in &soft {
            match each.member {
                Source::Constraint(id) => is_hard[id.index()] = false,
                Source::Assumption(soft) => assumptions.retain(|&assumption| assumption != soft),
            }
        }
        let mut start: Vec<_> = model.variables().map(|variable| model[variable].domain().clone()).collect();
        let mut restrictions: Vec<_> =
            assumptions.iter().map(|assumption| (assumption.variable, assumption.allowed())).collect();
        if let Goal::WhyNot(variable, value) = options.question.goal {
            restrictions.push((variable, ValueSet::single(value)));
        }
        for (variable, allowed) in restrictions {
            start[variable.index()] = start[variable.index()].intersection(&allowed);
        }
        let hard = model.constraints().filter(|id| is_hard[id.index()]).collect();
        Self { model, options, stop, soft, hard, start }
    }

    /// Whether these values satisfy a soft constraint.
    pub fn holds(&self, place: usize, values: &[i64]) -> bool {
        match self.soft[place].member {
            Source::Constraint(id) => self.model[id].is_satisfied(|variable| values[variable.index()]) == Some(true),
            Source::Assumption(assumption) => assumption.allowed().contains(values[assumption.variable.index()]),
        }
    }

    /// The soft constraints at these places, which are in increasing order.
    pub fn subset(&self, places: &[usize], minimal: bool) -> Subset {
        let mut subset = Subset { minimal, ..Subset::default() };
        for &place in places {
            subset.cost += self.soft[place].weight;
            match self.soft[place].member {
                Source::Constraint(id) => subset.constraints.push(id),
                Source::Assumption(assumption) => subset.assumptions.push(assumption),
            }
        }
        subset
    }
}
