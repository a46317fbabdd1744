// SPDX-License-Identifier: GPL-2.0

//! Reset lines.
//!
//! C header: [`include/linux/reset.h`](srctree/include/linux/reset.h)

use crate::{
    bindings,
    raw_device, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    error::{
        from_err_ptr,
        to_result, //
    },
    prelude::*,
    time::{
        delay::fsleep,
        Delta, //
    },
};

/// Releases the line `name` of `reset-names`, if the device has it.
pub fn deassert(dev: &Device<Bound>, name: &CStr) -> Result {
    release(dev, name, None)
}

/// Asserts that line for `length`.
pub fn pulse(dev: &Device<Bound>, name: &CStr, length: Delta) -> Result {
    release(dev, name, Some(length))
}

fn release(dev: &Device<Bound>, name: &CStr, after: Option<Delta>) -> Result {
    // SAFETY: `dev` and `name` are valid.
    let line = from_err_ptr(unsafe {
        bindings::rkms_reset_control_get_optional(raw_device(dev), name.as_char_ptr())
    })?;
    let asserted = after.map_or(Ok(()), |length| {
        // SAFETY: `line` is a reset control or null, both of which the reset API takes.
        to_result(unsafe { bindings::reset_control_assert(line) }).map(|()| fsleep(length))
    });
    let result = asserted.and_then(|()| {
        // SAFETY: As above.
        to_result(unsafe { bindings::reset_control_deassert(line) })
    });
    // SAFETY: As above, and `line` is not used again.
    unsafe { bindings::reset_control_put(line) };
    result
}
