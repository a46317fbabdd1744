// SPDX-License-Identifier: GPL-2.0

//! The Synopsys D-PHY inside the hosts of RK3288 and RK3399, and its serial test interface.

use crate::{bit, field, Dark};

/// The rate ranges by their codes, each with its top in Mbit/s, from the slowest.
#[rustfmt::skip]
const RANGES: [(u32, u32); 39] = [
    (0x00, 90), (0x10, 100), (0x20, 110), (0x01, 130), (0x11, 140), (0x21, 150), (0x02, 170),
    (0x12, 180), (0x22, 200), (0x03, 220), (0x13, 240), (0x23, 250), (0x04, 270), (0x14, 300),
    (0x05, 330), (0x15, 360), (0x25, 400), (0x06, 450), (0x16, 500), (0x07, 550), (0x17, 600),
    (0x08, 650), (0x18, 700), (0x09, 750), (0x19, 800), (0x29, 850), (0x39, 900), (0x0a, 950),
    (0x1a, 1000), (0x2a, 1050), (0x3a, 1100), (0x0b, 1150), (0x1b, 1200), (0x2b, 1250),
    (0x3b, 1300), (0x0c, 1350), (0x1c, 1400), (0x2c, 1450), (0x3c, 1500),
];

/// The bounds of the oscillator's ranges, in MHz.
const VCO: [u32; 9] = [80, 200, 300, 500, 700, 900, 1100, 1300, 1500];

#[derive(Default)]
pub(super) struct Synopsys {
    clock: bool,
    code: u32,
    /// The two dividers, less one, as written.
    written: (u32, u32),
    /// The same, as the PLL uses them.
    dividers: Option<(u32, u32)>,
    /// The oscillator's range, if the driver chooses it.
    vco: Option<usize>,
    range: u32,
    /// The byte clocks for which the clock lane, and a data lane, ask for high speed.
    pub(super) requests: [u32; 2],
    /// Every code and byte since the interface was cleared.
    pub(super) writes: Vec<[u32; 2]>,
}

impl Synopsys {
    /// Follows a write of the test control register while the test input register holds `input`.
    pub(super) fn control(&mut self, control: u32, input: u32) {
        let (clock, is_code, byte) = (bit(control, 1), bit(input, 16), field(input, 0, 8));
        match (self.clock, clock) {
            _ if bit(control, 0) => *self = Self::default(),
            (true, false) if is_code => self.code = byte,
            (false, true) if !is_code => self.store(byte),
            _ => {}
        }
        self.clock = clock;
    }

    fn store(&mut self, byte: u32) {
        self.writes.push([self.code, byte]);
        let (input, feedback) = &mut self.written;
        match self.code {
            0x10 => self.vco = bit(byte, 7).then(|| field(byte, 3, 3) as usize),
            0x17 => *input = field(byte, 0, 7),
            0x18 if bit(byte, 7) => *feedback = field(*feedback, 0, 5) | (field(byte, 0, 4) << 5),
            0x18 => *feedback = (*feedback & !0x1f) | field(byte, 0, 5),
            0x19 => self.dividers = (field(byte, 4, 2) == 3).then_some(self.written),
            0x44 => self.range = field(byte, 1, 6),
            0x60 => self.requests[0] = field(byte, 0, 7),
            0x70 => self.requests[1] = field(byte, 0, 7),
            _ => {}
        }
    }

    /// Returns the rate of a lane that the PLL makes.
    pub(super) fn pll(&self, reference_hz: f64) -> Result<f64, Dark> {
        let (input, feedback) = self.dividers.ok_or("the PLL's dividers are not set")?;
        let compared = reference_hz / f64::from(input + 1);
        let hz = compared * f64::from(feedback + 1);
        let (low, high) = self.vco.map_or((VCO[0], VCO[8]), |n| (VCO[n], VCO[n + 1]));
        if !(5e6..=40e6).contains(&compared) || feedback % 2 == 0 || !within(hz, low, high) {
            return Err(format!("the PLL cannot lock at {:.0} MHz", hz / 1e6));
        }
        Ok(hz)
    }

    /// Checks that the lanes are set for the range that a rate is in.
    pub(super) fn suits(&self, lane_hz: f64) -> Result<(), Dark> {
        let bottoms = std::iter::once(VCO[0]).chain(RANGES.iter().map(|range| range.1));
        let mut ranges = RANGES.iter().zip(bottoms);
        match ranges.any(|(&(code, top), low)| code == self.range && within(lane_hz, low, top)) {
            true => Ok(()),
            false => Err(format!("its PHY is not set for {:.0} MHz", lane_hz / 1e6)),
        }
    }
}

fn within(hz: f64, low_mhz: u32, high_mhz: u32) -> bool {
    (f64::from(low_mhz)..=f64::from(high_mhz)).contains(&(hz / 1e6))
}
