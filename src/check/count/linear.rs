//! The basis `linear`: the row is an inequality of its constraint, divided and rounded. Nothing is solved.

use hashbrown::HashSet;

use super::parts::{Part, inequalities};
use super::sum::{Sum, times};
use super::{Flaw, require};
use crate::answer::{Row, Sense};
use crate::check::domains::Domains;
use crate::check::effort::{Effort, Undecided};
use crate::model::{Expr, Relation};

pub(super) fn check(
    row: &Row,
    divisor: u64,
    relations: &[&Relation],
    domains: &Domains,
    effort: &mut Effort<'_>,
) -> Result<(), Flaw> {
    require(relations.len() == 1, || "a linear row comes from one constraint".into())?;
    require(divisor > 0, || "its divisor is 0".into())?;
    let negation = negation(row, divisor.into())?;
    let mut flaw = Flaw::Wrong("no inequality of its constraint implies it".into());
    for test in likeliest_first(row, relations) {
        match contradicts(test, &negation, domains, effort) {
            Ok(true) => return Ok(()),
            Ok(false) => {}
            // An overflow in one part says nothing of the others.
            Err(Undecided) => flaw = Flaw::Undecided,
        }
        effort.spend(1 + row.terms.len())?;
    }
    Err(flaw)
}

/// `divisor` times a sum that is at least 0 where the row is broken.
fn negation(row: &Row, divisor: i128) -> Result<Sum<'_>, Undecided> {
    let factor = if row.sense == Sense::AtMost { divisor } else { -divisor };
    let mut sum = Sum::default();
    sum.add_terms(factor, &row.terms)?;
    sum.add_number(times(-factor, row.bound.into())?)?;
    sum.add_number(-divisor)?;
    Ok(sum)
}

/// The tests among the parts, beginning with those whose variables are most nearly the row's.
fn likeliest_first<'a>(row: &Row, relations: &[&'a Relation]) -> Vec<&'a Expr> {
    let mut in_row = HashSet::new();
    for (_, term) in &row.terms {
        term.for_each_variable(&mut |variable| _ = in_row.insert(variable));
    }
    let mut tests = Vec::new();
    for part in Part::all_of(relations) {
        if let Part::Test(test) = part {
            tests.push(test);
        }
    }
    tests.sort_by_cached_key(|test| {
        let mut distance = 0_i64;
        test.for_each_variable(&mut |variable| distance += if in_row.contains(&variable) { -1 } else { 1 });
        distance
    });
    tests
}

fn contradicts(test: &Expr, negation: &Sum<'_>, domains: &Domains, effort: &mut Effort<'_>) -> Result<bool, Undecided> {
    for mut sum in inequalities(test)? {
        sum.add_sum(negation)?;
        if sum.is_negative(domains, effort)? {
            return Ok(true);
        }
    }
    Ok(false)
}
