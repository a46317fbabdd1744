// SPDX-License-Identifier: GPL-2.0

//! The MIPI-DSI output of Rockchip SoCs.
//!
//! Each host is a DesignWare [`controller`] with a D-PHY. An [`output`] is the bridge and the DSI
//! bus in front of one of them, or of two that share a panel.

mod controller;
mod inno;
mod lanes;
mod output;
mod phy;
mod plan;
mod soc;
mod synopsys;

use controller::Controller;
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
    dw_dsi::host,
    mode::ConnectorType,
    supplier, //
};
use lcd::Sink;
use output::Output;
use soc::Hosts;
use support::{
    refused,
    Node, //
};

kernel::module_platform_driver! {
    type: Driver,
    name: "rockchip_dsi_rs",
    authors: ["The rockchip-drm-rs authors"],
    description: "Rockchip MIPI-DSI output",
    license: "GPL v2",
}

kernel::of_device_table!(
    OF_TABLE,
    Hosts,
    [
        (of::DeviceId::new(c"rockchip,px30-mipi-dsi"), soc::PX30),
        (of::DeviceId::new(c"rockchip,rk3128-mipi-dsi"), soc::RK3128),
        (of::DeviceId::new(c"rockchip,rk3288-mipi-dsi"), soc::RK3288),
        (of::DeviceId::new(c"rockchip,rk3368-mipi-dsi"), soc::RK3368),
        (of::DeviceId::new(c"rockchip,rk3399-mipi-dsi"), soc::RK3399),
        (of::DeviceId::new(c"rockchip,rk3506-mipi-dsi"), soc::RK3506),
        (of::DeviceId::new(c"rockchip,rk3562-mipi-dsi"), soc::RK3562),
        (of::DeviceId::new(c"rockchip,rk3568-mipi-dsi"), soc::RK3568),
        (of::DeviceId::new(c"rockchip,rk3576-mipi-dsi2"), soc::RK3576),
        (of::DeviceId::new(c"rockchip,rv1126-mipi-dsi"), soc::RV1126),
    ]
);

/// A bound host. One that only serves the other host has no bridge and no bus.
struct Driver {
    _output: Option<(bridge::Registration, host::Registration)>,
}

impl Driver {
    fn new(pdev: &platform::Device<Bound>, hosts: &Hosts, sink: &mut dyn Sink) -> Result<Self> {
        let dev = pdev.as_ref();
        let node = Node::of(dev)?;
        let settings = lcd::dsi::Host::parse(&node, sink).map_err(refused)?;
        let controller = Controller::new(pdev, &node, hosts, settings.data.phy)?;
        if lcd::route::is_secondary(&node) || lcd::dsi::only_lends_pll(&node) {
            supplier::offer(dev, controller)?;
            return Ok(Self { _output: None });
        }

        supplier::offer(dev, controller.clone())?;
        let output = Output::new(dev, &node, settings, controller, sink)?;
        let output = Arc::pin_init(output, GFP_KERNEL)?;
        let bus = host::Registration::new(dev, output.clone())?;
        let bridge = bridge::Registration::new(dev, ConnectorType::Dsi, output)?;
        Ok(Self {
            _output: Some((bridge, bus)),
        })
    }
}

impl platform::Driver for Driver {
    type IdInfo = Hosts;
    type Data<'bound> = Self;
    const OF_ID_TABLE: Option<of::IdTable<Self::IdInfo>> = Some(&OF_TABLE);

    fn probe<'bound>(
        pdev: &'bound platform::Device<Core<'_>>,
        hosts: Option<&'bound Self::IdInfo>,
    ) -> impl PinInit<Self, Error> + 'bound {
        support::log::probe(pdev.as_ref(), |sink| {
            Self::new(pdev, hosts.ok_or(ENODEV)?, sink)
        })
    }
}
