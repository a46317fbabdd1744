// SPDX-License-Identifier: GPL-2.0

//! The callbacks that turn a CRTC's atomic states into calls of its driver.

use super::{
    Crtc,
    State, //
};
use crate::{
    bindings,
    drm::{
        plane,
        Gamma,
        Layer,
        Scene,
        MAX_PLANES, //
    },
    mode::{
        self,
        Mode, //
    },
};
use core::{
    mem,
    ptr,
    slice, //
};
use kernel::{
    error::{
        from_result,
        to_result, //
    },
    prelude::*,
    sync::atomic::Relaxed, //
};

/// How long vblank interrupts stay on after their last user: long enough to bridge two flips.
const VBLANK_OFF_DELAY_MS: c_int = 100;

// The states of the timer that stands in for frames. Starting it waits for its callback, under a
// lock that the callback takes. So a timer that is no longer wanted is left to stop itself, and is
// started only once it has.
const TIMER_OFF: u32 = 0;
const TIMER_WANTED: u32 = 1;
const TIMER_UNWANTED: u32 = 2;

pub(super) static FUNCS: bindings::drm_crtc_funcs = bindings::drm_crtc_funcs {
    set_config: Some(bindings::drm_atomic_helper_set_config),
    page_flip: Some(bindings::drm_atomic_helper_page_flip),
    atomic_create_state: Some(create_state),
    atomic_duplicate_state: Some(duplicate_state),
    atomic_destroy_state: Some(destroy_state),
    enable_vblank: Some(enable_vblank),
    disable_vblank: Some(disable_vblank),
    // SAFETY: The other callbacks are optional.
    ..unsafe { mem::zeroed() }
};

pub(super) static HELPER_FUNCS: bindings::drm_crtc_helper_funcs = bindings::drm_crtc_helper_funcs {
    mode_valid: Some(mode_valid),
    atomic_check: Some(check),
    atomic_enable: Some(enable),
    atomic_flush: Some(flush),
    atomic_disable: Some(disable),
    handle_vblank_timeout: Some(timer_fired),
    // SAFETY: The other callbacks are optional.
    ..unsafe { mem::zeroed() }
};

/// # Safety
///
/// DRM calls this, as it does each callback below, with valid objects of one of our CRTCs. Where
/// there is a commit, the CRTC is part of it.
unsafe extern "C" fn create_state(crtc: *mut bindings::drm_crtc) -> *mut bindings::drm_crtc_state {
    let Ok(mut state) = KBox::new(State::default(), GFP_KERNEL) else {
        return ENOMEM.to_ptr();
    };
    // SAFETY: Both are valid.
    unsafe { bindings::__drm_atomic_helper_crtc_state_init(&mut state.base, crtc) };
    KBox::into_raw(state).cast()
}

/// # Safety
///
/// As for [`create_state`].
unsafe extern "C" fn duplicate_state(
    crtc: *mut bindings::drm_crtc,
) -> *mut bindings::drm_crtc_state {
    let Ok(mut state) = KBox::new(State::default(), GFP_KERNEL) else {
        return ptr::null_mut();
    };
    // SAFETY: The CRTC is locked, and has had a `State` since before the device was registered.
    unsafe {
        bindings::__drm_atomic_helper_crtc_duplicate_state(crtc, &mut state.base);
        let old = (*crtc).state.cast::<State>();
        (state.bus, state.asked) = ((*old).bus, (*old).asked);
    }
    KBox::into_raw(state).cast()
}

/// # Safety
///
/// As for [`create_state`], and `state` is not used again.
unsafe extern "C" fn destroy_state(
    _crtc: *mut bindings::drm_crtc,
    state: *mut bindings::drm_crtc_state,
) {
    // SAFETY: By the contract and the invariant of `State`.
    unsafe {
        bindings::__drm_atomic_helper_crtc_destroy_state(state);
        drop(KBox::from_raw(state.cast::<State>()));
    }
}

/// # Safety
///
/// As for [`create_state`].
unsafe extern "C" fn mode_valid(
    crtc: *mut bindings::drm_crtc,
    mode: *const bindings::drm_display_mode,
) -> bindings::drm_mode_status {
    // SAFETY: By the contract. Probing and checking a mode both hold the connection mutex.
    let (crtc, mode, format) = unsafe {
        let crtc = Crtc::from_raw(crtc);
        (crtc, Mode::from_raw(&*mode), crtc.output.panel_format())
    };
    let parts = crtc.parts().ok_or(mode::Rejection::Bad);
    mode::status_to_raw(parts.and_then(|parts| parts.pipe.mode_valid(&mode, format)))
}

