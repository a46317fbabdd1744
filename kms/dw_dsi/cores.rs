// SPDX-License-Identifier: GPL-2.0

//! The two DesignWare cores, and the callbacks that they ask their platform for.
//!
//! A callback here may only be called by a core, with the `priv_data` of a [`Context`], and with
//! pointers that are valid until it returns.

use super::{
    Link,
    PhyPort,
    Shared,
    StandIn,
    MAX_LANES, //
};
use crate::bindings;
use core::ptr::{
    self,
    NonNull, //
};
use kernel::{
    error::from_err_ptr,
    prelude::*, //
};

/// The fastest escape clock of a D-PHY.
const MAX_ESCAPE_MHZ: u32 = 20;

/// A probed core.
pub(super) struct Core {
    /// Its private structure.
    raw: *mut c_void,
    /// The bridge in it, or null if it cannot be found.
    pub(super) bridge: *mut bindings::drm_bridge,
}

/// Which core drives a controller.
///
/// Each core is a module of its own. The constructors are inline, so that only a driver that calls
/// one depends on that module.
#[derive(Clone, Copy)]
pub struct Generation {
    /// The clocks that the core gets by name.
    pub(super) clocks: &'static [&'static CStr],
    /// Whether the core takes mapped registers, among which is a [`PhyPort`].
    has_port: bool,
    /// The caller keeps both arguments until it has called `remove`.
    pub(super) probe: unsafe fn(&StandIn, &Context) -> Result<Core>,
    /// The caller got the core from `probe`, and does not use it again.
    pub(super) remove: unsafe fn(&Core),
}

impl Generation {
    /// The DSI host controller: `dw-mipi-dsi`.
    #[inline]
    pub fn first() -> Self {
        Self {
            clocks: &[c"pclk"],
            has_port: true,
            probe: |stand_in, context| {
                let data = &context.data().first;
                // SAFETY: Both are valid, and stay so until the core is removed.
                let raw = from_err_ptr(unsafe { bindings::dw_mipi_dsi_probe(stand_in.0, data) })?;
                Ok(Core {
                    raw: raw.cast(),
                    // SAFETY: The core was probed just above.
                    bridge: unsafe { bindings::dw_mipi_dsi_get_bridge(raw) },
                })
            },
            remove: |core| {
                // SAFETY: The core is from the function above.
                unsafe { bindings::dw_mipi_dsi_remove(core.raw.cast()) };
            },
        }
    }

    /// The DSI-2 host controller, with a D-PHY on a 16-bit interface: `dw-mipi-dsi2`.
    #[inline]
    pub fn second() -> Self {
        Self {
            clocks: &[c"pclk", c"sys"],
            has_port: false,
            probe: |stand_in, context| {
                let data = &context.data().second;
                // SAFETY: Both are valid, and stay so until the core is removed.
                let raw = from_err_ptr(unsafe { bindings::dw_mipi_dsi2_probe(stand_in.0, data) })?;
                // This core has no function that returns its bridge. It is the first member, which
                // is checked: a bridge points back to the start of its allocation.
                let (raw, first) = (raw.cast::<c_void>(), raw.cast::<bindings::drm_bridge>());
                // SAFETY: The allocation holds a bridge, so it is large enough; it was zeroed.
                let found = unsafe { (*first).container == raw && (*first).driver_private == raw };
                Ok(Core {
                    raw,
                    bridge: if found { first } else { ptr::null_mut() },
                })
            },
            remove: |core| {
                // SAFETY: The core is from the function above.
                unsafe { bindings::dw_mipi_dsi2_remove(core.raw.cast()) };
            },
        }
    }

    /// Makes the platform data of a core on `stand_in`, which must outlive its use.
    pub(super) fn context(&self, stand_in: &StandIn) -> Result<Context> {
        let port = self.has_port.then(|| PhyPort::map(stand_in)).transpose()?;
        let base = port.as_ref().map_or(ptr::null_mut(), PhyPort::base);
        let data = Data {
            shared: Shared {
                port,
                ..Default::default()
            },
            first: bindings::dw_mipi_dsi_plat_data {
                base,
                max_data_lanes: MAX_LANES.into(),
                mode_valid: Some(mode_valid),
                phy_ops: &FIRST_OPS,
                ..Default::default()
            },
            second: bindings::dw_mipi_dsi2_plat_data {
                max_data_lanes: MAX_LANES.into(),
                mode_valid: Some(mode_valid),
                phy_ops: &SECOND_OPS,
                ..Default::default()
            },
        };
        let data = KBox::into_raw(KBox::new(data, GFP_KERNEL)?);
        // SAFETY: The allocation is new, and nothing else refers to it.
        // INVARIANT: It is from a box, and is not written again.
        unsafe {
            let shared = (&raw mut (*data).shared).cast();
            (*data).first.priv_data = shared;
            (*data).second.priv_data = shared;
            Ok(Context(NonNull::new_unchecked(data)))
        }
    }
}

/// The platform data of either core, with what its `priv_data` points to.
struct Data {
    shared: Shared,
    first: bindings::dw_mipi_dsi_plat_data,
    second: bindings::dw_mipi_dsi2_plat_data,
}

/// Owns a [`Data`] that points into itself.
///
/// # Invariants
///
/// The pointer is from `KBox::into_raw`, and only shared references are made from it.
pub(super) struct Context(NonNull<Data>);

impl Context {
    #[inline]
    fn data(&self) -> &Data {
        // SAFETY: By the invariant.
        unsafe { self.0.as_ref() }
    }

