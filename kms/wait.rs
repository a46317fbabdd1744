// SPDX-License-Identifier: GPL-2.0

//! Waiting for an interrupt, with a time limit.
//!
//! The `kernel` crate's waits either have no limit or end on a signal, and neither will do on the
//! way to stopping a clock.
//!
//! C header: [`include/linux/completion.h`](srctree/include/linux/completion.h)

use kernel::{
    bindings,
    prelude::*,
    time::msecs_to_jiffies,
    types::Opaque, //
};

/// Something that has happened or not: a `struct completion`.
#[pin_data]
pub struct Event {
    #[pin]
    completion: Opaque<bindings::completion>,
}

// SAFETY: A completion belongs to no thread.
unsafe impl Send for Event {}
// SAFETY: Every method takes the completion's own lock.
unsafe impl Sync for Event {}

impl Event {
    /// Makes an event that has not happened.
    pub fn new() -> impl PinInit<Self> {
        pin_init!(Self {
            completion <- Opaque::ffi_init(|slot| {
                // SAFETY: `slot` is valid for writes, and pinned.
                unsafe { bindings::init_completion(slot) }
            }),
        })
    }

    /// Forgets earlier signals. Does not sleep.
    pub fn reset(&self) {
        // SAFETY: The completion is initialised.
        while unsafe { bindings::try_wait_for_completion(self.completion.get()) } {}
    }

    /// Ends one wait, present or future. Does not sleep.
    pub fn signal(&self) {
        // SAFETY: The completion is initialised.
        unsafe { bindings::complete(self.completion.get()) };
    }

    /// Waits for a signal for at least `ms` milliseconds, and returns whether it came.
    pub fn wait(&self, ms: u32) -> bool {
        // The jiffy that is running may be nearly over.
        let jiffies = msecs_to_jiffies(ms).saturating_add(1);
        // SAFETY: The completion is initialised.
        unsafe { bindings::wait_for_completion_timeout(self.completion.get(), jiffies) != 0 }
    }
}
