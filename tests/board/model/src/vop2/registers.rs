// SPDX-License-Identifier: GPL-2.0

//! VOP2's register file: what acts at once, and what each port latches.

use super::{interface, mixer, port, window, Soc};
use crate::vop::{lut_in_use, Bank, Interrupts, Lut};
use crate::{bit, field, masked_write, Hw, Node};
use std::ops::Range;
use std::rc::Rc;

const CFG_DONE: u32 = 0x000;
const VERSION: u32 = 0x004;
const LUT_PORT: u32 = 0x058;

/// Sixteen bytes for each of two buses and then each port: enable, clear, status, raw status.
const INTERRUPTS: Range<u32> = 0x080..0x0d0;
const BUSES: usize = 2;

/// The registers below the mixers act at once, but for those of the interfaces.
const SHADOWED: u32 = 0x530;
const SIZE: u32 = 0x3000;

pub(super) struct Registers {
    pub(super) soc: Soc,
    pub(super) node: Node,
    pub(super) bank: Bank,
    /// The ports that have been asked to latch, a bit each.
    pending: u32,
    interrupts: [Interrupts; BUSES + 3],
    /// The offset of the gamma table.
    lut_base: Option<u32>,
    /// The gamma table that the CPU writes, for each port. RK356x has only the first.
    luts: [Lut; 3],
    /// The gamma table that each port last latched.
    gamma: [Option<Rc<Vec<[u8; 3]>>>; 3],
}

impl Registers {
    pub(super) fn new(soc: Soc, node: &Node) -> Self {
        let mut defaults = vec![(VERSION, soc.version()), mixer::reset_value(soc)];
        defaults.extend((0..soc.ports()).map(|id| (port::base(id), 1 << port::STANDBY)));
        let base = |index| Some(node.reg(index)?.0 as u32);
        Self {
            soc,
            node: node.clone(),
            bank: Bank::new(SIZE, &defaults),
            pending: 0,
            interrupts: Default::default(),
            lut_base: base(1).zip(base(0)).map(|(lut, own)| lut.wrapping_sub(own)),
            luts: std::array::from_fn(|_| Lut::new(1024)),
            gamma: Default::default(),
        }
    }

    /// Returns the latched DSP_CTRL of a port.
    pub(super) fn control(&self, id: u32) -> u32 {
        self.bank.get(port::base(id))
    }

    /// Returns the interrupt registers of a port or, without one, of the first bus.
    pub(super) fn interrupts(&mut self, id: Option<u32>) -> &mut Interrupts {
        &mut self.interrupts[id.map_or(0, |id| BUSES + id as usize)]
    }

    /// Returns whether a bus interrupts, then whether each port does.
    pub(super) fn interrupting(&self) -> [bool; 4] {
        let [bus0, bus1, vp0, vp1, vp2] = self.interrupts.each_ref().map(|i| i.status() != 0);
        [bus0 || bus1, vp0, vp1, vp2]
    }

    /// Returns the port that the gamma table is written for.
    fn lut_port(&self) -> u32 {
        let shift = if self.soc.is_rk356x() { 0 } else { 12 };
        field(self.bank.get(LUT_PORT), shift, 2)
    }

    fn lut_entry(&mut self, offset: u32) -> Option<&mut u32> {
        let table = if self.soc.is_rk356x() {
            0
        } else {
            self.lut_port()
        };
        let within = self.lut_base.and_then(|base| offset.checked_sub(base));
        self.luts.get_mut(table as usize)?.entry(within)
    }

    /// Returns the gamma table of a port, if it is on.
    pub(super) fn gamma(&self, id: u32) -> Option<Rc<Vec<[u8; 3]>>> {
        let black = || Rc::new(vec![[0; 3]; 256]);
        let table = || self.gamma[id as usize].clone().unwrap_or_else(black);
        bit(self.control(id), port::LUT).then(table)
    }

    pub(super) fn read(&mut self, offset: u32) -> u32 {
        if let Some(entry) = self.lut_entry(offset) {
            return *entry;
        }
        match offset {
            CFG_DONE => self.bank.get(CFG_DONE) | self.pending,
            _ if INTERRUPTS.contains(&offset) => {
                let own = &self.interrupts[(offset - INTERRUPTS.start) as usize / 16];
                [own.enabled, 0, own.status(), own.raised][offset as usize % 16 / 4]
            }
            _ => self.bank.get(offset),
        }
    }

    pub(super) fn write(&mut self, hw: &mut Hw, offset: u32, value: u32) {
        if let Some(entry) = self.lut_entry(offset) {
            *entry = value;
            let reading = |id| {
                bit(self.control(id), port::LUT)
                    && !bit(self.bank.written(port::base(id)), port::STANDBY)
            };
            if self.soc.is_rk356x() && (0..3).any(reading) {
                lut_in_use(hw, &self.node.label());
            }
            return;
        }
        match offset {
            CFG_DONE => {
                // RK356x has no write mask here: a write withdraws the other ports' requests.
                self.pending = 7 & match self.soc.is_rk356x() {
                    true => value,
                    false => masked_write(self.pending, value),
                };
                self.bank.write_through(CFG_DONE, value & 0x8000);
            }
            VERSION => {}
            _ if INTERRUPTS.contains(&offset) => {
                let own = &mut self.interrupts[(offset - INTERRUPTS.start) as usize / 16];
                match offset % 16 {
                    0 => own.enable(value),
                    4 => own.clear(value),
                    _ => {}
                }
            }
            _ if interface::registers(self.soc).contains(&offset) => {
                self.bank.write(offset, value);
                if interface::immediate(self.soc, &self.bank, offset) {
                    self.copy(interface::group(self.soc, offset));
                }
            }
            _ if offset < SHADOWED || window::is_port_select(self.soc, offset) => {
                self.bank.write_through(offset, value);
            }
            _ => {
                self.bank.write(offset, value);
                self.copy(mixer::immediate(self.soc, &self.bank));
            }
        }
    }

    fn copy(&mut self, range: Range<u32>) {
        for offset in range.step_by(4) {
            self.bank.write_through(offset, self.bank.written(offset));
        }
    }

    /// Latches what belongs to a port, if that has been asked for.
    pub(super) fn latch(&mut self, id: u32) {
        if !bit(self.pending, id) {
            return;
        }
        self.pending &= !(1 << id);
        let (soc, base) = (self.soc, port::base(id));
        self.copy(base..base + 0x100);
        self.copy(interface::registers(soc));
        self.copy(mixer::selection(soc, &self.bank, id));
        self.copy(mixer::mixers(soc, &self.bank, id));
        for window in window::all(soc) {
            if window.port(soc, &self.bank) == id {
                self.copy(window.registers());
                self.copy(window.own_mixer());
            }
        }
        self.latch_gamma(id);
    }

    /// The table holds red lowest. After RK356x it is double-buffered, and changes over on request.
    fn latch_gamma(&mut self, id: u32) {
        let control = self.control(id);
        let table = if self.soc.is_rk356x() {
            self.gamma[id as usize] = None;
            (bit(control, port::LUT) && self.lut_port() == id).then_some(0)
        } else {
            self.bank
                .write_through(port::base(id), control & !(1 << port::LUT_UPDATE));
            bit(control, port::LUT_UPDATE).then_some(id as usize)
        };
        if let Some(table) = table {
            let turned = self.luts[table].table();
            let turned = turned.iter().map(|&[b, g, r]| [r, g, b]).collect();
            self.gamma[id as usize] = Some(Rc::new(turned));
        }
    }
}
