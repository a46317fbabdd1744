// SPDX-License-Identifier: GPL-2.0

//! Who has which pins in the guest's tree.

use board_model::hw::Pad;
use board_model::Node;

/// Returns the pads that a property of `node` takes, if it is a pin state or a list of GPIOs.
fn pads(node: &Node, property: &str) -> Vec<Pad> {
    let state = property.strip_prefix("pinctrl-");
    let found = if state.is_some_and(|state| state.parse::<u32>().is_ok()) {
        Pad::of_state(node, property)
    } else if matches!(property.rsplit('-').next(), Some("gpio" | "gpios")) {
        Pad::listed(node, property)
    } else {
        Vec::new()
    };
    found.into_iter().map(|(pad, _)| pad).collect()
}

/// Takes from the devices of `base` the pins that overlays have given to others in `root`.
///
/// An SoC's base tree stands for any board with that SoC, and most use the LCD pads otherwise.
pub(crate) fn make_room(base: &Node, root: &Node) {
    let (mut wanted, mut held) = (Vec::new(), Vec::new());
    for node in root.walk().into_iter().filter(Node::enabled) {
        let old = base.at(&node.to_string()).filter(Node::enabled);
        for property in node.properties() {
            let pads = pads(&node, &property);
            match old.as_ref().map(|old| old.bytes(&property)) == Some(node.bytes(&property)) {
                true if pads.is_empty() => {}
                true => held.push((node.clone(), property, pads)),
                false => wanted.extend(pads),
            }
        }
    }
    for (node, property, pads) in held {
        if pads.iter().any(|pad| wanted.contains(pad)) {
            node.unset(&property);
        }
    }
}

/// Lists the devices that claim pins on a real board, and for which the guest has no driver.
pub(crate) fn list_driverless(root: &Node, has_driver: impl Fn(&Node) -> bool) {
    let is_device = |node: &Node| node.enabled() && node.has("compatible");
    let mut nodes = root.walk();
    nodes.retain(|node| node.has("pinctrl-0") && is_device(node) && !has_driver(node));
    let phandles = Vec::from_iter(nodes.iter().map(Node::phandle));
    let board = root.child("virtual-board");
    board.inspect(|board| board.set_cells("driverless", &phandles));
}
