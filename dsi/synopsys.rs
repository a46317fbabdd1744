// SPDX-License-Identifier: GPL-2.0

//! The Synopsys D-PHY inside the hosts of RK3288 and RK3399.
//!
//! It has no registers on the bus: the host writes one byte at a time to a "test code".

use lcd::dsi::Pll;

/// The PLL's reference, on which [`lcd::dsi::Phy::pll`] counts.
pub(crate) const REFERENCE_HZ: u32 = 24_000_000;

/// How long a lane asks for high speed. The transition times that the host is told go with this
/// value; mainline's 500 ns goes with a table of longer ones.
const REQUEST_NS: u32 = 60;

/// Test codes.
mod code {
    pub(super) const VCO: u8 = 0x10;
    pub(super) const CHARGE_PUMP: u8 = 0x11;
    pub(super) const LOOP_FILTER: u8 = 0x12;
    pub(super) const INPUT_DIVIDER: u8 = 0x17;
    pub(super) const FEEDBACK_DIVIDER: u8 = 0x18;
    pub(super) const USE_DIVIDERS: u8 = 0x19;
    pub(super) const BIAS: u8 = 0x20;
    pub(super) const TERMINATION: u8 = 0x21;
    pub(super) const TRIM: u8 = 0x22;
    pub(super) const RATE_RANGE: u8 = 0x44;
    /// The clock lane's request, prepare, zero, trail, exit and post times follow each other.
    pub(super) const CLOCK_TIMES: u8 = 0x60;
    /// As do the first five of those for the data lanes.
    pub(super) const DATA_TIMES: u8 = 0x70;
}

/// Selects the upper of two registers that share a test code.
const UPPER: u8 = 1 << 7;

/// The PHY's rate ranges in groups: the low bits of the group's range codes, the charge pump
/// current, the loop filter resistor, and the last Mbit/s of each range.
const RANGES: [(u8, u8, u8, &[u16]); 13] = [
    (0x0, 0x1, 0x02, &[89, 99, 109]),
    (0x1, 0x1, 0x01, &[129, 139, 149]),
    (0x2, 0x9, 0x02, &[169, 179, 199]),
    (0x3, 0x2, 0x02, &[219, 239, 249]),
    (0x4, 0x9, 0x04, &[269, 299]),
    (0x5, 0x1, 0x01, &[329, 359, 399]),
    (0x6, 0x6, 0x04, &[449, 499]),
    (0x7, 0x6, 0x08, &[549, 599]),
    (0x8, 0x6, 0x04, &[649, 699]),
    (0x9, 0x6, 0x04, &[749, 799, 849, 899]),
    (0xa, 0xb, 0x10, &[949, 999, 1049, 1099]),
    (0xb, 0xb, 0x08, &[1149, 1199, 1249, 1299]),
    (0xc, 0xb, 0x08, &[1349, 1399, 1449, 1500]),
];

/// Returns the range code, charge pump current and loop filter resistor for a rate.
fn range(mbps: u32) -> Option<(u8, u8, u8)> {
    RANGES.iter().find_map(|&(group, pump, filter, ends)| {
        let (step, _) = (0u8..).zip(ends).find(|(_, &end)| mbps <= end.into())?;
        Some(((step << 4) | group, pump, filter))
    })
}

/// The test codes and bytes that set the PHY up, in order.
pub(crate) type Program = [(u8, u8); 25];

