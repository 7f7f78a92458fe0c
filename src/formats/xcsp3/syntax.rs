//! The text inside XCSP3's elements: numbers, ranges, lists, expressions, tuples and conditions.

use std::num::IntErrorKind;

use super::operators::{Term, apply, check_depth, comparable, integers, operator};
use super::scope::Scope;
use crate::base::read_error::{Parsed, ReadError, quote, refuse};
use crate::model::{Condition, Expr, INFINITY, Op, ValueSet, finite};

pub(super) fn is_identifier(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_') && word.chars().all(|c| c.is_alphanumeric() || c == '_')
}

pub(crate) fn integer(word: &str) -> Parsed<i64> {
    match word.parse() {
        Ok(value) => Ok(finite(value)?),
        Err(error) if matches!(error.kind(), IntErrorKind::PosOverflow | IntErrorKind::NegOverflow) => {
            refuse!("the number {word:.40} is too large")
        }
        Err(_) => refuse!("expected an integer, found {}", quote(word)),
    }
}

/// The ends of `3`, `1..5` or `0..+infinity`.
pub(super) fn range(word: &str) -> Parsed<(i64, i64)> {
    range_of(word, integer)
}

fn range_of(word: &str, number: impl Fn(&str) -> Parsed<i64>) -> Parsed<(i64, i64)> {
    let Some((low, high)) = word.split_once("..") else { return number(word).map(|value| (value, value)) };
    let low = if low == "-infinity" { -INFINITY } else { number(low)? };
    let high = if matches!(high, "+infinity" | "infinity") { INFINITY } else { number(high)? };
    if low > high {
        refuse!("the range {} runs backwards", quote(word));
    }
    Ok((low, high))
}

/// Splits `7x3`, which is 7 three times. Without a count, it is once.
pub(super) fn repetition(word: &str) -> Parsed<(&str, usize)> {
    let Some((value, times)) = word.split_once('x') else { return Ok((word, 1)) };
    match times.parse() {
        Ok(times @ 1..) => Ok((value, times)),
        _ => refuse!("expected a positive number of repetitions in {}", quote(word)),
    }
}

/// A place in a text.
pub(super) struct Cursor<'a>(pub &'a str);

impl<'a> Cursor<'a> {
    pub fn is_done(&self) -> bool {
        self.0.trim_start().is_empty()
    }

    /// Passes `mark` if it comes next.
    pub fn eat(&mut self, mark: char) -> bool {
        // Tables have millions of marks, and seldom a space before one.
        debug_assert!(mark.is_ascii());
        let past = |text: &'a str| (text.bytes().next() == Some(mark as u8)).then(|| &text[1..]);
        past(self.0).or_else(|| past(self.0.trim_start())).inspect(|after| self.0 = after).is_some()
    }

    pub fn expect(&mut self, mark: char) -> Parsed<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.unexpected(&format!("'{mark}'"))) }
    }

    /// The characters up to the next space, comma or bracket. Square brackets are part of a word.
    pub fn word(&mut self) -> Parsed<&'a str> {
        let text = self.0.trim_start();
        let end = text.bytes().position(|byte| byte <= b' ' || matches!(byte, b',' | b'(' | b')' | b'{' | b'}'));
        let (word, rest) = text.split_at(end.unwrap_or(text.len()));
        if word.is_empty() {
            return Err(self.unexpected("a value or a name"));
        }
        self.0 = rest;
        Ok(word)
    }

    pub fn unexpected(&self, expected: &str) -> ReadError {
        match self.0.trim() {
            "" => ReadError::new(format!("expected {expected}, but the text ends")),
            rest => ReadError::new(format!("expected {expected}, found {}", quote(rest))),
        }
    }
}

/// Reads terms, and what is made of them, from a text.
pub(super) struct Parser<'a> {
    scope: Scope<'a>,
    cursor: Cursor<'a>,
}

/// An operator whose closing bracket has not come yet.
struct Call<'a> {
    name: &'a str,
    operands: Vec<Term>,
}

impl<'a> Parser<'a> {
    /// Applies `read` to the whole of `text`.
    pub fn parse<T>(scope: Scope<'a>, text: &'a str, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let mut parser = Self { scope, cursor: Cursor(scope.budget.scan(text)?) };
        let result = read(&mut parser)?;
        if parser.cursor.is_done() { Ok(result) } else { Err(parser.cursor.unexpected("nothing more")) }
    }

    /// Terms with spaces between them.
    pub fn list(&mut self) -> Parsed<Vec<Term>> {
        let mut terms = Vec::new();
        while !self.cursor.is_done() {
            self.item(&mut terms)?;
        }
        Ok(terms)
    }

