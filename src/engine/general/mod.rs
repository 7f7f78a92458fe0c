//! The revise of any relation on domains of any size, from one shared piece: sets of values flowing through terms.
//!
//! A relation is a conjunction of *parts*, each a [`Rule`] on a list of terms. Values flow up the terms, the rule
//! removes some, and the rest flow back down to the variables. Where parts and variables form a tree and each piece is
//! exact, so is the fixpoint (Beeri, Fagin, Maier and Yannakakis, JACM 1983). Otherwise a search over the variables
//! that close the cycles makes it exact, if those have few enough tuples. Failing that it is a filter: a fixed number
//! of sweeps, which is monotone because each sweep is.
//!
//! Every choice between exact and approximate is made once, from the declared domains. One made from the current
//! domains could remove more from larger domains, and the search relies on that never happening.

mod circuit;
mod cumulative;
mod flow;
mod lower;
mod rule;

use std::sync::Arc;

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use self::flow::Node;
use self::rule::Rule;
use crate::model::{Relation, ValueSet};

/// The most nodes that the search for supports may visit in one revise.
const MAX_SEARCH: u64 = 1 << 21;
/// How often a filter goes over its parts.
const FILTER_SWEEPS: usize = 8;

#[derive(Debug)]
struct Part {
    /// Operands come before the nodes that use them.
    nodes: Vec<Node>,
    terms: Vec<usize>,
    rule: Rule,
    /// The scope positions that it reads, with repeats.
    reads: Vec<usize>,
}

#[derive(Debug)]
struct Plan {
    parts: Vec<Part>,
    /// The positions to search over; without them, the parts form a tree.
    cutset: Vec<usize>,
    /// Set if the revise is only a filter, which must still refuse every full assignment that is false.
    definition: Option<Relation>,
}

#[derive(Clone, Debug, Default)]
pub struct Scratch {
    values: Vec<ValueSet>,
    terms: Vec<ValueSet>,
    /// When each position last lost a value, and each part last ran.
    changed_at: Vec<usize>,
    ran_at: Vec<usize>,
    pub work: u64,
}

#[derive(Clone, Debug)]
pub struct General {
    plan: Arc<Plan>,
    /// Values of the cutset that gave new supports in the last revise, end to end. They are tried first in the next.
    residues: Vec<i64>,
}

impl General {
    /// Compiles a relation whose variables are numbered by position.
    pub fn new(relation: &Relation, declared: &[&ValueSet]) -> Self {
        let (parts, pieces_exact) = lower::parts(relation, declared);
        let cutset = cutset(&parts, declared);
        let size = parts.iter().map(|part| part.nodes.len() as u64 + part.rule.size()).sum();
        let search = cutset.iter().fold(size, |cost: u64, &position| cost.saturating_mul(declared[position].len()));
        let plan = if pieces_exact && (cutset.is_empty() || search <= MAX_SEARCH) {
            Plan { parts, cutset, definition: None }
        } else {
            Plan { parts, cutset: Vec::new(), definition: Some(relation.clone()) }
        };
        Self { plan: Arc::new(plan), residues: Vec::new() }
    }

    pub fn is_exact(&self) -> bool {
        self.plan.definition.is_none()
    }

    /// Removes values without support; false if the relation cannot hold, and then the domains mean nothing.
    pub fn filter(&mut self, domains: &mut [ValueSet], scratch: &mut Scratch) -> bool {
        let plan = &*self.plan;
        if !plan.narrow(domains, scratch) {
            return false;
        }
        if let Some(relation) = &plan.definition {
            let fixed = domains.iter().all(|domain| domain.value().is_some());
            return !fixed || relation.holds(&|variable| domains[variable.index()].ranges()[0].0) != Ok(false);
        }
        if plan.cutset.is_empty() {
            return true;
        }
        let residues = std::mem::take(&mut self.residues);
        let mut search =
            Search { plan, supported: vec![ValueSet::empty(); domains.len()], residues: &mut self.residues, scratch };
        for residue in residues.chunks(plan.cutset.len()) {
            let mut trial = domains.to_vec();
            if plan.cutset.iter().zip(residue).all(|(&position, &value)| trial[position].contains(value)) {
                for (&position, &value) in plan.cutset.iter().zip(residue) {
                    trial[position] = ValueSet::single(value);
                }
                search.explore(trial);
            }
        }
        search.explore(domains.to_vec());
        domains.swap_with_slice(&mut search.supported);
        !domains[0].is_empty()
    }
}

