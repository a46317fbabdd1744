// SPDX-License-Identifier: GPL-2.0

//! The statements and expressions that initialisation code is written in.

use super::types::{Declaration, Types};
use crate::cpp::{self, expr, Cursor, Kind, Token};
use crate::input::{too_deep, MAX_DEPTH};
use crate::Result;

/// An expression, and the token that errors about it point at.
#[derive(Debug)]
pub(super) struct Expr<'a> {
    pub(super) at: Token,
    pub(super) form: Form<'a>,
}

#[derive(Debug)]
pub(super) enum Form<'a> {
    Number(i64),
    String(Vec<u8>),
    Name(&'a str),
    /// `{ a, .name = b }`; a name is empty where none is given.
    Braces(Vec<(&'a str, Expr<'a>)>),
    Call(&'a str, Vec<Expr<'a>>),
    Index(Box<[Expr<'a>; 2]>),
    Member(Box<Expr<'a>>, &'a str),
    /// `-`, `~`, `!`, `*`, `&` or `sizeof`.
    Prefix(&'a str, Box<Expr<'a>>),
    /// `++` or `--`: the change, and whether the result is the value before it.
    Step(Box<Expr<'a>>, i64, bool),
    Binary(&'a str, Box<[Expr<'a>; 2]>),
    /// `=`, or with a binary operator `+=` and the like.
    Assign(Option<&'a str>, Box<[Expr<'a>; 2]>),
    Choice(Box<[Expr<'a>; 3]>),
}

#[derive(Debug)]
pub(super) enum Statement<'a> {
    Expr(Expr<'a>),
    Declare(Vec<Declaration<'a>>),
    Block(Vec<Statement<'a>>),
    If(Expr<'a>, Box<Statement<'a>>, Option<Box<Statement<'a>>>),
    Loop(Box<Loop<'a>>),
    Switch(Expr<'a>, Vec<Statement<'a>>),
    /// A `case`, or `default`.
    Case(Option<Expr<'a>>),
    Break,
    Continue,
    /// A `goto`, which is an error once it is reached. Drivers have them on their error paths.
    Goto(Token),
    Return(Option<Expr<'a>>),
}

/// `for`, `while` or `do`.
#[derive(Debug)]
pub(super) struct Loop<'a> {
    pub(super) at: Token,
    pub(super) start: Option<Statement<'a>>,
    pub(super) condition: Option<Expr<'a>>,
    pub(super) step: Vec<Expr<'a>>,
    pub(super) body: Statement<'a>,
    /// Whether the body runs once before the condition is looked at.
    pub(super) body_first: bool,
}

/// Parses with the types that a file has declared.
pub(super) struct Parser<'p, 'a> {
    pub(super) types: &'p Types<'a>,
    depth: usize,
    /// Whether `name:` is a label. Among loose statements it is more likely a slip.
    in_function: bool,
}

/// Returns the next token, which `wanted` describes.
fn next(cursor: &Cursor<'_>, wanted: &str) -> Result<Token> {
    cursor.token().ok_or_else(|| cursor.unexpected(wanted))
}

/// Reads the `;` after a statement. Makers' text files leave it out at the end of a line.
pub(super) fn end_of_statement(cursor: &mut Cursor<'_>) -> Result<()> {
    if cursor.eat(";") || cursor.token().is_none_or(|token| token.first) {
        return Ok(());
    }
    cursor.expect(";")
}

impl<'p, 'a> Parser<'p, 'a> {
    pub(super) fn new(types: &'p Types<'a>) -> Self {
        Self {
            types,
            depth: 0,
            in_function: false,
        }
    }

    /// Parses the body of a function.
    pub(super) fn body(types: &'p Types<'a>, body: Cursor<'a>) -> Result<Vec<Statement<'a>>> {
        Self {
            in_function: true,
            ..Self::new(types)
        }
        .statements(body)
    }

    /// Returns the parser for what is nested in the construct at `cursor`.
    fn nested(&self, cursor: &Cursor<'_>) -> Result<Self> {
        if self.depth >= MAX_DEPTH {
            return Err(cursor.locate(too_deep("statements or expressions")));
        }
        Ok(Self {
            depth: self.depth + 1,
            ..*self
        })
    }

    /// Parses all of `cursor` as statements.
    fn statements(&self, mut cursor: Cursor<'a>) -> Result<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        while !cursor.done() {
            statements.push(self.statement(&mut cursor)?);
        }
        Ok(statements)
    }

    pub(super) fn statement(&self, cursor: &mut Cursor<'a>) -> Result<Statement<'a>> {
        let inner = self.nested(cursor)?;
        let at = next(cursor, "a statement")?;
        let statement = if cursor.peek(0) == "{" {
            return Ok(Statement::Block(inner.statements(cursor.group()?)?));
        } else if cursor.eat(";") {
            return Ok(Statement::Block(Vec::new()));
        } else if cursor.eat("if") {
            let (condition, then) = (inner.bracketed(cursor)?, inner.statement(cursor)?);
            let otherwise = cursor
                .eat("else")
                .then(|| inner.statement(cursor))
                .transpose()?;
            return Ok(Statement::If(
                condition,
                then.into(),
                otherwise.map(Box::new),
            ));
        } else if matches!(cursor.peek(0), "for" | "while" | "do") {
            return Ok(Statement::Loop(inner.repeat(cursor, at)?.into()));
        } else if cursor.eat("switch") {
            let value = inner.bracketed(cursor)?;
            return Ok(Statement::Switch(value, inner.statements(cursor.group()?)?));
        } else if cursor.eat_all(&["default", ":"]) {
            return Ok(Statement::Case(None));
        } else if cursor.eat("case") {
            let value = inner.binary(cursor, 1)?;
            cursor.expect(":")?;
            return Ok(Statement::Case(Some(value)));
        } else if at.kind == Kind::Word && cursor.peek(1) == ":" && self.in_function {
            cursor.bump();
            cursor.bump();
            return Ok(Statement::Block(Vec::new()));
        } else if cursor.eat("goto") {
            cursor.bump();
            Statement::Goto(at)
        } else if cursor.eat("break") {
            Statement::Break
        } else if cursor.eat("continue") {
            Statement::Continue
        } else if cursor.eat("return") {
            let value = (cursor.peek(0) != ";").then(|| inner.expression(cursor));
            Statement::Return(value.transpose()?)
        } else if self.types.starts_declaration(cursor) {
            Statement::Declare(inner.declarations(cursor)?)
        } else {
            Statement::Expr(inner.expression(cursor)?)
        };
        end_of_statement(cursor)?;
        Ok(statement)
    }

    fn repeat(&self, cursor: &mut Cursor<'a>, at: Token) -> Result<Loop<'a>> {
        let (mut start, mut step) = (None, Vec::new());
        let keyword = cursor.bump();
        let (condition, body) = match keyword {
            "while" => (Some(self.bracketed(cursor)?), self.statement(cursor)?),
            "do" => {
                let body = self.statement(cursor)?;
                cursor.expect("while")?;
                let condition = self.bracketed(cursor)?;
                end_of_statement(cursor)?;
                (Some(condition), body)
            }
            _ => {
                let mut head = cursor.group()?;
                start = Some(self.statement(&mut head)?);
                let condition = (head.peek(0) != ";").then(|| self.expression(&mut head));
                let condition = condition.transpose()?;
                head.expect(";")?;
                step = self.list(head)?;
                (condition, self.statement(cursor)?)
            }
        };
        Ok(Loop {
            at,
            start,
            condition,
            step,
            body,
            body_first: keyword == "do",
        })
    }

    fn bracketed(&self, cursor: &mut Cursor<'a>) -> Result<Expr<'a>> {
        cursor.expect("(")?;
        let inner = self.expression(cursor)?;
        cursor.expect(")")?;
        Ok(inner)
    }

    /// Parses all of `cursor` as one expression.
    pub(super) fn whole(&self, mut cursor: Cursor<'a>) -> Result<Expr<'a>> {
        let value = self.expression(&mut cursor)?;
        if !cursor.done() {
            return Err(cursor.unexpected("`,` or a closing bracket"));
        }
        Ok(value)
    }

    fn list(&self, cursor: Cursor<'a>) -> Result<Vec<Expr<'a>>> {
        self.items(cursor)?
            .into_iter()
            .map(|item| self.whole(item))
            .collect()
    }

    fn items(&self, cursor: Cursor<'a>) -> Result<Vec<Cursor<'a>>> {
        let items = cursor.items()?;
        if items.iter().any(Cursor::done) {
            return Err(cursor.error("this list has two commas with nothing between them"));
        }
        Ok(items)
    }

    pub(super) fn expression(&self, cursor: &mut Cursor<'a>) -> Result<Expr<'a>> {
        let inner = self.nested(cursor)?;
        let left = inner.binary(cursor, 1)?;
        let at = left.at;
        let form = if cursor.eat("?") {
            let yes = inner.expression(cursor)?;
            cursor.expect(":")?;
            Form::Choice([left, yes, inner.expression(cursor)?].into())
        } else if matches!(cursor.peek(0), "=" | "+=" | "-=" | "|=" | "&=") {
            let operator = cursor
                .bump()
                .strip_suffix('=')
                .filter(|rest| !rest.is_empty());
            Form::Assign(operator, [left, inner.expression(cursor)?].into())
        } else {
            return Ok(left);
        };
        Ok(Expr { at, form })
    }

    fn binary(&self, cursor: &mut Cursor<'a>, least: u8) -> Result<Expr<'a>> {
        let mut left = self.prefix(cursor)?;
        let mut inner = Self { ..*self };
        while expr::precedence(cursor.peek(0)) >= least {
            // Each operator of a chain makes the tree one deeper.
            inner = inner.nested(cursor)?;
            let (at, operator) = (left.at, cursor.bump());
            let right = inner.binary(cursor, expr::precedence(operator) + 1)?;
            left = Expr {
                at,
                form: Form::Binary(operator, [left, right].into()),
            };
        }
        Ok(left)
    }

    fn prefix(&self, cursor: &mut Cursor<'a>) -> Result<Expr<'a>> {
        let at = next(cursor, "a value")?;
        let operator = cursor.peek(0);
        if self.types.starts_cast(cursor) {
            cursor.group()?;
            return self.nested(cursor)?.prefix(cursor);
        } else if !matches!(
            operator,
            "-" | "~" | "!" | "*" | "&" | "++" | "--" | "sizeof"
        ) {
            return self.postfix(cursor, at);
        }
        cursor.bump();
        if operator == "sizeof" && self.types.starts_cast(cursor) {
            let size = self.types.specifier(&mut cursor.group()?)?.size();
            return Ok(Expr {
                at,
                form: Form::Number(size),
            });
        }
        let operand = Box::new(self.nested(cursor)?.prefix(cursor)?);
        let form = match operator {
            "++" => Form::Step(operand, 1, false),
            "--" => Form::Step(operand, -1, false),
            _ => Form::Prefix(operator, operand),
        };
        Ok(Expr { at, form })
    }

    fn postfix(&self, cursor: &mut Cursor<'a>, at: Token) -> Result<Expr<'a>> {
        let mut value = self.primary(cursor, at)?;
        let mut inner = Self { ..*self };
        while matches!(cursor.peek(0), "[" | "." | "->" | "++" | "--") {
            inner = inner.nested(cursor)?;
            let form = match cursor.bump() {
                "[" => {
                    let index = inner.expression(cursor)?;
                    cursor.expect("]")?;
                    Form::Index([value, index].into())
                }
                "." => Form::Member(value.into(), cursor.bump()),
                "->" => {
                    let target = Expr {
                        at,
                        form: Form::Prefix("*", value.into()),
                    };
                    Form::Member(target.into(), cursor.bump())
                }
                "++" => Form::Step(value.into(), 1, true),
                _ => Form::Step(value.into(), -1, true),
            };
            value = Expr { at, form };
        }
        Ok(value)
    }

    fn primary(&self, cursor: &mut Cursor<'a>, at: Token) -> Result<Expr<'a>> {
        let form = match (at.kind, cursor.peek(0)) {
            (Kind::Number | Kind::Char, _) => Form::Number(expr::operand(cursor, &mut |name| {
                Err(name.unexpected("a number"))
            })?),
            (Kind::Str, _) => Form::String(strings(cursor)),
            // A log level before a message.
            (Kind::Word, name) if name.starts_with("KERN_") => {
                cursor.bump();
                Form::String(strings(cursor))
            }
            // A type as an argument, as `container_of()` has.
            (Kind::Word, "struct") => {
                cursor.bump();
                Form::Name(cursor.bump())
            }
            (Kind::Word, _) if cursor.peek(1) == "(" => {
                Form::Call(cursor.bump(), self.list(cursor.group()?)?)
            }
            (Kind::Word, _) => Form::Name(cursor.bump()),
            (_, "(") => return self.bracketed(cursor),
            (_, "{") => {
                let items = self.items(cursor.group()?)?.into_iter().map(|mut item| {
                    let mut name = "";
                    if item.eat(".") {
                        name = item.bump();
                        item.expect("=")?;
                    }
                    Ok((name, self.whole(item)?))
                });
                Form::Braces(items.collect::<Result<_>>()?)
            }
            _ => return Err(cursor.unexpected("a call, a name or a number")),
        };
        Ok(Expr { at, form })
    }
}

/// Reads strings that follow each other as one.
fn strings(cursor: &mut Cursor<'_>) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let Some(token) = cursor.token().filter(|token| token.kind == Kind::Str) {
        bytes.extend(cpp::unescape(cursor.text.unquoted(token), false));
        cursor.bump();
    }
    bytes
}
