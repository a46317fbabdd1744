// SPDX-License-Identifier: GPL-2.0

//! Parallel and serial RGB.

use crate::bench::{assert_refused, divided, noise, rgb, shipped, times, SHOW_NOISE, SIZE};
use scenarios::{parallel, quantise, smpte, Run};
use serde_json::json;

/// Returns the warnings and errors of our modules.
fn complaints(run: &Run) -> Vec<&str> {
    let log = run.report["log"].as_array().unwrap().iter();
    let texts = log.map(|line| line["text"].as_str().unwrap());
    texts.filter(|text| text.contains("_rs ")).collect()
}

#[test]
fn the_guides_24_bit_example_shows_modetest_exactly() {
    let run = shipped("px30-rgb888-1024x600", "").run();
    let output = run.output("rgb");
    assert_eq!((output.dclk_hz, output.refresh_hz), (50_000_000, 57.95));
    run.assert_picture("rgb", &smpte(1024, 600));
    assert_eq!(complaints(&run), [""; 0]);
}

#[test]
fn the_guides_18_bit_example_lights() {
    let run = shipped("px30-rgb666-1024x600", "").run();
    assert_eq!(run.output("rgb").refresh_hz, 59.99);
    run.assert_picture("rgb", &quantise(&smpte(1024, 600), [6, 6, 6]));
}

#[test]
fn the_guides_spi_examples_light() {
    let cases = [
        ("rv1106-spi-rgb666", 59.69, [6, 6, 6]),
        ("rk3308-spi-old-form", 59.92, [5, 6, 5]),
    ];
    parallel(cases.map(|case| (case.0, case)), |(name, hz, bits)| {
        let run = shipped(name, "").run();
        assert_eq!(run.output("rgb").refresh_hz, hz);
        run.assert_picture("rgb", &quantise(&smpte(320, 480), bits));
    });
}

#[test]
fn each_wiring_keeps_its_bits_and_dithers_the_rest() {
    let cases = [
        ("px30", "RGB888_1X24", [8, 8, 8], 1),
        ("px30", "RGB666_1X18", [6, 6, 6], 1),
        ("px30", "RGB666_1X24_CPADHI", [6, 6, 6], 1),
        ("px30", "RGB565_1X16", [5, 6, 5], 1),
        ("px30", "RGB565_1X24_CPADHI", [5, 6, 5], 1),
        ("rk3506", "RGB666_3X6", [6, 6, 6], 3),
        ("rk3506", "BGR565_2X8_LE", [5, 6, 5], 2),
        ("rk3288", "RGB888_DUMMY_4X8", [8, 8, 8], 4),
    ];
    parallel(cases.map(|c| (c.1, c)), |(soc, format, bits, cycles)| {
        let changes = format!("&panel {{ bus-format = <MEDIA_BUS_FMT_{format}>; }};");
        let run = rgb(soc, &changes).client(SHOW_NOISE).run();
        run.assert_picture("rgb", &quantise(&noise(SIZE), bits));
        let output = run.output("rgb");
        // The nearest to 12 MHz for each cycle of a pixel.
        let dclk = match cycles {
            3 => divided(903_168, 25),
            4 => divided(594_000, 12),
            _ => 12_000_000 * cycles,
        };
        assert_eq!(output.dclk_hz, dclk);
        assert_eq!(output["dither"].is_null(), bits == [8, 8, 8]);
    });
}

#[test]
fn each_polarity_reaches_the_pins() {
    parallel([("low", 0), ("high", 1)], |level| {
        let other = 1 - level;
        let run = rgb(
            "px30",
            &format!(
                "&timing {{ hsync-active = <{level}>; vsync-active = <{other}>;
                            de-active = <1>; pixelclk-active = <{level}>; }};"
            ),
        )
        .run();
        let wanted = json!({
            "hsync_high": level == 1,
            "vsync_high": level == 0,
            "de_high": true,
            "dclk_inverted": level == 0,
            "grf_dclk_inverted": level == 0,
        });
        assert_eq!(run.output("rgb")["polarity"], wanted);
    });
}

#[test]
fn data_enable_is_low_only_where_the_tree_means_it() {
    let vendor = |changes| shipped("px30-rgb666-1024x600", changes);
    let cases = [
        ("vendor", (vendor(""), true)),
        (
            "flag",
            (vendor("&panel { rockchip,de-active-low; };"), false),
        ),
        (
            "standard",
            (rgb("px30", "&timing { de-active = <0>; };"), false),
        ),
    ];
    parallel(cases, |(scenario, high)| {
        assert_eq!(scenario.run().output("rgb")["polarity"]["de_high"], high);
    });
}

