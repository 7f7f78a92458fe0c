//! The features that have been read, with their attributes, as constraints refer to them.

use hashbrown::HashMap;

use super::fraction::Fraction;
use crate::base::read_error::{Parsed, quote, refuse};
use crate::formats::limits::Budget;
use crate::model::VarId;

/// What an attribute holds, in so far as a constraint can use it.
#[derive(Clone)]
pub enum Attribute {
    Number(Fraction),
    Truth(bool),
    /// Text, a list, or attributes of its own.
    Other,
}

pub struct Entry {
    pub selected: VarId,
    /// Of an integer feature.
    pub value: Option<VarId>,
    /// Its place in the catalogue.
    pub parent: Option<usize>,
    pub attributes: Vec<(String, Attribute)>,
}

impl Entry {
    pub fn attribute(&self, key: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|(own, _)| own == key).map(|(_, attribute)| attribute)
    }
}

/// The entries are in the order of the text, so the features under one follow it without a break.
#[derive(Default)]
pub struct Catalogue {
    pub entries: Vec<Entry>,
    pub by_name: HashMap<String, usize>,
    pub budget: Budget,
}

impl Catalogue {
    /// The total of an attribute over the selected features at and under `top`, and how many of those have it.
    pub fn total(&self, top: usize, key: &str) -> Parsed<(Fraction, Fraction)> {
        let is_under = |entry: &&Entry| entry.parent.is_some_and(|parent| parent >= top);
        let subtree = self.entries[top + 1..].iter().take_while(is_under);
        let mut terms = Vec::new();
        for entry in [&self.entries[top]].into_iter().chain(subtree) {
            self.budget.spend(1)?;
            match entry.attribute(key) {
                Some(Attribute::Number(number)) => terms.push((number.clone(), Fraction::whole(entry.selected))),
                Some(_) => refuse!("the attribute {} is not a number in every feature that has it", quote(key)),
                None => {}
            }
        }
        if terms.is_empty() {
            refuse!("no feature here has the attribute {}", quote(key));
        }
        // With the finest scale from the start, no partial sum has to be scaled again.
        let mut zero = Fraction::whole(0);
        for (number, _) in &terms {
            zero = zero.plus(number.clone().times(Fraction::whole(0))?)?;
        }
        let (mut sum, mut count) = (zero.clone(), Fraction::whole(0));
        for (number, selected) in terms {
            sum = sum.plus(zero.clone().plus(number)?.times(selected.clone())?)?;
            count = count.plus(selected)?;
        }
        Ok((sum, count))
    }
}
