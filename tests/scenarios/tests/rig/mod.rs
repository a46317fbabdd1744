// SPDX-License-Identifier: GPL-2.0

//! A panel node of any form, wired to an output of any SoC.

#![allow(dead_code, reason = "each of the tests that share this uses a part")]

pub(crate) mod steps;

use scenarios::{Run, Scenario, RK3308_24_BITS};
use std::collections::BTreeMap;
use std::fmt::{self, Display};

/// The properties of a node, each with its value as source text; empty for a flag.
#[derive(Clone, Default)]
pub(crate) struct Properties(pub(crate) BTreeMap<String, String>);

impl Properties {
    pub(crate) fn set(&mut self, name: &str, value: impl Display) -> &mut Self {
        self.0.insert(name.into(), value.to_string());
        self
    }

    pub(crate) fn cell(&mut self, name: &str, value: impl Display) -> &mut Self {
        self.set(name, format!("<{value}>"))
    }

    pub(crate) fn remove(&mut self, name: &str) -> &mut Self {
        self.0.remove(name);
        self
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }
}

impl Display for Properties {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(name, value)| match &**value {
            "" => writeln!(f, "{name};"),
            _ => writeln!(f, "{name} = {value};"),
        })
    }
}

/// Where a panel's node is, and what feeds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Link {
    /// Below the root, on the RGB output.
    Rgb,
    /// On an SPI bus, and on the RGB output.
    Spi,
    /// The `mcu-panel` child of the RGB output.
    Mcu,
    Lvds,
    /// A plain child of the host.
    Dsi,
    Edp,
    /// Below the root, on nothing.
    Loose,
}

/// Returns the GPIO bank of every line of a rig: one whose upper half is there, and has no LCD pad.
fn bank(soc: &str) -> &'static str {
    match soc {
        "rk1808" | "rk3562" | "rk3566" | "rk3568" => "gpio1",
        "px3se" | "rk3126" | "rk3128" | "rk3288" | "rv1103" | "rv1109" | "rv1126" => "gpio3",
        _ => "gpio2",
    }
}

/// The first of that bank's lines that no board uses for a supply or a backlight.
const FIRST_LINE: u32 = 16;

/// The size of [`small_timing`].
pub(crate) const SIZE: (u32, u32) = (64, 48);

/// Returns a mode that is cheap to draw, with a clock that every link can carry: 60 Hz at 24 MHz.
pub(crate) fn small_timing() -> Properties {
    let mut timing = Properties::default();
    for (name, value) in [
        ("clock-frequency", 24_000_000),
        ("hactive", SIZE.0),
        ("hfront-porch", 416),
        ("hsync-len", 20),
        ("hback-porch", 300),
        ("vactive", SIZE.1),
        ("vfront-porch", 398),
        ("vsync-len", 4),
        ("vback-porch", 50),
    ] {
        timing.cell(name, value);
    }
    timing
}

/// A panel and its surroundings. It displays as an overlay.
#[derive(Clone)]
pub(crate) struct Rig {
    pub(crate) soc: String,
    pub(crate) link: Link,
    pub(crate) panel: Properties,
    /// The children of `display-timings`, labelled `timing0` and so on.
    pub(crate) timings: Vec<Properties>,
    /// The properties of `display-timings`.
    pub(crate) list: Properties,
    /// The properties of the output.
    pub(crate) host: Properties,
    /// Children of the panel, as source text.
    pub(crate) children: String,
    /// More fragments, as source text.
    pub(crate) fragments: String,
    /// The GPIO properties in the order of their lines, and whether each is active low.
    pub(crate) lines: Vec<(String, bool)>,
    /// The timings are written last to first.
    reversed: bool,
}

impl Rig {
    /// Starts with an empty panel node.
    pub(crate) fn empty(soc: &str, link: Link) -> Self {
        Self {
            soc: soc.into(),
            link,
            panel: Properties::default(),
            timings: Vec::new(),
            list: Properties::default(),
            host: Properties::default(),
            children: String::new(),
            fragments: String::new(),
            lines: Vec::new(),
            reversed: false,
        }
    }

