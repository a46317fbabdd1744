// SPDX-License-Identifier: GPL-2.0

use crate::fixture::*;
use lcd::{
    dsi::{Host, Link, Rate},
    graph, Panel,
};

const DEVICE: &str = "/dsi/panel@0";

/// The clock note's panel as a plain child of the host.
pub fn board(soc: &str, clock_hz: u32) -> Tree {
    let mut tree = Tree::default();
    let mode = timing(clock_hz, [480, 160, 24, 160], [1280, 12, 2, 10]);
    tree.text("/dsi", "compatible", &format!("rockchip,{soc}-mipi-dsi"))
        .text(DEVICE, "compatible", "simple-panel-dsi")
        .cells(DEVICE, "reg", &[0])
        .cells(DEVICE, "dsi,flags", &[0xa03])
        .cells(DEVICE, "dsi,lanes", &[4])
        .timing("/dsi/panel@0/panel-timing", &mode);
    tree
}

pub fn drive(tree: &Tree) -> Verdict<(Link, Rate)> {
    judge(|sink| {
        let output = tree.node("/dsi");
        let host = Host::parse(&output, sink)?;
        let node = graph::downstream(&output, sink)?;
        let device = lcd::dsi::Device::parse(&node, sink)?;
        let panel = Panel::parse(&node, sink, &mut |_| ())?;
        let link = host.link(&node, device, sink)?;
        Ok((link, link.check_mode(&panel.native, sink)?))
    })
}

fn rates(tree: &Tree) -> (u32, u32, u32) {
    let (_, rate) = drive(tree).clean();
    (rate.payload_kbps, rate.asked_mbps, rate.pll.kbps)
}

#[test]
fn the_vendors_formula() {
    assert_eq!(rates(&board("px30", 58_200_000)), (349_200, 393, 390_000));
    // The porting guide's log shows "460 x 4 Mbps" for its 68.5 MHz panel.
    assert_eq!(rates(&board("px30", 68_500_000)).1, 460);
    assert_eq!(rates(&board("px30", 160_000_000)), (960_000, 1000, 996_000));
    assert_eq!(rates(&board("px30", 5_000_000)).1, 80);
}

#[test]
fn only_the_second_generation_has_no_headroom_without_bursts() {
    for (soc, flags, mbps) in [("px30", 1, 393), ("rk3576", 1, 350), ("rk3576", 3, 388)] {
        let mut tree = board(soc, 58_200_000);
        tree.cells(DEVICE, "dsi,flags", &[flags]);
        assert_eq!(rates(&tree).1, mbps, "{soc} {flags}");
    }
}

#[test]
fn a_rate_that_rounds_to_below_the_payload_is_raised() {
    let mut tree = board("px30", 58_200_000);
    tree.cells(DEVICE, "dsi,format", &[2]);
    assert_eq!(rates(&tree), (261_900, 264, 264_000));
}

#[test]
fn samsungs_pll_skips_the_rates_that_need_a_negative_fraction() {
    let made = |mbps| lcd::dsi::Phy::Samsung.pll(mbps).map(|pll| pll.kbps);
    assert_eq!(made(1066), Some(1_066_000));
    assert_eq!(made(1067), Some(1_068_000));
    for mbps in 80..=2500 {
        assert!(made(mbps).is_some_and(|kbps| kbps <= 2_500_000), "{mbps}");
    }
}

#[test]
fn a_given_rate_is_kept_or_refused() {
    let with = |soc, rate| {
        let mut tree = board(soc, 58_200_000);
        tree.cells("/dsi", "rockchip,lane-rate", &[rate]);
        tree
    };
    assert_eq!(rates(&with("px30", 480)), (349_200, 480, 480_000));
    assert_eq!(rates(&with("rk3576", 1_200_000)).1, 1200);
    drive(&with("px30", 350))
        .refused("350 gives 348 Mbit/s a lane, and 58.2 MHz x 24 bits / 4 lanes needs 349.2");
    drive(&with("px30", 1200)).refused("80 to 1000 Mbit/s, not 1200");
    drive(&board("px30", 170_000_000)).refused("needs 1020 Mbit/s a lane");
}

#[test]
fn what_the_link_cannot_do_is_refused_by_name() {
    for (name, value, problem) in [
        ("dsi,flags", 0xa00, "command mode"),
        ("dsi,format", 16, "dsi,format: 16 is out of range"),
        ("dsi,lanes", 0, "dsi,lanes: 0 is out of range"),
        ("dsi,lanes", 5, "1 to 4 lanes, not 5"),
        ("reg", 4, "virtual channel"),
        ("compressed-data", 1, "stream compression"),
    ] {
        let mut tree = board("px30", 58_200_000);
        tree.cells(DEVICE, name, &[value]);
        drive(&tree).refused(problem);
    }
    drive(&board("rk3506", 58_200_000)).refused("1 to 2 lanes, not 4");
    drive(&board("rk3308", 58_200_000)).refused("DSI is not supported on RK3308");
}

#[test]
fn dual_channel() {
    let mut tree = board("rk3288", 272_000_000);
    tree.cells(DEVICE, "dsi,lanes", &[8]);
    drive(&tree).refused("join both hosts");
    tree.text("/dsi1", "compatible", "rockchip,rk3288-mipi-dsi")
        .text("/dsi1", "status", "disabled")
        .point("/dsi", "rockchip,dual-channel", "/dsi1");
    drive(&tree).refused("does not name a second, enabled DSI host");
    tree.text("/dsi1", "status", "okay");
    let (link, rate) = drive(&tree).clean();
    assert_eq!((link.lanes_per_host(), rate.payload_kbps), (4, 816_000));
    assert!(lcd::route::is_secondary(&tree.node("/dsi1")));
    assert!(!lcd::route::is_secondary(&tree.node("/dsi")));
    tree.cells(DEVICE, "dsi,lanes", &[7]);
    drive(&tree).refused("cannot be shared");
}

#[test]
fn only_rk3399_shares_a_pll() {
    let pair = |soc| {
        let (link, rate) = drive(&board(soc, 58_200_000)).clean();
        let (_, other) = drive(&board(soc, 70_000_000)).clean();
        judge(|sink| link.check_shared_pll(&rate, &rate, sink)).clean();
        judge(|sink| link.check_shared_pll(&rate, &other, sink))
    };
    pair("rk3288").clean();
    pair("rk3399").refused("set it to 466 on both hosts");
}

#[test]
fn the_second_host_of_rk3399_needs_the_first() {
    let mut tree = Tree::with_panel();
    let ports = [tree.vop("/vopb", "rk3399-vop-big")];
    tree.text("/dsi@ff960000", "compatible", "rockchip,rk3399-mipi-dsi")
        .output("/dsi@ff968000", "rk3399-mipi-dsi", &ports, PANEL);
    let second = |tree: &Tree| judge(|sink| Host::parse(&tree.node("/dsi@ff968000"), sink));
    second(&tree).clean();
    assert!(lcd::dsi::only_lends_pll(&tree.node("/dsi@ff960000")));
    tree.text("/dsi@ff960000", "status", "disabled");
    second(&tree).refused("/dsi@ff960000: status: ");
}

#[test]
fn timings_fit_the_hosts_registers() {
    let mut tree = board("px30", 58_200_000);
    tree.cells("/dsi/panel@0/panel-timing", "vfront-porch", &[1024]);
    drive(&tree).refused("vfront-porch: lasts 1024 lines");
    let mut tree = board("px30", 2_000_000);
    tree.cells("/dsi", "rockchip,lane-rate", &[960]);
    drive(&tree).refused("hback-porch: lasts 9600 byte clocks");
}
