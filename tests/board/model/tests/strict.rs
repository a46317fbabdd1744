// SPDX-License-Identifier: GPL-2.0

//! A VOP-lite and its IOMMU, driven by hand into each mistake that no shipped driver makes.

use board_model::hw::{Domain, Memory};
use board_model::{shared, Board, Node, Shared};

const VOP: u64 = 0xff46_0000;
const MMU: u64 = 0xff46_0f00;

/// 20 by 10 pixels at 1 MHz.
const FRAME: u64 = 200_000;

const BUFFER: u32 = 0x4000;

/// The guest's memory, and whether the buffer has been freed.
#[derive(Clone)]
struct Ram(Shared<(Vec<u8>, bool)>);

impl Memory for Ram {
    fn read(&mut self, address: u64, buffer: &mut [u8]) {
        buffer.copy_from_slice(&self.0.borrow().0[address as usize..][..buffer.len()]);
    }

    fn find_free(&mut self, runs: &[(u64, u32)]) -> Option<u64> {
        self.0.borrow().1.then_some(runs[0].0)
    }
}

fn tree() -> Node {
    let root = Node::empty();
    root.set_cells("#address-cells", &[1]);
    let provider = |name, cells| {
        let node = root.add(name);
        node.set_cells(cells, &[1]);
        node.phandle()
    };
    let (cru, power) = (
        provider("cru", "#clock-cells"),
        provider("power", "#power-domain-cells"),
    );
    let mmu = root.add("mmu");
    mmu.set_string("compatible", "rockchip,iommu");
    mmu.set_cells("reg", &[MMU as u32, 0x100]);
    let vop = root.add("vop");
    vop.set_string("compatible", "rockchip,px30-vop-big");
    vop.set_cells("reg", &[VOP as u32, 0xefc]);
    vop.set_cells("clocks", &[cru, 0, cru, 1, cru, 2]);
    vop.set_string("clock-names", "aclk_vop\0dclk_vop\0hclk_vop");
    vop.set_cells("board,dclk-parent-hz", &[100_000_000]);
    vop.set_cells("power-domains", &[power, 0]);
    vop.set_cells("iommus", &[mmu.phandle()]);
    let rgb = root.add("rgb");
    rgb.set_string("compatible", "rockchip,px30-rgb");
    rgb.add("panel");
    root
}

struct Bench {
    board: Board,
    ram: Ram,
}

impl Bench {
    /// Returns a board that shows an 8 by 4 buffer of one colour.
    fn lit() -> Self {
        let ram = Ram(shared((vec![0; 0x8000], false)));
        let mut bench = Self {
            board: Board::new(tree(), Box::new(ram.clone())),
            ram,
        };
        bench.poke(BUFFER, &[0x00c0_8040; 32]);
        bench.board.hw.set_domain(Domain(0), true);
        for name in ["aclk", "dclk", "hclk"] {
            bench.gate(name, true);
        }
        let dclk = bench.board.hw.clock_named("vop.dclk_vop").unwrap();
        bench.board.hw.set_rate(dclk, 1_000_000);
        bench.write(&[
            (0x100, 0x14_0002),
            (0x104, 0x4_000c),
            (0x108, 0xa_0001),
            (0x10c, 0x2_0006),
        ]);
        bench.write(&[
            (0x098, 8),
            (0x0a0, BUFFER),
            (0x0a4, 0x3_0007),
            (0x0a8, 0x2_0004),
        ]);
        bench.write(&[(0x090, 1), (0x020, 1), (0x000, 1)]);
        assert_eq!(bench.pixel(), [0xc0, 0x80, 0x40]);
        bench
    }

    fn poke(&mut self, address: u32, words: &[u32]) {
        let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        self.ram.0.borrow_mut().0[address as usize..][..bytes.len()].copy_from_slice(&bytes);
    }

    fn gate(&mut self, name: &str, on: bool) {
        let clock = self
            .board
            .hw
            .clock_named(&format!("vop.{name}_vop"))
            .unwrap();
        self.board.hw.set_gate(clock, on);
        self.board.settle();
    }

