//! The command, as scripts see it.

use std::fs;
use std::io::Write;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::support::command::{Folder, Ran, ZEBRA};

const KOOLS: [&str; 5] = ["explain", ZEBRA, "--split-all-different", "--why-not", "kools=2"];

#[test]
fn kools_takes_three_revises() {
    let answer = Folder::new().run(&[&KOOLS[..], &["--format", "json"]].concat()).json(0);
    assert_eq!(
        ["format", "length", "lower_bound", "optimal"].map(|field| answer[field].clone()),
        [json!(1), json!(3), json!(3), json!(true)]
    );
    let steps = answer["steps"].as_array().unwrap();
    assert_eq!(
        steps.iter().map(|step| step["variable"].as_str().unwrap()).collect::<Vec<_>>(),
        ["blue", "yellow", "kools"]
    );
    assert_eq!(steps[0]["constraint"]["text"], "|blue - norwegian| = 1");
    assert_eq!(steps[0]["constraint"]["line"], 49);
    assert_eq!(steps[0]["removed"], json!([[1, 1], [3, 5]]));
    assert_eq!(steps[0]["because"], json!([{"variable": "norwegian", "removed": [[2, 5]]}]));
    assert_eq!(steps[2]["remaining"], json!([[1, 1], [3, 5]]));
}

#[test]
fn a_saved_answer_is_checked_without_flags_and_a_forged_one_is_refused() {
    let folder = Folder::new();
    let saved = folder.run(&[&KOOLS[..], &["--format", "json"]].concat()).json(0);
    let check = |change: &dyn Fn(&mut Value)| {
        let mut answer = saved.clone();
        change(&mut answer);
        folder.write("answer.json", &answer.to_string()).run(&["check", ZEBRA, "answer.json"])
    };
    check(&|_| {}).says(0, "Valid");
    check(&|answer| answer["steps"][1]["because"] = json!([])).complains(1, "step 2");
    check(&|answer| answer["steps"][2]["removed"] = json!([[2, 3]])).complains(1, "step 3");
    check(&|answer| answer["steps"][0]["constraint"]["id"] = json!("c7"))
        .complains(1, "step 1: in the model, the constraint 'c7' is on other");
    check(&|answer| answer["length"] = json!(2)).complains(1, "its length");
    check(&|answer| answer["lower_bound"] = json!(2)).complains(1, "marked optimal");
    check(&|answer| answer["format"] = json!(9)).complains(2, "it has format 9");
    check(&|answer| answer["steps"] = json!(7)).complains(2, "answer.json:1: not a saved answer");
}

#[test]
fn an_answer_in_format_1_still_opens() {
    let saved = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/answers/explain-format-1.json");
    Folder::new().run(&["check", ZEBRA, saved]).says(0, "Valid");
}

#[test]
fn each_kind_of_saved_answer_opens_whole() {
    let root = env!("CARGO_MANIFEST_DIR");
    for (kind, model) in [
        ("why", "tests/models/stall.cnf"),
        ("why-better", "tests/models/colouring.xml"),
        ("conflicts", "tests/models/circle.xml"),
        ("repair", "tests/models/circle.xml"),
        ("audit", "tests/models/car.uvl"),
        ("certified", "examples/zebra.xml"),
    ] {
        let (model, saved) = (format!("{root}/{model}"), format!("{root}/tests/answers/{kind}-format-1.json"));
        Folder::new().run(&["check", &model, &saved]).says(0, "Valid");
        let written: serde_json::Value = serde_json::from_slice(&std::fs::read(&saved).unwrap()).unwrap();
        assert_eq!(Folder::new().run(&["show", &model, &saved, "--format", "json"]).json(0), written, "{kind}");
    }
}

#[test]
fn exit_statuses() {
    let folder = Folder::new();
    folder.run(&["explain", ZEBRA]).says(1, "may still be unsatisfiable");
    folder.run(&["explain", ZEBRA, "--assume", "Kools=2"]).complains(2, "no variable named 'Kools' (it has 'kools')");
    folder.run(&["explain", ZEBRA, "--why-not", "kools<2"]).complains(2, "--why-not takes one value");
    folder.run(&["explain", ZEBRA, "--time-limit=nan"]).complains(2, "number of seconds");
    folder.run(&["explain", "missing.xml"]).complains(2, "missing.xml");
    folder.run(&["explain", ZEBRA, "--assume", "kools=2", "--time-limit", "0"]).says(3, "No answer");
}

