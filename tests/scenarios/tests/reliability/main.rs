// SPDX-License-Identifier: GPL-2.0

//! Failures, unbinding and reloading, on the debug kernel. `stress` does the work in the guest.

mod mutants;
#[path = "../rig/mod.rs"]
mod rig;

use rig::{Link, Rig};
use scenarios::{parallel, Run};

fn path(soc: &str, link: Link) -> (String, Rig) {
    let mut rig = Rig::commanded(soc, link);
    if link == Link::Mcu {
        rig.panel.set("panel-frame-sequence", "[00 00 01 2c]");
    }
    (format!("{soc}-{link:?}"), rig)
}

/// One display path for each register layout, and between them every output driver.
fn layouts() -> [(String, Rig); 4] {
    [
        path("px30", Link::Rgb),
        path("rk3128", Link::Lvds),
        path("rk3399", Link::Dsi),
        path("rk3568", Link::Dsi),
    ]
}

/// The command buses that [`layouts`] leaves out.
fn buses() -> [(String, Rig); 2] {
    [path("rk3506", Link::Mcu), path("px30", Link::Spi)]
}

#[track_caller]
fn stress(rig: &Rig, steps: &str) -> Run {
    let scenario = rig.scenario().debug().unloaded().timeout(900);
    let run = scenario.sh(format!("stress {steps}")).run();
    let results = run.stdout.lines().filter(|line| line.contains("failed="));
    results.for_each(|line| println!("{} {:?}: {line}", rig.soc, rig.link));
    run
}

#[test]
fn each_call_of_probe_and_enable_can_fail() {
    parallel(layouts().into_iter().chain(buses()), |rig| {
        let failed = stress(&rig, "calls").values::<u32>("Call", "failed");
        // Enable comes first: it has at least a clock, a supply and three steps of the lines.
        assert!(failed.len() >= 4 && failed[0] >= 5, "{failed:?}");
    });
}

#[test]
fn each_allocation_of_probe_and_enable_can_fail() {
    parallel(layouts().into_iter().chain(buses()), |rig| {
        let failed = stress(&rig, "allocations").values::<u32>("Allocation", "failed");
        assert!(failed.len() >= 4, "{failed:?}");
        assert!(failed.iter().all(|&count| count >= 5), "{failed:?}");
    });
}

#[test]
fn any_device_can_be_unbound_under_a_client() {
    parallel(layouts().into_iter().chain(buses()), |rig| {
        let run = stress(&rig, "unbind");
        let devices = run.values::<String>("unbind", "device").len();
        // The flips were cut short every time.
        assert_eq!(run.values::<u32>("try", "ok"), vec![0; devices]);
        assert!(devices >= 3);
    });
}

#[test]
fn the_modules_load_and_unload_in_any_order_200_times() {
    let counts = [200, 6, 6, 6, 6, 6];
    let paths = layouts().into_iter().chain(buses()).zip(counts);
    parallel(
        paths.map(|((name, rig), n)| (name, (rig, n))),
        |(rig, n)| {
            let run = stress(&rig, &format!("cycles={n}"));
            assert_eq!(run.value::<u32>("cycles", "done"), n);
        },
    );
}

/// Withholds the interrupts of `kind` from a client that flips and then switches off.
fn survives_losing(rig: &Rig, kind: &str) {
    let lose = format!("sh board mark lost; board fail {kind} 1 1000000");
    let steps = [
        "show",
        "flip 2",
        &lose,
        "try flip 2",
        "try vblank 2",
        "off",
        "sh board mark back; board fail off",
        "close",
        "show",
        "flip 4",
        "check",
    ];
    let run = rig.scenario().debug().client(&steps).run();
    assert!(run.report.counter("faults") > 2);
    assert_eq!(run.value::<u32>("flip", "lost"), 0);
    let marks = run.report.timeline.iter().filter(|e| e.kind == "mark");
    let [lost, back] = Vec::from_iter(marks.map(|mark| mark.t_us))[..] else {
        panic!("two marks");
    };
    assert!(back - lost < 60_000_000, "it took {} us", back - lost);
}

#[test]
fn a_lost_vblank_ends_in_a_time_out() {
    parallel(layouts(), |rig| survives_losing(&rig, "vblank"));
}

#[test]
fn a_lost_tearing_signal_ends_in_a_time_out() {
    let (_, mut rig) = path("rk3506", Link::Mcu);
    rig.gpio("te-gpios", false);
    survives_losing(&rig, "te");
}
