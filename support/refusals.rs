// SPDX-License-Identifier: GPL-2.0

//! The log of refused modes.
//!
//! DRM asks about every mode each time a client looks at a connector, and a client can invent
//! modes without end. So each reason is logged once, and only so many are.

use crate::log::{
    Log,
    Show, //
};
use core::fmt::{
    self,
    Write, //
};
use kernel::{
    device::Device,
    prelude::*,
    sync::{
        aref::ARef,
        atomic::{
            Atomic,
            Relaxed, //
        },
    },
};
use lcd::{
    Finding,
    Sink, //
};

/// How many different reasons are logged as errors. Later ones go to dynamic debug.
const REASONS: usize = 16;

/// The FNV-1a hash of a text.
struct Fingerprint(u32);

impl Write for Fingerprint {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for byte in text.bytes() {
            self.0 = (self.0 ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        }
        Ok(())
    }
}

/// The reasons that a device has given. A reference to it is a sink: `&mut &refusals`.
pub struct Refusals {
    dev: ARef<Device>,
    seen: Seen,
}

impl Refusals {
    /// Starts an empty log for `dev`.
    pub fn new(dev: &Device) -> Self {
        Self {
            dev: dev.into(),
            seen: Seen::new(),
        }
    }
}

impl Sink for &Refusals {
    fn report(&mut self, finding: &Finding<'_>) {
        if self.seen.insert(finding) {
            Log(&self.dev).report(finding);
        } else {
            dev_dbg!(self.dev, "{}\n", Show(finding));
        }
    }
}

/// A set of fingerprints. Zero marks a free slot.
struct Seen([Atomic<u32>; REASONS]);

impl Seen {
    fn new() -> Self {
        Self([const { Atomic::new(0) }; REASONS])
    }

    /// Adds `text`, and returns whether it is new and there was room.
    fn insert(&self, text: &dyn fmt::Display) -> bool {
        let mut fingerprint = Fingerprint(0x811c_9dc5);
        // Writing to a fingerprint cannot fail.
        let _ = write!(fingerprint, "{text}");
        let wanted = fingerprint.0.max(1);
        for slot in &self.0 {
            match slot.cmpxchg(0, wanted, Relaxed) {
                Ok(_) => return true,
                Err(found) if found == wanted => return false,
                Err(_) => (),
            }
        }
        false
    }
}

#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
#[kunit_tests(rockchip_support_refusals)]
mod tests {
    use super::*;

    #[test]
    fn a_reason_is_logged_once() {
        let seen = Seen::new();
        assert!(seen.insert(&"too wide"));
        assert!(seen.insert(&"too fast"));
        assert!(!seen.insert(&"too wide"));
    }

    #[test]
    fn a_client_cannot_fill_the_log() {
        let seen = Seen::new();
        let logged = (0..1000u32).filter(|number| seen.insert(number));
        assert_eq!(logged.count(), REASONS);
    }
}
