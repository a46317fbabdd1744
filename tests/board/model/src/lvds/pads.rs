// SPDX-License-Identifier: GPL-2.0

//! The RK3288's own PHY, whose pads carry LVDS or parallel RGB.

use crate::{Device, Hw};
use serde_json::{Map, Value};
use std::collections::BTreeMap;

/// The setting that tells the RGB panel that its pins are driven.
const TTL_SETTING: &str = "rk3288-ttl";

/// The registers: one set for each channel, 0x100 apart.
#[derive(Default)]
pub struct Pads {
    registers: BTreeMap<u32, u32>,
}

impl Pads {
    fn all_set(&self, offset: u32, bits: u32) -> bool {
        self.get(offset) & bits == bits
    }

    fn get(&self, offset: u32) -> u32 {
        self.registers.get(&offset).copied().unwrap_or(0)
    }

    /// Returns whether the PLL runs and the transmitter is on; both serve the two channels.
    fn running(&self) -> bool {
        !self.all_set(0x30, 0x08) && self.all_set(0x84, 0x80)
    }

    /// Returns whether `channel` sends LVDS at seven bits a pixel clock.
    pub fn sends_lvds(&self, channel: u32) -> bool {
        let base = channel * 0x100;
        let feedback = ((self.get(0x08) & 1) << 8) | self.get(0x0c) & 0xff;
        self.running()
            && feedback != 0
            && feedback == 7 * (self.get(0x34) & 0x1f)
            && self.get(base) & 0xff == 0xbf
            && self.all_set(base + 0x04, 0x3f)
            && self.all_set(base + 0x08, 0x7e)
            && self.get(base + 0x10) & 0x3f == 0
            && self.get(base + 0x80) == 0x44
    }

    fn sends_ttl(&self) -> bool {
        let channel = |base: u32| {
            self.get(base) & 0xff == 0x7f
                && self.all_set(base + 0x10, 0x3f)
                && self.all_set(base + 0x14, 0x3f)
        };
        self.running() && channel(0) && channel(0x100)
    }

    fn publish(&self, hw: &mut Hw) {
        let now = self.sends_ttl().then_some(1);
        if hw.setting(TTL_SETTING) != now {
            hw.set(TTL_SETTING, now);
        }
    }
}

impl Device for Pads {
    fn read(&mut self, _hw: &mut Hw, offset: u32) -> u32 {
        self.get(offset)
    }

    fn write(&mut self, hw: &mut Hw, offset: u32, value: u32) {
        self.registers.insert(offset, value);
        self.publish(hw);
    }

    fn reset(&mut self, hw: &mut Hw) {
        self.registers.clear();
        self.publish(hw);
    }

    fn report(&mut self, _hw: &mut Hw, report: &mut Map<String, Value>) {
        let entry = |(offset, &value): (&u32, &u32)| (format!("{offset:#05x}"), value.into());
        let registers = self.registers.iter().map(entry).collect();
        report.insert("registers".into(), Value::Object(registers));
    }
}
