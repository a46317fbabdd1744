// SPDX-License-Identifier: GPL-2.0

//! Puts a tree together: merges nodes of one name, and resolves references at the end.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{Id, Node, NodeData, Property, Tree, ROOT};
use crate::input::{too_deep, MAX_DEPTH};
use crate::{Error, Result};

/// The longest name of a node, property or label.
pub(super) const MAX_NAME: usize = 256;

/// Up to this many properties, a search is faster than an index.
const NARROW: usize = 24;

/// A place in a property's value that names a node.
#[derive(Clone, Debug)]
pub(crate) struct Reference {
    /// Where in the value it is.
    pub(crate) offset: usize,
    /// A label, or a path.
    pub(crate) target: String,
    /// Whether the node's path is inserted there. Otherwise its phandle is written over four bytes.
    pub(crate) as_path: bool,
}

/// A tree under construction. Its indexes keep the cost of a wide node linear.
pub(crate) struct Builder {
    pub(super) tree: Tree,
    children: HashMap<(Id, String), Id>,
    /// The properties of each node that has more than [`NARROW`].
    properties: HashMap<(Id, String), usize>,
    /// The references of each property, by node and index.
    pending: BTreeMap<(Id, usize), Vec<Reference>>,
    deleted: HashSet<Id>,
    /// Where the nodes of a grafted tree went, by the name that references know them under.
    grafted: HashMap<String, Id>,
}

impl Default for Builder {
    fn default() -> Self {
        Self::from(Tree::empty())
    }
}

impl From<Tree> for Builder {
    fn from(tree: Tree) -> Self {
        let (mut children, mut properties) = (HashMap::new(), HashMap::new());
        for node in tree.nodes() {
            children.extend(
                node.children()
                    .map(|c| ((node.id, c.name().to_owned()), c.id)),
            );
            if node.properties().len() > NARROW {
                properties.extend(index_entries(node.id, node.properties()));
            }
        }
        children.extend(
            tree.externals()
                .map(|node| ((EXTERNAL, node.reference().into()), node.id)),
        );
        Self {
            tree,
            children,
            properties,
            pending: BTreeMap::new(),
            deleted: HashSet::new(),
            grafted: HashMap::new(),
        }
    }
}

fn index_entries(
    id: Id,
    properties: &[Property],
) -> impl Iterator<Item = ((Id, String), usize)> + '_ {
    properties
        .iter()
        .map(move |property| (id, property.name.clone()))
        .zip(0..)
}

/// Stands for the parent of the external nodes in [`Builder::children`].
const EXTERNAL: Id = Id::MAX;

impl Tree {
    pub(super) fn empty() -> Self {
        Self {
            nodes: vec![NodeData::default()],
            tops: vec![ROOT],
            labels: HashMap::new(),
            phandles: HashMap::new(),
            overlay: false,
            notes: Vec::new(),
        }
    }

    /// Adds a node without looking for one of the same name.
    pub(super) fn push(&mut self, parent: Id, name: &str) -> Result<Id> {
        let depth = self.nodes[parent].depth + 1;
        if depth > MAX_DEPTH {
            return Err(too_deep("nodes"));
        }
        let id = self.nodes.len();
        let name = checked_name(name)?;
        self.nodes.push(NodeData {
            name,
            parent: Some(parent),
            depth,
            ..NodeData::default()
        });
        self.nodes[parent].children.push(id);
        Ok(id)
    }

    pub(super) fn label(&mut self, id: Id, label: &str) {
        if self.labels.insert(label.to_owned(), id) != Some(id) {
            self.nodes[id].labels.push(label.to_owned());
        }
    }

    /// Makes the index of phandles. Of two nodes with one phandle the first has it.
    pub(super) fn index_phandles(&mut self) {
        let mut phandles = HashMap::new();
        for node in self.nodes() {
            if let Some(phandle) = node.phandle() {
                phandles.entry(phandle).or_insert(node.id);
            }
        }
        self.phandles = phandles;
    }
}

