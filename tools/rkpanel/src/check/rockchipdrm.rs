// SPDX-License-Identifier: GPL-2.0

//! What keeps a panel dark under mainline's `rockchipdrm`, which reads the graph its own way.

use lcd::{graph, route, soc::Layout, tree::is_compatible, Interface, Place, Quiet, Soc};

use super::report::{Findings, Level};
use crate::tree::{Node, Tree};

/// The DSI hosts that `rockchipdrm` drives.
const HOSTS: [&str; 9] = [
    "rockchip,px30-mipi-dsi",
    "rockchip,rk3128-mipi-dsi",
    "rockchip,rk3288-mipi-dsi",
    "rockchip,rk3368-mipi-dsi",
    "rockchip,rk3399-mipi-dsi",
    "rockchip,rk3506-mipi-dsi",
    "rockchip,rk3568-mipi-dsi",
    "rockchip,rk3576-mipi-dsi2",
    "rockchip,rv1126-mipi-dsi",
];

const TAKE_FULL: &str = "take full.conf, not panel.conf";
const RENEW: &str = "renew the SoC's overlay, or take full.conf";

/// Adds what would go wrong to `findings`.
///
/// If the user has `chosen` that driver, all of it is an error. If not, only what is wrong with the
/// graph of a panel that it could drive is worth a warning.
pub(super) fn judge(tree: &Tree, chosen: bool, findings: &mut Findings) {
    let outputs = route::subsystem(&tree.root()).map(|subsystem| route::outputs(&subsystem));
    for output in outputs.into_iter().flatten().flatten() {
        let panel = graph::downstream(&output, &mut Quiet).ok();
        let Some(panel) = panel.filter(|panel| lcd::panel::Kind::of(panel).is_some()) else {
            continue;
        };
        match unsupported(output, panel) {
            Some(what) if chosen => {
                let problem = format!("rockchipdrm does not light {what}");
                findings.add(Level::Error, Place::node(&output), problem, TAKE_FULL);
            }
            Some(_) => (),
            None if chosen => {
                check_inputs(output, Level::Error, findings);
                check_phy(output, findings);
            }
            None => check_inputs(output, Level::Warning, findings),
        }
    }
}

/// Names the kind of display, if it is one that `rockchipdrm` has no way to drive.
fn unsupported(output: Node<'_>, panel: Node<'_>) -> Option<&'static str> {
    let leads_to_panel = |port: Node<'_>| {
        graph::endpoints(&port).any(|end| graph::remote_device(&end) == Some(panel))
    };
    if Interface::of_output(&output) != Some(Interface::Dsi) {
        Some("a panel on this RGB, MCU or LVDS output")
    } else if !HOSTS.iter().any(|host| is_compatible(&output, host)) {
        Some("a panel on the DSI host of this SoC")
    } else if output.property(lcd::dsi::DUAL_CHANNEL).is_some() {
        Some("a panel with rockchip,dual-channel")
    } else if !graph::port(&output, 1).is_some_and(leads_to_panel) {
        Some("a panel that no endpoint in port@1 leads to")
    } else {
        None
    }
}

/// Warns of the one PHY that the tree alone shows to be set up wrongly. Some panels put up with it.
fn check_phy(host: Node<'_>, findings: &mut Findings) {
    if is_compatible(&host, "rockchip,rk3506-mipi-dsi") {
        let problem = "under rockchipdrm its PHY is timed for 1500 Mbit/s at any rate, and the \
                       PHY's regulator is not switched on";
        findings.add(Level::Warning, Place::node(&host), problem, TAKE_FULL);
    }
}

/// Checks that `rockchipdrm` finds a CRTC for `host`.
fn check_inputs(host: Node<'_>, level: Level, findings: &mut Findings) {
    let inputs = Vec::from_iter(graph::port(&host, 0).into_iter().flat_map(Node::children));
    if let Some(loose) = inputs.iter().find(|end| graph::remote(*end).is_none()) {
        let problem = "has no remote-endpoint, so rockchipdrm finds no CRTC for this output";
        return findings.add(level, Place::node(loose), problem, RENEW);
    }
    let ports = inputs.iter().filter_map(|end| graph::remote(end)?.parent());
    let ports = Vec::from_iter(ports);
    let Some(vop) = ports.first().and_then(graph::port_owner) else {
        return;
    };
    // The SoC's overlay sets the ports up with links to the VOP itself, whatever the order is here.
    let set_up = ports
        .iter()
        .flat_map(|port| far_ends(*port))
        .any(|far| far == Some(vop));
    if set_up || Soc::by_compatible(&vop).is_none_or(|soc| soc.layout != Layout::Vop2) {
        return;
    }
    let third = graph::port(&vop, 2).filter(|_| is_compatible(&vop, "rockchip,rk3576-vop"));
    if let Some(port) = third.filter(|port| becomes_crtc(*port)) {
        let problem = "rockchipdrm has no primary plane for this port, and fails on it";
        findings.add(level, Place::node(&port), problem, RENEW);
    } else if !ports.iter().any(|port| becomes_crtc(*port)) {
        let problem = "its first endpoint leads to a disabled device, so rockchipdrm makes no CRTC";
        findings.add(level, Place::node(&ports[0]), problem, RENEW);
    }
}

fn far_ends(port: Node<'_>) -> impl Iterator<Item = Option<Node<'_>>> {
    port.children().map(|end| graph::remote_device(&end))
}

/// Tells whether `rockchipdrm` makes a CRTC of a VOP2's port.
fn becomes_crtc(port: Node<'_>) -> bool {
    matches!(far_ends(port).next(), Some(Some(device)) if device.is_enabled())
}
