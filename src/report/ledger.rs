//! What the reader has been told of each variable so far, and where.

use hashbrown::HashMap;

use itertools::Itertools;

use super::phrase::{self, Statement};
use crate::answer::Fact;
use crate::model::{Model, ValueSet, VarId};

/// An earlier result is quoted whole unless that takes this many bytes more than the part of it that is needed.
const QUOTING_SLACK: usize = 8;

/// A given or a step, by its place among its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cite {
    Given(usize),
    Step(usize),
}

impl Cite {
    /// `g2` or `2`.
    pub fn label(self) -> String {
        match self {
            Self::Given(at) => format!("g{}", at + 1),
            Self::Step(at) => (at + 1).to_string(),
        }
    }
}

/// A fact that a step relies on, and where it was established.
#[derive(Clone)]
pub struct Premise {
    pub fact: Fact,
    pub text: String,
    pub cites: Vec<Cite>,
}

pub struct Ledger<'a> {
    model: &'a Model,
    /// What may still be cited, oldest first.
    told: HashMap<VarId, Vec<Told>>,
    /// The variable of each of those, in the order of telling.
    trail: Vec<VarId>,
    /// What is left of a variable after each change, those within branches and the return from them included.
    changes: HashMap<VarId, Vec<(Cite, ValueSet)>>,
}

struct Told {
    cite: Cite,
    statement: Statement,
    /// The values that it was the first to remove.
    removed: ValueSet,
    left: ValueSet,
}

impl<'a> Ledger<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, told: HashMap::new(), trail: Vec::new(), changes: HashMap::new() }
    }

    fn told(&self, variable: VarId) -> &[Told] {
        self.told.get(&variable).map_or(&[], Vec::as_slice)
    }

    pub fn left(&self, variable: VarId) -> &ValueSet {
        self.told(variable).last().map_or(self.model[variable].domain(), |last| &last.left)
    }

    /// What is left of a variable after each entry that changes it.
    pub fn history(&self, variable: VarId) -> impl Iterator<Item = (Cite, &ValueSet)> {
        self.changes.get(&variable).into_iter().flatten().map(|(cite, left)| (*cite, left))
    }

    pub fn record(&mut self, cite: Cite, fact: &Fact, statement: Statement) {
        let before = self.left(fact.variable);
        let (removed, left) = (before.intersection(&fact.removed), before.difference(&fact.removed));
        self.changes.entry(fact.variable).or_default().push((cite, left.clone()));
        self.told.entry(fact.variable).or_default().push(Told { cite, statement, removed, left });
        self.trail.push(fact.variable);
    }

    /// Forgets what the entries from `first` on have told, since their branch is over when `next` begins.
    pub fn retract(&mut self, first: Cite, next: Cite) {
        while let Some(&variable) = self.trail.last()
            && let Some(told) = self.told.get_mut(&variable)
            && told.pop_if(|last| last.cite >= first).is_some()
        {
            self.trail.pop();
            let left = self.left(variable).clone();
            self.changes.entry(variable).or_default().push((next, left));
        }
    }

    /// Cites as few entries as it takes: one whose words cover earlier ones stands for them. It repeats those words,
    /// since `x = 3 [2]` is easier to check against step 2 than the `x ≠ 5` that may be all that is needed.
    pub fn premise(&self, needed: &Fact) -> Premise {
        let (mut open, mut cited) = (needed.removed.clone(), Vec::new());
        for told in self.told(needed.variable).iter().rev() {
            if open.is_empty() {
                break;
            } else if told.removed.intersects(&open) {
                open = open.difference(&told.statement.excluded);
                cited.insert(0, told);
            }
        }
        let variable = &self.model[needed.variable];
        let say = |removed: &ValueSet| phrase::statement(variable, variable.domain(), removed).text;
        let whole = cited.iter().fold(needed.removed.clone(), |all, told| all.union(&told.statement.excluded));
        let quoted = if let [only] = *cited { only.statement.text.clone() } else { say(&whole) };
        let (text, removed) = match say(&needed.removed) {
            part if part.len() + QUOTING_SLACK < quoted.len() => (part, needed.removed.clone()),
            _ => (quoted, whole),
        };
        Premise { fact: Fact { removed, ..*needed }, text, cites: cited.iter().map(|told| told.cite).collect() }
    }
}

impl Cite {
    /// `[g1, 2, 4–9]`, of citations in order.
    pub fn runs(cites: &[Self]) -> String {
        let is_next = |before: &Self, after: &Self| match (*before, *after) {
            (Self::Given(before), Self::Given(after)) | (Self::Step(before), Self::Step(after)) => before + 1 == after,
            _ => false,
        };
        let run = |run: &[Self]| match run {
            [first, _, .., last] => format!("{}–{}", first.label(), last.label()),
            _ => run.iter().map(|cite| cite.label()).join(", "),
        };
        format!("[{}]", cites.chunk_by(is_next).map(run).join(", "))
    }
}
