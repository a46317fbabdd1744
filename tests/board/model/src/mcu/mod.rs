// SPDX-License-Identifier: GPL-2.0

//! The MCU engine of a VOP, and the panels with a controller chip.

use crate::hw::Clock;
use crate::rgb::Controller;
use crate::{Board, Hw, Node, Shared, Signal};
use std::rc::Rc;

/// The MCU engine of one VOP or video port.
pub struct Engine {
    control: u32,
}

impl Engine {
    /// Makes the engine of `source`.
    pub fn new(_board: &mut Board, _source: &Node, _dclk: Option<Clock>) -> Self {
        Self { control: 0 }
    }

    /// Loses its state.
    pub fn reset(&mut self, _hw: &mut Hw) {
        self.control = 0;
    }

    /// Reads the control register.
    pub fn read_control(&self) -> u32 {
        self.control
    }

    /// Writes the control register, during `frame` if there is one.
    pub fn write_control(&mut self, _hw: &mut Hw, value: u32, _frame: Option<&Rc<Signal>>) {
        self.control = value;
    }

    /// Reads the bypass port under the latched `out_mode`.
    pub fn read_port(&mut self, _hw: &mut Hw, _out_mode: u32, _frame: Option<&Rc<Signal>>) -> u32 {
        0
    }

    /// Writes the bypass port under the latched `out_mode` and dither-down bit.
    pub fn write_port(
        &mut self,
        _hw: &mut Hw,
        _value: u32,
        _out_mode: u32,
        _dither: bool,
        _frame: Option<&Rc<Signal>>,
    ) {
    }

    /// Returns whether the output is the MCU bus.
    pub fn selected(&self) -> bool {
        false
    }

    /// Returns the periods of dclk in a bus cycle.
    pub fn dclks_per_cycle(&self) -> u32 {
        1
    }

    /// Returns whether registers may latch and a frame begin. Asked at the end of each frame, and
    /// after every write or change while there is none.
    pub fn may_start_frame(&mut self, _hw: &mut Hw) -> bool {
        true
    }

    /// Notes that a frame has begun.
    pub fn frame_started(&mut self, _hw: &mut Hw, _signal: &Rc<Signal>) {}
}

/// Returns whether the panel behind an `rgb` node is an MCU panel.
pub(crate) fn claims(_hw: &Hw, _output: &Node, _panel: &Node) -> bool {
    false
}

/// Adds the chip of an RGB panel that is set up over SPI, if `panel` is one.
pub(crate) fn spi_controller(_board: &mut Board, _panel: &Node) -> Option<Shared<dyn Controller>> {
    None
}

pub(crate) fn attach(_board: &mut Board) {}

/// The wires between the MCU engines and the panel.
#[derive(Clone, Default)]
pub struct Bus;
