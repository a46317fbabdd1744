// SPDX-License-Identifier: GPL-2.0

//! VOP2, driven by hand.

use crate::hw::Memory;
use crate::{Board, Node};

const VOP: u64 = 0xfe04_0000;
const ESMART0: u64 = 0x1800;
const ESMART1: u64 = 0x1a00;
const SMART0: u64 = 0x1c00;

/// Every pixel of the page at address `n << 12` is grey of level `n`, with that alpha.
struct Greys;

impl Memory for Greys {
    fn read(&mut self, address: u64, buffer: &mut [u8]) {
        buffer.fill((address >> 12) as u8);
    }

    fn find_free(&mut self, _runs: &[(u64, u32)]) -> Option<u64> {
        None
    }
}

struct Bench(Board);

impl Bench {
    /// Makes a VOP2 whose ports all have a raster of 4x4 pixels, and are in standby.
    fn new(soc: &str) -> Self {
        let root = Node::empty();
        root.set_cells("#address-cells", &[1]);
        root.set_cells("#size-cells", &[1]);
        let vop = root.add("vop");
        vop.set_string("compatible", &format!("rockchip,{soc}-vop"));
        vop.set_cells("reg", &[VOP as u32, 0x3000]);
        let ports = vop.add("ports");
        for name in ["port@0", "port@1", "port@2"] {
            ports.add(name);
        }
        let mut bench = Self(Board::new(root, Box::new(Greys)));
        let (total, visible) = ((8 << 16) | 1, (2 << 16) | 6);
        for base in [0xc00, 0xd00, 0xe00] {
            bench.write(base + 0x30, &[1, visible, visible]);
            bench.write(base + 0x48, &[total, visible, total, visible]);
        }
        bench
    }

    /// Writes consecutive registers.
    fn write(&mut self, offset: u64, values: &[u32]) {
        for (n, &value) in (0..).zip(values) {
            self.0.write(VOP + offset + 4 * n, value);
            self.0.settle();
        }
    }

    /// Fills the raster with a window of one grey.
    fn window(&mut self, base: u64, grey: u32) {
        let size = (3 << 16) | 3;
        self.write(base + 0x10, &[1, grey << 12, 0, 4, size, size]);
    }

    /// Has some ports latch and run for a few frames.
    fn run(&mut self, ports: u32) {
        self.write(0, &[(ports << 16) | ports]);
        for id in (0..3).filter(|id| (ports >> id) & 1 == 1) {
            self.write(0xc00 + 0x100 * id, &[0]);
        }
        self.0.advance(self.0.hw.now + 10_000);
    }

    /// Returns the grey that a port shows.
    fn grey(&mut self, port: &str) -> u8 {
        let mut signals = self.0.hw.signals().iter();
        let signal = signals.find(|s| s.source.name() == port).cloned();
        signal.expect("a frame").render(&mut self.0.hw).pixels[0][0]
    }

    fn violations(&self) -> Vec<&str> {
        self.0.hw.violations.iter().map(|v| &*v.what).collect()
    }
}

/// Gives layer 0, with Smart0, to port 0, and layer 1, with Esmart0, to port 1.
fn two_ports() -> Bench {
    let mut bench = Bench::new("rk3568");
    bench.write(0x600, &[1 << 28, 0x76_1023, (1 << 24) | 0x810]);
    bench.window(SMART0, 10);
    bench.window(ESMART0, 20);
    bench.run(0b11);
    bench
}

#[test]
fn a_window_latches_with_its_own_port() {
    let mut bench = two_ports();
    bench.window(SMART0, 30);
    bench.window(ESMART0, 40);
    bench.run(0b10);
    assert_eq!([bench.grey("port@0"), bench.grey("port@1")], [10, 40]);
    assert_eq!(bench.violations(), [""; 0]);
}

#[test]
fn on_rk3568_a_request_to_latch_withdraws_the_other_ports() {
    let mut bench = two_ports();
    bench.window(SMART0, 30);
    bench.write(0, &[0b01]);
    bench.run(0b10);
    assert_eq!(bench.grey("port@0"), 10);
}

#[test]
fn a_window_needs_a_layer_of_its_port() {
    let mut bench = two_ports();
    bench.write(0x608, &[(1 << 24) | 0x881]);
    bench.run(0b11);
    assert_eq!([bench.grey("port@0"), bench.grey("port@1")], [10, 0]);
}

#[test]
fn a_mixer_blends_the_layer_above_it() {
    let enabled = 1 << 8;
    for (control, wanted) in [
        (0, 100),
        (enabled | (5 << 5) | (51 << 16), 180),
        (enabled | (1 << 5) | (1 << 2), 222),
        (enabled | (1 << 5) | (1 << 2) | 1, 161),
    ] {
        let mut bench = Bench::new("rk3562");
        bench.write(0x604, &[0xff01]);
        bench.write(0x620, &[control, 3 << 5]);
        bench.window(ESMART1, 200);
        bench.window(ESMART0, 100);
        bench.run(1);
        assert_eq!(bench.grey("port@0"), wanted, "{control:#x}");
    }
}

#[test]
fn rk3566_has_half_the_windows() {
    let mut bench = Bench::new("rk3566");
    bench.write(0x600, &[1 << 28, 0x72_3106, 0x880]);
    bench.window(ESMART1, 10);
    bench.run(1);
    assert!(bench.violations()[0].contains("only mirror"));
}

#[test]
fn an_interface_takes_the_port_that_it_selects() {
    for (soc, offset, value) in [
        ("rk3568", 0x28, (2 << 8) | 1),
        ("rk3576", 0x194, (2 << 2) | 3),
    ] {
        let mut bench = Bench::new(soc);
        bench.write(offset, &[value]);
        bench.run(0b110);
        let signal = bench.0.hw.route("rgb").signal(&bench.0.hw);
        assert_eq!(signal.expect(soc).source.name(), "port@2");
    }
}
