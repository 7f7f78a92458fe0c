//! The step layer against brute force.

use std::time::Duration;

use itertools::Itertools;
use serde_json::json;
use wipeout::{
    Answer, BestStep, Constraint, ConstraintId, Costs, Fault, Goal, Grow, Model, Op, Options, StepMethod, StepStatus,
    ValueSet, check, steps,
};

use crate::revise::terms;
use crate::support::command::{Folder, ZEBRA};
use crate::support::obvious::{self, Domains};
use crate::support::random::{self, pick, subset};
use crate::support::{Rng, Tally, for_all};

fn solutions(model: &Model, constraints: &[ConstraintId], domains: &Domains) -> Vec<Vec<i64>> {
    let holds = |tuple: &Vec<i64>| {
        constraints.iter().all(|&id| model[id].is_satisfied(|variable| tuple[variable.index()]).unwrap())
    };
    domains.iter().cloned().multi_cartesian_product().filter(holds).collect()
}

/// The domains after a step that uses these constraints.
fn after(model: &Model, constraints: &[ConstraintId], domains: &Domains) -> Domains {
    let solutions = solutions(model, constraints, domains);
    (0..domains.len()).map(|at| solutions.iter().map(|tuple| tuple[at]).sorted().dedup().collect()).collect()
}

/// The least largest step, and the least length with steps of that size.
fn simplest(model: &Model, goal: Goal) -> Option<(usize, usize)> {
    let reached = |domains: &Domains| {
        domains[0].is_empty() || matches!(goal, Goal::WhyNot(x, value) if !domains[x.index()].contains(&value))
    };
    let all = model.constraints().collect_vec();
    (1..=all.len()).take_while(|_| reached(&after(model, &all, &obvious::declared(model)))).find_map(|size| {
        let mut layer = vec![obvious::declared(model)];
        let length = (1..).take(40).find(|_| {
            let next = |domains| {
                model
                    .constraints()
                    .combinations(size)
                    .map(move |step| after(model, &step, domains))
                    .filter(move |next| next != domains)
            };
            layer = layer.iter().flat_map(next).unique().collect();
            layer.iter().any(reached)
        });
        length.map(|length| (size, length))
    })
}

/// Differences and loose tables, which propagation seldom refutes.
fn stubborn(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let x = random::variables(&mut model, vec![ValueSet::range(0, rng.i64(1..=2)); 4]);
    for _ in 0..rng.usize(4..=6) {
        let scope = rng.choose_multiple(x.iter().copied(), 2);
        model
            .post(if rng.bool() { Constraint::all_different(scope) } else { random::table(rng, &model, &scope, 0.5) })
            .unwrap();
    }
    model
}

#[test]
fn auto_finds_the_least_largest_step() {
    let (larger, proved) = (Tally::default(), Tally::default());
    for_all(400, |rng| {
        let model = stubborn(rng);
        for (goal, options) in random::goals(rng, &model) {
            let derivation = steps(&model, &options.time_limit(Duration::MAX)).unwrap();
            let expected = simplest(&model, goal);
            assert_eq!(derivation.length().map(|_| derivation.max_step()), expected.map(|(size, _)| size));
            assert_eq!(derivation.status == StepStatus::Satisfiable, expected.is_none());
            assert!(derivation.optimal || expected.is_none_or(|(size, _)| size > 1));
            assert!(!derivation.optimal || derivation.length() == expected.map(|(_, length)| length));
            let Answer::Derivation(opened) = Answer::from_json(&model, "saved", &derivation.to_json()).unwrap() else {
                panic!()
            };
            assert_eq!(opened.to_json(), derivation.to_json());
            larger.count_if(derivation.max_step() > 1);
            proved.count_if(derivation.optimal);
        }
    });
    larger.assert_at_least(60);
    proved.assert_at_least(200);
}

