// SPDX-License-Identifier: GPL-2.0

//! Innosilicon's combined MIPI, LVDS and TTL PHY.

use super::wire::Registers;
use crate::hw::Clock;
use crate::{bit, field, shared, Board, Bus, Dark, Device, Hw, Node, Shared};

// A register's offset is four times its part times 32, plus its number.
const ANALOG_POWER: u32 = 0x000;
const ANALOG_PLL: u32 = 0x004;
const DIVIDERS: u32 = 0x00c;
const FEEDBACK_LOW: u32 = 0x010;
const DIGITAL_RESET: u32 = 0x080;
const LVDS_RESET: u32 = 0x380;
const LVDS_ENABLE: u32 = 0x384;
const MODE: u32 = 0x38c;
const LVDS_POWER: u32 = 0x3ac;

const MIPI_MODE: u32 = 1;
const LVDS_MODE: u32 = 2;
const TTL_MODE: u32 = 4;

/// One PHY.
pub struct Inno {
    registers: Registers,
    reference: Option<Clock>,
}

/// The board's PHYs.
pub struct Phys(Vec<(Node, Shared<Inno>)>);

impl Phys {
    /// Returns the PHY that `node` describes, if it is enabled.
    pub fn get(&self, node: &Node) -> Option<Shared<Inno>> {
        let found = self.0.iter().find(|(known, _)| known == node);
        found.map(|(_, phy)| phy.clone())
    }
}

impl Inno {
    /// Checks that the PHY has power and is in `mode`.
    fn in_mode(&self, mode: u32, name: &str) -> Result<(), Dark> {
        let power = self.registers.get(ANALOG_POWER);
        if bit(power, 7) || field(power, 0, 2) != 1 {
            return Err("its PHY is off".into());
        }
        match field(self.registers.get(MODE), 0, 3) == mode {
            true => Ok(()),
            false => Err(format!("its PHY is not in {name} mode")),
        }
    }

    /// Returns the rate of a MIPI lane, and how many data lanes are enabled from the first on.
    pub(super) fn mipi(&self, hw: &Hw) -> Result<(f64, u32), Dark> {
        self.in_mode(MIPI_MODE, "MIPI")?;
        let get = |offset| self.registers.get(offset);
        if field(get(ANALOG_PLL), 0, 3) != 0 || !hw.running(self.reference) {
            return Err("its PHY's PLL is off".into());
        }
        let input = field(get(DIVIDERS), 0, 5);
        let feedback = (field(get(DIVIDERS), 5, 1) << 8) | field(get(FEEDBACK_LOW), 0, 8);
        let compared = hw.rate(self.reference) as f64 / 2.0 / f64::from(input);
        if !(5e6..=40e6).contains(&compared) || feedback < 12 || feedback == 15 {
            return Err(format!("its PHY's PLL cannot lock at {feedback}/{input}"));
        }
        if !bit(get(DIGITAL_RESET), 0) || !bit(get(ANALOG_POWER), 6) {
            return Err("its PHY is in reset, or has no clock lane".into());
        }
        let lanes = field(get(ANALOG_POWER), 2, 4).trailing_ones();
        Ok((compared * f64::from(feedback), lanes))
    }

    /// Returns how many LVDS data lanes are enabled from the first on, with their clock lane.
    pub fn lvds_lanes(&self) -> Result<u32, Dark> {
        self.in_mode(LVDS_MODE, "LVDS")?;
        let get = |offset| self.registers.get(offset);
        let power = get(LVDS_POWER);
        if bit(power, 0) || bit(power, 2) || !bit(power, 3) {
            return Err("its PHY's LVDS band gap, PLL or clock lane is off".into());
        }
        if !bit(get(LVDS_RESET), 2) || !bit(get(LVDS_ENABLE), 7) {
            return Err("its PHY's LVDS logic is in reset or disabled".into());
        }
        Ok((power as u8 & 0xf0).leading_ones())
    }

    /// Checks that the PHY passes parallel RGB to its pads.
    pub fn ttl(&self) -> Result<(), Dark> {
        self.in_mode(TTL_MODE, "TTL")
    }
}

impl Device for Inno {
    fn read(&mut self, _hw: &mut Hw, offset: u32) -> u32 {
        self.registers.get(offset)
    }

    fn write(&mut self, _hw: &mut Hw, offset: u32, value: u32) {
        self.registers.0.insert(offset, value & 0xff);
    }

    fn reset(&mut self, _hw: &mut Hw) {
        self.registers = Registers::default();
    }
}

pub(super) fn attach(board: &mut Board) -> Phys {
    let nodes = board.hw.find(|node| node.is_kind("-dsi-dphy"));
    let add = |node: Node| {
        let phy = shared(Inno {
            registers: Registers::default(),
            reference: board.hw.clock(&node, "ref"),
        });
        let bus = Bus {
            clocks: &["pclk"],
            reset: Some("apb"),
        };
        board.map(&node, bus, phy.clone());
        (node, phy)
    };
    Phys(nodes.into_iter().map(add).collect())
}
