// SPDX-License-Identifier: GPL-2.0

//! One video port with its output: checking, starting, flipping and stopping.

use crate::{
    controller::{
        Controller,
        Events,
        PortState,
        Power,
        FRAME_TIMEOUT_MS, //
    },
    dclk::{
        Dclk,
        Deal,
        Tuned, //
    },
    debug,
    image::Image,
    interrupt::Armed,
    layout::{
        Share,
        MAX_LAYERS, //
    },
    link::{
        Link,
        Signal, //
    },
    mcu,
    registers::Registers,
    window, //
};
use kernel::{
    io::poll::read_poll_timeout,
    new_mutex,
    prelude::*,
    seq_file::SeqFile,
    sync::{
        Arc,
        Mutex, //
    },
    time::Delta, //
};
use kms::{
    drm::{
        self,
        Builder,
        Flip,
        Gamma,
        Layer,
        PipeInfo,
        Scene, //
    },
    mode::{
        Mode,
        Rejection,
        Status, //
    },
    timer::Timer, //
};
use lcd::{
    clock::{
        Plan,
        Wish, //
    },
    refuse,
    route::Route,
    BusFormat,
    Finding,
    Place,
    Severity,
    Sink,
    Timing, //
};
use support::{
    refusals::Refusals,
    Node, //
};

/// What a pipe holds while it is on.
pub(crate) struct Active {
    /// The dclk that the mode calls for.
    pub(crate) asked_hz: u32,
    pub(crate) dclk: Tuned,
    _power: Power,
}

/// What a pipe shows.
#[derive(Clone, Copy)]
pub(crate) struct Shown {
    pub(crate) mode: Mode,
    pub(crate) signal: Signal,
    /// Bottom first.
    pub(crate) layers: [Option<Layer>; MAX_LAYERS],
}

#[derive(Default)]
pub(crate) struct Picture {
    pub(crate) shown: Option<Shown>,
    /// Whether the hardware lacks the gamma table of the last commit.
    gamma_stale: bool,
}

/// A video port and the output that it feeds.
#[pin_data]
pub(crate) struct Pipe {
    pub(crate) controller: Arc<Controller>,
    pub(crate) share: Share,
    pub(crate) link: Link,
    deal: Arc<Deal>,
    refusals: Refusals,
    /// The MCU engine's.
    pub(crate) timer: Arc<Timer>,
    /// Held by whatever starts or stops the pipe, or takes its MCU bus.
    #[pin]
    pub(crate) active: Mutex<Option<Active>>,
    /// A lock of its own, so that a flip does not wait for the MCU bus.
    #[pin]
    pub(crate) picture: Mutex<Picture>,
}

impl Pipe {
    pub(crate) fn new(
        controller: Arc<Controller>,
        share: Share,
        link: Link,
        deal: Arc<Deal>,
    ) -> Result<Arc<Self>> {
        let timer = mcu::timer(&controller, share)?;
        let this = pin_init!(Self {
            timer,
            refusals: Refusals::new(&controller.dev),
            controller,
            share,
            link,
            deal,
            active <- new_mutex!(None),
            picture <- new_mutex!(Picture::default()),
        });
        Arc::pin_init(this, GFP_KERNEL)
    }

