// SPDX-License-Identifier: GPL-2.0

//! The pixel clock: which PLL, at which rate and through which divisor, comes nearest to a mode.
//!
//! A dclk is a PLL divided by a whole number. Most PLLs feed the rest of the SoC too and stay as
//! they are. A few are there for displays; each of those is dealt to one port, which may retune it.

mod ceiling;
mod choice;
mod deal;
mod rates;
mod trees;

pub use ceiling::Ceiling;
pub use choice::{
    nearest_offered,
    Holder,
    Offer,
    Plan,
    Setting,
    Sources,
    Wish, //
};
pub use deal::{
    assignments,
    deal,
    Assignment, //
};
pub use trees::{
    Divider,
    Id,
    Pll,
    Role,
    Tree,
    MAX_PLLS, //
};
