// SPDX-License-Identifier: GPL-2.0

//! A C preprocessor for device-tree source, screen files and initialisation code.
//!
//! People have these files without the kernel tree that they came from, so a missing include is a
//! note and not an error, and the usual names of the vendor's headers are built in ([`constants`]).

pub mod constants;
mod cursor;
pub mod expr;
mod lexer;
mod macros;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

pub use cursor::Cursor;
pub use lexer::{Kind, Text, Token, MAX_TOKENS};

use crate::input::{self, too_deep, Source, MAX_DEPTH};
use crate::{Error, Result};
use macros::Macros;

/// The most `#include` lines that one input may follow.
pub const MAX_INCLUDES: usize = 4096;

const DIRECTIVES: [&str; 13] = [
    "define", "elif", "else", "endif", "error", "if", "ifdef", "ifndef", "include", "line",
    "pragma", "undef", "warning",
];

/// A preprocessed file.
#[derive(Debug)]
pub struct Unit {
    text: Text,
    tokens: Vec<Token>,
    macros: Macros,
    /// What the reader of the result should know: missing includes and assumed conditions.
    pub notes: Vec<String>,
}

impl Unit {
    /// Returns a cursor at the first token.
    pub fn cursor(&self) -> Cursor<'_> {
        Cursor::new(&self.text, &self.tokens)
    }

    /// Returns a cursor over `tokens`, which came from this unit.
    pub fn cursor_over<'a>(&'a self, tokens: &'a [Token]) -> Cursor<'a> {
        Cursor::new(&self.text, tokens)
    }

    /// Returns the expansion of each macro without arguments, as of the end of the file.
    pub fn definitions(&mut self) -> Result<BTreeMap<String, Vec<Token>>> {
        let bodies = self
            .macros
            .constants()
            .map(|(name, body)| (name.to_owned(), body.to_vec()));
        let mut definitions: BTreeMap<_, _> = bodies.collect();
        for body in definitions.values_mut() {
            let written = std::mem::take(body);
            self.macros.expand(&mut self.text, &written, body, 0)?;
        }
        Ok(definitions)
    }
}

/// Preprocesses `text`, the content of `source`. The file's own function-like macros
/// for which `keep` holds are not expanded.
pub fn preprocess(source: &Source, text: &str, keep: fn(&str) -> bool) -> Result<Unit> {
    let mut unit = Unit {
        text: Text::default(),
        tokens: Vec::new(),
        macros: Macros::new(),
        notes: Vec::new(),
    };
    let tokens = unit.text.add(&source.name(), text)?;
    for define in &source.define {
        let (name, value) = define.split_once('=').unwrap_or((define, "1"));
        let line = unit.text.add("-D", &format!("{name} {value}"))?;
        unit.macros.define(Cursor::new(&unit.text, &line))?;
    }

    unit.macros.keep = keep;

    let mut state = Preprocessor {
        unit,
        source,
        includes: 0,
        lexed: 0,
        missing: BTreeSet::new(),
        assumed: BTreeSet::new(),
    };
    state.file(&source.file, &tokens, 0)?;

    let Preprocessor {
        mut unit,
        missing,
        mut assumed,
        ..
    } = state;
    for name in missing {
        unit.notes.push(format!(
            "the included file {name} was not found (-I names its directory)"
        ));
    }
    // An include guard is tested and then defined.
    assumed.retain(|name| !unit.macros.is_defined(name));
    if !assumed.is_empty() {
        let names = Vec::from_iter(assumed).join(", ");
        unit.notes
            .push(format!("taken as not defined (-D defines a name): {names}"));
    }
    Ok(unit)
}

struct Preprocessor<'a> {
    unit: Unit,
    source: &'a Source,
    includes: usize,
    /// How many tokens the included files have had.
    lexed: usize,
    missing: BTreeSet<String>,
    /// The undefined names that conditions asked about.
    assumed: BTreeSet<String>,
}

/// An open `#if`.
struct Conditional {
    at: Token,
    /// Whether the current branch is read.
    live: bool,
    /// Whether no later branch can be.
    settled: bool,
}

