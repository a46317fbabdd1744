// SPDX-License-Identifier: GPL-2.0

//! One host's hardware, and the order in which it comes up.
//!
//! A controller runs while it has a [`Claim`]: for its own link, or for the PLL that RK3399's
//! second host borrows.

use crate::{
    lanes::Lanes,
    phy::{
        Phy,
        Powered, //
    },
    plan::Plan,
    soc::{
        Hosts,
        Wiring, //
    },
    synopsys, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    new_mutex,
    platform,
    prelude::*,
    sync::{
        Arc,
        Mutex,
        MutexGuard, //
    },
    time::Delta, //
};
use kms::{
    clk::{
        self,
        Clock, //
    },
    dw_dsi::{
        host::Message,
        Engine,
        Generation, //
    },
    pm,
    reset, //
};
use lcd::dsi::{
    self,
    Rate, //
};
use support::{
    grf::Grf,
    Node, //
};

/// The clocks that some host has. Each runs whenever the controller does.
const CLOCKS: [&CStr; 6] = [c"pclk", c"hclk", c"sys", c"grf", c"phy_cfg", c"ref"];

/// What a controller is claimed for.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    /// To drive its lanes.
    Link,
    /// To run its PLL for the other host.
    Pll,
}

impl Purpose {
    fn other(self) -> Self {
        match self {
            Self::Link => Self::Pll,
            Self::Pll => Self::Link,
        }
    }
}

/// What a running controller has switched on, in the order that it goes off.
struct Power {
    phy: Option<Powered>,
    _clocks: [Option<clk::Running>; CLOCKS.len()],
    _domain: pm::Awake,
}

/// What changes.
struct State {
    engine: Engine,
    lanes: Lanes,
    /// There while the engine runs.
    power: Option<Power>,
    /// The rate of the claim for each [`Purpose`].
    claims: [Option<Rate>; 2],
}

impl State {
    fn stop(&mut self) {
        self.engine.stop();
        self.power = None;
    }

    /// Returns the engine and its lanes. Fails with `EIO` if a restart has left them stopped.
    fn running(&mut self) -> Result<(&mut Engine, &Lanes)> {
        self.power.as_ref().ok_or(EIO)?;
        Ok((&mut self.engine, &self.lanes))
    }
}

/// A DesignWare controller with its PHY, clocks and GRF bits.
#[pin_data]
pub(crate) struct Controller {
    wiring: &'static Wiring,
    grf: Grf,
    phy: Phy,
    clocks: [Option<Clock>; CLOCKS.len()],
    domain: pm::Runtime,
    /// Held by whoever restarts the PLL or needs it to keep running. Taken before `state`.
    #[pin]
    pll: Mutex<()>,
    #[pin]
    state: Mutex<State>,
}

/// Returns the core for a host with this kind of PHY.
fn generation(dev: &Device, node: &Node, phy: dsi::Phy) -> Result<Generation> {
    match phy {
        dsi::Phy::Innosilicon | dsi::Phy::Synopsys => Ok(Generation::first()),
        dsi::Phy::Samsung if cfg!(CONFIG_DRM_DW_MIPI_DSI2) => Ok(Generation::second()),
        dsi::Phy::Samsung => {
            let why = fmt!("this host needs a kernel with CONFIG_DRM_DW_MIPI_DSI2");
            Err(node.probe_error(dev, ENODEV, why))
        }
    }
}

/// Takes those of [`CLOCKS`] that `node` lists, and checks the ones that must be there.
fn clocks(dev: &Device, node: &Node, phy: dsi::Phy) -> Result<[Option<Clock>; CLOCKS.len()]> {
    let mut clocks = [const { None }; CLOCKS.len()];
    for (slot, name) in clocks.iter_mut().zip(CLOCKS) {
        let names = node.property("clock-names").unwrap_or_default();
        if names.split(|&byte| byte == 0).any(|n| n == name.to_bytes()) {
            let report = |error| node.probe_error(dev, error, fmt!("clocks: \"{name}\""));
            *slot = Some(Clock::get(dev, name).map_err(report)?);
        }
    }
    let [_, _, system, _, _, reference] = clocks.each_ref().map(|c| c.as_ref().map(Clock::rate));
    let why = match phy {
        dsi::Phy::Synopsys if reference != Some(synopsys::REFERENCE_HZ) => {
            "the PHY needs a clock \"ref\" of 24 MHz"
        }
        dsi::Phy::Samsung if system.unwrap_or(0) == 0 => "the host needs a running clock \"sys\"",
        _ => return Ok(clocks),
    };
    Err(node.probe_error(dev, EINVAL, fmt!("clocks: {why}")))
}

