//! Graphs in Graphviz's DOT language: which step needs which, and the constraint network.

use std::io::{self, Write};

use itertools::Itertools;

use super::Style;
use super::ledger::Cite;
use super::phrase::{self, printable};
use super::story::Story;
use crate::model::{ConstraintId, Model};

/// A line of a label is cut to this many characters, unless all is asked for.
pub const MAX_LINE: usize = 60;
/// Graphviz refuses a quoted string of over 16 kB, so a label is written in pieces of this many characters.
const MAX_PIECE: usize = 2000;

pub const ASSUMED: &str = r#", style="rounded,dashed""#;
pub const LAST: &str = ", peripheries=2";
pub const FONTS: &str = r#"graph [fontname="Helvetica"]; node [fontname="Helvetica"]; edge [fontname="Helvetica"];"#;

pub fn write_steps(story: &Story<'_>, style: Style, out: &mut impl Write) -> io::Result<()> {
    write_opening(story, style, out)?;
    for (at, step) in story.steps.iter().enumerate() {
        let look = if at + 1 == story.steps.len() { LAST } else { "" };
        let reasons = step.constraints.iter().flat_map(|&id| describe(story.model, id));
        write_node(Cite::Step(at), step.result(), reasons, look, style, out)?;
        write_edges(&step.needs(), Cite::Step(at), out)?;
    }
    writeln!(out, "}}")
}

/// Opens a graph of steps, with its title and its givens.
pub fn write_opening(story: &Story<'_>, style: Style, out: &mut impl Write) -> io::Result<()> {
    let title = [&story.verdict, &story.measure].into_iter().chain(&story.remarks).filter(|line| !line.is_empty());
    writeln!(out, "digraph steps {{\n  {FONTS}")?;
    writeln!(out, "  label={}; labelloc=t;\n  node [shape=box];", label(title.cloned(), usize::MAX))?;
    for (at, given) in story.givens.iter().enumerate() {
        let (look, origin) = match given.constraints.first() {
            None => (ASSUMED, Some("assumed".into())),
            Some(&id) => (", style=rounded", phrase::origin(story.model, id)),
        };
        write_node(Cite::Given(at), given.result(), origin, look, style, out)?;
    }
    Ok(())
}

pub fn write_node(
    cite: Cite,
    result: String,
    reasons: impl IntoIterator<Item = String>,
    look: &str,
    style: Style,
    out: &mut impl Write,
) -> io::Result<()> {
    let node = cite.label();
    let lines = [format!("{node}. {result}")].into_iter().chain(reasons);
    writeln!(out, "  {node} [label={}{look}];", label(lines, if style.all { usize::MAX } else { MAX_LINE }))
}

pub fn write_edges(needs: &[Cite], user: Cite, out: &mut impl Write) -> io::Result<()> {
    for need in needs {
        writeln!(out, "  {} -> {};", need.label(), user.label())?;
    }
    Ok(())
}

/// A binary constraint is an edge between its variables, and any other is a box joined to each of them.
pub fn write_network(model: &Model, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "graph network {{\n  {FONTS}\n  overlap=false; edge [fontsize=10];")?;
    for variable in model.variables() {
        let lines = [model[variable].shown().to_owned(), model[variable].set_text(model[variable].domain())];
        writeln!(out, "  v{} [label={}];", variable.index(), label(lines, MAX_LINE))?;
    }
    for id in model.constraints() {
        let (node, text) = (id.index(), label([phrase::constraint(model, id)], MAX_LINE));
        if let [left, right] = model[id].scope() {
            writeln!(out, "  v{} -- v{} [label={text}];", left.index(), right.index())?;
        } else {
            writeln!(out, "  c{node} [label={text}, shape=box, fontsize=10];")?;
            for variable in model[id].scope() {
                writeln!(out, "  c{node} -- v{};", variable.index())?;
            }
        }
    }
    writeln!(out, "}}")
}

pub fn describe(model: &Model, id: ConstraintId) -> impl Iterator<Item = String> {
    [format!("by {}", phrase::constraint(model, id))].into_iter().chain(phrase::origin(model, id))
}

/// Lines as a DOT string. Graphviz reads both backslash escapes and HTML entities in one.
pub fn label(lines: impl IntoIterator<Item = String>, max_line: usize) -> String {
    let text = lines.into_iter().map(|line| printable(&phrase::shortened(line, max_line)).into_owned()).join("\n");
    let escape = |c: char| match c {
        '\n' => r"\n".into(),
        '&' => "&amp;".into(),
        '"' | '\\' => format!(r"\{c}"),
        _ => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).chunks(MAX_PIECE).into_iter().map(String::from_iter).join("\" + \""))
}
