// SPDX-License-Identifier: GPL-2.0

//! The board itself: it can fail, and mainline's driver, which runs on real boards, works on it.

use scenarios::*;

/// On four lanes so small a panel is too slow for mainline, which then stops the escape clock.
const TWO_LANES: &str = "&test_dsi { dsi,lanes = <2>; };";

/// A PX30 with mainline's driver and a small RGB panel that has these further properties.
fn px30(properties: &str) -> Scenario {
    Scenario::new("px30")
        .overlay(rgb_panel(160, 120, properties))
        .mainline()
}

#[track_caller]
fn assert_violation(run: &Run, kind: &str) {
    let found = run.report.violations.iter().any(|v| v.kind == kind);
    assert!(found && !run.ok, "{:#?}", run.report.violations);
}

#[test]
fn power_events_are_on_the_timeline_in_order() {
    let run = px30("enable-gpios = <&gpio0 13 GPIO_ACTIVE_LOW>; prepare-delay-ms = <30>;").run();
    run.assert_picture("rgb", &smpte(160, 120));
    let wanted = ["vcc_lcd", "gpio0.13", "backlight", "rgb"];
    let events = run
        .report
        .timeline
        .iter()
        .filter(|e| wanted.contains(&e.name.as_str()));
    let events: Vec<_> = events.skip_while(|e| e.kind != "supply").collect();
    let values: Vec<_> = events.iter().map(|e| e.value.as_str()).collect();
    assert_eq!(values, ["on", "0", "on", "lit", "off", "dark", "1", "off"]);
    assert!(events[2].t_us - events[1].t_us >= 30_000);
    assert!(run.report.mmio.reads > 0 && run.report.counter("interrupts") > 0);
}

#[test]
fn a_stopped_clock_is_a_violation() {
    for (clock, kind) in [("dclk", "stopped-before-standby"), ("hclk", "clock-off")] {
        let stop = format!("sh board stop vopb.{clock}_vop");
        let start = format!("sh board start vopb.{clock}_vop");
        let run = px30("")
            .client(&["show", "flip 1", &stop, "sleep 50", &start])
            .try_run();
        assert_violation(&run, kind);
    }
}

