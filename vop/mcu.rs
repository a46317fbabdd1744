// SPDX-License-Identifier: GPL-2.0

//! The MCU engine: frames and commands taking turns on an 8080 bus.
//!
//! With `hold` clear, the engine sends frame after frame. With it set, it finishes the frame that
//! it is sending, and then sends one for each write of `frame_st`. Commands go out through a data
//! port while it is held.
//!
//! Whenever anything has to happen between frames, the engine stays held and each frame is
//! started from here, once all that it waits for has happened. A late command can then delay a
//! frame, but never land inside one.
//!
//! A write of `frame_st` before the engine has stopped may be lost, and the interrupt that ends a
//! frame comes a front porch before that. The sources disagree on whether the bit reads as "held"
//! or as it was written, so a timer waits the porch out.

mod port;

pub(crate) use port::{
    Annex,
    McuPort, //
};

use crate::{
    controller::{
        Controller,
        PortState, //
    },
    image::Bits,
    layout::{
        Port,
        Share, //
    },
    link::Signal,
    pipe::{
        Active,
        Pipe, //
    },
    registers::Registers,
    window::Window, //
};
use core::mem;
use kernel::{
    prelude::*,
    sync::Arc,
    time::{
        Delta,
        Instant,
        Monotonic, //
    },
};
use kms::{
    mcu::{
        self,
        Pacing, //
    },
    timer::{
        self,
        Timer, //
    },
};
use lcd::num;
use port::{
    Wires,
    FRAME_START,
    HOLD, //
};

/// How frames come about.
#[derive(Clone, Copy, Default, PartialEq)]
enum Flow {
    /// By themselves, as they always do outside MCU mode.
    #[default]
    Free,
    /// One by one, from [`Engine::send_if_due`].
    Paced,
    /// Once more, and then not at all.
    Last,
    /// Not at all.
    Stopped,
}

/// The state of the engine, under the lock of the registers.
#[derive(Default)]
pub(crate) struct Engine {
    flow: Flow,
    pacing: Pacing,
    /// Whether a frame goes out only after a change.
    on_demand: bool,
    /// The most time from asking for a frame to the end of its active area.
    patience: Option<Delta>,
    /// When the frame was asked for whose end has not been seen.
    sending_since: Option<Instant<Monotonic>>,
    /// How long the engine goes on after the active area.
    porch: Option<Delta>,
    /// When it has surely stopped.
    held_from: Option<Instant<Monotonic>>,
    timer: Option<Arc<Timer>>,
    /// Whether the frame that waits for `held_from` has had its tearing edge.
    edge_seen: bool,
    /// The output mode of pixels.
    out_mode: Option<Bits>,
    /// Whether commands have the bus, or wait for it.
    talking: bool,
    /// Whether the work after the last frame is still to be done.
    working: bool,
    /// Whether the panel lacks the latest picture.
    dirty: bool,
}

impl Engine {
    pub(crate) fn sends_frames(&self) -> bool {
        self.flow != Flow::Stopped
    }

    /// Returns how much longer the frame that is being sent can last.
    fn time_left(&self) -> Option<Delta> {
        Some(self.patience? - self.sending_since?.elapsed())
    }

    /// Has [`PorchEnd`] called if the engine may not have stopped yet, and returns how soon.
    fn await_hold(&self) -> Option<Delta> {
        let left = Some(self.held_from? - Instant::now()).filter(|left| *left > Delta::ZERO)?;
        self.timer.as_ref()?.start(left);
        Some(left)
    }

    /// Starts a frame, if nothing is left for it to wait for.
    fn send_if_due(&mut self, regs: &mut Registers<'_>, port: &Port, tearing_edge: bool) {
        let edge = mem::take(&mut self.edge_seen) || tearing_edge;
        let wanted = match self.flow {
            Flow::Paced => (self.dirty || !self.on_demand) && edge == self.pacing.tearing_signal,
            Flow::Last => true,
            Flow::Free | Flow::Stopped => false,
        };
        let busy = self.sending_since.is_some() || self.talking || self.working;
        let Some(mcu) = port.mcu.filter(|_| wanted && !busy) else {
            return;
        };
        if self.await_hold().is_some() {
            self.edge_seen = edge;
            return;
        }
        // The last frame may have been given up on while its interrupt waited for another CPU.
        port.interrupts.acknowledge(regs, port.interrupts.line);
        regs.strobe(mcu.flag(FRAME_START, true));
        self.sending_since = Some(Instant::now());
        self.dirty = false;
        if self.flow == Flow::Last {
            self.flow = Flow::Stopped;
        }
    }

    /// Notes that the active area of a frame has ended.
    pub(crate) fn end_frame(&mut self, regs: &mut Registers<'_>, port: &Port) {
        if self.sending_since.take().is_none() {
            return;
        }
        self.held_from = self.porch.map(|porch| Instant::now() + porch);
        if let Some(work) = &self.pacing.between_frames {
            self.working = true;
            work.frame_done();
        }
        self.send_if_due(regs, port, false);
    }

