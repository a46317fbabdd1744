// SPDX-License-Identifier: GPL-2.0

//! The interrupt controller. Its lines are level-triggered and may be shared.

use super::Hw;
use crate::Node;
use std::collections::BTreeSet;

/// One device's connection to a line.
#[derive(Clone, Copy, Debug)]
pub struct Irq(usize);

#[derive(Default)]
pub(super) struct Controller {
    /// The line and level of each connection.
    sources: Vec<(u32, bool)>,
    unmasked: BTreeSet<u32>,
}

impl Hw {
    /// Connects to the first interrupt of `node`.
    pub fn irq(&mut self, node: &Node) -> Option<Irq> {
        self.irq_at(node, 0)
    }

    /// Connects to one of the interrupts of `node`.
    pub fn irq_at(&mut self, node: &Node, index: usize) -> Option<Irq> {
        let size = self
            .root
            .follow("interrupt-parent")?
            .u32("#interrupt-cells")? as usize;
        let line = *node.cells("interrupts").get(index * size + 1)?;
        self.irqs.sources.push((line, false));
        Some(Irq(self.irqs.sources.len() - 1))
    }

    /// Sets the level of a connection.
    pub fn set_irq(&mut self, irq: Option<Irq>, level: bool) {
        if let Some(Irq(n)) = irq {
            self.irqs.sources[n].1 = level;
        }
    }

    /// Masks or unmasks a line.
    pub fn unmask(&mut self, line: u32, unmasked: bool) {
        match unmasked {
            true => self.irqs.unmasked.insert(line),
            false => self.irqs.unmasked.remove(&line),
        };
    }

    /// Masks every line, as a kernel does when it starts.
    pub(crate) fn mask_all(&mut self) {
        self.irqs.unmasked.clear();
    }

    /// Returns a line that wants the CPU.
    pub fn pending_irq(&self) -> Option<u32> {
        let mut raised = self.irqs.sources.iter().filter(|s| s.1).map(|s| s.0);
        raised.find(|line| self.irqs.unmasked.contains(line))
    }

    /// Hands a pending line to the CPU.
    pub fn take_irq(&mut self) -> Option<u32> {
        let line = self.pending_irq()?;
        self.count("interrupts", 1);
        self.count(&format!("interrupts.{line}"), 1);
        Some(line)
    }
}
