// SPDX-License-Identifier: GPL-2.0

//! Fits a description to the board that it is for.
//!
//! Importers use the labels that every SoC's overlay provides. Here those become the labels of the
//! base tree, its own panel makes way, and whatever the output needs is enabled.

mod find;

use std::collections::BTreeSet;

use lcd::{graph, Interface, Quiet, Soc};

pub use find::{counterpart, gpio_label, label_for, same_block, target};

use super::Options;
use crate::check::{self, soc_by_name, soc_of};
use crate::overlay::{self, Cell, Description, Target, Value};
use crate::tree::{Node, Tree};
use crate::{Error, Result};

/// Tells whether two SoCs are variants of one chip, by their VOP.
pub fn same_family(one: &Soc, other: &Soc) -> bool {
    one.vops[0].compatibles == other.vops[0].compatibles
}

/// Returns the SoC that the user named, or else that of the base tree.
pub fn target_soc(options: &Options) -> Result<Option<&'static Soc>> {
    let named = options.soc.as_deref().map(soc_by_name).transpose()?;
    match (named, options.base.as_ref().and_then(soc_of)) {
        (Some(named), Some(own)) if !same_family(named, own) => {
            let problem = format!(
                "--soc says {}, but the base tree is for {}",
                named.name, own.name
            );
            Err(Error::refused(problem).help("leave one of the two out"))
        }
        (named, own) => Ok(named.or(own)),
    }
}

/// Maps `description` onto the base tree and SoC of `options`, and checks the result.
pub fn fit(description: &mut Description, options: &Options) -> Result<()> {
    let soc = target_soc(options)?;
    choose_vop(description, soc);
    verify(description, soc)?;
    if let Some(base) = &options.base {
        make_way(description, base);
        enable_pipeline(description, base);
        relabel(description, base);
    }
    Ok(())
}

/// Checks `description` as `rkpanel check` would.
///
/// A panel node that the modules could not read is refused. What only this SoC or link cannot do
/// becomes a note, as the overlay is still the place to start from.
pub fn verify(description: &mut Description, soc: Option<&'static Soc>) -> Result<()> {
    const LEAD: &str = "the modules will refuse this as it is";
    if description.notes.iter().any(|note| note.starts_with(LEAD)) {
        return Ok(());
    }
    let report = check::check(&Tree::parse(&description.to_string())?, soc)?;
    let unreadable = report.panels.iter().any(|panel| panel.modes.is_empty());
    for error in report.errors() {
        let (problem, remedy) = (error.headline(), &error.remedy);
        if unreadable {
            return Err(Error::refused(problem).help(remedy));
        }
        description.note(format!("{LEAD}: {problem}; {remedy}"));
    }
    Ok(())
}

/// Moves what is meant for `&vop` to the VOP or port that has to feed RGB on `soc`.
pub fn choose_vop(description: &mut Description, soc: Option<&Soc>) {
    let mut ports = soc.into_iter().flat_map(Soc::ports);
    let Some(port) = ports.find(|port| port.outputs.contains(&Interface::Rgb)) else {
        return;
    };
    let generic = Target::label("vop");
    if let Some(fragment) = description
        .fragments
        .iter_mut()
        .find(|(to, _)| *to == generic)
    {
        fragment.0 = Target::label(port.name);
        let route = Target::label(format!("rgb_in_{}", port.name));
        description.fragment(route).set("status", "okay");
    }
}

fn host<'a>(description: &Description, base: &'a Tree) -> Option<Node<'a>> {
    match &description.host {
        Target::Label(label) => find::by_role(base, label),
        Target::Path(path) => base.by_path(path),
    }
}