#[test]
fn the_oracle_agrees_with_brute_force_on_every_kind_of_constraint() {
    let (satisfiable, refuted) = (Tally::default(), Tally::default());
    for_all(2500, |rng| {
        let mut model = Model::new();
        let values: Domains = (0..3).map(|_| subset(rng, &[-2, -1, 0, 1, 2, 3])).collect();
        // Wide domains are binary words, cut down by assumptions.
        let reach = pick(rng, &[3, 3, 400]);
        let x = random::variables(&mut model, vec![ValueSet::range(-reach, reach); 3]);
        let (list, mut leaf) = (terms(rng, &x), |rng: &mut Rng| pick(rng, &x).into());
        let constraint = match rng.u8(..10) {
            0 => Constraint::all_different_except(list, [rng.i64(0..9)]),
            1 => Constraint::circuit(list, 0, None),
            2 => Constraint::cumulative(list, [x[0], x[1], x[0]], [1, 2, 1], x[2]).unwrap(),
            3 => Constraint::regular(list, [(0, 0, 0), (0, 1, 1), (1, 2, 1), (1, -1, 0), (0, 1, 0)], 0, [1]).unwrap(),
            4 => Constraint::conflicts(list, (0..20).map(|_| [None, Some(rng.i64(-2..4)), Some(rng.i64(-2..4))]))
                .unwrap(),
            5 => {
                Constraint::supports(list, (0..9).map(|_| [None, Some(rng.i64(-2..4)), Some(rng.i64(-2..4))])).unwrap()
            }
            _ => {
                let [left, right] = [2, 1].map(|depth| random::expression(rng, depth, &mut leaf));
                random::comparison(rng, left, right)
            }
        };
        let id = model.post(constraint).unwrap();
        x.iter().zip(&values).for_each(|(&x, own)| {
            _ = model.post(Constraint::holds(wipeout::Expr::from(x).within(own.iter().copied().collect::<ValueSet>())))
        });
        match steps(&model, &Options::new().step_method(StepMethod::Ocus).time_limit(Duration::MAX)) {
            Ok(derivation) => {
                assert_eq!(
                    derivation.solution.is_none(),
                    solutions(&model, &[id], &values).is_empty(),
                    "{}",
                    model.constraint_text(id)
                );
                if derivation.solution.is_some() { &satisfiable } else { &refuted }.count_if(true);
            }
            Err(error) => assert!(
                error.to_string().contains("too large to encode") && model.constraint_text(id).contains('^'),
                "{error}"
            ),
        }
    });
    satisfiable.assert_at_least(500);
    refuted.assert_at_least(500);
}

#[test]
fn every_ocus_step_is_as_cheap_as_brute_force_finds() {
    let dear = Tally::default();
    for_all(250, |rng| {
        // Variables 1 to 4 are facts, and 5 to 10 switch on a clause each.
        let literal = |rng: &mut Rng| rng.i32(1..=4) * pick(rng, &[1, -1]);
        let clauses = (5..=10).map(|selector| vec![-selector, literal(rng), literal(rng)]).collect_vec();
        let model = Model::parse(
            "f.cnf",
            &format!("p cnf 10 6\n{}", clauses.iter().map(|c| format!("{} 0\n", c.iter().join(" "))).join("")),
        )
        .unwrap();
        let is_true = |tuple: u32, literal: i32| (tuple >> (literal.abs() - 1) & 1 == 1) == (literal > 0);
        let models = (0..1024)
            .filter(|&tuple| clauses.iter().all(|clause| clause.iter().any(|&l| is_true(tuple, l))))
            .collect_vec();
        let implies = |reasons: &[i32], literal: i32| {
            models.iter().all(|&m| !reasons.iter().all(|&l| is_true(m, l)) || is_true(m, literal))
        };
        let (mut known, weights) = (
            (5..=10).collect_vec(),
            (5..=10).map(|selector| (selector, rng.u64(2..30))).collect::<std::collections::BTreeMap<_, _>>(),
        );
        if implies(&known, 1) && implies(&known, -1) {
            return;
        }
        let costs: Costs = serde_json::from_value(
            json!({"user_vars": (1..=10).collect_vec(), "initial": known, "weights": weights, "default_weight": 1}),
        )
        .unwrap();
        let (best_step, grow) = (
            pick(rng, &[BestStep::Constrained, BestStep::PerLiteral]),
            pick(rng, &[Grow::None, Grow::Model, Grow::Greedy, Grow::Maxsat]),
        );
        let derivation =
            steps(&model, &Options::new().solution(true).costs(costs).best_step(best_step).grow(grow)).unwrap();
        let cheapest = |known: &[i32]| {
            let useful = |reasons: &Vec<i32>| (-4..=4).any(|l| l != 0 && !known.contains(&l) && implies(reasons, l));
            known
                .iter()
                .copied()
                .powerset()
                .filter(useful)
                .map(|reasons| 1 + reasons.iter().map(|l| weights.get(l).unwrap_or(&1)).sum::<u64>())
                .min()
        };
        for step in &derivation.steps {
            assert_eq!(step.cost, cheapest(&known));
            known.extend(
                step.derives
                    .iter()
                    .map(|fact| (fact.variable.index() as i32 + 1) * if fact.removed.contains(0) { 1 } else { -1 }),
            );
            dear.count_if(step.because.len() > 1);
        }
        assert_eq!((derivation.status, cheapest(&known)), (StepStatus::Explained, None));
    });
    dear.assert_at_least(100);
}

