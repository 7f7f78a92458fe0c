//! Declares the features of a tree, and states the tree as constraints in the modeller's terms.

use std::sync::Arc;

use itertools::Itertools;

use super::formula::Formula;
use crate::base::read_error::{Parsed, on_line, quote, refuse};
use crate::formats::limits::MAX_VARIABLES;
use crate::model::{
    Classes, Constraint, Expr, Feature, Group, INFINITY, Model, Op, Sort, TREE_CLASS, ValueSet, VarId, Variable,
};

/// The class of all the other constraints.
const RULE_CLASS: &str = "cross-tree";

/// Where something is written.
#[derive(Clone)]
pub struct Place {
    /// Set if it is not the main file.
    pub file: Option<Arc<str>>,
    pub line: u32,
}

/// The number of a group of children in its [`Tree`].
#[derive(Clone, Copy)]
pub struct GroupId(usize);

struct Children {
    parent: VarId,
    group: Group,
    place: Place,
    members: Vec<VarId>,
}

#[derive(Default)]
pub struct Tree {
    pub model: Model,
    groups: Vec<Children>,
    /// Of each variable.
    places: Vec<Place>,
    rules: Vec<Constraint>,
}

impl Tree {
    /// Opens a group of children, as yet empty.
    pub fn group(&mut self, parent: VarId, group: Group, place: Place) -> GroupId {
        self.groups.push(Children { parent, group, place, members: Vec::new() });
        GroupId(self.groups.len() - 1)
    }

    /// Declares a feature as a member of a group, or as the root.
    pub fn feature(&mut self, name: &str, within: Option<GroupId>, place: Place) -> Parsed<VarId> {
        let variable = Variable { sort: Sort::Boolean, ..Variable::new(name, ValueSet::range(0, 1)) };
        let variable = self.declare(variable, place)?;
        let children = within.map(|GroupId(at)| &mut self.groups[at]);
        let feature = match children {
            Some(children) => {
                children.members.push(variable);
                Feature { variable, parent: Some(children.parent), group: children.group }
            }
            None => Feature { variable, parent: None, group: Group::Mandatory },
        };
        self.model.origin_mut().features.push(feature);
        Ok(variable)
    }

    /// Declares the value of an integer feature.
    pub fn number(&mut self, name: &str, place: Place) -> Parsed<VarId> {
        self.declare(Variable::new(name, ValueSet::range(-INFINITY, INFINITY)), place)
    }

    fn declare(&mut self, variable: Variable, place: Place) -> Parsed<VarId> {
        if let Some(earlier) = self.model.find_variable(&variable.name) {
            let first = &self.places[earlier.index()];
            let elsewhere = if first.file == place.file { "" } else { " of another file" };
            let (name, first, second) = (quote(&variable.name), first.line, place.line);
            refuse!(second => "the feature {name} is declared twice: on line {first}{elsewhere} and on line {second}");
        }
        if self.places.len() == MAX_VARIABLES {
            refuse!(place.line => "the model has more than {MAX_VARIABLES} features");
        }
        let line = Some(place.line).filter(|_| place.file.is_none());
        self.places.push(place);
        Ok(self.model.declare(Variable { line, ..variable })?)
    }

    /// Adds a constraint across the tree, with its source text if it has one.
    pub fn rule(&mut self, formula: Formula, text: Option<String>, place: Place) {
        let mut rule = placed(formula.into_constraint(), &place);
        rule.wording_mut().text = text;
        self.rules.push(rule);
    }

    /// The constraints are those of the tree from the top down, and then the rules.
    pub fn into_model(mut self) -> Parsed<Model> {
        let mut stated = Vec::new();
        for feature in self.model.features() {
            stated.extend(self.state_feature(feature));
        }
        for children in &self.groups {
            stated.extend(self.state_group(children));
        }
        stated.sort_by_key(|constraint| (constraint.wording.as_ref().and_then(|w| w.file.clone()), constraint.line));
        for (constraints, class) in [(stated, TREE_CLASS), (self.rules, RULE_CLASS)] {
            let classes = Classes::default().with(class);
            for mut constraint in constraints {
                constraint.wording_mut().classes = classes.clone();
                let line = constraint.line.unwrap_or_default();
                on_line(line, || Ok(self.model.post(constraint)?))?;
            }
        }
        Ok(self.model)
    }

    fn state_feature(&self, &Feature { variable, parent, group }: &Feature) -> Vec<Constraint> {
        let (name, place) = (self.model[variable].name(), &self.places[variable.index()]);
        let state = |literals: &[(VarId, bool)], text: String| {
            placed(Constraint::clause(literals.iter().copied()).with_text(text), place)
        };
        let Some(parent) = parent else { return vec![state(&[(variable, true)], format!("{name} is the root"))] };
        let above = self.model[parent].name();
        let mut stated = vec![state(&[(variable, false), (parent, true)], format!("{name} is a part of {above}"))];
        if group == Group::Mandatory {
            stated.push(state(&[(parent, false), (variable, true)], format!("{name} is mandatory under {above}")));
        }
        stated
    }

    fn state_group(&self, Children { parent, group, place, members }: &Children) -> Vec<Constraint> {
        let (least, most) = match *group {
            // FeatureIDE leaves the kind of group on a feature that has lost its children.
            _ if members.is_empty() => return Vec::new(),
            Group::Mandatory | Group::Optional => return Vec::new(),
            Group::Or => (1, None),
            Group::Alternative => (1, Some(1)),
            Group::Cardinality(least, most) => (least, most),
        };
        let above = self.model[*parent].name();
        let names = members.iter().map(|&member| self.model[member].name()).join(", ");
        let selected = || Op::Add.of(members.iter().copied());
        let mut stated = Vec::new();
        if least == 1 {
            let literals = members.iter().map(|&member| (member, true)).chain([(*parent, false)]);
            stated.push(Constraint::clause(literals).with_text(format!("{above} needs one of {names}")));
        } else if least > 1 {
            let enough = Op::Ge.between(selected(), Expr::from(*parent) * i64::from(least));
            stated.push(Constraint::holds(enough).with_text(format!("{above} needs at least {least} of {names}")));
        }
        match most.map(|most| most as usize).filter(|&most| most < members.len()) {
            Some(1) if members.len() == 2 => {
                let not_both = Constraint::clause(members.iter().map(|&member| (member, false)));
                stated.push(not_both.with_text(format!("{above} allows only one of {names}")));
            }
            Some(most) => {
                let amount = if most == 1 { "only one".to_owned() } else { format!("at most {most}") };
                let few = Constraint::holds(Op::Le.between(selected(), most as i64));
                stated.push(few.with_text(format!("{above} allows {amount} of {names}")));
            }
            None => {}
        }
        stated.into_iter().map(|constraint| placed(constraint, place)).collect()
    }
}

fn placed(mut constraint: Constraint, place: &Place) -> Constraint {
    constraint.line = Some(place.line);
    constraint.wording_mut().file = place.file.clone();
    constraint
}
