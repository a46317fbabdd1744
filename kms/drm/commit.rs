// SPDX-License-Identifier: GPL-2.0

//! The order of an atomic commit.
//!
//! C header: [`include/drm/drm_atomic_helper.h`](srctree/include/drm/drm_atomic_helper.h)

use super::{
    crtc::Crtc,
    device::Shared,
    framebuffer, //
};
use crate::bindings;
use core::{
    mem,
    slice, //
};
use kernel::{
    device::Device,
    prelude::*,
    sync::atomic::Relaxed, //
};

/// How long a flip may take before its event is sent regardless.
const FLIP_TIMEOUT_MS: u32 = 3000;

pub(super) static FUNCS: bindings::drm_mode_config_funcs = bindings::drm_mode_config_funcs {
    fb_create: Some(framebuffer::create),
    atomic_check: Some(check),
    atomic_commit: Some(bindings::drm_atomic_helper_commit),
    // SAFETY: The other callbacks are optional.
    ..unsafe { mem::zeroed() }
};

pub(super) static HELPER_FUNCS: bindings::drm_mode_config_helper_funcs =
    bindings::drm_mode_config_helper_funcs {
        atomic_commit_tail: Some(tail),
        atomic_commit_setup: None,
    };

/// # Safety
///
/// `commit` is a commit of `drm` that is being checked.
unsafe extern "C" fn check(
    drm: *mut bindings::drm_device,
    commit: *mut bindings::drm_atomic_commit,
) -> c_int {
    // SAFETY: By the contract. A commit has a slot for each CRTC and plane, with both states or
    // neither.
    unsafe {
        // An fbdev ioctl does not pass the gate, and may have begun before the teardown. And
        // clients go on running while the system shuts down.
        if (*Shared::of(drm)).is_closing.load(Relaxed) {
            let crtcs =
                slice::from_raw_parts((*commit).crtcs, (*drm).mode_config.num_crtc as usize);
            let mut changed = crtcs.iter().filter(|crtc| !crtc.ptr.is_null());
            if changed.any(|crtc| (*crtc.new_state).enable && !(*crtc.old_state).enable) {
                return ENODEV.to_errno();
            }
        }
        // A legacy cursor update does not wait for the frame to end. That is fine for a move, but
        // a buffer that is replaced is still being read.
        if (*commit).legacy_cursor_update() {
            let planes = slice::from_raw_parts(
                (*commit).planes,
                (*drm).mode_config.num_total_plane as usize,
            );
            let mut changed = planes.iter().filter(|plane| !plane.ptr.is_null());
            if changed.any(|plane| (*plane.old_state).fb != (*plane.new_state).fb) {
                (*commit).set_legacy_cursor_update(false);
            }
        }
        bindings::drm_atomic_helper_check(drm, commit)
    }
}

/// Ends the flips of `commit` that the hardware does not report, so that neither the client nor
/// the next commit waits for ever.
///
/// # Safety
///
/// `commit` has been flushed, and its hardware phase is not yet over.
unsafe fn wait_for_flips(commit: *mut bindings::drm_atomic_commit) {
    // SAFETY: By the contract. A commit has a slot for each CRTC.
    let (dev, slots) = unsafe {
        let drm = (*commit).dev;
        let dev: &Device = Device::from_raw((*drm).dev);
        (
            dev,
            slice::from_raw_parts((*commit).crtcs, (*drm).mode_config.num_crtc as usize),
        )
    };
    for slot in slots.iter().filter(|slot| !slot.commit.is_null()) {
        // SAFETY: The slot holds a reference to its `commit`, and its CRTC is one of ours.
        let (done, crtc) = unsafe {
            (
                bindings::rkms_wait_for_flip(slot.commit, FLIP_TIMEOUT_MS),
                Crtc::from_raw(slot.ptr),
            )
        };
        if let (false, Some(parts)) = (done, crtc.parts()) {
            dev_err!(dev, "flip timed out: no frame began in {FLIP_TIMEOUT_MS} ms; check the clock and any TE line\n");
            parts.vblank.expire();
        }
    }
}

/// One of the `drm_atomic_bridge_chain_` functions.
type Stage = unsafe extern "C" fn(*mut bindings::drm_bridge, *mut bindings::drm_atomic_commit);

/// Takes the bridges of each running CRTC that `commit` sets a mode on through `stages`.
///
/// The helpers would also light the panel of a CRTC that has failed to start.
///
/// # Safety
///
/// `commit` has been swapped in, and its hardware phase is at the point for `stages`.
unsafe fn switch_bridges(commit: *mut bindings::drm_atomic_commit, stages: [Stage; 2]) {
    // SAFETY: By the contract. A commit has a slot for each CRTC.
    let slots = unsafe {
        slice::from_raw_parts(
            (*commit).crtcs,
            (*(*commit).dev).mode_config.num_crtc as usize,
        )
    };
    for stage in stages {
        for slot in slots.iter().filter(|slot| !slot.ptr.is_null()) {
            // SAFETY: The slot has one of our CRTCs and its new state.
            let (crtc, modeset) = unsafe {
                (
                    Crtc::from_raw(slot.ptr),
                    bindings::rkms_crtc_needs_modeset(slot.new_state),
                )
            };
            if !modeset || !crtc.is_running() {
                continue;
            }
            // SAFETY: A running CRTC has its output: the teardown switches it off first, and waits
            // for the hardware phase.
            if let Some(first) = unsafe { crtc.output.first_bridge() } {
                // SAFETY: The check of a mode set has added the states of the bridges to `commit`.
                unsafe { stage(first.as_raw(), commit) };
            }
        }
    }
}

/// Writes planes only to CRTCs that are running, since the others have no clock.
///
/// # Safety
///
/// `commit` has been swapped in, and the commits that it depends on are done.
unsafe extern "C" fn tail(commit: *mut bindings::drm_atomic_commit) {
    // SAFETY: By the contract; this is an order that the helpers allow. The teardown waits for the
    // hardware phase, so the wait for flips, which may use the driver's objects, belongs in it.
    unsafe {
        let drm = (*commit).dev;
        switch_bridges(
            commit,
            [
                bindings::drm_atomic_bridge_chain_disable,
                bindings::drm_atomic_bridge_chain_post_disable,
            ],
        );
        bindings::drm_atomic_helper_commit_crtc_disable(drm, commit);
        bindings::drm_atomic_helper_update_legacy_modeset_state(drm, commit);
        bindings::drm_atomic_helper_calc_timestamping_constants(commit);
        bindings::drm_atomic_helper_commit_crtc_set_mode(drm, commit);
        bindings::drm_atomic_helper_commit_crtc_enable(drm, commit);
        switch_bridges(
            commit,
            [
                bindings::drm_atomic_bridge_chain_pre_enable,
                bindings::drm_atomic_bridge_chain_enable,
            ],
        );
        bindings::drm_atomic_helper_commit_planes(drm, commit, bindings::RKMS_ACTIVE_ONLY);
        wait_for_flips(commit);
        bindings::drm_atomic_helper_commit_hw_done(commit);
        bindings::drm_atomic_helper_wait_for_flip_done(drm, commit);
        bindings::drm_atomic_helper_cleanup_planes(drm, commit);
    }
}
