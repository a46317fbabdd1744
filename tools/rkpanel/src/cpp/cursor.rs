// SPDX-License-Identifier: GPL-2.0

//! A parser's position in a run of tokens.

use super::{Kind, Text, Token};
use crate::{Error, Result};

/// Reads tokens from left to right. A copy is a bookmark.
#[derive(Clone, Copy, Debug)]
pub struct Cursor<'a> {
    /// The text that the tokens are pieces of.
    pub text: &'a Text,
    tokens: &'a [Token],
    position: usize,
}

impl<'a> Cursor<'a> {
    /// Starts at the first of `tokens`.
    pub fn new(text: &'a Text, tokens: &'a [Token]) -> Self {
        Self {
            text,
            tokens,
            position: 0,
        }
    }

    /// Returns the tokens not yet read.
    pub fn rest(&self) -> &'a [Token] {
        &self.tokens[self.position..]
    }

    /// Returns the tokens read since `earlier`, a copy of this cursor.
    pub fn since(&self, earlier: &Self) -> &'a [Token] {
        &self.tokens[earlier.position..self.position]
    }

    /// Says whether all tokens are read.
    pub fn done(&self) -> bool {
        self.rest().is_empty()
    }

    /// Returns the next token.
    pub fn token(&self) -> Option<Token> {
        self.rest().first().copied()
    }

    /// Returns the kind of the next token.
    pub fn kind(&self) -> Option<Kind> {
        self.token().map(|token| token.kind)
    }

    /// Returns the spelling of the token `ahead` after the next; empty past the end.
    pub fn peek(&self, ahead: usize) -> &'a str {
        self.rest()
            .get(ahead)
            .map_or("", |&token| self.text.of(token))
    }

    /// Reads a token and returns its spelling.
    pub fn bump(&mut self) -> &'a str {
        let spelling = self.peek(0);
        self.position += usize::from(!self.done());
        spelling
    }

    /// Reads the next token if it is spelled `wanted`.
    pub fn eat(&mut self, wanted: &str) -> bool {
        self.eat_all(&[wanted])
    }

    /// Reads the next tokens if they are spelled `wanted`.
    pub fn eat_all(&mut self, wanted: &[&str]) -> bool {
        let found = wanted
            .iter()
            .enumerate()
            .all(|(i, word)| self.peek(i) == *word);
        if found {
            self.position += wanted.len();
        }
        found
    }

    /// Reads the next token, which must be spelled `wanted`.
    pub fn expect(&mut self, wanted: &str) -> Result<()> {
        if self.eat(wanted) {
            return Ok(());
        }
        // What is missing at the end of a line belongs to that line.
        let mut place = *self;
        if self.token().is_some_and(|token| token.first) {
            place.position = place.position.saturating_sub(1);
        }
        Err(place.locate(self.mismatch(&format!("`{wanted}`"))))
    }

    /// Reads a bracket and all up to its partner; returns a cursor over what is between them.
    pub fn group(&mut self) -> Result<Self> {
        let open = *self;
        let mut closers = Vec::new();
        loop {
            let here = *self;
            match self.bump() {
                "(" => closers.push(")"),
                "[" => closers.push("]"),
                "{" => closers.push("}"),
                "" => return Err(open.error("this bracket is never closed")),
                closer @ (")" | "]" | "}") => match closers.pop() {
                    Some(wanted) if wanted != closer => {
                        return Err(here.unexpected(&format!("`{wanted}`")));
                    }
                    _ => {}
                },
                _ => {}
            }
            if closers.len() > crate::input::MAX_DEPTH {
                return Err(here.locate(crate::input::too_deep("brackets")));
            }
            if closers.is_empty() {
                return match self.since(&open) {
                    [_, inner @ .., _] => Ok(Self::new(self.text, inner)),
                    _ => Err(open.unexpected("a bracket")),
                };
            }
        }
    }

    /// Splits the rest at the commas outside brackets. A last comma starts no item.
    pub fn items(mut self) -> Result<Vec<Self>> {
        let mut items = Vec::new();
        while !self.done() {
            let start = self;
            while !matches!(self.peek(0), "," | "") {
                self.skip()?;
            }
            items.push(Self::new(self.text, self.since(&start)));
            self.bump();
        }
        Ok(items)
    }

    /// Reads one token, or a whole bracket.
    pub fn skip(&mut self) -> Result<()> {
        if matches!(self.peek(0), "(" | "[" | "{") {
            self.group()?;
        } else {
            self.bump();
        }
        Ok(())
    }

    /// Points `error` at the next token, or at the last when there is none.
    pub fn locate(&self, error: Error) -> Error {
        match self.token().or(self.tokens.last().copied()) {
            Some(token) => self.text.locate(token, error),
            None => error.in_file(self.text.name()),
        }
    }

    /// Makes an [`Error::unreadable`] that points at the next token.
    pub fn error(&self, message: impl AsRef<str>) -> Error {
        self.locate(Error::unreadable(message))
    }

    /// Makes the error for a next token that is not `wanted`.
    pub fn unexpected(&self, wanted: &str) -> Error {
        self.locate(self.mismatch(wanted))
    }

    fn mismatch(&self, wanted: &str) -> Error {
        Error::unreadable(match self.kind() {
            None => format!("expected {wanted}, found nothing more"),
            Some(Kind::Unclosed) => "this string is not closed on its line".to_owned(),
            Some(_) => format!("expected {wanted}, found `{:.40}`", self.peek(0)),
        })
    }
}
