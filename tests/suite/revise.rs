//! Every kind of revise against the obvious one.

use itertools::Itertools;
use wipeout::{Constraint, ConstraintId, Expr, INFINITY, Model, Network, Op, ValueSet, VarId};

use crate::support::obvious::{self, Domains};
use crate::support::random::{self, pick, subset};
use crate::support::{Rng, Tally, for_all};

fn tuned(network: &mut Network, variable: VarId, constraint: ConstraintId, domains: &Domains) -> Vec<i64> {
    let start = network.checkpoint();
    for other in network.model().variables() {
        network.restrict(other, &domains[other.index()].iter().copied().collect());
    }
    network.revise(variable, constraint);
    let left = network.domain(variable).iter().collect();
    network.undo(start);
    left
}

/// Checks soundness, monotonicity, full assignments and, where it is claimed, exactness, on subsets of `values`.
/// Returns whether the constraint is exact and pruned without wiping out.
pub fn verify(rng: &mut Rng, model: &Model, constraint: ConstraintId, values: &Domains) -> bool {
    let (mut network, mut pruned) = (Network::new(model), false);
    let exact = network.is_exact(constraint);
    for _ in 0..6 {
        let large: Domains = values.iter().map(|values| subset(rng, values)).collect();
        let small: Domains = large.iter().map(|values| subset(rng, values)).collect();
        let fixed: Domains = small.iter().map(|values| vec![pick(rng, values)]).collect();
        for &variable in model[constraint].scope() {
            let context = || {
                format!(
                    "{} on {} in {large:?} and {small:?}",
                    model.constraint_text(constraint),
                    model[variable].name()
                )
            };
            let [in_large, in_small, in_fixed] =
                [&large, &small, &fixed].map(|domains| tuned(&mut network, variable, constraint, domains));
            let supported = obvious::revise(variable, &model[constraint], &large);
            assert!(supported.iter().all(|value| in_large.contains(value)), "unsound: {}", context());
            assert!(!exact || supported == in_large, "inexact: {}", context());
            assert!(in_small.iter().all(|value| in_large.contains(value)), "not monotone: {}", context());
            assert_eq!(in_fixed, obvious::revise(variable, &model[constraint], &fixed), "{} at {fixed:?}", context());
            pruned |= !supported.is_empty() && supported != large[variable.index()];
        }
    }
    exact && pruned
}

/// Runs `verify` with the same few values inside declared domains of every representation.
pub fn verify_kind(cases: u64, build: impl Fn(&mut Rng, &[VarId]) -> Constraint) -> Tally {
    let telling = Tally::default();
    for_all(cases, |rng| {
        let mut model = Model::new();
        let values: Domains = (0..rng.usize(2..=4)).map(|_| subset(rng, &[-2, -1, 0, 1, 2, 3, 4])).collect();
        let padding = pick(rng, &[0, 0, 0, 4, 20, 70, 5000, INFINITY]);
        let declared = values
            .iter()
            .map(|own| own.iter().copied().collect::<ValueSet>().union(&ValueSet::range(1 - padding, padding)));
        let variables = random::variables(&mut model, declared);
        let constraint = model.post(build(rng, &variables)).unwrap();
        telling.count_if(verify(rng, &model, constraint, &values));
    });
    telling
}

/// A list of terms in which a variable is sometimes repeated, shifted or replaced by a number.
pub fn terms(rng: &mut Rng, variables: &[VarId]) -> Vec<Expr> {
    let plain = rng.bool();
    let term = |&variable: &VarId| match if plain { 9 } else { rng.u8(..6) } {
        0 => pick(rng, variables).into(),
        1 => variable + rng.i64(-1..=1),
        2 => rng.i64(0..3).into(),
        _ => variable.into(),
    };
    variables.iter().map(term).collect()
}