/// Returns the gamma table of `state`.
///
/// # Safety
///
/// `state` is valid, and keeps its table for `'a`.
unsafe fn gamma<'a>(state: *const bindings::drm_crtc_state) -> Gamma<'a> {
    // SAFETY: By the contract. A blob never changes, and its data is aligned for any integer.
    unsafe {
        let blob = (*state).gamma_lut;
        let table = (!blob.is_null()).then(|| {
            let entries = (*blob).length / size_of::<bindings::drm_color_lut>();
            slice::from_raw_parts((*blob).data.cast(), entries)
        });
        Gamma {
            table,
            changed: (*state).color_mgmt_changed(),
        }
    }
}

/// Returns the visible planes of `state`, bottom first.
///
/// # Safety
///
/// `state` is a new state in `commit`, which is being checked.
unsafe fn layers(
    commit: *mut bindings::drm_atomic_commit,
    state: *const bindings::drm_crtc_state,
) -> Result<KVec<Layer>> {
    // SAFETY: By the contract.
    let (drm, mask) = unsafe { ((*commit).dev, (*state).plane_mask) };
    let mut layers = KVec::with_capacity(mask.count_ones() as usize, GFP_KERNEL)?;
    let mut zpos = [0; MAX_PLANES];
    for index in (0..32).filter(|index| mask & (1 << index) != 0) {
        // SAFETY: The mask names planes of `drm`. One that is not in the commit keeps its present
        // state, which cannot be replaced while the commit holds the lock of its CRTC.
        let found = unsafe {
            let plane = bindings::drm_plane_from_index(drm, index);
            let new = bindings::rkms_new_plane_state(commit, plane);
            plane::layer(if new.is_null() { (*plane).state } else { new })
        };
        if let Some((z, layer)) = found {
            // Planes come in the order of their IDs, which breaks ties.
            zpos[layer.plane] = z;
            let at = layers.partition_point(|below: &Layer| zpos[below.plane] <= z);
            layers.insert_within_capacity(at, layer)?;
        }
    }
    Ok(layers)
}

/// # Safety
///
/// As for [`create_state`].
unsafe extern "C" fn check(
    crtc: *mut bindings::drm_crtc,
    commit: *mut bindings::drm_atomic_commit,
) -> c_int {
    // SAFETY: By the contract. Until it is committed, only this thread can reach the new state.
    let (this, gamma_size, state) = unsafe {
        let state = bindings::rkms_new_crtc_state(commit, crtc);
        (
            Crtc::from_raw(crtc),
            (*crtc).gamma_size,
            &mut *state.cast::<State>(),
        )
    };
    from_result(|| {
        state.update = None;
        if !state.base.enable {
            return Ok(0);
        }
        // SAFETY: The state is valid, and is not changed while its table is in use.
        let table = unsafe { gamma(&state.base) }.table;
        if table.is_some_and(|table| table.len() != gamma_size as usize) {
            return Err(EINVAL);
        }
        // SAFETY: By the contract.
        let (layers, modeset) = unsafe {
            (
                layers(commit, &state.base)?,
                bindings::rkms_crtc_needs_modeset(&state.base),
            )
        };

        // Only then have the helpers and the bridges made the adjusted mode anew.
        if state.base.mode_changed() || state.base.connectors_changed() {
            state.asked = Mode::from_raw(&state.base.adjusted_mode);
        }

        // A sleeping display is checked too, so that waking it cannot fail.
        let update = this.parts().ok_or(ENODEV)?.pipe.clone().check(&Scene {
            mode: state.asked,
            bus: state.bus,
            modeset,
            layers: &layers,
        })?;
        if let Some(mode) = update.adjusted_mode() {
            mode.adjust(&mut state.base.adjusted_mode);
        }
        state.update = state.base.active.then_some(update);
        Ok(0)
    })
}

/// # Safety
///
/// As for [`create_state`].
unsafe extern "C" fn enable(
    crtc: *mut bindings::drm_crtc,
    commit: *mut bindings::drm_atomic_commit,
) {
    // SAFETY: By the contract. The new state stays until the commit's hardware phase is over, and
    // only that phase touches its `update`.
    let (this, update, gamma) = unsafe {
        let state = bindings::rkms_new_crtc_state(commit, crtc);
        (
            Crtc::from_raw(crtc),
            &(*state.cast::<State>()).update,
            gamma(state),
        )
    };
    let (Some(parts), Some(update)) = (this.parts(), update) else {
        return;
    };
    let running = update.enable(gamma).is_ok();
    this.running.store(running, Relaxed);
    this.stalled.store(!running, Relaxed);
    let config = bindings::drm_vblank_crtc_config {
        offdelay_ms: VBLANK_OFF_DELAY_MS,
        disable_immediate: false,
    };
    // SAFETY: The CRTC is valid, and `disable()` runs before its device can be torn down.
    unsafe {
        bindings::drm_crtc_vblank_on_config(crtc, &config);
        parts.vblank.attach(this);
    }
}