    /// A list in which ranges and sets may stand too.
    pub fn arguments(&mut self) -> Parsed<Vec<Term>> {
        let mut terms = Vec::new();
        while !self.cursor.is_done() {
            let rest = self.cursor.0.trim_start();
            if rest.starts_with('{') || rest.starts_with("set(") {
                let members = self.members()?;
                let symbolic = members.first().is_some_and(|member| member.symbolic);
                let values = comparable(members)?.iter().map(constant).collect::<Parsed<_>>()?;
                terms.push(Term::of_set(values, symbolic));
            } else if is_range(Cursor(rest).word()?) {
                terms.push(Term::of_set(self.set()?, false));
            } else {
                self.item(&mut terms)?;
            }
        }
        Ok(terms)
    }

    /// A list in which `*` stands for any value.
    pub fn starred_list(&mut self) -> Parsed<Vec<Option<Term>>> {
        let mut values = Vec::new();
        while !self.cursor.is_done() {
            if self.cursor.0.trim_start().starts_with('*') {
                let ("*", times) = repetition(self.cursor.word()?)? else { refuse!("expected '*' or a value") };
                self.scope.budget.spend(times)?;
                values.extend(std::iter::repeat_n(None, times));
            } else {
                let mut terms = Vec::new();
                self.item(&mut terms)?;
                values.extend(terms.into_iter().map(Some));
            }
        }
        Ok(values)
    }

    pub fn term(&mut self) -> Parsed<Term> {
        let mut terms = Vec::new();
        self.item(&mut terms)?;
        only(terms)
    }

    pub fn has_tuples(&self) -> bool {
        self.cursor.0.trim_start().starts_with('(')
    }

    /// The rows of `(a,b)(c,d)` or of `x[][]`.
    pub fn matrix(&mut self) -> Parsed<Vec<Vec<Term>>> {
        if !self.has_tuples() && !self.cursor.is_done() {
            return self.scope.compact_matrix(self.cursor.word()?);
        }
        let mut rows = Vec::new();
        while self.cursor.eat('(') {
            rows.push(self.enclosed(')')?);
        }
        Ok(rows)
    }

    /// `(le,10)`, `(eq,x)`, `(in,1..5)` or `(notin,{1,3})`.
    pub fn condition(&mut self) -> Parsed<Condition> {
        self.cursor.expect('(')?;
        let name = self.cursor.word()?;
        self.cursor.expect(',')?;
        let condition = match (name, operator(name)) {
            ("in", _) => Condition::In(self.set()?),
            ("notin", _) => Condition::NotIn(self.set()?),
            (_, Some(op)) if op.is_comparison() => Condition::Compare(op, self.term()?.into_integer()?),
            _ => refuse!("{} is not an operator of a condition", quote(name)),
        };
        self.cursor.expect(')').map(|()| condition)
    }

    pub fn conditions(&mut self) -> Parsed<Vec<Condition>> {
        let mut conditions = Vec::new();
        while self.has_tuples() {
            conditions.push(self.condition()?);
        }
        Ok(conditions)
    }

    /// A list of terms to equal and ranges to be in.
    pub fn occurrences(&mut self) -> Parsed<Vec<Condition>> {
        let mut conditions = Vec::new();
        while !self.cursor.is_done() {
            let word = Cursor(self.cursor.0).word()?;
            let arguments = self.scope.arguments_in(word);
            if arguments.iter().any(|argument| argument.set.is_some()) {
                for argument in arguments {
                    self.scope.budget.spend(argument.set.as_ref().map_or(1, |set| set.ranges().len()))?;
                    conditions.push(match &argument.set {
                        Some(set) => Condition::In(ValueSet::clone(set)),
                        None => Condition::Compare(Op::Eq, argument.clone().into_integer()?),
                    });
                }
                self.cursor.word()?;
            } else if is_range(word) {
                let (range, times) = repetition(self.cursor.word()?)?;
                self.scope.budget.spend(times)?;
                conditions.extend(std::iter::repeat_n(Condition::In(self.range(range)?), times));
            } else {
                let mut terms = Vec::new();
                self.item(&mut terms)?;
                conditions.extend(integers(terms)?.into_iter().map(|term| Condition::Compare(Op::Eq, term)));
            }
        }
        Ok(conditions)
    }

