// SPDX-License-Identifier: GPL-2.0

//! The board's `report.json`.

use serde::Deserialize;
use serde_json::Value;
use std::{collections::BTreeMap, ops::Index};

/// The report of a run or of a snapshot. Indexing reaches the keys that have no field.
#[derive(Debug, Deserialize)]
pub struct Report {
    /// One entry for each panel on the board.
    pub outputs: Vec<Output>,
    /// What real hardware would not have put up with.
    pub violations: Vec<Violation>,
    /// All register accesses.
    pub mmio: Mmio,
    /// The board's counters, such as `frames`, `interrupts` and `vopb.writes`.
    #[serde(default)]
    pub counters: BTreeMap<String, u64>,
    /// What happened to pins, supplies, clocks and panels; empty in a snapshot.
    #[serde(default)]
    pub timeline: Vec<Event>,
    #[serde(flatten)]
    rest: Value,
}

/// One panel. Indexing reaches the keys that have no field.
#[derive(Debug, Deserialize)]
pub struct Output {
    /// The interface, followed by a number from the second of its kind on.
    pub name: String,
    /// `rgb`, `mcu`, `dsi` or `lvds`.
    pub interface: String,
    /// Whether it showed a picture.
    pub lit: bool,
    /// The name of the picture's file.
    pub picture: Option<String>,
    /// The picture's width.
    pub width: u32,
    /// The picture's height.
    pub height: u32,
    /// The rate of the VOP's output clock.
    pub dclk_hz: u64,
    /// Frames a second, to two decimals.
    pub refresh_hz: f64,
    /// The rate of a DSI lane.
    pub lane_mbps: Option<f64>,
    /// What the panel received outside the pixel stream.
    pub commands: Vec<Command>,
    #[serde(flatten)]
    rest: Value,
}

/// A DSI packet, or a word on an MCU or SPI bus.
#[derive(Clone, Debug, Deserialize, PartialEq)]
pub struct Command {
    /// When it arrived.
    pub t_us: u64,
    /// The packet type, or 0 for a command, 1 for data and 2 for a read.
    #[serde(rename = "type")]
    pub kind: u8,
    /// The payload, in lower-case hexadecimal.
    pub bytes: String,
}

/// A broken rule of the hardware.
#[derive(Debug, Deserialize)]
pub struct Violation {
    /// When it first happened.
    pub t_us: u64,
    /// The rule's name.
    pub kind: String,
    /// The circumstances.
    pub what: String,
    /// How often it happened.
    pub count: u64,
}

/// An entry of the timeline.
#[derive(Clone, Debug, Deserialize)]
pub struct Event {
    /// When it happened.
    pub t_us: u64,
    /// The kind of thing that changed.
    pub kind: String,
    /// Which one.
    pub name: String,
    /// Its new state.
    pub value: String,
}

/// Counts of register accesses.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Mmio {
    /// Reads.
    pub reads: u64,
    /// Writes.
    pub writes: u64,
}

impl Report {
    /// Returns the output of that name.
    #[track_caller]
    pub fn output(&self, name: &str) -> &Output {
        let names: Vec<_> = self.outputs.iter().map(|output| &output.name).collect();
        match self.outputs.iter().find(|output| output.name == name) {
            Some(output) => output,
            None => panic!("there is no output {name}, only {names:?}"),
        }
    }

    /// Returns a counter; one that has never counted is 0.
    pub fn counter(&self, name: &str) -> u64 {
        self.counters.get(name).copied().unwrap_or(0)
    }
}

impl Index<&str> for Report {
    type Output = Value;

    fn index(&self, key: &str) -> &Value {
        &self.rest[key]
    }
}

impl Index<&str> for Output {
    type Output = Value;

    fn index(&self, key: &str) -> &Value {
        &self.rest[key]
    }
}
