//! A few constraints of a model as a model of their own, so that work on them does not depend on the size of the rest.

use itertools::Itertools;

use super::{Constraint, ConstraintId, Model, VarId};

pub(crate) struct Excerpt {
    pub model: Model,
    /// The id in the whole model of each of its variables, in increasing order.
    pub variables: Vec<VarId>,
    /// The id in the whole model of each of its constraints.
    pub constraints: Vec<ConstraintId>,
}

impl Excerpt {
    /// These constraints with their variables, and `also` some more variables.
    pub fn new(whole: &Model, constraints: Vec<ConstraintId>, also: impl IntoIterator<Item = VarId>) -> Self {
        let mentioned = constraints.iter().flat_map(|&id| whole[id].scope()).copied();
        let variables = mentioned.chain(also).sorted_unstable().dedup().collect_vec();
        let mut excerpt = Self { model: Model::new(), variables, constraints };
        for &variable in &excerpt.variables {
            excerpt.model.declare(whole[variable].clone()).expect("the whole model has no name twice");
        }
        for &id in &excerpt.constraints {
            let relation = whole[id].relation.rename(&|variable| excerpt.own_id(variable));
            excerpt.model.post(Constraint::new(relation)).expect("the whole model has accepted it");
        }
        excerpt
    }

    /// These constraints, with all the variables.
    pub fn with_all_variables(whole: &Model, constraints: Vec<ConstraintId>) -> Self {
        Self { model: whole.only(&constraints), variables: whole.variables().collect(), constraints }
    }

    /// Its own id for one of its variables.
    pub fn own_id(&self, variable: VarId) -> VarId {
        VarId(self.variables.partition_point(|&other| other < variable) as u32)
    }

    /// Of a list with an item for each variable of the whole model, the items for its own.
    pub fn select<T: Clone>(&self, items: &[T]) -> Vec<T> {
        self.variables.iter().map(|variable| items[variable.index()].clone()).collect()
    }
}