    pub(super) fn shared(&self) -> &Shared {
        &self.data().shared
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: By the invariant.
        drop(unsafe { KBox::from_raw(self.0.as_ptr()) });
    }
}

static FIRST_OPS: bindings::dw_mipi_dsi_phy_ops = bindings::dw_mipi_dsi_phy_ops {
    // This comes before the core waits for the PLL; `power_on` would come after.
    init: Some(init),
    power_on: None,
    power_off: None,
    get_lane_mbps: Some(lane_mbps),
    get_timing: Some(first_timing),
    get_esc_clk_rate: Some(escape_mhz),
};

static SECOND_OPS: bindings::dw_mipi_dsi2_phy_ops = bindings::dw_mipi_dsi2_phy_ops {
    // The core demands `init`, but does not call it.
    init: Some(init),
    power_on: Some(power_on),
    power_off: None,
    get_interface: Some(interface),
    get_lane_mbps: Some(lane_mbps),
    get_timing: Some(second_timing),
    get_esc_clk_rate: None,
};

/// Returns the link that is being started.
///
/// # Safety
///
/// `data` is the `priv_data` that a callback was given.
unsafe fn link(data: *mut c_void) -> Option<Link> {
    // SAFETY: `priv_data` points to a `Shared`, which the calling thread has to itself.
    unsafe { &*data.cast::<Shared>() }.link.get()
}

/// Says whether the core has noted the link that it was told of.
///
/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn mode_valid(
    data: *mut c_void,
    _mode: *const bindings::drm_display_mode,
    flags: c_ulong,
    lanes: u32,
    format: u32,
) -> bindings::drm_mode_status {
    // SAFETY: This is a callback.
    let noted = unsafe { link(data) }.is_some_and(|Link { config, .. }| {
        flags == config.flags as c_ulong
            && lanes == config.lanes.get().into()
            && format == config.format as u32
    });
    match noted {
        true => bindings::drm_mode_status_MODE_OK,
        false => bindings::drm_mode_status_MODE_ERROR,
    }
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn lane_mbps(
    data: *mut c_void,
    _mode: *const bindings::drm_display_mode,
    _flags: c_ulong,
    _lanes: u32,
    _format: u32,
    rate: *mut c_uint,
) -> c_int {
    // SAFETY: This is a callback, and `rate` is valid for writes.
    unsafe { *rate = link(data).map_or(0, |link| link.lane_mbps) };
    0
}

/// Gives the limit of the escape clock.
///
/// The core divides the byte clock by one more than its ratio to this. A divider of 1 stops the
/// escape clock, so the limit must not be above the byte clock of a slow link.
///
/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn escape_mhz(data: *mut c_void, limit: *mut c_uint) -> c_int {
    // SAFETY: This is a callback.
    let byte_mhz = unsafe { link(data) }.map_or(0, |link| link.lane_mbps / 8);
    // SAFETY: `limit` is valid for writes.
    unsafe { *limit = byte_mhz.clamp(1, MAX_ESCAPE_MHZ) };
    0
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn power_on(data: *mut c_void) {
    // SAFETY: `priv_data` points to a `Shared`, which the calling thread has to itself.
    let shared = unsafe { &*data.cast::<Shared>() };
    if let Some(mut hook) = shared.hook.take() {
        // SAFETY: The hook is set only while `Engine::start_with` borrows it, and was taken out.
        unsafe { hook.as_mut()(shared.port.as_ref()) };
    }
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn init(data: *mut c_void) -> c_int {
    // SAFETY: This is a callback too.
    unsafe { power_on(data) };
    0
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn first_timing(
    data: *mut c_void,
    _lane_mbps: c_uint,
    timing: *mut bindings::dw_mipi_dsi_dphy_timing,
) -> c_int {
    // SAFETY: This is a callback.
    let times = unsafe { link(data) }.map(|link| link.transitions);
    let times = times.unwrap_or_default();
    let value = bindings::dw_mipi_dsi_dphy_timing {
        data_lp2hs: times.data_up.try_into().unwrap_or(u16::MAX),
        data_hs2lp: times.data_down.try_into().unwrap_or(u16::MAX),
        clk_lp2hs: times.clock_up,
        clk_hs2lp: times.clock_down,
    };
    // SAFETY: `timing` is valid for writes.
    unsafe { timing.write(value) };
    0
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn second_timing(
    data: *mut c_void,
    _lane_mbps: c_uint,
    timing: *mut bindings::dw_mipi_dsi2_phy_timing,
) -> c_int {
    // SAFETY: This is a callback.
    let times = unsafe { link(data) }.map(|link| link.transitions);
    let times = times.unwrap_or_default();
    let value = bindings::dw_mipi_dsi2_phy_timing {
        data_lp2hs: times.data_up,
        data_hs2lp: times.data_down,
    };
    // SAFETY: `timing` is valid for writes.
    unsafe { timing.write(value) };
    0
}

/// # Safety
///
/// See the module's documentation.
unsafe extern "C" fn interface(_data: *mut c_void, to: *mut bindings::dw_mipi_dsi2_phy_iface) {
    let value = bindings::dw_mipi_dsi2_phy_iface {
        ppi_width: 16,
        phy_type: bindings::dw_mipi_dsi2_phy_type_DW_MIPI_DSI2_DPHY,
    };
    // SAFETY: `to` is valid for writes.
    unsafe { to.write(value) };
}
