// SPDX-License-Identifier: GPL-2.0

//! A panel on the 8080 bus.

use super::chip::{Chip, MEMORY_WRITE};
use super::engine::{Access, Cycle};
use super::memory::{cycles_in, Memory, Target, Wiring};
use super::vcd::Trace;
use crate::glass::Glass;
use crate::hw::{Field, Pin};
use crate::rgb::Pads;
use crate::{Command, Dark, Device, Hw, Node, Output, Shown, Signal};
use serde_json::{Map, Value};
use std::rc::Rc;

/// The shortest bus cycle that the panel takes, in nanoseconds.
const MIN_CYCLE: f64 = 40.0;

/// How long TE is high, in nanoseconds.
const TE_PULSE: u64 = 500_000;

/// A frame is drawn into the frame memory once no other has followed it for this many frame times.
/// From then on the picture does not depend on the guest's memory.
const SETTLE_FRAMES: u64 = 2;

/// The wires in the trace. `frame` is high during a pixel stream, whose cycles are left out.
const WIRES: [&str; 13] = [
    "d0", "d1", "d2", "d3", "d4", "d5", "d6", "d7", "rs", "csn", "wrn", "rdn", "frame",
];
const RS: usize = 8;
const CSN: usize = 9;
const WRN: usize = 10;
const RDN: usize = 11;
const FRAME: usize = 12;

/// The last frame. All of it is put into the frame memory as it begins.
struct Stream {
    signal: Rc<Signal>,
    /// The cycles that have surely been taken: those before the last word that broke in.
    taken: usize,
    /// The frame memory after those, to go back to if another word breaks in.
    before: Memory,
}

pub(super) struct Panel {
    chip: Chip,
    pads: Pads,
    /// What the GRF must hold for MCU signals to reach the pins: `mcu-bypass` in the SoC's data.
    bypass: Vec<(Field, u32)>,
    wiring: Wiring,
    size: [u32; 2],
    memory: Memory,
    stream: Option<Stream>,
    /// The last frame that was stored, and its bus cycle.
    stored: Option<(Rc<Signal>, Cycle)>,
    settle_at: Option<u64>,
    te: Option<Pin>,
    /// When TE next changes, and to what.
    te_edge: Option<(u64, bool)>,
    /// The VOP's `out_mode` when the first word came.
    first_out_mode: Option<u32>,
    trace: Trace,
    /// When the last cycle in the trace ends.
    bus_free: u64,
}

/// Returns how many cycles of a frame's pixels are over at the time `now`.
fn cycles_by(signal: &Signal, now: u64) -> usize {
    let timing = signal.setup.timing;
    let dclks = u128::from(now - signal.start) * u128::from(signal.dclk_hz) / 1_000_000_000;
    let pixel = (dclks / u128::from(signal.dclks_per_pixel)) as usize;
    let (y, x) = (
        pixel / timing.h.total() as usize,
        pixel % timing.h.total() as usize,
    );
    let (width, height) = (timing.h.active as usize, timing.v.active as usize);
    let Some(row) = y.checked_sub(timing.v.start() as usize) else {
        return 0;
    };
    let column = x.saturating_sub(timing.h.start() as usize).min(width);
    (row * width + column).min(width * height) * (cycles_in(signal) / (width * height))
}

impl Panel {
    pub(super) fn new(hw: &Hw, node: &Node) -> Self {
        let glass = Glass::new(hw, node);
        let size = glass.modes.first().map_or([320, 480], |mode| {
            [mode.timing.h, mode.timing.v].map(|axis| axis.active.clamp(1, 4096))
        });
        Self {
            chip: Chip::new(glass),
            pads: Pads::new(hw, node),
            bypass: hw.conditions("mcu-bypass"),
            wiring: Wiring::of(node),
            size,
            memory: Memory::new(size),
            stream: None,
            stored: None,
            settle_at: None,
            te: hw.pin(node, "te-gpios"),
            te_edge: None,
            first_out_mode: None,
            trace: Trace::new(
                "mcu",
                &WIRES,
                (1 << RS) | (1 << CSN) | (1 << WRN) | (1 << RDN),
            ),
            bus_free: 0,
        }
    }

