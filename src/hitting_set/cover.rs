//! A hitting-set problem as a sparse matrix, and the reductions that keep its optimum.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use crate::base::lists::Lists;

/// Rows to be covered by columns.
#[derive(Clone, Debug)]
pub struct Cover {
    /// The columns of each row, and the rows of each column, in increasing order.
    pub rows: Lists<u32>,
    pub columns: Lists<u32>,
    pub costs: Vec<u64>,
    /// What each column and row was called in the whole problem.
    pub column_names: Vec<u32>,
    pub row_names: Vec<u32>,
}

/// What is decided about a column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    Open,
    Taken,
    Dropped,
}

impl Cover {
    pub fn new(rows: Lists<u32>, costs: Vec<u64>) -> Self {
        let column_names = (0..costs.len() as u32).collect();
        let row_names = (0..rows.len() as u32).collect();
        Self { columns: rows.transposed(costs.len()), rows, costs, column_names, row_names }
    }

    /// The `wanted` rows that no taken column covers, over the open columns that they have.
    pub fn remainder(&self, choices: &[Choice], mut wanted: Vec<bool>) -> Self {
        for column in choices.iter().positions(|&choice| choice == Choice::Taken) {
            for &row in self.columns.get(column) {
                wanted[row as usize] = false;
            }
        }
        let useful = |&column: &usize| {
            choices[column] == Choice::Open && self.columns.get(column).iter().any(|&row| wanted[row as usize])
        };
        let kept = (0..choices.len()).filter(useful).collect_vec();
        let mut number = vec![None; choices.len()];
        for (new, &old) in (0..).zip(&kept) {
            number[old] = Some(new);
        }
        let mut rows = Lists::default();
        let mut row_names = Vec::new();
        for row in wanted.iter().positions(|&wanted| wanted) {
            rows.push(self.rows.get(row).iter().filter_map(|&column| number[column as usize]));
            row_names.push(self.row_names[row]);
        }
        Self {
            columns: rows.transposed(kept.len()),
            rows,
            costs: kept.iter().map(|&column| self.costs[column]).collect(),
            column_names: kept.iter().map(|&column| self.column_names[column]).collect(),
            row_names,
        }
    }

    pub fn all_rows(&self) -> Vec<bool> {
        vec![true; self.rows.len()]
    }

    /// Takes the only column of a row, and drops a column if another, no dearer, covers all that it does. The
    /// names of each such pair go to `gives_way`.
    pub fn obvious_choices(&self, mut gives_way: impl FnMut(u32, u32)) -> Vec<Choice> {
        let mut choices = vec![Choice::Open; self.costs.len()];
        for_each_inclusion(&self.columns, &self.rows, |part, whole| {
            let dominated = choices[whole] == Choice::Open && self.costs[whole] <= self.costs[part];
            if dominated {
                choices[part] = Choice::Dropped;
                gives_way(self.column_names[part], self.column_names[whole]);
            }
            !dominated
        });
        for row in 0..self.rows.len() {
            if let Ok(&only) =
                self.rows.get(row).iter().filter(|&&column| choices[column as usize] != Choice::Dropped).exactly_one()
            {
                choices[only as usize] = Choice::Taken;
            }
        }
        choices
    }

    /// The name of a row that has no column but this one, of those that are not dropped.
    pub fn forcing_row(&self, column: usize, choices: &[Choice]) -> u32 {
        let is_other = |&other: &u32| other as usize != column && choices[other as usize] != Choice::Dropped;
        let row = self.columns.get(column).iter().find(|&&row| !self.rows.get(row as usize).iter().any(is_other));
        self.row_names[*row.expect("the column was taken for such a row") as usize]
    }

    /// The names of the rows that are marked so.
    pub fn rows_marked(&self, marks: &[bool], mark: bool) -> Vec<u32> {
        marks.iter().positions(|&each| each == mark).map(|row| self.row_names[row]).collect()
    }

    /// The rows that are not covered whenever some other row is.
    pub fn essential_rows(&self) -> Vec<bool> {
        let mut essential = self.all_rows();
        for_each_inclusion(&self.rows, &self.columns, |part, whole| {
            essential[whole] &= !essential[part];
            essential[part]
        });
        essential
    }

    /// The rows of the smallest connected component, if there are several. No row or column is empty.
    pub fn smallest_component(&self) -> Option<Vec<bool>> {
        let mut sets = UnionFind::new(self.costs.len());
        let mut components = self.costs.len();
        for row in (0..self.rows.len()).map(|row| self.rows.get(row)) {
            components -= row[1..].iter().filter(|&&column| sets.union(row[0], column)).count();
            if components == 1 {
                return None;
            }
        }
        let labels = sets.into_labeling();
        let (_, smallest) = labels.iter().sorted_unstable().dedup_with_count().min()?;
        Some((0..self.rows.len()).map(|row| labels[self.rows.get(row)[0] as usize] == *smallest).collect())
    }
}

/// Calls `visit(part, whole)` for the other lists that contain each list, until it returns false for that part.
fn for_each_inclusion(lists: &Lists<u32>, transposed: &Lists<u32>, mut visit: impl FnMut(usize, usize) -> bool) {
    // A list folded into one word, which rules out most inclusions at a glance.
    let signatures = (0..lists.len())
        .map(|list| lists.get(list).iter().fold(0_u64, |bits, item| bits | 1 << (item % 64)))
        .collect_vec();
    for part in 0..lists.len() {
        let items = lists.get(part);
        // A list that contains this one has its rarest item.
        let Some(holders) = items.iter().map(|&item| transposed.get(item as usize)).min_by_key(|holders| holders.len())
        else {
            continue;
        };
        let contains = |&whole: &usize| {
            let mut others = lists.get(whole).iter();
            signatures[part] & !signatures[whole] == 0
                && whole != part
                && items.iter().all(|item| others.find(|&other| other >= item) == Some(item))
        };
        for whole in holders.iter().map(|&whole| whole as usize).filter(contains) {
            if !visit(part, whole) {
                break;
            }
        }
    }
}
