// SPDX-License-Identifier: GPL-2.0

//! The RGB pins that are pads of the MIPI D-PHY, and carry a signal only in its TTL mode.
//!
//! The kernel's driver of that PHY has no such mode, so it is not asked, and need not be there.
//! One bit is in the DSI host, which is usually disabled.

use kernel::{
    device::Device,
    prelude::*, //
};
use kms::block::{
    self,
    Block, //
};
use lcd::{
    refuse,
    route::{
        self,
        Route, //
    },
    tree,
    Interface,
    Place,
    Quiet,
    Sink, //
};
use support::{
    dphy::{
        self,
        analog,
        lvds,
        Dphy, //
    },
    refused,
    Node, //
};

/// The DSI host's register that controls the PHY, and its bit for the clock lane.
const PHY_RSTZ: usize = 0xa0;
const ENABLE_CLOCK_LANE: u32 = 1 << 2;

/// Which chips of a family have RGB pins on the D-PHY.
#[derive(Clone, Copy)]
pub(crate) enum Chips {
    /// All of them.
    All,
    /// Those with one of these in the root's `compatible`, or with `phys` in the output's node.
    Named(&'static [&'static str]),
}

impl Chips {
    fn include(self, output: &Node) -> bool {
        let Self::Named(names) = self else {
            return true;
        };
        let root = tree::root(output);
        output.has("phys") || names.iter().any(|name| root.is_compatible(name))
    }
}

/// The PHY and the DSI host.
pub(crate) struct Pads {
    phy: Dphy,
    host: Block,
}

/// Refuses to share the pads with another output that has a VOP.
fn check_alone(output: &Node, phy: &Node, sink: &mut dyn Sink) -> lcd::Result {
    let outputs = route::subsystem(output).map(|subsystem| route::outputs(&subsystem));
    let mut others = outputs.into_iter().flatten().flatten();
    let rival = others.find(|other| {
        other != output
            && tree::follow(other, "phys").as_ref() == Some(phy)
            && Route::of(other, &mut Quiet).is_ok()
    });
    match rival {
        None => Ok(()),
        Some(rival) => refuse!(
            sink,
            Place::property(&rival, "status"),
            "this output and the RGB output both need the pads of the D-PHY",
            "enable only one of them"
        ),
    }
}

impl Pads {
    /// Takes the pads of the RGB node `output`, if this is one of `chips`.
    pub(crate) fn of(
        dev: &Device,
        output: &Node,
        chips: Chips,
        sink: &mut dyn Sink,
    ) -> Result<Option<Self>> {
        if !chips.include(output) {
            return Ok(None);
        }
        // These SoCs have one DSI host, and the PHY is the one that it names.
        let mut nodes = tree::root(output).0.children().map(Node);
        let host = nodes.find(|node| Interface::of_output(node) == Some(Interface::Dsi));
        let phy = host.as_ref().and_then(|host| tree::follow(host, "phys"));
        let (Some(host), Some(phy)) = (host, phy) else {
            let missing = refuse!(
                sink,
                Place::node(output),
                "some of its pins are pads of the D-PHY, and the tree has no DSI host that names it",
                "keep the SoC's dsi node and its phys; they may be disabled"
            );
            return missing.map_err(refused);
        };
        check_alone(output, &phy, sink).map_err(refused)?;
        Ok(Some(Self {
            phy: Dphy::new(dev, &phy)?,
            host: Block::new(dev, &host, PHY_RSTZ + 4, &[c"pclk"])?,
        }))
    }

    /// Keeps the pads in TTL mode until the guard is dropped.
    pub(crate) fn power_on(&self) -> Result<Powered> {
        let powered = Powered {
            phy: self.phy.open()?,
            host: self.host.power_on()?,
        };
        let Powered { phy, host } = &powered;
        phy.set(&[(analog::BAND_GAP_OFF, 0), (analog::POWER, analog::ON)])?;
        phy.pulse(lvds::RUN, false)?;
        phy.set(&[
            (lvds::MODE, lvds::TTL),
            (lvds::ENABLE, 1),
            (lvds::LANES, 0b1_1111),
        ])?;
        host.update(PHY_RSTZ, ENABLE_CLOCK_LANE, ENABLE_CLOCK_LANE)?;
        Ok(powered)
    }
}

/// Pads that are in TTL mode.
#[must_use = "the pads are switched off when this is dropped"]
pub(crate) struct Powered {
    phy: dphy::Open,
    host: block::Powered,
}

impl Drop for Powered {
    fn drop(&mut self) {
        // Neither fails with a constant that fits its register.
        let _ = self.host.update(PHY_RSTZ, ENABLE_CLOCK_LANE, 0);
        let _ = self.phy.set(&[
            (analog::LANES, 0),
            (analog::PLL_OFF, 0b11),
            (analog::POWER, analog::OFF),
            (analog::BAND_GAP_OFF, 1),
            (lvds::LANES, 0),
            (lvds::ENABLE, 0),
            (lvds::PLL_OFF, 1),
            (lvds::BAND_GAP_OFF, 1),
        ]);
    }
}
