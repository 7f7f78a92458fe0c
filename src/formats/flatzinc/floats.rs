//! Floats that cannot matter, as in an objective or an output, are dropped. Any other is refused.
//!
//! A float cannot matter if it is free, or is defined by a function that always has a value within its bounds, and
//! nothing else constrains it. Then every solution of the rest extends to it. Intervals show that.

use itertools::{Itertools, iproduct};

use super::program::{Call, Kind, Program, Value};

type Interval = (f64, f64);

/// A compiler rounds the bounds that it computes, and prints them short.
const TOLERANCE: f64 = 1e-9;

/// Removes the calls on floats, or gives the position of a float that matters.
pub fn drop_idle(program: &mut Program<'_>) -> Result<(), usize> {
    let is_float = |variable: &usize| program.variables[*variable].kind == Kind::Float;
    let floats = |call: &Call<'_>| call.arguments.iter().flat_map(Value::variables).filter(is_float).collect_vec();
    if !program.variables.iter().any(|declaration| declaration.kind == Kind::Float) {
        return Ok(());
    }
    let mut waiting = program.calls.iter().filter(|call| !floats(call).is_empty()).collect_vec();
    let mut ranges = program.variables.iter().map(|declaration| Some(declaration.range)).collect_vec();
    for result in waiting.iter().filter_map(|call| call.annotations.defines).filter(is_float) {
        ranges[result] = None;
    }
    if let Some(empty) = ranges.iter().position(|range| range.is_some_and(|(low, high)| low > high)) {
        return Err(empty);
    }
    while !waiting.is_empty() {
        let before = waiting.len();
        waiting.retain(|call| !Intervals { program, ranges: &mut ranges }.absorb(call));
        if waiting.len() == before {
            return Err(floats(waiting[0])[0]);
        }
    }
    let is_kept = program.calls.iter().map(|call| floats(call).is_empty()).collect_vec();
    let mut is_kept = is_kept.into_iter();
    program.calls.retain(|_| is_kept.next() == Some(true));
    Ok(())
}

struct Intervals<'a> {
    program: &'a Program<'a>,
    /// `None` for a float whose definition is still waiting.
    ranges: &'a mut [Option<Interval>],
}

