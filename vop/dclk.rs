// SPDX-License-Identifier: GPL-2.0

//! The pixel clock of a port: carries out what [`lcd::clock`] chooses.
//!
//! The clock core is no help in choosing. It only rounds down, and on most SoCs neither changes the
//! parent nor retunes a PLL, while on PX30 it retunes one whatever else runs from it.

use kernel::{
    device::Device,
    new_mutex,
    prelude::*,
    sync::{
        aref::ARef,
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc,
        Mutex, //
    },
};
use kms::clk::{
    Clock,
    Protected,
    Running, //
};
use lcd::{
    clock::{
        self,
        Divider,
        Holder,
        Offer,
        Plan,
        Role,
        Setting,
        Sources,
        Tree,
        Wish,
        MAX_PLLS, //
    },
    Sink, //
};
use support::Node;

/// The most clocks from a dclk up to its divider: a gate, a multiplexer and the divider itself.
const MAX_STAGES: usize = 3;

/// The input of the multiplexer behind a divider that its fraction is on. The divider is on 0.
const FRACTION_INPUT: u32 = 1;

/// What the kernel calls a PLL is a switch, with the crystal on input 0 and the PLL proper here.
const LOCKED_INPUT: u32 = 1;

/// A rate that has been set is right if it is within one part in this many.
const PRECISION: u32 = 1000;

/// What the pipes of one DRM device have agreed on about the PLLs.
#[pin_data]
pub(crate) struct Deal {
    holders: [Option<Holder>; MAX_PLLS],
    /// The PLLs that the bus of a VOP runs from, whenever that is on.
    on_bus: [bool; MAX_PLLS],
    /// Held while a dclk is being set up, which may pass over another's PLL.
    #[pin]
    tuning: Mutex<()>,
}

impl Deal {
    /// Deals the PLLs of `dclk`, which all ports have in common, to the displays in the tree.
    pub(crate) fn new(
        subsystem: &Node,
        dclk: &Dclk,
        is_on_bus: impl Fn(&Clock) -> bool,
    ) -> Result<Arc<Self>> {
        let (mut holders, mut on_bus) = ([None; MAX_PLLS], [false; MAX_PLLS]);
        if let Some(path) = &dclk.path {
            let rates = core::array::from_fn(|pll| path.plls.get(pll).map_or(0, Clock::rate));
            holders = clock::deal(subsystem, path.tree, &rates);
            on_bus = core::array::from_fn(|pll| path.plls.get(pll).is_some_and(&is_on_bus));
        }
        let this = pin_init!(Self {
            holders,
            on_bus,
            tuning <- new_mutex!(()),
        });
        Arc::pin_init(this, GFP_KERNEL)
    }
}

/// The clocks from the PLLs to a dclk.
struct Path {
    tree: &'static Tree,
    data: &'static Divider,
    /// What follows the divider, from dclk upwards.
    stages: KVec<Clock>,
    divider: Clock,
    /// As in [`Tree::plls`].
    plls: KVec<Clock>,
    /// The source that it was found on.
    original: Option<usize>,
    /// Whether something else ran from the present source when the divider came to it.
    shared: Atomic<bool>,
}

impl Path {
    /// Fails with `ENOENT` if the kernel's clocks are not those of `tree`.
    fn find(dclk: &Clock, tree: &'static Tree, data: &'static Divider) -> Result<Self> {
        let is = |clock: &Clock, name: &str| clock.name().to_bytes() == name.as_bytes();
        let (mut stages, mut divider) = (KVec::new(), dclk.clone());
        while !is(&divider, data.name) {
            if stages.len() + 1 == MAX_STAGES {
                return Err(ENOENT);
            }
            let above = divider.input(0)?;
            stages.push(core::mem::replace(&mut divider, above), GFP_KERNEL)?;
        }
        let mut plls = KVec::new();
        for pll in tree.plls {
            let mut inputs = (0..divider.inputs()).map(|index| divider.input(index));
            let found = inputs.find(|input| match input {
                Ok(input) => is(input, pll.name),
                Err(error) => *error != ENOENT,
            });
            plls.push(found.ok_or(ENOENT)??, GFP_KERNEL)?;
        }
        Ok(Self {
            original: plls.iter().position(|pll| divider.runs_from(pll)),
            tree,
            data,
            stages,
            divider,
            plls,
            shared: Atomic::new(false),
        })
    }

