// SPDX-License-Identifier: GPL-2.0

//! Safe wrappers over the C interfaces that a display driver needs and the `kernel` crate lacks.
//!
//! This is the only shipped crate with `unsafe` code, and it knows nothing of Rockchip. It does
//! not use `kernel::drm`, which exists only when DRM is built in.

use kernel::{
    device::{
        Device,
        DeviceContext, //
    },
    prelude::*, //
};

pub mod backlight;
mod bindings;
pub mod block;
pub mod bridge;
pub mod clk;
pub mod debugfs;
pub mod drm;
pub mod dsi;
pub mod dw_dsi;
pub mod gpio;
pub mod io;
pub mod iommu;
pub mod irq;
pub mod mcu;
pub mod mode;
pub mod of;
pub mod panel;
pub mod phy;
pub mod pinctrl;
pub mod pm;
pub mod regmap;
pub mod regulator;
pub mod reset;
pub mod spi;
pub mod supplier;
pub mod timer;
pub mod wait;
pub mod work;

module! {
    type: Library,
    name: "rockchip_kms_rs",
    authors: ["The rockchip-drm-rs authors"],
    description: "Library of the Rockchip display drivers in Rust",
    license: "GPL v2",
}

/// The module only holds code for others.
struct Library;

impl kernel::Module for Library {
    fn init(_module: &'static ThisModule) -> Result<Self> {
        Ok(Self)
    }
}

/// Returns the `struct device` that `dev` wraps.
fn raw_device<Ctx: DeviceContext>(dev: &Device<Ctx>) -> *mut bindings::device {
    // `Device` is a transparent wrapper of an `Opaque<device>`.
    core::ptr::from_ref(dev).cast_mut().cast()
}
