// SPDX-License-Identifier: GPL-2.0

//! Devices that another one cannot do without.
//!
//! C header: [`include/linux/device.h`](srctree/include/linux/device.h)

use crate::{
    bindings,
    of::Node,
    raw_device, //
};
use core::{
    any::Any,
    marker::PhantomData,
    ptr, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    error::from_err_ptr,
    prelude::*,
    sync::Arc, //
};

/// What a device holds for its consumers, as a managed resource.
type Offer = KBox<dyn Any + Send + Sync>;

/// Drops an [`Offer`], and marks a managed resource as being one.
///
/// # Safety
///
/// `offer` points to an `Offer` that is not used again.
unsafe extern "C" fn release(_dev: *mut bindings::device, offer: *mut c_void) {
    // SAFETY: By the contract.
    unsafe { offer.cast::<Offer>().drop_in_place() };
}

/// Lets the consumers of `dev` have `value`, until `dev` is unbound.
pub fn offer<T: Send + Sync + 'static>(dev: &Device<Bound>, value: Arc<T>) -> Result {
    add_offer(dev, KBox::new(value, GFP_KERNEL)?)
}

fn add_offer(dev: &Device<Bound>, offer: Offer) -> Result {
    // SAFETY: This only allocates.
    let slot = unsafe { bindings::rkms_devres_alloc(Some(release), size_of::<Offer>()) };
    if slot.is_null() {
        return Err(ENOMEM);
    }
    // SAFETY: `slot` is new, large enough and aligned for pointers. `dev` is bound.
    unsafe {
        slot.cast::<Offer>().write(offer);
        bindings::devres_add(raw_device(dev), slot);
    }
    Ok(())
}

/// A device that stays bound for as long as its consumer is.
///
/// Unbinding it unbinds the consumer first, and binding it again probes the consumer.
///
/// # Invariants
///
/// `dev` is valid and bound during `'a`.
pub struct Supplier<'a> {
    dev: *mut bindings::device,
    _consumer: PhantomData<&'a Device<Bound>>,
}

impl<'a> Supplier<'a> {
    /// Links `consumer` to the device of `node`, or defers its probe until that device is bound.
    pub fn link(consumer: &'a Device<Bound>, node: &Node) -> Result<Self> {
        // SAFETY: Both arguments are valid.
        match from_err_ptr(unsafe {
            bindings::rkms_link_supplier(raw_device(consumer), node.as_raw())
        }) {
            // INVARIANT: The link holds a reference to the supplier, which is bound. The driver
            // core unbinds it, and drops the link, only after the consumer is unbound.
            Ok(dev) => Ok(Self {
                dev,
                _consumer: PhantomData,
            }),
            Err(EPROBE_DEFER) => Err(waiting_for(consumer, node)),
            Err(error) => Err(node.probe_error(consumer, error, fmt!("cannot link to it"))),
        }
    }

    /// Returns the device.
    pub fn device(&self) -> &'a Device<Bound> {
        // SAFETY: By the type invariant.
        unsafe { Device::from_raw(self.dev) }
    }

    /// Returns what the device has last given to [`offer`], if that is a `T`.
    pub fn offered<T: 'static>(&self) -> Option<Arc<T>> {
        // SAFETY: The device is valid.
        let slot = unsafe { bindings::devres_find(self.dev, Some(release), None, ptr::null_mut()) };
        // SAFETY: A resource with this `release` is an `Offer`, which lives while the device is
        // bound and is never written again.
        unsafe { slot.cast::<Offer>().as_ref() }?
            .downcast_ref()
            .cloned()
    }
}

/// Records that the probe of `dev` waits for the driver of `node`.
pub(crate) fn waiting_for(dev: &Device, node: &Node) -> Error {
    let why = fmt!("waiting for its driver; load that module, or see why it refused this node");
    node.probe_error(dev, EPROBE_DEFER, why)
}
