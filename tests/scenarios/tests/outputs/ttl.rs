// SPDX-License-Identifier: GPL-2.0

//! The RGB pins that are pads of the MIPI D-PHY.

use crate::bench::{mcu, noise, rgb, SHOW_NOISE, SIZE};
use scenarios::{dsi_panel, parallel, quantise, rgb_panel, Run, Scenario};
use serde_json::json;

/// Returns whether the PHY is in TTL mode in a snapshot.
fn in_ttl_mode(run: &Run, snapshot: &str) -> bool {
    let report = run.snapshot(snapshot);
    let mut blocks = report["blocks"].as_object().expect("the blocks").values();
    let mode = blocks.find_map(|block| block["ttl"].as_bool());
    mode.expect("a D-PHY")
}

#[test]
fn the_pads_are_in_ttl_mode_only_while_the_panel_is_on() {
    // An RK3358 whose tree calls it a PX30.
    let named = r#"&rgb { phys = <&video_phy>; phy-names = "phy"; };
        &{/virtual-board} { rgb-on-dphy; };"#;
    let disabled = "&video_phy { status = \"disabled\"; };";
    let cases = [
        ("rk3326", ("rk3326", "", true)),
        ("rk3128", ("rk3128", "", true)),
        ("rk3368-disabled", ("rk3368", disabled, true)),
        ("px30-named", ("px30", named, true)),
        ("px30", ("px30", "", false)),
    ];
    parallel(cases, |(soc, changes, shared)| {
        let steps = ["sh board snap on", "off", "sh board snap off"];
        let steps = [&SHOW_NOISE[..1], &["cycle 1"], &SHOW_NOISE[1..], &steps].concat();
        let scenario = rgb(soc, changes).kernel_arg("drm_kms_helper.fbdev_emulation=0");
        let run = scenario.client(&steps).run();
        run.assert_picture("rgb", &noise(SIZE));
        assert_eq!(in_ttl_mode(&run, "on"), shared);
        assert!(!in_ttl_mode(&run, "off"));
        for kind in ["clocks", "domains"] {
            assert_eq!(run.report["powered"][kind], json!([]), "{kind} are left on");
        }
    });
}

#[test]
fn an_mcu_panel_on_rk3326_gets_its_commands_and_pixels() {
    let run = mcu("rk3326", "").client(SHOW_NOISE).run();
    run.assert_picture("mcu", &quantise(&noise(SIZE), [5, 6, 5]));
}

#[test]
fn mainlines_driver_has_no_ttl_mode() {
    let scenario = Scenario::new("rk3326").overlay(rgb_panel(160, 120, ""));
    let steps = ["show", "vblank 3", "sh board snap on"];
    let run = scenario.mainline().client(&steps).run();
    let why = run.snapshot("on").output("rgb")["dark"].to_string();
    assert!(why.contains("TTL mode"), "{why}");
}

#[test]
fn rgb_leaves_the_pads_to_a_dsi_output_that_has_a_vop() {
    let changes = r#"&rgb { phys = <&video_phy>; phy-names = "phy"; };"#;
    let scenario = rgb("px30", changes).overlay(dsi_panel(160, 120, ""));
    let run = scenario.sh("true").run();
    run.assert_logged(&["/dsi@ff450000", "pads of the D-PHY", "enable only one"]);
}

#[test]
fn the_module_unloads_while_lit_and_loads_again() {
    let scenario = rgb("rk3128", "").debug().client(&["show"]);
    let again = scenario.sh("board unload; board snap gone; board load");
    let run = again.client(SHOW_NOISE).run();
    assert!(!in_ttl_mode(&run, "gone"));
    run.assert_picture("rgb", &noise(SIZE));
}