    fn pll(&self, index: usize) -> Result<&Clock> {
        self.plls.get(index).ok_or(EINVAL)
    }

    /// Returns the present source.
    fn source(&self) -> Option<usize> {
        self.plls.iter().position(|pll| self.divider.runs_from(pll))
    }

    fn is_for_displays(&self, index: usize) -> bool {
        (self.tree.plls.get(index)).is_some_and(|pll| pll.role == Role::Display)
    }

    /// Returns the present source if that is a PLL for displays.
    fn display_source(&self) -> Option<usize> {
        self.source().filter(|&pll| self.is_for_displays(pll))
    }

    fn protect_source(&self) -> Result<Option<Protected>> {
        self.source()
            .map(|pll| self.pll(pll)?.protect())
            .transpose()
    }

    /// Moves to another source, as slowly as can be: a power domain runs the clocks of idle ports.
    fn move_to(&self, index: usize) -> Result {
        if self.source() == Some(index) {
            return Ok(());
        }
        let pll = self.pll(index)?;
        self.shared.store(pll.is_enabled(), Relaxed);
        let _steady = self.protect_source()?;
        // The kernel crashes on setting the rate of a divider whose source it does not have.
        if self.divider.rate() != 0 {
            self.divider.set_rate(1)?;
        }
        self.divider.set_parent(pll)
    }

    /// Leaves any PLL for displays, which is then enabled only if something else runs from it.
    fn step_aside(&self) -> Result {
        self.display_source().map_or(Ok(()), |_| self.move_to(0))
    }

    fn is_busy(&self, index: usize) -> bool {
        match self.source() == Some(index) {
            true => self.shared.load(Relaxed),
            false => self.plls.get(index).is_some_and(Clock::is_enabled),
        }
    }

    /// Gives a PLL another rate. Fails with `EBUSY` unless it is for displays, and idle.
    fn retune(&self, index: usize, hz: u32) -> Result {
        let pll = self.pll(index)?;
        self.step_aside()?;
        if !self.is_for_displays(index) || pll.is_enabled() {
            return Err(EBUSY);
        }
        // The kernel's driver waits for the lock, and tries again for ever if the PLL is off.
        let _on = pll.input(LOCKED_INPUT)?.enable()?;
        pll.set_rate(hz)
    }

    /// Makes `setting`, and returns what keeps its PLL at that rate.
    fn apply(&self, setting: &Setting) -> Result<Option<Protected>> {
        let (pll, divider) = (self.pll(setting.pll)?, &self.divider);
        if pll.rate() != setting.pll_hz {
            self.retune(setting.pll, setting.pll_hz)?;
        }
        self.move_to(setting.pll)?;
        let _steady = pll.protect()?;
        divider.set_rate(pll.rate().div_ceil(setting.divisor))?;
        // Some dividers take the first source that makes a rate, though it be another display's.
        if let Some(other) = self.display_source().filter(|&other| other != setting.pll) {
            divider.set_rate(self.pll(other)?.rate().div_ceil(setting.divisor))?;
            divider.set_parent(pll)?;
        }

        let mut above = divider.clone();
        if let (Some(hz), Some(mux)) = (setting.fraction_hz, self.stages.last()) {
            above = mux.input(FRACTION_INPUT)?;
            above.set_rate(hz)?;
        }
        for stage in self.stages.iter().rev() {
            stage.set_parent(&above)?;
            above = stage.clone();
        }
        self.protect_source()
    }
}

impl Drop for Path {
    fn drop(&mut self) {
        // The next driver counts on the source that the tree or the SoC has chosen. If that cannot
        // be had, nobody is left to tell.
        let _ = self.original.map(|pll| self.move_to(pll));
    }
}

/// Keeps a dclk running at its rate.
pub(crate) struct Tuned {
    /// That rate.
    pub(crate) hz: u32,
    _running: Running,
    _steady: Option<Protected>,
}

