// SPDX-License-Identifier: GPL-2.0

//! Command sequences: `panel-init-sequence` and its siblings.
//!
//! A sequence is a run of records. Each is a type byte, a delay in milliseconds that follows the
//! record, a length byte, and that many bytes of payload.

use crate::{
    caution,
    refuse,
    Place,
    Properties,
    Result,
    Sink, //
};
use core::ops::Deref;

/// The property that is sent at power-up.
pub const INIT: &str = "panel-init-sequence";
/// The property that is sent at power-down.
pub const EXIT: &str = "panel-exit-sequence";
/// The property that is sent to an MCU panel after each frame.
pub const FRAME: &str = "panel-frame-sequence";

/// The longest sequence, in bytes.
pub const MAX_LEN: usize = 64 * 1024;

/// The size of a DSI picture parameter set.
pub const PPS_LEN: usize = 128;

const HEADER_LEN: usize = 3;

/// The bus that a sequence is sent on, which gives its type bytes their meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bus {
    /// The MCU (8080) bus.
    Mcu,
    /// 3-wire 9-bit SPI.
    Spi,
    /// MIPI-DSI.
    Dsi,
}

/// A checked sequence, in borrowed or owned bytes.
///
/// # Invariants
///
/// The bytes are whole records, each of a type that the bus knows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sequence<B>(B);

impl<'a> Sequence<&'a [u8]> {
    /// Reads a sequence property. An absent one is empty.
    pub fn parse(
        node: &'a dyn Properties,
        name: &str,
        bus: Bus,
        sink: &mut dyn Sink,
    ) -> Result<Self> {
        let bytes = node.bytes(name).unwrap_or_default();
        Self::new(bytes, bus, Place::property(node, name), sink)
    }

    /// Checks `bytes`, which come from `place`.
    pub fn new(bytes: &'a [u8], bus: Bus, place: Place<'_>, sink: &mut dyn Sink) -> Result<Self> {
        let len = bytes.len();
        if len > MAX_LEN {
            return refuse!(
                sink,
                place.at(MAX_LEN),
                "the sequence is {len} bytes long",
                "shorten it to {MAX_LEN} bytes"
            );
        }

        let mut records = Records::new(bytes);
        let (mut warned, mut long_wait) = (false, false);
        for record in &mut records {
            let place = place.at(record.offset);
            record.check(bus, place, sink)?;
            // An empty record is the way to carry a wait on past 255 ms.
            let continues = core::mem::replace(&mut long_wait, record.delay_ms == u8::MAX);
            if bus == Bus::Dsi && record.packet() == Packet::Nothing && !continues && !warned {
                warned = true;
                caution!(
                    sink,
                    place,
                    "a DCS write with no command only waits",
                    "add the delay to the record before it"
                );
            }
        }

        let place = place.at(records.offset);
        let number = records.count.saturating_add(1);
        match records.rest {
            // INVARIANT: Every record was checked, and nothing is left over.
            [] => Ok(Self(bytes)),
            [_, _, wanted, payload @ ..] => {
                let left = payload.len();
                refuse!(
                    sink,
                    place,
                    "record {number} is truncated: its length is {wanted}, with {left} left",
                    "correct the length byte of this record or of an earlier one"
                )
            }
            rest => {
                let left = rest.len();
                refuse!(
                    sink,
                    place,
                    "{left} trailing bytes are too few for a record",
                    "remove them, or correct the length byte of an earlier record"
                )
            }
        }
    }

    /// Moves the sequence into the storage that `copy` makes of its bytes.
    pub fn copy_with<B, E>(
        self,
        copy: impl FnOnce(&[u8]) -> core::result::Result<B, E>,
    ) -> core::result::Result<Sequence<B>, E> {
        // INVARIANT: The bytes are the same.
        copy(self.0).map(Sequence)
    }
}

impl<B: Deref<Target = [u8]>> Sequence<B> {
    /// Returns the bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// Tells whether there is nothing to send.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns the records.
    pub fn records(&self) -> Records<'_> {
        Records::new(&self.0)
    }

    /// Returns the sum of the delays, in milliseconds.
    pub fn delay_ms(&self) -> u32 {
        self.records()
            .fold(0, |sum, record| sum.saturating_add(record.delay_ms.into()))
    }
}

/// The records of a [`Sequence`].
#[derive(Clone)]
pub struct Records<'a> {
    rest: &'a [u8],
    offset: usize,
    count: usize,
}

