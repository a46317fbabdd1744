// SPDX-License-Identifier: GPL-2.0

//! What code sends, step by step, and the sequence that sends the same.

use std::collections::BTreeSet;

use lcd::sequence::{EXIT, INIT, MAX_LEN};

use super::Bus;
use crate::cpp::{Text, Token};
use crate::overlay::{Node, Value};
use crate::{Error, Result};

/// One thing that happens at the panel.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// A command word.
    Command(u8),
    /// A data word, which belongs to the last command.
    Data(u8),
    /// A DSI packet: its type and payload.
    Packet(u8, Vec<u8>),
    /// A wait, in microseconds.
    Wait(u64),
    /// The reset line changes.
    Reset,
}

impl Step {
    /// Returns the type of a DSI write of `length` bytes.
    pub fn packet_type(generic: bool, length: usize) -> u8 {
        match (generic, length) {
            (false, 0 | 1) => 0x05,
            (false, 2) => 0x15,
            (false, _) => 0x39,
            (true, 0) => 0x03,
            (true, 1) => 0x13,
            (true, 2) => 0x23,
            (true, _) => 0x29,
        }
    }

    /// Makes a wait of `milliseconds`.
    pub fn wait_ms(milliseconds: u32) -> Self {
        Self::Wait(u64::from(milliseconds) * 1000)
    }
}

/// The steps of a power-up or a power-down.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// The steps, each with its place in the source if it has one.
    pub steps: Vec<(Option<Token>, Step)>,
    /// The bus that the names in the code point to.
    pub bus: Option<Bus>,
    /// The calls that are no commands to the panel.
    pub left_out: BTreeSet<String>,
    reset_level: Option<bool>,
}

impl FromIterator<Step> for Trace {
    fn from_iter<I: IntoIterator<Item = Step>>(steps: I) -> Self {
        Self {
            steps: steps.into_iter().map(|step| (None, step)).collect(),
            ..Self::default()
        }
    }
}

/// A record whose delay and payload are not yet limited to a byte.
struct Record {
    at: Option<Token>,
    kind: u8,
    payload: Vec<u8>,
    wait_us: u64,
}

impl Trace {
    /// Records that the call `name` drives the reset line to `level`.
    pub(super) fn reset_pin(&mut self, name: &str, level: i64) {
        self.left_out.insert(name.to_owned());
        if self.reset_level.replace(level != 0) != Some(level != 0) {
            self.steps.push((None, Step::Reset));
        }
    }

    /// Says whether anything is sent.
    pub fn sends(&self) -> bool {
        self.first_write() < self.steps.len()
    }

    /// Returns the bus that the code is for, if it shows.
    pub fn likely_bus(&self) -> Option<Bus> {
        let packets = self
            .steps
            .iter()
            .any(|(_, step)| matches!(step, Step::Packet(..)));
        packets.then_some(Bus::Dsi).or(self.bus)
    }

    fn first_write(&self) -> usize {
        self.steps
            .iter()
            .take_while(|(_, step)| matches!(step, Step::Wait(_) | Step::Reset))
            .count()
    }

    /// Returns the waits before the first write in milliseconds, split where the reset line changes.
    fn leading_waits(&self) -> Vec<u32> {
        let phases = self.steps[..self.first_write()].split(|(_, step)| *step == Step::Reset);
        let total = |phase: &[(_, Step)]| {
            let waits = phase
                .iter()
                .map(|(_, step)| if let Step::Wait(us) = step { *us } else { 0 });
            u32::try_from(waits.fold(0, u64::saturating_add).div_ceil(1000)).unwrap_or(u32::MAX)
        };
        phases.map(total).collect()
    }

    /// Gives `panel` the trace as its `panel-init-sequence`, with the delays that lead up to it.
    pub fn set_init(&self, panel: &mut Node, bus: Bus, text: &Text) -> Result<()> {
        let sum = |waits: &[u32]| waits.iter().fold(0, |sum: u32, &ms| sum.saturating_add(ms));
        let delays = match self.leading_waits().as_slice() {
            // The last pulse is the reset.
            [before @ .., pulse, after] if !before.is_empty() => [sum(before), *pulse, *after],
            waits => [0, 0, sum(waits)],
        };
        for (name, ms) in ["prepare-delay-ms", "reset-delay-ms", "init-delay-ms"]
            .into_iter()
            .zip(delays)
        {
            if ms != 0 {
                panel.set(name, ms);
            }
        }
        let is_write = |(_, step): &&(_, Step)| !matches!(step, Step::Wait(_) | Step::Reset);
        let mut after_reset = self.steps[self.first_write()..]
            .iter()
            .skip_while(|(_, step)| *step != Step::Reset);
        if let Some((at, _)) = after_reset.find(is_write) {
            return Err(locate(
                text,
                *at,
                Error::refused(
                    "the code moves the reset line between commands, and a sequence cannot",
                ),
            )
            .help("take out the commands that come before the reset"));
        }
        self.set(panel, INIT, bus, text)
    }

