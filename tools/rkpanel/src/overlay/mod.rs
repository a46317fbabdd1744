// SPDX-License-Identifier: GPL-2.0

//! A panel as every importer describes it, and the overlay that is written from that.

mod source;

use std::fmt;

pub(crate) use source::comment;
pub use source::{Cell, Node, Property, Target, Value};

/// The label of the panel's node.
pub const PANEL: &str = "rkpanel";
const PANEL_IN: &str = "rkpanel_in";
const HOST_OUT: &str = "rkpanel_out";
const NATIVE_MODE: &str = "rkpanel_mode";

/// The width to which the opening comment is filled.
const COMMENT_WIDTH: usize = 92;

/// How the panel is connected, which decides where its node goes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Link {
    /// Parallel or serial RGB: a `simple-panel` under the root.
    Rgb,
    /// RGB, with commands over this SPI controller: a `simple-panel-spi` under it.
    Spi(Target),
    /// The 8080 bus: an `mcu-panel` under the RGB output.
    Mcu,
    /// MIPI-DSI: a `simple-panel-dsi` under the host.
    Dsi,
    /// LVDS: a `simple-panel` under the root.
    Lvds,
}

/// A panel, and all that an overlay has to say to light it. Its [`fmt::Display`] is the overlay.
#[derive(Clone, Debug)]
pub struct Description {
    /// Where it came from, for the opening comment.
    pub origin: String,
    /// How it is connected.
    pub link: Link,
    /// The panel's node, without timings and `port`.
    pub panel: Node,
    /// The children of `display-timings`.
    pub timings: Vec<Node>,
    /// The index of the native mode in `timings`.
    pub native: usize,
    /// The output that drives the panel.
    pub host: Target,
    /// What the output's node gets besides `status`, its port and the panel.
    pub host_node: Node,
    /// The name of the endpoint under the output's `ports/port@1`.
    pub host_endpoint: String,
    /// What goes into other nodes of the base tree; see [`Self::fragment`].
    pub fragments: Vec<(Target, Node)>,
    /// What the source says and the overlay does not.
    pub losses: Vec<String>,
    /// What was translated or assumed.
    pub notes: Vec<String>,
}

