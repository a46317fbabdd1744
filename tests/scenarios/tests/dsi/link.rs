// SPDX-License-Identifier: GPL-2.0

//! Lanes, formats, video modes, flags, rates and routes.

use crate::{commands, picture, Panel, BURST, COMMANDS, SHOW};
use scenarios::{parallel, quantise};
use serde_json::json;

#[test]
fn every_lane_count_and_format_carries_the_picture() {
    // The rate is 30 MHz x the whole bits a lane x 10 / 9, down to a step of 6 Mbit/s; or the
    // first step that carries the pixels.
    let cases = [
        (1, 0, [8, 8, 8], 798.0),
        (2, 1, [6, 6, 6], 396.0),
        (3, 3, [5, 6, 5], 162.0),
        (4, 2, [6, 6, 6], 138.0),
    ];
    let named = cases.map(|case| (format!("{}-lanes", case.0), case));
    parallel(named, |(lanes, format, bits, mbps)| {
        let panel = Panel {
            lanes,
            format,
            ..Panel::default()
        };
        let run = panel.on("px30").client(&SHOW).run();
        run.assert_picture("on-dsi", &quantise(&picture(), bits));
        let output = run.output("dsi");
        assert_eq!(output["lanes"], lanes);
        assert_eq!(output["format"], format);
        assert_eq!(output.lane_mbps, Some(mbps));
        assert_eq!(commands(output), COMMANDS);
    });
}

#[test]
fn the_flags_reach_the_wire() {
    let pulses = "MIPI_DSI_MODE_VIDEO | MIPI_DSI_MODE_VIDEO_SYNC_PULSE | MIPI_DSI_MODE_EOT_PACKET";
    let events = "MIPI_DSI_MODE_VIDEO | MIPI_DSI_CLOCK_NON_CONTINUOUS | MIPI_DSI_MODE_LPM";
    let cases = [
        ("burst", (BURST, 198.0, true, true, "low_power")),
        ("sync-pulses", (pulses, 198.0, false, true, "high_speed")),
        ("sync-events", (events, 198.0, true, false, "low_power")),
    ];
    let named = cases.map(|case| (case.0, case));
    parallel(named, |(mode, (flags, mbps, eot, continuous, speed))| {
        let panel = Panel {
            flags: flags.into(),
            ..Panel::default()
        };
        let run = panel.on("px30").client(&SHOW).run();
        run.assert_picture("on-dsi", &picture());
        let output = run.output("dsi");
        assert_eq!(output["video_mode"], mode);
        assert_eq!(output.lane_mbps, Some(mbps));
        assert_eq!(output["eot"], eot);
        assert_eq!(output["continuous_clock"], continuous);
        assert_eq!(output["command_speeds"][speed], COMMANDS.len());
        // The host's line lasts as long as the VOP's 1000 pixels, to a byte clock.
        let line_us = output["line_us"].as_f64().expect("a time");
        let error = line_us - 1e9 / output.dclk_hz as f64;
        assert!(error.abs() < 8.0 / mbps, "{line_us}");
        assert_eq!(output["low_power_porches"], json!([true, true]));
    });
}

#[test]
fn a_porch_stays_at_high_speed_if_the_panel_asks() {
    let cases = [
        ("px30", ("px30", "HFP", [false, true])),
        ("rk3399", ("rk3399", "HBP", [true, false])),
        ("rk3576", ("rk3576", "HFP", [false, true])),
    ];
    parallel(cases, |(soc, porch, low_power)| {
        let panel = Panel {
            flags: format!("{BURST} | MIPI_DSI_MODE_VIDEO_{porch}"),
            ..Panel::default()
        };
        let run = panel.on(soc).client(&SHOW).run();
        run.assert_picture("on-dsi", &picture());
        assert_eq!(run.output("dsi")["low_power_porches"], json!(low_power));
    });
}

#[test]
fn the_lanes_rest_during_reset_and_both_sequences_go_in_command_mode() {
    let high_speed = "MIPI_DSI_MODE_VIDEO | MIPI_DSI_MODE_VIDEO_BURST";
    let cases = [
        ("low-power", ("px30", BURST)),
        ("high-speed", ("px30", high_speed)),
        ("second-generation", ("rk3576", BURST)),
    ];
    parallel(cases, |(soc, flags)| {
        let panel = Panel {
            flags: flags.into(),
            ..Panel::with("board,needs-lp11;")
        };
        let steps = [SHOW[0], "cycle 1", SHOW[1], SHOW[2]];
        let run = panel.on(soc).client(&steps).run();
        run.assert_picture("on-dsi", &picture());
        let output = run.output("dsi");
        assert_eq!(commands(output), COMMANDS.repeat(2));
        assert_eq!(output["commands_in_video_mode"], 0);
        assert_eq!(output["continuous_clock"], true);
    });
}

#[test]
fn mainlines_driver_runs_the_clock_lane_during_reset() {
    let panel = Panel::with("board,needs-lp11;").linked();
    let run = panel.on("px30").mainline().client(&SHOW).run();
    let why = run.snapshot("on").output("dsi")["dark"].to_string();
    assert!(why.contains("not in LP-11"), "{why}");
    assert_eq!(run.output("dsi")["commands_in_video_mode"], 2);
}

#[test]
fn the_host_takes_each_sync_as_the_vop_sends_it() {
    let cases = [
        ("unstated", ("px30", "")),
        ("hsync", ("px30", "hsync-active = <1>; vsync-active = <0>;")),
        (
            "vsync",
            ("rk3568", "hsync-active = <0>; vsync-active = <1>;"),
        ),
    ];
    parallel(cases, |(soc, levels)| {
        let panel = Panel::with(&format!("panel-timing {{ {levels} }};"));
        let run = panel.on(soc).client(&SHOW).run();
        assert_eq!(run.output("dsi")["syncs_agree"], true);
    });
}

#[test]
fn a_linked_panel_gets_its_lane_rate_channel_and_vop() {
    let panel = Panel::with("reg = <2>; panel-timing { de-active = <0>; };");
    let panel = panel.linked().on_host("rockchip,lane-rate = <500>;");
    let route = "&dsi_in_vopl { status = \"okay\"; };";
    let run = panel.on("px30").overlay(route).client(&SHOW).run();
    run.assert_picture("on-dsi", &picture());
    let output = run.output("dsi");
    assert_eq!(output["vop"], "vopl");
    assert_eq!(output["channel"], 2);
    assert_eq!(output.lane_mbps, Some(498.0));
    run.assert_logged(&["4 lanes at 498 Mbit/s (asked for 500; the pixels need 180)"]);
}

#[test]
fn the_board_notices_a_wrong_route_and_wrong_wiring() {
    let misrouted = Panel::default().on("px30").sh("board set wrong-route 1");
    let run = misrouted.client(&["show", "vblank 3"]).try_run();
    assert_eq!(run.report.violations[0].kind, "wrong-route");

    let two_lanes = Panel::with("board,dsi,lanes = <2>;").on("px30");
    let on = two_lanes.client(&SHOW).run().snapshot("on");
    assert_eq!(on.output("dsi")["dark"], "it does not work on 4 lanes");
}
