//! Each polynomial class against breadth-first search and the general search.

use itertools::Itertools;
use wipeout::{Constraint, Expr, Method, Model, Op, Options, ValueSet, VarId, classify, explain};

use crate::search::repeats_a_revise;
use crate::support::random::{self, pick};
use crate::support::{Rng, Tally, for_all, obvious};

/// Returns how many cases needed three steps or more, and how many repeated a revise.
fn agree(class: Method, generate: impl Fn(&mut Rng) -> Model) -> (Tally, Tally) {
    let (long, lapping) = (Tally::default(), Tally::default());
    for_all(2000, |rng| {
        let (model, count_unary) = (generate(rng), rng.bool());
        for (goal, options) in random::goals(rng, &model) {
            let expected = obvious::shortest(&model, goal, count_unary);
            let [own, ..] = [class, Method::Search, Method::Auto].map(|method| {
                let explanation = explain(&model, &options.clone().method(method).count_unary(count_unary)).unwrap();
                assert_eq!(
                    (explanation.length(), explanation.is_optimal()),
                    (expected, expected.is_some()),
                    "{method}"
                );
                explanation
            });
            assert_eq!(own.method, class);
            long.count_if(own.steps.len() >= 3);
            lapping.count_if(repeats_a_revise(&own));
        }
    });
    (long, lapping)
}

/// Two values each, and not always 0 and 1; now and then only one.
fn two_valued(rng: &mut Rng, model: &mut Model, count: usize, fixed_in: u8) -> Vec<VarId> {
    let domain = |_| {
        let values = pick(rng, &[[0, 1], [0, 1], [-3, 7]]);
        if rng.u8(..fixed_in) == 0 { ValueSet::single(pick(rng, &values)) } else { values.into() }
    };
    random::variables(model, (0..count).map(domain))
}

/// A constraint that forbids one tuple of the domains, in one of several spellings.
fn clause(rng: &mut Rng, model: &Model, scope: &[VarId]) -> Constraint {
    let tuple = scope.iter().map(|&variable| pick(rng, &model[variable].domain().iter().collect_vec())).collect();
    forbidding(rng, model, scope, tuple)
}

fn forbidding(rng: &mut Rng, model: &Model, scope: &[VarId], tuple: Vec<i64>) -> Constraint {
    let domains = || scope.iter().map(|&variable| model[variable].domain().iter().collect_vec());
    let literals = scope.iter().copied().zip(tuple.iter().copied());
    match rng.u8(..4) {
        0 => Constraint::supports(scope.to_vec(), domains().multi_cartesian_product().filter(|row| *row != tuple))
            .unwrap(),
        1 => Constraint::holds(Op::Or.of(literals.map(|(variable, value)| Op::Ne.between(variable, value)))),
        2 if domains().flatten().all(|value| matches!(value, 0 | 1)) => {
            Constraint::clause(literals.map(|(variable, value)| (variable, value == 0)))
        }
        _ => Constraint::conflicts(scope.to_vec(), [tuple]).unwrap(),
    }
}

#[test]
fn degree_two() {
    let (long, lapping) = agree(Method::Degree2, |rng| {
        let mut model = Model::new();
        for _ in 0..pick(rng, &[1, 1, 1, 2]) {
            let (shifting, size) = (rng.bool(), rng.i64(3..=7));
            let x = random::variables(
                &mut model,
                vec![ValueSet::range(1, if shifting { size } else { 3 }); rng.usize(2..=4)],
            );
            let mut scopes = x.windows(2).map(<[VarId]>::to_vec).collect_vec();
            match rng.u8(..4) {
                0 => scopes.extend([vec![x[0]], vec![x[x.len() - 1]]].into_iter().filter(|_| rng.u8(..4) > 0)),
                _ => scopes.push(vec![x[x.len() - 1], x[0]]),
            }
            for scope in scopes {
                let binary = shifting && scope.len() == 2;
                model
                    .post(if binary {
                        random::shift(rng, scope[0], scope[1])
                    } else {
                        random::table(rng, &model, &scope, 0.4)
                    })
                    .unwrap();
            }
        }
        model
    });
    long.assert_at_least(600);
    lapping.assert_at_least(100);
}

#[test]
fn boolean() {
    let (long, _) = agree(Method::Boolean, |rng| {
        let mut model = Model::new();
        let x = two_valued(rng, &mut model, 7, 14);
        for at in 0..rng.usize(9..15) {
            let scope = rng.choose_multiple(x.iter().copied(), if at == 0 { 1 } else { 2 });
            model
                .post(if rng.u8(..8) == 0 {
                    random::table(rng, &model, &scope, 0.7)
                } else {
                    clause(rng, &model, &scope)
                })
                .unwrap();
        }
        model
    });
    long.assert_at_least(600);
}

