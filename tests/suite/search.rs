//! The general search against breadth-first search.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use itertools::Itertools;
use wipeout::{
    Answer, Cancel, Constraint, Explainer, Explanation, Method, Model, Op, Options, Status, ValueSet, explain,
};

use crate::support::{Tally, for_all, obvious, random};

pub fn repeats_a_revise(explanation: &Explanation) -> bool {
    !explanation.steps.iter().map(|step| (step.variable, step.constraint)).all_unique()
}

#[test]
fn the_search_agrees_with_breadth_first_search() {
    let (long, repeating) = (Tally::default(), Tally::default());
    for_all(1700, |rng| {
        let (model, count_unary) = (random::network(rng), rng.bool());
        for (goal, options) in random::goals(rng, &model) {
            let options = options.method(Method::Search).count_unary(count_unary).threads(rng.usize(1..=2));
            let explanation = explain(&model, &options.time_limit(Duration::MAX)).unwrap();
            assert_eq!(explanation.length(), obvious::shortest(&model, goal, count_unary));
            assert_eq!(explanation.is_optimal(), explanation.status == Status::Explained);
            long.count_if(explanation.steps.len() >= 4);
            repeating.count_if(repeats_a_revise(&explanation));
        }
    });
    long.assert_at_least(400);
    repeating.assert_at_least(100);
}

/// Adds constraints that never prune, until there are too many arcs for the A* and the landmarks are on their own.
fn padded(mut model: Model) -> Model {
    let all = model.variables().collect_vec();
    for (&a, &b) in all.iter().cycle().tuple_windows().take(17) {
        model.post(Constraint::holds(Op::Ne.between(a + 1000, b))).unwrap();
    }
    model
}

#[test]
fn the_landmarks_alone_agree_with_breadth_first_search() {
    let (wide, repeating) = (Tally::default(), Tally::default());
    for_all(1000, |rng| {
        let model = if rng.bool() { random::network(rng) } else { random::puzzle(rng) };
        let (searched, count_unary) = (padded(model.clone()), rng.bool());
        for (goal, options) in random::goals(rng, &model) {
            let options = options.method(Method::Search).count_unary(count_unary).threads(rng.usize(1..=3));
            let explanation = explain(&searched, &options.time_limit(Duration::MAX)).unwrap();
            assert_eq!(explanation.length(), obvious::shortest(&model, goal, count_unary));
            assert_eq!(explanation.is_optimal(), explanation.status == Status::Explained);
            let is_wide = explanation.steps.iter().any(|step| searched[step.constraint].scope().len() > 2);
            wide.count_if(is_wide && explanation.steps.len() >= 4);
            repeating.count_if(is_wide && repeats_a_revise(&explanation));
        }
    });
    wide.assert_at_least(150);
    repeating.assert_at_least(15);
}

#[test]
fn the_heuristic_brackets_the_optimum() {
    for_all(200, |rng| {
        let model = random::network(rng);
        for (goal, options) in random::goals(rng, &model) {
            let explanation = explain(&model, &options.method(Method::Heuristic)).unwrap();
            match obvious::shortest(&model, goal, false) {
                Some(optimum) => assert!((explanation.lower_bound..=explanation.steps.len()).contains(&optimum)),
                None => assert_eq!(explanation.status, Status::Consistent),
            }
        }
    });
}

#[test]
fn no_value_can_be_left_out_of_a_because() {
    let tried = Tally::default();
    for_all(400, |rng| {
        let model = random::network(rng);
        for step in explain(&model, &Options::new()).unwrap().steps {
            let mut domains = obvious::declared(&model);
            step.because
                .iter()
                .for_each(|fact| domains[fact.variable.index()].retain(|&value| !fact.removed.contains(value)));
            domains[step.variable.index()] = step.needed.iter().collect();
            assert_eq!(obvious::revise(step.variable, &model[step.constraint], &domains), [0_i64; 0]);
            for (variable, value) in
                step.because.iter().flat_map(|fact| fact.removed.iter().map(|value| (fact.variable, value)))
            {
                let mut wider = domains.clone();
                wider[variable.index()].push(value);
                assert_ne!(obvious::revise(step.variable, &model[step.constraint], &wider), [0_i64; 0]);
                tried.count_if(true);
            }
        }
    });
    tried.assert_at_least(500);
}

#[test]
fn a_seed_fixes_the_answer_and_saving_loses_nothing() {
    for_all(200, |rng| {
        let model = random::network(rng);
        let mut explainer = Explainer::new(&model);
        for (_, options) in random::goals(rng, &model) {
            let options = options.seed(rng.u64(..)).split_all_different(rng.bool());
            let json = explain(&model, &options).unwrap().to_json();
            assert_eq!(explainer.explain(&options).unwrap().to_json(), json);
            let Answer::Explanation(opened) = Answer::from_json(&model, "saved", &json).unwrap() else { panic!() };
            assert_eq!(opened.to_json(), json);
        }
    });
}

/// Two cycles of `<` through one variable, so that no polynomial class applies.
fn cycles(size: i64) -> Model {
    let mut model = Model::new();
    let x = random::variables(&mut model, vec![ValueSet::range(1, size); 4]);
    for (a, b) in [(0, 1), (1, 2), (2, 0), (0, 3), (3, 1)] {
        model.post(Constraint::holds(Op::Lt.between(x[a], x[b]))).unwrap();
    }
    model
}

#[test]
fn cancelling_keeps_the_best_answer_and_its_bound() {
    let (cancel, seen) = (Cancel::new(), Arc::new(Mutex::new(Vec::new())));
    let (switch, log) = (cancel.clone(), seen.clone());
    let options = Options::new().cancel_on(&cancel).on_progress(move |progress| {
        log.lock().unwrap().push(progress);
        switch.cancel();
    });
    let explanation = explain(&cycles(40), &options).unwrap();
    let last = *seen.lock().unwrap().last().unwrap();
    assert_eq!((explanation.length(), explanation.lower_bound), (Some(last.length), last.lower_bound));
    assert!(!explanation.is_optimal());
    assert!(
        explanation.to_string().contains(&format!("{} steps; at least {} are needed", last.length, last.lower_bound))
    );
}

#[test]
fn no_time_gives_no_answer() {
    assert_eq!(explain(&cycles(40), &Options::new().time_limit(Duration::ZERO)).unwrap().status, Status::Unknown);
}

#[test]
fn only_the_needed_givens_are_listed() {
    let mut model = Model::new();
    let [x, y, z] = random::variables(&mut model, vec![ValueSet::range(0, 9); 3])[..] else { panic!() };
    for weaker_then_stronger in [3, 5] {
        model.post(Constraint::holds(Op::Ge.between(x, weaker_then_stronger))).unwrap();
    }
    model.post(Constraint::holds(Op::Lt.between(x, y))).unwrap();
    let explanation = explain(&model, &Options::new().assign(z, 1).why_not(y, 5)).unwrap();
    let sources = explanation.givens.iter().map(|given| given.source).collect_vec();
    assert_eq!(sources, [wipeout::Source::Constraint(model.find_constraint("c2").unwrap())]);
}
