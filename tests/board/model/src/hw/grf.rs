// SPDX-License-Identifier: GPL-2.0

//! The general register files, and the multiplexers that they control.

use super::Hw;
use crate::{masked_write, Node, Signal};
use serde_json::{Map, Value};
use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Some bits of a GRF register.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    address: u64,
    mask: u32,
}

/// The multiplexer in front of an output.
pub struct Route {
    port: &'static str,
    inputs: Vec<(Field, u32, Node)>,
    /// The last frame did not get through.
    missed: Cell<bool>,
}

pub(super) struct Files {
    /// The address, size and label of each `syscon`.
    ranges: Vec<(u64, u64, String)>,
    values: BTreeMap<u64, u32>,
}

impl Files {
    pub(super) fn new(nodes: &[Node]) -> Self {
        let range = |node: &Node| node.reg(0).map(|(base, size)| (base, size, node.label()));
        Self {
            ranges: nodes
                .iter()
                .filter(|n| n.is("syscon"))
                .filter_map(range)
                .collect(),
            values: BTreeMap::new(),
        }
    }

    fn name(&self, address: u64) -> Option<String> {
        let mut all = self.ranges.iter();
        let (base, _, label) =
            all.find(|(base, size, _)| (*base..base + size).contains(&address))?;
        Some(format!("{label}+{:#x}", address - base))
    }
}

impl Hw {
    /// Returns the bits `mask` of the register at `offset` of the syscon `grf`.
    pub fn grf_field(&self, grf: &Node, offset: u32, mask: u32) -> Option<Field> {
        let address = grf.reg(0)?.0 + u64::from(offset);
        Some(Field { address, mask })
    }

    /// Returns the field that a property of the SoC's data gives as `<&grf offset mask>`.
    pub fn soc_field(&self, name: &str) -> Option<Field> {
        self.field_in(&self.soc.cells(name))
    }

    fn field_in(&self, cells: &[u32]) -> Option<Field> {
        let &[grf, offset, mask] = cells.first_chunk()?;
        self.grf_field(&self.root.by_phandle(grf)?, offset, mask)
    }

    /// Returns a field's bits, in place. Every register starts as 0.
    pub fn grf(&self, field: Field) -> u32 {
        self.grf.values.get(&field.address).unwrap_or(&0) & field.mask
    }

    /// Returns a field's bits, as a number.
    pub fn grf_number(&self, field: Field) -> u32 {
        self.grf(field) >> field.mask.trailing_zeros()
    }

    /// Gives a field's bits, in place, another value than 0 to start with.
    pub(super) fn preset_grf(&mut self, field: Field, value: u32) {
        *self.grf.values.entry(field.address).or_default() |= value & field.mask;
    }

    /// Returns the conditions that a property of the SoC's data lists as
    /// `<&grf offset mask value>`.
    pub fn conditions(&self, name: &str) -> Vec<(Field, u32)> {
        let entry = |cells: &[u32]| Some((self.field_in(cells)?, cells[3]));
        self.soc
            .cells(name)
            .chunks_exact(4)
            .filter_map(entry)
            .collect()
    }

    /// Returns the multiplexer for the VOP interface `port`.
    ///
    /// The SoC's data lists its inputs in `PORT-route`, as `<&grf offset mask value &vop>`. Without
    /// that property, whichever VOP enables the interface feeds it.
    pub fn route(&self, port: &'static str) -> Route {
        let entry = |c: &[u32]| Some((self.field_in(c)?, c[3], self.root.by_phandle(c[4])?));
        let cells = self.soc.cells(&format!("{port}-route"));
        let inputs = cells.chunks_exact(5).filter_map(entry).collect();
        Route {
            port,
            inputs,
            missed: Cell::new(false),
        }
    }

    pub(crate) fn grf_read(&mut self, address: u64) -> Option<u32> {
        self.grf.name(address)?;
        Some(self.grf(Field { address, mask: !0 }) | self.lock_bits(address))
    }

    pub(crate) fn grf_write(&mut self, address: u64, value: u32) -> Option<()> {
        let name = self.grf.name(address)?;
        let register = self.grf.values.entry(address).or_default();
        *register = masked_write(*register, value);
        let now = format!("{register:#06x}");
        self.event("grf", &name, now);
        self.notify();
        Some(())
    }

    pub(crate) fn grf_report(&self) -> Map<String, Value> {
        let entry =
            |(&address, &value): (&u64, &u32)| Some((self.grf.name(address)?, value.into()));
        self.grf.values.iter().filter_map(entry).collect()
    }
}

impl Route {
    /// Returns whether the multiplexer passes `source` on. The setting `wrong-route` turns it over.
    pub fn selects(&self, hw: &Hw, source: &Node) -> bool {
        let mut inputs = self.inputs.iter();
        let chosen = inputs.any(|(field, value, vop)| vop == source && hw.grf(*field) == *value);
        (chosen || self.inputs.is_empty()) != (hw.setting("wrong-route") == Some(1))
    }

    /// Returns the frame that reaches the output, or why none does.
    pub fn signal(&self, hw: &Hw) -> Result<Rc<Signal>, String> {
        let mut sending = hw.signals().iter().filter(|s| s.port(self.port).is_some());
        let found = sending.find(|signal| self.selects(hw, &signal.source));
        found
            .cloned()
            .ok_or_else(|| format!("no VOP sends it {} frames", self.port))
    }

    /// Raises a violation if `signal` could be for this output, whose multiplexer selects an
    /// idle VOP.
    ///
    /// To be called for each frame, once the driver has turned the panel on.
    pub fn check(&self, hw: &mut Hw, signal: &Signal) {
        let fed = hw.scanning.iter().any(|source| self.selects(hw, source));
        // A VOP may start just before its output sets the multiplexer.
        if signal.port(self.port).is_some() && self.missed.replace(!fed) && !fed {
            let (vop, port) = (signal.source.label(), self.port);
            let what = format!("{vop} sends {port} frames, but the GRF selects another VOP");
            hw.violation("wrong-route", what);
        }
    }
}
