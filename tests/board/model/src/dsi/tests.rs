// SPDX-License-Identifier: GPL-2.0

//! A host, a PHY and a panel, driven by hand.

use crate::hw::Memory;
use crate::scene::Scene;
use crate::signal::{Axis, Port, Setup, Timing};
use crate::{Board, Node, Signal};
use serde_json::Value;
use std::rc::Rc;

const HOST: u64 = 0xff45_0000;
const PHY: u64 = 0xff2e_0000;
const RESET_PIN: u32 = 5;
const WAKE: [u8; 8] = [0x05, 0, 1, 0x11, 0x05, 0, 1, 0x29];
const COLOUR: [u8; 3] = [0xff, 0x80, 0x10];

/// 100x50 pixels in lines of 150, which at 50 MHz and 24 bits need 300 Mbit/s on each of 4 lanes.
const TIMING: Timing = Timing {
    h: Axis {
        sync: 10,
        back: 20,
        active: 100,
        front: 20,
    },
    v: Axis {
        sync: 2,
        back: 4,
        active: 50,
        front: 6,
    },
};

struct NoMemory;

impl Memory for NoMemory {
    fn read(&mut self, _address: u64, _buffer: &mut [u8]) {}

    fn find_free(&mut self, _runs: &[(u64, u32)]) -> Option<u64> {
        None
    }
}

struct Bench(Board);

impl Bench {
    /// Makes a board whose panel has a reset pin and the init sequence `sequence`.
    fn new(sequence: &[u8]) -> Self {
        let root = Node::empty();
        root.add("virtual-board").set("rgb-on-dphy", &[]);
        root.set_cells("#address-cells", &[1]);
        root.set_cells("#size-cells", &[1]);
        let block = |name, compatible, address: u64| {
            let node = root.add(name);
            node.set_string("compatible", compatible);
            node.set_cells("reg", &[address as u32, 0x1000]);
            node
        };
        let gpio = block("gpio", "rockchip,gpio-bank", 0xff04_0000);
        gpio.set_cells("#gpio-cells", &[2]);
        let phy = block("phy", "rockchip,px30-dsi-dphy", PHY);
        let host = block("dsi", "rockchip,px30-mipi-dsi", HOST);
        host.set_cells("phys", &[phy.phandle()]);
        let panel = host.add("panel@0");
        panel.set_cells("reset-gpios", &[gpio.phandle(), RESET_PIN, 0]);
        panel.set_cells("dsi,lanes", &[4]);
        panel.set("panel-init-sequence", sequence);
        let timing = panel.add("panel-timing");
        timing.set_cells("hactive", &[TIMING.h.active]);
        timing.set_cells("vactive", &[TIMING.v.active]);
        Self(Board::new(root, Box::new(NoMemory)))
    }

    /// The same, with the link up at 360 Mbit/s in command mode and the panel reset.
    fn ready(sequence: &[u8]) -> Self {
        let mut bench = Self::new(sequence);
        bench.start_link();
        bench.pulse_reset();
        bench
    }

    fn write(&mut self, base: u64, writes: &[(u64, u32)]) {
        for &(offset, value) in writes {
            self.0.write(base + offset, value);
            self.0.settle();
        }
    }

    fn start_link(&mut self) {
        let pll = [(0x38c, 1), (0x00c, 1), (0x010, 30), (0x080, 1), (0, 0x7d)];
        self.write(PHY, &pll);
        for (lane, zero) in (0..).zip([25, 7, 7, 7, 7]) {
            self.write(
                PHY + 0x80 * lane,
                &[(0x118, 100), (0x11c, zero), (0x120, 51)],
            );
        }
        let lanes = [(0x08, 3), (0x2c, 4), (0x94, 1), (0xa0, 0xf), (0xa4, 3)];
        self.write(HOST, &lanes);
        self.write(HOST, &[(0x34, 1), (0x04, 1)]);
    }

    fn pulse_reset(&mut self) {
        for level in [!0, 0] {
            self.0.hw.set_outputs(0, 1 << RESET_PIN, level);
            self.0.settle();
        }
    }

    fn send(&mut self, headers: &[u32]) {
        for &header in headers {
            self.write(HOST, &[(0x6c, header)]);
            self.0.advance(self.0.hw.now + 1_000_000);
        }
    }

    fn power_mode(&mut self) -> u32 {
        self.send(&[0x0a06]);
        assert_eq!(self.0.read(HOST + 0x74) & 0x50, 0, "there is no answer");
        self.0.read(HOST + 0x70)
    }

