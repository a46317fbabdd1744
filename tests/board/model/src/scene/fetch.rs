// SPDX-License-Identifier: GPL-2.0

//! Pixel formats, and a window's bytes in memory.

use super::{Layer, Plane};
use crate::image::widen;
use crate::iommu::Paging;
use crate::{field, Hw};

/// A conversion from YUV.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Matrix {
    /// ITU-R BT.601, luma from 16 to 235.
    Bt601Limited,
    /// ITU-R BT.601, luma from 0 to 255.
    Bt601Full,
    /// ITU-R BT.709, luma from 16 to 235.
    Bt709Limited,
    /// ITU-R BT.709, luma from 0 to 255.
    Bt709Full,
    /// Rows for red, green and blue: factors of Y, U and V, then an offset, all in 1/1024.
    Custom([[i32; 4]; 3]),
    /// None: V comes out as red, Y as green and U as blue.
    Bypass,
}

impl Matrix {
    /// Returns the conversion that a VOP's colour space field names.
    pub fn from_code(code: u32) -> Option<Self> {
        let all = [Self::Bt601Limited, Self::Bt709Limited, Self::Bt601Full];
        all.get(code as usize).copied()
    }

    fn rows(self) -> [[f32; 4]; 3] {
        let (kr, kb, limited) = match self {
            Self::Bt601Limited => (0.299, 0.114, true),
            Self::Bt601Full => (0.299, 0.114, false),
            Self::Bt709Limited => (0.2126, 0.0722, true),
            Self::Bt709Full => (0.2126, 0.0722, false),
            Self::Custom(rows) => return rows.map(|row| row.map(|n| n as f32 / 1024.0)),
            Self::Bypass => return [[0., 0., 1., 0.], [1., 0., 0., 0.], [0., 1., 0., 0.]],
        };
        let (y, c, black) = match limited {
            true => (255.0 / 219.0, 255.0 / 224.0, 16.0),
            false => (1.0, 1.0, 0.0),
        };
        let (v, u, kg) = (2.0 * (1.0 - kr) * c, 2.0 * (1.0 - kb) * c, 1.0 - kr - kb);
        [[0.0, v], [-u * kb / kg, -v * kr / kg], [u, 0.0]]
            .map(|[u, v]: [f32; 2]| [y, u, v, -y * black - 128.0 * (u + v)])
    }
}

/// The layout of a pixel. RGB formats are little-endian words with blue lowest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// Four bytes.
    Argb8888,
    /// Three bytes.
    Rgb888,
    /// Two bytes.
    Rgb565,
    /// A luma plane and a plane of U, V pairs.
    Yuv {
        /// Pixels that share a pair, across and down.
        subsampling: [u32; 2],
        /// The conversion to RGB.
        matrix: Matrix,
    },
}

/// A plane, its bytes in a line and its lines.
type Shape = (Plane, u32, u32);

fn shapes(layer: &Layer) -> Vec<Shape> {
    let [width, height] = layer.source;
    match layer.format {
        Format::Argb8888 => vec![(layer.pixels, width * 4, height)],
        Format::Rgb888 => vec![(layer.pixels, width * 3, height)],
        Format::Rgb565 => vec![(layer.pixels, width * 2, height)],
        Format::Yuv {
            subsampling: [h, v],
            ..
        } => vec![
            (layer.pixels, width, height),
            (layer.chroma, width.div_ceil(h) * 2, height.div_ceil(v)),
        ],
    }
}

fn extent((plane, bytes, lines): Shape) -> (u32, u32) {
    let span = plane.stride.unsigned_abs() * (lines - 1);
    let below = if plane.stride < 0 { span } else { 0 };
    (plane.address.wrapping_sub(below), span + bytes)
}

/// Returns the address and length of each range that a window fetches from.
pub(super) fn extents(layer: &Layer) -> impl Iterator<Item = (u32, u32)> {
    shapes(layer).into_iter().map(extent)
}

/// A copy of a window's memory.
pub(super) struct Buffer<'a> {
    layer: &'a Layer,
    planes: Vec<(Shape, Vec<u8>)>,
}

impl<'a> Buffer<'a> {
    pub(super) fn read(hw: &mut Hw, paging: Option<&Paging>, layer: &'a Layer) -> Self {
        let read = |shape| {
            let (address, length) = extent(shape);
            (shape, hw.read_dma(paging, address, length))
        };
        let planes = shapes(layer).into_iter().map(read).collect();
        Self { layer, planes }
    }

    fn bytes(&self, plane: usize, y: u32) -> &[u8] {
        let ((plane, length, lines), bytes) = &self.planes[plane];
        let row = if plane.stride < 0 { lines - 1 - y } else { y };
        &bytes[(row * plane.stride.unsigned_abs()) as usize..][..*length as usize]
    }

    /// Returns line `y` as red, green, blue and alpha.
    pub(super) fn line(&self, y: u32) -> Vec<[u8; 4]> {
        let bytes = self.bytes(0, y);
        let mut line: Vec<[u8; 4]> = match self.layer.format {
            Format::Argb8888 => bytes
                .chunks_exact(4)
                .map(|p| [p[2], p[1], p[0], p[3]])
                .collect(),
            Format::Rgb888 => bytes
                .chunks_exact(3)
                .map(|p| [p[2], p[1], p[0], 255])
                .collect(),
            Format::Rgb565 => bytes.chunks_exact(2).map(from_565).collect(),
            Format::Yuv {
                subsampling: [h, v],
                matrix,
            } => {
                return self.convert(bytes, self.bytes(1, y / v), h as usize, matrix);
            }
        };
        if self.layer.swap {
            line.iter_mut().for_each(|pixel| pixel.swap(0, 2));
        }
        line
    }

    fn convert(&self, luma: &[u8], chroma: &[u8], share: usize, matrix: Matrix) -> Vec<[u8; 4]> {
        let (rows, swap) = (matrix.rows(), usize::from(self.layer.swap));
        let pixel = |(x, &y): (usize, &u8)| {
            let pair = &chroma[x / share * 2..];
            let [y, u, v] = [y, pair[swap], pair[1 - swap]].map(f32::from);
            let [r, g, b] = rows.map(|k| (k[0] * y + k[1] * u + k[2] * v + k[3] + 0.5) as u8);
            [r, g, b, 255]
        };
        luma.iter().enumerate().map(pixel).collect()
    }
}

fn from_565(bytes: &[u8]) -> [u8; 4] {
    let word = u16::from_le_bytes([bytes[0], bytes[1]]).into();
    let part = |shift, bits| widen(field(word, shift, bits), bits);
    [part(11, 5), part(5, 6), part(0, 5), 255]
}

impl Format {
    /// Returns the format that a VOP's format field names. Without a `matrix` there is no YUV.
    pub fn from_code(code: u32, matrix: Option<Matrix>) -> Option<Self> {
        let yuv = |subsampling| {
            matrix.map(|matrix| Self::Yuv {
                subsampling,
                matrix,
            })
        };
        match code {
            0 => Some(Self::Argb8888),
            1 => Some(Self::Rgb888),
            2 => Some(Self::Rgb565),
            4 => yuv([2, 2]),
            5 => yuv([2, 1]),
            6 => yuv([1, 1]),
            _ => None,
        }
    }

    /// Returns the colour that a colour key matches. An RGB565 key is in the top bits of each byte.
    pub fn widen_key(self, key: [u8; 3]) -> [u8; 3] {
        match self {
            Self::Rgb565 => [(0, 5), (1, 6), (2, 5)]
                .map(|(c, bits)| widen(u32::from(key[c]) >> (8 - bits), bits)),
            _ => key,
        }
    }
}
