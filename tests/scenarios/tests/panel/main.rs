// SPDX-License-Identifier: GPL-2.0

//! The panel module: what it does to a panel, and what it makes of a node.

mod buses;
mod nodes;
mod power;
#[path = "../rig/mod.rs"]
mod rig;

use rig::Rig;
use scenarios::Scenario;

const NO_FBDEV: &str = "drm_kms_helper.fbdev_emulation=0";

/// Returns a scenario in which only its own script lights the display.
fn scripted(rig: &Rig) -> Scenario {
    rig.scenario().kernel_arg(NO_FBDEV)
}
