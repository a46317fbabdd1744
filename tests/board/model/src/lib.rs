// SPDX-License-Identifier: GPL-2.0

//! The silicon and the panels of the virtual board.
//!
//! A [`Board`] is built from a device tree. It is told of every register access, clock change and
//! pin change that the guest kernel makes, and answers with register values and interrupts. Time is
//! the guest's and stands still while a model runs.
//!
//! Each kind of hardware has an `attach` function that looks for its nodes and adds a [`Device`]
//! for each. A panel is also an [`Output`], which can be asked what it shows.
//!
//! Nothing here may come from the drivers or from `lcd`: one mistake would pass on both sides.

#![forbid(unsafe_code)]

pub mod board;
mod cru;
pub mod device;
pub mod dsi;
pub mod glass;
pub mod gpio;
pub mod handover;
pub mod hw;
pub mod image;
pub mod iommu;
pub mod lcd_pins;
pub mod lvds;
pub mod mcu;
pub mod raster;
pub mod report;
pub mod rgb;
pub mod scene;
pub mod signal;
pub mod tree;
pub mod vop;
pub mod vop2;

pub use board::{Board, Bus};
pub use device::{shared, Command, Dark, Device, Output, Shared, Shown};
pub use hw::Hw;
pub use image::Image;
pub use signal::Signal;
pub use tree::Node;

/// Adds a model for every node that has one.
fn attach(board: &mut Board) {
    gpio::attach(board);
    iommu::attach(board);
    vop::attach(board);
    vop2::attach(board);
    rgb::attach(board);
    mcu::attach(board);
    let phys = dsi::attach(board);
    lvds::attach(board, &phys);
}

/// Returns `width` bits of `value`, from bit `shift` up.
pub fn field(value: u32, shift: u32, width: u32) -> u32 {
    (value >> shift) & (u32::MAX >> (32 - width))
}

/// Returns whether bit `n` of `value` is set.
pub fn bit(value: u32, n: u32) -> bool {
    field(value, n, 1) == 1
}

/// Applies a write whose upper half says which bits of the lower half count.
pub fn masked_write(old: u32, value: u32) -> u32 {
    let mask = value >> 16;
    (old & !mask) | (value & mask)
}
