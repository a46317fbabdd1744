// SPDX-License-Identifier: GPL-2.0

//! The PLLs: what their registers make of the 24 MHz crystal.

use super::registers::{Bits, Registers};

pub(super) const CRYSTAL_HZ: u64 = 24_000_000;

/// A design of PLL, named after the first SoC that had it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Design {
    Rk3036,
    Rk3066,
    Rk3399,
    Rk3588,
}

/// One PLL.
#[derive(Clone, Copy)]
pub(super) struct Pll {
    pub(super) design: Design,
    /// The address of its first register.
    pub(super) base: u64,
    /// 0 passes the crystal and 1 the PLL. Some PLLs have no such switch.
    pub(super) mode: Option<Bits>,
    /// The bit that shows the lock, where that is outside the PLL's own registers.
    pub(super) outer_lock: Option<Bits>,
}

/// The fields of the designs that have two post-dividers and a 24-bit fraction.
struct Fractional {
    feedback: Bits,
    reference: Bits,
    post: [Bits; 2],
    fraction: Bits,
    integer_only: Bits,
}

impl Pll {
    fn bits(&self, register: u64, shift: u32, width: u32) -> Bits {
        Bits::new(self.base + 4 * register, shift, width)
    }

    fn fractional(&self) -> Fractional {
        let (post, integer_only) = match self.design {
            Design::Rk3399 => (
                [self.bits(1, 8, 3), self.bits(1, 12, 3)],
                self.bits(3, 3, 1),
            ),
            _ => (
                [self.bits(0, 12, 3), self.bits(1, 6, 3)],
                self.bits(1, 12, 1),
            ),
        };
        Fractional {
            feedback: self.bits(0, 0, 12),
            reference: self.bits(1, 0, 6),
            post,
            fraction: self.bits(2, 0, 24),
            integer_only,
        }
    }

    pub(super) fn lock(&self) -> Option<Bits> {
        match self.design {
            Design::Rk3036 => Some(self.bits(1, 10, 1)),
            Design::Rk3066 => self.outer_lock,
            Design::Rk3399 => Some(self.bits(2, 31, 1)),
            Design::Rk3588 => Some(self.bits(6, 15, 1)),
        }
    }

    /// Returns the register that has no write mask.
    pub(super) fn unmasked(&self) -> Option<u64> {
        matches!(self.design, Design::Rk3036 | Design::Rk3399).then_some(self.base + 8)
    }

    /// Returns whether it is powered and out of reset.
    pub(super) fn is_on(&self, regs: &Registers) -> bool {
        0 == match self.design {
            Design::Rk3036 | Design::Rk3588 => regs.get(self.bits(1, 13, 1)),
            Design::Rk3066 => regs.get(self.bits(3, 1, 1)) | regs.get(self.bits(3, 5, 1)),
            Design::Rk3399 => regs.get(self.bits(3, 0, 1)),
        }
    }

    /// Returns the rate that it is set to; 0 if a divider is.
    pub(super) fn rate(&self, regs: &Registers) -> u64 {
        let get = |bits| u64::from(regs.get(bits));
        let over = |rate: u64, divisor| rate.checked_div(divisor).unwrap_or(0);
        match self.design {
            Design::Rk3066 => {
                let [input, feedback, output] =
                    [(0, 8, 6), (1, 0, 13), (0, 0, 4)].map(|f| get(self.bits(f.0, f.1, f.2)) + 1);
                CRYSTAL_HZ * feedback / input / output
            }
            Design::Rk3588 => {
                let (feedback, input) = (get(self.bits(0, 0, 10)), get(self.bits(1, 0, 6)));
                // The fraction has a sign.
                let fraction = i64::from(get(self.bits(2, 0, 16)) as i16);
                let part = (CRYSTAL_HZ as i64 * fraction).checked_div(input as i64 * 65536);
                over(CRYSTAL_HZ * feedback, input).saturating_add_signed(part.unwrap_or(0))
                    >> get(self.bits(1, 6, 3))
            }
            Design::Rk3036 | Design::Rk3399 => {
                let fields = self.fractional();
                let input = get(fields.reference);
                let mut rate = over(CRYSTAL_HZ * get(fields.feedback), input);
                if get(fields.integer_only) == 0 {
                    rate += over(CRYSTAL_HZ * get(fields.fraction), input) >> 24;
                }
                over(over(rate, get(fields.post[0])), get(fields.post[1]))
            }
        }
    }

    /// Sets it up as a boot loader would. Only the fractional designs make more than whole MHz.
    pub(super) fn boot(&self, regs: &mut Registers, hz: u64) {
        let mhz = (hz / 1_000_000) as u32;
        let mut set = |bits, value| regs.set(bits, value);
        match self.design {
            Design::Rk3066 => {
                set(self.bits(0, 8, 6), 23);
                set(self.bits(1, 0, 13), mhz - 1);
            }
            Design::Rk3588 => {
                set(self.bits(0, 0, 10), mhz / 2);
                set(self.bits(1, 0, 6), 12);
            }
            Design::Rk3036 | Design::Rk3399 => {
                let (fields, rest) = (self.fractional(), hz % 1_000_000);
                set(fields.reference, 24);
                set(fields.feedback, mhz);
                set(fields.fraction, (rest << 24).div_ceil(1_000_000) as u32);
                set(fields.integer_only, u32::from(rest == 0));
                fields.post.into_iter().for_each(|bits| set(bits, 1));
            }
        }
        self.mode.inspect(|&mode| set(mode, 1));
    }
}
