// SPDX-License-Identifier: GPL-2.0

//! LVDS.

use crate::bench::{assert_refused, divided, noise, panel_on, shipped, times, SHOW_NOISE, SIZE};
use scenarios::{parallel, quantise, smpte, Picture, Scenario};

/// What a second channel needs on RK3568.
const SECOND_NODE: &str = r#"&lvds1 { status = "okay"; }; &video_phy1 { status = "okay"; };"#;

/// Returns a board with a small LVDS panel, and then `changes`.
fn lvds(soc: &str, changes: &str) -> Scenario {
    let phy = match soc {
        "rk3288" => "",
        _ => r#"&video_phy { status = "okay"; };"#,
    };
    Scenario::new(soc)
        .overlay(panel_on("lvds") + phy)
        .overlay(format!("&panel {{ bpc = <8>; }}; {changes}"))
}

#[test]
fn the_shipped_overlays_show_modetest_exactly() {
    let cases = [
        ("px30-lvds-1024x600", 1024, 600, 60.72, 1),
        ("rk3288-lvds-dual-1920x1080", 1920, 1080, 60.0, 2),
        ("rk3568-lvds-dual-1920x1080", 1920, 1080, 60.0, 2),
    ];
    parallel(
        cases.map(|c| (c.0, c)),
        |(name, width, height, hz, channels)| {
            let run = shipped(name, "").run();
            let output = run.output("lvds");
            assert_eq!(output.refresh_hz, hz);
            assert_eq!(output["channels"], channels);
            run.assert_picture("lvds", &smpte(width, height));
        },
    );
}

