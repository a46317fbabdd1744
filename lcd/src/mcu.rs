// SPDX-License-Identifier: GPL-2.0

//! The MCU (8080) bus: its timing, and what fits on it.
//!
//! One bus cycle lasts `pix_total + 1` dclk periods, so
//! dclk = pixel clock x cycles per pixel x (`pix_total` + 1).

use crate::{
    caution,
    num::{
        self,
        Milli, //
    },
    refuse,
    sequence::{
        Records,
        Word, //
    },
    soc,
    tree,
    BusFormat,
    Node,
    Place,
    Properties,
    Result,
    Sink,
    Timing, //
};

/// The largest `mcu-pix-total`, `mcu-cs-pend` and `mcu-rw-pend`.
pub const MAX_PIX_TOTAL: u32 = 63;

/// The largest `mcu-cs-pst` and `mcu-rw-pst`.
pub const MAX_START: u32 = 15;

/// The shape of one bus cycle, in dclk periods.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Strobes {
    /// The length of the cycle, less one.
    pub pix_total: u32,
    /// Where chip select starts.
    pub cs_start: u32,
    /// Where chip select ends.
    pub cs_end: u32,
    /// Where the read or write strobe starts.
    pub rw_start: u32,
    /// Where the read or write strobe ends.
    pub rw_end: u32,
}

impl Strobes {
    /// What a VOP without `mcu-timing` uses.
    pub const DEFAULT: Self = Self::new(9, (1, 8), (2, 5));

    /// Makes a cycle from its length and the start and end of each strobe.
    pub const fn new(pix_total: u32, cs: (u32, u32), rw: (u32, u32)) -> Self {
        Self {
            pix_total,
            cs_start: cs.0,
            cs_end: cs.1,
            rw_start: rw.0,
            rw_end: rw.1,
        }
    }

    /// Returns the dclk periods in one cycle.
    pub fn periods(&self) -> u32 {
        self.pix_total.saturating_add(1)
    }

    /// Reads a timing node; [`None`] if its `mcu-pix-total` is absent or zero.
    fn parse(node: &dyn Properties, sink: &mut dyn Sink) -> Result<Option<Self>> {
        let mut field = |name, default, max| match tree::cell(node, name, sink)? {
            Some(value) if value > max => refuse!(
                sink,
                Place::property(node, name),
                "{value} does not fit its register field",
                "use at most {max}"
            ),
            value => Ok(value.unwrap_or(default)),
        };
        let pix_total = field("mcu-pix-total", 0, MAX_PIX_TOTAL)?;
        if pix_total == 0 {
            return Ok(None);
        }
        let cs_start = field("mcu-cs-pst", Self::DEFAULT.cs_start, MAX_START)?;
        let cs_end = field("mcu-cs-pend", Self::DEFAULT.cs_end, MAX_PIX_TOTAL)?;
        let rw_start = field("mcu-rw-pst", Self::DEFAULT.rw_start, MAX_START)?;
        let rw_end = field("mcu-rw-pend", Self::DEFAULT.rw_end, MAX_PIX_TOTAL)?;

        let rules = [
            ("mcu-rw-pst", cs_start <= rw_start),
            ("mcu-rw-pend", rw_start < rw_end),
            ("mcu-cs-pend", rw_end <= cs_end && cs_end <= pix_total),
        ];
        if let Some((name, _)) = rules.into_iter().find(|(_, holds)| !holds) {
            return refuse!(
                sink,
                Place::property(node, name),
                "the strobes are out of order: chip select {cs_start} to {cs_end}, read/write \
                 {rw_start} to {rw_end}, mcu-pix-total {pix_total}",
                "keep cs-pst <= rw-pst < rw-pend <= cs-pend <= pix-total"
            );
        }
        let strobes = Self::new(pix_total, (cs_start, cs_end), (rw_start, rw_end));
        Ok(Some(strobes))
    }
}

/// The timing of commands, where it is not that of pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bypass {
    /// The cycle.
    pub strobes: Strobes,
    /// The dclk to switch to; without one it stays at the mode's rate.
    pub dclk_khz: Option<u32>,
}

