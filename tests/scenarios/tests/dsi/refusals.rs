// SPDX-License-Identifier: GPL-2.0

//! Links that cannot work are refused with their figures, and nothing is switched on.

use crate::Panel;
use scenarios::{parallel, Scenario};

/// Boots `scenario`, and expects one line of the log to hold `words`.
#[track_caller]
pub(crate) fn assert_refused(scenario: Scenario, words: &[&str]) {
    let run = scenario.client(&["fails show"]).run();
    run.assert_logged(words);
    for output in &run.report.outputs {
        assert!(!output.lit && output.commands.is_empty(), "{output:?}");
    }
    assert_eq!(run.report["powered"]["clocks"], serde_json::json!([]));
}

#[test]
fn a_bad_link_is_refused_with_its_figures() {
    let plain = Panel::default;
    let rate = |mbps| plain().on_host(&format!("rockchip,lane-rate = <{mbps}>;"));
    let too_fast = Panel {
        lanes: 1,
        clock_hz: 50_000_000,
        ..plain()
    };
    let cases: [(_, (_, &[_])); 8] = [
        (
            "five-lanes",
            (
                Panel::with("dsi,lanes = <5>;"),
                &["dsi,lanes", "1 to 4 lanes, not 5"],
            ),
        ),
        (
            "no-lanes",
            (
                Panel::with("dsi,lanes = <0>;"),
                &["dsi,lanes", "0 is out of range"],
            ),
        ),
        (
            "format",
            (
                Panel::with("dsi,format = <4>;"),
                &["dsi,format", "4 is out of range"],
            ),
        ),
        (
            "command-mode",
            (
                Panel::with("dsi,flags = <MIPI_DSI_MODE_LPM>;"),
                &["dsi,flags", "command mode"],
            ),
        ),
        (
            "slow-rate",
            (
                rate(170),
                &["rockchip,lane-rate", "168 Mbit/s", "needs 180"],
            ),
        ),
        (
            "fast-rate",
            (rate(1200), &["rockchip,lane-rate", "80 to 1000", "1200"]),
        ),
        (
            "fast-pixels",
            (too_fast, &["needs 1200 Mbit/s", "reaches 996"]),
        ),
        (
            "short-sequence",
            (
                Panel::with("panel-init-sequence = [05 00 01 11 39 00 04 b9 ff];"),
                &["panel-init-sequence", "byte 4"],
            ),
        ),
    ];
    parallel(cases, |(panel, words)| {
        assert_refused(panel.on("px30"), words)
    });
}

#[test]
fn a_disabled_phy_is_named_and_not_waited_for() {
    let off = "&video_phy { status = \"disabled\"; };";
    let scenario = Panel::default().on("px30").overlay(off);
    assert_refused(scenario, &["status", "enable &video_phy"]);
}

#[test]
fn rk3506_has_two_lanes() {
    assert_refused(Panel::default().on("rk3506"), &["1 to 2 lanes, not 4"]);
}
