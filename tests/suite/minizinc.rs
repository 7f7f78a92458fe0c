//! The MiniZinc reader, with the installed compiler, and against Gecode.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use itertools::Itertools;
use wipeout::{Assumption, Error, Model, Options, Status, explain};

/// Whether `minizinc` is missing. Says so past the test harness, which hides what a passing test prints.
fn skipped() -> bool {
    let is_missing = Command::new("minizinc").arg("--version").output().is_err();
    if is_missing {
        assert!(std::env::var_os("WIPEOUT_REQUIRE_TOOLS").is_none(), "minizinc is not installed");
        let test = std::thread::current();
        _ = writeln!(std::io::stderr(), "skipped {}: minizinc is not installed", test.name().unwrap_or("a test"));
    }
    is_missing
}

fn path(name: &str) -> PathBuf {
    Path::new("tests/models").join(name)
}

fn texts(model: &Model) -> Vec<String> {
    model.constraints().map(|id| model.constraint_text(id)).collect()
}

/// Gecode's solutions, each as the numbers that the model's output item lists.
fn gecode(text: &str, flags: &[&str]) -> Vec<Vec<i64>> {
    let mut file = tempfile::Builder::new().suffix(".mzn").tempfile().unwrap();
    file.write_all(text.as_bytes()).unwrap();
    // The standard decompositions define the globals, and suit any version of Gecode.
    let output =
        Command::new("minizinc").args(["--solver", "gecode", "-G", "std"]).args(flags).arg(file.path()).output();
    let output = output.unwrap();
    assert!(output.status.success(), "{text}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap().lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
}

fn assert_no_conflict(model: &Model, names: &[String], solution: &[i64]) {
    let assign =
        |options: Options, (name, &value): (&String, _)| options.assign(model.find_variable(name).unwrap(), value);
    let options = names.iter().zip_eq(solution).fold(Options::new(), assign);
    assert_eq!(explain(model, &options).unwrap().status, Status::Consistent, "{solution:?} in {:?}", texts(model));
}

#[test]
fn has_exactly_the_solutions_that_gecode_finds() {
    if skipped() {
        return;
    }
    let names = ["x[0]", "x[1]", "x[2]", "y", "b"].map(String::from);
    for constraint in include_str!("../models/constraints.txt").lines() {
        let text = format!(
            "include \"globals.mzn\"; array[0..2] of var 0..3: x; var -1..3: y; var bool: b;\n\
             constraint {constraint};\noutput [show([x[0], x[1], x[2], y, bool2int(b)])];"
        );
        let model = Model::parse("test.mzn", &text).unwrap_or_else(|error| panic!("{constraint}: {error}"));
        let expected: BTreeSet<_> = gecode(&text, &["--all-solutions"]).into_iter().collect();
        assert!(!expected.is_empty(), "{constraint}");
        let found = (model.variables().map(|id| model[id].domain().iter()).multi_cartesian_product())
            .filter(|row| model.constraints().all(|id| model[id].is_satisfied(|at| row[at.index()]).unwrap()))
            .map(|row| names.iter().map(|name| row[model.find_variable(name).unwrap().index()]).collect_vec());
        assert_eq!(found.collect::<BTreeSet<_>>(), expected, "{constraint}");
        expected.iter().step_by(16).for_each(|solution| assert_no_conflict(&model, &names, solution));
        assert!(!texts(&model).concat().contains("INTRODUCED"), "{constraint}");
    }
}

#[test]
fn globals_stay_whole() {
    if skipped() {
        return;
    }
    let globals = [
        "all_different([x[i] + i | i in 1..9])",
        "circuit(x)",
        "inverse(x, reverse(x))",
        "regular(x, 1, 9, array2d(1..1, 1..9, [1 | i in 1..9]), 1, {1})",
        "lex_less(x, reverse(x))",
        "value_precede(1, 2, x)",
        "cumulative(x, x, x, 20)",
    ];
    let text = format!("include \"globals.mzn\"; array[1..9] of var 1..9: x; constraint {};", globals.join(" /\\ "));
    let model = Model::parse("circuit.mzn", &text).unwrap();
    assert_eq!(texts(&model), globals);
    assert_eq!(model.variables().len(), 9);
}

#[test]
fn gecodes_schedules_give_no_conflict() {
    if skipped() {
        return;
    }
    let model = Model::read(path("workshop.mzn")).unwrap();
    assert_eq!(model.warnings(), ["the objective is ignored"]);
    let cells = |prefix: &'static str| (1..=4).map(move |j| format!("{prefix}{j}]"));
    let names = ["start[", "finish[", "route[0,", "route[1,"].into_iter().flat_map(cells).collect_vec();
    let text = include_str!("../models/workshop.mzn").to_owned() + "output [show(start ++ finish ++ array1d(route))];";
    let solutions = gecode(&text, &["--all-solutions"]);
    assert!(!solutions.is_empty());
    solutions.iter().for_each(|solution| assert_no_conflict(&model, &names, solution));
}

#[test]
fn cites_the_source_in_the_modellers_names() {
    if skipped() {
        return;
    }
    let model = Model::read_with_data(path("timetable.mzn"), &[path("timetable.dzn")]).unwrap();
    let names = model.variables().map(|id| model[id].name()).collect_vec();
    assert_eq!(names, ["slot[intro]", "slot[theory]", "slot[demo]"]);
    assert_eq!(Assumption::parse(&model, "slot[demo] = late").unwrap().value, 3);
    let citations = model.constraints().map(|id| {
        let (file, line) = (model.constraint_file(id).unwrap(), model[id].line().unwrap());
        let file = Path::new(file).strip_prefix(path("")).unwrap().display();
        format!("{file}:{line} {} ({})", model.constraint_text(id), model[id].note().unwrap_or_default())
    });
    let expected = [
        "timetable.mzn:10 all_different(slot) (one room)",
        "timetable.mzn:13 slot[intro] < slot[theory], with order[1,1] = intro, order[1,2] = theory (prerequisites)",
        "timetable.mzn:13 slot[theory] < slot[demo], with order[2,1] = theory, order[2,2] = demo (prerequisites)",
        "timetable.mzn:15 apart(slot[intro], slot[theory]) ()",
        "timetable.mzn:15 apart(slot[intro], slot[demo]) ()",
        "timetable_rules.mzn:3 slot[demo] != slot[intro] + 1 ()",
    ];
    assert_eq!(citations.collect_vec(), expected);
}

#[test]
fn a_bound_is_not_blamed_on_another_constraint() {
    if skipped() {
        return;
    }
    let text = "var 1..5: x; var 1..5: y; constraint abs(x - y) != x; constraint abs(x - y) <= 1;";
    let model = Model::parse("test.mzn", text).unwrap();
    let first = model.constraints().find(|&id| model.constraint_text(id) == "abs(x - y) != x").unwrap();
    assert_eq!(model[first].is_satisfied(|variable| [1, 5][variable.index()]), Some(true));
    assert_eq!(model.constraints().len(), 2);
}

#[test]
fn an_answer_is_checked_against_a_fresh_compilation() {
    if skipped() {
        return;
    }
    let answer = tempfile::NamedTempFile::new().unwrap();
    let wipeout = |command: &str| {
        let mut wipeout = Command::new(env!("CARGO_BIN_EXE_wipeout"));
        wipeout.arg(command).args([path("timetable.mzn"), path("timetable.dzn")]);
        wipeout
    };
    std::fs::write(&answer, wipeout("explain").args(["--format", "json"]).output().unwrap().stdout).unwrap();
    assert!(wipeout("check").arg(answer.path()).output().unwrap().status.success());
}

#[test]
fn passes_on_what_the_compiler_finds() {
    if skipped() {
        return;
    }
    let parse = |item: &str| Model::parse("test", &format!("var 1..3: x;\n{item}"));
    let model = parse("constraint x > 7;").unwrap();
    assert_eq!(texts(&model), ["x > 7: it cannot hold with x in 1..3"]);
    assert_eq!(model[model.find_constraint("c1").unwrap()].line(), Some(2));
    assert_eq!(explain(&model, &Options::new()).unwrap().status, Status::Explained);
    let refusals = [
        ("constraint x x;", "syntax error"),
        ("int: n;", "must be defined"),
        ("constraint assert(false, \"no\");", "assertion failed: no"),
        ("var 0.0..1.0: f; constraint f * x > 1.5;", "is a float variable"),
    ];
    for (item, expected) in refusals {
        match parse(item) {
            Err(Error::Input { file, line: Some(2), cause, .. }) if file == "test" && cause.contains(expected) => {}
            other => panic!("expected '{expected}' on line 2, got {:?}", other.err()),
        }
    }
}

#[test]
fn says_how_to_install_the_compiler() {
    let mut wipeout = Command::new(env!("CARGO_BIN_EXE_wipeout"));
    let output = wipeout.env("PATH", path("")).arg("explain").arg(path("workshop.mzn")).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("apt install minizinc"));
}

