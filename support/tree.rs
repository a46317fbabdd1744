// SPDX-License-Identifier: GPL-2.0

//! The kernel's device tree, as `lcd` reads it.

use core::ops::Deref;
use kernel::{
    device::Device,
    fmt,
    prelude::*, //
};
use kms::of;

/// A node of the kernel's tree that is also an [`lcd::Node`].
#[derive(Clone, PartialEq, Eq)]
pub struct Node(pub of::Node);

impl Node {
    /// Returns the node that describes `dev`, or `ENODEV`.
    pub fn of(dev: &Device) -> Result<Self> {
        of::Node::of(dev).map(Self).ok_or(ENODEV)
    }
}

impl Deref for Node {
    type Target = of::Node;

    fn deref(&self) -> &of::Node {
        &self.0
    }
}

impl lcd::Node for Node {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn property(&self, name: &str) -> Option<&[u8]> {
        self.0.property(name)
    }

    fn property_names(&self) -> impl Iterator<Item = &str> {
        self.0.properties().map(|(name, _)| name)
    }

    fn parent(&self) -> Option<Self> {
        self.0.parent().map(Self)
    }

    fn children(&self) -> impl Iterator<Item = Self> {
        self.0.children().map(Self)
    }

    fn by_phandle(&self, phandle: u32) -> Option<Self> {
        of::Node::by_phandle(phandle).map(Self)
    }
}

impl core::fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        core::fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        core::fmt::Display::fmt(&self.0, f)
    }
}