/// # Safety
///
/// As for [`create_state`].
unsafe extern "C" fn flush(
    crtc: *mut bindings::drm_crtc,
    commit: *mut bindings::drm_atomic_commit,
) {
    // SAFETY: As in `enable()`, and the event is the driver's to take.
    let (this, update, event, gamma) = unsafe {
        let state = bindings::rkms_new_crtc_state(commit, crtc);
        let event = ptr::replace(&raw mut (*state).event, ptr::null_mut());
        (
            Crtc::from_raw(crtc),
            (*state.cast::<State>()).update.take(),
            event,
            gamma(state),
        )
    };
    let Some(parts) = this.parts() else {
        return;
    };
    // Clients pace themselves by these events, so they come at the mode's rate all the same.
    if this.stalled.load(Relaxed) && !event.is_null() {
        // SAFETY: The event is of this CRTC, and no longer in the state.
        return unsafe { bindings::rkms_crtc_arm_event(crtc, event) };
    }
    // SAFETY: The event is of this CRTC, and no longer in the state.
    let flip = unsafe { parts.vblank.arm(this, event) };
    if let Some(update) = update.filter(|_| this.running.load(Relaxed)) {
        update.flush(gamma, flip);
    }
}

/// # Safety
///
/// As for [`create_state`].
unsafe extern "C" fn disable(
    crtc: *mut bindings::drm_crtc,
    commit: *mut bindings::drm_atomic_commit,
) {
    // SAFETY: By the contract.
    let this = unsafe { Crtc::from_raw(crtc) };
    let (running, stalled) = (
        this.running.xchg(false, Relaxed),
        this.stalled.xchg(false, Relaxed),
    );
    if let Some(parts) = this.parts().filter(|_| running || stalled) {
        parts.vblank.detach();
        // SAFETY: The CRTC is valid.
        unsafe { bindings::drm_crtc_vblank_off(crtc) };
        if this.timer.xchg(TIMER_OFF, Relaxed) != TIMER_OFF {
            // SAFETY: The CRTC is valid, and its timer was started.
            unsafe { bindings::drm_crtc_vblank_cancel_timer(crtc) };
        }
        if running {
            parts.pipe.disable();
        }
    }

    // SAFETY: As in `flush()`, which does not run for a CRTC that stays off.
    unsafe {
        let state = bindings::rkms_new_crtc_state(commit, crtc);
        if !(*state).active && !(*state).event.is_null() {
            bindings::rkms_crtc_send_event(
                crtc,
                ptr::replace(&raw mut (*state).event, ptr::null_mut()),
            );
        }
    }
}

/// # Safety
///
/// As for [`create_state`].
unsafe extern "C" fn enable_vblank(crtc: *mut bindings::drm_crtc) -> c_int {
    // SAFETY: By the contract.
    let this = unsafe { Crtc::from_raw(crtc) };
    from_result(|| {
        let (parts, stalled) = (this.parts().ok_or(ENODEV)?, this.stalled.load(Relaxed));
        parts.pipe.set_vblank(!stalled);
        if (this.on_demand || stalled) && this.timer.xchg(TIMER_WANTED, Relaxed) == TIMER_OFF {
            // SAFETY: The CRTC is valid.
            to_result(unsafe { bindings::drm_crtc_vblank_start_timer(crtc) })?;
        }
        Ok(0)
    })
}

/// # Safety
///
/// As for [`create_state`].
unsafe extern "C" fn disable_vblank(crtc: *mut bindings::drm_crtc) {
    // SAFETY: By the contract.
    let this = unsafe { Crtc::from_raw(crtc) };
    // A timer that is off stays so.
    let _ = this.timer.cmpxchg(TIMER_WANTED, TIMER_UNWANTED, Relaxed);
    if let Some(parts) = this.parts() {
        parts.pipe.set_vblank(false);
    }
}

/// Counts a frame that was not sent. May run after the teardown, so it leaves the driver alone.
///
/// # Safety
///
/// As for [`create_state`].
unsafe extern "C" fn timer_fired(crtc: *mut bindings::drm_crtc) -> bool {
    // SAFETY: By the contract.
    let this = unsafe { Crtc::from_raw(crtc) };
    if !this.counted.xchg(false, Relaxed) {
        // SAFETY: The CRTC is valid.
        unsafe { bindings::drm_crtc_handle_vblank(crtc) };
    }
    this.timer
        .cmpxchg(TIMER_UNWANTED, TIMER_OFF, Relaxed)
        .is_err()
}
