//! The arguments of a call, checked against the types that its predicate takes.

use super::program::{Declaration, Kind, Value};
use super::sets::Members;
use crate::base::read_error::{Parsed, refuse};
use crate::formats::limits::{Budget, MAX_VARIABLES};
use crate::model::{Expr, ValueSet, size_of_terms};

/// What the variables of a program stand for in a model.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub declarations: &'a [Declaration<'a>],
    /// One for each declaration.
    pub terms: &'a [Expr],
    pub budget: &'a Budget,
}

#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    /// The predicate as written, for messages.
    pub predicate: &'a str,
    pub values: &'a [Value<'a>],
    pub context: Context<'a>,
}

impl<'a> Arguments<'a> {
    pub fn len(self) -> usize {
        self.values.len()
    }

    /// The last argument, which is Boolean, and the others.
    pub fn split_control(self) -> Parsed<(Expr, Self)> {
        let last = self.len().saturating_sub(1);
        Ok((self.boolean(last)?, Self { values: &self.values[..last], ..self }))
    }

    pub fn term(self, at: usize) -> Parsed<Expr> {
        self.one(at, "an integer or a variable", Self::as_term)
    }

    pub fn terms(self, at: usize) -> Parsed<Vec<Expr>> {
        self.many(at, "an array of integers or variables", Self::as_term)
    }

    pub fn boolean(self, at: usize) -> Parsed<Expr> {
        self.one(at, "Boolean", Self::as_boolean)
    }

    pub fn booleans(self, at: usize) -> Parsed<Vec<Expr>> {
        self.many(at, "an array of Booleans", Self::as_boolean)
    }

    pub fn int(self, at: usize) -> Parsed<i64> {
        self.one(at, "a constant", Self::as_int)
    }

    pub fn ints(self, at: usize) -> Parsed<Vec<i64>> {
        self.many(at, "an array of constants", Self::as_int)
    }

    pub fn set(self, at: usize) -> Parsed<ValueSet> {
        self.one(at, "a constant set", Self::as_set)
    }

    pub fn sets(self, at: usize) -> Parsed<Vec<ValueSet>> {
        self.many(at, "an array of constant sets", Self::as_set)
    }

    pub fn members(self, at: usize) -> Parsed<Members> {
        self.one(at, "a set", Self::as_members)
    }

    pub fn member_lists(self, at: usize) -> Parsed<Vec<Members>> {
        self.many(at, "an array of sets", Self::as_members)
    }

    /// The first index of an array: 1, unless the call has this further argument.
    pub fn first_index(self, at: usize) -> Parsed<i64> {
        if at < self.len() { self.int(at) } else { Ok(1) }
    }

    /// Every value that some element of an array may take.
    pub fn domain_of(self, at: usize) -> Parsed<ValueSet> {
        let domains = self.many(at, "an array of integers or variables", |arguments, value| match *value {
            Value::Var(variable) => {
                let domain = &arguments.context.declarations[variable].domain;
                Some((domain.clone(), domain.ranges().len()))
            }
            _ => arguments.as_int(value).map(|(value, cost)| (ValueSet::single(value), cost)),
        })?;
        Ok(ValueSet::from_ranges(domains.iter().flat_map(ValueSet::ranges).copied()))
    }

    /// Refuses arrays that should run in parallel and do not.
    pub fn expect_parallel(self, lengths: &[usize]) -> Parsed<()> {
        if lengths.windows(2).any(|pair| pair[0] != pair[1]) {
            refuse!("the arrays of {} differ in length", self.predicate);
        }
        Ok(())
    }

    fn one<T>(self, at: usize, expected: &str, read: Reader<'a, T>) -> Parsed<T> {
        self.item(self.values.get(at), at, expected, read)
    }

    fn many<T>(self, at: usize, expected: &str, read: Reader<'a, T>) -> Parsed<Vec<T>> {
        match self.values.get(at) {
            Some(Value::Array(items)) => items.iter().map(|item| self.item(Some(item), at, expected, read)).collect(),
            _ => self.mismatch(at, expected),
        }
    }

    fn item<T>(self, value: Option<&Value<'a>>, at: usize, expected: &str, read: Reader<'a, T>) -> Parsed<T> {
        match value.and_then(|value| read(self, value)) {
            Some((item, size)) => self.context.budget.spend(size).map(|()| item),
            None => self.mismatch(at, expected),
        }
    }

    fn mismatch<T>(self, at: usize, expected: &str) -> Parsed<T> {
        refuse!("argument {} of {} must be {expected}", at + 1, self.predicate)
    }

    fn as_int(self, value: &Value<'a>) -> Option<(i64, usize)> {
        match *value {
            Value::Int(value) => Some((value, 1)),
            Value::Bool(value) => Some((value.into(), 1)),
            _ => None,
        }
    }

    fn as_term(self, value: &Value<'a>) -> Option<(Expr, usize)> {
        let term = match *value {
            Value::Var(variable) if self.context.declarations[variable].is_scalar() => {
                self.context.terms[variable].clone()
            }
            _ => self.as_int(value)?.0.into(),
        };
        let size = size_of_terms([&term]);
        Some((term, size))
    }

    fn as_boolean(self, value: &Value<'a>) -> Option<(Expr, usize)> {
        match *value {
            Value::Var(variable) if self.context.declarations[variable].kind != Kind::Bool => None,
            Value::Int(_) => None,
            _ => self.as_term(value),
        }
    }

    fn as_members(self, value: &Value<'a>) -> Option<(Members, usize)> {
        let members: Members = match *value {
            Value::Set(ref set) if set.len() <= MAX_VARIABLES as u64 => {
                set.iter().map(|element| (element, 1.into())).collect()
            }
            Value::Var(set) if self.context.declarations[set].kind == Kind::Set => self.context.declarations[set]
                .domain
                .iter()
                .zip(self.context.terms[set + 1..].iter().cloned())
                .collect(),
            _ => return None,
        };
        let size = 1 + size_of_terms(members.values());
        Some((members, size))
    }

    fn as_set(self, value: &Value<'a>) -> Option<(ValueSet, usize)> {
        let Value::Set(set) = value else { return None };
        Some((ValueSet::clone(set), 1 + set.ranges().len()))
    }
}

/// Gives a value of the right type, and the number of terms in it.
type Reader<'a, T> = fn(Arguments<'a>, &Value<'a>) -> Option<(T, usize)>;