#[test]
fn other_formats_take_no_data() {
    let error = Model::read_with_data(path("sample.fzn"), &[path("timetable.dzn")]).unwrap_err();
    assert!(error.to_string().contains("only a MiniZinc model takes data files"));
}

#[test]
fn flatzinc_that_is_cut_short_passes_for_minizinc_only_with_a_warning() {
    if skipped() {
        return;
    }
    let text = "var 1..3: x;\nvar 1..3: y;\nconstraint int_lt(x, y);\n";
    assert!(Model::parse("standard input", text).unwrap().warnings().concat().contains("no solve item"));
    assert!(Model::parse("model.mzn", text).unwrap().warnings().is_empty());
}

#[test]
fn the_objective_is_in_the_modellers_variables() {
    if skipped() {
        return;
    }
    let text = "var 1..5: x; var 1..5: y; constraint x != y; solve maximize 3 * x + x * y;";
    let mut model = Model::parse("m.mzn", text).unwrap();
    let objective = model.objective().unwrap().clone();
    assert_eq!((objective.direction, model.variables().len()), (wipeout::Direction::Maximise, 2));
    let is_14 = model.post(wipeout::Constraint::equal(objective.expr, 14)).unwrap();
    assert_eq!(model[is_14].is_satisfied(|variable| if model[variable].name() == "x" { 2 } else { 4 }), Some(true));
}
