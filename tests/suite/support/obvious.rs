//! Revise and the shortest explanation, straight from their definitions.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use wipeout::{Constraint, Goal, Model, VarId};

/// The values of each variable.
pub type Domains = Vec<Vec<i64>>;

pub fn declared(model: &Model) -> Domains {
    model.variables().map(|variable| model[variable].domain().iter().collect()).collect()
}

/// The values of `variable` that some tuple of the current domains satisfies the constraint with.
pub fn revise(variable: VarId, constraint: &Constraint, domains: &Domains) -> Vec<i64> {
    fn extends(rest: &[VarId], constraint: &Constraint, domains: &Domains, tuple: &mut [i64]) -> bool {
        let Some((next, rest)) = rest.split_first() else {
            return constraint.is_satisfied(|variable| tuple[variable.index()]).expect("no overflow");
        };
        domains[next.index()].iter().any(|&value| {
            tuple[next.index()] = value;
            extends(rest, constraint, domains, tuple)
        })
    }
    let others: Vec<_> = constraint.scope().iter().copied().filter(|&other| other != variable).collect();
    let mut tuple = vec![0; domains.len()];
    let supported = |&value: &i64| {
        tuple[variable.index()] = value;
        extends(&others, constraint, domains, &mut tuple)
    };
    domains[variable.index()].iter().copied().filter(supported).collect()
}

/// The fewest revises that reach the goal.
pub fn shortest(model: &Model, goal: Goal, count_unary: bool) -> Option<usize> {
    cheapest(model, goal, count_unary, &vec![1; model.constraints().len()]).map(|cost| cost as usize)
}

/// The least total weight of revises that reach the goal, by Dijkstra's algorithm over domain states.
pub fn cheapest(model: &Model, goal: Goal, count_unary: bool, weights: &[u64]) -> Option<u64> {
    let arcs =
        || model.constraints().flat_map(|id| model[id].scope().iter().map(move |&variable| (variable, &model[id])));
    let mut start = declared(model);
    for (variable, constraint) in arcs().filter(|(_, constraint)| constraint.scope().len() == 1 && !count_unary) {
        start[variable.index()] = revise(variable, constraint, &start);
    }
    let reached = |domains: &Domains| {
        domains.iter().any(Vec::is_empty)
            || matches!(goal, Goal::WhyNot(variable, value) if !domains[variable.index()].contains(&value))
    };
    let mut closure = start.clone();
    while let Some((variable, kept)) =
        arcs().map(|(v, c)| (v, revise(v, c, &closure))).find(|(v, kept)| *kept != closure[v.index()])
    {
        closure[variable.index()] = kept;
    }
    if !reached(&closure) {
        return None;
    }
    let (mut seen, mut open) = (HashSet::new(), BinaryHeap::from([(Reverse(0), start)]));
    loop {
        let (Reverse(cost), domains) = open.pop()?;
        if reached(&domains) {
            return Some(cost);
        } else if !seen.insert(domains.clone()) {
            continue;
        }
        for id in model.constraints() {
            for &variable in model[id].scope() {
                let mut next = domains.clone();
                next[variable.index()] = revise(variable, &model[id], &domains);
                if !seen.contains(&next) {
                    open.push((Reverse(cost + weights[id.index()]), next));
                }
            }
        }
    }
}
