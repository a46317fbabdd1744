// SPDX-License-Identifier: GPL-2.0

//! Finds nodes in a board's tree by what they are, since their labels differ between trees.

use lcd::tree::{is_compatible, unit_address};
use lcd::{graph, soc::Layout, Interface, Soc};

use crate::check::skeleton;
use crate::overlay::{self, Description, Target};
use crate::tree::{Node, Tree};

/// The labels that an SoC's overlay gives to nodes of its own, hiding the base tree's.
pub(super) const HIDDEN: [&str; 2] = ["vcc_lcd", "backlight"];

/// Returns a label of `node` that still means it once the SoC's overlay is applied.
fn lasting_label(node: Node<'_>) -> Option<&str> {
    node.labels().find(|label| !HIDDEN.contains(label))
}

/// Returns how an overlay names `node` of its base tree to add to it.
pub fn target(node: Node<'_>) -> Target {
    lasting_label(node).map_or_else(|| Target::Path(node.path()), Target::label)
}

/// Returns a label for `node` of the base tree. If it has none, `description` gives it one.
pub fn label_for(node: Node<'_>, description: &mut Description) -> String {
    if let Some(label) = lasting_label(node) {
        return label.into();
    }
    let label = format!(
        "rkpanel_{}",
        node.name().to_lowercase().replace(['-', '@'], "_")
    );
    let parent = node.parent().map_or("/".into(), Node::path);
    let siblings = &mut description.fragment(Target::Path(parent)).children;
    if !siblings.iter().any(|sibling| sibling.label == label) {
        siblings.push(overlay::Node::new(node.name()).labelled(&label));
    }
    label
}

/// Finds the node of `base` that is the same block as `node` of another tree.
pub fn same_block<'a>(node: Node<'_>, base: &'a Tree) -> Option<Node<'a>> {
    if node.is_external() {
        return base.by_label(node.reference());
    }
    let place = |node: Node<'_>| {
        (
            unit_address(&node),
            node.parent().and_then(|bus| unit_address(&bus)),
        )
    };
    let kind = |node: Node<'_>| {
        node.base_name()
            .trim_end_matches(|c: char| c.is_ascii_digit())
            .to_owned()
    };
    unit_address(&node)?;
    base.nodes()
        .find(|&other| place(other) == place(node) && kind(other) == kind(node))
}

/// Returns the label that `node` of the source has on the target.
pub fn counterpart(node: Node<'_>, base: Option<&Tree>) -> Option<String> {
    let own = || {
        node.is_external()
            .then(|| node.reference())
            .or_else(|| node.labels().next())
    };
    match base {
        Some(base) => same_block(node, base)?.labels().next().map(Into::into),
        None => own().map(Into::into),
    }
}

/// Returns `gpioN` for bank N of the SoC.
pub fn gpio_label(bank: Node<'_>) -> Option<String> {
    let numbered = |name: &&str| {
        name.strip_prefix("gpio")
            .is_some_and(|n| n.parse::<u8>().is_ok())
    };
    let mut names = bank.labels().chain([bank.reference().split('@').next()?]);
    if let Some(name) = names.find(numbered) {
        return Some(name.into());
    }
    let is_bank = |node: &Node<'_>| is_compatible(node, "rockchip,gpio-bank");
    let index = bank
        .parent()?
        .children()
        .filter(is_bank)
        .position(|other| other == bank)?;
    Some(format!("gpio{index}"))
}

/// Finds what one of the SoC overlays' labels stands for in `base`.
pub(super) fn by_role<'a>(base: &'a Tree, label: &str) -> Option<Node<'a>> {
    if let Some(node) = base.by_label(label) {
        return Some(node);
    }
    if let Some((output, port)) = label.split_once("_in_") {
        let (input, port) = (
            graph::port(&by_role(base, output)?, 0)?,
            by_role(base, port)?,
        );
        let from_port = |end: &Node<'_>| {
            graph::remote(end).is_some_and(|remote| remote.ancestors().any(|above| above == port))
        };
        return input.children().find(from_port);
    }
    if label == "backlight" {
        return base
            .nodes()
            .find(|node| is_compatible(node, "pwm-backlight"));
    }
    if label.starts_with("gpio") {
        let mut banks = base
            .nodes()
            .filter(|node| is_compatible(node, "rockchip,gpio-bank"));
        return banks.find(|&bank| gpio_label(bank).as_deref() == Some(label));
    }
    output(base, label).or_else(|| video_port(base, label))
}

fn output<'a>(base: &'a Tree, label: &str) -> Option<Node<'a>> {
    let stem = label.trim_end_matches(['0', '1']);
    let is_wanted = |node: &Node<'_>| {
        Interface::of_output(node).map(skeleton::label) == Some(stem)
            && Soc::by_compatible(node).is_some()
    };
    let mut outputs: Vec<_> = base.nodes().filter(is_wanted).collect();
    outputs.sort_by_key(|node| node.name());
    outputs.get(usize::from(label.ends_with('1'))).copied()
}

fn video_port<'a>(base: &'a Tree, label: &str) -> Option<Node<'a>> {
    base.nodes().find_map(|node| {
        let soc = Soc::by_compatible(&node)?;
        let number = soc
            .vop(&node)?
            .ports
            .iter()
            .position(|port| port.name == label)?;
        match soc.layout {
            Layout::Vop2 => graph::port(&node, number as u32),
            _ => Some(node),
        }
    })
}
