//! The findings as a graph, with an arrow from each to those that follow from it.

use std::io::{self, Write};

use super::Review;
use crate::report::Style;
use crate::report::dot::{FONTS, MAX_LINE, label};

impl Review<'_> {
    pub fn write_dot(&self, style: Style, out: &mut impl Write) -> io::Result<()> {
        let max_line = if style.all { usize::MAX } else { MAX_LINE };
        let title = label([self.verdict()].into_iter().chain(self.remarks()), usize::MAX);
        writeln!(out, "digraph audit {{\n  {FONTS}\n  label={title}; labelloc=t; rankdir=LR;\n  node [shape=box];")?;
        for (at, finding) in self.audit.findings.iter().enumerate() {
            writeln!(out, "  f{at} [label={}];", label([self.heading(at)], max_line))?;
            if let Some(cause) = finding.follows_from {
                writeln!(out, "  f{cause} -> f{at};")?;
            }
        }
        writeln!(out, "}}")
    }
}
