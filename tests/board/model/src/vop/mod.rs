// SPDX-License-Identifier: GPL-2.0

//! The VOPs that have one raster each. A register layout implements [`Registers`].

mod full;
mod lite;
mod rk3126;

use crate::hw::Irq;
use crate::mcu::CommandPath;
use crate::raster::{Layout, Raster};
use crate::scene::{Blend, Layer};
use crate::signal::{Axis, Port};
use crate::{bit, field, masked_write, shared, Board, Bus, Device, Hw, Node};
use serde_json::{Map, Value};
use std::rc::Rc;

/// Registers that are written to a shadow, and take effect together at the start of a frame.
pub struct Bank {
    shadow: Vec<u32>,
    live: Vec<u32>,
    /// A latch has been asked for.
    pub pending: bool,
}

impl Bank {
    /// Makes `size` bytes of registers, all 0 but for `defaults`, of offset and value.
    pub fn new(size: u32, defaults: &[(u32, u32)]) -> Self {
        let words = vec![0; size as usize / 4];
        let mut bank = Self {
            shadow: words.clone(),
            live: words,
            pending: false,
        };
        defaults
            .iter()
            .for_each(|&(offset, value)| bank.write_through(offset, value));
        bank
    }

    /// Returns the value in effect, which is also what the CPU reads.
    pub fn get(&self, offset: u32) -> u32 {
        self.live.get(offset as usize / 4).copied().unwrap_or(0)
    }

    /// Returns the value last written.
    pub fn written(&self, offset: u32) -> u32 {
        self.shadow.get(offset as usize / 4).copied().unwrap_or(0)
    }

    /// Returns the low and the high half of a register, each `width` bits wide.
    pub fn halves(&self, offset: u32, width: u32) -> [u32; 2] {
        [0, 16].map(|shift| field(self.get(offset), shift, width))
    }

    /// Returns a size that a register holds as height - 1 and width - 1.
    pub fn size(&self, offset: u32, width: u32) -> [u32; 2] {
        self.halves(offset, width).map(|n| n + 1)
    }

    /// Returns the axis in two registers: total and sync length, then start and end.
    pub fn axis(&self, offset: u32, width: u32) -> Option<Axis> {
        let ([sync, total], [end, start]) =
            (self.halves(offset, width), self.halves(offset + 4, width));
        Axis::from_edges(sync, start, end, total)
    }

    /// Writes the shadow.
    pub fn write(&mut self, offset: u32, value: u32) {
        if let Some(word) = self.shadow.get_mut(offset as usize / 4) {
            *word = value;
        }
    }

    /// Writes a register that has no shadow.
    pub fn write_through(&mut self, offset: u32, value: u32) {
        self.write(offset, value);
        if let Some(word) = self.live.get_mut(offset as usize / 4) {
            *word = value;
        }
    }

    /// Latches if that has been asked for, and returns whether it had.
    pub fn latch(&mut self) -> bool {
        if self.pending {
            self.live.copy_from_slice(&self.shadow);
        }
        std::mem::take(&mut self.pending)
    }

    /// Returns the values in effect that are not 0, by offset.
    pub fn dump(&self) -> Map<String, Value> {
        let set = self
            .live
            .iter()
            .enumerate()
            .filter(|(_, &value)| value != 0);
        set.map(|(n, &value)| (format!("{:#05x}", n * 4), value.into()))
            .collect()
    }
}

/// Interrupt registers whose writes carry a mask in the upper half.
#[derive(Default)]
pub struct Interrupts {
    /// The causes that interrupt.
    pub enabled: u32,
    /// The causes that have occurred.
    pub raised: u32,
}

impl Interrupts {
    /// Writes the enable register.
    pub fn enable(&mut self, value: u32) {
        self.enabled = masked_write(self.enabled, value);
    }

    /// Writes the clear register.
    pub fn clear(&mut self, value: u32) {
        self.raised &= !masked_write(0, value);
    }

    /// Reads the status register.
    pub fn status(&self) -> u32 {
        self.raised & self.enabled
    }
}

/// A gamma table: words of red, green and blue, blue lowest.
#[derive(Clone)]
pub struct Lut(Vec<u32>);

impl Lut {
    /// Makes an empty table of 256 or 1024 entries.
    pub fn new(entries: usize) -> Self {
        Self(vec![0; entries])
    }

    /// Returns the entry at a byte offset into the table, if there is one.
    pub fn entry(&mut self, offset: Option<u32>) -> Option<&mut u32> {
        self.0.get_mut(offset? as usize / 4)
    }

    /// Returns what it does to 8-bit colours.
    pub fn table(&self) -> Rc<Vec<[u8; 3]>> {
        let bits = self.0.len().ilog2();
        let entry = |n: u32| self.0[((n << (bits - 8)) | (n >> (16 - bits))) as usize];
        let colour = |word| [2, 1, 0].map(|c| field(word, c * bits + bits - 8, 8) as u8);
        Rc::new((0..256).map(|n| colour(entry(n))).collect())
    }
}

/// Returns an interface whose `pins` are, from bit 0: hsync high, vsync high, data enable low.
pub fn port(name: &'static str, pins: u32, dclk_inverted: bool) -> Port {
    Port {
        name,
        dclk_inverted,
        hsync_high: bit(pins, 0),
        vsync_high: bit(pins, 1),
        de_low: bit(pins, 2),
    }
}

