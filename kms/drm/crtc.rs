// SPDX-License-Identifier: GPL-2.0

//! CRTCs: the callbacks that turn atomic states into calls of a [`Pipe`].
//!
//! C header: [`include/drm/drm_crtc.h`](srctree/include/drm/drm_crtc.h)

use super::{
    output::Output,
    plane,
    Gamma,
    Layer,
    Pipe,
    PipeInfo,
    PlaneKind,
    Scene,
    Update,
    Vblank,
    MAX_PLANES, //
};
use crate::{
    bindings,
    mcu,
    mode::{
        self,
        BusConfig,
        Mode, //
    },
    of::Node, //
};
use core::{
    cell::UnsafeCell,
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
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    },
    types::Opaque, //
};

/// How long vblank interrupts stay on after their last user: long enough to bridge two flips.
const VBLANK_OFF_DELAY_MS: c_int = 100;

/// What the driver has given.
pub(super) struct Parts {
    pub(super) pipe: Arc<dyn Pipe>,
    pub(super) vblank: Arc<Vblank>,
    _port: Node,
}

/// # Invariants
///
/// - Every CRTC whose `funcs` is [`FUNCS`] is the `base` of a `Crtc`, which lives as long as the
///   C device.
/// - `parts` changes only in [`Crtc::create`] and [`Crtc::retire`].
#[repr(C)]
pub(super) struct Crtc {
    base: Opaque<bindings::drm_crtc>,
    pub(super) output: Output,
    parts: UnsafeCell<Option<Parts>>,
    on_demand: bool,
    /// Whether [`Update::enable`] succeeded. Commits of one CRTC run one after the other.
    running: Atomic<bool>,
    /// Whether a real frame was counted since the timer last fired.
    counted: Atomic<bool>,
}

/// # Invariants
///
/// Every state of our CRTCs is the `base` of a `State`, in a `KBox`.
#[repr(C)]
#[derive(Default)]
pub(super) struct State {
    base: bindings::drm_crtc_state,
    /// What was negotiated at the last mode set.
    pub(super) bus: BusConfig,
    /// Set by the check of an active state and taken by its flush, so that no state keeps an
    /// object of the driver for longer than its commit.
    update: Option<Arc<dyn Update>>,
}

