// SPDX-License-Identifier: GPL-2.0

//! Device-tree nodes, and the graph of ports and endpoints between them.
//!
//! `kernel::device::property` reads a property whose name and type are known. This lists them
//! too, and borrows their bytes.
//!
//! C headers: [`include/linux/of.h`](srctree/include/linux/of.h),
//! [`include/linux/of_graph.h`](srctree/include/linux/of_graph.h)

use crate::bindings;
use core::{
    iter,
    ptr::{
        self,
        NonNull, //
    },
    slice, //
};
use kernel::{
    device::Device,
    fmt,
    prelude::*, //
};

/// A counted reference to a `struct device_node`.
///
/// # Invariants
///
/// The pointer is valid, and this owns one reference to it.
#[derive(PartialEq, Eq)]
pub struct Node(NonNull<bindings::device_node>);

// SAFETY: Any thread may drop a reference to a node.
unsafe impl Send for Node {}

// SAFETY: No method changes the node, and the C functions that they call do their own locking.
unsafe impl Sync for Node {}

/// Borrows a name from the tree. One that is not UTF-8 can match nothing that a driver asks for.
///
/// # Safety
///
/// `name` is a C string that stays valid and unchanged for `'a`.
unsafe fn name_of<'a>(name: *const c_char) -> &'a str {
    // SAFETY: By the caller's promise.
    let name = unsafe { CStr::from_char_ptr(name) };
    name.to_str().unwrap_or("?")
}

impl Node {
    /// Takes over a reference that C has handed out.
    ///
    /// # Safety
    ///
    /// `raw` is null, or a valid node of which the caller owns a reference.
    pub(crate) unsafe fn from_owned(raw: *mut bindings::device_node) -> Option<Self> {
        // INVARIANT: By the caller's promise.
        NonNull::new(raw).map(Self)
    }

    /// Takes a new reference.
    ///
    /// # Safety
    ///
    /// `raw` is null or a valid node.
    pub(crate) unsafe fn from_raw(raw: *mut bindings::device_node) -> Option<Self> {
        // SAFETY: `of_node_get` takes null or a valid node, and returns it with a reference.
        unsafe { Self::from_owned(bindings::rkms_of_node_get(raw)) }
    }

    /// Returns the C node, which is valid while `self` is.
    pub(crate) fn as_raw(&self) -> *mut bindings::device_node {
        self.0.as_ptr()
    }

    /// Returns the node that describes `dev`.
    pub fn of(dev: &Device) -> Option<Self> {
        // SAFETY: The device is valid, and keeps its node alive.
        unsafe { Self::from_raw((*crate::raw_device(dev)).of_node) }
    }

    /// Returns the root of the tree.
    pub fn root() -> Option<Self> {
        // SAFETY: `of_root` is null or a node that is never freed, and is set only during boot.
        unsafe { Self::from_raw(bindings::of_root) }
    }

    /// Returns the node that has this phandle.
    pub fn by_phandle(phandle: u32) -> Option<Self> {
        // SAFETY: The function takes any number, and returns null or a reference.
        unsafe { Self::from_owned(bindings::of_find_node_by_phandle(phandle)) }
    }

    /// Returns the name with its unit address, such as `panel@0`.
    pub fn name(&self) -> &str {
        // SAFETY: A valid node has a name, which lives as long as it does.
        let name = unsafe { name_of((*self.as_raw()).full_name) };
        name.rsplit('/').next().unwrap_or(name)
    }

    /// Returns the name without its unit address.
    pub fn base_name(&self) -> &str {
        self.name().split('@').next().unwrap_or_default()
    }

