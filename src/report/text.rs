//! An answer as numbered sentences.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style as Paint};
use itertools::Itertools;

use super::ledger::{Cite, Premise};
use super::phrase::{self, counted, printable};
use super::story::{Entry, Story};
use super::{Style, fold};
use crate::model::ConstraintId;

pub const STRONG: Paint = Paint::new().bold();
pub const FAINT: Paint = Paint::new().dimmed();
pub const CODE: Paint = AnsiColor::Cyan.on_default();

/// A constraint's text is cut to this many characters, unless all is asked for.
const MAX_TEXT: usize = 200;
/// A premise only points back at a result, so it is cut sooner.
const MAX_PREMISE: usize = 60;
/// Lines are broken at this width, where there is a good place.
pub const WIDTH: usize = 100;
/// More givens than this from one line are told once.
const MAX_ALIKE: usize = 3;
/// The most constraints that the opening lists.
const MAX_LISTED: usize = 8;

pub fn write(story: &Story<'_>, style: Style, out: &mut impl Write) -> io::Result<()> {
    let teller = Teller { story, style };
    teller.write_verdict(out)?;
    teller.write_constraints(out)?;
    teller.write_givens(out)?;
    teller.write_steps(out)?;
    teller.write_remarks(out)
}

pub struct Teller<'a> {
    pub story: &'a Story<'a>,
    pub style: Style,
}

