//! Which items go untold, because each argues like one that the reader has seen.
//!
//! A fold hides neighbouring items, which may belong to several families that take turns. Like cases are always folded.
//! Other items are folded only in a long report, the longest runs first, until it is short enough.

use std::ops::Range;

use hashbrown::HashMap;
use indexmap::IndexMap;

use super::likeness::{Likeness, Shape};
use super::{Role, Tree};

/// A report that shows no more entries than this is short enough.
const MAX_SHOWN: usize = 24;
/// The fewest entries that a fold must save, on each try. The first try folds only cases.
const SAVINGS: [usize; 4] = [usize::MAX, 11, 3, 1];
/// The same for a fold of cases, on any try.
const CASE_SAVING: usize = 2;

pub struct Fold {
    pub hidden: Range<usize>,
    /// Each item that was told, and the hidden ones that are like it.
    pub families: IndexMap<Range<usize>, Vec<Range<usize>>>,
}

impl Fold {
    /// Each family takes about as much room as an entry.
    fn saving(&self) -> usize {
        self.hidden.len() - self.families.len()
    }
}

/// The folds, in order. None is within another.
pub fn of(tree: &Tree<'_>) -> Vec<Fold> {
    let likeness = Likeness::new(tree);
    let mut folds = Vec::new();
    for least in SAVINGS {
        let mut folder = Folder { tree, likeness: &likeness, least, told: HashMap::new(), folds: Vec::new() };
        folder.fold(0..tree.nodes.len());
        folds = folder.folds;
        if tree.nodes.len() - folds.iter().map(Fold::saving).sum::<usize>() <= MAX_SHOWN {
            break;
        }
    }
    folds
}

struct Folder<'a> {
    tree: &'a Tree<'a>,
    likeness: &'a Likeness<'a>,
    least: usize,
    /// The first item told of each family.
    told: HashMap<Family, Range<usize>>,
    folds: Vec<Fold>,
}

/// A shape and, for leaves and cases, where their list begins: those are like only their siblings.
type Family = (Shape, Option<usize>);

impl Folder<'_> {
    fn fold(&mut self, entries: Range<usize>) {
        let items = self.tree.items(entries.clone());
        let role = |item: &Range<usize>| self.tree.nodes[item.start].role;
        let family =
            |item| (self.likeness.of(item), matches!(role(item), Role::Leaf | Role::Case).then_some(entries.start));
        let families: Vec<Family> = items.iter().map(family).collect();
        let are_cases = items.first().is_some_and(|first| role(first) == Role::Case);
        // The last step is what the others are for.
        let foldable = if are_cases { items.len() } else { items.len().saturating_sub(1) };
        let least = if are_cases { self.least.min(CASE_SAVING) } else { self.least };

        let mut next = 0;
        while next < items.len() {
            let known = (next..foldable).take_while(|&at| self.told.contains_key(&families[at])).count();
            let run = next..next + known.max(1);
            next = run.end;
            if known > 0 {
                let hidden = items[run.start].start..items[run.end - 1].end;
                let mut fold = Fold { hidden, families: IndexMap::new() };
                for at in run.clone() {
                    fold.families.entry(self.told[&families[at]].clone()).or_default().push(items[at].clone());
                }
                if fold.saving() >= least {
                    self.folds.push(fold);
                    continue;
                }
            }
            for at in run {
                self.fold(self.tree.nodes[items[at].start].inner.clone());
                self.told.entry(families[at]).or_insert_with(|| items[at].clone());
            }
        }
    }
}
