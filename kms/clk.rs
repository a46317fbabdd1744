// SPDX-License-Identifier: GPL-2.0

//! Clocks that stop when their guard is dropped.
//!
//! C header: [`include/linux/clk.h`](srctree/include/linux/clk.h)

use kernel::{
    clk::{
        Clk,
        Hertz, //
    },
    device::Device,
    prelude::*,
    sync::Arc, //
};

/// A clock of a device. Rates are in Hz, and every method may sleep.
pub struct Clock(Arc<Clk>);

impl Clock {
    /// Looks up a clock by its entry in `clock-names`.
    pub fn get(dev: &Device, name: &CStr) -> Result<Self> {
        Ok(Self(Arc::new(Clk::get(dev, Some(name))?, GFP_KERNEL)?))
    }

    /// Runs the clock for as long as the guard lives.
    pub fn enable(&self) -> Result<Running> {
        self.0.prepare_enable()?;
        Ok(Running(self.0.clone()))
    }

    /// Returns the rate that [`Clock::set_rate`] would give, and changes nothing.
    pub fn round_rate(&self, hz: u32) -> Result<u32> {
        // SAFETY: The clock is valid for as long as the `Clk`.
        let rate = unsafe { kernel::bindings::clk_round_rate(self.0.as_raw(), hz as c_ulong) };
        u32::try_from(rate).map_err(|_| ERANGE)
    }

    /// Sets the nearest rate that the clock tree can make.
    ///
    /// The clock core drops a provider's error, so this fails with `EIO` if the rate is then more
    /// than a sixteenth from the one that was offered.
    pub fn set_rate(&self, hz: u32) -> Result {
        let offered = self.round_rate(hz)?;
        self.0.set_rate(Hertz(hz as c_ulong))?;
        if self.rate().abs_diff(offered) > offered / 16 {
            return Err(EIO);
        }
        Ok(())
    }

    /// Returns the present rate.
    pub fn rate(&self) -> u32 {
        self.0.rate().as_hz().try_into().unwrap_or(u32::MAX)
    }
}

/// Keeps a clock running. Dropping it may sleep.
#[must_use]
pub struct Running(Arc<Clk>);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.disable_unprepare();
    }
}
