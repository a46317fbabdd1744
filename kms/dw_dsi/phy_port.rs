// SPDX-License-Identifier: GPL-2.0

//! The registers through which a first-generation controller reaches its PHY.

use super::StandIn;
use crate::bindings;
use kernel::{
    error::from_err_ptr,
    prelude::*, //
};

const STATUS: usize = 0xb0;
const STATUS_LOCKED: u32 = 1 << 0;

const TEST_CONTROL: usize = 0xb4;
const TEST_CLOCK: u32 = 1 << 1;

const TEST_INPUT: usize = 0xb8;
const TEST_INPUT_IS_CODE: u32 = 1 << 16;

/// The least size of the controller's registers.
const SIZE: u32 = 0x100;

/// The PHY's status, and the serial "test" interface that programs a Synopsys D-PHY.
///
/// # Invariants
///
/// The pointer is to [`SIZE`] bytes of mapped registers. They belong to the stand-in of the engine
/// that this is part of, and a port is lent out only while that is there.
pub struct PhyPort(*mut c_void);

impl PhyPort {
    /// Maps the registers for as long as `stand_in` lives.
    pub(super) fn map(stand_in: &StandIn) -> Result<Self> {
        // SAFETY: A stand-in is valid and has one resource.
        let resource = unsafe { &*(*stand_in.0).resource };
        if resource.end.wrapping_sub(resource.start) < (SIZE - 1).into() {
            return Err(EINVAL);
        }
        // SAFETY: The stand-in is valid, and releases its managed resources when it is freed.
        // INVARIANT: The size was checked above.
        from_err_ptr(unsafe { bindings::devm_platform_ioremap_resource(stand_in.0, 0) }).map(Self)
    }

    pub(super) fn base(&self) -> *mut c_void {
        self.0
    }

    fn set<const OFFSET: usize>(&self, value: u32) {
        const { assert!(OFFSET < SIZE as usize) };
        // SAFETY: By the invariant the register is mapped.
        unsafe { kernel::bindings::writel(value, self.0.wrapping_byte_add(OFFSET)) };
    }

    /// Writes `data` to the PHY register that has the test code `code`.
    ///
    /// The PHY takes the code on a falling edge of the test clock, and the data on a rising one.
    pub fn write(&self, code: u8, data: u8) {
        self.set::<TEST_CONTROL>(TEST_CLOCK);
        self.set::<TEST_INPUT>(TEST_INPUT_IS_CODE | u32::from(code));
        self.set::<TEST_CONTROL>(0);
        self.set::<TEST_INPUT>(data.into());
        self.set::<TEST_CONTROL>(TEST_CLOCK);
    }

    /// Returns whether the PHY's PLL is locked.
    pub fn is_locked(&self) -> bool {
        // SAFETY: By the invariant the register is mapped.
        let status = unsafe { kernel::bindings::readl(self.0.wrapping_byte_add(STATUS)) };
        status & STATUS_LOCKED != 0
    }
}
