// SPDX-License-Identifier: GPL-2.0

//! `lcd`'s timings and panels in DRM's terms, and back.

use crate::{
    refused,
    Node, //
};
use kernel::prelude::*;
use kms::{
    mode::{
        Axis,
        BusConfig,
        BusFlags,
        ConnectorType,
        Mode, //
    },
    panel::{
        Info,
        Orientation, //
    }, //
};
use lcd::{
    timing,
    Panel,
    Sink,
    Timing, //
};

fn narrow(value: u32) -> u16 {
    value.try_into().unwrap_or(u16::MAX)
}

/// Returns the DRM mode of a timing. A sync polarity that is left open is low.
pub fn from_timing(timing: &Timing) -> Mode {
    let axis = |axis: &timing::Axis, sync_high: Option<bool>| Axis {
        display: narrow(axis.active),
        sync_start: narrow(axis.sync_start()),
        sync_end: narrow(axis.sync_end()),
        total: narrow(axis.total()),
        sync_high: sync_high.unwrap_or(false),
    };
    Mode {
        clock_khz: timing.clock_khz(),
        h: axis(&timing.h, timing.hsync_high),
        v: axis(&timing.v, timing.vsync_high),
        irregular_scan: false,
    }
}

/// Returns the timing of a DRM mode, which says nothing of data enable or the clock edge.
pub fn to_timing(mode: &Mode) -> Timing {
    let axis = |axis: &Axis| timing::Axis {
        active: axis.display.into(),
        front_porch: axis.sync_start.saturating_sub(axis.display).into(),
        sync_len: axis.sync_end.saturating_sub(axis.sync_start).into(),
        back_porch: axis.total.saturating_sub(axis.sync_end).into(),
    };
    Timing {
        clock_hz: mode.clock_khz.saturating_mul(1000),
        h: axis(&mode.h),
        v: axis(&mode.v),
        hsync_high: Some(mode.h.sync_high),
        vsync_high: Some(mode.v.sync_high),
        ..Timing::default()
    }
}

/// Returns the polarities of a timing that a DRM mode does not hold.
pub fn bus_flags(timing: &Timing) -> BusFlags {
    let pick = |level, low, high| match level {
        None => BusFlags::default(),
        Some(false) => low,
        Some(true) => high,
    };
    let edge = timing.drive_on_rising_edge;
    pick(timing.de_high, BusFlags::DE_LOW, BusFlags::DE_HIGH)
        | pick(edge, BusFlags::DRIVE_NEGEDGE, BusFlags::DRIVE_POSEDGE)
}

/// Returns what `panel` tells its connector. `timings` has the native one first.
pub fn info(panel: &Panel<'_>, timings: &[Timing]) -> Result<Info> {
    let mut modes = KVec::with_capacity(timings.len(), GFP_KERNEL)?;
    for timing in timings {
        modes.push(from_timing(timing), GFP_KERNEL)?;
    }
    Ok(Info {
        connector: if panel.dsi.is_some() {
            ConnectorType::Dsi
        } else if panel.format.is_lvds() {
            ConnectorType::Lvds
        } else {
            ConnectorType::Dpi
        },
        modes,
        bus: BusConfig {
            format: panel.format.code(),
            flags: bus_flags(&panel.native),
        },
        bpc: panel.bpc,
        width_mm: narrow(panel.width_mm),
        height_mm: narrow(panel.height_mm),
        orientation: orientation(panel.rotation),
    })
}

/// `rotation` counts counter-clockwise.
fn orientation(rotation: Option<u32>) -> Orientation {
    match rotation {
        Some(0) => Orientation::Normal,
        Some(90) => Orientation::RightUp,
        Some(180) => Orientation::BottomUp,
        Some(270) => Orientation::LeftUp,
        _ => Orientation::Unknown,
    }
}

/// Reads a panel node and its timings, the native one first.
pub fn parse<'a>(node: &'a Node, sink: &mut dyn Sink) -> Result<(Panel<'a>, KVec<Timing>)> {
    let mut timings = KVec::new();
    let mut stored = Ok(());
    let mut store = |timing| stored = stored.and_then(|()| timings.push(timing, GFP_KERNEL));
    let panel = Panel::parse(node, sink, &mut store).map_err(refused)?;
    stored?;
    Ok((panel, timings))
}

#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
#[kunit_tests(rockchip_support_mode)]
mod tests {
    use super::*;

    fn guide_timing() -> Timing {
        let axis = |active, front_porch, sync_len, back_porch| timing::Axis {
            active,
            front_porch,
            sync_len,
            back_porch,
        };
        Timing {
            clock_hz: 50_000_000,
            h: axis(1024, 160, 20, 140),
            v: axis(600, 20, 2, 20),
            hsync_high: Some(true),
            vsync_high: Some(false),
            ..Timing::default()
        }
    }

    #[test]
    fn porches_become_positions() {
        let Mode {
            clock_khz, h, v, ..
        } = from_timing(&guide_timing());
        assert_eq!(clock_khz, 50_000);
        assert_eq!((h.sync_start, h.sync_end, h.total), (1184, 1204, 1344));
        assert_eq!((v.sync_start, v.sync_end, v.total), (620, 622, 642));
        assert_eq!((h.sync_high, v.sync_high), (true, false));
    }

    #[test]
    fn a_timing_survives_the_round_trip() {
        assert_eq!(to_timing(&from_timing(&guide_timing())), guide_timing());
    }

    #[test]
    fn a_disordered_mode_does_not_overflow() {
        let mut mode = from_timing(&guide_timing());
        (mode.clock_khz, mode.h.sync_start, mode.v.total) = (u32::MAX, 0, 0);
        let timing = to_timing(&mode);
        assert_eq!(timing.clock_hz, u32::MAX);
        assert_eq!((timing.h.front_porch, timing.v.back_porch), (0, 0));
    }

    #[test]
    fn only_stated_polarities_become_flags() {
        let mut timing = guide_timing();
        assert_eq!(bus_flags(&timing), BusFlags::default());
        (timing.de_high, timing.drive_on_rising_edge) = (Some(false), Some(true));
        let wanted = BusFlags::DE_LOW | BusFlags::DRIVE_POSEDGE;
        assert_eq!(bus_flags(&timing), wanted);
    }
}
