//! Each kind of constraint, from its parts. What the kinds mean is defined in the model.

use super::operators::{Term, check_comparable, comparable, integers, operator};
use super::scope::Scope;
use super::syntax::{Parser, constant};
use super::tables::Shared;
use crate::base::read_error::{Parsed, on_line, quote, refuse};
use crate::formats::reify::as_test;
use crate::formats::xml::Element;
use crate::model::{Condition, Constraint, Expr, INFINITY, Op, Rank, Relation, ValueSet, weighted_sum};

/// What one element stands for.
pub(super) enum Reading {
    One(Constraint),
    /// The rows and columns of a matrix, or the equalities of an instantiation.
    Members(Vec<Constraint>),
}

pub(super) fn read(element: &Element, scope: Scope, shared: &mut Shared) -> Parsed<Reading> {
    let reading = read_plain(element, scope, shared)?;
    let mut controls = ["reifiedBy", "hreifiedFrom", "hreifiedTo"]
        .into_iter()
        .filter_map(|name| Some((name, element.attribute(name)?)));
    let Some((kind, control)) = controls.next() else { return Ok(reading) };
    let control = Parser::parse(scope, control, Parser::term)?.into_integer()?;
    let whole = match reading {
        Reading::One(constraint) => constraint,
        Reading::Members(members) => Constraint::all(members),
    };
    let test = as_test(whole.relation, &format!("{kind} on {element}"), scope.budget)?;
    Ok(Reading::One(Constraint::holds(match kind {
        "reifiedBy" => Op::Iff.between(control, test),
        "hreifiedFrom" => Op::Imp.between(control, test),
        _ => Op::Imp.between(test, control),
    })))
}

fn read_plain(element: &Element, scope: Scope, shared: &mut Shared) -> Parsed<Reading> {
    let parts = Parts { element, scope };
    Ok(Reading::One(match &*element.name {
        "intension" => Constraint::holds(parts.term(element.main("function")?)?),
        "extension" => parts.extension(shared)?,
        "regular" => {
            Constraint::new(Relation::Regular { terms: parts.named("list")?, automaton: shared.automaton(element)? })
        }
        "mdd" => Constraint::mdd(parts.named("list")?, shared.automaton(element)?),
        "allDifferent" => return parts.all_different(),
        "allEqual" => parts.all_equal()?,
        "ordered" => parts.ordered()?,
        "lex" => parts.lex()?,
        "precedence" => parts.precedence()?,
        "sum" => Constraint::holds(parts.condition()?.on(parts.sum(element.child("coeffs"))?)),
        "count" => Constraint::count(parts.named("list")?, parts.named("values")?, parts.condition()?)?,
        "nValues" => Constraint::n_values(parts.named("list")?, &parts.except()?, parts.condition()?)?,
        "cardinality" => parts.cardinality()?,
        "minimum" => parts.extremum(Op::Min)?,
        "maximum" => parts.extremum(Op::Max)?,
        "minimumArg" => parts.extremum_place(Op::Min)?,
        "maximumArg" => parts.extremum_place(Op::Max)?,
        "element" => parts.element()?,
        "channel" => parts.channel()?,
        "noOverlap" => parts.no_overlap()?,
        "cumulative" => parts.cumulative()?,
        "binPacking" => parts.bin_packing()?,
        "knapsack" => parts.knapsack()?,
        "circuit" => parts.circuit()?,
        "clause" => parts.clause()?,
        "instantiation" => return parts.instantiation(),
        _ => refuse!("the constraint {element} is not supported"),
    }))
}

/// A constraint's element, and the scope in which to read its children.
struct Parts<'a> {
    element: &'a Element<'a>,
    scope: Scope<'a>,
}

