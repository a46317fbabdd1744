// SPDX-License-Identifier: GPL-2.0

//! Fault injection and settings.

use super::Hw;
use std::collections::BTreeMap;

#[derive(Default)]
pub(super) struct Faults {
    /// By kind: the calls to let pass, then the calls to fail.
    armed: BTreeMap<String, (u64, u64)>,
    settings: BTreeMap<String, u64>,
}

impl Hw {
    /// Makes `count` calls of a kind fail, from the `nth` after now; 1 is the next.
    pub fn arm(&mut self, kind: &str, nth: u64, count: u64) {
        self.faults
            .armed
            .insert(kind.into(), (nth.saturating_sub(1), count));
    }

    /// Disarms every fault.
    pub fn disarm(&mut self) {
        self.faults.armed.clear();
    }

    /// Counts a call of some kind, and returns whether it is to fail.
    ///
    /// The kind `call` stands for any call of the kernel to a clock, reset, GPIO, pin state,
    /// supply, PWM, power domain or PHY.
    pub fn fails(&mut self, kind: &str) -> bool {
        match self.faults.armed.get_mut(kind) {
            None | Some((_, 0)) => return false,
            Some((0, count)) => *count -= 1,
            Some((pass, _)) => {
                *pass -= 1;
                return false;
            }
        }
        self.count("faults", 1);
        self.event("fault", kind, "injected");
        true
    }

    /// Returns a setting: from `board set`, or else from the SoC's data.
    pub fn setting(&self, name: &str) -> Option<u64> {
        let set = self.faults.settings.get(name).copied();
        set.or_else(|| self.soc.u32(name).map(u64::from))
    }

    /// Changes or removes a setting.
    pub fn set(&mut self, name: &str, value: Option<u64>) {
        match value {
            Some(value) => self.faults.settings.insert(name.into(), value),
            None => self.faults.settings.remove(name),
        };
        self.notify();
    }
}
