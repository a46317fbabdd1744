// SPDX-License-Identifier: GPL-2.0

//! What the buses that carry a panel's commands have in common.

use crate::bindings;
use core::ptr::NonNull;
use kernel::{
    device::{
        Bound,
        CoreInternal,
        Device, //
    },
    devres,
    new_mutex,
    prelude::*,
    sync::{
        Arc,
        Mutex, //
    }, //
};

/// A bus device that is bound.
struct Raw<T>(NonNull<T>);

// SAFETY: Any thread may use a bus device, and `Handle` lets only one at a time.
unsafe impl<T> Send for Raw<T> {}

/// A way to a bus device of C type `T` that closes when the device is unbound.
///
/// `Devres` does the same under RCU, where a transfer could not sleep.
///
/// # Invariants
///
/// While the mutex holds a pointer, that device is bound.
pub(crate) struct Handle<T>(Arc<Mutex<Option<Raw<T>>>>);

impl<T> Handle<T> {
    /// Runs `f` on the device, which stays bound meanwhile. Fails with `ENODEV` after unbind.
    pub(crate) fn with<R>(&self, f: impl FnOnce(*mut T) -> Result<R>) -> Result<R> {
        let device = self.0.lock();
        f(device.as_ref().ok_or(ENODEV)?.0.as_ptr())
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// Closes a [`Handle`] when it is dropped.
struct Closer<T>(Handle<T>);

impl<T> Drop for Closer<T> {
    fn drop(&mut self) {
        *self.0 .0.lock() = None;
    }
}

/// Runs a driver's `probe`, and stores the result as the device's driver data.
///
/// The handle closes after that data has been dropped.
///
/// # Safety
///
/// `dev` is the device inside `raw`, and the caller is its bus's probe callback. The driver was
/// registered through `driver::Registration`, with `D` as its `DriverData`.
pub(crate) unsafe fn probe<T: 'static, D>(
    raw: *mut T,
    dev: *mut bindings::device,
    probe: impl FnOnce(&Device<Bound>, Handle<T>) -> Result<D>,
) -> Result {
    // SAFETY: The device is valid, and locked by the driver core during probe.
    let dev = unsafe { Device::<CoreInternal<'_>>::from_raw(dev) };
    let open = new_mutex!(NonNull::new(raw).map(Raw), "kms::panel::bus::Handle");
    // INVARIANT: The handle does not leave here unless its closer is a resource of the device.
    let handle = Handle(Arc::pin_init(open, GFP_KERNEL)?);
    devres::register(dev, Closer(handle.clone()), GFP_KERNEL)?;
    dev.set_drvdata::<D>(probe(dev, handle))
}
