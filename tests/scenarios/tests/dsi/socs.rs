// SPDX-License-Identifier: GPL-2.0

//! Each SoC's host, with our driver and with mainline's.

use crate::{assert_all_off, commands, picture, Panel, COMMANDS, SHOW};
use scenarios::{parallel, Run};
use serde_json::Value;
use std::collections::BTreeSet;

/// Each SoC, whether mainline drives it, a pixel clock in MHz that both drivers make alike, the
/// rate that mainline asks for, and what the PLL makes of that.
const SOCS: [(&str, bool, u32, u32, f64); 10] = [
    ("px30", true, 30, 450, 450.0),
    ("rk3128", true, 22, 330, 330.0),
    ("rk3288", true, 30, 450, 448.0),
    ("rk3368", true, 22, 330, 330.0),
    ("rk3399", true, 30, 450, 448.0),
    ("rk3506", true, 30, 450, 450.0),
    ("rk3562", false, 30, 450, 450.0),
    ("rk3568", true, 30, 450, 450.0),
    ("rk3576", true, 30, 400, 400.0),
    ("rv1126", true, 22, 330, 330.0),
];

/// The registers in which a first-generation host differs between the two drivers at one rate.
///
/// They hold the transition times of the clock lane and of the data lanes. Ours are the vendor's
/// constants, and mainline's are from a table.
const FIRST_DIFFERENCES: [&str; 2] = ["0x098", "0x09c"];

/// Mainline's DSI-2 glue never initialises its PHY, so nothing would start that one's clocks.
const UNGATED_PHY: &str = r#"&{/} {
        ungated: clock-ungated {
            compatible = "fixed-clock"; #clock-cells = <0>; clock-frequency = <100000000>;
        };
    };
    &video_phy { clocks = <&ungated>, <&xin24m>; };"#;

/// The test codes of the built-in PHY's request times: the vendor's 60 ns, and mainline's 500.
const REQUEST_CODES: [u64; 2] = [0x60, 0x70];

/// The kernel's driver neither powers nor times the PHY of RK3506 as the vendor's does.
const FORGIVING_PHY: &str = "&video_phy { board,forgiving; };";

/// Returns the host's entry in the snapshot `on`.
fn host(run: &Run) -> Value {
    let snapshot = run.snapshot("on");
    let mut blocks = snapshot["blocks"].as_object().expect("the blocks").values();
    let host = blocks.find(|block| block["dsi_registers"].is_object());
    host.expect("a DSI host").clone()
}

/// Returns the offsets of the registers that differ between two hosts.
fn differences(hosts: [&Value; 2]) -> Vec<&str> {
    let [ours, theirs] = hosts.map(|host| host["dsi_registers"].as_object().expect("registers"));
    let all: BTreeSet<_> = ours.keys().chain(theirs.keys()).collect();
    let differing = all.into_iter().filter(|&at| ours.get(at) != theirs.get(at));
    differing.map(String::as_str).collect()
}

#[test]
fn every_soc_shows_the_picture_and_mainline_agrees() {
    let cases = SOCS.map(|soc| (soc.0, soc));
    parallel(cases, |(soc, mainline, mhz, asked, mbps)| {
        let panel = Panel {
            lanes: 2,
            clock_hz: mhz * 1_000_000,
            host_extra: format!("rockchip,lane-rate = <{asked}>;"),
            extra: "panel-timing { hsync-active = <0>; vsync-active = <1>; };".into(),
            ..Panel::default()
        };
        let scenario = panel.linked().on(soc).client(&SHOW);
        let check = |run: &Run| {
            run.assert_picture("on-dsi", &picture());
            assert_eq!(commands(run.output("dsi")), COMMANDS);
            assert_eq!(run.output("dsi").lane_mbps, Some(mbps));
            host(run)
        };
        let run = scenario.run();
        let ours = check(&run);
        assert_all_off(&run);
        if !mainline {
            return;
        }

        let (scenario, expected) = match soc {
            "rk3576" => (scenario.overlay(UNGATED_PHY), &[][..]),
            "rk3506" => (scenario.overlay(FORGIVING_PHY), &FIRST_DIFFERENCES[..]),
            _ => (scenario, &FIRST_DIFFERENCES[..]),
        };
        let theirs = check(&scenario.mainline().run());
        assert_eq!(differences([&ours, &theirs]), expected, "{ours} {theirs}");
        let program = ours["dsi_phy_writes"].as_array().expect("the PHY's writes");
        assert_eq!(program.is_empty(), !["rk3288", "rk3399"].contains(&soc));
        let others = theirs["dsi_phy_writes"].as_array().expect("its writes");
        assert_eq!(program.len(), others.len());
        for (ours, theirs) in program.iter().zip(others) {
            let request = REQUEST_CODES.iter().any(|&code| ours[0] == code);
            assert_eq!(ours == theirs, !request, "{ours} {theirs}");
        }
    });
}

#[test]
fn the_built_in_phy_reaches_1500_mbit() {
    let panel = Panel::default().on_host("rockchip,lane-rate = <1500>;");
    let run = panel.on("rk3399").client(&SHOW).run();
    run.assert_picture("on-dsi", &picture());
    assert_eq!(run.output("dsi").lane_mbps, Some(1500.0));
}

#[test]
fn a_second_generation_host_is_told_its_depth_and_answers_reads() {
    let panel = Panel {
        format: 3,
        ..Panel::default()
    };
    let read = "sh cat /sys/kernel/debug/panel-*.dsi.0/power_mode";
    let steps = [SHOW[0], SHOW[1], read];
    let run = panel.on("rk3576").client(&steps).run();
    run.assert_picture("on-dsi", &scenarios::quantise(&picture(), [5, 6, 5]));
    assert!(run.stdout.contains("0x9c"), "{}", run.stdout);
}