impl Teller<'_> {
    pub fn write_verdict(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{}", self.paint(STRONG, &self.story.verdict))?;
        if !self.story.measure.is_empty() {
            writeln!(out, "{}", self.story.measure)?;
        }
        Ok(())
    }

    pub fn write_remarks(&self, out: &mut impl Write) -> io::Result<()> {
        if !self.story.remarks.is_empty() {
            writeln!(out, "\n{}", self.story.remarks.iter().map(|remark| printable(remark)).join("\n"))?;
        }
        Ok(())
    }

    pub fn paint(&self, paint: Paint, text: &str) -> String {
        self.style.paint(paint, text)
    }

    fn shortened(&self, text: String, most: usize) -> String {
        if self.style.all { text } else { phrase::shortened(text, most) }
    }

    /// A text and then where it is from, on the same line if there is room.
    fn sourced(&self, paint: Paint, text: String, origin: Option<String>, indent: usize) -> String {
        let Some(origin) = origin.map(|origin| format!("({origin})")) else { return self.paint(paint, &text) };
        let fits = indent + text.chars().count() + 2 + origin.chars().count() <= WIDTH;
        let gap = if fits { "  ".into() } else { format!("\n{:indent$}", "") };
        format!("{}{gap}{}", self.paint(paint, &text), self.paint(FAINT, &origin))
    }

    fn constraint(&self, id: ConstraintId, indent: usize) -> String {
        let model = self.story.model;
        let text = self.shortened(phrase::constraint_alone(model, id), MAX_TEXT) + model[id].aside();
        self.sourced(CODE, text, phrase::origin(model, id), indent)
    }

    /// `x = 3 [g1] and y ≠ 2 [1, 4]`, broken between premises where it is too wide.
    fn premises(&self, premises: &[Premise], indent: usize) -> String {
        let (mut sentence, mut column) = (String::new(), indent);
        for (at, premise) in premises.iter().enumerate() {
            let text = self.shortened(premise.text.clone(), MAX_PREMISE);
            let cites = format!("[{}]", premise.cites.iter().map(|cite| cite.label()).join(", "));
            let width = text.chars().count() + 1 + cites.len();
            if at > 0 {
                let joint = if at + 1 == premises.len() { " and" } else { "," };
                column += joint.len() + 1;
                sentence += joint;
                if column + width > WIDTH {
                    sentence += &format!("\n{:indent$}", "");
                    column = indent;
                } else {
                    sentence += " ";
                }
            }
            sentence += &format!("{} {}", printable(&text), self.paint(FAINT, &cites));
            column += width;
        }
        sentence
    }

    fn write_constraints(&self, out: &mut impl Write) -> io::Result<()> {
        let (model, constraints) = (self.story.model, self.story.constraints());
        // A few steps are their own summary.
        if self.story.steps.len() <= 3 && constraints.len() <= 3 {
            return Ok(());
        }
        writeln!(out, "\nThe steps use {}:", counted(constraints.len(), "constraint"))?;
        if constraints.len() <= MAX_LISTED {
            for &id in constraints.iter().sorted() {
                writeln!(out, "  {}", self.constraint(id, 4))?;
            }
            return Ok(());
        }
        let kind = |&id: &ConstraintId| (model[id].note(), model.constraint_file(id));
        let kinds = constraints.into_iter().sorted().into_group_map_by(kind);
        let width = kinds.values().map(|members| members.len().to_string().len()).max().unwrap_or(0);
        for (&(note, _), members) in kinds.iter().sorted_by_key(|(_, members)| members[0]).take(MAX_LISTED) {
            let place = phrase::span(model, members, MAX_LISTED);
            let what = note.map_or("without a note".into(), |note| format!("of \"{note}\""));
            let what = format!("{:>width$} {what}", members.len());
            writeln!(out, "  {}", self.sourced(Paint::new(), what, place, 4))?;
        }
        if kinds.len() > MAX_LISTED {
            writeln!(out, "  and {}", counted(kinds.len() - MAX_LISTED, "more kind"))?;
        }
        Ok(())
    }

    pub fn write_givens(&self, out: &mut impl Write) -> io::Result<()> {
        let givens = &self.story.givens;
        if !givens.is_empty() {
            writeln!(out, "\nGiven:")?;
        }
        let width = Cite::Given(givens.len().saturating_sub(1)).label().len();
        let model = self.story.model;
        // A datum is never passed over, so only givens that use none are told together.
        let line = |at: usize| {
            let id =
                *givens[at].constraints.first().filter(|&&id| !self.style.unfold && model[id].aside().is_empty())?;
            Some((model.constraint_file(id), model[id].line()?, model[id].note()))
        };
        let lines = (0..givens.len()).filter_map(|at| Some((line(at)?, at))).into_group_map();
        for (at, given) in givens.iter().enumerate() {
            let alike =
                line(at).map(|line| &lines[&line][..]).filter(|alike| alike.len() > MAX_ALIKE).unwrap_or_default();
            if alike.first().is_some_and(|&first| first != at) {
                continue;
            }
            let origin = given.constraints.first().map_or(Some("assumed".into()), |&id| phrase::origin(model, id));
            let text = self.sourced(STRONG, self.shortened(given.result(), MAX_TEXT), origin, width + 4);
            writeln!(out, "  {:>width$}. {text}", Cite::Given(at).label())?;
            if let [_, others @ ..] = alike {
                let cites = Cite::runs(&others.iter().map(|&other| Cite::Given(other)).collect_vec());
                let words = format!("likewise {} more from that line {cites}", others.len());
                writeln!(out, "  {:width$}  {}", "", self.paint(FAINT, &words))?;
            }
        }
        Ok(())
    }

    fn write_steps(&self, out: &mut impl Write) -> io::Result<()> {
        let steps = &self.story.steps;
        let shapes = steps.iter().enumerate().map(|(at, step)| self.shape(at, step));
        let folds = if self.style.unfold { Vec::new() } else { fold::hidden(&shapes.collect_vec()) };
        let (width, mut next) = (steps.len().to_string().len(), 0);
        for fold in folds.into_iter().chain(std::iter::once(steps.len()..steps.len())) {
            for at in next..fold.start {
                self.write_step(at, width, out)?;
            }
            if !fold.is_empty() {
                let notice =
                    format!("… steps {} to {} go on in the same way (--unfold shows them)", fold.start + 1, fold.end);
                writeln!(out, "\n  {:width$}  {}", "", self.paint(FAINT, &notice))?;
            }
            next = fold.end;
        }
        Ok(())
    }

    /// What steps that go on in the same way have in common: constraints that differ only in their numbers, and how far
    /// back they look. A step that rests on givens alone continues nothing, and is like no other.
    fn shape(&self, at: usize, step: &Entry) -> (String, Vec<usize>) {
        let distance = |cite| if let Cite::Step(earlier) = cite { Some(at - earlier) } else { None };
        let distances = step.needs().into_iter().filter_map(distance).collect_vec();
        let mut texts =
            step.constraints.iter().map(|&id| self.story.model.constraint_text(id).replace(char::is_numeric, ""));
        (if distances.is_empty() { at.to_string() } else { texts.join("") }, distances)
    }

    fn write_step(&self, at: usize, width: usize, out: &mut impl Write) -> io::Result<()> {
        let step = &self.story.steps[at];
        let indent = width + 4;
        writeln!(out, "\n  {:>width$}. {}", at + 1, self.paint(STRONG, &self.shortened(step.result(), MAX_TEXT)))?;
        for (number, &id) in step.constraints.iter().enumerate() {
            let word = if number == 0 { "by " } else { "and " };
            writeln!(out, "{:indent$}{word}{}", "", self.constraint(id, indent + word.len()))?;
        }
        if !step.premises.is_empty() {
            writeln!(out, "{:indent$}since {}", "", self.premises(&step.premises, indent + "since ".len()))?;
        }
        for detail in step.details(self.style.all) {
            let detail = format!("({})", self.shortened(detail.clone(), MAX_TEXT));
            writeln!(out, "{:indent$}{}", "", self.paint(FAINT, &detail))?;
        }
        Ok(())
    }
}
