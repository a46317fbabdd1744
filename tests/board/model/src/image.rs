// SPDX-License-Identifier: GPL-2.0

//! Pictures.

/// A picture of red, green and blue bytes, row by row.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Image {
    /// Pixels in a row.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// The pixels.
    pub pixels: Vec<[u8; 3]>,
}

impl Image {
    /// Makes a picture of one colour.
    pub fn filled(width: u32, height: u32, colour: [u8; 3]) -> Self {
        Self {
            width,
            height,
            pixels: vec![colour; width as usize * height as usize],
        }
    }

    /// Passes every pixel through `change`.
    pub fn map(mut self, change: impl Fn([u8; 3]) -> [u8; 3]) -> Self {
        for pixel in &mut self.pixels {
            *pixel = change(*pixel);
        }
        self
    }

    /// Returns the first `width` pixels of each line.
    pub fn left(mut self, width: u32) -> Self {
        if width < self.width {
            let lines = self.pixels.chunks(self.width as usize);
            self.pixels = lines
                .flat_map(|line| &line[..width as usize])
                .copied()
                .collect();
            self.width = width;
        }
        self
    }

    /// Returns whether every pixel is black.
    pub fn is_black(&self) -> bool {
        self.pixels.iter().all(|&pixel| pixel == [0; 3])
    }

    /// Encodes the picture as a binary PPM.
    pub fn ppm(&self) -> Vec<u8> {
        let header = format!("P6\n{} {}\n255\n", self.width, self.height);
        [header.as_bytes(), self.pixels.as_flattened()].concat()
    }

    /// Encodes the picture as a PNG.
    pub fn png(&self) -> std::io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width, self.height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}

/// Widens a value of 4 to 8 `bits` to a byte as a panel does, so that full scale stays full scale.
pub fn widen(value: u32, bits: u32) -> u8 {
    ((value << (8 - bits)) | (value >> (2 * bits - 8))) as u8
}