/// Returns `name` in a form that is safe to print.
pub(super) fn checked_name(name: &str) -> Result<String> {
    if name.len() > MAX_NAME {
        return Err(Error::unreadable(format!(
            "the name {name:.40}... is over {MAX_NAME} bytes"
        )));
    }
    Ok(crate::terminal::safe(name).into_owned())
}

impl Builder {
    /// Returns the child `name` of `parent`, which is made if need be.
    pub(crate) fn child(&mut self, parent: Id, name: &str) -> Result<Id> {
        let key = (parent, name.to_owned());
        if let Some(&id) = self
            .children
            .get(&key)
            .filter(|id| !self.deleted.contains(id))
        {
            return Ok(id);
        }
        let id = self.tree.push(parent, name)?;
        self.children.insert(key, id);
        Ok(id)
    }

    /// Finds the node that a label or path names.
    pub(super) fn find(&self, reference: &str) -> Option<Id> {
        let known = self
            .grafted
            .get(reference)
            .or_else(|| self.tree.labels.get(reference));
        let id = known.copied().or_else(|| {
            let mut names = reference
                .strip_prefix('/')?
                .split('/')
                .filter(|n| !n.is_empty());
            names.try_fold(ROOT, |id, name| {
                self.children.get(&(id, name.to_owned())).copied()
            })
        })?;
        let mut ancestors = self.tree.node(id).ancestors();
        ancestors
            .all(|node| !self.deleted.contains(&node.id))
            .then_some(id)
    }

    /// Returns the node that a label or path names, or else an external node for it.
    pub(crate) fn target(&mut self, reference: &str) -> Id {
        let key = (EXTERNAL, reference.to_owned());
        if let Some(id) = self
            .find(reference)
            .or_else(|| self.children.get(&key).copied())
        {
            return id;
        }
        let id = self.tree.nodes.len();
        let shown = crate::terminal::safe(reference);
        let is_path = reference.starts_with('/');
        let name = if is_path {
            format!("&{{{shown}}}")
        } else {
            format!("&{shown}")
        };
        self.tree.nodes.push(NodeData {
            name,
            ..NodeData::default()
        });
        self.tree.tops.push(id);
        self.children.insert(key, id);
        if !is_path {
            self.tree.label(id, &shown);
        }
        id
    }

    fn property(&self, id: Id, name: &str) -> Option<usize> {
        match self.tree.nodes[id].properties.as_slice() {
            few if few.len() <= NARROW => few.iter().position(|property| property.name == name),
            _ => self.properties.get(&(id, name.to_owned())).copied(),
        }
    }

    /// Sets a property, replacing one of the same name.
    pub(crate) fn set(&mut self, id: Id, name: &str, value: Vec<u8>, references: Vec<Reference>) {
        let old = self.property(id, name);
        let properties = &mut self.tree.nodes[id].properties;
        let index = old.unwrap_or(properties.len());
        let property = Property {
            name: name.to_owned(),
            value,
            references: Vec::new(),
        };
        if old.is_some() {
            properties[index] = property;
            self.pending.remove(&(id, index));
        } else {
            properties.push(property);
            match index {
                ..NARROW => {}
                NARROW => self.properties.extend(index_entries(id, properties)),
                _ => self.properties.extend([((id, name.to_owned()), index)]),
            }
        }
        if !references.is_empty() {
            self.pending.insert((id, index), references);
        }
    }

    /// Finds a property that has a cell at `offset`; returns its index.
    pub(super) fn cell(&self, id: Id, name: &str, offset: usize) -> Option<usize> {
        let index = self.property(id, name)?;
        self.tree.nodes[id].properties[index]
            .value
            .get(offset..)?
            .first_chunk::<4>()?;
        Some(index)
    }

    /// Makes a cell that [`Self::cell`] found refer to `target`.
    pub(super) fn refer(&mut self, id: Id, index: usize, offset: usize, target: &str) {
        let reference = Reference {
            offset,
            target: target.to_owned(),
            as_path: false,
        };
        self.pending.entry((id, index)).or_default().push(reference);
    }

    pub(super) fn delete_property(&mut self, id: Id, name: &str) {
        if let Some(index) = self.property(id, name) {
            self.properties.remove(&(id, name.to_owned()));
            // Taking it out now would move the others.
            self.tree.nodes[id].properties[index] = Property::default();
            self.pending.remove(&(id, index));
        }
    }

