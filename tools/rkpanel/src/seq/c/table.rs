// SPDX-License-Identifier: GPL-2.0

//! Tables that come without the loop that sends them, read by the layouts that makers use.

use super::machine::Machine;
use super::syntax::{Expr, Form};
use super::value::Value;
use crate::seq::Step;
use crate::Result;

impl<'a> Machine<'_, 'a> {
    /// Sends the rows of a table.
    pub(super) fn table(&mut self, rows: &[&Expr<'a>]) -> Result<()> {
        for (index, row) in rows.iter().enumerate() {
            let cells: Vec<&Expr<'a>> = match &row.form {
                Form::Braces(cells) => cells.iter().map(|cell| &cell.1).collect(),
                _ => Vec::new(),
            };
            if cells.iter().take(2).any(|cell| self.is_marker(cell, "END")) {
                return match rows.get(index + 1) {
                    Some(next) => {
                        Err(self.error(next.at, "this row comes after the table's end marker"))
                    }
                    None => Ok(()),
                };
            }
            self.row(row, &cells)?;
        }
        Ok(())
    }

    /// Says whether `cell` is written as a name with `word` in it, as `REGFLAG_DELAY` is.
    fn is_marker(&self, cell: &Expr<'a>, word: &str) -> bool {
        let name = self.program.text.written(cell.at);
        name.split('_')
            .any(|part| part.eq_ignore_ascii_case(word) || part.strip_prefix('M') == Some(word))
    }

    fn row(&mut self, row: &Expr<'a>, cells: &[&Expr<'a>]) -> Result<()> {
        let list = |cell: &Expr<'a>| match &cell.form {
            Form::Braces(_) | Form::String(_) => true,
            form => matches!(form, Form::Name("NULL")),
        };
        let (command, count, parameters, delay) = match *cells {
            [marker, time, ref rest @ ..]
                if self.is_marker(marker, "DELAY")
                    || self.is_marker(time, "DELAY") && rest.len() == 1 =>
            {
                // The time is in the list if anything is, and else in place of the count.
                let listed = match rest.first().map(|cell| &cell.form) {
                    Some(Form::Braces(items)) => items.first().map(|item| &item.1),
                    _ => None,
                };
                let listed = listed.filter(|time| !matches!(time.form, Form::Number(0)));
                return self.wait(listed.unwrap_or(time));
            }
            [command, count, parameters] if list(parameters) => {
                (command, Some(count), parameters, None)
            }
            [command, parameters, count] if list(parameters) => {
                (command, Some(count), parameters, None)
            }
            [command, parameters, count, delay] if list(parameters) => {
                (command, Some(count), parameters, Some(delay))
            }
            [command, value] => (command, None, value, None),
            _ => {
                return Err(self.error(row.at, "the layout of this row is not known").help(
                    "write {command, count, {parameters}} or {command, value}, or add the function that sends the table",
                ));
            }
        };

        let mut values = match self.eval(parameters)? {
            Value::Pointer(list, _) => (0..).map_while(|index| list.get(index)).collect(),
            single => vec![single],
        };
        if let Some(count) = count {
            let (count, given) = (self.int(count)?, values.len());
            // `{0x11, 0, {0x00}}` and `{0x11, 1, {}}` are both common.
            let wanted = usize::try_from(count).ok().filter(|&count| {
                count <= given.max(1)
                    && values
                        .iter()
                        .skip(count)
                        .all(|v| matches!(v, Value::Int(0)))
            });
            let wanted = wanted.ok_or_else(|| {
                self.error(
                    row.at,
                    format!("the count is {count}, and {given} parameters are given"),
                )
            })?;
            values.resize(wanted, Value::Int(0));
        }
        let command = self.eval(command)?;
        self.trace
            .steps
            .push((Some(row.at), Step::Command(self.byte(row.at, &command)?)));
        for value in &values {
            self.trace
                .steps
                .push((Some(row.at), Step::Data(self.byte(row.at, value)?)));
        }
        delay.map_or(Ok(()), |delay| self.wait(delay))
    }

    fn wait(&mut self, time: &Expr<'a>) -> Result<()> {
        let milliseconds = Value::Int(self.int(time)?);
        self.call(time.at, "mdelay", &[milliseconds]).map(drop)
    }
}
