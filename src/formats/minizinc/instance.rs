//! One instance of a statement: its source with the loop values put in, and the data that it uses.
//!
//! `bout[i, j] = d[i, j] - c[i, j]` becomes `bout[1,23] = d[1,23] - c[1,23]`, with `d[1,23] = 2500`. Only indices are
//! evaluated, and only their arithmetic. What is not understood stays as it was written.

use hashbrown::HashSet;
use indexmap::IndexSet;
use itertools::Itertools;

use super::names::Names;
use super::outline::{self, Token};
use crate::formats::flatzinc::{NamedArray, Value};

/// The most values of an array, or of a slice of one, that are shown whole.
const MAX_SLICE: usize = 12;

/// A loop index and its value.
pub struct Binding {
    pub name: String,
    pub shown: String,
    /// `None` if it is no integer, as in a loop over variables.
    pub value: Option<i64>,
}

/// What a text turned out to use.
#[derive(Default)]
pub struct Uses {
    /// The loop indices that were put in.
    pub bindings: HashSet<String>,
    /// Such as `d[1,23] = 2500`.
    pub data: IndexSet<String>,
    /// Each variable that it names, by its position in the program.
    pub variables: IndexSet<usize>,
    /// Such as `the index 5 lies outside 1..4, the indices of price`.
    pub faults: Vec<String>,
}

pub struct Instance<'a> {
    names: &'a Names<'a>,
    source: &'a str,
    tokens: Vec<Token<'a>>,
    bindings: &'a [&'a Binding],
    /// The names that the item binds, and those that the text itself may.
    locals: &'a HashSet<String>,
    inner: HashSet<&'a str>,
    uses: &'a mut Uses,
}