/// The MCU settings of one VOP or video port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    /// The cycle of pixels.
    pub strobes: Strobes,
    /// The timing of commands; without one they use that of pixels.
    pub bypass: Option<Bypass>,
    /// `mcu-hold-mode`: a frame goes out only when something changed.
    pub hold_mode: bool,
    /// The SoC's fastest dclk in MCU mode.
    pub max_dclk_khz: u32,
    /// Whether the bus can read.
    pub can_read: bool,
    /// Whether commands are packed like pixels, so that only the 24-bit output mode keeps them.
    pub packs_commands: bool,
    /// Whether the D/C pin is the GPIO of `mcu-rs-gpios`.
    pub rs_gpio: bool,
}

/// Tells whether `holder`, a VOP or a VOP2 port, asks for MCU mode with its `mcu-timing`.
pub fn is_requested<N: Node>(holder: &N) -> bool {
    tree::child(holder, "mcu-timing")
        .and_then(|node| tree::first_cell(&node, "mcu-pix-total"))
        .is_some_and(|pix_total| pix_total != 0)
}

impl Config {
    /// Reads `mcu-timing` and `mcu-bypass-timing` under `holder`, a VOP or a VOP2 port.
    pub fn parse<N: Node>(holder: &N, soc: &soc::Mcu, sink: &mut dyn Sink) -> Result<Self> {
        let mut config = Self {
            strobes: Strobes::DEFAULT,
            bypass: soc.bypass,
            hold_mode: false,
            max_dclk_khz: soc.max_dclk_khz,
            can_read: soc.can_read,
            packs_commands: soc.packs_commands,
            rs_gpio: soc.rs_gpio,
        };
        if let Some(node) = tree::child(holder, "mcu-timing") {
            config.strobes = Strobes::parse(&node, sink)?.unwrap_or(Strobes::DEFAULT);
            config.hold_mode = tree::cell(&node, "mcu-hold-mode", sink)?.unwrap_or(0) != 0;
        }
        if let Some(node) = tree::child(holder, "mcu-bypass-timing") {
            if soc.bypass.is_none() {
                caution!(
                    sink,
                    Place::node(&node),
                    "is ignored, as this SoC sends commands with mcu-timing",
                    "remove it"
                );
            } else if let Some(strobes) = Strobes::parse(&node, sink)? {
                config.bypass = Some(Bypass {
                    strobes,
                    dclk_khz: None,
                });
            }
        }
        Ok(config)
    }

    /// Tells whether commands come out whole between frames of `format`.
    pub fn can_interleave(&self, format: BusFormat) -> bool {
        let packed = format.cycles() > 1 || matches!(format, BusFormat::Rgb666 | BusFormat::Rgb565);
        !(self.packs_commands && packed)
    }

    /// Returns the dclk periods that one pixel takes.
    pub fn periods_per_pixel(&self, format: BusFormat) -> u32 {
        format.cycles().saturating_mul(self.strobes.periods())
    }

    /// Returns the dclk that a mode needs.
    pub fn dclk_khz(&self, timing: &Timing, format: BusFormat) -> u32 {
        let periods = self.periods_per_pixel(format);
        timing.clock_khz().saturating_mul(periods)
    }

    /// Tells whether a clock only makes sense as the dclk, which is what older trees give.
    pub fn is_dclk_timing(&self, timing: &Timing, format: BusFormat) -> bool {
        // No MCU panel refreshes this fast.
        timing.refresh_millihertz() > 150_000
            && timing.clock_khz() <= self.max_dclk_khz
            && self.dclk_khz(timing, format) > self.max_dclk_khz
    }

    /// Turns a timing of the older panel form, whose clock is the dclk, into a plain one.
    pub fn from_dclk_timing(&self, timing: Timing, format: BusFormat) -> Timing {
        Timing {
            clock_hz: num::mul_div(timing.clock_hz, 1, self.periods_per_pixel(format)),
            ..timing
        }
    }

    /// Returns how long one command cycle lasts in a mode with this dclk, in nanoseconds.
    pub fn command_cycle_ns(&self, dclk_khz: u32) -> u32 {
        let (strobes, dclk_khz) = match self.bypass {
            Some(bypass) => (bypass.strobes, bypass.dclk_khz.unwrap_or(dclk_khz)),
            None => (self.strobes, dclk_khz),
        };
        num::mul_div_ceil(strobes.periods(), 1_000_000, dclk_khz)
    }

