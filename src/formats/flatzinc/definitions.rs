//! Which calls define the variables that the compiler introduced, and in what order to expand them.

use itertools::Itertools;

use super::arguments::{Arguments, Context};
use super::builtins::sum;
use super::program::{Call, Kind};
use super::sets;
use crate::model::{Expr, Op, Relation, VarId};

/// That a call says `variable = value`. It says no more, unless it defines a set: then each member has a definition.
pub struct Definition {
    pub variable: usize,
    pub call: usize,
    /// Its variables are positions among the program's declarations.
    pub value: Expr,
}

/// At most one definition for each introduced variable, each after those of the variables in its value. Those that
/// depend on a cycle are left out. In `context`, each declaration must stand for the variable with its own position.
pub fn find(calls: &[&Call<'_>], is_introduced: &[bool], context: Context<'_>) -> Vec<Definition> {
    let mut found: Vec<Option<Definition>> = is_introduced.iter().map(|_| None).collect();
    let marked = calls.iter().map(|call| call.annotations.defines).enumerate();
    let unmarked = calls.iter().map(|call| unmarked_result(call)).enumerate();
    for (at, variable) in marked.chain(unmarked) {
        if let Some(variable) = variable.filter(|&variable| is_introduced[variable] && found[variable].is_none()) {
            let values = match context.declarations[variable].kind {
                Kind::Set if found.get(variable + 1).is_some_and(Option::is_none) => {
                    solve_set(calls[at], variable, context)
                }
                Kind::Set => None,
                _ => solve(calls[at], variable, context).map(|value| vec![(variable, value)]),
            };
            for (variable, value) in values.unwrap_or_default() {
                found[variable] = Some(Definition { variable, call: at, value });
            }
        }
    }
    in_order(found)
}

/// The compiler does not always mark the result of these functions as defined.
fn unmarked_result(call: &Call<'_>) -> Option<usize> {
    let is_function = matches!(call.predicate, "int_div" | "int_mod") || call.predicate.starts_with("fzn_if_then_else");
    call.arguments.last().filter(|_| is_function)?.as_variable()
}

/// The value of each member of a set, if the call gives it one whatever its operands are.
fn solve_set(call: &Call<'_>, set: usize, context: Context<'_>) -> Option<Vec<(usize, Expr)>> {
    let arguments = Arguments { predicate: call.predicate, values: &call.arguments, context };
    let is_result = call.arguments.last()?.as_variable() == Some(set);
    let mut value = sets::function(call.predicate, arguments).ok()?.filter(|_| is_result)?;
    let is_total = match sets::condition(call.predicate, arguments).ok()? {
        Some(Expr::In(index, range)) => context.declarations[index.as_variable()?.index()].domain.is_subset(&range),
        condition => condition.is_none(),
    };
    let elements = context.declarations[set].domain.iter();
    let members = (set + 1..).zip(elements.map(|element| value.remove(&element).unwrap_or(0.into()))).collect();
    (is_total && value.is_empty()).then_some(members)
}

fn solve(call: &Call<'_>, variable: usize, context: Context<'_>) -> Option<Expr> {
    let unknown = Expr::Var(VarId(variable as u32));
    if call.predicate == "int_lin_eq" {
        let arguments = Arguments { predicate: call.predicate, values: &call.arguments, context };
        let mut products = arguments.ints(0).ok()?.into_iter().zip(arguments.terms(1).ok()?).collect_vec();
        let (sign, _) =
            products.remove(products.iter().position(|(factor, term)| factor.abs() == 1 && *term == unknown)?);
        let others = products.into_iter().map(|(factor, term)| (-sign * factor, term));
        return Some(sum(others, sign * arguments.int(2).ok()?));
    }
    let Relation::Holds(Expr::Apply(Op::Eq | Op::Iff, sides)) = call.constraint(context).ok()?.relation else {
        return None;
    };
    let (left, right) = sides.into_iter().collect_tuple()?;
    if left == unknown { Some(right) } else { (right == unknown).then_some(left) }
}

/// A topological order, found without recursion since chains of definitions can be long.
fn in_order(mut definitions: Vec<Option<Definition>>) -> Vec<Definition> {
    let mut awaited = vec![0usize; definitions.len()];
    let mut dependents = vec![Vec::new(); definitions.len()];
    for definition in definitions.iter().flatten() {
        definition.value.for_each_variable(&mut |operand| {
            if definitions[operand.index()].is_some() {
                awaited[definition.variable] += 1;
                dependents[operand.index()].push(definition.variable);
            }
        });
    }
    let mut ready = awaited.iter().positions(|&count| count == 0).rev().collect_vec();
    let mut ordered = Vec::new();
    while let Some(variable) = ready.pop() {
        ordered.extend(definitions[variable].take());
        for &dependent in &dependents[variable] {
            awaited[dependent] -= 1;
            ready.extend((awaited[dependent] == 0).then_some(dependent));
        }
    }
    ordered
}