/// Leaves out of the cutset the largest domains that can be.
fn cutset(parts: &[Part], declared: &[&ValueSet]) -> Vec<usize> {
    let mut occurrences = vec![Vec::new(); declared.len()];
    for (number, part) in parts.iter().enumerate() {
        for &position in &part.reads {
            occurrences[position].push(number);
        }
    }
    let mut trees = UnionFind::new(parts.len());
    let mut cutset = Vec::new();
    for position in (0..declared.len()).sorted_by_key(|&position| std::cmp::Reverse(declared[position].len())) {
        if occurrences[position].iter().map(|&part| trees.find_mut(part)).all_unique() {
            for pair in occurrences[position].windows(2) {
                trees.union(pair[0], pair[1]);
            }
        } else {
            cutset.push(position);
        }
    }
    cutset
}

impl Plan {
    /// Sweeps the parts back and forth, skipping those whose variables are as they left them.
    fn narrow(&self, domains: &mut [ValueSet], scratch: &mut Scratch) -> bool {
        let count = self.parts.len();
        scratch.changed_at.clear();
        scratch.changed_at.resize(domains.len(), 0);
        scratch.ran_at.clear();
        scratch.ran_at.resize(count, 0);
        let exact = self.definition.is_none();
        let mut clock = 0;
        for sweep in 0..if exact { count + self.cutset.len() } else { FILTER_SWEEPS } {
            let start = clock;
            for number in (0..count).map(|at| if sweep % 2 == 0 { at } else { count - 1 - at }) {
                let part = &self.parts[number];
                // An exact part has nothing to add to its own removals; any other may.
                let since = scratch.ran_at[number] + usize::from(exact && self.cutset.is_empty());
                if sweep == 0 || part.reads.iter().any(|&position| scratch.changed_at[position] >= since) {
                    clock += 1;
                    scratch.ran_at[number] = clock;
                    if !part.narrow(domains, scratch, clock) {
                        return false;
                    }
                }
            }
            if clock == start {
                break;
            }
        }
        true
    }
}

impl Part {
    fn narrow(&self, domains: &mut [ValueSet], scratch: &mut Scratch, clock: usize) -> bool {
        let Scratch { values, terms, changed_at, work, .. } = scratch;
        *work += 3 * self.nodes.len() as u64 + self.rule.size();
        values.clear();
        for node in &self.nodes {
            values.push(node.up(values, domains));
        }
        *work += values.iter().map(|set| set.ranges().len() as u64 / 2).sum::<u64>();
        terms.clear();
        terms.extend(self.terms.iter().map(|&node| values[node].clone()));
        if terms.iter().any(ValueSet::is_empty) || !self.rule.filter(terms) {
            return false;
        }
        for (&node, kept) in self.terms.iter().zip(terms.drain(..)) {
            values[node] = kept;
        }
        for (at, node) in self.nodes.iter().enumerate().rev() {
            let (operands, own) = values.split_at_mut(at);
            if own[0].is_empty() {
                return false;
            }
            match node {
                Node::Variable(position) if !domains[*position].is_subset(&own[0]) => {
                    domains[*position] = domains[*position].intersection(&own[0]);
                    changed_at[*position] = clock;
                    if domains[*position].is_empty() {
                        return false;
                    }
                }
                _ => node.down(&own[0], operands),
            }
        }
        true
    }
}

/// Collects the supported values over all assignments of the cutset.
struct Search<'a> {
    plan: &'a Plan,
    supported: Vec<ValueSet>,
    residues: &'a mut Vec<i64>,
    scratch: &'a mut Scratch,
}

impl Search<'_> {
    fn is_known(&self, domains: &[ValueSet]) -> bool {
        domains.iter().zip(&self.supported).all(|(domain, supported)| domain.is_subset(supported))
    }

    fn explore(&mut self, mut domains: Vec<ValueSet>) {
        let cutset = &self.plan.cutset;
        // Only sweeps that begin with the cutset fixed are exact.
        let open = cutset.iter().copied().find(|&position| domains[position].value().is_none());
        if self.is_known(&domains) || !self.plan.narrow(&mut domains, self.scratch) || self.is_known(&domains) {
            return;
        }
        let Some(position) = open else {
            for (supported, domain) in self.supported.iter_mut().zip(&domains) {
                *supported = supported.union(domain);
            }
            self.residues.extend(cutset.iter().filter_map(|&position| domains[position].value()));
            return;
        };
        for value in domains[position].iter() {
            let mut branch = domains.clone();
            branch[position] = ValueSet::single(value);
            self.explore(branch);
            if self.is_known(&domains) {
                break;
            }
        }
    }
}
