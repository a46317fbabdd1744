// SPDX-License-Identifier: GPL-2.0

//! Backlights, as a consumer and as a provider.
//!
//! C header: [`include/linux/backlight.h`](srctree/include/linux/backlight.h)

use crate::{
    bindings,
    of::Node, //
};
use core::ptr::{
    self,
    NonNull, //
};
use kernel::{
    device::Device,
    error::{
        from_err_ptr,
        from_result,
        to_result, //
    },
    prelude::*,
    sync::Arc, //
};

/// A counted reference to a `struct backlight_device`. Once its driver has gone, calls fail.
///
/// # Invariants
///
/// The pointer is valid, and this owns one reference to it.
pub struct Backlight(NonNull<bindings::backlight_device>);

// SAFETY: Any thread may use a backlight, and drop a reference to it.
unsafe impl Send for Backlight {}

// SAFETY: A shared reference gives no access to the backlight.
unsafe impl Sync for Backlight {}

impl Backlight {
    /// Returns the backlight that `node` describes, or `EPROBE_DEFER` until it has a driver.
    pub fn get(node: &Node) -> Result<Self> {
        // SAFETY: The node is valid.
        let raw = unsafe { bindings::of_find_backlight_by_node(node.as_raw()) };
        // INVARIANT: The function returns null or a reference.
        NonNull::new(raw).map(Self).ok_or(EPROBE_DEFER)
    }

    /// Turns the light on at its last brightness, or off.
    pub fn set(&mut self, on: bool) -> Result {
        // SAFETY: The backlight is valid.
        to_result(unsafe { bindings::rkms_backlight_set(self.0.as_ptr(), on) })
    }
}

impl Drop for Backlight {
    fn drop(&mut self) {
        // SAFETY: By the invariant this owns a reference.
        unsafe { bindings::rkms_backlight_put(self.0.as_ptr()) };
    }
}

/// The driver of a backlight.
pub trait Ops: Send + Sync {
    /// Sets the brightness that the user has asked for, which is 0 while blanked. May sleep.
    fn set_brightness(&self, brightness: u16) -> Result;
}

/// A backlight in `/sys/class/backlight`. Dropping it waits for a running callback.
///
/// # Invariants
///
/// `raw` is registered, with [`OPS`] and the address in `_ops` as its data.
pub struct Registration {
    raw: NonNull<bindings::backlight_device>,
    _ops: KBox<Arc<dyn Ops>>,
}

// SAFETY: Any thread may unregister a backlight.
unsafe impl Send for Registration {}

// SAFETY: A shared reference gives access to nothing.
unsafe impl Sync for Registration {}

/// The callbacks of every [`Registration`].
static OPS: bindings::backlight_ops = bindings::backlight_ops {
    options: 0,
    update_status: Some(update_status),
    get_brightness: None,
    controls_device: None,
};

impl Registration {
    /// Registers a backlight below `parent` and with its name, at its brightest, which is `max`.
    pub fn new(parent: &Device, max: u16, ops: Arc<dyn Ops>) -> Result<Self> {
        let ops = KBox::new(ops, GFP_KERNEL)?;
        let properties = bindings::backlight_properties {
            brightness: max.into(),
            max_brightness: max.into(),
            type_: bindings::backlight_type_BACKLIGHT_RAW,
            ..Default::default()
        };
        // SAFETY: The parent is valid; the name and the properties are copied. The box stays where
        // it is until `drop` has unregistered the backlight.
        let raw = from_err_ptr(unsafe {
            bindings::backlight_device_register(
                parent.name().as_char_ptr(),
                crate::raw_device(parent),
                ptr::from_ref(&*ops).cast_mut().cast(),
                &OPS,
                &properties,
            )
        })?;
        // INVARIANT: The registration succeeded.
        Ok(Self {
            raw: NonNull::new(raw).ok_or(ENOMEM)?,
            _ops: ops,
        })
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        // SAFETY: By the invariant the backlight is registered.
        unsafe { bindings::rkms_backlight_unregister_sync(self.raw.as_ptr()) };
    }
}

/// # Safety
///
/// `raw` is the backlight of a [`Registration`] whose `drop` has not returned.
unsafe extern "C" fn update_status(raw: *mut bindings::backlight_device) -> c_int {
    // SAFETY: By the invariant of `Registration`, the data is a live `Arc<dyn Ops>`.
    let ops = unsafe { &*(*raw).dev.driver_data.cast::<Arc<dyn Ops>>() };
    // SAFETY: The backlight is valid.
    let brightness = unsafe { bindings::rkms_backlight_get_brightness(raw) };
    from_result(|| ops.set_brightness(brightness.try_into()?).map(|()| 0))
}
