// SPDX-License-Identifier: GPL-2.0

//! MIPI-DSI: what the panel asks for, what the host has, and the lane rate that results.

mod pll;

pub use pll::{
    Phy,
    Pll, //
};

use crate::{
    graph,
    num::{
        self,
        Milli, //
    },
    refuse,
    soc,
    tree,
    BusFormat,
    Interface,
    Node,
    Place,
    Properties,
    Result,
    Sink,
    Soc,
    Timing, //
};

/// The bits of `dsi,flags`, which have the values of the kernel's `MIPI_DSI_*` mode flags.
pub mod flags {
    /// Video mode; without it, command mode.
    pub const VIDEO: u32 = 1 << 0;
    /// Burst mode.
    pub const BURST: u32 = 1 << 1;
    /// Non-burst mode with sync pulses; without either, with sync events.
    pub const SYNC_PULSE: u32 = 1 << 2;
    /// The lanes stay at high speed in the horizontal front porch. The old name is `HFP`.
    pub const NO_HFP: u32 = 1 << 5;
    /// The same for the back porch. The old name is `HBP`.
    pub const NO_HBP: u32 = 1 << 6;
    /// The vendor's vsync flush, which mainline does not have.
    pub const VSYNC_FLUSH: u32 = 1 << 8;
    /// No end-of-transmission packets. The old name, `EOT_PACKET`, says the opposite.
    pub const NO_EOT: u32 = 1 << 9;
    /// The clock lane may stop.
    pub const NON_CONTINUOUS_CLOCK: u32 = 1 << 10;
    /// Commands go out in low-power mode.
    pub const LOW_POWER: u32 = 1 << 11;
    /// Every bit that some kernel defines.
    pub const KNOWN: u32 = (1 << 14) - 1;
}

/// The slowest high-speed lane of a D-PHY, in Mbit/s.
pub const MIN_MBPS: u32 = 80;

/// The property of a host that sets the lane rate.
pub const LANE_RATE: &str = "rockchip,lane-rate";

/// The property of a host that names the second host of a dual-channel link.
pub const DUAL_CHANNEL: &str = "rockchip,dual-channel";

/// A pixel format, with the value of `dsi,format` and of the kernel's `MIPI_DSI_FMT_*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// 24 bits.
    Rgb888 = 0,
    /// 18 bits in three bytes.
    Rgb666 = 1,
    /// 18 bits, packed.
    Rgb666Packed = 2,
    /// 16 bits.
    Rgb565 = 3,
}

impl Format {
    /// Looks up a `dsi,format` value.
    pub fn from_raw(value: u32) -> Option<Self> {
        [Self::Rgb888, Self::Rgb666, Self::Rgb666Packed, Self::Rgb565]
            .into_iter()
            .find(|&format| format as u32 == value)
    }

    /// Returns the bits that one pixel takes on the link.
    pub fn bits_per_pixel(self) -> u32 {
        match self {
            Self::Rgb888 | Self::Rgb666 => 24,
            Self::Rgb666Packed => 18,
            Self::Rgb565 => 16,
        }
    }

    /// Returns the parallel format of the same depth.
    pub fn bus_format(self) -> BusFormat {
        match self {
            Self::Rgb888 => BusFormat::Rgb888,
            Self::Rgb666 | Self::Rgb666Packed => BusFormat::Rgb666,
            Self::Rgb565 => BusFormat::Rgb565,
        }
    }
}

/// What a DSI peripheral asks of its host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Device {
    /// The mode [`flags`], as mainline has them.
    pub flags: u32,
    /// The pixel format.
    pub format: Format,
    /// The data lanes, summed over both hosts of a dual-channel link.
    pub lanes: u32,
    /// The virtual channel.
    pub channel: u32,
}

