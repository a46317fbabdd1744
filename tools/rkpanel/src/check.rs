// SPDX-License-Identifier: GPL-2.0

//! `rkpanel check`.

use crate::{Console, Error, Result, Status};

/// The arguments of `rkpanel check`.
#[derive(Debug, clap::Args)]
pub struct Args {}

/// Runs `rkpanel check`.
pub fn run(_args: &Args, _console: &mut Console) -> Result<Status> {
    Err(Error::unreadable("`check` is not implemented"))
}
