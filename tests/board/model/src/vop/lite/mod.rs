// SPDX-License-Identifier: GPL-2.0

//! The VOP-lite layout, of PX30 and the small SoCs.

mod variants;

use super::{colour, dither, port, Bank, Interrupts, Lut, McuView, Registers};
use crate::mcu::CommandPath;
use crate::raster::{Event, Layout};
use crate::scene::{Blend, Format, Layer, Matrix, Plane, Scene};
use crate::signal::{Setup, Timing};
use crate::{bit, field, Board, Hw, Node};
use variants::{Mixer, Variant, VARIANTS};

const CFG_DONE: u32 = 0x000;
const BACKGROUND: u32 = 0x008;
const MCU_CTRL: u32 = 0x00c;
const SYS_CTRL2: u32 = 0x018;
const DSP_CTRL0: u32 = 0x020;
const DSP_CTRL2: u32 = 0x028;
const LINE_FLAG: u32 = 0x030;
const INTR_ENABLE: u32 = 0x034;
const INTR_CLEAR: u32 = 0x038;
const INTR_STATUS: u32 = 0x03c;
const H_TIMING: u32 = 0x100;
const V_TIMING: u32 = 0x108;
const MCU_PORT: u32 = 0x18c;
const SIZE: u32 = 0x200;
const GAMMA: u32 = 0xa00;

/// Mainline never writes the window order and shows them by number, so that is the order at reset.
const DEFAULTS: &[(u32, u32)] = &[(DSP_CTRL2, 0b11_10_01_00 << 22)];

/// Where a window has its registers.
struct Window {
    name: &'static str,
    control: u32,
    /// The bits of `control` that must all be set.
    enable: u32,
    /// The place and width of the format in `control`.
    format: (u32, u32),
    swap_bit: u32,
    stride: u32,
    address: u32,
    size: u32,
    position: u32,
    key: u32,
    alpha: u32,
    /// Its underflow interrupt.
    empty_bit: u32,
}

#[rustfmt::skip]
const WINDOWS: [Window; 3] = [
    Window { name: "win0", control: 0x050, enable: 0x01, format: (1, 3), swap_bit: 12, stride: 0x05c,
             address: 0x060, size: 0x06c, position: 0x070, key: 0x058, alpha: 0x080, empty_bit: 6 },
    Window { name: "win1", control: 0x090, enable: 0x01, format: (4, 3), swap_bit: 12, stride: 0x098,
             address: 0x0a0, size: 0x0a4, position: 0x0a8, key: 0x0ac, alpha: 0x0bc, empty_bit: 7 },
    Window { name: "win2", control: 0x190, enable: 0x11, format: (5, 2), swap_bit: 20, stride: 0x198,
             address: 0x1a0, size: 0x1a4, position: 0x1a8, key: 0x1ac, alpha: 0x1bc, empty_bit: 10 },
];

/// What only window 0 has.
const WIN0_CHROMA: u32 = 0x064;
const WIN0_SOURCE: u32 = 0x068;
const WIN0_SCALE: u32 = 0x074;
const WIN0_CHROMA_SCALE: u32 = 0x078;

struct Lite {
    variant: &'static Variant,
    label: String,
    iommu: Option<Node>,
    bank: Bank,
    interrupts: Interrupts,
    lut: Lut,
}

impl Lite {
    fn enabled(&self, number: u32) -> Option<&'static Window> {
        let window = WINDOWS
            .get(number as usize)
            .filter(|_| self.variant.windows.contains(&number))?;
        (self.bank.get(window.control) & window.enable == window.enable).then_some(window)
    }

    fn layer(&self, number: u32, timing: &Timing) -> Option<Result<Layer, String>> {
        let (window, bank) = (self.enabled(number)?, &self.bank);
        let control = bank.get(window.control);
        let matrix = Matrix::from_code(field(control, 10, 2));
        let code = field(control, window.format.0, window.format.1);
        let Some(format) = Format::from_code(code, matrix.filter(|_| number == 0)) else {
            return Some(Err(format!("{} has no format {code}", window.name)));
        };
        let [stride, chroma_stride] = bank.halves(window.stride, 13).map(|words| words as i32 * 4);
        let pixels = Plane {
            address: bank.get(window.address),
            stride,
        };
        let mut layer = Layer::new(window.name, format, pixels, bank.size(window.size, 12));
        let [x, y] = bank.halves(window.position, 13);
        layer.position = [
            x as i32 - timing.h.start() as i32,
            y as i32 - timing.v.start() as i32,
        ];
        layer.swap = bit(control, window.swap_bit);
        if number == 0 {
            layer.source = bank.size(WIN0_SOURCE, 13);
            layer.step = bank.halves(WIN0_SCALE, 16).map(|factor| factor << 4);
        }
        if let Format::Yuv { .. } = format {
            layer.chroma = Plane {
                address: bank.get(WIN0_CHROMA),
                stride: chroma_stride,
            };
            layer.swap = bit(control, 15);
            if let Err(why) = layer
                .check_chroma_step(bank.halves(WIN0_CHROMA_SCALE, 16).map(|factor| factor << 4))
            {
                return Some(Err(format!("{} {why}", window.name)));
            }
        }
        let (key, alpha) = (bank.get(window.key), bank.get(window.alpha));
        layer.key = bit(key, 24).then(|| format.widen_key(colour(key)));
        if bit(alpha, 0) {
            // The mode is one bit: the pixels' alpha or the window's, never both.
            let per_pixel = bit(alpha, 1);
            let global = if per_pixel {
                255
            } else {
                field(alpha, 4, 8) as u8
            };
            layer.blend = Blend {
                global,
                per_pixel,
                premultiplied: bit(alpha, 2),
            };
        }
        Some(Ok(layer))
    }

    fn gamma_on(&self) -> bool {
        self.variant.gamma && bit(self.bank.get(DSP_CTRL2), 5)
    }
}