    /// Returns whether the cycles of `source` arrive, with a violation for all that is amiss.
    fn reached(&self, hw: &mut Hw, source: &Node, cycle: Cycle) -> bool {
        let mut faults = Vec::new();
        if !self.pads.route.selects(hw, source) {
            faults.push(("wrong-route", "the GRF selects another VOP".into()));
        }
        if let Err(why) = self.pads.connected(hw) {
            faults.push(("wrong-route", why));
        }
        if self.bypass.iter().any(|&(f, value)| hw.grf(f) != value) {
            let why = "the GRF does not bypass the data synchroniser";
            faults.push(("wrong-bypass", why.into()));
        }
        let reached = faults.is_empty();
        let length = cycle.ns(cycle.length);
        if length < MIN_CYCLE {
            let why = format!("a cycle takes {length:.1} ns, less than {MIN_CYCLE} ns");
            faults.push(("mcu-timing", why));
        }
        if !cycle.ordered() {
            faults.push(("mcu-timing", format!("its edges are disordered: {cycle:?}")));
        }
        for (kind, why) in faults {
            let what = format!("{} drives the MCU panel, but {why}", source.label());
            hw.violation(kind, what);
        }
        reached
    }

    fn target(&self) -> Target {
        Target {
            wiring: self.wiring,
            depth: self.chip.registers.depth(),
            window: self.chip.registers.window(self.size),
        }
    }

    /// Takes the cycles of the last frame up to `end`, and returns whether they were pixels.
    fn take(&mut self, hw: &mut Hw, end: usize) -> bool {
        let (target, pixels) = (self.target(), self.chip.registers.writing_memory());
        if let Some(stream) = self.stream.as_ref().filter(|s| pixels && s.taken < end) {
            self.memory
                .stream(hw, target, &stream.signal, stream.taken..end);
        }
        pixels
    }

    /// Takes a frame that begins now.
    pub(super) fn stream(&mut self, hw: &mut Hw, signal: &Rc<Signal>, cycle: Cycle) {
        self.stream = None;
        if self.chip.glass.alive(hw).is_err() || !self.reached(hw, &signal.source, cycle) {
            return;
        }
        let lines = signal.setup.timing.v;
        for (line, level) in [(lines.start(), true), (lines.end(), false)] {
            self.trace.set(hw, signal.line_time(line), FRAME, level);
        }
        self.stream = Some(Stream {
            signal: signal.clone(),
            taken: 0,
            before: self.memory.clone(),
        });
        if self.take(hw, cycles_in(signal)) {
            self.stored = Some((signal.clone(), cycle));
            self.settle_at = Some(signal.end() + SETTLE_FRAMES * (signal.end() - signal.start));
        } else {
            hw.count("mcu.frames_ignored", 1);
        }
    }

    /// Takes a word from the bypass port, and returns what is on the bus.
    pub(super) fn access(&mut self, hw: &mut Hw, source: &Node, access: Access) -> u8 {
        if !self.reached(hw, source, access.cycle) {
            return 0;
        }
        self.first_out_mode.get_or_insert(access.out_mode);
        let broken = self.stream.as_ref().and_then(|stream| {
            let (sent, all) = (cycles_by(&stream.signal, hw.now), cycles_in(&stream.signal));
            (sent < all).then(|| (sent, all, stream.before.clone()))
        });
        let Some((sent, all, before)) = broken else {
            return self.word(hw, access);
        };
        self.memory = before;
        self.take(hw, sent);
        let word = self.word(hw, access);
        if let Some(stream) = &mut self.stream {
            (stream.taken, stream.before) = (sent, self.memory.clone());
        }
        self.take(hw, all);
        word
    }

