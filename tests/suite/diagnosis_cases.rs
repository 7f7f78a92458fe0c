//! Conflicts and repairs through the command: the cases that other tools have got wrong, and the choice of what is soft.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::command::{Folder, Ran};
use crate::support::pigeons;

fn instance(variables: &str, constraints: &str) -> String {
    format!(
        "<instance format='XCSP3' type='CSP'>\n<variables>{variables}</variables><constraints>\n{constraints}</constraints></instance>"
    )
}

fn run(name: &str, text: &str, command: &str, flags: &[&str]) -> Ran {
    Folder::new().write(name, text).run(&[&[command, name, "--time-limit", "600"], flags].concat())
}

/// The ids, and the variables of the assumptions, in each subset of the whole family, which `check` accepts.
fn family(name: &str, text: &str, command: &str, flags: &[&str]) -> Vec<String> {
    let answer = run(name, text, command, &[flags, &["--all", "--format", "json"]].concat()).json(0);
    Folder::new()
        .write(name, text)
        .write("a.json", &answer.to_string())
        .run(&["check", name, "a.json"])
        .says(0, "Valid");
    assert_eq!(answer["complete"], true);
    let members = |subset: &Value| {
        let names = |list: &str, field: &'static str| {
            subset[list].as_array().unwrap().iter().map(move |each| each[field].as_str().unwrap())
        };
        names("constraints", "id").chain(names("assumptions", "variable")).join(" ")
    };
    answer[if command == "repair" { "repairs" } else { "conflicts" }]
        .as_array()
        .unwrap()
        .iter()
        .map(members)
        .sorted()
        .collect()
}

#[test]
fn if_the_hard_part_fails_no_soft_constraint_is_to_blame() {
    let model = instance(
        "<array id='x' size='[4]'> 1..3 </array>",
        "<allDifferent> x[] </allDifferent><intension> eq(x[0],1) </intension>",
    );
    let flags = ["--hard", "c1"];
    assert_eq!(family("m.xml", &model, "conflicts", &flags), [""]);
    assert_eq!(family("m.xml", &model, "repair", &flags), [""; 0]);
    for command in ["conflicts", "repair", "why"] {
        run("m.xml", &model, command, &flags).says(0, "No soft constraint is to blame");
    }
}

#[test]
fn a_satisfiable_model_has_a_solution_and_no_conflict() {
    for command in ["conflicts", "repair"] {
        let answer = run("m.cnf", "p cnf 2 2\n1 2 0\n-1 0\n", command, &["--format", "json"]).json(1);
        let fields = ["status", "solution", "conflicts", "repairs"].map(|field| answer[field].clone());
        assert_eq!(fields, [json!("satisfiable"), json!({"1": 0, "2": 1}), json!([]), json!([])]);
    }
}

#[test]
fn every_clause_that_is_needed_is_listed_and_a_twin_makes_another_conflict() {
    assert_eq!(family("m.cnf", "p cnf 2 3\n1 2 0\n-1 0\n-2 0\n", "conflicts", &[]), ["c1 c2 c3"]);
    let twice = "p cnf 2 4\n1 2 0\n-1 0\n-2 0\n-2 0\n";
    assert_eq!(family("m.cnf", twice, "conflicts", &[]), ["c1 c2 c3", "c1 c2 c4"]);
    assert_eq!(family("m.cnf", twice, "repair", &[]), ["c1", "c2", "c3 c4"]);
    run("m.cnf", twice, "conflicts", &["--all"]).says(0, "Conflict 1 comes 2 times");
}

#[test]
fn an_overloaded_soft_cumulative_is_a_conflict_and_its_capacity_can_be_raised() {
    let parts =
        "<origins> s[] </origins><lengths> 2 2 2 </lengths><heights> 1 1 1 </heights><condition> (le,1) </condition>";
    let model =
        instance("<array id='s' size='[3]'> 0..3 </array>", &format!("<cumulative id='crane'>{parts}</cumulative>"));
    assert_eq!(family("m.xml", &model, "conflicts", &[]), ["crane"]);
    let answer = run("m.xml", &model, "repair", &["--format", "json"]).json(0);
    assert_eq!(answer["repairs"][0]["relaxations"][0]["changes"], json!([{"member": "crane", "from": 1, "to": 2}]));
}

