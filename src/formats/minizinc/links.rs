//! What ties several compilations of one model together: the names that they share.

use hashbrown::{HashMap, HashSet};

use super::names::Names;
use crate::formats::flatzinc::{Kind, Program, Value};
use crate::model::{Expr, Relation};

#[derive(Default)]
pub struct Links {
    /// What each name stands for in the model, since the first compilation.
    pub terms: HashMap<String, Expr>,
    /// Each compilation repeats what the declarations state.
    pub stated: HashSet<Relation>,
}

/// A name, and what it stands for in one compilation.
pub struct Cell<'a> {
    pub name: String,
    pub value: Value<'a>,
    /// If it is a part of an optional variable, the position of that variable's value.
    pub optional: Option<usize>,
}

/// Every scalar that has a name, the parts of optional variables and the members of sets among them.
pub fn cells<'a>(program: &Program<'a>, names: &Names<'a>) -> Vec<Cell<'a>> {
    let scalars = names.scalars.iter().map(|(name, scalar)| (name.clone(), &scalar.value));
    let in_arrays = names.arrays.values().flat_map(|array| {
        array.cells.iter().enumerate().map(move |(position, cell)| (names.cell_name(array, position), cell))
    });
    let mut cells = Vec::new();
    for (name, value) in scalars.chain(in_arrays) {
        match *value {
            Value::Var(set) if program.variables[set].kind == Kind::Set => {
                let members = program.variables[set].domain.iter().zip(set + 1..);
                cells.extend(members.map(|(element, at)| Cell {
                    name: format!("{element} in {name}"),
                    value: Value::Var(at),
                    optional: None,
                }));
            }
            _ => cells.push(Cell { name, value: value.clone(), optional: None }),
        }
    }
    for (name, occurs, scalar) in &names.optionals {
        let optional = scalar.value.as_variable().or(occurs.as_variable());
        cells.push(Cell { name: format!("deopt({name})"), value: scalar.value.clone(), optional });
        cells.push(Cell { name: format!("occurs({name})"), value: occurs.clone(), optional });
    }
    cells
}
