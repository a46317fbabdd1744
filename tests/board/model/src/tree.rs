// SPDX-License-Identifier: GPL-2.0

//! Device trees: reading, editing and writing the flattened form.

use std::cell::RefCell;
use std::fmt;
use std::rc::{Rc, Weak};

const MAGIC: u32 = 0xd00d_feed;
const BEGIN_NODE: u32 = 1;
const END_NODE: u32 = 2;
const PROPERTY: u32 = 3;
const NOP: u32 = 4;
const END: u32 = 9;
const MAX_DEPTH: usize = 64;

struct Data {
    name: String,
    parent: Weak<Data>,
    properties: RefCell<Vec<(String, Vec<u8>)>>,
    children: RefCell<Vec<Node>>,
}

/// A handle on a node. It prints as its path. The root keeps the tree alive.
#[derive(Clone)]
pub struct Node(Rc<Data>);

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parent() {
            None => f.write_str("/"),
            Some(parent) if parent.parent().is_none() => write!(f, "/{}", self.name()),
            Some(parent) => write!(f, "{parent}/{}", self.name()),
        }
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

fn word(blob: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(blob.get(at..at + 4)?.try_into().ok()?))
}

fn text(blob: &[u8], at: usize) -> Option<&str> {
    std::str::from_utf8(blob.get(at..)?.split(|&byte| byte == 0).next()?).ok()
}

impl Node {
    fn new(name: &str, parent: Weak<Data>) -> Self {
        Self(Rc::new(Data {
            name: name.into(),
            parent,
            properties: RefCell::default(),
            children: RefCell::default(),
        }))
    }

    /// Makes an empty tree.
    pub fn empty() -> Self {
        Self::new("", Weak::new())
    }

    /// Reads a flattened tree and returns its root, or `None` if it is malformed.
    pub fn parse(blob: &[u8]) -> Option<Self> {
        (word(blob, 0)? == MAGIC).then_some(())?;
        let (mut at, strings) = (word(blob, 8)? as usize, word(blob, 12)? as usize);
        let mut open: Vec<Node> = Vec::new();
        loop {
            at = at.next_multiple_of(4) + 4;
            match word(blob, at - 4)? {
                BEGIN_NODE if open.len() < MAX_DEPTH => {
                    let name = text(blob, at)?;
                    at += name.len() + 1;
                    open.push(open.last().map_or_else(Self::empty, |up| up.add(name)));
                }
                END_NODE if open.len() == 1 => return open.pop(),
                END_NODE => drop(open.pop()?),
                PROPERTY => {
                    let length = word(blob, at)? as usize;
                    let name = text(blob, strings + word(blob, at + 4)? as usize)?;
                    open.last()?.set(name, blob.get(at + 8..at + 8 + length)?);
                    at += 8 + length;
                }
                NOP => {}
                _ => return None,
            }
        }
    }

    /// Returns the flattened form of the tree below this node.
    pub fn flatten(&self) -> Vec<u8> {
        // The header, then an empty memory reservation block.
        const START: u32 = 56;
        let (mut nodes, mut strings) = (Vec::new(), Vec::new());
        self.emit(&mut nodes, &mut strings);
        nodes.extend(END.to_be_bytes());
        let (size, names) = (nodes.len() as u32, strings.len() as u32);
        let total = START + size + names;
        let header = [
            MAGIC,
            total,
            START,
            START + size,
            40,
            17,
            16,
            0,
            names,
            size,
        ];
        let mut blob: Vec<u8> = header.iter().flat_map(|w| w.to_be_bytes()).collect();
        blob.resize(START as usize, 0);
        [blob, nodes, strings].concat()
    }

    fn emit(&self, out: &mut Vec<u8>, strings: &mut Vec<u8>) {
        out.extend(BEGIN_NODE.to_be_bytes());
        out.extend(self.name().bytes());
        out.resize((out.len() + 1).next_multiple_of(4), 0);
        for (name, value) in self.0.properties.borrow().iter() {
            for cell in [PROPERTY, value.len() as u32, strings.len() as u32] {
                out.extend(cell.to_be_bytes());
            }
            strings.extend(name.bytes().chain([0]));
            out.extend(value);
            out.resize(out.len().next_multiple_of(4), 0);
        }
        for child in self.children() {
            child.emit(out, strings);
        }
        out.extend(END_NODE.to_be_bytes());
    }

    /// Returns the name, with its unit address.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// Returns the name without its unit address.
    pub fn stem(&self) -> &str {
        self.name().split('@').next().unwrap_or_default()
    }

