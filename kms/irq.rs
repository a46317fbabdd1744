// SPDX-License-Identifier: GPL-2.0

//! Interrupt handlers that last until their device is unbound.
//!
//! The `kernel` crate's registration is `unsafe` to make, because leaking it would leave the
//! handler installed. Here the device owns it.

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
    irq::{
        Handler,
        IrqRequest, //
    },
    prelude::*,
    sync::Arc,
    types::ForeignOwnable, //
};

/// Installs `handler` on a line that other devices may share.
pub fn request_shared<T: Handler + Send + 'static>(
    dev: &Device<Bound>,
    line: IrqRequest<'_>,
    handler: Arc<T>,
) -> Result {
    /// # Safety
    ///
    /// `data` is the `Arc<T>` that was given with the request.
    unsafe extern "C" fn handle<T: Handler + 'static>(
        _irq: c_int,
        data: *mut c_void,
    ) -> bindings::irqreturn_t {
        // SAFETY: `release()` has not run: managed resources go in reverse order, so the
        // interrupt is freed before it.
        unsafe { Arc::<T>::borrow(data) }.handle() as bindings::irqreturn_t
    }

    /// # Safety
    ///
    /// `data` is from `Arc::<T>::into_foreign()`, and is not used again.
    unsafe extern "C" fn release<T: 'static>(data: *mut c_void) {
        // SAFETY: By the contract.
        drop(unsafe { Arc::<T>::from_foreign(data) });
    }

    let (dev, data) = (raw_device(dev), handler.into_foreign());
    // SAFETY: `dev` is bound. `release()` runs exactly once: now on failure, else at unbind.
    to_result(unsafe { bindings::rkms_devm_add_action_or_reset(dev, Some(release::<T>), data) })?;
    // SAFETY: `dev` is bound, and `data` outlives the request.
    to_result(unsafe {
        bindings::rkms_devm_request_shared_irq(dev, line.irq(), Some(handle::<T>), data)
    })
}
