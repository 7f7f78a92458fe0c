//! `why` against brute force, and on the models that each of its methods is for.

use std::time::Duration;

use itertools::Itertools;
use wipeout::{
    Answer, Constraint, Fact, Goal, Inference, Model, Op, Options, Reasoning, Rule, StepStatus, ValueSet, check,
    explain, why,
};

use crate::support::command::ZEBRA;
use crate::support::obvious;
use crate::support::{Rng, Tally, for_all, pigeons, random};

fn all_steps(steps: &[Inference]) -> Vec<&Inference> {
    let within =
        |step| [step].into_iter().chain(Inference::branches(step).iter().flat_map(|branch| all_steps(&branch.steps)));
    steps.iter().flat_map(within).collect()
}

fn has_rule(reasoning: &Reasoning, is_it: impl Fn(&Inference) -> bool) -> bool {
    all_steps(&reasoning.steps).into_iter().any(is_it)
}

fn bears_out(tuple: &[i64], fact: &Fact) -> bool {
    !fact.removed.contains(tuple[fact.variable.index()])
}

/// Each step must hold of every tuple that satisfies the constraints used so far and the enclosing suppositions. Taking
/// the solutions of the whole model instead would be no test where there are none.
fn assert_sound(model: &Model, steps: &[Inference], mut tuples: Vec<Vec<i64>>) {
    for step in steps {
        for branch in step.branches() {
            let supposed = tuples.iter().filter(|tuple| bears_out(tuple, &branch.supposed)).cloned().collect();
            assert_sound(model, &branch.steps, supposed);
        }
        let used = all_steps(std::slice::from_ref(step)).into_iter().flat_map(|inner| &inner.constraints).collect_vec();
        tuples.retain(|tuple| {
            used.iter().all(|&&id| model[id].is_satisfied(|variable| tuple[variable.index()]).unwrap())
        });
        for tuple in &tuples {
            assert!(
                !step.derives.is_empty() && step.derives.iter().all(|fact| bears_out(tuple, fact)),
                "{tuple:?} refutes {step:?}"
            );
        }
    }
}

/// Models that propagation seldom refutes: differences, loose tables, sums, and clauses of three literals.
fn stubborn(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    if rng.chance(0.1) {
        return switched(rng);
    }
    let is_boolean = rng.bool();
    let (count, highest) = if is_boolean { (7, 1) } else { (5, rng.i64(2..=3)) };
    let all = random::variables(&mut model, vec![ValueSet::range(0, highest); count]);
    for _ in 0..if is_boolean { rng.usize(20..=40) } else { rng.usize(7..=12) } {
        let scope = rng.choose_multiple(all.iter().copied(), 3);
        let constraint = match rng.u8(..8) {
            _ if is_boolean => Constraint::clause(scope.iter().map(|&variable| (variable, rng.bool())).collect_vec()),
            0..4 => Constraint::holds(Op::Ne.between(scope[0], scope[1])),
            4..6 => random::table(rng, &model, &scope[..2], 0.6),
            _ => Constraint::holds(random::pick(rng, &[Op::Le, Op::Ge]).between(Op::Add.of(scope), rng.i64(3..=5))),
        };
        model.post(constraint).unwrap();
    }
    model
}

/// Near shifts round a ring of values: every value has supports, and each fails by itself if the shifts do not close.
fn switched(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let all = random::variables(&mut model, vec![ValueSet::range(0, 3); 4]);
    for scope in all.iter().copied().combinations(2) {
        let shift = rng.i64(0..4);
        let rows = (0..4).flat_map(|value| [[value, (value + shift) % 4], [value, (value + shift + 1) % 4]]);
        model.post(Constraint::supports(scope, rows).unwrap()).unwrap();
    }
    model
}

#[test]
fn verdicts_and_facts_agree_with_brute_force() {
    let [solved, supposed, counted, by_cases] = [(); 4].map(|()| Tally::default());
    for_all(400, |rng| {
        let model = stubborn(rng);
        let tuples = obvious::declared(&model).into_iter().multi_cartesian_product().collect_vec();
        for (goal, options) in random::goals(rng, &model) {
            let is_solution = |tuple: &Vec<i64>| {
                model.constraints().all(|id| model[id].is_satisfied(|variable| tuple[variable.index()]).unwrap())
                    && !matches!(goal, Goal::WhyNot(variable, value) if tuple[variable.index()] != value)
            };
            let reasoning = why(&model, &options.time_limit(Duration::MAX)).unwrap();
            let expected = if tuples.iter().any(is_solution) { StepStatus::Satisfiable } else { StepStatus::Explained };
            assert_eq!(reasoning.status, expected);
            assert!(reasoning.solution.as_ref().is_none_or(is_solution));
            assert_sound(&model, &reasoning.steps, tuples.clone());

            let opened = Answer::from_json(&model, "saved", &reasoning.to_json()).unwrap();
            assert!(matches!(&opened, Answer::Reasoning(opened) if opened.steps == reasoning.steps));
            solved.count_if(reasoning.solution.is_some());
            supposed.count_if(reasoning.depth() > 0);
            counted.count_if(has_rule(&reasoning, |step| matches!(step.rule, Rule::Count(_))));
            by_cases.count_if(has_rule(&reasoning, |step| matches!(step.rule, Rule::Cases(_))));
        }
    });
    solved.assert_at_least(100);
    supposed.assert_at_least(100);
    counted.assert_at_least(10);
    by_cases.assert_at_least(5);
}

