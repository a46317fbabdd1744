// SPDX-License-Identifier: GPL-2.0

//! What each SoC can do.

mod data;

pub use data::ALL;

use crate::{
    dsi,
    mcu,
    num::Milli,
    refuse,
    tree,
    BusFormat,
    Interface,
    Node,
    Place,
    Properties,
    Result,
    Sink,
    Timing, //
};

/// The longest frame. It keeps every wait for the hardware well inside DRM's time-outs.
pub const MAX_FRAME_MS: u32 = 500;

/// The display hardware of one SoC, or of a family that shares it.
#[derive(Debug)]
pub struct Soc {
    /// The name in messages.
    pub name: &'static str,
    /// The lower-case names of the family, as they stand in `compatible` strings.
    pub ids: &'static [&'static str],
    /// The register layout of the VOPs.
    pub layout: Layout,
    /// The VOPs.
    pub vops: &'static [Vop],
    /// The RGB output.
    pub rgb: Option<Rgb>,
    /// The DSI hosts.
    pub dsi: Option<Dsi>,
    /// The LVDS output.
    pub lvds: Option<Lvds>,
}

/// A VOP register layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// The small VOP of RK3036 and RK312x.
    Rk3036,
    /// VOP-lite.
    Lite,
    /// The full VOP.
    Full,
    /// VOP2.
    Vop2,
}

/// One VOP node.
#[derive(Debug)]
pub struct Vop {
    /// The `compatible` strings, without `rockchip,`.
    pub compatibles: &'static [&'static str],
    /// The address, where it takes that to tell two VOPs apart.
    pub address: Option<u32>,
    /// The video ports by number. Only VOP2 has more than one.
    pub ports: &'static [VideoPort],
}

/// One timing generator, which is one CRTC.
#[derive(Debug)]
pub struct VideoPort {
    /// The name, as in the route labels: `vop`, `vopb`, `vp0`.
    pub name: &'static str,
    /// The widest picture.
    pub max_width: u32,
    /// The tallest picture. Portrait panels may be as tall as the rated landscape mode is wide.
    pub max_height: u32,
    /// The width of a line is a multiple of this.
    pub width_step: u32,
    /// The largest value of a timing register field.
    pub max_total: u32,
    /// The fastest dclk, where one is known.
    pub max_dclk_khz: Option<u32>,
    /// The outputs that it can feed.
    pub outputs: &'static [Interface],
}

/// The RGB output of an SoC.
#[derive(Debug)]
pub struct Rgb {
    /// The formats, for RGB and MCU alike.
    pub formats: &'static [BusFormat],
    /// The fastest dclk outside MCU mode, where one is known.
    pub max_dclk_khz: Option<u32>,
    /// The MCU mode, if the hardware has one.
    pub mcu: Option<Mcu>,
}

/// The MCU mode of an SoC.
#[derive(Debug)]
pub struct Mcu {
    /// The fastest dclk.
    pub max_dclk_khz: u32,
    /// Whether the bus can read.
    pub can_read: bool,
    /// The default timing of commands. Without one they use the timing of pixels.
    pub bypass: Option<mcu::Bypass>,
    /// Whether commands are packed like pixels, so that only the 24-bit output mode keeps them.
    pub packs_commands: bool,
    /// Whether the D/C pin has to be a GPIO.
    pub rs_gpio: bool,
}

impl Mcu {
    /// The guide's usual limits, which stand in where the vendor driver checks none.
    pub const BASIC: Self = Self {
        max_dclk_khz: 150_000,
        can_read: false,
        bypass: None,
        packs_commands: true,
        rs_gpio: false,
    };
}

/// The DSI hosts of an SoC.
#[derive(Debug)]
pub struct Dsi {
    /// The data lanes of one host.
    pub max_lanes: u32,
    /// The fastest lane, in Mbit/s.
    pub max_mbps: u32,
    /// The PHY.
    pub phy: dsi::Phy,
    /// Whether two hosts can drive one panel.
    pub dual_channel: bool,
    /// Whether two hosts share one PLL, and so one lane rate.
    pub shared_pll: bool,
}

/// How many LVDS channels an SoC has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lvds {
    /// One.
    Single,
    /// Two, behind one node.
    Dual,
    /// Two, with a node each.
    TwoNodes,
}

impl PartialEq for Soc {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Soc {
    /// Finds an SoC by any name of its family, in either case.
    pub fn by_name(name: &str) -> Option<&'static Self> {
        ALL.into_iter()
            .find(|soc| soc.ids.iter().any(|id| id.eq_ignore_ascii_case(name)))
    }