#[test]
fn the_route_follows_the_endpoint() {
    let cases = [
        ("none", ("", "vopb")),
        ("little", (r#"&rgb_in_vopl { status = "okay"; };"#, "vopl")),
    ];
    parallel(cases, |(changes, vop)| {
        let run = rgb("px30", changes).client(SHOW_NOISE).run();
        assert_eq!(run.output("rgb")["vop"], vop);
        run.assert_picture("rgb", &noise(SIZE));
    });
}

#[test]
fn bypass_alone_sets_its_bits_and_warns() {
    let changes = "&rgb { rockchip,data-sync-bypass; rockchip,delayline-num = <0x21>; };";
    let run = rgb("rk3506", changes).run();
    assert!(run.output("rgb").lit);
    assert_eq!(run.report["grf"]["grf+0x8"].as_u64().unwrap() & !1, 0x216);
    assert_eq!(complaints(&run).len(), 1);
    run.assert_logged(&["rockchip,data-sync-bypass", "does not select MCU mode"]);
}

#[test]
fn the_pins_are_active_only_around_the_panels_power() {
    let changes = r#"
        &pinctrl { idle { rgb_sleep: rgb-sleep { rockchip,pins = <3 0 0 &pcfg_pull_none>; }; }; };
        &rgb { pinctrl-names = "default", "sleep"; pinctrl-1 = <&rgb_sleep>; };
        &panel { prepare-delay-ms = <5>; unprepare-delay-ms = <5>; };"#;
    let run = rgb("px30", changes)
        .client(&["show", "off", "on", "vblank 2", "sh board lit", "off"])
        .run();
    let steps = run.report.timeline.iter().filter_map(|event| {
        Some(match (event.name.as_str(), event.value.as_str()) {
            ("rgb888-pins", _) => "default",
            ("rgb-sleep", _) => "sleep",
            ("vcc_lcd", state) => state,
            _ => return None,
        })
    });
    let steps: Vec<_> = steps.take(8).collect();
    assert_eq!(steps, ["default", "on", "off", "sleep"].repeat(2));
}

#[test]
fn a_bridge_can_sit_between_the_output_and_the_panel() {
    let changes = r#"
        &{/} {
            encoder {
                compatible = "lvds-encoder";
                ports {
                    #address-cells = <1>;
                    #size-cells = <0>;
                    port@0 { reg = <0>; in: endpoint { remote-endpoint = <&to_panel>; }; };
                    port@1 { reg = <1>; out: endpoint { remote-endpoint = <&panel_in>; }; };
                };
            };
        };
        &to_panel { remote-endpoint = <&in>; };
        &panel_in { remote-endpoint = <&out>; };
        &panel { data-mapping = "vesa-24"; };"#;
    let run = rgb("px30", changes)
        .sh("echo encoder > /sys/bus/platform/drivers/lvds-codec/unbind
            echo display-subsystem > /sys/bus/platform/drivers_probe || true
            cat /sys/kernel/debug/devices_deferred > deferred.txt
            echo encoder > /sys/bus/platform/drivers/lvds-codec/bind
            sleep 1")
        .client(SHOW_NOISE)
        .run();
    assert!(run.text("deferred.txt").contains("encoder"));
    run.assert_picture("rgb", &noise(SIZE));
}

#[test]
fn what_vendor_kernels_tolerate_lights() {
    let cases = [
        ("zero porch", "&timing { vback-porch = <0>; };"),
        ("polarity", "&timing { hsync-active = <120>; };"),
    ];
    parallel(cases, |changes| {
        let run = rgb("px30", changes).client(SHOW_NOISE).run();
        run.assert_picture("rgb", &noise(SIZE));
        assert!(complaints(&run).len() <= 1, "{:?}", complaints(&run));
    });
}

#[test]
fn bad_input_is_refused_with_its_remedy() {
    let cases: [(&str, &str, &[&str]); 8] = [
        (
            "px30",
            "&timing { clock-frequency = <0>; };",
            &["/small-panel/panel-timing: clock-frequency"],
        ),
        (
            "px30",
            "&panel { bus-format = <0x4242>; };",
            &["/small-panel: bus-format: 0x4242", "use one"],
        ),
        (
            "px30",
            "&panel { bus-format = <MEDIA_BUS_FMT_RGB888_3X8>; };",
            &["/small-panel: bus-format", "use one of RGB888_1X24"],
        ),
        (
            "px30",
            "&to_panel { remote-endpoint = <0xdead>; };",
            &["/rgb/ports/port@1/endpoint: remote-endpoint", "point it at"],
        ),
        (
            "px30",
            "&timing { hactive = <1922>; };",
            &["hactive", "1920", "1922"],
        ),
        (
            "px30",
            "&timing { hfront-porch = <4000>; };",
            &["4134", "4095", "shorten the porches"],
        ),
        (
            "rv1106",
            "&panel { bus-format = <MEDIA_BUS_FMT_RGB888_3X8>; };
             &timing { clock-frequency = <25000000>; };",
            &["75", "74.25", "lower it to 24750000"],
        ),
        (
            "rk3506",
            "&rgb { rockchip,delayline-num = <128>; };",
            &["rockchip,delayline-num", "127"],
        ),
    ];
    parallel(cases.map(|c| (c.2[0], c)), |(soc, changes, message)| {
        assert_refused(rgb(soc, changes), message);
    });
}

#[test]
fn a_failed_pin_switch_is_reported_and_the_next_try_works() {
    let changes = r#"
        &pinctrl { idle { rgb_sleep: rgb-sleep { rockchip,pins = <3 0 0 &pcfg_pull_none>; }; }; };
        &rgb { pinctrl-names = "default", "sleep"; pinctrl-1 = <&rgb_sleep>; };"#;
    let run = rgb("px30", changes)
        .client(&[
            "show pattern=noise:1",
            "off",
            "sh board fail pinctrl 1",
            "on",
            "fails sh board lit",
            "cycle 1",
            "vblank 3",
            "sh board freeze",
        ])
        .run();
    run.assert_logged(&["the output stays off", "the pins"]);
    run.assert_picture("rgb", &noise(SIZE));
    assert_eq!(times(&run, "fault", "pinctrl", "injected").len(), 1);
}
