// SPDX-License-Identifier: GPL-2.0

//! The steps of `Documentation/install.rst` on the kernel's own board trees. The guest boots the
//! tree that they make, as it is, with each choice of drivers.

use std::collections::BTreeSet;

use rkpanel::check::{check_for, Driver};
use rkpanel::import::{self, Options};
use rkpanel::input::{Content, Source};
use rkpanel::tree::Tree;
use scenarios::{corpus, parallel, quantise, smpte, Blob, Scenario};

/// A board, and where its stock firmware has the panel.
#[derive(Clone, Copy)]
struct Board {
    tree: &'static str,
    /// The PWM of the backlight, if the SoC's tree has any.
    pwm: Option<&'static str>,
    /// The bank of the reset line and of the supply's switch, and the first of the two.
    lines: (&'static str, u32),
    output: &'static str,
    /// Whether `panel.conf` lights it too.
    mainline: bool,
}

const fn dsi(tree: &'static str, pwm: &'static str, bank: &'static str, line: u32) -> Board {
    Board {
        tree,
        pwm: Some(pwm),
        lines: (bank, line),
        output: "dsi",
        mainline: true,
    }
}

const BOARDS: &[Board] = &[
    dsi("px30-evb", "pwm1", "gpio3", 16),
    dsi("rk3326-odroid-go2", "pwm1", "gpio3", 16),
    dsi("rk3326-anbernic-rg351m", "pwm1", "gpio3", 16),
    dsi("rk3128-xpi-3128", "pwm1", "gpio1", 0),
    dsi("rk3288-tinker", "pwm0", "gpio2", 4),
    dsi("rk3368-geekbox", "pwm1", "gpio0", 22),
    dsi("rk3399-rock-pi-4b", "pwm0", "gpio2", 2),
    dsi("rk3566-anbernic-rg353p", "pwm4", "gpio4", 0),
    dsi("rk3568-rock-3a", "pwm4", "gpio2", 24),
    dsi("rv1109-sonoff-ihost", "pwm3", "gpio2", 26),
    dsi("rv1126-edgeble-neu2-io", "pwm3", "gpio2", 26),
    Board {
        pwm: None,
        ..dsi("rk3576-evb1-v10", "", "gpio3", 20)
    },
    Board {
        mainline: false,
        ..dsi("rk3562-evb2-v10", "pwm5", "gpio3", 20)
    },
    Board {
        output: "rgb",
        mainline: false,
        ..dsi("rk3308-evb", "pwm1", "gpio3", 8)
    },
];

/// Returns what a vendor's tree for the board says of its panel.
fn stock(board: Board) -> String {
    let (bank, line) = board.lines;
    let (backlight, lit_by) = board.pwm.map_or(Default::default(), |pwm| {
        let node = format!(
            r#"light: light {{
                compatible = "pwm-backlight"; pwms = <&{pwm} 0 25000 0>;
                brightness-levels = <0 128 255>; default-brightness-level = <2>;
            }};"#
        );
        (node, "backlight = <&light>;")
    });
    let common = format!(
        "{lit_by}
        power-supply = <&switched>;
        reset-gpios = <&{bank} {line} 1>;
        reset-delay-ms = <1>;
        init-delay-ms = <120>;
        display-timings {{ timing0 {{
            clock-frequency = <33000000>;
            hactive = <320>; hfront-porch = <400>; hsync-len = <20>; hback-porch = <260>;
            vactive = <480>; vfront-porch = <40>; vsync-len = <4>; vback-porch = <26>;
        }}; }};"
    );
    let panel = match board.output {
        "dsi" => format!(
            r#"&dsi {{ status = "okay"; panel@0 {{
                compatible = "simple-panel-dsi"; reg = <0>; dsi,flags = <0x803>; dsi,lanes = <2>;
                panel-init-sequence = [05 78 01 11 05 14 01 29];
                {common}
            }}; }};"#
        ),
        _ => format!(
            r#"&{{/}} {{ panel {{ compatible = "simple-panel"; bus-format = <0x1009>; {common} }}; }};"#
        ),
    };
    let switch = line + 1;
    format!(
        r#"/dts-v1/; /plugin/;
        &{{/}} {{
            switched: vcc-panel {{
                compatible = "regulator-fixed"; regulator-name = "vcc_panel";
                gpio = <&{bank} {switch} 0>; enable-active-high;
            }};
            {backlight}
        }};
        {panel}"#
    )
}

fn read(blob: &Blob) -> Tree {
    Source::new(blob.as_ref()).tree().unwrap()
}

/// Imports the panel of `stock` and merges the overlays, and then checks and boots the result with
/// both choices of drivers. The check has to foretell what the board shows.
fn follow_the_manual(stock: Tree, tree: &str, output: &str, under_mainline: bool) {
    let (soc, _) = tree.split_once('-').unwrap();
    let base = Blob::board(tree);
    let options = Options {
        base: Some(read(&base)),
        ..Options::default()
    };
    let panel = import::describe(&Source::new("stock"), Content::Tree(stock), &options).unwrap();
    let overlay = Blob::overlay_file(&format!("overlays/soc/{soc}.dtso"));
    let merged = base.with(&[&overlay, &Blob::overlay(&panel.to_string())]);

    let (tree, mut names) = (read(&merged), BTreeSet::new());
    for name in tree
        .nodes()
        .filter_map(|node| node.string("regulator-name"))
    {
        let ours = name.starts_with("vcc_lcd");
        assert!(names.insert(name) || !ours, "two regulators are {name}");
    }

    let full = Scenario::new(soc).bare().dtb(&merged);
    for (driver, scenario, lights) in [
        (Driver::Rust, full.clone(), true),
        (Driver::Mainline, full.mainline(), under_mainline),
    ] {
        let (report, run) = (check_for(driver, &tree, None).unwrap(), scenario.try_run());
        assert_eq!(report.usable, lights, "{driver:?}: {report}");
        assert_eq!(run.ok, lights, "{driver:?}: {}", run.summary());
        if lights {
            let shown = run.output(output);
            let bits = if output == "rgb" { 6 } else { 8 };
            let bars = smpte(shown.width, shown.height);
            run.assert_picture(output, &quantise(&bars, [bits; 3]));
        }
    }
}

#[test]
fn a_vendors_panel_lights_on_a_board_of_each_soc() {
    parallel(BOARDS.iter().map(|&board| (board.tree, board)), |board| {
        let stock = Tree::parse(&stock(board)).unwrap();
        follow_the_manual(stock, board.tree, board.output, board.mainline);
    });
}

#[test]
fn the_panel_of_a_stock_firmware_lights() {
    let Some(corpus) = corpus() else { return };
    let cases = [
        ("rk3326-odroid-go2", "rk3326-dsi-640x480-095277.dtb"),
        ("rk3326-anbernic-rg351m", "rk3326-dsi-720x720-785f1b.dtb"),
    ];
    parallel(cases.map(|case| (case.0, case)), |(tree, file)| {
        let stock = Source::new(corpus.join("stock").join(file)).tree().unwrap();
        follow_the_manual(stock, tree, "dsi", true);
    });
}
