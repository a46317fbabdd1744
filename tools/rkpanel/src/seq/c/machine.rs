// SPDX-License-Identifier: GPL-2.0

//! Runs statements and functions.

use std::collections::HashMap;
use std::rc::Rc;

use super::helpers;
use super::syntax::{Expr, Form, Loop, Parser, Statement};
use super::types::{Declaration, Field, Type};
use super::value::{Value, MAX_LENGTH};
use super::{Program, Trace, MAX_STEPS};
use crate::cpp::Token;
use crate::input::{too_deep, MAX_DEPTH};
use crate::{Error, Result};

/// How a statement ends.
pub(super) enum Flow<'a> {
    Next,
    Break,
    Continue,
    Return(Value<'a>),
}

pub(super) struct Machine<'p, 'a> {
    pub(super) program: &'p Program<'a>,
    pub(super) trace: Trace,
    /// The variables of the running function.
    pub(super) locals: HashMap<&'a str, Value<'a>>,
    /// The variables of the file that have been used so far.
    pub(super) globals: HashMap<&'a str, Value<'a>>,
    /// The functions that have been called so far. Others are never parsed.
    bodies: HashMap<&'a str, Rc<[Statement<'a>]>>,
    steps: usize,
    depth: usize,
}

impl<'p, 'a> Machine<'p, 'a> {
    pub(super) fn new(program: &'p Program<'a>) -> Self {
        Self {
            program,
            trace: Trace::default(),
            locals: HashMap::new(),
            globals: HashMap::new(),
            bodies: HashMap::new(),
            steps: 0,
            depth: 0,
        }
    }

    pub(super) fn error(&self, at: Token, message: impl AsRef<str>) -> Error {
        self.program.text.error(at, message)
    }

    /// Counts `steps` against [`MAX_STEPS`].
    pub(super) fn spend(&mut self, at: Token, steps: usize) -> Result<()> {
        self.steps += steps;
        if self.steps > MAX_STEPS {
            return Err(self.error(at, format!("the code still runs after {MAX_STEPS} steps")));
        }
        Ok(())
    }

