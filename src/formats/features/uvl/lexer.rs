//! UVL text as lines of tokens. Comments and blank lines are dropped, and a line goes on while a bracket is open.

use crate::base::read_error::{Parsed, quote, refuse};

/// A tab indents to the next multiple of this, as in the language's own parser.
const TAB: usize = 8;
/// Longer ones first.
const SYMBOLS: [&str; 24] = [
    "<=>", "=>", "==", "!=", "<=", ">=", "..", "<", ">", "!", "&", "|", "+", "-", "*", "/", "(", ")", "[", "]", "{",
    "}", ",", ".",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword, or a name without quotes.
    Word,
    /// In double quotes.
    Quoted,
    /// In single quotes.
    Text,
    Number,
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    /// As it is written, with any quotes.
    pub source: &'a str,
    pub line: u32,
    /// Whether white space or a comment comes before it.
    pub is_spaced: bool,
}

impl<'a> Token<'a> {
    /// The name that it is, without quotes.
    pub fn name(&self) -> Option<&'a str> {
        match self.kind {
            Kind::Word => Some(self.source),
            Kind::Quoted => Some(&self.source[1..self.source.len() - 1]),
            _ => None,
        }
    }
}

pub struct Line<'a> {
    pub indent: usize,
    pub number: u32,
    /// At least one.
    pub tokens: Vec<Token<'a>>,
}

pub fn lines(text: &str) -> Parsed<Vec<Line<'_>>> {
    let mut lines: Vec<Line<'_>> = Vec::new();
    let mut brackets: Vec<Token<'_>> = Vec::new();
    let (mut rest, mut line, mut indent) = (text, 1, indent_of(text));
    let mut is_new_line = true;
    loop {
        let gap = gap(rest, line)?;
        for (at, _) in gap.match_indices('\n') {
            (line, indent) = (line + 1, indent_of(&rest[at + 1..]));
            is_new_line |= brackets.is_empty();
        }
        rest = &rest[gap.len()..];
        if rest.is_empty() {
            break;
        }
        let (kind, length) = token(rest, line)?;
        let token = Token { kind, source: &rest[..length], line, is_spaced: !gap.is_empty() };
        rest = &rest[length..];
        pair(&mut brackets, token)?;
        match lines.last_mut().filter(|_| !is_new_line) {
            Some(current) => current.tokens.push(token),
            None => lines.push(Line { indent, number: line, tokens: vec![token] }),
        }
        is_new_line = false;
    }
    match brackets.last() {
        Some(open) => refuse!(open.line => "{} is never closed", quote(open.source)),
        None => Ok(lines),
    }
}

fn pair<'a>(open: &mut Vec<Token<'a>>, token: Token<'a>) -> Parsed<()> {
    match (open.last().map(|bracket| bracket.source), token.source) {
        (_, "(" | "[" | "{") => open.push(token),
        (Some("("), ")") | (Some("["), "]") | (Some("{"), "}") => _ = open.pop(),
        (_, ")" | "]" | "}") => refuse!(token.line => "{} closes no bracket of its kind", quote(token.source)),
        _ => {}
    }
    Ok(())
}

fn indent_of(line: &str) -> usize {
    let blanks = line.chars().take_while(|&blank| blank != '\n' && blank.is_whitespace());
    blanks.fold(0, |column, blank| if blank == '\t' { column + TAB - column % TAB } else { column + 1 })
}

/// The white space and the comments with which `text` begins.
pub fn gap(text: &str, line: u32) -> Parsed<&str> {
    let mut rest = text;
    loop {
        rest = rest.trim_start();
        let passed = &text[..text.len() - rest.len()];
        if rest.starts_with("//") {
            rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
        } else if let Some(comment) = rest.strip_prefix("/*") {
            match comment.split_once("*/") {
                Some((_, after)) => rest = after,
                None => refuse!(line + passed.matches('\n').count() as u32 => "the comment is never closed"),
            }
        } else {
            return Ok(passed);
        }
    }
}

