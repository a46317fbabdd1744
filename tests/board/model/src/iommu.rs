// SPDX-License-Identifier: GPL-2.0

//! The Rockchip IOMMU: a directory of 1024 tables of 1024 pages of 4 KiB, and a TLB.

use crate::hw::Memory;
use crate::{bit, field, shared, Board, Bus, Device, Hw, Node, Shared};
use std::collections::BTreeMap;

const DIRECTORY: u32 = 0x00;
const STATUS: u32 = 0x04;
const COMMAND: u32 = 0x08;
const ZAP_ONE_LINE: u32 = 0x10;
const INT_MASK: u32 = 0x1c;

const PAGE: u64 = 4096;
const ENTRIES: u64 = 1024;

/// A page table in use.
#[derive(Clone, Debug)]
pub struct Paging {
    directory: u32,
    /// Entries also hold address bits 32 to 39, as on RK3568 and later.
    wide: bool,
    tlb: Tlb,
}

/// The entry of each page that has been fetched from. Nothing leaves unless it is invalidated.
type Tlb = Shared<BTreeMap<u64, u32>>;

/// Why a bus address does not lead where the page table says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// The table has no readable page there.
    Unmapped(u32),
    /// The table has changed, and the TLB still has the old page.
    Stale(u32),
}

impl Paging {
    fn target(&self, entry: u32) -> u64 {
        let high = if self.wide {
            (field(entry, 4, 4) << 4) | field(entry, 8, 4)
        } else {
            0
        };
        (u64::from(high) << 32) | u64::from(entry & !0xfff)
    }

    fn table(&self, memory: &mut dyn Memory, entry: u32) -> Vec<u32> {
        let mut bytes = [0; PAGE as usize];
        memory.read(self.target(entry), &mut bytes);
        bytes
            .chunks_exact(4)
            .map(|b| u32::from_le_bytes([b[0], b[1], b[2], b[3]]))
            .collect()
    }

    /// Returns each page of a range with its entry in the table, or 0 if it has none.
    fn walk(&self, memory: &mut dyn Memory, address: u32, length: u32) -> Vec<(u64, u32)> {
        let directory = self.table(memory, self.directory);
        let end = u64::from(address) + u64::from(length);
        let (first, mut table) = (u64::from(address) / PAGE, None);
        let entry = |page: u64| {
            if page == first || page % ENTRIES == 0 {
                let entry = directory.get((page / ENTRIES) as usize);
                table = entry
                    .filter(|&&e| bit(e, 0))
                    .map(|&e| self.table(memory, e));
            }
            (
                page,
                table.as_ref().map_or(0, |t| t[(page % ENTRIES) as usize]),
            )
        };
        (first..end.div_ceil(PAGE)).map(entry).collect()
    }

    /// Notes a fetch from a range, which fills the TLB.
    pub(crate) fn fetch(
        &self,
        memory: &mut dyn Memory,
        address: u32,
        length: u32,
    ) -> Result<Vec<(u64, u32)>, Fault> {
        let entries = self.walk(memory, address, length);
        for &(page, entry) in &entries {
            let (at, mut tlb) = (address.max((page * PAGE) as u32), self.tlb.borrow_mut());
            if !readable(entry) {
                return Err(Fault::Unmapped(at));
            }
            if *tlb.entry(page).or_insert(entry) != entry {
                return Err(Fault::Stale(at));
            }
        }
        Ok(self.runs(&entries, address, length).unwrap_or_default())
    }

    /// Returns the physical runs that a fetch from a range would read, if it is all mapped.
    pub(crate) fn translate(
        &self,
        memory: &mut dyn Memory,
        address: u32,
        length: u32,
    ) -> Option<Vec<(u64, u32)>> {
        self.runs(&self.walk(memory, address, length), address, length)
    }

    fn runs(&self, entries: &[(u64, u32)], address: u32, length: u32) -> Option<Vec<(u64, u32)>> {
        let (mut at, end) = (u64::from(address), u64::from(address) + u64::from(length));
        let (tlb, mut runs) = (self.tlb.borrow(), Vec::<(u64, u32)>::new());
        for (page, entry) in entries {
            let entry = Some(*tlb.get(page).unwrap_or(entry)).filter(|&e| readable(e))?;
            let (start, size) = (
                self.target(entry) + at % PAGE,
                end.min((page + 1) * PAGE) - at,
            );
            match runs.last_mut() {
                Some(run) if run.0 + u64::from(run.1) == start => run.1 += size as u32,
                _ => runs.push((start, size as u32)),
            }
            at += size;
        }
        Some(runs)
    }
}

/// Returns whether an entry is valid and allows reading.
fn readable(entry: u32) -> bool {
    entry & 3 == 3
}

struct Iommu {
    node: Node,
    directory: u32,
    mask: u32,
    paging: bool,
    stalled: bool,
    tlb: Tlb,
}

impl Iommu {
    fn publish(&self, hw: &mut Hw) {
        hw.paging.retain(|(node, _)| *node != self.node);
        if self.paging {
            let wide = self.node.is("rockchip,rk3568-iommu");
            hw.paging.push((
                self.node.clone(),
                Paging {
                    directory: self.directory,
                    wide,
                    tlb: self.tlb.clone(),
                },
            ));
        }
    }
}

impl Device for Iommu {
    fn read(&mut self, _hw: &mut Hw, offset: u32) -> u32 {
        match offset & 0x3f {
            DIRECTORY => self.directory,
            // Bits 3 and 4: idle, with nothing to replay.
            STATUS => u32::from(self.paging) | (u32::from(self.stalled) << 2) | 0x18,
            INT_MASK => self.mask,
            _ => 0,
        }
    }

    fn write(&mut self, hw: &mut Hw, offset: u32, value: u32) {
        match (offset & 0x3f, value) {
            (DIRECTORY, _) if self.node.is("rockchip,rk3568-iommu") => {
                self.directory = value & !0xf
            }
            (DIRECTORY, _) => self.directory = value & !0xfff,
            (INT_MASK, _) => self.mask = value,
            (COMMAND, 0 | 1) => {
                self.paging = value == 0;
                hw.event(
                    "iommu",
                    &self.node.label(),
                    if self.paging { "on" } else { "off" },
                );
            }
            (COMMAND, 2 | 3) => self.stalled = value == 2,
            (COMMAND, 4) => self.tlb.borrow_mut().clear(),
            (ZAP_ONE_LINE, _) if hw.fails("zap") => return,
            (ZAP_ONE_LINE, _) => {
                self.tlb.borrow_mut().remove(&(u64::from(value) / PAGE));
                return;
            }
            (COMMAND, 6) => self.reset(hw),
            _ => return,
        }
        self.publish(hw);
    }

    fn reset(&mut self, hw: &mut Hw) {
        (self.directory, self.mask, self.paging, self.stalled) = (0, 0, false, false);
        self.tlb.borrow_mut().clear();
        self.publish(hw);
    }
}

pub(crate) fn attach(board: &mut Board) {
    for node in board
        .hw
        .find(|node| node.is("rockchip,iommu") || node.is("rockchip,rk3568-iommu"))
    {
        let iommu = Iommu {
            node: node.clone(),
            directory: 0,
            mask: 0,
            paging: false,
            stalled: false,
            tlb: Tlb::default(),
        };
        board.map(
            &node,
            Bus {
                clocks: &["aclk", "iface"],
                reset: None,
            },
            shared(iommu),
        );
    }
}
