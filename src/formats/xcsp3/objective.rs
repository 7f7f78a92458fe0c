//! `<objectives>`, as one expression.

use itertools::Itertools;

use super::operators::{comparable, integers};
use super::scope::Scope;
use super::syntax::Parser;
use crate::base::read_error::{Parsed, on_line, quote, refuse};
use crate::formats::xml::Element;
use crate::model::{Direction, Expr, Objective, Op, ValueSet, weighted_sum};

pub(super) fn read(objectives: &Element, scope: Scope) -> Parsed<Objective> {
    let Ok(element) = objectives.children().exactly_one() else {
        refuse!(objectives.line => "only a single objective is supported")
    };
    let direction = match &*element.name {
        "minimize" => Direction::Minimise,
        "maximize" => Direction::Maximise,
        _ => refuse!(element.line => "expected <minimize> or <maximize>, found {element}"),
    };
    let expr = on_line(element.line, || value(element, scope))?;
    element.refuse_unread()?;
    Ok(Objective { direction, expr })
}

fn value(element: &Element, scope: Scope) -> Parsed<Expr> {
    let kind = element.attribute("type").unwrap_or("expression");
    if kind == "expression" {
        return Parser::parse(scope, element.text(), Parser::term)?.into_integer();
    }
    let list = Parser::parse(scope, element.main("list")?.text(), Parser::list)?;
    let terms = match element.child("coeffs") {
        Some(coeffs) => {
            let coefficients = integers(Parser::parse(scope, coeffs.text(), Parser::list)?)?;
            if coefficients.len() != list.len() {
                refuse!(coeffs.line => "{coeffs} has {} terms, but <list> has {}", coefficients.len(), list.len());
            }
            let pairs = coefficients.into_iter().zip(integers(list)?);
            if kind == "sum" {
                return Ok(weighted_sum(pairs));
            }
            pairs.map(|(coefficient, term)| coefficient * term).collect()
        }
        None if kind == "nValues" => comparable(list)?,
        None => integers(list)?,
    };
    Ok(match kind {
        "sum" => Op::Add.of(terms),
        "product" => Op::Mul.of(terms),
        "minimum" => Op::Min.of(terms),
        "maximum" => Op::Max.of(terms),
        "nValues" => Expr::n_values(terms, &ValueSet::empty())?,
        _ => refuse!("an objective of type {} is not supported", quote(kind)),
    })
}