/// The parts that many kinds have.
impl<'a> Parts<'a> {
    fn parse<T>(&self, part: &'a Element, read: impl FnOnce(&mut Parser<'a>) -> Parsed<T>) -> Parsed<T> {
        on_line(part.line, || Parser::parse(self.scope, part.text(), read))
    }

    fn term(&self, part: &'a Element) -> Parsed<Expr> {
        self.parse(part, |parser| parser.term()?.into_integer())
    }

    fn list(&self, part: &'a Element) -> Parsed<Vec<Expr>> {
        self.parse(part, |parser| integers(parser.list()?))
    }

    fn named(&self, name: &str) -> Parsed<Vec<Expr>> {
        self.list(self.element.required(name)?)
    }

    fn lists(&self) -> Parsed<Vec<Vec<Expr>>> {
        self.element.children_named("list").map(|list| self.list(list)).collect()
    }

    fn matrix(&self, part: &'a Element) -> Parsed<Vec<Vec<Expr>>> {
        self.parse(part, |parser| parser.matrix()?.into_iter().map(integers).collect())
    }

    fn numbers(&self, part: &'a Element) -> Parsed<Vec<i64>> {
        self.parse(part, |parser| integers(parser.list()?)?.iter().map(constant).collect())
    }

    fn except(&self) -> Parsed<Vec<i64>> {
        self.element.child("except").map_or(Ok(Vec::new()), |except| self.numbers(except))
    }

    fn condition(&self) -> Parsed<Condition> {
        self.parse(self.element.required("condition")?, Parser::condition)
    }

    fn order(&self) -> Parsed<Op> {
        let part = self.element.required("operator")?;
        match operator(self.scope.budget.scan(part.text())?.trim()) {
            Some(order @ (Op::Lt | Op::Le | Op::Ge | Op::Gt)) => Ok(order),
            _ => refuse!(part.line => "expected lt, le, ge or gt, found {}", quote(part.text().trim())),
        }
    }

    /// The sum of the list's terms, each times its coefficient.
    fn sum(&self, coefficients: Option<&'a Element>) -> Parsed<Expr> {
        let terms = self.named("list")?;
        let Some(part) = coefficients else { return Ok(Op::Add.of(terms)) };
        let coefficients = self.list(part)?;
        one_each(part, coefficients.len(), terms.len())?;
        Ok(weighted_sum(coefficients.into_iter().zip(terms)))
    }

    /// The constraint that `index` points to a term of the list that meets the condition.
    fn pointer(&self, terms: &[Expr], index: &'a Element, condition: Condition) -> Parsed<Constraint> {
        let first = start_index(self.element.required("list")?)?;
        Ok(Constraint::element(terms, first, &self.term(index)?, rank(index)?, condition)?)
    }
}

/// The kinds.
impl<'a> Parts<'a> {
    fn extension(&self, shared: &mut Shared) -> Parsed<Constraint> {
        let terms = self.parse(self.element.required("list")?, Parser::list)?;
        let Some(tuples) = self.element.child("supports").or_else(|| self.element.child("conflicts")) else {
            refuse!("<extension> needs <supports> or <conflicts>")
        };
        if let Some(kind) = self.element.attribute("type") {
            refuse!("tables of type {} are not supported", quote(kind));
        }
        shared.table(self.scope, terms, tuples, tuples.name == "supports")
    }

    fn all_different(&self) -> Parsed<Reading> {
        if let Some(matrix) = self.element.child("matrix") {
            let rows = self.parse(matrix, Parser::matrix)?;
            let except = self.comparable_except(rows.iter().flatten())?;
            let rows = rows.into_iter().map(comparable).collect::<Parsed<_>>()?;
            return Ok(Reading::Members(Constraint::all_different_matrix(rows, &except)?));
        }
        if self.element.children_named("list").count() > 1 {
            let except = self.element.child("except").map_or(Ok(Vec::new()), |except| self.matrix(except))?;
            return Ok(Reading::One(Constraint::all_different_lists(&self.lists()?, &except)?));
        }
        let terms = self.parse(self.element.main("list")?, Parser::list)?;
        let except: ValueSet = self.comparable_except(&terms)?.into_iter().collect();
        Ok(Reading::One(Constraint::all_different_except(comparable(terms)?, except)))
    }

    fn all_equal(&self) -> Parsed<Constraint> {
        let terms = self.parse(self.element.main("list")?, Parser::list)?;
        let except = self.comparable_except(&terms)?;
        let terms = comparable(terms)?;
        Ok(if except.is_empty() {
            Constraint::all_equal(terms)
        } else {
            Constraint::all_equal_except(&terms, &except)?
        })
    }

    /// As [`Self::except`], for terms that may be symbolic.
    fn comparable_except<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> Parsed<Vec<i64>> {
        let except = self.element.child("except").map_or(Ok(Vec::new()), |except| self.parse(except, Parser::list))?;
        check_comparable(terms.into_iter().map(|term| term.symbolic).chain(except.iter().map(|term| term.symbolic)))?;
        except.iter().map(|value| constant(&value.expr)).collect()
    }

    fn ordered(&self) -> Parsed<Constraint> {
        let (terms, order) = (self.named("list")?, self.order()?);
        Ok(match self.element.child("lengths") {
            Some(lengths) => Constraint::ordered_with_lengths(&terms, self.list(lengths)?, order)?,
            None => Constraint::ordered(terms, order)?,
        })
    }

    fn lex(&self) -> Parsed<Constraint> {
        Ok(match self.element.child("matrix") {
            Some(matrix) => Constraint::lex_matrix(&self.matrix(matrix)?, self.order()?)?,
            None if self.element.children_named("list").count() < 2 => refuse!("<lex> needs two lists or a matrix"),
            None => Constraint::lex(self.lists()?, self.order()?)?,
        })
    }