impl Crtc {
    /// Adds a CRTC and its planes.
    ///
    /// # Safety
    ///
    /// `drm` is one of our devices and not yet registered, and lives for `'a`.
    pub(super) unsafe fn create<'a>(
        drm: *mut bindings::drm_device,
        pipe: Arc<dyn Pipe>,
        info: &PipeInfo<'_>,
    ) -> Result<&'a Self> {
        // SAFETY: `drm` is valid.
        let index = unsafe { (*drm).mode_config.num_crtc };
        let mask = 1u32.checked_shl(index.try_into()?).ok_or(EINVAL)?;
        let of_kind = |kind| {
            info.planes
                .iter()
                .filter(|plane| plane.kind == kind)
                .count()
        };
        if info.planes.len() > MAX_PLANES || of_kind(PlaneKind::Primary) != 1 {
            return Err(EINVAL);
        }

        let (mut primary, mut cursor) = (ptr::null_mut(), ptr::null_mut());
        for (index, plane) in (0..).zip(info.planes) {
            // SAFETY: By the contract.
            let raw =
                unsafe { plane::create(drm, mask, plane, (index, info.planes.len() as u32)) }?;
            match plane.kind {
                PlaneKind::Primary => primary = raw,
                PlaneKind::Cursor => cursor = raw,
                PlaneKind::Overlay => (),
            }
        }

        // SAFETY: `drm` is valid.
        let this = unsafe { bindings::rkms_drmm_kzalloc(drm, size_of::<Self>()) }.cast::<Self>();
        if this.is_null() {
            return Err(ENOMEM);
        }
        // SAFETY: The allocation is new and lives as long as `drm`, which is not registered.
        // Zeroes are valid for the fields that are not written.
        unsafe {
            (&raw mut (*this).parts).write(UnsafeCell::new(None));
            (*this).on_demand = info.on_demand;
            let crtc = this.cast::<bindings::drm_crtc>();
            to_result(bindings::drmm_crtc_init_with_planes(
                drm,
                crtc,
                primary,
                cursor,
                &FUNCS,
                ptr::null(),
            ))?;
            (*crtc).helper_private = &HELPER_FUNCS;
            // The CRTC is now listed, so the teardown will retire it.
            (*crtc).port = info.port.as_raw();
            *(*this).parts.get() = Some(Parts {
                pipe,
                vblank: info.vblank.clone(),
                _port: info.port.clone(),
            });
            if info.gamma_size != 0 {
                to_result(bindings::drm_mode_crtc_set_gamma_size(
                    crtc,
                    info.gamma_size.into(),
                ))?;
                bindings::drm_crtc_enable_color_mgmt(crtc, 0, false, info.gamma_size.into());
            }
            Ok(&*this)
        }
    }

    /// Returns the CRTCs of `drm`.
    ///
    /// # Safety
    ///
    /// `drm` is one of our devices, with its mode configuration set up, and lives for `'a`.
    pub(super) unsafe fn all<'a>(drm: *mut bindings::drm_device) -> impl Iterator<Item = &'a Self> {
        // SAFETY: By the contract and the type invariant.
        (0..).map_while(move |index| unsafe {
            bindings::drm_crtc_from_index(drm, index)
                .cast::<Self>()
                .as_ref()
        })
    }

    /// # Safety
    ///
    /// `crtc` is one of ours, and its device lives for `'a`.
    pub(super) unsafe fn from_raw<'a>(crtc: *mut bindings::drm_crtc) -> &'a Self {
        // SAFETY: By the contract and the type invariant.
        unsafe { &*crtc.cast() }
    }

    pub(super) fn as_raw(&self) -> *mut bindings::drm_crtc {
        self.base.get()
    }

    /// Returns the driver's objects, until the device is torn down.
    pub(super) fn parts(&self) -> Option<&Parts> {
        // SAFETY: By the contract of `retire()`, nothing reads `parts` while it changes.
        unsafe { &*self.parts.get() }.as_ref()
    }

    /// Detaches the bridges and drops the driver's objects.
    ///
    /// # Safety
    ///
    /// The CRTC is off and stays so, and nothing else that uses it runs during the call.
    pub(super) unsafe fn retire(&self) {
        // SAFETY: By the contract.
        unsafe {
            self.output.detach();
            (*self.as_raw()).port = ptr::null_mut();
            *self.parts.get() = None;
        }
    }

    /// Counts a frame that the hardware has begun.
    pub(super) fn count_frame(&self) {
        self.counted.store(true, Relaxed);
        // SAFETY: The CRTC is valid. It is on, so vblank was initialised.
        unsafe { bindings::drm_crtc_handle_vblank(self.as_raw()) };
    }
}

/// Returns the MCU bus of `crtc`, if its driver has one.
///
/// # Safety
///
/// `crtc` is a CRTC of any driver, and is part of a commit that is in progress.
pub(crate) unsafe fn mcu_bus_of(crtc: *mut bindings::drm_crtc) -> Option<Arc<dyn mcu::Bus>> {
    // SAFETY: `crtc` is valid, and its `funcs` never changes.
    if !ptr::eq(unsafe { (*crtc).funcs }, &FUNCS) {
        return None;
    }
    // SAFETY: A CRTC with these `funcs` is one of ours.
    unsafe { Crtc::from_raw(crtc) }
        .parts()?
        .pipe
        .clone()
        .mcu_bus()
}

static FUNCS: bindings::drm_crtc_funcs = bindings::drm_crtc_funcs {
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

static HELPER_FUNCS: bindings::drm_crtc_helper_funcs = bindings::drm_crtc_helper_funcs {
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
        state.bus = (*(*crtc).state.cast::<State>()).bus;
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

        // A sleeping display is checked too, so that waking it cannot fail.
        let update = this.parts().ok_or(ENODEV)?.pipe.clone().check(&Scene {
            mode: Mode::from_raw(&state.base.adjusted_mode),
            bus: state.bus,
            modeset,
            layers: &layers,
        })?;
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
    if update.enable(gamma).is_err() {
        return;
    }
    this.running.store(true, Relaxed);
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
    if let Some(parts) = this.parts().filter(|_| this.running.load(Relaxed)) {
        this.running.store(false, Relaxed);
        parts.vblank.detach();
        // SAFETY: The CRTC is valid.
        unsafe { bindings::drm_crtc_vblank_off(crtc) };
        parts.pipe.disable();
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
        this.parts().ok_or(ENODEV)?.pipe.set_vblank(true);
        if this.on_demand {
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
    if this.on_demand {
        // SAFETY: The CRTC is valid, and `enable_vblank()` started its timer.
        unsafe { bindings::drm_crtc_vblank_cancel_timer(crtc) };
    }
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
    unsafe {
        Crtc::from_raw(crtc).counted.xchg(false, Relaxed) || bindings::drm_crtc_handle_vblank(crtc)
    }
}