#[test]
fn a_failed_run_leaves_the_output_file_whole() {
    let folder = Folder::new();
    folder.write("out.txt", "precious").write("bad.cnf", "p cnf 1 1\n1 x 0\n");
    folder.run(&["explain", "bad.cnf", "-o", "out.txt"]).complains(2, "bad.cnf:2");
    assert_eq!(fs::read_to_string(folder.path("out.txt")).unwrap(), "precious");
    folder.run(&[&KOOLS[..], &["-o", "out.txt"]].concat()).says(0, "");
    assert!(fs::read_to_string(folder.path("out.txt")).unwrap().starts_with("kools cannot be 2."));
}

#[test]
fn an_empty_clause_or_domain_takes_no_step_and_is_cited() {
    let folder = Folder::new();
    folder.write("f.cnf", "p cnf 1 2\n1 0\n0\n").run(&["explain", "f.cnf"]).says(0, "false (f.cnf:3) can never hold");
    let empty =
        "<instance format=\"XCSP3\" type=\"CSP\">\n<variables>\n<var id=\"x\"/>\n</variables><constraints/></instance>";
    folder.write("f.xml", empty).run(&["explain", "f.xml"]).says(0, "the domain {} (f.xml:3)");
    assert_eq!(folder.run(&["explain", "f.xml", "--format", "json"]).json(0)["conclusion"]["line"], 3);
}

#[test]
fn a_slow_cycle_says_what_is_happening() {
    let variables = "<variables><array id=\"x\" size=\"[2]\">0..1000000000</array></variables>";
    let constraints =
        "<constraints><intension>lt(x[0],x[1])</intension><intension>lt(x[1],x[0])</intension></constraints>";
    let folder = Folder::new();
    folder.write("f.xml", &format!("<instance format=\"XCSP3\" type=\"CSP\">{variables}{constraints}</instance>"));
    folder
        .run(&["explain", "f.xml", "--time-limit", "1"])
        .says(3, "slow cycle, each lap of which removes only a few values: x[0] < x[1]; x[1] < x[0]");
}

#[test]
fn classify_names_a_witness_against_each_class() {
    let folder = Folder::new();
    let shape = folder
        .write("f.cnf", "p cnf 4 3\n1 2 0\n1 3 0\n1 -4 0\n")
        .run(&["classify", "f.cnf", "--format", "json"])
        .json(0);
    assert_eq!((&shape["components"], &shape["degrees"]), (&json!(1), &json!({"1": 3, "3": 1})));
    assert_eq!(shape["classes"][0], json!({"class": "degree2", "holds": false, "witness": "1 is in 3 constraints"}));
    folder.run(&["classify", "f.cnf"]).says(0, "berge       yes");
}

#[test]
fn reduce_validate_and_compare() {
    let folder = Folder::new();
    folder
        .write("path.col", "p edge 3 2\ne 1 2\ne 2 3\n")
        .run(&["reduce", "clique", "path.col", "-k", "2", "-o", "figure1.xml"])
        .says(0, "");
    folder
        .run(&["validate", "clique", "path.col", "-k", "2"])
        .says(0, "1 passed, 0 undecided: the shortest explanation has 12 steps");
    folder
        .run(&["validate", "dominating-star", "--up-to", "2", "--random", "2", "--time-limit", "0"])
        .says(3, "0 passed, 5 undecided");
    folder.run(&["reduce", "clique", "path.col"]).complains(2, "clique needs -k");
    let cases = folder
        .write("cases.tsv", "case\tfile\tassumptions\nfirst\tfigure1.xml\t\n")
        .run(&["compare", "cases.tsv", "--format", "json"])
        .json(0);
    assert_eq!(cases["cases"][0]["rows"][9]["length"], 12);
    folder.run(&["compare", "figure1.xml", "--format", "svg"]).says(0, ">smallest-domain, minimal</text>");
}

#[test]
fn show_prints_no_claim_that_the_checker_has_not_seen() {
    let folder = Folder::new();
    let show = |answer: &Value| folder.write("answer.json", &answer.to_string()).run(&["show", "answer.json", ZEBRA]);
    let mut answer = folder.run(&[&KOOLS[..], &["--format", "json"]].concat()).json(0);
    (answer["status"], answer["length"], answer["optimal"]) = (json!("unknown"), json!(null), json!(false));
    show(&answer).complains(1, "its status is not explained");
    let mut answer = folder.run(&["steps", ZEBRA, "--format", "json"]).json(1);
    answer["solution"] = json!(null);
    show(&answer).complains(1, "nor a solution");
    answer["command"] = json!("classify");
    show(&answer).complains(2, "there is no command 'classify'");
    folder.run(&["explain", "answer.json"]).complains(2, "this is JSON, not a model");
}

