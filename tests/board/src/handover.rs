// SPDX-License-Identifier: GPL-2.0

//! The trees of a run that starts with the display on.
//!
//! A first guest plays the boot loader: it lights the panels, and is cut off with no shutdown. The
//! board keeps its state, and the second guest gets a tree that describes it.

use crate::link::Link;
use crate::Handover;
use board_model::handover::Logo;
use board_model::hw::{Domain, Memory};
use board_model::{Hw, Node};
use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

/// The memory that is reserved for the logos, below the end of the smallest guest's.
pub(crate) const LOGOS: Range<u32> = 0x0a00_0000..0x0e00_0000;

/// Takes from the first guest's tree what a boot loader does not use: the IOMMUs, and whatever
/// would have an MCU panel's frames wait for the CPU.
pub(crate) fn simplify(root: &Node) {
    for node in root.walk() {
        for name in ["iommus", "te-gpios", "mcu-hold-mode"] {
            node.unset(name);
        }
        if let Some(frame) = node.bytes("panel-frame-sequence") {
            let init = node.bytes("panel-init-sequence").unwrap_or_default();
            node.set("panel-init-sequence", &[init, frame].concat());
            node.unset("panel-frame-sequence");
        }
    }
}

/// The memory of the guest that is running. Between two guests, all of it is allocated and 0.
#[derive(Clone, Default)]
pub(crate) struct Ram {
    pub(crate) guest: Rc<RefCell<Option<Link>>>,
    /// Whether [`LOGOS`] is reserved, and so never free.
    pub(crate) has_logos: bool,
}

impl Memory for Ram {
    fn read(&mut self, address: u64, buffer: &mut [u8]) {
        match self.guest.borrow_mut().as_mut() {
            Some(guest) => guest.read(address, buffer),
            None => buffer.fill(0),
        }
    }

    fn find_free(&mut self, runs: &[(u64, u32)]) -> Option<u64> {
        let inside = |at: u64| u32::try_from(at).is_ok_and(|at| LOGOS.contains(&at));
        let is_logo = |&(at, length): &(u64, u32)| inside(at) && inside(at + u64::from(length) - 1);
        let mut runs = runs.to_vec();
        runs.retain(|run| !(self.has_logos && is_logo(run)));
        self.guest.borrow_mut().as_mut()?.find_free(&runs)
    }
}

/// Adds a child of the root that holds addresses as the root does.
fn add_bus(root: &Node, name: &str) -> Node {
    let bus = root.add(name);
    bus.set_cells("#address-cells", &[root.u32("#address-cells").unwrap_or(1)]);
    bus.set_cells("#size-cells", &[root.u32("#size-cells").unwrap_or(1)]);
    bus.set("ranges", &[]);
    bus
}

fn set_reg(node: &Node, address: u32, size: u32) {
    let widen = |name, value| match node.root().u32(name) {
        Some(2) => vec![0, value],
        _ => vec![value],
    };
    let cells = [widen("#address-cells", address), widen("#size-cells", size)];
    node.set_cells("reg", &cells.concat());
}

/// Returns the VOPs that send frames, and the outputs and PHYs that they may need.
fn display_nodes(hw: &Hw) -> Vec<Node> {
    let mut nodes = hw.find(|node| {
        let kinds = ["-rgb", "-lvds", "-mipi-dsi", "-mipi-dsi2"];
        let is_own = |source: &Node| {
            std::iter::successors(Some(source.clone()), Node::parent).any(|above| above == *node)
        };
        let scans = hw.signals().iter().any(|signal| is_own(&signal.source));
        (scans && node.has("clocks")) || kinds.iter().any(|kind| node.is_kind(kind))
    });
    let phys = Vec::from_iter(nodes.iter().filter_map(|node| node.follow("phys")));
    nodes.extend(phys);
    nodes
}

/// Has the `simple-framebuffer` node name the clocks and power domains that the picture needs.
fn hold_display(hw: &Hw, framebuffer: &Node) {
    let (mut clocks, mut domains) = (Vec::new(), Vec::new());
    let cells = |(provider, cells): (Node, Vec<u32>)| [vec![provider.phandle()], cells].concat();
    for node in display_nodes(hw) {
        let own = node.specifiers("clocks", "#clock-cells").into_iter();
        let runs = |place| {
            hw.clock_at(&node, place)
                .is_some_and(|c| hw.running(Some(c)))
        };
        // The node would wait for ever for the HDMI PHY, which has no driver here.
        let held = own
            .enumerate()
            .filter(|(n, clock)| runs(*n) && !clock.0.has("#phy-cells"));
        clocks.extend(held.map(|(_, clock)| cells(clock)));
        if hw.powered(hw.domain(&node)) {
            let own = node.specifiers("power-domains", "#power-domain-cells");
            domains.extend(own.into_iter().map(cells));
        }
    }
    for (name, mut list) in [("clocks", clocks), ("power-domains", domains)] {
        list.sort();
        list.dedup();
        if !list.is_empty() {
            framebuffer.set_cells(name, &list.concat());
        }
    }
}

/// Tells the stand-ins for supplies, PWMs and power domains what is on.
fn describe_power(hw: &Hw, root: &Node) {
    let twin = |node: &Node| root.at(&node.to_string());
    for node in hw.supplies_on().iter().filter_map(twin) {
        node.set("regulator-boot-on", &[]);
    }
    for (index, node) in hw.pwms().iter().enumerate() {
        if let Some((node, high)) = twin(node).zip(hw.pwm(index)) {
            node.set_cells("virtual-board,high", &[(high * 1e6) as u32]);
        }
    }
    for (index, (provider, id)) in hw.domains().iter().enumerate() {
        if let Some(node) = twin(provider).filter(|_| hw.powered(Some(Domain(index)))) {
            node.set(&format!("virtual-board,on-{id}"), &[]);
        }
    }
}

/// Adds to the second guest's tree, `root`, what the boot loader has left.
pub(crate) fn describe(hw: &Hw, root: &Node, logos: &[Logo], kind: Handover) {
    describe_power(hw, root);
    // The first guest has made these settings, and then changed what the picture needed. A tree
    // that asks for others than its boot loader's has the kernel retime the logo before any driver.
    for node in root.walk() {
        let names = node.properties().into_iter();
        let assigned = names.filter(|name| name.starts_with("assigned-clock"));
        assigned.for_each(|name| node.unset(&name));
    }

    let mut pixels = Vec::new();
    for logo in logos {
        pixels.resize((logo.address - LOGOS.start) as usize, 0);
        pixels.extend(&logo.pixels);
    }
    let memory = add_bus(root, "reserved-memory").add("logo");
    set_reg(&memory, LOGOS.start, LOGOS.end - LOGOS.start);
    memory.set("virtual-board,pixels", &pixels);

    if let (Handover::Simpledrm, Some(logo)) = (kind, logos.first()) {
        let node = add_bus(root, "chosen").add("framebuffer");
        node.set_string("compatible", "simple-framebuffer");
        set_reg(&node, logo.address, logo.pixels.len() as u32);
        node.set_cells("width", &[logo.size[0]]);
        node.set_cells("height", &[logo.size[1]]);
        node.set_cells("stride", &[logo.stride]);
        node.set_string("format", "x8r8g8b8");
        hold_display(hw, &node);
    }
}
