// SPDX-License-Identifier: GPL-2.0

//! Access to a device tree, whoever holds it.
//!
//! Only code that moves between nodes is generic over [`Node`]. Whatever reads one node takes a
//! `&dyn Properties`, and is compiled once.

use crate::{
    refuse,
    Place,
    Result,
    Sink, //
};
use core::fmt;

/// A handle to a device-tree node. Two handles are equal if they are the same node.
pub trait Node: Clone + PartialEq {
    /// Returns the name, with its unit address.
    fn name(&self) -> &str;

    /// Returns the bytes of a property.
    fn property(&self, name: &str) -> Option<&[u8]>;

    /// Returns the names of all properties.
    fn property_names(&self) -> impl Iterator<Item = &str>;

    /// Returns the parent; the root has none.
    fn parent(&self) -> Option<Self>;

    /// Returns the children, disabled ones included.
    fn children(&self) -> impl Iterator<Item = Self>;

    /// Finds the node of this tree that has the given phandle.
    fn by_phandle(&self, phandle: u32) -> Option<Self>;
}

/// One node without its neighbours. Every [`Node`] is one, and it displays as its path.
pub trait Properties {
    /// Returns the name, with its unit address.
    fn full_name(&self) -> &str;

    /// Returns the bytes of a property.
    fn bytes(&self, name: &str) -> Option<&[u8]>;

    /// Calls `visit` with the name of each property.
    fn visit_names(&self, visit: &mut dyn FnMut(&str));

    /// Writes the path of the node.
    fn write_path(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result;
}

impl<N: Node> Properties for N {
    fn full_name(&self) -> &str {
        self.name()
    }

    fn bytes(&self, name: &str) -> Option<&[u8]> {
        self.property(name)
    }

    fn visit_names(&self, visit: &mut dyn FnMut(&str)) {
        self.property_names().for_each(visit);
    }

    fn write_path(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(parent) = self.parent() else {
            return f.write_str("/");
        };
        if parent.parent().is_some() {
            parent.write_path(f)?;
        }
        write!(f, "/{}", self.name())
    }
}

impl fmt::Display for dyn Properties + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_path(f)
    }
}

/// Returns something that displays the path of `node`.
pub fn path(node: &dyn Properties) -> &dyn Properties {
    node
}

/// Returns the name without its unit address.
pub fn base_name(node: &dyn Properties) -> &str {
    let name = node.full_name();
    name.split_once('@').map_or(name, |(base, _)| base)
}

/// Returns the unit address, if it is one hexadecimal number.
pub fn unit_address(node: &dyn Properties) -> Option<u32> {
    u32::from_str_radix(node.full_name().split_once('@')?.1, 16).ok()
}

/// Tells whether the node has a property.
pub fn has(node: &dyn Properties, name: &str) -> bool {
    node.bytes(name).is_some()
}

/// Returns the whole cells of a property; none if it is absent.
pub fn cells<'a>(node: &'a dyn Properties, name: &str) -> impl Iterator<Item = u32> + 'a {
    let chunks = node.bytes(name).unwrap_or_default().chunks_exact(4);
    chunks.filter_map(|cell| cell.try_into().ok().map(u32::from_be_bytes))
}

/// Returns the first cell of a property.
pub fn first_cell(node: &dyn Properties, name: &str) -> Option<u32> {
    cells(node, name).next()
}

/// Reads an optional property that must be exactly one cell.
pub fn cell(node: &dyn Properties, name: &str, sink: &mut dyn Sink) -> Result<Option<u32>> {
    match node.bytes(name).map(<[u8]>::len) {
        None | Some(4) => Ok(first_cell(node, name)),
        Some(len) => refuse!(
            sink,
            Place::property(node, name),
            "is {len} bytes long, not 4",
            "write one number, as {name} = <N>"
        ),
    }
}

/// Reads a switch that is written empty, as `<1>` or as `<0>`.
pub fn switch(node: &dyn Properties, name: &str) -> bool {
    node.bytes(name)
        .is_some_and(|bytes| bytes.is_empty() || bytes.iter().any(|&byte| byte != 0))
}

/// Returns the strings of a property; none if it is absent.
pub fn strings<'a>(node: &'a dyn Properties, name: &str) -> impl Iterator<Item = &'a str> {
    let parts = node.bytes(name).unwrap_or_default();
    parts
        .split_inclusive(|&byte| byte == 0)
        .filter_map(|part| core::str::from_utf8(part.strip_suffix(&[0])?).ok())
}

/// Reads an optional property that must be a string.
pub fn string<'a>(
    node: &'a dyn Properties,
    name: &str,
    sink: &mut dyn Sink,
) -> Result<Option<&'a str>> {
    match strings(node, name).next() {
        None if has(node, name) => refuse!(
            sink,
            Place::property(node, name),
            "is not a string",
            "write the value in double quotes"
        ),
        text => Ok(text),
    }
}

/// Tells whether any entry of `compatible` is `wanted`.
pub fn is_compatible(node: &dyn Properties, wanted: &str) -> bool {
    strings(node, "compatible").any(|entry| entry.eq_ignore_ascii_case(wanted))
}

/// Tells whether `status` says "okay" in so many words.
pub fn is_okay(node: &dyn Properties) -> bool {
    matches!(strings(node, "status").next(), Some("okay" | "ok"))
}

/// Tells whether the node is enabled: its `status` is "okay" or absent.
pub fn is_available(node: &dyn Properties) -> bool {
    !has(node, "status") || is_okay(node)
}

/// Finds a child by its name without the unit address.
pub fn child<N: Node>(node: &N, name: &str) -> Option<N> {
    node.children().find(|child| base_name(child) == name)
}

/// Follows the phandle in the first cell of a property.
pub fn follow<N: Node>(node: &N, name: &str) -> Option<N> {
    node.by_phandle(first_cell(node, name)?)
}

/// Returns the root of the tree.
pub fn root<N: Node>(node: &N) -> N {
    let mut top = node.clone();
    while let Some(parent) = top.parent() {
        top = parent;
    }
    top
}
