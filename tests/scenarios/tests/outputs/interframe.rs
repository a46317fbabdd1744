// SPDX-License-Identifier: GPL-2.0

//! What happens between the frames of an MCU panel: the frame sequence, TE, hold mode, debugfs.

use crate::bench::{mcu, noise, shipped, words, SIZE};
use scenarios::{parallel, quantise, Pattern, Picture, Run};

const FILES: &str = "/sys/kernel/debug/mcu-panel-*";

/// The guide's frame sequence, which reads the power mode.
const FRAME_SEQUENCE: &str =
    "&panel { panel-frame-sequence = [00 00 01 0a 02 00 01 0a 02 00 01 0a 00 00 01 2c]; };";

const HOLD: &str = "&vop { mcu-timing { mcu-pix-total = <9>; mcu-hold-mode = <1>; }; };";

const TEARING: &str = "&panel {
    te-gpios = <&gpio0 RK_PA2 GPIO_ACTIVE_HIGH>;
    panel-init-sequence = [
        00 00 01 3a 01 00 01 55  00 00 01 b1 01 00 01 30  00 00 01 35 01 00 01 00
        00 00 01 11  00 00 01 29  00 00 01 2c];
};";

fn rgb565(picture: Picture) -> Picture {
    quantise(&picture, [5, 6, 5])
}

/// Returns by how much a counter grew between two snapshots.
fn growth(run: &Run, counter: &str, from: &str, to: &str) -> u64 {
    run.snapshot(to).counter(counter) - run.snapshot(from).counter(counter)
}

/// Returns a counter of a copy of the `status` file.
fn status(run: &Run, file: &str, name: &str) -> u64 {
    let text = run.text(file);
    let value = text.lines().find_map(|line| line.strip_prefix(name));
    value.unwrap().trim_start_matches(": ").parse().unwrap()
}

#[test]
fn ten_thousand_frames_survive_a_late_worker() {
    // Each spin keeps the worker from the CPU: for part of a frame, or for several frames.
    let starve = "spawn while [ ! -e done ]; do for us in 3000 9000 17000 41000 70000; do \
                  board spin $us; sleep 0.37; done; done";
    let run = mcu("rk3506", FRAME_SEQUENCE)
        .timeout(300)
        .client(&[
            "show pattern=noise:1",
            starve,
            "flip 10000",
            "sh touch done",
            "wait",
            "sh board freeze",
            "off",
            &format!("sh cat {FILES}/status > status.txt; board snap off"),
        ])
        .run();
    assert_eq!(run.value::<u32>("flip", "flips"), 10_000);
    assert_eq!(run.value::<u32>("flip", "lost"), 0);
    let hz: f64 = run.value("flip", "hz");
    assert!((50.0..59.5).contains(&hz), "the worker was not late: {hz}");
    run.assert_picture("mcu", &rgb565(noise(SIZE)));

    // Each time the display goes off, the sequence of its last frame may be cancelled.
    let off = run.snapshot("off");
    let (frames, sequences) = (
        off.counter("mcu.frames"),
        status(&run, "status.txt", "frame sequences"),
    );
    assert!(frames >= 10_000 && (frames - 2..=frames).contains(&sequences));
    assert_eq!(status(&run, "status.txt", "frame sequence failures"), 0);
    assert_eq!(run.report.counter("mcu.frames_ignored"), 0);
}

#[test]
fn the_frame_sequence_runs_from_enable_to_disable() {
    let run = mcu("rk3506", FRAME_SEQUENCE).run();
    let words = words(&run).join(" ");
    let between = words.strip_prefix("c3a d55 c11 c29 c2c ").unwrap();
    let between = between.strip_suffix("c28 c10").unwrap();
    let sequence = "c0a r0a r9c c2c ";
    let count = between.len() / sequence.len();
    assert_eq!(between, sequence.repeat(count));
    let frames = run.report.counter("mcu.frames") as usize;
    assert!(count > 0 && (frames - 1..=frames).contains(&count));
}

/// The init sequence leaves it to the frame sequence to ask for pixels.
#[test]
fn a_frame_sequence_runs_once_where_frames_would_garble_it() {
    let panel = |format, depth| {
        format!(
            "&panel {{
                bus-format = <MEDIA_BUS_FMT_{format}>;
                panel-init-sequence = [00 00 01 3a 01 00 01 {depth} 00 00 01 11 00 00 01 29];
                panel-frame-sequence = [00 00 01 2c];
            }};"
        )
    };
    let cases = [
        ("packed", (panel("RGB565_1X16", 55), [5, 6, 5], true)),
        ("24 bits", (panel("RGB888_1X24", 77), [8; 3], false)),
    ];
    parallel(cases, |(panel, bits, once)| {
        let run = mcu("px30", &panel)
            .kernel_arg("drm_kms_helper.fbdev_emulation=0")
            .client(crate::bench::SHOW_NOISE)
            .run();
        run.assert_picture("mcu", &quantise(&noise(SIZE), bits));
        let runs = words(&run).iter().filter(|word| *word == "c2c").count();
        let warnings = run.log_lines(&["panel-frame-sequence", "only once"]).len();
        assert_eq!((runs == 1, warnings), (once, once.into()), "{runs}");
    });
}

/// The front porch is 30% of a frame here.
#[test]
fn waiting_for_the_engine_to_stop_costs_no_frames() {
    let cases = [("sequence", FRAME_SEQUENCE), ("hold", HOLD)];
    parallel(cases, |changes| {
        let run = mcu("rk3506", changes).client(&["show", "flip 60"]).run();
        let (hz, nominal) = (run.value::<f64>("flip", "hz"), run.output("mcu").refresh_hz);
        assert!(
            (0.99..=1.001).contains(&(hz / nominal)),
            "{hz} of {nominal}"
        );
    });
}