#[test]
fn tables() {
    verify_kind(800, |rng, variables| {
        let (terms, stars, rows) = (terms(rng, variables), pick(rng, &[0.0, 0.2]), pick(rng, &[0, 3, 20, 200]));
        let rows = (0..rows)
            .map(|_| terms.iter().map(|_| (!rng.chance(stars)).then(|| rng.i64(-2..=4))).collect_vec())
            .collect_vec();
        if rng.bool() { Constraint::supports(terms, rows) } else { Constraint::conflicts(terms, rows) }.unwrap()
    })
    .assert_at_least(200);
}

#[test]
fn clauses() {
    let telling = Tally::default();
    for_all(300, |rng| {
        let mut model = Model::new();
        let variables = random::variables(&mut model, (0..5).map(|_| subset(rng, &[0, 1]).into_iter().collect()));
        let literals = (0..rng.usize(1..5)).map(|_| (pick(rng, &variables), rng.bool())).collect_vec();
        let clause = model.post(Constraint::clause(literals)).unwrap();
        telling.count_if(verify(rng, &model, clause, &obvious::declared(&model)));
    });
    telling.assert_at_least(50);
}

#[test]
fn all_different() {
    verify_kind(600, |rng, variables| {
        let except = if rng.u8(..3) == 0 { ValueSet::single(0) } else { ValueSet::empty() };
        Constraint::all_different_except(terms(rng, variables), except)
    })
    .assert_at_least(200);
}

#[test]
fn all_different_with_hall_sets() {
    let telling = Tally::default();
    for_all(300, |rng| {
        let mut model = Model::new();
        // Values on both sides of a word's end.
        let variables = random::variables(&mut model, vec![ValueSet::range(pick(rng, &[0, 60]), 70); 6]);
        let constraint = model.post(Constraint::all_different(variables)).unwrap();
        let values = (0..6).map(|_| rng.choose_multiple(61..68, 3).into_iter().sorted().collect()).collect();
        telling.count_if(verify(rng, &model, constraint, &values));
    });
    telling.assert_at_least(200);
}

#[test]
fn sums() {
    verify_kind(800, |rng, variables| {
        let scale = pick(rng, &[1, 1, 37]);
        let sum =
            Op::Add.of(terms(rng, variables).into_iter().map(|term| term * (scale * rng.i64(-3..=3))).collect_vec());
        let right = if rng.bool() { (scale * rng.i64(-4..=4)).into() } else { pick(rng, variables).into() };
        random::comparison(rng, sum, right)
    })
    .assert_at_least(250);
}

#[test]
fn expressions() {
    verify_kind(4000, |rng, variables| {
        let (once, mut unused) = (rng.bool(), variables.to_vec());
        let mut leaf =
            |rng: &mut Rng| if once { unused.pop().map_or(2.into(), Expr::from) } else { pick(rng, variables).into() };
        let [left, right] = [3, 1].map(|depth| random::expression(rng, depth, &mut leaf));
        if rng.u8(..4) == 0 { Constraint::holds(left) } else { random::comparison(rng, left, right) }
    })
    .assert_at_least(1000);
}

#[test]
fn conjunctions() {
    verify_kind(600, |rng, variables| {
        let mut leaf = |rng: &mut Rng| pick(rng, variables).into();
        Constraint::all((0..3).map(|_| {
            let [left, right] = [1, 0].map(|depth| random::expression(rng, depth, &mut leaf));
            random::comparison(rng, left, right)
        }))
    })
    .assert_at_least(100);
}

#[test]
fn arithmetic_beyond_64_bits_removes_nothing_that_has_support() {
    let mut model = Model::new();
    let big = 4_000_000_000_000_000_000;
    let [x, y] = random::variables(&mut model, [ValueSet::range(big, big + 9999), ValueSet::all()])[..] else {
        panic!()
    };
    let product = model.post(Constraint::equal(x * x - x * x, y)).unwrap();
    let mut network = Network::new(&model);
    network.revise(y, product);
    assert!(network.domain(y).contains(0) && !network.is_exact(product));
}
