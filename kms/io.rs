// SPDX-License-Identifier: GPL-2.0

//! Registers that belong to another driver, or to none.
//!
//! [`kernel::io::mem`] maps only the resources of a bound device.
//!
//! C header: [`include/asm-generic/io.h`](srctree/include/asm-generic/io.h)

use crate::{
    bindings,
    of::Node, //
};
use core::ptr::NonNull;
use kernel::{
    error::to_result,
    prelude::*, //
};

/// Mapped 32-bit registers, on which this has no claim. The user sees to it that they have a clock.
///
/// # Invariants
///
/// `base` is from `ioremap()`, is aligned, and maps `size` bytes that are not memory.
pub struct Registers {
    base: NonNull<c_void>,
    size: usize,
}

// SAFETY: A mapping belongs to no thread.
unsafe impl Send for Registers {}
// SAFETY: Accesses to registers are no data races.
unsafe impl Sync for Registers {}

impl Registers {
    /// Maps `size` bytes at a physical address.
    pub fn at(address: u64, size: usize) -> Result<Self> {
        if address & 3 != 0 {
            return Err(EINVAL);
        }
        // SAFETY: The shim takes any range, and refuses memory.
        let base = unsafe { bindings::rkms_ioremap_shared(address, size) };
        // INVARIANT: It was mapped just above, from an aligned address.
        let base = NonNull::new(base).ok_or(ENOMEM)?;
        Ok(Self { base, size })
    }

    /// Maps the first `size` bytes of the `reg` of `node`, enabled or not.
    pub fn of_node(node: &Node, size: usize) -> Result<Self> {
        let mut address = 0;
        // SAFETY: The node is valid, and `address` is valid for writes.
        to_result(unsafe { bindings::rkms_of_registers(node.as_raw(), size, &mut address) })?;
        Self::at(address, size)
    }

    fn register(&self, offset: usize) -> Result<*mut c_void> {
        match offset % 4 == 0 && offset / 4 < self.size / 4 {
            true => Ok(self.base.as_ptr().wrapping_byte_add(offset)),
            false => Err(EINVAL),
        }
    }

    /// Reads the register at a byte offset.
    pub fn read(&self, offset: usize) -> Result<u32> {
        let register = self.register(offset)?;
        // SAFETY: The register is aligned, and inside the mapping.
        Ok(unsafe { kernel::bindings::readl(register) })
    }

    /// Writes the register at a byte offset.
    pub fn write(&self, offset: usize, value: u32) -> Result {
        let register = self.register(offset)?;
        // SAFETY: The register is aligned, and inside the mapping.
        unsafe { kernel::bindings::writel(value, register) };
        Ok(())
    }

    /// Gives the bits `mask` of a register those of `value`. This is not atomic.
    pub fn update(&self, offset: usize, mask: u32, value: u32) -> Result {
        self.write(offset, (self.read(offset)? & !mask) | (value & mask))
    }
}

impl Drop for Registers {
    fn drop(&mut self) {
        // SAFETY: By the invariant this is a mapping, and it is not used again.
        unsafe { kernel::bindings::iounmap(self.base.as_ptr()) };
    }
}
