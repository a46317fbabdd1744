// SPDX-License-Identifier: GPL-2.0

use crate::fixture::*;
use lcd::{graph, mcu::Strobes, rgb::Link, route::Route, BusFormat, Panel, Timing};

const MCU_TIMING: &str = "/vop/mcu-timing";
const MCU_PANEL: &str = "/rgb/mcu-panel";

fn guide_timing(clock_hz: u32) -> Timing {
    timing(clock_hz, [320, 5, 10, 10], [480, 5, 10, 10])
}

fn rgb_board(soc: &str, vop: &str) -> Tree {
    let mut tree = Tree::with_panel();
    let port = tree.vop("/vop", vop);
    tree.output("/rgb", &format!("{soc}-rgb"), &[port], PANEL);
    tree
}

/// The guide's 320x480 panel as an `mcu-panel`.
pub fn board(soc: &str, format: BusFormat, clock_hz: u32, pix_total: u32) -> Tree {
    let mut tree = rgb_board(soc, &format!("{soc}-vop"));
    tree.cells(MCU_PANEL, "bus-format", &[format.code()])
        .timing("/rgb/mcu-panel/panel-timing", &guide_timing(clock_hz))
        .cells(MCU_TIMING, "mcu-pix-total", &[pix_total])
        .cells(MCU_TIMING, "mcu-cs-pend", &[4])
        .cells(MCU_TIMING, "mcu-rw-pend", &[3]);
    tree
}

/// Takes the path of a driver, and returns the link and its dclk.
pub fn drive(tree: &Tree) -> Verdict<(Link, u32)> {
    judge(|sink| {
        let route = Route::of(&tree.node("/rgb"), sink)?;
        let node = graph::downstream(&route.output, sink)?;
        let mut link = Link::parse(&route, &node, sink)?;
        let panel = Panel::parse(&node, sink, &mut |_| ())?;
        link.attach(&node, &panel, sink)?;
        let mode = link.mode(&panel, panel.native);
        let dclk_khz = link.check_mode(&mode, panel.format, sink)?;
        route.limits.check_mode(&mode, dclk_khz, sink)?;
        Ok((link, dclk_khz))
    })
}

#[test]
fn the_guides_serial_figures() {
    let with = |pix_total| drive(&board("rv1106", BusFormat::Rgb3x8, 7_840_125, pix_total));
    let (link, dclk_khz) = with(5).clean();
    assert_eq!(dclk_khz, 141_120);
    assert_eq!(link.mcu.unwrap().command_cycle_ns(dclk_khz), 43);
    with(6).refused(
        "7.84 MHz x 3 cycles x (mcu-pix-total 6 + 1) needs a dclk of 164.64 MHz, over the limit \
         of 150 MHz; the largest mcu-pix-total that works is 5",
    );
}

#[test]
fn the_guides_parallel_figures() {
    let with = |pix_total| drive(&board("rv1106", BusFormat::Rgb565, 10_453_500, pix_total));
    assert_eq!(with(5).clean().1, 62_718);
    with(13).clean();
    with(14).refused("largest mcu-pix-total that works is 13");
}

#[test]
fn a_dclk_in_an_mcu_panel_is_recognised() {
    drive(&board("rk3308", BusFormat::Rgb565, 80_000_000, 9))
        .refused("write clock-frequency = <8000000>");
}

#[test]
fn the_older_form_gives_the_dclk_and_gets_the_default_timing() {
    let mut tree = rgb_board("rk3308", "rk3308-vop");
    tree.text(PANEL, "rockchip,cmd-type", "mcu")
        .timing(TIMING, &guide_timing(32_000_000));
    let (link, dclk_khz) = drive(&tree).clean();
    assert_eq!(link.mcu.unwrap().strobes, Strobes::new(9, (1, 8), (2, 5)));
    assert_eq!(dclk_khz, 32_000);
}

#[test]
fn what_selects_mcu_mode() {
    let mut tree = rgb_board("rk3308", "rk3308-vop");
    tree.timing(TIMING, &guide_timing(10_000_000))
        .cells("/rgb", "rockchip,data-sync-bypass", &[])
        .cells(MCU_TIMING, "mcu-pix-total", &[0]);
    let (link, _) = drive(&tree).warned("does not select MCU mode");
    assert!(link.data_sync_bypass && link.mcu.is_none());
    tree.cells(MCU_TIMING, "mcu-pix-total", &[9]);
    assert_eq!(drive(&tree).clean().1, 100_000);
}