    fn set(&mut self) -> Parsed<ValueSet> {
        let rest = self.cursor.0.trim_start();
        if rest.starts_with('{') || Cursor(rest).word()? == "set" {
            return self.members()?.into_iter().map(|member| constant(&member.into_integer()?)).collect();
        }
        let word = self.cursor.word()?;
        match self.scope.set_in(word)? {
            Some((set, false)) => Ok(set),
            _ => self.range(word),
        }
    }

    /// The terms of `{a,b}` or of `set(a,b)`.
    fn members(&mut self) -> Parsed<Vec<Term>> {
        if self.cursor.eat('{') {
            return self.enclosed('}');
        }
        self.cursor.word()?;
        self.cursor.expect('(')?;
        self.enclosed(')')
    }

    /// A range whose ends may be parameters.
    fn range(&self, word: &str) -> Parsed<ValueSet> {
        let end = |word: &str| constant(&Parser::parse(self.scope, word, Parser::term)?.into_integer()?);
        range_of(word, end).map(|(low, high)| ValueSet::range(low, high))
    }

    /// Terms with commas between them, up to a closing bracket.
    fn enclosed(&mut self, close: char) -> Parsed<Vec<Term>> {
        let mut terms = Vec::new();
        if self.cursor.eat(close) {
            return Ok(terms);
        }
        loop {
            self.item(&mut terms)?;
            if !self.cursor.eat(',') {
                return self.cursor.expect(close).map(|()| terms);
            }
        }
    }

    /// Appends an expression, or all that a word stands for. Its own stack keeps deep nesting off the thread's.
    fn item(&mut self, terms: &mut Vec<Term>) -> Parsed<()> {
        let mut open: Vec<Call> = Vec::new();
        loop {
            let word = self.cursor.word()?;
            if self.cursor.eat('(') {
                open.push(Call { name: word, operands: Vec::new() });
                check_depth(open.len())?;
                if !self.cursor.0.trim_start().starts_with(')') {
                    continue;
                }
            } else if let Some(call) = open.last().filter(|call| call.name != "set")
                && let Some((set, symbolic)) = self.set_operand(word)?
            {
                let set = if call.name == "notin" { set.complement() } else { set };
                let Some(mut test) = open.pop().filter(|test| is_membership(test) && test.operands.len() == 1) else {
                    refuse!("a set can only be the second operand of in or notin")
                };
                self.cursor.expect(')')?;
                let term = test.operands.remove(0).within(set, symbolic)?;
                open.last_mut().map_or(&mut *terms, |outer| &mut outer.operands).push(term);
            } else {
                self.scope.expand(word, open.last_mut().map_or(&mut *terms, |call| &mut call.operands))?;
            }
            loop {
                if !open.is_empty() && self.cursor.eat(',') {
                    break;
                }
                let Some(call) = open.pop() else { return Ok(()) };
                self.cursor.expect(')')?;
                let term = self.close(call, &mut open)?;
                open.last_mut().map_or(&mut *terms, |outer| &mut outer.operands).push(term);
            }
        }
    }

    /// The set that an operand stands for, if it is a range or the parameter for a set.
    fn set_operand(&self, word: &str) -> Parsed<Option<(ValueSet, bool)>> {
        if is_range(word) { Ok(Some((self.range(word)?, false))) } else { self.scope.set_in(word) }
    }

    /// The term that a call makes. A set is no term: it completes the `in` or `notin` around it.
    fn close(&mut self, mut call: Call<'a>, open: &mut Vec<Call<'a>>) -> Parsed<Term> {
        if call.name == "set" {
            let Some(mut test) = open.pop().filter(|test| is_membership(test) && test.operands.len() == 1) else {
                refuse!("a set can only be the second operand of in or notin")
            };
            self.cursor.expect(')')?;
            test.operands.append(&mut call.operands);
            call = test;
        } else if is_membership(&call) {
            refuse!("the second operand of {} must be written set(...)", call.name);
        }
        apply(call.name, call.operands, self.scope.budget)
    }
}

fn is_membership(call: &Call) -> bool {
    matches!(call.name, "in" | "notin")
}

fn is_range(word: &str) -> bool {
    word.contains("..") && !word.contains('[') && word != "%..."
}

fn only(terms: Vec<Term>) -> Parsed<Term> {
    match <[Term; 1]>::try_from(terms) {
        Ok([term]) => Ok(term),
        Err(terms) => refuse!("expected one term, found {}", terms.len()),
    }
}

pub(super) fn constant(expr: &Expr) -> Parsed<i64> {
    match expr {
        Expr::Const(value) => Ok(*value),
        _ => refuse!("expected a number, found a variable or an expression"),
    }
}
