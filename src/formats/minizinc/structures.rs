//! Keeps the fields of records and tuples apart in compilers before 2.9.
//!
//! When those keep paths, they give the fields of one declaration the same path, and so make them one variable. So each
//! such declaration is assigned a value in which every field has a `let`, and with it a path, of its own.

use hashbrown::HashMap;
use itertools::Itertools;

use super::outline::{self, Item, Token};

/// The deepest nesting of types, which also ends a circle of aliases.
const MAX_DEPTH: usize = 32;

/// A type as it is written.
#[derive(Clone, Copy)]
struct Written<'a> {
    tokens: &'a [Token<'a>],
}

impl<'a> Written<'a> {
    /// On one line.
    fn text(self) -> String {
        let spaced = |pair: &[Token<'_>]| [pair[0].text, if pair[0].end() < pair[1].start { " " } else { "" }].concat();
        self.tokens.windows(2).map(spaced).chain(self.tokens.last().map(|last| last.text.to_owned())).collect()
    }

    fn part(self, range: impl std::slice::SliceIndex<[Token<'a>], Output = [Token<'a>]>) -> Self {
        Self { tokens: self.tokens.get(range).unwrap_or_default() }
    }

    /// The pieces between the marks that are in no brackets.
    fn split(self, mark: &str) -> Vec<Self> {
        let mut depth = 0;
        let is_mark = |token: &Token<'_>| {
            depth +=
                i32::from(matches!(token.text, "(" | "[" | "{")) - i32::from(matches!(token.text, ")" | "]" | "}"));
            depth == 0 && token.text == mark
        };
        self.tokens.split(is_mark).map(|tokens| Self { tokens }).collect()
    }
}

/// What the model's items need, one to a line.
pub struct Assignments {
    pub lines: Vec<String>,
    /// Whether a `let` may declare such a variable, which cannot be helped.
    pub has_local: bool,
}

/// Each item comes with the text of its file.
pub fn assignments(items: &[(&Item, &str)]) -> Assignments {
    let is_present = |&(_, text): &(&Item, &str)| text.contains("record") || text.contains("tuple");
    let items = if items.iter().any(is_present) { items } else { &[] };
    let tokens = items.iter().map(|(item, text)| outline::tokens(&text[item.range.clone()])).collect_vec();
    let written = tokens.iter().map(|tokens| Written { tokens }.split(";")[0]).collect_vec();
    let aliases = written.iter().filter(|item| item.tokens.len() > 3 && item.tokens[0].text == "type");
    let aliases: HashMap<_, _> = aliases.map(|item| (item.tokens[1].text, item.part(3..))).collect();
    let is_structure = |token: &Token<'_>| matches!(token.text, "record" | "tuple") || aliases.contains_key(token.text);
    let mut assignments = Assignments { lines: Vec::new(), has_local: false };
    for (&(item, _), written) in items.iter().zip(written) {
        let body = written.tokens.iter().skip_while(|token| token.text != "let");
        assignments.has_local |=
            item.keyword != "output" && body.clone().any(is_structure) && body.clone().any(|token| token.text == "var");
        if let ([_], [kind, named], Some(_)) = (&written.split("=")[..], &written.split(":")[..], &item.declared)
            && let (Some(name), true) = (named.tokens.first(), kind.tokens.iter().any(is_structure))
            && let value = fresh(*kind, false, &aliases, 0)
            && outline::tokens(&value).iter().any(|token| token.text == "var")
        {
            assignments.lines.push(format!("{} = {value};", name.text));
        }
    }
    assignments
}

/// An expression for new variables of a type.
fn fresh<'a>(kind: Written<'a>, is_var: bool, aliases: &HashMap<&str, Written<'a>>, depth: usize) -> String {
    let inner = |kind, is_var| fresh(kind, is_var, aliases, depth + 1);
    let words = kind.tokens.iter().map(|token| token.text).collect_vec();
    match words[..] {
        _ if depth > MAX_DEPTH => String::new(),
        ["var", ..] => inner(kind.part(1..), true),
        [alias] if let Some(&meant) = aliases.get(alias) => inner(meant, is_var),
        ["array", "[", ..] if let Some(of) = kind.split("of").first().map(|head| head.tokens.len()) => {
            let sets = kind.part(2..of - 1).split(",").into_iter().map(Written::text).collect_vec();
            let loops = sets.iter().enumerate().map(|(at, set)| format!("wipeout_i{depth}_{at} in {set}")).join(", ");
            format!("array{}d({}, [{} | {loops}])", sets.len(), sets.join(", "), inner(kind.part(of + 1..), is_var))
        }
        ["record" | "tuple", "(", .., ")"] => {
            let field = |field: Written<'a>| match field.split(":")[..] {
                [kind, name] => format!("{}: {}", name.text(), inner(kind, is_var)),
                _ => inner(field, is_var),
            };
            let fields = kind.part(2..words.len() - 1).split(",").into_iter().filter(|field| !field.tokens.is_empty());
            format!("({},)", fields.map(field).join(", "))
        }
        _ => format!("(let {{{}{}: wipeout_field}} in wipeout_field)", if is_var { "var " } else { "" }, kind.text()),
    }
}
