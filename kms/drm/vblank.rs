// SPDX-License-Identifier: GPL-2.0

//! Frame counting and flip events.
//!
//! C header: [`include/drm/drm_vblank.h`](srctree/include/drm/drm_vblank.h)

use super::crtc::Crtc;
use crate::bindings;
use core::ptr::NonNull;
use kernel::{
    new_spinlock_irq,
    prelude::*,
    sync::{
        Arc,
        SpinLockIrq, //
    },
};

/// Names one [`super::Update::flush`], so that a late report cannot complete the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flip(u32);

/// An event that is sent on drop.
///
/// # Invariants
///
/// It owns `event`, and one vblank reference of `crtc`, which is valid.
struct Pending {
    crtc: *mut bindings::drm_crtc,
    event: NonNull<bindings::drm_pending_vblank_event>,
}

impl Drop for Pending {
    fn drop(&mut self) {
        // SAFETY: By the type invariant.
        unsafe {
            bindings::rkms_crtc_send_event(self.crtc, self.event.as_ptr());
            bindings::drm_crtc_vblank_put(self.crtc);
        }
    }
}

/// # Invariants
///
/// `crtc` is valid. `pending` is `None` whenever `crtc` is.
#[derive(Default)]
struct State {
    crtc: Option<NonNull<Crtc>>,
    latest: Flip,
    pending: Option<Pending>,
}

// SAFETY: The vblank functions may be called from any thread.
unsafe impl Send for State {}

/// Where a driver reports frames. While its pipe is off, reports are ignored.
///
/// The methods do not sleep. They may call [`super::Pipe::set_vblank`], so the caller must not
/// hold a lock that it takes.
#[pin_data]
pub struct Vblank {
    #[pin]
    state: SpinLockIrq<State>,
}

impl Vblank {
    /// Makes one for a pipe that is off.
    pub fn new() -> Result<Arc<Self>> {
        let this = pin_init!(Self {
            state <- new_spinlock_irq!(State::default()),
        });
        Arc::pin_init(this, GFP_KERNEL)
    }

    /// Counts a frame.
    pub fn tick(&self) {
        let state = self.state.lock();
        if let Some(crtc) = state.crtc {
            // SAFETY: By the invariant of `State`, whose lock is held.
            unsafe { crtc.as_ref() }.count_frame();
        }
    }

    /// Says that the scene of `flip` is on the screen, and that of the one before no longer read.
    pub fn complete(&self, flip: Flip) {
        let mut state = self.state.lock();
        if state.latest == flip {
            state.pending = None;
        }
    }

    /// Gives up waiting for [`Vblank::complete`].
    pub(super) fn expire(&self) {
        self.state.lock().pending = None;
    }

    /// Sends reports to `crtc`.
    ///
    /// # Safety
    ///
    /// `crtc` stays valid until [`Vblank::detach`] is called.
    pub(super) unsafe fn attach(&self, crtc: &Crtc) {
        self.state.lock().crtc = Some(crtc.into());
    }

    /// Sends any event that is left, and ignores reports from now on.
    pub(super) fn detach(&self) {
        let mut state = self.state.lock();
        state.pending = None;
        state.crtc = None;
    }

    /// Begins a flip that ends by sending `event`, if that is not null.
    ///
    /// # Safety
    ///
    /// `event` is null or an event of `crtc`, which the caller gives up.
    pub(super) unsafe fn arm(
        &self,
        crtc: &Crtc,
        event: *mut bindings::drm_pending_vblank_event,
    ) -> Flip {
        let mut state = self.state.lock();
        state.pending = None;
        state.latest.0 = state.latest.0.wrapping_add(1);
        if let Some(event) = NonNull::new(event) {
            let attached = state.crtc == Some(crtc.into());
            let crtc = crtc.as_raw();
            // SAFETY: `crtc` is valid.
            if attached && unsafe { bindings::drm_crtc_vblank_get(crtc) } == 0 {
                // INVARIANT: The reference was just taken, and `detach()` drops this in time.
                state.pending = Some(Pending { crtc, event });
            } else {
                // SAFETY: By the contract.
                unsafe { bindings::rkms_crtc_send_event(crtc, event.as_ptr()) };
            }
        }
        state.latest
    }
}
