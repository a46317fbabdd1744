// SPDX-License-Identifier: GPL-2.0

//! The pin multiplexer: which bits of which register file choose the function of each pad.

use super::{Field, Hw, Pad};
use crate::Node;

/// The function that gives a pad to its GPIO bank. Every pad starts with it.
pub(super) const GPIO: u32 = 0;

/// The properties of the pin controller, or of a bank, that name a register file.
const GRF: &str = "rockchip,grf";
const PMU: &str = "rockchip,pmu";
const IOC1: &str = "rockchip,ioc1";

/// A pad's selector: the register file, the offset there, the lowest bit and the width.
type Selector = (&'static str, u32, u32, u32);

/// Finds the selector of a pad, if it has one.
type Layout = fn(Pad) -> Option<Selector>;

/// Places pad `pin` of a bank that has four bits a pad, from `first` on.
fn nibbles(file: &'static str, first: u32, pin: u32) -> Option<Selector> {
    Some((file, first + pin / 4 * 4, pin % 4 * 4, 4))
}

/// The same with two bits a pad.
fn pairs(file: &'static str, first: u32, pin: u32) -> Option<Selector> {
    Some((file, first + pin / 8 * 4, pin % 8 * 2, 2))
}

fn px30(Pad { bank, pin }: Pad) -> Option<Selector> {
    match bank {
        0 => pairs(PMU, 0, pin),
        _ => nibbles(GRF, (bank - 1) * 0x20, pin),
    }
}

fn rk3128(Pad { bank, pin }: Pad) -> Option<Selector> {
    match (bank, pin) {
        (2, 20..=23) => Some((GRF, 0xe8, (pin - 20) * 4, 3)),
        (2, 24) => Some((GRF, 0xd4, 12, 3)),
        _ => pairs(GRF, 0xa8 + bank * 0x10, pin),
    }
}

fn rk3288(Pad { bank, pin }: Pad) -> Option<Selector> {
    match (bank, pin) {
        (0, _) => pairs(PMU, 0x84, pin),
        (1 | 2, _) | (3, ..24) => pairs(GRF, (bank - 1) * 0x10, pin),
        (3, _) => nibbles(GRF, 0x2c, pin - 24),
        (4, ..16) => nibbles(GRF, 0x34, pin),
        (4, _) => pairs(GRF, 0x44, pin - 16),
        (5 | 6, _) | (7, ..16) => pairs(GRF, 0x4c + (bank - 5) * 0x10, pin),
        (7, _) => nibbles(GRF, 0x74, pin - 16),
        _ => pairs(GRF, 0x80, pin),
    }
}

/// That of RK3308B, which has wider selectors for some pads than the first RK3308.
fn rk3308(Pad { bank, pin }: Pad) -> Option<Selector> {
    match (bank, pin) {
        (1, 14) => Some((GRF, 0x28, 12, 4)),
        (1, 15) => Some((GRF, 0x2c, 0, 2)),
        (1, 18..=23) => nibbles(GRF, 0x30, pin - 17),
        (2, 2 | 3) => Some((GRF, 0x608, (pin - 2) * 4, 3)),
        (2, 16) => Some((GRF, 0x610, 8, 3)),
        (3, 10 | 11) => Some((GRF, 0x610, (pin - 10) * 4, 3)),
        (3, 12 | 13) => nibbles(GRF, 0x68, pin - 10),
        _ => pairs(GRF, bank * 0x20 + pin / 8 * 8, pin % 8),
    }
}

fn rk3368(Pad { bank, pin }: Pad) -> Option<Selector> {
    match bank {
        0 => pairs(PMU, 0, pin),
        _ => pairs(GRF, (bank - 1) * 0x10, pin),
    }
}

fn rk3399(Pad { bank, pin }: Pad) -> Option<Selector> {
    match bank {
        0 | 1 => pairs(PMU, bank * 0x10, pin),
        _ => pairs(GRF, 0xe000 + (bank - 2) * 0x10, pin),
    }
}

fn rk3506(Pad { bank, pin }: Pad) -> Option<Selector> {
    match (bank, pin) {
        (0, ..24) => nibbles(PMU, 0, pin),
        (0, _) => pairs(PMU, 0x830, pin - 24),
        (1, _) => nibbles(IOC1, 0x20, pin),
        (2 | 3, _) => nibbles(GRF, bank * 0x20, pin),
        _ => None,
    }
}

fn rk3562(Pad { bank, pin }: Pad) -> Option<Selector> {
    match (bank, pin) {
        (0, _) => nibbles(GRF, 0x20000, pin),
        (1, _) | (2, ..8) => nibbles(GRF, (bank - 1) * 0x20, pin),
        (3, _) | (4, ..16) => nibbles(GRF, 0x10040 + (bank - 3) * 0x20, pin),
        _ => None,
    }
}

fn rk3568(Pad { bank, pin }: Pad) -> Option<Selector> {
    match bank {
        0 => nibbles(PMU, 0, pin),
        _ => nibbles(GRF, (bank - 1) * 0x20, pin),
    }
}

fn rk3576(Pad { bank, pin }: Pad) -> Option<Selector> {
    match (bank, pin) {
        (0, ..12) => nibbles(GRF, 0, pin),
        (0, _) => nibbles(GRF, 0x2000, pin - 12),
        (4, 16..24) => nibbles(GRF, 0xa390, pin - 16),
        (4, 24..) => nibbles(GRF, 0xb398, pin - 24),
        _ => nibbles(GRF, 0x4000 + bank * 0x20, pin),
    }
}

/// Each bank names a register file of its own.
fn rv1106(Pad { bank, pin }: Pad) -> Option<Selector> {
    match bank {
        2 | 3 => nibbles(GRF, (bank - 1) * 0x20, pin),
        _ => nibbles(GRF, 0, pin),
    }
}

fn rv1126(Pad { bank, pin }: Pad) -> Option<Selector> {
    match (bank, pin) {
        (0, ..20) => nibbles(PMU, 0, pin),
        (0, _) => nibbles(GRF, 0x10000, pin - 20),
        _ => nibbles(GRF, 0x10010 + (bank - 1) * 0x20, pin),
    }
}

/// The layouts, by the pin controller's name.
const LAYOUTS: &[(&str, Layout)] = &[
    ("rockchip,px30-pinctrl", px30),
    ("rockchip,rk3128-pinctrl", rk3128),
    ("rockchip,rk3288-pinctrl", rk3288),
    ("rockchip,rk3308-pinctrl", rk3308),
    ("rockchip,rk3368-pinctrl", rk3368),
    ("rockchip,rk3399-pinctrl", rk3399),
    ("rockchip,rk3506-pinctrl", rk3506),
    ("rockchip,rk3562-pinctrl", rk3562),
    ("rockchip,rk3568-pinctrl", rk3568),
    ("rockchip,rk3576-pinctrl", rk3576),
    ("rockchip,rv1106-pinctrl", rv1106),
    ("rockchip,rv1126-pinctrl", rv1126),
];

/// Where RK3308's GRF says which chip it is, and what an RK3308B says.
const RK3308_CHIP_ID: (u32, u32) = (0x800, 0x3308);

impl Hw {
    /// Returns the selector of each pad of the bank `node`, whose number is `bank`.
    pub(super) fn selectors(&self, node: &Node, bank: u32) -> [Option<Field>; 32] {
        let controller = node.parent().unwrap_or_else(Node::empty);
        let layout = LAYOUTS.iter().find(|layout| controller.is(layout.0));
        let files =
            [GRF, PMU, IOC1].map(|name| (name, node.follow(name).or(controller.follow(name))));
        std::array::from_fn(|pin| {
            let pin = pin as u32;
            let (name, offset, shift, width) = layout?.1(Pad { bank, pin })?;
            let file = files.iter().find(|file| file.0 == name)?.1.as_ref()?;
            self.grf_field(file, offset, ((1 << width) - 1) << shift)
        })
    }

    /// Sets what the pin controller's driver reads to tell chips apart.
    pub(super) fn identify_chip(&mut self) {
        let (offset, id) = RK3308_CHIP_ID;
        for controller in self.find(|node| node.is("rockchip,rk3308-pinctrl")) {
            let grf = controller.follow(GRF);
            if let Some(field) = grf.and_then(|grf| self.grf_field(&grf, offset, !0)) {
                self.preset_grf(field, id);
            }
        }
    }
}
