// SPDX-License-Identifier: GPL-2.0

//! Registers that several drivers share through a system controller.
//!
//! C headers: [`include/linux/regmap.h`](srctree/include/linux/regmap.h),
//! [`include/linux/mfd/syscon.h`](srctree/include/linux/mfd/syscon.h)

use crate::{
    bindings,
    of::Node, //
};
use kernel::{
    error::{
        from_err_ptr,
        to_result, //
    },
    prelude::*, //
};

/// The registers of a system controller. Access past their end fails with `EIO`.
///
/// # Invariants
///
/// The pointer is to a map on the syscon list, from which nothing is ever removed.
#[derive(Clone)]
pub struct Regmap(*mut bindings::regmap);

// SAFETY: A map belongs to no thread.
unsafe impl Send for Regmap {}
// SAFETY: A map does its own locking.
unsafe impl Sync for Regmap {}

impl Regmap {
    /// Returns the registers of `node`. Fails with `EINVAL` unless it is compatible with `syscon`.
    pub fn syscon(node: &Node) -> Result<Self> {
        // Any other node would defer for ever, or give a map that goes with its driver.
        if !node.is_compatible("syscon") {
            return Err(EINVAL);
        }
        // SAFETY: `node` is valid.
        from_err_ptr(unsafe { bindings::syscon_node_to_regmap(node.as_raw()) }).map(Self)
    }

    /// Reads the register at a byte offset.
    pub fn read(&self, offset: u32) -> Result<u32> {
        let mut value = 0;
        // SAFETY: The map is valid and checks the offset.
        to_result(unsafe { bindings::regmap_read(self.0, offset, &mut value) })?;
        Ok(value)
    }

    /// Writes the register at a byte offset.
    pub fn write(&self, offset: u32, value: u32) -> Result {
        // SAFETY: The map is valid and checks the offset.
        to_result(unsafe { bindings::regmap_write(self.0, offset, value) })
    }
}
