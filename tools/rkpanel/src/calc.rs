// SPDX-License-Identifier: GPL-2.0

//! `rkpanel calc`.

use crate::{Console, Error, Result, Status};

/// The arguments of `rkpanel calc`.
#[derive(Debug, clap::Args)]
pub struct Args {}

/// Runs `rkpanel calc`.
pub fn run(_args: &Args, _console: &mut Console) -> Result<Status> {
    Err(Error::unreadable("`calc` is not implemented"))
}
