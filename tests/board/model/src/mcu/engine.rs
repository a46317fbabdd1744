// SPDX-License-Identifier: GPL-2.0

//! The VOP's side of the 8080 bus.

use crate::hw::{Clock, Pin};
use crate::signal::bus_words;
use crate::{bit, field, Board, Hw, Node, Signal};
use std::rc::Rc;

// The bits of MCU_CTRL above the timing fields.
const HOLD: u32 = 27;
const FRAME_START: u32 = 28;
const RS: u32 = 29;
const BYPASS: u32 = 30;
const TYPE: u32 = 31;

/// The shape of a bus cycle, in periods of dclk.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cycle {
    pub(super) length: u32,
    /// Where chip select falls and rises.
    pub(super) select: [u32; 2],
    /// Where the read or write strobe falls and rises.
    pub(super) strobe: [u32; 2],
    pub(super) dclk_hz: u64,
}

impl Cycle {
    fn new(control: u32, dclk_hz: u64) -> Self {
        Self {
            length: field(control, 0, 6) + 1,
            select: [field(control, 6, 4), field(control, 10, 6)],
            strobe: [field(control, 16, 4), field(control, 20, 6)],
            dclk_hz,
        }
    }

    /// Returns how many nanoseconds some periods of dclk take.
    pub(super) fn ns(&self, periods: u32) -> f64 {
        f64::from(periods) * 1e9 / self.dclk_hz as f64
    }

    /// Returns whether the strobe lies within chip select, and that within the cycle.
    pub(super) fn ordered(&self) -> bool {
        let ([select, deselect], [fall, rise]) = (self.select, self.strobe);
        select <= fall && fall < rise && rise <= deselect && deselect < self.length
    }
}

/// One access of the CPU to the bus.
#[derive(Clone, Copy, Debug)]
pub(super) struct Access {
    pub(super) cycle: Cycle,
    /// The level of the D/C pin.
    pub(super) data: bool,
    /// What is written; nothing for a read.
    pub(super) value: Option<u8>,
    pub(super) out_mode: u32,
}

/// How the words of the bypass port get to the pins.
#[derive(Clone, Copy, Default)]
pub struct CommandPath {
    /// They are packed like pixels, so only `out_mode` 0 leaves them whole.
    pub packed: bool,
    /// The engine does not drive D/C, which a GPIO has to.
    pub lacks_rs: bool,
}

/// The MCU engine of one VOP or video port.
pub struct Engine {
    /// What this kind of VOP does to commands.
    pub path: CommandPath,
    /// The GPIO that is wired to D/C.
    rs: Option<Pin>,
    source: Node,
    label: String,
    dclk: Option<Clock>,
    control: u32,
    /// A frame has been asked for and has not begun.
    requested: bool,
}

/// Returns whether pixels of `frame` are still to come.
fn streaming(hw: &Hw, frame: Option<&Rc<Signal>>) -> bool {
    frame.is_some_and(|frame| frame.mcu && hw.now < frame.line_time(frame.setup.timing.v.end()))
}

impl Engine {
    /// Makes the engine of `source`.
    pub fn new(board: &mut Board, source: &Node, dclk: Option<Clock>) -> Self {
        let rs = board.hw.pin(source, "mcu-rs-gpios");
        rs.inspect(|&pin| board.hw.quiet(pin));
        Self {
            path: CommandPath::default(),
            rs,
            source: source.clone(),
            label: source.label(),
            dclk,
            control: 0,
            requested: false,
        }
    }

    /// Loses its state.
    pub fn reset(&mut self, _hw: &mut Hw) {
        (self.control, self.requested) = (0, false);
    }

    fn fault(&self, hw: &mut Hw, kind: &'static str, what: &str) {
        hw.violation(kind, format!("{} {what}", self.label));
    }

    /// Reads the control register.
    pub fn read_control(&self) -> u32 {
        self.control
    }

    /// Writes the control register, during `frame` if there is one.
    pub fn write_control(&mut self, hw: &mut Hw, value: u32, frame: Option<&Rc<Signal>>) {
        if streaming(hw, frame) {
            if bit(value, BYPASS) && !bit(self.control, BYPASS) {
                self.fault(hw, "command-in-stream", "enters bypass inside a frame");
            } else if Cycle::new(value, 0) != Cycle::new(self.control, 0) {
                self.fault(hw, "mcu-timing", "changes its bus timing inside a frame");
            }
        }
        let start = bit(value, HOLD) && bit(value, FRAME_START);
        if start && frame.is_some() {
            self.fault(hw, "mcu-early-start", "is asked for a frame during one");
        }
        self.control = value & !(1 << FRAME_START);
        self.requested = bit(value, HOLD) && (self.requested || start && frame.is_none());
    }