    pub(super) fn delete_child(&mut self, parent: Id, name: &str) {
        self.deleted
            .extend(self.children.get(&(parent, name.to_owned())));
    }

    pub(super) fn delete(&mut self, id: Id) {
        self.deleted.insert(id);
    }

    /// Merges `from`, a node of another tree, into `to`, with the children that are `wanted`.
    pub(super) fn graft(
        &mut self,
        from: Node<'_>,
        to: Id,
        wanted: &dyn Fn(Node<'_>) -> bool,
    ) -> Result<()> {
        self.grafted.insert(graft_name(from), to);
        if !from.is_external() {
            from.labels().for_each(|label| self.tree.label(to, label));
        }
        for Property {
            name,
            value,
            references,
        } in from.properties()
        {
            // A phandle keeps its number where it can, for the cells not known to refer to it.
            if name == "phandle" || name == "linux,phandle" {
                let taken = from
                    .phandle()
                    .is_none_or(|p| self.tree.phandles.contains_key(&p));
                if taken || self.cell(to, "phandle", 0).is_some() {
                    continue;
                }
            }
            let references = references.iter().filter_map(|&offset| {
                let phandle = u32::from_be_bytes(*value.get(offset..)?.first_chunk()?);
                let target = graft_name(from.tree.by_phandle(phandle)?);
                Some(Reference {
                    offset,
                    target,
                    as_path: false,
                })
            });
            self.set(to, name, value.clone(), references.collect());
        }
        for child in from.children().filter(|&child| wanted(child)) {
            let id = self.child(to, child.name())?;
            self.graft(child, id, &|_| true)?;
        }
        Ok(())
    }

    /// Carries out the deletions, gives each node that is referred to a phandle, and fills them in.
    pub(crate) fn finish(mut self) -> Tree {
        for node in &mut self.tree.nodes {
            node.children.retain(|id| !self.deleted.contains(id));
        }
        self.tree.index_phandles();
        let mut live = vec![false; self.tree.nodes.len()];
        self.tree.nodes().for_each(|node| live[node.id] = true);
        self.tree.labels.retain(|_, id| live[*id]);

        let mut owned: HashMap<Id, u32> =
            self.tree.phandles.iter().map(|(&p, &id)| (id, p)).collect();
        let mut next = 1;
        for ((id, index), references) in std::mem::take(&mut self.pending) {
            if !live[id] {
                continue;
            }
            let old = std::mem::take(&mut self.tree.nodes[id].properties[index].value);
            let (mut value, mut offsets, mut copied) = (Vec::new(), Vec::new(), 0);
            let mut references = references;
            references.sort_by_key(|reference| reference.offset);
            for Reference {
                offset,
                target,
                as_path,
            } in references
            {
                let Some(before) = old.get(copied..offset) else {
                    continue;
                };
                value.extend(before);
                copied = offset;
                let target = self.target(&target);
                if as_path {
                    value.extend(self.tree.node(target).path().bytes().chain([0]));
                    continue;
                }
                let phandle = *owned.entry(target).or_insert_with(|| {
                    while self.tree.phandles.contains_key(&next) {
                        next += 1;
                    }
                    self.tree.phandles.insert(next, target);
                    self.set(target, "phandle", next.to_be_bytes().to_vec(), Vec::new());
                    next
                });
                offsets.push(value.len());
                value.extend(phandle.to_be_bytes());
                copied += 4;
            }
            value.extend(old.get(copied..).unwrap_or_default());
            let property = &mut self.tree.nodes[id].properties[index];
            property.value = value;
            property.references.extend(offsets);
        }

        for node in &mut self.tree.nodes {
            node.properties.retain(|property| !property.name.is_empty());
        }
        self.tree
    }
}

/// Returns the name under which references find `node` once it is grafted.
pub(super) fn graft_name(node: Node<'_>) -> String {
    if node.is_external() {
        node.reference().to_owned()
    } else {
        format!("node {}", node.id)
    }
}
