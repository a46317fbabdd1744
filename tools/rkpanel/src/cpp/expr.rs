// SPDX-License-Identifier: GPL-2.0

//! Constant integer expressions, in 64 bits that wrap as `dtc`'s do.

use super::{Cursor, Kind};
use crate::input::{too_deep, MAX_DEPTH};
use crate::Result;

/// Gives the value of the name at the cursor, and reads it.
pub type Names<'n, 'a> = &'n mut dyn FnMut(&mut Cursor<'a>) -> Result<i64>;

/// Reads a whole expression.
pub fn expression<'a>(cursor: &mut Cursor<'a>, names: Names<'_, 'a>) -> Result<i64> {
    conditional(cursor, names, 0)
}

/// Reads one operand: a number, a name or a bracket, with any signs before it.
pub fn operand<'a>(cursor: &mut Cursor<'a>, names: Names<'_, 'a>) -> Result<i64> {
    unary(cursor, names, 0)
}

/// Evaluates all of `cursor`'s tokens as one expression.
pub fn whole<'a>(mut cursor: Cursor<'a>, names: Names<'_, 'a>) -> Result<i64> {
    let value = expression(&mut cursor, names)?;
    if !cursor.done() {
        return Err(cursor.unexpected("the end of the value"));
    }
    Ok(value)
}

/// Parses a C integer constant.
pub fn number(text: &str) -> Option<i64> {
    let text = text.trim_end_matches(['u', 'U', 'l', 'L']);
    let (digits, radix) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&text[2..], 16),
        [b'0', b'b' | b'B', ..] => (&text[2..], 2),
        [b'0', _, ..] => (text, 8),
        _ => (text, 10),
    };
    u64::from_str_radix(digits, radix)
        .ok()
        .map(|value| value as i64)
}

fn conditional<'a>(cursor: &mut Cursor<'a>, names: Names<'_, 'a>, depth: usize) -> Result<i64> {
    let condition = binary(cursor, names, 1, depth)?;
    if !cursor.eat("?") {
        return Ok(condition);
    }
    let yes = conditional(cursor, names, depth + 1)?;
    cursor.expect(":")?;
    let no = conditional(cursor, names, depth + 1)?;
    Ok(if condition != 0 { yes } else { no })
}

/// Returns how tightly a binary operator binds; 0 if it is none.
pub fn precedence(operator: &str) -> u8 {
    match operator {
        "||" => 1,
        "&&" => 2,
        "|" => 3,
        "^" => 4,
        "&" => 5,
        "==" | "!=" => 6,
        "<" | ">" | "<=" | ">=" => 7,
        "<<" | ">>" => 8,
        "+" | "-" => 9,
        "*" | "/" | "%" => 10,
        _ => 0,
    }
}

fn binary<'a>(
    cursor: &mut Cursor<'a>,
    names: Names<'_, 'a>,
    least: u8,
    depth: usize,
) -> Result<i64> {
    let mut left = unary(cursor, names, depth)?;
    while precedence(cursor.peek(0)) >= least {
        let place = *cursor;
        let operator = cursor.bump();
        let right = binary(cursor, names, precedence(operator) + 1, depth)?;
        left = apply(operator, left, right).ok_or_else(|| place.error("division by zero"))?;
    }
    Ok(left)
}

/// Applies a binary operator; `None` for a division by zero.
pub fn apply(operator: &str, left: i64, right: i64) -> Option<i64> {
    let shift = u32::try_from(right).unwrap_or(u32::MAX);
    Some(match operator {
        "/" | "%" if right == 0 => return None,
        "/" => left.wrapping_div(right),
        "%" => left.wrapping_rem(right),
        "*" => left.wrapping_mul(right),
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "<<" => left.checked_shl(shift).unwrap_or(0),
        ">>" => left.checked_shr(shift).unwrap_or(0),
        "&" => left & right,
        "^" => left ^ right,
        "|" => left | right,
        "<" => i64::from(left < right),
        ">" => i64::from(left > right),
        "<=" => i64::from(left <= right),
        ">=" => i64::from(left >= right),
        "==" => i64::from(left == right),
        "!=" => i64::from(left != right),
        "&&" => i64::from(left != 0 && right != 0),
        _ => i64::from(left != 0 || right != 0),
    })
}

fn unary<'a>(cursor: &mut Cursor<'a>, names: Names<'_, 'a>, depth: usize) -> Result<i64> {
    let place = *cursor;
    if depth > MAX_DEPTH {
        return Err(place.locate(too_deep("expressions")));
    }
    match cursor.kind() {
        Some(Kind::Word) => names(cursor),
        Some(Kind::Number) => number(cursor.bump()).ok_or_else(|| {
            place
                .error(format!("`{:.40}` is not a number", place.peek(0)))
                .help("hexadecimal needs 0x before it, and a leading 0 means octal")
        }),
        Some(Kind::Char) => match super::unescape(cursor.bump(), false)[..] {
            [_, byte, _] => Ok(byte.into()),
            _ => Err(place.unexpected("one character")),
        },
        _ => match cursor.bump() {
            "(" => {
                let value = conditional(cursor, names, depth + 1)?;
                cursor.expect(")")?;
                Ok(value)
            }
            "+" => unary(cursor, names, depth + 1),
            "-" => Ok(unary(cursor, names, depth + 1)?.wrapping_neg()),
            "~" => Ok(!unary(cursor, names, depth + 1)?),
            "!" => Ok(i64::from(unary(cursor, names, depth + 1)? == 0)),
            _ => Err(place.unexpected("a number")),
        },
    }
}
