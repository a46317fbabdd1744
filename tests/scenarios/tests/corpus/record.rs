// SPDX-License-Identifier: GPL-2.0

//! A record of the corpus, and the rig that is made from it.

use crate::hardware;
use crate::rig::{Link, Properties, Rig};
use serde::Deserialize;
use serde_json::Value;
use std::collections::BTreeMap;

/// The values of one vendor panel node.
#[derive(Deserialize)]
pub(crate) struct Record {
    pub(crate) id: String,
    pub(crate) soc: Option<String>,
    pub(crate) interface: String,
    pub(crate) compatible: Vec<String>,
    #[serde(rename = "u32")]
    pub(crate) cells: BTreeMap<String, u64>,
    pub(crate) strings: BTreeMap<String, String>,
    pub(crate) flags: Vec<String>,
    gpios: BTreeMap<String, Value>,
    supplies: Vec<String>,
    sequences: BTreeMap<String, String>,
    pub(crate) timings: Vec<BTreeMap<String, u64>>,
    native: Option<usize>,
    pub(crate) host: Value,
    oddities: Vec<String>,
}

impl Record {
    /// Returns the timing that a vendor kernel uses.
    pub(crate) fn timing(&self) -> &BTreeMap<String, u64> {
        &self.timings[self.native.unwrap_or(0)]
    }

    pub(crate) fn is_odd(&self, tag: &str) -> bool {
        self.oddities.iter().any(|note| note.starts_with(tag))
    }

    /// Returns whether the panel is on two channels.
    pub(crate) fn is_dual(&self) -> bool {
        let names = [
            "dual-channel",
            "rockchip,dual-channel",
            "rockchip,link-type",
        ];
        names.iter().any(|name| !self.host[name].is_null())
    }

    fn link(&self) -> Link {
        match (&*self.interface, self.compatible.last().map(|c| &**c)) {
            ("dsi", _) => Link::Dsi,
            ("lvds", _) => Link::Lvds,
            ("edp", _) => Link::Edp,
            ("mcu", None) => Link::Mcu,
            ("spi-rgb", Some("simple-panel-spi")) => Link::Spi,
            ("rgb" | "mcu" | "spi-rgb", _) => Link::Rgb,
            _ => Link::Loose,
        }
    }

    /// Wires the panel to the board. Only phandles are new: every value is the record's.
    pub(crate) fn rig(&self) -> Rig {
        let link = self.link();
        let mut rig = Rig::empty(hardware::home(self, link), link);
        if !self.compatible.is_empty() {
            let names: Vec<_> = self.compatible.iter().map(|c| format!("{c:?}")).collect();
            rig.panel.set("compatible", names.join(", "));
        }
        for (name, value) in &self.cells {
            match &**name {
                "backlight" => rig.panel.cell(name, "&backlight"),
                _ => rig.panel.cell(name, value),
            };
        }
        if link == Link::Dsi && !rig.panel.has("reg") {
            rig.panel.cell("reg", 0);
        }
        // Some trees leave it to an overlay to enable the panel.
        for (name, value) in self.strings.iter().filter(|(name, _)| *name != "status") {
            rig.panel.set(name, format!("{value:?}"));
        }
        for name in &self.flags {
            rig.panel.set(name, "");
        }
        for (name, gpio) in &self.gpios {
            rig.gpio(name, gpio["active_low"] == true);
        }
        self.supplies.iter().for_each(|name| rig.supply(name));
        for (name, hex) in &self.sequences {
            let bytes: Vec<_> = (0..hex.len()).step_by(2).map(|n| &hex[n..n + 2]).collect();
            rig.panel.set(name, format!("[{}]", bytes.join(" ")));
        }
        self.add_timings(&mut rig);
        self.add_host(&mut rig);
        rig
    }

    fn add_timings(&self, rig: &mut Rig) {
        let node = |timing: &BTreeMap<String, u64>| {
            let cells = timing.iter().map(|(n, v)| (n.clone(), format!("<{v}>")));
            Properties(cells.collect())
        };
        if self.is_odd("panel-timing-node") {
            rig.children += &format!("panel-timing {{ {} }};", node(self.timing()));
            return;
        }
        rig.timings = self.timings.iter().map(node).collect();
        if let Some(native) = self.native {
            rig.list.cell("native-mode", format!("&timing{native}"));
        } else if self.is_odd("native-mode-elsewhere") {
            rig.list.cell("native-mode", "&lcd");
        }
    }

    fn add_host(&self, rig: &mut Rig) {
        for name in [
            "rockchip,data-sync-bypass",
            "rockchip,data-swap",
            "support-psr",
        ] {
            if self.host[name] == true {
                rig.host.set(name, "");
            }
        }
        if let Some(rate) = self.host["rockchip,lane-rate"].as_u64() {
            rig.host.cell("rockchip,lane-rate", rate);
        }
        for name in ["mcu-timing", "mcu-bypass-timing"] {
            let Some(cells) = self.host[name].as_object() else {
                continue;
            };
            let cells = cells.iter().map(|(n, v)| (n.clone(), format!("<{v}>")));
            let holder = if rig.soc == "rk3562" { "vp0" } else { "vop" };
            let cells = Properties(cells.collect());
            rig.fragments += &format!("&{holder} {{ {name} {{ {cells} }}; }};\n");
        }
        if self.is_dual() {
            self.add_second_channel(rig);
        }
    }

    fn add_second_channel(&self, rig: &mut Rig) {
        let two_nodes = rig.soc.starts_with("rk356");
        let mut enable = |label| rig.fragments += &format!("&{label} {{ status = \"okay\"; }};\n");
        if two_nodes {
            enable("video_phy1");
        }
        if self.interface == "dsi" {
            enable("dsi1");
            rig.host.cell("rockchip,dual-channel", "&dsi1");
            return;
        }
        if two_nodes {
            enable("lvds1");
        }
        let plain = self.host["rockchip,dual-channel"].is_null();
        let prefix = if plain { "" } else { "rockchip," };
        rig.host.set(&format!("{prefix}dual-channel"), "");

        let marker = |port: &str| self.host["panel-ports"][port].as_str();
        if let (Some(first), Some(second)) = (marker("port@0"), marker("port@1")) {
            rig.children += &format!(
                "ports {{ #address-cells = <1>; #size-cells = <0>;
                    port@0 {{ reg = <0>; {first};
                        panel_in: endpoint {{ remote-endpoint = <&panel_feed>; }}; }};
                    port@1 {{ reg = <1>; {second};
                        panel_in1: endpoint {{ remote-endpoint = <&panel_feed1>; }}; }};
                }};"
            );
            rig.fragments +=
                "&lvds1_out { panel_feed1: endpoint { remote-endpoint = <&panel_in1>; }; };\n";
        }
    }
}
