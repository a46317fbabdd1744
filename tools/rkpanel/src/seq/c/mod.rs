// SPDX-License-Identifier: GPL-2.0

//! Finds out what initialisation code sends, by running it.
//!
//! Makers' code loops over tables, wraps its writes and marks delays in a new way in every file.
//! A small interpreter follows all that as the compiler would. It stops at the [`helpers`], the
//! calls that reach the panel, and at anything that it does not understand.

mod eval;
mod helpers;
mod machine;
mod syntax;
mod table;
mod types;
mod value;

use std::collections::{BTreeMap, HashSet};

use super::Trace;
use crate::cpp::{self, Cursor, Kind, Text, Token, Unit};
use crate::input::Source;
use crate::{Error, Result};
use machine::Machine;
use syntax::{Form, Parser, Statement};
use types::Types;
use value::Value;

/// The most steps that code may run for; a long sequence takes a hundredth of them.
pub const MAX_STEPS: usize = 2_000_000;

/// Preprocesses C, leaving the uses of macros such as `WriteComm(x)` as they are written.
pub fn preprocess(source: &Source, text: &str) -> Result<Unit> {
    cpp::preprocess(source, text, helpers::is_primitive)
}

#[derive(Debug)]
struct Function<'a> {
    name: Token,
    parameters: Vec<Token>,
    body: Cursor<'a>,
}

