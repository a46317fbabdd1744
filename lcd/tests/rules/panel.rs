// SPDX-License-Identifier: GPL-2.0

use crate::fixture::*;
use lcd::{format::Swap, panel::Kind, BusFormat, Panel};

const LIST: &str = "/panel/display-timings";
const SECOND: &str = "/panel/display-timings/timing1";

fn on(output: &str) -> Tree {
    let mut tree = Tree::with_panel();
    tree.output("/out", output, &[], PANEL);
    tree
}

fn widths(tree: &Tree) -> Verdict<Vec<u32>> {
    judge(|sink| {
        let mut widths = Vec::new();
        Panel::parse(&tree.node(PANEL), sink, &mut |m| widths.push(m.h.active))?;
        Ok(widths)
    })
}

fn with_second_timing() -> Tree {
    let mut tree = Tree::with_panel();
    tree.timing(SECOND, &timing(30_000_000, [800, 1, 1, 1], [480, 1, 1, 1]));
    tree
}

#[test]
fn the_guides_panel_refreshes_at_57_95_hz() {
    let native = Tree::with_panel().panel(|panel| panel.native).clean();
    assert_eq!((native.h.total(), native.v.total()), (1344, 642));
    assert_eq!(native.refresh_millihertz(), 57_947);
}

#[test]
fn the_native_mode_comes_first() {
    let mut tree = with_second_timing();
    assert_eq!(widths(&tree).clean(), [1024, 800]);
    tree.point(LIST, "native-mode", SECOND);
    assert_eq!(widths(&tree).clean(), [800, 1024]);
}

#[test]
fn a_dangling_native_mode_means_the_first() {
    for phandle in [0, 999] {
        let mut tree = with_second_timing();
        tree.cells(LIST, "native-mode", &[phandle]);
        assert_eq!(widths(&tree).warned("so timing0 is used"), [1024, 800]);
    }
}

#[test]
fn a_fault_in_another_timing_costs_only_that_timing() {
    let mut tree = with_second_timing();
    tree.remove(SECOND, "hactive");
    assert_eq!(widths(&tree).warned("timing1: hactive: is missing"), [1024]);
}

#[test]
fn odd_polarities_cost_one_warning_and_a_zero_porch_none() {
    let mut tree = with_second_timing();
    tree.cells(TIMING, "hsync-active", &[120])
        .cells(TIMING, "vsync-active", &[5])
        .cells(TIMING, "pixelclk-active", &[0])
        .cells(TIMING, "vback-porch", &[0])
        .cells(SECOND, "hsync-active", &[120]);
    let t = tree.panel(|panel| panel.native).warned("hsync-active: 120");
    assert_eq!(
        [
            t.hsync_high,
            t.vsync_high,
            t.de_high,
            t.drive_on_rising_edge
        ],
        [Some(true), Some(true), None, Some(false)]
    );
}

#[test]
fn panel_timing_and_triples() {
    let mut tree = Tree::default();
    tree.text(PANEL, "compatible", "simple-panel");
    widths(&tree).refused("/panel: display-timings: the panel has no timing");
    tree.timing("/panel/panel-timing", &timing(9_000_000, [1; 4], [1; 4]))
        .cells("/panel/panel-timing", "hactive", &[400, 480, 500]);
    assert_eq!(widths(&tree).clean(), [480]);
}

#[test]
fn bad_values_name_their_node_and_property() {
    for (node, name, cells, problem) in [
        (
            TIMING,
            "clock-frequency",
            &[0][..],
            "0 Hz is no pixel clock",
        ),
        (TIMING, "vactive", &[0], "is zero"),
        (TIMING, "hactive", &[1, 2], "is 8 bytes long"),
        (
            TIMING,
            "hsync-len",
            &[u32::MAX],
            "4294967295 takes the total",
        ),
        (TIMING, "de-active", &[], "is 0 bytes long"),
        (TIMING, "interlaced", &[], "only plain progressive"),
        (PANEL, "bus-format", &[0x1234], "0x1234 is no known"),
        (PANEL, "rotation", &[45], "45 degrees"),
        (PANEL, "bpc", &[24], "24 is out of range"),
        (PANEL, "reset-delay-ms", &[10_001], "10001 ms is too long"),
        (PANEL, "rgb-mode", &[0x7878_7878], "is not a string"),
    ] {
        let mut tree = Tree::with_panel();
        tree.cells(node, name, cells);
        widths(&tree).refused(&format!("{node}: {name}: {problem}"));
    }
}

