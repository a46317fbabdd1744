// SPDX-License-Identifier: GPL-2.0

//! GPIO banks and the pin multiplexer. A pin's number is 32 times its bank plus its place there.

use super::irq::FIRST_PIN;
use super::Hw;
use crate::{bit, Node};
use std::collections::BTreeMap;

/// A GPIO as one device is wired to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pin {
    number: u32,
    active_low: bool,
}

#[derive(Clone, Copy, Default)]
struct State {
    /// What the SoC drives, if the pin is an output.
    output: Option<bool>,
    /// What a device drives.
    input: bool,
    /// The kernel's `IRQ_TYPE_*`: rising, falling, high and low, from bit 0.
    trigger: u32,
    edge_seen: bool,
    /// Kept off the timeline.
    quiet: bool,
}

pub(super) struct Pins {
    banks: Vec<(Node, String)>,
    states: BTreeMap<u32, State>,
    /// The function of each pin that a pin state has set, by the SoC's bank and pin numbers.
    functions: BTreeMap<(u32, u32), u32>,
}

impl Pins {
    pub(super) fn new(nodes: &[Node]) -> Self {
        let banks = nodes.iter().filter(|node| node.is("rockchip,gpio-bank"));
        Self {
            banks: banks.map(|node| (node.clone(), node.label())).collect(),
            states: BTreeMap::new(),
            functions: BTreeMap::new(),
        }
    }

    fn state(&mut self, number: u32) -> &mut State {
        self.states.entry(number).or_default()
    }
}

impl Hw {
    /// Returns the GPIO banks, in the order of their pin numbers.
    pub fn banks(&self) -> Vec<Node> {
        self.pins.banks.iter().map(|bank| bank.0.clone()).collect()
    }

    /// Returns the pin that a property such as `reset-gpios`, or its singular form, names.
    pub fn pin(&self, node: &Node, property: &str) -> Option<Pin> {
        let mut names = [property, property.trim_end_matches('s')].into_iter();
        let first = |name| {
            node.specifiers(&node.wired(name), "#gpio-cells")
                .into_iter()
                .next()
        };
        let (bank, cells) = names.find_map(first)?;
        let &[place @ 0..32, flags] = cells.first_chunk()? else {
            return None;
        };
        let bank = self.pins.banks.iter().position(|own| own.0 == bank)?;
        Some(Pin {
            number: bank as u32 * 32 + place,
            active_low: bit(flags, 0),
        })
    }

    /// Returns the level that the SoC drives, if it does.
    pub fn level(&self, pin: Pin) -> Option<bool> {
        self.pins.states.get(&pin.number)?.output
    }

    /// Returns whether the SoC drives a pin to its active level, if it drives it at all.
    pub fn asserted(&self, pin: Pin) -> Option<bool> {
        self.level(pin).map(|level| level != pin.active_low)
    }

    /// Keeps a data or clock pin off the timeline.
    pub fn quiet(&mut self, pin: Pin) {
        self.pins.state(pin.number).quiet = true;
    }

    /// Drives a pin from outside the SoC to an electrical level, which may interrupt the CPU.
    pub fn drive(&mut self, pin: Pin, level: bool) {
        let state = self.pins.state(pin.number);
        state.edge_seen |= state.input != level && bit(state.trigger, u32::from(!level));
        state.input = level;
    }

    /// Makes a pin an output at some level, or an input.
    pub fn set_gpio(&mut self, number: u32, output: Option<bool>) {
        let state = self.pins.state(number);
        if std::mem::replace(&mut state.output, output) == output {
            return;
        }
        if !state.quiet {
            let name = self.pin_name(number);
            self.event(
                "gpio",
                &name,
                output.map_or("input", |high| ["0", "1"][usize::from(high)]),
            );
        }
        self.notify();
    }

    fn pin_name(&self, number: u32) -> String {
        format!(
            "{}.{}",
            self.pins.banks[number as usize / 32].1,
            number % 32
        )
    }

    /// Returns a pin's level, and whether it is an output.
    pub fn gpio(&self, number: u32) -> (bool, bool) {
        let state = self.pins.states.get(&number).copied().unwrap_or_default();
        (state.output.unwrap_or(state.input), state.output.is_some())
    }

    /// Sets what makes the pin behind an interrupt line interrupt.
    pub fn set_trigger(&mut self, line: u32, trigger: u32) {
        if let Some(number) = line.checked_sub(FIRST_PIN) {
            let state = self.pins.state(number);
            (state.trigger, state.edge_seen) = (trigger, false);
        }
    }

    pub(super) fn pin_interrupts(&self) -> impl Iterator<Item = u32> + '_ {
        let wants = |s: &State| s.edge_seen || bit(s.trigger, if s.input { 2 } else { 3 });
        let all = self
            .pins
            .states
            .iter()
            .filter(move |(_, state)| wants(state));
        all.map(|(number, _)| FIRST_PIN + number)
    }

    pub(super) fn acknowledge_pin(&mut self, line: u32) {
        if let Some(number) = line.checked_sub(FIRST_PIN) {
            self.pins.state(number).edge_seen = false;
        }
    }

    /// Applies a pin group.
    pub fn select_pins(&mut self, group: &Node) {
        for pin in group.cells("rockchip,pins").chunks_exact(4) {
            self.pins.functions.insert((pin[0], pin[1]), pin[2]);
        }
        self.event("pinctrl", group.name(), "selected");
        self.notify();
    }

    /// Returns the bank, pin and function of each pin in the default pin state of `node`.
    pub fn default_pins(&self, node: &Node) -> Vec<[u32; 3]> {
        let names = node.strings("pinctrl-names");
        let state = names.iter().position(|name| name == "default").unwrap_or(0);
        let groups = node.specifiers(&node.wired(&format!("pinctrl-{state}")), "#pinctrl-cells");
        let cells: Vec<u32> = groups
            .iter()
            .flat_map(|g| g.0.cells("rockchip,pins"))
            .collect();
        cells
            .chunks_exact(4)
            .map(|pin| [pin[0], pin[1], pin[2]])
            .collect()
    }

    /// Returns whether all of `pins` have their function.
    pub fn muxed(&self, pins: &[[u32; 3]]) -> bool {
        let function = |bank, pin| self.pins.functions.get(&(bank, pin)).copied().unwrap_or(0);
        pins.iter()
            .all(|&[bank, pin, wanted]| function(bank, pin) == wanted)
    }

    /// Returns the name and level of each output.
    pub(crate) fn outputs_driven(&self) -> Vec<(String, bool)> {
        let entry = |(&n, state): (&u32, &State)| Some((self.pin_name(n), state.output?));
        self.pins.states.iter().filter_map(entry).collect()
    }
}
