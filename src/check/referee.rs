//! What one constraint implies, for a report that says more of a step than the answer does.
//!
//! Whatever it rules out is proved by the checker's own reasoning. When that takes too long, it rules out less.

use hashbrown::HashSet;

use super::decide::{decide, is_tiny, size, survivors};
use super::domains::Domains;
use super::effort::{Effort, Undecided};
use super::unary;
use crate::answer::Fact;
use crate::base::interval::Interval;
use crate::model::{ConstraintId, INFINITY, Model, Relation, ValueSet, VarId};

/// The work allowed to one question, which is a few milliseconds.
const BUDGET: u64 = 1 << 19;

pub(crate) struct Referee<'a> {
    model: &'a Model,
    declared: Domains,
    /// Those that have once used up the budget. They are not tried again, so that long answers stay quick to write.
    costly: HashSet<ConstraintId>,
}

impl<'a> Referee<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, declared: Domains::declared(model), costly: HashSet::new() }
    }

    /// The values that satisfy a constraint on this variable alone.
    pub fn solutions(&mut self, constraint: ConstraintId, variable: VarId) -> Option<ValueSet> {
        if self.model[constraint].scope() != [variable] {
            return None;
        }
        self.ask(constraint, [], |relation, domains, effort| unary::solutions(relation, variable, domains, effort))
    }

    /// Whether the constraint and the facts are shown to leave `variable` none of `values`.
    pub fn rules_out<'f>(
        &mut self,
        constraint: ConstraintId,
        facts: impl IntoIterator<Item = &'f Fact>,
        variable: VarId,
        values: &ValueSet,
    ) -> bool {
        let support = self.ask(constraint, facts, |relation, domains, effort| {
            domains.supposing(variable, values, |domains| decide(&[relation], domains, effort))
        });
        matches!(support, Some(None))
    }

    /// The bounds of the values `kept`, together with all that the constraint and the facts leave of `variable`.
    pub fn bounds<'f>(
        &mut self,
        constraint: ConstraintId,
        facts: impl IntoIterator<Item = &'f Fact>,
        variable: VarId,
        kept: &ValueSet,
    ) -> Option<Interval> {
        let scope = self.model[constraint].scope();
        self.ask(constraint, facts, |relation, domains, effort| {
            let candidates = if is_tiny(size(relation), scope, domains) {
                domains[variable].clone()
            } else {
                survivors(relation, variable, domains, effort)
            };
            let mut found = kept.clone();
            for end in [End::Low, End::High] {
                let open = match found.bounds() {
                    Some(bounds) => candidates.intersection(&end.beyond(end.of(bounds))),
                    None => candidates.clone(),
                };
                if let Some(value) = outermost_support(relation, variable, open, end, domains, effort)? {
                    found = found.union(&ValueSet::single(value));
                }
            }
            Ok(found.bounds())
        })?
    }

    /// Runs `work` on the domains that the facts leave. `None` if it is not decided soon.
    fn ask<'f, T>(
        &mut self,
        constraint: ConstraintId,
        facts: impl IntoIterator<Item = &'f Fact>,
        work: impl FnOnce(&Relation, &mut Domains, &mut Effort) -> Result<T, Undecided>,
    ) -> Option<T> {
        if self.costly.contains(&constraint) {
            return None;
        }
        let relation = &self.model[constraint].relation;
        let result = self.declared.briefly(|domains| {
            for fact in facts {
                domains.restrict(fact.variable, &fact.removed.complement());
            }
            Effort::until(&|| false).within(BUDGET, |effort| work(relation, domains, effort))
        });
        if result.is_err() {
            self.costly.insert(constraint);
        }
        result.ok()
    }
}

#[derive(Clone, Copy)]
enum End {
    Low,
    High,
}

impl End {
    fn of(self, (low, high): Interval) -> i64 {
        match self {
            Self::Low => low,
            Self::High => high,
        }
    }

    /// The values from `value` outward.
    fn outward(self, value: i64) -> ValueSet {
        match self {
            Self::Low => ValueSet::range(-INFINITY, value),
            Self::High => ValueSet::range(value, INFINITY),
        }
    }

    fn beyond(self, value: i64) -> ValueSet {
        self.outward(value).difference(&ValueSet::single(value))
    }
}

/// The value in `open` that has a support and is nearest to one end, by bisection. An infinite end counts as supported.
fn outermost_support(
    relation: &Relation,
    variable: VarId,
    mut open: ValueSet,
    end: End,
    domains: &mut Domains,
    effort: &mut Effort,
) -> Result<Option<i64>, Undecided> {
    // Narrowing has most often found the bound already, so the first cut tries that value alone.
    let Some(mut cut) = open.bounds().map(|bounds| end.of(bounds)) else { return Ok(None) };
    if cut.abs() == INFINITY {
        return Ok(Some(cut));
    }
    let mut best = None;
    loop {
        let outer = open.intersection(&end.outward(cut));
        let witness = domains.supposing(variable, &outer, |domains| decide(&[relation], domains, effort))?;
        if let Some(witness) = witness {
            let &(_, value) = witness.iter().find(|&&(other, _)| other == variable).ok_or(Undecided)?;
            best = Some(value);
            open = open.intersection(&end.beyond(value));
        } else {
            open = open.difference(&outer);
        }
        let Some((low, high)) = open.bounds() else { return Ok(best) };
        cut = low.midpoint(high);
    }
}

#[cfg(test)]
mod tests {
    use itertools::{Itertools, iproduct};

    use super::*;
    use crate::model::{Constraint, Op};

    #[test]
    fn it_agrees_with_enumeration_where_narrowing_is_loose() {
        let mut model = Model::new();
        let [x, y] = ["x", "y"].map(|name| model.variable(name, -40..=40).unwrap());
        let terms = [x * x + y, x * y - x, Op::Mod.between(x * 3, 17) + y, x * 7 - y * 5];
        for (term, target, least) in iproduct!(terms, [-30, 0, 11, 900], [-40, 3, 38]) {
            let id = model.post(Constraint::equal(term, target)).unwrap();
            let holds = |a, b| model[id].is_satisfied(|variable| if variable == x { a } else { b }).unwrap();
            let supported = (-40..=40).filter(|&a| (least..=40).any(|b| holds(a, b))).collect_vec();
            let fact = Fact { variable: y, removed: ValueSet::range(-40, least - 1) };
            let mut referee = Referee::new(&model);
            for kept in [None, Some(5)] {
                let expected = supported.iter().copied().chain(kept).minmax().into_option();
                assert_eq!(referee.bounds(id, [&fact], x, &kept.into_iter().collect()), expected);
            }
            let none_is_negative = supported.iter().all(|&value| value >= 0);
            assert_eq!(referee.rules_out(id, [&fact], x, &ValueSet::range(-40, -1)), none_is_negative);
        }
    }
}
