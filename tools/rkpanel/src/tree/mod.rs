// SPDX-License-Identifier: GPL-2.0

//! A device tree in memory, whichever form it was read from.
//!
//! An overlay or a piece of board source refers to nodes that it does not contain. Each of those is
//! an *external* node here: it has the label, no parent, and whatever the input puts into it. So
//! `&dsi { panel@0 { .. }; };` and `<&gpio3 ..>` read the same with a base tree and without.

mod builder;
pub mod dtb;
pub mod dts;
mod fragments;

use std::collections::HashMap;
use std::fmt;

pub(crate) use builder::Builder;

use crate::input::Source;
use crate::Result;

/// The index of a node in its tree.
type Id = usize;

const ROOT: Id = 0;

/// A device tree or an overlay.
#[derive(Clone, Debug)]
pub struct Tree {
    nodes: Vec<NodeData>,
    /// The root, then the external nodes.
    tops: Vec<Id>,
    labels: HashMap<String, Id>,
    phandles: HashMap<u32, Id>,
    overlay: bool,
    notes: Vec<String>,
}

#[derive(Clone, Debug, Default)]
struct NodeData {
    name: String,
    parent: Option<Id>,
    depth: usize,
    labels: Vec<String>,
    properties: Vec<Property>,
    children: Vec<Id>,
}

/// A property.
#[derive(Clone, Debug, Default)]
pub struct Property {
    /// Its name, which is safe to print.
    pub name: String,
    /// Its bytes, as they are in a compiled tree.
    pub value: Vec<u8>,
    /// The byte offsets known to hold phandles. A compiled tree that is no overlay does not say.
    pub references: Vec<usize>,
}

/// A node of a [`Tree`].
#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    id: Id,
}

impl Tree {
    /// Parses device-tree source that has no file.
    pub fn parse(text: &str) -> Result<Self> {
        Source::detached().parse_tree(text)
    }

    /// Returns the root node.
    pub fn root(&self) -> Node<'_> {
        self.node(ROOT)
    }

    /// Returns the nodes that the input refers to and does not define.
    pub fn externals(&self) -> impl Iterator<Item = Node<'_>> {
        self.tops[1..].iter().map(|&id| self.node(id))
    }

    /// Returns every node in source order, parents first: the root's, then the external ones.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.tops.iter().flat_map(|&id| self.node(id).descendants())
    }

    /// Finds a node by a label from the source or from `__symbols__`. It may be external.
    pub fn by_label(&self, label: &str) -> Option<Node<'_>> {
        self.labels.get(label).map(|&id| self.node(id))
    }

    /// Finds a node by its phandle.
    pub fn by_phandle(&self, phandle: u32) -> Option<Node<'_>> {
        self.phandles.get(&phandle).map(|&id| self.node(id))
    }

    /// Finds a node by its full path from the root.
    pub fn by_path(&self, path: &str) -> Option<Node<'_>> {
        let mut names = path
            .strip_prefix('/')?
            .split('/')
            .filter(|name| !name.is_empty());
        names.try_fold(self.root(), |node, name| {
            node.children().find(|c| c.name() == name)
        })
    }

    /// Says whether the input is meant to be laid over another tree.
    pub fn is_overlay(&self) -> bool {
        self.overlay || self.tops.len() > 1
    }

    /// Returns what the user should know about how the input was read.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Adds to [`Self::notes`].
    pub fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    /// Lays `overlay` over this tree. What it refers to and this tree lacks stays external.
    pub fn apply(self, overlay: &Tree) -> Result<Self> {
        let mut builder = Builder::from(self);
        builder.graft(overlay.root(), ROOT, &|_| true)?;
        for external in overlay.externals() {
            let target = builder.target(external.reference());
            builder.graft(external, target, &|_| true)?;
        }
        let mut tree = builder.finish();
        tree.notes.extend_from_slice(&overlay.notes);
        Ok(tree)
    }

    fn node(&self, id: Id) -> Node<'_> {
        Node { tree: self, id }
    }
}

