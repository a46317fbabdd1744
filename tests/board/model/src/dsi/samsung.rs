// SPDX-License-Identifier: GPL-2.0

//! The transmitter of Samsung's DC-PHY, as a D-PHY.

use super::wire::Registers;
use crate::hw::{Clock, Reset};
use crate::{bit, field, shared, Board, Bus, Dark, Device, Hw, Node, Shared};

const PLL_CON0: u32 = 0x100;
const PLL_FRACTION: u32 = 0x104;
const PLL_FEEDBACK: u32 = 0x108;
const PLL_STATUS: u32 = 0x140;
const CLOCK_LANE: u32 = 0x300;
const DATA_LANES: [u32; 4] = [0x400, 0x500, 0x600, 0x700];

pub(super) struct Samsung {
    registers: Registers,
    reference: Option<Clock>,
    reset: Option<Reset>,
}

impl Samsung {
    fn pll(&self, hw: &Hw) -> Result<f64, Dark> {
        let get = |offset| self.registers.get(offset);
        let control = get(PLL_CON0);
        if !bit(control, 12) || !hw.running(self.reference) || super::host::unlocked(hw) {
            return Err("its PHY's PLL is off".into());
        }
        let compared = hw.rate(self.reference) as f64 / f64::from(field(control, 0, 6));
        let fraction = f64::from(get(PLL_FRACTION) as i16) / 65536.0;
        let vco = 2.0 * compared * (f64::from(field(get(PLL_FEEDBACK), 0, 10)) + fraction);
        if !(6e6..=30e6).contains(&compared) || !(2600.0..=6600.0).contains(&(vco / 1e6).round()) {
            return Err(format!("its PHY's PLL cannot lock at {:.0} MHz", vco / 1e6));
        }
        Ok(vco / f64::from(1 << field(control, 8, 3)))
    }

    /// Returns the rate of a lane, and how many data lanes are enabled from the first on.
    pub(super) fn mipi(&self, hw: &Hw) -> Result<(f64, u32), Dark> {
        let hz = self.pll(hw)?;
        let on = |lane| bit(self.registers.get(lane), 0);
        if hw.in_reset(self.reset) || !on(CLOCK_LANE) {
            return Err("its PHY is in reset, or has no clock lane".into());
        }
        let lanes = DATA_LANES.into_iter().take_while(|&lane| on(lane)).count();
        Ok((hz, lanes as u32))
    }
}

impl Device for Samsung {
    fn read(&mut self, hw: &mut Hw, offset: u32) -> u32 {
        match offset {
            PLL_STATUS => self.pll(hw).is_ok().into(),
            _ => self.registers.get(offset),
        }
    }

    fn write(&mut self, _hw: &mut Hw, offset: u32, value: u32) {
        self.registers.0.insert(offset, value);
    }

    fn reset(&mut self, _hw: &mut Hw) {
        self.registers = Registers::default();
    }
}

pub(super) fn attach(board: &mut Board, node: &Node) -> Shared<Samsung> {
    let phy = shared(Samsung {
        registers: Registers::default(),
        reference: board.hw.clock(node, "ref"),
        reset: board.hw.reset(node, "m_phy"),
    });
    let bus = Bus {
        clocks: &["pclk"],
        reset: Some("apb"),
    };
    board.map(node, bus, phy.clone());
    phy
}