/// Returns the colour in the low 24 bits of a register.
pub fn colour(value: u32) -> [u8; 3] {
    [16, 8, 0].map(|shift| (value >> shift) as u8)
}

/// Returns the bits of each colour that dithering keeps.
pub fn dither(enabled: bool, to_666: bool) -> Option<[u32; 3]> {
    enabled.then_some(if to_666 { [6; 3] } else { [5, 6, 5] })
}

/// Where a layout has its MCU engine, and what that needs of the latched registers.
#[derive(Clone, Copy)]
pub struct McuView {
    /// The offset of the control register.
    pub control: u32,
    /// The offset of the bypass port.
    pub port: u32,
    /// The `out_mode` field.
    pub out_mode: u32,
    /// Dithering is on.
    pub dither: bool,
    /// What happens to commands.
    pub path: CommandPath,
}

/// A register layout.
pub trait Registers: Layout + 'static {
    /// Reads a register.
    fn read(&mut self, offset: u32) -> u32;

    /// Writes a register; `scanning` if a frame is being sent.
    fn write(&mut self, hw: &mut Hw, offset: u32, value: u32, scanning: bool);

    /// Goes back to the state after reset.
    fn reset(&mut self);

    /// Returns the level of the interrupt line.
    fn interrupting(&self) -> bool;

    /// Returns the registers, for the report.
    fn bank(&self) -> &Bank;

    /// Returns the MCU engine's view, if there is an engine.
    fn mcu(&self) -> Option<McuView> {
        None
    }
}

struct Vop<R> {
    registers: R,
    raster: Raster,
    irq: Option<Irq>,
}

impl<R: Registers> Device for Vop<R> {
    fn read(&mut self, hw: &mut Hw, offset: u32) -> u32 {
        let frame = self.raster.frame().cloned();
        match self.registers.mcu() {
            Some(mcu) if offset == mcu.control => self.raster.mcu.read_control(),
            Some(mcu) if offset == mcu.port => {
                self.raster.mcu.read_port(hw, mcu.out_mode, frame.as_ref())
            }
            _ => self.registers.read(offset),
        }
    }

    fn write(&mut self, hw: &mut Hw, offset: u32, value: u32) {
        let frame = self.raster.frame().cloned();
        let (engine, frame) = (&mut self.raster.mcu, frame.as_ref());
        match self.registers.mcu() {
            Some(mcu) if offset == mcu.control => engine.write_control(hw, value, frame),
            Some(mcu) if offset == mcu.port => {
                engine.write_port(hw, value, mcu.out_mode, mcu.dither, frame)
            }
            _ => self.registers.write(hw, offset, value, frame.is_some()),
        }
        self.changed(hw);
    }

    fn reset(&mut self, hw: &mut Hw) {
        self.raster.reset(hw);
        self.registers.reset();
    }

    fn changed(&mut self, hw: &mut Hw) {
        self.raster.update(hw, &mut self.registers);
        hw.set_irq(self.irq, self.registers.interrupting());
    }

    fn deadline(&self) -> Option<u64> {
        self.raster.deadline()
    }

    fn expire(&mut self, hw: &mut Hw) {
        self.raster.expire(hw, &mut self.registers);
        hw.set_irq(self.irq, self.registers.interrupting());
    }

    fn report(&mut self, _hw: &mut Hw, report: &mut Map<String, Value>) {
        report.insert("registers".into(), self.registers.bank().dump().into());
        report.insert("mcu_control".into(), self.raster.mcu.read_control().into());
        report.insert("scanning".into(), self.raster.frame().is_some().into());
    }
}

/// Adds the VOP at `node`.
pub fn add(board: &mut Board, node: &Node, registers: impl Registers) {
    let [dclk, aclk] = ["dclk_vop", "aclk_vop"].map(|name| board.hw.clock(node, name));
    let mut raster = Raster::new(board, node, dclk, aclk);
    raster.mcu.path = registers.mcu().map(|mcu| mcu.path).unwrap_or_default();
    let vop = Vop {
        registers,
        raster,
        irq: board.hw.irq(node),
    };
    board.map(
        node,
        Bus {
            clocks: &["hclk_vop"],
            reset: Some("ahb"),
        },
        shared(vop),
    );
}

pub(crate) fn attach(board: &mut Board) {
    full::attach(board);
    lite::attach(board);
    rk3126::attach(board);
}

/// Returns the enabled windows, lowest first. `order` holds the window of each of four layers.
///
/// `window` decodes one, if it is enabled. The lowest layer cannot blend: mainline's driver notes
/// that only the background is seen then, and the vendor's never asks for it.
pub fn stack(
    hw: &mut Hw,
    label: &str,
    order: u32,
    window: impl Fn(u32) -> Option<Result<Layer, String>>,
) -> Vec<Layer> {
    let numbers = [0, 2, 4, 6].map(|shift| field(order, shift, 2));
    let mut layers = Vec::new();
    for (slot, &number) in numbers.iter().enumerate() {
        match window(number).filter(|_| !numbers[..slot].contains(&number)) {
            Some(Ok(layer)) if slot > 0 || layer.blend == Blend::OPAQUE => layers.push(layer),
            Some(Err(why)) => hw.violation("bad-window", format!("{label} {why}")),
            _ => {}
        }
    }
    layers
}

/// Raises the violation for a write to a gamma table that the raster is reading.
pub fn lut_in_use(hw: &mut Hw, label: &str) {
    hw.violation(
        "lut-in-use",
        format!("the gamma table of {label} is written while it is on"),
    );
}
