//! Runs `why` on the corpus and on pigeonhole problems, as whole processes.
//!
//! Arguments: any of `dead`, `rosters`, `pigeons`, `steps` and `conflicts`; by default all.

#[path = "../tests/suite/support/pigeons.rs"]
mod pigeons;
mod support;

use std::path::{Path, PathBuf};

use itertools::Itertools;
use serde_json::Value;

/// One run, and its answer.
struct Answer {
    seconds: f64,
    length: Option<u64>,
    depth: u64,
    max_step: u64,
    json: Value,
    /// The lines of its text report.
    lines: usize,
}

fn ask(command: &str, model: &Path, flags: &[String], limit: u32) -> Answer {
    let [saved, text] = [(); 2].map(|()| tempfile::NamedTempFile::new().expect("a scratch file"));
    let (model, limit) = (model.display().to_string(), limit.to_string());
    let words = [command, &model, "--format", "json", "--time-limit", &limit].map(String::from);
    let run = support::wipeout(&[&words, flags].concat(), saved.path());
    let json: Value = serde_json::from_reader(saved.as_file()).unwrap_or_default();
    support::wipeout(&["show".into(), saved.path().display().to_string(), model], text.path());
    Answer {
        seconds: run.seconds,
        length: json["length"].as_u64(),
        depth: json["depth"].as_u64().unwrap_or(0),
        max_step: json["max_step"].as_u64().unwrap_or(0),
        lines: std::fs::read_to_string(text.path()).unwrap_or_default().lines().count(),
        json,
    }
}

/// Runs `why` and prints its row.
fn why(name: &str, model: &Path, flags: &[String], limit: u32) -> Answer {
    let answer = ask("why", model, flags, limit);
    let Answer { seconds, depth, max_step, lines, .. } = answer;
    let length = answer.length.map_or("-".into(), |length| length.to_string());
    println!("{name}\t{length}\t{depth}\t{max_step}\t{lines}\t{seconds:.3}");
    answer
}

fn summarise(answers: &[Answer]) {
    let explained = answers.iter().filter(|answer| answer.length.is_some()).count();
    let seconds = answers.iter().map(|answer| answer.seconds).sorted_by(f64::total_cmp).collect_vec();
    let (median, longest) = (seconds[seconds.len() / 2], seconds[seconds.len() - 1]);
    let lines = answers.iter().map(|answer| answer.lines).max().unwrap_or(0);
    println!(
        "{explained} of {} explained; median {median:.3} s, at most {longest:.2} s and {lines} lines",
        answers.len()
    );
    let small = answers.iter().filter(|answer| answer.length.is_some() && answer.max_step <= 3).count();
    let single = answers.iter().filter(|answer| answer.length.is_some() && answer.max_step <= 1).count();
    println!("{single} with one constraint a step, {small} with at most three");
}

fn dead() {
    let folder = support::corpus().join("features");
    let mut answers = Vec::new();
    let (mut short, mut others, mut coreboot_lines) = (0, 0, 0);
    for row in support::table(&folder.join("dead.tsv")) {
        let flags = ["--assume".into(), format!("{}=1", row["feature"])];
        let answer = why(&format!("{}#{}", row["model"], row["feature"]), &folder.join(&row["model"]), &flags, 5);
        let conflict: u64 = row["conflict"].parse().expect("a number");
        if row["model"].starts_with("coreboot") {
            coreboot_lines = answer.lines.max(coreboot_lines);
        } else {
            others += 1;
            let is_short = answer.length.is_some_and(|length| length <= conflict + 8);
            short += usize::from(is_short && answer.max_step <= 1 && answer.depth <= 2);
        }
        answers.push(answer);
    }
    summarise(&answers);
    println!("outside coreboot, {short} of {others} have one clause a step, depth at most 2 and at most 8 extra steps");
    println!("coreboot's reports have at most {coreboot_lines} lines");
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).expect("the folder is there");
    entries.map(|entry| entry.expect("a readable folder").path()).sorted().collect()
}

fn name(file: &Path) -> String {
    file.file_name().unwrap_or_default().display().to_string()
}

fn rosters() {
    let files = files_in(&support::corpus().join("rosters"));
    summarise(&files.iter().map(|file| why(&name(file), file, &[], 10)).collect_vec());
}

fn pigeonholes() {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let mut answers = Vec::new();
    for (name, text) in [
        ("all-different.xml", pigeons::all_different(30)),
        ("pairwise.xml", pigeons::pairwise(30)),
        ("clauses.cnf", pigeons::clauses(30)),
    ] {
        let file = folder.path().join(name);
        std::fs::write(&file, text).expect("a scratch file");
        answers.push(why(name, &file, &[], 10));
    }
    summarise(&answers);
    println!("{} by one count", answers.iter().filter(|answer| answer.json["steps"][0]["rule"] == "count").count());
}

fn steps() {
    let (mut answers, mut larger, mut smaller) = (Vec::new(), Vec::new(), 0);
    let folders = ["jobshop", "models", "sudoku"].map(|folder| support::corpus().join("steps").join(folder));
    let flags = ["--blocks".to_owned()];
    for folder in folders {
        for file in files_in(&folder) {
            let (answer, plain) = (why(&name(&file), &file, &flags, 5), ask("steps", &file, &flags, 5));
            // A count has no step of constraints, which is no gain over steps of one.
            let largest = |answer: &Answer| answer.length.map_or(u64::MAX, |_| answer.max_step.max(1));
            if largest(&answer) > largest(&plain) {
                larger.push(name(&file));
            }
            smaller += usize::from(largest(&answer) < largest(&plain));
            answers.push(answer);
        }
    }
    summarise(&answers);
    println!("the largest step is smaller than that of steps on {smaller}, and larger on {}: {larger:?}", larger.len());
}

fn conflicts() {
    let folder = support::corpus().join("conflicts");
    let (mut answers, mut longer, mut longer_than_default) = (Vec::new(), Vec::new(), 0);
    for row in support::table(&folder.join("cases.tsv")) {
        let file = folder.join(&row["file"]);
        let flags =
            row["assumptions"].split_whitespace().flat_map(|fact| ["--assume", fact]).map(String::from).collect_vec();
        let case = row["case"].clone();
        let answer = why(&case, &file, &flags, 10);
        let length = answer.length.unwrap_or(u64::MAX);
        // The table takes unary constraints as givens. Counting them, as `why` does, can only add revises.
        if length > row["best"].parse().expect("a number") {
            longer_than_default += 1;
            let counted = ask("explain", &file, &[&flags[..], &["--count-unary".into()]].concat(), 10);
            if counted.length.is_some_and(|revises| length > revises) {
                longer.push(case);
            }
        }
        answers.push(answer);
    }
    summarise(&answers);
    println!("{longer_than_default} have more steps than the table has revises, with unary constraints as givens");
    println!("{} have more than explain --count-unary: {longer:?}", longer.len());
}

fn main() {
    let groups: [(&str, fn()); 5] =
        [("dead", dead), ("rosters", rosters), ("pigeons", pigeonholes), ("steps", steps), ("conflicts", conflicts)];
    let chosen = support::arguments();
    for (name, run) in groups {
        if chosen.is_empty() || chosen.iter().any(|argument| argument == name) {
            println!("\n{name}\tlength\tdepth\tmax_step\tlines\tseconds");
            run();
        }
    }
}
