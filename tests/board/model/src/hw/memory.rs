// SPDX-License-Identifier: GPL-2.0

//! The guest's memory, as a bus master sees it.

use super::Hw;
use crate::iommu::Paging;

/// The guest's physical memory.
pub trait Memory {
    /// Fills `buffer` from `address`, with zeros where there is no memory.
    fn read(&mut self, address: u64, buffer: &mut [u8]);

    /// Returns an address in `runs`, of address and length, that is not allocated memory.
    fn find_free(&mut self, runs: &[(u64, u32)]) -> Option<u64>;
}

impl Hw {
    fn runs(
        &mut self,
        paging: Option<Paging>,
        address: u32,
        length: u32,
    ) -> Result<Vec<(u64, u32)>, u32> {
        match paging {
            Some(paging) => paging.translate(self.memory.as_mut(), address, length),
            None => Ok(vec![(address.into(), length)]),
        }
    }

    /// Checks that a range of bus addresses is mapped and allocated.
    pub fn check_dma(
        &mut self,
        paging: Option<Paging>,
        address: u32,
        length: u32,
    ) -> Result<(), String> {
        let runs = self.runs(paging, address, length);
        let runs = runs.map_err(|at| format!("{at:#x}, which the IOMMU does not map"))?;
        match self.memory.find_free(&runs) {
            Some(at) => Err(format!("{at:#x}, which is freed or no memory")),
            None => Ok(()),
        }
    }

    /// Reads a range of bus addresses; zeros if it is not all mapped.
    pub fn read_dma(&mut self, paging: Option<Paging>, address: u32, length: u32) -> Vec<u8> {
        let mut bytes = vec![0; length as usize];
        let mut rest = bytes.as_mut_slice();
        for (address, length) in self.runs(paging, address, length).unwrap_or_default() {
            let (run, after) = rest.split_at_mut(length as usize);
            self.memory.read(address, run);
            rest = after;
        }
        bytes
    }
}
