//! One UVL constraint, by Dijkstra's shunting yard. It does not recurse, so that no nest of brackets is too deep.

use super::catalogue::{Attribute, Catalogue, Entry};
use super::fraction::Fraction;
use super::lexer::{Cursor, Kind};
use crate::base::read_error::{Parsed, ReadError, quote, refuse};
use crate::formats::features::formula::Formula;
use crate::model::Op;

/// The infix operators, with how tightly each binds. All group to the left.
const INFIX: [(&str, Op, u8); 14] = [
    ("<=>", Op::Iff, 1),
    ("=>", Op::Imp, 2),
    ("|", Op::Or, 3),
    ("&", Op::And, 4),
    ("==", Op::Eq, 6),
    ("!=", Op::Ne, 6),
    ("<", Op::Lt, 6),
    ("<=", Op::Le, 6),
    (">", Op::Gt, 6),
    (">=", Op::Ge, 6),
    ("+", Op::Add, 7),
    ("-", Op::Sub, 7),
    ("*", Op::Mul, 8),
    ("/", Op::Div, 8),
];
const PREFIX: [(&str, Op, u8); 2] = [("!", Op::Not, 5), ("-", Op::Neg, 9)];

enum Operand<'c> {
    /// Whether it means the selection or the value depends on the operator that takes it.
    Feature(&'c Entry),
    Truth(Formula),
    Number(Fraction),
}

impl Operand<'_> {
    fn truth(self) -> Parsed<Formula> {
        match self {
            Self::Feature(entry) => Ok(Formula::leaf(entry.selected)),
            Self::Truth(formula) => Ok(formula),
            Self::Number(_) => refuse!("expected a feature or a comparison, found a number"),
        }
    }

    fn number(self) -> Parsed<Fraction> {
        match self {
            Self::Feature(entry) => Ok(Fraction::whole(entry.value.unwrap_or(entry.selected))),
            Self::Truth(_) => refuse!("expected a number, found a condition"),
            Self::Number(fraction) => Ok(fraction),
        }
    }
}

/// The names that one file's constraints can use.
pub struct Scope<'c> {
    pub catalogue: &'c Catalogue,
    /// What goes before each name of an imported file, such as `engine.`.
    pub prefix: &'c str,
    pub namespace: &'c str,
    /// The file's root in the catalogue.
    pub root: usize,
}

impl<'c> Scope<'c> {
    pub fn read(&self, mut cursor: Cursor<'_, '_>) -> Parsed<Formula> {
        let mut operands = Vec::new();
        // `None` is an open bracket.
        let mut waiting: Vec<Option<(Op, u8)>> = Vec::new();
        loop {
            if cursor.eat("(") {
                waiting.push(None);
                continue;
            } else if let Some(&(_, op, binding)) = PREFIX.iter().find(|(symbol, ..)| cursor.eat(symbol)) {
                waiting.push(Some((op, binding)));
                continue;
            }
            operands.push(self.operand(&mut cursor)?);
            while cursor.eat(")") {
                reduce(&mut operands, &mut waiting, 0)?;
                waiting.pop();
            }
            let Some(&(_, op, binding)) = INFIX.iter().find(|(symbol, ..)| cursor.eat(symbol)) else { break };
            reduce(&mut operands, &mut waiting, binding)?;
            waiting.push(Some((op, binding)));
        }
        if cursor.peek().is_some() {
            return cursor.refuse("an operator");
        }
        reduce(&mut operands, &mut waiting, 0)?;
        operands.remove(0).truth()
    }

