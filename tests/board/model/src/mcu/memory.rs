// SPDX-License-Identifier: GPL-2.0

//! The frame memory of an MCU panel, and the way from bus words to its pixels.
//!
//! Drawing every frame would make a long run slow. So the last frame stays a [`Burst`], a
//! description, until its pixels are needed; one that is wholly overwritten is never drawn.

use crate::image::widen;
use crate::lcd_pins::bus_format;
use crate::signal::{bus_words, cycles_per_pixel};
use crate::{field, Hw, Image, Node, Signal};
use std::ops::Range;
use std::rc::Rc;

/// Returns the bus cycles that carry the pixels of a frame.
pub(super) fn cycles_in(signal: &Signal) -> usize {
    let timing = signal.setup.timing;
    let pixels = timing.h.active as usize * timing.v.active as usize;
    pixels * cycles_per_pixel(signal.setup.out_mode) as usize
}

/// How a panel's data pins are connected and strapped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Wiring {
    /// The runs of the SoC's pins that make the panel's bus, highest first: lowest pin and count.
    runs: &'static [(u32, u32)],
    /// The panel takes blue first.
    blue_first: bool,
    /// Every fourth cycle carries nothing.
    dummy: bool,
}

impl Wiring {
    /// Reads the wiring from a panel's `bus-format`, or else from the older `rgb-mode`.
    pub(super) fn of(panel: &Node) -> Self {
        let format = bus_format(panel);
        Self {
            runs: match format {
                0x1009 => &[(0, 18)],
                0x1015 => &[(18, 6), (10, 6), (2, 6)],
                0x1017 => &[(0, 16)],
                0x1022 => &[(19, 5), (10, 6), (3, 5)],
                0x1100 => &[(0, 6)],
                0x1006 | 0x1008 | 0x101b..=0x101d | 0x101f | 0x1020 => &[(0, 8)],
                _ => &[(0, 24)],
            },
            blue_first: matches!(format, 0x1006 | 0x101b | 0x101d | 0x1020),
            dummy: matches!(format, 0x101f | 0x1020),
        }
    }

    fn width(self) -> u32 {
        self.runs.iter().map(|run| run.1).sum()
    }

    fn gather(self, pins: u32) -> u32 {
        let add = |word: u32, &(low, n): &(u32, u32)| (word << n) | field(pins, low, n);
        self.runs.iter().fold(0, add)
    }
}

/// Where pixels go and how they are packed: what the chip's registers say when they arrive.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Target {
    pub(super) wiring: Wiring,
    /// The bits in a pixel.
    pub(super) depth: u32,
    /// The first and last column, and the first and last row.
    pub(super) window: [[u32; 2]; 2],
}

impl Target {
    /// Returns the bits of the stream that a bus cycle adds, and that a pixel takes.
    ///
    /// A pixel that fits the bus takes one cycle. Otherwise the words run on, highest bit first,
    /// and a colour of 18-bit pixels fills a byte unless the bus has six pins.
    fn packing(&self) -> (u32, u32) {
        match (self.wiring.width(), self.depth) {
            (width, depth) if width >= depth => (depth, depth),
            (width, 18) if width != 6 => (width, 24),
            (width, _) if self.wiring.dummy => (width, 24),
            other => other,
        }
    }

    /// Returns the bits of the stream from one pixel to the next.
    fn pitch(&self) -> u64 {
        u64::from(self.packing().1 + if self.wiring.dummy { 8 } else { 0 })
    }

    fn extent(&self) -> [u64; 2] {
        self.window.map(|[first, last]| u64::from(last - first) + 1)
    }

    /// Returns the colour of a pixel's bits in the stream.
    fn colour(&self, bits: u32) -> [u8; 3] {
        let parts = match (self.packing().1, self.depth) {
            (16, _) => [(11, 5), (5, 6), (0, 5)],
            (18, _) => [(12, 6), (6, 6), (0, 6)],
            (_, 24) => [(16, 8), (8, 8), (0, 8)],
            _ => [(18, 6), (10, 6), (2, 6)],
        };
        let mut colour = parts.map(|(low, n)| widen(field(bits, low, n), n));
        if self.wiring.blue_first {
            colour.reverse();
        }
        colour
    }
}

