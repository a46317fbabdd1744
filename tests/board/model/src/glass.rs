// SPDX-License-Identifier: GPL-2.0

//! What every panel has: a size, supplies, enable and reset pins and a backlight.
//!
//! The panel takes its needs from its node. A property `board,NAME` there overrides `NAME` for the
//! panel alone, so a test can wire it differently from what the driver is told.

use crate::hw::{Backlight, Pin, Supply};
use crate::signal::{Axis, Timing};
use crate::{Dark, Hw, Node, Shown};
use std::rc::Rc;

/// One of a panel's timings.
#[derive(Clone, Copy, Debug)]
pub struct Mode {
    /// The raster.
    pub timing: Timing,
    /// The `clock-frequency`.
    pub clock_hz: u32,
    /// Whether horizontal sync is active high, if the tree says.
    pub hsync_high: Option<bool>,
    /// Whether vertical sync is active high, if the tree says.
    pub vsync_high: Option<bool>,
    /// Whether data enable is active high, if the tree says.
    pub de_high: Option<bool>,
    /// Whether data is driven on the rising edge, if the tree says.
    pub rising_edge: Option<bool>,
}

impl Mode {
    fn parse(node: &Node) -> Option<Self> {
        // A value is one cell, or the middle one of minimum, typical and maximum.
        let value = |name: &str| {
            let cells = node.cells(&node.wired(name));
            cells.get(cells.len() / 2).copied()
        };
        let axis = |d: &str| {
            let part = |name: &str| value(&format!("{d}{name}")).map(|n| n.min(0xffff));
            Some(Axis {
                sync: part("sync-len").unwrap_or(0),
                back: part("back-porch").unwrap_or(0),
                active: part("active")?,
                front: part("front-porch").unwrap_or(0),
            })
        };
        let flag = |name| value(name).map(|level| level != 0);
        Some(Self {
            timing: Timing {
                h: axis("h")?,
                v: axis("v")?,
            },
            clock_hz: value("clock-frequency").unwrap_or(0),
            hsync_high: flag("hsync-active"),
            vsync_high: flag("vsync-active"),
            de_high: flag("de-active"),
            rising_edge: flag("pixelclk-active"),
        })
    }
}

/// Returns the panel behind an output: at the end of port 1, through any bridges, or else a child.
pub fn find_panel(output: &Node) -> Option<Node> {
    let next = |node: &Node| {
        node.endpoints(1)
            .iter()
            .filter_map(Node::remote)
            .find(Node::enabled)
    };
    let timed = |node: &Node| {
        node.child("display-timings")
            .or(node.child("panel-timing"))
            .is_some()
    };
    let chain: Vec<Node> = std::iter::successors(next(output), next).take(8).collect();
    let mut children = output.children();
    children.retain(|child| child.enabled() && (timed(child) || child.stem().contains("panel")));
    let mut all = chain.iter().chain(&children);
    all.find(|node| timed(node))
        .or(chain.last())
        .or(children.first())
        .cloned()
}

/// A panel, apart from its interface.
pub struct Glass {
    /// The panel's node.
    pub node: Node,
    /// Its timings, the native one first; none if its driver holds them.
    pub modes: Vec<Mode>,
    /// Each supply's property, and the state that means on.
    supplies: Vec<(String, Supply, bool)>,
    enable: Option<Pin>,
    reset: Option<Pin>,
    backlight: Option<Backlight>,
}

