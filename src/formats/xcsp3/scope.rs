//! What the words in a constraint stand for: numbers, symbols, variables, compact lists and a template's parameters.

use itertools::Itertools;

use super::arrays::select;
use super::operators::Term;
use super::syntax::{integer, repetition};
use super::variables::Names;
use crate::base::read_error::{Parsed, quote, refuse};
use crate::formats::limits::Budget;
use crate::model::{Expr, Model, Sort, ValueSet, VarId, size_of_terms};

/// The values of a template's parameters.
#[derive(Clone, Copy)]
pub(super) struct Arguments<'a> {
    /// `%0`, `%1`, ...
    pub numbered: &'a [Term],
    /// `%...`
    pub rest: &'a [Term],
}

#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub model: &'a Model,
    pub names: &'a Names,
    pub budget: &'a Budget,
    pub arguments: Option<Arguments<'a>>,
}

impl Scope<'_> {
    /// Appends the terms that a word stands for. A compact list passes over the holes of its array.
    pub fn expand(&self, word: &str, terms: &mut Vec<Term>) -> Parsed<()> {
        if let Some(parameter) = word.strip_prefix('%') {
            let arguments = self.parameter(parameter)?;
            self.budget.spend(size_of_terms(arguments.iter().map(|term| &term.expr)))?;
            for argument in arguments {
                // In a list, a set stands for its members.
                let Some(set) = &argument.set else {
                    terms.push(argument.clone());
                    continue;
                };
                self.budget.spend(set.len().try_into().unwrap_or(usize::MAX))?;
                terms.extend(set.iter().map(|value| Term::leaf(value, argument.symbolic)));
            }
        } else if word.starts_with(|c: char| c.is_ascii_digit() || c == '-' || c == '+') {
            let (number, times) = repetition(word)?;
            self.budget.spend(times)?;
            terms.extend(std::iter::repeat_n(Term::leaf(integer(number)?, false), times));
        } else if let Some(term) = self.named(word) {
            self.budget.spend(1)?;
            terms.push(term);
        } else {
            let (cells, shape) = self.cells(word)?;
            if shape.is_empty() && cells[0].is_none() {
                refuse!("{} has no domain, so it is not a variable", quote(word));
            }
            terms.extend(cells.into_iter().flatten().map(|variable| self.variable(variable)));
        }
        Ok(())
    }

    /// The arguments that a word stands for; none unless it is a parameter.
    pub fn arguments_in(&self, word: &str) -> &[Term] {
        word.strip_prefix('%').and_then(|name| self.parameter(name).ok()).unwrap_or_default()
    }

    /// The set that a word stands for, and whether it is one of symbols.
    pub fn set_in(&self, word: &str) -> Parsed<Option<(ValueSet, bool)>> {
        let [Term { set: Some(set), symbolic, .. }] = self.arguments_in(word) else { return Ok(None) };
        self.budget.spend(set.ranges().len())?;
        Ok(Some((ValueSet::clone(set), *symbolic)))
    }

    /// The rows of a reference such as `x[][]` or `x[2][0..3][]`. `x[0][]` is one row, and `x[][0]` one column.
    pub fn compact_matrix(&self, word: &str) -> Parsed<Vec<Vec<Term>>> {
        let (cells, shape) = self.cells(word)?;
        let is_row = word.rsplit('[').next().is_some_and(|last| last == "]" || last.contains(".."));
        let width = match shape[..] {
            [_, width] => width,
            [] | [_] if word.matches('[').count() >= 2 => {
                if is_row {
                    cells.len()
                } else {
                    1
                }
            }
            _ => refuse!("{} does not have two dimensions", quote(word)),
        };
        let row = |cells: &[Option<VarId>]| cells.iter().map(|cell| cell.map(|v| self.variable(v))).collect();
        match cells.chunks(width).map(row).collect() {
            Some(rows) => Ok(rows),
            None => refuse!("the matrix {} has a cell with no domain", quote(word)),
        }
    }

    /// Every value that one of the terms may take.
    pub fn values_of(&self, terms: &[Expr]) -> Parsed<ValueSet> {
        let mut ranges = Vec::new();
        for term in terms.iter().unique() {
            match *term {
                Expr::Const(value) => ranges.push((value, value)),
                Expr::Var(variable) => ranges.extend(self.model[variable].domain().ranges()),
                _ => refuse!("this constraint is supported on variables, not on expressions"),
            }
        }
        self.budget.spend(ranges.len())?;
        Ok(ValueSet::from_ranges(ranges))
    }

    fn parameter(&self, name: &str) -> Parsed<&[Term]> {
        let Some(arguments) = self.arguments else { refuse!("a parameter is used outside a template") };
        match name.parse().ok().and_then(|at: usize| arguments.numbered.get(at)) {
            Some(argument) => Ok(std::slice::from_ref(argument)),
            None if name == "..." => Ok(arguments.rest),
            None => refuse!("{} is not a parameter", quote(&format!("%{name}"))),
        }
    }

    fn named(&self, word: &str) -> Option<Term> {
        let variable = self.model.find_variable(word).map(|variable| self.variable(variable));
        let symbol = || self.names.symbol(word).map(|value| Term::leaf(value, true));
        let truth = || word.parse::<bool>().ok().map(|truth| Term::leaf(i64::from(truth), false));
        variable.or_else(symbol).or_else(truth)
    }

    fn variable(&self, variable: VarId) -> Term {
        Term::leaf(variable, matches!(self.model[variable].sort, Sort::Symbolic(_)))
    }

    /// The cells that a reference selects, and their shape.
    fn cells(&self, word: &str) -> Parsed<(Vec<Option<VarId>>, Vec<usize>)> {
        let name = word.split_once('[').map_or(word, |(name, _)| name);
        let Some(array) = self.names.array(self.model, name) else { refuse!("{} is not declared", quote(word)) };
        let selection = select(array, word)?;
        self.budget.spend(selection.positions.len())?;
        Ok((selection.positions.iter().map(|&at| array.cells[at]).collect(), selection.shape))
    }
}
