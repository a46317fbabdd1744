// SPDX-License-Identifier: GPL-2.0

//! The contents of a frame buffer, and their place in memory.

use crate::{
    format::{Format, Layout},
    Pattern,
};

/// What a frame buffer holds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Image {
    pub(crate) format: Format,
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) pattern: Pattern,
    /// Whether the pattern's alpha is drawn, in a format that has alpha.
    pub(crate) translucent: bool,
    /// Bytes before the first pixel.
    pub(crate) offset: u32,
    /// Bytes after each row, once it is a whole number of words; `None` packs the rows.
    pub(crate) padding: Option<u32>,
}

/// Where the planes of an [`Image`] lie.
pub(crate) struct Placement {
    pub(crate) pitches: [u32; 4],
    pub(crate) offsets: [u32; 4],
    pub(crate) size: u32,
}

impl Image {
    /// Describes an opaque image that any display controller can fetch.
    pub(crate) fn new(format: Format, width: u32, height: u32, pattern: Pattern) -> Self {
        Self {
            format,
            width,
            height,
            pattern,
            translucent: false,
            offset: 0,
            padding: Some(0),
        }
    }

    /// Returns the four channels of a pixel, before a narrow format drops their low bits.
    pub(crate) fn at(&self, x: u32, y: u32) -> [u8; 4] {
        let [first, second, third, alpha] = self.pattern.at(x, y);
        match self.format.layout {
            Layout::SemiPlanar { block, .. } => {
                // Chroma changes only between tiles, so that any upsampling filter agrees inside.
                let chroma = match self.pattern {
                    Pattern::Noise(seed) | Pattern::Binary(seed) => Pattern::Tiles(seed),
                    pattern => pattern,
                };
                let [_, cb, cr, _] = chroma.at(x - x % block.0, y - y % block.1);
                let legal = |value: u8, span: u32| (16 + u32::from(value) * span / 255) as u8;
                [legal(first, 219), legal(cb, 224), legal(cr, 224), 255]
            }
            // No colour exceeds its alpha, so the pixel is valid in every blend mode.
            _ if self.translucent && self.format.has_alpha() => {
                [first, second, third, 255].map(|c| (u32::from(c) * u32::from(alpha) / 255) as u8)
            }
            _ => [first, second, third, 255],
        }
    }

    /// Lays the image out.
    pub(crate) fn placement(&self) -> Placement {
        let pitch = |row: u32| self.padding.map_or(row, |p| row.next_multiple_of(4) + p);
        let (first, second, second_rows) = match self.format.layout {
            Layout::Rgb { bytes, .. } => (pitch(self.width * bytes), 0, 0),
            Layout::SemiPlanar { block, .. } => (
                pitch(self.width),
                pitch(self.width.div_ceil(block.0) * 2),
                self.height.div_ceil(block.1),
            ),
        };
        let end = self.offset + first * self.height;
        Placement {
            pitches: [first, second, 0, 0],
            offsets: [self.offset, if second > 0 { end } else { 0 }, 0, 0],
            size: end + second * second_rows,
        }
    }

    /// Draws the image into `memory`.
    pub(crate) fn draw(&self, memory: &mut [u8]) {
        let placement = self.placement();
        let mut put = |plane: usize, column: u32, row: u32, bytes: &[u8]| {
            let row = (placement.offsets[plane] + row * placement.pitches[plane]) as usize;
            memory[row + column as usize * bytes.len()..][..bytes.len()].copy_from_slice(bytes);
        };
        for (y, x) in (0..self.height).flat_map(|y| (0..self.width).map(move |x| (y, x))) {
            let pixel = self.at(x, y);
            match self.format.layout {
                Layout::Rgb { bytes, fields } => {
                    // An unused top byte holds junk, which must not act as alpha.
                    let junk = if bytes == 4 && fields[3].1 == 0 {
                        x << 24
                    } else {
                        0
                    };
                    let word = (pixel.iter().zip(fields))
                        .fold(junk, |word, (&c, (shift, bits))| {
                            word | (u32::from(c) >> (8 - bits) << shift)
                        });
                    put(0, x, y, &word.to_le_bytes()[..bytes as usize]);
                }
                Layout::SemiPlanar { block, cr_first } => {
                    let [luma, cb, cr, _] = pixel;
                    put(0, x, y, &[luma]);
                    let pair = if cr_first { [cr, cb] } else { [cb, cr] };
                    put(1, x / block.0, y / block.1, &pair);
                }
            }
        }
    }
}
