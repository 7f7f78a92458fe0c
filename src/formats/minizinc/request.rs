//! Asks the compiler for the modeller's names and data.
//!
//! FlatZinc has no enums, and drops the parameters and the names of many variables. So the compiler is first asked for
//! the model's types, and then given one more constraint for each declaration, whose arguments come back evaluated.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use serde::Deserialize;

use super::outline::Item;

/// MiniZinc has functions for the index sets of so many dimensions.
const MAX_DIMENSIONS: usize = 6;

/// The types of the model's top-level declarations.
#[derive(Default, Deserialize)]
pub struct Types {
    pub vars: BTreeMap<String, Type>,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct Type {
    #[serde(rename = "type")]
    base: String,
    set: bool,
    optional: bool,
    pub enum_type: Option<String>,
    dim: usize,
    /// The type of each index.
    pub dims: Vec<String>,
    field_types: Option<Fields>,
}

#[derive(Clone, Deserialize)]
#[serde(untagged)]
enum Fields {
    Tuple(Vec<Type>),
    Record(BTreeMap<String, Type>),
}

impl Types {
    /// From the output of `--model-types-only`. Without it, names are only plainer.
    pub fn read(output: &str) -> Self {
        let objects = serde_json::Deserializer::from_str(output).into_iter::<serde_json::Value>();
        let types = objects.map_while(Result::ok).find_map(|object| Self::deserialize(object.get("var_types")?).ok());
        types.unwrap_or_default()
    }

    /// The constraints that [`Names`](super::names::Names) looks for, one to a line. `items` are the model's own.
    pub fn request(&self, items: &[&Item]) -> Vec<String> {
        // Since 2.7 an enum looks like any other set, unless something has it as its type.
        let declared_enums =
            items.iter().filter(|item| item.keyword == "enum").filter_map(|item| item.declared.as_deref());
        let mut enums: BTreeSet<&str> = declared_enums.collect();
        for declared in self.vars.values() {
            declared.add_enums(&mut enums);
        }
        let mut lines = Vec::new();
        for (name, declared) in &self.vars {
            let id = format!("'{}'", name.trim_matches('\''));
            let calls = if declared.set && enums.contains(name.as_str()) {
                vec![format!("wipeout_enum({name:?}, [show(wipeout_e) | wipeout_e in {id}])")]
            } else if items.iter().any(|item| item.is_output_only && item.declared.as_ref() == Some(name)) {
                Vec::new()
            } else {
                declared
                    .whole_array(&id, name)
                    .map_or_else(|| declared.calls(&id, &format!("{name:?}"), 0), |call| vec![call])
            };
            lines.extend(calls.into_iter().map(|call| format!("constraint {call};")));
        }
        lines
    }
}

impl Type {
    fn add_enums<'a>(&'a self, enums: &mut BTreeSet<&'a str>) {
        enums.extend(self.enum_type.iter().chain(&self.dims).map(String::as_str));
        for (_, field) in self.fields() {
            field.add_enums(enums);
        }
    }

    /// Each field, and what selects it. The compiler reports an array within an array as a tuple of one.
    fn fields(&self) -> Vec<(String, &Self)> {
        match &self.field_types {
            Some(Fields::Tuple(fields)) if fields.len() == 1 && fields[0].dim > 0 => vec![(String::new(), &fields[0])],
            Some(Fields::Tuple(fields)) => (1..).zip(fields).map(|(at, field)| (format!(".{at}"), field)).collect(),
            Some(Fields::Record(fields)) => fields.iter().map(|(name, field)| (format!(".{name}"), field)).collect(),
            None => Vec::new(),
        }
    }

    fn index_sets(&self, array: &str) -> Vec<String> {
        match self.dim {
            1 => vec![format!("index_set({array})")],
            count => (1..=count).map(|at| format!("index_set_{at}of{count}({array})")).collect(),
        }
    }

    fn is_discrete(&self) -> bool {
        matches!(&*self.base, "int" | "bool") && self.dim <= MAX_DIMENSIONS
    }

    /// One call for a plain array, which is far cheaper than one for each cell.
    fn whole_array(&self, id: &str, name: &str) -> Option<String> {
        let index_sets = self.index_sets(id).iter().map(|set| format!("wipeout_integers({set})")).join(", ");
        let is_plain = self.dim > 0 && self.is_discrete() && !self.optional;
        is_plain.then(|| self.unless_fixed_set(id, format!("wipeout_array({name:?}, [{index_sets}], array1d({id}))")))
    }

    /// A fixed set may be infinite, which FlatZinc cannot say.
    fn unless_fixed_set(&self, value: &str, call: String) -> String {
        if self.set { format!("if is_fixed({value}) then true else {call} endif") } else { call }
    }

    /// The calls for each scalar within `value`. `name` is an expression for its name, and `depth` counts the loops.
    fn calls(&self, value: &str, name: &str, depth: usize) -> Vec<String> {
        if (1..=MAX_DIMENSIONS).contains(&self.dim) {
            let indices = (0..self.dim).map(|at| format!("wipeout_i{}", depth + at)).collect_vec();
            let loops =
                indices.iter().zip(self.index_sets(value)).map(|(index, set)| format!("{index} in {set}")).join(", ");
            let shown = indices.iter().map(|index| format!("\\({index})")).join(",");
            let cell = Self { dim: 0, ..self.clone() };
            let calls = cell.calls(
                &format!("({value})[{}]", indices.join(",")),
                &format!("{name} ++ \"[{shown}]\""),
                depth + self.dim,
            );
            return calls.into_iter().map(|call| format!("forall({loops})({call})")).collect();
        }
        let kind = self.enum_type.as_deref().unwrap_or_default();
        let field = |(selector, field): (String, &Self)| {
            field.calls(&format!("({value}){selector}"), &format!("{name} ++ {selector:?}"), depth)
        };
        match (self.is_discrete(), self.optional) {
            (false, _) => self.fields().into_iter().flat_map(field).collect(),
            (true, true) if self.set => Vec::new(),
            (true, true) => {
                vec![format!(
                    "if is_fixed({value}) then true else wipeout_optional({name}, {kind:?}, occurs({value}), deopt({value})) endif"
                )]
            }
            (true, false) => vec![self.unless_fixed_set(value, format!("wipeout_scalar({name}, {kind:?}, {value})"))],
        }
    }
}
