//! From a variable or constraint of the FlatZinc back to the source.
//!
//! With `--keep-paths` the compiler records the expressions that it was inside, outermost first, as frames
//! `file|line|column|line|column|kind|detail;`. A loop index has `i=3` in place of its kind.

use itertools::Itertools;

use super::names::Names;
use super::sources::{Sources, Span};
use crate::formats::flatzinc::{Annotations, unescape};

/// The frames that are in the modeller's own files.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Trail {
    frames: Vec<Frame>,
    /// Whether it goes on into a library.
    enters_library: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Frame {
    span: Span,
    step: Step,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Step {
    /// `forall`, `/\`, `let`, and the lists that they range over.
    Conjunction,
    Conditional,
    Call,
    Index(String, String),
    Identifier(String),
    Declaration,
    Other,
}

/// Where the parts of a statement's words are.
pub struct Layout {
    pub span: Span,
    /// The declaration that it is in, and whether it is that declaration's whole value.
    pub declaration: Option<(Span, bool)>,
    /// The call of the predicate that it is in.
    pub call: Option<Span>,
}

impl Step {
    fn described(description: &str, is_index: bool) -> Self {
        let quoted = description.split('\'').nth(1).unwrap_or_default();
        match description.split(' ').next().unwrap_or_default() {
            _ if is_index => description
                .split_once(" = ")
                .map_or(Self::Other, |(name, value)| Self::Index(name.into(), value.into())),
            "call" | "binary" if matches!(quoted, "forall" | r"/\") => Self::Conjunction,
            "array" if !description.contains("access") => Self::Conjunction,
            "let" => Self::Conjunction,
            "if-then-else" => Self::Conditional,
            "call" => Self::Call,
            "identifier" => Self::Identifier(quoted.into()),
            "variable" => Self::Declaration,
            _ => Self::Other,
        }
    }

    fn read(text: &str) -> Self {
        match text.split_once('|').unwrap_or((text, "")) {
            ("ac" | "al" | "l", _) | ("ca", "forall") | ("bin", r"'/\'") => Self::Conjunction,
            ("ite", _) => Self::Conditional,
            ("ca", _) => Self::Call,
            ("id", name) => Self::Identifier(name.to_owned()),
            ("vd", _) => Self::Declaration,
            (kind, _) => {
                kind.split_once('=').map_or(Self::Other, |(name, value)| Self::Index(name.into(), value.into()))
            }
        }
    }
}

impl Trail {
    pub fn read(annotations: &Annotations<'_>, sources: &mut Sources) -> Self {
        let mut trail = Self::default();
        for frame in unescape(annotations.path.unwrap_or_default()).split(';') {
            let Some((path, a, b, c, d, step)) = frame.splitn(6, '|').collect_tuple() else { continue };
            let [Ok(a), Ok(b), Ok(c), Ok(d)] = [a, b, c, d].map(str::parse) else { continue };
            let file = sources.find(path);
            trail.enters_library = file.is_none() && (trail.enters_library || !path.is_empty());
            let frame =
                file.map(|file| Frame { span: Span { file, start: (a, b), end: (c, d) }, step: Step::read(step) });
            trail.frames.extend(frame);
        }
        trail
    }

    /// The top-level declaration that it starts in, if any.
    pub fn declared_name(&self) -> Option<&str> {
        match &self.frames[..] {
            [Frame { step: Step::Identifier(name), .. }] => Some(name),
            [Frame { step: Step::Identifier(name), .. }, Frame { step: Step::Declaration, .. }, ..] => Some(name),
            _ => None,
        }
    }

    /// The trail up to one instance of a constraint: past the loops, conjunctions and predicates that only post what is
    /// in them. Everything that the compiler made of that instance has the same statement.
    pub fn statement(mut self) -> Self {
        let only_posts = |(frame, next): &(&Frame, &Frame)| match frame.step {
            Step::Conjunction | Step::Index(..) | Step::Declaration => true,
            Step::Identifier(_) => next.step == Step::Declaration,
            // A fixed condition leads straight to a branch.
            Step::Conditional => frame.span != next.span,
            // The body of a predicate is elsewhere, its arguments are within.
            Step::Call => !frame.span.contains(next.span),
            Step::Other => false,
        };
        let length = 1 + self.frames.iter().tuple_windows().take_while(only_posts).count();
        self.frames.truncate(length);
        // A call says more than the whole body of its predicate, whose parameters have no values in the trail.
        while let [.., Frame { step: Step::Call, .. }, _] = self.frames[..] {
            self.frames.pop();
        }
        Self { frames: self.frames, enters_library: false }
    }

    pub fn span(&self) -> Option<Span> {
        self.frames.iter().rfind(|frame| !matches!(frame.step, Step::Index(..))).map(|frame| frame.span)
    }

    /// The places that a statement's words are made of. A bare declaration has none.
    pub fn layout(&self) -> Option<Layout> {
        if self.declared_name().is_some() && self.frames.len() == 2 {
            return None;
        }
        let last_declaration = self.frames.iter().rposition(|frame| frame.step == Step::Declaration);
        let declaration = last_declaration.filter(|at| at + 1 < self.frames.len());
        Some(Layout {
            span: self.span()?,
            declaration: declaration.map(|at| (self.frames[at].span, at + 2 == self.frames.len())),
            call: self.frames.iter().rev().skip(1).rfind(|frame| frame.step == Step::Call).map(|call| call.span),
        })
    }

    /// The outermost place, which is within an item.
    pub fn root(&self) -> Option<Span> {
        self.frames.first().map(|frame| frame.span)
    }

    /// The trail that a message's stack describes.
    pub fn from_stack<'a>(stack: impl Iterator<Item = (Span, &'a str, bool)>) -> Self {
        let frame = |(span, description, is_index)| Frame { span, step: Step::described(description, is_index) };
        Self { frames: stack.map(frame).collect(), enters_library: false }
    }

    /// Where each loop index is declared, its name, and its value, by name if it ranges over an enum.
    pub fn loop_values(&self, sources: &Sources, names: &Names<'_>) -> impl Iterator<Item = (Span, &str, String)> {
        self.frames.iter().filter_map(|frame| {
            let Step::Index(name, value) = &frame.step else { return None };
            let member = value.parse().map(|value| names.value_text(range_of(sources.after(frame.span)), value));
            Some((frame.span, name.as_str(), member.unwrap_or_else(|_| value.clone())))
        })
    }

    /// What to call a variable that the compiler introduced.
    pub fn variable_text(&self, sources: &Sources, names: &Names<'_>) -> String {
        let Some(span) = self.span() else { return "(auxiliary)".into() };
        let (text, indices) = (sources.quote(span), self.indices(sources, names));
        match self.frames.last().map(|frame| &frame.step) {
            Some(Step::Declaration) if indices.is_empty() => declared_in(&text).to_owned(),
            Some(Step::Declaration) => format!("({}{indices})", declared_in(&text)),
            _ if self.enters_library => format!("(part of {text}{indices})"),
            _ => format!("({text}{indices})"),
        }
    }

    fn indices(&self, sources: &Sources, names: &Names<'_>) -> String {
        let bindings = self.loop_values(sources, names).map(|(_, name, value)| format!("{name} = {value}")).join(", ");
        if bindings.is_empty() { bindings } else { format!(" with {bindings}") }
    }
}

/// The name in the text of a declaration.
pub fn declared_in(declaration: &str) -> &str {
    declaration
        .split_once(':')
        .and_then(|(_, rest)| rest.split([' ', '=', ':']).find(|word| !word.is_empty()))
        .unwrap_or(declaration)
}

/// What a loop index ranges over, given the text after it: `Day` in `, j in Day)`. The compiler gives only a number.
fn range_of(rest: &str) -> &str {
    let words = rest.split(|character: char| !character.is_alphanumeric() && character != '_');
    words.filter(|word| !word.is_empty()).take(32).skip_while(|&word| word != "in").nth(1).unwrap_or_default()
}
