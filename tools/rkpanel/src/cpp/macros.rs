// SPDX-License-Identifier: GPL-2.0

//! Macro definitions and their expansion.

use std::collections::HashMap;
use std::rc::Rc;

use super::lexer::{too_long, MAX_TOKENS};
use super::{Cursor, Kind, Text, Token};
use crate::input::{too_deep, MAX_DEPTH};
use crate::Result;

/// The most parameters of a macro; the C standard's figure.
const MAX_PARAMETERS: usize = 127;

#[derive(Debug)]
struct Macro {
    /// `None` for a macro that is used without brackets.
    parameters: Option<Vec<String>>,
    /// Whether the last parameter takes all remaining arguments.
    variadic: bool,
    /// Whether the parser wants to see its uses as they are written.
    kept: bool,
    body: Vec<Token>,
}

/// The macros defined so far.
#[derive(Debug)]
pub(super) struct Macros {
    table: HashMap<String, Rc<Macro>>,
    /// Says which of the macros with arguments that are defined from now on are not expanded.
    pub(super) keep: fn(&str) -> bool,
    /// The macros being expanded, which do not expand again.
    active: Vec<Rc<Macro>>,
    /// How many tokens expansions have handled.
    work: usize,
}

impl Macros {
    pub(super) fn new() -> Self {
        Self {
            table: HashMap::new(),
            keep: |_| false,
            active: Vec::new(),
            work: 0,
        }
    }

    pub(super) fn is_defined(&self, name: &str) -> bool {
        self.table.contains_key(name)
    }

    /// Returns the name and body of each macro that takes no arguments.
    pub(super) fn constants(&self) -> impl Iterator<Item = (&str, &[Token])> {
        let plain = self
            .table
            .iter()
            .filter(|(_, found)| found.parameters.is_none());
        plain.map(|(name, found)| (name.as_str(), found.body.as_slice()))
    }

    pub(super) fn undefine(&mut self, name: &str) {
        self.table.remove(name);
    }

    /// Reads what follows `#define`.
    pub(super) fn define(&mut self, mut line: Cursor<'_>) -> Result<()> {
        if line.kind() != Some(Kind::Word) {
            return Err(line.unexpected("a macro's name"));
        }
        let name = line.bump().to_owned();
        let (mut parameters, mut variadic) = (None, false);
        if line.peek(0) == "(" && line.token().is_some_and(|token| !token.spaced) {
            let items = line.group()?.items()?;
            if items.len() > MAX_PARAMETERS {
                return Err(line.error(format!("more than {MAX_PARAMETERS} macro parameters")));
            }
            let names = items.into_iter().map(|mut item| {
                let named = item.kind() == Some(Kind::Word);
                let name = if named { item.bump() } else { "__VA_ARGS__" };
                variadic = item.peek(0) == ".";
                name.to_owned()
            });
            parameters = Some(names.collect());
        }
        let body = line.rest().to_vec();
        let kept = parameters.is_some() && (self.keep)(&name);
        self.table.insert(
            name,
            Rc::new(Macro {
                parameters,
                variadic,
                kept,
                body,
            }),
        );
        Ok(())
    }

    /// Appends `tokens` to `out` with their macros expanded.
    pub(super) fn expand(
        &mut self,
        text: &mut Text,
        mut tokens: &[Token],
        out: &mut Vec<Token>,
        depth: usize,
    ) -> Result<()> {
        while let Some((&token, rest)) = tokens.split_first() {
            tokens = rest;
            self.spend(text, token, 1)?;
            let mut cursor = Cursor::new(text, rest);
            let found = self.find(text, token);
            let Some(found) = found.filter(|m| m.parameters.is_none() || cursor.peek(0) == "(")
            else {
                out.push(token);
                continue;
            };
            if depth >= MAX_DEPTH {
                return Err(text.locate(token, too_deep("macros")));
            }

            let mut arguments = Vec::new();
            if found.parameters.is_some() {
                let inner = cursor.group()?;
                tokens = &rest[inner.rest().len() + 2..];
                let given = inner.rest().len();
                arguments = split_arguments(&found, inner, token)?;
                self.spend(text, token, given)?;
            }
            let mut body = self.substitute(text, &found, &arguments, token, depth)?;
            if let Some(head) = body.first_mut() {
                (head.spaced, head.first) = (token.spaced, token.first);
            }
            self.active.push(found);
            let expanded = self.expand(text, &body, out, depth + 1);
            self.active.pop();
            expanded?;
        }
        Ok(())
    }

