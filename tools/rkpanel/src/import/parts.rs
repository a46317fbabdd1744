// SPDX-License-Identifier: GPL-2.0

//! The parts of a description that the importers of older and foreign formats all make.

use lcd::sequence::{EXIT, INIT};
use lcd::{dsi::flags, mcu, BusFormat, Soc, Timing};

use super::Options;
use crate::cpp::{constants, Text};
use crate::overlay::{Cell, Description, Link, Node, Target, Value};
use crate::seq::{self, c, Bus, Step, Trace};
use crate::{Error, Result};

/// The lowest limit that any SoC puts on the dclk of the MCU bus.
const SAFE_MCU_DCLK_KHZ: u32 = 120_000;

/// The `mcu-pix-total` of Rockchip's examples, which leaves room to place the strobes.
const USUAL_PIX_TOTAL: u32 = 5;

/// The DCS command after which an MCU panel takes pixels.
const WRITE_MEMORY_START: u8 = 0x2c;

/// Adds `timing` to the panel's modes.
pub(super) fn add_timing(description: &mut Description, timing: &Timing) {
    let mut node = Node::new(format!("timing{}", description.timings.len()));
    let pixels = f64::from(timing.h.total()) * f64::from(timing.v.total());
    let refresh = f64::from(timing.clock_hz) / pixels;
    node.set("clock-frequency", timing.clock_hz)
        .comment(format!("{refresh:.2} Hz"));
    for (prefix, axis) in [('h', timing.h), ('v', timing.v)] {
        node.set(&format!("{prefix}active"), axis.active);
        node.set(&format!("{prefix}front-porch"), axis.front_porch);
        node.set(&format!("{prefix}sync-len"), axis.sync_len);
        node.set(&format!("{prefix}back-porch"), axis.back_porch);
    }
    for (name, level) in [
        ("hsync-active", timing.hsync_high),
        ("vsync-active", timing.vsync_high),
        ("de-active", timing.de_high),
        ("pixelclk-active", timing.drive_on_rising_edge),
    ] {
        if let Some(level) = level {
            node.set(name, u32::from(level));
        }
    }
    description.timings.push(node);
}

pub(super) fn set_format(panel: &mut Node, format: BusFormat) {
    // The vendor's headers know these by other codes.
    let code = match format {
        BusFormat::Rgb4x8 => 0x101f,
        BusFormat::Bgr4x8 => 0x1020,
        BusFormat::Jeida18 => 0x101b,
        _ => format.code(),
    };
    panel
        .set("bus-format", Cell::Hex(code))
        .comment(format!("MEDIA_BUS_FMT_{format}"));
}

/// Sets the numbers that are not 0.
pub(super) fn set_nonzero<const N: usize>(panel: &mut Node, numbers: [(&str, u32); N]) {
    for (name, number) in numbers.into_iter().filter(|(_, number)| *number != 0) {
        panel.set(name, number);
    }
}

/// Describes a DSI video link with `lanes` on each of one or two hosts.
pub(super) fn set_dsi(
    description: &mut Description,
    mode: u32,
    format: u32,
    lanes: u32,
    dual: bool,
) {
    let mode = mode | flags::VIDEO;
    let panel = &mut description.panel;
    panel
        .set("dsi,flags", Cell::Hex(mode))
        .comment(constants::dsi_flag_names(mode));
    panel.set("dsi,format", format);
    panel.set("dsi,lanes", lanes.saturating_mul(if dual { 2 } else { 1 }));
    if dual {
        description
            .host_node
            .set(lcd::dsi::DUAL_CHANNEL, Value::reference("dsi1"));
        description
            .fragment(Target::label("dsi1"))
            .set("status", "okay");
    }
}

