// SPDX-License-Identifier: GPL-2.0

//! The Rockchip IOMMU: a directory of 1024 tables of 1024 pages of 4 KiB.

use crate::hw::Memory;
use crate::{bit, field, shared, Board, Bus, Device, Hw, Node};

const DIRECTORY: u32 = 0x00;
const STATUS: u32 = 0x04;
const COMMAND: u32 = 0x08;
const INT_MASK: u32 = 0x1c;

const PAGE: u64 = 4096;
const ENTRIES: u64 = 1024;

/// A page table in use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Paging {
    directory: u32,
    /// Entries also hold address bits 32 to 39, as on RK3568 and later.
    wide: bool,
}

impl Paging {
    fn target(self, entry: u32) -> u64 {
        let high = if self.wide {
            (field(entry, 4, 4) << 4) | field(entry, 8, 4)
        } else {
            0
        };
        (u64::from(high) << 32) | u64::from(entry & !0xfff)
    }

    fn table(self, memory: &mut dyn Memory, entry: u32) -> Vec<u32> {
        let mut bytes = [0; PAGE as usize];
        memory.read(self.target(entry), &mut bytes);
        bytes
            .chunks_exact(4)
            .map(|b| u32::from_le_bytes([b[0], b[1], b[2], b[3]]))
            .collect()
    }

    /// Returns the physical runs behind a range, or the first address that cannot be read.
    pub(crate) fn translate(
        self,
        memory: &mut dyn Memory,
        address: u32,
        length: u32,
    ) -> Result<Vec<(u64, u32)>, u32> {
        let directory = self.table(memory, self.directory);
        let (mut at, end) = (u64::from(address), u64::from(address) + u64::from(length));
        let (mut runs, mut table): (Vec<(u64, u32)>, _) = (Vec::new(), Vec::new());
        while at < end {
            let page = at / PAGE;
            if table.is_empty() || page % ENTRIES == 0 {
                let entry = directory
                    .get((page / ENTRIES) as usize)
                    .filter(|&&e| bit(e, 0));
                table = self.table(memory, *entry.ok_or(at as u32)?);
            }
            let entry = table[(page % ENTRIES) as usize];
            // Valid and readable.
            if entry & 3 != 3 {
                return Err(at as u32);
            }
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
        Ok(runs)
    }
}

struct Iommu {
    node: Node,
    directory: u32,
    mask: u32,
    paging: bool,
    stalled: bool,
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
            (COMMAND, 6) => self.reset(hw),
            _ => return,
        }
        self.publish(hw);
    }

    fn reset(&mut self, hw: &mut Hw) {
        (self.directory, self.mask, self.paging, self.stalled) = (0, 0, false, false);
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