impl Intervals<'_> {
    /// Whether the call is now known to say nothing.
    fn absorb(&mut self, call: &Call<'_>) -> bool {
        let Some(result) = call.annotations.defines.filter(|&result| self.ranges[result].is_none()) else {
            return self.is_implied(call) == Some(true);
        };
        let value = self.value(call, result).filter(|&value| is_within(value, self.program.variables[result].range));
        self.ranges[result] = value;
        value.is_some()
    }

    /// The compiler records the bounds that it infers.
    fn is_implied(&self, call: &Call<'_>) -> Option<bool> {
        Some(match (call.predicate, &self.all(&call.arguments)?[..]) {
            ("float_le", &[left, right]) => is_within(left, (f64::NEG_INFINITY, right.0)),
            ("float_in", &[value, low, high]) => is_within(value, (low.1, high.0)),
            _ => false,
        })
    }

    fn value(&self, call: &Call<'_>, result: usize) -> Option<Interval> {
        let is_result = |value: &Value<'_>| value.as_variable() == Some(result);
        let operands = match (call.predicate, &call.arguments[..]) {
            ("float_lin_eq", [Value::Array(factors), Value::Array(terms), total]) if factors.len() == terms.len() => {
                let own = terms.iter().positions(is_result).exactly_one().ok()?;
                let mut rest = self.range(total)?;
                for at in (0..terms.len()).filter(|&at| at != own) {
                    let (low, high) = corners(self.range(&factors[at])?, self.range(&terms[at])?, product);
                    rest = (rest.0 - high, rest.1 - low);
                }
                return quotient(rest, self.range(&factors[own])?);
            }
            ("array_float_element" | "array_var_float_element", [index, Value::Array(cells), own])
                if is_result(own) =>
            {
                let is_safe = is_within(self.range(index)?, (1.0, cells.len() as f64));
                return self.all(cells)?.into_iter().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).filter(|_| is_safe);
            }
            ("array_float_maximum" | "array_float_minimum", [own, Value::Array(cells)]) if is_result(own) => {
                let pick = if call.predicate.ends_with("maximum") { f64::max } else { f64::min };
                return self.all(cells)?.into_iter().reduce(|a, b| corners(a, b, pick));
            }
            ("float_times", [a, b, own])
                if is_result(own) && a.as_variable().is_some() && a.as_variable() == b.as_variable() =>
            {
                return self.range(a).map(|a| corners(magnitude(a), magnitude(a), product));
            }
            (_, [operands @ .., own]) if is_result(own) => self.all(operands)?,
            _ => return None,
        };
        match (call.predicate, &operands[..]) {
            ("int2float" | "float_eq", &[a]) => Some(a),
            ("float_abs", &[a]) => Some(magnitude(a)),
            ("float_sqrt", &[a]) if a.0 >= 0.0 => Some((a.0.sqrt(), a.1.sqrt())),
            ("float_exp", &[a]) => Some((a.0.exp(), a.1.exp())),
            ("float_ln", &[a]) if a.0 > 0.0 => Some((a.0.ln(), a.1.ln())),
            ("float_plus", &[a, b]) => Some((a.0 + b.0, a.1 + b.1)),
            ("float_times", &[a, b]) => Some(corners(a, b, product)),
            ("float_div", &[a, b]) => quotient(a, b),
            ("float_min", &[a, b]) => Some(corners(a, b, f64::min)),
            ("float_max", &[a, b]) => Some(corners(a, b, f64::max)),
            ("float_pow", &[a, b]) if b.0 == b.1 && b.0 > 0.0 && b.0 % 2.0 == 0.0 => {
                Some(corners(magnitude(a), b, f64::powf))
            }
            ("float_pow", &[a, b]) if a.0 >= 0.0 && b.0 > 0.0 => Some(corners(a, b, f64::powf)),
            _ => None,
        }
    }

    fn all(&self, values: &[Value<'_>]) -> Option<Vec<Interval>> {
        values.iter().map(|value| self.range(value)).collect()
    }

    fn range(&self, value: &Value<'_>) -> Option<Interval> {
        match *value {
            Value::Float(low, high) => Some((low, high)),
            Value::Int(value) => Some((value as f64, value as f64)),
            Value::Var(float) if self.program.variables[float].kind == Kind::Float => self.ranges[float],
            Value::Var(integer) => {
                self.program.variables[integer].domain.bounds().map(|(low, high)| (low as f64, high as f64))
            }
            _ => None,
        }
    }
}

fn is_within(inner: Interval, outer: Interval) -> bool {
    let slack = |bound: f64| TOLERANCE * bound.abs().clamp(1.0, f64::MAX);
    inner.0 >= outer.0 - slack(outer.0) && inner.1 <= outer.1 + slack(outer.1)
}

fn magnitude((low, high): Interval) -> Interval {
    (low.max(-high).max(0.0), high.max(-low))
}

fn product(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

fn quotient(a: Interval, b: Interval) -> Option<Interval> {
    (b.0 > 0.0 || b.1 < 0.0).then(|| corners(a, (1.0 / b.1, 1.0 / b.0), product))
}

/// The range of a function that is monotone in each operand.
fn corners(a: Interval, b: Interval, function: fn(f64, f64) -> f64) -> Interval {
    let values = iproduct!([a.0, a.1], [b.0, b.1]).map(|(a, b)| function(a, b));
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)))
}

pub fn refusal(name: &str) -> String {
    format!(
        "{name} is a float variable that a constraint depends on; floats are supported only in the objective and the output"
    )
}