#[test]
fn debugfs_shows_what_was_read_and_reads_on_request() {
    let run = shipped("rk3506-mcu-rgb565", "")
        .client(&[
            "show pattern=noise:1",
            "vblank 3",
            &format!("sh cat {FILES}/status > status.txt"),
            &format!("sh echo 04 3 | tee {FILES}/read; cat {FILES}/read > read.txt"),
            &format!("fails sh echo 04 17 | tee {FILES}/read"),
            "off",
            &format!("fails sh echo 04 3 | tee {FILES}/read"),
        ])
        .run();
    let status = run.text("status.txt");
    assert!(status.starts_with("state: on\n"), "{status}");
    let readings = "init read d3: (d3) 00 94 88\nframe read 0a: (0a) 9c\n";
    assert!(status.ends_with(readings), "{status}");
    assert_eq!(run.text("read.txt"), "04: (04) 54 80 66\n");
}

#[test]
fn a_read_on_request_leaves_the_picture_alone() {
    let run = mcu("rk3506", "")
        .client(&[
            "show pattern=noise:0",
            &format!(
                "spawn for n in 1 2 3 4 5 6 7; do echo 0a | tee {FILES}/read; sleep 0.005; done"
            ),
            "flip 21",
            "wait",
            "vblank 2",
            "sh board freeze",
        ])
        .run();
    assert_eq!(words(&run).iter().filter(|word| *word == "r9c").count(), 7);
    assert_eq!(run.report.counter("mcu.frames_ignored"), 0);
    run.assert_picture("mcu", &rgb565(noise(SIZE)));
}

#[test]
fn a_bus_that_cannot_read_has_no_read_file() {
    let run = mcu("rv1106", "").sh(format!("ls {FILES}")).run();
    assert_eq!(run.stdout, "status\n");
}

#[test]
fn a_still_picture_in_hold_mode_costs_no_bus_cycle() {
    let run = mcu("rk3506", &format!("{HOLD}{FRAME_SEQUENCE}"))
        .client(&[
            "show pattern=noise:1",
            "sleep 100",
            "sh board snap shown",
            "sleep 2000",
            "vblank 30",
            "sh board snap still",
            "draw noise:2",
            "sleep 100",
            "sh board snap drawn",
            "dirty",
            "sleep 100",
            "sh board snap dirty",
            "flip 20",
            "sleep 100",
            "sh board snap flipped",
        ])
        .run();
    assert_eq!(growth(&run, "mcu.cycles", "shown", "drawn"), 0);
    assert_eq!(growth(&run, "frames", "shown", "drawn"), 0);
    run.assert_picture("drawn-mcu", &rgb565(noise(SIZE)));

    assert_eq!(growth(&run, "mcu.frames", "drawn", "dirty"), 1);
    run.assert_picture("dirty-mcu", &rgb565(Pattern::Noise(2).picture(64, 48)));
    assert_eq!(growth(&run, "mcu.frames", "dirty", "flipped"), 20);
    assert_eq!(run.value::<u32>("flip", "lost"), 0);
}

#[test]
fn in_hold_mode_a_write_to_fbdev_sends_a_frame() {
    let run = mcu("rv1106", HOLD)
        .client(&[
            // Without a console, nothing else is sure to set fbdev's mode.
            "sh echo 0 >/sys/class/graphics/fb0/blank",
            "fbdev binary:1",
            "sleep 300",
            "sh board snap first",
            "sleep 1000",
            "sh board snap still",
            "fbdev binary:2",
            "sleep 300",
            "sh board snap second",
        ])
        .run();
    assert_eq!(growth(&run, "mcu.cycles", "first", "still"), 0);
    run.assert_picture("still-mcu", &Pattern::Binary(1).picture(64, 48));
    run.assert_picture("second-mcu", &Pattern::Binary(2).picture(64, 48));
}

/// The panel is told to refresh at 32.82 Hz, well below the mode's 60.
#[test]
fn the_tearing_signal_paces_the_frames() {
    let run = mcu("rk3506", &format!("{TEARING}{FRAME_SEQUENCE}"))
        .client(&[
            "show pattern=noise:1",
            "flip 60",
            &format!("sh cat {FILES}/status > status.txt; board freeze"),
        ])
        .run();
    let hz: f64 = run.value("flip", "hz");
    assert!((hz - 32.82).abs() < 0.1, "{hz}");
    assert!(status(&run, "status.txt", "te edges") >= 60);
    run.assert_picture("mcu", &rgb565(noise(SIZE)));
}

#[test]
fn the_output_can_go_away_under_a_running_worker() {
    let driver = "/sys/bus/platform/drivers/rockchip_rgb_rs";
    let run = mcu("rk3506", &format!("{TEARING}{FRAME_SEQUENCE}"))
        .debug()
        .sh(format!("export NAME=$(basename {driver}/*rgb)"))
        .client(&[
            "show",
            &format!("spawn sleep 0.2; echo $NAME > {driver}/unbind"),
            "try flip 100",
            "wait",
            "sh board snap unbound",
            &format!("sh echo $NAME > {driver}/bind"),
        ])
        .sh("board unload; board load")
        .client(crate::bench::SHOW_NOISE)
        .run();
    let unbound = run.snapshot("unbound");
    let output = unbound.output("mcu");
    assert_eq!(output["powered"], false);
    assert_eq!(output.commands.last().unwrap().bytes, "10");
    run.assert_picture("mcu", &rgb565(noise(SIZE)));
}
