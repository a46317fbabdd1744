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

use crate::{
    controller::PortState,
    image::{
        bit,
        field,
        word,
        Bits,
        Field, //
    },
    layout::Port,
    link::Signal,
    pipe::{
        Active,
        Pipe, //
    },
    registers::Registers, //
};
use kernel::{
    prelude::*,
    time::{
        Delta,
        Instant,
        Monotonic, //
    },
};
use kms::mcu::{
    self,
    Pacing, //
};
use lcd::mcu::Strobes;

// The fields of the control register, which acts at once.
const PIX_TOTAL: Field = field(0, 5, 0);
const CS_START: Field = field(0, 9, 6);
const CS_END: Field = field(0, 15, 10);
const RW_START: Field = field(0, 19, 16);
const RW_END: Field = field(0, 25, 20);
const CLOCK_SELECT: Field = bit(0, 26);
const HOLD: Field = bit(0, 27);
const FRAME_START: Field = bit(0, 28);
/// The level of the D/C pin.
const DATA: Field = bit(0, 29);
const BYPASS: Field = bit(0, 30);
const MCU_MODE: Field = bit(0, 31);

/// The MCU registers of a port.
#[derive(Clone, Copy)]
pub(crate) struct McuPort {
    pub(crate) control: u16,
    pub(crate) data: u16,
    /// Whether [`CLOCK_SELECT`] exists.
    pub(crate) clock_select: bool,
    /// Whether commands need the 24-bit output mode in order to come out on D0-7.
    pub(crate) wide_commands: bool,
}

impl McuPort {
    pub(crate) fn control(&self) -> Field {
        word(self.control)
    }

    fn flag(&self, field: Field, on: bool) -> Bits {
        field.at(self.control).flag(on)
    }

    /// Returns the control register of an engine that is held, with the timing of `strobes`.
    fn held(&self, strobes: &Strobes, bypass: bool) -> Result<Bits> {
        let fields = [
            (PIX_TOTAL, strobes.pix_total),
            (CS_START, strobes.cs_start),
            (CS_END, strobes.cs_end),
            (RW_START, strobes.rw_start),
            (RW_END, strobes.rw_end),
            (CLOCK_SELECT, self.clock_select.into()),
            (HOLD, 1),
            (DATA, 1),
            (BYPASS, bypass.into()),
            (MCU_MODE, 1),
        ];
        let add = |all, (field, value): (Field, u32)| field.with(value).map(|bits| bits.onto(all));
        self.control().with(fields.into_iter().try_fold(0, add)?)
    }
}

/// How frames come about.
#[derive(Clone, Copy, Default, PartialEq)]
enum Flow {
    /// By themselves, as they always do outside MCU mode.
    #[default]
    Free,
    /// One by one, from [`Engine::send_if_due`].
    Paced,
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

    /// Starts a frame, if nothing is left for it to wait for.
    fn send_if_due(&mut self, regs: &mut Registers<'_>, port: &Port, tearing_edge: bool) {
        let ready = self.flow == Flow::Paced
            && self.sending_since.is_none()
            && !self.talking
            && !self.working;
        let wanted = (self.dirty || !self.on_demand) && tearing_edge == self.pacing.tearing_signal;
        if let Some(mcu) = port.mcu.filter(|_| ready && wanted) {
            regs.strobe(mcu.flag(FRAME_START, true));
            self.sending_since = Some(Instant::now());
            self.dirty = false;
        }
    }

    /// Notes that the active area of a frame has ended.
    pub(crate) fn end_frame(&mut self, regs: &mut Registers<'_>, port: &Port) {
        if self.sending_since.take().is_none() {
            return;
        }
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

/// The wires, while the engine is bypassed.
struct Wires<'a> {
    pipe: &'a Pipe,
    mcu: McuPort,
    can_read: bool,
}

impl Wires<'_> {
    fn write(&self, is_data: bool, word: u8) -> Result {
        self.pipe.access(|regs, _| {
            regs.set(self.mcu.flag(DATA, is_data));
            regs.write(self.mcu.data, word.into());
            regs.set(self.mcu.flag(DATA, true));
        })
    }
}

impl mcu::Port for Wires<'_> {
    fn command(&self, word: u8) -> Result {
        self.write(false, word)
    }

    fn data(&self, word: u8) -> Result {
        self.write(true, word)
    }

    fn read(&self) -> Result<u32> {
        if !self.can_read {
            return Err(ENOTSUPP);
        }
        self.pipe.access(|regs, _| regs.read(self.mcu.data))
    }
}

impl Pipe {
    fn mcu(&self) -> Option<(McuPort, &lcd::mcu::Config)> {
        self.share.registers().mcu.zip(self.link.mcu())
    }

    /// Sets the output mode that commands need. Nothing latches while the engine is held, so this
    /// has to be in the first frame, which goes out as plain RGB.
    pub(crate) fn prepare_bus(&self, regs: &mut Registers<'_>) {
        if self.mcu().is_some_and(|(mcu, _)| mcu.wide_commands) {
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
        let for_commands = if mcu.wide_commands {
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
        self.access(|regs, state| {
            state.engine.flow = Flow::Stopped;
            state.engine.on_demand = config.hold_mode;
            state.engine.patience = Some(patience);
            state.hold(regs, port, control);
            regs.set(for_pixels);
            port.latch.request(regs);
        })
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

    /// Runs `talk` with the timing and the clock of commands, and then restores those of pixels.
    fn bypass(&self, active: &Active, talk: &mut dyn FnMut(&dyn mcu::Port) -> Result) -> Result {
        let (mcu, config) = self.mcu().ok_or(ENODEV)?;
        let strobes = config
            .bypass
            .map_or(config.strobes, |bypass| bypass.strobes);
        let (for_commands, for_pixels) =
            (mcu.held(&strobes, true)?, mcu.held(&config.strobes, false)?);
        let command_khz = config.bypass.and_then(|bypass| bypass.dclk_khz);
        let set_rate = |hz| command_khz.map_or(Ok(()), |_| self.dclk().set_rate(hz));

        let talked = set_rate(command_khz.unwrap_or(0) * 1000).and_then(|()| {
            self.access(|regs, _| regs.set(for_commands))?;
            talk(&Wires {
                pipe: self,
                mcu,
                can_read: config.can_read,
            })
        });
        let left = self.access(|regs, _| regs.set(for_pixels));
        talked.and(left).and(set_rate(active.rates.offered))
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
        let (active, (mcu, _)) = active.as_ref().zip(self.mcu()).ok_or(ENODEV)?;
        let result = self.drain(mcu).and_then(|()| self.bypass(active, talk));
        result.and(self.steer(|state| state.engine.talking = false))
    }

    fn start(&self, pacing: Pacing) {
        let active = self.active.lock();
        if active.is_none() {
            return;
        }
        // What was there before is dropped outside the lock of the registers.
        let _ = self.steer(|PortState { engine, .. }| {
            let paced =
                engine.on_demand || pacing.tearing_signal || pacing.between_frames.is_some();
            engine.flow = if paced { Flow::Paced } else { Flow::Free };
            (engine.working, engine.dirty) = (false, true);
            core::mem::replace(&mut engine.pacing, pacing)
        });
    }

    fn stop(&self) {
        let active = self.active.lock();
        let Some((_, (mcu, _))) = active.as_ref().zip(self.mcu()) else {
            return;
        };
        let stopped = self.drain(mcu).and_then(|()| {
            self.steer(|PortState { engine, armed, .. }| {
                (engine.flow, engine.talking) = (Flow::Stopped, false);
                (core::mem::take(&mut engine.pacing), armed.take())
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
