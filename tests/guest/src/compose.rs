// SPDX-License-Identifier: GPL-2.0

//! What a scene must look like, from the KMS documentation alone.
//!
//! KMS leaves the scaling filter, the rounding and the widening of narrow channels to the
//! hardware. So each channel of each pixel gets the range that any reasonable choice falls in.
//! For an opaque, unscaled plane with eight bits a channel the range is a single value.

use crate::{
    card::Plane,
    format::Layout,
    image::Image,
    scene::{Axis, Layer, Scene, KEY_ENABLE, REFLECT},
    Picture,
};
use std::ops::RangeInclusive;

/// What a blender's fixed-point arithmetic may be off by.
const BLEND_ERROR: f32 = 2.0;

/// What a colour matrix with short coefficients may be off by.
const MATRIX_ERROR: f32 = 2.0;

/// The least and the greatest value that a channel may have, on a scale of 0 to 255.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Span(f32, f32);

impl Span {
    fn exactly(value: f32) -> Self {
        Self(value, value)
    }

    fn join(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.max(other.1))
    }

    fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }

    /// Returns `(self - origin) * factor`.
    fn scaled(self, origin: f32, factor: f32) -> Self {
        let end = |value: f32| Self::exactly((value - origin) * factor);
        end(self.0).join(end(self.1))
    }

    /// Multiplies two spans that are not negative.
    fn times(self, other: Self) -> Self {
        Self(self.0 * other.0, self.1 * other.1)
    }

    /// Returns what the values may become when cut to `bits` and widened again.
    fn at_depth(self, bits: u32) -> Self {
        let lost = (0xffu32 >> bits) as u8;
        Self((self.0 as u8 & !lost).into(), (self.1 as u8 | lost).into())
    }

    fn widened(self, error: f32) -> Self {
        Self(
            (self.0 - error).clamp(0.0, 255.0),
            (self.1 + error).clamp(0.0, 255.0),
        )
    }
}

/// The darkest and the brightest picture that would be right.
pub(crate) struct Bounds {
    pub(crate) low: Picture,
    pub(crate) high: Picture,
}

impl Bounds {
    /// Returns the share of pixels that are pinned to within 8 levels in every channel.
    pub(crate) fn tightness(&self) -> f64 {
        let pairs = self.low.pixels.iter().zip(&self.high.pixels);
        let tight = pairs.filter(|(low, high)| (0..3).all(|c| high[c] - low[c] <= 8));
        tight.count() as f64 / self.low.pixels.len() as f64
    }
}

/// Returns the source pixels that may reach the screen at `position`, if the plane covers it.
fn taps(
    axis: &Axis,
    reflect: bool,
    position: u32,
    size: u32,
    margin: u32,
) -> Option<RangeInclusive<u32>> {
    let offset = i64::from(position) - i64::from(axis.to);
    if !(0..i64::from(axis.to_length)).contains(&offset) || axis.from_length == 0 {
        return None;
    }
    let offset = if reflect {
        i64::from(axis.to_length) - 1 - offset
    } else {
        offset
    };
    let step = f64::from(axis.from_length) / 65536.0 / f64::from(axis.to_length);
    let centre = f64::from(axis.from) / 65536.0 + (offset as f64 + 0.5) * step - 0.5;
    // A filter's reach, and a pixel more because clipping leaves fractions that hardware drops.
    let reach = if axis.is_scaled() {
        step.max(1.0) + 1.0
    } else {
        0.0
    } + f64::from(margin);
    let clamp = |value: f64| (value.max(0.0) as u32).min(size - 1);
    Some(clamp((centre - reach).floor())..=clamp((centre + reach).ceil()))
}

/// Returns the range of each channel over a rectangle of `pixels`.
fn hull(pixels: &[[u8; 4]], width: u32, area: [RangeInclusive<u32>; 2]) -> [Span; 4] {
    let [columns, rows] = area;
    let (mut low, mut high) = ([255u8; 4], [0u8; 4]);
    for y in rows {
        for x in columns.clone() {
            let pixel = pixels[(y * width + x) as usize];
            low = [0, 1, 2, 3].map(|c| low[c].min(pixel[c]));
            high = [0, 1, 2, 3].map(|c| high[c].max(pixel[c]));
        }
    }
    [0, 1, 2, 3].map(|c| Span(low[c].into(), high[c].into()))
}

