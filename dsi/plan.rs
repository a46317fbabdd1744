// SPDX-License-Identifier: GPL-2.0

//! From a link and a mode that have been checked to what one controller is programmed with.

use core::num::NonZeroU8;
use kernel::prelude::*;
use kms::{
    dsi::{
        Config,
        Format, //
    },
    dw_dsi::{
        self,
        Transitions, //
    },
    mode::{
        Axis,
        Mode, //
    },
};
use lcd::{
    dsi::{
        self,
        Rate, //
    },
    num::mul_div, //
};

/// What vendor kernels give every first-generation host at any rate, in byte clocks.
const FIRST_TRANSITIONS: Transitions = Transitions {
    data_up: 16,
    data_down: 20,
    clock_up: 64,
    clock_down: 64,
};

/// Returns the least times of the D-PHY specification, in 65536ths of a 16-bit word.
fn second_transitions(mbps: u32) -> Transitions {
    // Nanoseconds times Mbit/s are thousandths of a bit.
    let time = |ns: u32, bits: u32| ns.saturating_mul(mbps).saturating_add(bits * 1000);
    let words = |millibits| mul_div(millibits, (1 << 16) / 16, 1000);
    // Request, prepare and zero; then trail and exit.
    let up = time(50 + 40 + 105, 4 + 6);
    let down = time(60 + 100, 16).max(time(100, 32));
    Transitions {
        data_up: words(up),
        data_down: words(down),
        ..Transitions::default()
    }
}

/// Returns what each of two hosts sees of `mode`: half of every line, in the same time.
fn half_of(mode: &Mode) -> Mode {
    Mode {
        clock_khz: mode.clock_khz / 2,
        h: Axis {
            display: mode.h.display / 2,
            sync_start: mode.h.sync_start / 2,
            sync_end: mode.h.sync_end / 2,
            total: mode.h.total / 2,
            sync_high: mode.h.sync_high,
        },
        ..*mode
    }
}

/// The settings of one controller. Both of a dual-channel link have the same.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    /// What the DesignWare core is told.
    pub(crate) link: dw_dsi::Link,
    /// The rate of the lanes.
    pub(crate) rate: Rate,
}

impl Plan {
    /// Plans `mode`, for which `link` has given `rate`.
    pub(crate) fn new(host: &dsi::Host, link: &dsi::Link, mode: &Mode, rate: Rate) -> Result<Self> {
        let device = link.device();
        let lane_mbps = rate.pll.kbps.div_ceil(1000);
        let config = Config {
            lanes: NonZeroU8::new(link.lanes_per_host().try_into()?).ok_or(EINVAL)?,
            format: match device.format {
                dsi::Format::Rgb888 => Format::Rgb888,
                dsi::Format::Rgb666 => Format::Rgb666,
                dsi::Format::Rgb666Packed => Format::Rgb666Packed,
                dsi::Format::Rgb565 => Format::Rgb565,
            },
            flags: device.flags,
        };
        let link = dw_dsi::Link {
            config,
            channel: device.channel.try_into()?,
            mode: if host.dual_channel {
                half_of(mode)
            } else {
                *mode
            },
            lane_mbps,
            transitions: match host.data.phy {
                dsi::Phy::Samsung => second_transitions(lane_mbps),
                dsi::Phy::Innosilicon | dsi::Phy::Synopsys => FIRST_TRANSITIONS,
            },
        };
        Ok(Self { link, rate })
    }

    /// Returns the colour depth in the code of a second-generation host.
    pub(crate) fn depth_code(&self) -> u32 {
        match self.link.config.format {
            Format::Rgb565 => 2,
            Format::Rgb666 | Format::Rgb666Packed => 3,
            Format::Rgb888 => 5,
        }
    }
}

#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
#[kunit_tests(rockchip_dsi_plan)]
mod tests {
    use super::*;

    static TWO_HOSTS: lcd::soc::Dsi = lcd::soc::Dsi {
        max_lanes: 4,
        max_mbps: 1500,
        phy: dsi::Phy::Synopsys,
        dual_channel: true,
        shared_pll: false,
    };

    #[test]
    fn each_of_two_hosts_gets_half_of_the_lanes_and_of_the_line() -> Result {
        let axis = |display, sync_start, sync_end, total| Axis {
            display,
            sync_start,
            sync_end,
            total,
            sync_high: false,
        };
        let mode = Mode {
            clock_khz: 272_000,
            h: axis(1600, 1660, 1680, 1740),
            v: axis(2560, 2572, 2576, 2584),
            irregular_scan: false,
        };
        let device = dsi::Device {
            flags: dsi::flags::VIDEO | dsi::flags::BURST,
            format: dsi::Format::Rgb888,
            lanes: 8,
            channel: 0,
        };
        let mut host = dsi::Host::new("test", &TWO_HOSTS);
        host.dual_channel = true;
        let root = support::Node(kms::of::Node::root().ok_or(ENODEV)?);
        let link = host.link(&root, device, &mut lcd::Quiet);
        let link = link.map_err(support::refused)?;
        let rate = link.check_mode(&support::mode::to_timing(&mode), &mut lcd::Quiet);
        let plan = Plan::new(&host, &link, &mode, rate.map_err(support::refused)?)?;

        assert_eq!(plan.link.config.lanes.get(), 4);
        assert_eq!(plan.link.mode.clock_khz, 136_000);
        assert_eq!(plan.link.mode.h, axis(800, 830, 840, 870));
        assert_eq!(plan.link.mode.v, mode.v);
        Ok(())
    }

    #[test]
    fn transitions_are_the_specifications() {
        // At 1000 Mbit/s a bit lasts 1 ns: 205 and 176 bits.
        let fast = second_transitions(1000);
        assert_eq!((fast.data_up, fast.data_down), (205 * 4096, 176 * 4096));
        // At 100 Mbit/s the trail is its least 32 bits.
        assert_eq!(second_transitions(100).data_down, 42 * 4096);
    }
}
