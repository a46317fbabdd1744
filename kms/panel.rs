// SPDX-License-Identifier: GPL-2.0

//! Panels, as a provider.
//!
//! A `struct drm_panel` is counted, and a display driver may hold one after the panel's driver has
//! been unbound or unloaded. Such a panel has no modes and does nothing.
//!
//! C header: [`include/drm/drm_panel.h`](srctree/include/drm/drm_panel.h)

#[cfg(any(CONFIG_DRM_MIPI_DSI, CONFIG_SPI_MASTER))]
pub(crate) mod bus;

use crate::{
    bindings,
    mode::{
        BusConfig,
        ConnectorType,
        Mode, //
    }, //
};
use core::{
    mem::offset_of,
    ptr::NonNull, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    error::{
        from_err_ptr,
        from_result,
        to_result, //
    },
    new_mutex,
    prelude::*,
    sync::{
        aref::ARef,
        Mutex, //
    }, //
};

/// Sleeps for at least `ms` milliseconds, and hardly longer: `fsleep` may add a quarter.
pub fn sleep_ms(ms: u16) {
    // SAFETY: The function takes any time.
    unsafe { bindings::rkms_panel_sleep_ms(ms) };
}

/// Which edge of the panel is at the top of the device: `enum drm_panel_orientation`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(i32)]
pub enum Orientation {
    /// The tree does not say.
    #[default]
    Unknown = bindings::drm_panel_orientation_DRM_MODE_PANEL_ORIENTATION_UNKNOWN,
    /// The top.
    Normal = bindings::drm_panel_orientation_DRM_MODE_PANEL_ORIENTATION_NORMAL,
    /// The bottom.
    BottomUp = bindings::drm_panel_orientation_DRM_MODE_PANEL_ORIENTATION_BOTTOM_UP,
    /// The left.
    LeftUp = bindings::drm_panel_orientation_DRM_MODE_PANEL_ORIENTATION_LEFT_UP,
    /// The right.
    RightUp = bindings::drm_panel_orientation_DRM_MODE_PANEL_ORIENTATION_RIGHT_UP,
}

/// What a panel tells its connector.
pub struct Info {
    /// The link that the panel is on.
    pub connector: ConnectorType,
    /// The modes, the preferred one first.
    pub modes: KVec<Mode>,
    /// The pixel bus. A format of 0 leaves the choice to the output.
    pub bus: BusConfig,
    /// The bits of each colour, or 0.
    pub bpc: u32,
    /// The width of the picture, or 0.
    pub width_mm: u16,
    /// The height of the picture, or 0.
    pub height_mm: u16,
    /// How the panel is mounted.
    pub orientation: Orientation,
}

impl Info {
    /// Gives `connector` the modes and the display information, and returns the number of modes.
    ///
    /// # Safety
    ///
    /// `connector` is valid, and the caller is its `get_modes` callback.
    pub(crate) unsafe fn report(&self, connector: *mut bindings::drm_connector) -> Result<c_int> {
        // SAFETY: In `get_modes` the mode configuration is locked, which protects these fields.
        let (drm, display) = unsafe { ((*connector).dev, &mut (*connector).display_info) };
        display.width_mm = self.width_mm.into();
        display.height_mm = self.height_mm.into();
        display.bpc = self.bpc;
        display.bus_flags = self.bus.flags.0;
        if self.bus.format != 0 {
            // SAFETY: Both pointers are valid, and the one format is copied.
            to_result(unsafe {
                bindings::drm_display_info_set_bus_formats(display, &self.bus.format, 1)
            })?;
        }

        let mut added = 0;
        for mode in &self.modes {
            let mut raw = mode.to_raw();
            raw.width_mm = self.width_mm;
            raw.height_mm = self.height_mm;
            raw.type_ = match added {
                0 => bindings::DRM_MODE_TYPE_DRIVER | bindings::DRM_MODE_TYPE_PREFERRED,
                _ => bindings::DRM_MODE_TYPE_DRIVER,
            } as u8;
            // SAFETY: Both pointers are valid.
            let copy = unsafe { bindings::drm_mode_duplicate(drm, &raw) };
            if copy.is_null() {
                break;
            }
            // SAFETY: The mode is new and the connector takes it over; the lock is held.
            unsafe { bindings::drm_mode_probed_add(connector, copy) };
            added += 1;
        }
        Ok(added)
    }
}

/// The driver of a panel. The calls never overlap, and may sleep.
///
/// DRM ignores a failure: it calls `enable` after a `prepare` that failed, but does not undo
/// either.
pub trait Ops: Send {
    /// Powers the panel, before pixels flow.
    fn prepare(&mut self) -> Result;

    /// Shows the pixels that flow.
    fn enable(&mut self) -> Result;

    /// Stops showing pixels, while they still flow.
    fn disable(&mut self);

    /// Powers the panel down.
    fn unprepare(&mut self);
}

/// What a panel has while its driver is there.
struct Live {
    info: Info,
    ops: KBox<dyn Ops>,
}

/// The allocation that holds a panel. C frees it without running a destructor.
#[repr(C)]
struct Container {
    panel: bindings::drm_panel,
    /// Takes the place of [`FUNCS`] when the driver has gone, for this module may go next.
    no_funcs: bindings::drm_panel_funcs,
    live: Mutex<Option<Live>>,
}

static_assert!(offset_of!(Container, panel) == 0);

/// The callbacks of every [`Panel`].
static FUNCS: bindings::drm_panel_funcs = bindings::drm_panel_funcs {
    prepare: Some(prepare),
    enable: Some(enable),
    disable: Some(disable),
    unprepare: Some(unprepare),
    get_modes: Some(get_modes),
    get_orientation: Some(get_orientation),
    get_timings: None,
    debugfs_init: None,
};

