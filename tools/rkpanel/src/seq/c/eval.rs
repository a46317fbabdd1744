// SPDX-License-Identifier: GPL-2.0

//! Evaluates expressions.

use std::rc::Rc;

use super::machine::Machine;
use super::syntax::{Expr, Form, Parser};
use super::value::Value;
use super::Global;
use crate::cpp::{constants, expr, Token};
use crate::seq::names;
use crate::{Error, Result};

impl<'a> Machine<'_, 'a> {
    pub(super) fn eval(&mut self, expr: &Expr<'a>) -> Result<Value<'a>> {
        self.nested(expr.at, |machine| machine.form(expr.at, &expr.form))
    }

    pub(super) fn values<'e>(
        &mut self,
        list: impl Iterator<Item = &'e Expr<'a>>,
    ) -> Result<Vec<Value<'a>>>
    where
        'a: 'e,
    {
        list.map(|expr| self.eval(expr)).collect()
    }

    pub(super) fn int(&mut self, expr: &Expr<'a>) -> Result<i64> {
        let value = self.eval(expr)?;
        self.number(expr.at, &value)
    }

    /// Returns `value`, which is used at `at`, as a number.
    pub(super) fn number(&self, at: Token, value: &Value<'a>) -> Result<i64> {
        match value {
            Value::Int(number) => Ok(*number),
            Value::Pointer(..) => Err(self.error(at, "expected a number, found an array")),
            Value::Unknown(origin) => Err(self.unknown(at, *origin)),
        }
    }

    fn unknown(&self, at: Token, origin: Token) -> Error {
        let name = self.program.text.of(origin);
        self.error(at, format!("the value of `{name}` is not known"))
            .help("define it with -D NAME=VALUE, or give its header's directory with -I")
            .help("a table whose type is not declared can be sent with --function NAME")
    }

    pub(super) fn holds(&mut self, condition: &Expr<'a>) -> Result<bool> {
        match self.eval(condition)? {
            Value::Pointer(list, _) => Ok(list.length != 0),
            other => Ok(self.number(condition.at, &other)? != 0),
        }
    }

    fn form(&mut self, at: Token, form: &Form<'a>) -> Result<Value<'a>> {
        Ok(match form {
            Form::Number(number) => Value::Int(*number),
            Form::String(bytes) => {
                self.spend(at, bytes.len())?;
                let cells = bytes.iter().map(|&byte| Value::Int(byte.into()));
                Value::array(cells.collect(), bytes.len() + 1, 1)
            }
            Form::Name(name) => self.variable(at, name)?,
            Form::Braces(items) => {
                Value::array(self.values(items.iter().map(|item| &item.1))?, 0, 1)
            }
            Form::Call(name, arguments) => {
                let values = self.values(arguments.iter())?;
                self.call(at, name, &values)?
            }
            // No write fails here, so nor does the kernel's `mipi_dsi_multi_context`.
            Form::Member(_, "accum_err") => Value::Int(0),
            Form::Index(_) | Form::Member(..) | Form::Prefix("*", _) => {
                match self.address(at, form)? {
                    Value::Pointer(list, index) => {
                        list.get(index).ok_or_else(|| self.outside(at))?
                    }
                    unknown => unknown,
                }
            }
            Form::Prefix(operator, operand) => self.prefix(at, operator, operand)?,
            Form::Step(target, change, after) => {
                let old = self.eval(target)?;
                let new = self.binary(at, "+", old.clone(), Value::Int(*change))?;
                self.assign(target, new.clone())?;
                if *after {
                    old
                } else {
                    new
                }
            }
            Form::Binary("&&", both) => {
                Value::Int((self.holds(&both[0])? && self.holds(&both[1])?).into())
            }
            Form::Binary("||", both) => {
                Value::Int((self.holds(&both[0])? || self.holds(&both[1])?).into())
            }
            Form::Binary(operator, both) => {
                let (left, right) = (self.eval(&both[0])?, self.eval(&both[1])?);
                self.binary(at, operator, left, right)?
            }
            Form::Assign(operator, both) => {
                let mut value = self.eval(&both[1])?;
                if let Some(operator) = operator {
                    let old = self.eval(&both[0])?;
                    value = self.binary(at, operator, old, value)?;
                }
                self.assign(&both[0], value.clone())?;
                value
            }
            Form::Choice(parts) => {
                let taken = if self.holds(&parts[0])? { 1 } else { 2 };
                self.eval(&parts[taken])?
            }
        })
    }

    fn outside(&self, at: Token) -> Error {
        self.error(at, "this goes past the end of the array")
    }

    fn variable(&mut self, at: Token, name: &'a str) -> Result<Value<'a>> {
        if let Some(value) = self.locals.get(name).or_else(|| self.globals.get(name)) {
            return Ok(value.clone());
        }
        let value = match self.program.globals.get(name) {
            Some(Global::Variable(cursor)) => {
                let declarations =
                    Parser::new(&self.program.types).declarations(&mut { *cursor })?;
                self.spend(at, cursor.rest().len())?;
                match declarations
                    .iter()
                    .find(|declaration| declaration.name == name)
                {
                    Some(declaration) => self.initial(declaration)?,
                    None => Value::Unknown(at),
                }
            }
            Some(Global::Enumerator(None, offset)) => Value::Int(*offset),
            Some(Global::Enumerator(Some(base), offset)) => {
                self.spend(at, base.rest().len())?;
                let base = Parser::new(&self.program.types).whole(*base)?;
                Value::Int(self.int(&base)?.wrapping_add(*offset))
            }
            // Excerpts of Rockchip's and MediaTek's code use these buffers without declaring them.
            None if matches!(name, "dcs" | "data_array") => Value::array(Vec::new(), 256, 1),
            None => return Ok(built_in(name).unwrap_or(Value::Unknown(at))),
        };
        self.globals.insert(name, value.clone());
        Ok(value)
    }

    /// Returns a pointer to what `form`, an element or a member, stands for.
    fn address(&mut self, at: Token, form: &Form<'a>) -> Result<Value<'a>> {
        let (value, member) = match form {
            Form::Index(both) => {
                let (array, index) = (self.eval(&both[0])?, self.eval(&both[1])?);
                (self.binary(at, "+", array, index)?, None)
            }
            Form::Prefix("*", pointer) => (self.eval(pointer)?, None),
            Form::Member(owner, name) => (self.eval(owner)?, Some(*name)),
            _ => return Err(self.error(at, "only a variable or an element can be assigned to")),
        };
        match (value, member) {
            (Value::Int(_), _) => {
                Err(self.error(at, "expected an array or a structure, found a number"))
            }
            (Value::Pointer(list, _), Some(name)) => {
                let mut fields = list.fields.iter().flat_map(|fields| fields.iter());
                let index = fields.position(|field| field.name == name).ok_or_else(|| {
                    self.error(at, format!("no member `{name}` is declared"))
                        .help("add the structure's declaration, or name the table with --function")
                })?;
                Ok(Value::Pointer(Rc::clone(&list), index as i64))
            }
            (Value::Unknown(_), Some(_)) => Ok(Value::Unknown(at)),
            (value, _) => Ok(value),
        }
    }

    fn assign(&mut self, target: &Expr<'a>, value: Value<'a>) -> Result<()> {
        let at = target.at;
        if let Form::Member(_, "accum_err") = target.form {
            return Ok(());
        } else if let Form::Member(_, name @ ("mode_flags" | "prepared" | "enabled")) = target.form
        {
            self.trace.left_out.insert(format!("->{name}"));
            return Ok(());
        }
        let Form::Name(name) = target.form else {
            return match self.address(at, &target.form)? {
                Value::Pointer(list, index) => {
                    let touched = list.set(index, self.number(at, &value)?);
                    let touched = touched.ok_or_else(|| self.outside(at))?;
                    self.spend(at, touched)
                }
                _ => Err(self.error(at, "this sets something that the file does not declare")),
            };
        };
        if let Some(local) = self.locals.get_mut(name) {
            *local = value;
        } else if self.program.globals.contains_key(name) {
            self.globals.insert(name, value);
        } else if let (true, Value::Int(level)) = (super::helpers::is_reset_pin(name), value) {
            // Code for 8051 controllers sets pins this way.
            self.trace.reset_pin(name, level);
        } else {
            return Err(self.error(at, format!("`{name}` is not declared")));
        }
        Ok(())
    }

    fn prefix(&mut self, at: Token, operator: &str, operand: &Expr<'a>) -> Result<Value<'a>> {
        let is_element = matches!(operand.form, Form::Index(_) | Form::Prefix("*", _));
        Ok(match operator {
            "-" => Value::Int(self.int(operand)?.wrapping_neg()),
            "~" => Value::Int(!self.int(operand)?),
            "!" => Value::Int((!self.holds(operand)?).into()),
            "&" if is_element => self.address(at, &operand.form)?,
            "&" => match self.eval(operand)? {
                Value::Pointer(list, index) if list.fields.is_none() => Value::Pointer(list, index),
                Value::Unknown(origin) => Value::Unknown(origin),
                single => Value::array(vec![single], 1, 1),
            },
            _ if is_element => match self.address(at, &operand.form)? {
                Value::Pointer(list, _) => Value::Int(list.element_size),
                unknown => unknown,
            },
            _ => match self.eval(operand)? {
                Value::Pointer(list, _) => {
                    Value::Int(list.element_size.saturating_mul(list.length as i64))
                }
                _ => return Err(self.error(at, "only the size of an array or a type is known")),
            },
        })
    }

    fn binary(
        &self,
        at: Token,
        operator: &str,
        left: Value<'a>,
        right: Value<'a>,
    ) -> Result<Value<'a>> {
        let apply = |left, right| {
            expr::apply(operator, left, right).ok_or_else(|| self.error(at, "division by zero"))
        };
        Ok(match (left, right) {
            (Value::Unknown(origin), _) | (_, Value::Unknown(origin)) => Value::Unknown(origin),
            (Value::Int(left), Value::Int(right)) => Value::Int(apply(left, right)?),
            (Value::Pointer(list, index), Value::Int(right)) if matches!(operator, "+" | "-") => {
                Value::Pointer(list, apply(index, right)?)
            }
            (Value::Pointer(a, left), Value::Pointer(b, right)) if Rc::ptr_eq(&a, &b) => {
                Value::Int(apply(left, right)?)
            }
            (Value::Pointer(a, _), Value::Pointer(b, _)) if matches!(operator, "==" | "!=") => {
                let both_null = a.length == 0 && b.length == 0;
                Value::Int((both_null == (operator == "==")).into())
            }
            _ => return Err(self.error(at, format!("`{operator}` does not work on arrays"))),
        })
    }
}

fn built_in<'a>(name: &str) -> Option<Value<'a>> {
    Some(match name {
        "NULL" => Value::null(),
        "true" | "TRUE" | "HIGH" | "GPIO_HIGH" => Value::Int(1),
        "false" | "FALSE" | "LOW" | "GPIO_LOW" => Value::Int(0),
        "MIPI_DSI_DCS_TEAR_MODE_VBLANK" => Value::Int(0),
        "MIPI_DSI_DCS_TEAR_MODE_VHBLANK" => Value::Int(1),
        "DTYPE_DCS_SWRITE_0P" => Value::Int(0x05),
        "DTYPE_DCS_SWRITE_1P" => Value::Int(0x15),
        "DTYPE_DCS_LWRITE" => Value::Int(0x39),
        "DTYPE_GEN_SWRITE_1P" => Value::Int(0x13),
        "DTYPE_GEN_SWRITE_2P" => Value::Int(0x23),
        "DTYPE_GEN_LWRITE" => Value::Int(0x29),
        _ => Value::Int(
            names::code(name)
                .map(u32::from)
                .or_else(|| constants::value(name))?
                .into(),
        ),
    })
}
