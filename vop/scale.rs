// SPDX-License-Identifier: GPL-2.0

//! What the scalers have in common.
//!
//! A factor is the step through the source for each pixel that is shown, in fixed point. Each
//! generation measures it between other points, so each has a formula of its own.

use crate::{
    image::{
        Field,
        Image, //
    },
    window::Window, //
};
use core::cmp::Ordering;
use kernel::prelude::*;
use kms::drm::Layer;

/// The factor that changes nothing, with 12 bits after the point.
pub(crate) const UNITY: u32 = 1 << 12;

/// A length before and after scaling. Neither is zero, and both fit 13 bits.
#[derive(Clone, Copy)]
pub(crate) struct Stretch {
    pub(crate) from: u32,
    pub(crate) to: u32,
}

impl Stretch {
    /// Returns the columns and rows of the luma or RGB of `layer`, and of its chroma if it has any.
    pub(crate) fn of(layer: &Layer) -> ([Self; 2], Option<[Self; 2]>) {
        let both = |(columns, rows)| {
            [
                Self {
                    from: layer.source.width / columns,
                    to: layer.target.width,
                },
                Self {
                    from: layer.source.height / rows,
                    to: layer.target.height,
                },
            ]
        };
        (both((1, 1)), layer.format.subsampling().map(both))
    }

    /// Returns the code for the direction: 0 none, 1 up, 2 down.
    pub(crate) fn mode(self) -> u32 {
        match self.from.cmp(&self.to) {
            Ordering::Equal => 0,
            Ordering::Less => 1,
            Ordering::Greater => 2,
        }
    }

    /// Returns how many source rows to take as one, ahead of the scaler: 1, 2 or 4.
    pub(crate) fn skip(self) -> u32 {
        [4, 2]
            .into_iter()
            .find(|skip| self.from >= skip * self.to)
            .unwrap_or(1)
    }

    /// Returns the gaps between the pixels that are shown, which a factor is divided by.
    pub(crate) fn gaps(self) -> Result<u32> {
        Some(self.to - 1).filter(|gaps| *gaps != 0).ok_or(ERANGE)
    }
}

/// Sets a pair of factors.
pub(crate) fn set_factors(
    image: &mut Image,
    window: &Window,
    fields: [Field; 2],
    factors: [u32; 2],
) -> Result {
    image.set_at(
        window.base,
        &[(fields[0], factors[0]), (fields[1], factors[1])],
    )
}

/// Sets the scaler of the small VOPs, which has nothing but factors from first pixel to last.
pub(crate) fn set_simple(image: &mut Image, window: &Window, layer: &Layer) -> Result {
    if window.max_scale == 1 {
        return Ok(());
    }
    let factor = |stretch: Stretch| match stretch.mode() {
        0 => Ok(UNITY),
        _ => stretch.gaps().map(|gaps| (stretch.from - 1) * UNITY / gaps),
    };
    let (luma, chroma) = Stretch::of(layer);
    let planes = [
        (window.fields.luma_factor, Some(luma)),
        (window.fields.chroma_factor, chroma),
    ];
    for (fields, stretches) in planes {
        if let Some([x, y]) = stretches {
            set_factors(image, window, fields, [factor(x)?, factor(y)?])?;
        }
    }
    Ok(())
}
