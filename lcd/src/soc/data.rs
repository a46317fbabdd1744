// SPDX-License-Identifier: GPL-2.0

//! The SoCs.
//!
//! Interfaces and formats follow the platform tables of Rockchip's RGB/MCU and panel porting
//! guides. Sizes, field widths and clock limits are those of the mainline and vendor drivers.

use super::{
    Dsi,
    Layout,
    Lvds,
    Mcu,
    Rgb,
    Soc,
    VideoPort,
    Vop, //
};
use crate::{
    dsi::Phy,
    mcu::{
        Bypass,
        Strobes, //
    },
    BusFormat::{
        self,
        *, //
    },
    Interface, //
};

/// Every supported SoC.
pub static ALL: [&Soc; 14] = [
    &PX30, &RK1808, &RK3128, &RK3288, &RK3308, &RK3368, &RK3399, &RK3506, &RK3562, &RK3568,
    &RK3576, &RV1103, &RV1106, &RV1126,
];

const PARALLEL: &[BusFormat] = &[Rgb888, Rgb666, Rgb666Padded, Rgb565, Rgb565Padded];

#[rustfmt::skip]
const WITH_3X8: &[BusFormat] = &[
    Rgb888, Rgb666, Rgb666Padded, Rgb565, Rgb565Padded,
    Rgb3x8, Bgr3x8, Rgb4x8, Bgr4x8,
];

#[rustfmt::skip]
const WITH_ALL_SERIAL: &[BusFormat] = &[
    Rgb888, Rgb666, Rgb666Padded, Rgb565, Rgb565Padded,
    Rgb3x8, Bgr3x8, Rgb4x8, Bgr4x8, Rgb3x6, Bgr3x6, Rgb2x8, Bgr2x8,
];

const ANY: &[Interface] = &[Interface::Rgb, Interface::Lvds, Interface::Dsi];

const FIELD_12: u32 = 0x0fff;
const FIELD_13: u32 = 0x1fff;

/// A VOP 1.0 timing generator: it feeds every output, and has no known clock limit.
const fn port(name: &'static str, max_size: u32, max_total: u32) -> VideoPort {
    VideoPort {
        name,
        max_width: max_size,
        max_height: max_size,
        width_step: 1,
        max_total,
        max_dclk_khz: None,
        outputs: ANY,
    }
}

const fn vp(name: &'static str, size: u32, mhz: u32, outputs: &'static [Interface]) -> VideoPort {
    VideoPort {
        max_dclk_khz: Some(mhz * 1000),
        outputs,
        ..port(name, size, FIELD_13)
    }
}

const fn by_fours(port: VideoPort) -> VideoPort {
    VideoPort {
        width_step: 4,
        ..port
    }
}

const fn vop(compatibles: &'static [&'static str], ports: &'static [VideoPort]) -> Vop {
    Vop {
        compatibles,
        address: None,
        ports,
    }
}

const fn rgb(formats: &'static [BusFormat], mcu: Option<Mcu>) -> Option<Rgb> {
    Some(Rgb {
        formats,
        max_dclk_khz: None,
        mcu,
    })
}

const VOP2_MCU: Mcu = Mcu {
    bypass: Some(Bypass {
        strobes: Strobes::new(53, (6, 48), (12, 30)),
        dclk_khz: Some(150_000),
    }),
    packs_commands: false,
    ..Mcu::BASIC
};

/// Some of these PHYs are rated higher, but the kernel's driver stops their PLL at 1 Gbit/s.
const INNO_DSI: Dsi = Dsi {
    max_lanes: 4,
    max_mbps: 1000,
    phy: Phy::Innosilicon,
    dual_channel: false,
    shared_pll: false,
};

const SYNOPSYS_DSI: Dsi = Dsi {
    max_mbps: 1500,
    phy: Phy::Synopsys,
    dual_channel: true,
    ..INNO_DSI
};