    /// Returns the node's first label, or else its name.
    pub fn label(&self) -> String {
        let path = self.to_string();
        let symbols = self.root().child("__symbols__");
        let found = symbols.and_then(|symbols| {
            let all = symbols.0.properties.borrow();
            // Overlays put theirs in front.
            let mut named = all.iter().rev();
            let entry = named.find(|(_, value)| value.strip_suffix(&[0]) == Some(path.as_bytes()));
            entry.map(|(name, _)| name.clone())
        });
        found.unwrap_or_else(|| self.name().into())
    }

    /// Returns the parent.
    pub fn parent(&self) -> Option<Node> {
        self.0.parent.upgrade().map(Node)
    }

    /// Returns the root of the tree.
    pub fn root(&self) -> Node {
        self.parent().map_or_else(|| self.clone(), |up| up.root())
    }

    /// Returns the children.
    pub fn children(&self) -> Vec<Node> {
        self.0.children.borrow().clone()
    }

    /// Returns the child with this full name.
    pub fn child(&self, name: &str) -> Option<Node> {
        let children = self.0.children.borrow();
        children.iter().find(|child| child.name() == name).cloned()
    }

    /// Returns the node at `path` below this one.
    pub fn at(&self, path: &str) -> Option<Node> {
        let mut names = path.split('/').filter(|name| !name.is_empty());
        names.try_fold(self.clone(), |node, name| node.child(name))
    }

    /// Returns the node of this tree that has `label`.
    pub fn labelled(&self, label: &str) -> Option<Node> {
        let root = self.root();
        root.at(&root.child("__symbols__")?.string(label)?)
    }

    /// Returns this node and all below it, in tree order.
    pub fn walk(&self) -> Vec<Node> {
        let (mut all, mut stack) = (Vec::new(), vec![self.clone()]);
        while let Some(node) = stack.pop() {
            stack.extend(node.0.children.borrow().iter().rev().cloned());
            all.push(node);
        }
        all
    }

    /// Returns the names of the properties.
    pub fn properties(&self) -> Vec<String> {
        let all = self.0.properties.borrow();
        all.iter().map(|(name, _)| name.clone()).collect()
    }

    /// Returns a property's value.
    pub fn bytes(&self, name: &str) -> Option<Vec<u8>> {
        let all = self.0.properties.borrow();
        Some(all.iter().find(|(key, _)| key == name)?.1.clone())
    }

    /// Returns whether the property exists.
    pub fn has(&self, name: &str) -> bool {
        self.bytes(name).is_some()
    }

    /// Returns a property's cells; none if it is absent.
    pub fn cells(&self, name: &str) -> Vec<u32> {
        let bytes = self.bytes(name).unwrap_or_default();
        bytes.chunks(4).filter_map(|cell| word(cell, 0)).collect()
    }

    /// Returns a property's first cell.
    pub fn u32(&self, name: &str) -> Option<u32> {
        word(&self.bytes(name)?, 0)
    }

    /// Returns a property's strings; none if it is absent.
    pub fn strings(&self, name: &str) -> Vec<String> {
        let bytes = self.bytes(name).unwrap_or_default();
        let all = String::from_utf8_lossy(&bytes);
        all.split_terminator('\0').map(String::from).collect()
    }

    /// Returns a property's first string.
    pub fn string(&self, name: &str) -> Option<String> {
        self.strings(name).into_iter().next()
    }

    /// Returns the name of the property that says how the hardware really is.
    ///
    /// That is `board,NAME` where a test has set it, and otherwise what the driver is told.
    pub fn wired(&self, name: &str) -> String {
        let own = format!("board,{name}");
        if self.has(&own) {
            own
        } else {
            name.into()
        }
    }

    /// Returns whether `compatible` lists `name`.
    pub fn is(&self, name: &str) -> bool {
        self.strings("compatible").iter().any(|own| own == name)
    }

    /// Returns whether an entry of `compatible` ends in `suffix`.
    pub fn is_kind(&self, suffix: &str) -> bool {
        let all = self.strings("compatible");
        all.iter().any(|own| own.ends_with(suffix))
    }

    /// Returns whether neither this node nor one above it is disabled.
    pub fn enabled(&self) -> bool {
        let own = self.string("status");
        matches!(own.as_deref(), None | Some("okay" | "ok"))
            && self.parent().is_none_or(|up| up.enabled())
    }