impl Preprocessor<'_> {
    fn file(&mut self, path: &Path, mut tokens: &[Token], depth: usize) -> Result<()> {
        let mut open: Vec<Conditional> = Vec::new();
        while !tokens.is_empty() {
            let live = open.last().is_none_or(|conditional| conditional.live);
            let plain = (0..tokens.len()).take_while(|&i| !self.is_directive(&tokens[i..]));
            let (plain, rest) = tokens.split_at(plain.count());
            if live {
                let Unit {
                    text,
                    tokens: out,
                    macros,
                    ..
                } = &mut self.unit;
                macros.expand(text, plain, out, 0)?;
            }
            let Some(&head) = rest.first() else { break };

            let length = match self.unit.text.of(head) {
                "#" => 1 + rest[1..].iter().take_while(|token| !token.first).count(),
                _ => 4,
            };
            let line;
            (line, tokens) = rest.split_at(length);
            let (at, operands) = (line[1], &line[2..]);
            let name = self.unit.text.of(at).to_owned();
            match name.as_str() {
                "if" | "ifdef" | "ifndef" => {
                    if open.len() == MAX_DEPTH {
                        return Err(self.unit.text.locate(at, too_deep("conditionals")));
                    }
                    let holds = live && self.condition(at, operands)?;
                    open.push(Conditional {
                        at,
                        live: holds,
                        settled: holds || !live,
                    });
                }
                "elif" | "else" | "endif" => {
                    let Some(mut last) = open.pop() else {
                        return Err(self.unit.text.error(at, format!("#{name} without #if")));
                    };
                    if name != "endif" {
                        last.live =
                            !last.settled && (name == "else" || self.condition(at, operands)?);
                        last.settled |= last.live;
                        open.push(last);
                    }
                }
                _ if !live => {}
                "include" => self.include(path, at, operands, depth)?,
                "define" if operands.is_empty() => {
                    return Err(self.unit.text.error(at, "#define without a name"));
                }
                "define" => self
                    .unit
                    .macros
                    .define(Cursor::new(&self.unit.text, operands))?,
                "undef" => self.unit.macros.undefine(&self.unit.text.spell(operands)),
                "error" => return Err(self.unit.text.error(at, "the file stops at this #error")),
                _ => {}
            }
        }
        match open.last() {
            Some(last) => Err(self
                .unit
                .text
                .error(last.at, "this conditional has no #endif")),
            None => Ok(()),
        }
    }

    /// Says whether `tokens` begin with a directive, and not with a name such as `#size-cells`.
    fn is_directive(&self, tokens: &[Token]) -> bool {
        if !tokens.first().is_some_and(|token| token.first) {
            return false;
        }
        let cursor = Cursor::new(&self.unit.text, tokens);
        match (cursor.peek(0), tokens) {
            ("#", [_, name, rest @ ..]) if !name.first => {
                let in_name = cursor.peek(2) == "-" && rest.first().is_some_and(|t| !t.spaced);
                name.kind == Kind::Number || (DIRECTIVES.contains(&cursor.peek(1)) && !in_name)
            }
            ("/", [_, _, _, file, ..]) => {
                file.kind == Kind::Str && cursor.peek(1) == "include" && cursor.peek(2) == "/"
            }
            _ => false,
        }
    }

    /// Evaluates the `operands` of the conditional directive `at`.
    fn condition(&mut self, at: Token, operands: &[Token]) -> Result<bool> {
        let Unit { text, macros, .. } = &mut self.unit;
        if operands.is_empty() {
            return Err(text.error(at, "a condition is missing"));
        }
        let expanded = if matches!(text.of(at), "if" | "elif") {
            // The name after `defined` must not be expanded.
            let (mut expanded, mut rest) = (Vec::new(), operands);
            while let Some(i) = rest.iter().position(|&token| text.of(token) == "defined") {
                let name = rest[i + 1..]
                    .iter()
                    .position(|token| token.kind == Kind::Word);
                let end = name.map_or(rest.len(), |name| i + name + 2);
                macros.expand(text, &rest[..i], &mut expanded, 0)?;
                expanded.extend(&rest[i..end]);
                rest = &rest[end..];
            }
            macros.expand(text, rest, &mut expanded, 0)?;
            Some(expanded)
        } else {
            None
        };

        let mut defined = |name: &str| {
            let defined = macros.is_defined(name) || constants::value(name).is_some();
            if !defined {
                self.assumed.insert(name.to_owned());
            }
            defined
        };
        let Some(expanded) = expanded else {
            return Ok(defined(text.of(operands[0])) == (text.of(at) == "ifdef"));
        };
        let value = expr::whole(Cursor::new(text, &expanded), &mut |cursor| {
            let name = cursor.bump();
            if !matches!(name, "defined" | "IS_ENABLED") {
                defined(name);
                return Ok(constants::value(name).map_or(0, i64::from));
            }
            let bracket = cursor.eat("(");
            let operand = cursor.bump();
            if bracket {
                cursor.expect(")")?;
            }
            Ok(expr::number(operand).unwrap_or_else(|| defined(operand).into()))
        })?;
        Ok(value != 0)
    }

    fn include(&mut self, from: &Path, at: Token, operands: &[Token], depth: usize) -> Result<()> {
        let text = &mut self.unit.text;
        let (name, system) = match operands {
            [.., file] if file.kind == Kind::Str => (text.unquoted(*file).to_owned(), false),
            [open, name @ .., _] if text.of(*open) == "<" => (text.spell(name), true),
            _ => return Err(text.error(at, "expected a file name after #include")),
        };
        self.includes += 1;
        if depth == MAX_DEPTH {
            return Err(text.locate(at, too_deep("includes")));
        } else if self.includes > MAX_INCLUDES {
            return Err(text.error(at, format!("more than {MAX_INCLUDES} includes")));
        }

        let beside = from.parent().filter(|_| !system && !self.source.detached);
        let directories = beside
            .into_iter()
            .chain(self.source.include.iter().map(PathBuf::as_path));
        let mut paths = directories.map(|directory| Path::new(".").join(directory).join(&name));
        let Some(path) = paths.find(|path| path.is_file()) else {
            // What a header leaves undefined is reported where it is used.
            if !name.ends_with(".h") {
                self.missing.insert(name);
            }
            return Ok(());
        };
        let content = input::text::decode(&input::read(&path)?)
            .ok_or_else(|| text.locate(at, Error::unreadable(format!("{name} is not text"))))?;
        let shown = path
            .strip_prefix(".")
            .unwrap_or(&path)
            .display()
            .to_string();
        let tokens = text.add(&shown, &content)?;
        self.lexed += tokens.len();
        if self.lexed > MAX_TOKENS {
            return Err(text.locate(at, lexer::too_long()));
        }
        self.file(&path, &tokens, depth + 1)
    }
}

/// Returns the bytes that `text`, the inside of a string, stands for.
///
/// `dtc` decompiles a zero byte to `\0` even before a digit, where C reads on in octal. With
/// `decompiled` the digit stays a digit.
pub fn unescape(text: &str, decompiled: bool) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    let mut bytes = text.bytes().peekable();
    while let Some(byte) = bytes.next() {
        let Some(escaped) = bytes.next_if(|_| byte == b'\\') else {
            out.push(byte);
            continue;
        };
        let mut digits = |first: u8, radix: u8| {
            let digit = |byte: &u8| char::from(*byte).to_digit(radix.into());
            let mut value = first;
            for _ in 0..2 {
                let Some(next) = bytes.peek().and_then(digit) else {
                    break;
                };
                value = value.wrapping_mul(radix).wrapping_add(next as u8);
                bytes.next();
            }
            value
        };
        out.push(match escaped {
            b'0' if decompiled => 0,
            b'0'..=b'7' => digits(escaped - b'0', 8),
            b'x' => digits(0, 16),
            b'a' => 7,
            b'b' => 8,
            b't' => b'\t',
            b'n' => b'\n',
            b'v' => 11,
            b'f' => 12,
            b'r' => b'\r',
            other => other,
        });
    }
    out
}
