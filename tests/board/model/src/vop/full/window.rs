// SPDX-License-Identifier: GPL-2.0

//! The windows of the full VOP. Windows 0 and 1 scale and take YUV; 2 and 3 do neither.

use super::Generation;
use crate::scene::{Blend, Format, Layer, Matrix, Plane, UNSCALED};
use crate::signal::Timing;
use crate::vop::{colour, Bank};
use crate::{bit, field};

const NAMES: [&str; 4] = ["win0", "win1", "win2", "win3"];
const BASES: [u32; 4] = [0x030, 0x070, 0x0b0, 0x100];

/// The enable bits of RK3399's colour converters, and the factors of window 0's.
const CONVERTERS: u32 = 0x2c0;
const FACTORS: u32 = 0x4e0;

/// The longest line that each mode of the line buffer holds.
const LINE_BUFFER: [u32; 6] = [3840, 2560, 3840, 2560, 1920, 1280];

/// One window's registers.
pub(super) struct Window<'a> {
    pub(super) bank: &'a Bank,
    pub(super) generation: Generation,
    pub(super) number: u32,
}

impl Window<'_> {
    fn at(&self, offset: u32) -> u32 {
        BASES[self.number as usize] + offset
    }

    fn get(&self, offset: u32) -> u32 {
        self.bank.get(self.at(offset))
    }

    pub(super) fn enabled(&self) -> bool {
        let bits = if self.number < 2 { 0x01 } else { 0x11 };
        self.get(0) & bits == bits
    }

    pub(super) fn layer(&self, timing: &Timing) -> Result<Layer, String> {
        let name = NAMES[self.number as usize];
        let decoded = if self.number < 2 {
            self.scaling(name)
        } else {
            self.plain(name)
        };
        let mut layer = decoded.map_err(|why| format!("{name} {why}"))?;
        layer.position[0] -= timing.h.start() as i32;
        layer.position[1] -= timing.v.start() as i32;
        // This layout alone holds 24-bit pixels with red lowest.
        layer.swap ^= layer.format == Format::Rgb888;
        Ok(layer)
    }

    fn plain(&self, name: &'static str) -> Result<Layer, String> {
        let (control, old) = (self.get(0), self.generation == Generation::Rk3288);
        let code = if old {
            field(control, 1, 3)
        } else {
            field(control, 5, 2)
        };
        let format = Format::from_code(code, None).ok_or(format!("has no format {code}"))?;
        let direction = if !old && bit(self.get(0x04), 15) {
            -4
        } else {
            4
        };
        let stride = field(self.get(0x08), 0, 13) as i32 * direction;
        let mut layer = Layer::new(
            name,
            format,
            Plane {
                address: self.get(0x10),
                stride,
            },
            self.bank.size(self.at(0x14), 12),
        );
        layer.position = self.bank.halves(self.at(0x18), 13).map(|n| n as i32);
        layer.swap = bit(control, if old { 12 } else { 20 });
        layer.key =
            (!old && bit(self.get(0x1c), 24)).then(|| format.widen_key(colour(self.get(0x1c))));
        layer.blend = blend(self.get(0x2c), self.get(0x3c))?;
        Ok(layer)
    }

    fn scaling(&self, name: &'static str) -> Result<Layer, String> {
        let (control, old) = (self.get(0), self.generation == Generation::Rk3288);
        let code = field(control, 1, 4);
        let format =
            Format::from_code(code, self.matrix()).ok_or(format!("has no format {code}"))?;
        let direction = if !old && bit(control, 22) { -4 } else { 4 };
        let [stride, chroma_stride] = self
            .bank
            .halves(self.at(0x0c), 14)
            .map(|n| n as i32 * direction);
        let mut layer = Layer::new(
            name,
            format,
            Plane {
                address: self.get(0x10),
                stride,
            },
            self.bank.size(self.at(0x1c), 12),
        );
        layer.source = self.bank.size(self.at(0x18), 13);
        layer.position = self.bank.halves(self.at(0x20), 13).map(|n| n as i32);
        layer.step = self.step(0x24, 16, 4);
        layer.mirror = !old && bit(control, 21);
        layer.swap = bit(control, 12);
        layer.blend = blend(self.get(0x30), self.get(0x34))?;
        if self.generation == Generation::Rk3399 && bit(self.get(0x08), 31) {
            let key = [22, 12, 2].map(|shift| (self.get(0x08) >> shift) as u8);
            layer.key = Some(format.widen_key(key));
        }
        if let Format::Yuv { .. } = format {
            layer.chroma = Plane {
                address: self.get(0x14),
                stride: chroma_stride,
            };
            layer.swap = bit(control, 15);
            layer.check_chroma_step(self.step(0x28, 24, 6))?;
        }
        let (mode, width) = (field(control, 5, 3), layer.source[0].min(layer.size[0]));
        // The longest lines, up to 4096 pixels, fit only when no two have to be mixed.
        let fits = match mode {
            2 => layer.step[1] == UNSCALED,
            _ => LINE_BUFFER
                .get(mode as usize)
                .is_some_and(|&longest| width <= longest),
        };
        fits.then_some(layer)
            .ok_or(format!("does not fit line buffer mode {mode}"))
    }

    /// Returns the steps of a scaler, from its factors and its bits in the second control register.
    fn step(&self, factors: u32, modes: u32, skips: u32) -> [u32; 2] {
        let (control, factors) = (self.get(0x04), self.bank.halves(self.at(factors), 16));
        let lines = [1, 4, 2, 4][field(control, skips, 2) as usize];
        let step = |axis: u32| match field(control, modes + 2 * axis, 2) {
            1 => factors[axis as usize],
            2 => factors[axis as usize] << 4,
            _ => UNSCALED,
        };
        [step(0), step(1) * lines]
    }

    fn matrix(&self) -> Option<Matrix> {
        match self.generation {
            Generation::Rk3288 => Some(Matrix::Bt601Limited),
            Generation::Rk3368 => Matrix::from_code(field(self.get(0), 10, 2)),
            Generation::Rk3399 if !bit(self.bank.get(CONVERTERS), 1 + 8 * self.number) => {
                Some(Matrix::Bypass)
            }
            Generation::Rk3399 => {
                let word = |n: u32| self.bank.get(FACTORS + 0x60 * self.number + 4 * n);
                let signed = |value: u32, bits: u32| ((value << (32 - bits)) as i32) >> (32 - bits);
                let factor = |n: u32| signed(word(n / 2) >> (n % 2 * 16), 13);
                // The offsets are for 10-bit colours.
                let row = |r: u32| {
                    [
                        factor(3 * r),
                        factor(3 * r + 1),
                        factor(3 * r + 2),
                        signed(word(5 + r), 22) / 4,
                    ]
                };
                Some(Matrix::Custom([0, 1, 2].map(row)))
            }
        }
    }
}

/// Decodes the source and destination alpha registers, in the ways that drivers are known to use.
fn blend(source: u32, destination: u32) -> Result<Blend, String> {
    const ONE: u32 = 1;
    const SOURCE_INVERSE: u32 = 3;
    const GLOBAL: u32 = 4;
    if !bit(source, 0) {
        return Ok(Blend::OPAQUE);
    }
    let (mode, factor) = (field(source, 3, 2), field(source, 6, 3));
    let global = if mode == 1 {
        255
    } else {
        field(source, 16, 8) as u8
    };
    let scaled = (factor == GLOBAL && mode != 1) || (factor == ONE && global == 255);
    if !scaled || mode == 3 || bit(source, 2) || field(destination, 6, 3) != SOURCE_INVERSE {
        return Err(format!(
            "blends by unknown factors, {source:#x} and {destination:#x}"
        ));
    }
    Ok(Blend {
        global,
        per_pixel: mode != 0,
        premultiplied: !bit(source, 1),
    })
}
