// SPDX-License-Identifier: GPL-2.0

//! Failures, unbinding and reloading, on the debug kernel. `stress` does the work in the guest.

mod mutants;
#[path = "../rig/mod.rs"]
mod rig;

use rig::{Link, Rig};
use scenarios::{parallel, Run, Scenario};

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

fn stress_scenario(rig: &Rig, steps: &str) -> Scenario {
    let scenario = rig.scenario().debug().unloaded().timeout(900);
    let (enable, _) = rig.line("enable").expect("an enable line");
    scenario.sh(format!("ENABLE_LINE={enable} stress {steps}"))
}

#[track_caller]
fn stress(rig: &Rig, steps: &str) -> Run {
    let run = stress_scenario(rig, steps).run();
    let results = run.stdout.lines().filter(|line| line.contains("failed="));
    results.for_each(|line| println!("{} {:?}: {line}", rig.soc, rig.link));
    run
}

fn disable_iommus(rig: &mut Rig) {
    let iommus: &[&str] = match &*rig.soc {
        "px30" | "rk3399" => &["vopb_mmu", "vopl_mmu"],
        "rk3568" => &["vop_mmu"],
        _ => &[],
    };
    for label in iommus {
        rig.fragments += &format!("&{label} {{ status = \"disabled\"; }};\n");
    }
}

#[test]
fn each_call_of_probe_and_enable_can_fail() {
    // The kernel's own drivers of the IOMMU, the Innosilicon PHY, spi-gpio and pwm-backlight do
    // not survive a clock, line or supply that fails, so theirs are left out.
    let paths = layouts().into_iter().chain([path("rk3506", Link::Mcu)]);
    parallel(paths, |mut rig| {
        disable_iommus(&mut rig);
        rig.fragments += r#"&{/} { steady: regulator-steady {
            compatible = "regulator-fixed"; regulator-name = "steady"; regulator-always-on;
        }; };
        &backlight { power-supply = <&steady>; };"#;
        let failed = stress(&rig, "calls").values::<u32>("Call", "failed");
        // Enable comes first: it has at least a clock, a supply and three steps of the lines.
        assert!(failed.len() >= 4 && failed[0] >= 5, "{failed:?}");
    });
}

#[test]
fn each_allocation_of_probe_and_enable_can_fail() {
    parallel(layouts().into_iter().chain(buses()), |rig| {
        // Up to its panel, the SPI path is the RGB path of the same SoC.
        let (step, sweeps) = match rig.link {
            Link::Spi => ("allocations=spi", 2),
            _ => ("allocations", 5),
        };
        let run = stress_scenario(&rig, step).try_run();
        // kmemleak's count in the log includes the one leak that `stress` overlooks.
        let failures = run.report["failures"].as_array().expect("a list");
        let mut others = failures.iter().map(ToString::to_string);
        let clean = others.all(|text| text.contains("new suspected memory leaks"));
        assert!(clean, "{}", run.summary());

        let failed = run.values::<u32>("Allocation", "failed");
        println!("{} {:?}: {failed:?}", rig.soc, rig.link);
        assert!(failed.len() >= sweeps, "{failed:?}");
        assert!(failed.iter().all(|&count| count >= 5), "{failed:?}");
    });
}

#[test]
fn each_allocation_of_suspend_and_resume_can_fail() {
    parallel(
        [path("px30", Link::Rgb), path("rk3568", Link::Dsi)],
        |rig| {
            let failed: u32 = stress(&rig, "sleep").value("Allocation", "failed");
            assert!(failed >= 20, "{failed}");
        },
    );
}

#[test]
fn each_allocation_for_a_buffer_and_its_commit_can_fail() {
    // Mapping a buffer of over 2 MiB always takes a new page table.
    let cases = [("paged", "64,48"), ("contiguous", "1280,512")];
    parallel(cases.map(|case| (case.0, case)), |(memory, size)| {
        let (_, mut rig) = path("px30", Link::Rgb);
        if memory == "contiguous" {
            disable_iommus(&mut rig);
        }
        let run = stress(&rig, &format!("'client=plane 1 size={size}'"));
        let failed: u32 = run.value("starve", "failed");
        assert!(failed >= 20, "{failed}");
    });
}

#[test]
fn each_allocation_for_opening_the_device_and_its_modes_can_fail() {
    let (_, rig) = path("px30", Link::Rgb);
    let failed: u32 = stress(&rig, "client=open").value("starve", "failed");
    assert!(failed >= 20, "{failed}");
}

#[test]
fn any_device_can_be_unbound_under_a_client() {
    parallel(layouts().into_iter().chain(buses()), |rig| {
        let run = stress(&rig, "unbind");
        // The flips were cut short by all but a VOP that feeds nothing.
        let idle = run.values::<bool>("unbind", "idle");
        let cut = run
            .values::<u32>("try", "ok")
            .into_iter()
            .filter(|&ok| ok == 0);
        let needed = idle.iter().filter(|&&idle| !idle).count() / 2;
        assert!(needed >= 3 && cut.count() == needed, "{}", run.stdout);
    });
}

#[test]
fn the_modules_load_and_unload_in_any_order_200_times() {
    let counts = [200, 6, 6, 6, 6, 6];
    let paths = layouts().into_iter().chain(buses()).zip(counts);
    parallel(
        paths.map(|((name, rig), n)| (name, (rig, n))),
        |(rig, n)| {
            let scenario = stress_scenario(&rig, &format!("cycles={n}"));
            let run = scenario.run();
            assert_eq!(run.value::<u32>("cycles", "done"), n);
        },
    );
}

#[test]
fn a_debugfs_file_can_stay_open_while_its_driver_is_unloaded() {
    let cases = [
        (path("px30", Link::Dsi), "panel-*/power_mode", "panel"),
        (path("rk3506", Link::Mcu), "mcu-panel-*/status", "rgb"),
    ];
    let cases = cases.map(|((name, rig), file, module)| (name, (rig, file, module)));
    parallel(cases, |(rig, file, module)| {
        let run = rig.scenario().debug().sh(format!(
            "exec 3<$(echo /sys/kernel/debug/{file})
            board unload {module}
            cat <&3 2>after.txt || true
            exec 3<&-
            board unload"
        ));
        assert!(run.run().text("after.txt").contains("Input/output error"));
    });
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