    fn word(&mut self, hw: &mut Hw, access: Access) -> u8 {
        let word = self.chip.word(hw, access.data, access.value);
        match (word.and(access.value), access.data) {
            (Some(MEMORY_WRITE), false) => self.memory.rewind(),
            (Some(value), true) if self.chip.registers.writing_memory() => {
                self.memory.write(hw, &self.target(), value);
            }
            _ => {}
        }
        self.follow_te(hw);
        let word = word.or(access.value).unwrap_or(0);
        self.record(hw, access, word);
        word
    }

    fn record(&mut self, hw: &Hw, access: Access, word: u8) {
        // The guest's clock is coarser than a bus cycle.
        let (start, cycle) = (hw.now.max(self.bus_free), access.cycle);
        self.bus_free = start + cycle.ns(cycle.length).ceil() as u64;
        for pin in 0..8 {
            self.trace.set(hw, start, pin, (word >> pin) & 1 == 1);
        }
        self.trace.set(hw, start, RS, access.data);
        let strobe = if access.value.is_some() { WRN } else { RDN };
        for (wire, [fall, rise]) in [(CSN, cycle.select), (strobe, cycle.strobe)] {
            self.trace
                .set(hw, start + cycle.ns(fall) as u64, wire, false);
            self.trace
                .set(hw, start + cycle.ns(rise) as u64, wire, true);
        }
    }

    /// Starts or stops the pulses on TE.
    fn follow_te(&mut self, hw: &mut Hw) {
        let Some(pin) = self.te else { return };
        match self.chip.registers.te_period() {
            Some(period) => self.te_edge = self.te_edge.or(Some((hw.now + period, true))),
            None => {
                self.te_edge = None;
                hw.drive(pin, false);
            }
        }
    }
}

impl Device for Panel {
    fn changed(&mut self, hw: &mut Hw) {
        if !self.chip.follow_power(hw) {
            if self.stored.take().is_some() {
                self.memory = Memory::new(self.size);
            }
            (self.stream, self.settle_at) = (None, None);
            self.follow_te(hw);
        }
    }

    fn deadline(&self) -> Option<u64> {
        let te = self.te_edge.map(|edge| edge.0);
        te.into_iter().chain(self.settle_at).min()
    }

    fn expire(&mut self, hw: &mut Hw) {
        if self.settle_at.take_if(|&mut at| at <= hw.now).is_some() {
            self.memory.settle(hw);
        }
        let due = self.te_edge.take_if(|edge| edge.0 <= hw.now);
        if let (Some((time, high)), Some(pin), Some(period)) =
            (due, self.te, self.chip.registers.te_period())
        {
            let pulse = high && !hw.fails("te");
            hw.drive(pin, pulse);
            hw.count("mcu.te", pulse.into());
            let wait = if high { TE_PULSE } else { period - TE_PULSE };
            self.te_edge = Some((time + wait, !high));
        }
    }

    fn files(&mut self, _hw: &mut Hw) -> Vec<(String, Vec<u8>)> {
        self.trace.file().into_iter().collect()
    }
}

impl Output for Panel {
    fn interface(&self) -> &'static str {
        "mcu"
    }

    fn show(&self, hw: &Hw) -> Result<Shown, Dark> {
        self.chip.glass.visible(hw)?;
        self.chip.registers.showing(false)?;
        let (signal, cycle) = self
            .stored
            .as_ref()
            .ok_or("no frame has followed a memory write command (0x2c)")?;
        let memory = self.memory.clone();
        Ok(Shown {
            signal: Some(signal.clone()),
            dclk_hz: signal.dclk_hz,
            refresh_hz: signal.refresh_hz(),
            facts: vec![
                ("cycle_ns", cycle.ns(cycle.length).into()),
                ("brightness", self.chip.glass.brightness(hw).into()),
            ],
            draw: Rc::new(move |hw| memory.picture(hw)),
        })
    }

    fn commands(&self) -> Vec<Command> {
        self.chip.log.clone()
    }

    fn describe(&self, hw: &Hw, entry: &mut Map<String, Value>) {
        entry.insert("powered".into(), self.chip.glass.power(hw).is_ok().into());
        entry.insert("controller".into(), self.chip.registers.describe());
        entry.insert("first_out_mode".into(), self.first_out_mode.into());
    }
}
