// SPDX-License-Identifier: GPL-2.0

//! Interfaces, and the formats that pixels have on their wires.

use crate::{
    caution,
    refuse,
    route::Route,
    soc::Layout,
    timing,
    tree,
    Node,
    Place,
    Properties,
    Result,
    Sink, //
};
use core::fmt;

/// A kind of output. MCU is a mode of the RGB output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interface {
    /// Parallel or serial RGB, or the MCU bus on the same pins.
    Rgb,
    /// LVDS.
    Lvds,
    /// MIPI-DSI.
    Dsi,
}

impl Interface {
    /// Tells from its `compatible` what a Rockchip output or converter node puts out.
    pub fn of_output(node: &dyn Properties) -> Option<Self> {
        tree::strings(node, "compatible").find_map(|entry| {
            match entry.strip_prefix("rockchip,")?.split_once('-')?.1 {
                "rgb" => Some(Self::Rgb),
                "lvds" => Some(Self::Lvds),
                "dsi" | "mipi-dsi" | "mipi-dsi2" => Some(Self::Dsi),
                _ => None,
            }
        })
    }
}

impl fmt::Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Rgb => "RGB",
            Self::Lvds => "LVDS",
            Self::Dsi => "DSI",
        })
    }
}

/// A wire format. Its value is the canonical code, in which it crosses DRM bridges.
///
/// That is mainline's `MEDIA_BUS_FMT_*` value where there is one, and otherwise a value that
/// mainline leaves unused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum BusFormat {
    /// 24 bits on D0-23.
    Rgb888 = 0x100a,
    /// 18 bits, packed together.
    Rgb666 = 0x1009,
    /// 18 bits, each colour at the top of its byte of a 24-bit bus.
    Rgb666Padded = 0x1015,
    /// 16 bits, packed together.
    Rgb565 = 0x1017,
    /// 16 bits, each colour at the top of its byte of a 24-bit bus.
    Rgb565Padded = 0x1022,
    /// Three cycles of 8 bits, red first.
    Rgb3x8 = 0x101c,
    /// Three cycles of 8 bits, blue first.
    Bgr3x8 = 0x101b,
    /// Three cycles of 6 bits, red first.
    Rgb3x6 = 0x1100,
    /// Three cycles of 6 bits, blue first.
    Bgr3x6 = 0x1104,
    /// RGB565 in two cycles of 8 bits.
    Rgb2x8 = 0x1008,
    /// BGR565 in two cycles of 8 bits.
    Bgr2x8 = 0x1006,
    /// Three cycles of 8 bits, red first, and a dummy.
    Rgb4x8 = 0x1102,
    /// Three cycles of 8 bits, blue first, and a dummy.
    Bgr4x8 = 0x1103,
    /// LVDS, 18 bits, VESA (SPWG) mapping.
    Vesa18 = 0x1010,
    /// LVDS, 18 bits, JEIDA mapping.
    Jeida18 = 0x1101,
    /// LVDS, 24 bits, VESA (SPWG) mapping.
    Vesa24 = 0x1011,
    /// LVDS, 24 bits, JEIDA mapping.
    Jeida24 = 0x1012,
}

impl BusFormat {
    /// Every format.
    pub const ALL: [Self; 17] = [
        Self::Rgb888,
        Self::Rgb666,
        Self::Rgb666Padded,
        Self::Rgb565,
        Self::Rgb565Padded,
        Self::Rgb3x8,
        Self::Bgr3x8,
        Self::Rgb3x6,
        Self::Bgr3x6,
        Self::Rgb2x8,
        Self::Bgr2x8,
        Self::Rgb4x8,
        Self::Bgr4x8,
        Self::Vesa18,
        Self::Jeida18,
        Self::Vesa24,
        Self::Jeida24,
    ];

    /// Returns the canonical code.
    pub const fn code(self) -> u32 {
        self as u32
    }

