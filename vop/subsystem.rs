// SPDX-License-Identifier: GPL-2.0

//! The platform driver of `display-subsystem`, which is the DRM device.

use crate::{
    controller::Controller,
    dclk::{
        Dclk,
        Deal, //
    },
    debug,
    layout::Share,
    link::Link,
    pipe::Pipe, //
};
use kernel::{
    device::{
        Bound,
        Core,
        Device, //
    },
    of,
    platform,
    prelude::*,
    sync::Arc, //
};
use kms::{
    drm::{
        Builder,
        DriverInfo,
        Registration, //
    },
    supplier::Supplier, //
};
use lcd::{
    graph,
    route::{
        self,
        Route, //
    },
    Finding,
    Interface,
    Quiet, //
};
use support::{
    log::Show,
    Node, //
};

static INFO: DriverInfo = DriverInfo {
    // Mesa and other tools choose by this name.
    name: c"rockchip",
    description: c"Rockchip display controller (Rust)",
    max_size: 8192,
    debugfs: debug::FILES,
};

pub(crate) struct Driver;

kernel::of_device_table!(
    OF_TABLE,
    (),
    [(of::DeviceId::new(c"rockchip,display-subsystem"), ())]
);

impl platform::Driver for Driver {
    type IdInfo = ();
    type Data<'bound> = Registration<'bound>;
    const OF_ID_TABLE: Option<of::IdTable<()>> = Some(&OF_TABLE);

    fn probe<'bound>(
        pdev: &'bound platform::Device<Core<'_>>,
        _info: Option<&'bound ()>,
    ) -> impl PinInit<Registration<'bound>, Error> + 'bound {
        bind(pdev.as_ref())
    }
}

/// An output, and the VOP that feeds it.
struct Path {
    route: Route<Node>,
    link: Link,
    controller: Arc<Controller>,
}

fn bind(dev: &Device<Bound>) -> Result<Registration<'_>> {
    let node = Node::of(dev)?;
    let (mut paths, mut engines) = (KVec::<Path>::new(), KVec::new());
    for output in route::outputs(&node).into_iter().flatten() {
        // The output's own driver reads the same nodes, and says what is wrong with them.
        let Ok(route) = Route::of(&output, &mut Quiet) else {
            continue;
        };
        let Ok(mut link) = Link::parse(&route) else {
            continue;
        };
        let vop = Supplier::link(dev, &route.vop)?;
        let Some(controller) = vop.offered::<Controller>() else {
            let why = fmt!("another driver has bound it; unload rockchipdrm");
            return Err(route.vop.probe_error(dev, EBUSY, why));
        };
        link.connect(dev, &route, controller.layout)?;
        if link.mcu().is_some_and(|mcu| mcu.rs_gpio) && controller.mcu_annex.is_none() {
            let why = fmt!("reg: has no range named \"mcu\"; apply this version's SoC overlay");
            return Err(route.vop.probe_error(dev, EINVAL, why));
        }
        if !paths.iter().any(|path| path.route.vop == route.vop) {
            engines.push(vop.device(), GFP_KERNEL)?;
        }
        // CRTCs come in the order of their ports: vopb before vopl, vp0 before vp1.
        let at = paths.partition_point(|path| path.route.limits.name < route.limits.name);
        paths.reserve(1, GFP_KERNEL)?;
        paths.insert_within_capacity(
            at,
            Path {
                route,
                link,
                controller,
            },
        )?;
    }
    if paths.is_empty() {
        name_left_out(dev, &node, &paths)?;
        dev_info!(
            dev,
            "no RGB, LVDS or DSI output with a panel is enabled; apply a panel's overlay\n"
        );
        return Err(ENODEV);
    }

    let dclk = (paths.first()).and_then(|path| path.controller.dclks.first());
    let is_on_bus = |pll: &_| paths.iter().any(|path| path.controller.bus_runs_from(pll));
    let deal = Deal::new(&node, dclk.ok_or(ENODEV)?, is_on_bus)?;

    let mut builder = Builder::new(dev, &INFO, &engines)?;
    for Path {
        route,
        link,
        controller,
    } in &paths
    {
        let siblings = paths.iter().filter(|path| path.route.vop == route.vop);
        let in_use = siblings.fold(0, |mask, path| mask | (1 << graph::id(&path.route.port)));
        let Some(share) = Share::deal(controller.layout, graph::id(&route.port) as usize, in_use)
        else {
            let why = fmt!("this VOP has no window left for it; disable another output");
            return Err(route.port.probe_error(dev, EINVAL, why));
        };
        let pipe = Pipe::new(controller.clone(), share, link.clone(), deal.clone())?;
        builder = pipe.add_to(builder, route)?;
    }
    // Not before now: the probe of an output applies its `assigned-clock-parents`.
    let mut dclks = paths.iter().flat_map(|path| &path.controller.dclks);
    dclks.try_for_each(Dclk::step_aside)?;
    let registration = builder.register()?;
    name_left_out(dev, &node, &paths)?;
    Ok(registration)
}

/// Names, once each, the enabled outputs that have no pipe.
fn name_left_out(dev: &Device, subsystem: &Node, paths: &[Path]) -> Result {
    let (mut named, mut result) = (KVec::new(), Ok(()));
    route::visit_ports(subsystem, &mut |port| {
        for output in graph::endpoints(&port).filter_map(|end| graph::remote_device(&end)) {
            if !output.is_available()
                || graph::port_owner(&port).as_ref() == Some(&output)
                || route::is_secondary(&output)
                || paths.iter().any(|path| path.route.output == output)
                || named.contains(&output)
            {
                continue;
            }
            let why = match Interface::of_output(&output) {
                Some(_) => "it has no panel, or its driver has said what is wrong",
                None => "only RGB, LVDS and DSI outputs are driven",
            };
            dev_info!(dev, "{}: left out: {}\n", output, why);
            result = result.and(named.push(output, GFP_KERNEL));
        }
    });
    Ok(result?)
}

/// Logs the pads that a display lacks, or shares with another device.
///
/// No driver could: the driver core does not call the probe of one whose pins are taken.
pub(crate) fn check_pins() {
    let mut log = |finding: &Finding<'_>| pr_warn!("{}\n", Show(finding));
    if let Some(root) = kms::of::Node::root() {
        lcd::pins::check(&Node(root), &mut log);
    }
}
