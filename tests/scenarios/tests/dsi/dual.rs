// SPDX-License-Identifier: GPL-2.0

//! Two hosts: for one panel, or for two that share a PLL.

use crate::lifecycle::rebind;
use crate::refusals::assert_refused;
use crate::{assert_all_off, board, commands, picture, Panel, COMMANDS, SHOW};
use scenarios::{parallel, Scenario};

const SECOND_ON: &str = "&dsi1 { status = \"okay\"; };";

fn eight_lanes() -> Panel {
    Panel {
        lanes: 8,
        clock_hz: 60_000_000,
        ..Panel::default()
    }
}

fn dual_channel(soc: &str, panel: Panel) -> Scenario {
    let panel = panel.on_host("rockchip,dual-channel = <&dsi1>;");
    panel.on(soc).overlay(SECOND_ON)
}

fn on_second_host() -> Panel {
    Panel {
        host: "dsi1",
        ..Panel::default()
    }
}

#[test]
fn two_hosts_drive_eight_lanes() {
    // Without bursts, the line of each host is timed by this driver and not by the core.
    let steady = Panel {
        flags: "MIPI_DSI_MODE_VIDEO".into(),
        ..eight_lanes()
    };
    let cases = [
        ("rk3288", eight_lanes()),
        ("rk3399", steady),
        ("rk3568", eight_lanes()),
    ];
    parallel(cases.map(|case| (case.0, case)), |(soc, panel)| {
        let run = dual_channel(soc, panel).client(&SHOW).run();
        run.assert_picture("on-dsi", &picture());
        assert_eq!(run.output("dsi")["lanes"], 8);
        // Three bits of each pixel on a lane. RK3288's nearest dclk is 59.4 MHz.
        let payload = if soc == "rk3288" { 178.2 } else { 180.0 };
        assert_eq!(run.output("dsi")["payload_mbps"], payload);
        assert_eq!(commands(run.output("dsi")), COMMANDS);
        assert_all_off(&run);
    });
}

#[test]
fn mainlines_dual_dsi_gives_the_same_picture() {
    let panel = Panel {
        lanes: 4,
        extra: "board,dsi,lanes = <8>;".into(),
        ..eight_lanes()
    };
    let graph = "&dsi_panel { ports {
            #address-cells = <1>; #size-cells = <0>;
            port@0 { reg = <0>; left: endpoint { remote-endpoint = <&first>; }; };
            port@1 { reg = <1>; right: endpoint { remote-endpoint = <&second>; }; };
        }; };
        &dsi_out { first: endpoint { remote-endpoint = <&left>; }; };
        &dsi1_out { second: endpoint { remote-endpoint = <&right>; }; };";
    let overlay = panel.on_host("clock-master;").overlay() + graph + SECOND_ON;
    let scenario = board("rk3399").overlay(overlay);
    let run = scenario.clone().mainline().client(&SHOW).run();
    run.assert_picture("on-dsi", &picture());
    assert_eq!(run.output("dsi")["lanes"], 8);

    assert_refused(scenario, &["clock-master", "use rockchip,dual-channel"]);
}

#[test]
fn either_host_of_a_pair_can_be_unbound() {
    let run = dual_channel("rk3399", eight_lanes())
        .debug()
        .sh(rebind("platform/devices/ff968000.dsi", "second"))
        .sh(rebind("platform/devices/ff960000.dsi", "first"))
        .run();
    run.assert_picture("second-dsi", &picture());
    run.assert_picture("first-dsi", &picture());
    assert_eq!(commands(run.output("dsi")), COMMANDS.repeat(4));
    assert_all_off(&run);
}

#[test]
fn two_panels_share_rk3399s_pll_and_go_off_one_at_a_time() {
    let mut steps = vec![SHOW[0], "sh board snap both"];
    steps.extend(["output 0", "off", "sh board snap second", "on"]);
    steps.extend(["output 1", "off", "sh board snap first", "on"]);
    steps.extend(["output all", "sh board snap again", "off"]);
    let scenario = Panel::default().on("rk3399").debug();
    let scenario = scenario.overlay(on_second_host().overlay());
    // The two share a backlight, which stays on.
    let unlit = "&dsi_panel { board,backlight = <0>; }; &dsi1_panel { board,backlight = <0>; };";
    let run = scenario.overlay(unlit).client(&steps).run();

    for name in ["both-dsi", "both-dsi1", "second-dsi1", "first-dsi"] {
        run.assert_picture(name, &picture());
    }
    assert!(!run.snapshot("second").output("dsi").lit);
    assert!(!run.snapshot("first").output("dsi1").lit);
    assert!(run.snapshot("again").outputs.iter().all(|o| o.lit));
    assert_all_off(&run);
}

#[test]
fn the_second_host_works_alone() {
    // On RK3399 the first host is enabled for its PLL.
    let first_on = "&dsi { status = \"okay\"; };";
    let cases = [("rk3288", ""), ("rk3399", first_on), ("rk3568", "")];
    parallel(cases.map(|case| (case.0, case)), |(soc, first)| {
        let scenario = board(soc).overlay(on_second_host().overlay() + first);
        let run = scenario.client(&SHOW).run();
        run.assert_picture("on-dsi", &picture());
        assert_eq!(run.report["powered"]["clocks"], serde_json::json!([]));
    });
}

#[test]
fn a_second_rate_on_one_pll_is_refused_and_the_first_panel_stays_lit() {
    let faster = Panel {
        clock_hz: 45_000_000,
        ..on_second_host()
    };
    let scenario = Panel::default().on("rk3399").overlay(faster.overlay());
    let run = scenario.client(&["output 0", SHOW[0], SHOW[1]]).run();
    run.assert_logged(&["share one PLL", "need 300 and 204", "set it to 300"]);
    run.assert_picture("on-dsi", &picture());
    assert!(run.output("dsi1").commands.is_empty());
}

#[test]
fn a_pair_that_cannot_work_is_refused() {
    let cases: [(_, (_, &[_])); 3] = [
        (
            "one-host",
            (
                eight_lanes().on("rk3399"),
                &["1 to 4 lanes, not 8", "rockchip,dual-channel"],
            ),
        ),
        (
            "no-pll",
            (
                on_second_host().on("rk3399"),
                &["status", "runs from its PLL"],
            ),
        ),
        (
            "second-off",
            (
                (eight_lanes().on_host("rockchip,dual-channel = <&dsi1>;")).on("rk3288"),
                &["rockchip,dual-channel", "second, enabled DSI host"],
            ),
        ),
    ];
    parallel(cases, |(scenario, words)| assert_refused(scenario, words));
}
