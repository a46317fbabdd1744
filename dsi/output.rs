// SPDX-License-Identifier: GPL-2.0

//! The bridge and the DSI bus: which peripheral has the pixels, and when the link runs.

use crate::{
    controller::{
        Claim,
        Controller,
        Purpose, //
    },
    plan::Plan, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    new_mutex,
    prelude::*,
    sync::{
        aref::ARef,
        Arc,
        Mutex, //
    },
};
use kms::{
    bridge::{
        Bridge,
        Stream, //
    },
    dw_dsi::{
        host::{
            Host,
            Message,
            Request, //
        },
        Engine, //
    },
    mode::{
        BusFlags,
        Mode,
        Rejection,
        Status, //
    },
    supplier::Supplier, //
};
use lcd::{
    dsi::{
        self,
        Rate, //
    },
    graph,
    num::Milli,
    refuse,
    route::Route,
    Place,
    Quiet,
    Sink,
    Timing, //
};
use support::{
    log::{
        Log,
        Show, //
    },
    mode::to_timing,
    refusals::Refusals,
    refused,
    Node, //
};

/// The claims of a link that is up, in the order that they end.
struct Active {
    second: Option<Claim>,
    first: Claim,
    _pll: Option<Claim>,
}

impl Active {
    /// Returns the claims of the hosts that have lanes in the link.
    fn hosts(&self) -> impl Iterator<Item = &Claim> {
        [Some(&self.first), self.second.as_ref()]
            .into_iter()
            .flatten()
    }
}

/// What changes.
#[derive(Default)]
struct State {
    /// The peripheral that takes the pixels, once its driver has attached it.
    link: Option<dsi::Link>,
    active: Option<Active>,
    /// The rate that was last logged.
    logged: Option<Rate>,
}

/// The other host, from whose PLL this one runs.
struct Lender {
    controller: Arc<Controller>,
    /// What its own panel needs, if the tree tells.
    rate: Option<Rate>,
}

/// A DSI output.
#[pin_data]
pub(crate) struct Output {
    dev: ARef<Device>,
    node: Node,
    downstream: Node,
    settings: dsi::Host,
    /// The number of the input endpoint.
    source: u32,
    first: Arc<Controller>,
    /// The controller of the right half of a dual-channel link.
    second: Option<Arc<Controller>>,
    lender: Option<Lender>,
    refusals: Refusals,
    /// Taken before any lock of a controller.
    #[pin]
    state: Mutex<State>,
}

/// Returns the controller of another host, which then stays bound for as long as `dev`.
fn controller_of(dev: &Device<Bound>, host: &Node) -> Result<Arc<Controller>> {
    Supplier::link(dev, host)?.offered().ok_or_else(|| {
        let why = fmt!("another driver has this host; both need rockchip_dsi_rs");
        host.probe_error(dev, EBUSY, why)
    })
}

/// Returns the rate of the native mode of the panel on `host`, if its node describes one.
fn native_rate(host: &Node) -> lcd::Result<Rate> {
    let panel = graph::downstream(host, &mut Quiet)?;
    let timing = lcd::timing::parse_all(&panel, &mut Quiet, &mut |_| ())?;
    let device = dsi::Device::parse(&panel, &mut Quiet)?;
    let link = dsi::Host::parse(host, &mut Quiet)?.link(&panel, device, &mut Quiet)?;
    link.check_mode(&timing, &mut Quiet)
}

impl Output {
    /// Checks `node`, and takes the other host if it needs that.
    pub(crate) fn new(
        dev: &Device<Bound>,
        node: &Node,
        settings: dsi::Host,
        first: Arc<Controller>,
        sink: &mut dyn Sink,
    ) -> Result<impl PinInit<Self>> {
        let route = Route::of(node, sink).map_err(refused)?;
        let downstream = graph::downstream(node, sink).map_err(refused)?;
        let second = dsi::second_host(node).map(|host| controller_of(dev, &host));
        let second = second.transpose()?;
        let lender = match dsi::pll_owner(node) {
            Some(host) => Some(Lender {
                controller: controller_of(dev, &host)?,
                rate: native_rate(&host).ok(),
            }),
            None => None,
        };
        let (refusals, dev, node) = (Refusals::new(dev), ARef::from(dev), node.clone());

        Ok(pin_init!(Self {
            dev,
            node,
            downstream,
            settings,
            source: graph::id(&route.endpoint),
            first,
            second,
            lender,
            refusals,
            state <- new_mutex!(State::default()),
        }))
    }

