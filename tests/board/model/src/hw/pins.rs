// SPDX-License-Identifier: GPL-2.0

//! The levels on the pads. A GPIO bank reaches a pad only while the multiplexer gives it that pad.

use super::iomux::GPIO;
use super::pad::bank_number;
use super::{Field, Hw, Pad};
use crate::{bit, Node};
use std::collections::BTreeMap;

/// A GPIO as one device is wired to it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pin {
    pad: Pad,
    active_low: bool,
}

/// The pads of one bank. Each mask has a bit for each.
#[derive(Default)]
struct Bank {
    label: String,
    selectors: [Option<Field>; 32],
    /// The bank's outputs.
    outputs: u32,
    /// The outputs that are high.
    high: u32,
    /// The pads that a device drives high.
    driven_high: u32,
    /// The pads that are kept off the timeline.
    quiet: u32,
}

impl Bank {
    fn output(&self, pin: u32) -> Option<bool> {
        bit(self.outputs, pin).then(|| bit(self.high, pin))
    }
}

/// The banks, by their numbers.
#[derive(Default)]
pub(super) struct Pins(BTreeMap<u32, Bank>);

impl Hw {
    pub(super) fn find_pins(&mut self) {
        for (number, node) in self.banks() {
            let bank = Bank {
                label: node.label(),
                selectors: self.selectors(&node, number),
                ..Bank::default()
            };
            self.pins.0.insert(number, bank);
        }
        self.identify_chip();
    }

    /// Returns the GPIO banks, with their numbers.
    pub fn banks(&self) -> Vec<(u32, Node)> {
        let nodes = self.find(|node| node.is("rockchip,gpio-bank")).into_iter();
        nodes
            .filter_map(|node| Some((bank_number(&node)?, node)))
            .collect()
    }

    /// Returns the function that the multiplexer gives a pad.
    pub fn function(&self, pad: Pad) -> u32 {
        let bank = self.pins.0.get(&pad.bank);
        let selector = bank.and_then(|bank| bank.selectors[pad.pin as usize]);
        selector.map_or(GPIO, |field| self.grf_number(field))
    }

    /// Returns the pin that a property such as `reset-gpios`, or its singular form, names.
    pub fn pin(&self, node: &Node, property: &str) -> Option<Pin> {
        let mut names = [property, property.trim_end_matches('s')].into_iter();
        let first = |name| Pad::listed(node, &node.wired(name)).into_iter().next();
        let (pad, flags) = names.find_map(first)?;
        let active_low = bit(flags, 0);
        Some(Pin { pad, active_low })
    }

    /// Returns the level that a GPIO bank drives onto the pad, if one does.
    pub fn level(&self, Pin { pad, .. }: Pin) -> Option<bool> {
        let output = self.pins.0.get(&pad.bank)?.output(pad.pin);
        output.filter(|_| self.function(pad) == GPIO)
    }

    /// Returns whether the SoC drives a pin to its active level, if it drives it at all.
    pub fn asserted(&self, pin: Pin) -> Option<bool> {
        self.level(pin).map(|level| level != pin.active_low)
    }

    /// Checks that a pin's pad is a GPIO, and says what it is if not.
    pub fn is_gpio(&self, Pin { pad, .. }: Pin) -> Result<(), String> {
        match self.function(pad) {
            GPIO => Ok(()),
            other => Err(format!("{pad} has function {other} and is no GPIO")),
        }
    }

    /// Keeps a data or clock pin off the timeline.
    pub fn quiet(&mut self, Pin { pad, .. }: Pin) {
        self.pins.0.entry(pad.bank).or_default().quiet |= 1 << pad.pin;
    }

    /// Drives a pin from outside the SoC to an electrical level.
    pub fn drive(&mut self, Pin { pad, .. }: Pin, level: bool) {
        let bank = self.pins.0.entry(pad.bank).or_default();
        if bit(bank.driven_high, pad.pin) != level {
            bank.driven_high ^= 1 << pad.pin;
            self.notify();
        }
    }

    /// Sets which pins of a bank are outputs, and their levels.
    pub(crate) fn set_outputs(&mut self, number: u32, outputs: u32, levels: u32) {
        let (bank, high) = (self.pins.0.entry(number).or_default(), levels & outputs);
        let changed = (bank.outputs ^ outputs) | (bank.high ^ high);
        (bank.outputs, bank.high) = (outputs, high);
        let shown = (0..32).filter(|&pin| bit(changed & !bank.quiet, pin));
        let events = shown.map(|pin| (format!("{}.{pin}", bank.label), bank.output(pin)));
        for (name, output) in Vec::from_iter(events) {
            let value = output.map_or("input", |high| ["0", "1"][usize::from(high)]);
            self.event("gpio", &name, value);
        }
        if changed != 0 {
            self.notify();
        }
    }

    /// Returns the levels that a bank sees: its own outputs, and what reaches its inputs.
    pub(crate) fn levels(&self, number: u32) -> u32 {
        let Some(bank) = self.pins.0.get(&number) else {
            return 0;
        };
        let (mut levels, mut rest) = (bank.high, bank.driven_high & !bank.outputs);
        while rest != 0 {
            let pin = rest.trailing_zeros();
            levels |= u32::from(self.function(Pad { bank: number, pin }) == GPIO) << pin;
            rest &= rest - 1;
        }
        levels
    }

    /// Returns the name and level of each output.
    pub(crate) fn outputs_driven(&self) -> Vec<(String, bool)> {
        let banks = self.pins.0.values();
        let pins = banks.flat_map(|bank| (0..32).map(move |pin| (bank, pin)));
        pins.filter_map(|(bank, pin)| Some((format!("{}.{pin}", bank.label), bank.output(pin)?)))
            .collect()
    }
}
