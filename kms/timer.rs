// SPDX-License-Identifier: GPL-2.0

//! A high-resolution timer that an interrupt handler can start.
//!
//! Starting one of [`kernel::time::hrtimer`] gives a handle whose drop waits for the callback, so
//! it cannot be started again under a lock that the callback takes.
//!
//! C header: [`include/linux/hrtimer.h`](srctree/include/linux/hrtimer.h)

use kernel::{
    bindings,
    container_of,
    prelude::*,
    sync::Arc,
    time::Delta,
    types::Opaque, //
};

/// What a [`Timer`] calls.
pub trait Handler: Send + Sync {
    /// Called in interrupt context when the time is up.
    fn expired(&self);
}

/// A one-shot timer. Dropping it cancels it, and waits for a running handler.
///
/// # Invariants
///
/// `timer` is initialised, with [`Timer::run`] as its function.
#[pin_data(PinnedDrop)]
pub struct Timer {
    #[pin]
    timer: Opaque<bindings::hrtimer>,
    handler: Arc<dyn Handler>,
}

// SAFETY: A timer may be started and cancelled from any thread, and the handler is `Send`.
unsafe impl Send for Timer {}
// SAFETY: The timer core does its own locking, and the handler is `Sync`.
unsafe impl Sync for Timer {}

impl Timer {
    const MODE: bindings::hrtimer_mode = bindings::hrtimer_mode_HRTIMER_MODE_REL;

    /// Makes an idle timer.
    pub fn new(handler: Arc<dyn Handler>) -> Result<Arc<Self>> {
        const CLOCK: bindings::clockid_t = bindings::CLOCK_MONOTONIC as bindings::clockid_t;

        let init = pin_init!(Self {
            // SAFETY: `slot` is valid for writes, and is the `timer` of a `Timer`.
            timer <- Opaque::ffi_init(|slot| unsafe {
                bindings::hrtimer_setup(slot, Some(Self::run), CLOCK, Self::MODE)
            }),
            handler,
        });
        Arc::pin_init(init, GFP_KERNEL)
    }

    /// Has the handler called after `delay`, in place of any call that is still to come. Does not
    /// wait for anything.
    pub fn start(&self, delay: Delta) {
        // SAFETY: `timer` is initialised and pinned, and is cancelled before it is freed.
        unsafe {
            bindings::hrtimer_start_range_ns(self.timer.get(), delay.as_nanos(), 0, Self::MODE)
        };
    }

    /// The function of the timer.
    ///
    /// # Safety
    ///
    /// Only the timer core calls this, with the `timer` of a [`Timer`].
    unsafe extern "C" fn run(timer: *mut bindings::hrtimer) -> bindings::hrtimer_restart {
        // SAFETY: `timer` is in a `Timer`, whose drop waits for this function.
        unsafe { &(*container_of!(Opaque::cast_from(timer), Self, timer)).handler }.expired();
        bindings::hrtimer_restart::HRTIMER_NORESTART
    }
}

#[pinned_drop]
impl PinnedDrop for Timer {
    fn drop(self: Pin<&mut Self>) {
        // SAFETY: `timer` is initialised.
        unsafe { bindings::hrtimer_cancel(self.timer.get()) };
    }
}