impl Controller {
    /// Takes the hardware of `pdev` and resets it.
    pub(crate) fn new(
        pdev: &platform::Device<Bound>,
        node: &Node,
        hosts: &Hosts,
        kind: dsi::Phy,
    ) -> Result<Arc<Self>> {
        let dev = pdev.as_ref();
        let address = pdev.resource_by_index(0).map(|registers| registers.start());
        let wiring = address.and_then(|address| hosts.at(address));
        let wiring = wiring.ok_or_else(|| {
            node.probe_error(dev, EINVAL, fmt!("reg: this SoC has no DSI host there"))
        })?;
        let grf = Grf::of(dev, node)?;
        let phy = Phy::new(dev, node, kind)?;
        let clocks = clocks(dev, node, kind)?;
        let domain = pm::Runtime::enable(dev)?;
        let state = State {
            engine: Engine::new(pdev, generation(dev, node, kind)?)?,
            lanes: Lanes::new(node, kind)?,
            power: None,
            claims: [None; 2],
        };
        let this = pin_init!(Self {
            wiring,
            grf,
            phy,
            clocks,
            domain,
            pll <- new_mutex!(()),
            state <- new_mutex!(state),
        });
        let this = Arc::pin_init(this, GFP_KERNEL)?;

        // A boot loader may have left the host running.
        let _power = this.power_on()?;
        reset::pulse(dev, c"apb", Delta::from_micros(10))?;
        Ok(this)
    }

    fn power_on(&self) -> Result<Power> {
        let domain = self.domain.resume()?;
        let mut clocks = [const { None }; CLOCKS.len()];
        for (running, clock) in clocks.iter_mut().zip(&self.clocks) {
            *running = clock.as_ref().map(Clock::enable).transpose()?;
        }
        Ok(Power {
            phy: None,
            _clocks: clocks,
            _domain: domain,
        })
    }

    /// Keeps the PLL as it is, but for what the holder of the guard does.
    pub(crate) fn hold_pll(&self) -> MutexGuard<'_, ()> {
        self.pll.lock()
    }

    /// Returns the rate of the claim that is not for `purpose`, if there is one.
    pub(crate) fn rival_rate(&self, purpose: Purpose) -> Option<Rate> {
        self.state.lock().claims[purpose.other() as usize]
    }

    /// Brings the link up in command mode, fed by the VOP at input endpoint `source`.
    fn start(&self, state: &mut State, plan: &Plan, source: u32) -> Result {
        state.stop();
        let mut power = self.power_on()?;
        // The GRF loses these in system suspend, so they are written each time.
        self.grf.write(self.wiring.lanes)?;
        let source = self.wiring.source.map(|field| field.set(source));
        let depth = self.wiring.depth.map(|field| field.set(plan.depth_code()));
        self.grf.write(source.as_slice())?;
        self.grf.write(depth.as_slice())?;

        let engine = &mut state.engine;
        power.phy = engine.start(&plan.link, |port| self.phy.power_on(plan, port))?;
        state.power = Some(power);
        state.lanes.rest(plan).inspect_err(|_| state.stop())
    }

    /// Runs the controller for `purpose`, until the claim is dropped.
    ///
    /// The PLL of a running link is lent as it is. A link restarts the controller, and with it a
    /// PLL that is on loan.
    pub(crate) fn claim(
        this: &Arc<Self>,
        purpose: Purpose,
        plan: &Plan,
        source: u32,
    ) -> Result<Claim> {
        let mut state = this.state.lock();
        if matches!(purpose, Purpose::Link) || state.power.is_none() {
            this.start(&mut state, plan, source)?;
        }
        state.claims[purpose as usize] = Some(plan.rate);
        Ok(Claim {
            controller: this.clone(),
            purpose,
        })
    }
}

/// Keeps a controller running.
pub(crate) struct Claim {
    controller: Arc<Controller>,
    purpose: Purpose,
}

impl Claim {
    /// Returns whether the PLL is locked, as far as the controller can tell.
    pub(crate) fn is_locked(&self) -> bool {
        let mut state = self.controller.state.lock();
        state.engine.phy_port().is_none_or(|port| port.is_locked())
    }

    /// Changes from command mode to video mode.
    pub(crate) fn start_video(&self) -> Result {
        let mut state = self.controller.state.lock();
        let (engine, lanes) = state.running()?;
        lanes.start_video(|| engine.show_video())
    }

    /// Changes back to command mode.
    pub(crate) fn stop_video(&self) -> Result {
        self.controller.state.lock().running()?.1.stop_video()
    }

    /// Sends a message, and returns how many bytes were sent or read.
    pub(crate) fn transfer(&self, message: &Message<'_>) -> Result<usize> {
        let mut state = self.controller.state.lock();
        let (engine, lanes) = state.running()?;
        lanes.prepare_message(message.is_low_power())?;
        engine.transfer(message)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let mut state = self.controller.state.lock();
        state.claims[self.purpose as usize] = None;
        if state.claims[self.purpose.other() as usize].is_none() {
            state.stop();
        }
    }
}
