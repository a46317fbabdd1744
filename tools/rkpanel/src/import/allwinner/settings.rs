// SPDX-License-Identifier: GPL-2.0

//! The settings of Allwinner's display driver, from a tree, a `sys_config.fex`, or a mix of both.

use std::collections::BTreeMap;

use crate::tree::{Node, Tree};
use crate::{Error, Result};

/// The one setting that every panel has.
pub(super) const MARK: &str = "lcd_dclk_freq";

#[derive(Clone, Debug)]
pub(super) enum Setting {
    Number(u32),
    /// A string, a pin or a reference, as the file has it.
    Other(String),
}

/// One `lcd0` node or `[lcd0]` section.
#[derive(Debug, Default)]
pub(super) struct Section {
    pub(super) name: String,
    pub(super) settings: BTreeMap<String, Setting>,
}

impl Section {
    /// Takes a number out, so that what is left at the end is what was not used.
    pub(super) fn take(&mut self, key: &str) -> Result<Option<u32>> {
        match self.settings.remove(key) {
            None => Ok(None),
            Some(Setting::Number(number)) => Ok(Some(number)),
            Some(Setting::Other(text)) => Err(Error::unreadable(format!(
                "{}: {key} = {text:.60} is not a whole number",
                self.name
            ))),
        }
    }

    /// Takes a number out that the driver takes as 0 when it is absent.
    pub(super) fn or_zero(&mut self, key: &str) -> Result<u32> {
        self.take(key).map(Option::unwrap_or_default)
    }

    pub(super) fn required(&mut self, key: &str) -> Result<u32> {
        let number = self.take(key)?.filter(|&number| number != 0);
        number.ok_or_else(|| Error::refused(format!("{}: {key} is missing or 0", self.name)))
    }

    pub(super) fn text(&mut self, key: &str) -> Option<String> {
        self.settings.remove(key).map(|setting| setting.to_string())
    }

    pub(super) fn is_used(&self) -> bool {
        !matches!(self.settings.get("lcd_used"), Some(Setting::Number(0)))
    }
}

impl std::fmt::Display for Setting {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Number(number) => write!(f, "{number}"),
            Self::Other(text) => f.write_str(text),
        }
    }
}

pub(super) fn from_tree(tree: &Tree) -> Vec<Section> {
    let nodes = tree.nodes().filter(|node| node.property(MARK).is_some());
    let section = |node: Node<'_>| {
        let settings = node
            .properties()
            .iter()
            .map(|p| (p.name.clone(), setting(node, p)));
        let name = node.labels().next().unwrap_or(node.base_name());
        Section {
            name: name.to_owned(),
            settings: settings.collect(),
        }
    };
    nodes.map(section).collect()
}

fn setting(node: Node<'_>, property: &crate::tree::Property) -> Setting {
    use crate::overlay::{Cell, Value};

    let controller = property
        .value
        .first_chunk()
        .map(|cell| u32::from_be_bytes(*cell));
    let controller = controller.filter(|_| property.references.contains(&0));
    let label = controller.and_then(|phandle| node.tree().by_phandle(phandle)?.labels().next());
    match (Value::from_bytes(&property.value), label) {
        (Value::Cells(cells), label) => match (cells.as_slice(), label) {
            ([_], Some(label)) => Setting::Other(label.to_owned()),
            ([Cell::Dec(number)], None) => Setting::Number(*number),
            ([_, Cell::Dec(bank @ 0..=15), Cell::Dec(pin), ..], _) if cells.len() >= 4 => {
                Setting::Other(format!("P{}{pin}", char::from(b'A' + *bank as u8)))
            }
            _ => Setting::Other(format!("{} cells", cells.len())),
        },
        (Value::Strings(strings), _) => Setting::Other(strings.join(", ")),
        _ => Setting::Other(format!("{} bytes", property.value.len())),
    }
}

/// Returns the name of the section or node that `line` opens.
fn heading(line: &str) -> Option<&str> {
    if let Some(rest) = line.strip_prefix('[') {
        return Some(rest.split(']').next()?.trim().trim_end_matches("_para"));
    }
    let (head, _) = line.split_once('{')?;
    Some(
        head.split([':', '@'])
            .next()?
            .trim()
            .trim_start_matches('&'),
    )
}

