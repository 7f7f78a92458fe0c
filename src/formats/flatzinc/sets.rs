//! The builtins on sets. A set is a test for each element that it may have.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::arguments::Arguments;
use super::builtins::{controlled, sum};
use crate::base::read_error::{Parsed, ReadError, refuse};
use crate::model::{Expr, MAX_DEPTH, Op, size_of_terms};

pub type Members = BTreeMap<i64, Expr>;

/// What a builtin with a set among its arguments says, if there is one with this name and number of arguments.
pub fn test(name: &str, a: Arguments<'_>) -> Parsed<Option<Expr>> {
    if let Some(value) = function(name, a)? {
        let is_result = equal(&a.members(a.len() - 1)?, &value);
        return Ok(Some(all(condition(name, a)?.into_iter().chain([is_result]))));
    }
    let both = || Ok::<_, ReadError>((a.members(0)?, a.members(1)?));
    Ok(Some(match (name, a.len()) {
        ("set_in", 2) => contains(&a.members(1)?, a.term(0)?, a)?,
        ("set_card", 2) => Op::Eq.between(a.term(1)?, sum(a.members(0)?.into_values().map(|test| (1, test)), 0)),
        ("set_ne", 2) => both().map(|(left, right)| not(equal(&left, &right)))?,
        ("set_subset", 2) => both().map(|(part, whole)| subset(&part, &whole))?,
        ("set_superset", 2) => both().map(|(whole, part)| subset(&part, &whole))?,
        ("set_le" | "set_lt", 2) => both().and_then(|(left, right)| precedes(&left, &right, name == "set_le", a))?,
        _ => return Ok(None),
    }))
}

/// The set that a builtin gives its last argument, if it is such a one.
pub fn function(name: &str, a: Arguments<'_>) -> Parsed<Option<Members>> {
    let combine: fn(Expr, Expr) -> Expr = match (name.trim_end_matches("_nonshifted"), a.len()) {
        ("set_eq", 2) => return a.members(0).map(Some),
        ("array_set_element" | "array_var_set_element", 3) => return chosen(a).map(Some),
        ("set_union", 3) => either,
        ("set_intersect", 3) => |left, right| not(either(not(left), not(right))),
        ("set_diff", 3) => |left, right| not(either(not(left), right)),
        ("set_symdiff", 3) => |left, right| not(agree(left, right)),
        _ => return Ok(None),
    };
    let combined = aligned(&a.members(0)?, &a.members(1)?)
        .map(|(element, left, right)| (element, combine(left, right)))
        .collect_vec();
    Ok(Some(combined.into_iter().filter(|(_, test)| *test != FALSE).collect()))
}

/// What must hold besides, for a [`function`] to have a value.
pub fn condition(name: &str, a: Arguments<'_>) -> Parsed<Option<Expr>> {
    let is_lookup = name.starts_with("array_") && name.contains("set_element");
    Ok(if is_lookup { Some(a.term(0)?.within(1..=a.member_lists(1)?.len() as i64)) } else { None })
}

const FALSE: Expr = Expr::Const(0);
const TRUE: Expr = Expr::Const(1);

fn not(test: Expr) -> Expr {
    match test {
        Expr::Const(value) => Expr::Const((value == 0).into()),
        Expr::Apply(Op::Not, mut operands) => operands.remove(0),
        test => Op::Not.of([test]),
    }
}

fn either(left: Expr, right: Expr) -> Expr {
    match (left, right) {
        (Expr::Const(0), test) | (test, Expr::Const(0)) => test,
        (Expr::Const(_), _) | (_, Expr::Const(_)) => TRUE,
        (left, right) => Op::Or.between(left, right),
    }
}

fn agree(left: Expr, right: Expr) -> Expr {
    match (left, right) {
        (Expr::Const(0), test) | (test, Expr::Const(0)) => not(test),
        (test, fixed @ Expr::Const(_)) => controlled(Op::Iff, fixed, test),
        (left, right) => controlled(Op::Iff, left, right),
    }
}

fn all(tests: impl Iterator<Item = Expr>) -> Expr {
    let mut tests = tests.filter(|test| *test != TRUE).collect_vec();
    if tests.len() == 1 { tests.remove(0) } else { Op::And.of(tests) }
}

/// Each element that either may have, with both its tests.
fn aligned<'a>(left: &'a Members, right: &'a Members) -> impl Iterator<Item = (i64, Expr, Expr)> + 'a {
    let has = |set: &Members, element| set.get(element).cloned().unwrap_or(FALSE);
    left.keys().merge(right.keys()).dedup().map(move |element| (*element, has(left, element), has(right, element)))
}

fn equal(left: &Members, right: &Members) -> Expr {
    all(aligned(left, right).map(|(_, left, right)| agree(left, right)))
}

fn subset(part: &Members, whole: &Members) -> Expr {
    all(aligned(part, whole).map(|(_, part, whole)| either(not(part), whole)))
}

fn contains(set: &Members, term: Expr, a: Arguments<'_>) -> Parsed<Expr> {
    let has = |element: i64| set.get(&element).cloned().unwrap_or(FALSE);
    Ok(match (term, set.keys().minmax().into_option()) {
        (Expr::Const(element), _) => has(element),
        (_, None) => FALSE,
        // A look-up has the term only once.
        (term, Some((&low, &high))) if high.abs_diff(low) < 4 * set.len() as u64 => {
            Op::Eq.between(Expr::element((low..=high).map(has), low, term), 1)
        }
        (term, _) => {
            a.context.budget.spend(set.len().saturating_mul(size_of_terms([&term])))?;
            Op::Or.of(set
                .iter()
                .map(|(&element, test)| Op::And.between(Op::Eq.between(term.clone(), element), test.clone())))
        }
    })
}

/// The set at an index, counting from 1. Out of range it is empty, and [`condition`] is false.
fn chosen(a: Arguments<'_>) -> Parsed<Members> {
    let (index, sets) = (a.term(0)?, a.member_lists(1)?);
    let elements = sets.iter().flat_map(Members::keys).copied().sorted_unstable().dedup().collect_vec();
    a.context.budget.spend(elements.len().saturating_mul(sets.len() + size_of_terms([&index])))?;
    let test = |element: i64| {
        let cells = sets.iter().map(|set| set.get(&element).cloned().unwrap_or(FALSE));
        (element, Op::Eq.between(Expr::element(cells, 1, index.clone()), 1))
    };
    Ok(elements.into_iter().map(test).collect())
}

/// Sets are ordered as the sorted lists of their elements are. At the least element that only one has, that one comes
/// first, unless the other has ended.
fn precedes(left: &Members, right: &Members, or_equal: bool, a: Arguments<'_>) -> Parsed<Expr> {
    let tests = aligned(left, right).collect_vec();
    if tests.len() > MAX_DEPTH / 2 {
        refuse!("{} orders sets with more than {} possible elements", a.predicate, MAX_DEPTH / 2);
    }
    a.context.budget.spend(tests.len() * size_of_terms(left.values().chain(right.values())))?;
    let goes_on = |set: &Members, after: i64| Op::Or.of(set.range(after + 1..).map(|(_, test)| test.clone()));
    Ok(tests.into_iter().rfold(Expr::Const(or_equal.into()), |rest, (element, in_left, in_right)| {
        let decided = Op::If.of([in_left.clone(), goes_on(right, element), not(goes_on(left, element))]);
        Op::If.of([agree(in_left, in_right), rest, decided])
    }))
}
