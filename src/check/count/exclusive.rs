//! The basis `exclusive`: of some tests, no two hold together, so at most one does.

use itertools::Itertools;

use super::maximum::{is_test, most_of};
use super::pairs::{Member, Pairs};
use super::{Flaw, require, require_room};
use crate::answer::Row;
use crate::check::domains::Domains;
use crate::check::effort::Effort;
use crate::model::Relation;

pub(super) fn check(
    row: &Row,
    relations: &[&Relation],
    domains: &mut Domains,
    effort: &mut Effort<'_>,
) -> Result<(), Flaw> {
    require_room(row, 1)?;
    let mut members = Vec::new();
    for ((coefficient, term), number) in row.terms.iter().zip(1..) {
        // A Boolean variable is its own test.
        let counts_once = is_test(term) || most_of(1, term, domains, effort)?.is_some_and(|most| most <= 1);
        require(*coefficient == 1 && counts_once, || format!("term {number} is not a test with the coefficient 1"))?;
        members.push(Member::new(term));
    }
    let pairs = Pairs::new(relations);
    for (a, b) in (0..members.len()).tuple_combinations() {
        let are_exclusive = pairs.rule_out([&members[a], &members[b]], &[], domains, effort)?;
        require(are_exclusive, || format!("terms {} and {} may both hold", a + 1, b + 1))?;
    }
    Ok(())
}