impl Device {
    /// Reads the DSI properties of a panel node.
    pub fn parse(node: &dyn Properties, sink: &mut dyn Sink) -> Result<Self> {
        for (name, feature) in [
            ("compressed-data", "display stream compression"),
            ("phy-c-option", "C-PHY signalling"),
        ] {
            if tree::has(node, name) {
                return refuse!(
                    sink,
                    Place::property(node, name),
                    "{feature} is not supported",
                    "set the panel up for plain pixels on a D-PHY, and remove the property"
                );
            }
        }
        let mut number = |name, range: core::ops::RangeInclusive<u32>, remedy: &str| {
            let place = Place::property(node, name);
            match tree::cell(node, name, sink)? {
                None if range.contains(&0) => Ok(0),
                None => refuse!(sink, place, "is missing", "{remedy}"),
                Some(value) if range.contains(&value) => Ok(value),
                Some(value) => refuse!(sink, place, "{value} is out of range", "{remedy}"),
            }
        };
        let flags = number("dsi,flags", 0..=flags::KNOWN, "use MIPI_DSI_* mode flags")?;
        let format = number(
            "dsi,format",
            0..=3,
            "use 0 (RGB888), 1 (RGB666), 2 (RGB666 packed) or 3 (RGB565)",
        )?;
        Ok(Self {
            flags: flags & !flags::VSYNC_FLUSH,
            format: Format::from_raw(format).unwrap_or(Format::Rgb888),
            lanes: number("dsi,lanes", 1..=8, "give 1 to 4, or up to 8 on two hosts")?,
            channel: number("reg", 0..=3, "give the virtual channel, 0 to 3")?,
        })
    }

    /// Returns the rate of one lane that the pixels alone need, in kbit/s.
    pub fn payload_kbps(&self, timing: &Timing) -> u32 {
        let bits = self.format.bits_per_pixel();
        num::mul_div_ceil(timing.clock_khz(), bits, self.lanes)
    }

    /// Returns the lane rate that vendor kernels choose for a host with `phy`, in Mbit/s.
    ///
    /// The roundings are theirs, and a panel is tuned on the result.
    pub fn vendor_mbps(&self, timing: &Timing, phy: Phy) -> u32 {
        if phy == Phy::Samsung {
            let ninths = if self.flags & flags::BURST != 0 {
                10
            } else {
                9
            };
            return num::mul_div_ceil(self.payload_kbps(timing), ninths, 9000);
        }
        let bits = num::mul_div(self.format.bits_per_pixel(), 1, self.lanes);
        num::mul_div(
            timing.clock_khz().div_ceil(1000).saturating_mul(bits),
            10,
            9,
        )
    }
}

/// Finds the SoC's other DSI host, if it is enabled.
pub fn other_host<N: Node>(host: &N) -> Option<N> {
    graph::twin(host, Interface::Dsi)
}

/// Finds the enabled host that `rockchip,dual-channel` names. An empty property names the other.
pub fn second_host<N: Node>(host: &N) -> Option<N> {
    let unnamed = host.property(DUAL_CHANNEL)?.is_empty();
    other_host(host)
        .filter(|other| unnamed || tree::follow(host, DUAL_CHANNEL).as_ref() == Some(other))
}

/// Finds the host, enabled or not, whose PLL `host` runs from, if it has none of its own.
pub fn pll_owner<N: Node>(host: &N) -> Option<N> {
    Soc::by_compatible(host)?
        .dsi
        .as_ref()
        .filter(|data| data.shared_pll)?;
    let parent = host.parent()?;
    let mut siblings = parent.children();
    siblings.find(|other| {
        Interface::of_output(other) == Some(Interface::Dsi)
            && tree::unit_address(other) < tree::unit_address(host)
    })
}

/// Tells whether `host` has nothing connected, and is enabled only for the other host's sake.
pub fn only_lends_pll<N: Node>(host: &N) -> bool {
    other_host(host).is_some_and(|other| pll_owner(&other).as_ref() == Some(host))
        && graph::downstream(host, &mut crate::Quiet).is_err()
}

/// The settings of a DSI host.
#[derive(Clone, Copy, Debug)]
pub struct Host {
    name: &'static str,
    /// The limits of the SoC.
    pub data: &'static soc::Dsi,
    /// `rockchip,lane-rate`, in Mbit/s.
    pub lane_mbps: Option<u32>,
    /// Whether `rockchip,dual-channel` names a second host.
    pub dual_channel: bool,
}

