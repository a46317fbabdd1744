// SPDX-License-Identifier: GPL-2.0

//! The RK3288's video pads, which carry either LVDS or parallel RGB.
//!
//! The block is a PHY with two channels of five data lanes and a clock lane. The kernel has no PHY
//! driver for it, so whichever of the two outputs is enabled maps it.

use crate::Node;
use kernel::{
    clk::Clk,
    device::Bound,
    io::{
        mem::DevresExclusiveIoMem,
        Io, //
    },
    platform,
    prelude::*,
    sync::Arc, //
};
use kms::pm;

/// The distance between the registers of the two channels.
const CHANNEL_STRIDE: usize = 0x100;
const SIZE: usize = 2 * CHANNEL_STRIDE;

/// The GRF bits in front of the pads.
pub mod grf {
    use crate::grf::Field;

    const SOC_CON6: u32 = 0x25c;
    /// The register that sets up the LVDS serialiser.
    pub const SOC_CON7: u32 = 0x260;

    /// Selects the little VOP.
    pub const SOURCE: Field = Field::bit(SOC_CON6, 3);
    /// Passes parallel RGB instead of LVDS.
    pub const TTL: Field = Field::bit(SOC_CON7, 6);
    /// Inverts the clock.
    pub const INVERT_CLOCK: Field = Field::bit(SOC_CON7, 8);
    /// Inverts both. The VOP gives them the panel's polarity, so they are left as they come.
    pub const INVERT_HSYNC_AND_DE: Field = Field::new(SOC_CON7, 10, 9);
    /// Has one enable bit for each channel.
    pub const CHANNELS: Field = Field::new(SOC_CON7, 12, 11);
    /// Stops the serialiser.
    pub const POWER_DOWN: Field = Field::bit(SOC_CON7, 15);
}

/// The registers of a channel, and their values.
mod reg {
    /// Turns on the drivers of each lane, and one kind of output stage.
    pub(super) const DRIVERS: usize = 0x00;
    pub(super) const DRIVERS_LVDS: u32 = 1 << 7;
    pub(super) const DRIVERS_TTL: u32 = 1 << 6;
    /// Turns on the LVDS bias of each lane.
    pub(super) const BIAS: usize = 0x04;
    /// Bits 6:1 put each lane in LVDS mode. Bit 0 is bit 8 of the feedback divider.
    pub(super) const LVDS_LANES: usize = 0x08;
    pub(super) const LVDS_LANES_ON: u32 = (1 << 7) | (ALL_LANES << 1);
    pub(super) const PLL_FEEDBACK: usize = 0x0c;
    /// Puts each lane in TTL mode.
    pub(super) const TTL_LANES: usize = 0x10;
    /// Lets TTL data through each lane.
    pub(super) const TTL_DATA: usize = 0x14;
    pub(super) const PLL_POWER: usize = 0x30;
    pub(super) const PLL_ON: u32 = 0x00;
    pub(super) const PLL_OFF: u32 = 0xff;
    pub(super) const PLL_PREDIVIDER: usize = 0x34;
    pub(super) const BIT_ORDER: usize = 0x80;
    pub(super) const LSB_FIRST: u32 = 0x44;
    pub(super) const TRANSMITTER: usize = 0x84;
    pub(super) const TRANSMITTER_ON: u32 = 0x92;
    pub(super) const TRANSMITTER_OFF: u32 = 0x00;

    /// One bit for each data lane and one for the clock lane.
    pub(super) const ALL_LANES: u32 = 0x3f;
}

const TTL: &[(usize, u32)] = &[
    (reg::DRIVERS, reg::DRIVERS_TTL | reg::ALL_LANES),
    (reg::LVDS_LANES, 0),
    (reg::TTL_LANES, reg::ALL_LANES),
    (reg::TTL_DATA, reg::ALL_LANES),
];