    fn write(&mut self, values: &[(u64, u32)]) {
        for &(offset, value) in values {
            self.board.write(VOP + offset, value);
            self.board.settle();
        }
    }

    fn pass(&mut self, nanoseconds: u64) {
        self.board.advance(self.board.hw.now + nanoseconds);
    }

    /// Writes registers, and waits for them to latch.
    fn commit(&mut self, values: &[(u64, u32)]) {
        self.write(values);
        self.write(&[(0, 1)]);
        self.pass(FRAME);
    }

    fn pixel(&mut self) -> [u8; 3] {
        self.board.look(0).unwrap().image.pixels[31]
    }

    fn violations(&mut self) -> Vec<String> {
        let report = self.board.final_report().json;
        let all = report["violations"].as_array().unwrap().iter();
        all.map(|violation| violation["kind"].as_str().unwrap().into())
            .collect()
    }
}

#[test]
fn registers_latch_at_the_next_frame_and_only_when_asked() {
    let mut bench = Bench::lit();
    bench.write(&[(0x090, 0x1001)]);
    bench.pass(FRAME);
    assert_eq!(bench.board.read(VOP + 0x090), 1);
    bench.write(&[(0, 1)]);
    bench.pass(FRAME - 1);
    assert_eq!(bench.pixel(), [0xc0, 0x80, 0x40]);
    bench.pass(1);
    assert_eq!(bench.pixel(), [0x40, 0x80, 0xc0]);
    assert!(bench.violations().is_empty());
}

#[test]
fn a_line_flag_is_raised_at_its_line() {
    let mut bench = Bench::lit();
    bench.write(&[(0x030, 6), (0x034, 0x8_0008)]);
    bench.pass(FRAME);
    bench.write(&[(0x038, 0x8_0008)]);
    bench.pass(FRAME * 6 / 10 - 1);
    assert_eq!(bench.board.read(VOP + 0x03c), 0);
    bench.pass(1);
    assert_eq!(bench.board.read(VOP + 0x03c), 8);
}

#[test]
fn standby_takes_effect_at_the_end_of_the_frame() {
    for (wait, expected) in [(FRAME - 1, &["stopped-before-standby"][..]), (FRAME, &[])] {
        for clock in ["aclk", "dclk"] {
            let mut bench = Bench::lit();
            bench.write(&[(0x018, 2)]);
            bench.pass(wait);
            bench.gate(clock, false);
            assert_eq!(bench.violations(), expected);
        }
    }
}

#[test]
fn dclk_keeps_its_rate_during_a_frame() {
    let mut bench = Bench::lit();
    let dclk = bench.board.hw.clock_named("vop.dclk_vop").unwrap();
    bench.board.hw.set_rate(dclk, 2_000_000);
    bench.board.settle();
    assert_eq!(bench.violations(), ["rate-changed"]);
}

#[test]
fn registers_need_their_clock_and_their_domain() {
    let mut bench = Bench::lit();
    bench.gate("hclk", false);
    assert_eq!(bench.board.read(VOP + 0x090), 0);
    bench.gate("hclk", true);
    bench.board.hw.set_domain(Domain(0), false);
    bench.board.settle();
    bench.write(&[(0x090, 1)]);
    bench.board.hw.set_domain(Domain(0), true);
    assert_eq!(bench.board.read(VOP + 0x090), 0);
    assert_eq!(
        bench.violations(),
        ["clock-off", "stopped-before-standby", "domain-off"]
    );
}

#[test]
fn a_buffer_may_not_be_freed_before_its_last_line_is_out() {
    for (wait, expected) in [(FRAME / 2, &["bad-memory"][..]), (FRAME * 7 / 10, &[])] {
        let mut bench = Bench::lit();
        bench.write(&[(0x090, 0), (0, 1)]);
        bench.pass(wait);
        bench.ram.0.borrow_mut().1 = true;
        bench.pass(FRAME);
        assert_eq!(bench.violations(), expected);
    }
}

