//! `allDifferent`, by a matching of terms to values and its alternating cycles (Régin's method).

use hashbrown::HashMap;
use itertools::{Either, Itertools};

use super::Guesses;
use crate::check::decide::Halt;
use crate::check::domains::some_value;
use crate::check::effort::{Effort, Undecided};
use crate::model::ValueSet;

pub(super) fn narrow(except: &ValueSet, terms: &mut [ValueSet], effort: &mut Effort) -> Result<Guesses, Halt> {
    let mut matching = Matching { value: vec![None; terms.len()], owner: HashMap::with_capacity(terms.len()) };
    // A term that can take an excepted value, or one of infinitely many, is in nobody's way.
    let competing = (0..terms.len()).filter(|&term| terms[term].is_bounded() && !terms[term].intersects(except));
    for term in competing.sorted_by_key(|&term| terms[term].len()) {
        matching.augment(term, terms, effort)?;
    }
    let taken = matching.owner.iter().map(|(&value, &owner)| (value, owner)).sorted_unstable().collect_vec();

    // An arc leads from a term to the owner of each of its values. One more node stands for the values that nobody
    // owns, and leads to every term. A term can take another's value just if the arc lies on a cycle.
    let spare = terms.len();
    let successors = |node: usize| match terms.get(node) {
        None => Either::Left(0..spare),
        Some(values) => {
            let has_spare = matching.value[node].is_none() || (owned(values, &taken).count() as u64) < values.len();
            Either::Right(owned(values, &taken).map(|(_, owner)| owner).chain(has_spare.then_some(spare)))
        }
    };
    let component = strong_components(spare + 1, successors, effort)?;
    for (term, values) in terms.iter_mut().enumerate() {
        let lost = owned(values, &taken).filter(|&(_, owner)| component[owner] != component[term]);
        *values = values.difference(&lost.map(|(value, _)| value).collect());
    }
    let guess = |term: usize| matching.value[term].or_else(|| some_value(&terms[term].intersection(except)));
    Ok((0..terms.len()).map(|term| guess(term).unwrap_or(term as i64)).collect())
}

/// The pairs of `taken`, which is sorted, whose value is in the set.
fn owned(values: &ValueSet, taken: &[(i64, usize)]) -> impl Iterator<Item = (i64, usize)> {
    values.ranges().iter().flat_map(move |&(low, high)| {
        let from = taken.partition_point(|&(value, _)| value < low);
        taken[from..].iter().copied().take_while(move |&(value, _)| value <= high)
    })
}

struct Matching {
    value: Vec<Option<i64>>,
    owner: HashMap<i64, usize>,
}

impl Matching {
    /// Matches one more term, by a breadth-first search for a free value. A large set soon yields one.
    fn augment(&mut self, start: usize, terms: &[ValueSet], effort: &mut Effort) -> Result<(), Halt> {
        // For each term reached, the one that wants its value.
        let mut claimant = HashMap::new();
        let mut reached = vec![start];
        let mut next = 0;
        while let Some(&term) = reached.get(next) {
            next += 1;
            effort.spend(terms[term].len().min(self.owner.len() as u64) as usize)?;
            if let Some(free) = terms[term].iter().find(|value| !self.owner.contains_key(value)) {
                let mut shift = Some((term, free));
                while let Some((term, value)) = shift {
                    self.owner.insert(value, term);
                    let released = self.value[term].replace(value);
                    shift = claimant.get(&term).copied().zip(released);
                }
                return Ok(());
            }
            for owner in terms[term].iter().map(|value| self.owner[&value]) {
                if claimant.try_insert(owner, term).is_ok() {
                    reached.push(owner);
                }
            }
        }
        Err(Halt::Conflict)
    }
}

/// A label for each node, shared by just the nodes of one strongly connected component (the path-based algorithm).
fn strong_components<I: Iterator<Item = usize>>(
    nodes: usize,
    successors: impl Fn(usize) -> I,
    effort: &mut Effort,
) -> Result<Vec<Option<usize>>, Undecided> {
    let mut component = vec![None; nodes];
    // The nodes reached but not yet labelled, the place of each among them, and where each tentative component begins.
    let (mut unlabelled, mut place, mut boundaries) = (Vec::new(), vec![None; nodes], Vec::new());
    // The path begins at an imaginary node that leads to all the others.
    let mut path = vec![(None, Either::Left(0..nodes))];
    while let Some((node, arcs)) = path.last_mut() {
        effort.spend(1)?;
        match arcs.next().map(|next| (next, place[next])) {
            Some((next, None)) => {
                place[next] = Some(unlabelled.len());
                boundaries.push(unlabelled.len());
                unlabelled.push(next);
                path.push((Some(next), Either::Right(successors(next))));
            }
            Some((next, Some(at))) if component[next].is_none() => while boundaries.pop_if(|b| *b > at).is_some() {},
            Some(_) => {}
            None => {
                let node = *node;
                if let Some(from) = boundaries.pop_if(|b| node.is_some_and(|node| place[node] == Some(*b))) {
                    for member in unlabelled.drain(from..) {
                        component[member] = node;
                    }
                }
                path.pop();
            }
        }
    }
    Ok(component)
}
