//! The JSON form of FlatZinc. Each item is written out in the text form, on a line of its own, and parsed as that.

use indexmap::IndexMap;
use itertools::Itertools;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::base::read_error::{Parsed, ReadError, on_line, quote, refuse};

#[derive(Deserialize)]
struct Document<'a> {
    #[serde(borrow)]
    variables: IndexMap<String, &'a RawValue>,
    #[serde(borrow, default)]
    arrays: IndexMap<String, &'a RawValue>,
    #[serde(borrow)]
    constraints: Vec<&'a RawValue>,
    #[serde(default)]
    output: Vec<String>,
    #[serde(borrow)]
    solve: &'a RawValue,
}

/// Whether JSON has the fields of a model. A damaged one is known by their names, so that its error is a model's.
pub fn recognises(text: &str) -> bool {
    #[derive(Deserialize)]
    struct Fields {
        variables: Option<IndexMap<String, IgnoredAny>>,
        solve: Option<IgnoredAny>,
    }
    let Some(inside) = text.trim_start().strip_prefix('{') else { return false };
    let first_value =
        inside.trim_start().strip_prefix("\"variables\"").map(|rest| rest.trim_start_matches([' ', ':', '\n']));
    first_value.is_some_and(|value| value.starts_with('{'))
        || serde_json::from_str(text).is_ok_and(|fields: Fields| fields.variables.is_some() && fields.solve.is_some())
}

/// The text form, and for each of its lines the line in the JSON.
pub struct Transcript {
    pub text: String,
    pub lines: Vec<u32>,
}

pub fn transcribe(json: &str) -> Parsed<Transcript> {
    let malformed = |error: serde_json::Error| ReadError::new(format!("not FlatZinc: {error}")).at(error.line() as u32);
    let document: Document<'_> = serde_json::from_str(json).map_err(malformed)?;
    let line_ends = json.match_indices('\n').map(|(at, _)| at).collect_vec();
    let output: hashbrown::HashSet<&String> = document.output.iter().collect();
    let mut transcript = Transcript { text: String::new(), lines: Vec::new() };
    let mut add = |raw: &RawValue, write: &mut dyn FnMut(&Value) -> Parsed<String>| {
        let offset = raw.get().as_ptr() as usize - json.as_ptr() as usize;
        let line = 1 + line_ends.partition_point(|&end| end < offset) as u32;
        let item = on_line(line, || write(&serde_json::from_str(raw.get()).map_err(ReadError::new)?))?;
        transcript.text.extend([&item, ";\n"]);
        transcript.lines.push(line);
        Ok::<_, ReadError>(())
    };
    let mut kinds = IndexMap::new();
    for (name, raw) in &document.variables {
        add(raw, &mut |fields| {
            kinds.insert(name.as_str(), fields["type"].as_str().unwrap_or_default().to_owned());
            variable(name, fields, output.contains(name))
        })?;
    }
    for (name, raw) in &document.arrays {
        add(raw, &mut |fields| array(name, fields, output.contains(name), &kinds))?;
    }
    for raw in &document.constraints {
        add(raw, &mut constraint)?;
    }
    add(document.solve, &mut |solve| match solve["method"].as_str() {
        Some("satisfy") => Ok("solve satisfy".into()),
        Some(method @ ("minimize" | "maximize")) => Ok(format!("solve {method} {}", literal(&solve["objective"])?)),
        _ => refuse!("the method of solve must be satisfy, minimize or maximize"),
    })?;
    Ok(transcript)
}

fn variable(name: &str, fields: &Value, is_output: bool) -> Parsed<String> {
    let kind = match (fields["type"].as_str(), fields.get("domain")) {
        (Some(kind @ "bool"), _) | (Some(kind @ ("int" | "float" | "set of int")), None) => kind.to_owned(),
        (Some("int"), Some(ranges)) => set(ranges, false)?,
        (Some("float"), Some(ranges)) => set(ranges, true)?,
        (Some("set of int"), Some(ranges)) => format!("set of {}", set(ranges, false)?),
        _ => refuse!("the type of {} is not bool, int, float or set of int", quote(name)),
    };
    let value = fields.get("rhs").map(literal).transpose()?.map(|value| format!(" = {value}")).unwrap_or_default();
    Ok(format!("var {kind}: {}{}{value}", identifier(name)?, if is_output { " :: output_var" } else { "" }))
}