impl Description {
    /// Starts a description with the node name, `compatible` and output label usual for `link`.
    pub fn new(origin: impl Into<String>, link: Link) -> Self {
        let plain = || Node::new("panel").with("compatible", "simple-panel");
        let on_bus = |compatible| {
            Node::new("panel@0")
                .with("compatible", compatible)
                .with("reg", 0)
        };
        let (panel, host) = match link {
            Link::Rgb => (plain(), "rgb"),
            Link::Spi(_) => (on_bus("simple-panel-spi"), "rgb"),
            Link::Mcu => (Node::new("mcu-panel"), "rgb"),
            Link::Dsi => (on_bus("simple-panel-dsi"), "dsi"),
            Link::Lvds => (plain(), "lvds"),
        };
        Self {
            origin: origin.into(),
            link,
            panel: panel.labelled(PANEL),
            timings: Vec::new(),
            native: 0,
            host: Target::label(host),
            host_node: Node::default(),
            host_endpoint: "endpoint".to_owned(),
            fragments: Vec::new(),
            losses: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Returns what the overlay adds to `target`. New regulators and the like go under `/`.
    pub fn fragment(&mut self, target: Target) -> &mut Node {
        fragment(&mut self.fragments, target)
    }

    /// Records something that could not be carried over.
    pub fn lose(&mut self, what: impl Into<String>) {
        self.losses.push(what.into());
    }

    /// Records a translation or an assumption.
    pub fn note(&mut self, what: impl Into<String>) {
        self.notes.push(what.into());
    }

    /// Returns the panel's node with its timings and port.
    fn whole_panel(&self) -> Node {
        let mut panel = self.panel.clone();
        panel
            .properties
            .sort_by_key(|property| matches!(property.value, Value::Sequence(..)));
        let mut timings = Node::new("display-timings");
        timings.children.clone_from(&self.timings);
        if let Some(native) = timings.children.get_mut(self.native) {
            native.label = NATIVE_MODE.to_owned();
            timings.set("native-mode", Value::reference(NATIVE_MODE));
            panel.children.push(timings);
        }
        panel.with_child(Node::new("port").with_child(endpoint("endpoint", PANEL_IN, HOST_OUT)))
    }

    /// Returns all of the overlay's fragments: the root's, the output's, then the others.
    fn assemble(&self) -> Vec<(Target, Node)> {
        let root = Target::Path("/".to_owned());
        let host = self.host_node.clone().with("status", "okay");
        let mut all = vec![(root.clone(), Node::default()), (self.host.clone(), host)];
        for (target, node) in &self.fragments {
            let merged = fragment(&mut all, target.clone());
            for property in &node.properties {
                *merged.set(&property.name, Value::Flag) = property.clone();
            }
            merged.children.extend_from_slice(&node.children);
        }

        let parent = match &self.link {
            Link::Rgb | Link::Lvds => root,
            Link::Mcu | Link::Dsi => self.host.clone(),
            Link::Spi(controller) => controller.clone(),
        };
        let parent = fragment(&mut all, parent);
        if self.panel.get("reg").is_some() {
            address_cells(parent);
        }
        parent.children.push(self.whole_panel());

        let mut port = Node::new("port@1").with("reg", 1);
        let mut out = endpoint(&self.host_endpoint, HOST_OUT, PANEL_IN);
        let unit = self.host_endpoint.split_once('@');
        if let Some(unit) = unit.and_then(|(_, unit)| u32::from_str_radix(unit, 16).ok()) {
            address_cells(&mut port);
            out.set("reg", unit);
        }
        let mut ports = Node::new("ports").with_child(port.with_child(out));
        address_cells(&mut ports);
        fragment(&mut all, self.host.clone()).children.push(ports);

        all.retain(|(_, node)| *node != Node::default());
        all
    }
}

fn fragment(fragments: &mut Vec<(Target, Node)>, target: Target) -> &mut Node {
    let index = fragments.iter().position(|(other, _)| *other == target);
    let index = index.unwrap_or_else(|| {
        fragments.push((target, Node::default()));
        fragments.len() - 1
    });
    &mut fragments[index].1
}

fn endpoint(name: &str, label: &str, remote: &str) -> Node {
    Node::new(name)
        .labelled(label)
        .with("remote-endpoint", Value::reference(remote))
}

fn address_cells(node: &mut Node) {
    node.set("#address-cells", 1);
    node.set("#size-cells", 0);
}

/// Writes `text` as lines of a block comment, the first opening with `lead`.
fn paragraph(f: &mut fmt::Formatter<'_>, lead: &str, text: &str) -> fmt::Result {
    let mut line = lead.to_owned();
    for word in text.split(' ') {
        if line.len() > lead.len() && line.len() + word.len() > COMMENT_WIDTH {
            writeln!(f, " * {}", source::comment(&line))?;
            line = " ".repeat(lead.len());
        }
        line.push_str(word);
        line.push(' ');
    }
    writeln!(f, " * {}", source::comment(&line))
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "/*")?;
        paragraph(f, "", &format!("Imported by rkpanel from {}.", self.origin))?;
        writeln!(
            f,
            " * Compile with: dtc -@ -I dts -O dtb -o panel.dtbo panel.dtso"
        )?;
        for (title, items) in [("Not carried over", &self.losses), ("Notes", &self.notes)] {
            if !items.is_empty() {
                writeln!(f, " *\n * {title}:")?;
            }
            items.iter().try_for_each(|item| paragraph(f, "- ", item))?;
        }
        writeln!(f, " */\n\n/dts-v1/;\n/plugin/;")?;
        for (target, node) in self.assemble() {
            write!(f, "\n{target}")?;
            node.write_body(f, 0)?;
        }
        Ok(())
    }
}