    /// Returns the controller whose PLL this link runs from, and what it is claimed for.
    fn pll(&self) -> (&Controller, Purpose) {
        match &self.lender {
            Some(lender) => (&lender.controller, Purpose::Pll),
            None => (&self.first, Purpose::Link),
        }
    }

    /// Checks `mode` against the link, and against what else runs from its PLL at `rival`.
    ///
    /// The lanes keep the rate of the panel's own clock, `nominal_khz`, if that carries the mode.
    fn rate(
        &self,
        link: &dsi::Link,
        mode: &Mode,
        nominal_khz: u32,
        rival: Option<Rate>,
    ) -> lcd::Result<Rate> {
        let (sink, timing) = (&mut &self.refusals, to_timing(mode));
        let nominal = Timing {
            clock_hz: nominal_khz.saturating_mul(1000),
            ..timing
        };
        let rate = match link.check_mode(&nominal, &mut Quiet) {
            Ok(rate) if rate.pll.kbps >= link.device().payload_kbps(&timing) => rate,
            _ => link.check_mode(&timing, sink)?,
        };
        let described = self.lender.as_ref().and_then(|lender| lender.rate);
        for other in [described, rival].iter().flatten() {
            link.check_shared_pll(&rate, other, sink)?;
        }
        Ok(rate)
    }

    fn plan(
        &self,
        link: Option<dsi::Link>,
        mode: &Mode,
        nominal_khz: u32,
        rival: Option<Rate>,
    ) -> Result<Plan> {
        let sink = &mut &self.refusals;
        let Some(link) = link else {
            let unattached = refuse!(
                sink,
                Place::node(&self.downstream),
                "its driver has not attached it to the DSI host",
                "look for an error from that driver above"
            );
            return unattached.map_err(refused);
        };
        let rate = self
            .rate(&link, mode, nominal_khz, rival)
            .map_err(refused)?;
        let plan = Plan::new(&self.settings, &link, mode, rate)?;
        if Engine::can_time(&plan.link.mode, plan.link.lane_mbps) {
            return Ok(plan);
        }
        let (pixels, mbps) = (plan.link.mode.h.total, plan.link.lane_mbps);
        let overflow = refuse!(
            sink,
            Place::setting(dsi::LANE_RATE),
            "a 32-bit kernel cannot time a line of {pixels} pixels at {mbps} Mbit/s",
            "lower the rate or shorten the porches"
        );
        overflow.map_err(refused)
    }

    /// Says what the link runs at, unless that is the same as last time.
    fn log_rate(&self, state: &mut State, rate: Rate) {
        if state.logged.replace(rate) != Some(rate) {
            dev_info!(
                self.dev,
                "{} lanes at {} Mbit/s (asked for {}; the pixels need {})\n",
                state.link.map_or(0, |link| link.device().lanes),
                Show(Milli(rate.pll.kbps)),
                rate.asked_mbps,
                Show(Milli(rate.payload_kbps))
            );
        }
    }

    fn switch_on(&self, state: &mut State, stream: &Stream<'_>) -> Result {
        let (pll, purpose) = self.pll();
        let _steady = pll.hold_pll();
        let plan = self.plan(
            state.link,
            &stream.mode,
            stream.nominal_khz,
            pll.rival_rate(purpose),
        )?;
        let claim = |host, purpose| Controller::claim(host, purpose, &plan, self.source);

        let lender = self.lender.as_ref().map(|lender| &lender.controller);
        let pll = lender.map(|host| claim(host, Purpose::Pll)).transpose()?;
        let first = claim(&self.first, Purpose::Link)?;
        let second = self.second.as_ref().map(|host| claim(host, Purpose::Link));
        let active = state.active.insert(Active {
            second: second.transpose()?,
            first,
            _pll: pll,
        });
        // Neither vendor kernels nor mainline stop here, so a working board may never have the flag.
        if !active.hosts().all(Claim::is_locked) {
            dev_warn!(
                self.dev,
                "the PHY's PLL does not lock; if the panel stays dark, check the PHY's reference \
                 clock and supply\n"
            );
        }
        self.log_rate(state, plan.rate);
        Ok(())
    }

