// SPDX-License-Identifier: GPL-2.0

//! Splits text into the tokens that C and device-tree source have in common.

use crate::{Error, Result};

/// The most tokens that an input may have, before or after its macros are expanded.
pub const MAX_TOKENS: usize = 1 << 23;

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An identifier.
    Word,
    /// A digit, and the letters and digits after it.
    Number,
    /// A string with its quotes, straight or curly.
    Str,
    /// A character constant with its quotes.
    Char,
    /// An operator, or any other character.
    Punct,
    /// A quote with no partner, and the rest of its line.
    Unclosed,
}

/// A piece of a [`Text`].
#[derive(Clone, Copy, Debug)]
pub struct Token {
    /// What it is.
    pub kind: Kind,
    /// Whether white space or a comment comes before it.
    pub spaced: bool,
    /// Whether it is the first of its line.
    pub first: bool,
    start: u32,
    end: u32,
    /// Where errors point: at the token, or at the use of the macro that it came from.
    pub(super) origin: u32,
}

/// The text of a file and of all that it includes, end to end.
#[derive(Debug, Default)]
pub struct Text {
    all: String,
    /// Where each file starts, and its name.
    files: Vec<(usize, String)>,
}

const OPERATORS: [&str; 16] = [
    "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "##", "->", "++", "--", "+=", "-=", "|=", "&=",
];
const CURLY_QUOTES: [char; 3] = ['\u{201c}', '\u{201d}', '\u{201e}'];

impl Text {
    /// Adds a file and returns its tokens.
    pub fn add(&mut self, name: &str, text: &str) -> Result<Vec<Token>> {
        let base = self.all.len();
        if base + text.len() > crate::input::MAX_SIZE {
            return Err(too_long().in_file(name));
        }
        self.files.push((base, name.to_owned()));
        self.all.push_str(text);

        let mut tokens = Vec::new();
        let (mut offset, mut spaced, mut first) = (0, true, true);
        while offset < text.len() {
            let rest = &text[offset..];
            let blank = match rest.as_bytes() {
                [b'\n', ..] => {
                    first = true;
                    1
                }
                [b' ' | b'\t' | 0x0b | 0x0c, ..] => 1,
                [b'\\', ..] => continuation(rest),
                [b'/', b'/', ..] => rest.find('\n').unwrap_or(rest.len()),
                [b'/', b'*', ..] => rest[2..].find("*/").map(|end| end + 4).ok_or_else(|| {
                    Error::unreadable("this comment is never closed").at(name, text, offset)
                })?,
                _ => 0,
            };
            if blank > 0 {
                offset += blank;
                spaced = true;
                continue;
            }
            if tokens.len() == MAX_TOKENS {
                return Err(too_long().in_file(name));
            }
            let (kind, length) = token(rest);
            // Offsets are within `MAX_SIZE`.
            let start = (base + offset) as u32;
            let end = start + length as u32;
            tokens.push(Token {
                kind,
                spaced,
                first,
                start,
                end,
                origin: start,
            });
            (offset, spaced, first) = (offset + length, false, false);
        }
        Ok(tokens)
    }

    /// Returns how `token` is spelled.
    pub fn of(&self, token: Token) -> &str {
        &self.all[token.start as usize..token.end as usize]
    }

    /// Returns the word that the file has where `token` is: the token, or the macro that gave it.
    pub fn written(&self, token: Token) -> &str {
        let rest = &self.all[token.origin as usize..];
        &rest[..word_length(rest)]
    }

    /// Returns how `tokens` are spelled, with single spaces where they had any.
    pub fn spell(&self, tokens: &[Token]) -> String {
        let mut text = String::new();
        for &token in tokens {
            if token.spaced && !text.is_empty() {
                text.push(' ');
            }
            text.push_str(self.of(token));
        }
        text
    }

    /// Returns a string or character token without its quotes, escapes untouched.
    pub fn unquoted(&self, token: Token) -> &str {
        let mut chars = self.of(token).chars();
        chars.next();
        chars.next_back();
        chars.as_str()
    }

    /// Points `error` at `token`.
    pub fn locate(&self, token: Token, error: Error) -> Error {
        let origin = token.origin as usize;
        let next = self.files.partition_point(|(start, _)| *start <= origin);
        let end = self.files.get(next).map_or(self.all.len(), |file| file.0);
        match self.files[..next].last() {
            Some((start, name)) => error.at(name, &self.all[*start..end], origin - start),
            None => error,
        }
    }

    /// Makes an [`Error::unreadable`] that points at `token`.
    pub fn error(&self, token: Token, message: impl AsRef<str>) -> Error {
        self.locate(token, Error::unreadable(message))
    }

    /// Returns the name of the first file.
    pub fn name(&self) -> &str {
        self.files.first().map_or("", |(_, name)| name)
    }
}

pub(super) fn too_long() -> Error {
    Error::unreadable(format!(
        "more than {MAX_TOKENS} tokens or {} MiB, with its includes and macros",
        crate::input::MAX_SIZE >> 20
    ))
}

/// Returns the length of a backslash that ends its line, with the line end; else 0.
fn continuation(rest: &str) -> usize {
    let after = rest[1..].trim_start_matches([' ', '\t']);
    after
        .strip_prefix('\n')
        .map_or(0, |after| rest.len() - after.len())
}

fn word_length(rest: &str) -> usize {
    rest.bytes()
        .take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
        .count()
}

/// Returns the kind and length of the token that `rest` begins with.
fn token(rest: &str) -> (Kind, usize) {
    let word = word_length(rest);
    match rest.as_bytes() {
        [b'0'..=b'9', ..] => (Kind::Number, word),
        _ if word > 0 => (Kind::Word, word),
        [b'\'', b'\\', _, b'\'', ..] => (Kind::Char, 4),
        [b'\'', b' '..=b'~', b'\'', ..] => (Kind::Char, 3),
        [b';' | b',' | b'(' | b')' | b'{' | b'}', ..] => (Kind::Punct, 1),
        _ if rest.starts_with('"') || rest.starts_with(CURLY_QUOTES) => string(rest),
        _ if OPERATORS.iter().any(|operator| rest.starts_with(operator)) => (Kind::Punct, 2),
        _ => (Kind::Punct, rest.chars().next().map_or(1, char::len_utf8)),
    }
}

/// Measures a string. After a straight quote a curly one is text, unless no straight one follows.
fn string(rest: &str) -> (Kind, usize) {
    let straight = rest.starts_with('"');
    let (mut last_curly, mut end) = (None, rest.len());
    let mut chars = rest.char_indices().skip(1);
    while let Some((index, c)) = chars.next() {
        match c {
            '\n' => {
                end = index;
                break;
            }
            '\\' => drop(chars.next()),
            '"' => return (Kind::Str, index + 1),
            _ if !CURLY_QUOTES.contains(&c) => {}
            _ if straight => last_curly = Some(index + c.len_utf8()),
            _ => return (Kind::Str, index + c.len_utf8()),
        }
    }
    last_curly.map_or((Kind::Unclosed, end), |end| (Kind::Str, end))
}
