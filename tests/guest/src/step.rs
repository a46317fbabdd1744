// SPDX-License-Identifier: GPL-2.0

//! The words of one step of a session.

use anyhow::{anyhow, ensure, Context, Result};
use std::{fmt::Display, str::FromStr};

/// The arguments of a step that have not been used yet.
pub(crate) struct Arguments<'a>(Vec<&'a str>);

fn parse<T: FromStr<Err: Display>>(word: &str) -> Result<T> {
    word.parse().map_err(|error| anyhow!("`{word}`: {error}"))
}

/// Reads a number in decimal, or in hexadecimal after `0x`.
pub(crate) fn number(word: &str) -> Result<u64> {
    match word.strip_prefix("0x") {
        Some(digits) => Ok(u64::from_str_radix(digits, 16)?),
        None => parse(word),
    }
}

impl<'a> Arguments<'a> {
    /// Splits `text` at white space.
    pub(crate) fn new(text: &'a str) -> Self {
        Self(text.split_whitespace().collect())
    }

    /// Takes the first argument.
    pub(crate) fn first<T: FromStr<Err: Display>>(&mut self) -> Result<T> {
        ensure!(!self.0.is_empty(), "an argument is missing");
        parse(self.0.remove(0))
    }

    /// Takes the argument `name`, and returns whether it was there.
    pub(crate) fn flag(&mut self, name: &str) -> bool {
        let found = self.0.iter().position(|&word| word == name);
        found.map(|index| self.0.remove(index)).is_some()
    }

    /// Takes the argument `name=VALUE`.
    pub(crate) fn option<T: FromStr<Err: Display>>(&mut self, name: &str) -> Result<Option<T>> {
        let value = |word: &'a str| word.strip_prefix(name)?.strip_prefix('=');
        let found = self.0.iter().position(|word| value(word).is_some());
        found
            .and_then(|index| value(self.0.remove(index)))
            .map(parse)
            .transpose()
    }

    /// Takes the argument `name=X,Y`.
    pub(crate) fn pair<T: FromStr<Err: Display>>(&mut self, name: &str) -> Result<Option<[T; 2]>> {
        let Some(text) = self.option::<String>(name)? else {
            return Ok(None);
        };
        let (x, y) = text
            .split_once(',')
            .with_context(|| format!("`{name}` takes X,Y"))?;
        Ok(Some([parse(x)?, parse(y)?]))
    }

    /// Fails if an argument is left.
    pub(crate) fn finish(self) -> Result<()> {
        ensure!(self.0.is_empty(), "unknown arguments: {}", self.0.join(" "));
        Ok(())
    }
}
