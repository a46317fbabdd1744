// SPDX-License-Identifier: GPL-2.0

//! Rewrites a tree for mainline's `rockchipdrm`, which describes the same wiring differently.

use board_model::Node;

/// Removes an endpoint and its other end.
fn cut(endpoint: &Node) {
    endpoint
        .follow("remote-endpoint")
        .inspect(|other| other.detach());
    endpoint.detach();
}

fn join(one: &Node, other: &Node) {
    one.set_cells("remote-endpoint", &[other.phandle()]);
    other.set_cells("remote-endpoint", &[one.phandle()]);
}

/// Leaves each output one input: the one chosen, or else the first from a free VOP.
///
/// Mainline would offer them all, and goes by the first even if that is disabled.
fn choose_routes(outputs: &[Node]) {
    let source = |end: &Node| {
        end.follow("remote-endpoint")?
            .parent()
            .filter(Node::enabled)
    };
    let chosen = |output: &Node| {
        output
            .endpoints(0)
            .into_iter()
            .find(|end| end.has("status") && end.enabled())
    };
    let mut taken: Vec<Node> = outputs
        .iter()
        .filter_map(chosen)
        .filter_map(|end| source(&end))
        .collect();
    for output in outputs {
        let inputs = output.endpoints(0);
        let free = |end: &&Node| source(end).is_some_and(|port| !taken.contains(&port));
        let Some(input) = chosen(output).or(inputs.iter().find(free).or(inputs.first()).cloned())
        else {
            continue;
        };
        taken.extend(source(&input));
        input.set_string("status", "okay");
        inputs.iter().filter(|&end| *end != input).for_each(cut);
    }
}

/// Makes the first pin state of the `rgb` node the default one of `user`.
fn move_pins(rgb: &Node, user: &Node) {
    if let Some(groups) = rgb.bytes("pinctrl-0") {
        user.set_string("pinctrl-names", "default");
        user.set("pinctrl-0", &groups);
    }
}

/// Joins the VOP straight to what is behind the `rgb` node, and gives it the pins.
fn bypass_rgb(rgb: &Node) -> Option<()> {
    let vop_end = rgb.endpoints(0).first()?.follow("remote-endpoint")?;
    let panel_end = rgb.endpoints(1).first()?.follow("remote-endpoint")?;
    let vop = rgb.endpoints(0).first()?.remote()?;
    join(&vop_end, &panel_end);
    move_pins(rgb, &vop);
    Some(())
}

/// Rewrites the tree. The models keep the one that they were built from.
pub(crate) fn rewire(root: &Node) {
    let is_output = |node: &Node| {
        ["-rgb", "-lvds", "-mipi-dsi", "-mipi-dsi2"]
            .iter()
            .any(|kind| node.is_kind(kind))
    };
    let outputs: Vec<Node> = root
        .walk()
        .into_iter()
        .filter(|node| is_output(node) && node.enabled())
        .collect();
    choose_routes(&outputs);
    for output in &outputs {
        if output.is("rockchip,rk3288-rgb") {
            through_lvds(output);
        } else if output.is_kind("-rgb") {
            bypass_rgb(output);
            output.set_string("status", "disabled");
        } else if output.is_kind("-mipi-dsi") || output.is_kind("-mipi-dsi2") {
            link_child_panel(output);
        }
    }
    prune_video_ports(root);
}

/// Mainline makes a video port a CRTC by its first endpoint, and wants an output's input to be
/// number 0. So only the routes in use may remain.
fn prune_video_ports(root: &Node) {
    for vop in root.walk().iter().filter(|node| node.is_kind("-vop")) {
        let ports = vop
            .child("ports")
            .map_or(Vec::new(), |ports| ports.children());
        for end in ports.iter().flat_map(Node::children) {
            match end.remote().is_some_and(|far| far != *vop && far.enabled()) {
                true => drop(
                    end.follow("remote-endpoint")
                        .inspect(|input| input.unset("reg")),
                ),
                false => cut(&end),
            }
        }
    }
}

/// On RK3288 mainline drives the RGB pins through its LVDS driver.
fn through_lvds(rgb: &Node) -> Option<()> {
    let lvds = rgb.labelled("lvds")?;
    let (vop, panel_end) = (
        rgb.endpoints(0).first()?.remote(),
        rgb.endpoints(1).first()?.follow("remote-endpoint")?,
    );
    rgb.set_string("status", "disabled");
    lvds.set_string("status", "okay");
    lvds.set_string("rockchip,output", "rgb");
    for input in lvds.endpoints(0) {
        match input.remote() == vop {
            true => input.set_string("status", "okay"),
            false => cut(&input),
        }
    }
    move_pins(rgb, &lvds);
    join(&output_port(&lvds)?.add("endpoint"), &panel_end);
    Some(())
}

fn output_port(output: &Node) -> Option<Node> {
    let ports = output.child("ports")?;
    let port = ports.child("port@1").unwrap_or_else(|| ports.add("port@1"));
    port.set_cells("reg", &[1]);
    Some(port)
}

/// Mainline finds a DSI panel through port 1 alone; vendor trees may just make it a child.
fn link_child_panel(host: &Node) -> Option<()> {
    if host.endpoints(1).iter().any(|end| end.remote().is_some()) {
        return None;
    }
    let panel = host
        .children()
        .into_iter()
        .find(|node| node.has("compatible") && node.enabled())?;
    host.endpoints(1).iter().for_each(Node::detach);
    join(
        &output_port(host)?.add("endpoint"),
        &panel.add("port").add("endpoint"),
    );
    Some(())
}