/// Says whether `text` has a section in the style of `sys_config.fex`.
pub(super) fn is_fex(text: &str) -> bool {
    text.lines()
        .any(|line| line.trim_start().starts_with("[lcd"))
}

/// Reads lines of `key = value`, in sections or nodes.
///
/// Allwinner's own guide mixes the two syntaxes: nodes with `;` comments, bare numbers and no
/// semicolons. Lines outside the `lcd` sections are not looked at.
pub(super) fn from_lines(file: &str, text: &str) -> Result<Vec<Section>> {
    let fex = is_fex(text);
    let plain = without_comments(text, fex);
    let mut sections = vec![Section {
        name: "lcd0".to_owned(),
        ..Section::default()
    }];
    let mut inside = plain.lines().all(|line| heading(line.trim()).is_none());
    let mut offset = 0;
    for whole in plain.split_inclusive('\n') {
        let start = offset + (whole.len() - whole.trim_start().len());
        offset += whole.len();
        let mut line = whole.trim();
        if let Some(name) = heading(line) {
            inside = name
                .strip_prefix("lcd")
                .is_some_and(|number| number.parse::<u8>().is_ok());
            if inside {
                sections.push(Section {
                    name: name.to_owned(),
                    ..Section::default()
                });
            }
            line = line.split_once(['{', ']']).map_or("", |(_, rest)| rest);
        }
        for statement in line
            .split(';')
            .map(str::trim)
            .filter(|statement| !statement.is_empty())
        {
            inside &= statement != "}";
            let Some(section) = sections.last_mut().filter(|_| inside) else {
                break;
            };
            let is_key = |key: &str| {
                !key.is_empty()
                    && key
                        .bytes()
                        .all(|b| b.is_ascii_alphanumeric() || b"_-,".contains(&b))
            };
            match statement
                .split_once('=')
                .map(|(key, value)| (key.trim(), value.trim()))
            {
                Some((key, "")) if is_key(key) => drop(section.settings.remove(key)),
                Some((key, value)) if is_key(key) => {
                    drop(section.settings.insert(key.to_owned(), parse(value)))
                }
                _ => return Err(Error::unreadable("expected `name = value`").at(file, text, start)),
            }
        }
    }
    sections.retain(|section| section.settings.contains_key(MARK));
    Ok(sections)
}

/// Returns `text` with spaces in place of its comments, byte for byte.
fn without_comments(text: &str, fex: bool) -> String {
    let mut out = String::with_capacity(text.len());
    let (mut rest, mut line_start) = (text, true);
    while let Some(c) = rest.chars().next() {
        let to_line_end = rest.starts_with("//")
            || c == ';' && (fex || line_start)
            || c == '#' && fex && line_start;
        let comment = match rest.strip_prefix("/*") {
            Some(after) => after.find("*/").map_or(rest.len(), |end| end + 4),
            None if to_line_end => rest.find('\n').unwrap_or(rest.len()),
            None => 0,
        };
        if comment == 0 {
            out.push(c);
            line_start = c == '\n' || line_start && c.is_whitespace();
        }
        out.extend(
            rest[..comment]
                .bytes()
                .map(|byte| if byte == b'\n' { '\n' } else { ' ' }),
        );
        rest = &rest[comment.max(c.len_utf8())..];
    }
    out
}

fn parse(value: &str) -> Setting {
    let bare = value
        .strip_prefix('<')
        .and_then(|rest| rest.strip_suffix('>'))
        .unwrap_or(value)
        .trim();
    let number = match bare.get(..2) {
        Some("0x" | "0X") => u32::from_str_radix(&bare[2..], 16),
        _ => bare.parse(),
    };
    // `port:PD09<1><0>..` and `<&pio PD 9 1 0 ..>` are the same pin.
    let words: Vec<&str> = bare
        .split([' ', '\t', '<'])
        .filter(|word| !word.is_empty())
        .take(3)
        .collect();
    let text = match words[..] {
        [first, ..] if first.starts_with("port:") => first["port:".len()..].to_owned(),
        [first, bank, pin] if first.starts_with('&') => format!("{bank}{pin}"),
        _ => bare
            .trim_matches(['&', '"', '\u{201c}', '\u{201d}'])
            .to_owned(),
    };
    number.map_or(Setting::Other(text), Setting::Number)
}
