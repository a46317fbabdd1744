// SPDX-License-Identifier: GPL-2.0

//! What all models share: time, clocks, pins, supplies, interrupts, memory and the log.

mod clocks;
mod faults;
mod grf;
mod iomux;
mod irq;
mod memory;
mod pad;
mod pins;
mod power;

use crate::iommu::Paging;
use crate::{Node, Signal};
use std::collections::BTreeMap;
use std::rc::Rc;

pub use clocks::{Clock, Provided, Reset};
pub use grf::{Field, Route};
pub use irq::Irq;
pub use memory::Memory;
pub use pad::Pad;
pub use pins::Pin;
pub use power::{Backlight, Domain, Supply};

/// The timeline stops growing here, so that a long run's report stays readable.
const MAX_EVENTS: usize = 20_000;

/// Further distinct violations are dropped; the run has failed already.
const MAX_VIOLATIONS: usize = 100;

/// Something that real hardware would not have put up with.
pub(crate) struct Violation {
    pub(crate) time: u64,
    pub(crate) kind: &'static str,
    pub(crate) what: String,
    pub(crate) count: u64,
}

/// An entry of the timeline.
pub(crate) struct Event {
    pub(crate) time: u64,
    pub(crate) kind: &'static str,
    pub(crate) name: String,
    pub(crate) value: String,
}

/// The state that no one device owns.
pub struct Hw {
    /// The guest's time, in nanoseconds.
    pub now: u64,
    /// The device tree.
    pub root: Node,
    /// The SoC's data: the `/virtual-board` node.
    pub soc: Node,
    /// The enabled nodes.
    nodes: Vec<Node>,
    clocks: clocks::Clocks,
    pins: pins::Pins,
    power: power::Power,
    irqs: irq::Controller,
    grf: grf::Files,
    faults: faults::Faults,
    memory: Box<dyn Memory>,
    signals: Vec<Rc<Signal>>,
    /// The panel on the MCU bus.
    pub(crate) mcu_bus: crate::mcu::Bus,
    pub(crate) paging: Vec<(Node, Paging)>,
    /// The sources that send frames, or drive the MCU bus.
    pub(crate) scanning: Vec<Node>,
    pub(crate) new_frames: Vec<Rc<Signal>>,
    pub(crate) inputs_changed: bool,
    pub(crate) stall: u64,
    pub(crate) counters: BTreeMap<String, u64>,
    pub(crate) violations: Vec<Violation>,
    pub(crate) timeline: Vec<Event>,
}

impl Hw {
    pub(crate) fn new(root: Node, memory: Box<dyn Memory>) -> Self {
        let mut nodes = root.walk();
        let soc = root.child("virtual-board").unwrap_or_else(Node::empty);
        // An RGB output on the pads of the D-PHY needs it and the DSI host, enabled or not.
        let needed = |node: &Node| {
            soc.has("rgb-on-dphy") && (node.is_kind("-mipi-dsi") || node.is_kind("-dsi-dphy"))
        };
        nodes.retain(|node| (node.enabled() || needed(node)) && !node.name().starts_with("__"));
        let mut hw = Self {
            now: 0,
            soc,
            clocks: clocks::Clocks::new(&nodes),
            pins: pins::Pins::default(),
            power: power::Power::default(),
            irqs: irq::Controller::default(),
            grf: grf::Files::new(&nodes),
            faults: faults::Faults::default(),
            root,
            nodes,
            memory,
            signals: Vec::new(),
            mcu_bus: Default::default(),
            paging: Vec::new(),
            scanning: Vec::new(),
            new_frames: Vec::new(),
            inputs_changed: false,
            stall: 0,
            counters: BTreeMap::new(),
            violations: Vec::new(),
            timeline: Vec::new(),
        };
        hw.find_pins();
        hw.find_power();
        hw
    }

    /// Returns the enabled nodes that `wanted` accepts, in tree order.
    pub fn find(&self, wanted: impl Fn(&Node) -> bool) -> Vec<Node> {
        self.nodes.iter().filter(|n| wanted(n)).cloned().collect()
    }

    /// Records something that real hardware would not have put up with. Repeats are counted.
    pub fn violation(&mut self, kind: &'static str, what: impl Into<String>) {
        let (time, what) = (self.now, what.into());
        if let Some(known) = self.violations.iter_mut().find(|v| v.what == what) {
            known.count += 1;
        } else if self.violations.len() < MAX_VIOLATIONS {
            self.violations.push(Violation {
                time,
                kind,
                what,
                count: 1,
            });
        }
    }

    /// Puts a change on the timeline.
    pub fn event(&mut self, kind: &'static str, name: &str, value: impl ToString) {
        if self.timeline.len() < MAX_EVENTS {
            let (time, name, value) = (self.now, name.into(), value.to_string());
            self.timeline.push(Event {
                time,
                kind,
                name,
                value,
            });
        } else {
            self.count("timeline.dropped", 1);
        }
    }

    /// Adds to an entry of the report's `counters`.
    pub fn count(&mut self, name: &str, amount: u64) {
        match self.counters.get_mut(name) {
            Some(counter) => *counter += amount,
            None => drop(self.counters.insert(name.into(), amount)),
        }
    }

    /// Makes the CPU wait before its current register access completes.
    pub fn stall(&mut self, nanoseconds: u64) {
        self.stall += nanoseconds;
    }

    /// Has every device look at its inputs again once the current call returns.
    pub fn notify(&mut self) {
        self.inputs_changed = true;
    }

    /// Returns the frame that `source` is sending.
    pub fn signal(&self, source: &Node) -> Option<&Rc<Signal>> {
        self.signals.iter().find(|signal| signal.source == *source)
    }

    /// Returns the frames that are being sent.
    pub fn signals(&self) -> &[Rc<Signal>] {
        &self.signals
    }

    pub(crate) fn begin_frame(&mut self, label: &str, signal: Rc<Signal>) {
        self.count("frames", 1);
        self.count(&format!("{label}.frames"), 1);
        self.end_signal(&signal.source);
        self.signals.push(signal.clone());
        self.new_frames.push(signal);
    }

    pub(crate) fn end_signal(&mut self, source: &Node) {
        self.signals.retain(|signal| signal.source != *source);
    }

    /// Returns the page table of an IOMMU, the target of `iommus`, while it translates.
    pub fn paging(&self, iommu: Option<&Node>) -> Option<Paging> {
        let found = self.paging.iter().find(|(node, _)| Some(node) == iommu);
        found.map(|(_, paging)| paging.clone())
    }
}

fn on_off(on: bool) -> &'static str {
    if on {
        "on"
    } else {
        "off"
    }
}
