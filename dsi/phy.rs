// SPDX-License-Identifier: GPL-2.0

//! The D-PHY of a host: built in, or a node with a driver of its own.

use crate::{
    inno,
    plan::Plan,
    synopsys, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*, //
};
use kms::{
    dw_dsi::PhyPort,
    phy::{
        self,
        DphyConfig, //
    },
};
use lcd::dsi;
use support::Node;

/// A host's PHY.
pub(crate) enum Phy {
    /// Synopsys's, which the controller holds in reset whenever it is stopped.
    BuiltIn,
    /// One of the kernel's PHY framework, and what its driver gets wrong.
    Separate(phy::Phy, Option<inno::Errata>),
}

/// A separate PHY that is on, in the order that it goes off.
pub(crate) struct Powered {
    _phy: phy::Powered,
    _errata: Option<inno::Prepared>,
}

impl Phy {
    /// Takes the PHY of the host `node`.
    pub(crate) fn new(dev: &Device<Bound>, node: &Node, kind: dsi::Phy) -> Result<Self> {
        let (name, module) = match kind {
            dsi::Phy::Synopsys => return Ok(Self::BuiltIn),
            dsi::Phy::Innosilicon => (c"dphy", "phy-rockchip-inno-dsidphy"),
            dsi::Phy::Samsung => (c"dcphy", "phy-rockchip-samsung-dcphy"),
        };
        Err(match phy::Phy::get(dev, name) {
            Ok(Some(phy)) => return Ok(Self::Separate(phy, inno::Errata::of(dev, node)?)),
            Ok(None) => node.probe_error(
                dev,
                EINVAL,
                fmt!("phys: no enabled PHY is named \"{name}\"; enable &video_phy"),
            ),
            Err(EPROBE_DEFER) => {
                node.probe_error(dev, EPROBE_DEFER, fmt!("phys: waiting for {module}"))
            }
            Err(error) => node.probe_error(dev, error, fmt!("phys: cannot get the PHY")),
        })
    }

    /// Sets the PHY up for `plan`. A separate one is powered for as long as the guard lives.
    pub(crate) fn power_on(&self, plan: &Plan, port: Option<&PhyPort>) -> Result<Option<Powered>> {
        match self {
            Self::BuiltIn => {
                let port = port.ok_or(ENODEV)?;
                for (code, byte) in synopsys::program(&plan.rate.pll).ok_or(ERANGE)? {
                    port.write(code, byte);
                }
                Ok(None)
            }
            Self::Separate(phy, errata) => {
                let bits_per_second = u64::from(plan.rate.pll.kbps) * 1000;
                let config = DphyConfig::new(bits_per_second, plan.link.config.lanes.get())?;
                let errata = errata.as_ref().map(inno::Errata::prepare).transpose()?;
                let phy = phy.power_on(phy::Mode::MipiDphy(config))?;
                if let Some(errata) = &errata {
                    errata.correct(plan.rate.pll.kbps)?;
                }
                Ok(Some(Powered {
                    _phy: phy,
                    _errata: errata,
                }))
            }
        }
    }
}
