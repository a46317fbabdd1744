// SPDX-License-Identifier: GPL-2.0

//! What leaves a VOP.

use crate::scene::Scene;
use crate::{Hw, Image, Node};
use std::rc::Rc;

/// One direction of a raster, in pixels or lines.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Axis {
    /// The sync pulse.
    pub sync: u32,
    /// The back porch.
    pub back: u32,
    /// The visible part.
    pub active: u32,
    /// The front porch.
    pub front: u32,
}

impl Axis {
    /// Makes an axis from positions counted from the start of sync, if they are in order.
    pub fn from_edges(sync: u32, start: u32, end: u32, total: u32) -> Option<Self> {
        Some(Self {
            sync,
            back: start.checked_sub(sync)?,
            active: end.checked_sub(start).filter(|&active| active > 0)?,
            front: total.checked_sub(end)?,
        })
    }

    /// Returns where the visible part starts.
    pub fn start(&self) -> u32 {
        self.sync + self.back
    }

    /// Returns where the visible part ends.
    pub fn end(&self) -> u32 {
        self.start() + self.active
    }

    /// Returns the whole length.
    pub fn total(&self) -> u32 {
        self.end() + self.front
    }
}

/// A raster.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Timing {
    /// Along a line.
    pub h: Axis,
    /// Down a frame.
    pub v: Axis,
}

/// One enabled interface of a VOP.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Port {
    /// `rgb`, `lvds`, `lvds1`, `dsi` or `dsi1`.
    pub name: &'static str,
    /// The pixel clock is inverted.
    pub dclk_inverted: bool,
    /// Horizontal sync is active high.
    pub hsync_high: bool,
    /// Vertical sync is active high.
    pub vsync_high: bool,
    /// Data enable is active low.
    pub de_low: bool,
}

/// What a VOP's latched registers say.
#[derive(Clone, Debug)]
pub struct Setup {
    /// The raster.
    pub timing: Timing,
    /// The `out_mode` field.
    pub out_mode: u32,
    /// The enabled interfaces.
    pub ports: Vec<Port>,
    /// The lines are split between two DSI hosts; `Some(true)` if the halves are exchanged.
    pub dual_channel: Option<bool>,
    /// The lines are split between two LVDS links: into halves rather than odd and even pixels,
    /// and with the links exchanged.
    pub lvds_split: Option<(bool, bool)>,
    /// What the pixels are made from.
    pub scene: Scene,
}

/// One frame on its way out of a VOP.
#[derive(Clone, Debug)]
pub struct Signal {
    /// The VOP's node, or the port's on VOP2.
    pub source: Node,
    /// When vertical sync began, in nanoseconds.
    pub start: u64,
    /// The rate of the VOP's dclk.
    pub dclk_hz: u64,
    /// Periods of dclk in a pixel: cycles a pixel times the length of an MCU cycle.
    pub dclks_per_pixel: u32,
    /// The frame goes out on the MCU bus.
    pub mcu: bool,
    /// The registers that it was made from.
    pub setup: Rc<Setup>,
}

/// Returns the bus cycles that a pixel takes in an `out_mode`.
pub fn cycles_per_pixel(out_mode: u32) -> u32 {
    match out_mode {
        8 | 9 => 3,
        10 => 2,
        12 => 4,
        _ => 1,
    }
}

/// Returns the data pins in each bus cycle of a pixel; [`cycles_per_pixel`] of them count.
///
/// Serial modes send blue first, on the lowest pins.
pub fn bus_words(out_mode: u32, pixel: [u8; 3]) -> [u32; 4] {
    let [r, g, b] = pixel.map(u32::from);
    match out_mode {
        1 => [((r >> 2) << 12) | ((g >> 2) << 6) | (b >> 2), 0, 0, 0],
        2 => [((r >> 3) << 11) | ((g >> 2) << 5) | (b >> 3), 0, 0, 0],
        8 | 12 => [b, g, r, 0],
        9 => [b >> 2, g >> 2, r >> 2, 0],
        10 => {
            let word = ((b >> 3) << 11) | ((g >> 2) << 5) | (r >> 3);
            [word >> 8, word & 0xff, 0, 0]
        }
        _ => [(r << 16) | (g << 8) | b, 0, 0, 0],
    }
}

impl Signal {
    /// Returns the interface `name`, if it is enabled.
    pub fn port(&self, name: &str) -> Option<Port> {
        self.setup.ports.iter().find(|p| p.name == name).copied()
    }

    /// Returns pixels a second, blanking included.
    pub fn pixel_hz(&self) -> f64 {
        self.dclk_hz as f64 / f64::from(self.dclks_per_pixel)
    }

    /// Returns frames a second.
    pub fn refresh_hz(&self) -> f64 {
        let timing = self.setup.timing;
        self.pixel_hz() / f64::from(timing.h.total()) / f64::from(timing.v.total())
    }

    /// Returns when `line` begins, counted from vertical sync.
    pub fn line_time(&self, line: u32) -> u64 {
        let pixels = u128::from(line) * u128::from(self.setup.timing.h.total());
        let dclks = pixels * u128::from(self.dclks_per_pixel);
        self.start + (dclks * 1_000_000_000).div_ceil(self.dclk_hz.into()) as u64
    }

    /// Returns when the frame is over.
    pub fn end(&self) -> u64 {
        self.line_time(self.setup.timing.v.total())
    }

    /// Draws the frame from memory as it is now, after gamma, dither and swaps.
    pub fn render(&self, hw: &mut Hw) -> Image {
        let timing = self.setup.timing;
        self.setup
            .scene
            .render(hw, timing.h.active, timing.v.active)
    }
}
