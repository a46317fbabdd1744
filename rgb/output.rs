// SPDX-License-Identifier: GPL-2.0

//! The bridge: what the pins can carry, and the way from the VOP to them.

use crate::{
    mcu::Wires,
    soc::{
        Choices,
        Soc, //
    },
    ttl, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    new_mutex, platform,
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
    mcu::{
        Bus,
        Pacing, //
    },
    mode::{
        Mode,
        Rejection,
        Status, //
    },
    pinctrl, //
};
use lcd::{
    graph,
    refuse,
    rgb::Link,
    route::Route,
    BusFormat,
    Place,
    Sink, //
};
use support::{
    grf::{
        Grf,
        Setting, //
    },
    mode::to_timing,
    pads,
    refusals::Refusals,
    refused,
    Node, //
};

/// What is on the pins.
pub(crate) enum Downstream {
    /// An MCU panel that this module drives. It is listed under the output's own node.
    McuPanel(Arc<Wires>),
    /// The panel or bridge of another driver.
    Other(Node),
}

/// What is switched on. Dropping it switches the pads off, then the pins.
struct Active {
    _pads: Option<pads::Powered>,
    _dphy: Option<ttl::Powered>,
    _pins: pinctrl::Active,
    /// The bus, in MCU mode.
    bus: Option<Arc<dyn Bus>>,
}

/// The RGB output.
#[pin_data]
pub(crate) struct Output {
    dev: ARef<Device>,
    node: Node,
    downstream: Downstream,
    soc: &'static Soc,
    link: Link,
    grf: Option<Grf>,
    settings: KVec<Setting>,
    pins: pinctrl::Pins,
    pads: Option<pads::Pads>,
    dphy: Option<ttl::Pads>,
    refusals: Refusals,
    #[pin]
    active: Mutex<Option<Active>>,
}

impl Output {
    /// Takes what the output needs, its pins included, and switches nothing on yet.
    pub(crate) fn new(
        pdev: &platform::Device<Bound>,
        soc: &'static Soc,
        route: Route<Node>,
        link: Link,
        downstream: Downstream,
        sink: &mut dyn Sink,
    ) -> Result<impl PinInit<Self>> {
        let (dev, node) = (pdev.as_ref(), route.output);
        let settings = soc.settings(Choices {
            source: graph::id(&route.endpoint),
            bypass: link.data_sync_bypass,
            delay_line: link.delay_line,
        })?;
        let grf = (!settings.is_empty()).then(|| Grf::of(dev, &node));
        let grf = grf.transpose()?;
        let pads = soc.shares_pads.then(|| pads::Pads::new(pdev, &node));
        let pads = pads.transpose()?;
        let dphy = match soc.dphy_pads {
            Some(chips) => ttl::Pads::of(dev, &node, chips, sink)?,
            None => None,
        };
        if lcd::pins::takes_fallback(&node) {
            let why = fmt!("pinctrl-0: cannot have these pins; the log says who has");
            pinctrl::select(dev, c"fallback").map_err(|error| node.probe_error(dev, error, why))?;
        }
        let pins = pinctrl::Pins::of(dev)?;
        let (refusals, dev) = (Refusals::new(dev), ARef::from(dev));

        Ok(pin_init!(Self {
            dev,
            node,
            downstream,
            soc,
            link,
            grf,
            settings,
            pins,
            pads,
            dphy,
            refusals,
            active <- new_mutex!(None),
        }))
    }

    /// Returns the format that the far end means by `code`, if the pins can carry it.
    fn format(&self, code: u32) -> lcd::Result<BusFormat> {
        let sink = &mut &self.refusals;
        let asker = match &self.downstream {
            Downstream::McuPanel(_) => &self.node,
            Downstream::Other(node) => node,
        };
        let format = match code {
            Stream::ANY_FORMAT => self.link.formats().first().copied(),
            _ => BusFormat::from_code(code),
        };
        let Some(format) = format else {
            return refuse!(
                sink,
                Place::node(asker),
                "its driver asks for bus format {code:#x}, which is no RGB or MCU format",
                "connect it to an output that has that format"
            );
        };
        self.link.check_format(asker, format, sink)?;
        Ok(format)
    }

