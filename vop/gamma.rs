// SPDX-License-Identifier: GPL-2.0

//! The gamma table.

use crate::{
    image::Field,
    layout::Layout,
    pipe::Pipe, //
};
use kernel::{
    device::Bound,
    io::{
        mem::DevresIoMem,
        Io, //
    },
    platform,
    prelude::*, //
};
use kms::drm;

/// How a port is given a new table.
#[derive(Clone, Copy)]
pub(crate) enum Loading {
    /// There is one table, which can be written only while it is off.
    WhileOff,
    /// There are two, and `in_use` changes when the one that was written has taken over.
    Swapped { request: Field, in_use: Field },
    /// Writes go to a buffer, which the next latch copies if `request` is set. `select` is the
    /// register and the value that choose this port's buffer.
    Copied {
        request: Field,
        select: Option<(u16, u32)>,
    },
}

/// The gamma registers of a port.
#[derive(Clone, Copy)]
pub(crate) struct Gamma {
    pub(crate) enable: Field,
    pub(crate) loading: Loading,
    /// The length of the table: 256 entries of 8 bits a component, or 1024 of 10.
    pub(crate) entries: u16,
    /// Where it lies among the registers, for a tree that gives it no range of its own.
    pub(crate) inside: Option<u16>,
    /// Whether the ports have just one table between them.
    pub(crate) only_one: bool,
}

/// The memory of the table.
pub(crate) struct Table {
    io: DevresIoMem,
    start: usize,
}

impl Table {
    /// Maps the table, if the VOP has one and its `reg` covers it.
    pub(crate) fn map(pdev: &platform::Device<Bound>, layout: &dyn Layout) -> Result<Option<Self>> {
        let Some(gamma) = layout.ports().first().and_then(|port| port.gamma) else {
            return Ok(None);
        };
        let covers = |(index, start): &(u32, u16)| {
            let end = start + 4 * gamma.entries;
            pdev.resource_by_index(*index)
                .is_some_and(|range| range.size() >= end.into())
        };
        let places = [Some((1, 0)), gamma.inside.map(|start| (0, start))];
        let Some((index, start)) = places.into_iter().flatten().find(covers) else {
            return Ok(None);
        };
        Ok(Some(Self {
            io: pdev
                .io_request_by_index(index)
                .ok_or(EINVAL)?
                .iomap()?
                .into_devres()?,
            start: start.into(),
        }))
    }
}

/// Packs an entry for a table of `entries`.
pub(crate) fn pack(mut colour: [u16; 3], entries: u16, bgr: bool) -> u32 {
    let max = u32::from(entries) - 1;
    if bgr {
        colour.reverse();
    }
    colour.into_iter().fold(0, |word, component| {
        (word << max.count_ones()) | ((u32::from(component) * max + 0x7fff) / 0xffff)
    })
}

impl Pipe {
    /// Returns the gamma registers, if the pipe has a table that it can reach.
    pub(crate) fn gamma(&self) -> Option<&'static Gamma> {
        self.share
            .gamma()
            .filter(|_| self.controller.gamma.lock().is_some())
    }

    fn write_table(&self, gamma: &Gamma, entries: impl Iterator<Item = [u16; 3]>) -> Result {
        let table = self.controller.gamma.lock();
        let table = table.as_ref().ok_or(ENODEV)?;
        if let Loading::Copied {
            select: Some((offset, value)),
            ..
        } = gamma.loading
        {
            self.access(|regs, _| regs.write(offset, value))?;
        }
        let io = table.io.try_access().ok_or(ENODEV)?;
        let bgr = self.share.layout.traits().gamma_bgr;
        let offsets = (table.start..).step_by(4);
        entries
            .zip(offsets)
            .try_for_each(|(entry, offset)| io.try_write32(pack(entry, gamma.entries, bgr), offset))
    }

    /// Loads a table, or turns gamma off. The change is complete with the next latch.
    ///
    /// The pipe must be sending frames, since this may wait for one.
    pub(crate) fn load_gamma(&self, table: drm::Gamma<'_>) -> Result {
        let Some(gamma) = self.gamma() else {
            return Ok(());
        };
        let set = |field: Field, on| self.access(|regs, _| regs.set(field.flag(on)));
        let Some(entries) = table.entries() else {
            return set(gamma.enable, false);
        };
        match gamma.loading {
            Loading::WhileOff => {
                set(gamma.enable, false)?;
                self.latch_until(|regs| regs.get(gamma.enable) == 0)?;
                self.write_table(gamma, entries)?;
                set(gamma.enable, true)
            }
            Loading::Swapped { request, in_use } => {
                let old = self.access(|regs, _| regs.get(in_use))?;
                self.write_table(gamma, entries)?;
                set(gamma.enable, true)?;
                set(request, true)?;
                let swapped = self.latch_until(|regs| regs.get(in_use) != old);
                set(request, false).and(swapped)
            }
            Loading::Copied { request, .. } => {
                self.write_table(gamma, entries)?;
                set(gamma.enable, true)?;
                // The latch clears the bit, but not our copy of it, which would spare the write.
                set(request, false)?;
                set(request, true)
            }
        }
    }
}
