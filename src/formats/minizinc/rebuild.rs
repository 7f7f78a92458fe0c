//! Undoes the flattening: from the compiler's FlatZinc to the modeller's variables, and one constraint for each
//! instance of a constraint in the source.

use hashbrown::HashMap;
use itertools::Itertools;

use super::definitions::{self, Definition};
use super::names::{Name, Names};
use super::reach::{is_implied, is_total, stays_within};
use super::sources::Sources;
use super::statements::{Piece, Role};
use super::trail::Trail;
use crate::Error;
use crate::base::read_error::{Parsed, ReadError};
use crate::formats::flatzinc::{Annotations, Call, Context, Declaration, Program, Value};
use crate::formats::limits::Budget;
use crate::model::{Constraint, Expr, Model, Relation, VarId, Variable, size_of_terms};

/// The most terms in a definition that replaces its variable: if that is used once, and if it is used more often.
const MAX_MOVED: usize = 10_000;
const MAX_COPIED: usize = 200;
/// The deepest such definition, which leaves room for the constraint around it.
const MAX_NESTING: usize = 64;

/// Declares the variables and the objective in `model`, and gives the constraints.
pub fn rebuild(
    program: &Program<'_>,
    names: &Names<'_>,
    sources: &mut Sources,
    budget: &Budget,
    model: &mut Model,
) -> Result<Vec<Piece>, Error> {
    let positions = (0..program.variables.len()).map(|at| Expr::Var(VarId(at as u32))).collect_vec();
    let own_names = names.of_variables(program);
    let is_introduced = own_names.iter().map(Vec::is_empty).collect_vec();
    let context = Context { declarations: &program.variables, terms: &positions, budget };
    let equalities = equalities(program, &is_introduced);
    let calls = program.calls.iter().chain(&equalities).collect_vec();
    let definitions = definitions::find(&calls, &is_introduced, context);

    let mut builder = Builder { program, names, sources, budget, model, terms: positions, copies: HashMap::new() };
    let mut is_defined = vec![false; is_introduced.len()];
    let mut is_definition = vec![false; calls.len()];
    for definition in &definitions {
        (is_defined[definition.variable], is_definition[definition.call]) = (true, true);
    }
    for (variable, names) in own_names.iter().enumerate().sorted_by_key(|(_, names)| names.is_empty()) {
        if !is_defined[variable] {
            builder.declare(variable, names)?;
        }
    }
    for array in &names.arrays {
        builder.model.declare_array(array.layout(&builder.terms));
    }

    let uses = calls.iter().flat_map(|call| &call.arguments).flat_map(Value::variables).counts();
    let mut pieces = Vec::new();
    for definition in &definitions {
        // One of the uses is the definition itself.
        let is_shared = uses.get(&definition.variable).is_some_and(|&uses| uses > 2);
        pieces.extend(builder.expand(
            definition,
            calls[definition.call],
            if is_shared { MAX_COPIED } else { MAX_MOVED },
        )?);
    }
    for (call, _) in calls.iter().zip(is_definition).filter(|&(_, is_definition)| !is_definition) {
        pieces.extend(builder.translate(call)?);
    }
    if let Some(objective) = program.objective(&builder.terms) {
        builder.model.keep_objective(objective);
    }
    Ok(pieces)
}

/// The compiler turns `constraint x = y` into the declaration `var: x = y`. This makes them constraints again.
fn equalities<'a>(program: &Program<'a>, is_introduced: &[bool]) -> Vec<Call<'a>> {
    let equality = |(variable, declaration): (usize, &Declaration<'a>)| {
        let sides = [variable, declaration.same_as?];
        let defines = sides.into_iter().find(|&side| is_introduced[side]);
        // An expression is nearer to the constraint than a declaration is.
        let annotations = Annotations { defines, ..program.variables[defines.unwrap_or(variable)].annotations };
        Some(Call { predicate: EQUALITY, arguments: sides.map(Value::Var).into(), annotations, line: declaration.line })
    };
    program.variables.iter().enumerate().filter_map(equality).collect()
}

/// A spelling of `int_eq` that the compiler does not use.
const EQUALITY: &str = "wipeout_int_eq";