impl<'a> Node<'a> {
    fn data(self) -> &'a NodeData {
        &self.tree.nodes[self.id]
    }

    /// Returns the tree that the node is in.
    pub fn tree(self) -> &'a Tree {
        self.tree
    }

    /// Returns the name with its unit address, which is safe to print.
    ///
    /// The root's is empty, and an external node's is `&label` or `&{/path}`.
    pub fn name(self) -> &'a str {
        &self.data().name
    }

    /// Returns the name without its unit address.
    pub fn base_name(self) -> &'a str {
        self.name().split('@').next().unwrap_or_default()
    }

    /// Returns the path, which starts at the root or at an external node.
    pub fn path(self) -> String {
        match self.parent() {
            None if self.id == ROOT => "/".to_owned(),
            None => self.name().to_owned(),
            Some(parent) if parent.id == ROOT => format!("/{}", self.name()),
            Some(parent) => format!("{}/{}", parent.path(), self.name()),
        }
    }

    /// Says whether the input only refers to this node.
    pub fn is_external(self) -> bool {
        self.id != ROOT && self.data().parent.is_none()
    }

    /// Returns the label or path by which an external node is known.
    pub fn reference(self) -> &'a str {
        self.name()
            .trim_start_matches(['&', '{'])
            .trim_end_matches('}')
    }

    /// Returns the node's labels.
    pub fn labels(self) -> impl Iterator<Item = &'a str> {
        self.data().labels.iter().map(String::as_str)
    }

    /// Returns the parent; the root and external nodes have none.
    pub fn parent(self) -> Option<Self> {
        self.data().parent.map(|id| self.tree.node(id))
    }

    /// Returns the node, its parent, and so on.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |node| node.parent())
    }

    /// Returns the children in source order.
    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        self.data()
            .children
            .iter()
            .map(move |&id| self.tree.node(id))
    }

    /// Returns the node and all below it, parents first.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let node = stack.pop()?;
            stack.extend(node.children().rev());
            Some(node)
        })
    }

    /// Finds a child by its name, with or without the unit address.
    pub fn child(self, name: &str) -> Option<Self> {
        self.children()
            .find(|child| child.name() == name || child.base_name() == name)
    }

    /// Returns the properties in source order.
    pub fn properties(self) -> &'a [Property] {
        &self.data().properties
    }

    /// Returns a property's bytes.
    pub fn property(self, name: &str) -> Option<&'a [u8]> {
        let property = self
            .properties()
            .iter()
            .find(|property| property.name == name)?;
        Some(&property.value)
    }

    /// Returns a property that is a whole number of cells.
    pub fn cells(self, name: &str) -> Option<Vec<u32>> {
        let cells = self.property(name)?.chunks(4);
        cells
            .map(|cell| cell.try_into().ok().map(u32::from_be_bytes))
            .collect()
    }

    /// Returns a property that is exactly one cell.
    pub fn u32(self, name: &str) -> Option<u32> {
        self.property(name)?.try_into().ok().map(u32::from_be_bytes)
    }

    /// Returns the strings of a property, as far as they are UTF-8.
    pub fn strings(self, name: &str) -> impl Iterator<Item = &'a str> {
        let list = self
            .property(name)
            .and_then(|value| value.strip_suffix(&[0]));
        let strings = list
            .into_iter()
            .flat_map(|list| list.split(|&byte| byte == 0));
        strings.map_while(|string| std::str::from_utf8(string).ok())
    }

    /// Returns the first string of a property.
    pub fn string(self, name: &str) -> Option<&'a str> {
        self.strings(name).next()
    }

    /// Returns the node that the first cell of a property refers to.
    pub fn follow(self, name: &str) -> Option<Self> {
        self.tree
            .by_phandle(u32::from_be_bytes(*self.property(name)?.first_chunk()?))
    }

    /// Says whether `status` is absent or turns the node on.
    pub fn is_enabled(self) -> bool {
        self.property("status").is_none() || matches!(self.string("status"), Some("okay" | "ok"))
    }

    fn phandle(self) -> Option<u32> {
        let phandle = self.u32("phandle").or_else(|| self.u32("linux,phandle"));
        phandle.filter(|phandle| !matches!(*phandle, 0 | u32::MAX))
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && std::ptr::eq(self.tree, other.tree)
    }
}

impl Eq for Node<'_> {}

impl std::hash::Hash for Node<'_> {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

/// The node's path.
impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.path())
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// To `lcd` the external nodes are children of the root, so that their paths name them.
impl lcd::Node for Node<'_> {
    fn name(&self) -> &str {
        Node::name(*self)
    }

    fn property(&self, name: &str) -> Option<&[u8]> {
        Node::property(*self, name)
    }

    fn property_names(&self) -> impl Iterator<Item = &str> {
        self.properties()
            .iter()
            .map(|property| property.name.as_str())
    }

    fn parent(&self) -> Option<Self> {
        Node::parent(*self).or_else(|| self.is_external().then(|| self.tree.root()))
    }

    fn children(&self) -> impl Iterator<Item = Self> {
        let externals = (self.id == ROOT).then(|| self.tree.externals());
        Node::children(*self).chain(externals.into_iter().flatten())
    }

    fn by_phandle(&self, phandle: u32) -> Option<Self> {
        self.tree.by_phandle(phandle)
    }
}