/// The kind and the length of the token with which `text` begins.
fn token(text: &str, line: u32) -> Parsed<(Kind, usize)> {
    let digits = |text: &str| text.find(|next: char| !next.is_ascii_digit()).unwrap_or(text.len());
    let is_in_word = |next: char| next.is_alphanumeric() || "_#§%?\\';".contains(next);
    let word = || text.find(|next: char| !is_in_word(next)).unwrap_or(text.len());
    let first = text.chars().next().unwrap_or_default();
    let whole = digits(text);
    let decimals = text[whole..].strip_prefix('.').map_or(0, digits);
    if let '"' | '\'' = first {
        match text[1..].find([first, '\n']).filter(|&end| text[1 + end..].starts_with(first)) {
            Some(end) => Ok((if first == '"' { Kind::Quoted } else { Kind::Text }, end + 2)),
            None => refuse!(line => "the quote {first} is not closed on its line"),
        }
    } else if decimals > 0 {
        Ok((Kind::Number, whole + 1 + decimals))
    } else if whole > 0 && word() > whole {
        refuse!(line => "{} begins with a digit, so it needs double quotes", quote(&text[..word()]))
    } else if whole > 0 {
        Ok((Kind::Number, whole))
    } else if first.is_alphabetic() || first == '_' {
        Ok((Kind::Word, word()))
    } else if let Some(symbol) = SYMBOLS.iter().find(|&symbol| text.starts_with(symbol)) {
        Ok((Kind::Symbol, symbol.len()))
    } else {
        refuse!(line => "unexpected character {}", quote(&first.to_string()))
    }
}

/// What is left of some tokens.
#[derive(Clone, Copy)]
pub struct Cursor<'t, 'a>(pub &'t [Token<'a>]);

impl<'t, 'a> Cursor<'t, 'a> {
    pub fn peek(&self) -> Option<Token<'a>> {
        self.0.first().copied()
    }

    pub fn advance(&mut self) -> Option<Token<'a>> {
        self.0.split_off_first().copied()
    }

    /// Takes the next token if it is this keyword or symbol.
    pub fn eat(&mut self, source: &str) -> bool {
        self.peek().is_some_and(|token| token.source == source) && self.advance().is_some()
    }

    pub fn expect(&mut self, source: &str) -> Parsed<()> {
        if self.eat(source) { Ok(()) } else { self.refuse(&quote(source)) }
    }

    pub fn finish(&self) -> Parsed<()> {
        if self.0.is_empty() { Ok(()) } else { self.refuse("the end of the line") }
    }

    pub fn refuse<T>(&self, expected: &str) -> Parsed<T> {
        match self.peek() {
            Some(token) => refuse!(token.line => "expected {expected}, found {}", quote(token.source)),
            None => refuse!("expected {expected}, found the end of the line"),
        }
    }

    /// Names with dots between them.
    pub fn reference(&mut self) -> Parsed<Vec<&'a str>> {
        let mut parts = Vec::new();
        while parts.is_empty() || self.eat(".") {
            let Some(name) = self.peek().and_then(|token| token.name()).filter(|name| !name.is_empty()) else {
                return self.refuse("a name");
            };
            self.advance();
            parts.push(name);
        }
        Ok(parts)
    }

    /// The tokens up to the next comma or closing bracket, but for those within brackets of their own.
    pub fn item(&mut self) -> Cursor<'t, 'a> {
        let mut depth = 0;
        let is_end = |token: &Token<'_>| {
            match token.source {
                "," | ")" | "]" | "}" if depth == 0 => return true,
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth -= 1,
                _ => {}
            }
            false
        };
        let (item, rest) = self.0.split_at(self.0.iter().position(is_end).unwrap_or(self.0.len()));
        self.0 = rest;
        Cursor(item)
    }

    /// The tokens as they are written, on one line and without comments.
    pub fn text(&self) -> String {
        let mut text = String::new();
        for token in self.0 {
            text += if token.is_spaced && !text.is_empty() { " " } else { "" };
            text += token.source;
        }
        text
    }
}
