// SPDX-License-Identifier: GPL-2.0

//! Device-tree source: whole trees, overlays, and pieces of a board file.
//!
//! Beyond what `dtc` takes, the header may be missing, and nodes and properties may stand outside
//! `/ { };`, as they do in include files and in what people paste.

use std::collections::{BTreeMap, BTreeSet};

use super::builder::{checked_name, Reference};
use super::{fragments, Builder, Id, Node, Tree, ROOT};
use crate::cpp::{self, constants, expr, Cursor, Kind, Unit};
use crate::input::{too_deep, MAX_DEPTH};
use crate::{Error, Result};

/// Parses a preprocessed file.
pub fn parse(unit: &Unit) -> Result<Tree> {
    let cursor = unit.cursor();
    let mut parser = Parser {
        cursor,
        builder: Builder::default(),
        decompiled: cursor
            .rest()
            .iter()
            .any(|&token| cursor.text.of(token) == "phandle"),
        unknown: BTreeMap::new(),
    };
    parser.builder.tree.notes.clone_from(&unit.notes);
    while !parser.cursor.done() {
        parser.top_level()?;
    }
    let mut tree = parser.builder.finish();

    // A board file names clocks and interrupts from headers that only its own kernel has.
    let mut names = BTreeSet::new();
    for ((id, property), place) in parser.unknown {
        if is_about_a_panel(tree.node(id), &property) {
            return Err(place
                .error(format!("`{}` is not defined", place.peek(0)))
                .help(
                "check its spelling, name its header's directory with -I, or give -D NAME=VALUE",
            ));
        }
        names.insert(place.peek(0));
    }
    if !names.is_empty() {
        let more = if names.len() > 4 { ", ..." } else { "" };
        let names = names.into_iter().take(4).collect::<Vec<_>>().join(", ");
        tree.note(format!(
            "properties outside the panel were left out, as they use undefined names: {names}{more}"
        ));
    }
    fragments::resolve(tree).map_err(|error| error.in_file(cursor.text.name()))
}

/// Says whether an undefined name in `property` of `node` could change a verdict on a panel.
fn is_about_a_panel(node: Node<'_>, property: &str) -> bool {
    const PROPERTIES: [&str; 6] = [
        "dsi,",
        "bus-format",
        "panel-",
        "mcu-",
        "lcd_",
        "rockchip,lane-",
    ];
    const NODES: [&str; 7] = [
        "panel",
        "display-timings",
        "disp_timings",
        "mipi_dsi_init",
        "mipi_power_ctr",
        "screen-on-cmds",
        "power_ctr",
    ];
    let telling = |name: &str| PROPERTIES.iter().any(|start| name.starts_with(start));
    let named = |node: Node<'_>| {
        let name = node.base_name().trim_start_matches('&');

        NODES.iter().any(|start| name.starts_with(start))
            || name.ends_with("-panel")
            || name.ends_with("_panel")
    };
    if [
        "interrupts",
        "clocks",
        "resets",
        "power-domains",
        "assigned-",
    ]
    .iter()
    .any(|name| property.starts_with(name))
    {
        return false;
    }
    // The searches are bounded so that a wide node stays cheap.
    telling(property)
        || node.ancestors().any(named)
        || node.parent().is_some()
            && node
                .children()
                .take(16)
                .any(|c| c.name() == "display-timings")
        || node
            .properties()
            .iter()
            .take(64)
            .any(|other| other.name == "panel-init-sequence")
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    builder: Builder,
    /// Whether `dtc` wrote the file; people do not write `phandle`.
    decompiled: bool,
    /// The properties that use an undefined name, and where.
    unknown: BTreeMap<(Id, String), Cursor<'a>>,
}

/// A property's value while it is read.
#[derive(Default)]
struct Value<'a> {
    bytes: Vec<u8>,
    references: Vec<Reference>,
    /// The first undefined name.
    unknown: Option<Cursor<'a>>,
}

impl<'a> Parser<'a> {
    fn top_level(&mut self) -> Result<()> {
        if self.keyword("dts-v1") {
            return self.cursor.expect(";");
        } else if self.keyword("plugin") {
            self.builder.tree.overlay = true;
            return self.cursor.expect(";");
        } else if self.keyword("memreserve") {
            while self.cursor.peek(0) != ";" {
                expr::operand(&mut self.cursor, &mut |name| {
                    Err(name.unexpected("a number"))
                })?;
            }
            return self.cursor.expect(";");
        }
        self.item(ROOT, 0)
    }