#[test]
fn bijunctive() {
    let (long, _) = agree(Method::Bijunctive, |rng| {
        let mut model = Model::new();
        let x = two_valued(rng, &mut model, 7, 14);
        model.post(clause(rng, &model, &x[..1])).unwrap();
        for _ in 0..rng.usize(4..7) {
            let arity = rng.usize(2..=4);
            let scope = rng.choose_multiple(x.iter().copied(), arity);
            let mut rows =
                scope.iter().map(|&variable| model[variable].domain().iter()).multi_cartesian_product().collect_vec();
            for _ in 0..arity - 1 {
                let (pair, banned) =
                    (rng.choose_multiple(0..arity, 2), rows.get(rng.usize(..rows.len().max(1))).cloned());
                rows.retain(|row| banned.as_ref().is_none_or(|banned| pair.iter().any(|&at| row[at] != banned[at])));
            }
            model.post(Constraint::supports(scope, rows).unwrap()).unwrap();
        }
        model
    });
    long.assert_at_least(500);
}

#[test]
fn berge_acyclic() {
    let (long, _) = agree(Method::Berge, |rng| {
        let mut model = Model::new();
        // A variable mostly changes sign from one clause to the next, so that the clauses feed each other.
        let mut uses = [0; 12];
        let mut clause = |rng: &mut Rng, model: &Model, scope: &[VarId]| {
            let next = |&variable: &VarId| {
                uses[variable.index()] += 1 + usize::from(rng.u8(..10) == 0);
                model[variable].domain().iter().cycle().nth(uses[variable.index()]).unwrap()
            };
            let tuple = scope.iter().map(next).collect();
            forbidding(rng, model, scope, tuple)
        };
        let (mut x, size) = (two_valued(rng, &mut model, 1, 100), rng.usize(3..=6));
        while x.len() < size {
            let count = pick(rng, &[1, 1, 1, 1, 2, 3]);
            let fresh = two_valued(rng, &mut model, count, 30);
            let scope = [vec![pick(rng, &x[x.len().saturating_sub(2)..])], fresh.clone()].concat();
            model.post(clause(rng, &model, &scope)).unwrap();
            x.extend(fresh);
        }
        for variable in x {
            let clauses = model
                .constraints()
                .map(|id| &model[id])
                .filter(|constraint| constraint.scope().contains(&variable))
                .count();
            if rng.u8(..10) < if clauses == 1 { 10 } else { 0 } {
                model.post(clause(rng, &model, &[variable])).unwrap();
            }
        }
        model
    });
    long.assert_at_least(250);
}

#[test]
fn monotone() {
    let (long, _) = agree(Method::Monotone, |rng| {
        let mut model = Model::new();
        let x = two_valued(rng, &mut model, 5, 4);
        for _ in 0..3 {
            let sum = Op::Add.of(rng
                .choose_multiple(x.iter().copied(), 3)
                .into_iter()
                .map(|variable| variable * rng.i64(1..3))
                .collect_vec());
            model.post(Constraint::holds(Op::Ge.between(sum, rng.i64(-2..5)))).unwrap();
        }
        model
    });
    // In this class no explanation has more than one step.
    assert_eq!(long.get(), 0);
}

#[test]
fn auto_mixes_methods_across_components() {
    let mut methods = std::collections::BTreeSet::new();
    for_all(300, |rng| {
        let mut model = random::network(rng);
        let x = random::variables(&mut model, vec![ValueSet::range(1, rng.i64(3..6)); 2]);
        model.post(random::shift(rng, x[0], x[1])).unwrap();
        model.post(random::shift(rng, x[1], x[0])).unwrap();
        for (goal, options) in random::goals(rng, &model) {
            let explanation = explain(&model, &options).unwrap();
            assert_eq!(explanation.length(), obvious::shortest(&model, goal, false));
            methods.extend(explanation.is_optimal().then_some(explanation.method));
        }
    });
    assert!(methods.contains(&Method::Degree2) && methods.contains(&Method::Search));
}