impl Host {
    /// Reads a host node.
    pub fn parse<N: Node>(node: &N, sink: &mut dyn Sink) -> Result<Self> {
        let soc = Soc::of(node, sink)?;
        let Some(data) = &soc.dsi else {
            return soc.lacks(node, Interface::Dsi, sink);
        };
        if tree::has(node, "clock-master") {
            return refuse!(
                sink,
                Place::property(node, "clock-master"),
                "mainline's form of a dual-channel link is not supported",
                "use rockchip,dual-channel on the first host, and dsi,lanes = <8>"
            );
        }
        if let Some(owner) = pll_owner(node).filter(|owner| !tree::is_available(owner)) {
            return refuse!(
                sink,
                Place::property(&owner, "status"),
                "this host is disabled, but the other one runs from its PLL",
                "set it to \"okay\"; it needs no panel"
            );
        }
        if let Some(phy) = tree::follow(node, "phys").filter(|phy| !tree::is_available(phy)) {
            return refuse!(
                sink,
                Place::property(&phy, "status"),
                "the PHY of an enabled DSI host is disabled",
                "enable &video_phy"
            );
        }
        let mut host = Self::new(soc.name, data);
        host.lane_mbps = host.parse_lane_rate(node, sink)?;
        host.dual_channel = tree::has(node, DUAL_CHANNEL);
        if !host.dual_channel {
            return Ok(host);
        }

        let place = Place::property(node, DUAL_CHANNEL);
        let name = soc.name;
        if !data.dual_channel {
            refuse!(
                sink,
                place,
                "{name} has no second DSI host",
                "remove it, and use a single-channel panel"
            )
        } else if second_host(node).is_none() {
            refuse!(
                sink,
                place,
                "does not name a second, enabled DSI host",
                "write <&dsi1>, and set that node's status to \"okay\""
            )
        } else if tree::has(node, "rockchip,data-swap") {
            refuse!(
                sink,
                Place::property(node, "rockchip,data-swap"),
                "exchanging the halves of a DSI link is not supported",
                "wire the first host to the left half, and remove it"
            )
        } else {
            Ok(host)
        }
    }

    /// Makes a single host of the SoC called `name` that chooses its own lane rate.
    pub fn new(name: &'static str, data: &'static soc::Dsi) -> Self {
        Self {
            name,
            data,
            lane_mbps: None,
            dual_channel: false,
        }
    }

    fn parse_lane_rate(&self, node: &dyn Properties, sink: &mut dyn Sink) -> Result<Option<u32>> {
        let (name, max) = (self.name, self.data.max_mbps);
        let mbps = match tree::cell(node, LANE_RATE, sink)? {
            None | Some(0) => return Ok(None),
            // The vendor's DSI2 driver also takes kbit/s.
            Some(kbps @ 80_000..) if self.data.phy == Phy::Samsung => kbps.div_ceil(1000),
            Some(mbps) => mbps,
        };
        if (MIN_MBPS..=max).contains(&mbps) {
            return Ok(Some(mbps));
        }
        refuse!(
            sink,
            Place::property(node, LANE_RATE),
            "a lane of {name} runs at {MIN_MBPS} to {max} Mbit/s, not {mbps}",
            "give a rate in that range, in Mbit/s, or remove it to have one chosen"
        )
    }

    /// Checks what `device`, described by `node`, asks of this host.
    pub fn link(&self, node: &dyn Properties, device: Device, sink: &mut dyn Sink) -> Result<Link> {
        if device.flags & flags::VIDEO == 0 {
            return refuse!(
                sink,
                Place::property(node, "dsi,flags"),
                "without MIPI_DSI_MODE_VIDEO this asks for command mode, which is not supported",
                "add that flag if the panel has a video mode"
            );
        }
        let (name, lanes, max) = (self.name, device.lanes, self.data.max_lanes);
        let place = Place::property(node, "dsi,lanes");
        let hosts = if self.dual_channel { 2 } else { 1 };
        if lanes == 0 || lanes > max * hosts {
            let remedy = if self.data.dual_channel {
                "use fewer lanes, or join both hosts with rockchip,dual-channel"
            } else {
                "set the panel up for fewer lanes"
            };
            return refuse!(
                sink,
                place,
                "one DSI host of {name} has 1 to {max} lanes, not {lanes}",
                "{remedy}"
            );
        }
        if lanes % hosts != 0 {
            return refuse!(
                sink,
                place,
                "{lanes} lanes cannot be shared between two hosts",
                "give the sum over both"
            );
        }
        Ok(Link {
            host: *self,
            device,
        })
    }
}

/// A host with a peripheral that suits it.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    host: Host,
    device: Device,
}

/// The rate of one data lane in some mode. The clock lane runs at half of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rate {
    /// What the pixels alone need, in kbit/s.
    pub payload_kbps: u32,
    /// What the PHY is asked for, in Mbit/s.
    pub asked_mbps: u32,
    /// What the PHY makes of that.
    pub pll: Pll,
}

impl Link {
    /// Returns what the peripheral asks for.
    pub fn device(&self) -> Device {
        self.device
    }

    /// Returns the lanes that each host drives.
    pub fn lanes_per_host(&self) -> u32 {
        self.device.lanes >> u32::from(self.host.dual_channel)
    }

