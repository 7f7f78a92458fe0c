//! Relations listed tuple by tuple, in bit positions: the input of matrices and compact tables.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

use super::domains::Universe;
use super::truth_table::TruthTable;
use crate::base::bits;
use crate::model::{Expr, Rows};

/// The most cells to which the `*` of a conflicts table are expanded.
const MAX_EXPANSION: usize = 1 << 22;

#[derive(Debug)]
pub struct Tuples {
    /// The number of declared values at each position.
    pub sizes: Vec<usize>,
    /// Whether the tuples are the allowed ones, or the forbidden ones.
    pub supports: bool,
    cells: Vec<u16>,
}

impl Tuples {
    const ANY: u16 = u16::MAX;

    pub fn iter(&self) -> std::slice::ChunksExact<'_, u16> {
        self.cells.chunks_exact(self.sizes.len())
    }

    /// The values that a tuple's cell stands for.
    #[inline]
    pub fn matching(&self, tuple: &[u16], position: usize) -> Range<usize> {
        match tuple[position] {
            Self::ANY => 0..self.sizes[position],
            value => value.into()..usize::from(value) + 1,
        }
    }

    pub fn has_wildcards(&self) -> bool {
        self.cells.contains(&Self::ANY)
    }

    /// The rows that fit the declared domains, if every term is a number or a variable (numbered by position).
    pub fn from_rows(terms: &[Expr], rows: &Rows, supports: bool, universes: &[Arc<Universe>]) -> Option<Self> {
        if terms.iter().any(|term| !term.operands().is_empty() || matches!(term, Expr::Apply(..))) {
            return None;
        }
        let sizes = universes.iter().map(|universe| universe.values.len()).collect();
        let mut tuples = Self { sizes, supports, cells: Vec::with_capacity(rows.iter().len() * universes.len()) };
        let mut tuple = vec![0; universes.len()];
        for row in rows.iter() {
            tuple.fill(Self::ANY);
            let fits = terms.iter().zip(row).all(|(term, &cell)| match term {
                _ if cell == Rows::ANY => true,
                Expr::Var(variable) => universes[variable.index()].bit(cell).is_some_and(|bit| {
                    let earlier = std::mem::replace(&mut tuple[variable.index()], bit as u16);
                    earlier == Self::ANY || earlier == bit as u16
                }),
                _ => *term == Expr::Const(cell),
            });
            if fits {
                tuples.cells.extend_from_slice(&tuple);
            }
        }
        Some(tuples)
    }

    /// The same relation with each tuple spelled out exactly once, so that tuples can be counted.
    pub fn distinct(self) -> Option<Self> {
        let arity = self.sizes.len();
        let ranges = |tuple| (0..arity).map(|position| self.matching(tuple, position)).collect_vec();
        let expansion = |tuple| ranges(tuple).iter().fold(arity, |cells, range| cells.saturating_mul(range.len()));
        if self.has_wildcards() && self.iter().map(expansion).fold(0, usize::saturating_add) > MAX_EXPANSION {
            return None;
        }
        let all = self.iter().flat_map(|tuple| ranges(tuple).into_iter().multi_cartesian_product());
        let cells = all.sorted_unstable().dedup().flatten().map(|value| value as u16).collect();
        Some(Self { cells, ..self })
    }

    /// The tuples of a truth table.
    pub fn from_truth_table(table: &TruthTable) -> Self {
        let outer = &table.sizes[..table.sizes.len() - 1];
        let mut cells = Vec::new();
        for (prefix, row) in outer.iter().map(|&size| 0..size as u16).multi_cartesian_product().zip(table.rows()) {
            for bit in bits::ones(row) {
                cells.extend(prefix.iter().copied().chain([bit as u16]));
            }
        }
        Self { sizes: table.sizes.clone(), supports: true, cells }
    }

    /// The truth table of a binary relation.
    pub fn to_truth_table(&self) -> TruthTable {
        let full = bits::full(self.sizes[1]);
        let mut words = vec![0; self.sizes[0] * full.len()];
        for tuple in self.iter() {
            let columns = self.matching(tuple, 1);
            for row in self.matching(tuple, 0) {
                bits::insert_range(&mut words[row * full.len()..], columns.start, columns.end);
            }
        }
        if !self.supports {
            for row in words.chunks_mut(full.len()) {
                bits::update(row, &full, |row, full| full & !row);
            }
        }
        TruthTable { sizes: self.sizes.clone(), words }
    }
}
