//! FlatZinc: one variable for each declaration and one constraint for each item, in the order of the file.

mod arguments;
mod builtins;
mod globals;
mod lexer;
mod meaning;
mod parser;
mod program;

pub(super) use self::arguments::{Arguments, Context};
pub(super) use self::builtins::sum;
pub(super) use self::lexer::unescape;
use self::lexer::{Lexer, Token};
pub(super) use self::parser::parse;
pub(super) use self::program::{Annotations, Call, Declaration, NamedArray, Program, Value};
use super::limits::Budget;
use crate::base::read_error::{Parsed, on_line};
use crate::model::{Array, Constraint, Expr, Model};

/// Whether the text starts as an item of FlatZinc or MiniZinc does.
pub(super) fn starts_with_item(text: &str) -> bool {
    const OPENINGS: &str = "annotation any array bool constraint enum float function include int opt output par \
        predicate set solve string test var";
    matches!(Lexer::new(text).token(), Ok(Token::Word(word)) if OPENINGS.split(' ').any(|opening| opening == word))
}

pub(super) fn read(text: &str) -> Parsed<Model> {
    let budget = Budget::default();
    let mut program = parse(text, &budget)?;
    let mut model = Model::new();
    let terms = declare(&mut program, &mut model, &budget)?;
    let context = Context { declarations: &program.variables, terms: &terms, budget: &budget };
    for call in &program.calls {
        on_line(call.line, || Ok(model.post(Constraint { line: Some(call.line), ..call.constraint(context)? })?))?;
    }
    if let Some(objective) = program.objective(&terms) {
        model.keep_objective(objective);
    }
    model.origin_mut().warnings = program.warnings();
    Ok(model)
}

/// Declares the variables and arrays, and gives the term for each declaration.
fn declare(program: &mut Program<'_>, model: &mut Model, budget: &Budget) -> Parsed<Vec<Expr>> {
    // `var 1..3: x = y` gives y a second name, and perhaps a smaller domain.
    let variables = &mut program.variables;
    let mut originals: Vec<usize> = Vec::with_capacity(variables.len());
    for at in 0..variables.len() {
        let original = variables[at].same_as.map_or(at, |other| originals[other]);
        if original != at {
            budget.spend(variables[original].domain.ranges().len())?;
            variables[original].domain = variables[original].domain.intersection(&variables[at].domain);
        }
        originals.push(original);
    }

    // The first name in the output is the one shown.
    let mut names: Vec<Option<String>> = vec![None; variables.len()];
    let mut aliases = Vec::new();
    for (declaration, &original) in variables.iter().zip(&originals) {
        if declaration.annotations.is_output {
            names[original].get_or_insert_with(|| declaration.identifier.to_owned());
        }
    }
    for array in &program.arrays {
        for (position, cell) in array.cells.iter().enumerate() {
            let Some(variable) = cell.as_variable() else { continue };
            let name = array.cell_name(position, |_, index| index.to_string());
            budget.scan(&name)?;
            match &mut names[originals[variable]] {
                Some(_) => aliases.push((name, variable)),
                unnamed => *unnamed = Some(name),
            }
        }
    }

    let mut ids = Vec::with_capacity(variables.len());
    for (at, declaration) in variables.iter().enumerate() {
        let name = names[at].as_deref().unwrap_or(declaration.identifier);
        let id = match ids.get(originals[at]) {
            Some(&id) => id,
            None => on_line(declaration.line, || Ok(model.declare(declaration.variable(name)?)?))?,
        };
        model.alias(declaration.identifier, id);
        ids.push(id);
    }
    for (name, variable) in &aliases {
        model.alias(name, ids[*variable]);
    }
    let terms: Vec<Expr> = ids.into_iter().map(Expr::Var).collect();
    for array in &program.arrays {
        model.declare_array(array.layout(&terms));
    }
    Ok(terms)
}

impl NamedArray<'_> {
    /// The array in a model, given the term for each declaration. A constant is a hole.
    pub fn layout(&self, terms: &[Expr]) -> Array {
        let cells = self.cells.iter().map(|cell| terms[cell.as_variable()?].as_variable()).collect();
        Array { name: self.name.clone(), dimensions: self.dimensions.clone(), cells }
    }
}
