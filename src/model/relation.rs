//! What constraints mean: the few primitive relations in which every kind of constraint is defined.

use std::sync::Arc;

use itertools::Itertools;

use super::{Expr, Overflow, ValueSet, VarId, saturate};

/// A variable taken as a truth value (any value but 0 is true), or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Literal {
    pub variable: VarId,
    pub positive: bool,
}

/// The rows of a table, end to end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rows {
    /// At least 1.
    pub arity: usize,
    pub cells: Vec<i64>,
}

impl Rows {
    /// The cell `*`, which matches every value.
    pub const ANY: i64 = i64::MIN;

    pub fn iter(&self) -> std::slice::ChunksExact<'_, i64> {
        self.cells.chunks_exact(self.arity)
    }
}

/// A finite automaton, not necessarily deterministic, with states `0..states`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Automaton {
    pub states: usize,
    pub start: usize,
    pub finals: Vec<usize>,
    /// From, value, to.
    pub transitions: Vec<(usize, i64, usize)>,
}

/// A condition on variables. It is false if one of its terms is undefined; a variable may occur any number of times.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    /// Some literal is true.
    Clause(Vec<Literal>),
    /// The expression is true.
    Holds(Expr),
    /// The terms match some row (`supports`) or no row.
    Table { terms: Vec<Expr>, rows: Arc<Rows>, supports: bool },
    /// No two terms have the same value, unless it is in `except`.
    AllDifferent { terms: Vec<Expr>, except: Box<ValueSet> },
    /// The automaton accepts the terms' values.
    Regular { terms: Vec<Expr>, automaton: Arc<Automaton> },
    /// The terms are the origin, length and height of each task, and last the capacity. No height is negative, and at
    /// each time `t` the tasks with `origin ≤ t < origin + length` have a total height of at most the capacity.
    Cumulative { terms: Vec<Expr> },
    /// Term `i` is the successor of node `i`, counting from 0. The nodes that are not their own successor form one
    /// cycle, and there are at least two of them.
    Circuit { terms: Vec<Expr> },
    /// Every part holds.
    All(Vec<Relation>),
}

impl Relation {
    /// Its own terms, not those of its parts or literals.
    pub fn terms(&self) -> &[Expr] {
        match self {
            Self::Clause(_) | Self::All(_) => &[],
            Self::Holds(expr) => std::slice::from_ref(expr),
            Self::Table { terms, .. }
            | Self::AllDifferent { terms, .. }
            | Self::Regular { terms, .. }
            | Self::Cumulative { terms }
            | Self::Circuit { terms } => terms,
        }
    }

    /// Visits every occurrence of a variable, left to right.
    pub fn for_each_variable(&self, visit: &mut impl FnMut(VarId)) {
        match self {
            Self::Clause(literals) => {
                for literal in literals {
                    visit(literal.variable);
                }
            }
            Self::All(parts) => {
                for part in parts {
                    part.for_each_variable(visit);
                }
            }
            _ => {
                for term in self.terms() {
                    term.for_each_variable(visit);
                }
            }
        }
    }

    /// The same relation on other variables.
    pub fn rename(&self, new: &impl Fn(VarId) -> VarId) -> Self {
        let rename = |expr: &Expr| expr.substitute(&|variable| new(variable).into());
        let terms = self.terms().iter().map(rename);
        match self {
            Self::Clause(literals) => {
                Self::Clause(literals.iter().map(|&l| Literal { variable: new(l.variable), ..l }).collect())
            }
            Self::Holds(expr) => Self::Holds(rename(expr)),
            Self::Table { rows, supports, .. } => {
                Self::Table { terms: terms.collect(), rows: rows.clone(), supports: *supports }
            }
            Self::AllDifferent { except, .. } => Self::AllDifferent { terms: terms.collect(), except: except.clone() },
            Self::Regular { automaton, .. } => Self::Regular { terms: terms.collect(), automaton: automaton.clone() },
            Self::Cumulative { .. } => Self::Cumulative { terms: terms.collect() },
            Self::Circuit { .. } => Self::Circuit { terms: terms.collect() },
            Self::All(parts) => Self::All(parts.iter().map(|part| part.rename(new)).collect()),
        }
    }

    /// Whether a full assignment satisfies it. This is the definition that everything else is tested against.
    pub fn holds(&self, value_of: &impl Fn(VarId) -> i64) -> Result<bool, Overflow> {
        match self {
            Self::Clause(literals) => Ok(literals.iter().any(|l| (value_of(l.variable) != 0) == l.positive)),
            Self::Holds(expr) => expr.is_true(value_of),
            Self::All(parts) => parts.iter().map(|part| part.holds(value_of)).process_results(|mut all| all.all(|b| b)),
            _ => {
                let values: Option<Vec<i128>> = self.terms().iter().map(|t| t.evaluate(value_of)).try_collect()?;
                values.map_or(Ok(false), |values| self.accepts(&values))
            }
        }
    }

    fn accepts(&self, values: &[i128]) -> Result<bool, Overflow> {
        Ok(match self {
            Self::Table { rows, supports, .. } => {
                let matches = |row: &[i64]| row.iter().zip(values).all(|(&c, &v)| c == Rows::ANY || i128::from(c) == v);
                rows.iter().any(matches) == *supports
            }
            Self::AllDifferent { except, .. } => values.iter().filter(|&&v| !except.contains(saturate(v))).all_unique(),
            Self::Regular { automaton, .. } => is_word(automaton, values),
            Self::Cumulative { .. } => fits_capacity(values)?,
            Self::Circuit { .. } => is_circuit(values),
            Self::Clause(_) | Self::Holds(_) | Self::All(_) => unreachable!("decided without a list of values"),
        })
    }
}

fn is_word(automaton: &Automaton, word: &[i128]) -> bool {
    let mut current = vec![false; automaton.states];
    current[automaton.start] = true;
    for &letter in word {
        let mut next = vec![false; automaton.states];
        for &(from, value, to) in &automaton.transitions {
            next[to] |= current[from] && i128::from(value) == letter;
        }
        current = next;
    }
    automaton.finals.iter().any(|&state| current[state])
}

fn fits_capacity(values: &[i128]) -> Result<bool, Overflow> {
    if values.iter().any(|&value| i64::try_from(value).is_err()) {
        return Err(Overflow);
    }
    let capacity = values[values.len() - 1];
    let tasks = || values.chunks_exact(3);
    let load = |time: i128| tasks().filter(|t| t[0] <= time && time < t[0] + t[1]).map(|t| t[2]).sum::<i128>();
    // The load only rises where a task starts.
    Ok(capacity >= 0 && tasks().all(|task| task[2] >= 0 && load(task[0]) <= capacity))
}

fn is_circuit(successors: &[i128]) -> bool {
    if !successors.iter().all(|next| (0..successors.len() as i128).contains(next)) || !successors.iter().all_unique() {
        return false;
    }
    let next = |node: usize| successors[node] as usize;
    let members = (0..successors.len()).filter(|&node| next(node) != node).collect_vec();
    members.first().is_some_and(|&first| {
        std::iter::successors(Some(first), |&node| Some(next(node)).filter(|&n| n != first)).count() == members.len()
    })
}
