// SPDX-License-Identifier: GPL-2.0

//! Off and on, failures, probe order and unbinding.

use crate::{assert_all_off, commands, picture, Panel, COMMANDS, INIT_RECORDS, SHOW};

const PATTERN: &str = SHOW[0];

#[test]
fn a_hundred_cycles_each_send_both_sequences() {
    let steps = [PATTERN, "cycle 100", "sh board snap on", "off"];
    let run = Panel::default().on("px30").client(&steps).run();
    run.assert_picture("on-dsi", &picture());
    assert_eq!(commands(run.output("dsi")), COMMANDS.repeat(101));
    assert_eq!(run.log_lines(&["lanes at"]).len(), 1);
    assert_all_off(&run);
}

#[test]
fn a_lost_command_is_logged_and_the_rest_are_sent() {
    let mut steps = vec![PATTERN.to_owned(), "off".into()];
    for n in 1..=COMMANDS.len() {
        let round = format!(
            "sh board fail dsi-command {n}; on; sh board snap on{n}; off; sh board snap off{n}; \
             on; sh board snap again{n}; off"
        );
        steps.extend(round.split("; ").map(String::from));
    }
    let steps: Vec<_> = steps.iter().map(String::as_str).collect();
    let run = Panel::default().on("px30").client(&steps).run();

    let mut expected = COMMANDS.to_vec();
    for n in 1..=COMMANDS.len() {
        let on = run.snapshot(&format!("on{n}"));
        let in_init = n <= INIT_RECORDS;
        let wakes = ["05:11", "05:29"].contains(&COMMANDS[n - 1]);
        assert_eq!(on.output("dsi").lit, !wakes, "command {n}");
        let off = run.snapshot(&format!("off{n}"));
        assert_eq!(off.output("dsi")["powered"], false, "command {n}");
        run.assert_picture(&format!("again{n}-dsi"), &picture());

        expected.extend(&COMMANDS[..n - 1]);
        expected.extend(&COMMANDS[n..]);
        let (sequence, record) = if in_init {
            ("panel-init-sequence", n)
        } else {
            ("panel-exit-sequence", n - INIT_RECORDS)
        };
        run.assert_logged(&[sequence, &format!("record {record} could not be sent")]);
        expected.extend(COMMANDS);
    }
    assert_eq!(commands(run.output("dsi")), expected);
    assert_all_off(&run);
}

#[test]
fn a_pll_that_does_not_lock_is_named_and_the_next_attempt_works() {
    let steps = [
        "sh board set dsi-unlocked 1",
        PATTERN,
        "sh board snap unlocked",
        "off",
        "sh board unset dsi-unlocked",
        "on",
        "sh board snap on",
        "off",
    ];
    let run = Panel::default().on("px30").client(&steps).try_run();
    assert_eq!(run.log_lines(&["PLL does not lock"]).len(), 1);
    assert!(!run.snapshot("unlocked").output("dsi").lit);
    // The driver cannot know that the flag is right, and tries the commands.
    let violations = &run.report.violations;
    assert!(matches!(&violations[..], [only] if only.kind == "dsi-link"));
    run.assert_picture("on-dsi", &picture());
    assert_all_off(&run);
}

#[test]
fn a_link_whose_lock_flag_stays_low_lights_with_a_warning() {
    let scenario = Panel::default().on("px30");
    let run = scenario
        .sh("board set dsi-no-lock-flag 1")
        .client(&SHOW)
        .run();
    run.assert_logged(&["PLL does not lock"]);
    run.assert_picture("on-dsi", &picture());
    assert_all_off(&run);
}

#[test]
fn the_modules_load_in_any_order() {
    let modules = ["rockchip_vop_rs", "rockchip_dsi_rs", "rockchip_panel_rs"];
    let phy = "phy-rockchip-inno-dsidphy";
    let orders = [
        [0, 1, 2],
        [0, 2, 1],
        [1, 0, 2],
        [1, 2, 0],
        [2, 0, 1],
        [2, 1, 0],
    ];
    let mut scenario = Panel::default().on("px30").unloaded();
    for (n, order) in orders.iter().enumerate() {
        let mut names = order.map(|index| modules[index]).to_vec();
        names.insert(n % 4, phy);
        let (snap, names) = (format!("sh board snap order{n}"), names.join(" "));
        scenario = scenario
            .sh(format!("board load {names}"))
            .client(&[PATTERN, &snap])
            .sh(format!("board unload {} {phy}", modules.join(" ")));
    }
    let run = scenario.run();
    for n in 0..orders.len() {
        run.assert_picture(&format!("order{n}-dsi"), &picture());
    }
    assert_all_off(&run);
}

/// Returns the lines that unbind a device while it shows a picture, and bind it again.
pub(crate) fn rebind(device: &str, snapshot: &str) -> String {
    format!(
        "device=$(echo /sys/bus/{device}); name=${{device##*/}}; driver=$(realpath $device/driver)
        kmsclient show \"sh echo $name >$driver/unbind\" 'sh board snap {snapshot}-gone' close
        echo $name >$driver/bind
        # The driver core probes the consumers from a work item.
        sleep 0.5
        kmsclient '{PATTERN}' 'sh board snap {snapshot}' off"
    )
}

/// The devices of a PX30's DSI path, by a name for the snapshots.
const DEVICES: [(&str, &str); 4] = [
    ("panel", "mipi-dsi/devices/*.0"),
    ("host", "platform/devices/*.dsi"),
    ("phy", "platform/devices/ff2e0000.phy"),
    ("drm", "platform/devices/display-subsystem"),
];

#[test]
fn any_device_can_be_unbound_while_lit_and_bound_again() {
    for panel in [Panel::default(), Panel::default().linked()] {
        let mut scenario = panel.on("px30").debug();
        // The host goes after the panel has been bound twice, and then the panel again.
        for (name, device) in DEVICES.iter().chain(&DEVICES[..1]) {
            scenario = scenario.sh(rebind(device, name));
        }
        let run = scenario.sh("board unload").run();
        for (name, _) in DEVICES {
            let gone = run.snapshot(&format!("{name}-gone"));
            assert_eq!(gone.output("dsi")["powered"], false, "{name}");
            run.assert_picture(&format!("{name}-dsi"), &picture());
        }
        // Every time, the link outlasts the exit sequence.
        let sent = commands(run.output("dsi"));
        assert_eq!(sent, COMMANDS.repeat(2 * (DEVICES.len() + 1)));
        assert_all_off(&run);
    }
}