impl Layout for Lite {
    fn standby(&self) -> bool {
        bit(self.bank.get(SYS_CTRL2), 1)
    }

    fn latch(&mut self, _hw: &mut Hw) {
        self.bank.latch();
    }

    fn setup(&mut self, hw: &mut Hw) -> Option<Setup> {
        let timing = Timing {
            h: self.bank.axis(H_TIMING, 12)?,
            v: self.bank.axis(V_TIMING, 12)?,
        };
        let (outputs, control) = (self.bank.get(DSP_CTRL0), self.bank.get(DSP_CTRL2));
        let order = match self.variant.mixer {
            Mixer::Layers => field(control, 22, 8),
            Mixer::Swap if bit(control, 3) => 0b11_10_00_01,
            _ => 0b11_10_01_00,
        };
        let layers = super::stack(hw, &self.label, order, |number| self.layer(number, &timing));
        let enabled = |name| {
            // Mainline drives LVDS on real boards with the RGB bits alone.
            let shift = match name {
                "dsi" => 24,
                "lvds" if bit(outputs, 16) => 16,
                _ => 0,
            };
            let bits = outputs >> shift;
            bit(bits, 0).then(|| port(name, bits >> 2, bit(bits, 1)))
        };
        Some(Setup {
            timing,
            out_mode: field(control, 16, 4),
            ports: self
                .variant
                .ports
                .iter()
                .copied()
                .filter_map(enabled)
                .collect(),
            dual_channel: None,
            lvds_split: None,
            scene: Scene {
                paging: hw.paging(self.iommu.as_ref()),
                background: colour(self.bank.get(BACKGROUND)),
                layers,
                gamma: self.gamma_on().then(|| self.lut.table()),
                dither: dither(bit(control, 8), bit(control, 6)),
                swap_bg: bit(control, 9),
                swap_rb: bit(control, 11),
                swap_rg: bit(control, 12),
                black: field(control, 14, 2) != 0 || bit(self.bank.get(SYS_CTRL2), 3),
            },
        })
    }

    fn line_flags(&self) -> [u32; 2] {
        self.bank.halves(LINE_FLAG, 12)
    }

    fn raise(&mut self, _hw: &mut Hw, event: Event) {
        let first = self
            .variant
            .windows
            .iter()
            .find_map(|&number| self.enabled(number));
        self.interrupts.raised |= match event {
            Event::FrameStart => 1,
            Event::LineFlag(flag) => 1 << (3 + flag),
            Event::BusError => 1 << 5,
            // A starved window drains the output buffer too.
            Event::Underflow => first.map_or(0, |window| (1 << window.empty_bit) | (1 << 11)),
            Event::HoldValid => 1 << 8,
            Event::FetchDone => 1 << 9,
        };
    }
}

impl Registers for Lite {
    fn read(&mut self, offset: u32) -> u32 {
        match offset {
            CFG_DONE => self.bank.pending.into(),
            INTR_ENABLE => self.interrupts.enabled,
            INTR_STATUS => self.interrupts.status(),
            GAMMA.. => self
                .lut
                .entry(offset.checked_sub(GAMMA))
                .map_or(0, |entry| *entry),
            _ => self.bank.get(offset),
        }
    }

    fn write(&mut self, hw: &mut Hw, offset: u32, value: u32, scanning: bool) {
        let lut_busy = scanning && self.gamma_on();
        match offset {
            CFG_DONE => self.bank.pending |= bit(value, 0),
            INTR_ENABLE => self.interrupts.enable(value),
            INTR_CLEAR => self.interrupts.clear(value),
            INTR_STATUS => {}
            SYS_CTRL2 | LINE_FLAG => self.bank.write_through(offset, value),
            GAMMA.. => match self.lut.entry(offset.checked_sub(GAMMA)) {
                Some(_) if lut_busy => super::lut_in_use(hw, &self.label),
                Some(entry) => *entry = value,
                None => {}
            },
            _ => self.bank.write(offset, value),
        }
    }

    fn reset(&mut self) {
        self.bank = Bank::new(SIZE, DEFAULTS);
        self.interrupts = Interrupts::default();
        self.lut = Lut::new(256);
    }

    fn interrupting(&self) -> bool {
        self.interrupts.status() != 0
    }

    fn bank(&self) -> &Bank {
        &self.bank
    }

    fn mcu(&self) -> Option<McuView> {
        let control = self.bank.get(DSP_CTRL2);
        Some(McuView {
            control: MCU_CTRL,
            port: MCU_PORT,
            out_mode: field(control, 16, 4),
            dither: bit(control, 8),
            path: CommandPath {
                packed: self.variant.packs_commands,
                lacks_rs: false,
            },
        })
    }
}

pub(super) fn attach(board: &mut Board) {
    for variant in VARIANTS {
        for node in board.hw.find(|node| node.is(variant.compatible)) {
            let registers = Lite {
                variant,
                label: node.label(),
                iommu: node.follow("iommus"),
                bank: Bank::new(SIZE, DEFAULTS),
                interrupts: Interrupts::default(),
                lut: Lut::new(256),
            };
            super::add(board, &node, registers);
        }
    }
}
