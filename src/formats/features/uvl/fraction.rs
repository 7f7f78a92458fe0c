//! UVL's arithmetic, which is exact, on integers: each term is a quotient, and a comparison multiplies out.

use crate::base::read_error::{Parsed, ReadError, quote, refuse};
use crate::formats::features::formula::Formula;
use crate::model::{Expr, Op, finite, size_of_terms};

/// The most terms in a divisor that is not a number. Each operation copies it, so that it could grow without bound.
const MAX_DIVISOR: usize = 100_000;

/// `numerator / (scale * divisor)`
#[derive(Clone)]
pub struct Fraction {
    numerator: Formula,
    /// Positive.
    scale: i64,
    /// If it is 0 the fraction is undefined, and a comparison with it is false.
    divisor: Option<Formula>,
}

impl Fraction {
    pub fn whole(numerator: impl Into<Expr>) -> Self {
        Self { numerator: Formula::leaf(numerator), scale: 1, divisor: None }
    }

    /// A number such as `12` or `0.25`.
    pub fn decimal(text: &str) -> Parsed<Self> {
        let (whole, decimals) = text.split_once('.').unwrap_or((text, ""));
        let decimals = decimals.trim_end_matches('0');
        let numerator = format!("0{whole}{decimals}").parse::<i64>().ok().and_then(|number| finite(number).ok());
        match numerator.zip(10_i64.checked_pow(decimals.len() as u32)) {
            Some((numerator, scale)) => Ok(Self { scale, ..Self::whole(numerator) }),
            None => refuse!("the number {} has too many digits", quote(text)),
        }
    }

    /// A number rounded down or up.
    pub fn rounded(&self, up: bool) -> Option<Self> {
        let numerator = constant(&self.numerator).filter(|_| self.divisor.is_none())?;
        let sign = if up { -1 } else { 1 };
        Some(Self::whole(sign * (sign * numerator).div_euclid(self.scale)))
    }

    pub fn negated(self) -> Parsed<Self> {
        self.times(Self::whole(-1))
    }

    pub fn plus(self, other: Self) -> Parsed<Self> {
        let (left, right, denominator) = self.over_one_denominator(other)?;
        let numerator = match (constant(&left), constant(&right)) {
            (Some(left), Some(right)) => Formula::leaf(fits(left.checked_add(right))?),
            (Some(0), None) => right,
            _ => left.join(Op::Add, right)?,
        };
        Ok(Self { numerator, ..denominator })
    }

    pub fn times(self, other: Self) -> Parsed<Self> {
        Ok(Self {
            numerator: product(self.numerator, other.numerator)?,
            scale: fits(self.scale.checked_mul(other.scale))?,
            divisor: joint_divisor(self.divisor, other.divisor)?,
        })
    }

    pub fn over(self, other: Self) -> Parsed<Self> {
        let inverse = match (constant(&other.numerator), other.divisor) {
            (Some(0), _) => refuse!("this divides by zero"),
            (Some(number), None) => Self { scale: number.abs(), ..Self::whole(number.signum() * other.scale) },
            (None, None) => Self { divisor: Some(other.numerator), ..Self::whole(other.scale) },
            // The old divisor stays a factor of the new one, so that what was undefined remains so.
            (_, Some(divisor)) => Self {
                numerator: product(product(divisor.clone(), divisor.clone())?, Formula::leaf(other.scale))?,
                scale: 1,
                divisor: joint_divisor(Some(other.numerator), Some(divisor))?,
            },
        };
        self.times(inverse)
    }

    pub fn compare(self, op: Op, other: Self) -> Parsed<Formula> {
        let (left, right, denominator) = self.over_one_denominator(other)?;
        let Some(divisor) = denominator.divisor else { return left.join(op, right) };
        let sign = |op| divisor.clone().join(op, Formula::leaf(0));
        let if_positive = sign(Op::Gt)?.join(Op::And, left.clone().join(op, right.clone())?)?;
        let if_negative = sign(Op::Lt)?.join(Op::And, right.join(op, left)?)?;
        if_positive.join(Op::Or, if_negative)
    }

    /// Both numerators, and one over their common denominator.
    fn over_one_denominator(self, other: Self) -> Parsed<(Formula, Formula, Self)> {
        let scale = fits((self.scale / gcd(self.scale, other.scale)).checked_mul(other.scale))?;
        let widened = |numerator: Formula, own: i64, divisor: &Option<Formula>| {
            let scaled = product(numerator, Formula::leaf(scale / own))?;
            divisor.iter().cloned().try_fold(scaled, product)
        };
        let left = widened(self.numerator, self.scale, &other.divisor)?;
        let right = widened(other.numerator, other.scale, &self.divisor)?;
        Ok((left, right, Self { scale, divisor: joint_divisor(self.divisor, other.divisor)?, ..Self::whole(1) }))
    }
}

fn constant(formula: &Formula) -> Option<i64> {
    if let Expr::Const(number) = formula.expr() { Some(*number) } else { None }
}

fn fits(number: Option<i64>) -> Parsed<i64> {
    number.and_then(|number| finite(number).ok()).ok_or_else(|| ReadError::new("the numbers here are too large"))
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

fn product(left: Formula, right: Formula) -> Parsed<Formula> {
    match (constant(&left), constant(&right)) {
        (Some(left), Some(right)) => Ok(Formula::leaf(fits(left.checked_mul(right))?)),
        (Some(1), _) => Ok(right),
        (_, Some(1)) => Ok(left),
        (None, Some(_)) => right.join(Op::Mul, left),
        _ => left.join(Op::Mul, right),
    }
}

fn joint_divisor(one: Option<Formula>, other: Option<Formula>) -> Parsed<Option<Formula>> {
    let joint = match (one, other) {
        (Some(one), Some(other)) => Some(product(one, other)?),
        (one, other) => one.or(other),
    };
    if joint.as_ref().is_some_and(|joint| size_of_terms(std::slice::from_ref(joint.expr())) > MAX_DIVISOR) {
        refuse!("this has too many divisions by terms that are not numbers");
    }
    Ok(joint)
}
