//! The compiler's errors and warnings, which it writes as one JSON object a line.

use itertools::Itertools;
use serde::Deserialize;

use super::sources::{Sources, Span};
use crate::Error;
use crate::base::read_error::ReadError;

#[derive(Deserialize)]
pub struct Message {
    #[serde(rename = "type")]
    kind: String,
    what: Option<String>,
    #[serde(default)]
    message: String,
    location: Option<Location>,
    /// What was being compiled, outermost first.
    #[serde(default)]
    stack: Vec<Frame>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Frame {
    location: Option<Location>,
    #[serde(default)]
    is_comp_iter: bool,
    #[serde(default)]
    description: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Location {
    filename: Option<String>,
    first_line: u32,
    first_column: u32,
    last_line: u32,
    last_column: u32,
}

pub fn read(output: &str) -> impl Iterator<Item = Message> {
    let messages = output.lines().filter_map(|line| serde_json::from_str::<Message>(line).ok());
    messages.filter(|message| message.is_error() || message.kind == "warning")
}

impl Message {
    pub fn is_error(&self) -> bool {
        self.kind == "error"
    }

    pub fn is_inconsistency(&self) -> bool {
        self.message.contains("model inconsistency detected")
    }

    /// The message on one line, with the loop indices at the time.
    pub fn text(&self) -> String {
        let what = self.what.iter().filter(|what| !self.message.contains(*what));
        let text = what.chain([&self.message]).map(|part| part.split_whitespace().join(" ")).join(": ");
        let indices = self.stack.iter().filter(|frame| frame.is_comp_iter).map(|frame| &frame.description).join(", ");
        if indices.is_empty() { text } else { format!("{text}, with {indices}") }
    }

    /// The innermost place in the modeller's own files.
    pub fn span(&self, sources: &mut Sources) -> Option<Span> {
        let stack = self.stack.iter().rev().filter(|frame| !frame.is_comp_iter);
        self.location.iter().chain(stack.flat_map(|frame| &frame.location)).find_map(|at| {
            let file = sources.find(at.filename.as_deref()?)?;
            Some(Span { file, start: (at.first_line, at.first_column), end: (at.last_line, at.last_column) })
        })
    }

    pub fn to_error(&self, sources: &mut Sources) -> Error {
        let span = self.span(sources);
        sources.blame(ReadError::new(self.text()), span)
    }
}
