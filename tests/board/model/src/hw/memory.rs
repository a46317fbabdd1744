// SPDX-License-Identifier: GPL-2.0

//! The guest's memory, as a bus master sees it.

use super::Hw;
use crate::iommu::{Fault, Paging};

/// The guest's physical memory.
pub trait Memory {
    /// Fills `buffer` from `address`, with zeros where there is no memory.
    fn read(&mut self, address: u64, buffer: &mut [u8]);

    /// Returns an address in `runs`, of address and length, that is not allocated memory.
    fn find_free(&mut self, runs: &[(u64, u32)]) -> Option<u64>;
}

impl Hw {
    /// Fetches from a range of bus addresses, which has to be mapped and allocated. An error is
    /// the kind of the violation, and the place.
    pub fn check_dma(
        &mut self,
        paging: Option<&Paging>,
        address: u32,
        length: u32,
    ) -> Result<(), (&'static str, String)> {
        let runs = match paging {
            Some(paging) => paging.fetch(self.memory.as_mut(), address, length),
            None => Ok(vec![(address.into(), length)]),
        };
        let (kind, at, why) = match runs.map(|runs| self.memory.find_free(&runs)) {
            Ok(None) => return Ok(()),
            Ok(Some(at)) => ("bad-memory", at, "is freed or no memory"),
            Err(Fault::Unmapped(at)) => ("bad-memory", at.into(), "the IOMMU does not map"),
            Err(Fault::Stale(at)) => ("stale-tlb", at.into(), "the TLB takes to its old page"),
        };
        Err((kind, format!("{at:#x}, which {why}")))
    }

    /// Reads a range of bus addresses; zeros if it is not all mapped.
    pub fn read_dma(&mut self, paging: Option<&Paging>, address: u32, length: u32) -> Vec<u8> {
        let runs = match paging {
            Some(paging) => paging.translate(self.memory.as_mut(), address, length),
            None => Some(vec![(address.into(), length)]),
        };
        let mut bytes = vec![0; length as usize];
        let mut rest = bytes.as_mut_slice();
        for (address, length) in runs.unwrap_or_default() {
            let (run, after) = rest.split_at_mut(length as usize);
            self.memory.read(address, run);
            rest = after;
        }
        bytes
    }
}