/// Returns the program for a PLL setting, unless that is outside the PHY's range.
pub(crate) fn program(pll: &Pll) -> Option<Program> {
    let mbps = pll.kbps.div_ceil(1000);
    let (range, pump, filter) = range(mbps)?;
    let vco = if mbps < 200 { 0 } else { (mbps + 100) / 200 }.min(7) as u8;
    let input = u8::try_from(pll.input_div.checked_sub(1)?).ok()?;
    let feedback = pll.feedback_div.checked_sub(1).filter(|&m| m < 512)?;

    // A time is a count under a bit that makes the PHY use it.
    let time = |flag: u8, count: u32| flag | count.min(u32::from(flag) - 1) as u8;
    let bits = |ns: u32| (ns * mbps).div_ceil(1000);
    let bytes = |ns: u32| (ns * mbps / 8).div_ceil(1000);

    Some([
        // The range is ours to choose; low capacitance; the reference's bias.
        (code::VCO, 0x83 | (vco << 3)),
        (code::CHARGE_PUMP, pump),
        (code::LOOP_FILTER, 0xc0 | filter),
        (code::RATE_RANGE, range << 1),
        (code::INPUT_DIVIDER, input),
        // Each half of the feedback divider takes effect only through `USE_DIVIDERS`.
        (code::FEEDBACK_DIVIDER, (feedback & 0x1f) as u8),
        (code::USE_DIVIDERS, 0x30),
        (code::FEEDBACK_DIVIDER, UPPER | (feedback >> 5) as u8),
        (code::USE_DIVIDERS, 0x30),
        // The bias resistor at 127.7%, the band gap at 96.1%.
        (code::TRIM, 7),
        (code::TRIM, UPPER | 7),
        // Under our control: regulator, bias and band gap on.
        (code::BIAS, 0x4d),
        // The resistors on and calibrated, then the level shifters.
        (code::TERMINATION, 0x3d),
        (code::TERMINATION, UPPER | 0x5f),
        (code::CLOCK_TIMES, time(0x80, bytes(REQUEST_NS))),
        (code::CLOCK_TIMES + 1, time(0x80, bits(40))),
        (code::CLOCK_TIMES + 2, time(0x40, bytes(300))),
        (code::CLOCK_TIMES + 3, time(0x80, bits(100))),
        (code::CLOCK_TIMES + 4, time(0x20, bytes(100))),
        (code::CLOCK_TIMES + 5, time(0x20, bytes(60) + 7)),
        (code::DATA_TIMES, time(0x80, bytes(REQUEST_NS))),
        (code::DATA_TIMES + 1, time(0x80, bits(50) + 20)),
        (code::DATA_TIMES + 2, time(0x40, bytes(140) + 2)),
        (code::DATA_TIMES + 3, time(0x80, bits(60) + 8)),
        (code::DATA_TIMES + 4, time(0x20, bytes(100))),
    ])
}

#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
#[kernel::macros::kunit_tests(rockchip_dsi_synopsys)]
mod tests {
    use super::*;
    use kernel::prelude::*;
    use lcd::dsi::Phy;

    fn bytes(program: &Program, wanted: u8) -> impl Iterator<Item = u8> + '_ {
        let found = program.iter().filter(move |(code, _)| *code == wanted);
        found.map(|&(_, byte)| byte)
    }

    #[test]
    fn range_codes_step_within_their_group() {
        let code = |mbps| range(mbps).map(|(code, ..)| code);
        assert_eq!(code(80), Some(0x00));
        assert_eq!(code(299), Some(0x14));
        assert_eq!(code(300), Some(0x05));
        assert_eq!(code(899), Some(0x39));
        assert_eq!(code(1500), Some(0x3c));
        assert_eq!(code(1501), None);
    }

    #[test]
    fn dividers_are_written_less_one() -> Result {
        let pll = Pll {
            kbps: 1_500_000,
            input_div: 4,
            feedback_div: 250,
        };
        let program = program(&pll).ok_or(EINVAL)?;
        assert!(bytes(&program, code::INPUT_DIVIDER).eq([3]));
        assert!(bytes(&program, code::FEEDBACK_DIVIDER).eq([0x19, 0x87]));
        // The top VCO range, and a trail time that stops at its field's limit.
        assert!(bytes(&program, code::VCO).eq([0xbb]));
        assert!(bytes(&program, code::CLOCK_TIMES + 3).eq([0xff]));
        Ok(())
    }

    #[test]
    fn every_rate_has_a_program() {
        for mbps in 84..=1500 {
            let pll = Phy::Synopsys.pll(mbps);
            assert!(pll.and_then(|pll| program(&pll)).is_some());
        }
    }
}