    fn check_mode(&self, mode: &Mode, format: BusFormat) -> lcd::Result {
        let sink = &mut &self.refusals;
        self.link.check_mode(&to_timing(mode), format, sink)?;
        Ok(())
    }

    fn write_grf(&self, settings: &[Setting]) -> Result {
        self.grf.as_ref().map_or(Ok(()), |grf| grf.write(settings))
    }

    /// Opens the way from the VOP to the pins; a failure names the step.
    fn switch_on(&self, stream: &Stream<'_>) -> Result<Active, (&'static str, Error)> {
        let bus = self.link.mcu.map(|_| stream.mcu_bus().ok_or(ENODEV));
        let bus = bus.transpose().map_err(|error| ("the MCU bus", error))?;
        let pins = self.pins.activate().map_err(|error| ("the pins", error))?;
        self.write_grf(&self.settings)
            .map_err(|error| ("the GRF", error))?;
        let pads = self.pads.as_ref();
        let pads = pads.map(|pads| pads.power_on(pads::Mode::Ttl)).transpose();
        let dphy = self.dphy.as_ref().map(ttl::Pads::power_on).transpose();
        Ok(Active {
            _pads: pads.map_err(|error| ("the pads", error))?,
            _dphy: dphy.map_err(|error| ("the D-PHY", error))?,
            _pins: pins,
            bus,
        })
    }

    /// Returns the bus if we are in MCU mode with a far end that takes no commands from us.
    fn bare_bus(&self) -> Option<Arc<dyn Bus>> {
        match self.downstream {
            Downstream::McuPanel(_) => None,
            Downstream::Other(_) => self.active.lock().as_ref()?.bus.clone(),
        }
    }
}

impl Bridge for Output {
    fn next(&self) -> kms::of::Node {
        match &self.downstream {
            Downstream::McuPanel(_) => self.node.0.clone(),
            Downstream::Other(node) => node.0.clone(),
        }
    }

    fn starts_first(&self) -> bool {
        true
    }

    fn mode_valid(&self, mode: &Mode, format: Option<u32>) -> Status {
        let Some(code) = format else {
            return Ok(());
        };
        let format = self.format(code).map_err(|_| Rejection::Bad)?;
        self.check_mode(mode, format)
            .map_err(|_| Rejection::ClockHigh)
    }

    fn input_format(&self, output: u32) -> Option<u32> {
        self.format(output).ok().map(BusFormat::code)
    }

    fn check(&self, stream: &Stream<'_>) -> Result {
        let format = self.format(stream.input.format).map_err(refused)?;
        self.check_mode(&stream.mode, format).map_err(refused)
    }

    fn pre_enable(&self, stream: &Stream<'_>) {
        match self.switch_on(stream) {
            Ok(active) => {
                if let Downstream::McuPanel(wires) = &self.downstream {
                    wires.connect(active.bus.clone());
                }
                *self.active.lock() = Some(active);
            }
            Err((step, error)) => {
                dev_err!(
                    self.dev,
                    "the output stays off: cannot set up {step}: {error:?}\n"
                );
                self.post_disable();
            }
        }
    }

    fn enable(&self, _stream: &Stream<'_>) {
        if let Some(bus) = self.bare_bus() {
            bus.start(Pacing::default());
        }
    }

    fn disable(&self) {
        if let Some(bus) = self.bare_bus() {
            bus.stop();
        }
    }

    fn post_disable(&self) {
        if let Downstream::McuPanel(wires) = &self.downstream {
            wires.connect(None);
        }
        let active = self.active.lock().take();
        drop(active);
        if let Err(error) = self.write_grf(self.soc.off) {
            dev_err!(
                self.dev,
                "cannot switch the output off in the GRF: {error:?}\n"
            );
        }
    }
}