    /// Notes that there is something new to show.
    pub(crate) fn changed(&mut self, regs: &mut Registers<'_>, port: &Port) {
        self.dirty = true;
        // An interrupt that was lost must not stop the picture for good.
        if self.time_left().is_some_and(|left| left.is_negative()) {
            self.end_frame(regs, port);
        }
        self.send_if_due(regs, port, false);
    }
}

impl PortState {
    /// Has the engine stop at the end of any frame that it is sending by itself.
    fn hold(&mut self, regs: &mut Registers<'_>, port: &Port, control: Bits) {
        regs.set(control);
        // Turning the interrupt on forgets earlier frames, so the next one is of the last frame.
        // There may be none, if the engine was between two frames.
        self.listen(regs, port, port.interrupts.line, true);
        self.engine.sending_since = Some(Instant::now());
    }

    /// Lets frames out again, if they flow.
    fn resume(&mut self, regs: &mut Registers<'_>, port: &Port) {
        match (self.engine.flow, port.mcu) {
            (Flow::Free, Some(mcu)) if !self.engine.talking => {
                self.listen(regs, port, port.interrupts.line, false);
                self.engine.sending_since = None;
                regs.set(mcu.flag(HOLD, false));
            }
            _ => self.engine.send_if_due(regs, port, false),
        }
    }
}

/// Lets whatever has waited for the end of the front porch go ahead.
struct PorchEnd(Arc<Controller>, Share);

impl timer::Handler for PorchEnd {
    fn expired(&self) {
        let Self(controller, share) = self;
        controller.access(|regs, shared| {
            let engine = &mut shared.ports[share.port].engine;
            // A call that comes late may find the next frame under way.
            if engine.sending_since.is_none() && engine.await_hold().is_none() {
                controller.events[share.port].idle.signal();
                engine.send_if_due(regs, share.registers(), false);
            }
        });
    }
}

/// Makes the timer that the engine of a port needs.
pub(crate) fn timer(controller: &Arc<Controller>, share: Share) -> Result<Arc<Timer>> {
    Timer::new(Arc::new(PorchEnd(controller.clone(), share), GFP_KERNEL)?)
}

impl Pipe {
    fn mcu(&self) -> Option<(McuPort, &lcd::mcu::Config)> {
        self.share.registers().mcu.zip(self.link.mcu())
    }

    /// Sets the output mode that commands need. Nothing latches while the engine is held, so this
    /// has to be in the first frame, which goes out as plain RGB.
    pub(crate) fn prepare_bus(&self, regs: &mut Registers<'_>) {
        if self.link.mcu().is_some_and(|config| config.packs_commands) {
            regs.set(self.share.registers().colour.out_mode.flag(false));
        }
    }

    /// Switches a port that has just started to MCU mode, held, if that is what its output needs.
    pub(crate) fn take_bus(&self, signal: &Signal) -> Result {
        let Some((mcu, config)) = self.mcu() else {
            return Ok(());
        };
        let port = self.share.registers();
        let (out_mode, [[_, total], _]) = (port.colour.out_mode, port.totals);
        let for_commands = if config.packs_commands {
            0
        } else {
            signal.out_mode
        };
        self.latch_until(|regs| {
            (regs.get(out_mode), regs.get(total)) == (for_commands, signal.timing.h.total())
        })?;

        let (control, for_pixels) = (
            mcu.held(&config.strobes, false)?,
            out_mode.with(signal.out_mode)?,
        );
        // A frame may have to wait for the blanking of the one before it.
        let patience = Delta::from_micros(2 * i64::from(signal.timing.frame_us()));
        let (h, v) = (signal.timing.h, signal.timing.v);
        let periods = (h.total() * v.front_porch).saturating_mul(self.link.periods(signal.format));
        let porch_us = num::mul_div_ceil(periods, 1_000_000, self.dclk().rate());
        if let Some(annex) = &self.controller.mcu_annex {
            annex.select(true)?;
        }
        self.access(|regs, state| {
            state.engine = Engine {
                flow: Flow::Stopped,
                on_demand: config.hold_mode,
                patience: Some(patience),
                porch: Some(Delta::from_micros(porch_us.into())),
                timer: Some(self.timer.clone()),
                out_mode: Some(for_pixels),
                ..Engine::default()
            };
            state.hold(regs, port, control);
        })
    }

    /// Goes back to the output mode that commands need, if frames have latched another.
    ///
    /// Only a frame can latch it. The panel takes that one for pixels in its own format, so it is
    /// black, which is the same in all.
    fn unpack_commands(&self, config: &lcd::mcu::Config) -> Result {
        let out_mode = self.share.registers().colour.out_mode;
        if !config.packs_commands || self.access(|regs, _| regs.get(out_mode))? == 0 {
            return Ok(());
        }
        self.access(|regs, state| {
            if state.engine.flow != Flow::Stopped {
                return Err(EBUSY);
            }
            for switch in self.share.windows().flat_map(Window::switches) {
                regs.set(switch.flag(false));
            }
            regs.set(out_mode.flag(false));
            state.engine.flow = Flow::Last;
            Ok(())
        })??;
        let latched = self.latch_until(|regs| regs.get(out_mode) == 0);
        latched.and(self.access(|_, state| state.engine.flow = Flow::Stopped))
    }

