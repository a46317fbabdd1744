// SPDX-License-Identifier: GPL-2.0

//! Overlays that users have in `/boot` keep working. `tests/scenarios/released/` has some as they
//! were first released, and is never edited.

use rkpanel::check::{check_for, Driver};
use rkpanel::input::Source;
use scenarios::{dsi_panel, parallel, quantise, smpte, Blob, Scenario};

const RELEASED: &str = "tests/scenarios/released";

/// What a board's own overlay says of its backlight, where the base tree has none.
const BACKLIGHT: &str = r#"&pwm5 { status = "okay"; };
    &backlight { pwms = <&pwm5 0 25000 0>; status = "okay"; };"#;

fn with_released_soc(soc: &str, overlay: &str) -> Scenario {
    let path = format!("{RELEASED}/soc/{overlay}.dtso");
    Scenario::new(soc).bare().overlay_file(path)
}

#[test]
fn released_panel_overlays_light_with_released_and_current_soc_overlays() {
    let panels = [
        ("px30", "px30", "px30-rgb888-1024x600", "rgb", [8; 3]),
        ("px30", "px30", "px30-dsi-480x1280", "dsi", [8; 3]),
        ("rk3326", "px30", "px30-rgb888-1024x600", "rgb", [8; 3]),
        ("rk3326", "px30", "px30-dsi-480x1280", "dsi", [8; 3]),
        ("rk3562", "rk3562", "rk3562-mcu-rgb565", "mcu", [5, 6, 5]),
    ];
    let cases = panels.into_iter().flat_map(|case| {
        [true, false].map(|old| (format!("{} {} {old}", case.0, case.2), (case, old)))
    });
    parallel(cases, |((soc, overlay, panel, name, bits), old)| {
        let board = match old {
            true if soc == "rk3562" => with_released_soc(soc, overlay).overlay(BACKLIGHT),
            true => with_released_soc(soc, overlay),
            false => Scenario::new(soc),
        };
        let run = board
            .overlay_file(format!("{RELEASED}/panels/{panel}.dtso"))
            .run();
        let output = run.output(name);
        run.assert_picture(name, &quantise(&smpte(output.width, output.height), bits));
    });
}

/// These never lit under `rockchipdrm`, which `rkpanel check` has to say.
#[test]
fn released_soc_overlays_that_darken_mainlines_driver_are_named() {
    let cases = [
        (
            "rk3326",
            "px30",
            "rk3326-odroid-go2",
            "has no remote-endpoint",
        ),
        (
            "rk3566",
            "rk3566",
            "rk3566-quartz64-a",
            "its first endpoint",
        ),
        ("rk3576", "rk3576", "rk3576-evb1-v10", "no primary plane"),
    ];
    parallel(
        cases.map(|case| (case.0, case)),
        |(soc, overlay, board, fault)| {
            let panel = dsi_panel(
                320,
                480,
                "port { to_host: endpoint { remote-endpoint = <&to_panel>; }; };",
            );
            let panel = Blob::overlay(&format!(
            "/dts-v1/; /plugin/; {} &dsi_out {{ to_panel: endpoint {{ remote-endpoint = <&to_host>; }}; }};",
            panel.replace("(MIPI_DSI_MODE_VIDEO | MIPI_DSI_MODE_VIDEO_BURST | MIPI_DSI_MODE_LPM)", "0x803"),
        ));
            let overlay = Blob::overlay_file(&format!("{RELEASED}/soc/{overlay}.dtso"));
            let merged = Blob::board(board).with(&[&overlay, &panel]);
            let (tree, scenario) = (
                Source::new(merged.as_ref()).tree().unwrap(),
                Scenario::new(soc),
            );
            let scenario = scenario.bare().dtb(&merged);

            scenario.run().assert_picture("dsi", &smpte(320, 480));
            let report = check_for(Driver::Rust, &tree, None).unwrap();
            assert!(
                report.usable && report.to_string().contains(fault),
                "{report}"
            );

            assert!(!scenario.mainline().try_run().output("dsi").lit);
            let report = check_for(Driver::Mainline, &tree, None).unwrap();
            assert!(report.errors().any(|error| error.problem.contains(fault)));
            assert!(!report.usable);
        },
    );
}
