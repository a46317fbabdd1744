// SPDX-License-Identifier: GPL-2.0

//! What the larger SoCs refuse, and that an output which is left out holds up no other.

use lcd::{Interface, Soc};
use scenarios::{dsi_panel, parallel, rgb_panel, smpte, Scenario};

const LARGER: [&str; 6] = ["rk3288", "rk3368", "rk3399", "rk3562", "rk3568", "rk3576"];

const NO_DEVICE: &str = "test ! -e /dev/dri/card0";

/// A small DSI panel, on few enough lanes for every PHY.
fn small_dsi(soc: &str) -> Scenario {
    Scenario::new(soc).overlay(dsi_panel(320, 480, "") + "&test_dsi { dsi,lanes = <2>; };")
}

#[test]
fn a_port_that_cannot_feed_the_output_is_refused() {
    let run = Scenario::new("rk3568")
        .overlay(rgb_panel(320, 240, ""))
        .overlay(
            r#"&vp0 { stray: endpoint@1 { reg = <1>; remote-endpoint = <&rgb_in_vp2>; }; };
            &rgb_in_vp2 { remote-endpoint = <&stray>; status = "okay"; };"#,
        )
        .sh(NO_DEVICE)
        .run();
    run.assert_logged(&["vp0 of RK3566/RK3568 cannot feed RGB", "from vp2"]);
}

#[test]
fn more_than_four_lanes_on_one_host_are_refused() {
    parallel(LARGER.map(|soc| (soc, soc)), |soc| {
        let run = small_dsi(soc).overlay("&test_dsi { dsi,lanes = <6>; };");
        let run = run.sh(NO_DEVICE).run();
        run.assert_logged(&["dsi,lanes", "has 1 to 4 lanes, not 6"]);
    });
}

#[test]
fn a_mode_that_is_wider_than_its_port_is_refused() {
    let cases = LARGER.into_iter().flat_map(|soc| {
        let ports = Soc::by_name(soc).expect("a known SoC").ports();
        let ports = ports.filter(|port| port.outputs.contains(&Interface::Dsi));
        ports.map(move |port| (format!("{soc} {}", port.name), (soc, port)))
    });
    parallel(cases, |(soc, port)| {
        let (name, max) = (port.name, port.max_width);
        let run = Scenario::new(soc)
            .overlay(dsi_panel(max + 8, 64, ""))
            .overlay(format!(r#"&dsi_in_{name} {{ status = "okay"; }};"#))
            .client(&["fails show"])
            .run();
        run.assert_logged(&[&format!(
            "{name} puts out 1 to {max} pixels, not {}",
            max + 8
        )]);
    });
}

#[test]
fn a_plane_that_is_wider_than_its_window_is_refused() {
    let run = Scenario::new("rk3368")
        .overlay(rgb_panel(1024, 64, ""))
        .client(&[
            "show",
            "plane 1 size=4096,8 scale=1024,8",
            "fails plane 1 size=4100,8 scale=1024,8",
        ])
        .run();
    run.assert_logged(&["SRC_W", "win1 reads at most 4096 pixels"]);
}

#[test]
fn a_third_port_of_rk3566_gets_no_window() {
    let lvds = rgb_panel(320, 240, r#"data-mapping = "vesa-24";"#)
        .replace("1X24>", "1X7X4_SPWG>")
        .replace("&rgb {", "&lvds {")
        .replace("test_rgb", "test_lvds")
        .replace("test-rgb", "test-lvds");
    let run = Scenario::new("rk3566")
        .overlay(dsi_panel(320, 480, "").replace("&dsi {", "&dsi1 {"))
        .overlay(lvds)
        .overlay(rgb_panel(320, 240, ""))
        .sh(NO_DEVICE)
        .run();
    run.assert_logged(&["no window left", "disable another output"]);
}

#[test]
fn hdmi_is_named_once_and_holds_up_nothing() {
    let socs = ["rk3288", "rk3399", "rk3568", "rk3576"];
    parallel(socs.map(|soc| (soc, soc)), |soc| {
        let run = small_dsi(soc).run();
        run.assert_picture("dsi", &smpte(320, 480));
        assert_eq!(run.log_lines(&["/hdmi@", "left out"]).len(), 1);
    });
}

#[test]
fn an_output_without_a_panel_holds_up_nothing() {
    let cases = [
        ("px30", "rgb"),
        ("rk3128", "lvds"),
        ("rk3288", "rgb"),
        ("rk3368", "rgb"),
        ("rk3399", "mipi_dsi1"),
        ("rk3506", "rgb"),
        ("rk3562", "lvds"),
        ("rk3566", "rgb"),
        ("rk3568", "lvds1"),
        ("rk3576", "rgb"),
        ("rv1126", "rgb"),
    ];
    parallel(cases.map(|case| (case.0, case)), |(soc, other)| {
        let other = format!(r#"&{other} {{ status = "okay"; }};"#);
        let run = small_dsi(soc).overlay(other).run();
        run.assert_picture("dsi", &smpte(320, 480));
    });
}
