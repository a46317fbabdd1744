// SPDX-License-Identifier: GPL-2.0

//! Planes: their properties, clipping, and the [`Layer`] that a state amounts to.
//!
//! C header: [`include/drm/drm_plane.h`](srctree/include/drm/drm_plane.h)

use super::{
    device::Shared,
    framebuffer::Framebuffer,
    Blend,
    Format,
    Layer,
    Rect,
    YuvRange, //
};
use crate::bindings;
use core::{
    mem,
    ptr, //
};
use kernel::{
    error::{
        from_err_ptr,
        to_result, //
    },
    prelude::*, //
};

/// The bit of the `colorkey` property that turns the key on. The key is in the lowest 24 bits.
const KEY_ON: u32 = 1 << 31;
const KEY_VALUE: u32 = 0x00ff_ffff;

/// What legacy clients use a plane for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum PlaneKind {
    /// The picture.
    Primary = bindings::drm_plane_type_DRM_PLANE_TYPE_PRIMARY,
    /// Video.
    Overlay = bindings::drm_plane_type_DRM_PLANE_TYPE_OVERLAY,
    /// The pointer.
    Cursor = bindings::drm_plane_type_DRM_PLANE_TYPE_CURSOR,
}

/// What a plane can do, and so which properties it has.
#[derive(Clone, Copy)]
pub struct PlaneInfo {
    /// The name in debugfs.
    pub name: &'static CStr,
    /// The type.
    pub kind: PlaneKind,
    /// The pixel formats.
    pub formats: &'static [Format],
    /// The most that it enlarges or shrinks by; 1 if it does not scale.
    pub max_scale: u8,
    /// Whether it can change places with the other planes: `zpos`.
    pub movable: bool,
    /// Whether the whole plane can be translucent: `alpha`.
    pub alpha: bool,
    /// Whether it has `colorkey`.
    pub color_key: bool,
    /// Whether it converts more than limited-range BT.601: `COLOR_ENCODING` and `COLOR_RANGE`.
    pub more_yuv: bool,
    /// Whether `rotation` has `reflect-x`.
    pub reflect_x: bool,
    /// Whether `rotation` has `reflect-y`.
    pub reflect_y: bool,
}

/// # Invariants
///
/// Every plane of our devices is the `base` of a `Plane`, whose other fields never change.
#[repr(C)]
struct Plane {
    base: bindings::drm_plane,
    index: usize,
    max_scale: u8,
}

/// # Invariants
///
/// Every state of our planes is the `base` of a `State`, in a `KBox`.
#[repr(C)]
#[derive(Default)]
struct State {
    base: bindings::drm_plane_state,
    color_key: u32,
}

