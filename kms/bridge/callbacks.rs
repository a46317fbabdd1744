// SPDX-License-Identifier: GPL-2.0

//! The callback table that all bridges share.
//!
//! Each function here may only be called by DRM, as the member of [`FUNCS`] that it is: `bridge`
//! is then in a [`Container`], and all pointers are valid until the function returns.

use super::{
    next::Tail,
    with_driver,
    Bridge,
    Container,
    Stream, //
};
use crate::{
    bindings,
    mode::{
        self,
        BusFlags,
        Mode,
        Rejection, //
    },
};
use core::ptr;
use kernel::prelude::*;

/// The table. It is not generic, so that it outlives the modules of the drivers.
pub(super) static FUNCS: bindings::drm_bridge_funcs = bindings::drm_bridge_funcs {
    attach: Some(attach),
    detach: Some(detach),
    destroy: Some(destroy),
    mode_valid: Some(mode_valid),
    atomic_get_input_bus_fmts: Some(input_formats),
    atomic_check: Some(check),
    atomic_pre_enable: Some(pre_enable),
    atomic_enable: Some(enable),
    atomic_disable: Some(disable),
    atomic_post_disable: Some(post_disable),
    atomic_create_state: Some(bindings::drm_atomic_helper_bridge_create_state),
    atomic_duplicate_state: Some(bindings::drm_atomic_helper_bridge_duplicate_state),
    atomic_destroy_state: Some(bindings::drm_atomic_helper_bridge_destroy_state),
    // SAFETY: All members are optional function pointers.
    ..unsafe { core::mem::zeroed() }
};

/// Converts the result of [`with_driver`] for C.
fn to_errno(result: Option<Result>) -> c_int {
    result
        .unwrap_or(Err(ENODEV))
        .map_or_else(Error::to_errno, |()| 0)
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn attach(
    bridge: *mut bindings::drm_bridge,
    encoder: *mut bindings::drm_encoder,
    flags: bindings::drm_bridge_attach_flags,
) -> c_int {
    // INVARIANT: These are the arguments of the callback.
    let tail = Tail {
        bridge,
        encoder,
        flags,
    };
    // SAFETY: `bridge` is in a `Container`.
    let attached = unsafe {
        with_driver(bridge, |driver| {
            tail.append(&driver.next(), driver.starts_first())
        })
    };
    // SAFETY: No other callback runs, so nothing else uses `attached`.
    let keep = |attached| unsafe { (*Container::of(bridge)).attached = Some(attached) };
    to_errno(attached.map(|attached| attached.map(keep)))
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn detach(bridge: *mut bindings::drm_bridge) {
    // SAFETY: No other callback runs, so nothing else uses `attached`.
    unsafe { (*Container::of(bridge)).attached = None };
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn destroy(bridge: *mut bindings::drm_bridge) {
    let container = Container::of(bridge);
    // SAFETY: The last reference has gone, and C frees the container without reading these.
    // If `__devm_drm_bridge_alloc()` itself fails, it calls this before the fields are written;
    // `of_node` is then still null.
    unsafe {
        if !(*bridge).of_node.is_null() {
            ptr::drop_in_place(container);
        }
    }
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn mode_valid(
    bridge: *mut bindings::drm_bridge,
    info: *const bindings::drm_display_info,
    raw: *const bindings::drm_display_mode,
) -> bindings::drm_mode_status {
    // SAFETY: DRM holds the connection lock, under which the mode and `info` do not change.
    // `attached` changes only while no other callback runs.
    let (mode, info, attached) = unsafe {
        let attached = &(*Container::of(bridge)).attached;
        (Mode::from_raw(&*raw), &*info, attached)
    };
    let of_panel = attached.as_ref().is_some_and(|next| next.is_panel());
    // SAFETY: `bus_formats` has `num_bus_formats` elements.
    let format = (of_panel && info.num_bus_formats > 0).then(|| unsafe { *info.bus_formats });

    // SAFETY: `bridge` is in a `Container`.
    let status = unsafe { with_driver(bridge, |driver| driver.mode_valid(&mode, format)) };
    mode::status_to_raw(status.unwrap_or(Err(Rejection::Bad)))
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn input_formats(
    bridge: *mut bindings::drm_bridge,
    _state: *mut bindings::drm_bridge_state,
    _crtc_state: *mut bindings::drm_crtc_state,
    _connector_state: *mut bindings::drm_connector_state,
    output: u32,
    count: *mut c_uint,
) -> *mut u32 {
    // SAFETY: `bridge` is in a `Container`.
    let format = unsafe { with_driver(bridge, |driver| driver.input_format(output)) }.flatten();
    // SAFETY: `count` is valid for writes.
    unsafe { *count = format.is_some().into() };
    // DRM frees the list with `kfree()`, and takes null with a count for `ENOMEM`.
    format
        .and_then(|format| KBox::new(format, GFP_KERNEL).ok())
        .map_or(ptr::null_mut(), KBox::into_raw)
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn check(
    bridge: *mut bindings::drm_bridge,
    state: *mut bindings::drm_bridge_state,
    crtc_state: *mut bindings::drm_crtc_state,
    _connector_state: *mut bindings::drm_connector_state,
) -> c_int {
    // SAFETY: `attached` changes only while no other callback runs.
    let attached = unsafe { &(*Container::of(bridge)).attached };
    let fixed_flags = attached.as_ref().map_or(0, |next| next.fixed_flags);
    let check = |driver: &dyn Bridge| {
        // SAFETY: The new states belong to the thread that checks them, and outlive the stream.
        let stream = unsafe {
            if fixed_flags != 0 {
                (*state).output_bus_cfg.flags = fixed_flags;
            }
            let output = BusFlags((*state).output_bus_cfg.flags);
            (*state).input_bus_cfg.flags = driver.input_flags(output).0;
            Stream::new(bridge, state, crtc_state)
        };
        driver.check(&stream)
    };
    // SAFETY: `bridge` is in a `Container`.
    to_errno(unsafe { with_driver(bridge, check) })
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn pre_enable(
    bridge: *mut bindings::drm_bridge,
    commit: *mut bindings::drm_atomic_commit,
) {
    // SAFETY: This is an enable callback, which the stream does not outlive.
    if let Some(stream) = unsafe { Stream::of_commit(bridge, commit) } {
        // SAFETY: `bridge` is in a `Container`.
        unsafe { with_driver(bridge, |driver| driver.pre_enable(&stream)) };
    }
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn enable(
    bridge: *mut bindings::drm_bridge,
    commit: *mut bindings::drm_atomic_commit,
) {
    // SAFETY: This is an enable callback, which the stream does not outlive.
    if let Some(stream) = unsafe { Stream::of_commit(bridge, commit) } {
        // SAFETY: `bridge` is in a `Container`.
        unsafe { with_driver(bridge, |driver| driver.enable(&stream)) };
    }
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn disable(
    bridge: *mut bindings::drm_bridge,
    _commit: *mut bindings::drm_atomic_commit,
) {
    // SAFETY: `bridge` is in a `Container`.
    unsafe { with_driver(bridge, |driver| driver.disable()) };
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn post_disable(
    bridge: *mut bindings::drm_bridge,
    _commit: *mut bindings::drm_atomic_commit,
) {
    // SAFETY: `bridge` is in a `Container`.
    unsafe { with_driver(bridge, |driver| driver.post_disable()) };
}
