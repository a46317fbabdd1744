// SPDX-License-Identifier: GPL-2.0

//! The display nodes that an SoC's own overlay leaves, made from the SoC data.
//!
//! A panel's overlay is laid over this when no board tree is given.

use lcd::soc::{Layout, Lvds, VideoPort};
use lcd::{Interface, Soc};

use crate::tree::Tree;
use crate::Result;

/// Returns the usual label of an SoC's first output of a kind.
pub fn label(interface: Interface) -> &'static str {
    match interface {
        Interface::Rgb => "rgb",
        Interface::Lvds => "lvds",
        Interface::Dsi => "dsi",
    }
}

/// Returns how many outputs of a kind `soc` has.
pub fn count(soc: &Soc, interface: Interface) -> usize {
    match interface {
        Interface::Rgb => soc.rgb.iter().count(),
        Interface::Lvds => soc
            .lvds
            .map_or(0, |lvds| 1 + usize::from(lvds == Lvds::TwoNodes)),
        Interface::Dsi => soc
            .dsi
            .as_ref()
            .map_or(0, |dsi| 1 + usize::from(dsi.dual_channel)),
    }
}

/// One output node.
struct Output {
    interface: Interface,
    index: usize,
    /// Its labels; each is also the stem of the labels of its routes.
    labels: Vec<String>,
}

/// Makes the tree. Outputs that the SoC lacks are there too, so that using one is refused by name.
pub fn of(soc: &Soc) -> Result<Tree> {
    let mut outputs = Vec::new();
    for interface in [Interface::Rgb, Interface::Lvds, Interface::Dsi] {
        for index in 0..count(soc, interface).max(1) {
            let stem = label(interface);
            let mut labels = vec![format!("{stem}{index}")];
            labels.extend((index == 0).then(|| stem.to_owned()));
            if interface == Interface::Dsi {
                labels.push(["mipi_dsi", "mipi_dsi1"][index].into());
            }
            outputs.push(Output {
                interface,
                index,
                labels,
            });
        }
    }

    let id = soc.ids[0];
    let mut text = format!("/dts-v1/;\n/ {{ compatible = \"rockchip,{id}\";\n");
    let mut listed = Vec::new();
    for vop in soc.vops {
        let vop2 = soc.layout == Layout::Vop2;
        let name = if vop2 { "vop" } else { vop.ports[0].name };
        let unit = vop
            .address
            .map_or(String::new(), |address| format!("@{address:x}"));
        let compatible = vop.compatibles[0];
        if name == "vopb" {
            text += "vop: ";
        }
        text += &format!("{name}: {name}{unit} {{ compatible = \"rockchip,{compatible}\";\n");
        text += &format!("{name}_out: {} {{\n", if vop2 { "ports" } else { "port" });
        for (number, port) in vop.ports.iter().enumerate() {
            let ends: String = outputs.iter().map(|output| output.far_end(port)).collect();
            text += &match vop2 {
                true => format!(
                    "{}: port@{number} {{ reg = <{number}>; {ends} }};\n",
                    port.name
                ),
                false => ends,
            };
        }
        text += "}; };\n";
        listed.push(format!("&{name}_out"));
    }
    text += &format!(
        "display_subsystem: display-subsystem {{\n\
         compatible = \"rockchip,display-subsystem\"; ports = <{}>; }};\n",
        listed.join(" ")
    );
    text += "video_phy: video_phy0: phy0 { }; video_phy1: phy1 { };\n";
    text.extend(outputs.iter().map(|output| output.node(soc)));
    Tree::parse(&(text + "};\n"))
}

impl Output {
    fn far_end(&self, port: &VideoPort) -> String {
        let (own, port) = (&self.labels[0], port.name);
        format!("{port}_out_{own}: endpoint-{own} {{ remote-endpoint = <&{own}_in_{port}>; }};\n")
    }

    fn node(&self, soc: &Soc) -> String {
        let labelled = |suffix: &str| -> String {
            self.labels
                .iter()
                .flat_map(|label| [label, suffix, ": "])
                .collect()
        };
        let (id, stem, own) = (soc.ids[0], label(self.interface), &self.labels[0]);
        let index = self.index;
        let unit = match count(soc, self.interface) {
            2 => format!("@{index}"),
            _ => String::new(),
        };
        let mut text = format!(
            "{}{stem}{unit} {{ compatible = \"rockchip,{id}-{stem}\"; status = \"disabled\";\n\
             phys = <&video_phy{index}>;\n\
             ports {{ {}port@0 {{ reg = <0>;\n",
            labelled(""),
            labelled("_in"),
        );
        for (number, VideoPort { name, .. }) in soc.ports().enumerate() {
            if number == 0 && *name == "vopb" {
                text += &labelled("_in_vop");
            }
            text += &format!(
                "{}endpoint@{number} {{ reg = <{number}>; status = \"disabled\";\n\
                 remote-endpoint = <&{name}_out_{own}>; }};\n",
                labelled(&format!("_in_{name}")),
            );
        }
        text + &format!("}}; {}port@1 {{ reg = <1>; }}; }}; }};\n", labelled("_out"))
    }
}