/// Adds the plane at `index` of the `count` that the CRTCs in `crtc_mask` have.
///
/// # Safety
///
/// `drm` is one of our devices, and not yet registered.
pub(super) unsafe fn create(
    drm: *mut bindings::drm_device,
    crtc_mask: u32,
    info: &PlaneInfo,
    (index, count): (u32, u32),
) -> Result<*mut bindings::drm_plane> {
    const BLEND_MODES: u32 = (1 << bindings::DRM_MODE_BLEND_PIXEL_NONE)
        | (1 << bindings::DRM_MODE_BLEND_PREMULTI)
        | (1 << bindings::DRM_MODE_BLEND_COVERAGE);
    const BT601: u32 = bindings::drm_color_encoding_DRM_COLOR_YCBCR_BT601;
    const BT709: u32 = bindings::drm_color_encoding_DRM_COLOR_YCBCR_BT709;
    const LIMITED: u32 = bindings::drm_color_range_DRM_COLOR_YCBCR_LIMITED_RANGE;
    const FULL: u32 = bindings::drm_color_range_DRM_COLOR_YCBCR_FULL_RANGE;

    // SAFETY: `drm` is valid. A `Format` is a `u32`, and the list and the name are copied.
    let plane: *mut Plane = from_err_ptr(unsafe {
        bindings::__drmm_universal_plane_alloc(
            drm,
            size_of::<Plane>(),
            mem::offset_of!(Plane, base),
            crtc_mask,
            &FUNCS,
            info.formats.as_ptr().cast(),
            info.formats.len().try_into()?,
            ptr::null(),
            info.kind as u32,
            c"%s".as_char_ptr(),
            info.name.as_char_ptr(),
        )
    })?
    .cast();

    let more = u32::from(info.more_yuv);
    let reflections = (u32::from(info.reflect_x) * bindings::DRM_MODE_REFLECT_X)
        | (u32::from(info.reflect_y) * bindings::DRM_MODE_REFLECT_Y);

    // SAFETY: The plane is new and `drm` is not registered, so nothing else uses either.
    unsafe {
        (*plane).index = index as usize;
        (*plane).max_scale = info.max_scale.max(1);
        let plane = &raw mut (*plane).base;
        (*plane).helper_private = &HELPER_FUNCS;

        to_result(bindings::drm_plane_create_blend_mode_property(
            plane,
            BLEND_MODES,
        ))?;
        to_result(match info.movable {
            true => bindings::drm_plane_create_zpos_property(plane, index, 0, count - 1),
            false => bindings::drm_plane_create_zpos_immutable_property(plane, index),
        })?;
        if info.alpha {
            to_result(bindings::drm_plane_create_alpha_property(plane))?;
        }
        if info.formats.iter().any(|format| format.is_yuv()) {
            let encodings = (1 << BT601) | (more << BT709);
            let ranges = (1 << LIMITED) | (more << FULL);
            to_result(bindings::drm_plane_create_color_properties(
                plane, encodings, ranges, BT601, LIMITED,
            ))?;
        }
        if reflections != 0 {
            let upright = bindings::DRM_MODE_ROTATE_0;
            to_result(bindings::drm_plane_create_rotation_property(
                plane,
                upright,
                upright | reflections,
            ))?;
        }
        if info.color_key {
            let property = &raw mut (*Shared::of(drm)).color_key;
            if (*property).is_null() {
                let (name, max) = (c"colorkey".as_char_ptr(), (KEY_ON | KEY_VALUE).into());
                *property = bindings::drm_property_create_range(drm, 0, name, 0, max);
            }
            if (*property).is_null() {
                return Err(ENOMEM);
            }
            bindings::drm_object_attach_property(&raw mut (*plane).base, *property, 0);
        }
        Ok(plane)
    }
}

/// Returns the `zpos` and the layer of a checked state, unless nothing of it is visible.
///
/// # Safety
///
/// `state` is a state of one of our planes, whose properties do not change during the call.
pub(super) unsafe fn layer(state: *const bindings::drm_plane_state) -> Option<(u32, Layer)> {
    /// Reads one field, with no reference to the others: a commit may be writing `fence`.
    macro_rules! get {
        ($field:ident) => {
            // SAFETY: By the contract.
            unsafe { (*state).$field }
        };
    }

    // SAFETY: By the contract and the invariant of `State`.
    let color_key = unsafe { (*state.cast::<State>()).color_key };
    let (plane, fb) = (get!(plane), get!(fb));
    if !get!(visible) || fb.is_null() {
        return None;
    }
    // SAFETY: The state holds a reference to its frame buffer, which is one of ours.
    let (format, buffers) = unsafe { Framebuffer::contents(fb) }?;

    let bt709 = get!(color_encoding) == bindings::drm_color_encoding_DRM_COLOR_YCBCR_BT709;
    let full = get!(color_range) == bindings::drm_color_range_DRM_COLOR_YCBCR_FULL_RANGE;
    let layer = Layer {
        // SAFETY: By the invariant of `Plane`.
        plane: unsafe { (*plane.cast::<Plane>()).index },
        format,
        buffers,
        source: Rect::from_raw(&get!(src), 16),
        target: Rect::from_raw(&get!(dst), 0),
        alpha: get!(alpha).to_be_bytes()[0],
        blend: match u32::from(get!(pixel_blend_mode)) {
            bindings::DRM_MODE_BLEND_PREMULTI if format.has_alpha() => Blend::Premultiplied,
            bindings::DRM_MODE_BLEND_COVERAGE if format.has_alpha() => Blend::Coverage,
            _ => Blend::Opaque,
        },
        yuv: match (bt709, full) {
            (false, false) => YuvRange::Bt601Limited,
            (false, true) => YuvRange::Bt601Full,
            (true, false) => YuvRange::Bt709Limited,
            (true, true) => YuvRange::Bt709Full,
        },
        reflect_x: get!(rotation) & bindings::DRM_MODE_REFLECT_X != 0,
        reflect_y: get!(rotation) & bindings::DRM_MODE_REFLECT_Y != 0,
        color_key: (color_key & KEY_ON != 0).then_some(color_key & KEY_VALUE),
    };
    Some((get!(zpos), layer))
}

