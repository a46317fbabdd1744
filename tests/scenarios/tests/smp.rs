// SPDX-License-Identifier: GPL-2.0

//! Flips, unbinding, suspend and two displays, with two CPUs and preemption.
//!
//! Time is the host's here, so these tests look at order and pictures, and never at how long
//! something took or how many frames it missed.

mod rig;

use rig::{Link, Rig};
use scenarios::{dsi_panel, parallel, rgb_panel, Scenario};

/// Between them: each register layout, each output driver, and the work between MCU frames.
fn paths() -> [(&'static str, Rig); 4] {
    let mut mcu = Rig::commanded("rk3506", Link::Mcu);
    mcu.panel.set("panel-frame-sequence", "[00 00 01 2c]");
    [
        ("rk3128", Rig::commanded("rk3128", Link::Lvds)),
        ("rk3399", Rig::commanded("rk3399", Link::Dsi)),
        ("rk3568", Rig::commanded("rk3568", Link::Rgb)),
        ("rk3506", mcu),
    ]
}

/// Keeps the other CPU in the driver, reading its state and registers, until `done` exists.
const MEDDLE: &str = "spawn rm -f done; while [ ! -e done ]; do \
    cat /sys/kernel/debug/dri/0/summary /sys/kernel/debug/dri/0/regs >/dev/null; sleep 0.01; done";

#[test]
fn the_kernel_has_two_cpus_and_preemption() {
    let run = Scenario::new("px30").smp().sh("nproc; uname -v").run();
    let has = |word| run.stdout.split_whitespace().any(|own| own == word);
    assert!(
        run.stdout.starts_with("2\n") && has("SMP") && has("PREEMPT"),
        "{}",
        run.stdout
    );
}

#[test]
fn every_flip_completes_and_frees_only_what_is_not_read() {
    parallel(paths(), |rig| {
        let mut steps = vec![
            "show",
            MEDDLE,
            "flip 20",
            "check",
            "flip 11 legacy",
            "check",
        ];
        // Each frees the buffer before it as soon as its flip has ended.
        for _ in 0..5 {
            steps.extend(["show pattern=noise:3", "show pattern=noise:4"]);
        }
        steps.extend([
            "check",
            "cycle 2",
            "flip 2",
            "check",
            "sh touch done",
            "wait",
        ]);
        let run = rig.scenario().smp().client(&steps).run();
        assert_eq!(run.values::<u32>("flip", "flips"), [20, 11, 2]);
        assert_eq!(run.report.counter("mcu.frames_ignored"), 0);
    });
}

#[test]
fn any_device_can_be_unbound_under_a_client() {
    parallel(paths(), |rig| {
        let (enable, _) = rig.line("enable").expect("an enable line");
        let stress = format!("ENABLE_LINE={enable} stress unbind");
        let run = rig.scenario().smp().unloaded().sh(stress).run();
        let idle = run.values::<bool>("unbind", "idle");
        let needed = idle.iter().filter(|&&idle| !idle).count() / 2;
        let tries = run.values::<u32>("try", "ok");
        let cut = tries.iter().filter(|&&ok| ok == 0).count();
        assert!(needed >= 3 && cut == needed, "{}", run.stdout);
    });
}

/// Devices suspend and resume side by side, as they do by default.
#[test]
fn suspend_and_resume_restore_the_picture() {
    const PREPARE: &str = "echo devices >/sys/power/pm_test; echo 0 >/sys/power/sync_on_suspend
        echo 0 >/sys/module/suspend/parameters/pm_test_delay";
    const SLEEP: &str = "spawn echo freeze >/sys/power/state";
    parallel(paths(), |rig| {
        let round = [SLEEP, "flip 6", "wait", "flip 2", "check"];
        let steps = [&["show"][..], &round, &round].concat();
        let run = rig.scenario().smp().sh(PREPARE).client(&steps).run();
        assert_eq!(run.log_lines(&["PM: suspend exit"]).len(), 2);
        let events = run.report.timeline.iter().filter(|e| e.kind == "output");
        let states = Vec::from_iter(events.map(|event| &*event.value));
        assert_eq!(states[..5], ["lit", "dark", "lit", "dark", "lit"]);
    });
}

/// The commits of the two run at once, on two VOPs or on two ports of one.
#[test]
fn two_displays_are_independent() {
    parallel(["px30", "rk3568"].map(|soc| (soc, soc)), |soc| {
        // The board has one backlight, which the DSI panel of its base tree already names.
        let rgb = rgb_panel(160, 96, "").replace("backlight = <&backlight>;", "");
        let phy = r#"&video_phy { status = "okay"; };"#;
        let run = Scenario::new(soc)
            .smp()
            .overlay(rgb + phy + &dsi_panel(128, 200, ""))
            .client(&[
                "output 0",
                "show pattern=noise:2",
                "output 1",
                "show pattern=noise:4",
                "output all",
                MEDDLE,
                "flip 41",
                "check",
                "output 0",
                "off",
                "output 1",
                "flip 10",
                "check",
                "output 0",
                "on",
                "output all",
                "flip 10",
                "check",
                "sh touch done",
                "wait",
            ])
            .run();
        assert_eq!(run.values::<u32>("flip", "flips"), [82, 10, 20]);
    });
}
