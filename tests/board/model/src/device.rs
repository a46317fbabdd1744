// SPDX-License-Identifier: GPL-2.0

//! What a model implements.

use crate::{Hw, Image, Signal};
use serde_json::{Map, Value};
use std::cell::RefCell;
use std::rc::Rc;

/// A model that the board and other models hold.
pub type Shared<T> = Rc<RefCell<T>>;

/// Makes a model shareable.
pub fn shared<T>(model: T) -> Shared<T> {
    Rc::new(RefCell::new(model))
}

/// A piece of hardware. The board calls one method of one device at a time.
#[expect(unused_variables, reason = "the defaults ignore their arguments")]
pub trait Device {
    /// Reads the register at a byte offset.
    fn read(&mut self, hw: &mut Hw, offset: u32) -> u32 {
        0
    }

    /// Writes the register at a byte offset.
    fn write(&mut self, hw: &mut Hw, offset: u32, value: u32) {}

    /// Loses all state, because the bus reset was asserted or the power domain went off.
    fn reset(&mut self, hw: &mut Hw) {}

    /// Looks at its inputs after a clock, reset, pin, supply, GRF register or setting changed.
    fn changed(&mut self, hw: &mut Hw) {}

    /// Sees a frame begin on any VOP.
    fn frame(&mut self, hw: &mut Hw, signal: &Rc<Signal>) {}

    /// Returns when [`Device::expire`] is next due, in nanoseconds. Asked after every event.
    fn deadline(&self) -> Option<u64> {
        None
    }

    /// Acts on its deadline, which must move or go away. `hw.now` is that deadline.
    fn expire(&mut self, hw: &mut Hw) {}

    /// Adds to the report, at a snapshot and at the end. A mapped device fills its own entry of
    /// `blocks`; any other, the top level.
    fn report(&mut self, hw: &mut Hw, report: &mut Map<String, Value>) {}

    /// Returns files for the output directory, by name, at the end of the run.
    fn files(&mut self, hw: &mut Hw) -> Vec<(String, Vec<u8>)> {
        Vec::new()
    }
}

/// A word or packet that a panel received outside the pixel stream.
#[derive(Clone, Debug, PartialEq)]
pub struct Command {
    /// When it arrived, in nanoseconds.
    pub time: u64,
    /// The DSI packet type, or 0 command, 1 data, 2 read.
    pub kind: u8,
    /// The payload.
    pub bytes: Vec<u8>,
}

/// Why a panel shows nothing, as a clause: "the backlight is off".
pub type Dark = String;

/// What a lit panel shows.
#[derive(Clone)]
pub struct Shown {
    /// The frame on the wire, if there is one.
    pub signal: Option<Rc<Signal>>,
    /// The pixel clock at the VOP.
    pub dclk_hz: u64,
    /// Frames a second.
    pub refresh_hz: f64,
    /// Further keys of the output's entry in the report, such as `lane_mbps`.
    pub facts: Vec<(&'static str, Value)>,
    /// Draws the picture. Only called when one is taken, possibly just after the panel went dark,
    /// so it owns what it needs.
    pub draw: Rc<dyn Fn(&mut Hw) -> Image>,
}

impl Shown {
    /// Shows the frames of `signal`, each pixel passed through `wire`.
    pub fn streamed(signal: &Rc<Signal>, wire: impl Fn([u8; 3]) -> [u8; 3] + 'static) -> Self {
        let frame = signal.clone();
        Self {
            signal: Some(signal.clone()),
            dclk_hz: signal.dclk_hz,
            refresh_hz: signal.refresh_hz(),
            facts: Vec::new(),
            draw: Rc::new(move |hw| frame.render(hw).map(&wire)),
        }
    }
}

/// A panel, as an entry of the report's `outputs`.
pub trait Output {
    /// Returns `rgb`, `mcu`, `dsi` or `lvds`.
    fn interface(&self) -> &'static str;

    /// Says what the panel shows now. Asked after every event, so it is cheap and raises no
    /// violation: half-programmed states pass through here.
    fn show(&self, hw: &Hw) -> Result<Shown, Dark>;

    /// Returns all that the panel has received outside the pixel stream.
    fn commands(&self) -> Vec<Command> {
        Vec::new()
    }

    /// Adds keys to the output's entry that hold whether or not it is lit.
    fn describe(&self, _hw: &Hw, _entry: &mut Map<String, Value>) {}
}
