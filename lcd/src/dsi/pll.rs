// SPDX-License-Identifier: GPL-2.0

//! The lane rates that each D-PHY can make from the 24 MHz crystal.

/// A kind of D-PHY.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phy {
    /// A separate node, run by the kernel's Innosilicon driver.
    Innosilicon,
    /// The one built into the hosts of RK3288 and RK3399.
    Synopsys,
    /// A separate node, run by the kernel's Samsung DC-PHY driver.
    Samsung,
}

/// A PLL setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pll {
    /// The rate of one lane, in kbit/s.
    pub kbps: u32,
    /// The input divider; 0 for the fractional PLL of [`Phy::Samsung`].
    pub input_div: u32,
    /// The feedback divider; 0 likewise.
    pub feedback_div: u32,
}

const CRYSTAL_KHZ: u32 = 24_000;

/// Tells whether the kernel's driver of Samsung's PHY has a setting for a rate.
///
/// It rounds the feedback divider to the nearest, and can only add a fraction to that.
fn samsung_makes(kbps: u32) -> bool {
    const STEP_KHZ: u32 = 2 * CRYSTAL_KHZ;
    let oscillators = (0..7).map(|scaler| kbps << scaler);
    let mut in_range = oscillators.filter(|khz| (2_600_000..=6_600_000).contains(khz));
    in_range.any(|khz| {
        (1..=4).map(|input_div| khz * input_div).any(|product| {
            (64..=1023).contains(&(product / STEP_KHZ)) && product % STEP_KHZ < STEP_KHZ / 2
        })
    })
}

impl Phy {
    /// Returns the setting that results from asking for `mbps`.
    pub fn pll(self, mbps: u32) -> Option<Pll> {
        let kbps = mbps.checked_mul(1000).filter(|_| mbps <= 10_000)?;
        // The divided reference must be 5 MHz or more.
        let (reference, input_divs) = match self {
            Self::Innosilicon => (CRYSTAL_KHZ / 2, 1..=2),
            Self::Synopsys => (CRYSTAL_KHZ, 1..=4),
            Self::Samsung => {
                // Its driver tries again 100 kbit/s higher. Every 12 Mbit/s need no fraction.
                let mut rates = (kbps..=kbps + 12_000).step_by(100);
                return Some(Pll {
                    kbps: rates.find(|&kbps| samsung_makes(kbps))?,
                    input_div: 0,
                    feedback_div: 0,
                });
            }
        };
        let settings = input_divs.filter_map(|input_div: u32| {
            let ratio = kbps * input_div / reference;
            let feedback_div = match (self, ratio) {
                (Self::Innosilicon, 12..=14 | 16..=511) => ratio,
                (Self::Synopsys, 6..=512) => ratio.next_multiple_of(2),
                _ => return None,
            };
            let pll = Pll {
                kbps: reference * feedback_div / input_div,
                input_div,
                feedback_div,
            };
            (self != Self::Synopsys || (80_000..=1_500_000).contains(&pll.kbps)).then_some(pll)
        });
        settings.min_by_key(|pll| pll.kbps.abs_diff(kbps))
    }
}
