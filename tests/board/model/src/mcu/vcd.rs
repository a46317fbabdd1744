// SPDX-License-Identifier: GPL-2.0

//! Wires as a value change dump, for a waveform viewer or a protocol decoder.

use crate::Hw;
use std::fmt::Write;

/// A trace stops growing here.
const MAX_CHANGES: usize = 1_000_000;

/// The levels of some wires over time. It records while the setting `vcd` is 1.
pub(super) struct Trace {
    name: &'static str,
    wires: &'static [&'static str],
    /// The levels before the first change, a bit for each wire.
    initial: u32,
    levels: u32,
    /// The time, wire and level of each change.
    changes: Vec<(u64, usize, bool)>,
}

impl Trace {
    pub(super) fn new(name: &'static str, wires: &'static [&'static str], initial: u32) -> Self {
        Self {
            name,
            wires,
            initial,
            levels: initial,
            changes: Vec::new(),
        }
    }

    /// Gives a wire a level from `time` on.
    pub(super) fn set(&mut self, hw: &Hw, time: u64, wire: usize, level: bool) {
        let wanted = hw.setting("vcd") == Some(1) && self.changes.len() < MAX_CHANGES;
        if wanted && ((self.levels >> wire) & 1 == 1) != level {
            self.levels ^= 1 << wire;
            self.changes.push((time, wire, level));
        }
    }

    /// Notes the present levels of all wires.
    ///
    /// The guest's time stands still between two GPIO writes that have no delay between them. They
    /// are put a nanosecond apart, to keep their order.
    pub(super) fn sample(&mut self, hw: &Hw, levels: &[bool]) {
        let time = hw.now.max(self.changes.last().map_or(0, |last| last.0 + 1));
        for (wire, &level) in levels.iter().enumerate() {
            self.set(hw, time, wire, level);
        }
    }

    /// Returns the file's name and contents, if anything was recorded.
    pub(super) fn file(&mut self) -> Option<(String, Vec<u8>)> {
        self.changes.sort_by_key(|change| change.0);
        let mut text = String::new();
        self.write(&mut text, self.changes.last()?.0).ok()?;
        Some((format!("{}.vcd", self.name), text.into_bytes()))
    }

    fn write(&self, out: &mut String, end: u64) -> std::fmt::Result {
        let code = |wire: usize| char::from(b'A' + wire as u8);
        writeln!(out, "$timescale 1 ns $end")?;
        writeln!(out, "$scope module {} $end", self.name)?;
        for (wire, name) in self.wires.iter().enumerate() {
            writeln!(out, "$var wire 1 {} {name} $end", code(wire))?;
        }
        writeln!(out, "$upscope $end\n$enddefinitions $end\n#0")?;
        for wire in 0..self.wires.len() {
            writeln!(out, "{}{}", (self.initial >> wire) & 1, code(wire))?;
        }
        for moment in self.changes.chunk_by(|a, b| a.0 == b.0) {
            writeln!(out, "#{}", moment[0].0)?;
            for &(_, wire, level) in moment {
                writeln!(out, "{}{}", u8::from(level), code(wire))?;
            }
        }
        writeln!(out, "#{}", end + 1000)
    }
}
