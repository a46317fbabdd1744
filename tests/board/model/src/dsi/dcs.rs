// SPDX-License-Identifier: GPL-2.0

//! The chip in a DSI panel, which speaks the Display Command Set.
//!
//! It needs power, then a reset if it has that pin, then both sleep-out and display-on. As on real
//! chips, those two may come in either order.
//!
//! Makers reuse the command numbers as registers of their own pages, and some chips need no waking
//! at all. A tree does not name its chip, so the model is the chip that the tree's sequences were
//! written for: see [`Dialect`].

use super::wire::Packet;
use crate::glass::Glass;
use crate::{Command, Dark, Hw, Node};

const SOFT_RESET: u8 = 0x01;
const GET_POWER_MODE: u8 = 0x0a;
const SLEEP_IN: u8 = 0x10;
const SLEEP_OUT: u8 = 0x11;
const DISPLAY_OFF: u8 = 0x28;
const DISPLAY_ON: u8 = 0x29;
const SET_BRIGHTNESS: u8 = 0x51;
const GET_BRIGHTNESS: u8 = 0x52;

const DCS_READ: u8 = 0x06;
const SHUT_DOWN_PERIPHERAL: u8 = 0x22;
const TURN_ON_PERIPHERAL: u8 = 0x32;

/// The DCS and generic writes. Chips take commands in either.
const WRITES: [u8; 6] = [0x05, 0x15, 0x39, 0x13, 0x23, 0x29];

/// The bits of the power mode: booster and out of sleep; normal mode; display on.
const AWAKE: u8 = 0x90;
const NORMAL: u8 = 0x08;
const SHOWING: u8 = 0x04;

/// Returns the payloads of a sequence's records.
fn payloads(node: &Node, name: &str) -> Vec<Vec<u8>> {
    let bytes = node.bytes(&node.wired(name)).unwrap_or_default();
    let (mut rest, mut found) = (bytes.as_slice(), Vec::new());
    while let [_, _, length, tail @ ..] = rest {
        let (payload, after) = tail.split_at(tail.len().min((*length).into()));
        found.push(payload.to_vec());
        rest = after;
    }
    found
}

/// How one chip differs from the standard.
struct Dialect {
    /// It starts by itself: its tree describes it, and has neither sleep-out nor display-on.
    always_on: bool,
    /// The commands that it takes with a zero after them: its sequences have no bare form of these.
    /// To any other chip, that is a write to a maker's register.
    padded: Vec<u8>,
}

impl Dialect {
    fn of(glass: &Glass) -> Self {
        let mut records = payloads(&glass.node, "panel-init-sequence");
        let wakes = |record: &Vec<u8>| match record[..] {
            [command] | [command, 0] => [SLEEP_OUT, DISPLAY_ON].contains(&command),
            _ => false,
        };
        let always_on = !glass.modes.is_empty() && !records.iter().any(wakes);
        records.extend(payloads(&glass.node, "panel-exit-sequence"));
        let mut padded = vec![SLEEP_IN, SLEEP_OUT, DISPLAY_OFF, DISPLAY_ON];
        padded.retain(|&command| !records.contains(&vec![command]));
        Self { always_on, padded }
    }
}

/// What a reset or the loss of power clears.
#[derive(Default)]
struct State {
    awake: bool,
    showing: bool,
    shut_down: bool,
    /// The clock lane was at high speed as it came out of reset.
    clocked_early: bool,
    brightness: Option<u8>,
}

pub(super) struct Chip {
    glass: Glass,
    dialect: Dialect,
    /// Its virtual channel.
    pub(super) channel: u32,
    has_reset_pin: bool,
    /// The reset pin has been asserted since power came.
    was_reset: bool,
    /// It does not start unless the lanes rest while it comes out of reset: `board,needs-lp11`.
    needs_lp11: bool,
    state: State,
    pub(super) commands: Vec<Command>,
    /// How many commands came at high speed, and how many at low power.
    pub(super) speeds: [u64; 2],
    /// How many commands came while the host was in video mode.
    pub(super) in_video: u64,
}

