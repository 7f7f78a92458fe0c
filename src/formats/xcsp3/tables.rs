//! The bulk of most files: the tuples of tables and the transitions of automata.

use std::sync::Arc;

use hashbrown::HashMap;

use super::operators::Term;
use super::scope::Scope;
use super::syntax::{Cursor, integer};
use crate::base::read_error::{Parsed, on_line, quote, refuse};
use crate::formats::xml::Element;
use crate::model::{Automaton, Constraint, Relation, Rows, ValueSet};

/// What the members of a group or slide read once and then share.
#[derive(Default)]
pub(super) struct Shared {
    /// By which columns are symbolic, since that decides how they are read.
    rows: HashMap<Vec<bool>, Arc<Rows>>,
    automaton: Option<Arc<Automaton>>,
}

impl Shared {
    /// The constraint that the terms match one of the tuples (`supports`) or none.
    pub fn table(
        &mut self,
        scope: Scope,
        mut terms: Vec<Term>,
        tuples: &Element,
        supports: bool,
    ) -> Parsed<Constraint> {
        let symbolic: Vec<bool> = terms.iter().map(|term| term.symbolic).collect();
        if let [symbolic] = symbolic[..] {
            let listed = on_line(tuples.line, || unary(scope, tuples.text(), symbolic))?;
            let allowed = if supports { listed } else { listed.complement() };
            return Ok(Constraint::holds(terms.remove(0).expr.within(allowed)));
        } else if terms.is_empty() {
            refuse!("a table needs at least one variable");
        }
        let rows = match self.rows.get(&symbolic) {
            Some(rows) => rows.clone(),
            None => {
                let rows = Arc::new(on_line(tuples.line, || rows(scope, tuples.text(), &symbolic))?);
                if !self.rows.is_empty() {
                    scope.budget.spend(rows.cells.len())?;
                }
                self.rows.insert(symbolic, rows.clone());
                rows
            }
        };
        let terms = terms.into_iter().map(|term| term.expr).collect();
        Ok(Constraint::new(Relation::Table { terms, rows, supports }))
    }

    /// The automaton of a `<regular>` or `<mdd>`.
    pub fn automaton(&mut self, constraint: &Element) -> Parsed<Arc<Automaton>> {
        if let Some(automaton) = &self.automaton {
            return Ok(automaton.clone());
        }
        let listed = constraint.required("transitions")?;
        let transitions = on_line(listed.line, || transitions(listed.text()))?;
        let automaton = if constraint.name == "mdd" {
            Automaton::from_diagram(&transitions)?
        } else {
            let [start] = states(constraint.required("start")?)?[..] else { refuse!("<start> needs one state") };
            Automaton::from_named(transitions, start, states(constraint.required("final")?)?)?
        };
        Ok(self.automaton.insert(Arc::new(automaton)).clone())
    }
}

/// The values of a table on one variable, which are written like a domain or as tuples.
fn unary(scope: Scope, text: &str, symbolic: bool) -> Parsed<ValueSet> {
    if !text.trim_start().starts_with('(') {
        return scope.names.values(scope.budget.scan(text)?, symbolic);
    }
    let cells = rows(scope, text, &[symbolic])?.cells;
    Ok(if cells.contains(&Rows::ANY) { ValueSet::all() } else { cells.into_iter().collect() })
}

fn rows(scope: Scope, text: &str, symbolic: &[bool]) -> Parsed<Rows> {
    let mut cursor = Cursor(scope.budget.scan(text)?);
    let (arity, mut cells) = (symbolic.len(), Vec::new());
    while !cursor.is_done() {
        let row = cells.len() / arity + 1;
        cursor.expect('(')?;
        for (column, &symbolic) in (1..).zip(symbolic) {
            cells.push(cell(scope, &mut cursor, symbolic)?);
            let (next, other) = if column < arity { (',', ')') } else { (')', ',') };
            if !cursor.eat(next) {
                if cursor.eat(other) {
                    refuse!("tuple {row} does not have {arity} values, one for each variable");
                }
                return Err(cursor.unexpected(&format!("'{next}' in tuple {row}")));
            }
        }
    }
    cells.shrink_to_fit();
    Ok(Rows { arity, cells })
}

fn cell(scope: Scope, cursor: &mut Cursor, symbolic: bool) -> Parsed<i64> {
    if !symbolic && let Some(value) = short_number(cursor) {
        return Ok(value);
    }
    if cursor.eat('{') {
        refuse!("a set inside a tuple is not supported");
    }
    match cursor.word()? {
        "*" => Ok(Rows::ANY),
        word if word.contains("..") => refuse!("the range {} inside a tuple is not supported", quote(word)),
        word if !symbolic => integer(word),
        word => match scope.names.symbol(word) {
            Some(value) => Ok(value),
            None => refuse!("{} is not a symbol of any domain", quote(word)),
        },
    }
}

/// The fast path for nearly every cell: too few digits to overflow, directly before a comma or bracket.
fn short_number(cursor: &mut Cursor) -> Option<i64> {
    let sign = usize::from(cursor.0.starts_with('-'));
    let mut value = 0;
    for (at, byte) in cursor.0.bytes().enumerate().skip(sign).take(18) {
        match byte {
            b'0'..=b'9' => value = 10 * value + i64::from(byte - b'0'),
            b',' | b')' if at > sign => {
                cursor.0 = &cursor.0[at..];
                return Some(if sign == 1 { -value } else { value });
            }
            _ => break,
        }
    }
    None
}

fn transitions(text: &str) -> Parsed<Vec<(&str, i64, &str)>> {
    let (mut cursor, mut transitions) = (Cursor(text), Vec::new());
    while !cursor.is_done() {
        let mut after = |mark: char| cursor.expect(mark).and_then(|()| cursor.word());
        transitions.push((state(after('(')?)?, integer(after(',')?)?, state(after(',')?)?));
        cursor.expect(')')?;
    }
    Ok(transitions)
}

fn states<'a>(element: &'a Element) -> Parsed<Vec<&'a str>> {
    on_line(element.line, || element.text().split_whitespace().map(state).collect())
}

/// Refuses what would otherwise pass for the name of a new state, such as a parameter or `a,b`.
fn state(word: &str) -> Parsed<&str> {
    if word.contains(['%', ',', '(', ')', '{', '}']) {
        refuse!("{} is not the name of a state", quote(word));
    }
    Ok(word)
}
