// SPDX-License-Identifier: GPL-2.0

//! What a commit asks of a pipe, as plain values.

use super::Format;
use crate::{
    bindings,
    mode::{
        BusConfig,
        Mode, //
    },
};

/// Everything that a pipe is to show.
pub struct Scene<'a> {
    /// The mode.
    pub mode: Mode,
    /// What the first bridge wants on its input.
    pub bus: BusConfig,
    /// Whether the pipe is started anew.
    pub modeset: bool,
    /// The visible planes, bottom first.
    pub layers: &'a [Layer],
}

/// A rectangle in whole pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    /// The leftmost column.
    pub x: u32,
    /// The top row.
    pub y: u32,
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

impl Rect {
    /// Rounds a C rectangle that has `fraction` bits after the point, and is clipped.
    pub(super) fn from_raw(raw: &bindings::drm_rect, fraction: u32) -> Self {
        let round = |edge: i32| (edge.unsigned_abs() + (1 << fraction >> 1)) >> fraction;
        let (x, y) = (round(raw.x1), round(raw.y1));
        Self {
            x,
            y,
            width: round(raw.x2).saturating_sub(x),
            height: round(raw.y2).saturating_sub(y),
        }
    }
}

/// One plane of a frame buffer, as the display controller sees it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Buffer {
    /// The address of the first row. The last row ends below 4 GiB.
    pub address: u32,
    /// The distance between rows, in bytes.
    pub pitch: u32,
}

/// What the alpha value of a pixel means: the `pixel blend mode` property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blend {
    /// Nothing, or the format has none.
    Opaque,
    /// The colour is already multiplied by it.
    Premultiplied,
    /// The colour is yet to be multiplied by it.
    Coverage,
}

/// How YUV becomes RGB: the `COLOR_ENCODING` and `COLOR_RANGE` properties.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum YuvRange {
    /// BT.601, with luma from 16 to 235.
    Bt601Limited,
    /// BT.601, with luma from 0 to 255.
    Bt601Full,
    /// BT.709, with luma from 16 to 235.
    Bt709Limited,
    /// BT.709, with luma from 0 to 255.
    Bt709Full,
}

/// A visible plane, clipped to the screen.
#[derive(Clone, Copy, Debug)]
pub struct Layer {
    /// The index of the plane in [`super::PipeInfo::planes`].
    pub plane: usize,
    /// The pixel format.
    pub format: Format,
    /// The pixels or luma, and then the chroma.
    pub buffers: [Buffer; 2],
    /// What is read. It lies inside the frame buffer, and may have been rounded to nothing.
    pub source: Rect,
    /// Where it is shown.
    pub target: Rect,
    /// The opacity of the whole plane.
    pub alpha: u8,
    /// The meaning of each pixel's own alpha.
    pub blend: Blend,
    /// The meaning of YUV pixels.
    pub yuv: YuvRange,
    /// Whether left and right change places.
    pub reflect_x: bool,
    /// Whether top and bottom change places.
    pub reflect_y: bool,
    /// The pixel value that is transparent.
    pub color_key: Option<u32>,
}

/// The gamma table of a commit.
#[derive(Clone, Copy)]
pub struct Gamma<'a> {
    pub(super) table: Option<&'a [bindings::drm_color_lut]>,
    /// Whether it differs from that of the commit before.
    pub changed: bool,
}

impl<'a> Gamma<'a> {
    /// Returns red, green and blue of each entry, or `None` to leave colours as they are.
    pub fn entries(&self) -> Option<impl Iterator<Item = [u16; 3]> + 'a> {
        Some(
            self.table?
                .iter()
                .map(|entry| [entry.red, entry.green, entry.blue]),
        )
    }
}
