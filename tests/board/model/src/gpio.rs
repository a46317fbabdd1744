// SPDX-License-Identifier: GPL-2.0

//! A GPIO bank: 32 pins with their interrupts, in either version of the registers.
//!
//! Debouncing has no effect.

use crate::hw::{Clock, Irq, Pad};
use crate::{masked_write, shared, Board, Bus, Device, Hw};
use serde_json::{Map, Value};

/// The pin controllers whose banks are of the second version.
const SECOND_VERSION: [&str; 6] = [
    "rockchip,rk3506-pinctrl",
    "rockchip,rk3562-pinctrl",
    "rockchip,rk3568-pinctrl",
    "rockchip,rk3576-pinctrl",
    "rockchip,rv1106-pinctrl",
    "rockchip,rv1126-pinctrl",
];

/// What the second version reads as its ID. The first has no such register.
const VERSION_ID: u32 = 0x0100_0c2b;

/// A register with a bit for each pin.
#[derive(Clone, Copy, PartialEq)]
enum Register {
    Level,
    Output,
    Enable,
    Mask,
    Edge,
    High,
    BothEdges,
    Status,
    RawStatus,
    Acknowledge,
    Pads,
    Version,
}

use Register::*;

const FIRST_MAP: &[(u32, Register)] = &[
    (0x00, Level),
    (0x04, Output),
    (0x30, Enable),
    (0x34, Mask),
    (0x38, Edge),
    (0x3c, High),
    (0x40, Status),
    (0x44, RawStatus),
    (0x4c, Acknowledge),
    (0x50, Pads),
];

/// Here each register that can be written is two, for 16 pins each and with a write mask.
const SECOND_MAP: &[(u32, Register)] = &[
    (0x00, Level),
    (0x08, Output),
    (0x10, Enable),
    (0x18, Mask),
    (0x20, Edge),
    (0x28, High),
    (0x30, BothEdges),
    (0x50, Status),
    (0x58, RawStatus),
    (0x60, Acknowledge),
    (0x70, Pads),
    (0x78, Version),
];

struct Bank {
    number: u32,
    second_version: bool,
    pclk: Option<Clock>,
    irq: Option<Irq>,
    /// The registers from [`Level`] to [`BothEdges`].
    settings: [u32; 7],
    /// The levels as last sampled.
    seen: u32,
    /// The edges that have not been acknowledged.
    edges: u32,
}

impl Bank {
    /// Returns the register at `offset`, and the first pin that it is for.
    fn decode(&self, offset: u32) -> Option<(Register, u32)> {
        let (map, first, shift) = match self.second_version {
            false => (FIRST_MAP, offset, 0),
            true => (SECOND_MAP, offset & !4, (offset & 4) * 4),
        };
        let &(_, register) = map.iter().find(|entry| entry.0 == first)?;
        Some((register, shift))
    }

    fn get(&self, register: Register) -> u32 {
        match register {
            Status => self.get(RawStatus) & !self.get(Mask),
            RawStatus => {
                let by_edge = self.get(Edge) | self.get(BothEdges);
                let at_level = !(self.seen ^ self.get(High));
                ((self.edges & by_edge) | (at_level & !by_edge)) & self.get(Enable)
            }
            Acknowledge => 0,
            Pads => self.seen,
            Version => VERSION_ID,
            setting => self.settings[setting as usize],
        }
    }
}

impl Device for Bank {
    fn read(&mut self, _hw: &mut Hw, offset: u32) -> u32 {
        match self.decode(offset) {
            Some((register, shift)) if self.second_version && register as u8 <= BothEdges as u8 => {
                (self.get(register) >> shift) & 0xffff
            }
            Some((register, 0)) => self.get(register),
            _ => 0,
        }
    }

    fn write(&mut self, hw: &mut Hw, offset: u32, value: u32) {
        let Some((register, shift)) = self.decode(offset) else {
            return;
        };
        let old = self.get(register).rotate_right(shift);
        let new = match self.second_version {
            true => masked_write(old, value).rotate_left(shift),
            false => value,
        };
        if register == Acknowledge {
            self.edges &= !new;
        } else if let Some(setting) = self.settings.get_mut(register as usize) {
            *setting = new;
        }
        hw.set_outputs(self.number, self.get(Output), self.get(Level));
        self.changed(hw);
    }

    fn changed(&mut self, hw: &mut Hw) {
        let levels = hw.levels(self.number);
        let moved = levels ^ std::mem::replace(&mut self.seen, levels);
        if moved != 0 && hw.running(self.pclk) {
            let wanted = self.get(BothEdges) | (self.get(Edge) & !(levels ^ self.get(High)));
            self.edges |= moved & wanted & self.get(Enable);
        }
        hw.set_irq(self.irq, self.get(Status) != 0);
    }

    fn report(&mut self, hw: &mut Hw, report: &mut Map<String, Value>) {
        let bank = self.number;
        let functions = (0..32).map(|pin| hw.function(Pad { bank, pin }));
        report.insert("functions".into(), functions.collect());
    }
}

pub(crate) fn attach(board: &mut Board) {
    for (number, node) in board.hw.banks() {
        let controller = node.parent();
        let bank = Bank {
            number,
            second_version: controller.is_some_and(|up| SECOND_VERSION.iter().any(|c| up.is(c))),
            pclk: board.hw.clock_at(&node, 0),
            irq: board.hw.irq(&node),
            settings: [0; 7],
            seen: 0,
            edges: 0,
        };
        let bus = Bus {
            clocks: &["bus"],
            reset: None,
        };
        board.map(&node, bus, shared(bank));
    }
}
