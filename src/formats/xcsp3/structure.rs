//! Blocks, groups and slides, unrolled into single constraints that keep their ids, notes and lines.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::constraints::{self, Reading};
use super::operators::Term;
use super::scope::{Arguments, Scope};
use super::syntax::Parser;
use super::tables::Shared;
use super::variables::Names;
use crate::base::read_error::{Parsed, on_line, refuse};
use crate::formats::limits::Budget;
use crate::formats::xml::Element;
use crate::model::{Block, Classes, Constraint, Model, size_of_terms};

pub(super) fn post(model: &mut Model, constraints: &Element, names: &Names, budget: &Budget) -> Parsed<()> {
    Unroller { model, names, budget }.children(constraints, &Enclosure::default())
}

/// What constraints inherit from the elements around them.
#[derive(Clone, Default)]
struct Enclosure<'a> {
    /// The nearest id, and how many members have been named after it.
    family: Option<(&'a str, Rc<Cell<usize>>)>,
    note: Option<Arc<str>>,
    block: Option<Arc<Block>>,
    classes: Classes,
}

impl<'a> Enclosure<'a> {
    fn inside(&self, element: &'a Element) -> Self {
        let family = element.attribute("id").map(|id| (id, Rc::default())).or_else(|| self.family.clone());
        let own_note = element.attribute("note").map(Arc::from);
        let mut block = self.block.clone();
        if element.name == "block" && block.is_none() {
            let id = element.attribute("id").map(str::to_owned);
            block = Some(Arc::new(Block { id, note: own_note.clone(), line: Some(element.line) }));
        }
        let classes = element.attribute("class").map_or_else(|| self.classes.clone(), |own| self.classes.with(own));
        Self { family, note: own_note.or_else(|| self.note.clone()), block, classes }
    }

    fn next_id(&self) -> Option<String> {
        self.family.as_ref().map(|(id, members)| format!("{id}[{}]", members.replace(members.get() + 1)))
    }
}

/// A constraint with parameters.
struct Template<'a> {
    element: &'a Element<'a>,
    enclosure: Enclosure<'a>,
    /// One more than the highest `%i`.
    numbered: usize,
    /// It has `%...`.
    takes_rest: bool,
    is_checked: bool,
    shared: Shared,
}

impl<'a> Template<'a> {
    /// The one child of a group or slide that is not named `other`.
    fn find(parent: &'a Element, other: &str, enclosure: &Enclosure<'a>) -> Parsed<Self> {
        let Ok(element) = parent.children().filter(|child| child.name != other).exactly_one() else {
            refuse!("{parent} needs exactly one constraint as its template")
        };
        let (mut numbered, mut takes_rest) = (0, false);
        element.walk(&mut |_, text| {
            for after in text.split('%').skip(1) {
                let digits = after.bytes().take_while(u8::is_ascii_digit).count();
                numbered = after[..digits].parse().map_or(numbered, |at: usize| at.saturating_add(1).max(numbered));
                takes_rest |= after.starts_with("...");
            }
        });
        let enclosure = enclosure.inside(parent).inside(element);
        Ok(Self { element, enclosure, numbered, takes_rest, is_checked: false, shared: Shared::default() })
    }
}

/// One list of a slide.
struct Track {
    terms: Vec<Term>,
    /// How many terms a window takes, and how far the next one starts after it.
    collect: usize,
    offset: usize,
}

impl Track {
    fn windows(&self, circular: bool) -> usize {
        let starts = if circular { self.terms.len() } else { (self.terms.len() + 1).saturating_sub(self.collect) };
        starts.div_ceil(self.offset)
    }

    fn window(&self, at: usize) -> impl Iterator<Item = &Term> {
        (0..self.collect).map(move |step| &self.terms[(at * self.offset + step) % self.terms.len()])
    }
}

struct Unroller<'a> {
    model: &'a mut Model,
    names: &'a Names,
    budget: &'a Budget,
}