#[test]
fn strobes_are_ordered_and_fit_their_fields() {
    for (name, value, problem) in [
        ("mcu-pix-total", 64, "64 does not fit"),
        ("mcu-cs-pst", 16, "16 does not fit"),
        ("mcu-rw-pst", 0, "the strobes are out of order"),
        ("mcu-rw-pend", 2, "the strobes are out of order"),
        ("mcu-cs-pend", 6, "the strobes are out of order"),
    ] {
        let mut tree = board("rv1106", BusFormat::Rgb565, 1_000_000, 5);
        tree.cells(MCU_TIMING, name, &[value]);
        drive(&tree).refused(&format!("{MCU_TIMING}: {name}: {problem}"));
    }
}

#[test]
fn reads_and_bypass_timing_depend_on_the_soc() {
    let cycle_ns = |(link, dclk): (Link, u32)| link.mcu.unwrap().command_cycle_ns(dclk);
    let [mut new, mut old] =
        ["rk3506", "rk3308"].map(|soc| board(soc, BusFormat::Rgb565, 10_000_000, 5));
    assert_eq!(cycle_ns(drive(&new).clean()), 225);
    for tree in [&mut new, &mut old] {
        tree.cells("/vop/mcu-bypass-timing", "mcu-pix-total", &[11]);
    }
    assert_eq!(cycle_ns(drive(&new).clean()), 200);
    assert_eq!(cycle_ns(drive(&old).warned("is ignored")), 100);
    for tree in [&mut new, &mut old] {
        tree.bytes(
            MCU_PANEL,
            "panel-exit-sequence",
            &[0, 0, 1, 10, 2, 0, 1, 10],
        );
    }
    drive(&new).clean();
    drive(&old).refused("panel-exit-sequence: byte 4: record 2 is a read");
}

#[test]
fn the_frame_sequence_fits_a_frame() {
    let mut tree = board("rk3506", BusFormat::Rgb565, 10_453_500, 5);
    tree.bytes(MCU_PANEL, "panel-frame-sequence", &[0, 16, 1, 0x2c]);
    drive(&tree).clean();
    tree.bytes(MCU_PANEL, "panel-frame-sequence", &[0, 17, 1, 0x2c]);
    drive(&tree).refused("takes 17.001 ms, and a frame lasts 16.667 ms");
}

#[test]
fn a_frame_sequence_that_would_be_garbled_is_warned_of() {
    let with = |format| {
        let mut tree = board("rk3308", format, 5_000_000, 5);
        tree.bytes(MCU_PANEL, "panel-frame-sequence", &[0, 0, 1, 0x2c]);
        drive(&tree)
    };
    with(BusFormat::Rgb888).clean();
    for format in [BusFormat::Rgb666, BusFormat::Rgb565, BusFormat::Rgb3x8] {
        with(format).warned("panel-frame-sequence: runs only once");
    }
}

#[test]
fn rk3288_needs_a_gpio_for_commands() {
    let mut tree = board("rk3288", BusFormat::Rgb565, 10_453_500, 5);
    drive(&tree).refused("/vop: mcu-rs-gpios: is missing");
    tree.cells("/vop", "mcu-rs-gpios", &[1, 2, 0]);
    drive(&tree).clean();
}

#[test]
fn the_platform_table_is_enforced() {
    drive(&board("rk3308", BusFormat::Rgb2x8, 1_000_000, 5)).refused("RK3308 cannot put out");
    drive(&board("rk3126", BusFormat::Rgb565, 1_000_000, 5)).refused("has no MCU output");
    let mut tree = board("rv1106", BusFormat::Rgb565, 1_000_000, 5);
    tree.text("", "compatible", "acme,board\0rockchip,rv1103");
    drive(&tree).refused("RV1103 cannot put out RGB565_1X16; use one of RGB888_3X8, ");
}

#[test]
fn a_frame_lasts_at_most_half_a_second() {
    drive(&board("rv1106", BusFormat::Rgb565, 348_000, 5)).clean();
    drive(&board("rv1106", BusFormat::Rgb565, 347_000, 5)).refused("a frame would take 502 ms");
}

#[test]
fn plain_and_serial_rgb_limits() {
    let mut tree = rgb_board("rv1106", "rv1106-vop");
    tree.cells(PANEL, "bus-format", &[0x1009]);
    assert_eq!(drive(&tree).clean().1, 50_000);
    tree.cells(TIMING, "hback-porch", &[2892]);
    drive(&tree).refused("4096 pixels, and the timing registers of vop hold 4095");
    tree.cells(TIMING, "hactive", &[1281]);
    drive(&tree).refused("1 to 1280 pixels, not 1281");
    tree.cells(PANEL, "bus-format", &[0x101c]);
    drive(&tree)
        .refused("150 MHz, and RGB on RV1106 runs at up to 74.25 MHz; lower it to 24750000");
}