/// Mainline's driver never sets the multiplexer, so it has no RGB output from the little VOP.
#[test]
fn a_wrong_route_is_a_violation() {
    let run = px30("")
        .overlay(r#"&rgb_in_vopl { status = "okay"; };"#)
        .try_run();
    assert_violation(&run, "wrong-route");
    assert!(!run.output("rgb").lit);
}

#[test]
fn a_wrong_format_gives_a_wrong_picture() {
    let wired = px30("board,bus-format = <MEDIA_BUS_FMT_RGB666_1X18>;");
    let forced = px30("").overlay("&{/virtual-board} { out-mode = <2>; };");
    for scenario in [wired, forced] {
        assert!(scenario
            .run()
            .picture("rgb")
            .difference(&smpte(160, 120), 64)
            .is_some());
    }
}

#[test]
fn a_miswired_panel_stays_dark_and_says_why() {
    let spare = r#"&{/} { spare: spare { compatible = "regulator-fixed"; regulator-name = "spare"; }; };
                   &test_rgb { board,power-supply = <&spare>; };"#;
    let cases = [
        (spare, "power-supply is off"),
        (
            "&test_rgb { board,enable-gpios = <&gpio0 13 0>; };",
            "enable pin",
        ),
        (
            "&test_rgb { reset-gpios = <&gpio0 13 1>; board,reset-gpios = <&gpio0 13 0>; };",
            "in reset",
        ),
        (
            "&test_rgb { panel-timing { board,hsync-active = <1>; }; };",
            "hsync",
        ),
        (
            "&test_rgb { panel-timing { board,hactive = <320>; }; };",
            "no 160x120 mode",
        ),
        (
            "&rgb { pinctrl-0 = <&rgb565_pins>; };",
            "GPIO3_C4 is not muxed to D16",
        ),
    ];
    parallel(cases.map(|case| (case.1, case)), |(overlay, reason)| {
        let run = px30("").overlay(overlay).try_run();
        assert!(!run.ok && !run.output("rgb").lit);
        assert!(run.complaints.contains(reason), "{}", run.complaints);
    });
}

#[test]
fn the_verdict_covers_the_command_the_kernel_and_the_time() {
    let run = px30("").sh("echo out; echo err >&2; exit 3").try_run();
    assert!(!run.ok && run.report["status"] == 3 && run.stdout == "out\nerr\n");

    let run = px30("")
        .sh("board fail vblank 1 1000; kmsclient 'try show'; board fail off")
        .try_run();
    assert!(!run.ok && run.report["status"] == 0, "{}", run.summary());
    assert!(
        run.complaints.contains("kernel: WARNING"),
        "{}",
        run.complaints
    );

    let run = px30("").realtime().sh("sleep 1000").timeout(2).try_run();
    assert!(
        run.complaints.contains("stopped: timed out"),
        "{}",
        run.complaints
    );
}

#[test]
fn the_picture_is_the_last_that_a_client_showed() {
    let run = px30("")
        .client(&[
            "show pattern=noise:1",
            "plane 1 size=32,32 at=8,8",
            "sh board snap both",
        ])
        .sh("sleep 1; board snap after")
        .run();
    assert!(run
        .picture("both-rgb")
        .difference(&Pattern::Noise(1).picture(160, 120), 0)
        .is_some());
    assert!(run
        .picture("both-rgb")
        .difference(&run.picture("after-rgb"), 0)
        .is_some());
    run.assert_picture("rgb", &run.picture("both-rgb"));
}

/// The client composes each picture on its own, and `check` compares the two.
#[test]
fn mainline_shows_its_planes_on_every_vop() {
    let common = [
        "show format=XB24",
        "check",
        "show format=RG24",
        "check",
        "show format=BG16",
        "check",
        "show format=NV12",
        "check",
        "show format=NV61 size=64,48 scale=160,120",
        "check",
        "show format=NV24 size=400,600 scale=160,120",
        "check",
        "show",
        "plane 1 size=32,32 at=-8,100",
        "check",
    ];
    // Mainline and the vendor disagree on what VOP-lite's premultiplied bit means, and mainline
    // writes 1024 gamma entries into RK3368's 256. The board goes by the vendor on both.
    let blend = ["plane 1 format=AR24 size=32,32 translucent", "check"];
    let gamma = ["gamma", "check", "gamma off", "check"];
    let cases = [
        ("px30", "vopb", vec![]),
        ("rk3288", "vopb", [&blend[..], &gamma].concat()),
        ("rk3288", "vopl", gamma.into()),
        ("rk3368", "vop", blend.into()),
        ("rk3399", "vopb", [&blend[..], &gamma].concat()),
        ("rk3399", "vopl", [&blend[..], &gamma].concat()),
    ];
    parallel(
        cases.map(|case| (format!("{}-{}", case.0, case.1), case)),
        |(soc, vop, more)| {
            let run = Scenario::new(soc)
                .overlay(dsi_panel(160, 120, "") + TWO_LANES)
                .overlay(format!(r#"&dsi_in_{vop} {{ status = "okay"; }};"#))
                .mainline()
                .client(&[&common[..], &more].concat())
                .run();
            assert_eq!(run.output("dsi")["vop"], vop);
            assert!(run.report.counter(&format!("{vop}_mmu.writes")) > 0);
        },
    );
}

#[test]
fn mainline_drives_two_panels_and_survives_suspend() {
    let suspend = "sh echo +2 >/sys/class/rtc/rtc0/wakealarm; echo mem >/sys/power/state";
    let run = px30("")
        .overlay(dsi_panel(128, 96, "") + TWO_LANES)
        .overlay(r#"&rgb_in_vopb { status = "okay"; }; &dsi_in_vopl { status = "okay"; };"#)
        .client(&[
            "show pattern=noise:5",
            "sh board mark asleep",
            suspend,
            "vblank 2",
            "check",
        ])
        .run();
    run.assert_picture("rgb", &Pattern::Noise(5).picture(160, 120));
    run.assert_picture("dsi", &Pattern::Noise(5).picture(128, 96));
    let mut events = run.report.timeline.iter().skip_while(|e| e.kind != "mark");
    assert!(events.any(|e| e.kind == "domain" && e.value == "off"));
    assert!(events.any(|e| e.name == "rgb" && e.value == "lit"));
}

#[test]
fn an_injected_fault_fails_one_call() {
    // A power domain would take the fault, and keep it to itself. RK3308 has none.
    let run = Scenario::new("rk3308")
        .overlay(rgb_panel(160, 120, "") + RK3308_24_BITS)
        .unloaded()
        .sh("board fail clk 1; board load; test ! -e /dev/dri/card0; test $(board counter faults) = 1")
        .sh("board unload; board load")
        .client(&["show", "check"])
        .run();
    run.assert_logged(&["ff2e0000.vop", "failed with error -5"]);
}

#[test]
fn a_divider_cannot_make_every_rate() {
    let run = px30("")
        .overlay("&vopb { board,dclk-parent-hz = <100000000>; };")
        .run();
    // The panel asks for 15 MHz.
    assert_eq!(run.output("rgb").dclk_hz, 14_285_715);
}

#[test]
fn injected_error_interrupts_reach_our_driver() {
    let inject = "sh board fail bus-error 1 2; board fail underflow 3";
    let summary = "sh cat /sys/kernel/debug/dri/0/summary";
    for soc in ["px30", "rk3368"] {
        let run = Scenario::new(soc)
            .overlay(rgb_panel(160, 120, ""))
            .client(&["show", inject, "vblank 5", summary])
            .run();
        let counted = run.stdout.contains("bus_error[2] underflow[1]");
        assert!(counted, "{}", run.stdout);
    }
}
