// SPDX-License-Identifier: GPL-2.0

//! The registers of a CRU, which start as 0.

use crate::field;
use std::collections::BTreeMap;

/// Some bits of a register.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bits {
    pub(super) address: u64,
    shift: u32,
    width: u32,
}

impl Bits {
    pub(super) fn new(address: u64, shift: u32, width: u32) -> Self {
        Self {
            address,
            shift,
            width,
        }
    }

    pub(super) fn max(self) -> u32 {
        u32::MAX >> (32 - self.width)
    }

    pub(super) fn mask(self) -> u32 {
        self.max() << self.shift
    }
}

#[derive(Default)]
pub(super) struct Registers(pub(super) BTreeMap<u64, u32>);

impl Registers {
    pub(super) fn word(&self, address: u64) -> u32 {
        self.0.get(&address).copied().unwrap_or(0)
    }

    pub(super) fn get(&self, bits: Bits) -> u32 {
        field(self.word(bits.address), bits.shift, bits.width)
    }

    pub(super) fn set(&mut self, bits: Bits, value: u32) {
        let word = self.0.entry(bits.address).or_default();
        *word = (*word & !bits.mask()) | ((value << bits.shift) & bits.mask());
    }
}
