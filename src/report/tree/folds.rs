//! Which items go untold, so that a long reasoning can be read.
//!
//! A fold hides neighbouring items, which may belong to several families that take turns. Each family argues like an
//! item that the reader has seen. Like cases are always folded, and other items only as far as the report is too long.
//! If it still is, the plain propagation between its branches is folded too, and is not said to be like anything.

use std::ops::Range;

use hashbrown::HashMap;
use indexmap::IndexMap;

use super::likeness::{Likeness, Shape};
use super::{Role, Tree};
use crate::answer::Rule;

/// One way to fold. Each is tried in turn, as long as too much is shown.
#[derive(Clone, Copy)]
struct Attempt {
    /// It is made if more entries than this are still shown.
    above: usize,
    /// The fewest entries that a fold must save.
    saving: usize,
    folds_propagation: bool,
}

const ATTEMPTS: [Attempt; 5] = [
    Attempt { above: 0, saving: usize::MAX, folds_propagation: false },
    Attempt { above: 24, saving: 11, folds_propagation: false },
    Attempt { above: 24, saving: 3, folds_propagation: false },
    Attempt { above: 40, saving: 4, folds_propagation: true },
    Attempt { above: 30, saving: 1, folds_propagation: true },
];
/// The fewest entries that a fold of cases must save, in any attempt.
const CASE_SAVING: usize = 2;

/// The fewest steps before a count that are folded as one.
const MIN_TIGHTENING: usize = 4;

pub struct Fold {
    pub hidden: Range<usize>,
    /// Each item that was told, and the hidden ones that are like it. Plain propagation is under `None`.
    pub families: IndexMap<Option<Range<usize>>, Vec<Range<usize>>>,
}

impl Fold {
    /// Each family takes about as much room as an entry.
    fn saving(&self) -> usize {
        self.hidden.len() - self.families.len()
    }
}

/// The folds, in order. None is within another.
pub fn of(tree: &Tree<'_>) -> Vec<Fold> {
    if let Some(fold) = tightening(tree) {
        return vec![fold];
    }
    let likeness = Likeness::new(tree);
    // Without branches, propagation is all that there is to tell.
    let has_branches = tree.nodes.iter().any(|node| node.role != Role::Leaf);
    let mut folds = Vec::new();
    for attempt in ATTEMPTS {
        let shown = tree.nodes.len() - folds.iter().map(Fold::saving).sum::<usize>();
        if shown <= attempt.above || (attempt.folds_propagation && !has_branches) {
            break;
        }
        let mut folder = Folder { tree, likeness: &likeness, attempt, told: HashMap::new(), folds: Vec::new() };
        folder.fold(0..tree.nodes.len());
        folds = folder.folds;
    }
    folds
}

/// In the argument for a bound, the steps between that bound and a closing count, which only narrow the domains for it.
fn tightening(tree: &Tree<'_>) -> Option<Fold> {
    let (last, before) = tree.nodes.split_last().filter(|_| tree.is_about_bound)?;
    let hidden = 1..before.len();
    let is_worth_it = last.sum.is_some() && hidden.len() >= MIN_TIGHTENING;
    let items = hidden.clone().map(|at| at..at + 1).collect();
    let are_plain = before.iter().all(|node| node.step.rule == Rule::Constraints);
    (is_worth_it && are_plain).then(|| Fold { hidden, families: IndexMap::from([(None, items)]) })
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Family {
    Propagation,
    /// A leaf or a case is like only its siblings, which begin at this entry.
    Siblings(Shape, usize),
    Anywhere(Shape),
}

struct Folder<'a> {
    tree: &'a Tree<'a>,
    likeness: &'a Likeness<'a>,
    attempt: Attempt,
    /// The first item told of each family.
    told: HashMap<Family, Range<usize>>,
    folds: Vec<Fold>,
}

impl Folder<'_> {
    fn fold(&mut self, entries: Range<usize>) {
        let items = self.tree.items(entries.clone());
        let families: Vec<Family> = items.iter().map(|item| self.family(item, entries.start)).collect();
        let are_cases = items.first().is_some_and(|first| self.tree.nodes[first.start].role == Role::Case);
        // The last step is what the others are for, unless it is plain and a conclusion repeats its result.
        let is_repeated = entries.start > 0
            && families.last() == Some(&Family::Propagation)
            && !self.tree.nodes[entries.end - 1].step.derives.is_empty();
        let foldable = if are_cases || is_repeated { items.len() } else { items.len().saturating_sub(1) };
        let least = if are_cases { CASE_SAVING } else { self.attempt.saving };

        let mut next = 0;
        while next < items.len() {
            let is_known = |&at: &usize| families[at] == Family::Propagation || self.told.contains_key(&families[at]);
            let known = (next..foldable).take_while(is_known).count();
            let run = next..next + known.max(1);
            next = run.end;
            if known > 0 {
                let hidden = items[run.start].start..items[run.end - 1].end;
                let mut fold = Fold { hidden, families: IndexMap::new() };
                for at in run.clone() {
                    fold.families.entry(self.told.get(&families[at]).cloned()).or_default().push(items[at].clone());
                }
                // A medley of families is harder to read than its steps.
                if fold.saving() >= least.max(fold.families.len()) {
                    self.folds.push(fold);
                    continue;
                }
            }
            for at in run {
                self.fold(self.tree.nodes[items[at].start].inner.clone());
                if families[at] != Family::Propagation {
                    self.told.entry(families[at]).or_insert_with(|| items[at].clone());
                }
            }
        }
    }

    fn family(&self, item: &Range<usize>, first_sibling: usize) -> Family {
        let node = &self.tree.nodes[item.start];
        // A note is the modeller's own account of a step, and is never passed over.
        let is_plain = node.step.rule == Rule::Constraints
            && matches!(node.step.constraints[..], [only] if self.tree.story.model[only].note().is_none());
        match node.role {
            Role::Leaf if is_plain && self.attempt.folds_propagation => Family::Propagation,
            Role::Leaf | Role::Case => Family::Siblings(self.likeness.of(item), first_sibling),
            _ => Family::Anywhere(self.likeness.of(item)),
        }
    }
}
