//! Conflicts and repairs as a graph, each joined to its members.

use std::io::{self, Write};

use indexmap::IndexSet;

use super::{Account, Renamings, members};
use crate::answer::{Family, Source};
use crate::report::dot::{ASSUMED, FONTS, MAX_LINE, label};
use crate::report::{Style, phrase};

impl Account<'_> {
    pub fn write_dot(&self, style: Style, out: &mut impl Write) -> io::Result<()> {
        let (diagnosis, model) = (self.diagnosis, &self.diagnosis.model);
        let max_line = if style.all { usize::MAX } else { MAX_LINE };
        let title = label([self.verdict()].into_iter().chain(self.summary()), usize::MAX);
        writeln!(out, "digraph diagnosis {{\n  {FONTS}\n  label={title}; labelloc=t; rankdir=LR;")?;
        writeln!(out, "  node [shape=box]; edge [dir=none];")?;
        let mut renamings = Renamings::default();
        let mut conflicts = Vec::from_iter(0..diagnosis.conflicts.len());
        conflicts.retain(|&at| style.unfold || renamings.is_new(diagnosis, at));
        let mut drawn = IndexSet::new();
        for at in conflicts {
            let subset = &diagnosis.conflicts[at].subset;
            let copies = renamings.copies.get(&at).map(|copies| format!("and {} renamed", copies.len()));
            let lines = [self.title(Family::Conflicts, at, subset)].into_iter().chain(copies);
            writeln!(out, "  conflict{} [label={}, shape=octagon];", at + 1, label(lines, max_line))?;
            for member in subset.members() {
                writeln!(out, "  conflict{} -> m{};", at + 1, drawn.insert_full(member).0)?;
            }
        }
        for (at, repair) in diagnosis.repairs.iter().enumerate() {
            let title = label([self.title(Family::Repairs, at, &repair.subset)], max_line);
            writeln!(out, "  repair{} [label={title}, shape=ellipse];", at + 1)?;
            for member in repair.subset.members() {
                writeln!(out, "  m{} -> repair{} [style=dashed];", drawn.insert_full(member).0, at + 1)?;
            }
        }
        for (at, &member) in drawn.iter().enumerate() {
            let (place, look) = match member {
                Source::Constraint(id) => (phrase::constraint_place(model, id), ""),
                Source::Assumption(_) => (Some("assumed".into()), ASSUMED),
            };
            let lines = [members::name(model, member)].into_iter().chain(place);
            writeln!(out, "  m{at} [label={}{look}];", label(lines, max_line))?;
        }
        writeln!(out, "}}")
    }
}
