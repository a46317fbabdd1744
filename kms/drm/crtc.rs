// SPDX-License-Identifier: GPL-2.0

//! CRTCs, and what they hold of the driver.
//!
//! C header: [`include/drm/drm_crtc.h`](srctree/include/drm/drm_crtc.h)

mod callbacks;

use self::callbacks::{
    FUNCS,
    HELPER_FUNCS, //
};
use super::{
    output::Output,
    plane,
    Pipe,
    PipeInfo,
    PlaneKind,
    Update,
    Vblank,
    MAX_PLANES, //
};
use crate::{
    bindings,
    mcu,
    mode::{
        BusConfig,
        Mode, //
    },
    of::Node, //
};
use core::{
    cell::UnsafeCell,
    ptr, //
};
use kernel::{
    error::to_result,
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
    /// Whether it failed. The CRTC then counts as on, with a timer for frames and its bridges off.
    stalled: Atomic<bool>,
    /// Whether a real frame was counted since the timer last fired.
    counted: Atomic<bool>,
    /// The state of that timer; zero is off.
    timer: Atomic<u32>,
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
    /// The mode that the bridges asked for then. `adjusted_mode` is what the CRTC makes of it.
    asked: Mode,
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
            let place = (index, info.planes.len() as u32);
            // SAFETY: By the contract.
            let raw = unsafe { plane::create(drm, mask, plane, place) }?;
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
            to_result(bindings::rkms_drmm_crtc_init(
                drm, crtc, primary, cursor, &FUNCS,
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

    /// Tells whether the driver has started it.
    pub(super) fn is_running(&self) -> bool {
        self.running.load(Relaxed)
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
