//! Narrowing through expressions: sets of values go up the tree, and what is required of them comes back down.
//!
//! This is the HC4 scheme of interval solvers, on unions of ranges. Each occurrence of a variable counts as a variable
//! of its own, which can only keep too many values.

mod arithmetic;
mod lower;
mod subset_sum;
mod sum;

use smallvec::SmallVec;

use self::arithmetic::{at_least, at_most, negate};
use super::Halt;
use crate::check::domains::Domains;
use crate::check::effort::Effort;
use crate::model::{Op, ValueSet, VarId};

/// A position in [`Terms`]. Operands come before their operator, so neither pass needs recursion.
pub(super) type Node = usize;

/// A weight, never 0, and the node that it multiplies.
type Addend = (i64, Node);

/// The few operators to which all of [`Op`] is lowered.
enum Kind {
    Const(i64),
    Var(VarId),
    /// 1 if the operand is defined and in the set, else 0.
    Test(Node, ValueSet),
    Sum(SmallVec<[Addend; 2]>),
    Abs(Node),
    /// `Mul`, `Div`, `Mod` or `Pow`.
    Binary(Op, Node, Node),
    /// `Min` or `Max`.
    Extremum(Op, Vec<Node>),
    Element(Node, Vec<Node>),
}

/// What is known of a node.
#[derive(Default)]
struct State {
    /// Includes every value that it can take.
    values: ValueSet,
    may_be_undefined: bool,
    /// It has to be defined and within `values`, and its operands do not yet ensure that.
    is_required: bool,
    guess: Option<i64>,
    /// The truth value that the search has chosen for a test.
    assumed: Option<bool>,
}

impl State {
    /// Demands that the node be defined, with a value in `allowed`.
    fn require(&mut self, allowed: &ValueSet) -> Result<(), Halt> {
        self.is_required |= self.may_be_undefined;
        if !self.values.is_subset(allowed) {
            self.values = self.values.intersection(allowed);
            self.is_required = true;
        }
        if self.values.is_empty() { Err(Halt::Conflict) } else { Ok(()) }
    }
}

/// Some expressions, the *terms*, as one list of nodes.
#[derive(Default)]
pub(super) struct Terms {
    kinds: Vec<Kind>,
    states: Vec<State>,
    roots: SmallVec<[Node; 2]>,
    /// The sums that count the true operands of an `and`, an `or` or an implication.
    junctions: Vec<Node>,
}

impl Terms {
    /// What it costs to get ready for even the smallest expression.
    pub const SETUP_EFFORT: usize = 64;
    /// What the two passes cost at a node whose set is a single range.
    const NODE_EFFORT: usize = 8;

    /// Finds the values that each node can take within the domains.
    pub fn evaluate(&mut self, domains: &Domains, effort: &mut Effort) -> Result<(), Halt> {
        for (node, kind) in self.kinds.iter().enumerate() {
            let (values, may_be_undefined) = evaluate(kind, &self.states, domains, effort)?;
            effort.spend(Self::NODE_EFFORT + values.ranges().len())?;
            let state = &mut self.states[node];
            *state = State { values, may_be_undefined, is_required: false, guess: None, assumed: state.assumed };
            if let Some(truth) = state.assumed {
                state.require(&ValueSet::single(truth.into()))?;
            }
        }
        Ok(())
    }

    /// The values of each term.
    pub fn values(&self) -> impl Iterator<Item = &ValueSet> {
        self.roots.iter().map(|&root| &self.states[root].values)
    }

    /// Demands that a term be defined, with a value in `allowed`.
    pub fn require(&mut self, term: usize, allowed: &ValueSet, guess: Option<i64>) -> Result<(), Halt> {
        let state = &mut self.states[self.roots[term]];
        state.guess = guess;
        state.require(allowed)
    }

    /// Passes what is required of each node on to its operands.
    pub fn push_down(&mut self, effort: &mut Effort) -> Result<(), Halt> {
        for (node, kind) in self.kinds.iter().enumerate().rev() {
            let (operands, rest) = self.states.split_at_mut(node);
            if rest[0].is_required {
                push_down(kind, &rest[0].values, operands, effort)?;
            }
        }
        Ok(())
    }

    /// Narrows the domains to what has been pushed down, and notes the variables that change.
    pub fn commit(&self, domains: &mut Domains, changed: &mut Vec<VarId>) -> Result<(), Halt> {
        for (variable, node) in self.variables() {
            let state = &self.states[node];
            if let Some(guess) = state.guess {
                domains.set_guess(variable, guess);
            }
            if state.is_required && domains.restrict(variable, &state.values) {
                if domains[variable].is_empty() {
                    return Err(Halt::Conflict);
                }
                changed.push(variable);
            }
        }
        Ok(())
    }

    /// Every occurrence of a variable.
    pub fn variables(&self) -> impl Iterator<Item = (VarId, Node)> {
        self.kinds.iter().enumerate().filter_map(|(node, kind)| match kind {
            Kind::Var(variable) => Some((*variable, node)),
            _ => None,
        })
    }

    pub fn has_disjunct(&self) -> bool {
        !self.junctions.is_empty()
    }

