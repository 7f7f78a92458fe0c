//! The modeller's names for variables, indices and values.
//!
//! FlatZinc has no enums, and drops the names of many arrays and defined variables. So the compiler is first asked for
//! the model's types, and then given one more constraint for each declaration, whose arguments come back evaluated.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use itertools::Itertools;
use serde::Deserialize;

use crate::base::read_error::Parsed;
use crate::formats::flatzinc::{Call, NamedArray, Program, Value, unescape};
use crate::model::{Sort, ValueSet};

/// MiniZinc has functions for the index sets of so many dimensions.
const MAX_DIMENSIONS: usize = 6;

/// The types of the model's top-level declarations.
#[derive(Default, Deserialize)]
pub struct Types {
    vars: BTreeMap<String, Type>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Type {
    #[serde(rename = "type")]
    base: String,
    set: bool,
    optional: bool,
    enum_type: Option<String>,
    dim: usize,
    /// The type of each index.
    dims: Vec<String>,
}

impl Types {
    /// From the output of `--model-types-only`. Without it, names are only plainer.
    pub fn read(output: &str) -> Self {
        let objects = serde_json::Deserializer::from_str(output).into_iter::<serde_json::Value>();
        let types = objects.map_while(Result::ok).find_map(|object| Self::deserialize(object.get("var_types")?).ok());
        types.unwrap_or_default()
    }

    /// The constraints that [`Names::take_from`] looks for.
    pub fn request(&self) -> String {
        let item = |(name, declared): (&String, &Type)| {
            let id = format!("'{}'", name.trim_matches('\''));
            if declared.set && declared.enum_type.as_ref() == Some(name) {
                return Some(format!("constraint wipeout_enum({name:?}, [show(wipeout_e) | wipeout_e in {id}]);\n"));
            }
            let is_plain = matches!(&*declared.base, "int" | "bool") && !declared.set && !declared.optional;
            let index_sets = match declared.dim {
                0 => return is_plain.then(|| format!("constraint wipeout_scalar({name:?}, {id});\n")),
                1 => format!("wipeout_integers(index_set({id}))"),
                count @ 2..=MAX_DIMENSIONS => {
                    (1..=count).map(|at| format!("wipeout_integers(index_set_{at}of{count}({id}))")).join(", ")
                }
                _ => return None,
            };
            is_plain.then(|| format!("constraint wipeout_array({name:?}, [{index_sets}], array1d({id}));\n"))
        };
        self.vars.iter().filter_map(item).collect()
    }
}

type Members = Arc<BTreeMap<i64, String>>;

pub struct Names<'a> {
    types: &'a Types,
    enums: HashMap<String, Members>,
    scalars: Vec<(String, usize)>,
    pub arrays: Vec<NamedArray<'a>>,
}

/// One of the names by which the modeller knows a variable.
#[derive(Clone)]
pub struct Name<'a> {
    pub text: String,
    /// The declaration that gives it: the same text, or the array's name.
    pub declared_as: &'a str,
}

impl<'a> Names<'a> {
    /// Removes from a program the calls that [`Types::request`] added.
    pub fn take_from(program: &mut Program<'a>, types: &'a Types) -> Parsed<Self> {
        let mut names = Self { types, enums: HashMap::new(), scalars: Vec::new(), arrays: Vec::new() };
        let is_request =
            |call: &mut Call<'_>| matches!(call.predicate, "wipeout_enum" | "wipeout_scalar" | "wipeout_array");
        for call in program.calls.extract_if(.., is_request) {
            match &call.arguments[..] {
                [Value::Text(name), Value::Array(members)] => {
                    let text =
                        |member: &Value<'_>| if let Value::Text(text) = member { unescape(text) } else { "?".into() };
                    names.enums.insert(unescape(name), Arc::new((1..).zip(members.iter().map(text)).collect()));
                }
                [Value::Text(name), Value::Var(variable)] => names.scalars.push((unescape(name), *variable)),
                [Value::Text(name), Value::Array(index_sets), Value::Array(cells)] => {
                    names.arrays.push(NamedArray::new(unescape(name), index_sets, cells.clone())?);
                }
                _ => {}
            }
        }
        Ok(names)
    }

    /// The names of each variable of the program. One that the compiler introduced has none.
    pub fn of_variables<'b>(&'b self, program: &'b Program<'_>) -> Vec<Vec<Name<'b>>> {
        let own = |identifier: &'b str| {
            let name = Name { text: identifier.to_owned(), declared_as: identifier };
            if identifier.starts_with("X_INTRODUCED_") { Vec::new() } else { vec![name] }
        };
        let mut names = program.variables.iter().map(|declaration| own(declaration.identifier)).collect_vec();
        let identifiers: HashSet<&str> = program.variables.iter().map(|declaration| declaration.identifier).collect();
        for (name, variable) in self.scalars.iter().filter(|(name, _)| !identifiers.contains(name.as_str())) {
            names[*variable].push(Name { text: name.clone(), declared_as: name });
        }
        for array in &self.arrays {
            let index_types = self.types.vars.get(&array.name).map_or(&[][..], |declared| &declared.dims);
            let index_text =
                |dimension: usize, index| self.value_text(index_types.get(dimension).map_or("", |t| t), index);
            for (position, cell) in array.cells.iter().enumerate() {
                if let Some(variable) = cell.as_variable() {
                    names[variable]
                        .push(Name { text: array.cell_name(position, index_text), declared_as: &array.name });
                }
            }
        }
        names
    }

    /// A value of the named type, which need not be an enum.
    pub fn value_text(&self, type_name: &str, value: i64) -> String {
        let member = self.enums.get(type_name).and_then(|members| members.get(&value));
        member.cloned().unwrap_or_else(|| value.to_string())
    }

    /// The sort of a declaration's variable, if that is an enum with a member for each value.
    pub fn symbolic(&self, declared_as: &str, domain: &ValueSet) -> Option<Sort> {
        let members = self.enums.get(self.types.vars.get(declared_as)?.enum_type.as_ref()?)?;
        domain.is_subset(&ValueSet::range(1, members.len() as i64)).then(|| Sort::Named(members.clone()))
    }
}