    /// Looks up a canonical code.
    pub fn from_code(code: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|format| format.code() == code)
    }

    /// Looks up a `bus-format` value, whose meaning may depend on the interface.
    pub fn from_tree_code(code: u32, interface: Interface) -> Option<Self> {
        match (code, interface) {
            (0x101b, Interface::Lvds) => Some(Self::Jeida18),
            // The vendor's 10-bit mappings.
            (0x1022 | 0x1023, Interface::Lvds) => None,
            (0x101d, _) => Some(Self::Bgr3x8),
            (0x101f, _) => Some(Self::Rgb4x8),
            (0x1020, _) => Some(Self::Bgr4x8),
            _ => Self::from_code(code),
        }
    }

    /// Returns the `bus-format` value that current vendor headers have for this format.
    pub fn tree_code(self) -> u32 {
        match self {
            Self::Jeida18 => 0x101b,
            Self::Rgb4x8 => 0x101f,
            Self::Bgr4x8 => 0x1020,
            _ => self.code(),
        }
    }

    /// Returns the `MEDIA_BUS_FMT_*` name without that prefix.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rgb888 => "RGB888_1X24",
            Self::Rgb666 => "RGB666_1X18",
            Self::Rgb666Padded => "RGB666_1X24_CPADHI",
            Self::Rgb565 => "RGB565_1X16",
            Self::Rgb565Padded => "RGB565_1X24_CPADHI",
            Self::Rgb3x8 => "RGB888_3X8",
            Self::Bgr3x8 => "BGR888_3X8",
            Self::Rgb3x6 => "RGB666_3X6",
            Self::Bgr3x6 => "BGR666_3X6",
            Self::Rgb2x8 => "RGB565_2X8_LE",
            Self::Bgr2x8 => "BGR565_2X8_LE",
            Self::Rgb4x8 => "RGB888_DUMMY_4X8",
            Self::Bgr4x8 => "BGR888_DUMMY_4X8",
            Self::Vesa18 => "RGB666_1X7X3_SPWG",
            Self::Jeida18 => "RGB666_1X7X3_JEIDA",
            Self::Vesa24 => "RGB888_1X7X4_SPWG",
            Self::Jeida24 => "RGB888_1X7X4_JEIDA",
        }
    }

    /// Returns the bus cycles that one pixel takes.
    pub fn cycles(self) -> u32 {
        match self {
            Self::Rgb2x8 | Self::Bgr2x8 => 2,
            Self::Rgb3x8 | Self::Bgr3x8 | Self::Rgb3x6 | Self::Bgr3x6 => 3,
            Self::Rgb4x8 | Self::Bgr4x8 => 4,
            _ => 1,
        }
    }

    /// Returns the colour bits in one pixel: 16, 18 or 24.
    pub fn depth(self) -> u32 {
        match self {
            Self::Rgb565 | Self::Rgb565Padded | Self::Rgb2x8 | Self::Bgr2x8 => 16,
            Self::Rgb666 | Self::Rgb666Padded | Self::Rgb3x6 | Self::Bgr3x6 => 18,
            Self::Vesa18 | Self::Jeida18 => 18,
            _ => 24,
        }
    }

    /// Returns the bits in the widest colour.
    pub fn bpc(self) -> u32 {
        self.depth().div_ceil(3)
    }

    /// Tells whether this is a serial format in RGB order. A VOP's own serial order is BGR.
    pub fn is_red_first(self) -> bool {
        matches!(
            self,
            Self::Rgb3x8 | Self::Rgb3x6 | Self::Rgb2x8 | Self::Rgb4x8
        )
    }

    /// Tells whether this is an LVDS mapping.
    pub fn is_lvds(self) -> bool {
        matches!(
            self,
            Self::Vesa18 | Self::Jeida18 | Self::Vesa24 | Self::Jeida24
        )
    }

    /// Reads the format of a panel on RGB or LVDS; `interface` is [`None`] on any other output.
    ///
    /// `bus-format` comes first, then the LVDS mapping properties or `rgb-mode`. The default is
    /// 24 bits, in VESA order on LVDS.
    pub fn parse(
        node: &dyn Properties,
        interface: Option<Interface>,
        sink: &mut dyn Sink,
    ) -> Result<Self> {
        let mapping = match interface {
            Some(Interface::Rgb) => None,
            _ => lvds_mapping(node, sink)?,
        };
        let lvds = interface == Some(Interface::Lvds) || mapping.is_some();
        let Some(code) = tree::cell(node, "bus-format", sink)? else {
            return match mapping {
                None if !lvds => rgb_mode(node, sink),
                _ => Ok(mapping.unwrap_or(Self::Vesa24)),
            };
        };

        let place = Place::property(node, "bus-format");
        if lvds {
            let fallback = mapping.unwrap_or(Self::Vesa24);
            return match Self::from_tree_code(code, Interface::Lvds) {
                Some(format) if format.is_lvds() => Ok(format),
                Some(format) if format.cycles() == 1 => {
                    caution!(
                        sink,
                        place,
                        "{format} is no LVDS mapping, so {fallback} is used",
                        "write the panel's mapping"
                    );
                    Ok(fallback)
                }
                _ => refuse!(
                    sink,
                    place,
                    "{code:#x} is no 18- or 24-bit LVDS mapping",
                    "use MEDIA_BUS_FMT_RGB888_1X7X4_SPWG, RGB888_1X7X4_JEIDA, RGB666_1X7X3_SPWG \
                     or RGB666_1X7X3_JEIDA"
                ),
            };
        }
        match Self::from_tree_code(code, Interface::Rgb) {
            Some(format) if !format.is_lvds() || interface.is_none() => Ok(format),
            // RBG888_1X24 and BGR888_1X24, which shipped trees hold and vendor kernels ignore.
            None if matches!(code, 0x100e | 0x1013) => {
                caution!(
                    sink,
                    place,
                    "{code:#x} is driven as RGB888_1X24, as vendor kernels do",
                    "write that, with swap-rb or swap-gb if the colours are exchanged"
                );
                Ok(Self::Rgb888)
            }
            _ => refuse!(
                sink,
                place,
                "{code:#x} is no known RGB or MCU bus format",
                "use one that matches the wiring, such as MEDIA_BUS_FMT_RGB888_1X24, RGB666_1X18, \
                 RGB565_1X16 or RGB888_3X8"
            ),
        }
    }
}

