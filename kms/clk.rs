// SPDX-License-Identifier: GPL-2.0

//! Clocks that stop when their guard is dropped, and the clocks that they come from.
//!
//! C header: [`include/linux/clk.h`](srctree/include/linux/clk.h)

use crate::{
    bindings,
    raw_device, //
};
use core::ptr::NonNull;
use kernel::{
    device::Device,
    error::{
        from_err_ptr,
        to_result, //
    },
    prelude::*,
    str::CStrExt,
    sync::Arc, //
};

/// The `kernel` crate's `Clk` can only be looked up by name.
///
/// # Invariants
///
/// It owns one reference to a clock.
struct Handle(NonNull<bindings::clk>);

// SAFETY: The clock core locks for itself, and any thread may put a reference.
unsafe impl Send for Handle {}
// SAFETY: As above.
unsafe impl Sync for Handle {}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: By the type invariant.
        unsafe { bindings::clk_put(self.0.as_ptr()) };
    }
}

/// A clock. Rates are in Hz, and every method may sleep.
#[derive(Clone)]
pub struct Clock(Arc<Handle>);

impl Clock {
    /// Fails with `ENOENT` for a null pointer.
    ///
    /// # Safety
    ///
    /// `raw` is null, an error, or a reference that the caller gives up.
    unsafe fn adopt(raw: *mut bindings::clk) -> Result<Self> {
        // INVARIANT: By the contract.
        let handle = Handle(NonNull::new(from_err_ptr(raw)?).ok_or(ENOENT)?);
        Ok(Self(Arc::new(handle, GFP_KERNEL)?))
    }

    fn as_raw(&self) -> *mut bindings::clk {
        self.0 .0.as_ptr()
    }

    /// Looks up a clock by its entry in `clock-names`.
    pub fn get(dev: &Device, name: &CStr) -> Result<Self> {
        // SAFETY: Both arguments are valid, and the call returns what `adopt()` takes.
        unsafe { Self::adopt(bindings::clk_get(raw_device(dev), name.as_char_ptr())) }
    }

    /// Looks up a clock that `dev` does not list, by its number at the provider of its first.
    pub fn sibling(dev: &Device, number: u32) -> Result<Self> {
        // SAFETY: The device is valid, and the call returns what `adopt()` takes.
        unsafe { Self::adopt(bindings::rkms_clk_get_sibling(raw_device(dev), number)) }
    }

    /// Returns how many clocks this one can come from.
    pub fn inputs(&self) -> u32 {
        // SAFETY: The clock is valid.
        unsafe { bindings::rkms_clk_count_inputs(self.as_raw()) }
    }

    /// Returns one of those. Fails with `ENOENT` if the kernel does not have it.
    pub fn input(&self, index: u32) -> Result<Self> {
        // SAFETY: The clock is valid, the core checks the index, and the call returns what
        // `adopt()` takes.
        unsafe { Self::adopt(bindings::rkms_clk_get_input(self.as_raw(), index)) }
    }

    /// Returns the name that its provider gave it.
    pub fn name(&self) -> &CStr {
        // SAFETY: The clock is valid, and the core keeps its name for as long as any reference.
        unsafe { CStr::from_char_ptr(bindings::__clk_get_name(self.as_raw())) }
    }

    /// Tells whether the clock now comes from `source`, through any others.
    pub fn runs_from(&self, source: &Self) -> bool {
        // SAFETY: Both clocks are valid.
        unsafe { bindings::rkms_clk_runs_from(self.as_raw(), source.as_raw()) }
    }

    /// Makes the clock come from `parent`, which is one of its inputs.
    pub fn set_parent(&self, parent: &Self) -> Result {
        // SAFETY: Both clocks are valid.
        to_result(unsafe { bindings::clk_set_parent(self.as_raw(), parent.as_raw()) })
    }

    /// Runs the clock for as long as the guard lives.
    pub fn enable(&self) -> Result<Running> {
        // SAFETY: The clock is valid.
        to_result(unsafe { bindings::rkms_clk_prepare_enable(self.as_raw()) })?;
        // INVARIANT: The call took the counts.
        Ok(Running(self.clone()))
    }

    /// Tells whether its gate is open or, if it has none, whether anything has enabled it.
    pub fn is_enabled(&self) -> bool {
        // SAFETY: The clock is valid.
        unsafe { bindings::__clk_is_enabled(self.as_raw()) }
    }

    /// Keeps other handles, and the clocks below, from changing the rate while the guard lives.
    pub fn protect(&self) -> Result<Protected> {
        // SAFETY: The clock is valid.
        to_result(unsafe { bindings::clk_rate_exclusive_get(self.as_raw()) })?;
        // INVARIANT: The call took the count.
        Ok(Protected(self.clone()))
    }

    /// Returns the rate that [`Clock::set_rate`] would give, and changes nothing.
    pub fn round_rate(&self, hz: u32) -> Result<u32> {
        // SAFETY: The clock is valid.
        let rate = unsafe { bindings::clk_round_rate(self.as_raw(), hz as c_ulong) };
        u32::try_from(rate).map_err(|_| ERANGE)
    }

    /// Asks for a rate. The core drops a provider's error, so only [`Clock::rate`] tells the result.
    pub fn set_rate(&self, hz: u32) -> Result {
        // SAFETY: The clock is valid.
        to_result(unsafe { bindings::clk_set_rate(self.as_raw(), hz as c_ulong) })
    }

    /// Returns the present rate.
    pub fn rate(&self) -> u32 {
        // SAFETY: The clock is valid.
        let rate = unsafe { bindings::clk_get_rate(self.as_raw()) };
        rate.try_into().unwrap_or(u32::MAX)
    }
}

/// Keeps a clock running. Dropping it may sleep.
///
/// # Invariants
///
/// It owns one prepare count and one enable count of the clock.
#[must_use]
pub struct Running(Clock);

impl Drop for Running {
    fn drop(&mut self) {
        // SAFETY: The clock is valid, and the counts are ours.
        unsafe { bindings::rkms_clk_disable_unprepare(self.0.as_raw()) };
    }
}

/// Keeps a clock at its rate. Dropping it may sleep.
///
/// # Invariants
///
/// It owns one exclusive count of the clock.
#[must_use]
pub struct Protected(Clock);

impl Drop for Protected {
    fn drop(&mut self) {
        // SAFETY: The clock is valid, and the count is ours.
        unsafe { bindings::clk_rate_exclusive_put(self.0.as_raw()) };
    }
}
