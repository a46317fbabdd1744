// SPDX-License-Identifier: GPL-2.0

//! Commands on DSI and SPI.

use crate::rig::steps::{assert_steps, Step};
use crate::rig::{Link, Rig};
use crate::scripted;
use scenarios::parallel;

#[test]
fn the_type_picks_the_family_and_the_length_the_packet() {
    let mut rig = Rig::small("px30", Link::Dsi);
    let long = "a5 ".repeat(43);
    rig.panel
        .set("compatible", r#""elida,kd35t133", "simple-panel-dsi""#);
    rig.panel.set(
        "panel-init-sequence",
        format!(
            "[32 00 00  39 00 02 b0 01  15 01 03 b1 02 03  15 00 2c b2 {long}
              29 00 00  29 00 01 c1  13 02 02 c2 04  23 00 03 c3 05 06
              07 00 01 00  0a 00 02 11 89  15 78 01 11  39 00 01 29]"
        ),
    );
    rig.panel.set(
        "panel-exit-sequence",
        "[05 00 01 28  05 05 01 10  22 00 02 00 00]",
    );
    let run = rig.scenario().run();
    let output = run.output("dsi");
    assert_steps(&run, output, &rig.steps());
    let kinds = Vec::from_iter(output.commands.iter().map(|command| command.kind));
    let init = [
        0x32, 0x15, 0x39, 0x39, 0x03, 0x13, 0x23, 0x29, 0x07, 0x0a, 0x05, 0x05,
    ];
    assert_eq!(kinds, [&init[..], &[0x05, 0x05, 0x22]].concat());
}

#[test]
fn a_dsi_panel_without_a_backlight_is_dimmed_by_dcs() {
    let mut rig = Rig::small("px30", Link::Dsi);
    rig.panel.remove("backlight");
    let set = |level| format!("sh echo {level} >$(echo /sys/class/backlight/*dsi*)/brightness");
    let steps = ["show", &set(64), "off", &set(16), "on", "check"];
    let run = scripted(&rig).client(&steps).run();

    let level = |hex: &str| vec![Step::Command(0x39, format!("51{hex}00"))];
    let mut again = rig.up_steps(false);
    again.pop();
    let (up, down) = (rig.up_steps(true), rig.down_steps());
    let steps = [up, level("40"), down.clone(), again, level("10"), down];
    assert_steps(&run, run.output("dsi"), &steps.concat());
}

#[test]
fn the_power_mode_is_read_only_while_the_panel_is_on() {
    let read = "sh cat /sys/kernel/debug/panel-*/power_mode >>modes";
    let steps = [
        read,
        "show",
        read,
        "sh board fail dsi-command 1",
        read,
        "off",
        read,
    ];
    let run = scripted(&Rig::small("px30", Link::Dsi))
        .client(&steps)
        .run();
    // A kernel need not have the names of the error codes.
    let modes = run.text("modes").replace("Error(110)", "ETIMEDOUT");
    assert_eq!(modes, "off\n0x9c\nno answer: ETIMEDOUT\noff\n");
}

#[test]
fn both_forms_of_spi_send_every_byte() {
    let controller = Rig::small("px30", Link::Spi);
    let mut lines = Rig::small("px30", Link::Rgb);
    lines.panel.set("rockchip,cmd-type", "\"spi\"");
    for name in ["spi-sdi-gpios", "spi-scl-gpios", "spi-cs-gpios"] {
        lines.gpio(name, false);
    }
    parallel([("controller", controller), ("lines", lines)], |mut rig| {
        rig.use_controller();
        let run = rig.scenario().run();
        assert_steps(&run, run.output("rgb"), &rig.steps());
    });
}
