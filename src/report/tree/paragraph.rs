//! Text that is broken into lines between its phrases.

use std::io::{self, Write};

use anstyle::Style as Paint;

use crate::report::phrase::printable;
use crate::report::text::{Teller, WIDTH};

/// However deep the indentation, a line has room for this many characters.
const MIN_ROOM: usize = 60;
/// A longer quotation may be broken.
const MAX_QUOTED: usize = 70;

/// Phrases, each of which stays on one line.
#[derive(Clone, Default)]
pub struct Paragraph {
    phrases: Vec<Vec<(Paint, String)>>,
}

impl Paragraph {
    /// Begins a phrase.
    pub fn add(&mut self, paint: Paint, text: impl Into<String>) -> &mut Self {
        self.phrases.push(vec![(paint, text.into())]);
        self
    }

    /// Continues the last phrase, with no space.
    pub fn attach(&mut self, paint: Paint, text: impl Into<String>) -> &mut Self {
        if let Some(last) = self.phrases.last_mut() {
            last.push((paint, text.into()));
        }
        self
    }

    /// Adds prose, which may be broken at any space that is not within a short quotation.
    pub fn add_words(&mut self, text: &str) -> &mut Self {
        let mut rest = text;
        while !rest.is_empty() {
            let quoted = rest.strip_prefix('"').and_then(|inner| inner.find('"')).filter(|&length| length < MAX_QUOTED);
            let unbroken = quoted.map_or(0, |length| length + 2);
            let end = rest[unbroken..].find(' ').map_or(rest.len(), |space| unbroken + space);
            self.add(Paint::new(), &rest[..end]);
            rest = rest[end..].trim_start_matches(' ');
        }
        self
    }

    pub fn fits(&self, indent: usize) -> bool {
        self.phrases.iter().map(|phrase| width(phrase) + 1).sum::<usize>() <= room(indent) + 1
    }

    /// Writes the margin and then the phrases. Further lines hang a little deeper than the first phrase.
    pub fn write(&self, teller: &Teller<'_>, margin: &str, out: &mut impl Write) -> io::Result<()> {
        let indent = margin.chars().count();
        let mut used = 0;
        write!(out, "{margin}")?;
        for (at, phrase) in self.phrases.iter().enumerate() {
            if at > 0 && used + 1 + width(phrase) > room(indent) {
                write!(out, "\n{}  ", " ".repeat(indent))?;
                used = 2;
            } else if at > 0 {
                write!(out, " ")?;
                used += 1;
            }
            for (paint, text) in phrase {
                write!(out, "{}", teller.paint(*paint, text))?;
            }
            used += width(phrase);
        }
        writeln!(out)
    }
}

fn room(indent: usize) -> usize {
    WIDTH.saturating_sub(indent).max(MIN_ROOM)
}

fn width(phrase: &[(Paint, String)]) -> usize {
    phrase.iter().map(|(_, text)| printable(text).chars().count()).sum()
}
