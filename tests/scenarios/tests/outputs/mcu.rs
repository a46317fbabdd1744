// SPDX-License-Identifier: GPL-2.0

//! MCU panels: timing, sequences and refusals.

use crate::bench::{
    self, assert_refused, divided, mcu, noise, shipped, times, words, SHOW_NOISE, SIZE,
};
use scenarios::{parallel, quantise, smpte};

const RGB565: [u32; 3] = [5, 6, 5];

fn pix_total(total: u32) -> String {
    format!("&vop {{ mcu-timing {{ mcu-pix-total = <{total}>; }}; }};")
}

/// The guide works out 141.12 and 62.72 MHz. Each dclk is the nearest that a PLL and a divisor make.
#[test]
fn each_shipped_overlay_comes_nearest_to_the_guides_figures() {
    // The PLL in kHz, the divisor, the refresh rate, and the periods of dclk in a bus cycle.
    let cases = [
        ("rv1103-mcu-rgb3x8", 1_000_000, 7, 45.55, 6, [6, 6, 6]),
        ("rv1106-mcu-rgb565", 1_188_000, 19, 59.81, 6, RGB565),
        ("px30-mcu-rgb666", 816_000, 13, 60.05, 6, [6, 6, 6]),
        ("rk3562-mcu-rgb565", 816_000, 13, 60.05, 6, RGB565),
        ("rk3506-mcu-rgb565", 1_179_648, 16, 60.45, 7, RGB565),
        ("rk3506-mcu-rgb2x8-hold", 1_200_000, 11, 44.72, 7, RGB565),
        ("rk3308-mcu-old-form", 1_179_648, 11, 61.55, 10, RGB565),
    ];
    parallel(cases.map(|c| (c.0, c)), |case| {
        let (name, pll_khz, divisor, hz, periods, bits) = case;
        let run = shipped(name, "").run();
        let (output, dclk) = (run.output("mcu"), divided(pll_khz, divisor));
        assert_eq!((output.dclk_hz, output.refresh_hz), (dclk, hz));
        let cycle_ns = output["cycle_ns"].as_f64().unwrap();
        let cycle = f64::from(periods) * 1e9 / dclk as f64;
        assert!((cycle_ns - cycle).abs() < 0.05, "{cycle_ns} ns");
        run.assert_picture("mcu", &quantise(&smpte(320, 480), bits));
    });
}

#[test]
fn pix_total_is_limited_as_the_guide_works_out() {
    let run = shipped("rv1106-mcu-rgb565", &pix_total(13)).run();
    // The nearest to 14 x 10.453 MHz.
    assert_eq!(run.output("mcu").dclk_hz, divided(1_188_000, 8));

    let cases = [
        ("rv1103-mcu-rgb3x8", 6, "164.64 MHz", "that works is 5;"),
        ("rv1106-mcu-rgb565", 14, "156.795 MHz", "that works is 13;"),
    ];
    parallel(cases.map(|c| (c.0, c)), |(name, total, dclk, largest)| {
        assert_refused(shipped(name, &pix_total(total)), &[dclk, "150", largest]);
    });
}

#[test]
fn every_byte_goes_out_after_its_delay() {
    let changes = "&panel {
        prepare-delay-ms = <3>; reset-delay-ms = <5>; init-delay-ms = <7>;
        enable-delay-ms = <11>; disable-delay-ms = <13>;
        panel-init-sequence = [
            00 00 01 2a  01 00 04 00 00 00 3f  00 00 01 3a  01 00 01 55
            00 78 01 11  01 0a 00  00 00 02 29 2c];
        panel-exit-sequence = [00 14 01 28  00 1e 01 10];
    };";
    let run = mcu("rk3308", changes).run();
    let sent = "c2a d00 d00 d00 d3f c3a d55 c11 c29 c2c c28 c10";
    assert_eq!(words(&run).join(" "), sent);
    // Without `mcu-timing`, a cycle is ten periods: this is the nearest to 12 MHz.
    assert_eq!(run.output("mcu").dclk_hz, divided(1_300_000, 108));

    let word = |index: usize| run.output("mcu").commands[index].t_us;
    let first = |kind, name, value| times(&run, kind, name, value)[0];
    let last = |kind, name, value| *times(&run, kind, name, value).last().unwrap();
    let timeline = [
        (first("supply", "vcc_lcd", "on"), 3),
        (first("gpio", "gpio0.7", "0"), 5),
        (first("gpio", "gpio0.7", "1"), 7),
        (word(0), 0),
        (word(7), 130),
        (word(8), 0),
        (word(9), 11),
        (last("backlight", "", "on"), 0),
        (last("backlight", "", "off"), 13),
        (word(10), 20),
        (word(11), 30),
        (last("supply", "vcc_lcd", "off"), 0),
    ];
    for (step, pair) in timeline.windows(2).enumerate() {
        let [(start, wait_ms), (end, _)] = pair else {
            unreachable!()
        };
        assert!(start + wait_ms * 1000 <= *end, "step {step}: {timeline:?}");
    }
}

