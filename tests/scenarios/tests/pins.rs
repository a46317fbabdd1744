// SPDX-License-Identifier: GPL-2.0

//! The pin multiplexer and the GPIO banks under the kernel's own drivers, and pins that two
//! devices claim.

mod rig;

use rig::{Link, Rig};
use rkpanel::{check::check, input::Source};
use scenarios::{parallel, rgb_panel, smpte, Blob, Scenario};

/// Each pin controller, with a mask for each bank of the pads that have a selector of their own.
const CONTROLLERS: &[(&str, &[u32])] = &[
    ("px30", &[!0; 4]),
    ("rk3128", &[!0, !0, 0x3fff_ffff, !0]),
    (
        "rk3288",
        &[
            0xff_ffff,
            0xff00_0000,
            0xff_ffff,
            !0,
            !0,
            0xff_ff00,
            0xff_ffff,
            0xff_ffff,
            0xffff,
        ],
    ),
    ("rk3308", &[!0, !0, !0, 0xffff_3fff, !0]),
    ("rk3368", &[!0; 4]),
    ("rk3399", &[!0; 5]),
    ("rk3506", &[0x1ff_ffff, !0, !0, !0]),
    ("rk3562", &[!0, !0, 0xff, !0, 0xffff]),
    ("rk3568", &[!0; 5]),
    ("rk3576", &[!0; 5]),
    ("rv1106", &[!0, !0, !0, !0, 0xff_ffff]),
    ("rv1126", &[!0, !0, !0, !0, 3]),
];

#[test]
fn the_model_and_the_kernel_agree_on_every_selector() {
    parallel(
        CONTROLLERS.iter().map(|&case| (case.0, case)),
        |(soc, banks)| {
            let pads = (0..).zip(banks).flat_map(|(bank, &mask)| {
                let pins = (0..32_u32).filter(move |pin| (mask >> pin) & 1 == 1);
                // Functions 1 to 3, in an order that no shift by a few pads repeats.
                pins.map(move |pin| (bank, pin, (bank * 32 + pin).pow(3) % 251 % 3 + 1))
            });
            let cells = pads
                .clone()
                .map(|(bank, pin, n)| format!("{bank} {pin} {n} &plain "));
            let run = Scenario::new(soc).unloaded().sh("true").overlay(format!(
                r#"&pinctrl {{
                plain: plain {{ bias-disable; }};
                every {{ every: every-pad {{ rockchip,pins = <{}>; }}; }};
            }};
            &{{/}} {{ greedy {{
                compatible = "greedy"; pinctrl-names = "default"; pinctrl-0 = <&every>;
            }}; }};"#,
                String::from_iter(cells)
            ));
            let run = run.run();
            for (bank, pin, function) in pads {
                let seen = &run.report["blocks"][format!("gpio{bank}")]["functions"][pin as usize];
                assert_eq!(*seen, function, "pad {pin} of bank {bank}");
            }
        },
    );
}

#[test]
fn an_output_without_pins_stays_dark() {
    let socs = ["px30", "rk3128", "rk3308", "rk3368", "rk3562", "rk3568"];
    parallel(socs.map(|soc| (soc, soc)), |soc| {
        let panel = rgb_panel(320, 240, "").replace("RGB888_1X24", "RGB666_1X18");
        let scenario = Scenario::new(soc).overlay(panel);
        assert!(scenario.run().output("rgb").lit);
        let run = scenario.overlay("&rgb { pinctrl-0 = <>; };").try_run();
        assert!(
            run.complaints.contains("is not muxed to DCLK"),
            "{}",
            run.complaints
        );
        run.assert_logged(&["rgb: pinctrl-0: no default pin state", "name the pin group"]);
    });
}