/// The panel is built for the mapping in the second column, whatever the driver is told.
#[test]
fn each_way_to_name_a_mapping_gives_an_exact_picture() {
    let cases = [
        ("px30", "vesa-24", ""),
        (
            "px30",
            "jeida-24",
            "bus-format = <MEDIA_BUS_FMT_RGB888_1X7X4_JEIDA>;",
        ),
        (
            "px30",
            "vesa-18",
            "bus-format = <MEDIA_BUS_FMT_RGB666_1X7X3_SPWG>;",
        ),
        (
            "px30",
            "jeida-18",
            "bus-format = <MEDIA_BUS_FMT_RGB666_1X7X3_JEIDA>;",
        ),
        ("rk3128", "jeida-24", r#"data-mapping = "jeida-24";"#),
        ("rk3128", "vesa-18", "rockchip,data-width = <18>;"),
        ("rk3288", "jeida-24", r#"rockchip,data-mapping = "jeida";"#),
        ("rk3368", "jeida-24", r#"data-mapping = "jeida-24";"#),
        ("rk3562", "jeida-24", r#"data-mapping = "jeida-24";"#),
        ("rk3568", "jeida-18", r#"data-mapping = "jeida-18";"#),
    ];
    let named = cases.map(|case| (format!("{} {}", case.0, case.1), case));
    parallel(named, |(soc, built, told)| {
        let changes = format!(r#"&panel {{ board,data-mapping = "{built}"; {told} }};"#);
        let run = lvds(soc, &changes).client(SHOW_NOISE).run();
        let six = built.ends_with("18");
        let bits = if six { [6; 3] } else { [8; 3] };
        run.assert_picture("lvds", &quantise(&noise(SIZE), bits));
        assert_eq!(!run.output("lvds")["dither"].is_null(), six);
    });
}

#[test]
fn a_wrong_mapping_gives_wrong_colours() {
    let changes = r#"&panel { board,data-mapping = "jeida-24"; };"#;
    let run = shipped("px30-lvds-1024x600", changes).run();
    let rotated = smpte(1024, 600).map(|pixel| pixel.map(|level| level.rotate_left(2)));
    run.assert_picture("lvds", &rotated);
    assert_eq!(run.picture("lvds").at(0, 0), [3; 3], "75% white");
}

#[test]
fn the_little_vop_and_the_second_node_can_feed_a_panel() {
    let second = Scenario::new("rk3568").overlay(panel_on("lvds1") + SECOND_NODE);
    let cases = [
        (
            "px30",
            (
                lvds("px30", r#"&lvds_in_vopl { status = "okay"; };"#),
                "vopl",
            ),
        ),
        (
            "rk3288",
            (
                lvds("rk3288", r#"&lvds_in_vopl { status = "okay"; };"#),
                "vopl",
            ),
        ),
        ("rk3568", (second, "vp1")),
    ];
    parallel(cases, |(scenario, vop)| {
        let run = scenario.client(SHOW_NOISE).run();
        assert_eq!(run.output("lvds")["vop"], vop);
        run.assert_picture("lvds", &noise(SIZE));
    });
}

#[test]
fn each_order_of_two_channels_gives_an_exact_picture() {
    let cases = [
        (
            "rk3288",
            "odd-even",
            "&lvds { dual-channel; }; &timing { hback-porch = <41>; };",
        ),
        (
            "rk3288",
            "even-odd",
            "&lvds { rockchip,dual-channel; rockchip,data-swap; };",
        ),
        (
            "rk3288",
            "even-odd",
            "&panel_port { dual-lvds-even-pixels; };",
        ),
        (
            "rk3568",
            "even-odd",
            "&lvds { dual-channel; rockchip,data-swap; };",
        ),
        ("rk3568", "even-odd", "&lvds { dual-channel; };"),
        (
            "rk3568",
            "left-right",
            "&panel_port { dual-lvds-left-pixels; };",
        ),
        (
            "rk3568",
            "right-left",
            "&panel_port { dual-lvds-right-pixels; };",
        ),
    ];
    parallel(cases.map(|case| (case.2, case)), |(soc, built, told)| {
        let second = if soc == "rk3568" { SECOND_NODE } else { "" };
        let changes = format!(r#"&panel {{ board,lvds-channels = "{built}"; }}; {told} {second}"#);
        let run = lvds(soc, &changes).client(SHOW_NOISE).run();
        run.assert_picture("lvds", &noise(SIZE));
    });
}

#[test]
fn crossed_channels_exchange_neighbouring_pixels() {
    let changes = r#"&lvds { dual-channel; }; &panel { board,lvds-channels = "even-odd"; };"#;
    let run = lvds("rk3288", changes).client(SHOW_NOISE).run();
    let sent = noise(SIZE);
    let crossed = Picture::from_fn(SIZE.0, SIZE.1, |x, y| sent.at(x ^ 1, y));
    run.assert_picture("lvds", &crossed);
}

/// Mainline's LVDS driver in Linux 7.3 never calls the panel's driver. So this panel needs no
/// power, and has the 1024x768 timing that DRM falls back on.
#[test]
fn mainlines_driver_gives_the_same_picture() {
    let cases = [
        ("px30", "vesa-24", "lvds"),
        ("px30", "jeida-24", "lvds"),
        ("rk3288", "jeida-18", "lvds"),
        ("rk3288", "vesa-24", "duallvds"),
    ];
    let named = cases.map(|case| (format!("{case:?}"), case));
    parallel(named, |(soc, mapping, output)| {
        let panel = panel_on("lvds")
            .replace("power-supply = <&vcc_lcd>;", "")
            .replace("backlight = <&backlight>;", "");
        let scenario = Scenario::new(soc).overlay(panel).overlay(format!(
            r#"&lvds {{ rockchip,output = "{output}"; }};
            &lvds_in_vopb {{ status = "okay"; }};
            &panel {{ data-mapping = "{mapping}"; }};
            &timing {{
                clock-frequency = <65000000>;
                hactive = <1024>; hfront-porch = <24>; hsync-len = <136>; hback-porch = <160>;
                vactive = <768>; vfront-porch = <3>; vsync-len = <6>; vback-porch = <29>;
            }};"#
        ));
        let (ours, theirs) = (scenario.run(), scenario.clone().mainline().run());
        let bits = if mapping.ends_with("18") { 6 } else { 8 };
        let wanted = quantise(&smpte(1024, 768), [bits; 3]);
        theirs.assert_picture("lvds", &wanted);
        ours.assert_picture("lvds", &wanted);
        let outputs = [&ours, &theirs].map(|run| run.output("lvds"));
        for fact in ["mapping", "channels", "timing"] {
            assert_eq!(outputs[0][fact], outputs[1][fact]);
        }
        // On RK3288 the nearest rate is above 65 MHz, and mainline's driver only looks below.
        let rates = match soc {
            "rk3288" => [divided(594_000, 9), divided(500_000, 8)],
            _ => [outputs[1].dclk_hz; 2],
        };
        assert_eq!(outputs.map(|output| output.dclk_hz), rates);
    });
}

#[test]
fn the_link_runs_only_while_the_panel_has_power() {
    let changes = "&panel { prepare-delay-ms = <30>; disable-delay-ms = <30>; };";
    let run = lvds("px30", changes).run();
    let serialiser = |on: bool| {
        let mut events = run.report.timeline.iter().filter(|e| e.name == "grf+0x438");
        let running = |value: &str| u32::from_str_radix(&value[2..], 16).unwrap() & 0x40 != 0;
        let start = events.find(|event| running(&event.value)).unwrap();
        let stop = events.find(|event| !running(&event.value)).unwrap();
        [stop, start][usize::from(on)].t_us
    };
    let last = |kind, name, value| *times(&run, kind, name, value).last().unwrap();
    assert!(last("supply", "vcc_lcd", "on") + 30_000 <= serialiser(true));
    assert!(serialiser(true) <= last("backlight", "", "on"));
    assert!(last("backlight", "", "off") + 30_000 <= serialiser(false));
    assert!(serialiser(false) <= last("supply", "vcc_lcd", "off"));
    assert_eq!(run.output("lvds")["phy_on"], false);
}

#[test]
fn a_failed_phy_stops_the_serialiser_and_the_next_try_works() {
    let run = lvds("px30", "")
        .client(&[
            "show pattern=noise:1",
            "off",
            "sh board fail phy 1",
            "on",
            "sh board snap failed",
            "cycle 1",
            "vblank 3",
            "sh board freeze",
        ])
        .run();
    run.assert_logged(&["the link stays off"]);
    let failed = run.snapshot("failed");
    assert_eq!(failed.output("lvds")["serialiser_on"], false);
    assert_eq!(failed.output("lvds")["phy_on"], false);
    run.assert_picture("lvds", &noise(SIZE));
}

#[test]
fn unbinding_the_phy_takes_the_output_down_first() {
    let driver = "/sys/bus/platform/drivers/inno-dsidphy";
    let run = lvds("px30", "")
        .debug()
        .client(&[
            "show",
            &format!("sh echo ff2e0000.phy > {driver}/unbind; board snap unbound"),
            &format!("sh echo ff2e0000.phy > {driver}/bind; sleep 1"),
        ])
        .client(SHOW_NOISE)
        .run();
    let unbound = run.snapshot("unbound");
    assert_eq!(unbound.output("lvds")["powered"], false);
    assert_eq!(unbound.output("lvds")["phy_on"], false);
    run.assert_picture("lvds", &noise(SIZE));
}

#[test]
fn bad_input_is_refused_with_its_remedy() {
    let cases: [(&str, &str, &[&str]); 6] = [
        (
            "px30",
            "&lvds { dual-channel; };",
            &["dual-channel", "one LVDS channel"],
        ),
        (
            "px30",
            "&panel { bus-format = <MEDIA_BUS_FMT_RGB101010_1X7X5_SPWG>; };",
            &["bus-format: 0x1026", "use MEDIA_BUS_FMT_RGB888_1X7X4_SPWG"],
        ),
        (
            "px30",
            r#"&video_phy { status = "disabled"; };"#,
            &["phys: no enabled PHY", "&video_phy"],
        ),
        (
            "rk3288",
            "&lvds { dual-channel; }; &timing { hactive = <63>; };",
            &["hactive: 63", "even width"],
        ),
        (
            "rk3288",
            r#"&lvds { rockchip,output = "rgb"; };"#,
            &["rockchip,output", "enable the rgb node"],
        ),
        (
            "rk3568",
            "&lvds { dual-channel; };",
            &["takes both LVDS nodes", "enable the second"],
        ),
    ];
    parallel(cases.map(|c| (c.2[0], c)), |(soc, changes, message)| {
        assert_refused(lvds(soc, changes), message);
    });
}
