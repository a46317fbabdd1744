// SPDX-License-Identifier: GPL-2.0

//! Flips, unbinding, suspend and two displays, with two CPUs and preemption.
//!
//! Time is the host's here, so these tests look at order and pictures, and never at how long
//! something took or how many frames it missed.

mod rig;

use rig::{Link, Rig};
use scenarios::{dsi_panel, parallel, second_rgb_panel, Scenario};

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

/// Waits for the deferred probes, however long the host takes over them.
const AWAIT_DISPLAY: &str = "until [ -e /sys/class/graphics/fb0 ]; do sleep 0.05; done";

/// Has system sleep suspend every device, and at once resume it.
const SHORT_SLEEP: &str = "echo devices >/sys/power/pm_test; echo 0 >/sys/power/sync_on_suspend
    echo 0 >/sys/module/suspend/parameters/pm_test_delay";

fn board(rig: &Rig) -> Scenario {
    rig.scenario().smp().sh(AWAIT_DISPLAY)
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
        let run = board(&rig).client(&steps).run();
        assert_eq!(run.values::<u32>("flip", "flips"), [20, 11, 2]);
        assert_eq!(run.report.counter("mcu.frames_ignored"), 0);
    });
}

#[test]
fn any_device_can_be_unbound_under_a_client() {
    // DSI has the most devices, and MCU a worker.
    let takes_commands = |(_, rig): &(_, Rig)| matches!(rig.link, Link::Dsi | Link::Mcu);
    parallel(paths().into_iter().filter(takes_commands), |rig| {
        let (enable, _) = rig.line("enable").expect("an enable line");
        let stress = format!("ENABLE_LINE={enable} stress unbind");
        let run = rig.scenario().smp().unloaded().sh(stress).run();
        let idle = run.values::<bool>("unbind", "idle");
        let needed = idle.iter().filter(|&&idle| !idle).count() / 2;
        let tries = run.values::<u32>("try", "ok");
        let cut = tries.iter().filter(|&&ok| ok == 0).count();
        assert!(needed >= 3 && cut > 0, "{}", run.stdout);
    });
}

/// Devices suspend and resume side by side, as they do by default.
#[test]
fn suspend_and_resume_restore_the_picture() {
    const SLEEP: &str = "spawn echo freeze >/sys/power/state";
    parallel(paths(), |rig| {
        let round = [SLEEP, "flip 6", "wait", "flip 2", "check"];
        let steps = [&["show"][..], &round, &round].concat();
        let run = board(&rig).sh(SHORT_SLEEP).client(&steps).run();
        assert_eq!(run.log_lines(&["PM: suspend exit"]).len(), 2);
        let events = run.report.timeline.iter().filter(|e| e.kind == "output");
        let states = Vec::from_iter(events.map(|event| &*event.value));
        assert_eq!(states[..5], ["lit", "dark", "lit", "dark", "lit"]);
    });
}

/// Whatever the order, nothing may be accessed without power or stopped in a frame, and the
/// display has to work afterwards.
#[test]
fn clients_sleep_and_unbinding_can_all_happen_at_once() {
    const STORM: &str = "
        again() { while [ ! -e done ]; do eval \"$1\" >/dev/null 2>&1 || true; sleep $2; done; }
        again 'kmsclient show \"flip 3\" \"cycle 1\" \"flip 3 legacy\"' 0.01 &
        again 'echo 4 >/sys/class/graphics/fb0/blank; echo 0 >/sys/class/graphics/fb0/blank' 0.07 &
        again 'cat /sys/kernel/debug/dri/*/regs /sys/kernel/debug/mcu-panel-*/status' 0.03 &
        again 'echo freeze >/sys/power/state' 0.9 &
        for round in $(seq $ROUNDS); do
            for device in /sys/bus/platform/drivers/rockchip_*_rs/*/driver; do
                name=$(basename ${device%/*}) driver=${device%/*/*}
                sleep 0.3
                echo $name >$driver/unbind || true
                echo $name >$driver/bind || true
                echo rebound
            done
        done
        touch done; wait";
    let rounds = std::env::var("RKDRM_ROUNDS").unwrap_or("1".into());
    parallel(paths(), |rig| {
        let run = board(&rig)
            .sh(format!("{SHORT_SLEEP}; ROUNDS={rounds}"))
            .sh(STORM)
            .sh(AWAIT_DISPLAY)
            .client(&["show", "flip 2", "check"])
            .run();
        run.assert_logged(&["PM: suspend exit"]);
        assert!(run.stdout.matches("rebound").count() >= 3, "{}", run.stdout);
    });
}

/// Processes and fbdev's hotplug work go on while the devices shut down, the IOMMU among them.
#[test]
fn nothing_turns_the_display_on_after_its_shutdown() {
    let mut rig = Rig::commanded("px30", Link::Rgb);
    // Long enough for a commit to be waiting when the shutdown's ends.
    rig.panel.cell("unprepare-delay-ms", 300);
    let run = board(&rig)
        .sh("exec 3>/sys/class/graphics/fb0/blank; echo 0 >&3
            while sleep 0.02; do echo 0 >&3 || true; done 2>/dev/null &")
        .run();
    let events = run.report.timeline.iter().filter(|e| e.kind == "scan-out");
    assert_eq!(Vec::from_iter(events.map(|e| &*e.value)), ["on", "off"]);
}

/// The commits of the two run at once, on two VOPs or on two ports of one.
#[test]
fn two_displays_are_independent() {
    parallel(["px30", "rk3568"].map(|soc| (soc, soc)), |soc| {
        let rgb = second_rgb_panel(160, 96);
        let phy = r#"&video_phy { status = "okay"; };"#;
        let run = Scenario::new(soc)
            .smp()
            .sh(AWAIT_DISPLAY)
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
