//! Limits that stop a small file from taking all of a machine's memory or time. `docs/limits.md` lists them.

use std::cell::Cell;

use crate::base::read_error::{Parsed, refuse};

/// The most variables, or array cells, in a model.
pub(super) const MAX_VARIABLES: usize = 10_000_000;
/// The most clauses, or XML elements, in a file.
pub(super) const MAX_ITEMS: usize = 20_000_000;
/// The deepest nesting of XML elements.
pub(super) const MAX_XML_DEPTH: usize = 100;
/// The most attributes of an XML element, or dimensions of an array.
pub(super) const MAX_FACETS: usize = 32;
/// The most bytes in an identifier, which is copied for each cell of an array and each member of a group.
pub(super) const MAX_IDENTIFIER: usize = 256;
/// The most terms that a file may expand to.
const MAX_TERMS: usize = 40_000_000;

/// How much a file has expanded so far. Whatever makes more than it reads pays first.
#[derive(Default)]
pub(super) struct Budget {
    terms: Cell<usize>,
}

impl Budget {
    pub fn spend(&self, terms: usize) -> Parsed<()> {
        self.terms.set(self.terms.get().saturating_add(terms));
        if self.terms.get() > MAX_TERMS {
            refuse!("the model expands to more than {MAX_TERMS} terms");
        }
        Ok(())
    }

    /// Pays for going through text, as a template's is once for each member.
    pub fn scan<'a>(&self, text: &'a str) -> Parsed<&'a str> {
        self.spend(1 + text.len() / 32).map(|()| text)
    }
}
