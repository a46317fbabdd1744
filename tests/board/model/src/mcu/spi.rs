// SPDX-License-Identifier: GPL-2.0

//! A panel's chip on 3-wire SPI, decoded from GPIOs.
//!
//! A word is nine bits, D/C first, each taken on a rising clock edge while the chip is selected.

use super::chip::Chip;
use super::vcd::Trace;
use crate::glass::Glass;
use crate::hw::Pin;
use crate::rgb::Controller;
use crate::{Command, Dark, Device, Hw, Node};
use serde_json::{Map, Value};

const WIRES: [&str; 3] = ["csn", "scl", "sda"];

pub(super) struct Port {
    chip: Chip,
    /// The pins, in the order of [`WIRES`].
    pins: [Pin; 3],
    /// The level of chip select that selects, where the SPI core ignores the GPIO's flags.
    selecting_level: Option<bool>,
    clock_high: bool,
    word: u32,
    /// The clock edges since the chip was selected.
    bits: u32,
    trace: Trace,
}

impl Port {
    /// Finds the pins in the panel's own node, or in the `spi-gpio` controller above it.
    pub(super) fn new(hw: &mut Hw, panel: &Node) -> Option<Self> {
        let host = panel.parent().filter(|parent| parent.is("spi-gpio"));
        let (node, names) = match &host {
            Some(host) => (host, ["cs-gpios", "sck-gpios", "mosi-gpios"]),
            None => (panel, ["spi-cs-gpios", "spi-scl-gpios", "spi-sdi-gpios"]),
        };
        let [select, clock, data] = names.map(|name| hw.pin(node, name));
        let pins = [select?, clock?, data?];
        pins.iter().for_each(|&pin| hw.quiet(pin));
        Some(Self {
            chip: Chip::new(Glass::new(hw, panel)),
            pins,
            selecting_level: host.map(|_| panel.has("spi-cs-high")),
            clock_high: true,
            word: 0,
            bits: 0,
            trace: Trace::new("spi", &WIRES, 0b111),
        })
    }

    /// Returns the levels at the chip. A pin that nothing drives is pulled up.
    fn levels(&self, hw: &Hw) -> [bool; 3] {
        let mut levels = self.pins.map(|pin| hw.asserted(pin).unwrap_or(true));
        if let Some(selecting) = self.selecting_level {
            levels[0] = hw.level(self.pins[0]) != Some(selecting);
        }
        levels
    }
}

impl Device for Port {
    fn changed(&mut self, hw: &mut Hw) {
        let alive = self.chip.follow_power(hw);
        let levels = self.levels(hw);
        self.trace.sample(hw, &levels);
        let [deselected, clock_high, data] = levels;
        let rising = clock_high & !std::mem::replace(&mut self.clock_high, clock_high);
        if deselected {
            // The chip drops part of a word. A lone edge is a clock going to its idle level.
            let bits = std::mem::take(&mut self.bits);
            if bits > 1 && bits % 9 != 0 && alive {
                let panel = self.chip.glass.node.label();
                hw.violation("spi-framing", format!("{panel} gets part of a word"));
            }
        } else if rising {
            self.word = (self.word << 1) | u32::from(data);
            self.bits = self.bits.wrapping_add(1);
            if self.bits % 9 == 0 {
                hw.count("spi.words", 1);
                let (data, value) = (self.word & 0x100 != 0, self.word as u8);
                self.chip.word(hw, data, Some(value));
            }
        }
    }

    fn files(&mut self, _hw: &mut Hw) -> Vec<(String, Vec<u8>)> {
        self.trace.file().into_iter().collect()
    }
}

impl Controller for Port {
    fn awake(&self, _hw: &Hw) -> Result<(), Dark> {
        self.chip.registers.showing(true)
    }

    fn commands(&self) -> Vec<Command> {
        self.chip.log.clone()
    }

    fn describe(&self, _hw: &Hw, entry: &mut Map<String, Value>) {
        entry.insert("controller".into(), self.chip.registers.describe());
    }
}
