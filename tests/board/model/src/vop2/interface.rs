// SPDX-License-Identifier: GPL-2.0

//! The multiplexers between the video ports and the outputs.

use super::Soc;
use crate::signal::Port;
use crate::vop::{port, Bank};
use crate::{bit, field};
use std::ops::Range;

// Up to RK3562, three registers serve all interfaces.
const ENABLE: u32 = 0x28;
const CONTROL: u32 = 0x2c;
const POLARITY: u32 = 0x30;

// RK3576 has one for each.
const RK3576_DSI: u32 = 0x180;
const RK3576_RGB: u32 = 0x194;

/// An interface's name, its enable bit, and the lowest bits of its port number and its polarities.
type Shared = (&'static str, u32, u32, u32);

const RK3562: &[Shared] = &[("rgb", 0, 8, 0), ("dsi", 4, 16, 12), ("lvds", 5, 18, 0)];
const RK356X: &[Shared] = &[
    ("rgb", 0, 8, 0),
    ("dsi", 4, 16, 16),
    ("lvds", 5, 18, 0),
    ("dsi1", 20, 21, 16),
    ("lvds1", 24, 25, 0),
];

/// Returns the offsets of the interfaces' registers.
pub(super) fn registers(soc: Soc) -> Range<u32> {
    match soc {
        Soc::Rk3576 => RK3576_DSI..0x1b4,
        _ => ENABLE..POLARITY + 4,
    }
}

/// Returns whether the register at `offset` has been told not to wait for a latch.
pub(super) fn immediate(soc: Soc, bank: &Bank, offset: u32) -> bool {
    match soc {
        Soc::Rk3576 => bit(bank.written(offset), 31),
        _ => bit(bank.written(POLARITY), 28),
    }
}

/// Returns the registers that take effect with the one at `offset`.
pub(super) fn group(soc: Soc, offset: u32) -> Range<u32> {
    match soc {
        Soc::Rk3576 => offset..offset + 4,
        _ => registers(soc),
    }
}

/// Returns the enabled interfaces that video port `id` feeds.
pub(super) fn ports(soc: Soc, bank: &Bank, id: u32) -> Vec<Port> {
    if soc == Soc::Rk3576 {
        // Bit 0 enables the interface and bit 1 its clock. The clock's inverter is in the GRF.
        let own = |(name, offset)| {
            let value = bank.get(offset);
            (field(value, 0, 4) == (id << 2) | 3).then(|| port(name, value >> 4, false))
        };
        let all = [("rgb", RK3576_RGB), ("dsi", RK3576_DSI)];
        return all.into_iter().filter_map(own).collect();
    }
    let shared = |&(name, enable, source, polarity): &Shared| {
        let (enables, pins) = (bank.get(ENABLE), bank.get(POLARITY) >> polarity);
        (bit(enables, enable) && field(enables, source, 2) == id)
            .then(|| port(name, pins, bit(pins, 3)))
    };
    let all = if soc == Soc::Rk3562 { RK3562 } else { RK356X };
    all.iter().filter_map(shared).collect()
}

/// Returns, for dual-link LVDS, whether lines are cut into halves and the links exchanged.
pub(super) fn lvds_split(soc: Soc, bank: &Bank) -> Option<(bool, bool)> {
    let control = bank.get(CONTROL);
    (soc.is_rk356x() && bit(control, 0)).then_some((bit(control, 1), bit(control, 2)))
}
