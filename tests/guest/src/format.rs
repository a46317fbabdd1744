// SPDX-License-Identifier: GPL-2.0

//! Pixel formats, as `drm_fourcc.h` defines them.

use anyhow::{Context, Result};
use std::{fmt, str::FromStr};

/// How the pixels of a format lie in memory.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    /// Little-endian words, with the shift and width of red, green, blue and alpha.
    Rgb { bytes: u32, fields: [(u32, u32); 4] },
    /// A plane of luma, then one of chroma pairs that each serve `block` columns and rows.
    SemiPlanar { block: (u32, u32), cr_first: bool },
}

/// A format that the client can draw.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Format {
    name: &'static str,
    pub(crate) layout: Layout,
}

const fn rgb(name: &'static str, bytes: u32, fields: [(u32, u32); 4]) -> Format {
    let layout = Layout::Rgb { bytes, fields };
    Format { name, layout }
}

const fn yuv(name: &'static str, block: (u32, u32), cr_first: bool) -> Format {
    let layout = Layout::SemiPlanar { block, cr_first };
    Format { name, layout }
}

impl Format {
    /// XRGB8888, which every primary plane has.
    pub(crate) const DEFAULT: Self = rgb("XR24", 4, [(16, 8), (8, 8), (0, 8), (0, 0)]);

    /// Every format.
    pub(crate) const ALL: [Self; 14] = [
        Self::DEFAULT,
        rgb("AR24", 4, [(16, 8), (8, 8), (0, 8), (24, 8)]),
        rgb("XB24", 4, [(0, 8), (8, 8), (16, 8), (0, 0)]),
        rgb("AB24", 4, [(0, 8), (8, 8), (16, 8), (24, 8)]),
        rgb("RG24", 3, [(16, 8), (8, 8), (0, 8), (0, 0)]),
        rgb("BG24", 3, [(0, 8), (8, 8), (16, 8), (0, 0)]),
        rgb("RG16", 2, [(11, 5), (5, 6), (0, 5), (0, 0)]),
        rgb("BG16", 2, [(0, 5), (5, 6), (11, 5), (0, 0)]),
        yuv("NV12", (2, 2), false),
        yuv("NV21", (2, 2), true),
        yuv("NV16", (2, 1), false),
        yuv("NV61", (2, 1), true),
        yuv("NV24", (1, 1), false),
        yuv("NV42", (1, 1), true),
    ];

    /// Returns the format's code.
    pub(crate) fn fourcc(self) -> u32 {
        (self.name.bytes().rev()).fold(0, |code, letter| (code << 8) | u32::from(letter))
    }

    /// Returns the bits of the three colour channels.
    pub(crate) fn depths(self) -> [u32; 3] {
        match self.layout {
            Layout::Rgb { fields, .. } => [0, 1, 2].map(|c| fields[c].1),
            Layout::SemiPlanar { .. } => [8; 3],
        }
    }

    /// Whether the channels are Y, Cb and Cr.
    pub(crate) fn is_yuv(self) -> bool {
        matches!(self.layout, Layout::SemiPlanar { .. })
    }

    /// Whether a pixel has its own alpha.
    pub(crate) fn has_alpha(self) -> bool {
        matches!(self.layout, Layout::Rgb { fields, .. } if fields[3].1 > 0)
    }
}

impl FromStr for Format {
    type Err = anyhow::Error;

    fn from_str(name: &str) -> Result<Self> {
        (Self::ALL.into_iter().find(|format| format.name == name))
            .with_context(|| format!("the formats are {:?}", Self::ALL))
    }
}

impl fmt::Debug for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