fn instance(variables: &str, constraints: &str) -> String {
    let parts = format!("<variables>{variables}</variables><constraints>{constraints}</constraints>");
    format!("<instance format='XCSP3' type='CSP'>{parts}</instance>")
}

#[test]
fn unbounded_variables_reach_the_numbers_that_are_named() {
    let folder = Folder::new();
    let run = |constraint: &str, flags: &[&str]| {
        let variables = "<var id='x'> 0..+infinity </var><var id='y'> 0..+infinity </var>";
        folder.write("m.xml", &instance(variables, &format!("<intension> {constraint} </intension>")));
        folder.run(&[&["steps", "m.xml"], flags].concat())
    };
    for method in ["auto", "ocus"] {
        run("lt(5000000000,x)", &["--method", method]).says(1, "The model has a solution");
        run("lt(x,y)", &["--method", method, "--assume", "x=5000000000"]).says(1, "The model has a solution");
        run("lt(x,y)", &["--method", method, "--why-not", "x=5000000000"]).says(1, "x can be 5000000000");
        run("gt(div(x,100000),100000)", &["--method", method]).says(3, "Give them bounds");
    }
    let bounded = run("le(x,3000000000)", &["--solution"]);
    bounded.says(0, "x ≤ 3000000000");
    bounded.says(0, "such as x, only the bounds were examined");
    run("ne(x,y)", &["--solution"]).says(0, "No value is ruled out. One solution:");
}

#[test]
fn flags_without_effect_get_a_note() {
    let folder = Folder::new();
    folder.run(&["steps", ZEBRA, "--variant", "trim"]).complains(1, "--variant has no effect");
    folder.run(&["steps", ZEBRA, "--grow", "none"]).complains(1, "--grow has no effect");
    assert_eq!(folder.run(&["steps", ZEBRA, "--grow", "none", "--method", "ocus"]).err, "");
    folder.run(&["explain", ZEBRA, "--time-limit", "0"]).complains(3, "reading the model took");
    folder.write("cut.cnf", "p cnf 1 2\n1 0\n-1").write("cases.tsv", "case\tfile\ncut\tcut.cnf\n");
    folder.run(&["compare", "cases.tsv"]).complains(0, "cut: the clause on line 3 is not ended by 0");
}

#[test]
fn symbols_keep_their_names() {
    let variables = "<array id='c' size='[3]' type='symbolic'> red green blue </array><var id='b'> 0 1 </var>";
    let constraints = "<intension> eq(c[0],if(b,red,green)) </intension>\
        <allDifferent><list> c[] </list><except> blue </except></allDifferent>";
    let model = wipeout::Model::parse("m.xml", &instance(variables, constraints)).unwrap();
    assert_eq!(
        model.constraints().map(|id| model.constraint_text(id)).collect::<Vec<_>>(),
        ["c[0] = (if b then red else green)", "allDifferent(c[0], c[1], c[2]) except {blue}"]
    );
}

#[test]
fn only_steps_that_continue_one_another_are_folded() {
    let folder = Folder::new();
    let explain =
        |clauses: String| folder.write("f.cnf", &format!("p cnf 40 0\n{clauses}")).run(&["explain", "f.cnf"]).out;
    let chain: String = (1..40).map(|at| format!("-{at} {} 0\n", at + 1)).collect();
    assert!(explain(format!("1 0\n{chain}-40 0\n")).contains("go on in the same way"));
    let (star, all): (String, String) = (2..40).map(|at| (format!("-1 {at} 0\n"), format!("-{at} "))).unzip();
    let text = explain(format!("1 0\n{star}{all}0\n"));
    assert!(text.contains("39 steps") && !text.contains("go on in the same way"), "{text}");
}

/// Starts the command with `input` on a pipe.
fn start(folder: &Folder, arguments: &[&str], input: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wipeout"));
    command.args(arguments).current_dir(folder.path(""));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    child
}

fn finish(child: Child) -> Ran {
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { status: output.status.code(), out, err }
}

