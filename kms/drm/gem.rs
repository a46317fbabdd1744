// SPDX-License-Identifier: GPL-2.0

//! Buffer objects: contiguous memory, or single pages behind an IOMMU.
//!
//! C headers: [`include/drm/drm_gem_dma_helper.h`](srctree/include/drm/drm_gem_dma_helper.h),
//! [`include/drm/drm_gem_shmem_helper.h`](srctree/include/drm/drm_gem_shmem_helper.h)

use super::device::Shared;
use crate::{
    bindings,
    iommu::{
        Domain,
        Mapping, //
    },
};
use kernel::{
    error::{
        from_err_ptr,
        from_result,
        to_result, //
    },
    prelude::*,
    sync::Arc, //
};

/// What GPUs need of a row, in order to draw into a dumb buffer.
const PITCH_ALIGNMENT: c_ulong = 64;

/// Fills in the buffer callbacks of `driver`.
pub(super) fn choose(driver: &mut bindings::drm_driver, paged: bool) {
    driver.dumb_create = Some(dumb_create);
    if paged {
        driver.gem_create_object = Some(create_paged_object);
        driver.gem_prime_import_sg_table = Some(bindings::drm_gem_shmem_prime_import_sg_table);
    } else {
        driver.gem_create_object = Some(bindings::rkms_create_contiguous_object);
        driver.gem_prime_import_sg_table = Some(bindings::drm_gem_dma_prime_import_sg_table);
    }
    #[cfg(CONFIG_DRM_FBDEV_EMULATION)]
    {
        driver.fbdev_probe = Some(match paged {
            true => bindings::drm_fbdev_shmem_driver_fbdev_probe,
            false => bindings::drm_fbdev_dma_driver_fbdev_probe,
        });
    }
}

/// Returns the address of `object` for the display controller, and the mapping that it lasts for.
///
/// # Safety
///
/// `object` belongs to the device whose address space is `domain`, and outlives the mapping.
pub(super) unsafe fn locate(
    object: *mut bindings::drm_gem_object,
    domain: Option<&Arc<Domain>>,
) -> Result<(u32, Option<Mapping>)> {
    // SAFETY: `object` is valid, and its size never changes.
    let size = unsafe { (*object).size };
    let Some(domain) = domain else {
        // SAFETY: Without a domain every object is the first field of a DMA object.
        let address = unsafe { (*object.cast::<bindings::drm_gem_dma_object>()).dma_addr };
        let address = u32::try_from(address)?;
        address.checked_add(size.try_into()?).ok_or(EINVAL)?;
        return Ok((address, None));
    };
    // SAFETY: With a domain every object is the first field of a shmem object.
    let pages = from_err_ptr(unsafe { bindings::drm_gem_shmem_get_pages_sgt(object.cast()) })?;
    // SAFETY: The table covers the object, which keeps the pages until it is freed.
    let mapping = unsafe { domain.map(pages, size) }?;
    Ok((mapping.address(), Some(mapping)))
}

/// Makes objects write-combined, since the display controller does not see the CPU's caches.
extern "C" fn create_paged_object(
    _drm: *mut bindings::drm_device,
    _size: usize,
) -> *mut bindings::drm_gem_object {
    let Ok(mut object) =
        KBox::<bindings::drm_gem_shmem_object>::new_uninit(GFP_KERNEL | __GFP_ZERO)
    else {
        return ENOMEM.to_ptr();
    };
    // SAFETY: All zeroes is how the helper expects to get the structure.
    unsafe { object.assume_init_mut() }.set_map_wc(true);
    // The helper frees it with `kfree()`, which is how a `KBox` is freed.
    KBox::into_raw(object).cast()
}

/// # Safety
///
/// The arguments are valid, and `drm` is one of our devices and not yet torn down.
unsafe extern "C" fn dumb_create(
    file: *mut bindings::drm_file,
    drm: *mut bindings::drm_device,
    args: *mut bindings::drm_mode_create_dumb,
) -> c_int {
    // SAFETY: By the contract. Both kinds of object start with a `drm_gem_object`, and the
    // reference that they are made with is given up here.
    from_result(|| unsafe {
        to_result(bindings::drm_mode_size_dumb(drm, args, PITCH_ALIGNMENT, 0))?;
        let size = (*args).size.try_into()?;
        let paged = (*Shared::of(drm)).domain.is_some();
        let object: *mut bindings::drm_gem_object = match paged {
            true => from_err_ptr(bindings::drm_gem_shmem_create(drm, size))?.cast(),
            false => from_err_ptr(bindings::drm_gem_dma_create(drm, size))?.cast(),
        };
        // New pages are zeroed through the caches. Those have to be cleaned now, or they would
        // later write their zeroes over what the client has drawn past them.
        let cleaned = match paged {
            true => from_err_ptr(bindings::drm_gem_shmem_get_pages_sgt(object.cast())).map(drop),
            false => Ok(()),
        };
        let handle = &raw mut (*args).handle;
        let result =
            cleaned.and_then(|()| to_result(bindings::drm_gem_handle_create(file, object, handle)));
        bindings::rkms_drm_gem_object_put(object);
        result.map(|()| 0)
    })
}