#[test]
fn the_pins_may_be_in_the_node_of_the_panel_or_of_the_vop() {
    parallel(["test_rgb", "vop"].map(|node| (node, node)), |node| {
        let pins =
            format!(r#"&{node} {{ pinctrl-names = "default"; pinctrl-0 = <&rgb888_pins>; }};"#);
        let run = Scenario::new("rv1126")
            .overlay(rgb_panel(320, 240, "") + &pins)
            .run();
        run.assert_picture("rgb", &smpte(320, 240));
        assert_eq!(rig::complaints(&run, "pin"), [""; 0]);
    });
}

/// Returns a scenario in which a pad is given function 3 after every driver has got its pins.
fn losing(rig: &Rig, bank: u32, pin: u32) -> Scenario {
    let group = format!("rockchip,pins = <{bank} {pin} 3 &pcfg_pull_none>;");
    rig.scenario()
        .kernel_arg("drm_kms_helper.fbdev_emulation=0")
        .overlay(format!("&pinctrl {{ thief {{ thief {{ {group} }}; }}; }};"))
        .sh("(cd /sys/kernel/debug/pinctrl/*rockchip*; echo thief thief >pinmux-select)")
}

#[test]
fn a_signal_whose_pad_has_another_function_does_not_arrive() {
    let cases = [
        (Link::Rgb, (3, 27), "GPIO3_D3 is not muxed to D23"),
        (Link::Mcu, (3, 2), "GPIO3_A2 is not muxed to VSYNC"),
        (Link::Dsi, (2, 16), "enable pin is cut off: GPIO2_C0"),
        (Link::Rgb, (2, 17), "reset pin is cut off: GPIO2_C1"),
        (Link::Rgb, (2, 20), "power-supply is off"),
        (Link::Rgb, (0, 16), "backlight is off"),
        (Link::Spi, (2, 29), "asleep"),
    ];
    parallel(
        cases.map(|case| (case.2, case)),
        |(link, (bank, pin), why)| {
            let mut rig = Rig::commanded("px30", link);
            rig.fragments += "&lcd_power { gpio = <&gpio2 20 0>; enable-active-high; };";
            let run = losing(&rig, bank, pin)
                .client(&["try show", "sh board outputs; board snap lost"])
                .try_run();
            let said = format!("{}\n{}", run.stdout, run.complaints);
            assert!(
                said.contains(why) && !run.snapshot("lost").outputs[0].lit,
                "{said}"
            );
        },
    );
}

#[test]
fn the_tearing_signal_interrupts_through_either_version_of_bank_if_it_has_its_pad() {
    // With the interrupt of each one's third bank.
    parallel(
        [("px30", ("px30", 5)), ("rk3506", ("rk3506", 8))],
        |(soc, line)| {
            let mut rig = Rig::commanded(soc, Link::Mcu);
            rig.gpio("te-gpios", false);
            rig.fragments += "&vop { mcu-timing { mcu-hold-mode = <1>; }; };";
            let steps = ["show", "flip 5"];
            let counter = format!("interrupts.{line}");
            assert!(rig.scenario().client(&steps).run().report.counter(&counter) >= 5);
            let cut = losing(&rig, 2, 18)
                .client(&["try show", "try flip 1"])
                .run();
            assert!(cut.report.counter("mcu.te") > 0);
            assert_eq!(cut.report.counter(&counter), 0);
        },
    );
}

#[test]
fn a_bank_needs_its_clock() {
    let scenario = Rig::small("px30", Link::Rgb).scenario();
    let run = scenario
        .sh("board stop gpio2.0")
        .client(&["try show"])
        .try_run();
    assert!(
        run.complaints.contains("gpio2 is accessed while"),
        "{}",
        run.complaints
    );
}

/// ROCK 3A has its Ethernet on the pads of the LCD bus.
#[test]
fn a_pin_that_two_devices_claim_is_named_with_both_and_the_remedy() {
    let board = Blob::board("rk3568-rock-3a");
    let soc = Blob::overlay_file("overlays/soc/rk3568.dtso");
    let panel = rgb_panel(320, 240, "").replace("MEDIA_BUS_FMT_RGB888_1X24", "0x100a");
    let panel = panel.replace("backlight = <&backlight>;", "");
    let attempt = |more: &str| {
        let panel = Blob::overlay(&format!("/dts-v1/; /plugin/; {panel} {more}"));
        let merged = board.with(&[&soc, &panel]);
        let report = check(&Source::new(merged.as_ref()).tree().unwrap(), None).unwrap();
        (
            report,
            Scenario::new("rk3568").bare().dtb(&merged).try_run(),
        )
    };

    let (report, run) = attempt("");
    run.assert_clean();
    assert!(!run.output("rgb").lit && !report.usable);
    run.assert_logged(&["already requested by", "cannot claim for", "rgb"]);
    let words = [
        "/rgb: pinctrl-0: GPIO3_",
        "/ethernet@fe010000",
        "disable that device",
    ];
    run.assert_logged(&words);
    assert!(
        words.iter().all(|word| report.to_string().contains(word)),
        "{report}"
    );

    let rivals = report.errors().map(|error| {
        let (_, rest) = error.problem.split_once(" of ").unwrap();
        let (path, _) = rest.split_once(',').unwrap();
        format!("&{{{path}}} {{ status = \"disabled\"; }};")
    });
    let (report, run) = attempt(&String::from_iter(rivals));
    assert!(report.usable && run.ok, "{report}\n{}", run.summary());
    run.assert_picture("rgb", &smpte(320, 240));
}

#[test]
fn a_gpio_on_a_pad_of_the_bus_is_named() {
    let panel = rgb_panel(320, 240, "reset-gpios = <&gpio3 RK_PB0 GPIO_ACTIVE_LOW>;");
    let run = Scenario::new("px30").overlay(panel).try_run();
    assert!(!run.output("rgb").lit && run.complaints.contains("GPIO3_B0"));
    let both = "/rgb: pinctrl-0: GPIO3_B0 is also in reset-gpios of /test-rgb";
    assert_eq!(run.log_lines(&[both, "move that GPIO"]).len(), 1);
}
