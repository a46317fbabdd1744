// SPDX-License-Identifier: GPL-2.0

//! Arithmetic that links on ARMv7, where modules have no 64-bit division.

use core::fmt;

/// Returns `dividend / divisor`, rounded down; [`u64::MAX`] if `divisor` is zero.
#[inline(never)]
pub fn div(dividend: u64, divisor: u64) -> u64 {
    if divisor == 0 {
        return u64::MAX;
    }
    let mut rest = dividend;
    let mut quotient = 0;
    let shifts = divisor.leading_zeros().saturating_sub(rest.leading_zeros());
    for shift in (0..=shifts).rev() {
        if rest >= divisor << shift {
            rest -= divisor << shift;
            quotient |= 1 << shift;
        }
    }
    quotient
}

/// Returns `a * b / c`, rounded down and saturating.
pub fn mul_div(a: u32, b: u32, c: u32) -> u32 {
    saturate(div(u64::from(a) * u64::from(b), c.into()))
}

/// Returns `a * b / c`, rounded up and saturating.
pub fn mul_div_ceil(a: u32, b: u32, c: u32) -> u32 {
    let product = u64::from(a) * u64::from(b);
    saturate(div(product + u64::from(c.saturating_sub(1)), c.into()))
}

/// Narrows `value` to a number that a module can print.
pub fn saturate(value: u64) -> u32 {
    u32::try_from(value).unwrap_or(u32::MAX)
}

/// Shows a count of thousandths as a decimal: kHz as MHz, or kbit/s as Mbit/s.
#[derive(Clone, Copy, Debug)]
pub struct Milli(pub u32);

impl fmt::Display for Milli {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let whole = self.0 / 1000;
        match self.0 % 1000 {
            0 => write!(f, "{whole}"),
            part if part % 100 == 0 => write!(f, "{whole}.{}", part / 100),
            part if part % 10 == 0 => write!(f, "{whole}.{:02}", part / 10),
            part => write!(f, "{whole}.{part:03}"),
        }
    }
}
