// SPDX-License-Identifier: GPL-2.0

//! Values that are good only while a device is bound, and whose users sleep.
//!
//! [`kernel::devres::Devres`] gives access under RCU, or to those who can show a bound device. A
//! callback of a bridge can do neither.

use kernel::{
    device::{
        Bound,
        Device, //
    },
    devres, new_mutex,
    prelude::*,
    sync::{
        Arc,
        Mutex, //
    },
};

/// A shared value that is dropped when its device is unbound.
///
/// That happens after the driver's own data is dropped, and before any managed resource that is
/// older than the lease is released.
pub(crate) struct Lease<T>(Arc<Mutex<Option<T>>>);

impl<T: Send + Unpin + 'static> Lease<T> {
    /// Leases `value` for as long as `dev` stays bound.
    pub(crate) fn new(dev: &Device<Bound>, value: T) -> Result<Self> {
        let shared = Arc::pin_init(new_mutex!(Some(value)), GFP_KERNEL)?;
        devres::register(dev, Expiry(shared.clone()), GFP_KERNEL)?;
        Ok(Self(shared))
    }

    /// Runs `call`, which must use no other lease. Fails with `ENODEV` after the unbind.
    pub(crate) fn with<R>(&self, call: impl FnOnce(&T) -> Result<R>) -> Result<R> {
        call(self.0.lock().as_ref().ok_or(ENODEV)?)
    }
}

impl<T> Clone for Lease<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// Ends a lease when it is dropped.
struct Expiry<T: Unpin>(Arc<Mutex<Option<T>>>);

impl<T: Unpin> Drop for Expiry<T> {
    fn drop(&mut self) {
        let value = self.0.lock().take();
        drop(value);
    }
}
