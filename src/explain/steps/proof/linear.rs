//! Weighted sums of the solver's variables, and comparisons of them.

use itertools::Itertools;
use pumpkin_constraints::{equals, less_than_or_equals, not_equals};
use pumpkin_core::predicates::Predicate;
use pumpkin_core::variables::{DomainId, TransformableVariable};

use super::poster::{Int, Posted, Poster, constant, narrow};
use crate::model::Op;

/// No variable occurs twice or with weight 0, and every number is within the limit or is a constant of the model.
#[derive(Clone, Debug, Default)]
pub struct Linear {
    terms: Vec<(DomainId, i64)>,
    offset: i64,
}

impl From<i64> for Linear {
    fn from(offset: i64) -> Self {
        Self { terms: Vec::new(), offset }
    }
}

impl From<DomainId> for Linear {
    fn from(variable: DomainId) -> Self {
        Self { terms: vec![(variable, 1)], offset: 0 }
    }
}

impl Linear {
    pub fn sum(parts: &[Self]) -> Posted<Self> {
        let terms = parts.iter().flat_map(|part| part.terms.iter().copied()).sorted_by_key(|term| term.0.id());
        let terms = terms.coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) });
        let offset = parts.iter().map(|part| narrow(part.offset).map(i64::from)).sum::<Posted<_>>()?;
        Ok(Self { terms: terms.filter(|term| term.1 != 0).collect(), offset })
    }

    pub fn scaled(&self, factor: i64) -> Posted<Self> {
        let scale = |number: i64| narrow(number.saturating_mul(factor)).map(i64::from);
        let terms = self.terms.iter().filter(|_| factor != 0).map(|&(variable, weight)| Ok((variable, scale(weight)?)));
        Ok(Self { terms: terms.collect::<Posted<_>>()?, offset: scale(self.offset)? })
    }

    pub fn minus(&self, other: &Self) -> Posted<Self> {
        Self::sum(&[self.clone(), other.scaled(-1)?])
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.offset)
    }

    pub fn variables(&self) -> impl Iterator<Item = DomainId> {
        self.terms.iter().map(|term| term.0)
    }
}

/// The comparisons with 0 to which all others reduce.
#[derive(Clone, Copy)]
enum Sign {
    AtMost,
    Zero,
    NotZero,
}

fn normalised(op: Op, left: &Linear, right: &Linear) -> Posted<(Sign, Linear)> {
    Ok(match op {
        Op::Eq => (Sign::Zero, left.minus(right)?),
        Op::Ne => (Sign::NotZero, left.minus(right)?),
        Op::Le => (Sign::AtMost, left.minus(right)?),
        Op::Lt => (Sign::AtMost, left.minus(right)?.minus(&Linear::from(-1))?),
        Op::Ge => normalised(Op::Le, right, left)?,
        _ => normalised(Op::Lt, right, left)?,
    })
}

impl Poster<'_> {
    /// The bounds of a sum, provided that no part of it can pass the limit.
    pub fn range(&self, sum: &Linear) -> Posted<(i64, i64)> {
        let (mut low, mut high, mut magnitude) = (sum.offset, sum.offset, i64::from(narrow(sum.offset)?).abs());
        for &(variable, weight) in &sum.terms {
            let (weight, (first, last)) = (i64::from(narrow(weight)?), self.bounds(variable.into()));
            let (a, b) = (first * weight, last * weight);
            magnitude = narrow(magnitude + a.abs().max(b.abs()))?.into();
            (low, high) = (low + a.min(b), high + a.max(b));
        }
        Ok((low, high))
    }

    /// A sum as a view of one variable.
    pub fn view(&mut self, sum: &Linear) -> Posted<Int> {
        let (low, high) = self.range(sum)?;
        match sum.terms[..] {
            [(variable, weight)] => Ok(variable.scaled(weight as i32).offset(sum.offset as i32)),
            [] => Ok(self.integer(low, high)?.into()),
            _ => self.copy(sum).map(Int::from),
        }
    }

    /// A new variable that equals the sum.
    pub fn copy(&mut self, sum: &Linear) -> Posted<DomainId> {
        let (low, high) = self.range(sum)?;
        let result = self.integer(low, high)?;
        self.enforce(Op::Eq, sum, &result.into())?;
        Ok(result)
    }

    /// Makes a comparison hold.
    pub fn enforce(&mut self, op: Op, left: &Linear, right: &Linear) -> Posted {
        let (sign, sum) = normalised(op, left, right)?;
        if let Some(atom) = self.as_atom(sign, &sum)? {
            self.clause([atom]);
            return Ok(());
        }
        let ((terms, bound), tag) = (sides(&sum), self.tag);
        match sign {
            Sign::AtMost => self.solver.add_constraint(less_than_or_equals(terms, bound, tag)).post(),
            Sign::Zero => self.solver.add_constraint(equals(terms, bound, tag)).post(),
            Sign::NotZero => self.solver.add_constraint(not_equals(terms, bound, tag)).post(),
        }
        Ok(())
    }

    /// An atom that is true just if a comparison is.
    pub fn compare(&mut self, op: Op, left: &Linear, right: &Linear) -> Posted<Predicate> {
        let (sign, sum) = normalised(op, left, right)?;
        if let Some(atom) = self.as_atom(sign, &sum)? {
            return Ok(atom);
        }
        let ((terms, bound), tag, result) = (sides(&sum), self.tag, self.literal());
        match sign {
            Sign::AtMost => self.solver.add_constraint(less_than_or_equals(terms, bound, tag)).reify(result),
            Sign::Zero => self.solver.add_constraint(equals(terms, bound, tag)).reify(result),
            Sign::NotZero => self.solver.add_constraint(equals(terms, bound, tag)).reify(!result),
        }
        Ok(result.get_true_predicate())
    }

    /// The comparison, if its bounds decide it or it is about one variable.
    fn as_atom(&mut self, sign: Sign, sum: &Linear) -> Posted<Option<Predicate>> {
        let (low, high) = self.range(sum)?;
        Ok(match sign {
            Sign::NotZero => self.as_atom(Sign::Zero, sum)?.map(|atom| !atom),
            Sign::AtMost if low > 0 || high <= 0 => Some(constant(high <= 0)),
            Sign::Zero if low > 0 || high < 0 || low == high => Some(constant(low == 0)),
            _ if sum.terms.len() > 1 => None,
            Sign::AtMost => Some(self.view(sum).map(|int| self.at_most(int, 0))?),
            Sign::Zero => Some(self.view(sum).map(|int| self.is(int, 0))?),
        })
    }
}

/// The terms of a sum whose range is known to fit, and the constant on the other side.
fn sides(sum: &Linear) -> (Vec<Int>, i32) {
    (sum.terms.iter().map(|&(variable, weight)| variable.scaled(weight as i32)).collect(), -sum.offset as i32)
}
