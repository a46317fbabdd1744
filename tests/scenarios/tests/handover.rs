// SPDX-License-Identifier: GPL-2.0

//! Taking over a display that the boot loader has left running.

mod rig;

use rig::{Link, Rig, SIZE};
use scenarios::{
    dsi_panel, parallel, quantise, second_rgb_panel, smpte, Handover, Pattern, Picture, Run,
    Scenario,
};

/// Returns a board whose script starts while the logo shows.
fn board(rig: &Rig, kind: Handover) -> Scenario {
    let scenario = rig.scenario().handover(kind).unloaded();
    scenario.kernel_arg("drm_kms_helper.fbdev_emulation=0")
}

fn rigs(list: &[(&str, Link)]) -> Vec<(String, Rig)> {
    let named = |&(soc, link): &(&str, Link)| {
        let mut rig = Rig::commanded(soc, link);
        if matches!(soc, "rk1808" | "rv1106") {
            rig.panel.cell("bus-format", "MEDIA_BUS_FMT_RGB666_1X18");
            rig.timings[0].cell("clock-frequency", 37_125_000);
        }
        (format!("{soc} {link:?}"), rig)
    };
    list.iter().map(named).collect()
}

#[track_caller]
fn assert_shows(run: &Run, rig: &Rig, prefix: &str, picture: &Picture) {
    let bits = if rig.panel.has("bus-format") { 6 } else { 8 };
    let name = format!("{prefix}{:?}", rig.link).to_lowercase();
    run.assert_picture(&name, &quantise(picture, [bits; 3]));
}

/// Loads the drivers, and checks the picture before and after, and what is on at the end.
fn take_over(rig: &Rig, scenario: Scenario) -> Run {
    let run = scenario
        .sh("board snap boot; ls /sys/class/drm >before.txt; board load")
        .client(&[
            "show pattern=noise:1",
            "flip 2",
            "vblank 2",
            "sh board freeze",
            "off",
        ])
        .sh("sleep 1; board snap off; ls /sys/class/drm >after.txt")
        .run();
    assert_shows(&run, rig, "", &Pattern::Noise(1).picture(SIZE.0, SIZE.1));
    assert_eq!(run.log_lines(&["timed out"]), [""; 0]);
    let powered = &run.snapshot("off")["powered"];
    for kind in ["backlights", "domains"] {
        assert_eq!(powered[kind], serde_json::json!([]), "{kind}");
    }
    run
}

fn assert_logo(run: &Run, rig: &Rig) {
    let logo = smpte(SIZE.0, SIZE.1).map(|pixel| pixel.map(|part| !part));
    assert_shows(run, rig, "boot-", &logo);
}

/// Each register layout with and without resets and an IOMMU, and each interface.
#[test]
fn the_drivers_take_over_from_simpledrm() {
    let cases = rigs(&[
        ("px30", Link::Dsi),
        ("px30", Link::Mcu),
        ("rk1808", Link::Rgb),
        ("rk3128", Link::Lvds),
        ("rk3288", Link::Lvds),
        ("rk3399", Link::Dsi),
        ("rk3506", Link::Mcu),
        ("rk3562", Link::Mcu),
        ("rk3568", Link::Dsi),
        ("rk3568", Link::Lvds),
        ("rk3576", Link::Dsi),
        ("rv1106", Link::Rgb),
    ]);
    parallel(cases, |rig| {
        let run = take_over(&rig, board(&rig, Handover::Simpledrm));
        assert_logo(&run, &rig);
        let bound = |file| run.text(file).contains("card0-Unknown-1");
        assert!(bound("before.txt") && !bound("after.txt"));
    });
}

#[test]
fn both_ports_of_a_vop2_are_taken_over() {
    let rgb = second_rgb_panel(160, 96);
    let phy = r#"&video_phy { status = "okay"; };"#;
    let run = Scenario::new("rk3568")
        .overlay(rgb + phy + &dsi_panel(128, 200, ""))
        .handover(Handover::Simpledrm)
        .unloaded()
        .sh("board snap boot; board load")
        .client(&["show", "flip 2", "check"])
        .run();
    let outputs = run.snapshot("boot").outputs;
    assert_eq!(outputs.iter().filter(|output| output.lit).count(), 2);
}

/// These have no device that would switch the VOP's power domain off before the drivers load.
#[test]
fn the_drivers_take_over_clocks_that_nothing_holds() {
    let cases = rigs(&[
        ("rk3308", Link::Mcu),
        ("rk3506", Link::Dsi),
        ("rv1106", Link::Rgb),
    ]);
    parallel(cases, |rig| {
        let scenario = board(&rig, Handover::Silent).kernel_arg("clk_ignore_unused");
        assert_logo(&take_over(&rig, scenario), &rig);
    });
}

/// The kernel stops the clocks in a frame, before any module can help it.
#[test]
fn the_panel_lights_after_the_kernel_has_gated_the_logo() {
    let (_, rig) = rigs(&[("rv1106", Link::Rgb)]).remove(0);
    let run = board(&rig, Handover::Silent)
        .sh("board mark loading; board load")
        .client(&["show pattern=noise:1", "vblank 2", "sh board freeze"])
        .try_run();
    let loading = run.report.timeline.iter().find(|e| e.name == "loading");
    let [violation] = &run.report.violations[..] else {
        panic!("{}", run.summary());
    };
    assert_eq!(
        (&*violation.kind, violation.count),
        ("stopped-before-standby", 1)
    );
    assert!(violation.t_us <= loading.unwrap().t_us);
    assert_shows(&run, &rig, "", &Pattern::Noise(1).picture(SIZE.0, SIZE.1));
}

/// Mainline's driver leaves the switches of the other outputs as it finds them.
#[test]
fn a_bit_that_stays_from_the_boot_loader_is_a_violation() {
    let (_, rig) = rigs(&[("rk3568", Link::Dsi)]).remove(0);
    let run = rig.mainline().handover(Handover::Simpledrm).try_run();
    let mut violations = run.report.violations.iter();
    let stale = violations.any(|v| v.kind == "stale-bits" && v.what.contains("HDMI"));
    assert!(stale, "{}", run.summary());
}

#[test]
fn the_logo_is_not_the_picture_of_the_run() {
    let (_, rig) = rigs(&[("px30", Link::Rgb)]).remove(0);
    let scenario = board(&rig, Handover::Simpledrm);
    let run = scenario.sh("board snap boot; ! board lit").run();
    assert_logo(&run, &rig);
    assert!(!run.output("rgb").lit);
}