    /// Returns a small panel with a supply, both control lines and a backlight.
    pub(crate) fn small(soc: &str, link: Link) -> Self {
        let mut rig = Self::empty(soc, link);
        rig.supply("power");
        rig.gpio("enable-gpios", false);
        rig.gpio("reset-gpios", true);
        rig.panel.cell("backlight", "&backlight");
        rig.panel.cell("reset-delay-ms", 1);
        rig.timings.push(small_timing());
        let compatible = match link {
            Link::Dsi => {
                rig.panel
                    .cell("dsi,flags", 0x803)
                    .cell("dsi,lanes", 2)
                    .cell("reg", 0)
                    .set("panel-init-sequence", "[05 05 01 11  05 00 01 29]")
                    .set("panel-exit-sequence", "[05 00 01 28  05 05 01 10]");
                "simple-panel-dsi"
            }
            Link::Spi => {
                rig.panel.cell("reg", 0);
                "simple-panel-spi"
            }
            Link::Mcu => return rig,
            _ => "simple-panel",
        };
        rig.panel.set("compatible", format!("{compatible:?}"));
        rig
    }

    /// Returns a [`Self::small`] panel that also has a controller if it is on the MCU or SPI bus.
    pub(crate) fn commanded(soc: &str, link: Link) -> Self {
        let mut rig = Self::small(soc, link);
        if matches!(link, Link::Mcu | Link::Spi) {
            rig.use_controller();
        }
        if link == Link::Mcu {
            let timing = rig.timings[0].cell("clock-frequency", 4_000_000);
            timing.cell("hfront-porch", 16).cell("vfront-porch", 64);
        }
        rig
    }

    /// Adds the least that wakes an ILI9488 on the MCU or SPI bus, and puts it to sleep.
    pub(crate) fn use_controller(&mut self) {
        let last = if self.link == Link::Mcu {
            "00 00 01 2c"
        } else {
            ""
        };
        let init = format!(
            "[00 00 01 3a  01 00 01 77  00 00 01 c0  01 02 02 17 15  00 00 01 35  01 00 01 00
              00 78 01 11  00 00 01 29 {last}]"
        );
        self.panel
            .cell("init-delay-ms", 120)
            .set("panel-init-sequence", init)
            .set("panel-exit-sequence", "[00 00 01 28  00 78 01 10]");
    }

    /// Gives the panel `<name>-supply`: a regulator of its own that is called `lcd-<name>`.
    pub(crate) fn supply(&mut self, name: &str) {
        self.panel
            .cell(&format!("{name}-supply"), format!("&lcd_{name}"));
        self.fragments += &format!(
            "&{{/}} {{ lcd_{name}: regulator-lcd-{name} {{
                compatible = \"regulator-fixed\"; regulator-name = \"lcd-{name}\";
            }}; }};\n"
        );
    }

    /// Gives the panel a GPIO property, on the next free line.
    pub(crate) fn gpio(&mut self, name: &str, active_low: bool) {
        let line = FIRST_LINE + self.lines.len() as u32;
        let (bank, flags) = (bank(&self.soc), u32::from(active_low));
        self.panel.cell(name, format!("&{bank} {line} {flags}"));
        self.lines.push((name.into(), active_low));
    }

    /// Returns the timeline's name for the line of `<name>-gpios`, and whether it is active low.
    pub(crate) fn line(&self, name: &str) -> Option<(String, bool)> {
        let mut lines = self.lines.iter().zip(FIRST_LINE..);
        let (bank, wanted) = (bank(&self.soc), format!("{name}-gpio"));
        let ((_, low), line) = lines.find(|((own, _), _)| own.starts_with(&wanted))?;
        Some((format!("{bank}.{line}"), *low))
    }

    /// Returns the name of the panel's node.
    pub(crate) fn node_name(&self) -> &'static str {
        match self.link {
            Link::Mcu => "mcu-panel",
            Link::Dsi | Link::Spi => "lcd@0",
            _ => "lcd",
        }
    }

    /// Returns the panel's node without its ports. Its timings get `label` and their number.
    pub(crate) fn body(&self, label: Option<&str>) -> String {
        let mut text = self.panel.to_string();
        if !self.timings.is_empty() {
            text += &format!("display-timings {{\n{}", self.list);
            let mut timings = Vec::from_iter(self.timings.iter().enumerate());
            if self.reversed {
                timings.reverse();
            }
            for (n, timing) in timings {
                text.extend(label.map(|label| format!("{label}{n}: ")));
                text += &format!("timing{n} {{\n{timing}}};\n");
            }
            text += "};\n";
        }
        text + &self.children
    }

    pub(crate) fn scenario(&self) -> Scenario {
        // Applying an overlay reverses the nodes that it adds, and the first timing may matter.
        let mut rig = self.clone();
        rig.reversed = true;
        Scenario::new(&self.soc).overlay(rig.to_string())
    }

    /// Returns a scenario on mainline's driver, which leaves the RGB pins on the first VOP.
    pub(crate) fn mainline(&self) -> Scenario {
        let scenario = self.scenario().mainline();
        match self.link {
            Link::Rgb | Link::Spi => scenario.overlay("&rgb_in_vopb { status = \"okay\"; };"),
            _ => scenario,
        }
    }

    /// Returns the verdict of `rkpanel check` on the overlay.
    pub(crate) fn check(&self) -> rkpanel::check::Report {
        let tree = rkpanel::tree::Tree::parse(&self.to_string()).expect("rkpanel reads it");
        let soc = rkpanel::check::soc_by_name(&self.soc).expect("rkpanel knows the SoC");
        rkpanel::check::check(&tree, Some(soc)).expect("rkpanel has a verdict")
    }

    fn output(&self) -> Option<&'static str> {
        match self.link {
            Link::Rgb | Link::Spi | Link::Mcu => Some("rgb"),
            Link::Lvds => Some("lvds"),
            Link::Dsi => Some("dsi"),
            Link::Edp => Some("edp"),
            Link::Loose => None,
        }
    }

    /// Returns whether the output's PHY has a node of its own.
    fn has_phy(&self) -> bool {
        match (self.link, &*self.soc) {
            (_, "rk3288" | "rk3399") => false,
            (Link::Dsi | Link::Lvds, _) => true,
            (link, soc) => link == Link::Rgb && soc.starts_with("rk312"),
        }
    }
}