    fn operand(&self, cursor: &mut Cursor<'_, '_>) -> Parsed<Operand<'c>> {
        let Some(token) = cursor.peek().filter(|token| token.kind != Kind::Symbol) else {
            return cursor.refuse("a feature or a number");
        };
        if token.kind == Kind::Text {
            refuse!(token.line => "string constraints are not supported: {}", quote(token.source));
        } else if token.kind == Kind::Number {
            cursor.advance();
            return Fraction::decimal(token.source).map(Operand::Number);
        }
        let reference = cursor.reference()?;
        let operand = if token.kind == Kind::Word && cursor.eat("(") {
            self.call(&reference.join("."), cursor).map(Operand::Number)
        } else {
            self.named(&reference)
        };
        operand.map_err(|fault| fault.at(token.line))
    }

    fn find(&self, reference: &[&str]) -> Option<usize> {
        let name = reference.join(".");
        let unqualified = || name.strip_prefix(self.namespace)?.strip_prefix('.');
        let find = |name: &str| self.catalogue.by_name.get(&format!("{}{name}", self.prefix)).copied();
        find(&name).or_else(|| find(unqualified()?))
    }

    /// An attribute counts only while its feature is selected.
    fn named(&self, reference: &[&str]) -> Parsed<Operand<'c>> {
        if let Some(at) = self.find(reference) {
            return Ok(Operand::Feature(&self.catalogue.entries[at]));
        } else if let [word @ ("true" | "false")] = reference {
            return Ok(Operand::Truth(Formula::leaf(i64::from(*word == "true"))));
        }
        match self.attribute(reference)? {
            (entry, Attribute::Number(number)) => {
                number.clone().times(Fraction::whole(entry.selected)).map(Operand::Number)
            }
            (entry, Attribute::Truth(true)) => Ok(Operand::Truth(Formula::leaf(entry.selected))),
            (_, Attribute::Truth(false)) => Ok(Operand::Truth(Formula::leaf(0))),
            (_, Attribute::Other) => {
                refuse!("string constraints are not supported, and {} is no number", quote(&reference.join(".")))
            }
        }
    }

    fn attribute(&self, reference: &[&str]) -> Parsed<(&'c Entry, &'c Attribute)> {
        let (owner, key) = reference.split_at(reference.len() - 1);
        let Some(entry) = self.find(owner).map(|at| &self.catalogue.entries[at]) else {
            refuse!("there is no feature named {}", quote(&reference.join(".")));
        };
        let missing = || format!("the feature {} has no attribute {}", quote(&owner.join(".")), quote(key[0]));
        Ok((entry, entry.attribute(key[0]).ok_or_else(|| ReadError::new(missing()))?))
    }

    /// A function, from after its opening bracket.
    fn call(&self, function: &str, cursor: &mut Cursor<'_, '_>) -> Parsed<Fraction> {
        let mut arguments = vec![cursor.reference()?];
        while cursor.eat(",") {
            arguments.push(cursor.reference()?);
        }
        cursor.expect(")")?;
        let (top, key) = match (function, &arguments[..]) {
            ("sum" | "avg", [key]) => (self.root, key),
            // Tools disagree on which of the two comes first.
            ("sum" | "avg", [one, other]) => match (self.find(one), self.find(other)) {
                (Some(top), _) => (top, other),
                (None, Some(top)) => (top, one),
                (None, None) => refuse!("there is no feature named {}", quote(&one.join("."))),
            },
            ("floor" | "ceil", [name]) if self.find(name).is_some() => return self.named(name)?.number(),
            ("floor" | "ceil", [name]) => match self.attribute(name)? {
                (entry, Attribute::Number(number)) if let Some(rounded) = number.rounded(function == "ceil") => {
                    return rounded.times(Fraction::whole(entry.selected));
                }
                _ => refuse!("{} is no number", quote(&name.join("."))),
            },
            ("len", _) => refuse!("string constraints are not supported: len"),
            _ => refuse!("there is no function {} with {} arguments", quote(function), arguments.len()),
        };
        let (sum, count) = self.catalogue.total(top, &key.join("."))?;
        if function == "sum" { Ok(sum) } else { sum.over(count) }
    }
}

/// Applies the waiting operators that bind at least so tightly, back to the last open bracket.
fn reduce(operands: &mut Vec<Operand<'_>>, waiting: &mut Vec<Option<(Op, u8)>>, least: u8) -> Parsed<()> {
    while let Some(Some((op, _))) = waiting.pop_if(|top| top.is_some_and(|(_, binding)| binding >= least)) {
        let mut pop = || operands.pop().expect("an operand follows each operator, and precedes each infix one");
        let right = pop();
        let result = match op {
            Op::Not => Operand::Truth(right.truth()?.negated()?),
            Op::Neg => Operand::Number(right.number()?.negated()?),
            Op::Add => Operand::Number(pop().number()?.plus(right.number()?)?),
            Op::Sub => Operand::Number(pop().number()?.plus(right.number()?.negated()?)?),
            Op::Mul => Operand::Number(pop().number()?.times(right.number()?)?),
            Op::Div => Operand::Number(pop().number()?.over(right.number()?)?),
            _ if op.is_comparison() => Operand::Truth(pop().number()?.compare(op, right.number()?)?),
            _ => Operand::Truth(pop().truth()?.join(op, right.truth()?)?),
        };
        operands.push(result);
    }
    Ok(())
}