    /// Makes the pipe part of a DRM device.
    pub(crate) fn add_to<'a>(
        self: Arc<Self>,
        builder: Builder<'a>,
        route: &Route<Node>,
    ) -> Result<Builder<'a>> {
        let mut planes = KVec::new();
        for (index, window) in self.share.windows().enumerate() {
            planes.push(window.plane(&self.share, index), GFP_KERNEL)?;
        }
        let info = PipeInfo {
            port: route.port.0.clone(),
            output: route.output.0.clone(),
            planes: &planes,
            gamma_size: self.gamma().map_or(0, |gamma| gamma.entries),
            on_demand: self.link.mcu().is_some_and(|mcu| mcu.hold_mode),
            vblank: self.events().vblank.clone(),
        };
        builder.add_pipe(self, &info)
    }

    pub(crate) fn events(&self) -> &Events {
        &self.controller.events[self.share.port]
    }

    pub(crate) fn dclk(&self) -> &Dclk {
        &self.controller.dclks[self.share.port]
    }

    /// Runs `work` with interrupts off. Fails with `ENODEV` if the VOP has no power.
    pub(crate) fn access<R>(
        &self,
        work: impl FnOnce(&mut Registers<'_>, &mut PortState) -> R,
    ) -> Result<R> {
        let port = self.share.port;
        self.controller
            .access(|regs, shared| work(regs, &mut shared.ports[port]))
            .ok_or(ENODEV)
    }

    /// Asks for a latch, and for a frame to do it if frames do not come by themselves.
    fn latch(&self, regs: &mut Registers<'_>, state: &mut PortState) {
        let port = self.share.registers();
        port.latch.request(regs);
        state.engine.changed(regs, port);
    }

    /// Latches what has been written, and waits until the registers show it.
    pub(crate) fn latch_until(&self, shows: impl Fn(&Registers<'_>) -> bool) -> Result {
        self.access(|regs, state| self.latch(regs, state))?;
        let (step, limit) = (
            Delta::from_millis(1),
            Delta::from_millis(FRAME_TIMEOUT_MS.into()),
        );
        read_poll_timeout(
            || self.access(|regs, _| shows(regs)),
            |done| *done,
            step,
            limit,
        )
        .map(drop)
    }

    /// Checks a timing against the port, and chooses its dclk.
    fn check_timing(
        &self,
        timing: &Timing,
        format: BusFormat,
        sink: &mut dyn Sink,
    ) -> lcd::Result<(Wish, Plan)> {
        let (limits, periods) = (self.link.limits, self.link.periods(format));
        limits.check_mode(timing, timing.clock_khz().saturating_mul(periods), sink)?;
        let wish = Wish::new(limits.name, timing, periods, &self.link.ceiling);
        Ok((wish, self.dclk().plan(&self.deal, &wish, sink)?))
    }

    /// Says once why a layer is too wide. Clients try planes out, so their other faults are quiet.
    fn check_width(&self, layer: &Layer) -> lcd::Result {
        match self.share.windows().nth(layer.plane) {
            Some(window) if layer.source.width > window.max_width.into() => {
                let (name, max) = (window.name.to_str().unwrap_or_default(), window.max_width);
                refuse!(
                    &mut &self.refusals,
                    Place::setting("SRC_W"),
                    "{name} reads at most {max} pixels of a line",
                    "show less of the buffer"
                )
            }
            _ => Ok(()),
        }
    }

    fn start(&self, update: &Update, start: &Start) -> Result {
        let (port, signal) = (self.share.registers(), &update.shown.signal);
        let mut active = self.active.lock();
        // The power domain would run the clock while it is being set up.
        let dclk =
            (self.dclk()).start(&self.deal, &start.wish, &start.plan, &mut &self.refusals)?;
        let _power = self.controller.power_on()?;
        if let Some((grf, field)) = &self.link.pad_invert {
            grf.write(&[field.flag(signal.invert_clock)])?;
        }

        self.access(|regs, state| {
            regs.apply(&start.setup);
            regs.apply(&update.windows);
            self.prepare_bus(regs);
            for bus in self.share.layout.buses() {
                bus.select(regs, &mut 0, bus.bus_error);
            }
            *state = PortState::default();
            state.listen(
                regs,
                port,
                port.interrupts.bus_error | port.interrupts.underflow,
                true,
            );
            port.latch.request(regs);
            regs.set(port.standby.flag(false));
        })?;
        *active = Some(Active {
            asked_hz: start.wish.hz,
            dclk,
            _power,
        });
        self.take_bus(signal)
    }

    /// Puts the port in standby, waits until it reads no more, and lets go of its clocks.
    fn stop(&self) {
        let port = self.share.registers();
        let mut active = self.active.lock();
        if active.is_none() {
            return;
        }
        let engine = self.access(|regs, state| {
            for switch in self.share.windows().flat_map(window::Window::switches) {
                regs.set(switch.flag(false));
            }
            port.latch.request(regs);
            state.armed = None;
            core::mem::take(&mut state.engine)
        });
        drop(engine);
        self.controller.stand_by(self.share.port);
        *active = None;
    }

    /// Loads the gamma table if the hardware lacks it, and frames flow for it to take effect.
    fn sync_gamma(&self, picture: &mut Picture, gamma: Gamma<'_>) {
        if picture.gamma_stale && self.access(|_, state| state.engine.sends_frames()) == Ok(true) {
            picture.gamma_stale = false;
            if let Err(error) = self.load_gamma(gamma) {
                dev_err!(
                    self.controller.dev,
                    "cannot load the gamma table: {error:?}\n"
                );
            }
        }
    }
}

impl drm::Pipe for Pipe {
    fn mode_valid(&self, mode: &Mode, format: Option<u32>) -> Status {
        if mode.irregular_scan {
            return Err(Rejection::Interlace);
        }
        // Behind a further bridge the format is not yet known, and `check()` has the last word.
        let format = format
            .and_then(BusFormat::from_code)
            .unwrap_or(BusFormat::Rgb888);
        // A rate that is off is worth a word only for a mode that is set.
        let mut errors = |finding: &Finding<'_>| {
            if finding.severity == Severity::Error {
                (&self.refusals).report(finding);
            }
        };
        self.check_timing(&self.link.timing(mode), format, &mut errors)
            .map(drop)
            .map_err(|_| Rejection::Bad)
    }

    fn check(self: Arc<Self>, scene: &Scene<'_>) -> Result<Arc<dyn drm::Update>> {
        let (share, layout) = (&self.share, self.share.layout);
        let signal = self.link.signal(layout, &scene.mode, scene.bus)?;

        let mut start = None;
        if scene.modeset {
            let (wish, plan) = self
                .check_timing(&signal.timing, signal.format, &mut &self.refusals)
                .map_err(support::refused)?;
            let mut setup = Image::default();
            share.registers().set_up(&mut setup, &signal)?;
            layout.set_up(&mut setup, share, &signal)?;
            start = Some(Start { setup, wish, plan });
        }
        for layer in scene.layers {
            self.check_width(layer).map_err(support::refused)?;
        }
        let update = Update {
            windows: window::compose(share, &signal, scene.layers)?,
            start,
            shown: Shown {
                mode: scene.mode,
                signal,
                layers: core::array::from_fn(|depth| scene.layers.get(depth).copied()),
            },
            pipe: self,
        };
        Ok(Arc::new(update, GFP_KERNEL)?)
    }

    fn disable(&self) {
        self.picture.lock().shown = None;
        self.stop();
    }

    fn set_vblank(&self, on: bool) {
        let port = self.share.registers();
        // Without power there are no frames to count.
        let _ = self.access(|regs, state| state.listen(regs, port, port.interrupts.frame, on));
    }

    fn mcu_bus(self: Arc<Self>) -> Option<Arc<dyn kms::mcu::Bus>> {
        self.link.mcu()?;
        Some(self)
    }

    fn describe(&self, index: usize, file: &SeqFile) {
        debug::describe(self, index, file);
    }
}

