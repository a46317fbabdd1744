// SPDX-License-Identifier: GPL-2.0

//! Undoes what `dtc` does to labels and overlays: `__symbols__`, fixups and fragments.

use super::builder::graft_name;
use super::{Builder, Id, Node, Tree, ROOT};
use crate::{Error, Result};

/// Gives `tree` its labels, and puts the content of each fragment into the fragment's target.
pub(super) fn resolve(mut tree: Tree) -> Result<Tree> {
    read_symbols(&mut tree);
    if !tree.root().children().any(is_fragment) {
        return Ok(tree);
    }
    let tree = read_fixups(tree)?;

    let mut builder = Builder::default();
    let is_content = |node: Node<'_>| !is_fragment(node) && !node.name().starts_with("__");
    builder.graft(tree.root(), ROOT, &is_content)?;
    for fragment in tree.root().children() {
        let Some(content) = fragment.child("__overlay__") else {
            continue;
        };
        let target = match (fragment.follow("target"), fragment.string("target-path")) {
            (Some(node), _) => graft_name(node),
            (None, Some(path)) => path.to_owned(),
            (None, None) => {
                return Err(Error::unreadable(format!("{fragment} has no target")).help(
                    "give it `target = <&label>` or `target-path`, and compile with dtc -@",
                ));
            }
        };
        let target = builder.target(&target);
        builder.graft(content, target, &|_| true)?;
    }
    for external in tree.externals() {
        let target = builder.target(external.reference());
        builder.graft(external, target, &|_| true)?;
    }
    Ok(Tree {
        overlay: true,
        notes: tree.notes,
        ..builder.finish()
    })
}

fn is_fragment(node: Node<'_>) -> bool {
    node.child("__overlay__").is_some()
}

/// Returns the strings of each property of the root's child `name`, with the property's name.
fn table(tree: &Tree, name: &str) -> Vec<(String, String)> {
    let properties = tree.root().child(name).map_or(&[][..], Node::properties);
    let entries = properties.iter().flat_map(|property| {
        let strings = property
            .value
            .split(|&byte| byte == 0)
            .filter(|s| !s.is_empty());
        strings.map(|string| {
            (
                property.name.clone(),
                String::from_utf8_lossy(string).into(),
            )
        })
    });
    entries.collect()
}

fn read_symbols(tree: &mut Tree) {
    let symbols = table(tree, "__symbols__");
    if symbols.is_empty() {
        return;
    }
    let children: std::collections::HashMap<(Id, &str), Id> = tree
        .nodes()
        .filter_map(|node| Some(((node.parent()?.id, node.name()), node.id)))
        .collect();
    let find = |path: &str| {
        let mut names = path.split('/').filter(|name| !name.is_empty());
        names.try_fold(ROOT, |id, name| children.get(&(id, name)).copied())
    };
    let found = symbols
        .iter()
        .filter_map(|(label, path)| Some((find(path)?, label)));
    for (id, label) in found.collect::<Vec<_>>() {
        tree.label(id, label);
    }
}

/// Turns `__fixups__` into references to external nodes, and marks the cells of `__local_fixups__`.
fn read_fixups(tree: Tree) -> Result<Tree> {
    let fixups = table(&tree, "__fixups__");
    let mut locals = Vec::new();
    if let Some(top) = tree.root().child("__local_fixups__") {
        for node in top
            .descendants()
            .filter(|node| !node.properties().is_empty())
        {
            let path = format!("/{}", &node.path()[top.path().len()..]);
            locals.push((path, node.properties().to_vec()));
        }
    }

    let mut builder = Builder::from(tree);
    let damaged = |place: &str| {
        Error::unreadable(format!("the overlay's fixup {place} points at no cell"))
            .help("compile the overlay again from its source")
    };
    for (label, place) in fixups {
        let found = place.rsplit_once(':').and_then(|(rest, offset)| {
            let (path, name) = rest.rsplit_once(':')?;
            let (id, offset) = (builder.find(path)?, offset.parse().ok()?);
            Some((id, builder.cell(id, name, offset)?, offset))
        });
        let (id, index, offset) = found.ok_or_else(|| damaged(&place))?;
        builder.refer(id, index, offset, &label);
    }
    for (path, properties) in locals {
        let id = builder.find(&path).ok_or_else(|| damaged(&path))?;
        for property in properties {
            for cell in property.value.chunks_exact(4) {
                let offset = cell
                    .iter()
                    .fold(0, |value, &byte| (value << 8) | usize::from(byte));
                let index = builder.cell(id, &property.name, offset);
                let index = index.ok_or_else(|| damaged(&format!("{path}:{}", property.name)))?;
                builder.tree.nodes[id].properties[index]
                    .references
                    .push(offset);
            }
        }
    }
    Ok(builder.finish())
}