/// The pixel clock of one port.
pub(crate) struct Dclk {
    dev: ARef<Device>,
    clock: Clock,
    /// Without one, the clock can only be asked for a rate.
    path: Option<Path>,
}

impl Dclk {
    /// Finds what lies behind `clock`, if `known` says what to look for.
    pub(crate) fn new(
        dev: &Device,
        clock: Clock,
        known: Option<(&'static Tree, &'static Divider)>,
    ) -> Result<Self> {
        let path = match known.map(|(tree, divider)| Path::find(&clock, tree, divider)) {
            None | Some(Err(ENOENT)) => None,
            Some(found) => Some(found?),
        };
        Ok(Self {
            dev: dev.into(),
            clock,
            path,
        })
    }

    /// Leaves the PLLs for displays to those that they are dealt to. The port must be idle.
    pub(crate) fn step_aside(&self) -> Result {
        self.path.as_ref().map_or(Ok(()), Path::step_aside)
    }

    /// Runs the clock as it is.
    pub(crate) fn enable(&self) -> Result<Running> {
        self.clock.enable()
    }

    /// Returns the present rate.
    pub(crate) fn rate(&self) -> u32 {
        self.clock.rate()
    }

    /// Chooses a rate for `wish`, and changes nothing.
    pub(crate) fn plan(&self, deal: &Deal, wish: &Wish, sink: &mut dyn Sink) -> lcd::Result<Plan> {
        let Some(path) = &self.path else {
            let round = |hz| self.clock.round_rate(hz).unwrap_or(0);
            return wish.accept(clock::nearest_offered(wish, &round), sink);
        };
        let offer = |index| {
            let hz = path.plls.get(index).map_or(0, Clock::rate);
            match path.tree.offer(index, hz, &deal.holders, wish.port) {
                Offer::Free(hz) if deal.on_bus[index] || path.is_busy(index) => Offer::Busy(hz),
                offer => offer,
            }
        };
        let sources = Sources {
            tree: path.tree,
            divider: path.data,
            offers: core::array::from_fn(offer),
        };
        sources.plan(wish, sink)
    }

    /// Makes the rate of `plan` and runs the clock. The port must be idle.
    pub(crate) fn start(
        &self,
        deal: &Deal,
        wish: &Wish,
        plan: &Plan,
        sink: &mut dyn Sink,
    ) -> Result<Tuned> {
        let _tuning = deal.tuning.lock();
        let (hz, made) = match self.apply(plan) {
            // Something has begun to use the PLL since the check. The link is timed for no more.
            Err(EBUSY) => {
                let wish = Wish {
                    max_hz: plan.hz,
                    ..*wish
                };
                let plan = self.plan(deal, &wish, sink).map_err(support::refused)?;
                (plan.hz, self.apply(&plan))
            }
            made => (plan.hz, made),
        };
        Ok(Tuned {
            hz,
            _steady: self.verify(hz, made)?,
            _running: self.clock.enable()?,
        })
    }

    fn apply(&self, plan: &Plan) -> Result<Option<Protected>> {
        match (&self.path, &plan.setting) {
            (Some(path), Some(setting)) => path.apply(setting),
            _ => self.clock.set_rate(plan.hz).map(|()| None),
        }
    }

    /// Sets a running clock to at most `hz`. Its PLL is protected, and stays as it is.
    pub(crate) fn divide_to(&self, hz: u32) -> Result {
        self.verify(self.clock.round_rate(hz)?, self.clock.set_rate(hz))
    }

    /// Passes on `result` if the clock is now at `hz`, and else says what it is at.
    fn verify<T>(&self, hz: u32, result: Result<T>) -> Result<T> {
        let real = self.rate();
        let near = real.abs_diff(hz) <= hz / PRECISION;
        let result = result.and_then(|value| near.then_some(value).ok_or(EIO));
        if let Err(error) = &result {
            let name = self.clock.name();
            dev_err!(
                self.dev,
                "cannot set {name} to {hz} Hz; it is at {real} Hz: {error:?}\n"
            );
        }
        result
    }
}
