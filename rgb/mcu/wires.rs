// SPDX-License-Identifier: GPL-2.0

//! The panel's end of the MCU bus, which DRM, the worker, the TE interrupt and debugfs share.

use super::script::{
    self,
    Readings,
    Script, //
};
use core::{
    fmt,
    iter,
    mem, //
};
use kernel::{
    device::Device,
    new_mutex, new_spinlock_irq,
    prelude::*,
    sync::{
        aref::ARef,
        Arc,
        Mutex,
        SpinLockIrq, //
    },
};
use kms::{
    gpio,
    mcu::{
        Bus,
        Pacing, //
    },
    work::Job, //
};
use lcd::sequence::{
    Word,
    EXIT,
    FRAME,
    INIT, //
};
use support::log::Show;

/// The most values that one read through debugfs gives, besides the dummy.
pub(super) const MAX_READ: usize = 16;

/// What an interrupt may touch.
#[derive(Default)]
struct Signals {
    /// The bus, while the output is on.
    bus: Option<Arc<dyn Bus>>,
    tearing_edges: u32,
}

/// What whoever talks to the panel holds.
struct Talk {
    /// The bus, from the end of the init sequence to the start of the exit sequence.
    awake: Option<Arc<dyn Bus>>,
    init: Script,
    frame: Script,
    exit: Script,
    /// What debugfs last asked for.
    asked: Readings,
    frame_sequences: u32,
    frame_failures: u32,
}

/// The panel's end of the bus.
#[pin_data]
pub(crate) struct Wires {
    dev: ARef<Device>,
    pixel_command: u8,
    #[pin]
    signals: SpinLockIrq<Signals>,
    #[pin]
    talk: Mutex<Talk>,
}

impl Wires {
    /// Copies the sequences of `panel`.
    pub(super) fn new(dev: &Device, panel: &lcd::Panel<'_>) -> Result<Arc<Self>> {
        let talk = Talk {
            awake: None,
            init: Script::new(INIT, panel.init)?,
            frame: Script::new(FRAME, panel.frame)?,
            exit: Script::new(EXIT, panel.exit)?,
            asked: Readings::new(1 + MAX_READ)?,
            frame_sequences: 0,
            frame_failures: 0,
        };
        let wires = pin_init!(Self {
            dev: dev.into(),
            pixel_command: script::pixel_command(&panel.init, &panel.frame),
            signals <- new_spinlock_irq!(Signals::default()),
            talk <- new_mutex!(talk),
        });
        Arc::pin_init(wires, GFP_KERNEL)
    }

    /// Gives the panel the VOP's bus, or takes it away.
    pub(crate) fn connect(&self, bus: Option<Arc<dyn Bus>>) {
        let old = mem::replace(&mut self.signals.lock().bus, bus);
        // Outside the spinlock, as it may be the last reference.
        drop(old);
    }

    /// Sends the init sequence to a powered panel, and lets frames out. Logs a failure.
    ///
    /// Where `pacing` leaves no room for the frame sequence between frames, it runs now.
    pub(super) fn wake(&self, pacing: Pacing) -> Result {
        let bus = self.signals.lock().bus.clone().ok_or(ENODEV);
        let mut talk = self.talk.lock();
        let send = |bus: Arc<dyn Bus>| {
            bus.transfer(&mut |port| {
                talk.init.run(&self.dev, port)?;
                match pacing.between_frames {
                    Some(_) => Ok(()),
                    None => talk.frame.run(&self.dev, port),
                }
            })?;
            Ok(bus)
        };
        let bus = bus.and_then(send).inspect_err(|error| {
            dev_err!(
                self.dev,
                "{INIT} failed, so the panel is powered down: {error:?}\n"
            );
        })?;
        for answer in talk.init.readings.answers() {
            dev_info!(self.dev, "{INIT} read {}\n", Show(answer));
        }
        bus.start(pacing);
        talk.awake = Some(bus);
        Ok(())
    }

    /// Waits for the end of the frame on the wire. No more work is queued once this has returned.
    pub(super) fn stop_frames(&self) {
        let bus = self.talk.lock().awake.clone();
        if let Some(bus) = bus {
            bus.stop();
        }
    }

    /// Sends the exit sequence, if the panel is awake.
    pub(super) fn put_to_sleep(&self) {
        let mut talk = self.talk.lock();
        let Some(bus) = talk.awake.take().filter(|_| !talk.exit.is_empty()) else {
            return;
        };
        let sent = bus.transfer(&mut |port| {
            talk.exit.run_regardless(&self.dev, port);
            Ok(())
        });
        if let Err(error) = sent {
            dev_err!(self.dev, "{EXIT} could not be sent: {error:?}\n");
        }
    }

    /// Reads `count` values of a register between two frames. Fails while the panel is asleep.
    pub(super) fn ask(&self, command: u8, count: usize) -> Result {
        let mut talk = self.talk.lock();
        let Talk { awake, asked, .. } = &mut *talk;
        asked.clear();
        awake.as_ref().ok_or(ENODEV)?.transfer(&mut |port| {
            let reads = iter::repeat_n(Word::Read, count.saturating_add(1));
            let answered = Iterator::chain(iter::once(Word::Command(command)), reads)
                .try_for_each(|word| asked.exchange(port, word));
            // Otherwise the panel would take the next frame for parameters.
            port.command(self.pixel_command).and(answered)
        })
    }

    /// Shows what [`Wires::ask`] last read.
    pub(super) fn show_asked(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let talk = self.talk.lock();
        let mut answers = talk.asked.answers();
        answers.try_for_each(|answer| writeln!(f, "{answer}"))
    }

    /// Shows the state, the counters, and what each sequence last read.
    pub(super) fn show_status(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tearing_edges = self.signals.lock().tearing_edges;
        let talk = self.talk.lock();
        let state = if talk.awake.is_some() { "on" } else { "off" };
        writeln!(f, "state: {state}")?;
        writeln!(f, "frame sequences: {}", talk.frame_sequences)?;
        writeln!(f, "frame sequence failures: {}", talk.frame_failures)?;
        writeln!(f, "te edges: {tearing_edges}")?;
        for (name, script) in [
            ("init", &talk.init),
            ("frame", &talk.frame),
            ("exit", &talk.exit),
        ] {
            for answer in script.readings.answers() {
                writeln!(f, "{name} read {answer}")?;
            }
        }
        Ok(())
    }
}

/// The work between two frames. However late it runs, the next frame waits for it.
impl Job for Wires {
    fn run(&self) {
        let mut talk = self.talk.lock();
        let Talk {
            awake: Some(bus),
            frame,
            frame_sequences,
            frame_failures,
            ..
        } = &mut *talk
        else {
            return;
        };
        let counter = match bus.transfer(&mut |port| frame.run(&self.dev, port)) {
            Ok(()) => frame_sequences,
            Err(_) => frame_failures,
        };
        *counter = counter.wrapping_add(1);
        bus.release();
    }
}

/// The panel's tearing-effect signal.
impl gpio::Handler for Wires {
    fn edge(&self) {
        let mut signals = self.signals.lock();
        signals.tearing_edges = signals.tearing_edges.wrapping_add(1);
        if let Some(bus) = &signals.bus {
            bus.tearing_edge();
        }
    }
}
