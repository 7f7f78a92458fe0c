//! The basis `distinct`, which is Hall's argument: no more terms lie in a set than it has values, if they all differ.

use itertools::Itertools;

use super::pairs::{Member, Pairs};
use super::{Flaw, require, require_room};
use crate::answer::Row;
use crate::check::domains::Domains;
use crate::check::effort::Effort;
use crate::model::{Expr, Op, Relation};

pub(super) fn check(
    row: &Row,
    relations: &[&Relation],
    domains: &mut Domains,
    effort: &mut Effort<'_>,
) -> Result<(), Flaw> {
    let mut shared_set = None;
    let mut members = Vec::new();
    for ((coefficient, test), number) in row.terms.iter().zip(1..) {
        let (1, Expr::In(term, set)) = (coefficient, test) else {
            return Err(Flaw::Wrong(format!("term {number} is not a test of membership with the coefficient 1")));
        };
        require(*shared_set.get_or_insert(set) == set, || format!("term {number} has another set than the first"))?;
        members.push((&**term, Member::new(test)));
    }
    require(shared_set.is_none_or(|set| set.is_bounded()), || "its set is infinite".into())?;
    require_room(row, shared_set.map_or(0, |set| set.len().into()))?;
    let pairs = Pairs::new(relations);
    for ((a, (left, first)), (b, (right, second))) in members.iter().enumerate().tuple_combinations() {
        let same = Op::Eq.between((*left).clone(), (*right).clone());
        let differ = pairs.rule_out([first, second], &[same], domains, effort)?;
        require(differ, || format!("terms {} and {} may have the same value", a + 1, b + 1))?;
    }
    Ok(())
}
