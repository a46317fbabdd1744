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

/// Asserts the line `name` of `reset-names` for `length`, if the device has that line.
pub fn pulse(dev: &Device<Bound>, name: &CStr, length: Delta) -> Result {
    // SAFETY: `dev` and `name` are valid.
    let line = from_err_ptr(unsafe {
        bindings::rkms_reset_control_get_optional(raw_device(dev), name.as_char_ptr())
    })?;
    // SAFETY: `line` is a reset control or null, both of which the reset API takes.
    let result = to_result(unsafe { bindings::reset_control_assert(line) }).and_then(|()| {
        fsleep(length);
        // SAFETY: As above.
        to_result(unsafe { bindings::reset_control_deassert(line) })
    });
    // SAFETY: As above, and `line` is not used again.
    unsafe { bindings::reset_control_put(line) };
    result
}
