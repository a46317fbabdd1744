// SPDX-License-Identifier: GPL-2.0

//! What lies between the PLLs and the VOPs of each SoC, by the names of the kernel's clock drivers.

use super::rates;
use crate::{
    soc::VideoPort,
    Soc, //
};
use core::fmt;
use Role::{
    Display,
    Spare,
    System, //
};

/// The most sources that a dclk has.
pub const MAX_PLLS: usize = 4;

/// A clock as a device tree refers to it.
#[derive(Clone, Copy, Debug)]
pub struct Id {
    /// Whether it belongs to `&pmucru` and not to `&cru`.
    pub in_pmu: bool,
    /// Its number there.
    pub number: u32,
    /// The macro for that number.
    pub name: &'static str,
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = if self.in_pmu { "pmucru" } else { "cru" };
        write!(f, "<&{unit} {}>", self.name)
    }
}

/// Who may change the rate of a PLL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Nobody: buses or memory run from it.
    System,
    /// The board's tree, which knows which of its other users the board has.
    Spare,
    /// A display, unless something else runs from it.
    Display,
}

/// One source of a dclk.
#[derive(Debug)]
pub struct Pll {
    /// The name of the divider's input.
    pub name: &'static str,
    /// The PLL behind that.
    pub id: Id,
    /// Who may change it.
    pub role: Role,
    /// Where the SoC's own tree or else Rockchip's boot loader leaves it.
    pub usual_hz: u32,
}

/// The divider of one video port.
#[derive(Debug)]
pub struct Divider {
    port: &'static str,
    /// The kernel's name for it.
    pub name: &'static str,
    /// How a tree refers to it, if one can.
    pub id: Option<Id>,
}

/// The pixel clocks of one SoC.
#[derive(Debug)]
pub struct Tree {
    /// The first name of each [`Soc`] that has it.
    socs: &'static [&'static str],
    /// The sources. The first is never a [`Role::Display`].
    pub plls: &'static [Pll],
    /// The rates that they can take, in kHz and rising.
    pub rates_khz: &'static [u32],
    dividers: &'static [Divider],
    /// The largest divisor.
    pub max_divisor: u32,
    /// Whether a fractional divider follows, which goes lower than that.
    pub has_fraction: bool,
    /// The names and numbers of clocks that the VOP's bus needs, though the kernel does not know it.
    pub bus_clocks: &'static [(&'static str, u32)],
}

impl Tree {
    /// Returns the tree of `soc`, if the kernel has a driver for it.
    pub fn of(soc: &Soc) -> Option<&'static Self> {
        let id = soc.ids.first()?;
        TREES.iter().find(|tree| tree.socs.contains(id))
    }

    /// Returns the divider of `port`.
    pub fn divider(&self, port: &VideoPort) -> Option<&'static Divider> {
        self.dividers
            .iter()
            .find(|divider| divider.port == port.name)
    }

    /// Returns the rate that a PLL takes if it is asked for `hz`.
    pub fn pll_rate(&self, hz: u32) -> u32 {
        let mut rates = self.rates_khz.iter().map(|khz| khz * 1000);
        let below = rates.clone().rfind(|&rate| rate <= hz);
        below.or(rates.next()).unwrap_or(hz)
    }
}

const fn cru(name: &'static str, number: u32) -> Id {
    Id {
        in_pmu: false,
        number,
        name,
    }
}

const fn pmucru(name: &'static str, number: u32) -> Id {
    Id {
        in_pmu: true,
        ..cru(name, number)
    }
}

const fn pll(name: &'static str, id: Id, role: Role, usual_khz: u32) -> Pll {
    Pll {
        name,
        id,
        role,
        usual_hz: usual_khz * 1000,
    }
}

const fn divider(port: &'static str, name: &'static str, id: Option<Id>) -> Divider {
    Divider { port, name, id }
}

const PLAIN: Tree = Tree {
    socs: &[],
    plls: &[],
    rates_khz: &[],
    dividers: &[],
    max_divisor: 256,
    has_fraction: false,
    bus_clocks: &[],
};