    /// Finds the SoC that a root, VOP or output node names in its `compatible`.
    pub fn by_compatible(node: &dyn Properties) -> Option<&'static Self> {
        tree::strings(node, "compatible").find_map(|entry| {
            let block = entry.strip_prefix("rockchip,")?;
            Self::by_name(block.split_once('-').map_or(block, |(soc, _)| soc))
        })
    }

    /// Finds the SoC of a VOP or output node.
    pub fn of<N: Node>(node: &N, sink: &mut dyn Sink) -> Result<&'static Self> {
        let Some(soc) = Self::by_compatible(node) else {
            return refuse!(
                sink,
                Place::property(node, "compatible"),
                "names no supported SoC",
                "see the support table for those that are"
            );
        };
        // The RV1103 is an RV1106 with fewer pins, and only the root node says which one this is.
        if *soc == data::RV1106 && tree::is_compatible(&tree::root(node), "rockchip,rv1103") {
            return Ok(&data::RV1103);
        }
        Ok(soc)
    }

    /// Finds the data of one of this SoC's VOP nodes.
    pub fn vop(&self, node: &dyn Properties) -> Option<&'static Vop> {
        let matches = |vop: &&Vop| {
            tree::strings(node, "compatible")
                .filter_map(|entry| entry.strip_prefix("rockchip,"))
                .any(|entry| vop.compatibles.contains(&entry))
        };
        let address = tree::unit_address(node);
        let mut candidates = self.vops.iter().filter(matches);
        let exact = candidates.clone().find(|vop| vop.address == address);
        exact.or_else(|| candidates.next())
    }

    /// Returns every video port.
    pub fn ports(&self) -> impl Iterator<Item = &'static VideoPort> {
        self.vops.iter().flat_map(|vop| vop.ports)
    }

    /// Returns the MCU mode, if there is one.
    pub fn mcu(&self) -> Option<&Mcu> {
        self.rgb.as_ref()?.mcu.as_ref()
    }

    /// Refuses an output node that this SoC has no driver for.
    pub(crate) fn lacks<T>(
        &self,
        node: &dyn Properties,
        interface: Interface,
        sink: &mut dyn Sink,
    ) -> Result<T> {
        let name = self.name;
        refuse!(
            sink,
            Place::node(node),
            "{interface} is not supported on {name}",
            "see the support table for the outputs that are"
        )
    }
}

impl VideoPort {
    /// Returns `timing` with a width that this port can make. The porches and the clock stay.
    pub fn widen(&self, mut timing: Timing) -> Timing {
        let wider = timing.h.active.checked_next_multiple_of(self.width_step);
        timing.h.active = wider.unwrap_or(timing.h.active);
        timing
    }

    /// Checks a mode against the size, register field and clock limits of this port.
    ///
    /// `dclk_khz` is what the link needs: the pixel clock, times the cycles of a serial format,
    /// times the length of an MCU cycle.
    pub fn check_mode(&self, timing: &Timing, dclk_khz: u32, sink: &mut dyn Sink) -> Result {
        let Self {
            name, max_total, ..
        } = self;
        for (axis, property, max, unit) in [
            (timing.h, "hactive", self.max_width, "pixels"),
            (timing.v, "vactive", self.max_height, "lines"),
        ] {
            let place = Place::setting(property);
            let (active, total) = (axis.active, axis.total());
            if !(1..=max).contains(&active) {
                return refuse!(
                    sink,
                    place,
                    "{name} puts out 1 to {max} {unit}, not {active}",
                    "use a smaller mode, or a larger VOP or port if the SoC has one"
                );
            }
            if total > *max_total {
                return refuse!(
                    sink,
                    place,
                    "with porches and sync that is {total} {unit}, and the timing registers of \
                     {name} hold {max_total}",
                    "shorten the porches"
                );
            }
        }
        let max = self.max_dclk_khz.unwrap_or(u32::MAX / 1000);
        if !(1..=max).contains(&dclk_khz) {
            let (dclk, max) = (Milli(dclk_khz), Milli(max));
            return refuse!(
                sink,
                Place::setting("clock-frequency"),
                "needs a dclk of {dclk} MHz, and {name} runs at up to {max} MHz",
                "change the clock, or use a faster port if the SoC has one"
            );
        }
        match timing.frame_us() / 1000 {
            ..=MAX_FRAME_MS => Ok(()),
            frame_ms => refuse!(
                sink,
                Place::setting("clock-frequency"),
                "a frame would take {frame_ms} ms, and the limit is {MAX_FRAME_MS}",
                "raise it"
            ),
        }
    }
}
