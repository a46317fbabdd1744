// SPDX-License-Identifier: GPL-2.0

//! What each SoC has of the VOP-lite layout.

/// One VOP-lite.
pub(super) struct Variant {
    pub(super) compatible: &'static str,
    /// The windows that exist.
    pub(super) windows: &'static [u32],
    /// The interfaces that exist.
    pub(super) ports: &'static [&'static str],
    /// `DSP_CTRL2` orders the windows; otherwise their numbers do.
    pub(super) mixer: bool,
    /// There is a gamma table.
    pub(super) gamma: bool,
}

pub(super) const VARIANTS: &[Variant] = &[
    Variant {
        compatible: "rockchip,px30-vop-big",
        windows: &[0, 1, 2],
        ports: &["rgb", "lvds", "dsi"],
        mixer: true,
        gamma: true,
    },
    Variant {
        compatible: "rockchip,px30-vop-lit",
        windows: &[1],
        ports: &["rgb", "lvds", "dsi"],
        mixer: true,
        gamma: true,
    },
];
