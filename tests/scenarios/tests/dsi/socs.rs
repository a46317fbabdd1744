// SPDX-License-Identifier: GPL-2.0

//! Each SoC's host, with our driver and with mainline's.

use crate::{assert_all_off, commands, picture, Panel, COMMANDS, SHOW};
use scenarios::{parallel, Run};
use std::collections::BTreeSet;

/// Each SoC, whether mainline drives it, and the rate that 400 Mbit/s becomes on its PLL.
const SOCS: [(&str, bool, f64); 10] = [
    ("px30", true, 396.0),
    ("rk3128", true, 396.0),
    ("rk3288", true, 400.0),
    ("rk3368", true, 396.0),
    ("rk3399", true, 400.0),
    ("rk3506", true, 396.0),
    ("rk3562", false, 396.0),
    ("rk3568", true, 396.0),
    ("rk3576", true, 400.0),
    ("rv1126", true, 396.0),
];

/// The registers of a first-generation host in which the two drivers may differ, and why.
const FIRST_DIFFERENCES: [(&str, &str); 7] = [
    ("0x008", "the escape clock's divider follows the lane rate"),
    (
        "0x014",
        "a sync polarity that the tree leaves open is low on both sides of our VOP",
    ),
    (
        "0x048",
        "hsync is counted at the lane rate: the vendor's here",
    ),
    ("0x04c", "the back porch likewise"),
    ("0x050", "the line likewise"),
    (
        "0x098",
        "the clock lane's transition times are the vendor's constants",
    ),
    ("0x09c", "the data lanes' likewise"),
];

/// Returns the offsets of the host's registers that differ between two runs.
fn differences(runs: [&Run; 2]) -> BTreeSet<String> {
    let [ours, theirs] = runs.map(|run| {
        let blocks = run.snapshot("on")["blocks"].clone();
        let blocks = blocks.as_object().expect("the blocks").values();
        let mut hosts = blocks.filter_map(|block| block["dsi_registers"].as_object());
        hosts.next().expect("a DSI host").clone()
    });
    let all = ours.keys().chain(theirs.keys());
    all.filter(|&offset| ours.get(offset) != theirs.get(offset))
        .cloned()
        .collect()
}

#[test]
fn every_soc_shows_the_picture_and_mainline_agrees() {
    parallel(SOCS.map(|soc| (soc.0, soc)), |(soc, mainline, mbps)| {
        let panel = Panel {
            lanes: 2,
            ..Panel::default()
        };
        let scenario = panel.linked().on(soc).client(&SHOW);
        let ours = scenario.run();
        ours.assert_picture("on-dsi", &picture());
        assert_eq!(commands(ours.output("dsi")), COMMANDS);
        assert_eq!(ours.output("dsi").lane_mbps, Some(mbps));
        assert_all_off(&ours);
        if !mainline {
            return;
        }

        // Mainline's DSI-2 glue never initialises its PHY, so nothing starts that one's clocks.
        let scenario = match soc {
            "rk3576" => scenario.overlay("&video_phy { clocks = <&xin24m>, <&xin24m>; };"),
            _ => scenario,
        };
        let theirs = scenario.mainline().run();
        theirs.assert_picture("on-dsi", &picture());
        assert_eq!(commands(theirs.output("dsi")), COMMANDS);
        let mut unexplained = differences([&ours, &theirs]);
        unexplained.retain(|offset| !FIRST_DIFFERENCES.iter().any(|known| known.0 == offset));
        assert_eq!(unexplained, BTreeSet::new());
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
