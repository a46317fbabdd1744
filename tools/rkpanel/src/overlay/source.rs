// SPDX-License-Identifier: GPL-2.0

//! Device-tree source as a structure, and its printing.
//!
//! Whatever text goes in, it comes out as a string, a comment or a name, never as syntax. The
//! output needs no preprocessor, and a preprocessor does not change it.

use std::fmt::{self, Write};

use crate::seq::{self, Bus};
use crate::terminal::safe;

/// A node of the base tree, or one of the overlay's own by its label.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// `&label`.
    Label(String),
    /// `&{/path}`. Overlays can add to such a node, but not refer to it in a cell.
    Path(String),
}

/// One 32-bit cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cell {
    /// A number, written in decimal.
    Dec(u32),
    /// A number, written in hexadecimal.
    Hex(u32),
    /// The phandle of the node with this label.
    Ref(String),
}

/// A property's value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// None: the property only has to be there.
    Flag,
    /// `<1 0x2 &three>`.
    Cells(Vec<Cell>),
    /// `"one", "two"`.
    Strings(Vec<String>),
    /// `[01 02]`.
    Bytes(Vec<u8>),
    /// Records of type, delay, length and payload, written one to a line and named.
    Sequence(Bus, Vec<u8>),
}

/// A property.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Property {
    /// Its name.
    pub name: String,
    /// Its value.
    pub value: Value,
    /// What is said beside it, unless empty.
    pub comment: String,
}

/// A node.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Node {
    /// Its label, unless empty.
    pub label: String,
    /// Its name.
    pub name: String,
    /// Its properties.
    pub properties: Vec<Property>,
    /// Its children.
    pub children: Vec<Node>,
}

impl Target {
    /// Makes a [`Target::Label`].
    pub fn label(label: impl Into<String>) -> Self {
        Self::Label(label.into())
    }
}

impl From<u32> for Value {
    fn from(number: u32) -> Self {
        Self::Cells(vec![Cell::Dec(number)])
    }
}

impl From<&str> for Value {
    fn from(string: &str) -> Self {
        Self::Strings(vec![string.to_owned()])
    }
}

impl From<Cell> for Value {
    fn from(cell: Cell) -> Self {
        Self::Cells(vec![cell])
    }
}

impl Value {
    /// Makes `<&label>`.
    pub fn reference(label: impl Into<String>) -> Self {
        Cell::Ref(label.into()).into()
    }

    /// Makes `<&controller line flags>`.
    pub fn gpio(controller: impl Into<String>, line: u32, flags: u32) -> Self {
        Self::Cells(vec![
            Cell::Ref(controller.into()),
            Cell::Dec(line),
            Cell::Dec(flags),
        ])
    }

    /// Picks the most readable way to write `bytes`, which hold no phandle.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let printable = |s: &[u8]| !s.is_empty() && s.iter().all(|b| (b' '..=b'~').contains(b));
        let strings = bytes
            .strip_suffix(&[0])
            .map(|list| list.split(|&byte| byte == 0));
        if bytes.is_empty() {
            Self::Flag
        } else if let Some(strings) = strings.filter(|strings| strings.clone().all(printable)) {
            Self::Strings(strings.map(|s| String::from_utf8_lossy(s).into()).collect())
        } else if bytes.len() % 4 == 0 {
            let number = |cell: &[u8]| cell.iter().fold(0, |n, &byte| (n << 8) | u32::from(byte));
            Self::Cells(bytes.chunks(4).map(number).map(Cell::Dec).collect())
        } else {
            Self::Bytes(bytes.to_vec())
        }
    }
}

impl Property {
    /// Sets what is said beside the property.
    pub fn comment(&mut self, comment: impl Into<String>) {
        self.comment = comment.into();
    }
}

