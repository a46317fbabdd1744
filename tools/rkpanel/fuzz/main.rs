// SPDX-License-Identifier: GPL-2.0

//! Runs the target that `RKPANEL_FUZZ_TARGET` names, or all of them, under libFuzzer.

#![no_main]

mod targets;

use std::sync::LazyLock;

static CHOSEN: LazyLock<Option<String>> =
    LazyLock::new(|| std::env::var("RKPANEL_FUZZ_TARGET").ok());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for (name, target) in targets::ALL {
        if CHOSEN.as_ref().is_none_or(|chosen| chosen == name) {
            target(bytes);
        }
    }
});
