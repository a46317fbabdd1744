// SPDX-License-Identifier: GPL-2.0

//! VOP2: one set of windows, shared by up to three video ports with a raster each.

mod interface;
mod mixer;
mod port;
mod registers;
#[cfg(test)]
mod tests;
mod window;

use crate::hw::Irq;
use crate::raster::Raster;
use crate::{bit, field, shared, Board, Bus, Device, Hw, Node};
use port::VideoPort;
use registers::Registers;
use serde_json::{Map, Value};

/// The members of the family.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Soc {
    Rk3562,
    Rk3566,
    Rk3568,
    Rk3576,
}

impl Soc {
    const ALL: [(&str, Self); 4] = [
        ("rockchip,rk3562-vop", Self::Rk3562),
        ("rockchip,rk3566-vop", Self::Rk3566),
        ("rockchip,rk3568-vop", Self::Rk3568),
        ("rockchip,rk3576-vop", Self::Rk3576),
    ];

    /// Returns whether this is the first generation, whose ports share one chain of mixers and one
    /// gamma table, and have no MCU engine.
    fn is_rk356x(self) -> bool {
        matches!(self, Self::Rk3566 | Self::Rk3568)
    }

    fn ports(self) -> u32 {
        match self {
            Self::Rk3562 => 1,
            _ => 3,
        }
    }

    fn version(self) -> u32 {
        match self {
            Self::Rk3562 => 0x5017_4350,
            Self::Rk3566 | Self::Rk3568 => 0x4015_8023,
            Self::Rk3576 => 0x5019_9765,
        }
    }
}

struct Vop2 {
    registers: Registers,
    rasters: Vec<Raster>,
    /// The line of the bus errors, then that of each port. Only RK3576 has more than one.
    irqs: Vec<Option<Irq>>,
}

impl Vop2 {
    /// Returns the port whose MCU control register, or bypass port (`true`), is at `offset`.
    fn mcu_at(&self, offset: u32) -> Option<(u32, bool)> {
        let soc = self.registers.soc;
        let id = (0..soc.ports()).find(|&id| offset & !4 == port::base(id) + port::MCU_CTRL)?;
        (!soc.is_rk356x()).then_some((id, bit(offset, 2)))
    }

    fn set_irqs(&self, hw: &mut Hw) {
        for (&irq, level) in self.irqs.iter().zip(self.registers.interrupting()) {
            hw.set_irq(irq, level);
        }
    }
}

impl Device for Vop2 {
    fn read(&mut self, hw: &mut Hw, offset: u32) -> u32 {
        let Some((id, is_port)) = self.mcu_at(offset) else {
            return self.registers.read(offset);
        };
        let raster = &mut self.rasters[id as usize];
        let (frame, control) = (raster.frame().cloned(), self.registers.control(id));
        match is_port {
            true => raster
                .mcu
                .read_port(hw, field(control, 0, 4), frame.as_ref()),
            false => raster.mcu.read_control(),
        }
    }

    fn write(&mut self, hw: &mut Hw, offset: u32, value: u32) {
        if let Some((id, is_port)) = self.mcu_at(offset) {
            let raster = &mut self.rasters[id as usize];
            let (frame, control) = (raster.frame().cloned(), self.registers.control(id));
            let (out_mode, dither) = (field(control, 0, 4), bit(control, port::DITHER));
            match is_port {
                true => raster
                    .mcu
                    .write_port(hw, value, out_mode, dither, frame.as_ref()),
                false => raster.mcu.write_control(hw, value, frame.as_ref()),
            }
        } else {
            self.registers.write(hw, offset, value);
        }
        self.changed(hw);
    }

    fn reset(&mut self, hw: &mut Hw) {
        self.rasters.iter_mut().for_each(|raster| raster.reset(hw));
        self.registers = Registers::new(self.registers.soc, &self.registers.node);
    }

    fn changed(&mut self, hw: &mut Hw) {
        for (id, raster) in (0..).zip(&mut self.rasters) {
            raster.update(hw, &mut VideoPort::new(&mut self.registers, id));
        }
        self.set_irqs(hw);
    }

    fn deadline(&self) -> Option<u64> {
        self.rasters.iter().filter_map(Raster::deadline).min()
    }

    fn expire(&mut self, hw: &mut Hw) {
        for (id, raster) in (0..).zip(&mut self.rasters) {
            if raster.deadline().is_some_and(|time| time <= hw.now) {
                raster.expire(hw, &mut VideoPort::new(&mut self.registers, id));
            }
        }
        self.set_irqs(hw);
    }

    fn report(&mut self, _hw: &mut Hw, report: &mut Map<String, Value>) {
        let scanning = self.rasters.iter().any(|raster| raster.frame().is_some());
        report.insert("registers".into(), self.registers.bank.dump().into());
        report.insert("scanning".into(), scanning.into());
    }
}

fn add(board: &mut Board, node: &Node, soc: Soc) {
    let aclk = board.hw.clock(node, "aclk");
    let raster = |id| {
        let source = node.at(&format!("ports/port@{id}"));
        let dclk = board.hw.clock(node, &format!("dclk_vp{id}"));
        Raster::new(board, source.as_ref().unwrap_or(node), dclk, aclk)
    };
    let rasters = (0..soc.ports()).map(raster).collect();
    let line = |n| if soc == Soc::Rk3576 { n as usize } else { 0 };
    let vop = Vop2 {
        registers: Registers::new(soc, node),
        rasters,
        irqs: (0..=soc.ports())
            .map(|n| board.hw.irq_at(node, line(n)))
            .collect(),
    };
    let bus = Bus {
        clocks: &["hclk"],
        reset: Some("ahb"),
    };
    board.map(node, bus, shared(vop));
}

pub(crate) fn attach(board: &mut Board) {
    for (compatible, soc) in Soc::ALL {
        for node in board.hw.find(|node| node.is(compatible)) {
            add(board, &node, soc);
        }
    }
}