fn array(name: &str, fields: &Value, is_output: bool, kinds: &IndexMap<&str, String>) -> Parsed<String> {
    let Some(cells) = fields["a"].as_array() else { refuse!("the array {} has no list 'a'", quote(name)) };
    let kind = match cells.first() {
        Some(Value::String(variable)) => kinds.get(variable.as_str()).map_or("int", String::as_str),
        Some(Value::Bool(_)) => "bool",
        Some(Value::Number(number)) if number.is_f64() => "float",
        Some(Value::Object(_)) => "set of int",
        _ => "int",
    };
    let own_shape = annotation(fields, "output_array").map(literal).transpose()?;
    let shape = own_shape.or_else(|| is_output.then(|| format!("[1..{}]", cells.len())));
    let shape = shape.map(|shape| format!(" :: output_array({shape})")).unwrap_or_default();
    Ok(format!("array [1..{}] of var {kind}: {}{shape} = {}", cells.len(), identifier(name)?, literal(&fields["a"])?))
}

fn constraint(fields: &Value) -> Parsed<String> {
    let (Some(predicate), Some(arguments)) = (fields["id"].as_str(), fields["args"].as_array()) else {
        refuse!("a constraint needs an 'id' and a list 'args'")
    };
    let arguments: Vec<String> = arguments.iter().map(literal).try_collect()?;
    let mut item = format!("constraint {}({})", identifier(predicate)?, arguments.join(", "));
    if let Some(defined) = fields.get("defines") {
        item += &format!(" :: defines_var({})", literal(defined)?);
    }
    if let Some(name) = annotation(fields, "mzn_constraint_name").or_else(|| annotation(fields, "mzn_expression_name"))
    {
        item += &format!(" :: mzn_constraint_name({})", literal(name)?);
    }
    Ok(item)
}

/// The first argument of an item's annotation.
fn annotation<'a>(fields: &'a Value, name: &str) -> Option<&'a Value> {
    fields["ann"].as_array()?.iter().find(|annotation| annotation["id"] == name)?["args"].get(0)
}

fn literal(value: &Value) -> Parsed<String> {
    Ok(match value {
        Value::Bool(_) | Value::Number(_) => value.to_string(),
        Value::String(name) => identifier(name)?,
        Value::Array(items) => format!("[{}]", items.iter().map(literal).collect::<Parsed<Vec<_>>>()?.join(", ")),
        _ if let Some(ranges) = value.get("set") => set(ranges, ranges[0][0].is_f64())?,
        _ if let Some(text @ Value::String(_)) = value.get("string") => text.to_string(),
        _ => refuse!("expected a value, found {}", quote(&value.to_string())),
    })
}

fn set(ranges: &Value, of_floats: bool) -> Parsed<String> {
    /// A set with holes is written out, so a few bytes must not stand for too many members.
    const MAX_LISTED: u64 = 1_000_000;
    let unreadable = |_| ReadError::new(format!("expected a list of ranges, found {}", quote(&ranges.to_string())));
    if of_floats {
        return Ok(match Vec::<(f64, f64)>::deserialize(ranges).map_err(unreadable)?[..] {
            [(low, high)] => format!("{low:?}..{high:?}"),
            _ => "{0.0}".into(),
        });
    }
    let ranges = Vec::<(i64, i64)>::deserialize(ranges).map_err(unreadable)?;
    if let [(low, high)] = ranges[..] {
        return Ok(format!("{low}..{high}"));
    } else if ranges.iter().fold(0_u64, |size, &(low, high)| size.saturating_add(high.abs_diff(low))) > MAX_LISTED {
        refuse!("a set with holes has more than {MAX_LISTED} members");
    }
    Ok(format!("{{{}}}", ranges.iter().flat_map(|&(low, high)| low..=high).join(",")))
}

fn identifier(name: &str) -> Parsed<String> {
    if name.is_empty() || name.contains(['\'', '\\', '\n']) {
        refuse!("{} is not an identifier", quote(name));
    }
    Ok(format!("'{name}'"))
}
