// SPDX-License-Identifier: GPL-2.0

//! Urgent work that an interrupt hands to a thread, and that can be cancelled.
//!
//! [`kernel::workqueue`] can neither cancel an item nor wait for one.
//!
//! C header: [`include/linux/workqueue.h`](srctree/include/linux/workqueue.h)

use crate::bindings;
use kernel::{
    container_of,
    prelude::*,
    sync::Arc,
    types::Opaque, //
};

/// What a [`Work`] does.
pub trait Job: Send + Sync {
    /// Does it. May sleep, and never runs twice at once.
    fn run(&self);
}

/// A job on the kernel's high-priority queue. Dropping it cancels it, and so sleeps.
///
/// # Invariants
///
/// `work` is initialised, with [`Work::run`] as its function.
#[pin_data(PinnedDrop)]
pub struct Work {
    #[pin]
    work: Opaque<bindings::work_struct>,
    job: Arc<dyn Job>,
}

// SAFETY: A work item may be queued and cancelled from any thread, and the job is `Send`.
unsafe impl Send for Work {}
// SAFETY: The work queue does its own locking, and the job is `Sync`.
unsafe impl Sync for Work {}

impl Work {
    /// Makes an idle work item.
    pub fn new(job: Arc<dyn Job>) -> Result<Pin<KBox<Self>>> {
        let init = pin_init!(Self {
            // SAFETY: `slot` is valid for writes, and is the `work` of a `Work`.
            work <- Opaque::ffi_init(|slot| unsafe {
                bindings::rkms_init_work(slot, Some(Self::run))
            }),
            job,
        });
        KBox::pin_init(init, GFP_KERNEL)
    }

    /// Has the job run once more, unless it is already waiting to. Does not sleep.
    pub fn queue(&self) {
        // SAFETY: `work` is initialised and pinned, and is cancelled before it is freed.
        unsafe { bindings::rkms_queue_highpri_work(self.work.get()) };
    }

    /// Takes the job off the queue, and waits for it if it is running.
    pub fn cancel(&self) {
        // SAFETY: `work` is initialised.
        unsafe { bindings::cancel_work_sync(self.work.get()) };
    }

    /// The function of the work item.
    ///
    /// # Safety
    ///
    /// Only the work queue calls this, with the `work` of a [`Work`].
    unsafe extern "C" fn run(work: *mut bindings::work_struct) {
        // SAFETY: `work` is in a `Work`, whose drop waits for this function.
        unsafe { &(*container_of!(Opaque::cast_from(work), Self, work)).job }.run();
    }
}

#[pinned_drop]
impl PinnedDrop for Work {
    fn drop(self: Pin<&mut Self>) {
        self.cancel();
    }
}