    /// Waits until no pixel moves, and keeps it so until `talking` is cleared.
    fn drain(&self, mcu: McuPort) -> Result {
        let port = self.share.registers();
        let left = self.access(|regs, state| {
            state.engine.talking = true;
            if state.engine.flow == Flow::Free {
                state.hold(regs, port, mcu.flag(HOLD, true));
            }
            self.events().idle.reset();
            state.engine.time_left()
        })?;
        if let Some(left) = left {
            if !left.is_negative() {
                self.events().idle.wait(left.as_millis().try_into()?);
            }
            self.access(|regs, state| state.engine.end_frame(regs, port))?;
        }
        Ok(())
    }

    /// Waits, after [`Pipe::drain`], until the engine has stopped.
    fn sit_out_porch(&self) -> Result {
        let left = self.access(|_, state| {
            self.events().idle.reset();
            state.engine.await_hold()
        })?;
        if let Some(left) = left {
            self.events().idle.wait(left.as_millis_ceil().try_into()?);
        }
        Ok(())
    }

    /// Runs `talk` with the timing and the clock of commands, and then restores those of pixels.
    fn bypass(&self, active: &Active, talk: &mut dyn FnMut(&dyn mcu::Port) -> Result) -> Result {
        let (mcu, config) = self.mcu().ok_or(ENODEV)?;
        let strobes = config
            .bypass
            .map_or(config.strobes, |bypass| bypass.strobes);
        let (for_commands, for_pixels) =
            (mcu.held(&strobes, true)?, mcu.held(&config.strobes, false)?);
        let command_khz = config.bypass.and_then(|bypass| bypass.dclk_khz);
        let set_rate = |hz| command_khz.map_or(Ok(()), |_| self.dclk().divide_to(hz));

        // Commands may go out in the porch, but not change the clock or the cycle that time it.
        if config.bypass.is_some() {
            self.sit_out_porch()?;
        }
        let talked = set_rate(command_khz.unwrap_or(0) * 1000).and_then(|()| {
            self.access(|regs, _| regs.set(for_commands))?;
            talk(&Wires {
                controller: &self.controller,
                mcu,
                can_read: config.can_read,
            })
        });
        let left = self.access(|regs, _| regs.set(for_pixels));
        talked.and(left).and(set_rate(active.dclk.hz))
    }

    /// Changes the engine, and lets out a frame if that has made one due.
    fn steer<R>(&self, change: impl FnOnce(&mut PortState) -> R) -> Result<R> {
        self.access(|regs, state| {
            let result = change(state);
            state.resume(regs, self.share.registers());
            result
        })
    }
}

// A pipe that has no power sends no frames, so the methods that cannot fail have nothing to do.
impl mcu::Bus for Pipe {
    fn transfer(&self, talk: &mut dyn FnMut(&dyn mcu::Port) -> Result) -> Result {
        let active = self.active.lock();
        let (active, (mcu, config)) = active.as_ref().zip(self.mcu()).ok_or(ENODEV)?;
        self.unpack_commands(config)?;
        let result = self.drain(mcu).and_then(|()| self.bypass(active, talk));
        result.and(self.steer(|state| state.engine.talking = false))
    }

    fn start(&self, pacing: Pacing) {
        let active = self.active.lock();
        if active.is_none() {
            return;
        }
        let _ = self.access(|regs, state| {
            state.engine.out_mode.inspect(|mode| regs.set(*mode));
            self.share.registers().latch.request(regs);
        });
        // What was there before is dropped outside the lock of the registers.
        let _ = self.steer(|PortState { engine, .. }| {
            let paced =
                engine.on_demand || pacing.tearing_signal || pacing.between_frames.is_some();
            engine.flow = if paced { Flow::Paced } else { Flow::Free };
            (engine.working, engine.dirty) = (false, true);
            mem::replace(&mut engine.pacing, pacing)
        });
    }

    fn stop(&self) {
        let active = self.active.lock();
        let Some((_, (mcu, _))) = active.as_ref().zip(self.mcu()) else {
            return;
        };
        let stopped = self.drain(mcu).and_then(|()| {
            self.steer(|PortState { engine, armed, .. }| {
                (engine.flow, engine.talking, engine.working) = (Flow::Stopped, false, false);
                (mem::take(&mut engine.pacing), armed.take())
            })
        });
        if let Ok((_pacing, Some(armed))) = stopped {
            self.events().vblank.complete(armed.flip);
        }
    }

    fn release(&self) {
        let _ = self.access(|regs, state| {
            state.engine.working = false;
            state
                .engine
                .send_if_due(regs, self.share.registers(), false);
        });
    }

    fn tearing_edge(&self) {
        let _ =
            self.access(|regs, state| state.engine.send_if_due(regs, self.share.registers(), true));
    }
}
