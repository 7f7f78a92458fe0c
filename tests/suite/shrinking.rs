//! The properties' own machinery: a false property fails, and on a small case.

use std::panic::{AssertUnwindSafe, catch_unwind};

use itertools::Itertools;
use wipeout::{Options, explain};

use crate::support::{Rng, for_all, random};

/// The first case that `is_wrong`, and the one that is reported.
fn first_and_reported<T>(generate: impl Fn(&mut Rng) -> T, is_wrong: impl Fn(&T) -> bool) -> (T, T) {
    let mut wrong = Vec::new();
    let property = |rng: &mut Rng| {
        let case = generate(rng);
        if is_wrong(&case) {
            wrong.push(case);
            panic!("a wrong case");
        }
    };
    let panic = catch_unwind(AssertUnwindSafe(|| for_all(500, property))).unwrap_err();
    assert_eq!(panic.downcast_ref(), Some(&"a wrong case"));
    (wrong.remove(0), wrong.pop().unwrap())
}

#[test]
fn a_list_shrinks_to_the_least_that_fails() {
    let list = |rng: &mut Rng| {
        let mut numbers = Vec::new();
        while rng.chance(0.95) {
            numbers.push(rng.i64(-1000..1000));
        }
        numbers
    };
    let (first, reported) = first_and_reported(list, |numbers| numbers.iter().any(|&number| number >= 900));
    assert!(first.len() > 1);
    assert_eq!(reported, [900]);
}

#[test]
fn a_model_shrinks_to_the_fewest_variables_and_constraints_that_its_generator_makes() {
    let has_conflict = |model: &_| explain(model, &Options::new()).unwrap().length() >= Some(2);
    let (first, reported) = first_and_reported(random::network, has_conflict);
    let [first, reported] = [first, reported].map(|model| (model.variables().len(), model.constraints().count()));
    assert!(first > reported, "{first:?}");
    assert_eq!(reported, (3, 3));
}

#[test]
fn the_cases_differ_from_each_other_and_not_between_runs() {
    let [once, again] = [(); 2].map(|()| {
        let mut drawn = Vec::new();
        for_all(1000, |rng| drawn.push(rng.u64(..)));
        drawn
    });
    assert_eq!(once, again);
    assert!(once.iter().unique().count() > 950);
}
