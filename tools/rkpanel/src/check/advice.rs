// SPDX-License-Identifier: GPL-2.0

//! What the modules accept without a word, and still often means a dark panel.

use lcd::route::Route;
use lcd::sequence::{self, Bus, Packet, Record, Word};
use lcd::{panel::Kind, Panel, Place};

use super::report::{Findings, Level, PanelReport};
use super::skeleton;
use crate::tree::Node;

const SLEEP_OUT: u8 = 0x11;
const DISPLAY_ON: u8 = 0x29;
const MEMORY_WRITE: u8 = 0x2c;

/// How long DCS controllers ignore commands after a reset or a sleep-out.
const SETTLE_MS: u32 = 5;

/// Advises on a panel that was read without error.
pub(super) fn give(node: Node<'_>, panel: &Panel<'_>, report: &PanelReport, out: &mut Findings) {
    let first = node
        .string("compatible")
        .filter(|name| !name.contains("simple"));
    if let Some(first) = first.filter(|_| panel.kind != Kind::Mcu) {
        out.add(
            Level::Advice,
            Place::property(&node, "compatible"),
            format!(
                "\"{first}\" comes first, and a mainline driver for that name would claim the \
                 panel and ignore its timings and sequences"
            ),
            "keep only the generic name, as vendor trees often borrow the first from another panel",
        );
    }

    // An MCU panel refreshes itself, and its bus is slow.
    let slowest = if report.interface == Some("mcu") {
        40.0
    } else {
        50.0
    };
    let rate = report.mode.as_ref().map(|mode| mode.refresh_hz);
    if let Some(rate) = rate.filter(|rate| !(slowest..=70.0).contains(rate)) {
        out.add(
            Level::Advice,
            Place::property(&node, "clock-frequency"),
            format!("gives {rate:.2} Hz, an odd refresh rate"),
            "compare it with the datasheet; `rkpanel calc` finds timings for the rate you want",
        );
    }

    let list = node
        .child("display-timings")
        .filter(|_| report.modes.len() > 1);
    if let Some(list) = list.filter(|list| list.property("native-mode").is_none()) {
        out.add(
            Level::Advice,
            Place::property(&list, "native-mode"),
            "is missing, so the first timing is used, and applying an overlay reverses their order",
            "point it at the timing that is meant",
        );
    }

    if let Some(bus) = panel.kind.bus() {
        on_reset(node, panel, out);
        on_commands(node, panel, bus, out);
    }
}

/// Advises on a route that nobody chose.
pub(super) fn on_route(route: &Route<Node<'_>>, out: &mut Findings) {
    if !route.endpoint.is_enabled() {
        let (output, port) = (skeleton::label(route.interface), route.limits.name);
        out.add(
            Level::Advice,
            Place::property(&route.endpoint, "status"),
            format!(
                "every route of this output is left off, so it takes the first free one, {port}"
            ),
            format!("set &{output}_in_{port} to \"okay\", which other drivers need"),
        );
    }
}

fn on_reset(node: Node<'_>, panel: &Panel<'_>, out: &mut Findings) {
    if node
        .property("reset-gpios")
        .or(node.property("reset-gpio"))
        .is_none()
    {
        return;
    }
    if panel.delays.reset == 0 {
        out.add(
            Level::Advice,
            Place::property(&node, "reset-delay-ms"),
            "the reset pulse has no length",
            "give it the datasheet's, usually 10 ms",
        );
    }
    if panel.delays.init < SETTLE_MS && !panel.init.is_empty() {
        out.add(
            Level::Advice,
            Place::property(&node, "init-delay-ms"),
            format!("no wait after reset: the first command follows in under {SETTLE_MS} ms"),
            "wait as long as the datasheet says, usually 10 to 120 ms",
        );
    }
}

/// Returns the command that a record sends with no parameter, and whether a zero pads it.
fn bare_command(record: &Record<'_>, bus: Bus) -> Option<(u8, bool)> {
    match (bus, record.packet(), record.words().last()) {
        (Bus::Dsi, Packet::Dcs(bytes) | Packet::Generic(bytes), _) => match bytes {
            [command] => Some((*command, false)),
            [command, 0] => Some((*command, true)),
            _ => None,
        },
        (Bus::Mcu | Bus::Spi, _, Some(Word::Command(command))) => Some((command, false)),
        _ => None,
    }
}

fn on_commands(node: Node<'_>, panel: &Panel<'_>, bus: Bus, out: &mut Findings) {
    let place = Place::property(&node, sequence::INIT);
    // A padded one may as well be a register of a maker's page, so it counts only as a last resort.
    let find = |wanted| {
        let last = |padded| {
            let records = panel.init.records();
            records
                .filter(|r| bare_command(r, bus) == Some((wanted, padded)))
                .last()
        };
        last(false).or_else(|| last(true))
    };
    let line = |command: u8, delay: u8| {
        let kind = if bus == Bus::Dsi { "05" } else { "00" };
        format!("`{kind} {delay:02x} 01 {command:02x}`")
    };

    let Some(wake) = find(SLEEP_OUT) else {
        let remedy = format!(
            "unless the panel wakes by itself, add {} and {}",
            line(SLEEP_OUT, 120),
            line(DISPLAY_ON, 20)
        );
        return out.add(
            Level::Advice,
            place,
            "has no sleep-out command (0x11)",
            remedy,
        );
    };
    let after = panel.init.records().skip(wake.number);
    let idle = after.take_while(|record| record.payload.is_empty());
    let wait: u32 = idle
        .chain([wake])
        .map(|record| u32::from(record.delay_ms))
        .sum();
    if wait < SETTLE_MS {
        out.add(
            Level::Advice,
            place.at(wake.offset),
            format!(
                "no wait after sleep-out: record {} waits {wait} ms",
                wake.number
            ),
            "set its delay byte to 78 (120 ms)",
        );
    }
    if find(DISPLAY_ON).is_none() {
        let remedy = format!("add {}", line(DISPLAY_ON, 20));
        out.add(
            Level::Advice,
            place,
            "has no display-on command (0x29)",
            remedy,
        );
    }
    let last = panel
        .init
        .records()
        .filter(|r| !r.payload.is_empty())
        .last();
    if bus == Bus::Mcu && last.and_then(|r| bare_command(&r, bus)) != Some((MEMORY_WRITE, false)) {
        out.add(
            Level::Advice,
            place,
            "does not end with memory write (0x2c), so the panel may ignore the pixels",
            format!("end it with {}", line(MEMORY_WRITE, 0)),
        );
    }
}