    /// Refuses a sequence, from `place`, that reads on a bus that cannot.
    pub fn check_reads(
        &self,
        mut records: Records<'_>,
        place: Place<'_>,
        sink: &mut dyn Sink,
    ) -> Result {
        match records.find(|record| record.words().next() == Some(Word::Read)) {
            Some(record) if !self.can_read => {
                let number = record.number;
                refuse!(
                    sink,
                    place.at(record.offset),
                    "record {number} is a read, and the MCU bus of this SoC can only write",
                    "remove the record"
                )
            }
            _ => Ok(()),
        }
    }

    /// Checks a mode against the dclk limit and the frame sequence, and returns its dclk in kHz.
    pub fn check_mode(
        &self,
        timing: &Timing,
        format: BusFormat,
        frame: Load,
        sink: &mut dyn Sink,
    ) -> Result<u32> {
        let dclk_khz = self.dclk_khz(timing, format);
        if dclk_khz > self.max_dclk_khz {
            return self.refuse_dclk(timing, format, sink);
        }
        let wire_us = num::mul_div_ceil(frame.words, self.command_cycle_ns(dclk_khz), 1000);
        let needed_us = frame.delay_ms.saturating_mul(1000).saturating_add(wire_us);
        if needed_us >= timing.frame_us() {
            let (needed, period) = (Milli(needed_us), Milli(timing.frame_us()));
            return refuse!(
                sink,
                Place::setting(crate::sequence::FRAME),
                "takes {needed} ms, and a frame lasts {period} ms",
                "shorten it or its delays, or lower the refresh rate"
            );
        }
        Ok(dclk_khz)
    }

    fn refuse_dclk(&self, timing: &Timing, format: BusFormat, sink: &mut dyn Sink) -> Result<u32> {
        let (clock, max) = (Milli(timing.clock_khz()), Milli(self.max_dclk_khz));
        let (cycles, pix_total) = (format.cycles(), self.strobes.pix_total);
        let dclk = Milli(self.dclk_khz(timing, format));
        let mut refuse = |property, remedy: core::fmt::Arguments<'_>| {
            refuse!(
                sink,
                Place::setting(property),
                "{clock} MHz x {cycles} cycles x (mcu-pix-total {pix_total} + 1) needs a dclk of \
                 {dclk} MHz, over the limit of {max} MHz",
                "{remedy}"
            )
        };

        let largest = largest_pix_total(timing.clock_khz(), format, self.max_dclk_khz);
        let meant = self.from_dclk_timing(*timing, format).clock_hz;
        let fastest_khz = num::mul_div(max.0, 1, self.periods_per_pixel(format));
        let fastest = fastest_khz.saturating_mul(1000);
        match largest {
            _ if self.is_dclk_timing(timing, format) => refuse(
                "clock-frequency",
                format_args!(
                    "the value only makes sense as the dclk itself, as older trees give it: \
                     write clock-frequency = <{meant}>"
                ),
            ),
            Some(largest) => refuse(
                "mcu-pix-total",
                format_args!(
                    "the largest mcu-pix-total that works is {largest}; or lower clock-frequency \
                     to {fastest}"
                ),
            ),
            None => refuse(
                "clock-frequency",
                format_args!("no mcu-pix-total works: lower clock-frequency to {fastest}"),
            ),
        }
    }
}

/// Returns the largest `mcu-pix-total` that keeps the dclk within `max_dclk_khz`.
pub fn largest_pix_total(clock_khz: u32, format: BusFormat, max_dclk_khz: u32) -> Option<u32> {
    let periods = max_dclk_khz.checked_div(clock_khz.saturating_mul(format.cycles()))?;
    (periods >= 2).then(|| (periods - 1).min(MAX_PIX_TOTAL))
}

/// What a sequence costs on the bus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Load {
    /// The bus cycles.
    pub words: u32,
    /// The sum of the delays.
    pub delay_ms: u32,
}

impl Load {
    /// Adds up the records of a sequence.
    pub fn of(records: Records<'_>) -> Self {
        records.fold(Self::default(), |sum, record| Self {
            words: sum.words.saturating_add(record.payload.len() as u32),
            delay_ms: sum.delay_ms.saturating_add(record.delay_ms.into()),
        })
    }
}
