// SPDX-License-Identifier: GPL-2.0

//! The compositor: windows, blending and the colour stages behind them.

mod fetch;

use crate::iommu::Paging;
use crate::{Hw, Image};
use std::ops::Range;
use std::rc::Rc;

pub use fetch::{Format, Matrix};

/// A step of one source pixel for each pixel shown.
pub const UNSCALED: u32 = 1 << 16;

/// One plane of a buffer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Plane {
    /// The bus address of the first line fetched.
    pub address: u32,
    /// Bytes from a line to the next; negative to fetch upwards.
    pub stride: i32,
}

/// How a window covers what is below it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blend {
    /// The opacity of the whole window.
    pub global: u8,
    /// The pixels' alpha counts too.
    pub per_pixel: bool,
    /// The colours have been multiplied by the pixels' alpha already.
    pub premultiplied: bool,
}

impl Blend {
    /// No blending.
    pub const OPAQUE: Self = Self {
        global: 255,
        per_pixel: false,
        premultiplied: false,
    };

    fn mix(self, [r, g, b, alpha]: [u8; 4], below: [u8; 3]) -> [u8; 3] {
        let global = u32::from(self.global);
        let cover = global * if self.per_pixel { alpha.into() } else { 255 };
        let own = if self.premultiplied {
            global * 255
        } else {
            cover
        };
        let mix = |top: u8, below: u8| {
            let sum = u32::from(top) * own + u32::from(below) * (65025 - cover);
            ((sum + 65025 / 2) / 65025).min(255) as u8
        };
        [mix(r, below[0]), mix(g, below[1]), mix(b, below[2])]
    }
}

/// An enabled window.
#[derive(Clone, Debug)]
pub struct Layer {
    /// The window's name, for messages.
    pub name: &'static str,
    /// The layout of a pixel.
    pub format: Format,
    /// The colour or luma plane.
    pub pixels: Plane,
    /// The chroma plane of a YUV format.
    pub chroma: Plane,
    /// Red and blue, or U and V, are exchanged.
    pub swap: bool,
    /// The width and height fetched.
    pub source: [u32; 2],
    /// The top left corner, from that of the visible area.
    pub position: [i32; 2],
    /// The width and height shown.
    pub size: [u32; 2],
    /// Source pixels for each pixel shown, across and down, in 16.16 fixed point.
    pub step: [u32; 2],
    /// Each line is shown right to left.
    pub mirror: bool,
    /// How it covers what is below.
    pub blend: Blend,
    /// Pixels of this colour are not shown.
    pub key: Option<[u8; 3]>,
}

impl Layer {
    /// Makes an opaque, unscaled window.
    pub fn new(name: &'static str, format: Format, pixels: Plane, size: [u32; 2]) -> Self {
        Self {
            name,
            format,
            pixels,
            chroma: Plane::default(),
            swap: false,
            source: size,
            position: [0; 2],
            size,
            step: [UNSCALED; 2],
            mirror: false,
            blend: Blend::OPAQUE,
            key: None,
        }
    }

    /// Checks that a chroma scaler's `step` keeps the colours with the luma, to within the
    /// rounding of the factors at the far edge. The picture is drawn as if it did exactly.
    pub fn check_chroma_step(&self, step: [u32; 2]) -> Result<(), String> {
        let Format::Yuv { subsampling, .. } = self.format else {
            return Ok(());
        };
        let follows = |axis: usize| {
            let wanted = self.step[axis] / subsampling[axis];
            let drift = u64::from(step[axis].abs_diff(wanted)) * u64::from(self.size[axis] - 1);
            drift <= 2 * u64::from(UNSCALED + self.step[axis])
        };
        match follows(0) && follows(1) {
            true => Ok(()),
            false => Err("scales chroma and luma differently".into()),
        }
    }

    /// Returns the source pixel nearest to pixel `n` shown along `axis`.
    fn sample(&self, axis: usize, n: u32) -> u32 {
        let at = (u64::from(n) * u64::from(self.step[axis]) + 0x8000) >> 16;
        at.min(u64::from(self.source[axis] - 1)) as u32
    }

