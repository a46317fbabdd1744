// SPDX-License-Identifier: GPL-2.0

//! Failing one allocation of the kernel, which needs `CONFIG_FAULT_INJECTION`.

use anyhow::{Context, Result};
use std::{fs::File, os::unix::fs::FileExt};

/// Runs `work` with the kernel's `nth` allocation for this task failing, and returns whether
/// there were so many.
pub fn starve(nth: u32, work: impl FnOnce()) -> Result<bool> {
    const KNOB: &str = "/proc/self/fail-nth";
    let knob = File::options().read(true).write(true).open(KNOB);
    let (knob, mut left) = (knob.context(KNOB)?, [0]);
    knob.write_at(nth.to_string().as_bytes(), 0)?;
    work();
    knob.read_at(&mut left, 0)?;
    knob.write_at(b"0", 0)?;
    Ok(left == *b"0")
}
