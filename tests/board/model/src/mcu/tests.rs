// SPDX-License-Identifier: GPL-2.0

//! An RK3506 VOP and an MCU panel, driven by hand.

use crate::hw::Memory;
use crate::{Board, Image, Node};

const VOP: u64 = 0xff60_0000;
const BYPASS_GRF: u64 = 0xff28_8008;
const RESET_PIN: u32 = 4;

const WIDTH: u32 = 8;
const HEIGHT: u32 = 4;

/// MCU_CTRL: MCU output, held, a cycle of six clocks. At the bench's 24 MHz that is 250 ns.
const HELD: u32 = (1 << 31) | (1 << 27) | (3 << 20) | (2 << 16) | (4 << 10) | (1 << 6) | 5;
const FRAME_START: u32 = 1 << 28;
const DATA: u32 = 1 << 29;
const BYPASS: u32 = 1 << 30;

/// A line is 12 pixels long and a frame 8 lines, of which the third is the first with pixels.
const LINE_NS: u64 = 12 * 250;

const RGB565: (u32, u32, u8) = (0x1017, 2 << 16, 0x55);

/// Every byte is a hash of its address.
struct Noise;

fn noise(address: u64) -> u8 {
    (address.wrapping_mul(0x9e37_79b9) >> 11) as u8
}

impl Memory for Noise {
    fn read(&mut self, address: u64, buffer: &mut [u8]) {
        (address..)
            .zip(buffer)
            .for_each(|(at, byte)| *byte = noise(at));
    }

    fn find_free(&mut self, _runs: &[(u64, u32)]) -> Option<u64> {
        None
    }
}

/// Returns the framebuffer at address 0, as a panel with so many bits a colour shows it.
fn expected(bits: [u32; 3]) -> Vec<[u8; 3]> {
    let part = |n: u64, c: usize| {
        let value = u32::from(noise(4 * n + 2 - c as u64));
        crate::image::widen(value >> (8 - bits[c]), bits[c])
    };
    let pixels = 0..u64::from(WIDTH * HEIGHT);
    pixels.map(|n| [0, 1, 2].map(|c| part(n, c))).collect()
}

struct Bench(Board);

impl Bench {
    /// Makes a board with the VOP held and the panel awake. Takes the panel's `bus-format`, the
    /// VOP's DSP_CTRL2 and the parameter of the pixel format command.
    fn new(format: (u32, u32, u8)) -> Self {
        Self::on("rockchip,rk3506-vop", format)
    }

    /// The same with another VOP-lite.
    fn on(vop: &str, (bus_format, control, pixel_format): (u32, u32, u8)) -> Self {
        let root = Node::empty();
        root.set_cells("#address-cells", &[1]);
        root.set_cells("#size-cells", &[1]);
        let block = |name, compatible, address: u64| {
            let node = root.add(name);
            node.set_string("compatible", compatible);
            node.set_cells("reg", &[address as u32, 0x1000]);
            node
        };
        block("vop", vop, VOP);
        let gpio = block("gpio", "rockchip,gpio-bank", 0xff94_0000);
        gpio.set_cells("#gpio-cells", &[2]);
        let grf = block("grf", "syscon", BYPASS_GRF - 8);
        let soc = root.add("virtual-board");
        soc.set_cells("mcu-bypass", &[grf.phandle(), 8, 6, 6]);
        soc.set("mcu-read", &[]);
        let rgb = grf.add("rgb");
        rgb.set_string("compatible", "rockchip,rk3506-rgb");
        let panel = rgb.add("mcu-panel");
        panel.set_cells("bus-format", &[bus_format]);
        panel.set_cells("reset-gpios", &[gpio.phandle(), RESET_PIN, 0]);
        let timing = panel.add("panel-timing");
        timing.set_cells("hactive", &[WIDTH]);
        timing.set_cells("vactive", &[HEIGHT]);

        let mut bench = Self(Board::new(root, Box::new(Noise)));
        bench.0.write(BYPASS_GRF, 0x0006_0006);
        for (offset, value) in [
            (0x00c, HELD),
            (0x020, 1),
            (0x028, control),
            (0x090, 1),
            (0x098, WIDTH),
            (0x0a4, ((HEIGHT - 1) << 16) | (WIDTH - 1)),
            (0x0a8, (2 << 16) | 2),
            (0x100, (12 << 16) | 1),
            (0x104, (2 << 16) | (2 + WIDTH)),
            (0x108, (8 << 16) | 1),
            (0x10c, (2 << 16) | (2 + HEIGHT)),
            (0x000, 1),
        ] {
            bench.write(offset, value);
        }
        bench.command(0x3a, &[pixel_format]);
        for command in [0x11, 0x29, 0x2c] {
            bench.command(command, &[]);
        }
        bench
    }

