// SPDX-License-Identifier: GPL-2.0

//! The registers of Innosilicon's D-PHY, whose pads carry DSI, LVDS or parallel RGB.
//!
//! The kernel has a driver for it. These are for what that driver lacks: the TTL mode, and the
//! settings of two later SoCs. Each register is one byte wide, in a word of its own.

use kernel::{
    device::Device,
    prelude::*,
    time::{
        delay::fsleep,
        Delta, //
    },
};
use kms::{
    block::{
        self,
        Block, //
    },
    of::Node, //
};

const SIZE: usize = 0x400;

/// Some adjacent bits of a register.
#[derive(Clone, Copy)]
pub struct Field {
    offset: usize,
    mask: u8,
}

impl Field {
    const fn new(offset: usize, msb: u32, lsb: u32) -> Self {
        Self {
            offset,
            mask: (u8::MAX << lsb) & (u8::MAX >> (u8::BITS - 1 - msb)),
        }
    }

    const fn bit(offset: usize, bit: u32) -> Self {
        Self::new(offset, bit, bit)
    }

    /// Returns the same field of data lane `lane`, given that of the clock lane.
    pub const fn of_data_lane(self, lane: usize) -> Self {
        Self {
            offset: self.offset + 0x80 * (lane + 1),
            ..self
        }
    }
}

/// The part that all modes share, and the MIPI transmitter.
pub mod analog {
    use super::Field;

    /// Switches the band gap off.
    pub const BAND_GAP_OFF: Field = Field::bit(0x000, 7);
    /// Enables the clock lane and the four data lanes for MIPI.
    pub const LANES: Field = Field::new(0x000, 6, 2);
    /// The main switch: [`ON`] or [`OFF`].
    pub const POWER: Field = Field::new(0x000, 1, 0);
    /// A value of [`POWER`].
    pub const ON: u8 = 1;
    /// A value of [`POWER`].
    pub const OFF: u8 = 2;
    /// Holds the analog part in reset.
    pub const RESET: Field = Field::bit(0x004, 2);
    /// One bit each switches off the PLL and its regulator.
    pub const PLL_OFF: Field = Field::new(0x004, 1, 0);
    /// Enables the divider behind the PLL.
    pub const POST_DIVIDER: Field = Field::bit(0x020, 5);
    /// The differential voltage of the clock lane.
    pub const CLOCK_SWING: Field = Field::new(0x02c, 3, 0);
    /// Together they switch off the 1.2 V regulator of RK3506.
    pub const REGULATOR_OFF: [Field; 2] = [Field::bit(0x05c, 7), Field::bit(0x074, 7)];
}

/// The MIPI logic.
pub mod digital {
    use super::Field;

    /// Takes it out of reset.
    pub const RUN: Field = Field::bit(0x080, 0);
    /// Inverts the escape clock.
    pub const INVERT_ESCAPE_CLOCK: Field = Field::bit(0x084, 1);
}

/// The counts with which the clock lane enters and leaves high speed.
pub mod lane {
    use super::Field;

    /// T-LPX.
    pub const REQUEST: Field = Field::new(0x114, 5, 0);
    /// T-HS-PREPARE.
    pub const PREPARE: Field = Field::new(0x118, 6, 0);
    /// T-HS-ZERO.
    pub const ZERO: Field = Field::new(0x11c, 5, 0);
    /// T-HS-TRAIL.
    pub const TRAIL: Field = Field::new(0x120, 6, 0);
    /// The upper bits of T-HS-ZERO, T-CLK-POST and T-HS-EXIT, in a PHY for 2.5 Gbit/s.
    pub const UPPER_BITS: [Field; 3] = [
        Field::bit(0x118, 7),
        Field::new(0x140, 7, 6),
        Field::bit(0x144, 6),
    ];
}

/// The LVDS transmitter, which also passes TTL.
pub mod lvds {
    use super::Field;

    /// Takes its logic out of reset.
    pub const RUN: Field = Field::bit(0x380, 2);
    /// Enables its logic.
    pub const ENABLE: Field = Field::bit(0x384, 7);
    /// What the pads carry.
    pub const MODE: Field = Field::new(0x38c, 2, 0);
    /// A value of [`MODE`].
    pub const TTL: u8 = 4;
    /// Enables the drivers of the four data lanes and the clock lane.
    pub const LANES: Field = Field::new(0x3ac, 7, 3);
    /// Switches its PLL off.
    pub const PLL_OFF: Field = Field::bit(0x3ac, 2);
    /// Switches its band gap off.
    pub const BAND_GAP_OFF: Field = Field::bit(0x3ac, 0);
}

/// A PHY.
pub struct Dphy(Block);

impl Dphy {
    /// Takes for `dev` the registers and clocks of the PHY `node`, and logs any failure.
    pub fn new(dev: &Device, node: &Node) -> Result<Self> {
        Block::new(dev, node, SIZE, &[c"pclk", c"ref"]).map(Self)
    }

    /// Runs the PHY's clocks and power domain for as long as the guard lives.
    pub fn open(&self) -> Result<Open> {
        self.0.power_on().map(Open)
    }
}

/// A PHY whose registers can answer.
pub struct Open(block::Powered);

impl Open {
    /// Reads a field.
    pub fn get(&self, field: Field) -> Result<u8> {
        let byte = self.0.read(field.offset)? as u8;
        Ok((byte & field.mask) >> field.mask.trailing_zeros())
    }

    /// Writes each field in turn. Fails with `ERANGE` at a value that does not fit.
    pub fn set(&self, settings: &[(Field, u8)]) -> Result {
        settings.iter().try_for_each(|&(field, value)| {
            let mask = u32::from(field.mask);
            let bits = u32::from(value) << mask.trailing_zeros();
            if bits & !mask != 0 {
                return Err(ERANGE);
            }
            self.0.update(field.offset, mask, bits)
        })
    }

    /// Gives a reset bit the value `active` for a microsecond, and then the other one.
    pub fn pulse(&self, field: Field, active: bool) -> Result {
        self.set(&[(field, active.into())])?;
        fsleep(Delta::from_micros(1));
        self.set(&[(field, (!active).into())])
    }
}
