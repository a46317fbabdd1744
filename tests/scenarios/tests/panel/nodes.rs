// SPDX-License-Identifier: GPL-2.0

//! What a node says reaches userspace, what is odd is tolerated, and what is wrong is named.

use crate::rig::steps::assert_steps;
use crate::rig::{self, complaints, small_timing, Link, Rig};
use crate::scripted;
use scenarios::{parallel, smpte, Scenario};

/// A change to a small panel.
type Change = fn(&mut Rig);

macro_rules! change {
    ($rig:ident => $($statement:expr);+) => {
        (|$rig: &mut Rig| { $($statement;)+ }) as Change
    };
}

#[test]
fn every_mode_the_size_and_the_rotation_reach_the_connector() {
    let mut rig = Rig::small("px30", Link::Rgb);
    rig.timings.extend([small_timing(), small_timing()]);
    rig.timings[1].cell("hactive", 48).cell("hsync-active", 1);
    rig.timings[1].cell("clock-frequency", "10000000 20000000 30000000");
    rig.timings[2].cell("hactive", 128);
    rig.list.cell("native-mode", "&timing1");
    rig.panel.cell("width-mm", 95).cell("height-mm", 54);
    rig.panel.cell("rotation", 90);
    let run = scripted(&rig).sh("modetest -M rockchip -c").run();

    let words = |line: &str| Vec::from_iter(line.split_whitespace()).join(" ");
    let text = Vec::from_iter(run.stdout.lines().map(words)).join("\n");
    for wanted in [
        "connected DPI-1 95x54 3",
        "#0 48x48 51.02 48 464 484 784 48 446 450 500 20000 flags: phsync, nvsync; type: preferred",
        "128x48 55.56 128 544 564 864 48 446 450 500 24000 flags: nhsync, nvsync; type: driver",
        "64x48 60.00 64 480 500 800 48 446 450 500 24000 flags: nhsync, nvsync; type: driver",
        "Right Side Up=3\nvalue: 3",
    ] {
        assert!(text.contains(wanted), "no \"{wanted}\" in\n{text}");
    }
}

