//! The shapes that the reductions promise, tested on the network itself.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use crate::model::{ConstraintId, Model};

pub fn require(holds: bool, promise: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(format!("it is promised that {promise}")) }
}

pub fn arity_at_most(model: &Model, most: usize) -> Result<(), String> {
    require(model.constraints().all(|id| model[id].scope().len() <= most), &format!("no arity exceeds {most}"))
}

pub fn domains_at_most(model: &Model, most: u64) -> Result<(), String> {
    require(
        model.variables().all(|variable| model[variable].domain().len() <= most),
        &format!("no domain exceeds {most} values"),
    )
}

pub fn degree_at_most(model: &Model, most: usize) -> Result<(), String> {
    let degrees = model.constraints().flat_map(|id| model[id].scope()).counts();
    require(degrees.values().all(|&degree| degree <= most), &format!("no degree exceeds {most}"))
}

/// Binary, with no two constraints on one pair.
pub fn normalized(model: &Model) -> Result<(), String> {
    arity_at_most(model, 2)?;
    require(
        model.constraints().map(|id| model[id].scope().iter().sorted().collect_vec()).all_unique(),
        "no two constraints share a scope",
    )
}

pub fn acyclic(model: &Model) -> Result<(), String> {
    let mut trees = UnionFind::new(model.variables().len());
    let mut links = model.constraints().flat_map(|id| model[id].scope().windows(2));
    require(links.all(|pair| trees.union(pair[0].index(), pair[1].index())), "the network is acyclic")
}

/// Whether combining any three tuples, position by position, gives a tuple of the constraint.
pub fn is_closed(model: &Model, id: ConstraintId, combine: impl Fn(i64, i64, i64) -> i64) -> bool {
    let scope = model[id].scope();
    let holds = |tuple: &Vec<i64>| {
        model[id].is_satisfied(|variable| tuple[scope.iter().position(|&v| v == variable).unwrap_or(0)]) == Some(true)
    };
    let tuples = scope
        .iter()
        .map(|&variable| model[variable].domain().iter())
        .multi_cartesian_product()
        .filter(holds)
        .collect_vec();
    itertools::iproduct!(&tuples, &tuples, &tuples)
        .all(|(a, b, c)| holds(&(0..scope.len()).map(|at| combine(a[at], b[at], c[at])).collect()))
}
