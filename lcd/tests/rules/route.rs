// SPDX-License-Identifier: GPL-2.0

use crate::fixture::*;
use lcd::{
    graph,
    lvds::{self, Channels},
    route::{self, Route},
};

fn port(tree: &Tree, output: &str) -> Verdict<&'static str> {
    judge(|sink| Ok(Route::of(&tree.node(output), sink)?.limits.name))
}

pub fn px30(outputs: &[&str]) -> Tree {
    let mut tree = Tree::with_panel();
    // Listed backwards, as an applied overlay leaves them.
    let ports = [
        tree.vop("/vopl", "px30-vop-lit"),
        tree.vop("/vopb", "px30-vop-big"),
    ];
    for name in outputs {
        let (path, panel) = (format!("/{name}"), format!("/panel-{name}"));
        tree.output(&path, &format!("px30-{name}"), &ports, &panel);
    }
    tree
}

#[test]
fn with_no_choice_an_output_takes_the_first_free_vop() {
    let mut tree = px30(&["rgb", "mipi-dsi"]);
    assert_eq!(port(&tree, "/rgb").clean(), "vopb");
    assert_eq!(port(&tree, "/mipi-dsi").clean(), "vopl");
    tree.text(&input("/mipi-dsi", 1), "status", "okay");
    assert_eq!(port(&tree, "/rgb").clean(), "vopl");
    assert_eq!(port(&tree, "/mipi-dsi").clean(), "vopb");
}

#[test]
fn disabling_one_route_leaves_the_other() {
    let mut tree = px30(&["rgb"]);
    tree.remove(&input("/rgb", 0), "status");
    assert_eq!(port(&tree, "/rgb").clean(), "vopl");
}

#[test]
fn a_vop_feeds_one_output() {
    let mut tree = px30(&["rgb", "lvds", "mipi-dsi"]);
    port(&tree, "/mipi-dsi").refused("no VOP is free");
    tree.text("/lvds", "status", "disabled");
    assert_eq!(port(&tree, "/mipi-dsi").clean(), "vopl");
    for output in ["/rgb", "/mipi-dsi"] {
        tree.text(&input(output, 0), "status", "okay");
    }
    port(&tree, "/mipi-dsi").refused("vopl already feeds another output");
}

#[test]
fn a_disabled_vop_is_passed_over_unless_chosen() {
    let mut tree = px30(&["rgb"]);
    tree.text("/vopb", "status", "disabled");
    assert_eq!(port(&tree, "/rgb").clean(), "vopl");
    tree.text(&input("/rgb", 1), "status", "okay");
    port(&tree, "/rgb").refused("/vopb: status: vopb is disabled");
}

#[test]
fn vop2_ports_feed_only_some_outputs() {
    let mut tree = Tree::with_panel();
    let ports = tree.vop2("rk3568-vop");
    tree.output("/rgb", "rk3568-rgb", &ports, PANEL);
    assert_eq!(port(&tree, "/rgb").clean(), "vp2");
    tree.text(&input("/rgb", 0), "status", "okay");
    port(&tree, "/rgb").refused("vp0 of RK3566/RK3568 cannot feed RGB; route the output from vp2");
}

#[test]
fn rk3288_vops_differ_only_by_address() {
    for (path, name) in [("/vop@ff930000", "vopb"), ("/vop@ff940000", "vopl")] {
        let mut tree = Tree::with_panel();
        let vop = tree.vop(path, "rk3288-vop");
        tree.output("/rgb", "rk3288-rgb", &[vop], PANEL);
        assert_eq!(port(&tree, "/rgb").clean(), name);
    }
}

#[test]
fn broken_links_are_named() {
    const END: &str = "/rgb/ports/port@1/endpoint";
    let far_end = |tree: &Tree| judge(|sink| graph::downstream(&tree.node("/rgb"), sink).map(drop));
    let mut tree = px30(&["rgb"]);
    far_end(&tree).clean();
    tree.text("/panel-rgb", "status", "disabled");
    far_end(&tree).refused("/panel-rgb: status: ");
    tree.cells(END, "remote-endpoint", &[999]);
    far_end(&tree).refused(&format!("{END}: remote-endpoint: does not lead"));
    tree.remove(END, "remote-endpoint");
    far_end(&tree).refused("/rgb: no panel or bridge");
}

fn channels(tree: &Tree) -> Verdict<Channels> {
    judge(|sink| Ok(lvds::Link::parse(&tree.node("/lvds"), sink)?.channels))
}

#[test]
fn dual_lvds_behind_one_node() {
    let mut tree = px30(&["lvds"]);
    assert_eq!(channels(&tree).clean(), Channels::Single);
    tree.cells("/lvds", "dual-channel", &[]);
    channels(&tree).refused("dual-channel: PX30/RK3326 has one LVDS channel");
    tree.text("/lvds", "compatible", "rockchip,rk3288-lvds");
    assert_eq!(channels(&tree).clean(), Channels::OddEven);
    tree.cells("/lvds", "rockchip,data-swap", &[]);
    assert_eq!(channels(&tree).clean(), Channels::EvenOdd);
}

#[test]
fn dual_lvds_on_two_nodes() {
    let mut tree = Tree::with_panel();
    let ports = tree.vop2("rk3568-vop");
    tree.output("/lvds", "rk3568-lvds", &ports, PANEL);
    tree.cells("/panel/port", "dual-lvds-right-pixels", &[]);
    channels(&tree).refused("takes both LVDS nodes");
    tree.output("/lvds1", "rk3568-lvds", &ports, "/other");
    assert_eq!(channels(&tree).clean(), Channels::RightLeft);
    let outputs = route::outputs(&tree.node("/display-subsystem"));
    assert!(outputs.into_iter().flatten().eq([tree.node("/lvds")]));
}

#[test]
fn two_nodes_without_a_valid_order_start_on_the_second_channel() {
    let mut tree = Tree::with_panel();
    let ports = tree.vop2("rk3568-vop");
    tree.output("/lvds", "rk3568-lvds", &ports, PANEL);
    tree.output("/lvds1", "rk3568-lvds", &ports, "/other");
    tree.cells("/lvds", "dual-channel", &[]);
    assert_eq!(channels(&tree).warned("no order"), Channels::EvenOdd);
    tree.cells("/panel/port", "dual-lvds-odd-pixels", &[]);
    assert_eq!(channels(&tree).clean(), Channels::OddEven);
    tree.cells("/other/port", "dual-lvds-right-pixels", &[]);
    assert_eq!(channels(&tree).warned("no order"), Channels::EvenOdd);
    tree.cells("/other/port", "dual-lvds-even-pixels", &[]);
    assert_eq!(channels(&tree).clean(), Channels::OddEven);
}

#[test]
fn a_board_named_after_its_display_is_no_output() {
    let mut tree = Tree::with_panel();
    tree.text("", "compatible", "rockchip,rk3568-evb1-lvds");
    assert_eq!(lcd::Interface::of_output(&tree.node("")), None);
}
