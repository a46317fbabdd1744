// SPDX-License-Identifier: GPL-2.0

//! The rules of `lcd`, on small trees with the guides' figures.

mod clock;
mod dsi;
mod fixture;
mod mcu;
mod panel;
mod properties;
mod route;
mod sequence;