/// Disables the base tree's own panel, and takes over its endpoint.
///
/// An overlay cannot delete, so ours must not merge with a node that is there.
fn make_way(description: &mut Description, base: &Tree) {
    let host = host(description, base);
    if let Some(old) = host.and_then(|host| graph::downstream(&host, &mut Quiet).ok()) {
        if old.name() != "mcu-panel" || description.panel.name != "mcu-panel" {
            let parent = old.parent().map_or(Target::Path("/".into()), |parent| {
                match Some(parent) == host {
                    true => description.host.clone(),
                    false => Target::Path(parent.path()),
                }
            });
            let off = overlay::Node::new(old.name()).with("status", "disabled");
            description.fragment(parent).children.push(off);
            description.note(format!("the base tree's {old} is disabled"));
        }
    }
    let name = &description.panel.name;
    let mut neighbours = base
        .root()
        .children()
        .chain(host.into_iter().flat_map(Node::children));
    if name != "mcu-panel" && neighbours.any(|node| node.name() == name) {
        description.panel.name = name.replacen("panel", "lcd-panel", 1);
    }
    let port = host.and_then(|host| graph::port(&host, 1));
    if let Some(endpoint) = port.and_then(|port| port.child("endpoint")) {
        description.host_endpoint = endpoint.name().into();
    }
}

/// Enables the output's PHY, the VOPs with their IOMMUs, and the display subsystem.
fn enable_pipeline(description: &mut Description, base: &Tree) {
    let mut needed = Vec::from_iter(host(description, base).and_then(|host| host.follow("phys")));
    for node in base.nodes() {
        if Soc::by_compatible(&node).is_some_and(|soc| soc.vop(&node).is_some()) {
            needed.extend([node].into_iter().chain(node.follow("iommus")));
        } else if lcd::tree::is_compatible(&node, "rockchip,display-subsystem") {
            needed.push(node);
        }
    }
    for node in needed.into_iter().filter(|node| !node.is_enabled()) {
        description.fragment(target(node)).set("status", "okay");
    }
}

/// Calls `visit` with `node` and each node below it.
fn walk(node: &mut overlay::Node, visit: &mut dyn FnMut(&mut overlay::Node)) {
    visit(node);
    node.children
        .iter_mut()
        .for_each(|child| walk(child, visit));
}

fn walk_all(description: &mut Description, visit: &mut dyn FnMut(&mut overlay::Node)) {
    let fragments = description.fragments.iter_mut().map(|(_, node)| node);
    for node in fragments.chain([&mut description.panel, &mut description.host_node]) {
        walk(node, visit);
    }
}

/// Calls `visit` with each label that a property refers to.
fn walk_labels(description: &mut Description, visit: &mut dyn FnMut(&mut String)) {
    walk_all(description, &mut |node| {
        for property in &mut node.properties {
            let Value::Cells(cells) = &mut property.value else {
                continue;
            };
            for cell in cells {
                if let Cell::Ref(label) = cell {
                    visit(label);
                }
            }
        }
    });
}

/// Replaces each label by the base tree's own, and notes those that it has nothing for.
fn relabel(description: &mut Description, base: &Tree) {
    for hidden in find::HIDDEN {
        let mut used = false;
        walk_labels(description, &mut |label| used |= label == hidden);
        if let Some(node) = find::by_role(base, hidden).filter(|_| used) {
            let lasting = label_for(node, description);
            walk_labels(description, &mut |label| {
                if label == hidden {
                    label.clone_from(&lasting);
                }
            });
        }
    }

    let mut own = BTreeSet::new();
    walk_all(description, &mut |node| own.extend([node.label.clone()]));
    let mut missing = BTreeSet::new();
    let mut resolve = |label: &str| {
        let foreign = !own.contains(label) && base.by_label(label).is_none();
        let node = foreign.then(|| find::by_role(base, label))?;
        missing.extend(node.is_none().then(|| format!("&{label}")));
        node
    };

    let targets = description.fragments.iter_mut().map(|(target, _)| target);
    for place in targets.chain([&mut description.host]) {
        if let Target::Label(label) = place {
            *place = resolve(label).map_or(place.clone(), target);
        }
    }
    walk_labels(description, &mut |label| {
        if let Some(theirs) = resolve(label).and_then(|node| node.labels().next()) {
            *label = theirs.into();
        }
    });

    if base.nodes().all(|node| node.labels().next().is_none()) {
        description
            .note("the base tree has no labels; compile it with dtc -@ before applying this");
    } else if !missing.is_empty() {
        let labels = Vec::from_iter(missing).join(", ");
        description.note(format!(
            "the base tree lacks {labels}: apply the SoC's overlay before this one"
        ));
    }
}
