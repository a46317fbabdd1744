// SPDX-License-Identifier: GPL-2.0

//! The RGB output of Rockchip SoCs: parallel RGB, serial RGB, and the MCU (8080) bus.
//!
//! The VOP makes the waveform. This driver is the bridge that routes it to the pins and says what
//! they can carry. It also drives MCU panels, whose commands travel on the same wires.

#[path = "rgb/mcu.rs"]
mod mcu;
#[path = "rgb/output.rs"]
mod output;
#[path = "rgb/soc.rs"]
mod soc;
#[path = "rgb/ttl.rs"]
mod ttl;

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
use lcd::{
    graph,
    panel::Kind,
    rgb::Link,
    route::Route,
    Sink, //
};
use output::Output;
use soc::Soc;
use support::{
    refused,
    Node, //
};

kernel::module_platform_driver! {
    type: Driver,
    name: "rockchip_rgb_rs",
    authors: ["The rockchip-drm-rs authors"],
    description: "Rockchip parallel RGB, serial RGB and MCU output",
    license: "GPL v2",
}

kernel::of_device_table!(
    OF_TABLE,
    &'static Soc,
    [
        (of::DeviceId::new(c"rockchip,px30-rgb"), &soc::PX30),
        (of::DeviceId::new(c"rockchip,rk1808-rgb"), &soc::RK1808),
        (of::DeviceId::new(c"rockchip,rk3128-rgb"), &soc::RK3128),
        (of::DeviceId::new(c"rockchip,rk3288-rgb"), &soc::RK3288),
        (of::DeviceId::new(c"rockchip,rk3308-rgb"), &soc::PLAIN),
        (of::DeviceId::new(c"rockchip,rk3368-rgb"), &soc::RK3128),
        (of::DeviceId::new(c"rockchip,rk3506-rgb"), &soc::RK3506),
        (of::DeviceId::new(c"rockchip,rk3562-rgb"), &soc::RK3562),
        (of::DeviceId::new(c"rockchip,rk3568-rgb"), &soc::RK3568),
        (of::DeviceId::new(c"rockchip,rk3576-rgb"), &soc::RK3576),
        (of::DeviceId::new(c"rockchip,rv1106-rgb"), &soc::RV1106),
        (of::DeviceId::new(c"rockchip,rv1126-rgb"), &soc::RV1126),
    ]
);

/// A bound output. The bridge goes first, so that nothing can reach a panel that has gone.
struct Driver {
    _bridge: bridge::Registration,
    _panel: Option<mcu::Panel>,
}

impl Driver {
    fn new(pdev: &platform::Device<Bound>, soc: &'static Soc, sink: &mut dyn Sink) -> Result<Self> {
        let dev = pdev.as_ref();
        let node = Node::of(dev)?;
        let route = Route::of(&node, sink).map_err(refused)?;
        let downstream = graph::downstream(&node, sink).map_err(refused)?;
        let mut link = Link::parse(&route, &downstream, sink).map_err(refused)?;

        let panel = Kind::of(&downstream)
            .is_some_and(Kind::is_mcu)
            .then(|| mcu::Panel::new(dev, &downstream, &mut link, sink))
            .transpose()?;
        let next = match &panel {
            Some(panel) => output::Downstream::McuPanel(panel.wires()),
            None => output::Downstream::Other(downstream),
        };
        let output = Output::new(pdev, soc, route, link, next, sink)?;
        let output = Arc::pin_init(output, GFP_KERNEL)?;
        Ok(Self {
            _bridge: bridge::Registration::new(dev, ConnectorType::Dpi, output)?,
            _panel: panel,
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
