// SPDX-License-Identifier: GPL-2.0

//! What travels on a DSI link, and what both generations of controller tell of it.

use crate::image::widen;
use crate::signal::Axis;
use crate::{field, Dark};
use std::collections::BTreeMap;

/// The bytes of a packet's header, and of a long packet's checksum.
const HEADER: usize = 4;
const CHECKSUM: usize = 2;

/// The size of the payload FIFO. No source gives it; this holds any record of a panel's sequence.
const PAYLOAD_FIFO: usize = 1024;

/// A packet outside the pixel stream.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Packet {
    pub(super) channel: u32,
    pub(super) kind: u8,
    pub(super) bytes: Vec<u8>,
    pub(super) low_power: bool,
}

/// Returns whether packets of a data type have a word count and a payload.
fn is_long(kind: u8) -> bool {
    matches!(kind & 0xf, 0x9..=0xe)
}

impl Packet {
    /// Returns whether the sender then turns the bus round and waits for an answer.
    pub(super) fn is_read(&self) -> bool {
        matches!(self.kind, 0x04 | 0x14 | 0x24 | 0x06)
    }

    /// Returns the bits that go on the wire.
    pub(super) fn bits(&self) -> usize {
        match is_long(self.kind) {
            true => 8 * (HEADER + self.bytes.len() + CHECKSUM),
            false => 8 * HEADER,
        }
    }
}

/// The words that wait for a header.
#[derive(Default)]
pub(super) struct Payload(Vec<u8>);

impl Payload {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn is_full(&self) -> bool {
        self.0.len() >= PAYLOAD_FIFO
    }

    pub(super) fn push(&mut self, word: u32) -> Result<(), String> {
        if self.is_full() {
            return Err("the payload FIFO overflows".into());
        }
        self.0.extend(word.to_le_bytes());
        Ok(())
    }

    /// Makes the packet that `header` starts, and empties the FIFO.
    pub(super) fn packet(&mut self, header: u32, low_power: bool) -> Result<Packet, String> {
        let mut bytes = std::mem::take(&mut self.0);
        let kind = field(header, 0, 6) as u8;
        let count = match is_long(kind) {
            true => field(header, 8, 16) as usize,
            false => 0,
        };
        if bytes.len() != count.next_multiple_of(4) {
            let have = bytes.len();
            return Err(format!(
                "packet {kind:#04x} needs {count} bytes, and the payload FIFO has {have}"
            ));
        }
        bytes.truncate(count);
        let parameters = match kind {
            0x05 | 0x06 | 0x13 | 0x14 => 1,
            0x07 | 0x15 | 0x23 | 0x24 | 0x37 => 2,
            _ => 0,
        };
        bytes.extend(&header.to_le_bytes()[1..=2][..parameters]);
        Ok(Packet {
            channel: field(header, 6, 2),
            kind,
            bytes,
            low_power,
        })
    }
}

/// The kind of pixel packet. The value is the `dsi,format` that names it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Coding {
    Rgb888 = 0,
    Rgb666Loose = 1,
    Rgb666Packed = 2,
    Rgb565 = 3,
}

impl Coding {
    /// Returns the bits that a pixel takes on the link.
    pub(super) fn bits(self) -> u32 {
        match self {
            Self::Rgb888 | Self::Rgb666Loose => 24,
            Self::Rgb666Packed => 18,
            Self::Rgb565 => 16,
        }
    }

    /// Returns the colour that the panel makes of a word of the VOP's data bus.
    pub(super) fn decode(self, word: u32) -> [u8; 3] {
        let parts = match self {
            Self::Rgb888 => [(16, 8), (8, 8), (0, 8)],
            Self::Rgb666Loose | Self::Rgb666Packed => [(12, 6), (6, 6), (0, 6)],
            Self::Rgb565 => [(11, 5), (5, 6), (0, 5)],
        };
        parts.map(|(low, bits)| widen(field(word, low, bits), bits))
    }
}

/// How a controller is set to send pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Video {
    pub(super) channel: u32,
    pub(super) coding: Coding,
    /// `burst`, `sync-pulses` or `sync-events`.
    pub(super) scheme: &'static str,
    /// Whether it takes the VOP's hsync and vsync as active high, if that can be set.
    pub(super) syncs_high: Option<[bool; 2]>,
    /// Whether the lanes may go to low power in the horizontal front porch, and in the back one.
    pub(super) low_power_porches: [bool; 2],
    /// The pixels in a line's one packet.
    pub(super) width: u32,
    /// The length of a line, in bit times of a lane.
    pub(super) line_bits: f64,
    pub(super) lines: Axis,
}

/// Names the video mode that both generations keep in bits 1:0 of a register.
pub(super) fn scheme(register: u32) -> &'static str {
    ["sync-pulses", "sync-events", "burst", "burst"][field(register, 0, 2) as usize]
}

/// How a controller is set to use its lanes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lanes {
    pub(super) count: u32,
    /// It ends each high-speed transmission with an EoT packet.
    pub(super) eot: bool,
    /// It keeps the clock lane running.
    pub(super) continuous_clock: bool,
    /// It can turn the bus round to get an answer.
    pub(super) turns_round: bool,
}

/// What a controller's status registers are made from.
#[derive(Clone, Copy)]
pub(super) struct Status {
    /// The PHY's PLL is locked.
    pub(super) locked: bool,
    /// A packet has not left yet.
    pub(super) sending: bool,
}

/// The registers that only hold what was written.
#[derive(Default)]
pub(super) struct Registers(pub(super) BTreeMap<u32, u32>);

impl Registers {
    pub(super) fn get(&self, offset: u32) -> u32 {
        self.0.get(&offset).copied().unwrap_or(0)
    }
}

/// A DesignWare controller.
pub(super) trait Controller {
    fn read(&mut self, offset: u32, status: Status) -> u32;

    /// Writes a register, which may send a packet or be a violation.
    fn write(&mut self, offset: u32, value: u32) -> Result<Option<Packet>, String>;

    fn in_video_mode(&self) -> bool;

    /// Returns whether it enables the PHY's clock lane, which TTL mode needs too.
    fn enables_clock_lane(&self) -> bool {
        false
    }

    /// Returns whether the clock lane is at high speed while there is nothing to send.
    fn clock_lane_runs(&self) -> bool;

    /// Returns whether `offset` is the register that a driver polls for a packet to leave.
    fn is_status(&self, offset: u32) -> bool;

    /// Returns whether a write to `offset` gives a byte to a PHY inside the controller.
    fn programs_phy(&self, _offset: u32) -> bool {
        false
    }

    /// Takes the peripheral's answer to a read.
    fn answer(&mut self, byte: u8);

    /// Returns the state of the lanes, once the controller is out of reset.
    fn lanes(&self) -> Result<Lanes, Dark>;

    /// Returns the rate of the escape clock, given those of a lane and of the system clock.
    fn escape_hz(&self, lane_hz: f64, system_hz: f64) -> Option<f64>;

    fn video(&self) -> Result<Video, Dark>;

    /// Returns the rate that a PLL inside the controller makes, if there is one and it runs.
    fn own_pll(&self, _reference_hz: f64) -> Result<f64, Dark> {
        Err("it has no PHY".into())
    }

    /// Checks that a PHY inside the controller is set for a rate.
    fn own_phy_suits(&self, _lane_hz: f64) -> Result<(), Dark> {
        Err("it has no PHY".into())
    }

    /// Returns the test codes and bytes that a PHY inside the controller has been given.
    fn own_phy_writes(&self) -> &[[u32; 2]] {
        &[]
    }

    fn registers(&self) -> &Registers;
}
