// SPDX-License-Identifier: GPL-2.0

//! The general register files (GRF), where an SoC keeps its routing and pad bits.
//!
//! Many drivers share each register. A write changes only those of bits 15:0 whose twin in bits
//! 31:16 is set, so it needs no read and no lock.

use kernel::{
    device::Device,
    prelude::*, //
};
use kms::{
    of::Node,
    regmap::Regmap, //
};

/// Some adjacent bits of a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field {
    offset: u32,
    mask: u16,
}

impl Field {
    /// Bits `msb` down to `lsb` of the register at `offset`. For constants: it asserts the range.
    pub const fn new(offset: u32, msb: u32, lsb: u32) -> Self {
        assert!(lsb <= msb && msb < u16::BITS);
        Self {
            offset,
            mask: (u16::MAX << lsb) & (u16::MAX >> (u16::BITS - 1 - msb)),
        }
    }

    /// One bit of the register at `offset`.
    pub const fn bit(offset: u32, bit: u32) -> Self {
        Self::new(offset, bit, bit)
    }

    /// Returns the largest value that fits.
    pub const fn max(self) -> u32 {
        (self.mask >> self.mask.trailing_zeros()) as u32
    }

    /// Gives the field a value. [`Grf::write`] refuses one that does not fit.
    pub const fn set(self, value: u32) -> Setting {
        Setting { field: self, value }
    }

    /// Sets all bits of the field, or none.
    pub const fn flag(self, on: bool) -> Setting {
        self.set(if on { self.max() } else { 0 })
    }
}

/// A value for a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting {
    field: Field,
    value: u32,
}

impl Setting {
    /// Returns the word to write.
    fn word(self) -> u32 {
        let mask = self.field.mask;
        (u32::from(mask) << u16::BITS) | (self.value << mask.trailing_zeros())
    }
}

/// Returns the offsets and words that apply `settings`: one for each run in the same register.
pub fn words(settings: &[Setting]) -> Result<impl Iterator<Item = (u32, u32)> + '_> {
    if settings.iter().any(|one| one.value > one.field.max()) {
        return Err(ERANGE);
    }
    let runs = settings.chunk_by(|a, b| a.field.offset == b.field.offset);
    Ok(runs.map(|run| {
        run.iter().fold((0, 0), |(_, word), one| {
            (one.field.offset, word | one.word())
        })
    }))
}

/// A general register file.
#[derive(Clone)]
pub struct Grf(Regmap);

impl Grf {
    /// Returns the GRF of `node`: mainline's trees name it, the vendor's make it the parent.
    pub fn of(dev: &Device, node: &Node) -> Result<Self> {
        if let Some(grf) = Self::by_phandle(dev, node, "rockchip,grf")? {
            return Ok(grf);
        }
        let Some(parent) = node.parent().filter(|node| node.is_compatible("syscon")) else {
            dev_err!(
                dev,
                "{}: no GRF; add rockchip,grf = <&grf>, or make the node a child of the GRF\n",
                node
            );
            return Err(EINVAL);
        };
        Regmap::syscon(&parent).map(Self)
    }

    /// Returns the GRF that `property` of `node` points to, if there is such a property.
    pub fn by_phandle(dev: &Device, node: &Node, property: &str) -> Result<Option<Self>> {
        if !node.has(property) {
            return Ok(None);
        }
        let target = node.phandle(property, 0);
        let Some(target) = target.filter(|node| node.is_compatible("syscon")) else {
            dev_err!(
                dev,
                "{}: {} does not point to a syscon; point it to the GRF\n",
                node,
                property
            );
            return Err(EINVAL);
        };
        Ok(Some(Self(Regmap::syscon(&target)?)))
    }

    /// Applies `settings` in order; neighbours in one register take one write.
    ///
    /// Fails with `ERANGE`, having written nothing, if a value does not fit its field.
    pub fn write(&self, settings: &[Setting]) -> Result {
        words(settings)?.try_for_each(|(offset, word)| self.0.write(offset, word))
    }

    /// Reads a field.
    pub fn read(&self, field: Field) -> Result<u32> {
        Ok((self.0.read(field.offset)? >> field.mask.trailing_zeros()) & field.max())
    }
}

#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
#[kunit_tests(rockchip_grf)]
mod tests {
    use super::*;

    const FORMAT: Field = Field::new(0x438, 14, 13);
    const SOURCE: Field = Field::bit(0x438, 1);

    #[test]
    fn neighbours_share_a_write() -> Result {
        let all = Field::new(0x10, 15, 0);
        let settings = [FORMAT.set(2), SOURCE.flag(false), all.flag(true)];
        assert!(words(&settings)?.eq([(0x438, 0x6002_4000), (0x10, 0xffff_ffff)]));
        Ok(())
    }

    #[test]
    fn oversized_value_is_refused() {
        assert!(words(&[SOURCE.set(1), FORMAT.set(3)]).is_ok());
        assert!(words(&[SOURCE.set(1), FORMAT.set(4)]).is_err());
    }
}