impl Glass {
    /// Reads a panel's node.
    pub fn new(hw: &Hw, node: &Node) -> Self {
        let mut timings = Vec::new();
        if let Some(list) = node.child("display-timings") {
            let native = list.follow("native-mode");
            timings = list.children();
            timings.sort_by_key(|timing| Some(timing) != native.as_ref());
        }
        timings.extend(node.child("panel-timing"));
        let inverted = node.has("power-invert");
        let supply = |name| {
            let found = hw.supply(node, name)?;
            Some((
                String::from(name),
                found,
                !(inverted && name == "power-supply"),
            ))
        };
        let needs = [
            "power-supply",
            "vsp-supply",
            "vsn-supply",
            "vci-supply",
            "iovcc-supply",
        ];
        // The last two belong to panels that have a driver of their own.
        let needs = &needs[..if timings.is_empty() { 5 } else { 3 }];
        Self {
            node: node.clone(),
            modes: timings.iter().filter_map(Mode::parse).collect(),
            supplies: needs.iter().copied().filter_map(supply).collect(),
            enable: hw.pin(node, "enable-gpios"),
            reset: hw.pin(node, "reset-gpios"),
            backlight: hw.backlight(node),
        }
    }

    /// Checks the supplies, the enable pin, and that the SoC has a hold on the reset pin.
    pub fn power(&self, hw: &Hw) -> Result<(), Dark> {
        if let Some((name, ..)) = self.supplies.iter().find(|s| hw.supplied(s.1) != s.2) {
            return Err(format!("its {name} is off"));
        }
        for (name, pin) in [("enable", self.enable), ("reset", self.reset)] {
            let muxed = pin.map_or(Ok(()), |pin| hw.is_gpio(pin));
            muxed.map_err(|why| format!("its {name} pin is cut off: {why}"))?;
        }
        match self.enable.map(|pin| hw.asserted(pin)) {
            None | Some(Some(true)) => Ok(()),
            _ => Err("its enable pin is inactive".into()),
        }
    }

    /// Returns whether the reset pin is asserted.
    pub fn in_reset(&self, hw: &Hw) -> bool {
        self.reset.is_some_and(|pin| hw.asserted(pin) == Some(true))
    }

    /// Checks that the panel has power and is out of reset, and so can take commands.
    pub fn alive(&self, hw: &Hw) -> Result<(), Dark> {
        self.power(hw)?;
        match self.in_reset(hw) {
            true => Err("it is held in reset".into()),
            false => Ok(()),
        }
    }

    /// Returns the backlight's brightness from 0 to 1, if the panel has one.
    pub fn brightness(&self, hw: &Hw) -> Option<f64> {
        self.backlight.map(|backlight| hw.brightness(backlight))
    }

    /// Checks that the panel is alive and its backlight, if it has one, is on.
    pub fn visible(&self, hw: &Hw) -> Result<(), Dark> {
        self.alive(hw)?;
        match self.brightness(hw) {
            Some(0.0) => Err("its backlight is off".into()),
            _ => Ok(()),
        }
    }

    /// Takes from the picture of `shown` what pads its lines.
    pub fn crop(&self, mut shown: Shown) -> Shown {
        let timing = shown.signal.as_ref().map(|signal| signal.setup.timing);
        let mode = timing.and_then(|timing| self.lock(&timing).ok()?);
        if let Some(width) = mode.map(|mode| mode.timing.h.active) {
            let draw = shown.draw;
            shown.draw = Rc::new(move |hw| draw(hw).left(width));
        }
        shown
    }

    /// Returns the mode that `timing` is, or why the panel cannot lock to it.
    ///
    /// The visible size must match; a panel follows the data enable signal through other porches.
    /// It ignores what pads its line to a multiple of 4 pixels. One whose node has no timings takes
    /// anything.
    pub fn lock(&self, timing: &Timing) -> Result<Option<&Mode>, Dark> {
        let fits = |own: &Timing| {
            let widths = [own.h.active, own.h.active.next_multiple_of(4)];
            widths.contains(&timing.h.active) && own.v.active == timing.v.active
        };
        let exact = self.modes.iter().find(|mode| mode.timing == *timing);
        match exact.or(self.modes.iter().find(|mode| fits(&mode.timing))) {
            None if !self.modes.is_empty() => Err(format!(
                "it has no {}x{} mode",
                timing.h.active, timing.v.active
            )),
            mode => Ok(mode),
        }
    }
}
