// SPDX-License-Identifier: GPL-2.0

//! Which VOP, or which port of a VOP2, feeds which output.
//!
//! An input endpoint whose `status` is "okay" chooses its port. Failing that, the endpoints with
//! no `status` are the candidates, and failing that, all of them. Among its candidates an output
//! takes the free port with the lowest number. Outputs with fewer candidates choose first, and
//! those with nothing connected last.

use crate::{
    dsi,
    graph,
    lvds,
    refuse,
    soc::{
        Layout,
        VideoPort, //
    },
    tree,
    Interface,
    Node,
    Place,
    Quiet,
    Result,
    Sink,
    Soc, //
};

/// The most outputs that one display subsystem may have enabled.
pub const MAX_OUTPUTS: usize = 8;

/// The path from a timing generator to an output.
#[derive(Clone)]
pub struct Route<N> {
    /// The output node.
    pub output: N,
    /// What it puts out.
    pub interface: Interface,
    /// The input endpoint of the output. Its [`graph::id`] is the usual GRF select value.
    pub endpoint: N,
    /// The VOP node.
    pub vop: N,
    /// The port node of that VOP.
    pub port: N,
    /// The SoC of that VOP.
    pub soc: &'static Soc,
    /// The limits of that port.
    pub limits: &'static VideoPort,
    /// Whether the endpoint's `status` chose this route.
    pub chosen: bool,
}

impl<N: Node> Route<N> {
    /// Finds the route of one enabled output.
    pub fn of(output: &N, sink: &mut dyn Sink) -> Result<Self> {
        let Some(subsystem) = subsystem(output) else {
            return refuse!(
                sink,
                Place::node(output),
                "the tree has no enabled rockchip,display-subsystem node",
                "enable display-subsystem, or apply the SoC's overlay"
            );
        };
        // Whoever chooses earlier takes a port away.
        let mut taken: [Option<N>; MAX_OUTPUTS] = Default::default();
        let earlier = outputs(&subsystem).into_iter().flatten();
        for (slot, other) in earlier.take_while(|other| other != output).enumerate() {
            let port = choose(&other, &taken, &mut Quiet).map(|route| route.port);
            if let Some(slot) = taken.get_mut(slot) {
                *slot = port.ok();
            }
        }
        choose(output, &taken, sink)
    }

    /// Returns the node that holds `mcu-timing`: the port of a VOP2, or else the VOP.
    pub fn mcu_holder(&self) -> &N {
        match self.soc.layout {
            Layout::Vop2 => &self.port,
            _ => &self.vop,
        }
    }

    /// Follows one input endpoint of `output` to its port.
    fn through(output: &N, endpoint: N, sink: &mut dyn Sink) -> Result<Self> {
        let Some(interface) = Interface::of_output(output) else {
            return refuse!(
                sink,
                Place::property(output, "compatible"),
                "names no RGB, LVDS or DSI output",
                "see the support table for the outputs that are driven"
            );
        };
        let found = graph::remote(&endpoint).and_then(|remote| {
            let port = remote.parent()?;
            let vop = graph::port_owner(&port)?;
            let soc = Soc::of(&vop, &mut Quiet).ok()?;
            let limits = soc.vop(&vop)?.ports.get(graph::id(&port) as usize)?;
            Some((port, vop, soc, limits))
        });
        let Some((port, vop, soc, limits)) = found else {
            return refuse!(
                sink,
                Place::property(&endpoint, "remote-endpoint"),
                "does not lead to a port of a supported VOP",
                "point it at an endpoint in the VOP's port"
            );
        };
        let (name, soc_name) = (limits.name, soc.name);
        if !limits.outputs.contains(&interface) {
            let other = soc.ports().find(|port| port.outputs.contains(&interface));
            let other = other.map_or("another port", |port| port.name);
            return refuse!(
                sink,
                Place::node(&endpoint),
                "{name} of {soc_name} cannot feed {interface}",
                "route the output from {other}"
            );
        }
        if !tree::is_available(&vop) || !tree::is_available(&port) {
            let off = if tree::is_available(&vop) { port } else { vop };
            return refuse!(
                sink,
                Place::property(&off, "status"),
                "{name} is disabled, but has to feed {interface}",
                "set it to \"okay\""
            );
        }
        Ok(Self {
            output: output.clone(),
            interface,
            chosen: tree::is_okay(&endpoint),
            endpoint,
            vop,
            port,
            soc,
            limits,
        })
    }
}

/// Finds the enabled `display-subsystem` node of the tree that `node` is in.
pub fn subsystem<N: Node>(node: &N) -> Option<N> {
    let root = tree::root(node);
    let mut children = root.children();
    children.find(|child| {
        tree::is_compatible(child, "rockchip,display-subsystem") && tree::is_available(child)
    })
}

