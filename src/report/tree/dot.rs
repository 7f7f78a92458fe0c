//! A reasoning as a graph, with a cluster for each branch.

use std::io::{self, Write};
use std::ops::Range;

use super::{Role, Tree};
use crate::report::Style;
use crate::report::dot::{ASSUMED, LAST, describe, write_edges, write_node, write_opening};
use crate::report::ledger::Cite;

impl Tree<'_> {
    pub fn write_dot(&self, style: Style, out: &mut impl Write) -> io::Result<()> {
        write_opening(&self.story, style, out)?;
        self.write_nodes(0..self.nodes.len(), style, out)?;
        // An edge within a cluster would pull both of its ends into it.
        for at in 0..self.nodes.len() {
            write_edges(&self.needs(at), Cite::Step(at), out)?;
        }
        writeln!(out, "}}")
    }

    fn write_nodes(&self, entries: Range<usize>, style: Style, out: &mut impl Write) -> io::Result<()> {
        let mut at = entries.start;
        while at < entries.end {
            let node = &self.nodes[at];
            if matches!(node.role, Role::Suppose | Role::Case) {
                writeln!(out, "  subgraph cluster_{} {{\n  label=\"\"; style=rounded; color=gray50;", at + 1)?;
                write_node(Cite::Step(at), node.heading.clone(), None, ASSUMED, style, out)?;
                self.write_nodes(node.inner.clone(), style, out)?;
                writeln!(out, "  }}")?;
                at = node.inner.end;
                continue;
            }
            let reasons: Vec<String> = match &node.sum {
                Some(sum) => sum.brief(),
                None => {
                    self.story.steps[at].constraints.iter().flat_map(|&id| describe(self.story.model, id)).collect()
                }
            };
            let look = if at + 1 == self.nodes.len() { LAST } else { "" };
            write_node(Cite::Step(at), node.heading.clone(), reasons, look, style, out)?;
            at += 1;
        }
        Ok(())
    }
}