impl fmt::Display for BusFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

fn rgb_mode(node: &dyn Properties, sink: &mut dyn Sink) -> Result<BusFormat> {
    match tree::string(node, "rgb-mode", sink)? {
        None | Some("p888") => Ok(BusFormat::Rgb888),
        Some("p666") => Ok(BusFormat::Rgb666),
        Some("p565") => Ok(BusFormat::Rgb565),
        Some("s888") => Ok(BusFormat::Rgb3x8),
        Some("s888_dummy") => Ok(BusFormat::Rgb4x8),
        Some(other) => refuse!(
            sink,
            Place::property(node, "rgb-mode"),
            "\"{other}\" is unknown",
            "use \"p888\", \"p666\", \"p565\", \"s888\" or \"s888_dummy\""
        ),
    }
}

/// Reads `data-mapping`, or `rockchip,data-mapping` with `rockchip,data-width`.
fn lvds_mapping(node: &dyn Properties, sink: &mut dyn Sink) -> Result<Option<BusFormat>> {
    match tree::string(node, "data-mapping", sink)? {
        None => (),
        Some("vesa-24") => return Ok(Some(BusFormat::Vesa24)),
        Some("jeida-24") => return Ok(Some(BusFormat::Jeida24)),
        Some("vesa-18") => return Ok(Some(BusFormat::Vesa18)),
        Some("jeida-18") => return Ok(Some(BusFormat::Jeida18)),
        Some(other) => {
            return refuse!(
                sink,
                Place::property(node, "data-mapping"),
                "\"{other}\" is not supported",
                "use \"vesa-24\", \"jeida-24\", \"vesa-18\" or \"jeida-18\""
            )
        }
    }
    let order = tree::string(node, "rockchip,data-mapping", sink)?;
    let width = tree::cell(node, "rockchip,data-width", sink)?;
    if order.is_none() && width.is_none() {
        return Ok(None);
    }
    match (order.unwrap_or("vesa"), width.unwrap_or(24)) {
        ("vesa", 24) => Ok(Some(BusFormat::Vesa24)),
        ("jeida", 24) => Ok(Some(BusFormat::Jeida24)),
        ("vesa", 18) => Ok(Some(BusFormat::Vesa18)),
        ("jeida", 18) => Ok(Some(BusFormat::Jeida18)),
        ("vesa" | "jeida", width) => refuse!(
            sink,
            Place::property(node, "rockchip,data-width"),
            "{width} bits are not supported",
            "use <18> or <24>"
        ),
        (other, _) => refuse!(
            sink,
            Place::property(node, "rockchip,data-mapping"),
            "\"{other}\" is unknown",
            "use \"vesa\" or \"jeida\""
        ),
    }
}

/// The colour exchanges that a miswired panel asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Swap {
    /// `swap-rb`.
    pub red_blue: bool,
    /// `swap-rg`.
    pub red_green: bool,
    /// `swap-gb`.
    pub green_blue: bool,
}

impl Swap {
    /// Reads the swaps from a panel node or, where vendor trees have them, its native timing.
    pub fn parse<N: Node>(panel: &N) -> Self {
        let timing = timing::native_node(panel);
        let set = |name| {
            tree::switch(panel, name) || timing.as_ref().is_some_and(|t| tree::switch(t, name))
        };
        Self {
            red_blue: set("swap-rb"),
            red_green: set("swap-rg"),
            green_blue: set("swap-gb"),
        }
    }

    /// Refuses a swap that the VOP of `route` has no known register for.
    pub fn check<N: Node>(self, route: &Route<N>, sink: &mut dyn Sink) -> Result<()> {
        if self != Self::default() && route.soc.layout == Layout::Rk3036 {
            return refuse!(
                sink,
                Place::node(&route.output),
                "swap-rb, swap-rg, swap-gb: no source confirms these on this VOP",
                "remove them"
            );
        }
        Ok(())
    }
}