    /// Reads `/word/` if that comes next.
    fn keyword(&mut self, word: &str) -> bool {
        let mut ahead = self.cursor;
        let found = ahead.eat("/") && name(&mut ahead) == word && ahead.eat("/");
        if found {
            self.cursor = ahead;
        }
        found
    }

    /// Reads a property, a node or a deletion inside `parent`.
    fn item(&mut self, parent: Id, depth: usize) -> Result<()> {
        if self.keyword("delete-property") {
            let name = self.name()?;
            self.builder.delete_property(parent, &name);
            self.unknown.remove(&(parent, name));
            return self.cursor.expect(";");
        } else if self.keyword("delete-node") {
            return self.delete_node(parent);
        }
        let omit = self.keyword("omit-if-no-ref");
        let labels = self.labels();
        let place = self.cursor;

        let id = if place.peek(0) == "&" {
            let reference = self.reference()?;
            if omit {
                return self.cursor.expect(";");
            } else if depth > 0 {
                return Err(place
                    .error(format!("`&{reference}` is inside another node"))
                    .help("close the node before it with `};`"));
            }
            self.builder.target(&reference)
        } else if depth == 0 && self.cursor.eat("/") {
            ROOT
        } else {
            let name = self.name()?;
            if self.cursor.peek(0) != "{" {
                return self.property(parent, name);
            }
            self.builder
                .child(parent, &name)
                .map_err(|error| place.locate(error))?
        };

        for label in labels {
            let other = self.builder.find(label).filter(|&other| other != id);
            if other.is_some_and(|other| self.builder.tree.node(other).is_external()) {
                return Err(place
                    .error(format!(
                        "`&{label} {{ }}` comes before the node that it changes"
                    ))
                    .help("move it below this node"));
            } else if other.is_some() {
                // `dtc` allows it if the first is deleted later.
                self.builder.tree.note(format!(
                    "the label {label} is given twice; the later one counts"
                ));
            }
            let label = checked_name(label).map_err(|error| place.locate(error))?;
            self.builder.tree.label(id, &label);
        }
        if depth > MAX_DEPTH {
            return Err(place.locate(too_deep("nodes")));
        }
        self.cursor.expect("{")?;
        while !self.cursor.eat("}") {
            if self.cursor.done() {
                return Err(place
                    .error("this node is never closed")
                    .help("end it with `};`"));
            }
            self.item(id, depth + 1)?;
        }
        self.cursor.expect(";")
    }

    fn delete_node(&mut self, parent: Id) -> Result<()> {
        if self.cursor.peek(0) == "&" {
            let reference = self.reference()?;
            match self
                .builder
                .find(&reference)
                .filter(|&id| self.builder.tree.node(id).parent().is_some())
            {
                Some(id) => self.builder.delete(id),
                None => self
                    .builder
                    .tree
                    .note(format!("&{reference} is not here to be deleted")),
            }
        } else {
            let name = self.name()?;
            self.builder.delete_child(parent, &name);
        }
        self.cursor.expect(";")
    }