impl Display for Rig {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const BUS: &str = "#address-cells = <1>; #size-cells = <0>;";
        writeln!(f, "/dts-v1/;\n/plugin/;")?;
        let linked = !matches!(self.link, Link::Mcu | Link::Dsi | Link::Loose);
        let port = match linked && !self.children.contains("panel_in:") {
            true => "port { panel_in: endpoint { remote-endpoint = <&panel_feed>; }; };",
            false => "",
        };
        let bank = bank(&self.soc);
        let (name, body) = (self.node_name(), self.body(Some("timing")));
        let node = format!("lcd: {name} {{\n{body}{port}\n}};");
        let child = match self.link {
            Link::Dsi => format!("{BUS}\n{node}"),
            Link::Mcu => node,
            Link::Spi => {
                writeln!(
                    f,
                    "&{{/}} {{ lcd-spi {{
                        compatible = \"spi-gpio\"; num-chipselects = <1>; {BUS}
                        sck-gpios = <&{bank} 29 0>; mosi-gpios = <&{bank} 30 0>;
                        cs-gpios = <&{bank} 31 0>;
                        {node}
                    }}; }};"
                )?;
                String::new()
            }
            _ => {
                writeln!(f, "&{{/}} {{ {node} }};")?;
                String::new()
            }
        };
        if let Some(output) = self.output() {
            writeln!(
                f,
                "&{output} {{ status = \"okay\";\n{}{child} }};",
                self.host
            )?;
            if linked {
                let endpoint = "panel_feed: endpoint { remote-endpoint = <&panel_in>; };";
                writeln!(f, "&{output}_out {{ {endpoint} }};")?;
            }
        }
        if self.soc == "rk3308" {
            writeln!(f, "{RK3308_24_BITS}")?;
        }
        if self.has_phy() {
            writeln!(f, "&video_phy {{ status = \"okay\"; }};")?;
        }
        f.write_str(&self.fragments)
    }
}

/// Returns the warnings and errors in the kernel's log that hold `word`.
pub(crate) fn complaints<'a>(run: &'a Run, word: &str) -> Vec<&'a str> {
    let log = run.report["log"].as_array().expect("the report's log");
    let texts = log.iter().filter_map(|entry| entry["text"].as_str());
    texts.filter(|text| text.contains(word)).collect()
}

/// Returns what the devices that are still deferred wait for.
pub(crate) fn deferred(run: &Run) -> String {
    run.report["deferred"].to_string()
}

/// Fails if a line or supply of a rig has ever moved, or its backlight has come on.
#[track_caller]
pub(crate) fn assert_untouched(run: &Run, rig: &Rig) {
    let bank = bank(&rig.soc);
    let lines: Vec<_> = (FIRST_LINE..)
        .take(rig.lines.len())
        .map(|line| format!("{bank}.{line}"))
        .collect();
    let moved = run.report.timeline.iter().find(|event| match &*event.kind {
        "supply" => event.name.starts_with("lcd-"),
        "gpio" => lines.contains(&event.name),
        kind => kind == "backlight" && event.value == "on",
    });
    assert!(moved.is_none(), "{moved:?}");
}
