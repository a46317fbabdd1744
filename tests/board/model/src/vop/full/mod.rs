// SPDX-License-Identifier: GPL-2.0

//! The full VOP layout, of RK3288, RK3368 and RK3399.

mod window;

use super::{colour, dither, port, Bank, Interrupts, Lut, McuView, Registers};
use crate::mcu::CommandPath;
use crate::raster::{Event, Layout};
use crate::scene::Scene;
use crate::signal::{Axis, Port, Setup, Timing};
use crate::{bit, field, Board, Hw, Node};
use window::Window;

const CFG_DONE: u32 = 0x000;
const SYS_CTRL: u32 = 0x008;
const DSP_CTRL0: u32 = 0x010;
const DSP_CTRL1: u32 = 0x014;
const BACKGROUND: u32 = 0x018;
const MCU_CTRL: u32 = 0x01c;
const H_POST: u32 = 0x170;
const V_POST: u32 = 0x174;
const H_TIMING: u32 = 0x188;
const V_TIMING: u32 = 0x190;
const SIZE: u32 = 0x800;
const MCU_PORT: u32 = 0x2200;

/// RK3288 has the status, enable and clear bits and the line flag in one register.
const RK3288_INTERRUPTS: u32 = 0x020;

/// Bit 1 says which of RK3399's two gamma tables is in use.
const RK3399_LUT_INDEX: u32 = 0x36c;

const STANDBY: u32 = 1 << 22;
const UPDATE_LUT: u32 = 1 << 7;

/// Mainline never writes the window order and shows them by number, so that is the order at reset.
const DEFAULTS: &[(u32, u32)] = &[(DSP_CTRL1, 0b11_10_01_00 << 8)];

#[derive(Clone, Copy, PartialEq)]
enum Generation {
    Rk3288,
    Rk3368,
    Rk3399,
}

struct Variant {
    compatibles: &'static [&'static str],
    generation: Generation,
    windows: &'static [u32],
    /// The background has 10 bits a colour.
    deep: bool,
}

const VARIANTS: &[Variant] = &[
    Variant {
        compatibles: &[
            "rockchip,rk3288-vop",
            "rockchip,rk3288-vop-big",
            "rockchip,rk3288-vop-lit",
        ],
        generation: Generation::Rk3288,
        windows: &[0, 1, 2, 3],
        deep: true,
    },
    Variant {
        compatibles: &["rockchip,rk3368-vop"],
        generation: Generation::Rk3368,
        windows: &[0, 1, 2, 3],
        deep: false,
    },
    Variant {
        compatibles: &["rockchip,rk3399-vop-big"],
        generation: Generation::Rk3399,
        windows: &[0, 1, 2, 3],
        deep: true,
    },
    Variant {
        compatibles: &["rockchip,rk3399-vop-lit"],
        generation: Generation::Rk3399,
        windows: &[0, 2],
        deep: false,
    },
];

struct Full {
    variant: &'static Variant,
    node: Node,
    label: String,
    iommu: Option<Node>,
    bank: Bank,
    interrupts: Interrupts,
    /// The offset of the gamma table.
    gamma: u32,
    lut: Lut,
    /// RK3399 writes to a second table, and exchanges the two when asked.
    spare_lut: Lut,
    lut_index: bool,
}

impl Full {
    fn new(variant: &'static Variant, node: &Node) -> Self {
        let (base, table) = (node.reg(0).unwrap_or_default().0, node.reg(1));
        let lut = Lut::new(if table.is_some_and(|(_, size)| size == 0x400) {
            256
        } else {
            1024
        });
        Self {
            variant,
            node: node.clone(),
            label: node.label(),
            iommu: node.follow("iommus"),
            bank: Bank::new(SIZE, DEFAULTS),
            interrupts: Interrupts::default(),
            gamma: table.map_or(u32::MAX, |(address, _)| address.wrapping_sub(base) as u32),
            spare_lut: lut.clone(),
            lut,
            lut_index: false,
        }
    }

    fn is(&self, generation: Generation) -> bool {
        self.variant.generation == generation
    }