static PX30: Soc = Soc {
    name: "PX30/RK3326",
    ids: &["px30", "rk3326", "rk3358", "px30s", "rk3326s"],
    layout: Layout::Lite,
    vops: &[
        vop(&["px30-vop-big"], &[port("vopb", 1920, FIELD_12)]),
        vop(&["px30-vop-lit"], &[port("vopl", 1920, FIELD_12)]),
    ],
    rgb: rgb(PARALLEL, Some(Mcu::BASIC)),
    dsi: Some(INNO_DSI),
    lvds: Some(Lvds::Single),
};

static RK1808: Soc = Soc {
    name: "RK1808",
    ids: &["rk1808"],
    layout: Layout::Lite,
    vops: &[vop(&["rk1808-vop-lit"], &[port("vop", 1920, FIELD_12)])],
    rgb: rgb(&[Rgb666, Rgb565], Some(Mcu::BASIC)),
    dsi: None,
    lvds: None,
};

static RK3128: Soc = Soc {
    name: "RK312x/PX3SE",
    ids: &["rk3128", "rk3126", "rk312x", "px3se"],
    layout: Layout::Rk3036,
    vops: &[vop(&["rk3126-vop"], &[port("vop", 1920, FIELD_13)])],
    rgb: rgb(PARALLEL, None),
    dsi: Some(INNO_DSI),
    lvds: Some(Lvds::Single),
};

const RK3288_MCU: Mcu = Mcu {
    rs_gpio: true,
    ..Mcu::BASIC
};

static RK3288: Soc = Soc {
    name: "RK3288",
    ids: &["rk3288", "rk3288w"],
    layout: Layout::Full,
    vops: &[
        vop(
            &["rk3288-vop", "rk3288-vop-big"],
            &[port("vopb", 3840, FIELD_13)],
        ),
        Vop {
            compatibles: &["rk3288-vop", "rk3288-vop-lit"],
            address: Some(0xff94_0000),
            ports: &[port("vopl", 2560, FIELD_13)],
        },
    ],
    rgb: rgb(WITH_3X8, Some(RK3288_MCU)),
    dsi: Some(SYNOPSYS_DSI),
    lvds: Some(Lvds::Dual),
};

static RK3308: Soc = Soc {
    name: "RK3308",
    ids: &["rk3308", "rk3308b", "rk3308bs"],
    layout: Layout::Lite,
    vops: &[vop(&["rk3308-vop"], &[port("vop", 1920, FIELD_12)])],
    rgb: rgb(WITH_3X8, Some(Mcu::BASIC)),
    dsi: None,
    lvds: None,
};

static RK3368: Soc = Soc {
    name: "RK3368",
    ids: &["rk3368", "px5"],
    layout: Layout::Full,
    vops: &[vop(&["rk3368-vop"], &[port("vop", 4096, FIELD_13)])],
    rgb: rgb(PARALLEL, None),
    dsi: Some(INNO_DSI),
    lvds: Some(Lvds::Single),
};

static RK3399: Soc = Soc {
    name: "RK3399",
    ids: &["rk3399", "rk3399pro"],
    layout: Layout::Full,
    vops: &[
        vop(&["rk3399-vop-big"], &[port("vopb", 4096, FIELD_13)]),
        vop(&["rk3399-vop-lit"], &[port("vopl", 2560, FIELD_13)]),
    ],
    rgb: None,
    dsi: Some(Dsi {
        shared_pll: true,
        ..SYNOPSYS_DSI
    }),
    lvds: None,
};

static RK3506: Soc = Soc {
    name: "RK3506",
    ids: &["rk3506", "rk3506b", "rk3506g", "rk3506j"],
    layout: Layout::Lite,
    vops: &[vop(
        &["rk3506-vop"],
        // Rated 1280x1280, but boards ship with a 320x1480 mode. The other VOP-lites take 1920.
        &[VideoPort {
            max_height: 1920,
            ..port("vop", 1280, FIELD_12)
        }],
    )],
    rgb: Some(Rgb {
        formats: WITH_ALL_SERIAL,
        max_dclk_khz: Some(120_000),
        mcu: Some(Mcu {
            max_dclk_khz: 120_000,
            can_read: true,
            bypass: Some(Bypass {
                strobes: Strobes::new(26, (3, 24), (6, 15)),
                dclk_khz: Some(120_000),
            }),
            packs_commands: false,
            rs_gpio: false,
        }),
    }),
    dsi: Some(Dsi {
        max_lanes: 2,
        ..INNO_DSI
    }),
    lvds: None,
};

