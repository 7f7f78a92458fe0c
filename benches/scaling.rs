//! Each polynomial class from 10^4 to 10^6 constraints, from reading the file to printing checked JSON.
//!
//! Arguments: a word from the name of a network, and `largest` to go on to 10^7, which needs about 8 GB of memory.

mod support;

use std::fmt::Write;

use fastrand::Rng;
use itertools::Itertools;

fn cnf(clauses: impl IntoIterator<Item = Vec<i64>>) -> String {
    let (mut body, mut variables, mut count) = (String::new(), 0, 0);
    for clause in clauses {
        (variables, count) = (clause.iter().fold(variables, |most, literal| literal.abs().max(most)), count + 1);
        _ = writeln!(body, "{} 0", clause.iter().format(" "));
    }
    format!("p cnf {variables} {count}\n{body}")
}

/// Implications from a true variable to a false one: every clause is a step.
fn chain(size: i64) -> String {
    cnf((1..=size).map(|at| vec![-at, at + 1]).chain([vec![1], vec![-size - 1]]))
}

/// A cycle of tables that all go `x ≤ y` but one, which goes `x < y`.
fn cycle(size: i64) -> String {
    let rows = |gap: i64| (0..4).flat_map(|a| (a + gap..4).map(move |b| format!("({a},{b})"))).join("");
    let table =
        |list: &str, gap: i64| format!("<extension><list>{list}</list><supports>{}</supports></extension>", rows(gap));
    let constraints = format!(
        "<slide><list>x[]</list>{}</slide>{}",
        table("%0 %1", 0),
        table(&format!("x[{}] x[0]", size / 4 * 4 - 1), 1)
    );
    let variables = format!("<array id=\"x\" size=\"[{size}]\">0..3</array>");
    format!(
        "<instance format=\"XCSP3\" type=\"CSP\"><variables>{variables}</variables><constraints>{constraints}</constraints></instance>"
    )
}

/// A binary tree of conjunctions, half of the clauses, whose leaves are true and whose root is false.
fn tree(size: i64) -> String {
    let inner = size / 2;
    cnf((1..=inner)
        .map(|at| vec![at, -2 * at, -2 * at - 1])
        .chain((inner + 1..=2 * inner + 1).map(|leaf| vec![leaf]))
        .chain([vec![-1]]))
}

/// Random positive clauses, and givens that falsify the last.
fn positive(size: i64) -> String {
    let mut rng = Rng::with_seed(1);
    cnf((0..size).map(|_| (0..3).map(|_| rng.i64(1..=size / 2)).collect()).chain([
        vec![1, 2, 3],
        vec![-1],
        vec![-2],
        vec![-3],
    ]))
}

/// Two random binary clauses for each variable, and ten givens.
fn random_pairs(size: i64) -> String {
    let mut rng = Rng::with_seed(1);
    let mut literal = || rng.i64(1..=size / 2) * if rng.bool() { 1 } else { -1 };
    cnf((0..size).map(|_| vec![literal(), literal()]).chain((1..=10).map(|given| vec![given])))
}

fn main() {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let (model, answer) = (folder.path().join("model"), folder.path().join("answer.json"));
    let families = [
        ("chain", "degree2", chain as fn(i64) -> String),
        ("chain", "berge", chain),
        ("cycle", "degree2", cycle),
        ("tree", "berge", tree),
        ("positive", "monotone", positive),
        ("random 2-CNF", "boolean", random_pairs),
        ("random 2-CNF", "bijunctive", random_pairs),
    ];
    let mut words = support::arguments();
    let goes_further = words.extract_if(.., |word| word == "largest").count() > 0;
    // The readers take at most 10^7 variables.
    let sizes = &[10_000, 100_000, 1_000_000, 9_999_996][..if goes_further { 4 } else { 3 }];
    println!("network, method, time and memory at each of {sizes:?} constraints, and steps at the last");
    for (name, method, generate) in
        families.into_iter().filter(|family| words.iter().all(|word| family.0.contains(word)))
    {
        let cells = sizes.iter().map(|&size| {
            std::fs::write(&model, generate(size)).expect("a scratch file");
            let flags = [
                "explain",
                &model.display().to_string(),
                "--method",
                method,
                "--format",
                "json",
                "--time-limit",
                "600",
            ]
            .map(String::from);
            let runs = (0..if size > 1_000_000 { 1 } else { 3 }).map(|_| support::wipeout(&flags, &answer));
            let run = runs.min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("a run");
            if support::field(&answer, "optimal") != true {
                assert!(size > 1_000_000, "{name} by {method} at {size}");
                return "no answer".into();
            }
            // A child's peak memory is never under its parent's, which hides that of a small run.
            let memory = if size < 1_000_000 { String::new() } else { format!(", {:.0} MB", run.megabytes) };
            format!("{:.3} s{memory}", run.seconds)
        });
        let cells = cells.collect_vec().join(" | ");
        println!("| {name} | `{method}` | {cells} | {} |", support::field(&answer, "length"));
    }
}