impl Unroller<'_> {
    fn scope<'s>(&'s self, arguments: Option<Arguments<'s>>) -> Scope<'s> {
        Scope { model: self.model, names: self.names, budget: self.budget, arguments }
    }

    fn children<'e>(&mut self, parent: &'e Element, enclosure: &Enclosure<'e>) -> Parsed<()> {
        for element in parent.children() {
            on_line(element.line, || match &*element.name {
                "block" => self.children(element, &enclosure.inside(element)),
                "group" => self.group(element, enclosure),
                "slide" => self.slide(element, enclosure),
                _ => {
                    let reading = constraints::read(element, self.scope(None), &mut Shared::default())?;
                    self.post(reading, element.attribute("id"), element.line, &enclosure.inside(element), None)
                }
            })?;
        }
        Ok(())
    }

    fn group<'e>(&mut self, group: &'e Element, enclosure: &Enclosure<'e>) -> Parsed<()> {
        let mut template = Template::find(group, "args", enclosure)?;
        group.required("args")?;
        for args in group.children_named("args") {
            on_line(args.line, || {
                let arguments = Parser::parse(self.scope(None), args.text(), Parser::arguments)?;
                self.instantiate(&mut template, &arguments, args.line)
            })?;
        }
        Ok(())
    }

    fn slide<'e>(&mut self, slide: &'e Element, enclosure: &Enclosure<'e>) -> Parsed<()> {
        let mut template = Template::find(slide, "list", enclosure)?;
        slide.required("list")?;
        // A single list supplies all the parameters.
        let collect = if slide.children_named("list").count() == 1 { template.numbered.max(1) } else { 1 };
        let track = |list: &Element| on_line(list.line, || self.track(list, collect));
        let tracks: Vec<Track> = slide.children_named("list").map(track).try_collect()?;
        let circular = slide.flag("circular", false)?;
        // A last window that some list cannot fill makes no constraint.
        let windows = tracks.iter().map(|track| track.windows(circular)).min().unwrap_or(0);
        if windows == 0 {
            template.element.ignore();
        }
        for track in &tracks {
            self.budget.spend(track.collect.saturating_mul(windows))?;
        }
        for at in 0..windows {
            let window = || tracks.iter().flat_map(|track| track.window(at));
            self.budget.spend(size_of_terms(window().map(|term| &term.expr)))?;
            self.instantiate(&mut template, &window().cloned().collect_vec(), slide.line)?;
        }
        Ok(())
    }

    fn track(&self, list: &Element, collect: usize) -> Parsed<Track> {
        let positive = |name: &str, default: usize| match list.integer(name)?.map(usize::try_from) {
            None => Ok(default),
            Some(Ok(value @ 1..)) => Ok(value),
            Some(_) => refuse!("{name} must be positive"),
        };
        let terms = Parser::parse(self.scope(None), list.text(), Parser::list)?;
        Ok(Track { terms, collect: positive("collect", collect)?, offset: positive("offset", 1)? })
    }

    fn instantiate(&mut self, template: &mut Template, arguments: &[Term], line: u32) -> Parsed<()> {
        let split = arguments.split_at_checked(template.numbered);
        let Some((numbered, rest)) = split.filter(|(_, rest)| template.takes_rest || rest.is_empty()) else {
            let least = if template.takes_rest { "at least " } else { "" };
            refuse!("the template takes {least}{} arguments, not {}", template.numbered, arguments.len())
        };
        let scope = self.scope(Some(Arguments { numbered, rest }));
        let reading = constraints::read(template.element, scope, &mut template.shared)?;
        // Checked now as well as at the end, so that unknown parts are not passed over once for each member.
        if !std::mem::replace(&mut template.is_checked, true) {
            template.element.refuse_unread()?;
        }
        self.post(reading, None, line, &template.enclosure, Some(arguments))
    }

    fn post(
        &mut self,
        reading: Reading,
        own_id: Option<&str>,
        line: u32,
        enclosure: &Enclosure,
        arguments: Option<&[Term]>,
    ) -> Parsed<()> {
        let may_fill = enclosure.note.as_ref().is_some_and(|note| note.contains('{'));
        let mut post = |mut constraint: Constraint, id: Option<String>| {
            // A constraint takes about as much memory as four terms.
            self.budget.spend(4 + constraint.relation.term_count())?;
            constraint.line = Some(line);
            if id.is_some() || enclosure.note.is_some() || enclosure.block.is_some() || !enclosure.classes.is_empty() {
                let wording = constraint.wording_mut();
                wording.id = id;
                wording.note = enclosure.note.clone();
                wording.block = enclosure.block.clone();
                wording.classes = enclosure.classes.clone();
            }
            if may_fill && let Some(arguments) = arguments {
                constraint = constraint.with_note_arguments(arguments.iter().map(|term| term.expr.clone()));
            }
            let posted = self.model.post(constraint)?;
            if may_fill {
                self.budget.scan(self.model[posted].note().unwrap_or_default())?;
            }
            Ok(())
        };
        match reading {
            Reading::One(constraint) => post(constraint, own_id.map(str::to_owned).or_else(|| enclosure.next_id())),
            Reading::Members(members) => {
                for member in members {
                    post(member, enclosure.next_id())?;
                }
                Ok(())
            }
        }
    }
}
