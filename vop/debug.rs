// SPDX-License-Identifier: GPL-2.0

//! The files in debugfs.

use crate::{
    link::Output,
    pipe::{
        Pipe,
        Shown, //
    },
};
use kernel::{
    prelude::*,
    seq_file::SeqFile,
    seq_print, //
};
use kms::drm::{
    Layer,
    YuvRange, //
};

pub(crate) const FILES: &[&CStr] = &[c"summary", c"regs"];

/// Writes the part of `pipe` in the file at `index` of [`FILES`].
pub(crate) fn describe(pipe: &Pipe, index: usize, file: &SeqFile) {
    let asked_hz = pipe.active.lock().as_ref().map(|active| active.asked_hz);
    let state = if asked_hz.is_some() {
        "ACTIVE"
    } else {
        "DISABLED"
    };
    seq_print!(file, "VOP [{}]: {}\n", pipe.controller.dev.name(), state);
    if pipe.share.layout.ports().len() > 1 {
        seq_print!(file, "Video Port{}: {}\n", pipe.share.port, state);
    }
    match index {
        0 => summary(pipe, asked_hz, file),
        _ if asked_hz.is_some() => registers(pipe, file),
        _ => (),
    }
}

/// Writes the lines of the vendor kernel's `summary`, and then the clock and the faults.
fn summary(pipe: &Pipe, wanted_hz: Option<u32>, file: &SeqFile) {
    let shown = pipe.picture.lock().shown;
    if let Some((shown, wanted_hz)) = shown.zip(wanted_hz) {
        signal(pipe, &shown, wanted_hz, file);
        for (plane, window) in pipe.share.windows().enumerate() {
            let mut layers = shown.layers.iter().flatten().enumerate();
            match layers.find(|(_, layer)| layer.plane == plane) {
                Some((depth, found)) => {
                    seq_print!(file, "    {}-0: ACTIVE\n", window.name);
                    layer(found, depth, file);
                }
                None => seq_print!(file, "    {}-0: DISABLED\n", window.name),
            }
        }
    }
    let faults = pipe.controller.faults();
    seq_print!(
        file,
        "    faults: bus_error[{}] underflow[{}]\n",
        faults.bus_errors,
        faults.underflows
    );
}

fn signal(pipe: &Pipe, shown: &Shown, wanted_hz: u32, file: &SeqFile) {
    let Shown { mode, signal, .. } = shown;
    let connector = match signal.output {
        Output::Rgb | Output::Mcu(_) => "DPI",
        Output::Lvds(_) => "LVDS",
        Output::Dsi { .. } => "DSI",
    };
    let real_hz = pipe.dclk().rate();
    let real_khz = real_hz / pipe.link.periods(signal.format) / 1000;
    let refresh = signal.timing.refresh_millihertz().saturating_add(500) / 1000;
    // `DRM_MODE_FLAG_*`: the positive and the negative bit of each sync.
    let flags = (2 >> u32::from(mode.h.sync_high)) | (8 >> u32::from(mode.v.sync_high));

    seq_print!(file, "    Connector: {}\n", connector);
    seq_print!(
        file,
        "\tbus_format[{:x}] output_mode[{:x}]\n",
        signal.format.code(),
        signal.out_mode
    );
    seq_print!(
        file,
        "    Display mode: {}x{}p{}\n",
        mode.h.display,
        mode.v.display,
        refresh
    );
    seq_print!(
        file,
        "\tclk[{}] real_clk[{}] flag[{:x}]\n",
        mode.clock_khz,
        real_khz,
        flags
    );
    seq_print!(
        file,
        "\tdclk: asked[{} Hz] achieved[{} Hz]\n",
        wanted_hz,
        real_hz
    );
    for (name, axis) in [("H", mode.h), ("V", mode.v)] {
        let [a, b, c, d] = [axis.display, axis.sync_start, axis.sync_end, axis.total];
        seq_print!(file, "\t{}: {} {} {} {}\n", name, a, b, c, d);
    }
}

fn layer(layer: &Layer, depth: usize, file: &SeqFile) {
    let fourcc = (layer.format as u32).to_le_bytes();
    let name = core::str::from_utf8(&fourcc).unwrap_or_default();
    seq_print!(
        file,
        "\tformat: {} little-endian ({:#010x})\n",
        name,
        layer.format as u32
    );
    if layer.format.is_yuv() {
        let range = match layer.yuv {
            YuvRange::Bt601Limited => "BT.601 limited",
            YuvRange::Bt601Full => "BT.601 full",
            YuvRange::Bt709Limited => "BT.709 limited",
            YuvRange::Bt709Full => "BT.709 full",
        };
        seq_print!(file, "\tcsc: y2r[1] {}\n", range);
    }
    seq_print!(file, "\tzpos: {}\n\talpha: {}\n", depth, layer.alpha);
    for (name, rect) in [("src", layer.source), ("dst", layer.target)] {
        seq_print!(
            file,
            "\t{}: pos[{}x{}] rect[{}x{}]\n",
            name,
            rect.x,
            rect.y,
            rect.width,
            rect.height
        );
    }
    let buffers = layer
        .buffers
        .iter()
        .take(1 + usize::from(layer.format.is_yuv()));
    for (index, buffer) in buffers.enumerate() {
        seq_print!(
            file,
            "\tbuf[{}]: addr: {:#010x} pitch: {}\n",
            index,
            buffer.address,
            buffer.pitch
        );
    }
}

/// Writes the registers that the driver has set: the value in effect, and any that waits for it.
///
/// Others are left alone, since reading the MCU data port is a cycle on the bus.
fn registers(pipe: &Pipe, file: &SeqFile) {
    for offset in (0..pipe.share.layout.span()).step_by(4) {
        let values = pipe.access(|regs, _| Some((regs.written(offset)?, regs.read(offset))));
        match values {
            Ok(Some((written, read))) if written == read => {
                seq_print!(file, "{:04x}: {:08x}\n", offset, read)
            }
            Ok(Some((written, read))) => seq_print!(
                file,
                "{:04x}: {:08x} (written {:08x})\n",
                offset,
                read,
                written
            ),
            _ => (),
        }
    }
}
