//! A FlatZinc file with its identifiers resolved, before its constraints are given a meaning.

use std::rc::Rc;

use crate::base::read_error::{Parsed, refuse};
use crate::model::{Direction, Expr, Objective, Sort, ValueSet, Variable};

#[derive(Default)]
pub struct Program<'a> {
    pub variables: Vec<Declaration<'a>>,
    pub arrays: Vec<NamedArray<'a>>,
    pub calls: Vec<Call<'a>>,
    pub objective: Option<(Direction, Value<'a>)>,
}

impl Program<'_> {
    pub fn warnings(&self) -> Vec<String> {
        self.objective.iter().map(|_| "the objective is ignored".to_owned()).collect()
    }

    /// The objective in a model, given the term for each declaration, or why it is not supported.
    pub fn objective(&self, terms: &[Expr]) -> Option<Result<Objective, String>> {
        let (direction, value) = self.objective.as_ref()?;
        let expr = match *value {
            Value::Var(variable) if self.variables[variable].is_scalar() => terms[variable].clone(),
            Value::Int(value) => Expr::Const(value),
            Value::Bool(value) => Expr::Const(value.into()),
            _ => return Some(Err("only an integer objective is supported".to_owned())),
        };
        Some(Ok(Objective { direction: *direction, expr }))
    }
}

/// An argument. Clones are cheap, since one identifier may stand for a long array many times.
#[derive(Clone, Debug)]
pub enum Value<'a> {
    Bool(bool),
    Int(i64),
    /// A float, or a set of them, by its least and greatest member.
    Float(f64, f64),
    Text(&'a str),
    Set(Rc<ValueSet>),
    /// A position in [`Program::variables`].
    Var(usize),
    Array(Rc<[Value<'a>]>),
}

impl Value<'_> {
    /// The variables in it.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        let items = if let Self::Array(items) = self { items } else { std::slice::from_ref(self) };
        items.iter().filter_map(Self::as_variable)
    }

    pub fn as_variable(&self) -> Option<usize> {
        if let Self::Var(variable) = self { Some(*variable) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Bool,
    Int,
    Float,
    Set,
    /// Only a parameter is a string.
    Text,
}

pub struct Declaration<'a> {
    pub identifier: &'a str,
    pub kind: Kind,
    /// Of a set, the elements that it may have.
    pub domain: ValueSet,
    /// Of a float, its bounds.
    pub range: (f64, f64),
    /// A set is followed by a Boolean for each element that it may have. This is that set and that element.
    pub membership: Option<(usize, i64)>,
    /// The earlier variable that it is declared equal to.
    pub same_as: Option<usize>,
    pub annotations: Annotations<'a>,
    pub line: u32,
}

impl Declaration<'_> {
    /// Whether it becomes a variable of the model. A set lives in its members, and a float that matters is refused.
    pub fn is_scalar(&self) -> bool {
        matches!(self.kind, Kind::Bool | Kind::Int)
    }

    /// The variable that a scalar declares, under the given name.
    pub fn variable(&self, name: &str) -> Variable {
        let sort = if self.kind == Kind::Bool { Sort::Boolean } else { Sort::Integer };
        let is_membership = self.membership.is_some();
        Variable { sort, line: Some(self.line), is_membership, ..Variable::new(name, self.domain.clone()) }
    }
}

/// An array of variables as the modeller declared it.
pub struct NamedArray<'a> {
    pub name: String,
    /// The first and last index of each dimension.
    pub dimensions: Vec<(i64, i64)>,
    pub cells: Rc<[Value<'a>]>,
}

impl<'a> NamedArray<'a> {
    pub fn new(name: String, index_sets: &[Value<'_>], cells: Rc<[Value<'a>]>) -> Parsed<Self> {
        let (mut dimensions, mut size) = (Vec::new(), 1u64);
        for index_set in index_sets {
            let Value::Set(set) = index_set else { refuse!("an index set of {name} is not a range") };
            let (first, last) = set.bounds().unwrap_or((1, 0));
            size = size.saturating_mul(ValueSet::range(first, last).len());
            dimensions.push((first, last));
        }
        if size != cells.len() as u64 || dimensions.is_empty() {
            refuse!("the index sets of {name} do not fit its {} elements", cells.len());
        }
        Ok(Self { name, dimensions, cells })
    }

    /// A cell's name, such as `q[2,3]`. `index_text` writes an index of the dimension given before it.
    pub fn cell_name(&self, mut position: usize, index_text: impl Fn(usize, i64) -> String) -> String {
        let mut indices = vec![String::new(); self.dimensions.len()];
        for (dimension, &(first, last)) in self.dimensions.iter().enumerate().rev() {
            let length = (last - first + 1) as usize;
            indices[dimension] = index_text(dimension, first + (position % length) as i64);
            position /= length;
        }
        format!("{}[{}]", self.name, indices.join(","))
    }
}

/// A constraint item.
pub struct Call<'a> {
    pub predicate: &'a str,
    pub arguments: Vec<Value<'a>>,
    pub annotations: Annotations<'a>,
    pub line: u32,
}

/// The annotations that bear on how something is shown. None of them changes a meaning.
#[derive(Clone, Copy, Default)]
pub struct Annotations<'a> {
    pub is_output: bool,
    /// The variable that a call defines.
    pub defines: Option<usize>,
    /// The modeller's name for a constraint, still escaped.
    pub name: Option<&'a str>,
    /// The compiler's record of where it came from, still escaped.
    pub path: Option<&'a str>,
}
