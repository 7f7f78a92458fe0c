//! FlatZinc's sets, floats and JSON form, and the names that its compiler makes up.

use std::collections::BTreeSet;

use itertools::Itertools;
use wipeout::{Model, Options};

type Set = BTreeSet<i64>;

/// `meaning` gets the sets `a`, `b` and `c`, which may have 1..3, 2..4 and {1, 3, 4}, and the number `n` in 0..3.
#[track_caller]
fn assert_means(call: &str, meaning: impl Fn(&Set, &Set, &Set, i64) -> bool) {
    let declarations = "var set of 1..3: a; var set of 2..4: b; var set of {1,3,4}: c; var 0..3: n;";
    let model = Model::parse("m.fzn", &format!("{declarations} constraint {call}; solve satisfy;")).unwrap();
    let id = model.constraints().exactly_one().ok().unwrap();
    for values in model.variables().map(|variable| model[variable].domain().iter()).multi_cartesian_product() {
        let has = |name: String| model.find_variable(&name).is_some_and(|variable| values[variable.index()] == 1);
        let [a, b, c] =
            ["a", "b", "c"].map(|set| (1..=4).filter(|element| has(format!("{element} in {set}"))).collect());
        let holds = model[id].is_satisfied(|variable| values[variable.index()]);
        assert_eq!(holds, Some(meaning(&a, &b, &c, values[9])), "{call} on {a:?} {b:?} {c:?} {}", values[9]);
    }
}

#[test]
fn the_builtins_on_sets_mean_what_they_say() {
    assert_means("set_in(n, a)", |a, _, _, n| a.contains(&n));
    assert_means("set_in_reif(n, c, false)", |_, _, c, n| !c.contains(&n));
    assert_means("set_card(b, n)", |_, b, _, n| b.len() as i64 == n);
    assert_means("set_eq(a, b)", |a, b, _, _| a == b);
    assert_means("set_ne(a, {2})", |a, _, _, _| *a != Set::from([2]));
    assert_means("set_subset(a, c)", |a, _, c, _| a.is_subset(c));
    assert_means("set_superset(b, 2..3)", |_, b, _, _| b.is_superset(&Set::from([2, 3])));
    assert_means("set_le(a, c)", |a, _, c, _| a <= c);
    assert_means("set_lt(b, c)", |_, b, c, _| b < c);
    assert_means("set_union(a, b, c)", |a, b, c, _| a | b == *c);
    assert_means("set_intersect(a, b, c)", |a, b, c, _| a & b == *c);
    assert_means("set_diff(a, b, c)", |a, b, c, _| a - b == *c);
    assert_means("set_symdiff(a, b, c)", |a, b, c, _| a ^ b == *c);
    assert_means("array_var_set_element(n, [a, b], c)", |a, b, c, n| (n == 1 && a == c) || (n == 2 && b == c));
}

#[test]
fn a_float_is_dropped_only_if_it_constrains_nothing() {
    let model = |bounds: &str| {
        let floats = "constraint int2float(x, f) :: defines_var(f); constraint float_times(f, f, g) :: defines_var(g);";
        Model::parse("m.fzn", &format!("var -2..3: x; var float: f; var {bounds}: g; {floats} solve minimize g;"))
    };
    assert_eq!(model("0.0..9.0").unwrap().variables().len(), 1);
    assert!(model("0.0..8.5").unwrap_err().to_string().contains("is a float variable that a constraint depends on"));
}

const JSON: &str = r#"{
  "variables": {
    "X_INTRODUCED_0_": {"type": "int", "domain": [[1, 2], [4, 4]]},
    "s": {"type": "set of int", "domain": [[1, 2]]},
    "X_INTRODUCED_1_": {"type": "int", "domain": [[0, 9]], "introduced": true, "defined": true}
  },
  "arrays": {"q": {"a": ["X_INTRODUCED_0_"], "ann": [{"id": "output_array", "args": [[{"set": [[3, 3]]}]]}]}},
  "constraints": [
    {"id": "int_times", "args": ["X_INTRODUCED_0_", 2, "X_INTRODUCED_1_"], "defines": "X_INTRODUCED_1_"},
    {"id": "set_in", "args": ["X_INTRODUCED_1_", "s"], "ann": [{"id": "mzn_constraint_name", "args": [{"string": "fit"}]}]}
  ],
  "output": ["q", "s"],
  "solve": {"method": "minimize", "objective": "X_INTRODUCED_1_"}
}"#;

#[test]
fn the_json_form_keeps_names_and_lines_and_shows_no_made_up_name() {
    let model = Model::parse("m.json", JSON).unwrap();
    let q = model.find_variable("q[3]").unwrap();
    let report = wipeout::explain(&model, &Options::new().why_not(q, 2)).unwrap().to_string();
    assert!(
        report.contains("(q[3] * 2) ≠ 4") && report.contains("(\"fit\", m.json:10)") && !report.contains("INTRODUCED"),
        "{report}"
    );
    let refusal = |from, to| Model::parse("m.json", &JSON.replace(from, to)).unwrap_err().to_string();
    assert_eq!(refusal("\"s\"], \"ann", "\"t\"], \"ann"), "m.json:10: 't' is not declared");
    assert!(refusal("\"output\":", "\"output\"").starts_with("m.json:12: not FlatZinc"));
}

#[test]
fn a_circuit_is_shown_on_its_own_variables() {
    let model =
        Model::parse("m.fzn", "var 1..2: x; var 1..2: y; constraint fzn_circuit([x, y]); solve satisfy;").unwrap();
    assert_eq!(model.constraint_text(model.constraints().next().unwrap()), "circuit([x, y], 2)");
}