    fn precedence(&self) -> Parsed<Constraint> {
        let terms = self.list(self.element.main("list")?)?;
        let domain = self.scope.values_of(&terms)?;
        let size = usize::try_from(domain.len()).unwrap_or(usize::MAX);
        self.scope.budget.spend(size)?;
        let (values, covered) = match self.element.child("values") {
            Some(values) => (self.numbers(values)?, values.flag("covered", false)?),
            None => (domain.iter().collect(), false),
        };
        // Its automaton is not shared, so it counts toward the size of the model.
        self.scope.budget.spend(size.saturating_mul(values.len()))?;
        Ok(Constraint::precedence(terms, &domain, &values, covered)?)
    }

    fn cardinality(&self) -> Parsed<Constraint> {
        let values = self.element.required("values")?;
        let occurs = self.parse(self.element.required("occurs")?, Parser::occurrences)?;
        Ok(Constraint::cardinality(self.named("list")?, self.list(values)?, &occurs, values.flag("closed", false)?)?)
    }

    fn extremum(&self, op: Op) -> Parsed<Constraint> {
        let terms = self.named("list")?;
        if terms.is_empty() {
            refuse!("{} needs at least one term", self.element);
        }
        let extremum = op.of(terms.iter().cloned());
        let Some(index) = self.element.child("index") else {
            return Ok(Constraint::holds(self.condition()?.on(extremum)));
        };
        let pointer = self.pointer(&terms, index, Condition::Compare(Op::Eq, extremum.clone()))?;
        Ok(match self.element.child("condition") {
            Some(_) => Constraint::all([pointer, Constraint::holds(self.condition()?.on(extremum))]),
            None => pointer,
        })
    }

    fn extremum_place(&self, op: Op) -> Parsed<Constraint> {
        let (terms, first) = (self.named("list")?, start_index(self.element.required("list")?)?);
        if terms.is_empty() {
            refuse!("{} needs at least one term", self.element);
        }
        Ok(Constraint::extremum_place(op, &terms, first, rank(self.element)?, self.condition()?)?)
    }

    fn element(&self) -> Parsed<Constraint> {
        let condition = match self.element.child("value") {
            Some(value) => Condition::Compare(Op::Eq, self.term(value)?),
            None => self.condition()?,
        };
        if let Some(matrix) = self.element.child("matrix") {
            let Ok([row, column]) = <[Expr; 2]>::try_from(self.named("index")?) else {
                refuse!("an element of a matrix needs two indices")
            };
            let first = |name: &str| matrix.integer(name).map(Option::unwrap_or_default);
            let at = [(row, first("startRowIndex")?), (column, first("startColIndex")?)];
            return Ok(Constraint::matrix_element(&self.matrix(matrix)?, at, condition)?);
        }
        match self.element.child("index") {
            Some(index) => self.pointer(&self.named("list")?, index, condition),
            None => Ok(Constraint::member(&self.named("list")?, condition)?),
        }
    }

    fn channel(&self) -> Parsed<Constraint> {
        let left = self.element.main("list")?;
        let (terms, first) = (self.list(left)?, start_index(left)?);
        if let Some(value) = self.element.child("value") {
            return Ok(Constraint::channel_value(&terms, first, self.term(value)?)?);
        }
        let right = self.element.children_named("list").nth(1).unwrap_or(left);
        Ok(Constraint::channel(terms, first, self.list(right)?, start_index(right)?)?)
    }

