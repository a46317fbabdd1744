// SPDX-License-Identifier: GPL-2.0

//! Panels of Rockchip's framebuffer driver, which came before its DRM driver.
//!
//! Kernel 3.0 has them in screen files ([`screen_file`]) and 3.10 in the tree ([`tree`]). Both
//! fill in the same structure of that driver, here [`Screen`].

pub mod screen_file;
pub mod tree;

use lcd::dsi::{flags, Device, Format, LANE_RATE};
use lcd::{BusFormat, Timing};

use super::{parts, Options};
use crate::cpp::constants;
use crate::overlay::{Description, Link, Value};
use crate::{Error, Result};

/// What the framebuffer driver knows of a panel.
#[derive(Debug, Default)]
struct Screen {
    /// `SCREEN_*`.
    kind: u32,
    /// `LVDS_*`.
    lvds_format: u32,
    /// `OUT_*`: the pixel format and the pins that carry it.
    face: u32,
    /// The polarities of DE and of the clock are register bits here, not levels.
    timing: Timing,
    /// Red with blue, red with green, green with blue.
    swaps: [bool; 3],
    size_mm: [u32; 2],
    /// The lanes of each DSI host.
    lanes: u32,
    lane_mbps: Option<u32>,
    two_hosts: bool,
    /// Whether DSI commands go out in high-speed mode.
    fast_commands: bool,
}