    /// Returns the offsets of the enable register, which clear and status follow, and the line flags.
    fn interrupt_registers(&self) -> Option<(u32, u32)> {
        match self.variant.generation {
            Generation::Rk3288 => None,
            Generation::Rk3368 => Some((0x024, 0x020)),
            Generation::Rk3399 => Some((0x280, 0x2a0)),
        }
    }

    fn window(&self, number: u32) -> Option<Window<'_>> {
        let window = Window {
            bank: &self.bank,
            generation: self.variant.generation,
            number,
        };
        (self.variant.windows.contains(&number) && window.enabled()).then_some(window)
    }

    /// Returns the enabled interfaces, and how lines are split between the DSI hosts.
    fn ports(&self) -> (Vec<Port>, Option<bool>) {
        let system = self.bank.get(SYS_CTRL);
        let with_pins = |name, shift: u32| {
            let bits = match self.variant.generation {
                Generation::Rk3288 => self.bank.get(DSP_CTRL0) >> 4,
                _ => self.bank.get(DSP_CTRL1) >> shift,
            };
            port(name, bits, bit(bits, 3))
        };
        let (dual, swap) = (
            bit(system, 3),
            self.is(Generation::Rk3399) && bit(system, 17),
        );
        let all = [
            ("rgb", 16, bit(system, 12)),
            ("lvds", 16, bit(system, 12)),
            ("dsi", 28, bit(system, 15) && (dual || !swap)),
            (
                "dsi1",
                28,
                bit(system, 15) && (dual || swap || self.is(Generation::Rk3288)),
            ),
        ];
        let enabled = all.into_iter().filter(|entry| entry.2);
        (
            enabled
                .map(|(name, shift, _)| with_pins(name, shift))
                .collect(),
            dual.then_some(swap),
        )
    }
}

impl Layout for Full {
    fn standby(&self) -> bool {
        self.bank.written(SYS_CTRL) & STANDBY != 0
    }

    fn latch(&mut self, _hw: &mut Hw) {
        let control = self.bank.written(DSP_CTRL1);
        if self.bank.latch() && self.is(Generation::Rk3399) && control & UPDATE_LUT != 0 {
            std::mem::swap(&mut self.lut, &mut self.spare_lut);
            self.lut_index = !self.lut_index;
            self.bank.write_through(DSP_CTRL1, control & !UPDATE_LUT);
        }
    }

    fn setup(&mut self, hw: &mut Hw) -> Option<Setup> {
        let timing = Timing {
            h: self.bank.axis(H_TIMING, 13)?,
            v: self.bank.axis(V_TIMING, 13)?,
        };
        let [output, control, background] =
            [DSP_CTRL0, DSP_CTRL1, BACKGROUND].map(|r| self.bank.get(r));
        let layer = |number| Some(self.window(number)?.layer(&timing));
        let layers = super::stack(hw, &self.label, field(control, 8, 8), layer);
        let covers =
            |register, axis: Axis| self.bank.halves(register, 13) == [axis.end(), axis.start()];
        if !(layers.is_empty() || covers(H_POST, timing.h) && covers(V_POST, timing.v)) {
            hw.violation(
                "bad-window",
                format!(
                    "the output stage of {} does not cover the visible area",
                    self.label
                ),
            );
        }
        let (ports, dual_channel) = self.ports();
        Some(Setup {
            timing,
            out_mode: field(output, 0, 4),
            ports,
            dual_channel,
            lvds_split: None,
            scene: Scene {
                paging: hw.paging(self.iommu.as_ref()),
                background: match self.variant.deep {
                    true => [22, 12, 2].map(|shift| (background >> shift) as u8),
                    false => colour(background),
                },
                layers,
                gamma: bit(control, 0).then(|| self.lut.table()),
                dither: dither(bit(control, 2), bit(control, 3)),
                swap_bg: bit(output, 12),
                swap_rb: bit(output, 13),
                swap_rg: bit(output, 14),
                black: field(output, 18, 2) != 0,
            },
        })
    }

