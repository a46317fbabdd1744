// SPDX-License-Identifier: GPL-2.0

//! What each SoC has of the VOP-lite layout.

/// How `DSP_CTRL2` orders the windows.
pub(super) enum Mixer {
    /// It does not.
    None,
    /// Bit 3 puts window 0 over window 1.
    Swap,
    /// Bits 29:22 name the window of each layer.
    Layers,
}

/// One VOP-lite.
pub(super) struct Variant {
    pub(super) compatible: &'static str,
    /// The windows that exist.
    pub(super) windows: &'static [u32],
    /// The interfaces that exist.
    pub(super) ports: &'static [&'static str],
    pub(super) mixer: Mixer,
    /// There is a gamma table.
    pub(super) gamma: bool,
    /// MCU commands go through the output mode, as pixels do.
    pub(super) packs_commands: bool,
}

const PX30_LITTLE: Variant = Variant {
    compatible: "rockchip,px30-vop-lit",
    windows: &[1],
    ports: &["rgb", "lvds", "dsi"],
    mixer: Mixer::Layers,
    gamma: true,
    packs_commands: true,
};

pub(super) const VARIANTS: &[Variant] = &[
    PX30_LITTLE,
    Variant {
        compatible: "rockchip,px30-vop-big",
        windows: &[0, 1, 2],
        ..PX30_LITTLE
    },
    Variant {
        compatible: "rockchip,rk1808-vop-lit",
        ..PX30_LITTLE
    },
    Variant {
        compatible: "rockchip,rv1126-vop",
        windows: &[0, 2],
        ..PX30_LITTLE
    },
    Variant {
        compatible: "rockchip,rk3308-vop",
        windows: &[0, 1],
        ports: &["rgb"],
        mixer: Mixer::Swap,
        ..PX30_LITTLE
    },
    Variant {
        compatible: "rockchip,rv1106-vop",
        windows: &[1],
        ports: &["rgb"],
        mixer: Mixer::None,
        gamma: false,
        ..PX30_LITTLE
    },
    Variant {
        compatible: "rockchip,rk3506-vop",
        windows: &[1],
        ports: &["rgb", "dsi"],
        mixer: Mixer::None,
        gamma: true,
        packs_commands: false,
    },
];