#[test]
fn what_vendor_kernels_tolerate_lights_with_at_most_one_warning() {
    let cases = [
        (
            "dangling native-mode",
            1,
            change!(r => r.list.cell("native-mode", 0xdead)),
        ),
        (
            "zero porch",
            0,
            change!(r => r.timings[0].cell("vback-porch", 0)),
        ),
        (
            "polarity of 120",
            1,
            change!(r => r.timings[0].cell("hsync-active", 120).cell("vsync-active", 5)),
        ),
        (
            "nothing but a timing",
            0,
            change!(r => r.panel.0.retain(|name, _| name == "compatible")),
        ),
        (
            "panel-timing",
            0,
            change!(r => r.children = format!("panel-timing {{ {} }};", r.timings.remove(0))),
        ),
        (
            "singular gpio",
            0,
            change!(r => r.panel.remove("enable-gpios"); r.gpio("enable-gpio", false)),
        ),
        (
            "own name first",
            0,
            change!(r => r.panel.set("compatible", r#""acme,lcd", "simple-panel""#)),
        ),
        (
            "misspelling",
            1,
            change!(r => r.panel.cell("prepare-dealy-ms", 5)),
        ),
        (
            "second sequence",
            1,
            change!(r => r.panel.set("panel-init-sequence2", "[00]")),
        ),
    ];
    let cases = cases.map(|(name, warnings, change)| (name, (warnings, change)));
    parallel(cases, |(warnings, change)| {
        let mut rig = Rig::small("px30", Link::Rgb);
        change(&mut rig);
        let run = rig.scenario().run();
        run.assert_picture("rgb", &smpte(rig::SIZE.0, rig::SIZE.1));
        let said = complaints(&run, "lcd");
        assert_eq!(said.len(), warnings, "{said:?}");
    });
}

#[test]
fn a_line_that_another_node_names_too_still_moves() {
    parallel(
        [Link::Rgb, Link::Mcu].map(|l| (format!("{l:?}"), l)),
        |link| {
            let mut rig = Rig::commanded("px30", link);
            let reset = &rig.panel.0["reset-gpios"];
            rig.fragments += &format!("&{{/}} {{ touchscreen {{ reset-gpios = {reset}; }}; }};");
            let run = rig.scenario().run();
            assert_steps(&run, &run.report.outputs[0], &rig.steps());
        },
    );
}

#[test]
fn a_wrong_node_is_refused_with_its_property_and_a_remedy_before_anything_moves() {
    let cases = [
        (
            change!(r => r.timings.clear()),
            ": display-timings: the panel has no timing; add",
        ),
        (
            change!(r => r.timings[0].cell("clock-frequency", 0)),
            "/display-timings/timing0: clock-frequency: 0 Hz is no pixel clock; give",
        ),
        (
            change!(r => r.timings[0].cell("vactive", 0)),
            "/display-timings/timing0: vactive: is zero; give",
        ),
        (
            change!(r => r.timings[0].remove("hsync-len")),
            "/display-timings/timing0: hsync-len: is missing; add",
        ),
        (
            change!(r => r.timings[0].cell("hback-porch", u32::MAX)),
            "/display-timings/timing0: hback-porch: 4294967295 takes the total past 65535; ",
        ),
        (
            change!(r => r.panel.set("init-delay-ms", "[14]")),
            ": init-delay-ms: is 1 bytes long, not 4; write",
        ),
        (
            change!(r => r.panel.cell("bus-format", 0x2008)),
            ": bus-format: 0x2008 is no known RGB or MCU bus format; use",
        ),
        (
            change!(r => r.panel.cell("rotation", 45)),
            ": rotation: 45 degrees is no quarter turn; use",
        ),
        (
            change!(r => r.panel.cell("power-supply", 0xdead)),
            ": power-supply: points at no node; name a regulator",
        ),
        (
            change!(r => r.panel.cell("backlight", 0xdead)),
            ": backlight: points at no node; name a backlight",
        ),
        (
            change!(r => r.panel.cell("reset-gpios", "&gpio2")),
            ": reset-gpios: cannot get the line; write",
        ),
        (
            change!(r => r.panel.cell("reset-gpios", "&gpio2 28 0")),
            ": reset-gpios: the line is taken; see",
        ),
        (
            change!(r => r.panel.set("rockchip,cmd-type", "\"spi\"")),
            ": spi-sdi-gpios: is missing, but rockchip,cmd-type is \"spi\"; add",
        ),
        (
            change!(r => r.panel.set("compatible", r#""simple-panel-spi", "simple-panel""#)),
            ": compatible: names a panel of another bus than the one it is on; keep",
        ),
    ];
    let good = Rig::small("px30", Link::Loose);
    let mut overlay = good.fragments.clone();
    overlay += "&gpio2 { taken-hog { gpio-hog; gpios = <28 0>; input; }; };\n";
    for (n, (change, _)) in cases.iter().enumerate() {
        let mut rig = good.clone();
        change(&mut rig);
        overlay += &format!("&{{/}} {{ wrong{n} {{ {} }}; }};\n", rig.body(None));
    }
    let list = "ls /sys/bus/platform/drivers/rockchip_panel_rs";
    let run = Scenario::new("px30").overlay(overlay).sh(list).run();
    for (n, (_, message)) in cases.iter().enumerate() {
        run.assert_logged(&[&format!("/wrong{n}{message}")]);
    }
    assert!(!run.stdout.contains("wrong"), "{}", run.stdout);
    rig::assert_untouched(&run, &good);
}

#[test]
fn a_wrong_sequence_is_refused_with_its_offset_on_every_bus() {
    let huge = format!("[{}]", "05 00 01 00 ".repeat(16_385));
    let cases = [
        (
            Link::Dsi,
            "[05 00 01 11 39 00 04 b9]",
            "byte 4: record 2 is truncated",
        ),
        (
            Link::Dsi,
            &huge,
            "byte 65536: the sequence is 65540 bytes long",
        ),
        (Link::Spi, "[00 00 01 11 00 00]", "byte 4: 2 trailing bytes"),
        (
            Link::Spi,
            "[00 00 01 11 02 00 01 00]",
            "byte 4: record 2 has the unknown type 0x02",
        ),
    ];
    parallel(
        cases.map(|case| (case.2, case)),
        |(link, bytes, message)| {
            let mut rig = Rig::small("px30", link);
            rig.panel.set("panel-exit-sequence", bytes);
            let run = rig.scenario().try_run();
            run.assert_clean();
            run.assert_logged(&["/lcd@0: panel-exit-sequence: ", message]);
            rig::assert_untouched(&run, &rig);
        },
    );
}

#[test]
fn a_deferred_panel_says_what_it_waits_for_and_warns_once() {
    let mut rig = Rig::small("px30", Link::Rgb);
    rig.panel.cell("prepare-dealy-ms", 5);
    let mut orphan = Rig::empty("px30", Link::Loose);
    orphan.panel.set("compatible", "\"simple-panel\"");
    orphan.panel.cell("vsp-supply", "&absent");
    orphan.timings.push(small_timing());
    let absent = r#"absent: absent { compatible = "acme,regulator"; status = "disabled"; };"#;
    rig.fragments += &format!("&{{/}} {{ {absent} orphan {{ {} }}; }};", orphan.body(None));

    let write = |verb| format!("echo backlight >/sys/bus/platform/drivers/pwm-backlight/{verb}");
    // The driver core would hold the probe back until the backlight is there.
    let run = scripted(&rig)
        .kernel_arg("fw_devlink=off")
        .unloaded()
        .sh(write("unbind"))
        .sh("board load; cat /sys/kernel/debug/devices_deferred")
        .sh(write("bind") + "; sleep 1")
        .client(&["show", "check"])
        .run();
    for wanted in [
        "/orphan: vsp-supply: waiting for the driver of its regulator",
        "/lcd: backlight: waiting for /backlight to get its driver",
    ] {
        assert!(run.stdout.contains(wanted), "{}", run.stdout);
    }
    assert_eq!(complaints(&run, "prepare-dealy-ms").len(), 1);
}
