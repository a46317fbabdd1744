// SPDX-License-Identifier: GPL-2.0

//! What joins `kms` and `lcd` for all the drivers.

pub mod commands;
pub mod dphy;
pub mod grf;
pub mod log;
pub mod mode;
pub mod pads;
pub mod power;
pub mod refusals;
mod tree;

pub use log::refused;
pub use tree::Node;