impl<'a> Records<'a> {
    fn new(rest: &'a [u8]) -> Self {
        Self {
            rest,
            offset: 0,
            count: 0,
        }
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    fn next(&mut self) -> Option<Record<'a>> {
        let (&[kind, delay_ms, len], rest) = self.rest.split_first_chunk::<HEADER_LEN>()?;
        let (payload, rest) = rest.split_at_checked(len.into())?;
        let offset = self.offset;
        // Neither sum can pass the length of the slice.
        self.offset += HEADER_LEN + payload.len();
        self.count += 1;
        self.rest = rest;
        Some(Record {
            number: self.count,
            offset,
            kind,
            delay_ms,
            payload,
        })
    }
}

/// One record of a [`Sequence`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Record<'a> {
    /// The position among the records, counted from 1.
    pub number: usize,
    /// The position among the bytes.
    pub offset: usize,
    /// The type byte.
    pub kind: u8,
    /// How long to wait afterwards.
    pub delay_ms: u8,
    /// The payload.
    pub payload: &'a [u8],
}

/// One word on the MCU or SPI bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    /// A write with D/C low.
    Command(u8),
    /// A write with D/C high.
    Data(u8),
    /// A read, on the MCU bus only.
    Read,
}

/// What a record sends on DSI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Packet<'a> {
    /// A DCS command and its parameters; never empty.
    Dcs(&'a [u8]),
    /// A generic write.
    Generic(&'a [u8]),
    /// Turn on peripheral.
    TurnOn,
    /// Shut down peripheral.
    Shutdown,
    /// Compression mode, on or off.
    Compression(bool),
    /// A picture parameter set, to be padded with zeros to [`PPS_LEN`] bytes.
    Pps(&'a [u8]),
    /// The record only waits.
    Nothing,
}

impl Packet<'_> {
    /// Returns the data type on the wire, which for writes follows from the length.
    pub fn data_type(&self) -> Option<u8> {
        Some(match self {
            Self::Dcs([_]) => 0x05,
            Self::Dcs([_, _]) => 0x15,
            Self::Dcs(_) => 0x39,
            Self::Generic([]) => 0x03,
            Self::Generic([_]) => 0x13,
            Self::Generic([_, _]) => 0x23,
            Self::Generic(_) => 0x29,
            Self::TurnOn => 0x32,
            Self::Shutdown => 0x22,
            Self::Compression(_) => 0x07,
            Self::Pps(_) => 0x0a,
            Self::Nothing => return None,
        })
    }
}

impl<'a> Record<'a> {
    /// Returns the words of an MCU or SPI record: one for each payload byte.
    pub fn words(&self) -> impl Iterator<Item = Word> + 'a {
        let kind = self.kind;
        self.payload.iter().map(move |&byte| match kind {
            0 => Word::Command(byte),
            1 => Word::Data(byte),
            _ => Word::Read,
        })
    }

    /// Returns the packet of a DSI record.
    pub fn packet(&self) -> Packet<'a> {
        match (self.kind, self.payload) {
            (0x05 | 0x15 | 0x39, [_, ..]) => Packet::Dcs(self.payload),
            (0x03 | 0x13 | 0x23 | 0x29, _) => Packet::Generic(self.payload),
            (0x32, _) => Packet::TurnOn,
            (0x22, _) => Packet::Shutdown,
            (0x07, [mode, ..]) => Packet::Compression(*mode != 0),
            (0x0a, _) => Packet::Pps(self.payload),
            _ => Packet::Nothing,
        }
    }

    fn check(&self, bus: Bus, place: Place<'_>, sink: &mut dyn Sink) -> Result {
        let Self { number, kind, .. } = self;
        let len = self.payload.len();
        let known = match (bus, kind) {
            (Bus::Mcu, 0..=2) | (Bus::Spi, 0..=1) => return Ok(()),
            (Bus::Dsi, 0x07) if len == 0 => {
                return refuse!(
                    sink,
                    place,
                    "record {number} sets the compression mode but has no payload",
                    "give it one byte, 00 or 01"
                )
            }
            (Bus::Dsi, 0x0a) if len > PPS_LEN => {
                return refuse!(
                    sink,
                    place,
                    "record {number} is a picture parameter set of {len} bytes",
                    "shorten it to {PPS_LEN}"
                )
            }
            (Bus::Dsi, 0x05 | 0x15 | 0x39 | 0x03 | 0x13 | 0x23 | 0x29) => return Ok(()),
            (Bus::Dsi, 0x22 | 0x32 | 0x07 | 0x0a) => return Ok(()),
            (Bus::Mcu, _) => "00 (command), 01 (data) or 02 (read)",
            (Bus::Spi, _) => "00 (command) or 01 (data)",
            (Bus::Dsi, _) => "05, 15, 39 (DCS), 03, 13, 23, 29 (generic), 22, 32, 07 or 0a",
        };
        refuse!(
            sink,
            place,
            "record {number} has the unknown type {kind:#04x}",
            "use {known}, or correct the length byte of an earlier record"
        )
    }
}