/// Gives the VOP an `mcu-timing` that makes one bus cycle of each of the mode's cycles.
pub(super) fn set_mcu_timing(
    description: &mut Description,
    timing: &Timing,
    format: BusFormat,
    options: &Options,
) -> Result<()> {
    let soc = super::base::target_soc(options)?.and_then(Soc::mcu);
    let limit = soc.map_or(SAFE_MCU_DCLK_KHZ, |mcu| mcu.max_dclk_khz);
    let largest = mcu::largest_pix_total(timing.clock_khz(), format, limit).ok_or_else(|| {
        let cycles = timing.clock_khz().saturating_mul(format.cycles());
        Error::refused(format!(
            "the 8080 bus would run at {cycles} kHz, and the most is {} kHz",
            limit / 2
        ))
        .help("lower the clock in the source")
    })?;
    let strobes = crate::calc::mcu::strobes(largest.min(USUAL_PIX_TOTAL));

    let node = Node::new("mcu-timing")
        .with("mcu-pix-total", strobes.pix_total)
        .with("mcu-cs-pst", strobes.cs_start)
        .with("mcu-cs-pend", strobes.cs_end)
        .with("mcu-rw-pst", strobes.rw_start)
        .with("mcu-rw-pend", strobes.rw_end);
    description
        .fragment(Target::label("vop"))
        .children
        .push(node);
    description
        .host_node
        .set("rockchip,data-sync-bypass", Value::Flag);
    if options.soc.is_none() && options.base.is_none() {
        description.note(
            "mcu-timing is put under &vop; for an SoC with two VOPs or with video ports give --soc",
        );
    }
    description
        .note("mcu-timing keeps the source's bus cycle; compare its strobes with the datasheet");
    Ok(())
}

/// Returns a trace of DCS commands, each with its parameters and the milliseconds after it.
pub(super) fn commands(list: &[(&[u8], u32)]) -> Trace {
    let steps = list.iter().flat_map(|&(bytes, wait)| {
        [
            Step::Packet(Step::packet_type(false, bytes.len()), bytes.to_vec()),
            Step::wait_ms(wait),
        ]
    });
    steps.collect()
}

/// Sets the sequences from traces that came from no file.
pub(super) fn set_sequences(
    description: &mut Description,
    init: &Trace,
    exit: &Trace,
) -> Result<()> {
    let bus = if description.link == Link::Dsi {
        Bus::Dsi
    } else {
        Bus::Mcu
    };
    init.set_init(&mut description.panel, bus, &Text::default())?;
    exit.set_exit(&mut description.panel, bus, &Text::default())
}

/// Sets the least that a DCS panel needs: it wakes, gets the commands `setup`, and is turned on.
pub(super) fn set_plain_sequences(description: &mut Description, setup: &[&[u8]]) -> Result<()> {
    let mut init: Vec<(&[u8], u32)> = vec![(&[0x11], 120)];
    init.extend(setup.iter().map(|&command| (command, 0)));
    init.push((&[0x29], 20));
    if description.link == Link::Mcu {
        init.push((&[WRITE_MEMORY_START], 0));
    }
    set_sequences(
        description,
        &commands(&init),
        &commands(&[(&[0x28], 20), (&[0x10], 120)]),
    )
}

/// Sets the sequences and delays from what C code does.
pub(super) fn set_code(
    description: &mut Description,
    traces: c::Traces,
    text: &Text,
) -> Result<()> {
    let c::Traces {
        mut init,
        exit,
        notes,
    } = traces;
    let bus = match description.link {
        Link::Dsi => Bus::Dsi,
        Link::Mcu => Bus::Mcu,
        _ => Bus::Spi,
    };
    let last_command = init.steps.iter().rev().find_map(|(_, step)| match step {
        Step::Command(code) => Some(*code),
        Step::Packet(_, payload) => payload.first().copied(),
        _ => None,
    });
    if bus == Bus::Mcu && last_command.is_some_and(|code| code != WRITE_MEMORY_START) {
        init.steps.push((None, Step::Command(WRITE_MEMORY_START)));
        description
            .note("write_memory_start (0x2c) was added, since pixels follow the sequence at once");
    }
    for name in [INIT, EXIT] {
        description.panel.remove(name);
    }
    init.set_init(&mut description.panel, bus, text)?;
    exit.set_exit(&mut description.panel, bus, text)?;
    if bus == Bus::Spi && (init.sends() || exit.sends()) {
        description.panel.set("rockchip,cmd-type", "spi");
    }
    description.losses.extend(seq::left_out(&init, &exit));
    description.notes.extend(notes);
    Ok(())
}