const LVDS: &[(usize, u32)] = &[
    (reg::DRIVERS, reg::DRIVERS_LVDS | reg::ALL_LANES),
    (reg::BIAS, reg::ALL_LANES),
    (reg::LVDS_LANES, reg::LVDS_LANES_ON),
    (reg::TTL_LANES, 0),
    (reg::TTL_DATA, 0),
];

/// A lane carries seven bits in one pixel clock, so the PLL multiplies by 70 / 10.
const START: &[(usize, u32)] = &[
    (reg::PLL_FEEDBACK, 70),
    (reg::PLL_PREDIVIDER, 10),
    (reg::BIT_ORDER, reg::LSB_FIRST),
    (reg::PLL_POWER, reg::PLL_ON),
    (reg::TRANSMITTER, reg::TRANSMITTER_ON),
];

const STOP: &[(usize, u32)] = &[
    (reg::TRANSMITTER, reg::TRANSMITTER_OFF),
    (reg::PLL_POWER, reg::PLL_OFF),
];

/// What the pads carry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Parallel RGB, on both channels.
    Ttl,
    /// LVDS, on the first channel.
    SingleLvds,
    /// LVDS, on both channels.
    DualLvds,
}

struct Block {
    registers: DevresExclusiveIoMem<SIZE>,
    clock: Clk,
    domain: pm::Runtime,
}

/// The pads.
#[derive(Clone)]
pub struct Pads(Arc<Block>);

impl Pads {
    /// Takes the registers and the `pclk_lvds` clock of `pdev`, and logs any failure.
    pub fn new(pdev: &platform::Device<Bound>, node: &Node) -> Result<Self> {
        let dev = pdev.as_ref();
        let clock = Clk::get(dev, Some(c"pclk_lvds")).map_err(|error| {
            node.probe_error(dev, error, fmt!("clocks: needs \"pclk_lvds\" from the CRU"))
        })?;
        let request = pdev.io_request_by_index(0).ok_or(EINVAL);
        let mapped = request.and_then(|request| request.iomap_exclusive_sized::<SIZE>());
        let registers = mapped.and_then(|io| io.into_devres()).map_err(|error| {
            let why = match error {
                EBUSY => "RGB and LVDS share these pads; enable only one of them",
                _ => "cannot map the video pads; apply the SoC's overlay",
            };
            node.probe_error(dev, error, fmt!("reg: {why}"))
        })?;
        let block = Block {
            registers,
            clock,
            domain: pm::Runtime::enable(dev)?,
        };
        Ok(Self(Arc::new(block, GFP_KERNEL)?))
    }

    /// Drives the pads in `mode` until the guard is dropped.
    pub fn power_on(&self, mode: Mode) -> Result<Powered> {
        let domain = self.0.domain.resume()?;
        self.0.clock.prepare_enable()?;
        let powered = Powered {
            pads: self.clone(),
            channels: if mode == Mode::SingleLvds { 1 } else { 2 },
            _domain: domain,
        };
        powered.write(if mode == Mode::Ttl { TTL } else { LVDS })?;
        powered.write(START)?;
        Ok(powered)
    }
}

/// Pads that are driven, and whose bus clock runs.
#[must_use = "the pads are switched off when this is dropped"]
pub struct Powered {
    pads: Pads,
    channels: usize,
    _domain: pm::Awake,
}

impl Powered {
    /// Writes each register of `table`, in each channel in use.
    fn write(&self, table: &[(usize, u32)]) -> Result {
        let io = self.pads.0.registers.try_access().ok_or(ENODEV)?;
        for &(offset, value) in table {
            for channel in 0..self.channels {
                io.try_write32(value, channel * CHANNEL_STRIDE + offset)?;
            }
        }
        Ok(())
    }
}

impl Drop for Powered {
    fn drop(&mut self) {
        // This fails only after the unbind, when the registers are out of reach.
        let _ = self.write(STOP);
        self.pads.0.clock.disable_unprepare();
    }
}