/// The write pointer.
#[derive(Clone, Copy, Debug, Default)]
struct Pointer {
    /// The bits received since the pointer was at the window's first pixel.
    position: u64,
    /// The last of those bits, lowest.
    recent: u64,
}

impl Pointer {
    /// Takes one bus word, and stores the pixel that it completes.
    fn push(&mut self, target: &Target, word: u32, image: &mut Image) {
        let ((step, bits), pitch) = (target.packing(), target.pitch());
        self.recent = (self.recent << step) | u64::from(field(word, 0, step));
        self.position += u64::from(step);
        let over = self.position % pitch;
        if over >= u64::from(step) {
            return;
        }
        let [columns, rows] = target.extent();
        let index = (self.position / pitch - 1) % (columns * rows);
        let x = u64::from(target.window[0][0]) + index % columns;
        let y = u64::from(target.window[1][0]) + index / columns;
        if x < image.width.into() && y < image.height.into() {
            let pixel = self.recent >> (over + pitch - u64::from(bits));
            image.pixels[(y * u64::from(image.width) + x) as usize] = target.colour(pixel as u32);
        }
    }
}

/// Some bus cycles of a frame, not yet drawn.
#[derive(Clone)]
struct Burst {
    signal: Rc<Signal>,
    cycles: Range<usize>,
    target: Target,
    from: Pointer,
}

/// The frame memory. A copy is cheap, and keeps the contents that it was made with.
#[derive(Clone)]
pub(super) struct Memory {
    image: Rc<Image>,
    burst: Option<Burst>,
    pointer: Pointer,
}

impl Memory {
    pub(super) fn new([width, height]: [u32; 2]) -> Self {
        Self {
            image: Rc::new(Image::filled(width, height, [0; 3])),
            burst: None,
            pointer: Pointer::default(),
        }
    }

    /// Moves the write pointer to the window's first pixel.
    pub(super) fn rewind(&mut self) {
        self.pointer = Pointer::default();
    }

    /// Takes a word that the CPU wrote.
    pub(super) fn write(&mut self, hw: &mut Hw, target: &Target, word: u8) {
        self.settle(hw);
        let image = Rc::make_mut(&mut self.image);
        self.pointer.push(target, word.into(), image);
    }

    /// Takes some cycles of a frame.
    pub(super) fn stream(
        &mut self,
        hw: &mut Hw,
        target: Target,
        signal: &Rc<Signal>,
        cycles: Range<usize>,
    ) {
        let bits = cycles.len() as u64 * u64::from(target.packing().0);
        let [columns, rows] = target.extent();
        let fills = bits >= columns * rows * target.pitch();
        let hides = |old: &Burst| fills && old.target.window == target.window;
        if !self.burst.as_ref().is_some_and(hides) {
            self.settle(hw);
        }
        self.burst = Some(Burst {
            signal: signal.clone(),
            cycles,
            target,
            from: self.pointer,
        });
        self.pointer.position += bits;
    }

    /// Draws the pending burst, from the guest's memory as it is now.
    pub(super) fn settle(&mut self, hw: &mut Hw) {
        let Some(burst) = self.burst.take() else {
            return;
        };
        let (out_mode, mut pointer) = (burst.signal.setup.out_mode, burst.from);
        let (frame, image) = (burst.signal.render(hw), Rc::make_mut(&mut self.image));
        let per_pixel = cycles_per_pixel(out_mode) as usize;
        for cycle in burst.cycles {
            let pins = bus_words(out_mode, frame.pixels[cycle / per_pixel])[cycle % per_pixel];
            pointer.push(&burst.target, burst.target.wiring.gather(pins), image);
        }
        if pointer.position == self.pointer.position {
            self.pointer = pointer;
        }
    }

    /// Returns the contents.
    pub(super) fn picture(&self, hw: &mut Hw) -> Image {
        let mut copy = self.clone();
        copy.settle(hw);
        Rc::unwrap_or_clone(copy.image)
    }
}