/// A name of the file, which is parsed when first used.
#[derive(Debug)]
enum Global<'a> {
    /// The whole declaration.
    Variable(Cursor<'a>),
    /// The last value written in the `enum`, and the distance from it.
    Enumerator(Option<Cursor<'a>>, i64),
}

/// A C file, or a piece of one.
#[derive(Debug)]
pub struct Program<'a> {
    text: &'a Text,
    types: Types<'a>,
    functions: BTreeMap<&'a str, Function<'a>>,
    globals: BTreeMap<&'a str, Global<'a>>,
    /// The arrays that are given in braces.
    tables: Vec<&'a str>,
    /// Statements outside any function, and the token that the first begins with.
    script: Option<(Token, Vec<Statement<'a>>)>,
    /// The tokens of those statements.
    loose: Vec<Token>,
    /// Rows outside any table.
    rows: Vec<Cursor<'a>>,
}

/// What a file does at power-up and at power-down.
#[derive(Debug, Default)]
pub struct Traces {
    /// Power-up.
    pub init: Trace,
    /// Power-down; empty if the file has no such code.
    pub exit: Trace,
    /// What was run and what was not.
    pub notes: Vec<String>,
}

impl<'a> Program<'a> {
    /// Finds the types, functions, tables and loose statements of `unit`.
    pub fn new(unit: &'a Unit) -> Result<Self> {
        let mut cursor = unit.cursor();
        let mut program = Self {
            text: cursor.text,
            types: Types::default(),
            functions: BTreeMap::new(),
            globals: BTreeMap::new(),
            tables: Vec::new(),
            script: None,
            loose: Vec::new(),
            rows: Vec::new(),
        };
        while let Some(at) = cursor.token() {
            let word = cursor.peek(0);
            if cursor.eat(";") {
                continue;
            } else if ["MODULE_", "module_", "EXPORT_SYMBOL"]
                .iter()
                .any(|p| word.starts_with(p))
            {
                cursor.bump();
                cursor.group()?;
            } else if word == "{" && matches!(cursor.peek(2), "," | "}") {
                let start = cursor;
                cursor.group()?;
                program
                    .rows
                    .push(Cursor::new(cursor.text, cursor.since(&start)));
                cursor.eat(",");
            } else if !is_keyword(word) && program.types.starts_declaration(&cursor) {
                program.declaration(&mut cursor)?;
            } else {
                let start = cursor;
                let statement = Parser::new(&program.types).statement(&mut cursor)?;
                program.loose.extend(cursor.since(&start));
                program
                    .script
                    .get_or_insert((at, Vec::new()))
                    .1
                    .push(statement);
            }
        }
        Ok(program)
    }

    fn declaration(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        let start = *cursor;
        let base = self.types.specifier(cursor)?;
        let mut head = Cursor::new(start.text, cursor.since(&start));
        let mut defines = false;
        while !head.done() {
            let word = head.bump();
            let tag = if matches!(word, "struct" | "enum") && head.peek(0) != "{" {
                head.bump()
            } else {
                ""
            };
            if head.peek(0) == "{" {
                defines = true;
                let body = head.group()?;
                match word {
                    "enum" => self.enumerators(body)?,
                    _ if tag.is_empty() => {}
                    _ => self.types.define(tag, base.clone()),
                }
            }
        }
        if cursor.eat(";") {
            return match defines || start.peek(0) == "struct" {
                true => Ok(()),
                false => Err(start.error("this is neither a call nor a declaration")),
            };
        }

        // Only the names are needed now.
        let mut names = Vec::new();
        loop {
            while matches!(cursor.peek(0), "*" | "const") {
                cursor.bump();
            }
            if let Some(name) = cursor.token().filter(|token| token.kind == Kind::Word) {
                names.push(cursor.bump());
                if cursor.peek(0) == "(" {
                    return self.function(start, name, cursor);
                }
            }
            let is_array = cursor.peek(0) == "[";
            while matches!(cursor.peek(0), "[" | "(") {
                cursor.group()?;
            }
            if cursor.eat("=") {
                if is_array && cursor.peek(0) == "{" {
                    self.tables.extend(names.last());
                }
                // A value that runs on into a statement has lost its `;`.
                cursor.skip()?;
                while !matches!(cursor.peek(0), "," | ";" | "")
                    && cursor.token().is_some_and(|t| !t.first)
                {
                    cursor.skip()?;
                }
            }
            if !cursor.eat(",") {
                break;
            }
        }
        cursor.expect(";")?;
        if !defines && !self.types.is_type_word(start.peek(0)) && cursor.since(&start).len() < 4 {
            return Err(start.error("this is neither a call nor a declaration of a known type"));
        }
        let whole = Cursor::new(start.text, cursor.since(&start));
        for name in names {
            if start.peek(0) == "typedef" {
                self.types.define(name, base.clone());
            } else if start.peek(0) != "extern" {
                self.globals.insert(name, Global::Variable(whole));
            }
        }
        Ok(())
    }

    fn function(&mut self, start: Cursor<'a>, name: Token, cursor: &mut Cursor<'a>) -> Result<()> {
        let mut parameters = Vec::new();
        for item in cursor.group()?.items()? {
            if matches!(item.kind(), Some(Kind::Number | Kind::Str)) {
                // Not a prototype, but a call with some other word before it.
                return Err(start.error(format!("`{}` is not understood", start.peek(0))));
            }
            let before_brackets = item
                .rest()
                .iter()
                .take_while(|&&token| item.text.of(token) != "[");
            parameters.extend(
                before_brackets
                    .filter(|token| token.kind == Kind::Word)
                    .last(),
            );
        }
        if cursor.peek(0) != "{" {
            return cursor.expect(";");
        }
        let body = cursor.group()?;
        self.functions.insert(
            self.text.of(name),
            Function {
                name,
                parameters,
                body,
            },
        );
        Ok(())
    }

    fn enumerators(&mut self, body: Cursor<'a>) -> Result<()> {
        let (mut base, mut offset) = (None, 0);
        for mut item in body.items()? {
            let name = item.bump();
            if item.eat("=") {
                (base, offset) = (Some(item), 0);
            }
            self.globals.insert(name, Global::Enumerator(base, offset));
            offset += 1;
        }
        Ok(())
    }

    /// Says whether the file has a function called `name`.
    pub fn defines(&self, name: &str) -> bool {
        self.functions.contains_key(name)
    }

    /// Returns the names of the file's functions.
    pub fn function_names(&self) -> impl Iterator<Item = &str> {
        self.functions.keys().copied()
    }

    /// Runs the function, or sends the table, called `name`.
    pub fn run(&self, name: &str) -> Result<Trace> {
        let mut machine = Machine::new(self);
        if let Some((name, function)) = self.functions.get_key_value(name) {
            // Rockchip's `rk_lcd_standby(u8 enable)` powers down when given 1.
            let arguments = if name.ends_with("standby") {
                &[Value::Int(1)][..]
            } else {
                &[]
            };
            machine.call(function.name, name, arguments)?;
        } else if let Some(Global::Variable(cursor)) = self.globals.get(name) {
            let declarations = Parser::new(&self.types).declarations(&mut { *cursor })?;
            let value = declarations
                .iter()
                .find(|d| d.name == name)
                .and_then(|d| d.value.as_ref());
            let Some(Form::Braces(rows)) = value.map(|value| &value.form) else {
                return Err(cursor.error(format!("`{name}` is not a table")));
            };
            machine.table(&rows.iter().map(|row| &row.1).collect::<Vec<_>>())?;
        } else {
            return Err(self.choice(&format!("there is no function or table `{name}`")));
        }
        Ok(machine.trace)
    }

    /// Runs the code for power-up and power-down, or only the function or table `chosen`.
    pub fn traces(&self, chosen: Option<&str>) -> Result<Traces> {
        let mut traces = Traces::default();
        let mut others = self.roots();
        if let Some(name) = chosen {
            traces.init = self.run(name)?;
            return Ok(traces);
        } else if self.script.is_some() || !self.rows.is_empty() {
            traces.init = self.run_loose()?;
        } else {
            let (init, exit) = self.entries(&others)?;
            traces.init = self.run(init)?;
            traces.exit = exit
                .map(|exit| self.run(exit))
                .transpose()?
                .unwrap_or_default();
            others.retain(|&name| name != init && Some(name) != exit);
        }
        if !others.is_empty() {
            traces.notes.push(format!(
                "not run (--function names one): {}",
                others.join(", ")
            ));
        }
        Ok(traces)
    }

    fn run_loose(&self) -> Result<Trace> {
        let mut machine = Machine::new(self);
        match (&self.script, self.rows.first()) {
            (Some(_), Some(row)) => return Err(row.error("a table's row among statements")),
            (Some((at, script)), None) => drop(machine.run(script, *at)?),
            (None, _) => {
                let parser = Parser::new(&self.types);
                let rows: Vec<_> = self
                    .rows
                    .iter()
                    .map(|row| parser.whole(*row))
                    .collect::<Result<_>>()?;
                machine.table(&rows.iter().collect::<Vec<_>>())?;
            }
        }
        Ok(machine.trace)
    }

    /// Returns the functions and tables that nothing else in the file uses.
    fn roots(&self) -> Vec<&'a str> {
        let bodies = self
            .functions
            .values()
            .flat_map(|function| function.body.rest());
        let used: HashSet<&str> = bodies
            .chain(&self.loose)
            .map(|&token| self.text.of(token))
            .collect();
        let is_helper = |name: &str, function: &Function<'_>| {
            helpers::is_primitive(name)
                && function
                    .parameters
                    .iter()
                    .any(|&p| self.text.of(p) != "void")
        };
        let functions = self
            .functions
            .iter()
            .filter(|(name, function)| !is_helper(name, function));
        let all = functions.map(|(name, _)| name).chain(&self.tables).copied();
        // `rk_lcd_standby(0)` calls `rk_lcd_init()`.
        all.filter(|name| *name == "rk_lcd_init" || !used.contains(name))
            .collect()
    }

    /// Picks the code for power-up and for power-down by its name.
    fn entries(&self, roots: &[&'a str]) -> Result<(&'a str, Option<&'a str>)> {
        const EXIT: [&str; 6] = [
            "close_flow",
            "exit",
            "deinit",
            "unprepare",
            "standby",
            "suspend",
        ];
        const INIT: [&str; 3] = ["open_flow", "init", "prepare"];
        let has = |name: &str, part: &str| name.to_ascii_lowercase().contains(part);
        let (exits, inits): (Vec<&str>, Vec<&str>) = roots
            .iter()
            .partition(|name| EXIT.iter().any(|part| has(name, part)));
        let only = |names: &[&'a str], parts: &[&str]| {
            let mut matches = parts.iter().map(|part| {
                names
                    .iter()
                    .filter(|name| has(name, part))
                    .collect::<Vec<_>>()
            });
            match (names, matches.find(|found| !found.is_empty()).as_deref()) {
                ([name], _) | (_, Some(&[name])) => Some(*name),
                _ => None,
            }
        };
        match only(&inits, &INIT) {
            Some(init) => Ok((init, only(&exits, &EXIT))),
            None => Err(self.choice("it is not clear which code starts the panel")),
        }
    }

    fn choice(&self, problem: &str) -> Error {
        let names: Vec<&str> = self
            .functions
            .keys()
            .chain(&self.tables)
            .copied()
            .take(40)
            .collect();
        let error = Error::unreadable(problem).in_file(self.text.name());
        match names.is_empty() {
            true => error.help("the file has no calls, function or table"),
            false => error.help(format!("give --function and one of: {}", names.join(", "))),
        }
    }
}

fn is_keyword(word: &str) -> bool {
    matches!(word, "return" | "else" | "do" | "case" | "goto")
}
