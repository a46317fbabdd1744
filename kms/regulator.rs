// SPDX-License-Identifier: GPL-2.0

//! Supplies that a node names.
//!
//! `kernel::regulator` looks only at a device's own node, and stands in a dummy with a warning
//! where there is none.
//!
//! C header: [`include/linux/regulator/consumer.h`](srctree/include/linux/regulator/consumer.h)

use crate::{
    bindings,
    of::Node, //
};
use core::ptr::NonNull;
use kernel::{
    device::Device,
    error::{
        from_err_ptr,
        to_result, //
    },
    prelude::*,
    sync::aref::ARef, //
};

/// A `struct regulator` that is its own guard: dropping it gives up its vote.
///
/// # Invariants
///
/// `raw` came from a successful request for `_consumer`, and has been enabled once if `enabled`
/// and otherwise not at all.
pub struct Supply {
    raw: NonNull<bindings::regulator>,
    enabled: bool,
    _consumer: ARef<Device>,
}

// SAFETY: The regulator core lets any thread use and release a handle.
unsafe impl Send for Supply {}

// SAFETY: A shared reference gives no access to the handle.
unsafe impl Sync for Supply {}

impl Supply {
    /// Requests `<name>-supply` of `node` for `dev`. Fails with `ENODEV` if that points nowhere.
    pub fn get(dev: &Device, node: &Node, name: &CStr) -> Result<Self> {
        let raw_dev = crate::raw_device(dev);
        // SAFETY: The device and the node are valid, and the core copies the name.
        let raw = from_err_ptr(unsafe {
            bindings::of_regulator_get_optional(raw_dev, node.as_raw(), name.as_char_ptr())
        })?;
        // INVARIANT: The request succeeded, and a new handle is disabled.
        Ok(Self {
            raw: NonNull::new(raw).ok_or(ENODEV)?,
            enabled: false,
            _consumer: dev.into(),
        })
    }

    /// Casts or withdraws this consumer's vote for the supply, unless it is that way already.
    pub fn set(&mut self, enabled: bool) -> Result {
        to_result(match (self.enabled, enabled) {
            // SAFETY: The handle is valid.
            (false, true) => unsafe { bindings::regulator_enable(self.raw.as_ptr()) },
            // SAFETY: The handle is valid and enabled.
            (true, false) => unsafe { bindings::regulator_disable(self.raw.as_ptr()) },
            _ => 0,
        })?;
        // INVARIANT: The core counts only a call that succeeded.
        self.enabled = enabled;
        Ok(())
    }
}

impl Drop for Supply {
    fn drop(&mut self) {
        // The core has logged any failure, and nobody is left to try again.
        let _ = self.set(false);
        // SAFETY: The handle is valid, and nothing uses it after this.
        unsafe { bindings::regulator_put(self.raw.as_ptr()) };
    }
}
