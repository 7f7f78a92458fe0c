//! Why a step holds, for the constraints whose text does not show it: tables and `allDifferent`.

use std::cmp::Ordering;

use itertools::Itertools;

use super::ledger::Premise;
use super::phrase::listed;
use crate::answer::Fact;
use crate::model::{ConstraintId, Expr, Model, Relation, Rows, Sort, ValueSet, VarId};

/// The most rows that are spelled out.
const FEW_ROWS: usize = 4;
/// The most removed values that are spelled out.
const FEW_VALUES: u64 = 4;

pub fn of(model: &Model, constraint: ConstraintId, premises: &[Premise], derived: &[Fact]) -> Option<String> {
    let relation = &model[constraint].relation;
    if !matches!(relation, Relation::Table { .. } | Relation::AllDifferent { .. }) {
        return None;
    }
    let variables: Vec<VarId> = relation.terms().iter().map(Expr::as_variable).collect::<Option<_>>()?;
    let known = |&variable: &VarId| {
        let lost = premises.iter().map(|premise| &premise.fact).filter(|fact| fact.variable == variable);
        lost.fold(model[variable].domain().clone(), |left, fact| left.difference(&fact.removed))
    };
    let context = Context { model, domains: variables.iter().map(known).collect(), variables };
    match relation {
        Relation::Table { rows, supports: true, .. } => Some(context.allowed_rows(rows, derived)),
        Relation::Table { rows, .. } => context.forbidden_rows(rows, derived),
        Relation::AllDifferent { except, .. } if except.is_empty() => {
            context.only_place(derived).or_else(|| context.hall_set(derived))
        }
        _ => None,
    }
}

/// A constraint's variables, with what the step's premises leave of their domains.
struct Context<'a> {
    model: &'a Model,
    variables: Vec<VarId>,
    domains: Vec<ValueSet>,
}

impl Context<'_> {
    fn fits(&self, row: &[i64]) -> bool {
        row.iter().zip(&self.domains).all(|(&cell, domain)| cell == Rows::ANY || domain.contains(cell))
    }

    /// Whether a row has one of the values that the step removes.
    fn concerns(&self, row: &[i64], derived: &[Fact]) -> bool {
        let has = |fact: &Fact| {
            self.variables
                .iter()
                .zip(row)
                .any(|(&v, &cell)| v == fact.variable && (cell == Rows::ANY || fact.removed.contains(cell)))
        };
        derived.is_empty() || derived.iter().any(has)
    }

    fn rows_text(&self, rows: &[&[i64]]) -> String {
        let cell = |(&cell, &variable): (&i64, &VarId)| {
            if cell == Rows::ANY { "*".into() } else { self.model[variable].value_text(cell) }
        };
        let shown =
            rows.iter().take(FEW_ROWS).map(|row| format!("({})", row.iter().zip(&self.variables).map(cell).join(", ")));
        listed(shown.chain((rows.len() > FEW_ROWS).then(|| format!("{} more", rows.len() - FEW_ROWS))))
    }

    fn allowed_rows(&self, rows: &Rows, derived: &[Fact]) -> String {
        let fitting = rows.iter().filter(|row| self.fits(row)).collect_vec();
        let lost = rows.iter().filter(|row| self.concerns(row, derived)).collect_vec();
        let values = match derived {
            [Fact { variable, removed }] if removed.len() <= FEW_VALUES => {
                match (&self.model[*variable], removed.value()) {
                    (variable, Some(value)) => format!("{} = {}", variable.shown(), variable.value_text(value)),
                    (variable, None) => format!("{} ∈ {}", variable.shown(), variable.set_text(removed)),
                }
            }
            _ => "a value that goes".into(),
        };
        match (fitting.len(), lost.len()) {
            (0, gone) if derived.is_empty() || gone == 0 || gone > FEW_ROWS => "no row fits".into(),
            (_, 0) => format!("no row has {values}"),
            (1, _) => format!("the only row that fits is {}", self.rows_text(&fitting)),
            (_, 1) => format!("the only row with {values} is {}, which does not fit", self.rows_text(&lost)),
            (fit, gone) if (1..=gone.min(FEW_ROWS)).contains(&fit) => {
                format!("the only rows that fit are {}", self.rows_text(&fitting))
            }
            (_, gone) if gone <= FEW_ROWS => {
                format!("the rows with {values} are {}, and none fits", self.rows_text(&lost))
            }
            (_, gone) => format!("none of the {gone} rows with {values} fits"),
        }
    }

    fn forbidden_rows(&self, rows: &Rows, derived: &[Fact]) -> Option<String> {
        let forbidden = rows.iter().filter(|row| self.fits(row) && self.concerns(row, derived)).collect_vec();
        (!forbidden.is_empty()).then(|| format!("it forbids {}", self.rows_text(&forbidden)))
    }

    /// With as many values as variables each must be taken, so one that only the target can take is the target's.
    fn only_place(&self, derived: &[Fact]) -> Option<String> {
        let [Fact { variable, removed }] = derived else { return None };
        let target = self.variables.iter().position(|each| each == variable)?;
        let elsewhere = self.values_of((0..self.variables.len()).filter(|&at| at != target));
        let value = self.domains[target].difference(&elsewhere).value().filter(|&value| !removed.contains(value))?;
        let (name, value) = (self.model[*variable].shown(), self.model[*variable].value_text(value));
        (elsewhere.len() == self.variables.len() as u64 - 1 && self.variables.len() > 2)
            .then(|| format!("one of them must be {value}, and only {name} can be"))
    }

    fn values_of(&self, places: impl Iterator<Item = usize>) -> ValueSet {
        places.fold(ValueSet::empty(), |all, at| all.union(&self.domains[at]))
    }

    /// The variables that between them need all of their values. With irredundant premises, they are those that the
    /// premises narrow, and any others that were declared within the same values.
    fn hall_set(&self, derived: &[Fact]) -> Option<String> {
        let variable = |at: usize| &self.model[self.variables[at]];
        let is_target = |at: usize| matches!(derived, [only] if only.variable == self.variables[at]);
        let others = (0..self.variables.len()).filter(|&at| !is_target(at));
        let narrowed = self.values_of(others.clone().filter(|&at| {
            self.domains[at] != *variable(at).domain() && self.domains[at].len() < self.variables.len() as u64
        }));
        let within = |values: &ValueSet| others.clone().filter(|&at| self.domains[at].is_subset(values)).collect_vec();
        let values = if within(&narrowed).len() as u64 > narrowed.len() {
            narrowed
        } else {
            derived.iter().fold(narrowed, |all, fact| all.union(&fact.removed))
        };
        let members = within(&values);
        let names = listed(members.iter().map(|&at| variable(at).shown()));
        let sample = variable(*members.first()?);
        let set = if sample.sort == Sort::Boolean { values.to_string() } else { sample.set_text(&values) };
        match ((members.len() as u64).cmp(&values.len()), values.value().map(|value| sample.value_text(value))) {
            (Ordering::Less, _) => None,
            (Ordering::Equal, Some(value)) => Some(format!("{names} uses up {value}")),
            (Ordering::Equal, None) => Some(format!("{names} use up {set}")),
            (Ordering::Greater, Some(value)) => Some(format!("{names} each need {value}")),
            (Ordering::Greater, None) => Some(format!("{names} have only {} values between them: {set}", values.len())),
        }
    }
}
