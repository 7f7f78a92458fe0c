//! `why --better`.

use std::time::Duration;

use itertools::Itertools;
use wipeout::{Answer, Model, Op, Options, StepStatus, check, why};

use crate::support::command::Folder;
use crate::support::{Tally, for_all, obvious, random};

#[test]
fn the_optimum_equals_brute_force() {
    let inner = Tally::default();
    for_all(200, |rng| {
        let mut model = random::network(rng);
        let factors = model.variables().map(|_| rng.i64(-3..=3)).collect_vec();
        let objective = Op::Add.of(model.variables().zip(&factors).map(|(variable, &factor)| variable * factor));
        let sign = if rng.bool() { 1 } else { -1 };
        if sign == 1 { model.minimise(objective) } else { model.maximise(objective) }.unwrap();
        rng.show(|| format!("{}\n{:?}", random::describe(&model), model.objective()));
        let cost =
            |tuple: &Vec<i64>| sign * tuple.iter().zip(&factors).map(|(value, factor)| value * factor).sum::<i64>();
        let tuples = obvious::declared(&model).into_iter().multi_cartesian_product().collect_vec();
        let is_solution =
            |tuple: &&Vec<i64>| model.constraints().all(|id| model[id].is_satisfied(|x| tuple[x.index()]).unwrap());
        let least = tuples.iter().filter(is_solution).map(cost).min();

        let options = Options::new().time_limit(Duration::MAX);
        let reasoning = why(&model, &options.clone().better_than_optimum()).unwrap();
        check(&Answer::from_json(&model, "saved", &reasoning.to_json()).unwrap()).unwrap();
        let optimum = least.map(|least| sign * least);
        let found =
            (reasoning.status, reasoning.better.as_ref().map(|better| better.than), reasoning.objective_value());
        assert_eq!(found, (StepStatus::Explained, optimum, optimum));
        if let Some(optimum) = optimum {
            assert_eq!(why(&model, &options.better_than(optimum + sign)).unwrap().objective_value(), Some(optimum));
        }
        inner.count_if(least > tuples.iter().map(cost).min());
    });
    inner.assert_at_least(20);
}

#[test]
fn the_objective_of_a_wcnf_is_the_weight_that_is_broken() {
    let folder = Folder::new();
    folder.write("m.wcnf", "3 1 0\nh -1 -2 0\n4 2 0\n2 -2 3 0\n1 -3 0\n");
    folder.run(&["why", "m.wcnf", "--better"]).says(0, "The optimum is 4");
    folder.run(&["why", "m.wcnf", "--better", "5"]).says(1, "its objective is 4");
    folder.run(&["why", "m.wcnf", "--better", "--format", "json", "-o", "a.json"]).says(0, "");
    folder.run(&["show", "m.wcnf", "a.json"]).says(0, "The optimum is 4");
}

#[test]
fn a_model_without_an_objective_is_refused() {
    let model = Model::parse("m.cnf", "p cnf 1 1\n1 0\n").unwrap();
    assert!(why(&model, &Options::new().better_than(3)).unwrap_err().to_string().contains("has no objective"));
}

#[test]
fn a_job_shop_a_knapsack_and_a_colouring_get_a_window_a_sum_and_a_clique() {
    for (name, optimum, basis) in [("makespan", 17, "window"), ("knapsack", 37, "linear"), ("colouring", 4, "distinct")]
    {
        let model = Model::read(format!("tests/models/{name}.xml")).unwrap();
        let reasoning = why(&model, &Options::new().better_than_optimum().time_limit(Duration::MAX)).unwrap();
        let report = reasoning.to_string();
        assert!(report.starts_with(&format!("The optimum is {optimum}:")) && report.lines().count() < 15, "{report}");
        assert!(reasoning.to_json().contains(&format!(r#""basis": {{"kind": "{basis}""#)), "{report}");
    }
}
