// SPDX-License-Identifier: GPL-2.0

//! What a panel does on any bus: power, commands and backlight, in the vendor's order.

use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    sync::aref::ARef, //
};
use kms::panel::{
    Ops,
    Panel, //
};
use lcd::{
    refuse,
    sequence::{
        self,
        Record, //
    },
    Place,
    Sink, //
};
use support::{
    commands::Commands,
    power::Power,
    Node, //
};

/// The way of commands to a panel.
pub(crate) trait Bus: Send {
    /// Learns that the panel has power and is out of reset.
    fn open(&mut self) -> Result {
        Ok(())
    }

    /// Sends one record, without its delay.
    fn send(&mut self, record: &Record<'_>) -> Result;

    /// Whether the init sequence goes on after a record that could not be sent.
    fn tolerates_failures(&self) -> bool {
        false
    }

    /// Switches a backlight that is behind the bus.
    fn light(&mut self, _on: bool) {}

    /// Learns that the panel is about to lose power.
    fn close(&mut self) {}
}

/// The bus of a panel that takes no commands, for which `lcd` gives empty sequences.
pub(crate) struct NoBus;

impl Bus for NoBus {
    fn send(&mut self, _record: &Record<'_>) -> Result {
        Err(EOPNOTSUPP)
    }
}

/// A panel node that has been read.
pub(crate) struct Description<'a> {
    pub(crate) node: &'a Node,
    pub(crate) panel: lcd::Panel<'a>,
    timings: KVec<lcd::Timing>,
}

impl<'a> Description<'a> {
    /// Reads `node`, and gives `sink` what is wrong with it.
    pub(crate) fn parse(node: &'a Node, sink: &mut dyn Sink) -> Result<Self> {
        let (panel, timings) = support::mode::parse(node, sink)?;
        Ok(Self {
            node,
            panel,
            timings,
        })
    }

    /// Refuses a node whose compatibles also name a bus that it is not on.
    pub(crate) fn misplaced<T>(&self, sink: &mut dyn Sink) -> Result<T> {
        refuse!(
            sink,
            Place::property(self.node, "compatible"),
            "names a panel of another bus than the one it is on",
            "keep one of \"simple-panel\", \"simple-panel-dsi\" and \"simple-panel-spi\""
        )
        .map_err(support::refused)
    }

    /// Makes the panel, which is off, and lets display drivers find it.
    pub(crate) fn register(&self, dev: &Device<Bound>, bus: KBox<dyn Bus>) -> Result<Panel> {
        let info = support::mode::info(&self.panel, &self.timings)?;
        let simple = Simple {
            dev: dev.into(),
            init: Commands::new(sequence::INIT, self.panel.init)?,
            exit: Commands::new(sequence::EXIT, self.panel.exit)?,
            power: Power::new(dev, self.node, &self.panel)?,
            bus,
        };
        let mut panel = Panel::new(dev, info, KBox::new(simple, GFP_KERNEL)?)?;
        panel.add();
        Ok(panel)
    }
}

/// The driver of one panel.
///
/// If it is unbound while on, [`Power`] switches it off without the exit sequence: the bus may
/// have gone first.
struct Simple {
    dev: ARef<Device>,
    init: Commands,
    exit: Commands,
    power: Power,
    bus: KBox<dyn Bus>,
}

impl Simple {
    fn initialise(&mut self) -> Result {
        self.bus.open().inspect_err(|error| {
            dev_err!(self.dev, "cannot set up the command bus: {error:?}\n");
        })?;
        let tolerant = self.bus.tolerates_failures();
        let send = &mut |record: &Record<'_>| self.bus.send(record);
        if !tolerant {
            return self.init.send(&self.dev, send);
        }
        self.init.send_regardless(&self.dev, send);
        Ok(())
    }

    fn power_off(&mut self) {
        self.bus.close();
        self.power.off();
    }
}

impl Ops for Simple {
    fn prepare(&mut self) -> Result {
        self.power.on()?;
        self.initialise().inspect_err(|_| self.power_off())
    }

    fn enable(&mut self) -> Result {
        self.power.light()?;
        self.bus.light(true);
        Ok(())
    }

    fn disable(&mut self) {
        self.bus.light(false);
        self.power.dim();
    }

    fn unprepare(&mut self) {
        self.exit
            .send_regardless(&self.dev, &mut |record| self.bus.send(record));
        self.power_off();
    }
}

impl Drop for Simple {
    fn drop(&mut self) {
        self.power_off();
    }
}