#[test]
fn commands_have_a_timing_of_their_own_on_rk3506() {
    let own = "&vop { mcu-bypass-timing {
        mcu-pix-total = <20>; mcu-cs-pst = <1>; mcu-cs-pend = <18>;
        mcu-rw-pst = <2>; mcu-rw-pend = <9>; }; };";
    parallel([("default", ("", true)), ("own", (own, false))], |case| {
        let run = mcu("rk3506", case.0).client(SHOW_NOISE).run();
        let switched = !times(&run, "rate", "dclk", "120000000").is_empty();
        assert_eq!(switched, case.1);
        assert_eq!(run.output("mcu").dclk_hz, 12_000_000);
        run.assert_picture("mcu", &quantise(&noise(SIZE), RGB565));
    });
}

const RS_GPIO: &str = "&vop { mcu-rs-gpios = <&gpio2 RK_PA3 GPIO_ACTIVE_HIGH>; };";

#[test]
fn commands_stay_whole_after_frames_of_a_packed_format() {
    let socs = ["px30", "rk1808", "rk3288", "rk3308", "rv1106", "rv1126"];
    parallel(socs.map(|soc| (soc, soc)), |soc| {
        let changes = match soc {
            "rk3288" => RS_GPIO,
            // Its dclk goes no lower than 31.25 MHz.
            "rv1106" => "&timing { clock-frequency = <3600000>; };",
            _ => "",
        };
        let run = mcu(soc, changes)
            .kernel_arg("drm_kms_helper.fbdev_emulation=0")
            .client(&[
                "show pattern=noise:1",
                "cycle 1",
                "vblank 3",
                "sh board freeze",
            ])
            .run();
        let once = "c3a d55 c11 c29 c2c c28 c10";
        assert_eq!(words(&run).join(" "), [once; 2].join(" "));
        run.assert_picture("mcu", &quantise(&noise(SIZE), RGB565));
    });
}

#[test]
fn rk3288_says_when_its_tree_lacks_the_command_port() {
    let old = r#"&vop { reg-names = "regs", "gamma_lut"; };"#;
    assert_refused(
        mcu("rk3288", &format!("{RS_GPIO}{old}")),
        &["reg:", "SoC overlay"],
    );
}

#[test]
fn mcu_timing_alone_selects_mcu_mode() {
    let changes = pix_total(9) + "&panel { bus-format = <MEDIA_BUS_FMT_RGB565_1X16>; };";
    let run = bench::rgb("rv1106", &changes)
        .client(&["show", "flip 5"])
        .run();
    assert!(run.report.counter("mcu.frames") >= 5);
    assert_eq!(words(&run), [""; 0]);
}

#[test]
fn a_bad_sequence_is_refused_with_its_offset_before_any_pin_moves() {
    let huge = "00 00 01 00 ".repeat(16_385);
    let cases = [
        ("init", "00 00 01 11 01 00 03 aa", "byte 4", "truncated"),
        ("exit", "00 00 01 28 00 00", "byte 4", "trailing"),
        ("frame", "00 00 01 2c 05 00 01 11", "byte 4", "type 0x05"),
        ("init", "00 00 01 d3 02 00 01 00", "byte 4", "is a read"),
        ("init", &huge, "byte 65536", "65540 bytes"),
    ];
    parallel(cases.map(|c| (c.3, c)), |(which, bytes, offset, why)| {
        let property = format!("panel-{which}-sequence");
        let changes = format!("&panel {{ {property} = [{bytes}]; }};");
        let place = format!("/mcu-panel: {property}: {offset}:");
        assert_refused(mcu("rv1106", &changes), &[&place, why]);
    });
}

#[test]
fn a_timing_that_cannot_work_is_refused() {
    let cases: [(&str, &str, &[&str]); 5] = [
        (
            "rv1106",
            "&vop { mcu-timing { mcu-pix-total = <5>; }; };",
            &["mcu-cs-pend", "out of order"],
        ),
        (
            "rv1106",
            "&vop { mcu-timing { mcu-pix-total = <40>; mcu-rw-pst = <16>; }; };",
            &["mcu-rw-pst", "at most 15"],
        ),
        (
            "rv1106",
            "&timing { clock-frequency = <73174500>; };",
            &["as the dclk itself", "clock-frequency = <7317400>"],
        ),
        (
            "rk3506",
            "&panel { panel-frame-sequence = [00 11 01 2c]; };",
            &["panel-frame-sequence", "a frame lasts 16.6"],
        ),
        ("rk3288", "", &["mcu-rs-gpios", "no D/C pin"]),
    ];
    parallel(cases.map(|c| (c.2[0], c)), |(soc, changes, message)| {
        assert_refused(mcu(soc, changes), message);
    });
}

/// On RK3506 a command needs a change of clock, which can fail.
#[test]
fn a_failed_init_sequence_powers_the_panel_down() {
    let changes = "&panel { init-delay-ms = <200>; };";
    let run = mcu("rk3506", changes)
        .client(&[
            "show pattern=noise:1",
            "off",
            "spawn sleep 0.1; board fail clk 1",
            "try on",
            "wait",
            "sh board snap failed",
            "cycle 1",
            "vblank 3",
            "sh board freeze",
        ])
        .run();
    run.assert_logged(&["panel-init-sequence failed, so the panel is powered down"]);
    assert_eq!(run.snapshot("failed").output("mcu")["powered"], false);
    run.assert_picture("mcu", &quantise(&noise(SIZE), RGB565));
}
