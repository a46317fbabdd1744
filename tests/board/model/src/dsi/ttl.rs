// SPDX-License-Identifier: GPL-2.0

//! The RGB pins that are pads of the D-PHY: `rgb-on-dphy` in the SoC's data.
//!
//! The PHY and the DSI host each have a say, which they leave in a setting.

use crate::{Dark, Hw};

/// The PHY passes parallel RGB.
pub(super) const PHY: &str = "dphy-ttl";
/// The host enables the PHY's clock lane.
pub(super) const HOST: &str = "dphy-clock-lane";

/// Records the say of [`PHY`] or [`HOST`].
pub(super) fn publish(hw: &mut Hw, part: &str, ready: bool) {
    let now = ready.then_some(1);
    if hw.soc.has("rgb-on-dphy") && hw.setting(part) != now {
        hw.set(part, now);
    }
}

/// Checks that those pins, if the SoC has any, are driven.
pub(crate) fn check(hw: &Hw) -> Result<(), Dark> {
    match [PHY, HOST].map(|part| hw.setting(part).is_some()) {
        _ if !hw.soc.has("rgb-on-dphy") => Ok(()),
        [false, _] => Err("the D-PHY does not have its pads in TTL mode".into()),
        [_, false] => Err("the DSI host does not enable the pads of the D-PHY's clock lane".into()),
        _ => Ok(()),
    }
}
