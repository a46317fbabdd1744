// SPDX-License-Identifier: GPL-2.0

//! Display modes, and the format of the pixel bus that carries them.
//!
//! C header: [`include/drm/drm_modes.h`](srctree/include/drm/drm_modes.h)

use crate::bindings;

/// The timing of one direction, in pixels or lines from the start of the active area.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Axis {
    /// The size of the active area.
    pub display: u16,
    /// Where the sync pulse starts.
    pub sync_start: u16,
    /// Where the sync pulse ends.
    pub sync_end: u16,
    /// The length of a line or frame.
    pub total: u16,
    /// Whether the sync pulse is high.
    pub sync_high: bool,
}

/// A `struct drm_display_mode`, by value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mode {
    /// The pixel clock.
    pub clock_khz: u32,
    /// The timing of a line.
    pub h: Axis,
    /// The timing of a frame.
    pub v: Axis,
    /// Whether the mode is interlaced, or repeats lines or pixels.
    pub irregular_scan: bool,
}

impl Mode {
    /// Copies a C mode.
    pub(crate) fn from_raw(raw: &bindings::drm_display_mode) -> Self {
        const IRREGULAR: u32 = bindings::DRM_MODE_FLAG_INTERLACE
            | bindings::DRM_MODE_FLAG_DBLSCAN
            | bindings::DRM_MODE_FLAG_DBLCLK
            | bindings::DRM_MODE_FLAG_CLKDIV2;

        Self {
            clock_khz: raw.clock.try_into().unwrap_or(0),
            h: Axis {
                display: raw.hdisplay,
                sync_start: raw.hsync_start,
                sync_end: raw.hsync_end,
                total: raw.htotal,
                sync_high: raw.flags & bindings::DRM_MODE_FLAG_PHSYNC != 0,
            },
            v: Axis {
                display: raw.vdisplay,
                sync_start: raw.vsync_start,
                sync_end: raw.vsync_end,
                total: raw.vtotal,
                sync_high: raw.flags & bindings::DRM_MODE_FLAG_PVSYNC != 0,
            },
            irregular_scan: raw.flags & IRREGULAR != 0 || raw.vscan > 1,
        }
    }

    /// Gives a C mode this clock and this line, and leaves it the rest.
    pub(crate) fn adjust(&self, raw: &mut bindings::drm_display_mode) {
        raw.clock = self.clock_khz.try_into().unwrap_or(i32::MAX);
        raw.hdisplay = self.h.display;
        raw.hsync_start = self.h.sync_start;
        raw.hsync_end = self.h.sync_end;
        raw.htotal = self.h.total;
        // SAFETY: `raw` is a valid mode, of which this only writes the `crtc_` fields.
        unsafe { bindings::drm_mode_set_crtcinfo(raw, 0) };
    }

    /// Makes a named, progressive C mode that is on no list.
    pub(crate) fn to_raw(self) -> bindings::drm_display_mode {
        let hsync = match self.h.sync_high {
            true => bindings::DRM_MODE_FLAG_PHSYNC,
            false => bindings::DRM_MODE_FLAG_NHSYNC,
        };
        let vsync = match self.v.sync_high {
            true => bindings::DRM_MODE_FLAG_PVSYNC,
            false => bindings::DRM_MODE_FLAG_NVSYNC,
        };
        let mut raw = bindings::drm_display_mode {
            clock: self.clock_khz.try_into().unwrap_or(i32::MAX),
            hdisplay: self.h.display,
            hsync_start: self.h.sync_start,
            hsync_end: self.h.sync_end,
            htotal: self.h.total,
            vdisplay: self.v.display,
            vsync_start: self.v.sync_start,
            vsync_end: self.v.sync_end,
            vtotal: self.v.total,
            flags: hsync | vsync,
            ..Default::default()
        };
        // SAFETY: `raw` is a valid mode, of which this only writes the name.
        unsafe { bindings::drm_mode_set_name(&mut raw) };
        raw
    }
}

/// Why a mode is refused: the part of `enum drm_mode_status` that a driver gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum Rejection {
    /// The horizontal timing does not fit.
    Horizontal = bindings::drm_mode_status_MODE_BAD_HVALUE,
    /// The vertical timing does not fit.
    Vertical = bindings::drm_mode_status_MODE_BAD_VVALUE,
    /// The clock is too fast.
    ClockHigh = bindings::drm_mode_status_MODE_CLOCK_HIGH,
    /// The clock is too slow.
    ClockLow = bindings::drm_mode_status_MODE_CLOCK_LOW,
    /// The clock cannot be made.
    NoClock = bindings::drm_mode_status_MODE_NOCLOCK,
    /// The scan is not progressive.
    Interlace = bindings::drm_mode_status_MODE_NO_INTERLACE,
    /// Any other reason.
    Bad = bindings::drm_mode_status_MODE_BAD,
}

/// The verdict of a `mode_valid` callback.
pub type Status = Result<(), Rejection>;

/// Converts a verdict for C.
pub(crate) fn status_to_raw(status: Status) -> bindings::drm_mode_status {
    status.map_or_else(|why| why as i32, |()| bindings::drm_mode_status_MODE_OK)
}

/// The polarities of a pixel bus: `enum drm_bus_flags`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BusFlags(pub(crate) u32);

impl BusFlags {
    /// Data enable is active low.
    pub const DE_LOW: Self = Self(bindings::drm_bus_flags_DRM_BUS_FLAG_DE_LOW);
    /// Data enable is active high.
    pub const DE_HIGH: Self = Self(bindings::drm_bus_flags_DRM_BUS_FLAG_DE_HIGH);
    /// Data is driven on the rising edge of the clock.
    pub const DRIVE_POSEDGE: Self =
        Self(bindings::drm_bus_flags_DRM_BUS_FLAG_PIXDATA_DRIVE_POSEDGE);
    /// Data is driven on the falling edge of the clock.
    pub const DRIVE_NEGEDGE: Self =
        Self(bindings::drm_bus_flags_DRM_BUS_FLAG_PIXDATA_DRIVE_NEGEDGE);

    /// Returns whether all of `other` is set.
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// Returns only the edge on which data is driven: the rising one, if both are set.
    pub fn drive_edge(self) -> Self {
        let mut edges = [Self::DRIVE_POSEDGE, Self::DRIVE_NEGEDGE].into_iter();
        edges.find(|&edge| self.contains(edge)).unwrap_or_default()
    }
}

impl core::ops::BitOr for BusFlags {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// What travels on a pixel bus: `struct drm_bus_cfg`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BusConfig {
    /// A `MEDIA_BUS_FMT_*` code.
    pub format: u32,
    /// The polarities.
    pub flags: BusFlags,
}

/// The kind of link behind a connector, bridge or panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum ConnectorType {
    /// Parallel or serial RGB, and the MCU bus.
    Dpi = bindings::DRM_MODE_CONNECTOR_DPI,
    /// MIPI-DSI.
    Dsi = bindings::DRM_MODE_CONNECTOR_DSI,
    /// LVDS.
    Lvds = bindings::DRM_MODE_CONNECTOR_LVDS,
}
