//! From a call to a constraint. The forms `_reif` and `_imp` of every predicate are derived here from its plain form.

use super::arguments::{Arguments, Context};
use super::lexer::unescape;
use super::program::Call;
use super::{builtins, globals};
use crate::base::read_error::{Parsed, refuse};
use crate::formats::reify::as_test;
use crate::model::{Constraint, Expr, Op, Relation, VarId};

/// The prefixes under which libraries pass on a global constraint with MiniZinc's own arguments.
const PREFIXES: [&str; 3] = ["fzn_", "wipeout_", "pumpkin_"];

impl Call<'_> {
    pub fn constraint(&self, context: Context<'_>) -> Parsed<Constraint> {
        let arguments = Arguments { predicate: self.predicate, values: &self.arguments, context };
        let name = PREFIXES.iter().find_map(|prefix| self.predicate.strip_prefix(prefix)).unwrap_or(self.predicate);
        let mut constraint = match name.rsplit_once('_') {
            Some((name, "reif")) => reified(name, Op::Iff, arguments)?,
            Some((name, "imp")) => reified(name, Op::Imp, arguments)?,
            _ => plain(name, arguments, self.arguments.len())?,
        };
        context.budget.spend(constraint.relation.term_count())?;
        if let Some(literals) = as_clause(&constraint) {
            constraint = Constraint::clause(literals);
        }
        Ok(self.with_its_name(constraint))
    }

    /// Notes on a constraint the name that the modeller gave to this call, if any. The compiler has filled it in.
    pub fn with_its_name(&self, constraint: Constraint) -> Constraint {
        match self.annotations.name {
            Some(name) => constraint.with_finished_note(unescape(name).into()),
            None => constraint,
        }
    }
}

/// `written` is the number of arguments in the file.
fn plain(name: &str, arguments: Arguments<'_>, written: usize) -> Parsed<Constraint> {
    if let Some(test) = builtins::test(name, arguments)? {
        return Ok(Constraint::holds(test));
    }
    let predicate = arguments.predicate;
    match globals::constraint(name, arguments)? {
        Some(global) => Ok(global),
        None if name.contains("float") => refuse!("{predicate} is a constraint on floats, which are not supported"),
        None => refuse!("the constraint {predicate} with {written} argument(s) is not supported"),
    }
}

fn reified(name: &str, link: Op, arguments: Arguments<'_>) -> Parsed<Constraint> {
    let (control, rest) = arguments.split_control()?;
    let test = as_test(plain(name, rest, arguments.len())?.relation, arguments.predicate, arguments.context.budget)?;
    Ok(Constraint::holds(builtins::controlled(link, control, test)))
}

/// A disjunction of Boolean variables and their negations, which has a faster revise as a clause.
fn as_clause(constraint: &Constraint) -> Option<Vec<(VarId, bool)>> {
    let Relation::Holds(Expr::Apply(Op::Or, operands)) = &constraint.relation else { return None };
    operands.iter().map(Expr::as_literal).collect()
}