/// Converts Y, Cb and Cr by the named ITU recommendation.
fn to_rgb([y, cb, cr]: [Span; 3], encoding: &str, full_range: bool) -> [Span; 3] {
    let (kr, kb) = match encoding {
        "ITU-R BT.709 YCbCr" => (0.2126, 0.0722),
        "ITU-R BT.2020 YCbCr" => (0.2627, 0.0593),
        _ => (0.299, 0.114),
    };
    let (y, gain) = match full_range {
        true => (y, 1.0),
        false => (y.scaled(16.0, 255.0 / 219.0), 255.0 / 224.0),
    };
    let red = cr.scaled(128.0, 2.0 * (1.0 - kr) * gain);
    let blue = cb.scaled(128.0, 2.0 * (1.0 - kb) * gain);
    let kg = 1.0 - kr - kb;
    let green = red.scaled(0.0, -kr / kg).plus(blue.scaled(0.0, -kb / kg));
    [red, green, blue].map(|difference| y.plus(difference).widened(MATRIX_ERROR))
}

/// Unpacks a colour key, whose channels have these `depths`.
fn key_colour(key: u64, depths: [u32; 3]) -> [Span; 3] {
    [0, 1, 2].map(|c| {
        let value = (key >> depths[c + 1..].iter().sum::<u32>() << (8 - depths[c])) as u8;
        Span::exactly(value.into()).at_depth(depths[c])
    })
}

/// A layer with its settings looked up and its image drawn.
struct Source<'a> {
    axes: [Axis; 2],
    image: Image,
    pixels: Vec<[u8; 4]>,
    alpha: f32,
    blend: &'a str,
    key: Option<[Span; 3]>,
    reflect: [bool; 2],
    encoding: &'a str,
    full_range: bool,
}

impl<'a> Source<'a> {
    fn new(plane: &'a Plane, layer: &Layer) -> Self {
        let image = layer.buffer.image();
        let pixels = 0..image.width * image.height;
        let key = layer
            .setting(plane, "colorkey")
            .filter(|key| key & KEY_ENABLE != 0);
        Self {
            axes: layer.axes,
            image,
            pixels: pixels
                .map(|i| image.at(i % image.width, i / image.width))
                .collect(),
            alpha: layer
                .setting(plane, "alpha")
                .map_or(1.0, |a| a as f32 / 65535.0),
            blend: layer
                .choice(plane, "pixel blend mode")
                .unwrap_or("Pre-multiplied"),
            key: key.map(|key| key_colour(key, image.format.depths())),
            reflect: REFLECT.map(|bit| layer.setting(plane, "rotation").unwrap_or(0) & bit != 0),
            encoding: layer.choice(plane, "COLOR_ENCODING").unwrap_or(""),
            full_range: layer.choice(plane, "COLOR_RANGE") == Some("YCbCr full range"),
        }
    }

    /// Returns the colour and the alpha that the plane has at a place on the screen.
    fn sample(&self, x: u32, y: u32) -> Option<([Span; 3], Span)> {
        let around = |margin: (u32, u32)| {
            let columns = taps(
                &self.axes[0],
                self.reflect[0],
                x,
                self.image.width,
                margin.0,
            )?;
            let rows = taps(
                &self.axes[1],
                self.reflect[1],
                y,
                self.image.height,
                margin.1,
            )?;
            Some(hull(&self.pixels, self.image.width, [columns, rows]))
        };
        let channels = around((0, 0))?;
        let colour = match self.image.format.layout {
            Layout::Rgb { fields, .. } => [0, 1, 2].map(|c| channels[c].at_depth(fields[c].1)),
            Layout::SemiPlanar { block, .. } => {
                let [_, cb, cr, _] = around((3 * (block.0 - 1), 3 * (block.1 - 1)))?;
                to_rgb([channels[0], cb, cr], self.encoding, self.full_range)
            }
        };
        Some((colour, channels[3].scaled(0.0, 1.0 / 255.0)))
    }