    /// After narrowing, an undecided test that a disjunction still waits for. A test of a plain variable is left to
    /// branching on that variable.
    pub fn open_disjunct(&self) -> Option<Node> {
        let waiting = self.junctions.iter().rev().filter(|&&sum| self.states[sum].is_required);
        let addends = waiting.flat_map(|&sum| match &self.kinds[sum] {
            Kind::Sum(addends) => addends.as_slice(),
            _ => &[],
        });
        addends.map(|&(_, test)| test).find(|&test| {
            self.states[test].values.len() == 2
                && matches!(self.kinds[test], Kind::Test(operand, _) if !matches!(self.kinds[operand], Kind::Var(_)))
        })
    }

    /// Fixes the truth value of a test, or frees it again.
    pub fn assume(&mut self, test: Node, truth: Option<bool>) {
        self.states[test].assumed = truth;
    }
}

/// The values of a node, and whether it may be undefined.
fn evaluate(kind: &Kind, states: &[State], domains: &Domains, effort: &mut Effort) -> Result<(ValueSet, bool), Halt> {
    let values = |node: Node| &states[node].values;
    let partial = |node: Node| states[node].may_be_undefined;
    Ok(match *kind {
        Kind::Const(value) => (ValueSet::single(value), false),
        Kind::Var(variable) => (domains[variable].clone(), false),
        Kind::Test(operand, ref set) => {
            let is_certain = !partial(operand) && values(operand).is_subset(set);
            (ValueSet::range(is_certain.into(), values(operand).intersects(set).into()), false)
        }
        Kind::Sum(ref addends) => (sum::evaluate(addends, states, effort)?, addends.iter().any(|&(_, n)| partial(n))),
        Kind::Abs(operand) => (symmetric(values(operand)).intersection(&at_least(0)), partial(operand)),
        Kind::Binary(op, a, b) => {
            let may_be_undefined = partial(a) || partial(b) || arithmetic::may_be_undefined(op, values(a), values(b));
            (arithmetic::image(op, values(a), values(b), effort)?, may_be_undefined)
        }
        Kind::Extremum(op, ref operands) => {
            // A minimum is one of the operands' values, and no greater than the greatest of any.
            let reach = |node: Node| match values(node).bounds() {
                Some((_, high)) if op == Op::Min => at_most(high),
                Some((low, _)) => at_least(low),
                None => ValueSet::empty(),
            };
            let within = operands.iter().fold(ValueSet::all(), |within, &node| within.intersection(&reach(node)));
            (
                union(operands.iter().map(|&node| values(node))).intersection(&within),
                operands.iter().any(|&n| partial(n)),
            )
        }
        Kind::Element(index, ref list) => {
            let valid = values(index).intersection(&positions(list));
            let chosen = || valid.iter().map(|at| list[at as usize]);
            (union(chosen().map(values)), partial(index) || valid != *values(index) || chosen().any(partial))
        }
    })
}

/// Requires of the operands what it takes for the node to be defined and in `target`.
fn push_down(kind: &Kind, target: &ValueSet, states: &mut [State], effort: &mut Effort) -> Result<(), Halt> {
    match *kind {
        Kind::Const(_) | Kind::Var(_) => Ok(()),
        Kind::Test(operand, ref set) => match target.value() {
            Some(1) => states[operand].require(set),
            // An operand that may be undefined fails the test without taking any value.
            Some(_) if !states[operand].may_be_undefined => states[operand].require(&set.complement()),
            _ => Ok(()),
        },
        Kind::Sum(ref addends) => sum::push_down(addends, target, states, effort),
        Kind::Abs(operand) => states[operand].require(&symmetric(target)),
        Kind::Binary(op, a, b) => {
            let [left, right] = arithmetic::preimage(op, &states[a].values, &states[b].values, target, effort)?;
            states[a].require(&left)?;
            states[b].require(&right)
        }
        Kind::Extremum(op, ref operands) => {
            let (low, high) = target.bounds().ok_or(Halt::Conflict)?;
            let bound = if op == Op::Min { at_least(low) } else { at_most(high) };
            for &node in operands {
                states[node].require(&bound)?;
            }
            let mut able = operands.iter().filter(|&&node| states[node].values.intersects(target));
            match (able.next(), able.next()) {
                (Some(&only), None) => states[only].require(target),
                _ => Ok(()),
            }
        }
        Kind::Element(index, ref list) => {
            let valid = states[index].values.intersection(&positions(list));
            let able: ValueSet = valid.iter().filter(|&at| meets(&states[list[at as usize]].values, target)).collect();
            states[index].require(&able)?;
            able.value().map_or(Ok(()), |only| states[list[only as usize]].require(target))
        }
    }
}

/// Whether the sets intersect; in logarithmic time for a constant, since a list may hold very many.
fn meets(values: &ValueSet, target: &ValueSet) -> bool {
    values.value().map_or_else(|| values.intersects(target), |value| target.contains(value))
}

fn positions(list: &[Node]) -> ValueSet {
    ValueSet::range(0, list.len() as i64 - 1)
}

fn symmetric(set: &ValueSet) -> ValueSet {
    set.union(&negate(set))
}

fn union<'a>(sets: impl Iterator<Item = &'a ValueSet>) -> ValueSet {
    ValueSet::from_ranges(sets.flat_map(ValueSet::ranges).copied())
}