    /// Returns the name and value of each property, in the tree's order.
    pub fn properties(&self) -> Properties<'_> {
        Properties {
            node: self,
            previous: ptr::null_mut(),
        }
    }

    /// Returns the bytes of a property.
    pub fn property(&self, name: &str) -> Option<&[u8]> {
        self.properties()
            .find_map(|(found, value)| (found == name).then_some(value))
    }

    /// Returns whether the node has a property, whatever its value.
    pub fn has(&self, name: &str) -> bool {
        self.property(name).is_some()
    }

    /// Returns the cell at `index` of a property.
    pub fn cell(&self, name: &str, index: usize) -> Option<u32> {
        let cell = self.property(name)?.chunks_exact(4).nth(index)?;
        cell.try_into().ok().map(u32::from_be_bytes)
    }

    /// Returns the first cell of a property.
    pub fn u32(&self, name: &str) -> Option<u32> {
        self.cell(name, 0)
    }

    /// Returns the node that the cell at `index` of a property points at.
    pub fn phandle(&self, name: &str, index: usize) -> Option<Self> {
        Self::by_phandle(self.cell(name, index)?)
    }

    /// Returns whether `status` is absent or says that the device is there.
    pub fn is_available(&self) -> bool {
        // SAFETY: The node is valid.
        unsafe { bindings::of_device_is_available(self.as_raw()) }
    }

    /// Returns whether any string of `compatible` is `name`.
    pub fn is_compatible(&self, name: &str) -> bool {
        self.property("compatible").is_some_and(|list| {
            list.split(|&byte| byte == 0)
                .any(|entry| entry.eq_ignore_ascii_case(name.as_bytes()))
        })
    }

    /// Returns the parent, which every node but the root has.
    pub fn parent(&self) -> Option<Self> {
        // SAFETY: The node is valid; the function returns null or a reference.
        unsafe { Self::from_owned(bindings::of_get_parent(self.as_raw())) }
    }

    /// Returns the children, available or not, in the tree's order.
    pub fn children(&self) -> Children {
        Children {
            next: self.child_after(None),
            parent: self.clone(),
        }
    }

    /// Returns the child that follows `previous`, or the first.
    fn child_after(&self, previous: Option<Self>) -> Option<Self> {
        let previous = core::mem::ManuallyDrop::new(previous);
        let previous = previous.as_ref().map_or(ptr::null_mut(), Self::as_raw);
        // SAFETY: Both nodes are valid. The function consumes the reference to `previous` that
        // was given up above, and returns null or a reference.
        unsafe { Self::from_owned(bindings::of_get_next_child(self.as_raw(), previous)) }
    }

    /// Returns the first child that has this name, with or without its unit address.
    pub fn child(&self, name: &str) -> Option<Self> {
        self.children()
            .find(|child| child.name() == name || child.base_name() == name)
    }

    /// Returns the port that has this number, directly below the node or in its `ports`.
    pub fn port(&self, id: u32) -> Option<Self> {
        // SAFETY: The node is valid; the function returns null or a reference.
        unsafe { Self::from_owned(bindings::of_graph_get_port_by_id(self.as_raw(), id)) }
    }

    /// Returns the ports, directly below the node or in its `ports`.
    pub fn ports(&self) -> impl Iterator<Item = Self> {
        let children = self.child("ports").as_ref().unwrap_or(self).children();
        children.filter(|child| child.base_name() == "port")
    }

    /// Returns the endpoints of this port, available or not.
    pub fn endpoints(&self) -> impl Iterator<Item = Self> {
        self.children()
            .filter(|child| child.base_name() == "endpoint")
    }

    /// Returns the endpoint that this endpoint is linked to.
    pub fn remote_endpoint(&self) -> Option<Self> {
        self.phandle("remote-endpoint", 0)
    }

    /// Returns the node of the device that this endpoint belongs to.
    pub fn port_parent(&self) -> Option<Self> {
        // SAFETY: The node is valid; the function returns null or a reference.
        unsafe { Self::from_owned(bindings::of_graph_get_port_parent(self.as_raw())) }
    }

    /// Says that this node keeps `dev` from probing, and why, and returns `error`.
    ///
    /// This is `dev_err_probe`: what an `EPROBE_DEFER` waits for goes to `devices_deferred` in
    /// debugfs instead of the log. `why` has no newline.
    pub fn probe_error(&self, dev: &Device, error: Error, why: fmt::Arguments<'_>) -> Error {
        // SAFETY: The device and the node are valid, and the format matches the arguments: `%pA`
        // takes a pointer to `fmt::Arguments`.
        unsafe {
            bindings::dev_err_probe(
                crate::raw_device(dev),
                error.to_errno(),
                c"%pOF: %pA\n".as_char_ptr(),
                self.as_raw(),
                ptr::from_ref(&why).cast::<c_void>(),
            )
        };
        error
    }
}

impl Clone for Node {
    fn clone(&self) -> Self {
        // SAFETY: The node is valid.
        unsafe { bindings::rkms_of_node_get(self.as_raw()) };
        // INVARIANT: The reference was taken just above.
        Self(self.0)
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        // SAFETY: By the invariant this owns a reference.
        unsafe { bindings::rkms_of_node_put(self.as_raw()) };
    }
}

/// Shows the node's path.
impl core::fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ancestry = || iter::successors(Some(self.clone()), Self::parent);
        let depth = ancestry().skip(1).count();
        if depth == 0 {
            return f.write_str("/");
        }
        (0..depth)
            .rev()
            .filter_map(|up| ancestry().nth(up))
            .try_for_each(|node| write!(f, "/{}", node.name()))
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        core::fmt::Display::fmt(self, f)
    }
}

/// The iterator of [`Node::children`].
pub struct Children {
    parent: Node,
    next: Option<Node>,
}

impl Iterator for Children {
    type Item = Node;

    fn next(&mut self) -> Option<Node> {
        let child = self.next.take()?;
        self.next = self.parent.child_after(Some(child.clone()));
        Some(child)
    }
}

/// The iterator of [`Node::properties`].
///
/// A property is freed only with its node: one that an overlay removes or replaces moves to the
/// node's list of dead properties.
///
/// # Invariants
///
/// `previous` is null or a property that `node` has had.
pub struct Properties<'a> {
    node: &'a Node,
    previous: *mut bindings::property,
}

impl<'a> Iterator for Properties<'a> {
    type Item = (&'a str, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        // SAFETY: The node is valid, and by the invariant so is `previous` unless it is null.
        let next = unsafe { bindings::rkms_of_next_property(self.node.as_raw(), self.previous) };
        // INVARIANT: `next` is a property of the node.
        self.previous = NonNull::new(next)?.as_ptr();

        // SAFETY: The property lives as long as the node, and these fields never change.
        let (name, value, length) = unsafe { ((*next).name, (*next).value, (*next).length) };
        let value = match usize::try_from(length) {
            // SAFETY: The value is `length` bytes that live as long as the node, unchanged.
            Ok(length) if !value.is_null() => unsafe {
                slice::from_raw_parts(value.cast(), length)
            },
            _ => &[],
        };
        // SAFETY: The name is a C string that lives as long as the node, unchanged.
        Some((unsafe { name_of(name) }, value))
    }
}
