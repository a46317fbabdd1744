// SPDX-License-Identifier: GPL-2.0

//! Switching something on and dropping its guard at once is an error where warnings are denied.

#![deny(unused_must_use)]
#![allow(dead_code)]

use kernel::prelude::*;
use kms::*;

fn clock(clock: &clk::Clock) -> Result {
    clock.enable()?; //~ must be used
    Ok(())
}

fn power(runtime: &pm::Runtime) -> Result {
    runtime.resume()?; //~ must be used
    Ok(())
}

fn phy(phy: &phy::Phy) -> Result {
    phy.power_on(phy::Mode::Lvds)?; //~ must be used
    Ok(())
}

fn pins(pins: &pinctrl::Pins) -> Result {
    pins.activate()?; //~ must be used
    Ok(())
}