#[test]
fn where_propagation_suffices_it_is_no_longer_than_explain() {
    let compared = Tally::default();
    for_all(300, |rng| {
        let model = random::network(rng);
        for (_, options) in random::goals(rng, &model) {
            let Some(revises) = explain(&model, &options.clone().count_unary(true)).unwrap().length() else { continue };
            let reasoning = why(&model, &options).unwrap();
            assert!(reasoning.length().unwrap() <= revises.max(1));
            assert!(reasoning.depth() == 0 && reasoning.max_step() <= 1);
            compared.count_if(revises >= 3);
        }
    });
    compared.assert_at_least(50);
}

#[test]
fn pigeons_are_counted_in_every_spelling() {
    for (name, text) in
        [("a.xml", pigeons::all_different(12)), ("b.xml", pigeons::pairwise(12)), ("c.cnf", pigeons::clauses(12))]
    {
        let reasoning = why(&Model::parse(name, &text).unwrap(), &Options::new().time_limit(Duration::MAX)).unwrap();
        assert!(matches!(&reasoning.steps[..], [only] if matches!(only.rule, Rule::Count(_))), "{name}: {reasoning}");
    }
}

#[test]
fn a_few_clauses_are_followed_and_not_added_up() {
    let model = Model::parse("m.cnf", "p cnf 4 6\n-1 2 3 0\n-2 4 0\n-2 -4 0\n-3 4 0\n-3 -4 0\n1 0\n").unwrap();
    let reasoning = why(&model, &Options::new().time_limit(Duration::MAX)).unwrap();
    assert_eq!((reasoning.depth(), reasoning.length()), (1, Some(6)), "{reasoning}");
}

#[test]
fn a_slow_cycle_is_one_sum() {
    for highest in [1000, 100_000_000] {
        let mut model = Model::new();
        let [x, y] = ["x", "y"].map(|name| model.variable(name, 0..=highest).unwrap());
        model.post(Constraint::holds(Op::Lt.between(x, y))).unwrap();
        model.post(Constraint::holds(Op::Lt.between(y, x))).unwrap();
        let reasoning = why(&model, &Options::new().time_limit(Duration::MAX)).unwrap();
        assert!(matches!(&reasoning.steps[..], [only] if matches!(&only.rule, Rule::Count(rows) if rows.len() == 2)));
    }
}

#[test]
fn cases_share_their_conclusion() {
    // Each link passes `on` along whether or not its switch is set, so splitting on the switches would double at each.
    let mut model = Model::new();
    let mut on = model.boolean("on0").unwrap();
    model.post(Constraint::clause([(on, true)])).unwrap();
    for link in 1..=12 {
        let [switch, left, right, next] =
            ["switch", "left", "right", "on"].map(|name| model.boolean(&format!("{name}{link}")).unwrap());
        for (is_set, way) in [(true, left), (false, right)] {
            model.post(Constraint::clause([(on, false), (switch, !is_set), (way, true), (next, true)])).unwrap();
            model.post(Constraint::clause([(switch, !is_set), (way, false), (next, true)])).unwrap();
        }
        on = next;
    }
    let reasoning = why(&model, &Options::new().assign(on, 0).time_limit(Duration::MAX)).unwrap();
    assert!(reasoning.length().unwrap() <= 60 && reasoning.depth() <= 2, "{reasoning}");
}

#[test]
fn a_value_is_ruled_out_at_the_top_level() {
    let model = Model::read(ZEBRA).unwrap();
    let zebra = model.find_variable("zebra").unwrap();
    let reasoning = why(&model, &Options::new().why_not(zebra, 1)).unwrap();
    let [fact] = &reasoning.steps.last().unwrap().derives[..] else { panic!("{reasoning}") };
    assert!(fact.variable == zebra && fact.removed.contains(1));
    check(&reasoning).unwrap();
}
