// SPDX-License-Identifier: GPL-2.0

//! The examples of the vendor's guides, and the kernel's own board.

use crate::{commands, Panel};
use scenarios::{smpte, Scenario};

const POWER_MODE: &str = "sh cat /sys/kernel/debug/panel-*.dsi.0/power_mode";

#[test]
fn the_porting_guides_panel_lights_as_a_plain_child() {
    let run = Scenario::new("px30")
        .overlay_file("overlays/panels/px30-dsi-800x1280.dtso")
        .run();
    run.assert_picture("dsi", &smpte(800, 1280));
    let output = run.output("dsi");
    assert_eq!(commands(output), crate::COMMANDS);
    assert_eq!(output.refresh_hz, 59.85);
    // The vendor's 74 x 6 x 10 / 9, on the PLL's steps of 6.
    assert_eq!(output.lane_mbps, Some(492.0));
    run.assert_logged(&["4 lanes at 492 Mbit/s (asked for 493; the pixels need 444)"]);
    assert_eq!(output["eot"], false);
    assert_eq!(output["command_speeds"]["high_speed"], 0);
}

#[test]
fn the_clock_notes_panel_runs_at_54_hz_and_349_mbit() {
    let run = Scenario::new("px30")
        .overlay_file("overlays/panels/px30-dsi-480x1280.dtso")
        .run();
    run.assert_picture("dsi", &smpte(480, 1280));
    let output = run.output("dsi");
    // The note's 58.2 MHz would give 54.16 Hz; the nearest dclk is 0.07% slower.
    assert_eq!(output.refresh_hz, 54.12);
    let payload = output["payload_mbps"].as_f64().expect("a rate");
    assert!((payload - output.dclk_hz as f64 * 6e-6).abs() < 0.01);
    run.assert_logged(&["the pixels need 349.2"]);
}

#[test]
fn the_power_mode_is_08_after_reset_and_9c_after_the_sequence() {
    let woken = Panel::default().on("px30").client(&["show", POWER_MODE]);
    assert!(woken.run().stdout.contains("0x9c"));

    // The same chip, with a driver that is given nothing to send.
    let unwoken = "panel-init-sequence = [15 00 02 df 8e];
        board,panel-init-sequence = [05 00 01 11 05 00 01 29];";
    let steps = ["show", POWER_MODE, "sh board snap on"];
    let run = Panel::with(unwoken).on("px30").client(&steps).run();
    assert!(run.stdout.contains("0x08"), "{}", run.stdout);
    assert_eq!(run.snapshot("on").output("dsi")["dark"], "it is asleep");
}

#[test]
fn the_guides_sequence_with_display_on_before_sleep_out_lights() {
    let sequence = "panel-init-sequence = [05 05 01 01  23 00 02 b0 00  29 00 02 b4 0c
        29 00 03 b9 3a c3  39 00 05 2a 00 00 04 af  05 78 01 29  05 00 01 11];";
    let run = Panel::with(sequence).on("px30").client(&crate::SHOW).run();
    run.assert_picture("on-dsi", &crate::picture());
    let sent = "05:01 23:b000 23:b40c 29:b93ac3 39:2a000004af 05:29 05:11 05:28 05:10";
    assert_eq!(commands(run.output("dsi")).join(" "), sent);
}

#[test]
fn the_kernels_px30_evb_lights_with_mainlines_drivers_and_with_ours() {
    let evb = Scenario::new("px30").bare();
    let (theirs, ours) = (evb.clone().mainline().run(), evb.run());
    for run in [&theirs, &ours] {
        run.assert_picture("dsi", &smpte(720, 1280));
    }
    let sent = commands(theirs.output("dsi"));
    assert_eq!(sent[0], "39:b9f11283");
    assert_eq!(commands(ours.output("dsi")), sent);
    // This panel's mode has no sync flags, which mainline's VOP and host read differently.
    assert_eq!(theirs.output("dsi")["syncs_agree"], false);
    assert_eq!(ours.output("dsi")["syncs_agree"], true);
    // Mainline leaves a fifth of the link free, and the vendor a tenth.
    assert_eq!(theirs.output("dsi").lane_mbps, Some(480.0));
    assert_eq!(ours.output("dsi").lane_mbps, Some(426.0));
}