#[test]
fn fetches_go_through_the_iommu() {
    let mut bench = Bench::lit();
    bench.poke(0x1000, &[0x2001]);
    bench.poke(0x2000 + BUFFER / 0x1000 * 4, &[0x5003]);
    bench.poke(0x5000, &[0x0001_0203; 32]);
    bench.board.write(MMU, 0x1000);
    bench.board.write(MMU + 8, 0);
    bench.pass(FRAME);
    assert_eq!(bench.pixel(), [1, 2, 3]);
    assert!(bench.violations().is_empty());
    // The last line now ends in the next page.
    bench.commit(&[(0x0a0, BUFFER + 0x1000 - 124)]);
    assert_eq!(bench.violations(), ["bad-memory"]);
}

#[test]
fn the_tlb_keeps_a_page_until_it_is_invalidated() {
    const ENTRY: u32 = 0x2000 + BUFFER / 0x1000 * 4;
    let stale = ([1, 2, 3], &["stale-tlb"][..]);
    let fresh = ([4, 5, 6], &[][..]);
    // One line, the wrong line, and all.
    let cases = [
        ((0x10, BUFFER), fresh),
        ((0x10, BUFFER + 0x1000), stale),
        ((8, 4), fresh),
    ];
    for ((register, value), (pixel, violations)) in cases {
        let mut bench = Bench::lit();
        bench.poke(0x1000, &[0x2001]);
        bench.poke(ENTRY, &[0x5003]);
        bench.poke(0x5000, &[0x0001_0203; 32]);
        bench.poke(0x6000, &[0x0004_0506; 32]);
        bench.board.write(MMU, 0x1000);
        bench.board.write(MMU + 8, 0);
        bench.pass(FRAME);
        bench.poke(ENTRY, &[0x6003]);
        bench.board.write(MMU + register, value);
        bench.pass(FRAME);
        assert_eq!(bench.pixel(), pixel);
        assert_eq!(bench.violations(), violations);
    }
}

#[test]
fn the_gamma_table_is_written_only_while_off() {
    let mut bench = Bench::lit();
    bench.write(&[
        (0xa00 + 0xc0 * 4, 0x11_0000),
        (0xa00 + 0x80 * 4, 0x2200),
        (0xa00 + 0x40 * 4, 0x33),
    ]);
    bench.commit(&[(0x028, 0x3900_0020)]);
    assert_eq!(bench.pixel(), [0x11, 0x22, 0x33]);
    assert!(bench.violations().is_empty());
    bench.write(&[(0xa00, 0)]);
    assert_eq!(bench.violations(), ["lut-in-use"]);
}

#[test]
fn the_colour_stages_change_the_picture() {
    const ORDER: u32 = 0x3900_0000;
    type Writes = &'static [(u64, u32)];
    let cases: [(Writes, [u8; 3]); 8] = [
        (&[(0x028, ORDER | 0x200)], [0xc0, 0x40, 0x80]),
        (&[(0x028, ORDER | 0x1000)], [0x80, 0xc0, 0x40]),
        (&[(0x028, ORDER | 0x8000)], [0, 0, 0]),
        // The panel has 24 data lines, and gets 16.
        (&[(0x028, ORDER | 0x2_0000)], [0, 0xc4, 0x08]),
        // No layer has the window; a colour key; half the window's alpha.
        (&[(0x008, 0x0000ff), (0x028, 0)], [0, 0, 0xff]),
        (&[(0x008, 0x0000ff), (0x0ac, 0x01c0_8040)], [0, 0, 0xff]),
        (&[(0x008, 0x0000ff), (0x0bc, 0x801)], [0x60, 0x40, 0x9f]),
        // Dithering to RGB565.
        (
            &[(0x008, 0xffffff), (0x090, 0), (0x028, ORDER | 0x100)],
            [0xf8, 0xfc, 0xf8],
        ),
    ];
    for (values, expected) in cases {
        let mut bench = Bench::lit();
        bench.commit(values);
        assert_eq!(bench.pixel(), expected, "{values:x?}");
    }
}
