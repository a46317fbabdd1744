// SPDX-License-Identifier: GPL-2.0

//! The pads by which the RGB and MCU signals leave each SoC, and which of them a panel is wired to.

use crate::hw::Pad;
use crate::{bit, Dark, Hw, Node};

/// The signals are numbered D0 to D23, and then as here. The MCU bus has RS, WRN, CSN and RDN there.
const DCLK: u32 = 24;
const HSYNC: u32 = 25;
const VSYNC: u32 = 26;
const DEN: u32 = 27;
const CONTROL_NAMES: [&str; 4] = ["DCLK", "HSYNC", "VSYNC", "DEN"];

/// The first pin of each group of a bank.
const A: u32 = 0;
const B: u32 = 8;
const C: u32 = 16;
const D: u32 = 24;

/// Neighbouring signals on neighbouring pads: the first signal and the last, which is the lower
/// where they count down, then the bank, the first pin and the function.
type Run = (u32, u32, u32, u32, u32);

/// The pads of one SoC. A signal that has two may use either. One that has none leaves by a pad of
/// the D-PHY or the LVDS block, which has no multiplexer.
struct Soc {
    /// Entries of the root's `compatible`.
    names: &'static [&'static str],
    /// It keeps each colour at the top of its byte, instead of packing the bus at the bottom.
    spread: bool,
    runs: &'static [Run],
}

const fn soc(names: &'static [&'static str], spread: bool, runs: &'static [Run]) -> Soc {
    Soc {
        names,
        spread,
        runs,
    }
}

#[rustfmt::skip]
const SOCS: &[Soc] = &[
    soc(&["rk3326", "rk3358"], false, &[
        (DCLK, DCLK, 3, A, 1), (0, 0, 3, A + 4, 1), (2, 2, 3, A + 6, 1), (6, 7, 3, B + 2, 1),
        (9, 9, 3, B + 5, 1), (12, 23, 3, C, 1),
    ]),
    soc(&["px30"], false, &[(DCLK, DEN, 3, A, 1), (0, 23, 3, A + 4, 1)]),
    soc(&["rk1808"], false, &[
        (DCLK, DCLK, 2, C + 6, 3), (DEN, DEN, 2, C + 7, 3),
        (HSYNC, VSYNC, 2, B + 2, 3), (HSYNC, VSYNC, 3, B + 2, 3),
        (0, 1, 2, A + 2, 3), (2, 5, 2, C + 2, 3), (6, 7, 2, A, 3), (8, 17, 3, C + 2, 1),
    ]),
    soc(&["rk3126", "rk3128"], false, &[(DCLK, DEN, 2, B, 1), (10, 23, 2, B + 4, 1)]),
    soc(&["rk3288", "rk3288w"], false, &[(HSYNC, DEN, 1, D, 1), (DCLK, DCLK, 1, D + 3, 1)]),
    soc(&["rk3308"], false, &[
        (DCLK, DEN, 1, A, 1), (0, 17, 1, A + 4, 1),
        (18, 19, 1, C + 6, 6), (20, 21, 2, B + 1, 3), (22, 23, 2, B + 7, 3),
        (18, 21, 3, A + 6, 3), (22, 23, 3, B + 2, 4),
    ]),
    soc(&["rk3368"], false, &[
        (10, 23, 0, B + 6, 1), (HSYNC, DEN, 0, D + 4, 1), (DCLK, DCLK, 0, D + 7, 1),
    ]),
    soc(&["rk3506"], true, &[(DEN, DCLK, 1, A, 1), (23, 0, 1, A + 4, 1)]),
    soc(&["rk3562"], true, &[
        (3, 7, 3, C + 4, 1), (10, 15, 3, D + 1, 1), (19, 19, 3, D + 7, 1), (20, 23, 4, A, 1),
        (0, 1, 4, A + 4, 1), (8, 9, 4, A + 6, 1), (16, 17, 4, B, 1), (2, 2, 4, B + 2, 1),
        (18, 18, 4, B + 3, 1), (HSYNC, DEN, 4, B + 4, 1), (DCLK, DCLK, 4, B + 7, 1),
    ]),
    soc(&["rk3566", "rk3568"], true, &[
        (0, 7, 2, D, 1), (DCLK, DCLK, 3, A, 1), (8, 23, 3, A + 1, 1), (HSYNC, DEN, 3, C + 1, 1),
    ]),
    soc(&["rk3576"], true, &[
        (23, 0, 3, A + 4, 1), (DEN, DEN, 3, D + 4, 1), (HSYNC, VSYNC, 3, D + 5, 1),
        (DCLK, DCLK, 3, D + 7, 1),
    ]),
    soc(&["rv1103", "rv1106"], false, &[
        (7, 0, 1, C, 1), (DEN, DEN, 1, D, 1), (HSYNC, VSYNC, 1, D + 1, 1),
        (DCLK, DCLK, 1, D + 3, 1), (8, 17, 2, A, 3),
    ]),
    soc(&["rv1109", "rv1126"], false, &[
        (0, 23, 2, A + 4, 1), (DEN, DEN, 2, D + 4, 1), (HSYNC, VSYNC, 2, D + 5, 1),
        (DCLK, DCLK, 2, D + 7, 1),
    ]),
];

