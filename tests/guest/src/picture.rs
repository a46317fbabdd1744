// SPDX-License-Identifier: GPL-2.0

//! An RGB picture in memory.

use std::fmt;

/// A picture with eight bits a channel.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    /// Pixels in a row.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// Red, green and blue of each pixel, row by row.
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// Makes the picture whose pixel at `x`, `y` is `pixel(x, y)`.
    pub fn from_fn(width: u32, height: u32, mut pixel: impl FnMut(u32, u32) -> [u8; 3]) -> Self {
        let pixels = (0..width * height)
            .map(|i| pixel(i % width, i / width))
            .collect();
        Self {
            width,
            height,
            pixels,
        }
    }

    /// Makes a picture from rows of red, green and blue bytes, if their number is right.
    pub fn from_bytes(width: u32, height: u32, bytes: &[u8]) -> Option<Self> {
        (bytes.len() == width as usize * height as usize * 3).then(|| Self {
            width,
            height,
            pixels: bytes.chunks_exact(3).map(|p| [p[0], p[1], p[2]]).collect(),
        })
    }

    /// Reads a binary PPM whose header has no comments.
    pub fn from_ppm(ppm: &[u8]) -> Option<Self> {
        let mut fields = ppm.splitn(5, u8::is_ascii_whitespace);
        fields.next().filter(|magic| magic == b"P6")?;
        let mut number = || std::str::from_utf8(fields.next()?).ok()?.parse().ok();
        let (width, height) = (number()?, number()?);
        number().filter(|&largest| largest == 255)?;
        Self::from_bytes(width, height, fields.next()?)
    }

    /// Returns the picture as a binary PPM.
    pub fn to_ppm(&self) -> Vec<u8> {
        let header = format!("P6\n{} {}\n255\n", self.width, self.height);
        [header.as_bytes(), self.pixels.as_flattened()].concat()
    }

    /// Returns one pixel.
    pub fn at(&self, x: u32, y: u32) -> [u8; 3] {
        assert!(x < self.width, "column {x} is outside {self:?}");
        self.pixels[(y * self.width + x) as usize]
    }

    /// Returns the picture with every pixel passed through `change`.
    pub fn map(&self, change: impl Fn([u8; 3]) -> [u8; 3]) -> Self {
        Self::from_fn(self.width, self.height, |x, y| change(self.at(x, y)))
    }

    /// Says how the picture departs from `expected` by more than `tolerance` in any channel.
    pub fn difference(&self, expected: &Self, tolerance: u8) -> Option<String> {
        self.outside(expected, expected, tolerance)
    }

    /// Says how the picture lies more than `tolerance` below `low` or above `high`.
    pub fn outside(&self, low: &Self, high: &Self, tolerance: u8) -> Option<String> {
        if (self.width, self.height) != (low.width, low.height) {
            return Some(format!("got {self:?}, expected {low:?}"));
        }
        let mut wrong = (0..self.pixels.len()).filter(|&i| {
            (0..3).any(|c| {
                self.pixels[i][c].saturating_add(tolerance) < low.pixels[i][c]
                    || self.pixels[i][c].saturating_sub(tolerance) > high.pixels[i][c]
            })
        });
        let first = wrong.next()?;
        let hex = |p: &Self| p.pixels[first].map(|c| format!("{c:02x}")).concat();
        let mut expected = hex(low);
        if hex(high) != expected {
            expected = format!("{expected} to {}", hex(high));
        }
        Some(format!(
            "{} of {} pixels are wrong; the first, at {},{}, is {} and should be {expected}",
            wrong.count() + 1,
            self.pixels.len(),
            first as u32 % self.width,
            first as u32 / self.width,
            hex(self),
        ))
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a {}x{} picture", self.width, self.height)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ppm_survives_pixels_that_look_like_white_space() {
        let picture = Picture::from_fn(3, 2, |x, y| [b'\n', b' ', (x + y) as u8]);
        assert_eq!(Picture::from_ppm(&picture.to_ppm()), Some(picture));
        assert_eq!(Picture::from_ppm(b"P6\n3 2\n255\nshort"), None);
    }

    #[test]
    fn one_wrong_pixel_is_a_difference() {
        let grey = Picture::from_fn(4, 4, |_, _| [9; 3]);
        let mut other = grey.clone();
        other.pixels[6][1] = 11;
        assert!(other.difference(&grey, 1).unwrap().contains("at 2,1"));
        assert!(grey.difference(&other, 1).is_some());
        assert_eq!(other.difference(&grey, 2), None);
    }
}
