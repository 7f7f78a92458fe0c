//! An answer as one self-contained page. All wording and arithmetic happen here; the scripts only lay it out.

pub mod audit;
mod domains;
mod grids;
pub mod matrix;
mod outline;
mod source;

use std::io::{self, Write};

use indexmap::IndexSet;
use itertools::Itertools;
use serde_json::{Value, json};

use self::source::Sources;
use super::Style;
use super::ledger::Cite;
use super::phrase::{self, printable};
use super::story::{Entry, Story};
use super::tree::Tree;
use crate::model::{ConstraintId, VarId};

const TEMPLATE: &str = include_str!("page.html");
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = concat!(
    include_str!("dom.js"),
    include_str!("sum.js"),
    include_str!("card.js"),
    include_str!("outline.js"),
    include_str!("domains.js"),
    include_str!("graph.js"),
    include_str!("main.js"),
);

/// A constraint's text is cut to this many characters, unless all is asked for.
const MAX_TEXT: usize = 600;
/// The most constraints of a count that are listed, unless all is asked for.
const MAX_COUNTED: usize = 200;

/// The story of a reasoning comes with its tree.
pub fn write(story: &Story<'_>, tree: Option<&Tree<'_>>, style: Style, out: &mut impl Write) -> io::Result<()> {
    write_filled(TEMPLATE, STYLE, SCRIPT, Page::new(story, tree, style).data(), out)
}

fn write_filled(template: &str, style: &str, script: &str, mut data: Value, out: &mut impl Write) -> io::Result<()> {
    make_printable(&mut data);
    // With no `<` in it, nothing in the data can end its element. It goes in last, so is never taken for a slot.
    let data = data.to_string().replace('<', "\\u003c");
    let page = template.replace("{{style}}", style).replace("{{script}}", script).replace("{{data}}", &data);
    out.write_all(page.as_bytes())
}

fn make_printable(value: &mut Value) {
    match value {
        Value::String(text) => *text = printable(text).into_owned(),
        Value::Array(items) => {
            for item in items {
                make_printable(item);
            }
        }
        Value::Object(fields) => {
            for field in fields.values_mut() {
                make_printable(field);
            }
        }
        _ => {}
    }
}

/// The constraints that an entry lists. A count may have thousands, and then its groups stand for them.
fn listed<'a>(tree: Option<&Tree<'_>>, style: Style, cite: Cite, entry: &'a Entry) -> &'a [ConstraintId] {
    let is_count = matches!((tree, cite), (Some(tree), Cite::Step(at)) if tree.nodes[at].sum.is_some());
    if is_count && !style.all && entry.constraints.len() > MAX_COUNTED { &[] } else { &entry.constraints }
}

/// The part of a model that a page shows. Its data refers to variables and constraints by their place in these sets.
struct Page<'a> {
    story: &'a Story<'a>,
    tree: Option<&'a Tree<'a>>,
    style: Style,
    grids: Vec<grids::Grid<'a>>,
    variables: IndexSet<VarId>,
    constraints: IndexSet<ConstraintId>,
}

impl<'a> Page<'a> {
    fn new(story: &'a Story<'a>, tree: Option<&'a Tree<'a>>, style: Style) -> Self {
        let entries = || story.entries().map(|(_, entry)| entry);
        let effects = entries().flat_map(|entry| &entry.effects).map(|effect| effect.variable);
        let premises = entries().flat_map(|entry| &entry.premises).map(|premise| premise.fact.variable);
        let mut variables: IndexSet<_> = effects.chain(premises).sorted().collect();
        let grids = grids::around(story.model, &variables);
        variables.extend(grids.iter().flat_map(|grid| grid.cells()).flatten());
        let constraints = story.entries().flat_map(|(cite, entry)| listed(tree, style, cite, entry)).copied().collect();
        Self { story, tree, style, grids, variables, constraints }
    }

    fn data(&self) -> Value {
        let story = self.story;
        let mut sources = Sources::new(story.model);
        json!({
            "file": story.model.file().map(phrase::file_name),
            "verdict": story.verdict,
            "measure": story.measure,
            "remarks": story.remarks,
            "givens": story.givens.len(),
            "entries": story.entries().map(|(cite, entry)| self.entry(cite, entry)).collect_vec(),
            "constraints": self.constraints.iter().map(|&id| self.constraint(id, &mut sources)).collect_vec(),
            "variables": domains::histories(story, &self.variables),
            "folds": self.tree.map(|tree| outline::folds(tree, self.style)),
            "grids": self.grids.iter().map(|grid| grid.data(&self.variables)).collect_vec(),
        })
    }

    fn entry(&self, cite: Cite, entry: &Entry) -> Value {
        let place = |&cite: &Cite| match cite {
            Cite::Given(at) => at,
            Cite::Step(at) => self.story.givens.len() + at,
        };
        let premises = entry.premises.iter().map(|premise| {
            json!({
                "variable": self.variables.get_index_of(&premise.fact.variable),
                "text": premise.text,
                "cites": premise.cites.iter().map(place).collect_vec(),
            })
        });
        let (result, needs, node) = match (self.tree, cite) {
            (Some(tree), Cite::Step(at)) => {
                (tree.nodes[at].heading.clone(), tree.needs(at), Some(outline::node(tree, at, self.style)))
            }
            _ => (entry.result(), entry.needs(), None),
        };
        let constraints = listed(self.tree, self.style, cite, entry);
        json!({
            "label": cite.label(),
            "result": result,
            "node": node,
            "constraints": constraints.iter().map(|id| self.constraints.get_index_of(id)).collect_vec(),
            "premises": premises.collect_vec(),
            "needs": needs.iter().map(place).collect_vec(),
            "effects": self.shown(entry.effects.iter().map(|effect| &effect.variable)),
            "details": entry.details(self.style.all).collect_vec(),
        })
    }

    fn constraint(&self, id: ConstraintId, sources: &mut Sources<'_>) -> Value {
        let model = self.story.model;
        let text = phrase::constraint(model, id);
        json!({
            "text": if self.style.all { text } else { phrase::shortened(text, MAX_TEXT) },
            "name": phrase::constraint_name(model, id),
            "place": phrase::constraint_place(model, id),
            "scope": self.shown(model[id].scope()),
            "source": sources.excerpt(id),
        })
    }

    /// The places of those of the variables that are on the page.
    fn shown<'v>(&self, variables: impl IntoIterator<Item = &'v VarId>) -> Vec<usize> {
        variables.into_iter().filter_map(|variable| self.variables.get_index_of(variable)).collect()
    }
}