impl Chip {
    pub(super) fn new(hw: &Hw, node: &Node) -> Self {
        let glass = Glass::new(hw, node);
        Self {
            dialect: Dialect::of(&glass),
            glass,
            channel: node.u32(&node.wired("reg")).unwrap_or(0),
            has_reset_pin: hw.pin(node, "reset-gpios").is_some(),
            was_reset: false,
            needs_lp11: node.has("board,needs-lp11"),
            state: State::default(),
            commands: Vec::new(),
            speeds: [0; 2],
            in_video: 0,
        }
    }

    /// Looks at the supplies, the pins and the clock lane.
    pub(super) fn follow(&mut self, hw: &Hw, clock_lane_runs: bool) {
        if self.glass.alive(hw).is_err() {
            self.state = State::default();
            self.state.clocked_early = clock_lane_runs;
            self.was_reset = self.glass.power(hw).is_ok();
        }
    }

    /// Checks that the chip can take commands.
    fn ready(&self, hw: &Hw) -> Result<(), Dark> {
        self.glass.alive(hw)?;
        match self.was_reset || !self.has_reset_pin {
            true => Ok(()),
            false => Err("it has not been reset since it got power".into()),
        }
    }

    /// Returns the answer to `GET_POWER_MODE`, if the chip would give one.
    pub(super) fn power_mode(&self, hw: &Hw) -> Option<u8> {
        self.ready(hw).ok()?;
        let flag = |on, bits| {
            if on || self.dialect.always_on {
                bits
            } else {
                0
            }
        };
        Some(NORMAL | flag(self.state.awake, AWAKE) | flag(self.state.showing, SHOWING))
    }

    /// Returns the last brightness that was set by command.
    pub(super) fn brightness(&self) -> Option<u8> {
        self.state.brightness
    }

    /// Checks that the chip passes pixels to the glass.
    pub(super) fn showing(&self, hw: &Hw) -> Result<(), Dark> {
        self.ready(hw)?;
        match self.power_mode(hw).unwrap_or(0) {
            _ if self.needs_lp11 && self.state.clocked_early => {
                Err("its clock lane was not in LP-11 as it came out of reset".into())
            }
            _ if self.state.shut_down => Err("it has been shut down".into()),
            mode if mode & AWAKE == 0 => Err("it is asleep".into()),
            mode if mode & SHOWING == 0 => Err("its display is off".into()),
            _ => Ok(()),
        }
    }

    /// Takes a packet that starts at `time`, and returns the answer if it is a read.
    pub(super) fn receive(
        &mut self,
        hw: &mut Hw,
        time: u64,
        packet: &Packet,
        in_video: bool,
    ) -> Option<u8> {
        if packet.channel != self.channel {
            return None;
        }
        if let Err(why) = self.ready(hw) {
            let panel = self.glass.node.label();
            hw.violation("panel-off", format!("{panel} gets a command while {why}"));
            return None;
        }
        self.speeds[usize::from(packet.low_power)] += 1;
        self.in_video += u64::from(in_video);
        self.commands.push(Command {
            time,
            kind: packet.kind,
            bytes: packet.bytes.clone(),
        });
        match (packet.kind, packet.bytes.as_slice()) {
            (DCS_READ, [GET_POWER_MODE]) => return self.power_mode(hw),
            (DCS_READ, [GET_BRIGHTNESS]) => return self.state.brightness.or(Some(0)),
            (SHUT_DOWN_PERIPHERAL, _) => self.state.shut_down = true,
            (TURN_ON_PERIPHERAL, _) => self.state.shut_down = false,
            (kind, bytes) if WRITES.contains(&kind) => self.write(bytes),
            _ => {}
        }
        packet.is_read().then_some(0)
    }

    fn write(&mut self, bytes: &[u8]) {
        let command = match *bytes {
            [SET_BRIGHTNESS, level] | [SET_BRIGHTNESS, level, _] => {
                self.state.brightness = Some(level);
                return;
            }
            [command] => command,
            [command, 0] if self.dialect.padded.contains(&command) => command,
            _ => return,
        };
        match command {
            SOFT_RESET => {
                self.state = State {
                    clocked_early: self.state.clocked_early,
                    ..State::default()
                }
            }
            SLEEP_IN | SLEEP_OUT => self.state.awake = command == SLEEP_OUT,
            DISPLAY_OFF | DISPLAY_ON => self.state.showing = command == DISPLAY_ON,
            _ => {}
        }
    }
}
