// SPDX-License-Identifier: GPL-2.0

//! The Rockchip display controller, as a DRM device.
//!
//! Two platform drivers make it up. [`controller`] binds each VOP node and owns its registers,
//! clocks and interrupt. [`subsystem`] binds `display-subsystem`, gives each enabled output a
//! [`pipe`] on the VOP that its route names, and registers the DRM device.
//!
//! # Glossary
//!
//! - VOP: video output processor. A VOP2 has up to three video ports; the others count as one.
//! - Window: what DRM calls a plane.
//! - aclk, hclk, dclk: the clocks of memory access, of the registers and of the pixels.
//! - Latch: most registers are written to a shadow copy, which takes effect at the start of the
//!   first frame after a write to `cfg_done`. Reads give the value that is in effect.
//! - Standby: no frames. It takes effect when the frame ends, and stopping a clock before then
//!   can hang the memory bus.

use kernel::{
    driver::Registration,
    platform,
    prelude::*,
    InPlaceModule, //
};

mod controller;
mod dclk;
mod debug;
mod gamma;
mod image;
mod interrupt;
mod layout;
mod link;
mod mcu;
mod pipe;
mod registers;
mod scale;
mod subsystem;
mod takeover;
#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
mod tests;
mod window;

module! {
    type: Drivers,
    name: "rockchip_vop_rs",
    authors: ["The rockchip-drm-rs authors"],
    description: "Rockchip display controller (VOP)",
    license: "GPL v2",
}

#[pin_data]
struct Drivers {
    #[pin]
    controller: Registration<platform::Adapter<controller::Driver>>,
    #[pin]
    subsystem: Registration<kms::drm::Adapter<subsystem::Driver>>,
}

impl InPlaceModule for Drivers {
    fn init(module: &'static ThisModule) -> impl PinInit<Self, Error> {
        subsystem::check_pins();
        try_pin_init!(Self {
            controller <- Registration::new(c"rockchip_vop_rs", module),
            subsystem <- Registration::new(c"rockchip_drm_rs", module),
        })
    }
}
