// SPDX-License-Identifier: GPL-2.0

//! The last steps of a boot loader, on a board whose panels have been lit.
//!
//! It moves each picture to reserved memory and turns the VOP's interrupts off. It also sets the
//! bits that a loader with another output or another mode would have left, and the board then
//! watches for a frame of the kernel's that still has them. Their effect is not modelled.

use crate::{shared, Board, Device, Hw, Node, Shared, Signal};
use std::ops::Range;
use std::rc::Rc;

/// Some bits of a register, and what they turn on.
type Leftover = (u32, u32, &'static str);

/// What a boot loader has to know of a VOP.
struct Layout {
    /// The register and the value that ask for a latch.
    latch: (u32, u32),
    /// The registers that enable interrupts, each with the bits that do, or none for a write mask.
    interrupts: Vec<(u32, Option<u32>)>,
    leftovers: Vec<Leftover>,
}

impl Layout {
    /// Returns the layout of `vop`, for its video port `port`.
    fn of(vop: &Node, port: u32) -> Self {
        let is = |socs: &[&str]| {
            let names = vop.strings("compatible");
            let starts = |soc| {
                names
                    .iter()
                    .any(|n| n.starts_with(&format!("rockchip,{soc}-")))
            };
            socs.iter().any(starts)
        };
        let single = |latch, interrupts, leftovers: &[Leftover]| Self {
            latch: (latch, 1),
            interrupts: vec![interrupts],
            leftovers: leftovers.into(),
        };
        let full = [(0x010, 1 << 10, "interlace"), (0x008, 1 << 13, "HDMI")];
        let mut lite = vec![
            (0x028, 1, "interlace"),
            (0x020, 1 << 13, "half dclk"),
            (0x020, 1 << 14, "double-edge dclk"),
            (0x160, 1, "BCSH"),
        ];
        if is(&["rk3562", "rk3566", "rk3568", "rk3576"]) {
            Self::vop2(port, is(&["rk3562"]), is(&["rk3576"]))
        } else if is(&["rk3126"]) {
            single(0x90, (0x10, Some(0xf0)), &[(0x04, 1 << 12, "interlace")])
        } else if is(&["rk3288"]) {
            single(0, (0x020, Some(0xf0)), &full)
        } else if is(&["rk3368"]) {
            single(0, (0x024, None), &full)
        } else if is(&["rk3399"]) {
            single(0, (0x280, None), &full)
        } else {
            if is(&["rv1106", "rk3506"]) {
                lite.extend([(0x020, 1 << 6, "BT.656"), (0x020, 1 << 31, "BT.1120")]);
            }
            single(0, (0x034, None), &lite)
        }
    }

    fn vop2(port: u32, is_rk3562: bool, is_rk3576: bool) -> Self {
        let base = 0xc00 + 0x100 * port;
        let mut leftovers = vec![(base, 1 << 7, "interlace"), (base + 0x6c, 1 << 31, "BCSH")];
        if is_rk3576 {
            leftovers.push((0x184, 3, "HDMI"));
        } else {
            let outputs = [(0, "RGB"), (4, "DSI"), (5, "LVDS"), (6, "BT.1120")];
            leftovers.extend(outputs.map(|(bit, name)| (0x028, 1 << bit, name)));
        }
        if !is_rk3562 && !is_rk3576 {
            leftovers.extend([(0x028, 1 << 1, "HDMI"), (0x1000, 1, "Cluster0")]);
        }
        Self {
            latch: (0, 0x7_8007),
            interrupts: (0x080..0x0d0).step_by(16).map(|at| (at, None)).collect(),
            leftovers,
        }
    }
}

/// One picture in the reserved memory, of four bytes a pixel.
pub struct Logo {
    /// Where it starts.
    pub address: u32,
    /// The width and the height.
    pub size: [u32; 2],
    /// The bytes from a line to the next.
    pub stride: u32,
    /// What the memory has to hold: the negative of the picture that was there.
    pub pixels: Vec<u8>,
}

/// Looks for the boot loader's bits in the kernel's frames.
struct Watch {
    source: Node,
    vop: Shared<dyn Device>,
    leftovers: Vec<Leftover>,
    logos: Range<u32>,
}

impl Device for Watch {
    fn frame(&mut self, hw: &mut Hw, signal: &Rc<Signal>) {
        let scene = &signal.setup.scene;
        if signal.source != self.source || scene.layers.is_empty() || scene.shows_only(&self.logos)
        {
            return;
        }
        for &(offset, mask, name) in &self.leftovers {
            if self.vop.borrow_mut().read(hw, offset) & mask != 0 {
                let label = self.source.label();
                let what = format!("{label} runs with {name} on, as the boot loader left it");
                hw.violation("stale-bits", what);
            }
        }
    }
}

impl Board {
    /// Returns the logo that will take the place of each picture, one after the other from
    /// `address`. The guest that lit the panels must still be there.
    pub fn draw_logos(&mut self, mut address: u32) -> Vec<Logo> {
        let (signals, mut logos) = (self.hw.signals().to_vec(), Vec::new());
        for signal in signals {
            let Some(layer) = signal.setup.scene.layers.first() else {
                continue;
            };
            let stride = layer.pixels.stride.unsigned_abs();
            let length = stride * layer.source[1];
            let shown = self.hw.read_dma(None, layer.pixels.address, length);
            logos.push(Logo {
                address,
                size: layer.source,
                stride,
                pixels: shown.iter().map(|byte| !byte).collect(),
            });
            address += length.next_multiple_of(4096);
        }
        logos
    }

    /// Shows `logos`, which lie in `memory`, and leaves the board as a kernel finds it. The guest
    /// that lit the panels must be gone.
    pub fn hand_over(&mut self, logos: &[Logo], memory: Range<u32>) {
        let mut signals = self.hw.signals().to_vec();
        signals.retain(|signal| !signal.setup.scene.layers.is_empty());
        for (signal, logo) in signals.iter().zip(logos) {
            self.show_logo(signal, logo, &memory);
        }
        for screen in &mut self.screens {
            screen.overlook(memory.clone());
        }
        self.hw.mask_all();
        self.hw.event("mark", "kernel", "");
    }

    fn show_logo(&mut self, signal: &Signal, logo: &Logo, memory: &Range<u32>) {
        let source = &signal.source;
        let mut owners = std::iter::successors(Some(source.clone()), Node::parent);
        let vop = owners.find(|node| node.has("compatible")).expect("a VOP");
        let port = if vop == *source {
            None
        } else {
            source.u32("reg")
        };
        let layout = Layout::of(&vop, port.unwrap_or(0));
        let base = vop.reg(0).expect("a VOP has registers").0;
        let block = self.blocks.iter().find(|block| block.label == vop.label());
        let device = block.expect("a VOP is on the bus").device.clone();
        let read = |board: &mut Self, offset| device.borrow_mut().read(&mut board.hw, offset);
        let write = |board: &mut Self, offset: u32, value| {
            board.write(base + u64::from(offset), value);
            board.settle();
        };
        let latch = |board: &mut Self| {
            write(board, layout.latch.0, layout.latch.1);
            board.advance(board.hw.now + 2 * (signal.end() - signal.start));
        };

        for &(offset, bits) in &layout.interrupts {
            let off = bits.map_or(0xffff_0000, |bits| read(self, offset) & !bits);
            write(self, offset, off);
        }
        // The window is the one whose register has the picture's address.
        let mut report = serde_json::Map::new();
        device.borrow_mut().report(&mut self.hw, &mut report);
        let old = signal.setup.scene.layers[0].pixels.address;
        let registers = report["registers"].as_object().into_iter().flatten();
        for (offset, _) in registers.filter(|(_, value)| **value == old) {
            let offset = u32::from_str_radix(&offset[2..], 16).expect("an offset");
            write(self, offset, logo.address);
        }

        // What the picture itself needs is no leftover.
        let mut leftovers = layout.leftovers.clone();
        leftovers.retain(|&(offset, mask, _)| read(self, offset) & mask == 0);
        for &(offset, ..) in &leftovers {
            let there = leftovers.iter().filter(|other| other.0 == offset);
            let value = there.fold(read(self, offset), |value, other| value | other.1);
            write(self, offset, value);
        }
        latch(self);
        self.add(shared(Watch {
            source: source.clone(),
            vop: device.clone(),
            leftovers,
            logos: memory.clone(),
        }));
    }
}