    fn draw(&self, hw: &mut Hw, paging: Option<&Paging>, image: &mut Image) {
        let visible = |axis: usize, limit: u32| {
            let all = (0..self.size[axis]).map(move |n| (n, self.position[axis] + n as i32));
            all.filter(move |&(_, at)| at >= 0 && at < limit as i32)
        };
        let last = self.size[0] - 1;
        let columns: Vec<(u32, usize)> = visible(0, image.width)
            .map(|(n, x)| (if self.mirror { last - n } else { n }, x))
            .map(|(n, x)| (self.sample(0, n), x as usize))
            .collect();
        let buffer = fetch::Buffer::read(hw, paging, self);
        for (n, y) in visible(1, image.height) {
            let line = buffer.line(self.sample(1, n));
            let row = &mut image.pixels[y as usize * image.width as usize..];
            for &(from, x) in &columns {
                let pixel = line[from as usize];
                let colour = [pixel[0], pixel[1], pixel[2]];
                if self.key == Some(colour) {
                    continue;
                }
                row[x] = match self.blend {
                    Blend::OPAQUE => colour,
                    blend => blend.mix(pixel, row[x]),
                };
            }
        }
    }
}

/// All that decides a frame's pixels, apart from memory.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    /// The IOMMU's table, if it is translating.
    pub paging: Option<Paging>,
    /// The colour behind the windows.
    pub background: [u8; 3],
    /// The enabled windows, lowest first.
    pub layers: Vec<Layer>,
    /// The gamma table, if it is on: 256 entries.
    pub gamma: Option<Rc<Vec<[u8; 3]>>>,
    /// The bits of each colour that dithering keeps. The pattern is not known, so the rest is cut.
    pub dither: Option<[u32; 3]>,
    /// Blue and green are exchanged.
    pub swap_bg: bool,
    /// Red and blue are exchanged.
    pub swap_rb: bool,
    /// Red and green are exchanged.
    pub swap_rg: bool,
    /// The output is forced to black.
    pub black: bool,
}

impl Scene {
    /// Checks that every byte the windows fetch is mapped and allocated. An error is the kind of
    /// the violation, and the rest of its sentence.
    pub fn check_memory(&self, hw: &mut Hw) -> Result<(), (&'static str, String)> {
        for layer in &self.layers {
            for (address, length) in fetch::extents(layer) {
                hw.check_dma(self.paging.as_ref(), address, length)
                    .map_err(|(kind, why)| (kind, format!("{} fetches from {why}", layer.name)))?;
            }
        }
        Ok(())
    }

    /// Returns whether every window starts in `memory`, with no IOMMU between.
    pub fn shows_only(&self, memory: &Range<u32>) -> bool {
        let inside = |layer: &Layer| memory.contains(&layer.pixels.address);
        self.paging.is_none() && self.layers.iter().all(inside)
    }

    /// Draws the visible area.
    pub fn render(&self, hw: &mut Hw, width: u32, height: u32) -> Image {
        if self.black {
            return Image::filled(width, height, [0; 3]);
        }
        let mut image = Image::filled(width, height, self.background);
        for layer in &self.layers {
            layer.draw(hw, self.paging.as_ref(), &mut image);
        }
        if let Some(table) = &self.gamma {
            image = image.map(|pixel| [0, 1, 2].map(|c| table[usize::from(pixel[c])][c]));
        }
        if let Some(bits) = self.dither {
            image = image.map(|pixel| [0, 1, 2].map(|c| pixel[c] & (0xff << (8 - bits[c]))));
        }
        for (on, a, b) in [
            (self.swap_bg, 2, 1),
            (self.swap_rb, 0, 2),
            (self.swap_rg, 0, 1),
        ] {
            if on {
                image.pixels.iter_mut().for_each(|pixel| pixel.swap(a, b));
            }
        }
        image
    }
}