    /// Returns the node of this tree that has `phandle`.
    pub fn by_phandle(&self, phandle: u32) -> Option<Node> {
        self.root().search(&phandle.to_be_bytes())
    }

    fn search(&self, phandle: &[u8]) -> Option<Node> {
        let all = self.0.properties.borrow();
        if all.iter().any(|(k, v)| v == phandle && k == "phandle") {
            return Some(self.clone());
        }
        let children = self.0.children.borrow();
        children.iter().find_map(|child| child.search(phandle))
    }

    /// Returns the node that a property's first cell points to.
    pub fn follow(&self, name: &str) -> Option<Node> {
        self.by_phandle(self.u32(name)?)
    }

    /// Splits a list such as `clocks` into providers and arguments; `size` is like `#clock-cells`.
    pub fn specifiers(&self, name: &str, size: &str) -> Vec<(Node, Vec<u32>)> {
        let mut cells = self.cells(name).into_iter();
        let mut all = Vec::new();
        while let Some(provider) = cells.next().and_then(|cell| self.by_phandle(cell)) {
            let count = provider.u32(size).unwrap_or(0) as usize;
            all.push((provider, cells.by_ref().take(count).collect()));
        }
        all
    }

    /// Returns the address and size of entry `index` of `reg`.
    pub fn reg(&self, index: usize) -> Option<(u64, u64)> {
        let parent = self.parent()?;
        let address = parent.u32("#address-cells").unwrap_or(2) as usize;
        let entry = address + parent.u32("#size-cells").unwrap_or(1) as usize;
        let cells = self.cells("reg");
        let (base, size) = cells
            .get(index * entry..(index + 1) * entry)?
            .split_at(address);
        let join = |cells: &[u32]| {
            cells
                .iter()
                .fold(0, |high, &low| (high << 32) | u64::from(low))
        };
        Some((join(base), join(size)))
    }

    /// Returns the graph endpoints of port `number`, by their own numbers.
    pub fn endpoints(&self, number: u32) -> Vec<Node> {
        let mut ports = self.child("ports").map_or(Vec::new(), |all| all.children());
        ports.extend(self.children());
        ports.retain(|port| port.stem() == "port" && port.u32("reg").unwrap_or(0) == number);
        let mut ends: Vec<Node> = ports.iter().flat_map(Node::children).collect();
        // Applying an overlay reverses the order of the nodes that it adds.
        ends.sort_by_key(|end| end.u32("reg"));
        ends
    }

    /// Returns the device at the other end of this endpoint.
    pub fn remote(&self) -> Option<Node> {
        let owner = self.follow("remote-endpoint")?.parent()?.parent()?;
        match owner.name() {
            "ports" => owner.parent(),
            _ => Some(owner),
        }
    }

    /// Adds a child.
    pub fn add(&self, name: &str) -> Node {
        let child = Self::new(name, Rc::downgrade(&self.0));
        self.0.children.borrow_mut().push(child.clone());
        child
    }

    /// Takes this node out of its tree.
    pub fn detach(&self) {
        if let Some(parent) = self.parent() {
            parent.0.children.borrow_mut().retain(|child| child != self);
        }
    }

    /// Sets a property.
    pub fn set(&self, name: &str, value: &[u8]) {
        let mut all = self.0.properties.borrow_mut();
        match all.iter_mut().find(|(key, _)| key == name) {
            Some(entry) => entry.1 = value.into(),
            None => all.push((name.into(), value.into())),
        }
    }

    /// Sets a property to cells.
    pub fn set_cells(&self, name: &str, cells: &[u32]) {
        let bytes: Vec<u8> = cells.iter().flat_map(|cell| cell.to_be_bytes()).collect();
        self.set(name, &bytes);
    }

    /// Sets a property to one string.
    pub fn set_string(&self, name: &str, value: &str) {
        self.set(name, &[value.as_bytes(), &[0]].concat());
    }

    /// Removes a property.
    pub fn unset(&self, name: &str) {
        self.0
            .properties
            .borrow_mut()
            .retain(|(key, _)| key != name);
    }

    /// Returns the node's phandle, giving it one if it has none.
    pub fn phandle(&self) -> u32 {
        self.u32("phandle").unwrap_or_else(|| {
            let all = self.root().walk();
            let last = all.iter().filter_map(|node| node.u32("phandle")).max();
            let new = last.unwrap_or(0) + 1;
            self.set_cells("phandle", &[new]);
            new
        })
    }
}
