// SPDX-License-Identifier: GPL-2.0

//! The VOP of the RK3126 and RK3128.

use super::{colour, dither, port, Bank, Interrupts, Registers};
use crate::raster::{Event, Layout};
use crate::scene::{Blend, Format, Layer, Matrix, Plane, Scene};
use crate::signal::{Setup, Timing};
use crate::{bit, field, Board, Hw, Node};

const SYS_CTRL: u32 = 0x00;
const DSP_CTRL0: u32 = 0x04;
const DSP_CTRL1: u32 = 0x08;
/// From bit 0, four bits each of status, enable and clear, then the line flag.
const INT_STATUS: u32 = 0x10;
const ALPHA_CTRL: u32 = 0x14;
const AXI_BUS_CTRL: u32 = 0x2c;
const H_TIMING: u32 = 0x6c;
const V_TIMING: u32 = 0x74;
const CFG_DONE: u32 = 0x90;
const SIZE: u32 = 0x100;

/// Each window's name, and the offsets of its address, stride, size and position.
const WINDOWS: [(&str, [u32; 4]); 2] = [
    ("win0", [0x20, 0x30, 0x38, 0x3c]),
    ("win1", [0x4c, 0x28, 0x50, 0x54]),
];

// What only window 0 has.
const WIN0_CHROMA: u32 = 0x24;
const WIN0_SOURCE: u32 = 0x34;
const WIN0_SCALE: u32 = 0x40;
const WIN0_CHROMA_SCALE: u32 = 0x44;

struct Rk3126 {
    label: String,
    iommu: Option<Node>,
    bank: Bank,
    interrupts: Interrupts,
}

impl Rk3126 {
    fn layer(&self, number: u32, timing: &Timing) -> Result<Layer, String> {
        let (name, [address, stride, size, position]) = WINDOWS[number as usize];
        let bank = &self.bank;
        let (system, display) = (bank.get(SYS_CTRL), bank.get(DSP_CTRL0));
        let code = field(system, 3 + 3 * number, 3);
        let format = Format::from_code(code, (number == 0).then_some(Matrix::Bt601Limited))
            .ok_or_else(|| format!("{name} has no format {code}"))?;
        let strides = bank.halves(stride, 13).map(|words| words as i32 * 4);
        let plane = |address, stride| Plane {
            address: bank.get(address),
            stride,
        };
        let pixels = plane(address, strides[0]);
        let mut layer = Layer::new(name, format, pixels, bank.size(size, 12));
        let [x, y] = bank.halves(position, 13);
        layer.position = [
            x as i32 - timing.h.start() as i32,
            y as i32 - timing.v.start() as i32,
        ];
        layer.swap = bit(system, 15 + 4 * number) && !matches!(format, Format::Yuv { .. });
        if number == 0 {
            let steps = |offset| bank.halves(offset, 16).map(|factor| factor << 4);
            layer.chroma = plane(WIN0_CHROMA, strides[1]);
            layer.source = bank.size(WIN0_SOURCE, 13);
            layer.step = steps(WIN0_SCALE);
            layer.check_chroma_step(steps(WIN0_CHROMA_SCALE))?;
        }
        if bit(bank.get(ALPHA_CTRL), number) {
            if !bit(display, 18 + number) {
                return Err(format!("{name} has an opacity, which is not modelled"));
            }
            layer.blend = Blend {
                global: 255,
                per_pixel: true,
                premultiplied: bit(display, 29),
            };
        }
        Ok(layer)
    }
}

impl Layout for Rk3126 {
    fn standby(&self) -> bool {
        bit(self.bank.written(SYS_CTRL), 30)
    }

    fn latch(&mut self, _hw: &mut Hw) {
        self.bank.latch();
    }

    fn setup(&mut self, hw: &mut Hw) -> Option<Setup> {
        let bank = &self.bank;
        let timing = Timing {
            h: bank.axis(H_TIMING, 13)?,
            v: bank.axis(V_TIMING, 13)?,
        };
        let control = bank.get(DSP_CTRL0);
        let order = 0b11_10_00_00 | if bit(control, 8) { 0b00_01 } else { 0b01_00 };
        let layers = super::stack(hw, &self.label, order, |number| {
            (number < 2 && bit(bank.get(SYS_CTRL), number)).then(|| self.layer(number, &timing))
        });
        let enabled = |(name, shift): (_, u32)| {
            let bits = bank.get(AXI_BUS_CTRL) >> shift;
            bit(bits, 0).then(|| port(name, control >> 4, bit(bits, 1)))
        };
        let ports = [("rgb", 24), ("lvds", 26), ("dsi", 28)];
        Some(Setup {
            timing,
            out_mode: field(control, 0, 4),
            ports: ports.into_iter().filter_map(enabled).collect(),
            dual_channel: None,
            lvds_split: None,
            scene: Scene {
                paging: hw.paging(self.iommu.as_ref()),
                background: colour(bank.get(DSP_CTRL1)),
                layers,
                dither: dither(bit(control, 11), bit(control, 10)),
                black: bit(bank.get(DSP_CTRL1), 24),
                ..Scene::default()
            },
        })
    }

    fn line_flags(&self) -> [u32; 2] {
        [field(self.bank.get(INT_STATUS), 12, 12), u32::MAX]
    }

    fn raise(&mut self, _hw: &mut Hw, event: Event) {
        self.interrupts.raised |= match event {
            Event::HoldValid => 1,
            Event::FrameStart => 2,
            Event::LineFlag(_) => 4,
            Event::BusError => 8,
            Event::FetchDone | Event::Underflow => 0,
        };
    }
}

impl Registers for Rk3126 {
    fn read(&mut self, offset: u32) -> u32 {
        match offset {
            CFG_DONE => self.bank.pending.into(),
            INT_STATUS => self.bank.get(offset) | self.interrupts.status(),
            _ => self.bank.get(offset),
        }
    }

    fn write(&mut self, _hw: &mut Hw, offset: u32, value: u32, _scanning: bool) {
        match offset {
            CFG_DONE => self.bank.pending |= bit(value, 0),
            INT_STATUS => {
                self.interrupts.enabled = field(value, 4, 4);
                self.interrupts.raised &= !field(value, 8, 4);
                self.bank.write_through(offset, value & !0xf0f);
            }
            _ => self.bank.write(offset, value),
        }
    }

    fn reset(&mut self) {
        self.bank = Bank::new(SIZE, &[]);
        self.interrupts = Interrupts::default();
    }

    fn interrupting(&self) -> bool {
        self.interrupts.status() != 0
    }

    fn bank(&self) -> &Bank {
        &self.bank
    }
}

pub(super) fn attach(board: &mut Board) {
    for node in board.hw.find(|node| node.is("rockchip,rk3126-vop")) {
        let registers = Rk3126 {
            label: node.label(),
            iommu: node.follow("iommus"),
            bank: Bank::new(SIZE, &[]),
            interrupts: Interrupts::default(),
        };
        super::add(board, &node, registers);
    }
}
