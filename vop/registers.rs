// SPDX-License-Identifier: GPL-2.0

//! Register access, through a copy of what has been written.
//!
//! A read gives the latched value, so changing one field by reading the register would undo the
//! others that wait for the latch. The copy also spares writing what has not changed, which
//! leaves a page flip with little more than an address.

use crate::image::{
    Bits,
    Field,
    Image, //
};
use kernel::{
    io::{
        mem::IoMem,
        Io, //
    },
    prelude::*, //
};

/// The last value written to each register since the VOP was powered.
pub(crate) struct Written(KVec<Option<u32>>);

impl Written {
    /// Makes a copy for the first `span` bytes of registers.
    pub(crate) fn new(span: u16) -> Result<Self> {
        Ok(Self(KVec::from_elem(
            None,
            usize::from(span / 4),
            GFP_KERNEL,
        )?))
    }

    /// Forgets everything, as the hardware may have.
    pub(crate) fn forget(&mut self) {
        self.0.fill(None);
    }
}

/// The registers of a VOP that is powered.
///
/// The probe has checked that the mapping spans the layout, so no access is out of range.
pub(crate) struct Registers<'a> {
    pub(crate) io: &'a IoMem<'a>,
    pub(crate) written: &'a mut Written,
}

impl Registers<'_> {
    /// Reads a register from the hardware.
    pub(crate) fn read(&self, offset: u16) -> u32 {
        self.io.try_read32(offset.into()).unwrap_or(0)
    }

    /// Writes a register that holds no state, and so has no copy.
    pub(crate) fn write(&self, offset: u16, value: u32) {
        let _ = self.io.try_write32(value, offset.into());
    }

    /// Reads a field from the hardware.
    pub(crate) fn get(&self, field: Field) -> u32 {
        field.extract(self.read(field.offset()))
    }

    /// Returns what [`Registers::set`] last wrote to a register.
    pub(crate) fn written(&self, offset: u16) -> Option<u32> {
        *self.written.0.get(usize::from(offset / 4))?
    }

    /// Returns what a register would hold with `bits` in it.
    fn merged(&self, bits: Bits) -> u32 {
        match (bits.mask, self.written(bits.offset)) {
            (u32::MAX, _) => bits.value,
            (_, Some(old)) => bits.onto(old),
            (_, None) => bits.onto(self.read(bits.offset)),
        }
    }

    /// Changes some bits of a register. Those that the driver knows nothing of keep their values.
    pub(crate) fn set(&mut self, bits: Bits) {
        if bits.mask == 0 {
            return;
        }
        let new = self.merged(bits);
        if self.written(bits.offset) != Some(new) {
            self.write(bits.offset, new);
            if let Some(slot) = self.written.0.get_mut(usize::from(bits.offset / 4)) {
                *slot = Some(new);
            }
        }
    }

    /// Writes bits that act once, and must not go out again with their neighbours.
    pub(crate) fn strobe(&self, bits: Bits) {
        self.write(bits.offset, self.merged(bits));
    }

    /// Writes what `image` changes.
    pub(crate) fn apply(&mut self, image: &Image) {
        image.registers().iter().for_each(|bits| self.set(*bits));
    }
}
