// SPDX-License-Identifier: GPL-2.0

//! The hardware of one LVDS node: a serialiser and its PHY.

use crate::soc::{
    Choices,
    Serialiser,
    Soc, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    platform,
    prelude::*, //
};
use kms::phy::{
    self,
    Phy, //
};
use lcd::lvds::Channels;
use support::{
    grf::Grf,
    pads::{
        self,
        Pads, //
    },
    Node, //
};

/// What drives the wires.
enum Stage {
    Phy(Phy),
    Pads(Pads),
}

/// A serialiser and its PHY.
pub(crate) struct Transmitter {
    serialiser: &'static Serialiser,
    grf: Grf,
    stage: Stage,
}

/// Takes the PHY that `node` names, as the vendor's trees call it or as mainline's do.
fn find_phy(dev: &Device<Bound>, node: &Node) -> Result<Phy> {
    let (error, why) = match Phy::of_node(dev, node, c"phy")
        .transpose()
        .or_else(|| Phy::of_node(dev, node, c"dphy").transpose())
    {
        Some(Ok(phy)) => return Ok(phy),
        Some(Err(error @ EPROBE_DEFER)) => (error, "waiting for phy-rockchip-inno-dsidphy"),
        Some(Err(error)) => (error, "cannot get the PHY"),
        None => (
            EINVAL,
            "no enabled PHY is named \"phy\" or \"dphy\"; set &video_phy to \"okay\"",
        ),
    };
    Err(node.probe_error(dev, error, fmt!("phys: {why}")))
}

impl Transmitter {
    /// Takes for `pdev` the hardware of `node`, and changes nothing yet.
    pub(crate) fn new(
        pdev: &platform::Device<Bound>,
        soc: &'static Soc,
        node: &Node,
    ) -> Result<Self> {
        let dev = pdev.as_ref();
        let serialiser = match (soc.serialisers, node.base_name()) {
            ([_, second], "lvds1") => second,
            (all, _) => all.first().ok_or(ENODEV)?,
        };
        Ok(Self {
            serialiser,
            grf: Grf::of(dev, node)?,
            stage: match soc.own_pads {
                true => Stage::Pads(Pads::new(pdev, node)?),
                false => Stage::Phy(find_phy(dev, node)?),
            },
        })
    }

    /// Starts the serialiser, then the PHY, until the guard is dropped.
    pub(crate) fn start(&self, choices: Choices) -> Result<Running> {
        self.grf.write(&self.serialiser.settings(choices)?)?;
        let mut running = Running {
            serialiser: self.serialiser,
            grf: self.grf.clone(),
            phy: None,
            pads: None,
        };
        match (&self.stage, choices.channels) {
            (Stage::Phy(phy), _) => running.phy = Some(phy.power_on(phy::Mode::Lvds)?),
            (Stage::Pads(pads), Channels::Single) => {
                running.pads = Some(pads.power_on(pads::Mode::SingleLvds)?);
            }
            (Stage::Pads(pads), _) => running.pads = Some(pads.power_on(pads::Mode::DualLvds)?),
        }
        Ok(running)
    }
}

/// A transmitter that runs. Dropping it stops the serialiser, then the PHY.
pub(crate) struct Running {
    serialiser: &'static Serialiser,
    grf: Grf,
    phy: Option<phy::Powered>,
    pads: Option<pads::Powered>,
}

impl Drop for Running {
    fn drop(&mut self) {
        // The GRF took the bits that started it, and the PHY goes off whatever happens here.
        let _ = self.grf.write(self.serialiser.off);
    }
}
