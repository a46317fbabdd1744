// SPDX-License-Identifier: GPL-2.0

//! MIPI-DSI, from the host to the glass.

mod dual;
mod guide;
mod lifecycle;
mod link;
mod phys;
mod refusals;
mod socs;

use scenarios::{Output, Pattern, Picture, Run, Scenario};

/// The flags of most real panels.
const BURST: &str = "MIPI_DSI_MODE_VIDEO | MIPI_DSI_MODE_VIDEO_BURST | MIPI_DSI_MODE_LPM";

/// What [`Panel`] is sent from power-on to power-off.
const COMMANDS: [&str; 6] = ["39:b9ff8394", "15:df8e", "05:11", "05:29", "05:28", "05:10"];

/// How many of [`COMMANDS`] are the init sequence.
const INIT_RECORDS: usize = 4;

/// A small panel with a reset pin, whose pixels at 30 MHz need 180 Mbit/s on each of four lanes.
#[derive(Clone)]
struct Panel {
    /// The label of its host.
    host: &'static str,
    lanes: u32,
    format: u32,
    flags: String,
    clock_hz: u32,
    /// Whether it is linked by ports as well as being a child.
    ports: bool,
    /// Properties that are added to the host, and that replace the panel's.
    host_extra: String,
    extra: String,
}

impl Default for Panel {
    fn default() -> Self {
        Self {
            host: "dsi",
            lanes: 4,
            format: 0,
            flags: BURST.into(),
            clock_hz: 30_000_000,
            ports: false,
            host_extra: String::new(),
            extra: String::new(),
        }
    }
}

impl Panel {
    const SIZE: (u32, u32) = (320, 240);

    fn with(extra: &str) -> Self {
        Self {
            extra: extra.into(),
            ..Self::default()
        }
    }

    /// The panel as mainline's host needs it.
    fn linked(self) -> Self {
        Self {
            ports: true,
            ..self
        }
    }

    fn on_host(self, host_extra: &str) -> Self {
        Self {
            host_extra: host_extra.into(),
            ..self
        }
    }

    /// Returns an overlay. The panel is labelled `HOST_panel`.
    fn overlay(&self) -> String {
        let Self { host, flags, .. } = self;
        let (lanes, format, clock_hz) = (self.lanes, self.format, self.clock_hz);
        let (host_extra, extra, (width, height)) = (&self.host_extra, &self.extra, Self::SIZE);
        // Each host's panel has a pin and a supply of its own.
        let wires = match *host {
            "dsi" => "reset-gpios = <&gpio0 20 GPIO_ACTIVE_LOW>; power-supply = <&vcc_lcd>;",
            _ => "reset-gpios = <&gpio0 21 GPIO_ACTIVE_LOW>;",
        };
        // A plain child must not merge with a base tree's panel, which has ports.
        let name = if self.ports { "panel" } else { "dsi-panel" };
        let mut text = format!(
            r#"&{host} {{
                status = "okay";
                {host_extra}
                #address-cells = <1>;
                #size-cells = <0>;
                {host}_panel: {name}@0 {{
                    compatible = "simple-panel-dsi";
                    status = "okay";
                    reg = <0>;
                    backlight = <&backlight>;
                    {wires}
                    dsi,flags = <({flags})>;
                    dsi,format = <{format}>;
                    dsi,lanes = <{lanes}>;
                    reset-delay-ms = <1>;
                    panel-init-sequence = [39 00 04 b9 ff 83 94  15 00 02 df 8e
                                           05 05 01 11  05 00 01 29];
                    panel-exit-sequence = [05 00 01 28  05 05 01 10];
                    panel-timing {{
                        clock-frequency = <{clock_hz}>;
                        hactive = <{width}>; hfront-porch = <400>;
                        hsync-len = <20>; hback-porch = <260>;
                        vactive = <{height}>; vfront-porch = <200>;
                        vsync-len = <4>; vback-porch = <56>;
                    }};
                }};
            }};
            &{host}_panel {{ {extra} }};
            "#
        );
        if self.ports {
            text += &format!(
                "&{host}_panel {{
                    port {{ {host}_sink: endpoint {{ remote-endpoint = <&{host}_source>; }}; }};
                }};
                &{host}_out {{ {host}_source: endpoint {{ remote-endpoint = <&{host}_sink>; }}; }};
                "
            );
        }
        text
    }

    fn on(&self, soc: &str) -> Scenario {
        board(soc).overlay(self.overlay())
    }
}

/// Returns an SoC's board with its PHYs enabled, on which only the test switches a display on.
fn board(soc: &str) -> Scenario {
    let phys = match soc {
        "rk3288" | "rk3399" => "",
        "rk3568" => r#"&video_phy0 { status = "okay"; }; &video_phy1 { status = "okay"; };"#,
        _ => r#"&video_phy { status = "okay"; };"#,
    };
    let scenario = Scenario::new(soc).kernel_arg("drm_kms_helper.fbdev_emulation=0");
    match phys {
        "" => scenario,
        _ => scenario.overlay(phys),
    }
}

/// Shows [`picture`], takes the snapshot `on`, and turns the display off.
const SHOW: [&str; 3] = ["show pattern=noise:1", "sh board snap on", "off"];

/// Returns what [`SHOW`] puts on a [`Panel`].
fn picture() -> Picture {
    Pattern::Noise(1).picture(Panel::SIZE.0, Panel::SIZE.1)
}

/// Returns what a panel has received, in the form of [`COMMANDS`].
fn commands(output: &Output) -> Vec<String> {
    let all = output.commands.iter();
    all.map(|c| format!("{:02x}:{}", c.kind, c.bytes)).collect()
}

/// Fails if the run has left a panel, a clock or a power domain on.
#[track_caller]
fn assert_all_off(run: &Run) {
    let powered = &run.report["powered"];
    for kind in ["clocks", "domains"] {
        assert_eq!(powered[kind], serde_json::json!([]), "{kind} are left on");
    }
    assert_eq!(run.output("dsi")["powered"], false, "the panel is left on");
}