    /// Reads the bypass port under the latched `out_mode`.
    pub fn read_port(&mut self, hw: &mut Hw, out_mode: u32, frame: Option<&Rc<Signal>>) -> u32 {
        if self.selected() && !hw.soc.has("mcu-read") {
            self.fault(hw, "mcu-port", "cannot read from the MCU bus");
            return 0;
        }
        self.access(hw, None, out_mode, frame).into()
    }

    /// Writes the bypass port under the latched `out_mode` and dither-down bit.
    pub fn write_port(
        &mut self,
        hw: &mut Hw,
        value: u32,
        out_mode: u32,
        dither: bool,
        frame: Option<&Rc<Signal>>,
    ) {
        if self.selected() && dither {
            self.fault(hw, "mcu-dither", "dithers the words of a command");
        }
        let mut word = value as u8;
        if self.selected() && self.path.packed && out_mode != 0 {
            let what = format!("sends a command in output mode {out_mode}, which garbles it");
            self.fault(hw, "mcu-out-mode", &what);
            word = bus_words(out_mode, [0, 0, word])[0] as u8;
        }
        self.access(hw, Some(word), out_mode, frame);
    }

    /// Returns the level of the D/C pin. One that nothing drives is high.
    fn is_data(&self, hw: &Hw) -> bool {
        match self.path.lacks_rs {
            true => self.rs.and_then(|pin| hw.asserted(pin)) != Some(false),
            false => bit(self.control, RS),
        }
    }

    fn access(
        &mut self,
        hw: &mut Hw,
        value: Option<u8>,
        out_mode: u32,
        frame: Option<&Rc<Signal>>,
    ) -> u8 {
        // Mainline's driver copies every register, the port included, whenever it starts the VOP.
        if !self.selected() {
            return 0;
        }
        if !bit(self.control, BYPASS) {
            self.fault(hw, "mcu-port", "has its port accessed outside bypass mode");
            return 0;
        }
        if !hw.running(self.dclk) {
            self.fault(hw, "clock-off", "has its port accessed while dclk is off");
            return 0;
        }
        if streaming(hw, frame) {
            self.fault(hw, "command-in-stream", "sends a word inside a frame");
        }
        let access = Access {
            cycle: Cycle::new(self.control, hw.rate(self.dclk)),
            data: self.is_data(hw),
            value,
            out_mode,
        };
        hw.stall(access.cycle.ns(access.cycle.length).ceil() as u64);
        hw.count("mcu.cycles", 1);
        hw.count("mcu.words", 1);
        let panel = hw.mcu_bus.0.clone();
        panel.map_or(0, |p| p.borrow_mut().access(hw, &self.source, access))
    }

    /// Returns whether the output is the MCU bus.
    pub fn selected(&self) -> bool {
        bit(self.control, TYPE)
    }

    /// Returns the periods of dclk in a bus cycle.
    pub fn dclks_per_cycle(&self) -> u32 {
        match self.selected() {
            true => Cycle::new(self.control, 0).length,
            false => 1,
        }
    }

    /// Returns whether registers may latch and a frame begin. Asked at the end of each frame, and
    /// after every write or change while there is none.
    pub fn may_start_frame(&mut self, _hw: &mut Hw) -> bool {
        !bit(self.control, HOLD) || std::mem::take(&mut self.requested)
    }

    /// Notes that a frame has begun.
    pub fn frame_started(&mut self, hw: &mut Hw, signal: &Rc<Signal>) {
        if !signal.mcu || signal.port("rgb").is_none() {
            return;
        }
        if bit(self.control, BYPASS) {
            self.fault(hw, "command-in-stream", "begins a frame in bypass mode");
        }
        if signal.setup.scene.dither.is_some() {
            self.fault(hw, "mcu-dither", "dithers in MCU mode");
        }
        if self.path.lacks_rs && !self.is_data(hw) {
            self.fault(hw, "command-in-stream", "begins a frame with D/C low");
        }
        hw.count("mcu.frames", 1);
        hw.count("mcu.cycles", super::memory::cycles_in(signal) as u64);
        if let Some(panel) = hw.mcu_bus.0.clone() {
            let cycle = Cycle::new(self.control, signal.dclk_hz);
            panel.borrow_mut().stream(hw, signal, cycle);
        }
    }
}