    fn no_overlap(&self) -> Parsed<Constraint> {
        let (origins, lengths) = (self.element.required("origins")?, self.element.required("lengths")?);
        let boxes = |part: &'a Element| {
            if origins.text().trim_start().starts_with('(') || part.text().trim_start().starts_with('(') {
                return self.matrix(part);
            }
            Ok(self.list(part)?.into_iter().map(|term| vec![term]).collect())
        };
        Ok(Constraint::no_overlap(boxes(origins)?, boxes(lengths)?, self.element.flag("zeroIgnored", true)?)?)
    }

    fn cumulative(&self) -> Parsed<Constraint> {
        if let Some(machines) = self.element.child("machines") {
            refuse!(machines.line => "{machines} is not supported in <cumulative>");
        }
        let condition = self.condition()?;
        let (origins, lengths, heights) = (self.named("origins")?, self.named("lengths")?, self.named("heights")?);
        let capacity = match condition.clone() {
            _ if heights.iter().any(|height| self.may_be_negative(height)) => None,
            Condition::Compare(Op::Le, capacity) => Some(capacity),
            Condition::Compare(Op::Lt, Expr::Const(bound)) => Some(Expr::Const(bound - 1)),
            Condition::Compare(Op::Lt, bound) => Some(bound - 1),
            Condition::In(loads)
                if let [(..=0, most @ 0..)] = loads.ranges()[..]
                    && most < INFINITY =>
            {
                Some(most.into())
            }
            _ => None,
        };
        let Some(capacity) = capacity else {
            let ends = self.element.child("ends").map(|ends| self.list(ends)).transpose()?;
            return Ok(Constraint::every_load([origins, lengths, heights], ends, condition)?);
        };
        Ok(match self.element.child("ends") {
            Some(ends) => Constraint::cumulative_with_ends([origins, lengths, self.list(ends)?, heights], capacity)?,
            None => Constraint::cumulative(origins, lengths, heights, capacity)?,
        })
    }

    fn may_be_negative(&self, term: &Expr) -> bool {
        match *term {
            Expr::Const(value) => value < 0,
            Expr::Var(variable) => self.scope.model[variable].domain().bounds().is_some_and(|(low, _)| low < 0),
            _ => false,
        }
    }

    fn bin_packing(&self) -> Parsed<Constraint> {
        let (items, sizes) = (self.named("list")?, self.named("sizes")?);
        let each = |op: Op, part| -> Parsed<Vec<Condition>> {
            Ok(self.list(part)?.into_iter().map(|bound| Condition::Compare(op, bound)).collect())
        };
        let (first, loads) = if let Some(limits) = self.element.child("limits") {
            (0, each(Op::Le, limits)?)
        } else if let Some(loads) = self.element.child("loads") {
            (0, each(Op::Eq, loads)?)
        } else if let Some(conditions) = self.element.child("conditions") {
            (start_index(conditions)?, self.parse(conditions, Parser::conditions)?)
        } else {
            let bins = self.scope.values_of(&items)?;
            return Ok(Constraint::uniform_bin_packing(&items, &sizes, &bins, self.condition()?)?);
        };
        Ok(Constraint::bin_packing(items, sizes, first, &loads)?)
    }

    /// Two sums, which read better as such than under a name.
    fn knapsack(&self) -> Parsed<Constraint> {
        let mut conditions = self.element.children_named("condition");
        let mut next = || match conditions.next() {
            Some(part) => self.parse(part, Parser::condition),
            None => refuse!("<knapsack> needs a condition on the weight and one on the profit"),
        };
        let on_weight = match self.element.child("limit") {
            Some(limit) => Condition::Compare(Op::Le, self.term(limit)?),
            None => next()?,
        };
        let total = |name: &str| self.sum(Some(self.element.required(name)?));
        Ok(Constraint::holds(Op::And.between(on_weight.on(total("weights")?), next()?.on(total("profits")?))))
    }

    fn circuit(&self) -> Parsed<Constraint> {
        let list = self.element.main("list")?;
        let size = self.element.child("size").map(|size| self.term(size)).transpose()?;
        Ok(Constraint::circuit(self.list(list)?, start_index(list)?, size))
    }

    fn clause(&self) -> Parsed<Constraint> {
        let terms = self.list(self.element.main("list")?)?;
        let literals: Option<Vec<_>> = terms.iter().map(Expr::as_literal).collect();
        Ok(literals.map_or_else(|| Constraint::holds(Op::Or.of(terms)), Constraint::clause))
    }

    fn instantiation(&self) -> Parsed<Reading> {
        let part = self.element.required("values")?;
        let variables = self.parse(self.element.required("list")?, Parser::list)?;
        let values = self.parse(part, Parser::starred_list)?;
        // These say where a solution came from, and do not change what it states.
        _ = (self.element.attribute("type"), self.element.attribute("cost"));
        one_each(part, values.len(), variables.len())?;
        let equality = |(variable, value)| Ok(Constraint::holds(Op::Eq.of(comparable(vec![variable, value])?)));
        variables
            .into_iter()
            .zip(values)
            .filter_map(|(variable, value)| Some((variable, value?)))
            .map(equality)
            .collect::<Parsed<_>>()
            .map(Reading::Members)
    }
}

fn rank(element: &Element) -> Parsed<Rank> {
    Ok(match element.attribute("rank") {
        None | Some("any") => Rank::Any,
        Some("first") => Rank::First,
        Some("last") => Rank::Last,
        Some(other) => refuse!(element.line => "rank must be 'any', 'first' or 'last', not {}", quote(other)),
    })
}

fn start_index(list: &Element) -> Parsed<i64> {
    Ok(list.integer("startIndex")?.unwrap_or(0))
}

fn one_each(part: &Element, found: usize, terms: usize) -> Parsed<()> {
    if found != terms {
        refuse!(part.line => "{part} has {found} terms, but <list> has {terms}");
    }
    Ok(())
}
