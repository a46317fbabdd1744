// SPDX-License-Identifier: GPL-2.0

//! Where each SoC has its clocks, from the files in `socs/`.
//!
//! A file lists the PLLs and what lies between them and the display blocks and GPIO banks.
//! `unit COMPATIBLE...` opens the part of one node. `resets at=OFFSET` says that reset N is bit
//! N % 16 of register N / 16 from there, and `reset id=N bit=FIELD` places a single one. Any
//! other line is a clock's name and its keys; it replaces an earlier line of that name.
//!
//! | Key | Value |
//! |---|---|
//! | `id` | Its number in the tree |
//! | `pll`, `mode`, `lock` | `DESIGN:OFFSET`; the bypass switch; a lock bit in the GRF |
//! | `from`, `mux` | Its parents, and the field that chooses one |
//! | `div`, `shift`, `frac`, `by` | Divides by a field + 1, by 2 to that power, by the fraction in a register, by a constant |
//! | `gate`, `needs` | The bit that stops it; another clock that its bus depends on |
//! | `boot`, `parent` | As the boot loader leaves them: a PLL's kHz or the divider's field; the multiplexer |
//!
//! A field is `OFFSET:SHIFT[:WIDTH]`.

use super::pll::{Design, Pll};
use super::registers::{Bits, Registers};
use crate::Node;

const FILES: [&str; 12] = [
    include_str!("socs/px30.txt"),
    include_str!("socs/rk3128.txt"),
    include_str!("socs/rk3288.txt"),
    include_str!("socs/rk3308.txt"),
    include_str!("socs/rk3368.txt"),
    include_str!("socs/rk3399.txt"),
    include_str!("socs/rk3506.txt"),
    include_str!("socs/rk3562.txt"),
    include_str!("socs/rk3568.txt"),
    include_str!("socs/rk3576.txt"),
    include_str!("socs/rv1106.txt"),
    include_str!("socs/rv1126.txt"),
];

#[derive(Clone, Copy)]
pub(super) enum Divider {
    Linear(Bits),
    PowerOfTwo(Bits),
    /// The address of a numerator and a denominator.
    Fraction(u64),
    Constant(u64),
}

/// One clock.
pub(super) struct Branch {
    pub(super) name: &'static str,
    pub(super) id: Option<(Node, u32)>,
    pub(super) pll: Option<Pll>,
    pub(super) parents: Vec<&'static str>,
    pub(super) mux: Option<Bits>,
    pub(super) divider: Divider,
    pub(super) gate: Option<Bits>,
    pub(super) needs: Option<&'static str>,
}

/// The clock units of one SoC.
#[derive(Default)]
pub(super) struct Layout {
    pub(super) units: Vec<Node>,
    pub(super) branches: Vec<Branch>,
    /// Each unit's first reset register.
    pub(super) reset_banks: Vec<(Node, u64)>,
    pub(super) resets: Vec<(Node, u32, Bits)>,
}

fn number(text: &str) -> u64 {
    let hex = text.strip_prefix("0x");
    let parsed = hex.map_or_else(|| text.parse(), |hex| u64::from_str_radix(hex, 16));
    parsed.unwrap_or_else(|_| panic!("'{text}' in cru/socs/ is no number"))
}

/// One line, in the part of `unit`.
struct Line<'a> {
    text: &'static str,
    unit: &'a Node,
}

impl Line<'_> {
    fn value(&self, key: &str) -> Option<&'static str> {
        let mut words = self.text.split(' ');
        words.find_map(|word| word.strip_prefix(key)?.strip_prefix('='))
    }

    fn number(&self, key: &str) -> Option<u64> {
        self.value(key).map(number)
    }

    fn address(&self, offset: u64) -> Option<u64> {
        Some(self.unit.reg(0)?.0 + offset)
    }

    fn bits_in(&self, block: &Node, key: &str) -> Option<Bits> {
        let mut parts = self.value(key)?.split(':').map(number);
        let (address, shift) = (block.reg(0)?.0 + parts.next()?, parts.next()?);
        let width = parts.next().unwrap_or(1);
        Some(Bits::new(address, shift as u32, width as u32))
    }

    fn bits(&self, key: &str) -> Option<Bits> {
        self.bits_in(self.unit, key)
    }

    fn pll(&self) -> Option<Pll> {
        let (design, offset) = self.value("pll")?.split_once(':')?;
        let grf = self.unit.follow("rockchip,grf");
        Some(Pll {
            design: match design {
                "rk3036" => Design::Rk3036,
                "rk3066" => Design::Rk3066,
                "rk3399" => Design::Rk3399,
                "rk3588" => Design::Rk3588,
                _ => panic!("'{design}' in cru/socs/ is no design of PLL"),
            },
            base: self.address(number(offset))?,
            mode: self.bits("mode"),
            outer_lock: grf.and_then(|grf| self.bits_in(&grf, "lock")),
        })
    }

    fn branch(&self, name: &'static str, regs: &mut Registers) -> Branch {
        let fraction = self.number("frac").and_then(|offset| self.address(offset));
        let divider = (self.bits("div").map(Divider::Linear))
            .or(self.bits("shift").map(Divider::PowerOfTwo))
            .or(fraction.map(Divider::Fraction))
            .unwrap_or(Divider::Constant(self.number("by").unwrap_or(1)));
        let (pll, mux) = (self.pll(), self.bits("mux"));
        match (pll, divider, self.number("boot")) {
            (Some(pll), _, Some(khz)) => pll.boot(regs, khz * 1000),
            (_, Divider::Linear(bits) | Divider::PowerOfTwo(bits), Some(value)) => {
                regs.set(bits, value as u32);
            }
            _ => {}
        }
        if let Some((mux, parent)) = mux.zip(self.number("parent")) {
            regs.set(mux, parent as u32);
        }
        Branch {
            name,
            id: self.number("id").map(|id| (self.unit.clone(), id as u32)),
            pll,
            parents: Vec::from_iter(self.value("from").iter().flat_map(|all| all.split(','))),
            mux,
            divider,
            gate: self.bits("gate"),
            needs: self.value("needs"),
        }
    }
}

impl Layout {
    /// Returns the layout of the units among `nodes`, and their registers after the boot loader.
    pub(super) fn find(nodes: &[Node]) -> (Self, Registers) {
        let (mut this, mut regs, mut unit) = (Self::default(), Registers::default(), None);
        let units: Vec<_> = nodes.iter().filter(|n| n.has("#clock-cells")).collect();
        for text in FILES.iter().flat_map(|file| file.lines()) {
            let Some((name, rest)) = text.split_once(' ').filter(|line| line.0 != "#") else {
                continue;
            };
            if name == "unit" {
                let named = |node: &&&Node| rest.split(' ').any(|name| node.is(name));
                unit = units.iter().find(named).copied();
                this.units
                    .extend(unit.filter(|unit| !this.units.contains(unit)).cloned());
            } else if let Some(unit) = unit {
                this.add(name, &Line { text, unit }, &mut regs);
            }
        }
        (this, regs)
    }

    fn add(&mut self, name: &'static str, line: &Line<'_>, regs: &mut Registers) {
        let unit = line.unit.clone();
        match name {
            "resets" => {
                let first = line.number("at").and_then(|offset| line.address(offset));
                self.reset_banks.extend(first.map(|first| (unit, first)));
            }
            "reset" => {
                let place = line.number("id").zip(line.bits("bit"));
                self.resets
                    .extend(place.map(|(id, bit)| (unit, id as u32, bit)));
            }
            _ => {
                self.branches.retain(|branch| branch.name != name);
                self.branches.push(line.branch(name, regs));
            }
        }
    }
}
