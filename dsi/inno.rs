// SPDX-License-Identifier: GPL-2.0

//! What the kernel's driver of the Innosilicon PHY gets wrong, and is put right after it.
//!
//! - It takes the PHY of PX30S and RK3326S for that of PX30. It is the one of RK3568.
//! - On RK3506 it times the lanes for 1500 Mbit/s at any rate, and leaves the regulator alone.
//!
//! The host holds the lanes in reset until all of this is done. On a kernel whose driver has been
//! corrected, the same values are written twice.

use kernel::{
    device::Device,
    prelude::*, //
};
use kms::io::Registers;
use support::{
    dphy::{
        self,
        analog,
        digital,
        lane,
        Dphy, //
    },
    Node, //
};

/// The register of PX30's DDR GRF that tells its revisions apart. No tree has a node for it, and
/// the kernel never gates its clock.
const PX30_DDR_GRF_CON1: u64 = 0xff63_0004;
/// The bits of that register that are set in the S revision.
const PX30S_MARK: u32 = 0b11 << 14;

/// The counts of a lane, for rates up to `mbps`.
struct Times {
    mbps: u32,
    request: u8,
    prepare: u8,
    /// For the clock lane, and for a data lane.
    zero: [u8; 2],
    trail: u8,
}

const fn times(mbps: u32, request: u8, prepare: u8, zero: [u8; 2], trail: u8) -> Times {
    Times {
        mbps,
        request,
        prepare,
        zero,
        trail,
    }
}

/// Both PHYs have the same counts, as far as the kernel's driver sets their PLL.
const TIMES: [Times; 11] = [
    times(110, 2, 0x7f, [0x16, 2], 0x02),
    times(150, 2, 0x7f, [0x16, 3], 0x02),
    times(200, 2, 0x7f, [0x17, 4], 0x02),
    times(250, 2, 0x7f, [0x17, 5], 0x04),
    times(300, 2, 0x7f, [0x18, 6], 0x04),
    times(400, 3, 0x7e, [0x19, 7], 0x04),
    times(500, 3, 0x7c, [0x1b, 7], 0x08),
    times(600, 3, 0x70, [0x1d, 8], 0x10),
    times(700, 5, 0x40, [0x1e, 8], 0x30),
    times(800, 5, 0x02, [0x1f, 9], 0x30),
    times(1000, 5, 0x08, [0x20, 9], 0x30),
];

#[derive(Clone, Copy, PartialEq)]
enum Soc {
    Px30s,
    Rk3506,
}

impl Soc {
    /// Returns the SoC of the host `node`, if its PHY needs correcting.
    fn of(node: &Node) -> Result<Option<Self>> {
        if node.is_compatible("rockchip,px30-mipi-dsi") {
            let revision = Registers::at(PX30_DDR_GRF_CON1, 4)?.read(0)?;
            return Ok((revision & PX30S_MARK == PX30S_MARK).then_some(Self::Px30s));
        }
        let is_rk3506 = node.is_compatible("rockchip,rk3506-mipi-dsi");
        Ok(is_rk3506.then_some(Self::Rk3506))
    }
}

/// The corrections for one PHY.
pub(crate) struct Errata {
    soc: Soc,
    phy: Dphy,
}

impl Errata {
    /// Returns the corrections for the PHY of the host `node`, if it needs any.
    pub(crate) fn of(dev: &Device, node: &Node) -> Result<Option<Self>> {
        let Some(soc) = Soc::of(node)? else {
            return Ok(None);
        };
        if soc == Soc::Px30s {
            dev_info!(dev, "this SoC is a PX30S or RK3326S\n");
        }
        let phy = Dphy::new(dev, &node.phandle("phys", 0).ok_or(EINVAL)?)?;
        Ok(Some(Self { soc, phy }))
    }

    /// Does what has to come before the kernel's driver powers the PHY.
    pub(crate) fn prepare(&self) -> Result<Prepared> {
        let prepared = Prepared {
            soc: self.soc,
            phy: self.phy.open()?,
        };
        prepared.switch_regulator(true)?;
        Ok(prepared)
    }
}

/// A PHY that the kernel's driver may power. To be dropped after that has switched it off.
pub(crate) struct Prepared {
    soc: Soc,
    phy: dphy::Open,
}

impl Prepared {
    fn switch_regulator(&self, on: bool) -> Result {
        let settings = analog::REGULATOR_OFF.map(|field| (field, (!on).into()));
        match self.soc {
            Soc::Px30s => Ok(()),
            Soc::Rk3506 => self.phy.set(&settings),
        }
    }

    /// Corrects a PHY that the kernel's driver has just set up for `kbps` a lane.
    pub(crate) fn correct(&self, kbps: u32) -> Result {
        let times = TIMES.iter().find(|times| kbps <= times.mbps * 1000);
        let times = times.ok_or(ERANGE)?;
        let lanes = self.phy.get(analog::LANES)?;
        self.phy.set(&[(analog::LANES, 0)])?;
        if self.soc == Soc::Px30s {
            self.restart_pll()?;
        }
        self.time_lane(times, None)?;
        (0..4).try_for_each(|lane| self.time_lane(times, Some(lane)))?;
        self.phy.set(&[(analog::LANES, lanes)])
    }

    fn restart_pll(&self) -> Result {
        self.phy.set(&[
            (analog::PLL_OFF, 0b11),
            (digital::INVERT_ESCAPE_CLOCK, 0),
            (analog::POST_DIVIDER, 1),
            (analog::CLOCK_SWING, 0xf),
            (analog::PLL_OFF, 0),
        ])?;
        self.phy.pulse(analog::RESET, true)?;
        self.phy.pulse(digital::RUN, false)
    }

    /// Times a data lane, or else the clock lane.
    fn time_lane(&self, times: &Times, data_lane: Option<usize>) -> Result {
        let own = |field: dphy::Field| data_lane.map_or(field, |lane| field.of_data_lane(lane));
        self.phy.set(&[
            (own(lane::REQUEST), times.request),
            (own(lane::PREPARE), times.prepare),
            (
                own(lane::ZERO),
                times.zero[usize::from(data_lane.is_some())],
            ),
            (own(lane::TRAIL), times.trail),
        ])?;
        match self.soc {
            // No count needs them up to 1 Gbit/s.
            Soc::Px30s => self.phy.set(&lane::UPPER_BITS.map(|bits| (own(bits), 0))),
            Soc::Rk3506 => Ok(()),
        }
    }
}

impl Drop for Prepared {
    fn drop(&mut self) {
        // The same registers were written when the guard was made.
        let _ = self.switch_regulator(false);
    }
}
