// SPDX-License-Identifier: GPL-2.0

//! Runtime power management, which switches a device's power domain and IOMMU.
//!
//! C header: [`include/linux/pm_runtime.h`](srctree/include/linux/pm_runtime.h)

use crate::{
    bindings,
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

/// A device that is suspended whenever no [`Awake`] exists.
pub struct Runtime(ARef<Device>);

impl Runtime {
    /// Enables runtime power management until `dev` is unbound.
    pub fn enable(dev: &Device<Bound>) -> Result<Self> {
        // SAFETY: `dev` is bound, so it can take a managed resource.
        to_result(unsafe { bindings::rkms_devm_pm_runtime_enable(raw_device(dev)) })?;
        Ok(Self(dev.into()))
    }

    /// Resumes the device, and keeps it so for as long as the guard lives.
    pub fn resume(&self) -> Result<Awake> {
        Awake::new(&self.0)
    }
}

/// Keeps a device resumed. Dropping it may sleep.
///
/// # Invariants
///
/// It owns one runtime-PM usage count of the device.
#[must_use]
pub struct Awake(ARef<Device>);

impl Awake {
    /// Resumes `dev`. Fails unless its runtime power management is enabled.
    pub(crate) fn new(dev: &Device) -> Result<Self> {
        // SAFETY: The device is valid.
        to_result(unsafe { bindings::rkms_pm_runtime_resume_and_get(raw_device(dev)) })?;
        // INVARIANT: The call took a usage count.
        Ok(Self(dev.into()))
    }
}

impl Drop for Awake {
    fn drop(&mut self) {
        // SAFETY: The device is valid, and the count is ours.
        unsafe { bindings::rkms_pm_runtime_put_sync(raw_device(&self.0)) };
    }
}