#[rustfmt::skip]
static TREES: [Tree; 12] = [
    Tree {
        socs: &["px30"],
        plls: &[
            pll("npll", cru("PLL_NPLL", 4), System, 1_188_000),
            pll("cpll", cru("PLL_CPLL", 3), Display, 1_000_000),
        ],
        rates_khz: rates::PX30,
        dividers: &[divider("vopb", "dclk_vopb_src", None), divider("vopl", "dclk_vopl_src", None)],
        has_fraction: true,
        ..PLAIN
    },
    Tree {
        socs: &["rk3128"],
        plls: &[
            pll("gpll", cru("PLL_GPLL", 4), System, 594_000),
            pll("cpll", cru("PLL_CPLL", 3), Spare, 400_000),
            pll("gpll_div3", cru("PLL_GPLL_DIV3", 7), System, 198_000),
        ],
        rates_khz: rates::RK3128,
        dividers: &[divider("vop", "dclk_vop", None)],
        ..PLAIN
    },
    Tree {
        socs: &["rk3288"],
        plls: &[
            pll("cpll", cru("PLL_CPLL", 3), System, 400_000),
            pll("gpll", cru("PLL_GPLL", 4), System, 594_000),
            pll("npll", cru("PLL_NPLL", 5), Spare, 500_000),
        ],
        rates_khz: rates::RK3288,
        dividers: &[divider("vopb", "dclk_vop0", None), divider("vopl", "dclk_vop1", None)],
        ..PLAIN
    },
    Tree {
        socs: &["rk3308"],
        plls: &[
            pll("dpll", cru("PLL_DPLL", 2), System, 1_300_000),
            pll("vpll0", cru("PLL_VPLL0", 3), System, 1_179_648),
            pll("vpll1", cru("PLL_VPLL1", 4), Spare, 903_168),
        ],
        rates_khz: rates::PX30,
        dividers: &[divider("vop", "dclk_vop_src", None)],
        has_fraction: true,
        ..PLAIN
    },
    Tree {
        socs: &["rk3368"],
        plls: &[
            pll("cpll", cru("PLL_CPLL", 4), System, 400_000),
            pll("gpll", cru("PLL_GPLL", 5), System, 576_000),
            pll("npll", cru("PLL_NPLL", 6), Spare, 594_000),
        ],
        rates_khz: rates::RK3368,
        dividers: &[divider("vop", "dclk_vop", None)],
        ..PLAIN
    },
    Tree {
        socs: &["rk3399"],
        plls: &[
            pll("cpll", cru("PLL_CPLL", 4), System, 800_000),
            pll("gpll", cru("PLL_GPLL", 5), System, 594_000),
            pll("vpll", cru("PLL_VPLL", 7), Display, 594_000),
        ],
        rates_khz: rates::RK3399,
        dividers: &[
            divider("vopb", "dclk_vop0_div", Some(cru("DCLK_VOP0_DIV", 182))),
            divider("vopl", "dclk_vop1_div", Some(cru("DCLK_VOP1_DIV", 183))),
        ],
        has_fraction: true,
        ..PLAIN
    },
    Tree {
        socs: &["rk3506"],
        plls: &[
            pll("clk_gpll_gate", cru("PLL_GPLL", 0), System, 1_200_000),
            pll("clk_v0pll_gate", cru("PLL_V0PLL", 1), System, 1_179_648),
            pll("clk_v1pll_gate", cru("PLL_V1PLL", 2), Spare, 903_168),
            pll("xin24m_gate", cru("XIN24M_GATE", 5), System, 24_000),
        ],
        rates_khz: rates::RK3506,
        dividers: &[divider("vop", "dclk_vop", None)],
        ..PLAIN
    },
    Tree {
        socs: &["rk3562"],
        plls: &[
            pll("gpll", cru("PLL_GPLL", 2), System, 1_188_000),
            pll("vpll", cru("PLL_VPLL", 3), Display, 594_000),
        ],
        rates_khz: rates::RK3562,
        dividers: &[divider("vp0", "dclk_vop", Some(cru("DCLK_VOP", 360)))],
        // The kernel lacks the gate that links the VOP to them.
        bus_clocks: &[("aclk_top_vio", 18), ("aclk_vo_pre", 356)],
        ..PLAIN
    },
    Tree {
        socs: &["rk3568"],
        plls: &[
            pll("gpll", cru("PLL_GPLL", 4), System, 1_200_000),
            pll("cpll", cru("PLL_CPLL", 3), System, 1_000_000),
            pll("vpll", cru("PLL_VPLL", 5), Display, 594_000),
            pll("hpll", pmucru("PLL_HPLL", 2), Display, 594_000),
        ],
        rates_khz: rates::RK3568,
        dividers: &[
            divider("vp0", "dclk_vop0", Some(cru("DCLK_VOP0", 223))),
            divider("vp1", "dclk_vop1", Some(cru("DCLK_VOP1", 224))),
            divider("vp2", "dclk_vop2", Some(cru("DCLK_VOP2", 225))),
        ],
        ..PLAIN
    },
    Tree {
        socs: &["rk3576"],
        plls: &[
            pll("gpll", cru("PLL_GPLL", 5), System, 1_188_000),
            pll("cpll", cru("PLL_CPLL", 4), System, 1_000_000),
            pll("vpll", cru("PLL_VPLL", 2), Display, 594_000),
        ],
        rates_khz: rates::RK3576,
        dividers: &[
            divider("vp0", "dclk_vp0_src", Some(cru("DCLK_VP0_SRC", 388))),
            divider("vp1", "dclk_vp1_src", Some(cru("DCLK_VP1_SRC", 389))),
            divider("vp2", "dclk_vp2_src", Some(cru("DCLK_VP2_SRC", 390))),
        ],
        ..PLAIN
    },
    Tree {
        socs: &["rv1103", "rv1106"],
        plls: &[
            pll("gpll", cru("PLL_GPLL", 3), System, 1_188_000),
            pll("cpll", cru("PLL_CPLL", 2), Spare, 1_000_000),
        ],
        rates_khz: rates::RV1106,
        dividers: &[divider("vop", "dclk_vop_src", None)],
        max_divisor: 32,
        ..PLAIN
    },
    Tree {
        socs: &["rv1126"],
        plls: &[
            pll("gpll", pmucru("PLL_GPLL", 1), System, 1_188_000),
            pll("cpll", cru("PLL_CPLL", 3), Spare, 500_000),
        ],
        rates_khz: rates::RV1126,
        dividers: &[divider("vop", "dclk_vop_div", None)],
        has_fraction: true,
        ..PLAIN
    },
];
