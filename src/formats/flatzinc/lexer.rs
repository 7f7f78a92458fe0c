//! The tokens of FlatZinc.

use std::fmt;
use std::num::IntErrorKind;

use crate::base::read_error::{Parsed, quote, refuse};
use crate::model::finite;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Word(&'a str),
    Int(i64),
    Float(&'a str),
    /// What is between the quotes, with its escapes.
    Text(&'a str),
    Mark(&'a str),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(text) | Self::Float(text) | Self::Mark(text) => out.write_str(&quote(text)),
            Self::Int(value) => write!(out, "{value}"),
            Self::Text(_) => out.write_str("a string"),
            Self::End => out.write_str("the end of the file"),
        }
    }
}

pub struct Lexer<'a> {
    rest: &'a str,
    /// The line of the last token.
    pub line: u32,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    pub fn token(&mut self) -> Parsed<Token<'a>> {
        let last_line = self.line;
        self.skip_blanks()?;
        Ok(match self.rest.as_bytes() {
            [] => {
                self.line = last_line;
                Token::End
            }
            [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..] => self.number()?,
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => Token::Word(self.take(self.word_end(0))),
            [b'\'', ..] => Token::Word(self.quoted(b'\'')?),
            [b'"', ..] => Token::Text(self.quoted(b'"')?),
            [b'.', b'.', ..] | [b':', b':', ..] => Token::Mark(self.take(2)),
            _ => Token::Mark(self.take(self.rest.chars().next().map_or(0, char::len_utf8))),
        })
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn skip_blanks(&mut self) -> Parsed<()> {
        loop {
            let length = match self.rest.as_bytes() {
                [b'%', ..] => self.rest.find('\n').unwrap_or(self.rest.len()),
                [b'/', b'*', ..] => match self.rest[2..].find("*/") {
                    Some(inside) => inside + 4,
                    None => refuse!(self.line => "a comment is not closed"),
                },
                _ => self.rest.len() - self.rest.trim_start().len(),
            };
            if length == 0 {
                return Ok(());
            }
            self.line += self.take(length).matches('\n').count() as u32;
        }
    }

    fn word_end(&self, from: usize) -> usize {
        from + self.rest[from..].bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()
    }

    fn number(&mut self) -> Parsed<Token<'a>> {
        let mut end = self.word_end(1);
        // A fraction, then the sign of an exponent.
        if let [b'.', b'0'..=b'9', ..] = self.rest.as_bytes()[end..] {
            end = self.word_end(end + 1);
        }
        if let [b'e' | b'E', b'-' | b'+', b'0'..=b'9', ..] = self.rest.as_bytes()[end - 1..] {
            end = self.word_end(end + 1);
        }
        let text = self.take(end);
        let magnitude = text.trim_start_matches(['-', '+']);
        let (digits, radix) = match magnitude.split_at_checked(2) {
            Some(("0x", digits)) => (digits, 16),
            Some(("0o", digits)) => (digits, 8),
            _ => (magnitude, 10),
        };
        match i64::from_str_radix(digits, radix) {
            Ok(value) => match finite(if text.starts_with('-') { -value } else { value }) {
                Ok(value) => Ok(Token::Int(value)),
                Err(error) => refuse!(self.line => "{error}"),
            },
            Err(_) if text.contains(['.', 'e', 'E']) && text.parse::<f64>().is_ok() => Ok(Token::Float(text)),
            Err(error) if *error.kind() == IntErrorKind::PosOverflow => {
                refuse!(self.line => "the number {} is too large", quote(text))
            }
            Err(_) => refuse!(self.line => "{} is not a number", quote(text)),
        }
    }

    fn quoted(&mut self, mark: u8) -> Parsed<&'a str> {
        let mut is_escaped = false;
        for (at, byte) in self.rest.bytes().enumerate().skip(1).take_while(|&(_, byte)| byte != b'\n') {
            if byte == mark && !is_escaped {
                return Ok(&self.take(at + 1)[1..at]);
            }
            is_escaped = byte == b'\\' && !is_escaped;
        }
        refuse!(self.line => "a quotation is not closed")
    }
}

/// What the inside of a string literal stands for, on one line.
pub fn unescape(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        plain.push(match character {
            '\\' => characters.next().filter(|escaped| !matches!(escaped, 'n' | 't')).unwrap_or(' '),
            _ => character,
        });
    }
    plain
}
