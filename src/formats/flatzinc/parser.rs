//! The grammar of FlatZinc. Identifiers are resolved as they are met, so each must be declared before its use.

use std::rc::Rc;

use hashbrown::HashMap;

use super::lexer::{Lexer, Token};
use super::program::{Annotations, Call, Declaration, Kind, NamedArray, Program, Value};
use crate::base::read_error::{Parsed, quote, refuse};
use crate::formats::limits::{Budget, MAX_FACETS, MAX_IDENTIFIER, MAX_ITEMS, MAX_VARIABLES};
use crate::model::{Direction, ValueSet};

pub fn parse<'a>(text: &'a str, budget: &Budget) -> Parsed<Program<'a>> {
    let mut lexer = Lexer::new(text);
    let next = lexer.token()?;
    let mut parser = Parser { lexer, next, line: 1, scope: HashMap::new(), program: Program::default(), budget };
    parser.items().map_err(|fault| fault.at(parser.line))?;
    Ok(parser.program)
}

struct Parser<'a, 'b> {
    lexer: Lexer<'a>,
    next: Token<'a>,
    /// The line of the token before `next`.
    line: u32,
    scope: HashMap<&'a str, Value<'a>>,
    program: Program<'a>,
    budget: &'b Budget,
}

struct Type {
    is_variable: bool,
    kind: Kind,
    domain: ValueSet,
    range: (f64, f64),
}

