// SPDX-License-Identifier: GPL-2.0

//! One 32-bit address space for several devices, each behind an IOMMU of its own.
//!
//! The DMA API gives every device a separate space, so a buffer would have another address on
//! each CRTC.
//!
//! C header: [`include/linux/iommu.h`](srctree/include/linux/iommu.h)

use crate::{
    bindings,
    pm::Awake,
    raw_device, //
};
use core::ptr::NonNull;
use kernel::{
    device::{
        Bound,
        Device, //
    },
    error::{
        from_err_ptr,
        to_result, //
    },
    new_mutex,
    page::PAGE_SIZE,
    prelude::*,
    sync::{
        aref::ARef,
        Arc,
        Mutex, //
    },
};

/// Returns whether an IOMMU translates the addresses of `dev`.
pub fn is_translated(dev: &Device<Bound>) -> bool {
    // SAFETY: `dev` is valid.
    unsafe { bindings::rkms_device_iommu_mapped(raw_device(dev)) }
}

/// A paging domain that is freed on drop.
struct RawDomain(NonNull<bindings::iommu_domain>);

// SAFETY: The IOMMU API may be called from any thread.
unsafe impl Send for RawDomain {}
// SAFETY: It locks a domain's tables itself.
unsafe impl Sync for RawDomain {}

impl Drop for RawDomain {
    fn drop(&mut self) {
        // SAFETY: Attachments and mappings hold their `Domain`, so none is left.
        unsafe { bindings::rkms_iommu_domain_free(self.0.as_ptr()) };
    }
}

/// The addresses that a mapping covers.
#[derive(Clone, Copy)]
struct Span {
    start: u32,
    end: u32,
}

/// An address space.
#[pin_data]
pub(crate) struct Domain {
    raw: RawDomain,
    /// The spans in use, in order. There is one for each frame buffer.
    #[pin]
    spans: Mutex<KVec<Span>>,
    /// The IOMMUs of the devices that have been attached.
    #[pin]
    iommus: Mutex<KVec<ARef<Device>>>,
}

impl Domain {
    /// Makes an empty space for devices with the same kind of IOMMU as `dev`.
    pub(crate) fn new(dev: &Device<Bound>) -> Result<Arc<Self>> {
        // SAFETY: `dev` is valid.
        let raw = from_err_ptr(unsafe { bindings::rkms_iommu_domain_alloc(raw_device(dev)) })?;
        let raw = RawDomain(NonNull::new(raw).ok_or(ENOMEM)?);
        Arc::pin_init(
            pin_init!(Self {
                raw,
                spans <- new_mutex!(KVec::new()),
                iommus <- new_mutex!(KVec::new()),
            }),
            GFP_KERNEL,
        )
    }

    /// Moves `dev` into this space.
    ///
    /// It is resumed meanwhile. An IOMMU that is unused but not yet suspended takes no notice of
    /// the move, and if the device then needs it before it suspends, it never does.
    pub(crate) fn attach(self: &Arc<Self>, dev: &Device<Bound>) -> Result<Attachment> {
        // SAFETY: `dev` is valid.
        let iommu = unsafe { bindings::rkms_iommu_device(raw_device(dev)) };
        if !iommu.is_null() {
            // SAFETY: The IOMMU of a bound device stays registered.
            let iommu = unsafe { Device::get_device(iommu) };
            self.iommus.lock().push(iommu, GFP_KERNEL)?;
        }
        let _awake = Awake::new(dev)?;
        // SAFETY: The domain and `dev` are valid.
        to_result(unsafe { bindings::rkms_iommu_attach(self.raw.0.as_ptr(), raw_device(dev)) })?;
        Ok(Attachment {
            domain: self.clone(),
            dev: dev.into(),
        })
    }

    /// Runs `change` on the page table, with every IOMMU counted as in use but none woken.
    ///
    /// Their driver leaves the TLB of an unused one alone, as resuming will empty it. But one that
    /// is needed again before it has got to suspend does not resume, and would keep the old pages.
    fn edit<R>(&self, change: impl FnOnce(*mut bindings::iommu_domain) -> R) -> R {
        let iommus = self.iommus.lock();
        for iommu in iommus.iter() {
            // SAFETY: The device is valid.
            unsafe { bindings::rkms_pm_runtime_get_noresume(raw_device(iommu)) };
        }
        let result = change(self.raw.0.as_ptr());
        for iommu in iommus.iter() {
            // SAFETY: The device is valid, and the count is the one taken above.
            unsafe { bindings::rkms_pm_runtime_put(raw_device(iommu)) };
        }
        result
    }

    /// Finds room for `size` bytes. An unmapped page on either side turns an overrun into a fault.
    fn reserve(&self, size: usize) -> Result<Span> {
        const GAP: u32 = PAGE_SIZE as u32;

        let size = u32::try_from(size).map_err(|_| ENOSPC)?;
        let mut spans = self.spans.lock();
        let (mut start, mut index) = (GAP, 0);
        loop {
            let end = start.checked_add(size).ok_or(ENOSPC)?;
            match spans.get(index) {
                Some(next) if next.start <= end => {
                    start = next.end.checked_add(GAP).ok_or(ENOSPC)?
                }
                _ => {
                    spans.reserve(1, GFP_KERNEL)?;
                    spans.insert_within_capacity(index, Span { start, end })?;
                    return Ok(Span { start, end });
                }
            }
            index += 1;
        }
    }

    /// Maps the first `size` bytes of `pages` for reading.
    ///
    /// # Safety
    ///
    /// `pages` is a valid table of `size` bytes, a whole number of pages, that stay allocated
    /// until the mapping is dropped.
    pub(crate) unsafe fn map(
        self: &Arc<Self>,
        pages: *mut bindings::sg_table,
        size: usize,
    ) -> Result<Mapping> {
        let mut mapping = Mapping {
            span: self.reserve(size)?,
            mapped: 0,
            domain: self.clone(),
        };
        // SAFETY: The domain and `pages` are valid, and nothing else is mapped in the span.
        let map = |raw| unsafe { bindings::rkms_iommu_map(raw, mapping.address(), pages) };
        let mapped = self.edit(map);
        mapping.mapped = mapped.try_into().map_err(|_| ENOMEM)?;
        if mapping.mapped != size {
            return Err(EINVAL);
        }
        Ok(mapping)
    }
}

/// Keeps a device in a [`Domain`].
pub(crate) struct Attachment {
    domain: Arc<Domain>,
    dev: ARef<Device>,
}

impl Drop for Attachment {
    fn drop(&mut self) {
        // As for `attach()`. A device that cannot be resumed reads nothing.
        let _awake = Awake::new(&self.dev);
        // SAFETY: Both are valid, and `attach()` joined them.
        unsafe { bindings::rkms_iommu_detach(self.domain.raw.0.as_ptr(), raw_device(&self.dev)) };
    }
}

/// Keeps a buffer in a [`Domain`].
pub(crate) struct Mapping {
    span: Span,
    mapped: usize,
    domain: Arc<Domain>,
}

impl Mapping {
    /// Returns the address of the first byte.
    pub(crate) fn address(&self) -> u32 {
        self.span.start
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        if self.mapped != 0 {
            self.domain.edit(|raw| {
                // SAFETY: The domain is valid, and `map()` mapped exactly this range.
                unsafe { bindings::rkms_iommu_unmap(raw, self.address(), self.mapped) }
            });
        }
        let start = self.span.start;
        self.domain.spans.lock().retain(|span| span.start != start);
    }
}
