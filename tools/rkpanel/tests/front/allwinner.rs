// SPDX-License-Identifier: GPL-2.0

//! Allwinner's `lcd0` nodes and `sys_config.fex`.

use crate::{dtc, gpio, hex, mode, outside, panel, rkpanel, sample};

#[test]
fn a_fex_and_its_driver_make_an_mcu_panel() {
    let run = rkpanel(
        "import sys_config.fex --code sunxi_panel.c --gpio reset=gpio3_a6,high",
        "",
    );
    let tree = run.tree();
    let node = panel(&tree);
    assert_eq!(mode(&tree), (11_000_000, [320, 10, 10, 20], [480, 8, 4, 8]));
    assert_eq!(
        (node.name(), node.u32("bus-format")),
        ("mcu-panel", Some(0x1017))
    );
    assert!(hex(node, "panel-init-sequence").ends_with("00 78 01 11 00 14 01 29 00 00 01 2c"));
    assert_eq!(gpio(node, "reset-gpios"), ("gpio3", 6, 0));
    assert_eq!(
        tree.nodes().find_map(|node| node.u32("mcu-pix-total")),
        Some(5)
    );
    assert!(run.stderr.contains("lcd_gpio_0 = PD09") && run.stderr.contains("lcd_gamma_en = 1"));
}

#[test]
fn a_node_a_section_and_a_compiled_tree_agree() {
    let settings = [
        ("if", 3),
        ("x", 1024),
        ("y", 600),
        ("dclk_freq", 51),
        ("ht", 1344),
        ("hbp", 160),
        ("hspw", 20),
        ("vt", 635),
        ("vbp", 23),
        ("vspw", 3),
        ("lvds_mode", 1),
    ];
    let lines = |open: &str, close: &str| {
        settings
            .map(|(key, value)| format!("lcd_{key} = {open}{value}{close}\n"))
            .concat()
    };
    let node = format!(
        "/dts-v1/;\n/ {{\nlcd0: lcd0@1 {{\n{}}};\n}};",
        lines("<", ">;")
    );
    let wanted = rkpanel("import -", &node);
    assert_eq!(
        mode(&wanted.tree()),
        (51_000_000, [1024, 160, 20, 140], [600, 12, 3, 20])
    );
    assert_eq!(panel(&wanted.tree()).u32("bus-format"), Some(0x1012));

    let mixed = format!("&lcd0 {{\n;a comment\n{}}};", lines("", ""));
    for input in [
        format!("[lcd0_para]\n{}", lines("", "")).into_bytes(),
        lines("", "").into_bytes(),
        mixed.into_bytes(),
        dtc("-q", node),
    ] {
        assert_eq!(rkpanel("import -", input), wanted);
    }
}

#[test]
fn impossible_settings_are_refused() {
    for (old, new, status, message) in [
        (
            "lcd_ht = 360",
            "lcd_ht = 340",
            1,
            "lcd_ht = 340 is less than lcd_x = 320 plus lcd_hbp = 30",
        ),
        (
            "lcd_hbp = 30",
            "lcd_hbp = 9",
            1,
            "less than the sync width of 10",
        ),
        (
            "lcd_cpu_if = 8",
            "lcd_cpu_if = 10",
            1,
            "lcd_cpu_if = 10 has no bus-format",
        ),
        ("lcd_if = 1", "lcd_if = 5", 1, "lcd_if = 5"),
        ("lcd_used = 1", "lcd_used = 0", 1, "--panel one of: lcd0"),
        ("freq = 11", "freq = 11000000", 1, "not in MHz"),
        (
            "freq = 11",
            "freq = 90",
            1,
            "8080 bus would run at 90000 kHz",
        ),
        ("freq = 11", "freq = 11.5", 2, "11.5 is not a whole number"),
        ("lcd_x = 320", "lcd_x 320", 2, "-:11:"),
    ] {
        rkpanel("import -", sample("sys_config.fex").replace(old, new)).fails(status, message);
    }
}

#[test]
fn an_rgb_panel_with_commands_needs_its_spi_pins() {
    let rgb = sample("sys_config.fex").replace("lcd_if = 1", "lcd_if = 0");
    rkpanel("import - --code maker.txt", &rgb).fails(1, "--gpio spi-cs=");
    let pins = "--gpio spi-cs=GPIO1_A0 --gpio spi-scl=GPIO1_A1 --gpio spi-sdi=GPIO1_D7";
    let tree = rkpanel(&format!("import - --code maker.txt {pins}"), &rgb).tree();
    assert_eq!(gpio(panel(&tree), "spi-sdi-gpios"), ("gpio1", 31, 0));
    assert_eq!(panel(&tree).string("rockchip,cmd-type"), Some("spi"));
}

#[test]
fn every_configuration_of_the_guide_imports_or_is_refused_by_name() {
    let Some(guides) = outside("RKDRM_GUIDES") else {
        return;
    };
    let guide = std::fs::read_to_string(guides.join("allwinner-lcd-guide.zh.txt")).unwrap();
    let blocks: Vec<&str> = guide
        .split("```")
        .skip(1)
        .step_by(2)
        .filter(|block| block.contains("lcd_dclk_freq"))
        .collect();

    let wanted = [
        (
            0,
            "lcd0",
            Ok((33_000_000, [800, 209, 1, 45], [480, 22, 1, 22])),
        ),
        // 850 cycles a line at 19 MHz, three to a pixel.
        (
            1,
            "lcd0",
            Ok((6_333_333, [240, 4, 1, 39], [320, 40, 2, 11])),
        ),
        (
            2,
            "lcd0",
            Ok((68_000_000, [800, 18, 18, 18], [1280, 28, 4, 8])),
        ),
        (3, "lcd0", Err("odd and even pixels")),
        (4, "lcd0", Err("command mode")),
        (
            5,
            "lcd0",
            Ok((141_000_000, [1080, 32, 5, 95], [1920, 8, 2, 6])),
        ),
        (
            5,
            "lcd1",
            Ok((141_000_000, [1080, 32, 5, 95], [1920, 8, 2, 6])),
        ),
        // 16 MHz, two cycles to a pixel.
        (
            6,
            "lcd0",
            Ok((8_000_000, [240, 38, 10, 10], [320, 8, 4, 4])),
        ),
        (
            7,
            "lcd0",
            Ok((70_000_000, [1280, 118, 10, 10], [800, 4, 5, 5])),
        ),
        (
            8,
            "lcd1",
            Ok((138_000_000, [2560, 236, 20, 20], [800, 4, 5, 5])),
        ),
        (
            9,
            "lcd1",
            Ok((70_000_000, [1280, 118, 10, 10], [800, 4, 5, 5])),
        ),
    ];
    assert_eq!(blocks.len(), 10);
    for (index, name, wanted) in wanted {
        let run = rkpanel(&format!("import - --panel {name}"), blocks[index]);
        match wanted {
            Ok(wanted) => {
                assert_eq!(mode(&run.tree()), wanted, "configuration {index}");
                dtc("-@", run.text());
            }
            Err(reason) => run.fails(1, reason),
        }
    }
}
