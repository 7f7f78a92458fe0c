//! The shapes of arrays, and the cells that a reference such as `x[2][]` or `x[0..3][1]` selects.

use std::fmt::Write;

use compact_str::CompactString;

use super::syntax::integer;
use crate::base::read_error::{Parsed, quote, refuse};
use crate::formats::limits::{MAX_FACETS, MAX_VARIABLES};
use crate::model::{Array, finite};

/// An array of holes, from a size such as `[3][4]`.
pub(super) fn empty_array(name: &str, size: &str, first: i64, room: usize) -> Parsed<Array> {
    let (mut dimensions, mut cells) = (Vec::new(), 1_i64);
    for length in bracketed(size)? {
        let length @ 1.. = integer(length)? else { refuse!("the size {} is not positive", quote(size)) };
        cells = cells.saturating_mul(length);
        dimensions.push((first, finite(first.saturating_add(length - 1))?));
    }
    if cells > room as i64 {
        refuse!("with the array {name} the model has more than {MAX_VARIABLES} variables");
    }
    Ok(Array { name: name.into(), dimensions, cells: vec![None; cells as usize] })
}

/// The name of the cell at a position in row-major order.
pub(super) fn cell_name(array: &Array, position: usize) -> CompactString {
    let (mut name, mut stride) = (CompactString::from(&array.name), array.cells.len());
    for &dimension in &array.dimensions {
        stride /= length(dimension);
        let index = dimension.0 + (position / stride % length(dimension)) as i64;
        write!(name, "[{index}]").expect("writing to a string succeeds");
    }
    name
}

/// Some cells of an array.
pub(super) struct Selection {
    /// Their positions, in row-major order.
    pub positions: Vec<usize>,
    /// The number of indices selected in each dimension that is written as `[]` or as a range.
    pub shape: Vec<usize>,
}

pub(super) fn select(array: &Array, reference: &str) -> Parsed<Selection> {
    let Some(indices) = reference.strip_prefix(&array.name).filter(|rest| rest.starts_with('[')) else {
        refuse!("expected cells of the array {}, found {}", array.name, quote(reference))
    };
    let indices = bracketed(indices)?;
    if indices.len() != array.dimensions.len() {
        refuse!("{} needs one index for each of the array's {} dimensions", quote(reference), array.dimensions.len());
    }
    let mut selection = Selection { positions: vec![0], shape: Vec::new() };
    for (index, &(first, last)) in indices.into_iter().zip(&array.dimensions) {
        let (low, high) = match index.split_once("..") {
            None if index.is_empty() => (first, last),
            None => integer(index).map(|index| (index, index))?,
            Some((low, high)) => (integer(low)?, integer(high)?),
        };
        if low < first || high < low || last < high {
            refuse!("the index {index:.40} in {} is not within {first}..{last}", quote(reference));
        }
        if index.is_empty() || index.contains("..") {
            selection.shape.push(length((low, high)));
        }
        let extend = |outer: &usize| {
            let start = outer * length((first, last)) + (low - first) as usize;
            start..start + length((low, high))
        };
        selection.positions = selection.positions.iter().flat_map(extend).collect();
    }
    Ok(selection)
}

fn length((first, last): (i64, i64)) -> usize {
    (last - first) as usize + 1
}

/// The contents of each pair of brackets in `[a][b]...`.
fn bracketed(text: &str) -> Parsed<Vec<&str>> {
    let (mut contents, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() || contents.is_empty() {
        let Some((content, after)) = rest.strip_prefix('[').and_then(|rest| rest.split_once(']')) else {
            refuse!("expected numbers in square brackets, found {}", quote(text))
        };
        if contents.len() == MAX_FACETS {
            refuse!("an array has more than {MAX_FACETS} dimensions");
        }
        contents.push(content.trim());
        rest = after.trim_start();
    }
    Ok(contents)
}
