//! Random constraints and networks.

use itertools::Itertools;
use wipeout::{Constraint, Expr, Goal, Model, Op, Options, ValueSet, VarId};

use super::Rng;

pub fn variables(model: &mut Model, domains: impl IntoIterator<Item = ValueSet>) -> Vec<VarId> {
    domains
        .into_iter()
        .map(|domain| model.variable(&format!("x{}", model.variables().len()), domain).unwrap())
        .collect()
}

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

/// A subset that is not empty.
pub fn subset(rng: &mut Rng, values: &[i64]) -> Vec<i64> {
    let (kept, density) = (pick(rng, values), f64::from(rng.u8(..100)) / 100.0);
    values.iter().copied().filter(|&value| value == kept || rng.chance(density)).collect()
}

/// A table that has each tuple of the scope's domains with this probability.
pub fn table(rng: &mut Rng, model: &Model, scope: &[VarId], density: f64) -> Constraint {
    let tuples = scope.iter().map(|&variable| model[variable].domain().iter()).multi_cartesian_product();
    Constraint::supports(scope.iter().copied(), tuples.filter(|_| rng.chance(density))).unwrap()
}

/// An expression over all operators, whose variables `leaf` supplies.
pub fn expression(rng: &mut Rng, depth: usize, leaf: &mut impl FnMut(&mut Rng) -> Expr) -> Expr {
    use Op::*;
    if depth == 0 {
        return if rng.u8(..5) == 0 { rng.i64(-3..=3).into() } else { leaf(rng) };
    }
    let op = pick(
        rng,
        &[
            Neg, Abs, Add, Sub, Mul, Div, Mod, Pow, Min, Max, Dist, Lt, Le, Ge, Gt, Eq, Ne, Not, And, Or, Xor, Iff,
            Imp, If, Element,
        ],
    );
    let arity = match op {
        Neg | Abs | Not => 1,
        If => 3,
        Add | Mul | And | Or | Xor => rng.usize(0..=3),
        Min | Max | Element => rng.usize(1..=3),
        _ => 2,
    };
    let operands = (0..arity).map(|_| {
        let depth = if op == Pow { 0 } else { rng.usize(..depth) };
        expression(rng, depth, leaf)
    });
    let applied = op.of(operands.collect_vec());
    if rng.u8(..10) == 0 {
        applied.within(subset(rng, &[-2, -1, 0, 1, 2, 3]).into_iter().collect::<ValueSet>())
    } else {
        applied
    }
}

pub fn comparison(rng: &mut Rng, left: Expr, right: Expr) -> Constraint {
    Constraint::holds(pick(rng, &[Op::Eq, Op::Eq, Op::Ne, Op::Lt, Op::Le, Op::Ge, Op::Gt]).between(left, right))
}

/// A binary constraint that shifts values along, so that cycles of them are lapped.
pub fn shift(rng: &mut Rng, a: VarId, b: VarId) -> Constraint {
    Constraint::holds(pick(rng, &[Op::Eq, Op::Le, Op::Le, Op::Lt]).between(a + rng.i64(-1..=1), b))
}

/// A few variables, some of them fixed, under binary and wider constraints, some of them on one scope.
pub fn network(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let (count, shifting) = (rng.usize(3..=5), rng.bool());
    let size = if shifting { rng.i64(4..=8) } else { rng.i64(2..=4) };
    let all = variables(
        &mut model,
        (0..count).map(|_| if rng.u8(..10) == 0 { ValueSet::single(1) } else { (0..=size - 1).into() }),
    );
    for _ in 0..rng.usize(count..=count + 2) {
        let arity = pick(rng, if shifting { &[2] } else { &[1, 2, 2, 2, 2, 2, 2, 3, 3] });
        let mut scope = rng.choose_multiple(all.iter().copied(), arity);
        rng.shuffle(&mut scope);
        let constraint = match rng.u8(..8) {
            0..7 if shifting => shift(rng, scope[0], scope[1]),
            0 => Constraint::all_different(scope),
            _ => table(rng, &model, &scope, if arity == 3 { 0.3 } else { 0.55 }),
        };
        model.post(constraint).unwrap();
    }
    model
}

/// A cycle of shifts, some of which go through a third variable, under an `allDifferent` and a unary constraint.
pub fn puzzle(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let all = variables(&mut model, vec![ValueSet::range(0, rng.i64(4..=6)); 3]);
    let offset = variables(&mut model, [ValueSet::range(0, 1)])[0];
    model.post(Constraint::all_different(all.iter().copied())).unwrap();
    model.post(Constraint::holds(Op::Ne.between(pick(rng, &all), rng.i64(0..=3)))).unwrap();
    for (&a, &b) in all.iter().circular_tuple_windows() {
        let shifted = if rng.bool() { a + offset } else { a.into() };
        model.post(Constraint::holds(pick(rng, &[Op::Eq, Op::Le, Op::Lt]).between(shifted, b))).unwrap();
    }
    model
}

/// A model's domains and constraints, one to a line, for [`Rng::show`].
pub fn describe(model: &Model) -> String {
    let domains = model.variables().map(|x| format!("{} in {}", model[x].name(), model[x].domain()));
    domains.chain(model.constraints().map(|id| model.constraint_text(id).to_string())).join("\n")
}

/// The wipe-out, and the removal of one random value, with the options that ask for each. A failure shows the model.
pub fn goals(rng: &mut Rng, model: &Model) -> [(Goal, Options); 2] {
    let variable = pick(rng, &model.variables().collect_vec());
    let value = pick(rng, &model[variable].domain().iter().collect_vec());
    rng.show(|| format!("{}\nwhy not {} = {value}?", describe(model), model[variable].name()));
    [(Goal::WipeOut, Options::new()), (Goal::WhyNot(variable, value), Options::new().why_not(variable, value))]
}