    fn stream(&mut self, dclk_hz: u64, out_mode: u32) {
        let video = [(0x10, 5), (0x3c, 100), (0x50, 112), (0x54, 2), (0x58, 4)];
        self.write(HOST, &video);
        self.write(HOST, &[(0x5c, 6), (0x60, 50), (0x34, 0)]);
        let port = Port {
            name: "dsi",
            dclk_inverted: true,
            hsync_high: false,
            vsync_high: false,
            de_low: false,
        };
        let setup = Setup {
            timing: TIMING,
            out_mode,
            ports: vec![port],
            dual_channel: None,
            lvds_split: None,
            scene: Scene {
                background: COLOUR,
                ..Scene::default()
            },
        };
        let signal = Signal {
            source: self.0.hw.root.clone(),
            start: self.0.hw.now,
            dclk_hz,
            dclks_per_pixel: 1,
            mcu: false,
            setup: Rc::new(setup),
        };
        self.0.hw.begin_frame("vop", Rc::new(signal));
        self.0.settle();
    }

    /// A bench whose panel is awake and gets frames that suit it.
    fn lit() -> Self {
        let mut bench = Self::ready(&WAKE);
        bench.send(&[0x1105, 0x2905]);
        bench.stream(50_000_000, 0);
        bench
    }

    fn pixel(&mut self) -> Result<[u8; 3], String> {
        self.0.look(0).map(|picture| picture.image.pixels[0])
    }

    #[track_caller]
    fn assert_dark(&mut self, reason: &str) {
        let why = self.pixel().expect_err("the panel is lit");
        assert!(why.contains(reason), "{why}");
    }

    #[track_caller]
    fn assert_violation(&self, text: &str) {
        let all: Vec<_> = self.0.hw.violations.iter().map(|v| &v.what).collect();
        assert!(all.iter().any(|what| what.contains(text)), "{all:?}");
    }

    fn output(&mut self) -> Value {
        self.0.snapshot("test").json["outputs"][0].clone()
    }
}

#[test]
fn a_woken_panel_shows_the_frame_and_reports_its_link() {
    let mut bench = Bench::lit();
    assert_eq!(bench.pixel(), Ok(COLOUR));
    let output = bench.output();
    assert_eq!(output["lane_mbps"], 360.0);
    assert_eq!(output["payload_mbps"], 300.0);
    assert!(bench.0.hw.violations.is_empty());
}

#[test]
fn the_power_mode_follows_the_commands_and_a_reset_clears_it() {
    let mut bench = Bench::ready(&WAKE);
    bench.stream(50_000_000, 0);
    assert_eq!(bench.power_mode(), 0x08);
    bench.assert_dark("asleep");
    bench.send(&[0x1105]);
    assert_eq!(bench.power_mode(), 0x98);
    bench.assert_dark("display is off");
    bench.send(&[0x2905]);
    assert_eq!(bench.power_mode(), 0x9c);
    bench.pulse_reset();
    assert_eq!(bench.power_mode(), 0x08);
}

#[test]
fn a_command_before_or_during_reset_is_a_violation() {
    let mut bench = Bench::new(&WAKE);
    bench.start_link();
    bench.send(&[0x1105]);
    bench.assert_violation("has not been reset");
    bench.0.hw.set_outputs(0, 1 << RESET_PIN, !0);
    bench.send(&[0x1105]);
    bench.assert_violation("held in reset");
    assert_eq!(bench.output()["commands"], serde_json::json!([]));
}

#[test]
fn a_padded_command_wakes_only_a_chip_that_has_no_bare_one() {
    let mut bench = Bench::ready(&WAKE);
    bench.send(&[0x00_1115, 0x00_2915]);
    assert_eq!(bench.power_mode(), 0x08);

    let mut bench = Bench::ready(&[0x15, 0, 2, 0x11, 0, 0x15, 0, 2, 0x29, 0]);
    bench.send(&[0x07_1115]);
    assert_eq!(bench.power_mode(), 0x08);
    bench.send(&[0x00_1115, 0x00_2915]);
    assert_eq!(bench.power_mode(), 0x9c);
}

#[test]
fn only_a_chip_whose_sequence_never_wakes_it_starts_by_itself() {
    assert_eq!(Bench::ready(&[]).power_mode(), 0x9c);
    assert_eq!(Bench::ready(&[0x15, 0, 2, 0x80, 0xac]).power_mode(), 0x9c);
    assert_eq!(Bench::ready(&WAKE[4..]).power_mode(), 0x08);
}

#[test]
fn a_long_packet_takes_exactly_its_payload_and_its_time() {
    let mut bench = Bench::ready(&WAKE);
    let packet = [(0x70, 0x9483_ffb9), (0x70, 0x01), (0x6c, 0x0539)];
    bench.write(HOST, &[(0x68, 1 << 19)]);
    bench.write(HOST, &packet);
    // 11 bytes, at half of an escape clock of 15 MHz.
    bench.0.advance(11_700);
    assert_eq!(bench.0.read(HOST + 0x74) & 1, 0);
    bench.0.advance(11_800);
    assert_eq!(bench.0.read(HOST + 0x74) & 1, 1);
    let output = bench.output();
    assert_eq!(output["commands"][0]["bytes"], "b9ff839401");
    assert_eq!(output["command_speeds"]["low_power"], 1);

    bench.write(HOST, &packet[1..]);
    bench.assert_violation("needs 5 bytes, and the payload FIFO has 4");
}

