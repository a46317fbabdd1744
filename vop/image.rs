// SPDX-License-Identifier: GPL-2.0

//! Register fields, and the values that atomic check works out for them.
//!
//! Fields are data and not types, because one piece of code serves every layout. A value that
//! does not fit its field is an error, never masked: that is how a size, stride or feature beyond
//! a VOP comes to be rejected.

use kernel::prelude::*;

/// Some adjacent bits of a register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    offset: u16,
    shift: u8,
    width: u8,
}

/// A field that this VOP lacks. Only zero fits it.
pub(crate) const ABSENT: Field = Field {
    offset: 0,
    shift: 0,
    width: 0,
};

/// Bits `msb` down to `lsb` of the register at `offset`.
pub(crate) const fn field(offset: u16, msb: u8, lsb: u8) -> Field {
    Field {
        offset,
        shift: lsb,
        width: msb - lsb + 1,
    }
}

/// One bit of the register at `offset`.
pub(crate) const fn bit(offset: u16, bit: u8) -> Field {
    field(offset, bit, bit)
}

/// The whole register at `offset`.
pub(crate) const fn word(offset: u16) -> Field {
    field(offset, 31, 0)
}

/// The lowest `width` bits of the lower and of the upper half of the register at `offset`.
pub(crate) const fn halves(offset: u16, width: u8) -> [Field; 2] {
    [field(offset, width - 1, 0), field(offset, width + 15, 16)]
}

impl Field {
    /// Returns the same field in a block that starts at `base`.
    pub(crate) const fn at(self, base: u16) -> Self {
        Self {
            offset: self.offset + base,
            ..self
        }
    }

    pub(crate) const fn exists(self) -> bool {
        self.width != 0
    }

    pub(crate) const fn offset(self) -> u16 {
        self.offset
    }

    /// Returns the largest value that fits.
    pub(crate) const fn max(self) -> u32 {
        match u32::MAX.checked_shr(u32::BITS - self.width as u32) {
            Some(max) => max,
            None => 0,
        }
    }

    /// Returns the value of the field in a register that reads `register`.
    pub(crate) const fn extract(self, register: u32) -> u32 {
        (register >> self.shift) & self.max()
    }

    /// Gives the field a value, if it fits.
    pub(crate) fn with(self, value: u32) -> Result<Bits> {
        if value > self.max() {
            return Err(ERANGE);
        }
        Ok(Bits {
            value: value << self.shift,
            ..self.flag(false)
        })
    }

    /// Sets all bits of the field, or none.
    pub(crate) const fn flag(self, on: bool) -> Bits {
        let mask = self.max() << self.shift;
        Bits {
            offset: self.offset,
            mask,
            value: if on { mask } else { 0 },
        }
    }
}

/// Values for the bits of one register that are in `mask`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Bits {
    pub(crate) offset: u16,
    pub(crate) mask: u32,
    pub(crate) value: u32,
}

impl Bits {
    /// Returns `register` with these bits in place of its own.
    pub(crate) const fn onto(self, register: u32) -> u32 {
        (register & !self.mask) | self.value
    }
}

/// Values for some registers, in the order that they were first set.
#[derive(Default)]
pub(crate) struct Image(KVec<Bits>);

impl Image {
    /// Makes an image with room for `registers`.
    pub(crate) fn with_capacity(registers: usize) -> Result<Self> {
        Ok(Self(KVec::with_capacity(registers, GFP_KERNEL)?))
    }

    /// Sets a field, or fails with `ERANGE` if the value does not fit.
    pub(crate) fn set(&mut self, field: Field, value: u32) -> Result {
        let new = field.with(value)?;
        if !field.exists() {
            return Ok(());
        }
        match self.0.iter_mut().rfind(|old| old.offset == new.offset) {
            Some(old) => (old.mask, old.value) = (old.mask | new.mask, new.onto(old.value)),
            None => self.0.push(new, GFP_KERNEL)?,
        }
        Ok(())
    }

    /// Sets each of `values`.
    pub(crate) fn set_all(&mut self, values: &[(Field, u32)]) -> Result {
        self.set_at(0, values)
    }

    /// Sets each of `values` in the block that starts at `base`.
    pub(crate) fn set_at(&mut self, base: u16, values: &[(Field, u32)]) -> Result {
        values
            .iter()
            .try_for_each(|(field, value)| self.set(field.at(base), *value))
    }

    /// Sets a field that is not needed where it is absent.
    pub(crate) fn set_if_present(&mut self, field: Field, value: u32) -> Result {
        self.set(field, if field.exists() { value } else { 0 })
    }

    pub(crate) fn registers(&self) -> &[Bits] {
        &self.0
    }
}
