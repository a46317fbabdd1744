// SPDX-License-Identifier: GPL-2.0

//! `--gpio`: the pins that only the user knows.

use std::str::FromStr;

use crate::overlay::Value;

/// The lines that can be named, and whether each is active low unless the user says otherwise.
const LINES: [(&str, bool); 6] = [
    ("enable", false),
    ("reset", true),
    ("te", false),
    ("spi-cs", false),
    ("spi-scl", false),
    ("spi-sdi", false),
];

/// A panel's line and the pin that it is wired to, written as `reset=GPIO3_A6,low`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pin {
    /// The name of the property, without `-gpios`.
    pub line: &'static str,
    bank: u32,
    number: u32,
    active_low: bool,
}

impl Pin {
    /// Returns the name and value of the panel's property.
    pub fn property(&self) -> (String, Value) {
        let value = Value::gpio(
            format!("gpio{}", self.bank),
            self.number,
            self.active_low.into(),
        );
        (format!("{}-gpios", self.line), value)
    }
}

impl FromStr for Pin {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.to_ascii_lowercase();
        let (name, pin) = text.split_once('=').unwrap_or((&text, ""));
        let &(line, usually_low) = LINES
            .iter()
            .find(|(line, _)| *line == name)
            .ok_or_else(|| format!("the lines are {}", LINES.map(|(line, _)| line).join(", ")))?;
        let (pin, active_low) = match pin.split_once(',') {
            None => (pin, usually_low),
            Some((pin, "low")) => (pin, true),
            Some((pin, "high")) => (pin, false),
            Some(_) => return Err("after the comma comes low or high".to_owned()),
        };
        match *pin.as_bytes() {
            [b'g', b'p', b'i', b'o', bank @ b'0'..=b'9', b'_', group @ b'a'..=b'd', bit @ b'0'..=b'7'] =>
            {
                let number = u32::from((group - b'a') * 8 + (bit - b'0'));
                Ok(Self {
                    line,
                    bank: (bank - b'0').into(),
                    number,
                    active_low,
                })
            }
            _ => Err(format!("write the pin as schematics do: {line}=GPIO3_A6")),
        }
    }
}