impl<'a> Parser<'a, '_> {
    fn items(&mut self) -> Parsed<()> {
        while !self.accept("solve")? {
            if self.next == Token::End {
                refuse!("there is no solve item; the file may have been cut short");
            } else if self.accept("predicate")? {
                self.word()?;
                self.expect("(")?;
                self.skip_to_closing()?;
            } else if self.accept("constraint")? {
                self.call()?;
            } else {
                self.declaration()?;
            }
            self.expect(";")?;
        }
        self.annotations()?;
        if self.accept("minimize")? {
            self.program.objective = Some((Direction::Minimise, self.scalar()?));
        } else if self.accept("maximize")? {
            self.program.objective = Some((Direction::Maximise, self.scalar()?));
        } else {
            self.expect("satisfy")?;
        }
        self.expect(";")?;
        match self.advance()? {
            Token::End => Ok(()),
            token => refuse!("{token} follows the solve item"),
        }
    }

    fn call(&mut self) -> Parsed<()> {
        if self.program.calls.len() == MAX_ITEMS {
            refuse!("the file has more than {MAX_ITEMS} constraints");
        }
        let (line, predicate) = (self.line, self.word()?);
        self.expect("(")?;
        let arguments = self.list(")", Self::value)?;
        let (annotations, _) = self.annotations()?;
        self.program.calls.push(Call { predicate, arguments, annotations, line });
        Ok(())
    }

    fn declaration(&mut self) -> Parsed<()> {
        let line = self.lexer.line;
        let length = if self.accept("array")? { Some(self.array_length()?) } else { None };
        let declared = self.declared_type()?;
        self.expect(":")?;
        let identifier = self.word()?;
        let (annotations, index_sets) = self.annotations()?;
        let assigned = if self.accept("=")? { Some(self.value()?) } else { None };
        let value = match (length, assigned) {
            (None, assigned) if declared.is_variable => {
                let Type { kind, domain, range, .. } = declared;
                let (same_as, membership) = (None, None);
                self.declare(
                    Declaration { identifier, kind, domain, range, membership, same_as, annotations, line },
                    assigned,
                )?
            }
            (None, Some(value)) => self.restrict(&value, &declared).map(|()| value)?,
            (Some(length), Some(Value::Array(cells))) if cells.len() as u64 == length => {
                self.budget.spend(cells.len())?;
                for cell in cells.iter() {
                    self.restrict(cell, &declared)?;
                }
                if let Some(index_sets) = index_sets.filter(|_| length > 0) {
                    self.program.arrays.push(NamedArray::new(identifier.into(), &index_sets, cells.clone())?);
                }
                Value::Array(cells)
            }
            (Some(length), _) => refuse!("the array {identifier} needs a list of {length} elements"),
            (None, None) => refuse!("the parameter {identifier} has no value"),
        };
        if self.scope.insert(identifier, value).is_some() {
            refuse!("{identifier} is declared twice");
        }
        Ok(())
    }

    fn declare(&mut self, mut declaration: Declaration<'a>, assigned: Option<Value<'a>>) -> Parsed<Value<'a>> {
        if self.program.variables.len() == MAX_VARIABLES {
            refuse!("the file has more than {MAX_VARIABLES} variables");
        }
        let domain = &mut declaration.domain;
        match (declaration.kind, assigned) {
            (Kind::Text, _) => refuse!("{} is a string, which cannot be a variable", declaration.identifier),
            (Kind::Set, assigned) => return self.declare_set(declaration, assigned),
            (_, None) => {}
            (Kind::Float, Some(value)) => self.equate("float_eq", &declaration, value),
            (Kind::Int, Some(Value::Int(value))) => *domain = domain.intersection(&ValueSet::single(value)),
            (Kind::Bool, Some(Value::Bool(value))) => *domain = ValueSet::single(value.into()),
            (kind, Some(Value::Var(other))) if self.program.variables[other].kind == kind => {
                declaration.same_as = Some(other);
            }
            _ => refuse!("the value of {} is not of its type", declaration.identifier),
        }
        self.program.variables.push(declaration);
        Ok(Value::Var(self.program.variables.len() - 1))
    }

    /// Declares a set, and a Boolean for each element that it may have.
    fn declare_set(&mut self, mut set: Declaration<'a>, assigned: Option<Value<'a>>) -> Parsed<Value<'a>> {
        let position = self.program.variables.len();
        if let Some(value) = assigned {
            set.domain = set.domain.intersection(match &value {
                Value::Set(elements) => elements,
                &Value::Var(other) if self.program.variables[other].kind == Kind::Set => {
                    &self.program.variables[other].domain
                }
                _ => refuse!("the value of {} is not of its type", set.identifier),
            });
            self.equate("set_eq", &set, value);
        }
        if !set.domain.is_bounded() || set.domain.len() > (MAX_VARIABLES - position - 1) as u64 {
            refuse!(
                "with the elements of the set {}, the file has more than {MAX_VARIABLES} variables",
                set.identifier
            );
        }
        let member = |element| Declaration {
            kind: Kind::Bool,
            domain: ValueSet::range(0, 1),
            membership: Some((position, element)),
            annotations: Annotations { is_output: false, ..set.annotations },
            ..set
        };
        let members: Vec<_> = set.domain.iter().map(member).collect();
        self.budget.spend(4 * members.len())?;
        self.program.variables.extend([set].into_iter().chain(members));
        Ok(Value::Var(position))
    }

    /// Says by a call that the declaration about to be made has this value.
    fn equate(&mut self, predicate: &'static str, declaration: &Declaration<'a>, value: Value<'a>) {
        let own = self.program.variables.len();
        let annotations = Annotations { defines: Some(own), ..declaration.annotations };
        self.program.calls.push(Call {
            predicate,
            arguments: vec![value, Value::Var(own)],
            annotations,
            line: declaration.line,
        });
    }

    /// Makes a parameter or an element obey its declared type.
    fn restrict(&mut self, value: &Value<'a>, declared: &Type) -> Parsed<()> {
        match (declared.kind, value) {
            (Kind::Int, Value::Int(value)) if declared.domain.contains(*value) => {}
            (Kind::Bool, Value::Bool(_))
            | (Kind::Text, Value::Text(_))
            | (Kind::Float, Value::Float(..) | Value::Int(_))
            | (Kind::Set, Value::Set(_) | Value::Float(..)) => {}
            (Kind::Set, &Value::Var(set)) if declared.is_variable && self.program.variables[set].kind == Kind::Set => {
                let size = self.program.variables[set].domain.len() as usize;
                self.budget.spend(size)?;
                for member in &mut self.program.variables[set + 1..][..size] {
                    if member.membership.is_some_and(|(_, element)| !declared.domain.contains(element)) {
                        member.domain = ValueSet::single(0);
                    }
                }
            }
            (kind, &Value::Var(variable)) if declared.is_variable && self.program.variables[variable].kind == kind => {
                let Declaration { domain, range, .. } = &mut self.program.variables[variable];
                *range = (range.0.max(declared.range.0), range.1.min(declared.range.1));
                self.budget.spend(domain.ranges().len() + declared.domain.ranges().len())?;
                *domain = domain.intersection(&declared.domain);
            }
            _ => refuse!("a value is not of the declared type"),
        }
        Ok(())
    }

    fn array_length(&mut self) -> Parsed<u64> {
        self.expect("[")?;
        let (first, _, last) = (self.int()?, self.expect("..")?, self.int()?);
        if first != 1 {
            refuse!("an array's indices start at 1, not {first}");
        }
        self.expect("]")?;
        self.expect("of")?;
        Ok(last.max(0) as u64)
    }

    fn declared_type(&mut self) -> Parsed<Type> {
        let is_variable = self.accept("var")?;
        let is_set = self.accept("set")? && self.expect("of").map(|()| true)?;
        let mut range = (f64::NEG_INFINITY, f64::INFINITY);
        let (kind, domain) = match self.next {
            Token::Int(_) | Token::Float(_) | Token::Mark("{") => match self.scalar()? {
                Value::Set(set) => (Kind::Int, Rc::unwrap_or_clone(set)),
                Value::Float(low, high) => {
                    range = (low, high);
                    (Kind::Float, ValueSet::all())
                }
                _ => refuse!("a domain is a range or a set"),
            },
            _ => match self.advance()? {
                Token::Word("bool") => (Kind::Bool, ValueSet::range(0, 1)),
                Token::Word("int") => (Kind::Int, ValueSet::all()),
                Token::Word("float") => (Kind::Float, ValueSet::all()),
                Token::Word("string") => (Kind::Text, ValueSet::all()),
                token => refuse!("expected a type, found {token}"),
            },
        };
        Ok(Type { is_variable, kind: if is_set { Kind::Set } else { kind }, domain, range })
    }

    /// The annotations, and the index sets of `output_array`.
    fn annotations(&mut self) -> Parsed<(Annotations<'a>, Option<Vec<Value<'a>>>)> {
        let (mut found, mut index_sets) = (Annotations::default(), None);
        while self.accept("::")? {
            let name = self.word()?;
            found.is_output |= name == "output_var";
            if !self.accept("(")? {
                continue;
            }
            match (name, self.next) {
                ("mzn_path", Token::Text(path)) => _ = found.path.get_or_insert(path),
                ("mzn_constraint_name" | "mzn_expression_name", Token::Text(name)) => found.name = Some(name),
                ("defines_var", Token::Word(name)) => found.defines = self.scope.get(name).and_then(Value::as_variable),
                ("output_array", _) => {
                    self.expect("[")?;
                    if index_sets.insert(self.list("]", Self::scalar)?).len() > MAX_FACETS {
                        refuse!("an array has more than {MAX_FACETS} dimensions");
                    }
                }
                _ => {}
            }
            self.skip_to_closing()?;
        }
        Ok((found, index_sets))
    }

    /// Passes over the rest of a bracket. It counts, so that no nesting can exhaust the stack.
    fn skip_to_closing(&mut self) -> Parsed<()> {
        let mut depth = 1usize;
        while depth > 0 {
            match self.advance()? {
                Token::Mark("(") => depth += 1,
                Token::Mark(")") => depth -= 1,
                token @ (Token::Mark(";") | Token::End) => refuse!("expected ')', found {token}"),
                _ => {}
            }
        }
        Ok(())
    }

    fn value(&mut self) -> Parsed<Value<'a>> {
        if !self.accept("[")? {
            return self.scalar();
        }
        let items = self.list("]", Self::scalar)?;
        if items.iter().any(|item| matches!(item, Value::Array(_))) {
            refuse!("an array cannot hold arrays");
        }
        Ok(Value::Array(items.into()))
    }

    /// Any value but an array literal.
    fn scalar(&mut self) -> Parsed<Value<'a>> {
        Ok(match self.advance()? {
            Token::Word("true") => Value::Bool(true),
            Token::Word("false") => Value::Bool(false),
            Token::Word(identifier) => self.reference(identifier)?,
            Token::Text(text) => Value::Text(text),
            Token::Int(low) if self.accept("..")? => Value::Set(ValueSet::range(low, self.int()?).into()),
            Token::Int(value) => Value::Int(value),
            Token::Float(low) if self.accept("..")? => Value::Float(float(low), self.float()?),
            Token::Float(value) => Value::Float(float(value), float(value)),
            // Bounds cannot say which floats a set has, and nothing is within these.
            Token::Mark("{") if matches!(self.next, Token::Float(_)) => {
                self.list("}", Self::float).map(|_| Value::Float(f64::NAN, f64::NAN))?
            }
            Token::Mark("{") => Value::Set(Rc::new(self.list("}", Self::int)?.into_iter().collect())),
            token => refuse!("expected a value, found {token}"),
        })
    }

    fn reference(&mut self, identifier: &str) -> Parsed<Value<'a>> {
        let Some(value) = self.scope.get(identifier).cloned() else { refuse!("{} is not declared", quote(identifier)) };
        if !self.accept("[")? {
            return Ok(value);
        }
        let (index, ()) = (self.int()?, self.expect("]")?);
        match value {
            Value::Array(items) if (1..=items.len() as i64).contains(&index) => Ok(items[index as usize - 1].clone()),
            _ => refuse!("{identifier} has no element {index}"),
        }
    }

    fn list<T>(&mut self, closing: &str, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.accept(closing)? {
            self.budget.spend(1)?;
            items.push(item(self)?);
            if !self.accept(",")? {
                self.expect(closing)?;
                break;
            }
        }
        Ok(items)
    }

    fn int(&mut self) -> Parsed<i64> {
        match self.advance()? {
            Token::Int(value) => Ok(value),
            token => refuse!("expected an integer, found {token}"),
        }
    }

    fn float(&mut self) -> Parsed<f64> {
        match self.advance()? {
            Token::Float(text) => Ok(float(text)),
            token => refuse!("expected a float, found {token}"),
        }
    }

    fn word(&mut self) -> Parsed<&'a str> {
        match self.advance()? {
            Token::Word(word) if word.len() > MAX_IDENTIFIER => refuse!("a name has more than {MAX_IDENTIFIER} bytes"),
            Token::Word(word) if !word.is_empty() => Ok(word),
            token => refuse!("expected a name, found {token}"),
        }
    }

    fn expect(&mut self, expected: &str) -> Parsed<()> {
        if !self.accept(expected)? {
            refuse!("expected '{expected}', found {}", self.next);
        }
        Ok(())
    }

    fn accept(&mut self, wanted: &str) -> Parsed<bool> {
        let is_next = matches!(self.next, Token::Word(text) | Token::Mark(text) if text == wanted);
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    fn advance(&mut self) -> Parsed<Token<'a>> {
        self.line = self.lexer.line;
        Ok(std::mem::replace(&mut self.next, self.lexer.token()?))
    }
}

/// The lexer has made sure that it is one.
fn float(text: &str) -> f64 {
    text.parse().unwrap_or(f64::NAN)
}