const FUNCS: bindings::drm_plane_funcs = bindings::drm_plane_funcs {
    update_plane: Some(bindings::drm_atomic_helper_update_plane),
    disable_plane: Some(bindings::drm_atomic_helper_disable_plane),
    atomic_create_state: Some(create_state),
    atomic_duplicate_state: Some(duplicate_state),
    atomic_destroy_state: Some(destroy_state),
    atomic_set_property: Some(set_property),
    atomic_get_property: Some(get_property),
    // SAFETY: The other callbacks are optional.
    ..unsafe { mem::zeroed() }
};

const HELPER_FUNCS: bindings::drm_plane_helper_funcs = bindings::drm_plane_helper_funcs {
    atomic_check: Some(check),
    atomic_update: Some(update),
    // SAFETY: The other callbacks are optional.
    ..unsafe { mem::zeroed() }
};

/// # Safety
///
/// DRM calls this, as it does each callback below, with valid objects of one of our planes.
unsafe extern "C" fn create_state(
    plane: *mut bindings::drm_plane,
) -> *mut bindings::drm_plane_state {
    let Ok(mut state) = KBox::new(State::default(), GFP_KERNEL) else {
        return ENOMEM.to_ptr();
    };
    // SAFETY: Both are valid.
    unsafe { bindings::__drm_atomic_helper_plane_state_init(&mut state.base, plane) };
    KBox::into_raw(state).cast()
}

/// # Safety
///
/// As for [`create_state`].
unsafe extern "C" fn duplicate_state(
    plane: *mut bindings::drm_plane,
) -> *mut bindings::drm_plane_state {
    let Ok(mut state) = KBox::new(State::default(), GFP_KERNEL) else {
        return ptr::null_mut();
    };
    // SAFETY: The plane is locked, and has had a `State` since before the device was registered.
    unsafe {
        bindings::__drm_atomic_helper_plane_duplicate_state(plane, &mut state.base);
        state.color_key = (*(*plane).state.cast::<State>()).color_key;
    }
    KBox::into_raw(state).cast()
}

/// # Safety
///
/// As for [`create_state`], and `state` is not used again.
unsafe extern "C" fn destroy_state(
    _plane: *mut bindings::drm_plane,
    state: *mut bindings::drm_plane_state,
) {
    // SAFETY: By the contract and the invariant of `State`.
    unsafe {
        bindings::__drm_atomic_helper_plane_destroy_state(state);
        drop(KBox::from_raw(state.cast::<State>()));
    }
}

/// Sets `colorkey`, the one property that DRM does not know. It has checked the range.
///
/// # Safety
///
/// As for [`create_state`].
unsafe extern "C" fn set_property(
    _plane: *mut bindings::drm_plane,
    state: *mut bindings::drm_plane_state,
    _property: *mut bindings::drm_property,
    value: u64,
) -> c_int {
    // SAFETY: `state` is a `State` that only the calling commit can reach.
    unsafe { (*state.cast::<State>()).color_key = value as u32 };
    0
}

/// # Safety
///
/// As for [`create_state`].
unsafe extern "C" fn get_property(
    _plane: *mut bindings::drm_plane,
    state: *const bindings::drm_plane_state,
    _property: *mut bindings::drm_property,
    value: *mut u64,
) -> c_int {
    // SAFETY: `state` is a `State`, and `value` is valid for writes.
    unsafe { *value = (*state.cast::<State>()).color_key.into() };
    0
}

/// Clips the plane. The rest is up to the driver, which sees all planes of a CRTC together.
///
/// # Safety
///
/// As for [`create_state`], and `plane` is part of `commit`.
unsafe extern "C" fn check(
    plane: *mut bindings::drm_plane,
    commit: *mut bindings::drm_atomic_commit,
) -> c_int {
    const ONE: c_int = 1 << 16;

    // SAFETY: The plane's state is in `commit`, and so is that of any CRTC that it names.
    unsafe {
        let state = bindings::rkms_new_plane_state(commit, plane);
        if (*state).crtc.is_null() {
            return 0;
        }
        let crtc_state = bindings::rkms_new_crtc_state(commit, (*state).crtc);
        let scale = c_int::from((*plane.cast::<Plane>()).max_scale);
        bindings::drm_atomic_helper_check_plane_state(
            state,
            crtc_state,
            ONE / scale,
            ONE * scale,
            true,
            true,
        )
    }
}

/// The helpers insist on this callback, but all planes are written in the CRTC's flush.
extern "C" fn update(_plane: *mut bindings::drm_plane, _commit: *mut bindings::drm_atomic_commit) {}
