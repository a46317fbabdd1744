// SPDX-License-Identifier: GPL-2.0

//! The display paths that are lit with both our drivers and mainline's, and then compared.
//!
//! Each is a SoC, an output, and the VOP or port that feeds it. The manual's support table takes
//! its "cross-checked" marks from here.

/// A SoC, an output, and what feeds it.
pub type Path = (&'static str, &'static str, &'static str);

/// The paths with a VOP-lite, which `tests/comparison.rs` runs.
pub const LITE: &[Path] = &[
    ("px30", "rgb", "vopb"),
    ("px30", "dsi", "vopb"),
    ("px30", "dsi", "vopl"),
    ("px30", "lvds", "vopb"),
    ("rk3506", "rgb", "vop"),
    ("rk3506", "dsi", "vop"),
    ("rv1126", "dsi", "vop"),
];

/// The paths with a full VOP, which `tests/comparison.rs` runs.
pub const FULL: &[Path] = &[
    ("rk3288", "rgb", "vopb"),
    ("rk3288", "dsi", "vopb"),
    ("rk3288", "dsi", "vopl"),
    ("rk3288", "lvds", "vopl"),
    ("rk3368", "dsi", "vop"),
    ("rk3399", "dsi", "vopb"),
    ("rk3399", "dsi", "vopl"),
];

/// The paths with a VOP2 or the VOP of RK3126, which `tests/vop2.rs` runs.
///
/// Mainline has RGB only on RK356x, and no primary plane for the third port of RK3576.
pub const OTHER: &[Path] = &[
    ("rk3128", "dsi", "vop"),
    ("rk3566", "rgb", "vp2"),
    ("rk3568", "rgb", "vp2"),
    ("rk3568", "dsi", "vp0"),
    ("rk3568", "dsi", "vp1"),
    ("rk3576", "dsi", "vp0"),
    ("rk3576", "dsi", "vp1"),
];

/// Returns whether `output` of the SoC is compared.
pub fn includes(soc: &str, output: &str) -> bool {
    let mut paths = LITE.iter().chain(FULL).chain(OTHER);
    paths.any(|path| (path.0, path.1) == (soc, output))
}