/// What only a mode set needs.
struct Start {
    setup: Image,
    wish: Wish,
    plan: Plan,
}

/// The register values of one commit.
struct Update {
    pipe: Arc<Pipe>,
    start: Option<Start>,
    windows: Image,
    shown: Shown,
}

impl drm::Update for Update {
    fn adjusted_mode(&self) -> Option<Mode> {
        let Start { wish, plan, .. } = self.start.as_ref()?;
        Some(support::mode::from_timing(&Timing {
            clock_hz: plan.hz.checked_div(wish.periods)?,
            ..self.shown.signal.timing
        }))
    }

    fn enable(&self, gamma: Gamma<'_>) -> Result {
        let pipe = &self.pipe;
        if let Err(error) = pipe.start(self, self.start.as_ref().ok_or(EINVAL)?) {
            dev_err!(
                pipe.controller.dev,
                "cannot start {}: {:?}\n",
                pipe.link.limits.name,
                error
            );
            pipe.stop();
            return Err(error);
        }
        // If it can be, the table is in place before the panel lights.
        let mut picture = pipe.picture.lock();
        picture.gamma_stale = gamma.entries().is_some();
        if picture.gamma_stale {
            pipe.sync_gamma(&mut picture, gamma);
            let _ = pipe.access(|regs, state| pipe.latch(regs, state));
        }
        Ok(())
    }

    fn flush(&self, gamma: Gamma<'_>, flip: Flip) {
        let (pipe, port) = (&self.pipe, self.pipe.share.registers());
        let mut picture = pipe.picture.lock();
        picture.shown = Some(self.shown);
        picture.gamma_stale |= gamma.changed && self.start.is_none();
        pipe.sync_gamma(&mut picture, gamma);

        let armed = pipe.access(|regs, state| {
            regs.apply(&self.windows);
            port.latch.request(regs);
            let skip_frame = regs.get(port.interrupts.status) & port.interrupts.frame != 0;
            state.armed = state
                .engine
                .sends_frames()
                .then_some(Armed { flip, skip_frame });
            state.engine.changed(regs, port);
            state.armed.is_some()
        });
        // With no frames, no buffer is being read.
        if armed != Ok(true) {
            pipe.events().vblank.complete(flip);
        }
    }
}
