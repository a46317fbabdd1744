// SPDX-License-Identifier: GPL-2.0

//! SPI on the panel's own GPIOs, as vendor kernels up to 4.19 have it.

use crate::simple::Bus;
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    time::{
        delay::fsleep,
        Delta, //
    }, //
};
use kms::gpio::Output;
use lcd::sequence::Record;
use support::{
    power,
    Node, //
};

/// Half a period of the clock: the vendor's 50 kHz.
const HALF_PERIOD: Delta = Delta::from_micros(10);

/// The three lines. Trees give them as active high, so that a 0 on `select` selects.
pub(crate) struct Lines {
    data: Output,
    clock: Output,
    select: Output,
}

impl Lines {
    /// Requests the lines, and leaves them as they are.
    pub(crate) fn get(dev: &Device<Bound>, node: &Node) -> Result<Self> {
        let line = |name: &CStr| {
            power::line(dev, node, name)?.ok_or_else(|| {
                node.probe_error(
                    dev,
                    EINVAL,
                    fmt!("{name}-gpios: names no line; write it as <&gpioN PIN FLAGS>"),
                )
            })
        };
        Ok(Self {
            data: line(c"spi-sdi")?,
            clock: line(c"spi-scl")?,
            select: line(c"spi-cs")?,
        })
    }

    fn shift_out(&self, word: u16) -> Result {
        self.select.set(false)?;
        for bit in (0..super::BITS).rev() {
            self.clock.set(false)?;
            self.data.set((word >> bit) & 1 != 0)?;
            fsleep(HALF_PERIOD);
            self.clock.set(true)?;
            fsleep(HALF_PERIOD);
        }
        Ok(())
    }

    fn rest(&self) -> Result {
        self.select.set(true)?;
        self.clock.set(true)?;
        fsleep(HALF_PERIOD);
        Ok(())
    }
}

impl Bus for Lines {
    fn open(&mut self) -> Result {
        self.rest()
    }

    fn send(&mut self, record: &Record<'_>) -> Result {
        // Even half a word is ended, so that the panel drops it.
        super::for_each_word(record, |word| self.shift_out(word).and(self.rest()))
    }
}
