// SPDX-License-Identifier: GPL-2.0

//! Declarations, and as much of C's types as it takes to find one's way in a table.

use std::collections::HashMap;
use std::rc::Rc;

use super::syntax::{Expr, Parser};
use crate::cpp::{Cursor, Kind, Token};
use crate::Result;

/// The most members of a structure that a table is made of.
const MAX_FIELDS: usize = 64;

/// What `sizeof` says of any structure. Code only ever divides one such size by another, and any
/// other use of this one runs off the end of its table, which is reported.
const STRUCT_SIZE: i64 = 1009;

const QUALIFIERS: [&str; 9] = [
    "static", "const", "volatile", "extern", "inline", "register", "signed", "unsigned", "typedef",
];

/// A member of a structure.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field<'a> {
    pub(super) name: &'a str,
    /// Whether it is an array or a pointer.
    pub(super) is_list: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Type<'a> {
    /// A number of so many bytes.
    Scalar(i64),
    /// A structure; one that the file does not declare has no members.
    Struct(Rc<[Field<'a>]>),
}

impl Type<'_> {
    pub(super) fn size(&self) -> i64 {
        match self {
            Self::Scalar(size) => *size,
            Self::Struct(_) => STRUCT_SIZE,
        }
    }
}

/// One variable of a declaration.
#[derive(Debug)]
pub(super) struct Declaration<'a> {
    pub(super) at: Token,
    pub(super) name: &'a str,
    pub(super) base: Type<'a>,
    pub(super) is_pointer: bool,
    /// What is in each `[]`.
    pub(super) lengths: Vec<Option<Expr<'a>>>,
    pub(super) value: Option<Expr<'a>>,
}

/// The structure tags and `typedef` names of a file.
#[derive(Debug, Default)]
pub(super) struct Types<'a>(HashMap<&'a str, Type<'a>>);

fn scalar_size(name: &str) -> Option<i64> {
    let name = name.trim_start_matches('_').to_ascii_lowercase();
    Some(match name.trim_end_matches("_t") {
        "char" | "uchar" | "byte" | "bool" | "u8" | "s8" | "uint8" | "int8" | "void" => 1,
        "short" | "ushort" | "u16" | "s16" | "uint16" | "int16" => 2,
        "int" | "uint" | "long" | "ulong" | "u32" | "s32" | "uint32" | "int32" => 4,
        _ if matches!(&*name, "size_t" | "ssize_t") => 4,
        _ => return None,
    })
}

impl<'a> Types<'a> {
    pub(super) fn define(&mut self, name: &'a str, meaning: Type<'a>) {
        self.0.insert(name, meaning);
    }

    pub(super) fn is_type_word(&self, word: &str) -> bool {
        // `byte` is as often a variable.
        QUALIFIERS.contains(&word)
            || matches!(word, "struct" | "enum" | "union")
            || word != "byte" && scalar_size(word).is_some()
            || self.0.contains_key(word)
    }

    pub(super) fn starts_declaration(&self, cursor: &Cursor<'_>) -> bool {
        match cursor.rest() {
            [first, second, ..] if first.kind == Kind::Word => {
                let pointer = cursor.peek(1) == "*";
                second.kind == Kind::Word && !second.first
                    || self.is_type_word(cursor.peek(0))
                        && (second.kind == Kind::Word || pointer || cursor.peek(1) == "{")
                    || pointer && matches!(cursor.peek(3), "=" | ";")
            }
            _ => false,
        }
    }

    pub(super) fn starts_cast(&self, cursor: &Cursor<'_>) -> bool {
        cursor.peek(0) == "(" && self.is_type_word(cursor.peek(1))
    }

    /// Reads the words of a type, and leaves the name that is being declared.
    pub(super) fn specifier(&self, cursor: &mut Cursor<'a>) -> Result<Type<'a>> {
        let mut found = None;
        let mut first = true;
        while cursor.kind() == Some(Kind::Word) {
            let word = cursor.peek(0);
            let before_more = cursor
                .rest()
                .get(1)
                .is_some_and(|next| next.kind == Kind::Word);
            if !(first || before_more || cursor.peek(1) == "*" || self.is_keyword(word, &found)) {
                break;
            }
            first = false;
            cursor.bump();
            if matches!(word, "struct" | "union" | "enum") {
                let tag = if cursor.peek(0) == "{" {
                    ""
                } else {
                    cursor.bump()
                };
                let body = (cursor.peek(0) == "{")
                    .then(|| cursor.group())
                    .transpose()?;
                found = Some(match (word, body) {
                    ("enum", _) => Type::Scalar(4),
                    (_, Some(body)) => Type::Struct(fields(body)?),
                    (_, None) => self.0.get(tag).cloned().unwrap_or(Type::Struct([].into())),
                });
            } else if found.is_none() {
                found = scalar_size(word)
                    .map(Type::Scalar)
                    .or_else(|| self.0.get(word).cloned());
            }
        }
        Ok(found.unwrap_or(Type::Scalar(4)))
    }

    /// Says whether `word` belongs to a type even as its last word.
    fn is_keyword(&self, word: &str, found: &Option<Type<'_>>) -> bool {
        matches!(word, "struct" | "union" | "enum" | "int")
            || found.is_none() && self.is_type_word(word)
    }
}

/// Finds the members in the body of a structure.
fn fields(mut body: Cursor<'_>) -> Result<Rc<[Field<'_>]>> {
    let mut fields = Vec::new();
    let mut field = Field {
        name: "",
        is_list: false,
    };
    while !body.done() && fields.len() < MAX_FIELDS {
        match (body.kind(), body.peek(0)) {
            (Some(Kind::Word), name) => field.name = name,
            (_, "*" | "[") => field.is_list = true,
            (_, ";" | ",") => {
                fields.push(field);
                field.is_list = false;
            }
            _ => {}
        }
        body.skip()?;
    }
    Ok(fields.into())
}

impl<'a> Parser<'_, 'a> {
    /// Reads a type and its variables, up to the `;`.
    pub(super) fn declarations(&self, cursor: &mut Cursor<'a>) -> Result<Vec<Declaration<'a>>> {
        let base = self.types.specifier(cursor)?;
        let mut declarations = Vec::new();
        loop {
            let mut is_pointer = false;
            while matches!(cursor.peek(0), "*" | "const") {
                is_pointer |= cursor.bump() == "*";
            }
            let at = cursor.token().filter(|token| token.kind == Kind::Word);
            let at = at.ok_or_else(|| cursor.unexpected("the name of a variable"))?;
            let name = cursor.bump();
            let mut lengths = Vec::new();
            while cursor.peek(0) == "[" && lengths.len() < 4 {
                let length = cursor.group()?;
                lengths.push((!length.done()).then(|| self.whole(length)).transpose()?);
            }
            let value = cursor
                .eat("=")
                .then(|| self.expression(cursor))
                .transpose()?;
            let base = base.clone();
            declarations.push(Declaration {
                at,
                name,
                base,
                is_pointer,
                lengths,
                value,
            });
            if !cursor.eat(",") {
                return Ok(declarations);
            }
        }
    }
}
