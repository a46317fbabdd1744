// SPDX-License-Identifier: GPL-2.0

//! `rkpanel seq`: initialisation code to sequences, and sequences to named commands.

mod listing;
pub mod names;

pub use lcd::sequence::Bus;
pub use listing::{hex, listing};

use crate::{Console, Error, Result, Status};

/// The arguments of `rkpanel seq`.
#[derive(Debug, clap::Args)]
pub struct Args {}

/// Runs `rkpanel seq`.
pub fn run(_args: &Args, _console: &mut Console) -> Result<Status> {
    Err(Error::unreadable("`seq` is not implemented"))
}