    /// Puts the plane over what is `behind` it.
    fn over(&self, x: u32, y: u32, behind: [Span; 3]) -> [Span; 3] {
        let Some((colour, pixel_alpha)) = self.sample(x, y) else {
            return behind;
        };
        let plane_alpha = Span::exactly(self.alpha);
        let both = plane_alpha.times(pixel_alpha);
        let (weight, cover) = match self.blend {
            "None" => (plane_alpha, plane_alpha),
            "Coverage" => (both, both),
            _ => (plane_alpha, both),
        };
        let error = if cover.0 > 0.9999 { 0.0 } else { BLEND_ERROR };
        let rest = Span((1.0 - cover.1).max(0.0), (1.0 - cover.0).max(0.0));
        let blended = [0, 1, 2].map(|c| {
            colour[c]
                .times(weight)
                .plus(behind[c].times(rest))
                .widened(error)
        });

        let Some(key) = self.key else {
            return blended;
        };
        if colour == key {
            behind
        } else if (0..3).all(|c| (colour[c].0..=colour[c].1).contains(&key[c].0)) {
            [0, 1, 2].map(|c| blended[c].join(behind[c]))
        } else {
            blended
        }
    }
}

/// Returns the range of a gamma table's channel over the inputs from `low` to `high`.
fn look_up(table: &[[u16; 3]], channel: usize, low: u8, high: u8) -> (u8, u8) {
    let entries = usize::from(low) * table.len() / 256..(usize::from(high) + 1) * table.len() / 256;
    table[entries].iter().fold((255, 0), |(low, high), entry| {
        // Hardware may round the entry or cut it short.
        let cut = (entry[channel] >> 8) as u8;
        let rounded = ((u32::from(entry[channel]) + 128) / 257) as u8;
        (low.min(cut).min(rounded), high.max(cut).max(rounded))
    })
}

/// Composes `scene`, whose layers belong to `planes`.
pub(crate) fn compose(scene: &Scene, planes: &[Plane]) -> Bounds {
    let layers = planes.iter().zip(&scene.layers);
    let mut layers: Vec<_> = layers.filter_map(|(p, l)| Some((p, l.as_ref()?))).collect();
    layers.sort_by_key(|(plane, layer)| (layer.setting(plane, "zpos"), plane.object.id));
    let sources: Vec<_> = layers.iter().map(|(p, l)| Source::new(p, l)).collect();

    let [width, height] = scene.size();
    let mut high = Vec::new();
    let low = Picture::from_fn(width, height, |x, y| {
        let black = [Span::default(); 3];
        let spans = sources
            .iter()
            .fold(black, |behind, source| source.over(x, y, behind));
        let ranges = [0, 1, 2].map(|c| {
            let (low, high) = (spans[c].0.round() as u8, spans[c].1.round() as u8);
            (scene.gamma.as_ref()).map_or((low, high), |gamma| look_up(&gamma.table, c, low, high))
        });
        high.push(ranges.map(|range| range.1));
        ranges.map(|range| range.0)
    });
    let high = Picture {
        width,
        height,
        pixels: high,
    };
    Bounds { low, high }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unscaled_planes_have_one_tap() {
        let axis = Axis::plain(-3, 10);
        assert_eq!(taps(&axis, false, 0, 10, 0), Some(3..=3));
        assert_eq!(taps(&axis, false, 6, 10, 0), Some(9..=9));
        assert_eq!(taps(&axis, false, 7, 10, 0), None);
        assert_eq!(taps(&axis, true, 0, 10, 0), Some(6..=6));
    }

    #[test]
    fn the_standards_red_is_red() {
        for (encoding, red) in [
            ("ITU-R BT.601 YCbCr", [81.0, 90.0, 240.0]),
            ("ITU-R BT.709 YCbCr", [63.0, 102.0, 240.0]),
        ] {
            let [r, g, b] = to_rgb(red.map(Span::exactly), encoding, false);
            assert!(r.0 > 252.0 && g.1 < 3.0 && b.1 < 3.0, "{r:?} {g:?} {b:?}");
        }
    }
}
