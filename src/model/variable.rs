//! Variables, and the names of their values.

use compact_str::CompactString;

use super::ValueSet;
use super::naming::{Glossary, number_named};

/// A variable's position in its [`Model`](super::Model).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VarId(pub(crate) u32);

impl VarId {
    /// The position, counting from 0 in order of declaration.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// How a variable's values are written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Integer,
    /// 0 is false and 1 is true.
    Boolean,
    /// Each value is a symbol, whose number means nothing to the modeller.
    Symbolic(Glossary),
    /// Each value is a number that has a name as well.
    Named(Glossary),
}

/// A variable as it was declared.
#[derive(Clone, Debug)]
pub struct Variable {
    pub(crate) name: CompactString,
    /// Boxed, since most variables have none.
    pub(crate) label: Option<Box<CompactString>>,
    pub(crate) domain: ValueSet,
    pub(crate) sort: Sort,
    pub(crate) line: Option<u32>,
    /// A compiler made it up, and its name is the expression that it stands for.
    pub(crate) introduced: bool,
    /// It says whether a set variable has an element, and is called `3 in team[1]`.
    pub(crate) is_membership: bool,
}

impl Variable {
    pub(crate) fn new(name: impl Into<CompactString>, domain: ValueSet) -> Self {
        Self {
            name: name.into(),
            label: None,
            domain,
            sort: Sort::Integer,
            line: None,
            introduced: false,
            is_membership: false,
        }
    }

    /// The modeller's name for it, such as `x[2][3]`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What reports call it: its label if it has one, and else its name.
    pub(crate) fn shown(&self) -> &str {
        self.label().unwrap_or(&self.name)
    }

    /// What a DIMACS comment such as `c 12 NAME` calls it, or the expression that a compiler's variable stands for.
    pub fn label(&self) -> Option<&str> {
        self.label.as_deref().map(CompactString::as_str)
    }

    /// The declared domain, before any given.
    pub fn domain(&self) -> &ValueSet {
        &self.domain
    }

    /// The line that declares it.
    pub fn line(&self) -> Option<u32> {
        self.line
    }

    /// Whether it is a Boolean that can be both true and false.
    pub(crate) fn is_truth(&self) -> bool {
        self.sort == Sort::Boolean && self.domain().len() == 2
    }

    /// That a Boolean is true, or false: `open is true`, `3 is not in team[1]`.
    pub(crate) fn truth_text(&self, truth: bool) -> String {
        match self.shown().split_once(" in ").filter(|_| self.is_membership) {
            Some((element, set)) => format!("{element} is {}in {set}", if truth { "" } else { "not " }),
            None => format!("{} is {truth}", self.shown()),
        }
    }

    /// A value as the modeller writes it: a number, `true` or `false`, or a name.
    pub fn value_text(&self, value: i64) -> String {
        match &self.sort {
            Sort::Boolean if matches!(value, 0 | 1) => (value == 1).to_string(),
            Sort::Symbolic(names) | Sort::Named(names) if names.contains_key(&value) => names[&value].clone(),
            _ => value.to_string(),
        }
    }

    /// A set of its values, such as `{1, 3..5}` or `{red, green}`.
    pub fn set_text(&self, set: &ValueSet) -> String {
        if self.sort == Sort::Integer || !set.is_subset(&self.domain) {
            return set.to_string();
        }
        format!("{{{}}}", itertools::join(set.iter().map(|value| self.value_text(value)), ", "))
    }

    /// The inverse of [`Self::value_text`]. Only a symbolic variable refuses numbers.
    pub(crate) fn parse_value(&self, text: &str) -> Option<i64> {
        match (&self.sort, text) {
            (Sort::Symbolic(symbols), _) => number_named(symbols, text),
            (Sort::Named(names), _) if let Some(value) = number_named(names, text) => Some(value),
            (_, "true") => Some(1),
            (_, "false") => Some(0),
            _ => text.parse().ok().filter(|value: &i64| value.unsigned_abs() < super::INFINITY as u64),
        }
    }
}

/// An array of variables, remembered so that reports can lay it out.
#[derive(Clone, Debug)]
pub(crate) struct Array {
    pub name: String,
    /// The first and last index of each dimension.
    pub dimensions: Vec<(i64, i64)>,
    /// In row-major order; `None` where the array has a hole.
    pub cells: Vec<Option<VarId>>,
}