/// Scopes with their allowed rows.
type Tables<'a> = &'a [(&'a [usize], &'a [&'a [i64]])];

fn length(method: Method, domains: &[&[i64]], tables: Tables<'_>) -> Option<usize> {
    let mut model = Model::new();
    let x = random::variables(&mut model, domains.iter().map(|values| values.iter().copied().collect()));
    for (scope, rows) in tables {
        model
            .post(Constraint::supports(scope.iter().map(|&at| x[at]), rows.iter().map(|row| row.to_vec())).unwrap())
            .unwrap();
    }
    explain(&model, &Options::new().method(method).count_unary(true)).unwrap().length()
}

#[test]
fn the_cases_that_a_literal_reading_of_the_paper_gets_wrong() {
    const BOTH: &[i64] = &[0, 1];
    // A unary constraint has no binary projection, and must not be lost.
    assert_eq!(length(Method::Bijunctive, &[&[0]], &[(&[0], &[&[1]])]), Some(1));
    // No one path visits both values of a variable; and the last step may delete two values with one support.
    assert_eq!(
        length(Method::Boolean, &[BOTH; 3], &[(&[0, 1], &[&[0, 1], &[1, 1]]), (&[1, 2], &[&[0, 0], &[0, 1]])]),
        Some(2)
    );
    // The graph would count an empty table twice.
    assert_eq!(length(Method::Boolean, &[BOTH; 2], &[(&[0, 1], &[])]), Some(1));
    // Parallel constraints stay apart.
    for method in [Method::Boolean, Method::Bijunctive, Method::Degree2] {
        assert_eq!(length(method, &[BOTH; 2], &[(&[0, 1], &[&[0, 0], &[1, 1]]), (&[0, 1], &[&[0, 1], &[1, 0]])]), None);
    }
    // One revise of the ternary `x = y` is enough, where its projections would take two to reach z.
    assert_eq!(
        length(
            Method::Bijunctive,
            &[&[0], &[1], BOTH],
            &[(&[0, 1, 2], &[&[0, 0, 0], &[0, 0, 1], &[1, 1, 0], &[1, 1, 1]])]
        ),
        Some(1)
    );
    // With a cycle, two paths share a step, which the sums of the acyclic case would count twice.
    let shared: Tables<'_> =
        &[(&[0, 1], &[&[1, 1]]), (&[1, 2], &[&[0, 0], &[0, 1], &[1, 1]]), (&[1, 2], &[&[0, 0], &[0, 1], &[1, 0]])];
    assert_eq!(length(Method::Auto, &[&[1], BOTH, BOTH], shared), Some(3));
    // Unit clauses kept as constraints cost a step each.
    assert_eq!(length(Method::Berge, &[BOTH], &[(&[0], &[&[1]]), (&[0], &[&[0]])]), Some(2));
}

#[test]
fn wide_constraints_are_recognised_by_meaning() {
    let classes_of = |build: &dyn Fn(Expr, &[VarId]) -> Expr| {
        let mut model = Model::new();
        let x = random::variables(&mut model, vec![ValueSet::range(0, 1); 40]);
        model.post(Constraint::holds(build(Op::Add.of(x.clone()), &x))).unwrap();
        classify(&model, &Options::new())
            .unwrap()
            .classes
            .into_iter()
            .filter(|member| member.holds)
            .map(|member| member.class)
            .collect_vec()
    };
    assert_eq!(classes_of(&|sum, _| Op::Ge.between(sum, 1)), [Method::Berge, Method::Monotone]);
    assert_eq!(classes_of(&|sum, _| Op::Ge.between(sum, 7)), [Method::Monotone]);
    assert_eq!(classes_of(&|sum, _| Op::Le.between(sum, 1)), [Method::Bijunctive]);
    assert_eq!(classes_of(&|_, x| Op::Not.of([Op::And.of(x.to_vec())])), [Method::Berge]);
    assert_eq!(classes_of(&|sum, _| Op::Eq.between(sum, 2)), []);
}

#[test]
fn a_method_that_does_not_apply_names_a_witness() {
    let mut model = Model::new();
    let x = random::variables(&mut model, vec![ValueSet::range(0, 2); 4]);
    (1..4).for_each(|at| _ = model.post(Constraint::holds(Op::Ne.between(x[0], x[at]))).unwrap());
    let refusal = |options: Options| explain(&model, &options).unwrap_err().to_string();
    assert_eq!(
        refusal(Options::new().method(Method::Degree2)),
        "the method degree2 does not apply: x0 is in 3 constraints"
    );
    assert_eq!(
        refusal(Options::new().method(Method::Boolean).assign(x[0], 1)),
        "the method boolean does not apply: x1 has 3 values"
    );
}