    fn write(&mut self, offset: u64, value: u32) {
        self.0.write(VOP + offset, value);
        self.0.settle();
    }

    fn command(&mut self, command: u8, parameters: &[u8]) {
        self.write(0x00c, HELD | BYPASS);
        self.write(0x18c, command.into());
        self.write(0x00c, HELD | BYPASS | DATA);
        for &value in parameters {
            self.write(0x18c, value.into());
        }
        self.write(0x00c, HELD | DATA);
    }

    fn wait(&mut self, nanoseconds: u64) {
        self.0.advance(self.0.hw.now + nanoseconds);
    }

    fn frame(&mut self) {
        self.write(0x00c, HELD | FRAME_START);
        self.wait(1_000_000);
    }

    fn picture(&mut self) -> Image {
        self.0.look(0).map(|picture| picture.image).expect("lit")
    }

    fn violations(&self) -> Vec<&str> {
        let mut kinds: Vec<_> = self.0.hw.violations.iter().map(|v| v.kind).collect();
        kinds.dedup();
        kinds
    }

    fn count(&self, name: &str) -> u64 {
        self.0.hw.counters.get(name).copied().unwrap_or(0)
    }
}

#[test]
fn every_wire_format_reaches_the_frame_memory() {
    const SWAP: u32 = 1 << 11;
    for (format, bits) in [
        ((0x100a, 0, 0x77), [8; 3]),
        ((0x1009, 1 << 16, 0x66), [6; 3]),
        ((0x1015, 0, 0x66), [6; 3]),
        (RGB565, [5, 6, 5]),
        ((0x1022, 0, 0x55), [5, 6, 5]),
        ((0x101c, (8 << 16) | SWAP, 0x66), [6; 3]),
        ((0x101b, 8 << 16, 0x77), [8; 3]),
        ((0x1100, (9 << 16) | SWAP, 0x66), [6; 3]),
        ((0x1008, (10 << 16) | SWAP, 0x55), [5, 6, 5]),
        ((0x101f, (12 << 16) | SWAP, 0x66), [6; 3]),
    ] {
        let mut bench = Bench::new(format);
        bench.frame();
        bench.frame();
        assert_eq!(bench.picture().pixels, expected(bits), "{format:x?}");
        assert_eq!(bench.violations(), [""; 0], "{format:x?}");
    }
}

#[test]
fn a_wrong_swap_or_pixel_format_spoils_the_picture() {
    for format in [
        (0x101c, 8 << 16, 0x66),
        (0x101c, (8 << 16) | (1 << 11), 0x55),
    ] {
        let mut bench = Bench::new(format);
        bench.frame();
        assert_ne!(bench.picture().pixels, expected([6; 3]), "{format:x?}");
    }
}

#[test]
fn a_held_vop_sends_one_frame_a_request() {
    let mut bench = Bench::new(RGB565);
    bench.wait(1_000_000);
    assert_eq!(bench.count("mcu.frames"), 0);
    assert!(bench.0.look(0).is_err());
    bench.frame();
    bench.frame();
    assert_eq!(bench.count("mcu.frames"), 2);
    let words = bench.count("mcu.words");
    assert_eq!(bench.count("mcu.cycles") - words, 64);
}

#[test]
fn a_stray_pixel_shifts_every_later_frame() {
    let mut bench = Bench::new(RGB565);
    bench.command(0x2c, &[0]);
    bench.frame();
    bench.frame();
    let mut shifted = expected([5, 6, 5]);
    shifted.rotate_right(1);
    assert_eq!(bench.picture().pixels, shifted);
}

