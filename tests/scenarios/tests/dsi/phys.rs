// SPDX-License-Identifier: GPL-2.0

//! The PHYs that the kernel's driver sets up wrongly.

use crate::{assert_all_off, picture, Panel, SHOW};
use scenarios::{parallel, Run, Scenario};

/// A PX30 of the second revision, whose tree does not say so.
fn px30s(panel: Panel) -> Scenario {
    let board = "&{/virtual-board} { px30s; };";
    panel.linked().on("px30").overlay(board)
}

fn rk3506(panel: Panel) -> Scenario {
    Panel { lanes: 2, ..panel }.linked().on("rk3506")
}

/// Returns why the panel is dark under mainline's driver.
fn dark_under_mainline(scenario: Scenario) -> String {
    let run = scenario.mainline().client(&SHOW).try_run();
    run.snapshot("on").output("dsi")["dark"].to_string()
}

fn regulator_on(run: &Run, snapshot: &str) -> bool {
    let report = run.snapshot(snapshot);
    let mut blocks = report["blocks"].as_object().expect("the blocks").values();
    let state = blocks.find_map(|block| block["regulator_on"].as_bool());
    state.expect("a PHY with a regulator")
}

#[test]
fn px30s_lights_at_either_end_of_its_range() {
    let slow = Panel {
        clock_hz: 15_000_000,
        ..Panel::default()
    };
    let fast = Panel::default().on_host("rockchip,lane-rate = <1000>;");
    parallel([("slow", slow), ("fast", fast)], |panel| {
        let steps = [SHOW[0], "cycle 1", SHOW[1], SHOW[2]];
        let run = px30s(panel).client(&steps).run();
        run.assert_picture("on-dsi", &picture());
        assert_all_off(&run);
    });
}

#[test]
fn rk3506_has_its_regulator_on_only_while_the_link_is_up() {
    let steps = [&SHOW[..], &["sh board snap off"]].concat();
    let run = rk3506(Panel::default()).client(&steps).run();
    run.assert_picture("on-dsi", &picture());
    assert!(regulator_on(&run, "on") && !regulator_on(&run, "off"));
}

#[test]
fn the_kernels_driver_alone_leaves_both_dark() {
    let cases = [
        ("px30s", (px30s(Panel::default()), "post-divider")),
        ("rk3506", (rk3506(Panel::default()), "regulator is off")),
    ];
    parallel(cases, |(scenario, reason)| {
        let why = dark_under_mainline(scenario);
        assert!(why.contains(reason), "{why}");
    });
}