impl Node {
    /// Makes an empty node.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            ..Self::default()
        }
    }

    /// Returns the node with a label.
    pub fn labelled(self, label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            ..self
        }
    }

    /// Returns the node with a property set.
    pub fn with(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.set(name, value);
        self
    }

    /// Returns the node with one more child.
    pub fn with_child(mut self, child: Node) -> Self {
        self.children.push(child);
        self
    }

    /// Sets a property, in place of any of the same name.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> &mut Property {
        let property = Property {
            name: name.into(),
            value: value.into(),
            comment: String::new(),
        };
        let index = self.properties.iter().position(|other| other.name == name);
        let index = index.unwrap_or(self.properties.len());
        match self.properties.get_mut(index) {
            Some(old) => *old = property,
            None => self.properties.push(property),
        }
        &mut self.properties[index]
    }

    /// Returns a property's value.
    pub fn get(&self, name: &str) -> Option<&Value> {
        let property = self
            .properties
            .iter()
            .find(|property| property.name == name)?;
        Some(&property.value)
    }

    /// Takes a property out.
    pub fn remove(&mut self, name: &str) -> Option<Value> {
        let index = self
            .properties
            .iter()
            .position(|property| property.name == name)?;
        Some(self.properties.remove(index).value)
    }

    /// Writes the node's braces and what is between them, `depth` tabs in.
    pub(super) fn write_body(&self, out: &mut impl Write, depth: usize) -> fmt::Result {
        let indent = "\t".repeat(depth);
        writeln!(out, " {{")?;
        let mut apart = false;
        for (index, property) in self.properties.iter().enumerate() {
            let long = matches!(property.value, Value::Sequence(..));
            if index > 0 && (long || apart) {
                writeln!(out)?;
            }
            property.write(out, depth + 1)?;
            apart = long;
        }
        for (index, child) in self.children.iter().enumerate() {
            if index > 0 || !self.properties.is_empty() {
                writeln!(out)?;
            }
            write!(out, "{indent}\t")?;
            if !child.label.is_empty() {
                write!(out, "{}: ", label(&child.label))?;
            }
            out.write_str(&node_name(&child.name))?;
            child.write_body(out, depth + 1)?;
        }
        writeln!(out, "{indent}}};")
    }
}

impl Property {
    /// Writes the property's lines, `depth` tabs in.
    fn write(&self, out: &mut impl Write, depth: usize) -> fmt::Result {
        let indent = "\t".repeat(depth);
        let name = only(&self.name, ",._+?#-");
        // A preprocessor would take any other leading `#` for a directive.
        let cells = matches!(&*name, "#address-cells" | "#size-cells" | "#gpio-cells");
        write!(
            out,
            "{indent}{}",
            if cells { name } else { name.replace('#', "_") }
        )?;
        match &self.value {
            Value::Flag => {}
            Value::Cells(cells) => write!(out, " = <{}>", join(cells, " ", Cell::to_string))?,
            Value::Strings(strings) if strings.is_empty() => {}
            Value::Strings(strings) => write!(out, " = {}", join(strings, ", ", |s| string(s)))?,
            Value::Bytes(bytes) => write!(out, " = [{}]", seq::hex(bytes))?,
            Value::Sequence(bus, bytes) => {
                writeln!(out, " = [")?;
                for line in seq::listing(*bus, bytes) {
                    writeln!(out, "{indent}\t{line}")?;
                }
                write!(out, "{indent}]")?;
            }
        }
        match self.comment.as_str() {
            "" => writeln!(out, ";"),
            text => writeln!(out, "; /* {} */", comment(text)),
        }
    }
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, 0)
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Dec(number) => write!(f, "{number}"),
            Self::Hex(number) => write!(f, "{number:#x}"),
            Self::Ref(name) => write!(f, "&{}", label(name)),
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Label(name) => write!(f, "&{}", label(name)),
            Self::Path(path) => {
                let names: Vec<&str> = path.split('/').filter(|name| !name.is_empty()).collect();
                write!(f, "&{{/{}}}", join(&names, "/", |name| node_name(name)))
            }
        }
    }
}

fn join<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(separator)
}

/// Returns `name` with `_` for all but letters, digits and the characters `allowed`.
fn only(name: &str, allowed: &str) -> String {
    let keep = |c: char| {
        if c.is_ascii_alphanumeric() || allowed.contains(c) {
            c
        } else {
            '_'
        }
    };
    match name {
        "" => "_".to_owned(),
        _ => name.chars().map(keep).collect(),
    }
}

fn node_name(name: &str) -> String {
    match name.split_once('@') {
        Some((name, unit)) => format!("{}@{}", only(name, ",._+-"), only(unit, ",._+-")),
        None => only(name, ",._+-"),
    }
}

fn label(name: &str) -> String {
    let lead = if name.starts_with(|c: char| c.is_ascii_digit()) {
        "_"
    } else {
        ""
    };
    format!("{lead}{}", only(name, ""))
}

fn string(text: &str) -> String {
    let byte = |&byte: &u8| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\x{byte:02x}"),
    };
    format!("\"{}\"", join(text.as_bytes(), "", byte))
}

/// Returns `text` as one line that cannot end a comment, open one, or run into the next line.
pub(crate) fn comment(text: &str) -> String {
    // A reader that folds full-width forms must not find an end of comment either.
    let text = safe(text)
        .replace('\u{ff0a}', "*")
        .replace('\u{ff0f}', "/")
        .replace('\u{ad}', "");
    let text = text.replace("*/", "* /").replace("/*", "/ *");
    text.trim_end_matches(['\\', '\u{ff3c}', ' ']).to_owned()
}
