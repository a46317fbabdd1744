// SPDX-License-Identifier: GPL-2.0

//! The order and the waits of power-up and power-down.

use crate::rig::steps::{assert_steps, Step};
use crate::rig::{Link, Rig};
use crate::{scripted, NO_FBDEV};
use scenarios::parallel;

/// Returns a panel with every supply, line and delay.
fn complete(link: Link) -> Rig {
    let mut rig = Rig::small("px30", link);
    for name in ["vdd", "vccio", "vsp", "vsn", "backlight"] {
        rig.supply(name);
    }
    rig.gpio("stbyb-gpios", false);
    for (name, ms) in [
        ("prepare", 110),
        ("stbyb", 130),
        ("reset", 170),
        ("init", 190),
        ("enable", 230),
        ("disable", 290),
        ("unprepare", 310),
    ] {
        rig.panel.cell(&format!("{name}-delay-ms"), ms);
    }
    rig
}

#[test]
fn every_step_comes_in_the_vendors_order_after_its_wait() {
    let cases = [Link::Rgb, Link::Dsi].map(|link| [(link, false), (link, true)]);
    let cases = cases.concat().into_iter().map(|c| (format!("{c:?}"), c));
    parallel(cases, |(link, mainline)| {
        let rig = complete(link);
        let scenario = if mainline {
            rig.mainline()
        } else {
            rig.scenario()
        };
        let run = scenario
            .kernel_arg(NO_FBDEV)
            .client(&["show", "check", "cycle 1", "check"])
            .sh("cut -d' ' -f1 /proc/modules")
            .run();

        let steps = [rig.steps(), rig.up_steps(false), rig.down_steps()].concat();
        let lateness = assert_steps(&run, &run.report.outputs[0], &steps);
        // Starting and stopping the stream takes a few frames. A wait done twice takes longer.
        assert!(lateness.iter().all(|&us| us < 100_000), "{lateness:?}");
        if mainline {
            let mut ours = Vec::from_iter(run.stdout.lines().filter(|l| l.ends_with("_rs")));
            ours.sort_unstable();
            assert_eq!(ours, ["rockchip_kms_rs", "rockchip_panel_rs"]);
        }
    });
}

#[test]
fn power_invert_and_either_polarity_of_a_line_are_honoured() {
    let mut rig = Rig::small("px30", Link::Rgb);
    rig.panel.set("power-invert", "");
    rig.lines.clear();
    rig.gpio("enable-gpios", true);
    rig.gpio("reset-gpios", false);
    let run = rig.scenario().run();
    let supply = |state: &str| Step::Event("lcd-power".into(), state.into());
    assert_eq!(rig.steps()[..2], [supply("on"), supply("off")]);
    assert_steps(&run, run.output("rgb"), &rig.steps());
}

#[test]
fn a_failure_of_power_up_is_named_and_leaves_the_panel_dark_and_off() {
    let rig = complete(Link::Rgb);
    let mut scenario = scripted(&rig);
    for (n, fault) in ["supply 6", "gpio 4"].into_iter().enumerate() {
        let (arm, snap) = (
            format!("sh board fail {fault}"),
            format!("sh board snap {n}"),
        );
        scenario = scenario.client(&["show", "off", &arm, "on", &snap, "cycle 1", "check"]);
    }
    let run = scenario.run();
    run.assert_logged(&["power-supply: cannot switch it on"]);
    run.assert_logged(&["-gpios: cannot switch it"]);
    for name in ["0", "1"] {
        let powered = &run.snapshot(name)["powered"];
        assert!(
            !powered["supplies"].to_string().contains("lcd-"),
            "{powered}"
        );
        assert_eq!(powered["backlights"], serde_json::json!([]));
        assert_eq!(powered["gpios"][rig.line("enable").unwrap().0], 0);
    }
}

#[test]
fn power_down_runs_to_its_end_though_no_line_moves() {
    let steps = [
        "show",
        "sh board fail gpio 1 100",
        "off",
        "sh board snap off",
    ];
    let run = scripted(&complete(Link::Rgb)).client(&steps).run();
    run.assert_logged(&["reset-gpios: cannot switch it on"]);
    run.assert_logged(&["enable-gpios: cannot switch it off"]);
    let supplies = run.snapshot("off")["powered"]["supplies"].to_string();
    assert!(!supplies.contains("lcd-"), "{supplies}");
}

/// Mainline's driver keeps its panel, and calls it, after the panel's driver has gone.
#[test]
fn a_panel_that_is_unloaded_under_mainline_goes_off_and_is_harmless() {
    let rig = Rig::small("px30", Link::Rgb);
    let steps = [
        "show",
        "sh board unload panel kms; board snap gone",
        "cycle 1",
    ];
    let scenario = rig.mainline().kernel_arg(NO_FBDEV).debug();
    let run = scenario.client(&steps).client(&["try info"]).run();
    let gone = run.snapshot("gone");
    assert!(!gone["powered"]["supplies"].to_string().contains("lcd-"));
    assert_eq!(gone["powered"]["backlights"], serde_json::json!([]));
}
