// SPDX-License-Identifier: GPL-2.0

//! The CRU of PX30, by its registers alone.

use board_model::hw::Memory;
use board_model::{Board, Node};

const CRU: u64 = 0xff2b_0000;

struct Nothing;

impl Memory for Nothing {
    fn read(&mut self, _address: u64, _buffer: &mut [u8]) {}

    fn find_free(&mut self, _runs: &[(u64, u32)]) -> Option<u64> {
        None
    }
}

/// Returns a board with a user of the big VOP's dclk and of its reset.
fn board() -> (Board, Node) {
    let root = Node::empty();
    root.set_cells("#address-cells", &[1]);
    let cru = root.add("cru");
    cru.set_string("compatible", "rockchip,px30-cru");
    cru.set_cells("reg", &[CRU as u32, 0x1000]);
    let user = root.add("user");
    user.set_string("compatible", "user");
    for (kind, id) in [("clock", 150), ("reset", 53)] {
        cru.set_cells(&format!("#{kind}-cells"), &[1]);
        user.set_cells(&format!("{kind}s"), &[cru.phandle(), id]);
        user.set_string(&format!("{kind}-names"), "dclk");
    }
    (Board::new(root, Box::new(Nothing)), user)
}

#[test]
fn a_clock_follows_its_pll_divider_multiplexer_and_gates() {
    let (mut board, user) = board();
    let dclk = board.hw.clock(&user, "dclk");
    let mut after = |offset, value| {
        board.write(CRU + offset, value);
        (board.hw.rate(dclk), board.hw.running(dclk))
    };
    assert_eq!(after(0x114, 0x00ff_0013), (50_000_000, true));
    assert_eq!(after(0x114, 0x0800_0800), (59_400_000, true));
    assert_eq!(after(0x208, 0x0004_0004), (59_400_000, false));
    // A write changes only the bits of its mask.
    assert_eq!(after(0x208, 0x0001_0000), (59_400_000, false));
    assert_eq!(after(0x208, 0x0004_0000), (59_400_000, true));
    assert_eq!(after(0x0a0, 0x0040_0000), (1_200_000, true));
}

#[test]
fn a_pll_takes_time_to_lock_and_never_does_without_power() {
    const LOCK: u32 = 1 << 10;
    let (mut board, user) = board();
    let dclk = board.hw.clock(&user, "dclk");
    let state = |board: &mut Board| (board.read(CRU + 0x44) & LOCK != 0, board.hw.running(dclk));
    assert_eq!(state(&mut board), (true, true));
    board.write(CRU + 0x40, 0x0fff_0300);
    assert_eq!(state(&mut board), (false, false));
    board.advance(1_000_000);
    assert_eq!(state(&mut board), (true, true));
    board.write(CRU + 0x44, 0x2000_2000);
    board.advance(2_000_000);
    assert_eq!(state(&mut board), (false, false));
}

#[test]
fn a_soft_reset_is_a_bit() {
    let (mut board, user) = board();
    let reset = board.hw.reset(&user, "dclk");
    assert!(!board.hw.in_reset(reset));
    board.write(CRU + 0x30c, 0x0020_0020);
    assert!(board.hw.in_reset(reset));
}