/// The data signals of the formats that keep each colour at the top of its byte.
const TOP_666: u32 = 0xfc_fcfc;
const TOP_565: u32 = 0xf8_fcf8;

/// Returns the `bus-format` that a panel is wired for, which the older `rgb-mode` may give.
pub fn bus_format(panel: &Node) -> u32 {
    let named = match panel.string("rgb-mode").as_deref() {
        Some("p666") => 0x1009,
        Some("p565") => 0x1017,
        Some("s888") => 0x101c,
        Some("s888_dummy") => 0x101f,
        _ => 0x100a,
    };
    panel.u32(&panel.wired("bus-format")).unwrap_or(named)
}

/// Returns each set of data signals that can carry a format.
fn buses(format: u32, spread: bool) -> &'static [u32] {
    let eight_bits = matches!(format, 0x1006 | 0x1008 | 0x101b..=0x101d | 0x101f | 0x1020);
    match (format, spread) {
        (0x1015, _) | (0x1009, true) => &[TOP_666],
        (0x1022, _) | (0x1017, true) => &[TOP_565],
        (0x1009, false) => &[0x3_ffff],
        (0x1017, false) => &[0xffff],
        (0x1100 | 0x1104, true) => &[0x1ce0, 0xf8_8000],
        (0x1100 | 0x1104, false) => &[0x3f],
        (_, true) if eight_bits => &[0x1cf8, 0xf8_e000],
        (_, false) if eight_bits => &[0xff],
        _ => &[0xff_ffff],
    }
}

/// A signal, and the pads and functions that can carry it.
type Wire = (u32, Vec<(Pad, u32)>);

/// The signals that one panel needs.
pub struct Wires {
    /// For each place where the bus can be, the signals that pass a multiplexer.
    choices: Vec<Vec<Wire>>,
}

impl Wires {
    /// Finds the pads of an RGB or MCU panel.
    pub fn of(panel: &Node) -> Self {
        let root = panel.root();
        let is_ours = |name: &&str| root.is(&format!("rockchip,{name}"));
        let soc = SOCS.iter().find(|soc| soc.names.iter().any(is_ours));
        let (spread, runs) = soc.map_or((false, &[][..]), |soc| (soc.spread, soc.runs));
        let wire = |signal: u32| {
            let pad = |&(first, last, bank, pin, function): &Run| {
                let pin = pin + first.abs_diff(signal);
                let within = (first.min(last)..=first.max(last)).contains(&signal);
                within.then_some((Pad { bank, pin }, function))
            };
            (signal, Vec::from_iter(runs.iter().filter_map(pad)))
        };
        // A panel that follows the syncs alone may have a control line on the pad of data enable.
        let lines =
            ["enable-gpios", "reset-gpios"].map(|name| Pad::listed(panel, &panel.wired(name)));
        let is_line = |(pad, _): &(Pad, u32)| lines.iter().flatten().any(|line| line.0 == *pad);
        let last = if wire(DEN).1.iter().any(is_line) {
            VSYNC
        } else {
            DEN
        };
        let wires = |&data: &u32| {
            let signals = (DCLK..=last).chain((0..DCLK).filter(|&n| bit(data, n)));
            Vec::from_iter(signals.map(wire).filter(|wire| !wire.1.is_empty()))
        };
        let choices = buses(bus_format(panel), spread).iter().map(wires).collect();
        Self { choices }
    }

    /// Checks that the multiplexer gives every signal a pad.
    pub fn muxed(&self, hw: &Hw) -> Result<(), Dark> {
        let carries = |&(pad, function): &(Pad, u32)| hw.function(pad) == function;
        let mut first_gap = None;
        for wires in &self.choices {
            match wires.iter().find(|wire| !wire.1.iter().any(carries)) {
                None => return Ok(()),
                gap => first_gap = first_gap.or(gap),
            }
        }
        first_gap.map_or(Ok(()), |(signal, pads)| {
            let name = match signal.checked_sub(DCLK) {
                Some(n) => CONTROL_NAMES[n as usize].into(),
                None => format!("D{signal}"),
            };
            Err(format!(
                "its pins are cut off: {} is not muxed to {name}",
                pads[0].0
            ))
        })
    }
}