impl<'a> Instance<'a> {
    pub fn new(
        source: &'a str,
        bindings: &'a [&'a Binding],
        locals: &'a HashSet<String>,
        names: &'a Names<'a>,
        uses: &'a mut Uses,
    ) -> Self {
        let tokens = outline::tokens(source);
        Self { names, source, inner: outline::bound_names(&tokens).collect(), tokens, bindings, locals, uses }
    }

    pub fn text(&mut self) -> String {
        self.written(0, self.tokens.len())
    }

    /// If the text is an equation with a number on one side, that number.
    pub fn equated_number(&mut self) -> Option<i64> {
        let first = self.tokens.iter().position(|token| token.text == "=")?;
        let second = first + usize::from(self.tokens.get(first + 1)?.text == "=");
        self.evaluate(second + 1, self.tokens.len())
            .filter(|_| self.is_operand(0, first))
            .or_else(|| self.evaluate(0, first).filter(|_| self.is_operand(second + 1, self.tokens.len())))
    }

    /// Whether these tokens are one name, perhaps with indices.
    fn is_operand(&self, from: usize, to: usize) -> bool {
        to == from + 1 || self.indices(from).is_some_and(|indices| indices.last().is_some_and(|last| last.1 + 1 == to))
    }

    fn word(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| token.text)
    }

    fn written(&mut self, from: usize, to: usize) -> String {
        let (mut text, mut at) = (String::new(), from);
        while at < to {
            if at > from {
                text += &self.source[self.tokens[at - 1].end()..self.tokens[at].start];
            }
            let word = self.word(at);
            let is_value =
                self.tokens[at].is_name() && self.word(at.wrapping_sub(1)) != "." && self.word(at + 1) != "(";
            if let Some(binding) = self.binding(word).filter(|_| is_value) {
                text += &if binding.shown.starts_with('-') {
                    format!("({})", binding.shown)
                } else {
                    binding.shown.clone()
                };
            } else if let (Some(array), Some(indices)) = (self.array(word).filter(|_| is_value), self.indices(at)) {
                text += &self.access(array, &indices);
                at = indices[indices.len() - 1].1;
            } else {
                text += word;
                if is_value {
                    self.note_use(word);
                }
            }
            at += 1;
        }
        text
    }

    fn binding(&mut self, name: &str) -> Option<&'a Binding> {
        let binding = self.bindings.iter().rfind(|binding| binding.name == name && !self.inner.contains(name))?;
        self.uses.bindings.insert(name.to_owned());
        Some(binding)
    }

    fn is_global(&self, name: &str) -> bool {
        !self.locals.contains(name) && self.bindings.iter().all(|binding| binding.name != name)
    }

    fn array(&self, name: &str) -> Option<&'a NamedArray<'a>> {
        self.names.arrays.get(name).filter(|_| self.is_global(name))
    }

    /// Notes a name that stands by itself, and gives its value if it is a parameter.
    fn note_use(&mut self, name: &str) -> Option<i64> {
        if let Some(array) = self.array(name) {
            self.note_slice(array, name, &vec![None; array.dimensions.len()]);
        }
        let scalar = self.names.scalars.get(name).filter(|_| self.is_global(name))?;
        self.note_value(name, &scalar.type_name, &scalar.value)
    }

    fn note_value(&mut self, name: &str, type_name: &str, value: &Value<'_>) -> Option<i64> {
        self.uses.variables.extend(value.as_variable());
        self.uses.data.insert(format!("{name} = {}", self.constant_text(type_name, value)?));
        if let Value::Int(number) = *value { Some(number) } else { None }
    }

    fn constant_text(&self, type_name: &str, value: &Value<'_>) -> Option<String> {
        match *value {
            Value::Int(number) => Some(self.names.value_text(type_name, number)),
            Value::Bool(truth) => Some(truth.to_string()),
            _ => None,
        }
    }

    /// Notes the values along the one dimension whose index is not known, if they are few.
    fn note_slice(&mut self, array: &NamedArray<'_>, name: &str, indices: &[Option<i64>]) -> Option<()> {
        let open = indices.iter().positions(Option::is_none).exactly_one().ok()?;
        let (first, last) = Some(array.dimensions[open]).filter(|(first, last)| last - first < MAX_SLICE as i64)?;
        let cell = |index: i64| {
            let position = position(array, &indices.iter().map(|own| own.unwrap_or(index)).collect_vec()).ok()?;
            self.constant_text(self.names.type_of(&array.name), &array.cells[position])
        };
        let values: Vec<String> = (first..=last).map(cell).collect::<Option<_>>()?;
        self.uses.data.insert(format!("{name} = [{}]", values.join(", ")));
        Some(())
    }

    /// The tokens of each index in the brackets after a name.
    fn indices(&self, name: usize) -> Option<Vec<(usize, usize)>> {
        let (mut indices, mut start, mut depth) = (Vec::new(), name + 2, 0);
        for at in (name + 2..self.tokens.len()).take_while(|_| self.word(name + 1) == "[") {
            match (self.word(at), depth) {
                ("]", 0) => return Some([indices, vec![(start, at)]].concat()),
                (",", 0) => indices.push((std::mem::replace(&mut start, at + 1), at)),
                ("(" | "[" | "{", _) => depth += 1,
                (")" | "]" | "}", _) => depth -= 1,
                _ => {}
            }
        }
        None
    }

    fn access(&mut self, array: &NamedArray<'_>, indices: &[(usize, usize)]) -> String {
        let values = indices.iter().map(|&(from, to)| self.evaluate(from, to)).collect_vec();
        let index_text = |dimension: usize, value: i64| self.names.index_text(&array.name, dimension, value);
        let known = values.iter().enumerate().map(|(at, value)| value.map(|value| index_text(at, value))).collect_vec();
        let texts = known
            .iter()
            .zip(indices)
            .map(|(known, &(from, to))| known.clone().unwrap_or_else(|| self.written(from, to)));
        let text = format!("{}[{}]", array.name, texts.collect_vec().join(","));
        if indices.len() != array.dimensions.len() {
            return text;
        }
        let Some(values) = values.iter().copied().collect::<Option<Vec<i64>>>() else {
            let slice =
                format!("{}[{}]", array.name, known.iter().map(|known| known.as_deref().unwrap_or("..")).join(","));
            self.note_slice(array, if values.len() == 1 { &array.name } else { &slice }, &values);
            return text;
        };
        match position(array, &values) {
            Ok(position) => _ = self.note_value(&text, self.names.type_of(&array.name), &array.cells[position]),
            Err(dimension) => {
                let (first, last) = array.dimensions[dimension];
                let place = if values.len() == 1 { String::new() } else { format!("dimension {} of ", dimension + 1) };
                let fault = format!(
                    "the index {} lies outside {first}..{last}, the indices of {place}{}",
                    values[dimension], array.name
                );
                self.uses.faults.push(fault);
            }
        }
        text
    }

    /// The value of just these tokens, if they are arithmetic on known integers.
    fn evaluate(&mut self, from: usize, to: usize) -> Option<i64> {
        let mut at = from;
        self.sum(&mut at).filter(|_| at == to)
    }

    fn sum(&mut self, at: &mut usize) -> Option<i64> {
        let mut total = self.product(at)?;
        while let sign @ ("+" | "-") = self.word(*at) {
            *at += 1;
            let term = self.product(at)?;
            total = if sign == "+" { total.checked_add(term) } else { total.checked_sub(term) }?;
        }
        Some(total)
    }

    fn product(&mut self, at: &mut usize) -> Option<i64> {
        let mut total = self.factor(at)?;
        loop {
            let operator = match self.word(*at) {
                "*" => i64::checked_mul,
                "div" => i64::checked_div,
                "mod" => i64::checked_rem,
                _ => return Some(total),
            };
            *at += 1;
            total = operator(total, self.factor(at)?)?;
        }
    }

    fn factor(&mut self, at: &mut usize) -> Option<i64> {
        let (start, word) = (*at, self.word(*at));
        *at += 1;
        match word {
            "-" => self.factor(at)?.checked_neg(),
            "(" => self.sum(at).filter(|_| self.word(*at) == ")").inspect(|_| *at += 1),
            _ if let Some(binding) = self.binding(word) => binding.value,
            _ if let (Some(array), Some(indices)) = (self.array(word), self.indices(start)) => {
                *at = indices[indices.len() - 1].1 + 1;
                self.constant_cell(array, &indices)
            }
            _ => self.note_use(word).or_else(|| self.names.number(word).filter(|_| self.is_global(word))),
        }
    }

    fn constant_cell(&mut self, array: &NamedArray<'_>, indices: &[(usize, usize)]) -> Option<i64> {
        let values: Vec<i64> = indices.iter().map(|&(from, to)| self.evaluate(from, to)).collect::<Option<_>>()?;
        let position = position(array, &values).ok().filter(|_| values.len() == array.dimensions.len())?;
        self.note_value(&self.names.cell_name(array, position), self.names.type_of(&array.name), &array.cells[position])
    }
}

/// The position of a cell, or the dimension whose index is out of range.
fn position(array: &NamedArray<'_>, indices: &[i64]) -> Result<usize, usize> {
    let mut position = 0;
    for (dimension, (&index, &(first, last))) in indices.iter().zip(&array.dimensions).enumerate() {
        if !(first..=last).contains(&index) {
            return Err(dimension);
        }
        position = position * (last - first + 1) as usize + (index - first) as usize;
    }
    Ok(position)
}
