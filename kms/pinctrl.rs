// SPDX-License-Identifier: GPL-2.0

//! The pin states of a device. A `default` or `sleep` state that the tree lacks does nothing.
//!
//! C header: [`include/linux/pinctrl/consumer.h`](srctree/include/linux/pinctrl/consumer.h)

use crate::{
    bindings,
    phy::lease::Lease,
    raw_device, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    error::to_result,
    prelude::*,
    sync::aref::ARef, //
};

/// Selects the state `name` of a device that has no `default` one, until the device is unbound.
pub fn select(dev: &Device<Bound>, name: &'static CStr) -> Result {
    // SAFETY: The device is valid and bound, and `name` is a string that the core may keep.
    to_result(unsafe {
        bindings::rkms_devm_pinctrl_get_select(raw_device(dev), name.as_char_ptr())
    })
}

/// The pins of a device. The driver core frees their states when the device is unbound, and from
/// then on selecting one fails with `ENODEV`.
#[derive(Clone)]
pub struct Pins(Lease<ARef<Device>>);

impl Pins {
    /// Returns the pins of `dev`.
    pub fn of(dev: &Device<Bound>) -> Result<Self> {
        Lease::new(dev, dev.into()).map(Self)
    }

    /// Selects the `default` state until the guard is dropped, and then the `sleep` state.
    pub fn activate(&self) -> Result<Active> {
        self.0.with(|dev| {
            // SAFETY: The device is valid and, during the lease, so are its pin states.
            to_result(unsafe { bindings::rkms_pinctrl_select_default_state(raw_device(dev)) })
        })?;
        Ok(Active(self.clone()))
    }
}

/// Pins in their `default` state.
#[must_use = "the pins go to sleep when this is dropped"]
pub struct Active(Pins);

impl Drop for Active {
    fn drop(&mut self) {
        // The pin controller logs a failure, and nothing more can be done about one.
        let _ = self.0 .0.with(|dev| {
            // SAFETY: The device is valid and, during the lease, so are its pin states.
            to_result(unsafe { bindings::rkms_pinctrl_pm_select_sleep_state(raw_device(dev)) })
        });
    }
}