    /// Gives `panel` the trace as its `panel-exit-sequence`, with the delay that leads up to it.
    pub fn set_exit(&self, panel: &mut Node, bus: Bus, text: &Text) -> Result<()> {
        let before = self
            .leading_waits()
            .into_iter()
            .fold(0, u32::saturating_add);
        if before != 0 {
            panel.set(
                if self.sends() {
                    "disable-delay-ms"
                } else {
                    "unprepare-delay-ms"
                },
                before,
            );
        }
        self.set(panel, EXIT, bus, text)
    }

    fn set(&self, panel: &mut Node, name: &str, bus: Bus, text: &Text) -> Result<()> {
        let mut bytes = Vec::new();
        for Record {
            at,
            kind,
            payload,
            wait_us,
        } in self.records(bus, text)?
        {
            let length = u8::try_from(payload.len()).map_err(|_| {
                locate(
                    text,
                    at,
                    Error::refused(format!(
                        "a command of {} bytes; a record holds 255",
                        payload.len()
                    )),
                )
            })?;
            // A record waits 255 ms at most. Empty ones, which send nothing, wait the rest.
            let mut left = wait_us.div_ceil(1000);
            let mut head = (kind, length, payload.as_slice());
            loop {
                let delay = u8::try_from(left).unwrap_or(u8::MAX);
                bytes.extend([head.0, delay, head.1].iter().chain(head.2));
                if bytes.len() > MAX_LEN {
                    return Err(locate(
                        text,
                        at,
                        Error::refused(format!("the sequence passes {MAX_LEN} bytes here")),
                    ));
                }
                left -= u64::from(delay);
                if left == 0 {
                    break;
                }
                head = (if bus == Bus::Dsi { 0x05 } else { 0 }, 0, &[]);
            }
        }
        if !bytes.is_empty() {
            panel.set(name, Value::Sequence(bus, bytes));
        }
        Ok(())
    }

    fn records(&self, bus: Bus, text: &Text) -> Result<Vec<Record>> {
        let mut records: Vec<Record> = Vec::new();
        for (at, step) in &self.steps[self.first_write()..] {
            let record = |kind, payload: &[u8]| Record {
                at: *at,
                kind,
                payload: payload.to_vec(),
                wait_us: 0,
            };
            match (step, bus, records.last_mut()) {
                (Step::Wait(us), _, Some(last)) => last.wait_us = last.wait_us.saturating_add(*us),
                (Step::Wait(_) | Step::Reset, ..) => {}
                (Step::Data(_), _, None) => {
                    return Err(locate(
                        text,
                        *at,
                        Error::unreadable("data before any command"),
                    ))
                }
                (Step::Command(code), Bus::Dsi, _) => records.push(record(0x05, &[*code])),
                // A packet goes out whole, so a wait inside it moves to its end.
                (Step::Data(byte), Bus::Dsi, Some(last)) => {
                    last.payload.push(*byte);
                    let generic = !matches!(last.kind, 0x05 | 0x15 | 0x39);
                    last.kind = Step::packet_type(generic, last.payload.len());
                }
                (Step::Packet(kind, payload), Bus::Dsi, _) => records.push(record(*kind, payload)),
                // Vendor kernels send one byte of each MCU record, whatever its length.
                (Step::Command(code), ..) => records.push(record(0, &[*code])),
                (Step::Data(byte), ..) => records.push(record(1, &[*byte])),
                (Step::Packet(_, payload), ..) => {
                    let words = payload.iter().enumerate();
                    records.extend(words.map(|(index, byte)| record((index > 0).into(), &[*byte])));
                }
            }
        }
        Ok(records)
    }
}

fn locate(text: &Text, at: Option<Token>, error: Error) -> Error {
    match at {
        Some(at) => text.locate(at, error),
        None => error,
    }
}
