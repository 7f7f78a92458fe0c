//! The modeller's names for variables, indices and values, and the data, as the [`request`](super::request) got them.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;
use indexmap::IndexMap;
use itertools::Itertools;

use super::request::Types;
use crate::base::read_error::Parsed;
use crate::formats::flatzinc::{Call, INTRODUCED, NamedArray, Program, Value, unescape};
use crate::model::{Sort, ValueSet};

type Members = Arc<BTreeMap<i64, String>>;

pub struct Names<'a> {
    types: &'a Types,
    enums: HashMap<String, Members>,
    /// The position of each member in its enum.
    positions: HashMap<String, i64>,
    pub scalars: IndexMap<String, Scalar<'a>>,
    pub arrays: IndexMap<String, NamedArray<'a>>,
    /// Whether each optional variable occurs, and its value.
    pub optionals: Vec<(String, Value<'a>, Scalar<'a>)>,
}

pub struct Scalar<'a> {
    pub value: Value<'a>,
    /// Empty unless it is an enum.
    pub type_name: String,
}

/// One of the names by which the modeller knows a variable.
#[derive(Clone)]
pub struct Name<'a> {
    pub text: String,
    /// The declaration that gives it: the same text, or the array's name.
    pub declared_as: &'a str,
    pub type_name: &'a str,
}

impl<'a> Names<'a> {
    /// Removes from a program the calls that the request added.
    pub fn take_from(program: &mut Program<'a>, types: &'a Types) -> Parsed<Self> {
        let (enums, positions, scalars, arrays, optionals) = Default::default();
        let mut names = Self { types, enums, positions, scalars, arrays, optionals };
        let is_request = |call: &mut Call<'_>| {
            matches!(call.predicate, "wipeout_enum" | "wipeout_scalar" | "wipeout_array" | "wipeout_optional")
        };
        for call in program.calls.extract_if(.., is_request) {
            let scalar =
                |type_name: &str, value: &Value<'a>| Scalar { value: value.clone(), type_name: unescape(type_name) };
            match &call.arguments[..] {
                [Value::Text(name), Value::Array(members)] => {
                    let text =
                        |member: &Value<'_>| if let Value::Text(text) = member { unescape(text) } else { "?".into() };
                    names.positions.extend(members.iter().map(text).zip(1..));
                    names.enums.insert(unescape(name), Arc::new((1..).zip(members.iter().map(text)).collect()));
                }
                [Value::Text(name), Value::Text(kind), value] => {
                    _ = names.scalars.insert(unescape(name), scalar(kind, value))
                }
                [Value::Text(name), Value::Text(kind), occurs, value] => {
                    names.optionals.push((unescape(name), occurs.clone(), scalar(kind, value)));
                }
                [Value::Text(name), Value::Array(index_sets), Value::Array(cells)] => {
                    names.arrays.insert(unescape(name), NamedArray::new(unescape(name), index_sets, cells.clone())?);
                }
                _ => {}
            }
        }
        Ok(names)
    }

    /// The names of each variable of the program. One that the compiler introduced has none.
    pub fn of_variables<'b>(&'b self, program: &'b Program<'_>) -> Vec<Vec<Name<'b>>> {
        let own = |identifier: &'b str| {
            let name =
                Name { text: identifier.to_owned(), declared_as: identifier, type_name: self.type_of(identifier) };
            if identifier.starts_with(INTRODUCED) { Vec::new() } else { vec![name] }
        };
        let mut names = program.variables.iter().map(|declaration| own(declaration.identifier)).collect_vec();
        let identifiers: hashbrown::HashSet<&str> =
            program.variables.iter().map(|declaration| declaration.identifier).collect();
        for (name, scalar) in self.scalars.iter().filter(|(name, _)| !identifiers.contains(name.as_str())) {
            let declared_as = name.split(['[', '.']).next().unwrap_or(name);
            if let Some(variable) = scalar.value.as_variable() {
                names[variable].push(Name { text: name.clone(), declared_as, type_name: &scalar.type_name });
            }
        }
        for (declared_as, array) in &self.arrays {
            for (position, cell) in array.cells.iter().enumerate() {
                if let Some(variable) = cell.as_variable() {
                    names[variable].push(Name {
                        text: self.cell_name(array, position),
                        declared_as,
                        type_name: self.type_of(declared_as),
                    });
                }
            }
        }
        for (at, declaration) in program.variables.iter().enumerate() {
            let Some((set, element)) = declaration.membership else { continue };
            let of_member = |name: &Name<'b>| Name {
                text: format!("{} in {}", self.value_text(name.type_name, element), name.text),
                declared_as: name.declared_as,
                type_name: "",
            };
            names[at] = names[set].iter().map(of_member).collect();
        }
        names
    }

    /// The enum of a declaration's values; empty if they are not one.
    pub fn type_of(&self, declared_as: &str) -> &str {
        self.types.vars.get(declared_as).and_then(|declared| declared.enum_type.as_deref()).unwrap_or_default()
    }

    pub fn cell_name(&self, array: &NamedArray<'_>, position: usize) -> String {
        array.cell_name(position, |dimension, index| self.index_text(&array.name, dimension, index))
    }

    pub fn index_text(&self, array: &str, dimension: usize, index: i64) -> String {
        let index_types = self.types.vars.get(array).map_or(&[][..], |declared| &declared.dims);
        self.value_text(index_types.get(dimension).map_or("", String::as_str), index)
    }

    /// A value of the named type, which need not be an enum.
    pub fn value_text(&self, type_name: &str, value: i64) -> String {
        let member = self.enums.get(type_name).and_then(|members| members.get(&value));
        member.cloned().unwrap_or_else(|| value.to_string())
    }

    /// A number, or the position of an enum's member.
    pub fn number(&self, text: &str) -> Option<i64> {
        text.parse().ok().or_else(|| self.positions.get(text).copied())
    }

    pub fn members(&self, type_name: &str) -> BTreeMap<i64, String> {
        self.enums.get(type_name).map(|members| BTreeMap::clone(members)).unwrap_or_default()
    }

    /// The sort of a variable of this type, if that is an enum with a member for each value.
    pub fn symbolic(&self, type_name: &str, domain: &ValueSet) -> Option<Sort> {
        let members = self.enums.get(type_name)?;
        domain.is_subset(&ValueSet::range(1, members.len() as i64)).then(|| Sort::Named(members.clone()))
    }
}
