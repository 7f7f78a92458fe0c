//! What can be told of MiniZinc source without parsing it: its words, its items, and the names that an item binds.

use std::ops::Range;

use hashbrown::HashSet;

/// A word, a number, a string or one other character, and where it starts. Comments and spaces are none.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn end(self) -> usize {
        self.start + self.text.len()
    }

    pub fn is_name(self) -> bool {
        self.text.starts_with(|first: char| first.is_alphabetic() || first == '_' || first == '\'')
    }
}

pub fn tokens(source: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut start) = (Vec::new(), 0);
    while let Some(first) = source[start..].chars().next() {
        let rest = &source[start..];
        let past = |mark: &str, from: usize| rest[from..].find(mark).map_or(rest.len(), |at| from + at + mark.len());
        let is_word = |character: char| character.is_alphanumeric() || character == '_';
        let (length, is_token) = match first {
            '%' => (past("\n", 1), false),
            '/' if rest.starts_with("/*") => (past("*/", 2), false),
            '"' => (string_length(rest.as_bytes()), true),
            '\'' => (past("'", 1), true),
            ':' if rest.starts_with("::") => (2, true),
            '.' if rest.starts_with("..") => (2, true),
            _ if is_word(first) => (rest.find(|next| !is_word(next)).unwrap_or(rest.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        tokens.extend(is_token.then(|| Token { text: &rest[..length], start }));
        start += length;
    }
    tokens
}

/// A string may hold expressions, as in `"\(x)"`, and those may hold strings.
fn string_length(text: &[u8]) -> usize {
    // For each open expression, its open brackets. Text is at the top while `is_text`.
    let (mut open, mut is_text, mut at) = (Vec::new(), true, 1);
    while let Some(&byte) = text.get(at) {
        at += 1;
        match (is_text, byte) {
            (true, b'"') if open.is_empty() => return at,
            (_, b'"') => is_text = !is_text,
            (true, b'\\') if text.get(at) == Some(&b'(') => {
                open.push(0);
                is_text = false;
            }
            (true, b'\\') if text.get(at).is_some_and(u8::is_ascii) => at += 1,
            (false, b'(' | b')') => {
                let depth = open.pop().unwrap_or(1) + if byte == b'(' { 1 } else { -1 };
                is_text = depth == 0;
                open.extend((!is_text).then_some(depth));
            }
            _ => {}
        }
    }
    text.len()
}

/// A top-level item.
pub struct Item {
    /// With its semicolon.
    pub range: Range<usize>,
    pub keyword: String,
    /// The name that it declares, if it is a declaration.
    pub declared: Option<String>,
    pub is_output_only: bool,
    /// The parameters, loop indices and local names within it, which hide the model's own.
    pub locals: HashSet<String>,
}

pub fn items(source: &str) -> Vec<Item> {
    let mut depth = 0_usize;
    let ends_item = |token: &Token<'_>| {
        match token.text {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        token.text == ";" && depth == 0
    };
    let item = |tokens: &[Token<'_>]| {
        let keyword = tokens[0].text;
        let declared = match keyword {
            "constraint" | "output" | "solve" | "predicate" | "function" | "test" => None,
            "enum" => tokens.get(1),
            _ => tokens.iter().skip_while(|token| token.text != ":").nth(1),
        };
        let declared = declared.map(|name| name.text.to_owned());
        let mut locals: HashSet<String> = bound_names(tokens).map(str::to_owned).collect();
        locals.retain(|name| Some(name) != declared.as_ref());
        Item {
            range: tokens[0].start..tokens[tokens.len() - 1].end(),
            keyword: keyword.to_owned(),
            declared,
            is_output_only: tokens.iter().any(|token| token.text == "output_only"),
            locals,
        }
    };
    tokens(source).split_inclusive(ends_item).map(item).collect()
}

/// Each name that is declared, as in `int: n`, or may be a loop's index, as in `(i, j in` or `, k =`. Taking too many
/// only leaves a value untold.
pub fn bound_names<'a>(tokens: &[Token<'a>]) -> impl Iterator<Item = &'a str> {
    let text = |at: usize| tokens.get(at).map_or("", |token| token.text);
    let is_bound = move |at: usize| {
        let (before, mut next) = (text(at.wrapping_sub(1)), at + 1);
        if before == ":" || (before == "," && text(next) == "=") {
            return true;
        }
        while text(next) == "," && next < at + 16 {
            next += 2;
        }
        text(next) == "in" && matches!(before, "(" | "," | "|")
    };
    (0..tokens.len()).filter(move |&at| tokens[at].is_name() && is_bound(at)).map(|at| tokens[at].text)
}

/// The source without some of its items. Everything else keeps its line and column.
pub fn without(source: &str, ranges: impl Iterator<Item = Range<usize>>) -> String {
    let (mut kept, mut next) = (String::with_capacity(source.len()), 0);
    for range in ranges {
        kept += &source[next..range.start];
        kept.extend(source[range.clone()].chars().map(|character| if character == '\n' { '\n' } else { ' ' }));
        next = range.end;
    }
    kept + &source[next..]
}

#[cfg(test)]
mod tests {
    #[test]
    fn an_item_ends_only_at_a_semicolon_of_its_own() {
        let source = "enum E = {a}; % ;\noutput [\"\\(f(\";\")); \\\"\"]; /* ; */ constraint let {int: k = 1;} in forall(i, j in E)(x);";
        let items = super::items(source);
        assert_eq!(items.iter().map(|item| &*item.keyword).collect::<Vec<_>>(), ["enum", "output", "constraint"]);
        assert_eq!(itertools::sorted(&items[2].locals).collect::<Vec<_>>(), ["i", "j", "k"]);
    }
}
