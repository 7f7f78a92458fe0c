//! What the header says, and what opens each clause in GCNF and WCNF.

use crate::base::read_error::{Parsed, quote, refuse};
use crate::model::Weight;

/// The most groups of a GCNF file, each of which is a constraint even if it has no clause.
const MAX_GROUPS: usize = 2_000_000;

#[derive(Clone, Copy)]
pub(super) enum Dialect {
    Plain,
    /// Each clause opens with its group, such as `{2}`. Group 0 is hard.
    Grouped {
        groups: usize,
    },
    /// Each clause opens with its weight, or with `h`. A weight of at least `top` is hard too.
    Weighted {
        top: Option<u128>,
    },
}

/// What opens a clause.
#[derive(Clone, Copy)]
pub(super) enum Opening {
    Group(usize),
    Weight(Weight),
}

pub(super) struct Header {
    pub dialect: Dialect,
    pub variables: usize,
    pub clauses: usize,
}

impl Header {
    pub fn read(line: &str) -> Parsed<Self> {
        let words: Vec<&str> = line.split_whitespace().take(6).collect();
        let (form, dialect) = match words[..] {
            ["p", "cnf", _, _] => ("", Some(Dialect::Plain)),
            ["p", "gcnf", ..] => {
                let groups = words.get(4).and_then(|word| word.parse().ok()).filter(|_| words.len() == 5);
                if groups > Some(MAX_GROUPS) {
                    refuse!("the formula has more than {MAX_GROUPS} groups");
                }
                (" GROUPS", groups.map(|groups| Dialect::Grouped { groups }))
            }
            ["p", "wcnf", _, _] => (" [TOP]", Some(Dialect::Weighted { top: None })),
            ["p", "wcnf", _, _, top] => (" [TOP]", top.parse().ok().map(|top| Dialect::Weighted { top: Some(top) })),
            ["p", "wcnf", ..] => (" [TOP]", None),
            ["p", kind, ..] if kind != "cnf" => {
                refuse!("the DIMACS format {} is not supported, only 'cnf', 'gcnf' and 'wcnf'", quote(kind))
            }
            _ => ("", None),
        };
        let count = |at: usize| words.get(at)?.parse().ok();
        let (Some(dialect), Some(variables), Some(clauses)) = (dialect, count(2), count(3)) else {
            refuse!("expected 'p {} VARIABLES CLAUSES{form}', found {}", words.get(1).unwrap_or(&"cnf"), quote(line));
        };
        Ok(Self { dialect, variables, clauses })
    }
}

impl Dialect {
    /// Reads the first word of a clause; `None` if that is a literal.
    pub fn opening(self, word: &str) -> Parsed<Option<Opening>> {
        Ok(Some(match self {
            Self::Plain => return Ok(None),
            Self::Grouped { groups } => {
                match word.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')?.parse().ok()) {
                    Some(0) => Opening::Weight(Weight::Hard),
                    Some(group) if group <= groups => Opening::Group(group),
                    Some(group) => {
                        refuse!("there is no group {group}: the header gives the number of groups as {groups}")
                    }
                    None => refuse!("expected a group such as {{1}}, found {}", quote(word)),
                }
            }
            Self::Weighted { .. } if word == "h" => Opening::Weight(Weight::Hard),
            Self::Weighted { top } => Opening::Weight(weight(word, top)?),
        }))
    }
}

fn weight(word: &str, top: Option<u128>) -> Parsed<Weight> {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if word.strip_prefix('-').is_some_and(is_number) {
        refuse!("the weight {} is negative", quote(word));
    } else if !is_number(word) {
        refuse!("expected a whole number as the weight, or h, found {}", quote(word));
    }
    match word.parse::<u128>() {
        Ok(weight) if top.is_some_and(|top| weight >= top) => Ok(Weight::Hard),
        Ok(weight) if weight <= i64::MAX as u128 => Ok(Weight::Soft(weight as u64)),
        _ => refuse!("the weight {} is too large: the most is {}", quote(word), i64::MAX),
    }
}