    fn line_flags(&self) -> [u32; 2] {
        match self.interrupt_registers() {
            Some((_, flags)) => self.bank.halves(flags, 16),
            None => [field(self.bank.get(RK3288_INTERRUPTS), 12, 13), u32::MAX],
        }
    }

    fn raise(&mut self, _hw: &mut Hw, event: Event) {
        let first = (0..4).find(|&number| self.window(number).is_some());
        // The bit on RK3288, and on the others.
        let (old, new) = match event {
            Event::HoldValid => (1, 1 << 13),
            Event::FrameStart => (2, 1),
            Event::LineFlag(flag) => (4, 1 << (3 + flag)),
            Event::BusError => (8, 1 << 5),
            // A starved window drains the output buffer too.
            Event::Underflow => (0, first.map_or(0, |number| (1 << (6 + number)) | (1 << 11))),
            Event::FetchDone => (0, 0),
        };
        self.interrupts.raised |= if self.is(Generation::Rk3288) {
            old
        } else {
            new
        };
    }
}

impl Registers for Full {
    fn read(&mut self, offset: u32) -> u32 {
        let (value, irq) = (self.bank.get(offset), &self.interrupts);
        match (offset, self.interrupt_registers()) {
            (CFG_DONE, _) => self.bank.pending.into(),
            (SYS_CTRL, _) => (value & !STANDBY) | (self.bank.written(SYS_CTRL) & STANDBY),
            (RK3288_INTERRUPTS, None) => value | irq.status(),
            (RK3399_LUT_INDEX, _) => u32::from(self.lut_index) << 1,
            (_, Some((enable, _))) if offset == enable => irq.enabled,
            (_, Some((enable, _))) if offset == enable + 8 => irq.status(),
            _ => self
                .lut
                .entry(offset.checked_sub(self.gamma))
                .map_or(value, |entry| *entry),
        }
    }

    fn write(&mut self, hw: &mut Hw, offset: u32, value: u32, scanning: bool) {
        let double = self.is(Generation::Rk3399);
        match (offset, self.interrupt_registers()) {
            (CFG_DONE, _) => self.bank.pending |= bit(value, 0),
            (RK3288_INTERRUPTS, None) => {
                self.interrupts.enabled = field(value, 4, 4);
                self.interrupts.raised &= !field(value, 8, 4);
                self.bank.write_through(offset, value & !0xf0f);
            }
            (_, Some((enable, _))) if offset == enable => self.interrupts.enable(value),
            (_, Some((enable, _))) if offset == enable + 4 => self.interrupts.clear(value),
            (_, Some((enable, _))) if offset == enable + 8 => {}
            (_, Some((_, flags))) if offset == flags => self.bank.write_through(offset, value),
            _ => {
                let lut = if double {
                    &mut self.spare_lut
                } else {
                    &mut self.lut
                };
                match lut.entry(offset.checked_sub(self.gamma)) {
                    Some(_) if scanning && !double && bit(self.bank.get(DSP_CTRL1), 0) => {
                        super::lut_in_use(hw, &self.label)
                    }
                    Some(entry) => *entry = value,
                    None => self.bank.write(offset, value),
                }
            }
        }
    }

    fn reset(&mut self) {
        *self = Self::new(self.variant, &self.node);
    }

    fn interrupting(&self) -> bool {
        self.interrupts.status() != 0
    }

    fn bank(&self) -> &Bank {
        &self.bank
    }

    fn mcu(&self) -> Option<McuView> {
        self.is(Generation::Rk3288).then(|| McuView {
            control: MCU_CTRL,
            port: MCU_PORT,
            out_mode: field(self.bank.get(DSP_CTRL0), 0, 4),
            dither: bit(self.bank.get(DSP_CTRL1), 2),
            path: CommandPath {
                packed: true,
                lacks_rs: true,
            },
        })
    }
}

pub(super) fn attach(board: &mut Board) {
    for variant in VARIANTS {
        for node in board
            .hw
            .find(|node| variant.compatibles.iter().any(|name| node.is(name)))
        {
            super::add(board, &node, Full::new(variant, &node));
        }
    }
}
