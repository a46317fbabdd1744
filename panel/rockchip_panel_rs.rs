// SPDX-License-Identifier: GPL-2.0

//! The generic panels of Rockchip's vendor kernels: `simple-panel`, `simple-panel-dsi` and
//! `simple-panel-spi`.
//!
//! Each is a plain `drm_panel`, which any DRM driver can use. A `simple-panel` on the MCU bus is
//! left to the RGB output, which owns that bus.

#[cfg(CONFIG_DRM_MIPI_DSI)]
mod dsi;
mod plain;
mod simple;
mod spi;

use kernel::{
    driver::{
        Registration,
        RegistrationOps, //
    },
    platform,
    prelude::*,
    ModuleMetadata, //
};

module! {
    type: Module,
    name: "rockchip_panel_rs",
    authors: ["The rockchip-drm-rs authors"],
    description: "Panels that are described as for Rockchip's vendor kernels",
    license: "GPL v2",
}

/// The drivers, one for each bus that the kernel has.
struct Module {
    _platform: Registered<platform::Adapter<plain::Driver>>,
    #[cfg(CONFIG_DRM_MIPI_DSI)]
    _dsi: Registered<kms::dsi::Adapter<dsi::Driver>>,
    #[cfg(CONFIG_SPI_MASTER)]
    _spi: Registered<kms::spi::Adapter<spi::controller::Driver>>,
}

type Registered<T> = Pin<KBox<Registration<T>>>;

fn register<T: RegistrationOps + 'static>(module: &'static ThisModule) -> Result<Registered<T>> {
    KBox::pin_init(Registration::new(Module::NAME, module), GFP_KERNEL)
}

impl kernel::Module for Module {
    fn init(module: &'static ThisModule) -> Result<Self> {
        Ok(Self {
            _platform: register(module)?,
            #[cfg(CONFIG_DRM_MIPI_DSI)]
            _dsi: register(module)?,
            #[cfg(CONFIG_SPI_MASTER)]
            _spi: register(module)?,
        })
    }
}
