// SPDX-License-Identifier: GPL-2.0

//! What a host does with its lanes, where the kernel's cores differ from vendor kernels.
//!
//! The cores run the clock lane from the start, and stay in video mode to the end. Panels are made
//! for lanes that rest in LP-11 while they come out of reset, and for sequences in command mode.
//! The first generation's core also ignores the porch flags, and takes a link without bursts to
//! have no headroom.
//!
//! Every method needs a running controller.

use crate::plan::Plan;
use kernel::{
    io::poll::read_poll_timeout,
    prelude::*,
    time::Delta, //
};
use kms::io::Registers;
use lcd::{
    dsi::{
        self,
        flags, //
    },
    num::mul_div_ceil, //
};
use support::Node;

/// The registers of the first generation.
mod first {
    pub(super) const SIZE: usize = 0x100;

    pub(super) const PWR_UP: usize = 0x04;
    pub(super) const MODE_CFG: usize = 0x34;
    pub(super) const COMMAND_MODE: u32 = 1 << 0;
    pub(super) const VID_MODE_CFG: usize = 0x38;
    pub(super) const LOW_POWER_IN_BACK_PORCH: u32 = 1 << 12;
    pub(super) const LOW_POWER_IN_FRONT_PORCH: u32 = 1 << 13;
    pub(super) const VID_HSA_TIME: usize = 0x48;
    pub(super) const VID_HBP_TIME: usize = 0x4c;
    pub(super) const VID_HLINE_TIME: usize = 0x50;
    pub(super) const LPCLK_CTRL: usize = 0x94;
    pub(super) const HIGH_SPEED_CLOCK: u32 = 1 << 0;
}

/// The registers of the second generation.
mod second {
    pub(super) const SIZE: usize = 0x400;

    pub(super) const MODE_CTRL: usize = 0x018;
    pub(super) const MODE_STATUS: usize = 0x01c;
    pub(super) const COMMAND_MODE: u32 = 2;
    pub(super) const PHY_CLK_CFG: usize = 0x104;
    pub(super) const NON_CONTINUOUS_CLOCK: u32 = 1 << 0;
    pub(super) const IPI_PIX_PKT_CFG: usize = 0x344;
}

/// The lanes of one host.
pub(crate) struct Lanes {
    registers: Registers,
    is_first_generation: bool,
    /// The mode flags of the link that was last started.
    flags: u32,
}

impl Lanes {
    /// Maps the registers of the host `node`, which has this kind of PHY.
    pub(crate) fn new(node: &Node, phy: dsi::Phy) -> Result<Self> {
        let is_first_generation = phy != dsi::Phy::Samsung;
        let size = match is_first_generation {
            true => first::SIZE,
            false => second::SIZE,
        };
        Ok(Self {
            registers: Registers::of_node(node, size)?,
            is_first_generation,
            flags: 0,
        })
    }

    /// Takes over from a core that has just started `plan`, and stops the clock lane.
    pub(crate) fn rest(&mut self, plan: &Plan) -> Result {
        self.flags = plan.link.config.flags;
        if !self.is_first_generation {
            return self.let_clock_stop(true);
        }
        self.registers.write(first::LPCLK_CTRL, 0)?;
        match self.flags & flags::BURST {
            0 => self.time_line(plan),
            _ => Ok(()),
        }
    }

    /// Counts the parts of a line in the byte clocks that the lanes really have.
    fn time_line(&self, plan: &Plan) -> Result {
        let (h, clock_khz) = (&plan.link.mode.h, plan.link.mode.clock_khz);
        for (register, pixels) in [
            (first::VID_HSA_TIME, h.sync_end.saturating_sub(h.sync_start)),
            (first::VID_HBP_TIME, h.total.saturating_sub(h.sync_end)),
            (first::VID_HLINE_TIME, h.total),
        ] {
            let bytes = mul_div_ceil(pixels.into(), plan.rate.pll.kbps / 8, clock_khz);
            // The core has left room for the shortest packet.
            let least = self.registers.read(register)?;
            self.registers.write(register, bytes.max(least))?;
        }
        Ok(())
    }

    /// Says whether the clock lane of a second-generation host stops between packets.
    fn let_clock_stop(&self, stops: bool) -> Result {
        let bit = second::NON_CONTINUOUS_CLOCK;
        let value = if stops { bit } else { 0 };
        self.registers.update(second::PHY_CLK_CFG, bit, value)
    }

    /// Gives the clock lane of a second-generation host the behaviour that the panel asks for.
    fn follow_clock_flag(&self) -> Result {
        self.let_clock_stop(self.flags & flags::NON_CONTINUOUS_CLOCK != 0)
    }

    /// Readies the clock lane for a message.
    pub(crate) fn prepare_message(&self, low_power: bool) -> Result {
        if !self.is_first_generation {
            return self.follow_clock_flag();
        }
        // The pixels need the clock lane, whatever travels between them.
        if self.registers.read(first::MODE_CFG)? & first::COMMAND_MODE == 0 {
            return Ok(());
        }
        let clock = if low_power {
            0
        } else {
            first::HIGH_SPEED_CLOCK
        };
        self.registers.write(first::LPCLK_CTRL, clock)
    }

    /// Has `start` change the core to video mode, with the lanes as the panel asks for them.
    pub(crate) fn start_video(&self, start: impl FnOnce()) -> Result {
        if !self.is_first_generation {
            return self.follow_clock_flag().map(|()| start());
        }
        start();
        let unless = |flag, bit| if self.flags & flag != 0 { bit } else { 0 };
        let unwanted = unless(flags::NO_HFP, first::LOW_POWER_IN_FRONT_PORCH)
            | unless(flags::NO_HBP, first::LOW_POWER_IN_BACK_PORCH);
        match unwanted {
            0 => Ok(()),
            _ => self.reconfigure(first::VID_MODE_CFG, unwanted, 0),
        }
    }

    /// Changes a register of a first-generation host while that is in reset.
    fn reconfigure(&self, register: usize, mask: u32, value: u32) -> Result {
        self.registers.write(first::PWR_UP, 0)?;
        self.registers.update(register, mask, value)?;
        self.registers.write(first::PWR_UP, 1)
    }

    /// Changes from video mode to command mode. The VOP must still be sending frames.
    pub(crate) fn stop_video(&self) -> Result {
        if self.is_first_generation {
            self.registers.write(first::LPCLK_CTRL, 0)?;
            return self.reconfigure(first::MODE_CFG, first::COMMAND_MODE, first::COMMAND_MODE);
        }
        self.registers.write(second::IPI_PIX_PKT_CFG, 0)?;
        self.registers
            .write(second::MODE_CTRL, second::COMMAND_MODE)?;
        read_poll_timeout(
            || self.registers.read(second::MODE_STATUS),
            |&mode| mode == second::COMMAND_MODE,
            Delta::from_millis(1),
            Delta::from_millis(100),
        )
        .map(drop)
    }
}
