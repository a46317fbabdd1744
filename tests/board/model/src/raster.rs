// SPDX-License-Identifier: GPL-2.0

//! The timing generator that every kind of VOP has.

use crate::hw::Clock;
use crate::mcu::Engine;
use crate::signal::{cycles_per_pixel, Setup};
use crate::{Board, Hw, Node, Signal};
use std::rc::Rc;

/// A cause of an interrupt.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// A frame began, and the registers were latched if that had been asked for.
    FrameStart,
    /// The raster reached line flag 0 or 1.
    LineFlag(usize),
    /// The last visible line has been fetched.
    FetchDone,
    /// Standby took effect.
    HoldValid,
    /// A fetch failed.
    BusError,
    /// A window ran out of pixels.
    Underflow,
}

/// The registers behind a [`Raster`].
pub trait Layout {
    /// Returns whether standby is asked for.
    fn standby(&self) -> bool;

    /// Copies the shadow registers, if that has been asked for.
    fn latch(&mut self, hw: &mut Hw);

    /// Decodes the latched registers, unless they hold no raster. Called once a frame.
    fn setup(&mut self, hw: &mut Hw) -> Option<Setup>;

    /// Returns the lines of the two line flags, counted from vertical sync.
    fn line_flags(&self) -> [u32; 2];

    /// Sets an interrupt's status bit.
    fn raise(&mut self, hw: &mut Hw, event: Event);
}

/// Sends frames while there is a clock, a raster and no standby.
pub struct Raster {
    /// The MCU engine, which can hold frames back.
    pub mcu: Engine,
    source: Node,
    label: String,
    dclk: Option<Clock>,
    aclk: Option<Clock>,
    /// The frame being sent.
    frame: Option<Rc<Signal>>,
    /// What is yet to happen in that frame, last first.
    events: Vec<(u64, Event)>,
    in_standby: bool,
}

impl Raster {
    /// Makes the generator of `source`, with its pixel clock and the clock that it fetches with.
    pub fn new(board: &mut Board, source: &Node, dclk: Option<Clock>, aclk: Option<Clock>) -> Self {
        Self {
            mcu: Engine::new(board, source, dclk),
            source: source.clone(),
            label: source.label(),
            dclk,
            aclk,
            frame: None,
            events: Vec::new(),
            in_standby: false,
        }
    }

    /// Returns the frame being sent.
    pub fn frame(&self) -> Option<&Rc<Signal>> {
        self.frame.as_ref()
    }

    /// Stops at once, as on a reset or loss of power.
    pub fn reset(&mut self, hw: &mut Hw) {
        self.abort(hw, "was reset or lost power");
        self.in_standby = false;
        self.mcu.reset(hw);
    }

    fn abort(&mut self, hw: &mut Hw, why: &str) {
        if self.frame.is_some() {
            let what = format!("{} {why} before standby took effect", self.label);
            hw.violation("stopped-before-standby", what);
            self.stop(hw);
        }
    }

    fn stop(&mut self, hw: &mut Hw) {
        self.events.clear();
        if self.frame.take().is_some() {
            hw.end_signal(&self.source);
            if !self.mcu.selected() {
                hw.event("scan-out", &self.label, "off");
            }
        }
    }

    /// Follows a change of registers or clocks; to be called after each.
    pub fn update(&mut self, hw: &mut Hw, layout: &mut impl Layout) {
        self.in_standby &= layout.standby();
        if !hw.running(self.dclk) {
            self.abort(hw, "lost its dclk");
        } else if !hw.running(self.aclk) {
            self.abort(hw, "lost its aclk");
        } else if self.frame.is_none() {
            self.next_frame(hw, layout);
        } else if self.is_retimed(hw) {
            let what = format!("the dclk of {} changed its rate in a frame", self.label);
            hw.violation("rate-changed", what);
        }
        // A running dclk says little: a power domain starts that of any VOP that is resumed.
        hw.scanning.retain(|source| *source != self.source);
        if self.frame.is_some() || (self.mcu.selected() && hw.running(self.dclk)) {
            hw.scanning.push(self.source.clone());
        }
    }

    /// Returns whether dclk has changed under a frame. An MCU panel does not see the porches.
    fn is_retimed(&self, hw: &Hw) -> bool {
        self.frame.as_ref().is_some_and(|frame| {
            let seen = !frame.mcu || hw.now < frame.line_time(frame.setup.timing.v.end());
            seen && frame.dclk_hz != hw.rate(self.dclk)
        })
    }

    fn next_frame(&mut self, hw: &mut Hw, layout: &mut impl Layout) {
        if layout.standby() {
            self.stop(hw);
            if !std::mem::replace(&mut self.in_standby, true) {
                hw.event("standby", &self.label, "on");
                layout.raise(hw, Event::HoldValid);
            }
            return;
        }
        if !self.mcu.may_start_frame(hw) {
            return self.stop(hw);
        }
        layout.latch(hw);
        let Some(mut setup) = layout.setup(hw) else {
            return self.stop(hw);
        };
        if let Some(forced) = hw.setting("out-mode") {
            setup.out_mode = forced as u32;
        }
        self.check_memory(hw, &setup, layout);
        let signal = Rc::new(Signal {
            source: self.source.clone(),
            start: hw.now,
            dclk_hz: hw.rate(self.dclk),
            dclks_per_pixel: cycles_per_pixel(setup.out_mode) * self.mcu.dclks_per_cycle(),
            mcu: self.mcu.selected(),
            setup: Rc::new(setup),
        });
        if self.frame.is_none() && !signal.mcu {
            hw.event("scan-out", &self.label, "on");
        }
        self.schedule(&signal, layout);
        self.mcu.frame_started(hw, &signal);
        hw.begin_frame(&self.label, signal.clone());
        self.frame = Some(signal);
        for (fault, event) in [
            ("bus-error", Event::BusError),
            ("underflow", Event::Underflow),
        ] {
            if hw.fails(fault) {
                layout.raise(hw, event);
            }
        }
        if !hw.fails("vblank") {
            layout.raise(hw, Event::FrameStart);
        }
    }

    fn check_memory(&self, hw: &mut Hw, setup: &Setup, layout: &mut impl Layout) {
        if let Err((kind, why)) = setup.scene.check_memory(hw) {
            hw.violation(kind, format!("{} {why}", self.label));
            layout.raise(hw, Event::BusError);
        }
    }

    fn schedule(&mut self, signal: &Signal, layout: &impl Layout) {
        let lines = signal.setup.timing.v;
        self.events = vec![(signal.line_time(lines.end()), Event::FetchDone)];
        for (flag, line) in layout.line_flags().into_iter().enumerate() {
            if line <= lines.total() {
                self.events
                    .push((signal.line_time(line), Event::LineFlag(flag)));
            }
        }
        self.events
            .sort_by_key(|&(time, _)| std::cmp::Reverse(time));
    }

    /// Returns when [`Raster::expire`] is next due.
    pub fn deadline(&self) -> Option<u64> {
        let frame = self.frame.as_ref()?;
        Some(
            self.events
                .last()
                .map_or_else(|| frame.end(), |next| next.0),
        )
    }

    /// Moves on to the next point of interest in the frame.
    pub fn expire(&mut self, hw: &mut Hw, layout: &mut impl Layout) {
        match self.events.pop() {
            Some((_, event)) => {
                // A buffer that went away during the frame may be gone from the next.
                if let Some(frame) = self.frame.as_ref().filter(|_| event == Event::FetchDone) {
                    self.check_memory(hw, &frame.setup, layout);
                }
                layout.raise(hw, event);
            }
            None => self.next_frame(hw, layout),
        }
    }
}
