// SPDX-License-Identifier: GPL-2.0

//! The pictures that the client draws.

use crate::Picture;
use anyhow::{bail, Result};
use std::str::FromStr;

/// A picture of any size. The number is a seed, or a colour as `0xrrggbb`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pattern {
    /// Every bit of every pixel at random: any shift, swap or lost bit shows.
    Noise(u32),
    /// Every channel 0 or 255 at random: the same in every RGB format, and after dithering.
    Binary(u32),
    /// Squares of 16 pixels, each of one colour: predictable after filtering.
    Tiles(u32),
    /// One colour.
    Solid(u32),
}

impl Pattern {
    /// Returns red, green, blue and alpha at `x`, `y`.
    pub(crate) fn at(self, x: u32, y: u32) -> [u8; 4] {
        let hash = |seed: u32, x: u32, y: u32| {
            let key = (u64::from(seed) << 32) | (u64::from(y) << 16) | u64::from(x);
            fastrand::Rng::with_seed(key).u32(..).to_le_bytes()
        };
        match self {
            Self::Noise(seed) => hash(seed, x, y),
            Self::Binary(seed) => hash(seed, x, y).map(|c| if c < 128 { 0 } else { 255 }),
            Self::Tiles(seed) => hash(seed, x / 16, y / 16),
            Self::Solid(rgb) => ((rgb << 8) | 0xff).to_be_bytes(),
        }
    }

    /// Returns the pattern as a 24-bit RGB buffer shows it.
    pub fn picture(self, width: u32, height: u32) -> Picture {
        Picture::from_fn(width, height, |x, y| {
            let [r, g, b, _] = self.at(x, y);
            [r, g, b]
        })
    }

    /// Returns another pattern of the same kind, whose number is one greater.
    pub(crate) fn next(self) -> Self {
        match self {
            Self::Noise(seed) => Self::Noise(seed + 1),
            Self::Binary(seed) => Self::Binary(seed + 1),
            Self::Tiles(seed) => Self::Tiles(seed + 1),
            Self::Solid(rgb) => Self::Solid(rgb + 1),
        }
    }
}

impl FromStr for Pattern {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(match text.split_once(':').unwrap_or((text, "0")) {
            ("noise", seed) => Self::Noise(seed.parse()?),
            ("binary", seed) => Self::Binary(seed.parse()?),
            ("tiles", seed) => Self::Tiles(seed.parse()?),
            ("solid", rgb) => Self::Solid(u32::from_str_radix(rgb, 16)?),
            _ => bail!("a pattern is noise:SEED, binary:SEED, tiles:SEED or solid:RRGGBB"),
        })
    }
}
