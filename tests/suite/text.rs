//! Answers as text and as graphs.

use std::io::Read;
use std::process::{Command, Stdio};

use wipeout::{Format, Options, Style};

use crate::support::command::{Folder, ZEBRA};
use crate::support::samples::{self, AWKWARD, AWKWARD_SHOWN, MODELS};
use crate::support::{has_tool, transcript};

fn snapshot(name: &str) {
    transcript::assert_current(&format!("tests/snapshots/{name}.txt"), |old| transcript::replay(old, MODELS.as_ref()));
}

macro_rules! snapshots {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            snapshot(stringify!($name));
        }
    )*};
}
snapshots!(zebra, sudoku, configurator, job_shop, clauses, long_run, steps);

#[test]
fn minizinc() {
    if has_tool("minizinc") {
        snapshot("minizinc");
    }
}

pub fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// The lines of text that Graphviz draws.
pub fn drawn(graph: &str) -> Vec<String> {
    let folder = Folder::new();
    let output = Command::new("dot").arg("-Tsvg").arg(folder.write("graph.dot", graph).path("graph.dot")).output();
    let output = output.unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    let picture = String::from_utf8(output.stdout).unwrap();
    let texts = picture.lines().filter_map(|line| line.strip_suffix("</text>")?.split_once('>'));
    texts.map(|(_, text)| quick_xml::escape::unescape(text).unwrap().into_owned()).collect()
}

#[test]
fn graphviz_draws_the_steps_and_the_network() {
    if !has_tool("dot") {
        return;
    }
    let folder = Folder::new();
    let steps = folder.run(&["explain", ZEBRA, "--split-all-different", "--why-not", "kools=2", "--format", "dot"]);
    steps.says(0, "g1 -> 1;");
    assert!(drawn(&steps.out).contains(&"3. kools ≠ 2".into()));
    let network = drawn(&folder.run(&["classify", ZEBRA, "--format", "dot"]).out);
    for label in ["zebra", "kools = yellow", "allDifferent(dog, snails, fox, horse, zebra)"] {
        assert!(network.contains(&label.into()), "{label} is not in {network:?}");
    }
}

#[test]
fn a_classification_is_no_page() {
    let ran = Folder::new().run(&["classify", ZEBRA, "--format", "html"]);
    assert!(ran.status != Some(0) && ran.out.is_empty() && ran.err.contains("no HTML form"), "{ran:?}");
}

#[test]
fn names_and_notes_stay_text() {
    let model = samples::awkward();
    let explanation = wipeout::explain(&model, &Options::new()).unwrap();
    let write = |format: Format| written(|out| explanation.write(Style::from(format).all(true), out));
    for format in [Format::Text, Format::Json, Format::Html, Format::Dot] {
        assert!(!write(format).contains('\x1b'), "{format:?}");
    }
    let note = format!("\"{AWKWARD_SHOWN}\"");
    assert!(write(Format::Text).contains(&note) && write(Format::Text).contains(&format!("x{AWKWARD_SHOWN}")));
    assert!(write(Format::Json).contains(serde_json::to_string(AWKWARD).unwrap().trim_matches('"')));
    assert_eq!(write(Format::Html).matches("</script>").count(), 2);
    if has_tool("dot") {
        assert!(drawn(&write(Format::Dot)).contains(&note));
        let shape = wipeout::classify(&model, &Options::new()).unwrap();
        assert!(drawn(&written(|out| shape.write(Format::Dot, out))).contains(&format!("x{AWKWARD_SHOWN}")));
    }
}

fn wipeout() -> Command {
    Command::new(env!("CARGO_BIN_EXE_wipeout"))
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::new();
    let model = folder.write("long.xml", &samples::circle(5000)).path("long.xml");
    for format in ["text", "json", "html", "dot"] {
        let mut command = wipeout();
        command.arg("explain").arg(&model).args(["--unfold", "--format", format]);
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        process.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = process.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{format}: {output:?}");
    }
}

#[test]
fn colour_is_only_for_those_who_want_it() {
    let text = |variables: &[&str]| {
        let mut command = wipeout();
        command.args(["explain", "clauses.cnf", "--threads", "1"]).current_dir(MODELS);
        command.env_clear().envs(variables.iter().map(|name| (name, "1")));
        String::from_utf8(command.output().unwrap().stdout).unwrap()
    };
    let (plain, coloured) = (text(&[]), text(&["CLICOLOR_FORCE"]));
    assert!(coloured.contains('\x1b') && !plain.contains('\x1b'));
    assert_eq!(anstream::adapter::strip_str(&coloured).to_string(), plain);
    assert_eq!(text(&["CLICOLOR_FORCE", "NO_COLOR"]), plain);
}
