// SPDX-License-Identifier: GPL-2.0

//! Frame buffers, which keep their objects where the display controller can read them.
//!
//! C header: [`include/drm/drm_framebuffer.h`](srctree/include/drm/drm_framebuffer.h)

use super::{
    device::Shared,
    gem,
    Buffer,
    Format, //
};
use crate::{
    bindings,
    iommu::Mapping, //
};
use kernel::{
    error::to_result,
    prelude::*,
    sync::SetOnce, //
};

/// Where the planes of a frame buffer are.
#[derive(Default)]
struct Location {
    buffers: [Buffer; 2],
    mappings: [Option<Mapping>; 2],
}

/// # Invariants
///
/// Every frame buffer of our devices is the `base` of a `Framebuffer`, in a `KBox`.
#[repr(C)]
#[derive(Default)]
pub(super) struct Framebuffer {
    base: bindings::drm_framebuffer,
    /// The helper that finds the objects also gives `base` an ID, so a client that guesses the ID
    /// can find this unset.
    location: SetOnce<Location>,
}

impl Framebuffer {
    /// Returns the format of `fb`, and where its planes are.
    ///
    /// # Safety
    ///
    /// `fb` is a frame buffer of one of our devices.
    pub(super) unsafe fn contents(
        fb: *mut bindings::drm_framebuffer,
    ) -> Option<(Format, [Buffer; 2])> {
        // SAFETY: By the type invariant. The format of a frame buffer never changes.
        let (fourcc, location) =
            unsafe { ((*(*fb).format).format, &(*fb.cast::<Self>()).location) };
        Some((Format::from_fourcc(fourcc)?, location.as_ref()?.buffers))
    }

    /// Makes the objects of a new frame buffer reachable.
    ///
    /// # Safety
    ///
    /// `fb` is initialised, and its device is not yet torn down.
    unsafe fn locate(fb: *mut bindings::drm_framebuffer) -> Result {
        // SAFETY: By the contract and the type invariant; none of these fields changes.
        let (objects, offsets, pitches, domain, slot) = unsafe {
            let domain = (*Shared::of((*fb).dev)).domain.as_ref();
            (
                (*fb).obj,
                (*fb).offsets,
                (*fb).pitches,
                domain,
                &(*fb.cast::<Self>()).location,
            )
        };
        let mut location = Location::default();
        let mut start = 0;
        for index in (0..2).filter(|index| !objects[*index].is_null()) {
            if index == 0 || objects[index] != objects[0] {
                // SAFETY: `fb` holds the object, and `destroy()` drops the mapping before it.
                let found = unsafe { gem::locate(objects[index], domain) }?;
                (start, location.mappings[index]) = found;
            }
            location.buffers[index] = Buffer {
                address: start.checked_add(offsets[index]).ok_or(EINVAL)?,
                pitch: pitches[index],
            };
        }
        slot.populate(location);
        Ok(())
    }
}

const FUNCS: bindings::drm_framebuffer_funcs = bindings::drm_framebuffer_funcs {
    destroy: Some(destroy),
    create_handle: Some(bindings::drm_gem_fb_create_handle),
    dirty: None,
};

/// With `dirty`, fbdev draws into a shadow copy and DIRTYFB waits for a frame: a cost that only a
/// pipe with frames on demand has to pay.
const DIRTY_FUNCS: bindings::drm_framebuffer_funcs = bindings::drm_framebuffer_funcs {
    dirty: Some(bindings::drm_atomic_helper_dirtyfb),
    ..FUNCS
};

/// The `fb_create` callback.
///
/// # Safety
///
/// The arguments are valid, and `drm` is one of our devices and not yet torn down.
pub(super) unsafe extern "C" fn create(
    drm: *mut bindings::drm_device,
    file: *mut bindings::drm_file,
    info: *const bindings::drm_format_info,
    request: *const bindings::drm_mode_fb_cmd2,
) -> *mut bindings::drm_framebuffer {
    let Ok(fb) = KBox::new(Framebuffer::default(), GFP_KERNEL) else {
        return ENOMEM.to_ptr();
    };
    let fb = KBox::into_raw(fb).cast();
    // SAFETY: `on_demand` does not change once the device is registered.
    let funcs = match unsafe { (*Shared::of(drm)).on_demand } {
        true => &DIRTY_FUNCS,
        false => &FUNCS,
    };

    // SAFETY: By the contract, and `fb` is zeroed.
    let result = to_result(unsafe {
        bindings::drm_gem_fb_init_with_funcs(drm, fb, file, info, request, funcs)
    });
    if let Err(error) = result {
        // SAFETY: DRM has not taken `fb`.
        drop(unsafe { KBox::from_raw(fb.cast::<Framebuffer>()) });
        return error.to_ptr();
    }
    // SAFETY: `fb` is initialised, and its first reference is ours.
    if let Err(error) = unsafe { Framebuffer::locate(fb) } {
        // SAFETY: As above.
        unsafe { bindings::rkms_drm_framebuffer_put(fb) };
        return error.to_ptr();
    }
    fb
}

/// # Safety
///
/// `fb` is one of our frame buffers, whose last reference has gone.
unsafe extern "C" fn destroy(fb: *mut bindings::drm_framebuffer) {
    // SAFETY: By the contract. The helper ends with `kfree()`, which is how a `KBox` is freed.
    unsafe {
        (&raw mut (*fb.cast::<Framebuffer>()).location).drop_in_place();
        bindings::drm_gem_fb_destroy(fb);
    }
}