#[test]
fn an_empty_clause_an_empty_group_and_a_weight_of_zero() {
    assert_eq!(family("m.cnf", "p cnf 1 2\n1 0\n0\n", "conflicts", &[]), ["c2"]);
    let groups = "p gcnf 1 3 3\n{1} 1 0\n{3} -1 0\n{3} -1 0\n";
    assert_eq!(family("m.gcnf", groups, "conflicts", &[]), ["g1 g3"]);
    assert_eq!(family("m.gcnf", groups, "repair", &[]), ["g1", "g3"]);
    let free = "0 1 0\n5 -1 0\n0 2 0\n";
    let answer = run("m.wcnf", free, "repair", &["--format", "json"]).json(0);
    let first = &answer["repairs"][0];
    assert_eq!(
        [&answer["status"], &answer["optimal"], &first["cost"]],
        [&json!("unsatisfiable"), &json!(true), &json!(0)]
    );
    assert_eq!(family("m.wcnf", free, "repair", &[]), ["c1", "c2"]);
}

#[test]
fn counting_serves_where_clause_learning_cannot() {
    let answer = run("m.xml", &pigeons::pairwise(14), "conflicts", &["--format", "json"]).json(0);
    let conflict = &answer["conflicts"][0];
    assert_eq!((conflict["constraints"].as_array().unwrap().len(), &conflict["minimal"]), (91, &json!(true)));
    let answer = run("m.xml", &pigeons::pairwise(14), "repair", &["--format", "json"]).json(0);
    assert_eq!([&answer["repairs"][0]["cost"], &answer["optimal"]], [&json!(1), &json!(true)]);
}

#[test]
fn what_is_soft_is_chosen_by_id_class_note_or_line() {
    let lines = [
        "<intension id='low' class='wish' note='Ann is early'> lt(x,2) </intension>",
        "<intension class='wish' note='Bob is late'> gt(y,7) </intension>",
        "<intension class='rule' note='They meet'> eq(x,y) </intension>",
    ];
    let model = instance("<var id='x'> 0..9 </var><var id='y'> 0..9 </var>", &lines.join("\n"));
    let repairs = |flags: &[&str]| family("m.xml", &model, "repair", flags);
    assert_eq!(repairs(&[]), ["c2", "c3", "low"]);
    for flags in
        [["--soft", "wish"], ["--hard", "rule"], ["--soft", "* is *"], ["--soft", "line:3-4"], ["--hard", "c3"]]
    {
        assert_eq!(repairs(&flags), ["c2", "low"], "{flags:?}");
    }
    assert_eq!(repairs(&["--soft", "wish", "--hard", "low"]), ["c2"]);
    run("m.xml", &model, "repair", &["--weight", "wish=3"]).says(0, "They meet");
    run("m.xml", &model, "why", &["--hard", "rule", "--weight", "low=2"])
        .says(0, "Cheapest repair: lower the limit of \"Bob is late\"");
    for (flags, complaint) in [
        (["--soft", "wishes"], "matches no id, class or note of the model; its classes include wish, rule"),
        (["--soft", "assumptions"], "the question has none"),
        (["--hard", "line:9-1"], "expected line:12 or line:12-40"),
        (["--weight", "wish=-1"], "a cost is a whole number"),
        (["--weight", "wish=9223372036854775807"], "the weights add up to more than"),
        (["--soft=low", "--hard=low"], "low is said to be both soft and hard"),
    ] {
        run("m.xml", &model, "why", &flags).complains(2, complaint);
    }
}

#[test]
fn the_number_in_an_equation_is_not_called_a_limit() {
    let model = instance("<var id='x'> 0..3 </var><var id='y'> 0..3 </var>", "<intension> eq(add(x,y),8) </intension>");
    run("m.xml", &model, "repair", &[]).says(0, "change the 8 in x + y = 8 (m.xml:3) to 6");
}

#[test]
fn assumptions_alone_are_soft_only_if_the_model_has_a_solution() {
    let flags = ["--assume", "1=1", "--assume", "2=1"];
    assert_eq!(family("m.cnf", "p cnf 2 1\n-1 -2 0\n", "repair", &flags), ["1", "2"]);
    assert_eq!(family("m.cnf", "p cnf 2 2\n-1 0\n1 0\n", "conflicts", &flags), ["c1 1", "c1 c2"]);
}

#[test]
fn a_conflict_that_the_checker_cannot_search_is_shown_to_it_by_a_sum() {
    let variables = "<var id='x'>0..1000000000</var><var id='y'>0..1000000000</var>";
    let text = instance(variables, "<intension>lt(x,y)</intension><intension>lt(y,x)</intension>");
    Folder::new().write("m.xml", &text).run(&["conflicts", "m.xml"]).says(0, "(minimal): these 2 constraints");
}