/// Calls `visit` with each port of each enabled VOP that `subsystem` lists.
pub fn visit_ports<N: Node>(subsystem: &N, visit: &mut dyn FnMut(N)) {
    for listed in tree::cells(subsystem, "ports").filter_map(|cell| subsystem.by_phandle(cell)) {
        if !listed.parent().is_some_and(|vop| tree::is_available(&vop)) {
            continue;
        }
        if tree::base_name(&listed) == "ports" {
            listed.children().for_each(&mut *visit);
        } else {
            visit(listed);
        }
    }
}

/// Returns the enabled RGB, LVDS and DSI outputs that need a port, in the order that they choose.
pub fn outputs<N: Node>(subsystem: &N) -> [Option<N>; MAX_OUTPUTS] {
    let mut found: [Option<N>; MAX_OUTPUTS] = Default::default();
    visit_ports(subsystem, &mut |port| {
        for output in graph::endpoints(&port).filter_map(|end| graph::remote_device(&end)) {
            if Interface::of_output(&output).is_none()
                || !tree::is_available(&output)
                || is_secondary(&output)
                || dsi::only_lends_pll(&output)
                || found.iter().flatten().any(|known| *known == output)
            {
                continue;
            }
            // An insertion sort: what has to move is carried along.
            let mut carried = Some(output);
            for slot in &mut found {
                match (&*slot, &carried) {
                    (Some(here), Some(new)) if precedence(here) <= precedence(new) => (),
                    (_, Some(_)) => core::mem::swap(slot, &mut carried),
                    (_, None) => break,
                }
            }
        }
    });
    found
}

/// Tells whether `output` is the second half of a dual-channel link, which needs no port.
pub fn is_secondary<N: Node>(output: &N) -> bool {
    match Interface::of_output(output) {
        Some(Interface::Dsi) => dsi::other_host(output)
            .is_some_and(|first| dsi::second_host(&first).as_ref() == Some(output)),
        // `lvds` and `lvds0` both sort before `lvds1`.
        Some(Interface::Lvds) => lvds::other_node(output)
            .is_some_and(|first| first.name() < output.name() && lvds::is_dual(&first)),
        _ => false,
    }
}

/// Ranks an input endpoint: chosen, left open, or disabled.
fn rank<N: Node>(endpoint: &N) -> u8 {
    u8::from(!tree::is_okay(endpoint)) + u8::from(!tree::is_available(endpoint))
}

/// Calls `visit` with the best-ranked input endpoints of `output`.
fn visit_candidates<N: Node>(output: &N, visit: &mut dyn FnMut(N)) {
    if let Some(port) = graph::port(output, 0) {
        let best = graph::endpoints(&port).map(|end| rank(&end)).min();
        graph::endpoints(&port)
            .filter(|end| Some(rank(end)) == best)
            .for_each(visit);
    }
}

fn precedence<N: Node>(output: &N) -> (bool, u8, usize, Option<Interface>, &str) {
    let (mut best, mut count) = (u8::MAX, 0);
    visit_candidates(output, &mut |endpoint| {
        best = rank(&endpoint);
        count += 1;
    });
    let idle = graph::downstream(output, &mut Quiet).is_err();
    (
        idle,
        best,
        count,
        Interface::of_output(output),
        output.name(),
    )
}

fn choose<N: Node>(output: &N, taken: &[Option<N>], sink: &mut dyn Sink) -> Result<Route<N>> {
    let mut best: Option<Route<N>> = None;
    let (mut busy, mut broken) = (None, None);
    visit_candidates(output, &mut |endpoint| {
        match Route::through(output, endpoint.clone(), &mut Quiet) {
            Err(_) => broken = Some(endpoint),
            Ok(route) if taken.iter().flatten().any(|port| *port == route.port) => {
                busy = Some(route.limits.name);
            }
            Ok(route) => {
                // `vopb` sorts before `vopl`, and `vp0` before `vp1`.
                let name = route.limits.name;
                if best.as_ref().is_none_or(|best| name < best.limits.name) {
                    best = Some(route);
                }
            }
        }
    });
    match (best, busy, broken) {
        (Some(route), ..) => Ok(route),
        (None, Some(name), _) => refuse!(
            sink,
            Place::node(output),
            "no VOP is free: {name} already feeds another output",
            "route each output from a VOP or port of its own, or disable one of them"
        ),
        (None, None, Some(endpoint)) => Route::through(output, endpoint, sink),
        (None, None, None) => refuse!(
            sink,
            Place::node(output),
            "port@0 has no endpoint that leads to a VOP",
            "apply the SoC's overlay, which adds the routes"
        ),
    }
}