/// Returns the one of `names` that has `value` in the driver's header.
fn name_of(value: u32, names: &[&'static str]) -> &'static str {
    names
        .iter()
        .find(|name| constants::value(name) == Some(value))
        .unwrap_or(&"")
}

impl Screen {
    fn kind(&self) -> &'static str {
        name_of(
            self.kind,
            &[
                "SCREEN_RGB",
                "SCREEN_LVDS",
                "SCREEN_DUAL_LVDS",
                "SCREEN_MCU",
                "SCREEN_MIPI",
                "SCREEN_DUAL_MIPI",
                "SCREEN_EDP",
                "SCREEN_HDMI",
                "SCREEN_TVOUT",
                "SCREEN_LVDS_10BIT",
                "SCREEN_DUAL_LVDS_10BIT",
            ],
        )
    }

    fn link(&self) -> Result<Link> {
        match self.kind() {
            "SCREEN_RGB" => Ok(Link::Rgb),
            "SCREEN_MCU" => Ok(Link::Mcu),
            "SCREEN_LVDS" | "SCREEN_DUAL_LVDS" => Ok(Link::Lvds),
            "SCREEN_MIPI" | "SCREEN_DUAL_MIPI" => Ok(Link::Dsi),
            name => Err(Error::refused(format!(
                "screen type {} is not driven; RGB, MCU, MIPI and 18- or 24-bit LVDS are",
                if name.is_empty() {
                    self.kind.to_string()
                } else {
                    name.to_owned()
                }
            ))),
        }
    }

    fn face(&self) -> Result<BusFormat> {
        const FACES: [(&str, BusFormat); 7] = [
            ("OUT_P888", BusFormat::Rgb888),
            ("OUT_P666", BusFormat::Rgb666),
            ("OUT_P565", BusFormat::Rgb565),
            ("OUT_D888_P666", BusFormat::Rgb666Padded),
            ("OUT_D888_P565", BusFormat::Rgb565Padded),
            // The VOP's own serial order is blue first.
            ("OUT_S888", BusFormat::Bgr3x8),
            ("OUT_S888DUMY", BusFormat::Bgr4x8),
        ];
        let found = FACES
            .iter()
            .find(|(name, _)| constants::value(name) == Some(self.face));
        found.map(|face| face.1).ok_or_else(|| {
            Error::refused(format!("out-face {} has no bus-format", self.face)).help(format!(
                "those that have one: {}",
                FACES.map(|face| face.0).join(", ")
            ))
        })
    }

    fn lvds_format(&self, depth: u32) -> Result<BusFormat> {
        let names = ["LVDS_8BIT_1", "LVDS_8BIT_2", "LVDS_8BIT_3", "LVDS_6BIT"];
        match name_of(self.lvds_format, &names) {
            "LVDS_8BIT_1" => Ok(BusFormat::Vesa24),
            "LVDS_8BIT_2" if depth == 24 => Ok(BusFormat::Jeida24),
            // JEIDA has the two low bits on the fourth lane, and dithering leaves nothing in them.
            "LVDS_8BIT_2" | "LVDS_8BIT_3" => Ok(BusFormat::Jeida18),
            "LVDS_6BIT" => Ok(BusFormat::Vesa18),
            _ => Err(Error::refused(format!(
                "lvds-format {} is no 18- or 24-bit mapping",
                self.lvds_format
            ))),
        }
    }

    fn describe(&self, options: &Options) -> Result<Description> {
        let mut description = Description::new(&options.origin, self.link()?);
        let (face, mut timing) = (self.face()?, self.timing);
        match description.link {
            Link::Dsi => self.dsi(&mut description, face),
            Link::Lvds => {
                let format = self.lvds_format(face.depth())?;
                parts::set_format(&mut description.panel, format);
                if format.depth() > face.depth() {
                    description.lose(format!(
                        "dithering to {} bits on a {}-bit link",
                        face.depth(),
                        format.depth()
                    ));
                }
                if self.kind() == "SCREEN_DUAL_LVDS" {
                    description.host_node.set("dual-channel", Value::Flag);
                }
            }
            _ => {
                parts::set_format(&mut description.panel, face);
                timing.clock_hz /= face.cycles();
                if timing.de_high == Some(true) {
                    description
                        .panel
                        .set(lcd::timing::DE_ACTIVE_LOW, Value::Flag);
                }
                timing.de_high = Some(timing.de_high != Some(true));
                timing.drive_on_rising_edge = Some(timing.drive_on_rising_edge != Some(true));
                description.note(
                    "de-active and pixelclk-active are turned round, so that the pins do as before: \
                     to the framebuffer driver 1 meant inverted",
                );
            }
        }
        if description.link == Link::Mcu {
            parts::set_mcu_timing(&mut description, &timing, face, options)?;
        }
        parts::add_timing(&mut description, &timing);

        let panel = &mut description.panel;
        panel.set("backlight", Value::reference("backlight"));
        parts::set_nonzero(
            panel,
            [
                ("width-mm", self.size_mm[0]),
                ("height-mm", self.size_mm[1]),
            ],
        );
        let [rb, rg, gb] = self.swaps.map(u32::from);
        parts::set_nonzero(panel, [("swap-rb", rb), ("swap-rg", rg), ("swap-gb", gb)]);
        Ok(description)
    }

    fn dsi(&self, description: &mut Description, face: BusFormat) {
        let format = match face.depth() {
            16 => Format::Rgb565,
            18 => Format::Rgb666Packed,
            _ => Format::Rgb888,
        };
        let dual = self.two_hosts || self.kind() == "SCREEN_DUAL_MIPI";
        let mode = flags::BURST
            | if self.fast_commands {
                0
            } else {
                flags::LOW_POWER
            };
        parts::set_dsi(description, mode, format as u32, self.lanes, dual);
        description.note("burst mode is assumed: the source has no setting for the video mode");

        let Some(mbps) = self.lane_mbps else { return };
        let lanes = self.lanes.saturating_mul(if dual { 2 } else { 1 });
        let needed = Device {
            flags: mode,
            format,
            lanes,
            channel: 0,
        }
        .payload_kbps(&self.timing);
        if mbps.saturating_mul(1000) >= needed {
            description.host_node.set(LANE_RATE, mbps).comment("Mbit/s");
        } else {
            description.lose(format!(
                "the lane rate of {mbps} Mbit/s: the pixels alone need {:.1}, so the driver chooses the rate",
                f64::from(needed) / 1000.0
            ));
        }
    }
}