    /// Has `change` put each host of a link that is up in `mode`.
    fn change_mode(&self, mode: &str, change: fn(&Claim) -> Result) {
        let state = self.state.lock();
        for host in state.active.iter().flat_map(Active::hosts) {
            if let Err(error) = change(host) {
                dev_err!(self.dev, "cannot enter {mode} mode: {error:?}\n");
            }
        }
    }
}

impl Bridge for Output {
    fn next(&self) -> kms::of::Node {
        self.downstream.0.clone()
    }

    /// A panel is set up and shut down by commands, for which the link has to run.
    fn starts_first(&self) -> bool {
        true
    }

    fn mode_valid(&self, mode: &Mode, _format: Option<u32>) -> Status {
        let link = self.state.lock().link;
        let plan = self.plan(link, mode, mode.clock_khz, None);
        plan.map(drop).map_err(|_| Rejection::ClockHigh)
    }

    /// The peripheral has named its format when it attached.
    fn input_format(&self, _output: u32) -> Option<u32> {
        let link = self.state.lock().link?;
        Some(link.device().format.bus_format().code())
    }

    /// The host takes data enable as active high, whatever `de-active` says.
    fn input_flags(&self, output: BusFlags) -> BusFlags {
        BusFlags::DE_HIGH | output.drive_edge()
    }

    fn check(&self, stream: &Stream<'_>) -> Result {
        let link = self.state.lock().link;
        let (pll, purpose) = self.pll();
        self.plan(
            link,
            &stream.mode,
            stream.nominal_khz,
            pll.rival_rate(purpose),
        )
        .map(drop)
    }

    fn pre_enable(&self, stream: &Stream<'_>) {
        let mut state = self.state.lock();
        state.active = None;
        let Err(error) = self.switch_on(&mut state, stream) else {
            return;
        };
        let why = match error {
            EBUSY => "LVDS is using its PHY; enable only one of them",
            _ => "cannot start it",
        };
        dev_err!(self.dev, "the link stays off: {why}: {error:?}\n");
    }

    fn enable(&self, _stream: &Stream<'_>) {
        self.change_mode("video", Claim::start_video);
    }

    fn disable(&self) {
        self.change_mode("command", Claim::stop_video);
    }

    fn post_disable(&self) {
        self.state.lock().active = None;
    }
}

impl Host for Output {
    fn attach(&self, request: &Request) -> Result {
        // Another child of the host only takes commands. A chip on a control bus has no node here.
        let node = request.node.clone().map(Node);
        let is_child = |node: &&Node| node.0.parent().as_ref() == Some(&self.node.0);
        if (node.as_ref().filter(is_child)).is_some_and(|node| *node != self.downstream) {
            return Ok(());
        }

        let device = dsi::Device {
            flags: request.flags,
            format: dsi::Format::from_raw(request.format).ok_or(EINVAL)?,
            lanes: request.lanes,
            channel: request.channel.into(),
        };
        let link = self
            .settings
            .link(&self.downstream, device, &mut Log(&self.dev));
        self.state.lock().link = Some(link.map_err(refused)?);
        Ok(())
    }

    fn detach(&self, channel: u8) {
        let mut state = self.state.lock();
        state
            .link
            .take_if(|link| link.device().channel == channel.into());
    }

    /// Both halves of a dual-channel panel get every command, and the first answers.
    fn transfer(&self, message: &Message<'_>) -> Result<usize> {
        let state = self.state.lock();
        let active = state.active.as_ref().ok_or(EIO)?;
        let _steady = self.pll().0.hold_pll();
        let length = active.first.transfer(message)?;
        match &active.second {
            Some(second) if !message.is_read() => second.transfer(message),
            _ => Ok(length),
        }
    }
}