static RK3562: Soc = Soc {
    name: "RK3562",
    ids: &["rk3562", "rk3562j"],
    layout: Layout::Vop2,
    vops: &[vop(
        &["rk3562-vop"],
        &[VideoPort {
            max_height: 4096,
            ..vp("vp0", 2048, 200, ANY)
        }],
    )],
    rgb: rgb(WITH_3X8, Some(VOP2_MCU)),
    dsi: Some(INNO_DSI),
    lvds: Some(Lvds::Single),
};

static RK3568: Soc = Soc {
    name: "RK3566/RK3568",
    ids: &["rk3568", "rk3566", "rk3567"],
    layout: Layout::Vop2,
    vops: &[vop(
        &["rk3568-vop", "rk3566-vop"],
        &[
            by_fours(vp("vp0", 4096, 600, &[Interface::Dsi])),
            by_fours(vp("vp1", 2048, 200, &[Interface::Dsi, Interface::Lvds])),
            by_fours(vp("vp2", 1920, 150, &[Interface::Lvds, Interface::Rgb])),
        ],
    )],
    rgb: rgb(PARALLEL, None),
    dsi: Some(Dsi {
        dual_channel: true,
        ..INNO_DSI
    }),
    lvds: Some(Lvds::TwoNodes),
};

static RK3576: Soc = Soc {
    name: "RK3576",
    ids: &["rk3576"],
    layout: Layout::Vop2,
    vops: &[vop(
        &["rk3576-vop"],
        &[
            vp("vp0", 4096, 1200, &[Interface::Dsi]),
            vp("vp1", 2560, 300, &[Interface::Dsi, Interface::Rgb]),
            vp("vp2", 1920, 150, &[Interface::Dsi, Interface::Rgb]),
        ],
    )],
    rgb: rgb(WITH_ALL_SERIAL, Some(VOP2_MCU)),
    dsi: Some(Dsi {
        max_mbps: 2500,
        phy: Phy::Samsung,
        ..INNO_DSI
    }),
    lvds: None,
};

const RV1106_VOPS: &[Vop] = &[vop(&["rv1106-vop"], &[port("vop", 1280, FIELD_12)])];

pub(super) static RV1103: Soc = Soc {
    name: "RV1103",
    ids: &["rv1103"],
    layout: Layout::Lite,
    vops: RV1106_VOPS,
    rgb: Some(Rgb {
        formats: &[Rgb3x8, Bgr3x8, Rgb4x8, Bgr4x8],
        max_dclk_khz: Some(74_250),
        mcu: Some(Mcu::BASIC),
    }),
    dsi: None,
    lvds: None,
};

pub(super) static RV1106: Soc = Soc {
    name: "RV1106",
    ids: &["rv1106"],
    layout: Layout::Lite,
    vops: RV1106_VOPS,
    rgb: Some(Rgb {
        formats: &[Rgb666, Rgb565, Rgb3x8, Bgr3x8, Rgb4x8, Bgr4x8],
        max_dclk_khz: Some(74_250),
        mcu: Some(Mcu::BASIC),
    }),
    dsi: None,
    lvds: None,
};

static RV1126: Soc = Soc {
    name: "RV1109/RV1126",
    ids: &["rv1126", "rv1109"],
    layout: Layout::Lite,
    vops: &[vop(&["rv1126-vop"], &[port("vop", 1920, FIELD_12)])],
    rgb: rgb(WITH_3X8, Some(Mcu::BASIC)),
    dsi: Some(INNO_DSI),
    lvds: None,
};