#[test]
fn the_interface_resolves_ambiguous_codes() {
    let format = |output, code| {
        let mut tree = on(output);
        tree.cells(PANEL, "bus-format", &[code]);
        tree.panel(|panel| panel.format)
    };
    assert_eq!(format("px30-rgb", 0x101b).clean(), BusFormat::Bgr3x8);
    assert_eq!(format("px30-lvds", 0x101b).clean(), BusFormat::Jeida18);
    assert_eq!(format("px30-rgb", 0x101f).clean(), BusFormat::Rgb4x8);
    assert_eq!(format("px30-rgb", 0x1022).clean(), BusFormat::Rgb565Padded);
    format("px30-lvds", 0x1022).refused("no 18- or 24-bit LVDS mapping");
    format("px30-rgb", 0x1011).refused("no known RGB");
    assert_eq!(
        format("px30-rgb", 0x100e).warned("0x100e"),
        BusFormat::Rgb888
    );
    assert_eq!(
        format("px30-lvds", 0x100a).warned("no LVDS"),
        BusFormat::Vesa24
    );
}

#[test]
fn every_way_to_name_a_format() {
    let format = |tree: &Tree| tree.panel(|panel| (panel.format, panel.bpc)).clean();
    let mut tree = on("px30-lvds");
    assert_eq!(format(&tree), (BusFormat::Vesa24, 8));
    tree.text(PANEL, "rockchip,data-mapping", "jeida");
    assert_eq!(format(&tree), (BusFormat::Jeida24, 8));
    tree.cells(PANEL, "rockchip,data-width", &[18]);
    assert_eq!(format(&tree), (BusFormat::Jeida18, 6));
    tree.text(PANEL, "data-mapping", "vesa-24");
    assert_eq!(format(&tree), (BusFormat::Vesa24, 8));
    tree.cells(PANEL, "bus-format", &[0x1010]);
    assert_eq!(format(&tree), (BusFormat::Vesa18, 6));

    let mut tree = on("px30-rgb");
    assert_eq!(format(&tree), (BusFormat::Rgb888, 8));
    tree.text(PANEL, "rgb-mode", "p565");
    assert_eq!(format(&tree), (BusFormat::Rgb565, 6));
}

#[test]
fn forms() {
    let mut tree = Tree::with_panel();
    let kind = |tree: &Tree| tree.panel(|panel| panel.kind);
    tree.bytes(PANEL, "panel-init-sequence", &[0, 0, 1, 0x11])
        .bytes(PANEL, "panel-exit-sequence", &[0, 0, 1, 0x10]);
    assert_eq!(kind(&tree).warned("is not sent"), Kind::Plain);
    tree.text(PANEL, "rockchip,cmd-type", "mcu");
    assert_eq!(kind(&tree).clean(), Kind::OldMcu);
    tree.text(PANEL, "rockchip,cmd-type", "i2c");
    kind(&tree).refused("\"i2c\" is unknown");
    tree.text(PANEL, "rockchip,cmd-type", "spi");
    kind(&tree).refused("spi-sdi-gpios: is missing");
    tree.text(PANEL, "compatible", "acme,lcd\0simple-panel-spi");
    assert_eq!(kind(&tree).clean(), Kind::Spi);
}

#[test]
fn misspellings_warn_and_strangers_do_not() {
    let with = |name| {
        let mut tree = Tree::with_panel();
        tree.cells(PANEL, name, &[1]);
        widths(&tree)
    };
    for (name, hint) in [
        ("backlignt_name", "misspelling of backlight"),
        ("reset_delay_ms", "misspelling of reset-delay-ms"),
        ("panel-init-seqeunce", "misspelling of panel-init-sequence"),
        ("dsi-lanes", "misspelling of dsi,lanes"),
        ("panel-init-sequence2", "second panel's sequence"),
        ("enable-gpios\u{1b}", "enable-gpios\\u{1b}: "),
    ] {
        with(name).warned(hint);
    }
    for name in [
        "reset-gpio",
        "reset-value",
        "led-red-gpios",
        "vsn-supply",
        "id-reg",
        "name",
    ] {
        with(name).clean();
    }
}

#[test]
fn swaps_come_from_the_panel_or_its_timing() {
    let mut tree = Tree::with_panel();
    tree.cells(PANEL, "swap-rb", &[])
        .cells(TIMING, "swap-rg", &[0])
        .cells(TIMING, "swap-gb", &[1]);
    let swap = Swap::parse(&tree.node(PANEL));
    assert_eq!(
        [swap.red_blue, swap.red_green, swap.green_blue],
        [true, false, true]
    );
}

#[test]
fn a_vendors_de_active_low_needs_the_flag() {
    let de_high = |tree: &Tree| tree.panel(|panel| panel.native.de_high).clean();
    let mut vendor = Tree::with_panel();
    assert_eq!(de_high(vendor.cells(TIMING, "de-active", &[1])), Some(true));
    assert_eq!(de_high(vendor.cells(TIMING, "de-active", &[0])), None);
    vendor.cells(PANEL, "rockchip,de-active-low", &[]);
    assert_eq!(de_high(&vendor), Some(false));

    let mut mainline = Tree::default();
    mainline
        .text(PANEL, "compatible", "simple-panel")
        .timing("/panel/panel-timing", &timing(9_000_000, [1; 4], [1; 4]))
        .cells("/panel/panel-timing", "de-active", &[0]);
    assert_eq!(de_high(&mainline), Some(false));
}