#[test]
fn a_forged_derivation_is_refused() {
    let mut model = Model::new();
    let x = random::variables(&mut model, vec![ValueSet::range(0, 2); 3]);
    (0..2).for_each(|at| _ = model.post(Constraint::holds(Op::Lt.between(x[at], x[at + 1]))).unwrap());
    let refuted = steps(&model, &Options::new().assign(x[0], 1)).unwrap();
    let fault = |original: &wipeout::Derivation, forge: &dyn Fn(&mut wipeout::Derivation)| {
        let mut forged = original.clone();
        forge(&mut forged);
        check(&forged).map_err(|error| (error.fault, error.step)).unwrap_err()
    };
    assert_eq!(fault(&refuted, &|d| d.steps[0].constraints.clear()), (Fault::InsufficientReasons, Some(1)));
    assert_eq!(fault(&refuted, &|d| d.steps[1].because.clear()), (Fault::InsufficientReasons, Some(2)));
    assert_eq!(fault(&refuted, &|d| _ = d.steps.remove(0)), (Fault::UnfoundedReason, Some(1)));
    assert_eq!(fault(&refuted, &|d| _ = d.steps.pop()), (Fault::GoalNotMet, None));
    assert_eq!(fault(&refuted, &|d| d.assumptions.clear()), (Fault::NotAGiven, None));
    assert_eq!(fault(&refuted, &|d| d.givens[0].fact.removed = [1].into()), (Fault::WrongGiven, None));
    assert_eq!(
        fault(&steps(&model, &Options::new()).unwrap(), &|d| d.solution = Some(vec![0; 3])),
        (Fault::WrongSolution, None)
    );
}

#[test]
fn the_command_goes_on_where_propagation_stops() {
    let folder = Folder::new();
    folder
        .write("it's.cnf", "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n")
        .run(&["explain", "it's.cnf"])
        .complains(1, r"wipeout why 'it'\''s.cnf'");
    let answer = folder.run(&["steps", "it's.cnf", "--format", "json"]).json(0);
    assert_eq!(
        (&answer["max_step"], &answer["length"], &answer["steps"][1]["derives"]),
        (&json!(2), &json!(2), &json!([]))
    );
    folder.write("answer.json", &answer.to_string()).run(&["check", "it's.cnf", "answer.json"]).says(0, "Valid");
    assert_eq!(folder.run(&["steps", ZEBRA, "--format", "json"]).json(1)["solution"]["zebra"], 5);
    folder
        .run(&["check", ZEBRA, concat!(env!("CARGO_MANIFEST_DIR"), "/tests/answers/steps-format-1.json")])
        .says(0, "Valid");
}

#[test]
#[ignore = "needs the corpus, in WIPEOUT_CORPUS"]
fn the_first_ocus_steps_cost_what_the_authors_found() {
    for (puzzle, cost) in [("frietkot", 21), ("sudoku4", 102)] {
        let path = crate::corpus::corpus().join("ocus").join(puzzle);
        let options = Options::new()
            .solution(true)
            .costs(Costs::read(path.with_extension("json")).unwrap())
            .time_limit(Duration::MAX);
        let derivation = steps(&Model::read(path.with_extension("cnf")).unwrap(), &options).unwrap();
        assert_eq!((derivation.status, derivation.steps[0].cost), (StepStatus::Explained, Some(cost)));
    }
}
