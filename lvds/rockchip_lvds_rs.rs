// SPDX-License-Identifier: GPL-2.0

//! The LVDS output of Rockchip SoCs.
//!
//! A serialiser, set up through the GRF, packs the VOP's parallel pixels into seven-bit words. A
//! PHY drives them: the RK3288 has its own, and the other SoCs lend their MIPI D-PHY.

mod output;
mod soc;
mod transmitter;

use kernel::{
    device::{
        Bound,
        Core, //
    },
    of,
    platform,
    prelude::*,
    sync::Arc, //
};
use kms::{
    bridge,
    mode::ConnectorType, //
};
use lcd::Sink;
use output::Output;
use soc::Soc;
use support::Node;

kernel::module_platform_driver! {
    type: Driver,
    name: "rockchip_lvds_rs",
    authors: ["The rockchip-drm-rs authors"],
    description: "Rockchip LVDS output",
    license: "GPL v2",
}

kernel::of_device_table!(
    OF_TABLE,
    &'static Soc,
    [
        (of::DeviceId::new(c"rockchip,px30-lvds"), &soc::PX30),
        (of::DeviceId::new(c"rockchip,rk3126-lvds"), &soc::RK3126),
        (of::DeviceId::new(c"rockchip,rk3288-lvds"), &soc::RK3288),
        (of::DeviceId::new(c"rockchip,rk3368-lvds"), &soc::RK3368),
        (of::DeviceId::new(c"rockchip,rk3562-lvds"), &soc::RK3562),
        (of::DeviceId::new(c"rockchip,rk3568-lvds"), &soc::RK3568),
    ]
);

/// A bound LVDS node. The second node of a dual link has no bridge: the first drives both.
struct Driver {
    _bridge: Option<bridge::Registration>,
}

impl Driver {
    fn new(pdev: &platform::Device<Bound>, soc: &'static Soc, sink: &mut dyn Sink) -> Result<Self> {
        let node = Node::of(pdev.as_ref())?;
        if lcd::route::is_secondary(&node) {
            return Ok(Self { _bridge: None });
        }
        let output = Arc::pin_init(Output::new(pdev, soc, node, sink)?, GFP_KERNEL)?;
        let bridge = bridge::Registration::new(pdev.as_ref(), ConnectorType::Lvds, output)?;
        Ok(Self {
            _bridge: Some(bridge),
        })
    }
}

impl platform::Driver for Driver {
    type IdInfo = &'static Soc;
    type Data<'bound> = Self;
    const OF_ID_TABLE: Option<of::IdTable<Self::IdInfo>> = Some(&OF_TABLE);

    fn probe<'bound>(
        pdev: &'bound platform::Device<Core<'_>>,
        soc: Option<&'bound Self::IdInfo>,
    ) -> impl PinInit<Self, Error> + 'bound {
        support::log::probe(pdev.as_ref(), |sink| {
            Self::new(pdev, soc.ok_or(ENODEV)?, sink)
        })
    }
}
