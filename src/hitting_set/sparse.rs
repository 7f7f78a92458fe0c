//! Branch and bound on the Lagrangian bound, for a cover of any size. It reduces and splits the cover, and hands each
//! part that is small and dense enough to the [dense](super::dense) search.

use itertools::Itertools;

use super::cover::{Choice, Cover};
use super::relaxation::{MARGIN, Relaxation};
use super::walk::{Found, Walk};
use super::{Element, dense};
use crate::base::limits::Stopped;

/// Rounds of ascent at the root of the tree, and at any other node.
const ROUNDS: [usize; 2] = [200, 30];
/// The dense search needs one entry in so many cells. A sparser cover keeps shrinking under reductions, which it lacks.
const SPARSEST: usize = 16;

enum Advance {
    /// The names of columns that cover all rows, or `None` if there are none within the limit.
    Decided(Option<Vec<Element>>),
    Chose(Vec<Choice>),
}

pub struct Tree<'a> {
    /// By row name.
    pub prices: Vec<f64>,
    pub walk: Walk<'a>,
    /// The most rows times columns for the dense search.
    pub dense_cells: usize,
}

impl Tree<'_> {
    pub fn search(&mut self, mut cover: Cover, mut limit: u64, depth: usize) -> Found {
        let mut taken = Vec::new();
        loop {
            self.walk.work += 40 * cover.rows.items() as u64;
            self.walk.stop.poll()?;
            if cover.rows.len() == 0 {
                return Ok(Some(taken));
            } else if (0..cover.rows.len()).any(|row| cover.rows.get(row).is_empty()) {
                return Ok(None);
            }
            let mut choices = cover.obvious_choices();
            let mut rows = cover.essential_rows();
            if !choices.contains(&Choice::Taken)
                && choices.iter().filter(|&&choice| choice == Choice::Dropped).count() <= choices.len() / 8
            {
                cover = cover.remainder(&choices, rows);
                rows = cover.all_rows();
                match self.advance(&cover, limit, depth)? {
                    Advance::Decided(found) => return Ok(found.map(|columns| [taken, columns].concat())),
                    Advance::Chose(made) => choices = made,
                }
            }
            for column in choices.iter().positions(|&choice| choice == Choice::Taken) {
                let Some(rest) = limit.checked_sub(cover.costs[column]) else { return Ok(None) };
                limit = rest;
                taken.push(cover.column_names[column]);
            }
            cover = cover.remainder(&choices, rows);
        }
    }

    /// Takes a step on a cover that reductions no longer shrink: by its bound, by a component, or by branching.
    fn advance(&mut self, cover: &Cover, limit: u64, depth: usize) -> Result<Advance, Stopped> {
        let (component, cells) = (cover.smallest_component(), cover.rows.len() * cover.costs.len());
        if component.is_none() && (1..=self.dense_cells.min(SPARSEST * cover.rows.items())).contains(&cells) {
            return dense::search(cover, limit, depth, &mut self.walk).map(Advance::Decided);
        }
        let Some(relaxation) = self.relax(cover, limit, ROUNDS[depth.min(1)]) else {
            return Ok(Advance::Decided(None));
        };
        let mut choices = vec![Choice::Open; cover.costs.len()];
        if fix(&relaxation, limit, &mut choices) {
            return Ok(Advance::Chose(choices));
        }
        // A component that runs out of work is branched on like the rest, so that the search can be resumed.
        if let Some(component) = component
            && let Ok(cheapest) = self.cheapest(cover.remainder(&choices, component), limit, depth)
        {
            let Some(names) = cheapest else { return Ok(Advance::Decided(None)) };
            let columns = cover.column_names.iter().positions(|name| names.contains(name));
            columns.for_each(|column| choices[column] = Choice::Taken);
            return Ok(Advance::Chose(choices));
        }
        let column = branching_column(cover, &relaxation);
        let name = cover.column_names[column];
        let fork = self.walk.take(name, depth)?;
        if let Some(rest) = limit.checked_sub(cover.costs[column]) {
            choices[column] = Choice::Taken;
            let prices = cover.row_names.iter().map(|&name| self.prices[name as usize]).collect_vec();
            if let Some(names) = self.search(cover.remainder(&choices, cover.all_rows()), rest, depth + 1)? {
                return Ok(Advance::Decided(Some([names, vec![name]].concat())));
            }
            cover.row_names.iter().zip(prices).for_each(|(&name, price)| self.prices[name as usize] = price);
        }
        self.walk.do_without(fork);
        choices[column] = Choice::Dropped;
        Ok(Advance::Chose(choices))
    }

    /// `None` if the bound is above the limit.
    fn relax(&mut self, cover: &Cover, limit: u64, rounds: usize) -> Option<Relaxation> {
        let (relaxation, work) = Relaxation::ascend(cover, &mut self.prices, limit as f64 + MARGIN, rounds);
        self.walk.work += work;
        (relaxation.bound <= limit as f64 + MARGIN).then_some(relaxation)
    }

    /// An optimal cover, if one costs at most `limit`.
    fn cheapest(&mut self, cover: Cover, mut limit: u64, depth: usize) -> Found {
        let mut best = None;
        limit = limit.min(cover.costs.iter().sum());
        loop {
            // Choices within a component say nothing of the whole.
            let fork = self.walk.len();
            let found = self.search(cover.clone(), limit, depth + 1);
            self.walk.truncate(fork);
            let Some(columns) = found? else { break };
            let cost: u64 = cover
                .column_names
                .iter()
                .zip(&cover.costs)
                .filter(|(name, _)| columns.contains(name))
                .map(|(_, cost)| cost)
                .sum();
            best = Some(columns);
            let Some(less) = cost.checked_sub(1) else { break };
            limit = less;
        }
        Ok(best)
    }
}

/// Decides the columns whose other choice would lift the bound over the limit, and says whether there were any.
fn fix(relaxation: &Relaxation, limit: u64, choices: &mut [Choice]) -> bool {
    let slack = limit as f64 + MARGIN - relaxation.bound;
    for (choice, &reduced) in choices.iter_mut().zip(&relaxation.reduced).filter(|(_, reduced)| reduced.abs() > slack) {
        *choice = if reduced > 0.0 { Choice::Dropped } else { Choice::Taken };
    }
    choices.iter().any(|&choice| choice != Choice::Open)
}

/// A column that the relaxation is undecided about, and that many short rows depend on.
fn branching_column(cover: &Cover, relaxation: &Relaxation) -> usize {
    let score = |column: usize| {
        let reach: f64 =
            cover.columns.get(column).iter().map(|&row| 1.0 / cover.rows.get(row as usize).len() as f64).sum();
        let usage = relaxation.usage[column];
        reach * (0.02 + usage * (1.0 - usage))
    };
    (0..cover.costs.len()).map(score).position_max_by(f64::total_cmp).unwrap_or(0)
}
