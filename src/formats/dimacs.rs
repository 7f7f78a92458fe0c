//! DIMACS CNF: a header `p cnf VARIABLES CLAUSES`, then clauses of signed variable numbers, each ended by 0.

use std::num::IntErrorKind;

use compact_str::ToCompactString;

use super::limits::{MAX_ITEMS, MAX_VARIABLES};
use crate::base::read_error::{Parsed, on_line, quote, refuse};
use crate::model::{Constraint, Model, Sort, ValueSet, VarId, Variable};

/// Whether the first line that is not a comment looks like a header.
pub(super) fn recognises(text: &str) -> bool {
    lines(text).next().is_some_and(|(_, line)| line.split_whitespace().next() == Some("p"))
}

pub(super) fn read(text: &str) -> Parsed<Model> {
    let mut lines = lines(text);
    let Some((header_line, header)) = lines.next() else { refuse!("the header 'p cnf' is missing") };
    let (variables, clauses) = on_line(header_line, || counts(header))?;
    let mut formula = Formula::default();
    formula.declare_up_to(variables, header_line)?;
    for (number, line) in lines.by_ref().take_while(|&(_, line)| line != "%") {
        on_line(number, || formula.read_line(number, line))?;
    }
    // SATLIB's files close with `%` and a 0 that is not an empty clause.
    if let Some((number, line)) = lines.find(|&(_, line)| line != "0") {
        refuse!(number => "{} follows the closing '%'", quote(line));
    }

    let mut warnings = Vec::new();
    if let Some(line) = formula.start {
        warnings.push(format!("the clause on line {line} is not ended by 0; the file may have been cut short"));
        formula.end_clause()?;
    }
    let mut model = formula.model;
    for (number, label) in text.lines().filter_map(label) {
        if (1..=model.variables().len()).contains(&(number as usize)) {
            model.label(VarId(number - 1), label);
        }
    }
    let found = [("variables", variables, model.variables().len()), ("clauses", clauses, model.constraints().len())];
    for (what, declared, read) in found {
        if declared != read {
            warnings.push(format!("the header gives the number of {what} as {declared}, but the file has {read}"));
        }
    }
    model.origin_mut().warnings = warnings;
    Ok(model)
}

/// The number and the name in a comment such as `c 12 NAME`. A name of several words is in quotes, unlike prose.
fn label(line: &str) -> Option<(u32, &str)> {
    let comment = line.trim().strip_prefix('c')?.strip_prefix([' ', '\t'])?;
    let (number, name) = comment.trim_start().split_once([' ', '\t'])?;
    let name = name.trim_start();
    let name = match name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(quoted) if !quoted.is_empty() => quoted,
        _ if name.contains(char::is_whitespace) => return None,
        _ => name,
    };
    Some((number.parse().ok()?, name))
}

/// The lines that are neither blank nor comments, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (u32, &str)> {
    (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with('c'))
}

fn counts(header: &str) -> Parsed<(usize, usize)> {
    let words: Vec<&str> = header.split_whitespace().take(5).collect();
    match words[..] {
        ["p", "cnf", variables, clauses] => {
            if let (Ok(variables), Ok(clauses)) = (variables.parse(), clauses.parse()) {
                return Ok((variables, clauses));
            }
        }
        ["p", kind, ..] if kind != "cnf" => refuse!("the DIMACS format {} is not supported, only 'cnf'", quote(kind)),
        _ => {}
    }
    refuse!("expected 'p cnf VARIABLES CLAUSES', found {}", quote(header))
}

#[derive(Default)]
struct Formula {
    model: Model,
    /// The clause being read, and the line on which it starts.
    literals: Vec<(VarId, bool)>,
    start: Option<u32>,
}

impl Formula {
    fn declare_up_to(&mut self, count: usize, line: u32) -> Parsed<()> {
        if count > MAX_VARIABLES {
            refuse!(line => "the formula has more than {MAX_VARIABLES} variables");
        }
        for number in self.model.variables().len() + 1..=count {
            let variable = Variable::new(number.to_compact_string(), ValueSet::range(0, 1));
            self.model.declare(Variable { sort: Sort::Boolean, line: Some(line), ..variable })?;
        }
        Ok(())
    }

    fn read_line(&mut self, number: u32, line: &str) -> Parsed<()> {
        for word in line.split_ascii_whitespace().take_while(|&word| word != "c") {
            self.start.get_or_insert(number);
            match word.parse::<i32>() {
                Ok(0) if !word.starts_with('-') => self.end_clause()?,
                Ok(literal) if literal != 0 => {
                    self.declare_up_to(literal.unsigned_abs() as usize, number)?;
                    self.literals.push((VarId(literal.unsigned_abs() - 1), literal > 0));
                }
                Err(error) if matches!(error.kind(), IntErrorKind::PosOverflow | IntErrorKind::NegOverflow) => {
                    refuse!("the literal {} is too large", quote(word))
                }
                _ if word == "p" => refuse!("the file has a second header"),
                _ => refuse!("expected a literal or 0, found {}", quote(word)),
            }
        }
        Ok(())
    }

    fn end_clause(&mut self) -> Parsed<()> {
        if self.model.constraints().len() == MAX_ITEMS {
            refuse!("the formula has more than {MAX_ITEMS} clauses");
        }
        self.model.post(Constraint { line: self.start.take(), ..Constraint::clause(self.literals.drain(..)) })?;
        Ok(())
    }
}