    fn labels(&mut self) -> Vec<&'a str> {
        let mut labels = Vec::new();
        while self.cursor.kind() == Some(Kind::Word) && self.cursor.peek(1) == ":" {
            labels.push(self.cursor.bump());
            self.cursor.bump();
        }
        labels
    }

    fn name(&mut self) -> Result<String> {
        let place = self.cursor;
        let name = name(&mut self.cursor);
        if name.is_empty() {
            return Err(place.unexpected("the name of a node or property"));
        }
        checked_name(&name).map_err(|error| place.locate(error))
    }

    /// Reads `&label` or `&{/path}`.
    fn reference(&mut self) -> Result<String> {
        self.cursor.expect("&")?;
        let place = self.cursor;
        let reference = match (place.kind(), place.peek(0)) {
            (Some(Kind::Word), _) => self.cursor.bump().to_owned(),
            (_, "{") => place.text.spell(self.cursor.group()?.rest()),
            _ => return Err(place.unexpected("a label")),
        };
        checked_name(&reference).map_err(|error| place.locate(error))
    }

    fn property(&mut self, id: Id, name: String) -> Result<()> {
        let mut value = Value::default();
        if self.cursor.eat("=") {
            loop {
                self.labels();
                self.component(&mut value)?;
                self.labels();
                if !self.cursor.eat(",") {
                    break;
                }
            }
        }
        self.cursor.expect(";")?;
        if let Some(place) = value.unknown {
            self.builder.delete_property(id, &name);
            self.unknown.insert((id, name), place);
        } else {
            self.builder.set(id, &name, value.bytes, value.references);
            self.unknown.remove(&(id, name));
        }
        Ok(())
    }

    /// Reads one of the comma-separated parts of a value.
    fn component(&mut self, value: &mut Value<'a>) -> Result<()> {
        let place = self.cursor;
        if let Some(token) = place.token().filter(|token| token.kind == Kind::Str) {
            self.cursor.bump();
            value
                .bytes
                .extend(cpp::unescape(place.text.unquoted(token), self.decompiled));
            value.bytes.push(0);
            Ok(())
        } else if place.peek(0) == "&" {
            let target = self.reference()?;
            value.references.push(Reference {
                offset: value.bytes.len(),
                target,
                as_path: true,
            });
            Ok(())
        } else if self.cursor.eat("[") {
            self.bytes(value)
        } else if self.cursor.eat("<") {
            self.cells(value, 32)
        } else if self.keyword("bits") {
            let bits =
                expr::number(self.cursor.bump()).filter(|bits| matches!(bits, 8 | 16 | 32 | 64));
            let bits = bits.ok_or_else(|| place.error("/bits/ takes 8, 16, 32 or 64"))?;
            self.cursor.expect("<")?;
            self.cells(value, bits as usize)
        } else if self.keyword("incbin") {
            Err(place
                .error("/incbin/ is not read")
                .help("compile the file with dtc first"))
        } else if place.kind() == Some(Kind::Word) {
            undefined(&mut self.cursor, &mut value.unknown).map(drop)
        } else {
            Err(place.unexpected("a value: <cells>, [bytes] or a \"string\""))
        }
    }

    fn bytes(&mut self, value: &mut Value<'a>) -> Result<()> {
        loop {
            self.labels();
            if self.cursor.eat("]") {
                return Ok(());
            }
            let place = self.cursor;
            let bytes = hex_pairs(self.cursor.bump()).ok_or_else(|| {
                place
                    .unexpected("a byte or `]`")
                    .help("a byte is two hex digits, with no 0x or comma")
            })?;
            value.bytes.extend(bytes);
        }
    }

    fn cells(&mut self, value: &mut Value<'a>, bits: usize) -> Result<()> {
        loop {
            self.labels();
            let place = self.cursor;
            if self.cursor.eat(">") {
                return Ok(());
            } else if place.peek(0) == "&" && bits == 32 {
                let (offset, target) = (value.bytes.len(), self.reference()?);
                value.references.push(Reference {
                    offset,
                    target,
                    as_path: false,
                });
                value.bytes.extend([0xff; 4]);
                continue;
            } else if place.kind() == Some(Kind::Punct) && place.peek(0) != "(" {
                return Err(place
                    .unexpected("a number or `>`")
                    .help("an expression needs brackets"));
            }
            let number = expr::operand(&mut self.cursor, &mut |name| {
                let Some(known) = constants::value(name.peek(0)) else {
                    return undefined(name, &mut value.unknown);
                };
                name.bump();
                Ok(known.into())
            })?;
            if bits < 64 && !matches!(number >> bits, 0 | -1) && value.unknown.is_none() {
                let error = Error::unreadable(format!("{number} does not fit in {bits} bits"));
                return Err(place.locate(error));
            }
            value.bytes.extend(&number.to_be_bytes()[8 - bits / 8..]);
        }
    }
}

/// Reads the use of an undefined macro, and records it if it is the `first`.
fn undefined<'a>(cursor: &mut Cursor<'a>, first: &mut Option<Cursor<'a>>) -> Result<i64> {
    first.get_or_insert(*cursor);
    cursor.bump();
    if cursor.peek(0) == "(" {
        cursor.group()?;
    }
    // Any value but 0, which a division would trip over.
    Ok(1)
}

/// Reads the tokens that touch each other and spell a name.
fn name(cursor: &mut Cursor<'_>) -> String {
    let in_name = |c: char| c.is_ascii_alphanumeric() || ",._+*#?@-".contains(c);
    let mut name = String::new();
    while cursor
        .token()
        .is_some_and(|token| name.is_empty() || !token.spaced)
        && cursor.peek(0).chars().all(in_name)
    {
        name.push_str(cursor.bump());
    }
    name
}

/// Parses one or more bytes of two hex digits each.
pub(crate) fn hex_pairs(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let pairs = text.as_bytes().chunks(2);
    let bytes =
        pairs.map(|pair| u8::try_from((digit(pair.first()?)? << 4) | digit(pair.get(1)?)?).ok());
    bytes
        .collect::<Option<Vec<u8>>>()
        .filter(|bytes| !bytes.is_empty())
}
