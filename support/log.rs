// SPDX-License-Identifier: GPL-2.0

//! The way of `lcd`'s findings into the kernel log.

use kernel::{
    device::Device,
    fmt,
    prelude::*,
    str::CString, //
};
use lcd::{
    Finding,
    Refused,
    Severity,
    Sink, //
};

/// Turns a refusal, whose reason has been logged, into an error: `.map_err(refused)?`.
pub fn refused(_: Refused) -> Error {
    EINVAL
}

/// Lets the kernel's macros show what implements only `core`'s `Display`, as `lcd`'s types do.
pub struct Show<T>(pub T);

impl<T: core::fmt::Display> fmt::Display for Show<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A sink that logs each finding at once, under the name of a device.
pub struct Log<'a>(pub &'a Device);

impl Sink for Log<'_> {
    fn report(&mut self, finding: &Finding<'_>) {
        match finding.severity {
            Severity::Error => dev_err!(self.0, "{}\n", Show(finding)),
            Severity::Warning => dev_warn!(self.0, "{}\n", Show(finding)),
        }
    }
}

/// A sink that holds warnings back.
struct Held<'a> {
    dev: &'a Device,
    warnings: KVec<CString>,
}

impl Held<'_> {
    fn hold(&mut self, finding: &Finding<'_>) -> Result {
        let text = CString::try_from_fmt(fmt!("{}", Show(finding)))?;
        Ok(self.warnings.push(text, GFP_KERNEL)?)
    }

    fn release(&mut self) {
        for text in self.warnings.drain_all() {
            dev_warn!(self.dev, "{}\n", &*text);
        }
    }
}

impl Sink for Held<'_> {
    fn report(&mut self, finding: &Finding<'_>) {
        if finding.severity == Severity::Error || self.hold(finding).is_err() {
            self.release();
            Log(self.dev).report(finding);
        }
    }
}

/// Runs the work of a probe with a sink that logs its findings.
///
/// A probe that is deferred runs again, so its warnings are dropped: each appears once.
pub fn probe<T>(dev: &Device, work: impl FnOnce(&mut dyn Sink) -> Result<T>) -> Result<T> {
    let mut held = Held {
        dev,
        warnings: KVec::new(),
    };
    let result = work(&mut held);
    if result.as_ref().err() != Some(&EPROBE_DEFER) {
        held.release();
    }
    result
}