    /// Does `work` one level further in.
    pub(super) fn nested<T>(
        &mut self,
        at: Token,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.spend(at, 1)?;
        if self.depth >= MAX_DEPTH {
            return Err(self
                .program
                .text
                .locate(at, too_deep("calls and expressions")));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    pub(super) fn run(&mut self, statements: &[Statement<'a>], at: Token) -> Result<Flow<'a>> {
        for statement in statements {
            match self.nested(at, |machine| machine.statement(statement, at))? {
                Flow::Next => {}
                other => return Ok(other),
            }
        }
        Ok(Flow::Next)
    }

    fn statement(&mut self, statement: &Statement<'a>, at: Token) -> Result<Flow<'a>> {
        match statement {
            Statement::Expr(expr) => {
                if !matches!(
                    expr.form,
                    Form::Call(..) | Form::Assign(..) | Form::Step(..)
                ) {
                    return Err(self.error(expr.at, "this is neither a call nor an assignment"));
                }
                self.eval(expr)?;
            }
            Statement::Declare(declarations) => {
                for declaration in declarations {
                    let value = self.initial(declaration)?;
                    self.locals.insert(declaration.name, value);
                }
            }
            Statement::Block(statements) => return self.run(statements, at),
            Statement::If(condition, then, otherwise) => {
                let taken = if self.holds(condition)? {
                    Some(then)
                } else {
                    otherwise.as_ref()
                };
                if let Some(taken) = taken {
                    return self.run(std::slice::from_ref(taken), condition.at);
                }
            }
            Statement::Loop(repeated) => return self.repeat(repeated),
            Statement::Switch(value, body) => return self.switch(value, body),
            Statement::Case(_) => {}
            Statement::Goto(at) => return Err(self.error(*at, "`goto` is not followed")),
            Statement::Break => return Ok(Flow::Break),
            Statement::Continue => return Ok(Flow::Continue),
            Statement::Return(None) => return Ok(Flow::Return(Value::Int(0))),
            Statement::Return(Some(value)) => return Ok(Flow::Return(self.eval(value)?)),
        }
        Ok(Flow::Next)
    }

    fn repeat(&mut self, repeated: &Loop<'a>) -> Result<Flow<'a>> {
        self.run(repeated.start.as_slice(), repeated.at)?;
        let mut unasked = repeated.body_first;
        while std::mem::take(&mut unasked)
            || repeated
                .condition
                .as_ref()
                .map_or(Ok(true), |condition| self.holds(condition))?
        {
            match self.run(std::slice::from_ref(&repeated.body), repeated.at)? {
                Flow::Next | Flow::Continue => {}
                Flow::Break => break,
                done @ Flow::Return(_) => return Ok(done),
            }
            for step in &repeated.step {
                self.eval(step)?;
            }
        }
        Ok(Flow::Next)
    }

    fn switch(&mut self, value: &Expr<'a>, body: &[Statement<'a>]) -> Result<Flow<'a>> {
        let wanted = self.int(value)?;
        self.spend(value.at, body.len())?;
        let mut start = body.len();
        for (index, statement) in body.iter().enumerate() {
            match statement {
                Statement::Case(None) => start = index,
                Statement::Case(Some(case)) if self.int(case)? == wanted => {
                    start = index;
                    break;
                }
                _ => {}
            }
        }
        Ok(match self.run(&body[start..], value.at)? {
            Flow::Break => Flow::Next,
            other => other,
        })
    }

    /// Calls a helper, or a function of the file.
    pub(super) fn call(
        &mut self,
        at: Token,
        name: &'a str,
        values: &[Value<'a>],
    ) -> Result<Value<'a>> {
        let function = self.program.functions.get(name);
        if let Some(result) = helpers::call(self, at, name, values, function.is_some())? {
            return Ok(result);
        }
        let Some(function) = function else {
            return Err(self.error(at, format!("what `{name}` does is not known")).help(format!(
                "say so with -D '{name}(...)=write_command(__VA_ARGS__)', or write_data, dcs_write, \
                 generic_write or delay_ms; -D '{name}(...)=' leaves it out"
            )));
        };
        let body = match self.bodies.get(name) {
            Some(body) => Rc::clone(body),
            None => Parser::body(&self.program.types, function.body)?.into(),
        };
        self.bodies.insert(name, Rc::clone(&body));

        self.spend(at, function.parameters.len())?;
        let parameters = function
            .parameters
            .iter()
            .enumerate()
            .map(|(index, &parameter)| {
                let value = values
                    .get(index)
                    .cloned()
                    .unwrap_or(Value::Unknown(parameter));
                (self.program.text.of(parameter), value)
            });
        let callers = std::mem::replace(&mut self.locals, parameters.collect());
        let flow = self.run(&body, at);
        self.locals = callers;
        Ok(match flow? {
            Flow::Return(value) => value,
            _ => Value::Int(0),
        })
    }

    /// Returns the first value of a variable.
    pub(super) fn initial(&mut self, declaration: &Declaration<'a>) -> Result<Value<'a>> {
        let Declaration {
            at,
            base,
            is_pointer,
            lengths,
            value,
            ..
        } = declaration;
        let base = if *is_pointer { &Type::Scalar(4) } else { base };
        let is_foreign = matches!(base, Type::Struct(fields) if fields.is_empty());
        match value {
            _ if is_foreign || lengths.is_empty() && value.is_none() => Ok(Value::Unknown(*at)),
            _ => self.build(base, lengths, value.as_ref()),
        }
    }

    fn build(
        &mut self,
        base: &Type<'a>,
        lengths: &[Option<Expr<'a>>],
        value: Option<&Expr<'a>>,
    ) -> Result<Value<'a>> {
        let items = match value {
            Some(Expr {
                form: Form::Braces(items),
                ..
            }) => items.as_slice(),
            Some(other) => return self.eval(other),
            None => &[],
        };
        let Some((length, inner)) = lengths.split_first() else {
            return match (base, value) {
                (Type::Struct(fields), _) => self.structure(fields, items),
                (_, Some(value)) => self.eval(value),
                (_, None) => Ok(Value::Int(0)),
            };
        };
        let length = match length {
            Some(length) => usize::try_from(self.int(length)?)
                .ok()
                .filter(|&length| length <= MAX_LENGTH)
                .ok_or_else(|| {
                    self.error(
                        length.at,
                        format!("an array has 0 to {MAX_LENGTH} elements"),
                    )
                })?,
            None => 0,
        };
        let cells = items.iter().map(|(_, item)| {
            self.spend(item.at, 1)?;
            self.build(base, inner, Some(item))
        });
        let cells: Vec<Value<'a>> = cells.collect::<Result<_>>()?;
        let element_size = match cells.first() {
            Some(Value::Pointer(row, _)) if !inner.is_empty() => {
                row.element_size.saturating_mul(row.length as i64)
            }
            _ => base.size(),
        };
        Ok(Value::array(cells, length, element_size))
    }

    fn structure(
        &mut self,
        fields: &Rc<[Field<'a>]>,
        items: &[(&'a str, Expr<'a>)],
    ) -> Result<Value<'a>> {
        let list = |cells| Value::array(cells, MAX_LENGTH, 1);
        let empty = |field: &Field<'_>| {
            if field.is_list {
                list(Vec::new())
            } else {
                Value::Int(0)
            }
        };
        let mut cells: Vec<Value<'a>> = fields.iter().map(empty).collect();
        let mut index = 0;
        for (position, (name, item)) in items.iter().enumerate() {
            self.spend(item.at, fields.len())?;
            if !name.is_empty() {
                index = fields
                    .iter()
                    .position(|field| field.name == *name)
                    .unwrap_or(usize::MAX);
            }
            let Some(field) = fields.get(index) else {
                return Err(self.error(item.at, "the structure has no member for this value"));
            };
            cells[index] = match (&item.form, field.is_list) {
                (Form::Braces(inner), true) => list(self.values(inner.iter().map(|item| &item.1))?),
                // The braces of a last member may be left out.
                (Form::Number(_), true) if index + 1 == fields.len() => {
                    cells[index] = list(self.values(items[position..].iter().map(|item| &item.1))?);
                    break;
                }
                (Form::Number(0), true) => Value::null(),
                _ => self.eval(item)?,
            };
            index += 1;
        }
        Ok(Value::structure(cells, Rc::clone(fields)))
    }
}