struct Builder<'a> {
    program: &'a Program<'a>,
    names: &'a Names<'a>,
    sources: &'a mut Sources,
    budget: &'a Budget,
    model: &'a mut Model,
    /// What each declaration stands for in the model, once it is declared or expanded.
    terms: Vec<Expr>,
    /// How many introduced variables have had each name.
    copies: HashMap<String, usize>,
}

impl Builder<'_> {
    fn declare(&mut self, at: usize, names: &[Name<'_>]) -> Result<VarId, Error> {
        let declaration = &self.program.variables[at];
        let trail = Trail::read(&declaration.annotations, self.sources);
        let id = self.variable(declaration, names, &trail).and_then(|variable| Ok(self.model.declare(variable)?));
        let id = id.map_err(|fault| self.blame(fault, &trail))?;
        for name in names {
            self.model.alias(&name.text, id);
        }
        self.terms[at] = id.into();
        Ok(id)
    }

    fn variable(&mut self, declaration: &Declaration<'_>, names: &[Name<'_>], trail: &Trail) -> Parsed<Variable> {
        // A variable's line is taken to be in the main file.
        let line = trail.span().filter(|span| span.file == 0).map(|span| span.start.0);
        // A variable may be in several arrays, of which one declares it.
        let Some(name) = names.iter().find(|name| Some(name.declared_as) == trail.declared_name()).or(names.first())
        else {
            let name = self.unique(trail.variable_text(self.sources, self.names));
            return Ok(Variable { line, introduced: true, ..declaration.variable(&name)? });
        };
        let variable = declaration.variable(&name.text)?;
        let sort = self.names.symbolic(name.declared_as, &variable.domain).unwrap_or(variable.sort);
        Ok(Variable { line, sort, ..variable })
    }

    fn unique(&mut self, name: String) -> String {
        let copies = self.copies.entry_ref(&name).or_insert(self.model.find_variable(&name).is_some().into());
        *copies += 1;
        if *copies == 1 { name } else { format!("{name}#{copies}") }
    }

    /// Puts a definition in the place of its variable if it has at most `most` terms, and gives what is left to say.
    fn expand(&mut self, definition: &Definition, call: &Call<'_>, most: usize) -> Result<Option<Piece>, Error> {
        let declaration = &self.program.variables[definition.variable];
        let trail = Trail::read(&call.annotations, self.sources);
        let mut size = 0;
        definition.value.for_each_variable(&mut |operand| size += size_of_terms([&self.terms[operand.index()]]));
        self.budget.spend(size).map_err(|fault| self.blame(fault, &trail))?;
        let value = definition.value.substitute(&|operand| self.terms[operand.index()].clone());
        if size_of_terms([&value]) > most || depth(&value) > MAX_NESTING {
            let variable = self.declare(definition.variable, &[])?;
            let text = format!("the definition of {}", self.model[variable].name());
            return Ok(Some(Piece::new(Constraint::equal(variable, value).with_text(text), trail, Role::Definition)));
        }
        // The variable's domain may hold a constraint, and its having a value says that the expression is defined.
        let role = match stays_within(&value, &declaration.domain, self.model) {
            true => (!is_total(&value, self.model)).then_some(Role::Guard),
            false => Some(Role::Unplaced),
        };
        let rest = role.map(|role| {
            let constraint = Constraint::holds(value.clone().within(declaration.domain.clone()));
            Piece::new(call.with_its_name(constraint), trail, role)
        });
        self.terms[definition.variable] = value;
        Ok(rest)
    }

    fn translate(&mut self, call: &Call<'_>) -> Result<Option<Piece>, Error> {
        let trail = Trail::read(&call.annotations, self.sources);
        let context = Context { declarations: &self.program.variables, terms: &self.terms, budget: self.budget };
        let constraint = call.constraint(context).map_err(|fault| self.blame(fault, &trail))?;
        // The compiler records the bounds that it infers, though they follow from the domains.
        if matches!(&constraint.relation, Relation::Holds(test) if is_implied(test, self.model)) {
            return Ok(None);
        }
        let role = if call.predicate == EQUALITY { Role::Unplaced } else { Role::Stated };
        Ok(Some(Piece::new(constraint, trail, role)))
    }

    fn blame(&self, fault: ReadError, trail: &Trail) -> Error {
        self.sources.blame(fault, trail.span())
    }
}

fn depth(expr: &Expr) -> usize {
    1 + expr.operands().iter().map(depth).max().unwrap_or(0)
}
