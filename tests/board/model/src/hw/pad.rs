// SPDX-License-Identifier: GPL-2.0

//! The SoC's pads, and how a device tree names them.

use crate::Node;
use std::fmt;

/// A pad, by its GPIO bank and its place there. It prints as in a schematic: `GPIO3_A4`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pad {
    /// The number of the bank.
    pub bank: u32,
    /// The place in the bank, from 0 to 31.
    pub pin: u32,
}

impl fmt::Display for Pad {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let group = ['A', 'B', 'C', 'D'][self.pin as usize / 8 % 4];
        write!(f, "GPIO{}_{group}{}", self.bank, self.pin % 8)
    }
}

/// Returns the number of a GPIO bank: that of its alias, or else its place among the banks.
pub(super) fn bank_number(node: &Node) -> Option<u32> {
    let (path, aliases) = (node.to_string(), node.root().child("aliases"));
    let by_alias = aliases.and_then(|aliases| {
        let mut names = aliases.properties().into_iter();
        let name = names.find(|name| aliases.string(name).as_ref() == Some(&path))?;
        name.strip_prefix("gpio")?.parse().ok()
    });
    let mut banks = node.parent()?.children();
    banks.retain(|bank| bank.is("rockchip,gpio-bank"));
    let place = banks.iter().position(|bank| bank == node)?;
    Some(by_alias.unwrap_or(place as u32))
}

impl Pad {
    /// Returns the pads of a list such as `reset-gpios`, each with its flags.
    pub fn listed(node: &Node, property: &str) -> Vec<(Self, u32)> {
        let entry = |(bank, cells): &(Node, Vec<u32>)| {
            let &[pin @ 0..32, flags] = cells.first_chunk()? else {
                return None;
            };
            let bank = bank_number(bank)?;
            Some((Self { bank, pin }, flags))
        };
        let all = node.specifiers(property, "#gpio-cells");
        all.iter().filter_map(entry).collect()
    }

    /// Returns the pads of a pin state such as `pinctrl-0`, each with its function.
    pub fn of_state(node: &Node, property: &str) -> Vec<(Self, u32)> {
        let groups = node.specifiers(property, "#pinctrl-cells");
        let cells = groups.iter().flat_map(|g| g.0.cells("rockchip,pins"));
        let entry = |cells: &[u32]| {
            let (bank, pin) = (cells[0], cells[1]);
            (pin < 32).then_some((Self { bank, pin }, cells[2]))
        };
        let cells = Vec::from_iter(cells);
        cells.chunks_exact(4).filter_map(entry).collect()
    }

    /// Returns the pads of the `default` state of `node`, each with its function.
    pub fn of_default_state(node: &Node) -> Vec<(Self, u32)> {
        let names = node.strings("pinctrl-names");
        let state = names.iter().position(|name| name == "default");
        state.map_or(Vec::new(), |n| {
            Self::of_state(node, &format!("pinctrl-{n}"))
        })
    }
}
