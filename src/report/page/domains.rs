//! How each domain shrinks. Values travel as text, since a script's numbers are exact only up to 2^53.

use indexmap::IndexSet;
use itertools::Itertools;
use serde::Serialize;

use crate::model::{Model, ValueSet, VarId, Variable};
use crate::report::ledger::Cite;
use crate::report::phrase::shortened;
use crate::report::story::Story;

/// A domain of up to this many values is drawn value by value, and a larger one as a bar.
const MAX_VALUES: u64 = 25;
/// A bar with more pieces is drawn without its gaps.
const MAX_PIECES: usize = 40;
const MAX_TEXT: usize = 80;

#[derive(Serialize)]
pub struct History {
    name: String,
    /// The declared values, if they are few.
    values: Option<Vec<String>>,
    /// The value that a unary constraint fixes, whether or not the steps need it. A puzzle looks wrong without these.
    clue: Option<String>,
    /// The declared domain, and then each change to it.
    states: Vec<State>,
}

#[derive(Serialize)]
struct State {
    /// The step that leads to it, or 0 for the declaration and the givens.
    step: usize,
    text: String,
    /// The only value left.
    value: Option<String>,
    empty: bool,
    /// The places in `values` of those that are left.
    left: Vec<usize>,
    /// What is left of a large bounded domain, as fractions of its extent.
    pieces: Option<Vec<(f32, f32)>>,
}

pub fn histories(story: &Story<'_>, shown: &IndexSet<VarId>) -> Vec<History> {
    let model = story.model;
    let history = |(&id, clue): (&VarId, Option<i64>)| {
        let variable = &model[id];
        let changes = story.ledger.history(id).map(|(cite, left)| match cite {
            Cite::Given(_) => (0, left),
            Cite::Step(at) => (at + 1, left),
        });
        let states = [(0, variable.domain())].into_iter().chain(changes);
        History {
            name: variable.shown().into(),
            values: is_small(variable).then(|| variable.domain().iter().map(|v| variable.value_text(v)).collect()),
            clue: clue.map(|value| variable.value_text(value)),
            states: states.map(|(step, left)| state(variable, step, left)).collect(),
        }
    };
    shown.iter().zip(clues(model, shown)).map(history).collect()
}

fn is_small(variable: &Variable) -> bool {
    variable.domain().len() <= MAX_VALUES
}

fn clues(model: &Model, shown: &IndexSet<VarId>) -> Vec<Option<i64>> {
    let mut clues = vec![None; shown.len()];
    for constraint in model.constraints().map(|id| &model[id]) {
        if let [variable] = *constraint.scope()
            && let Some(at) = shown.get_index_of(&variable)
            && is_small(&model[variable])
        {
            let allowed = |&value: &i64| constraint.is_satisfied(|_| value) == Some(true);
            clues[at] = clues[at].or(model[variable].domain().iter().filter(allowed).exactly_one().ok());
        }
    }
    clues
}

fn state(variable: &Variable, step: usize, left: &ValueSet) -> State {
    let (declared, small) = (variable.domain(), is_small(variable));
    State {
        step,
        text: if left.is_empty() { "∅".into() } else { shortened(variable.set_text(left), MAX_TEXT) },
        value: left.value().map(|value| variable.value_text(value)),
        empty: left.is_empty(),
        left: if small { declared.iter().positions(|value| left.contains(value)).collect() } else { Vec::new() },
        pieces: if small { None } else { pieces(declared, left) },
    }
}

fn pieces(declared: &ValueSet, left: &ValueSet) -> Option<Vec<(f32, f32)>> {
    let (least, most) = declared.bounds().filter(|_| declared.is_bounded())?;
    let offset = |value: i64| value.abs_diff(least) as f32;
    let extent = offset(most) + 1.0;
    let piece = |(low, high): (i64, i64)| (offset(low) / extent, (offset(high) + 1.0) / extent);
    Some(match left.ranges() {
        ranges if ranges.len() <= MAX_PIECES => ranges.iter().copied().map(piece).collect(),
        _ => left.bounds().map(piece).into_iter().collect(),
    })
}
