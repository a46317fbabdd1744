// SPDX-License-Identifier: GPL-2.0

//! The OF graph: ports, endpoints, and what is on the far end of an output.

use crate::{
    refuse,
    tree,
    Interface,
    Node,
    Place,
    Properties,
    Result,
    Sink, //
};

/// Returns the number of a port or an endpoint.
pub fn id(node: &dyn Properties) -> u32 {
    tree::first_cell(node, "reg").unwrap_or(0)
}

/// Returns the node that holds the ports of `device`: its `ports` child, or itself.
pub fn port_holder<N: Node>(device: &N) -> N {
    tree::child(device, "ports").unwrap_or_else(|| device.clone())
}

/// Finds a port of `device` by number.
pub fn port<N: Node>(device: &N, number: u32) -> Option<N> {
    let holder = port_holder(device);
    let mut children = holder.children();
    children.find(|child| tree::base_name(child) == "port" && id(child) == number)
}

/// Returns the endpoints of a port that name a remote end.
pub fn endpoints<N: Node>(port: &N) -> impl Iterator<Item = N> + '_ {
    port.children()
        .filter(|child| tree::has(child, "remote-endpoint"))
}

/// Returns the endpoint that `endpoint` is linked to.
pub fn remote<N: Node>(endpoint: &N) -> Option<N> {
    tree::follow(endpoint, "remote-endpoint")
}

/// Returns the device that a port belongs to.
pub fn port_owner<N: Node>(port: &N) -> Option<N> {
    let parent = port.parent()?;
    if tree::base_name(&parent) == "ports" {
        parent.parent()
    } else {
        Some(parent)
    }
}

/// Returns the device on the far end of `endpoint`.
pub fn remote_device<N: Node>(endpoint: &N) -> Option<N> {
    port_owner(&remote(endpoint)?.parent()?)
}

/// Returns the device that feeds a panel: the one its first port leads to, or else its parent.
pub fn upstream<N: Node>(panel: &N) -> Option<N> {
    port(panel, 0)
        .and_then(|port| endpoints(&port).find_map(|endpoint| remote_device(&endpoint)))
        .or_else(|| panel.parent())
}

/// Finds another enabled output of the same kind beside `output`.
pub(crate) fn twin<N: Node>(output: &N, interface: Interface) -> Option<N> {
    let parent = output.parent()?;
    let mut siblings = parent.children();
    siblings.find(|node| {
        node != output && Interface::of_output(node) == Some(interface) && tree::is_available(node)
    })
}

/// Finds the enabled panel or bridge that an output drives.
///
/// That is an `mcu-panel` child, the far end of port 1, or a plain child of a DSI host.
pub fn downstream<N: Node>(output: &N, sink: &mut dyn Sink) -> Result<N> {
    let mcu_panel = tree::child(output, "mcu-panel");
    if let Some(panel) = mcu_panel.filter(|panel| tree::is_available(panel)) {
        return Ok(panel);
    }

    let mut unusable = None;
    if let Some(port) = port(output, 1) {
        for endpoint in endpoints(&port).filter(|endpoint| tree::is_available(endpoint)) {
            match remote_device(&endpoint) {
                Some(device) if tree::is_available(&device) && device.parent().is_some() => {
                    return Ok(device)
                }
                device => unusable = Some((endpoint, device)),
            }
        }
    }
    if Interface::of_output(output) == Some(Interface::Dsi) {
        let mut children = output.children();
        let plain = children.find(|child| {
            tree::has(child, "compatible") && tree::has(child, "reg") && tree::is_available(child)
        });
        if let Some(panel) = plain {
            return Ok(panel);
        }
    }

    match unusable {
        Some((_, Some(device))) if !tree::is_available(&device) => refuse!(
            sink,
            Place::property(&device, "status"),
            "the panel or bridge of an enabled output is disabled",
            "set it to \"okay\", or disable the output"
        ),
        Some((endpoint, _)) => refuse!(
            sink,
            Place::property(&endpoint, "remote-endpoint"),
            "does not lead to an endpoint of a panel or bridge",
            "point it at the endpoint in the panel's port"
        ),
        None => refuse!(
            sink,
            Place::node(output),
            "no panel or bridge is connected",
            "give port@1 an endpoint whose remote-endpoint is the panel's, or disable the output"
        ),
    }
}
