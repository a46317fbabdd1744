// SPDX-License-Identifier: GPL-2.0

//! What a Rockchip vendor panel description means.
//!
//! The kernel modules and `rkpanel` compile this same source, so their verdicts cannot differ.
//! It reads a device tree through [`Node`], never allocates and never panics. It neither divides
//! nor formats a 64-bit number, because ARMv7 modules cannot.
//!
//! Every function that can refuse takes a [`Sink`]. The reason for a refusal goes there, as do
//! warnings, and the function returns the empty [`Refused`].
//!
//! Clock rules work on whole kHz, the step of a DRM mode, so that a [`Timing`] gets the same
//! verdict before and after it has been one.

#![no_std]
#![forbid(unsafe_code)]

pub mod clock;
pub mod dsi;
pub mod finding;
pub mod format;
pub mod graph;
pub mod lvds;
pub mod mcu;
pub mod num;
pub mod panel;
pub mod pins;
pub mod rgb;
pub mod route;
pub mod sequence;
pub mod soc;
mod spelling;
pub mod timing;
pub mod tree;

pub use finding::{
    Finding,
    Place,
    Quiet,
    Refused,
    Result,
    Severity,
    Sink, //
};
pub use format::{
    BusFormat,
    Interface, //
};
pub use panel::Panel;
pub use sequence::Sequence;
pub use soc::Soc;
pub use timing::Timing;
pub use tree::{
    Node,
    Properties, //
};