/// A `struct drm_panel` with its driver. Dropping it waits for any callback, then drops the driver.
///
/// # Invariants
///
/// `raw` is an initialised container, and this owns a reference to its panel. The panel is on
/// DRM's list if and only if `listed`.
pub struct Panel {
    raw: NonNull<Container>,
    listed: bool,
    _dev: ARef<Device>,
}

// SAFETY: Any thread may remove a panel and drop a reference to it, and the driver is `Send`.
unsafe impl Send for Panel {}

// SAFETY: A shared reference gives access only to the C panel, which does its own locking.
unsafe impl Sync for Panel {}

impl Panel {
    /// Makes a panel of `dev`, which no display driver can find before [`Panel::add`].
    pub fn new(dev: &Device<Bound>, info: Info, ops: KBox<dyn Ops>) -> Result<Self> {
        // SAFETY: The device is valid and bound, so that it will release the first reference. The
        // panel is at the start of a `Container`.
        let raw = from_err_ptr(unsafe {
            bindings::__devm_drm_panel_alloc(
                crate::raw_device(dev),
                size_of::<Container>(),
                0,
                &FUNCS,
                info.connector as c_int,
            )
        })?;
        let raw = NonNull::new(raw.cast::<Container>()).ok_or(ENOMEM)?;
        let container = raw.as_ptr();

        // A DSI host has to be up before the panel can be told anything.
        let prev_first = info.connector == ConnectorType::Dsi;
        let live = new_mutex!(Some(Live { info, ops }), "kms::panel::Panel");
        // SAFETY: Nothing else knows the container yet, and it never moves. It is zeroed, which is
        // a valid `no_funcs`.
        unsafe {
            pin_init::raw_init(&raw mut (*container).live, live);
            (*container).panel.prepare_prev_first = prev_first;
            bindings::drm_panel_get(container.cast());
        }
        // INVARIANT: The container was initialised, and the reference taken, just above.
        Ok(Self {
            raw,
            listed: false,
            _dev: dev.into(),
        })
    }

    /// Lets display drivers find the panel by the node of its device.
    pub fn add(&mut self) {
        if !core::mem::replace(&mut self.listed, true) {
            // SAFETY: The panel is valid, and was not on the list.
            unsafe { bindings::drm_panel_add(self.as_raw()) };
        }
    }

    /// Returns the C panel, which is valid while `self` is.
    pub(crate) fn as_raw(&self) -> *mut bindings::drm_panel {
        self.raw.as_ptr().cast()
    }
}

impl Drop for Panel {
    fn drop(&mut self) {
        let panel = self.as_raw();
        if self.listed {
            // SAFETY: By the invariant the panel is on the list.
            unsafe { bindings::drm_panel_remove(panel) };
        }
        // SAFETY: The panel is valid, and `no_funcs` lives exactly as long as it does.
        unsafe { bindings::rkms_panel_set_funcs(panel, &raw const (*self.raw.as_ptr()).no_funcs) };
        // SAFETY: The panel is that of an initialised container, and the reference keeps it so.
        let gone = unsafe { live(panel) }.lock().take();
        drop(gone);
        // SAFETY: By the invariant this owns a reference.
        unsafe { bindings::drm_panel_put(panel) };
    }
}

/// Returns the driver's side of a panel.
///
/// # Safety
///
/// `panel` is that of an initialised [`Container`], and stays valid for `'a`.
unsafe fn live<'a>(panel: *mut bindings::drm_panel) -> &'a Mutex<Option<Live>> {
    // SAFETY: By the caller's promise.
    unsafe { &(*panel.cast::<Container>()).live }
}

/// Defines a callback that passes on to a method of [`Ops`].
macro_rules! callback {
    ($name:ident, $gone:expr, $ops:ident => $call:expr) => {
        /// # Safety
        ///
        /// `panel` has, or has had, [`FUNCS`], and the caller holds a reference to it.
        unsafe extern "C" fn $name(panel: *mut bindings::drm_panel) -> c_int {
            // SAFETY: Only the panel of an initialised container is reachable with `FUNCS`.
            match &mut *unsafe { live(panel) }.lock() {
                Some(Live { ops: $ops, .. }) => from_result(|| $call),
                None => $gone,
            }
        }
    };
}

callback!(prepare, ENODEV.to_errno(), ops => ops.prepare().map(|()| 0));
callback!(enable, ENODEV.to_errno(), ops => ops.enable().map(|()| 0));
callback!(disable, 0, ops => { ops.disable(); Ok(0) });
callback!(unprepare, 0, ops => { ops.unprepare(); Ok(0) });

/// # Safety
///
/// As for [`prepare`], and the caller is the `get_modes` callback of `connector`.
unsafe extern "C" fn get_modes(
    panel: *mut bindings::drm_panel,
    connector: *mut bindings::drm_connector,
) -> c_int {
    // SAFETY: Only the panel of an initialised container is reachable with `FUNCS`.
    match &*unsafe { live(panel) }.lock() {
        // SAFETY: By the caller's promise.
        Some(live) => from_result(|| unsafe { live.info.report(connector) }),
        None => 0,
    }
}

/// # Safety
///
/// As for [`prepare`].
unsafe extern "C" fn get_orientation(
    panel: *mut bindings::drm_panel,
) -> bindings::drm_panel_orientation {
    // SAFETY: Only the panel of an initialised container is reachable with `FUNCS`.
    let live = unsafe { live(panel) }.lock();
    live.as_ref()
        .map_or(Orientation::Unknown, |live| live.info.orientation) as i32
}
