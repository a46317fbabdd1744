// SPDX-License-Identifier: GPL-2.0

//! Panels from Allwinner's and the framebuffer driver's formats, imported by `rkpanel` and lit.

use rkpanel::import::{self, Options};
use rkpanel::input::Source;
use scenarios::*;

/// Imports `text` as `rkpanel import --soc SOC` does, and shows the bars with the result.
fn light(soc: &str, text: &str, code: Option<&str>) -> Run {
    let source = Source::detached();
    let options = Options {
        soc: Some(soc.to_owned()),
        code: code.map(|name| Source::new(sample_path(name))),
        ..Options::default()
    };
    let content = source.content(text.as_bytes()).unwrap();
    let overlay = import::describe(&source, content, &options).unwrap();
    Scenario::new(soc).overlay(overlay.to_string()).run()
}

fn sample_path(name: &str) -> String {
    format!(
        "{}/../../tools/rkpanel/tests/data/{name}",
        env!("CARGO_MANIFEST_DIR")
    )
}

fn sample(name: &str) -> String {
    std::fs::read_to_string(sample_path(name)).unwrap()
}

/// Returns the bytes of each command that an output's panel received.
fn commands(run: &Run, output: &str) -> String {
    let commands = run
        .output(output)
        .commands
        .iter()
        .map(|command| command.bytes.as_str());
    commands.collect::<Vec<_>>().join(" ")
}

#[test]
fn the_allwinner_guides_panels_light() {
    let Some(guides) = guides() else { return };
    let guide = std::fs::read_to_string(guides.join("allwinner-lcd-guide.zh.txt")).unwrap();
    let blocks: Vec<&str> = guide.split("```").skip(1).step_by(2).collect();

    // What picks the configuration, the SoC and output, the size, the bits, and the refresh rate
    // that Allwinner's driver gives: lcd_dclk_freq / (lcd_ht x lcd_vt x cycles not in lcd_ht).
    let cases = [
        (
            "lcd_ht = <1055>",
            ("px30", "rgb", (800, 480), [8, 8, 8], 33e6 / 1055.0 / 525.0),
        ),
        (
            "st7789v",
            ("rv1126", "rgb", (240, 320), [8, 8, 8], 19e6 / 850.0 / 373.0),
        ),
        (
            "s2003t46g",
            (
                "rk3506",
                "mcu",
                (240, 320),
                [5, 6, 5],
                16e6 / 298.0 / 336.0 / 2.0,
            ),
        ),
        (
            "lcd_ht = 1418",
            (
                "px30",
                "lvds",
                (1280, 800),
                [6, 6, 6],
                70e6 / 1418.0 / 814.0,
            ),
        ),
        (
            "k101im2qa04",
            ("px30", "dsi", (800, 1280), [8, 8, 8], 68e6 / 854.0 / 1320.0),
        ),
    ];
    let cases = cases.map(|(mark, case)| (mark.to_owned(), (mark, case)));
    parallel(
        cases,
        |(mark, (soc, output, (width, height), bits, refresh_hz))| {
            let run = light(
                soc,
                blocks.iter().find(|block| block.contains(mark)).unwrap(),
                None,
            );
            run.assert_picture(output, &quantise(&smpte(width, height), bits));
            let overlay = rkpanel::tree::Tree::parse(&run.text("scenario0.dtso")).unwrap();
            let check = rkpanel::check::check(&overlay, lcd::Soc::by_name(soc)).unwrap();
            let mode = &check.panels[0].modes[0];
            assert_eq!(mode.achieved_dclk_hz, Some(run.output(output).dclk_hz));
            // A serial line is rounded to whole pixels.
            let shown = mode.refresh_hz;
            assert!(
                (shown - refresh_hz).abs() < 0.2,
                "{shown} Hz, not {refresh_hz}"
            );
        },
    );
}

#[test]
fn an_allwinner_driver_reaches_the_panel_word_for_word() {
    let run = light("px30", &sample("sys_config.fex"), Some("sunxi_panel.c"));
    run.assert_picture("mcu", &quantise(&smpte(320, 480), [5, 6, 5]));
    assert_eq!(commands(&run, "mcu"), "c0 17 15 3a 55 11 29 2c 28 10");
}

#[test]
fn a_framebuffer_era_tree_lights_with_its_long_delay() {
    let run = light(
        "px30",
        &sample("fb-mipi.dtsi").replace("swap-rb = <1>", "swap-rb = <0>"),
        None,
    );
    run.assert_picture("dsi", &smpte(720, 1280));
    assert_eq!(commands(&run, "dsi"), "b9f11283 11 29 28 10");
    let sent = &run.output("dsi").commands;
    assert!(sent[2].t_us - sent[1].t_us >= 300_000);
}
