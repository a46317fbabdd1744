// SPDX-License-Identifier: GPL-2.0

//! The trees and screen files of Rockchip's framebuffer driver.

use crate::{dtc, gpio, hex, mode, outside, panel, rkpanel, sample};

#[test]
fn a_mipi_tree_keeps_its_commands_pins_and_rate() {
    let run = rkpanel("import fb-mipi.dtsi", "");
    dtc("-@", run.text());
    let tree = run.tree();
    let panel = panel(&tree);
    assert_eq!(
        mode(&tree),
        (64_000_000, [720, 40, 10, 40], [1280, 16, 4, 11])
    );
    assert_eq!(
        hex(panel, "panel-init-sequence"),
        "39 00 04 b9 f1 12 83 05 ff 01 11 05 2d 00 05 14 01 29"
    );
    assert_eq!(
        ["dsi,lanes", "dsi,flags", "swap-rb", "reset-delay-ms"].map(|name| panel.u32(name)),
        [4, 0x803, 1, 20].map(Some)
    );
    assert_eq!(panel.parent().unwrap().u32("rockchip,lane-rate"), Some(500));
    // The old driver leaves an "active high" reset line high.
    assert_eq!(gpio(panel, "reset-gpios"), ("gpio2", 15, 1));
    assert_eq!(gpio(panel, "enable-gpios"), ("gpio3", 1, 0));
    let supply = panel.follow("power-supply").unwrap();
    assert_eq!(
        (gpio(supply, "gpio"), supply.property("enable-active-high")),
        (("gpio1", 3, 1), None)
    );
    assert!(run
        .stderr
        .contains("not carried over: /display-timings/timing0: cabc-lut"));
}

#[test]
fn screen_type_and_face_choose_the_format() {
    let import = |kind: &str, face: &str, lvds: &str| {
        rkpanel(
            "import -",
            sample("fb-mipi.dtsi")
                .replace("SCREEN_MIPI", kind)
                .replace("OUT_P888", face)
                .replace("LVDS_8BIT_2", lvds),
        )
    };
    for (kind, face, lvds, host, code) in [
        ("SCREEN_RGB", "OUT_P888", "0", "rgb", 0x100a),
        ("SCREEN_RGB", "OUT_D888_P666", "0", "rgb", 0x1015),
        ("SCREEN_RGB", "OUT_P565", "0", "rgb", 0x1017),
        ("SCREEN_LVDS", "OUT_P888", "LVDS_8BIT_1", "lvds", 0x1011),
        ("SCREEN_LVDS", "OUT_P888", "LVDS_8BIT_2", "lvds", 0x1012),
        (
            "SCREEN_LVDS",
            "OUT_D888_P666",
            "LVDS_8BIT_2",
            "lvds",
            0x101b,
        ),
        ("SCREEN_LVDS", "OUT_P666", "LVDS_6BIT", "lvds", 0x1010),
    ] {
        let tree = import(kind, face, lvds).tree();
        assert_eq!(panel(&tree).u32("bus-format"), Some(code), "{face} {lvds}");
        assert_eq!(tree.by_label(host).unwrap().string("status"), Some("okay"));
        let timing = lcd::timing::native_node(&panel(&tree)).unwrap();
        assert_eq!(timing.u32("pixelclk-active"), Some((host == "rgb").into()));
    }
    import("SCREEN_EDP", "OUT_P888", "0").fails(1, "SCREEN_EDP is not driven");
    import("SCREEN_RGB", "OUT_CCIR656", "0").fails(1, "out-face 6");
    import("SCREEN_LVDS", "OUT_P888", "LVDS_10BIT_1").fails(1, "lvds-format 4");
}

#[test]
fn an_inverted_de_is_active_low() {
    let rgb = sample("fb-mipi.dtsi").replace("SCREEN_MIPI", "SCREEN_RGB");
    for (bit, high) in [("de-active = <0>", true), ("de-active = <1>", false)] {
        let tree = rkpanel("import -", rgb.replace("de-active = <0>", bit)).tree();
        let timing = lcd::timing::parse_all(&panel(&tree), &mut lcd::Quiet, &mut drop);
        assert_eq!(timing.unwrap().de_high, Some(high));
    }
}

#[test]
fn a_screen_file_is_run() {
    let run = rkpanel("import lcd_mipi.c --gpio reset=GPIO0_B2", "");
    let tree = run.tree();
    let node = panel(&tree);
    assert_eq!(mode(&tree), (67_000_000, [800, 24, 8, 32], [1280, 8, 2, 6]));
    assert_eq!(hex(node, "panel-init-sequence"), "05 78 01 11 05 0a 01 29");
    assert_eq!(hex(node, "panel-exit-sequence"), "05 01 01 28 05 05 01 10");
    assert_eq!(
        ["init-delay-ms", "width-mm", "swap-gb"].map(|name| node.u32(name)),
        [40, 94, 1].map(Some)
    );
    assert_eq!(node.parent().unwrap().u32("rockchip,lane-rate"), Some(480));
    assert_eq!(gpio(node, "reset-gpios"), ("gpio0", 10, 1));
    assert!(run.stderr.contains("CONFIG_RK610_LVDS"));

    let plain = sample("lcd_mipi.c").replace("#define RK_SCREEN_INIT", "#define OTHER");
    let run = rkpanel("import - -D CONFIG_RK610_LVDS", plain);
    assert_eq!(panel(&run.tree()).u32("bus-format"), Some(0x1011));
    assert!(run
        .stderr
        .contains("not carried over: the function rk_lcd_init()"));
    rkpanel("import -", sample("lcd_mipi.c").replace("V_BP", "V_PB"))
        .fails(1, "V_BP is not defined");
}

#[test]
fn the_clock_notes_panel_imports() {
    let Some(guides) = outside("RKDRM_GUIDES") else {
        return;
    };
    let note = std::fs::read_to_string(guides.join("dsi-clock-note.zh.txt")).unwrap();
    let run = rkpanel(
        "import -",
        &note[note.find("disp_mipi_init:").unwrap()..note.rfind("};").unwrap() + 2],
    );
    assert_eq!(
        mode(&run.tree()),
        (58_200_000, [480, 160, 24, 160], [1280, 12, 2, 10])
    );
    assert!(
        run.stderr
            .contains("348 Mbit/s: the pixels alone need 349.2"),
        "{}",
        run.stderr
    );
}

#[test]
fn the_guides_screen_file_imports() {
    let Some(guides) = outside("RKDRM_GUIDES") else {
        return;
    };
    let guide = std::fs::read_to_string(guides.join("fb-display-subsystem.zh.txt")).unwrap();
    let blocks: Vec<&str> = guide.split("```").skip(1).step_by(2).collect();
    let first = blocks
        .iter()
        .position(|block| block.contains("#define SCREEN_TYPE"))
        .unwrap();
    let file = blocks[first..][..2].concat();
    for (options, code) in [("", 0x1015), (" -D CONFIG_RK616_LVDS", 0x101b)] {
        let tree = rkpanel(&format!("import -{options}"), &file).tree();
        assert_eq!(
            mode(&tree),
            (71_000_000, [1280, 18, 10, 100], [800, 6, 2, 8])
        );
        assert_eq!(panel(&tree).u32("bus-format"), Some(code));
    }
}