#[test]
fn a_command_inside_a_frame_is_a_violation_and_shows() {
    let mut bench = Bench::new(RGB565);
    bench.write(0x00c, HELD | FRAME_START);
    bench.wait(3 * LINE_NS);
    bench.command(0x2c, &[]);
    assert_eq!(bench.violations(), ["command-in-stream"]);
    let (picture, whole) = (bench.picture(), expected([5, 6, 5]));
    assert_eq!(picture.pixels[..24], whole[8..]);
}

#[test]
fn a_command_in_the_front_porch_is_none() {
    let mut bench = Bench::new(RGB565);
    bench.write(0x00c, HELD | FRAME_START);
    bench.wait(6 * LINE_NS);
    bench.command(0x2c, &[]);
    bench.wait(2 * LINE_NS);
    bench.frame();
    assert_eq!(bench.violations(), [""; 0]);
    assert_eq!(bench.picture().pixels, expected([5, 6, 5]));
}

#[test]
fn a_request_in_the_front_porch_is_lost() {
    let mut bench = Bench::new(RGB565);
    bench.write(0x00c, HELD | FRAME_START);
    bench.wait(7 * LINE_NS);
    bench.frame();
    assert_eq!(bench.count("mcu.frames"), 1);
    assert_eq!(bench.violations(), ["mcu-early-start"]);
}

#[test]
fn a_latched_output_mode_garbles_commands_except_on_rk3506() {
    let cases: [(_, &[&str], _); 2] = [
        ("rockchip,rk3506-vop", &[], true),
        ("rockchip,rv1106-vop", &["mcu-out-mode"], false),
    ];
    for (vop, violations, obeyed) in cases {
        let mut bench = Bench::on(vop, RGB565);
        bench.frame();
        assert_eq!(bench.picture().pixels, expected([5, 6, 5]));
        bench.command(0x28, &[]);
        assert_eq!(bench.violations(), violations);
        assert_eq!(bench.0.look(0).is_err(), obeyed, "{vop}");
    }
}

#[test]
fn frames_after_another_command_are_not_pixels() {
    let mut bench = Bench::new(RGB565);
    bench.command(0x0a, &[]);
    bench.frame();
    assert_eq!(bench.count("mcu.frames_ignored"), 1);
    assert!(bench.0.look(0).is_err());
}

#[test]
fn pixels_wrap_inside_the_address_window() {
    let mut bench = Bench::new(RGB565);
    bench.command(0x2a, &[0, 2, 0, 5]);
    bench.command(0x2b, &[0, 1, 0, 2]);
    bench.command(0x2c, &[]);
    bench.frame();
    let (mut wanted, whole) = (vec![[0; 3]; 32], expected([5, 6, 5]));
    wanted[10..14].copy_from_slice(&whole[24..28]);
    wanted[18..22].copy_from_slice(&whole[28..]);
    assert_eq!(bench.picture().pixels, wanted);
}

#[test]
fn the_port_reads_the_panel() {
    let mut bench = Bench::new(RGB565);
    bench.command(0x0a, &[]);
    bench.write(0x00c, HELD | BYPASS | DATA);
    assert_eq!([0; 2].map(|_| bench.0.read(VOP + 0x18c)), [0x0a, 0x9c]);
    bench.0.hw.soc.unset("mcu-read");
    bench.0.read(VOP + 0x18c);
    assert_eq!(bench.violations(), ["mcu-port"]);
}

#[test]
fn each_misuse_is_a_violation() {
    type Misuse = fn(&mut Bench);
    let cases: [(&str, Misuse); 6] = [
        ("mcu-port", |bench| bench.write(0x18c, 0)),
        ("mcu-dither", |bench| {
            bench.write(0x028, RGB565.1 | (1 << 8));
            bench.frame();
        }),
        ("wrong-bypass", |bench| {
            bench.0.write(BYPASS_GRF, 0x0002_0000);
            bench.frame();
        }),
        ("mcu-timing", |bench| {
            bench.write(0x00c, HELD & !0x3f | 3 | FRAME_START);
        }),
        ("command-in-stream", |bench| {
            bench.write(0x00c, HELD | BYPASS | FRAME_START);
        }),
        ("panel-off", |bench| {
            bench.0.hw.set_outputs(0, 1 << RESET_PIN, !0);
            bench.command(0x11, &[]);
        }),
    ];
    for (kind, misuse) in cases {
        let mut bench = Bench::new(RGB565);
        misuse(&mut bench);
        assert_eq!(bench.violations(), [kind]);
    }
}