#[test]
fn a_command_needs_the_phy_and_an_escape_clock() {
    for (base, write, why) in [
        (PHY, (0x004, 1), "PLL is off"),
        (PHY, (0x010, 15), "cannot lock"),
        (PHY, (0x38c, 2), "not in MIPI mode"),
        (PHY, (0x000, 0x4d), "4 lanes, its PHY 2"),
        (HOST, (0x08, 1), "escape clock is stopped"),
        (HOST, (0x08, 2), "above 20 MHz"),
        (HOST, (0x04, 0), "in reset"),
    ] {
        let mut bench = Bench::ready(&WAKE);
        bench.write(base, &[write]);
        bench.send(&[0x1105]);
        bench.assert_violation(why);
        assert_eq!(bench.0.read(HOST + 0x74) & 1, 0, "{why}: the FIFO drained");
    }
}

#[test]
fn an_injected_failure_loses_one_packet() {
    let mut bench = Bench::ready(&WAKE);
    bench.0.hw.arm("dsi-command", 2, 1);
    bench.send(&[0x1105, 0x2905]);
    assert_eq!(bench.0.read(HOST + 0x74) & 1, 0);
    assert_eq!(bench.power_mode(), 0x98);
    assert!(bench.0.hw.violations.is_empty());
}

#[test]
fn a_host_that_is_set_wrongly_leaves_the_panel_dark() {
    for (write, why) in [
        ((0x34, 1), "command mode"),
        ((0x3c, 96), "another raster"),
        ((0x58, 5), "another raster"),
        ((0x50, 70), "another line time"),
        ((0x50, 160), "another line time"),
        ((0x0c, 1), "another virtual channel"),
        ((0x94, 0), "clock lane"),
    ] {
        let mut bench = Bench::lit();
        bench.write(HOST, &[write]);
        bench.assert_dark(why);
    }
}

#[test]
fn any_lane_that_is_timed_for_another_rate_leaves_the_panel_dark() {
    for write in [(0x118, 32), (0x19c, 25), (0x320, 78)] {
        let mut bench = Bench::lit();
        bench.write(PHY, &[write]);
        bench.assert_dark("not timed for 360 Mbit/s");
    }
}

#[test]
fn a_request_that_outlasts_what_the_host_allows_leaves_the_panel_dark() {
    for (code, allowed) in [(0x60, (0x98, 63)), (0x70, (0x9c, 63 << 16))] {
        let mut bench = Bench::lit();
        bench.write(HOST, &[(0x98, 16), (0x9c, 16 << 16)]);
        let select = [(0xb4, 2), (0xb8, (1 << 16) | code), (0xb4, 0)];
        bench.write(HOST, &select);
        bench.write(HOST, &[(0xb8, 0x80 | 63), (0xb4, 2)]);
        bench.assert_dark("allows 16 byte clocks");
        bench.write(HOST, &[allowed]);
        assert_eq!(bench.pixel(), Ok(COLOUR));
    }
}

#[test]
fn ttl_mode_needs_every_step() {
    let steps = [
        (PHY, (0x000, 0x01)),
        (PHY, (0x380, 0x04)),
        (PHY, (0x38c, 0x04)),
        (PHY, (0x384, 0x80)),
        (PHY, (0x3ac, 0xf8)),
        (HOST, (0x0a0, 0x04)),
    ];
    for left_out in 0..=steps.len() {
        let mut bench = Bench::new(&[]);
        let taken = steps.iter().enumerate().filter(|(n, _)| *n != left_out);
        taken.for_each(|(_, &(base, write))| bench.write(base, &[write]));
        let driven = super::ttl::check(&bench.0.hw).is_ok();
        assert_eq!(driven, left_out == steps.len(), "{left_out}");
    }
}

#[test]
fn pixels_faster_than_the_link_and_a_wrong_format_show() {
    let mut bench = Bench::lit();
    bench.stream(61_000_000, 0);
    bench.assert_dark("need 366.0 Mbit/s a lane, and it has 360.0");
    bench.stream(50_000_000, 2);
    assert_eq!(bench.pixel(), Ok([0x00, 0xfc, 0x02]));
}

#[test]
fn the_built_in_pll_takes_its_dividers_through_the_test_interface() {
    let mut phy = super::synopsys::Synopsys::default();
    let mut write = |code: u32, byte: u32| {
        for (control, input) in [(2, 0), (0, (1 << 16) | code), (2, byte)] {
            phy.control(control, input);
        }
        (phy.pll(24e6), phy.suits(1000e6).is_ok())
    };
    write(0x17, 2).0.unwrap_err();
    write(0x18, 123 & 0x1f).0.unwrap_err();
    write(0x18, 0x80 | (123 >> 5)).0.unwrap_err();
    assert_eq!(write(0x19, 0x30), (Ok(992e6), false));
    assert_eq!(write(0x44, 0x1a << 1), (Ok(992e6), true));
    // An oscillator range of 300 to 500 MHz.
    write(0x10, 0x80 | (2 << 3)).0.unwrap_err();
}