    fn spend(&mut self, text: &Text, at: Token, tokens: usize) -> Result<()> {
        self.work += tokens;
        if self.work > MAX_TOKENS {
            return Err(text.locate(at, too_long()));
        }
        Ok(())
    }

    fn find(&self, text: &Text, token: Token) -> Option<Rc<Macro>> {
        if token.kind != Kind::Word {
            return None;
        }
        let name = text.of(token);
        let found = self.table.get(name)?;
        let active = self.active.iter().any(|other| Rc::ptr_eq(other, found));
        (!active && !found.kept).then(|| Rc::clone(found))
    }

    /// Returns the body of `found` for its use at `at`, with arguments put in and `#`, `##` done.
    fn substitute(
        &mut self,
        text: &mut Text,
        found: &Macro,
        arguments: &[Vec<Token>],
        at: Token,
        depth: usize,
    ) -> Result<Vec<Token>> {
        let argument = |text: &Text, token: Option<&Token>| {
            let name = text.of(*token?);
            arguments.get(found.parameters.as_ref()?.iter().position(|p| p == name)?)
        };
        let mut out: Vec<Token> = Vec::new();
        let mut paste = false;
        let mut body = found.body.iter().peekable();
        while let Some(token) = body.next() {
            let next = body.peek().copied();
            let mut piece = Vec::new();
            match (
                text.of(*token),
                argument(text, Some(token)),
                argument(text, next),
            ) {
                ("##", ..) => {
                    paste = true;
                    continue;
                }
                ("#", _, Some(quoted)) => {
                    let spelling = text
                        .spell(quoted)
                        .replace('\\', "\\\\")
                        .replace('"', "\\\"");
                    piece = self.make(text, &format!("\"{spelling}\""), at)?;
                    body.next();
                }
                (_, Some(raw), _) if paste || next.is_some_and(|&next| text.of(next) == "##") => {
                    piece.clone_from(raw);
                }
                (_, Some(raw), _) => self.expand(text, raw, &mut piece, depth + 1)?,
                (_, None, _) => piece.push(token.used_at(at)),
            }
            self.spend(text, at, piece.len() + 1)?;
            if let Some(head) = piece.first_mut() {
                (head.spaced, head.first) = (token.spaced, false);
            }
            let left = if std::mem::take(&mut paste) {
                out.pop()
            } else {
                None
            };
            match (left, piece.split_first()) {
                (Some(left), Some((&right, rest))) => {
                    let joined = format!("{}{}", text.of(left), text.of(right));
                    let start = out.len();
                    out.extend(self.make(text, &joined, at)?);
                    if let Some(head) = out.get_mut(start) {
                        head.spaced = left.spaced;
                    }
                    out.extend(rest);
                }
                _ => out.extend(left.into_iter().chain(piece)),
            }
        }
        Ok(out)
    }

    /// Returns the tokens of `spelling`, which no file contains.
    fn make(&mut self, text: &mut Text, spelling: &str, at: Token) -> Result<Vec<Token>> {
        self.spend(text, at, spelling.len())?;
        let tokens = text
            .add("", spelling)
            .map_err(|error| text.locate(at, error))?;
        Ok(tokens.iter().map(|token| token.used_at(at)).collect())
    }
}

fn split_arguments(found: &Macro, inner: Cursor<'_>, at: Token) -> Result<Vec<Vec<Token>>> {
    let wanted = found.parameters.as_ref().map_or(0, Vec::len);
    let mut arguments: Vec<Vec<Token>> = Vec::new();
    let mut read = 0;
    for item in inner.items()? {
        if found.variadic && arguments.len() + 1 == wanted {
            arguments.push(inner.rest()[read..].to_vec());
            break;
        }
        arguments.push(item.rest().to_vec());
        read += item.rest().len() + 1;
    }
    // The last argument may be empty.
    if arguments.len() + 1 == wanted && (found.variadic || read == inner.rest().len()) {
        arguments.push(Vec::new());
    }
    if arguments.len() != wanted {
        let (name, given) = (inner.text.of(at), arguments.len());
        return Err(inner.text.error(
            at,
            format!("`{name}` takes {wanted} arguments, not {given}"),
        ));
    }
    Ok(arguments)
}

impl Token {
    fn used_at(mut self, at: Token) -> Self {
        (self.origin, self.first) = (at.origin, false);
        self
    }
}
