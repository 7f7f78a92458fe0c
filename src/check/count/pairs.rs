//! Whether one part of some constraints rules out a clash between two terms of a row.
//!
//! A row of `n` terms asks this `n² / 2` times, so the parts are indexed by their variables, and an `allDifferent` is
//! read as one condition on each two of its terms. A whole constraint is solved only if no such part serves.

use hashbrown::HashMap;
use itertools::{Itertools, iproduct};

use super::parts::{Part, difference, inequalities};
use super::sum::{Scope, Sum, scope};
use crate::check::decide::decide;
use crate::check::derivation::is_refuted;
use crate::check::domains::Domains;
use crate::check::effort::{Effort, Undecided};
use crate::model::{Expr, Op, Relation, VarId};

/// The test of a term, prepared for being paired with many others.
pub(super) struct Member {
    holds: Relation,
    scope: Scope,
}

impl Member {
    pub fn new(test: &Expr) -> Self {
        Self { holds: Relation::Holds(test.clone()), scope: scope(test) }
    }
}

pub(super) struct Pairs<'a> {
    relations: &'a [&'a Relation],
    /// From the smallest up, and without those that are an `allDifferent`.
    parts: Vec<Part<'a>>,
    /// The places in `parts` at which a variable occurs, in increasing order.
    occurrences: HashMap<VarId, Vec<usize>>,
    all_different: Vec<&'a Relation>,
    /// For some variables, the terms on just those: which `allDifferent`, and the place in it.
    positions: HashMap<Scope, Vec<(usize, usize)>>,
}

impl<'a> Pairs<'a> {
    pub fn new(relations: &'a [&'a Relation]) -> Self {
        let mut parts = Vec::new();
        let mut all_different = Vec::new();
        let mut positions: HashMap<_, Vec<_>> = HashMap::new();
        for part in Part::all_of(relations) {
            if let Part::Other(relation @ Relation::AllDifferent { terms, .. }) = part {
                for (at, term) in terms.iter().enumerate() {
                    positions.entry(scope(term)).or_default().push((all_different.len(), at));
                }
                all_different.push(relation);
            } else {
                parts.push(part);
            }
        }
        parts.sort_by_cached_key(|part| {
            let mut size = 0;
            part.for_each_variable(&mut |_| size += 1);
            size
        });
        let mut occurrences: HashMap<_, Vec<_>> = HashMap::new();
        for (at, part) in parts.iter().enumerate() {
            part.for_each_variable(&mut |variable| occurrences.entry(variable).or_default().push(at));
        }
        Self { relations, parts, occurrences, all_different, positions }
    }

    /// Whether the two members cannot both hold while all the `links` between them do.
    pub fn rule_out(
        &self,
        [a, b]: [&Member; 2],
        links: &[Expr],
        domains: &mut Domains,
        effort: &mut Effort<'_>,
    ) -> Result<bool, Undecided> {
        let mut clash = Clash { members: [a, b], links, domains, effort };
        let differences = self.differences(a, b).collect_vec();
        let parts = differences.iter().map(Part::Test).chain(self.parts_on(a, b)).collect_vec();
        // Adding up comes first: a solver would refute `x < y` and `y < x` one value at a time.
        if !links.is_empty()
            && parts.iter().any(|part| matches!(part, Part::Test(test) if clash.cancels(test) == Ok(true)))
        {
            return Ok(true);
        }
        for part in parts {
            if clash.contradicts(part)? {
                return Ok(true);
            }
        }
        if clash.is_refuted_with(None)? {
            return Ok(true);
        }
        for relation in self.relations {
            if clash.is_refuted_with(Some(relation))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What each `allDifferent` says of two terms on the members' variables.
    fn differences(&self, a: &Member, b: &Member) -> impl Iterator<Item = Expr> {
        let positions = |member: &Member| self.positions.get(&member.scope).map_or(&[][..], Vec::as_slice);
        iproduct!(positions(a), positions(b)).filter_map(|(&(which, first), &(other, second))| {
            let Relation::AllDifferent { terms, except } = self.all_different[which] else { return None };
            if which != other || first == second {
                return None;
            }
            let differ = Op::Ne.between(terms[first].clone(), terms[second].clone());
            if except.is_empty() {
                return Some(differ);
            }
            Some(Op::Or.between(differ, terms[first].clone().within((**except).clone())))
        })
    }

    /// The parts that have a variable of each member, from the smallest up.
    fn parts_on(&self, a: &Member, b: &Member) -> impl Iterator<Item = Part<'_>> {
        let places = |variable: &VarId| self.occurrences.get(variable).map_or(&[][..], Vec::as_slice);
        let is_on_b = |at: &&usize| b.scope.iter().any(|variable| places(variable).binary_search(at).is_ok());
        a.scope.iter().flat_map(places).filter(is_on_b).sorted_unstable().dedup().map(|&at| self.parts[at])
    }
}

/// That two members and the links between them all hold.
struct Clash<'a, 'e> {
    members: [&'a Member; 2],
    links: &'a [Expr],
    domains: &'a mut Domains,
    effort: &'a mut Effort<'e>,
}

impl Clash<'_, '_> {
    fn contradicts(&mut self, part: Part<'_>) -> Result<bool, Undecided> {
        let links = self.link_relations();
        let relation = part.relation();
        let relations = self.members.iter().map(|member| &member.holds).chain(&links).chain([&*relation]).collect_vec();
        Ok(decide(&relations, self.domains, self.effort)?.is_none())
    }

    fn is_refuted_with(&mut self, relation: Option<&Relation>) -> Result<bool, Undecided> {
        let links = self.link_relations();
        let relations = self.members.iter().map(|member| &member.holds).chain(&links).chain(relation).collect_vec();
        is_refuted(&relations, self.domains, self.effort)
    }

    fn link_relations(&self) -> Vec<Relation> {
        self.links.iter().cloned().map(Relation::Holds).collect()
    }

    /// Whether each way for the test to hold is impossible on sight.
    fn cancels(&mut self, test: &Expr) -> Result<bool, Undecided> {
        match test {
            Expr::Apply(Op::Or, ways) => ways.iter().try_fold(true, |all, way| Ok(all && self.cancels(way)?)),
            Expr::Apply(Op::Ne, sides) => Ok(self.excludes(&difference(&sides[0], &sides[1], 1)?)?
                && self.excludes(&difference(&sides[1], &sides[0], 1)?)?),
            Expr::In(term, set) => Ok(self.members.iter().any(|member| {
                matches!(&member.holds, Relation::Holds(Expr::In(own, values)) if own == term && !values.intersects(set))
            })),
            _ => inequalities(test)?.iter().try_fold(false, |any, sum| Ok(any || self.excludes(sum)?)),
        }
    }

    /// Whether a sum is negative, by itself or once an inequality of a link is added.
    fn excludes(&mut self, sum: &Sum<'_>) -> Result<bool, Undecided> {
        for link in self.links {
            for mut total in inequalities(link)? {
                total.add_sum(sum)?;
                if total.is_negative(self.domains, self.effort)? {
                    return Ok(true);
                }
            }
        }
        sum.is_negative(self.domains, self.effort)
    }
}