#[test]
fn check_and_show_take_their_files_in_either_order() {
    let folder = Folder::new();
    let answer = folder.run(&[&KOOLS[..], &["--format", "json"]].concat()).out;
    let model = fs::read_to_string(ZEBRA).unwrap();
    folder.write("answer", &answer).write("empty", "");
    for (command, words) in [("check", "Valid"), ("show", "kools cannot be 2")] {
        for (a, b, input) in [("answer", ZEBRA, ""), ("-", ZEBRA, &answer), ("answer", "-", &model)] {
            finish(start(&folder, &[command, a, b], input)).says(0, words);
            finish(start(&folder, &[command, b, a], input)).says(0, words);
        }
        folder.run(&[command, ZEBRA, "empty"]).complains(2, "empty: not a saved answer, nor is");
        folder.run(&[command, "answer", "answer"]).complains(2, "this is JSON, not a model");
        folder.run(&[command, "answer", ZEBRA, "empty"]).complains(2, "only a MiniZinc model takes data");
        folder.run(&[command, ZEBRA, "empty", "answer"]).complains(2, "only a MiniZinc model takes data");
    }
}

#[test]
fn a_stream_is_read_once() {
    let folder = Folder::new();
    let ran = finish(start(&folder, &["explain", "-", "--why-not", "1=1"], "p cnf 2 1\n1 2 0\n"));
    ran.complains(1, "save the input as FILE and run: wipeout why FILE --why-not");
    let refuted = "p cnf 2 3\n1 0\n-1 2 0\n-2 0\n";
    folder.write("f.cnf", refuted);
    for input in [refuted, "case\tfile\nfirst\tf.cnf\n"] {
        let comparison = finish(start(&folder, &["compare", "-", "--format", "json"], input)).json(0);
        assert_eq!(comparison["cases"][0]["lower_bound"], 1);
    }
}

#[test]
fn a_goal_to_classify_and_unknown_costs_get_a_note() {
    let folder = Folder::new();
    folder.run(&["classify", ZEBRA, "--why-not", "kools=2"]).complains(0, "--why-not has no effect");
    assert_eq!(folder.run(&["classify", ZEBRA]).err, "");
    folder.write("f.cnf", "p cnf 2 1\n-1 2 0\n");
    let steps = |field: &str| {
        folder.write("costs.json", &json!({"user_vars": [1, 2], "initial": [1], field: {"1": 7}}).to_string());
        folder.run(&["steps", "f.cnf", "--solution", "--costs", "costs.json"])
    };
    steps("wieghts").complains(0, "costs.json: unknown fields are ignored: 'wieghts'");
    let spelt_right = steps("weights");
    assert_eq!((spelt_right.status, spelt_right.err.as_str()), (Some(0), ""));
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupted_check_is_undecided() {
    const HOLES: i32 = 20;
    let sits = |pigeon: i32, hole: i32| pigeon * HOLES + hole + 1;
    let mut clauses: Vec<Vec<i32>> = Vec::new();
    for pigeon in 0..=HOLES {
        clauses.push((0..HOLES).map(|hole| sits(pigeon, hole)).collect());
        for (other, hole) in itertools::iproduct!(0..pigeon, 0..HOLES) {
            clauses.push(vec![-sits(other, hole), -sits(pigeon, hole)]);
        }
    }
    // An empty clause gives an answer at once. Its step is then made to cite the pigeons, which is true but hard.
    let lines: String = clauses.iter().map(|clause| format!("{} 0\n", itertools::join(clause, " "))).collect();
    let folder = Folder::new();
    folder.write("f.cnf", &format!("p cnf {} {}\n{lines}0\n", (HOLES + 1) * HOLES, clauses.len() + 1));
    let mut answer = folder.run(&["steps", "f.cnf", "--format", "json"]).json(0);
    let cited = clauses.iter().zip(1..).map(|(clause, number)| {
        let scope: Vec<String> = clause.iter().map(|literal| literal.abs().to_string()).collect();
        json!({"id": format!("c{number}"), "text": "", "scope": scope})
    });
    answer["steps"][0]["constraints"] = cited.collect();
    answer["max_step"] = json!(clauses.len());
    folder.write("answer.json", &answer.to_string());

    let mut child = start(&folder, &["check", "f.cnf", "answer.json"], "");
    let pid = child.id();
    let catches_interrupt = || {
        let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u128::from_str_radix(mask.trim(), 16).unwrap() & 2 != 0
    };
    while !catches_interrupt() {
        if child.try_wait().unwrap().is_some() {
            panic!("it ended without listening for Ctrl-C: {:#?}", finish(child));
        }
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {pid}")]).status().unwrap().success());
    finish(child).complains(3, "the check was interrupted");
}
