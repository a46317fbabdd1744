// SPDX-License-Identifier: GPL-2.0

//! Small panels to put on the board, and what to ask of a run.

use scenarios::{Event, Pattern, Picture, Run, Scenario};

/// The size of the small panels.
pub const SIZE: (u32, u32) = (64, 48);

/// 1000 x 200 pixels with blanking, at 60 Hz. Some SoCs cannot make a much slower dclk.
const TIMING: &str = "
    timing: panel-timing {
        clock-frequency = <12000000>;
        hactive = <64>; hfront-porch = <866>; hsync-len = <30>; hback-porch = <40>;
        vactive = <48>; vfront-porch = <130>; vsync-len = <2>; vback-porch = <20>;
    };";

/// 200 x 100 pixels with blanking, at 60 Hz. On the MCU bus a pixel takes several periods of dclk.
const MCU_TIMING: &str = "
    timing: panel-timing {
        clock-frequency = <1200000>;
        hactive = <64>; hfront-porch = <66>; hsync-len = <30>; hback-porch = <40>;
        vactive = <48>; vfront-porch = <30>; vsync-len = <2>; vback-porch = <20>;
    };";

/// Returns the overlay of a small panel `&panel`, with its `&timing`, on `rgb` or `lvds`.
pub fn panel_on(output: &str) -> String {
    format!(
        r#"&{{/}} {{
            panel: small-panel {{
                compatible = "simple-panel";
                power-supply = <&vcc_lcd>;
                backlight = <&backlight>;
                {TIMING}
                panel_port: port {{ panel_in: endpoint {{ remote-endpoint = <&to_panel>; }}; }};
            }};
        }};
        &{output} {{ status = "okay"; }};
        &{output}_out {{ to_panel: endpoint {{ remote-endpoint = <&panel_in>; }}; }};"#
    )
}

/// Returns a board with a small RGB panel, and then `changes`.
pub fn rgb(soc: &str, changes: &str) -> Scenario {
    with(Scenario::new(soc).overlay(panel_on("rgb")), changes)
}

/// Returns a board with a small RGB565 `mcu-panel` on the default timing, and then `changes`.
pub fn mcu(soc: &str, changes: &str) -> Scenario {
    let panel = format!(
        r#"&rgb {{
            status = "okay";
            panel: mcu-panel {{
                bus-format = <MEDIA_BUS_FMT_RGB565_1X16>;
                power-supply = <&vcc_lcd>;
                backlight = <&backlight>;
                reset-gpios = <&gpio0 RK_PA7 GPIO_ACTIVE_LOW>;
                panel-init-sequence = [00 00 01 3a 01 00 01 55 00 00 01 11 00 00 01 29 00 00 01 2c];
                panel-exit-sequence = [00 00 01 28 00 00 01 10];
                {MCU_TIMING}
            }};
        }};"#
    );
    // This SoC has no dclk below 31.25 MHz, so its frames get longer lines.
    let faster = match soc {
        "rv1106" => "&timing { clock-frequency = <3600000>; hfront-porch = <466>; };",
        _ => "",
    };
    with(with(Scenario::new(soc).overlay(panel), faster), changes)
}

/// Returns the board of a shipped overlay, whose name starts with its SoC, and then `changes`.
pub fn shipped(name: &str, changes: &str) -> Scenario {
    let soc = name.split('-').next().unwrap();
    let path = format!("overlays/panels/{name}.dtso");
    with(Scenario::new(soc).overlay_file(path), changes)
}

fn with(scenario: Scenario, changes: &str) -> Scenario {
    match changes {
        "" => scenario,
        _ => scenario.overlay(changes),
    }
}

/// Returns the rate in Hz that a divisor makes of a PLL, rounded up as the kernel does.
pub fn divided(pll_khz: u64, divisor: u64) -> u64 {
    (pll_khz * 1000).div_ceil(divisor)
}

/// The client's steps that leave [`noise`] as the picture of the run.
pub const SHOW_NOISE: &[&str] = &["show pattern=noise:1", "vblank 3", "sh board freeze"];

/// Returns a picture in which any lost or moved bit shows.
pub fn noise((width, height): (u32, u32)) -> Picture {
    Pattern::Noise(1).picture(width, height)
}

/// Returns the times of the events of a `kind` that set `value`, on things with `name` in theirs.
pub fn times(run: &Run, kind: &str, name: &str, value: &str) -> Vec<u64> {
    let wanted = |e: &&Event| e.kind == kind && e.name.contains(name) && e.value == value;
    let events = run.report.timeline.iter().filter(wanted);
    events.map(|event| event.t_us).collect()
}

/// Returns the words that an MCU panel got: `c11` a command, `d55` data and `r9c` a read.
pub fn words(run: &Run) -> Vec<String> {
    let commands = run.output("mcu").commands.iter();
    commands
        .map(|word| format!("{}{}", ["c", "d", "r"][usize::from(word.kind)], word.bytes))
        .collect()
}

/// Fails unless one line of the log has all of `message`, and the panel never got power.
#[track_caller]
pub fn assert_refused(scenario: Scenario, message: &[&str]) {
    // With no mode there is nothing to show; with a refused node there is no device to open.
    let run = scenario.sh("kmsclient show || true").run();
    assert_eq!(
        run.log_lines(message).len(),
        1,
        "{message:?}\n{}",
        run.summary()
    );
    assert!(run.report.outputs.iter().all(|output| !output.lit));
    assert_eq!(times(&run, "supply", "vcc_lcd", "on").len(), 0);
    let moved = |event: &&Event| event.kind == "gpio" && event.name == "gpio0.7";
    assert!(!run.report.timeline.iter().any(|event| moved(&event)));
}