    /// Checks a mode against the link, and returns its lane rate.
    pub fn check_mode(&self, timing: &Timing, sink: &mut dyn Sink) -> Result<Rate> {
        if self.host.dual_channel {
            timing.check_halves(sink)?;
        }
        let rate = self.rate(timing, sink)?;
        self.check_fields(timing, &rate, sink)?;
        Ok(rate)
    }

    /// Refuses a timing that would wrap in the host's registers.
    fn check_fields(&self, timing: &Timing, rate: &Rate, sink: &mut dyn Sink) -> Result {
        let Timing { h, v, .. } = timing;
        let bytes = |pixels| num::mul_div_ceil(pixels, rate.pll.kbps / 8, timing.clock_khz());
        let fields = [
            ("vsync-len", v.sync_len, 1023, "lines"),
            ("vback-porch", v.back_porch, 1023, "lines"),
            ("vfront-porch", v.front_porch, 1023, "lines"),
            ("hsync-len", bytes(h.sync_len), 4095, "byte clocks"),
            ("hback-porch", bytes(h.back_porch), 4095, "byte clocks"),
            (
                "hactive",
                bytes(h.total()),
                32767,
                "byte clocks with its porches",
            ),
        ];
        // The second generation of host, which comes with this PHY, has wide horizontal fields.
        let count = if self.host.data.phy == Phy::Samsung {
            3
        } else {
            fields.len()
        };
        match fields
            .into_iter()
            .take(count)
            .find(|field| field.1 > field.2)
        {
            None => Ok(()),
            Some((name, value, max, unit)) => refuse!(
                sink,
                Place::setting(name),
                "lasts {value} {unit}, and the DSI host counts to {max}",
                "shorten it"
            ),
        }
    }

    fn rate(&self, timing: &Timing, sink: &mut dyn Sink) -> Result<Rate> {
        let soc::Dsi { phy, max_mbps, .. } = *self.host.data;
        let payload_kbps = self.device.payload_kbps(timing);
        let carrying = |asked_mbps| {
            let pll = phy.pll(asked_mbps)?;
            (pll.kbps >= payload_kbps).then_some(Rate {
                payload_kbps,
                asked_mbps,
                pll,
            })
        };
        // The vendor's formula and the PLL both round down, at times to below the payload.
        let wanted = self
            .device
            .vendor_mbps(timing, phy)
            .max(MIN_MBPS)
            .min(max_mbps);
        let first = wanted.max(payload_kbps / 1000);
        let automatic = (first..=max_mbps).find_map(carrying);

        let (name, lanes, payload) = (self.host.name, self.device.lanes, Milli(payload_kbps));
        let (clock, bits) = (
            Milli(timing.clock_khz()),
            self.device.format.bits_per_pixel(),
        );
        let achieved = |mbps| Milli(phy.pll(mbps).map_or(0, |pll| pll.kbps));
        let Some(automatic) = automatic else {
            let max = achieved(max_mbps);
            return refuse!(
                sink,
                Place::setting("clock-frequency"),
                "{clock} MHz x {bits} bits / {lanes} lanes needs {payload} Mbit/s a lane, and the \
                 PHY of {name} reaches {max}",
                "lower the clock, or use more lanes or fewer bits"
            );
        };
        let Some(asked) = self.host.lane_mbps else {
            return Ok(automatic);
        };
        if let Some(rate) = carrying(asked) {
            return Ok(rate);
        }
        let (got, enough) = (achieved(asked), automatic.asked_mbps);
        refuse!(
            sink,
            Place::setting(LANE_RATE),
            "{asked} gives {got} Mbit/s a lane, and {clock} MHz x {bits} bits / {lanes} lanes \
             needs {payload}",
            "raise it to {enough}, or remove it to have a rate chosen"
        )
    }

    /// Refuses `rate` if the other host runs from the same PLL at another one.
    pub fn check_shared_pll(&self, rate: &Rate, other: &Rate, sink: &mut dyn Sink) -> Result {
        if !self.host.data.shared_pll || rate.pll.kbps == other.pll.kbps {
            return Ok(());
        }
        let (name, ours, theirs) = (self.host.name, Milli(rate.pll.kbps), Milli(other.pll.kbps));
        let both = rate.asked_mbps.max(other.asked_mbps);
        refuse!(
            sink,
            Place::setting(LANE_RATE),
            "the two DSI links of {name} share one PLL, but need {ours} and {theirs} Mbit/s",
            "set it to {both} on both hosts"
        )
    }
}
