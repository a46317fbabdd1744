// SPDX-License-Identifier: GPL-2.0

//! `rkpanel calc`: from datasheet figures to device-tree values.

mod dsi;
pub(crate) mod mcu;
mod range;
mod timing;

use lcd::{Finding, Sink};

use crate::{Console, Error, Result, Status};

/// The arguments of `rkpanel calc`.
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(subcommand)]
    what: What,
}

#[derive(Debug, clap::Subcommand)]
enum What {
    /// Find timings inside a datasheet's ranges that give a refresh rate
    Timing(timing::Args),
    /// Find the refresh rate, clock and mcu-timing of an MCU (8080) panel
    Mcu(mcu::Args),
    /// Find the lane rate and clock of a DSI link
    Dsi(dsi::Args),
}

/// Runs `rkpanel calc`.
pub fn run(args: &Args, console: &mut Console) -> Result<Status> {
    match &args.what {
        What::Timing(args) => timing::run(args, console),
        What::Mcu(args) => mcu::run(args, console),
        What::Dsi(args) => dsi::run(args, console),
    }?;
    Ok(Status::Usable)
}

/// Runs one of `lcd`'s rules, and makes an error of its refusal.
fn obey<T>(rule: impl FnOnce(&mut dyn Sink) -> lcd::Result<T>) -> Result<T> {
    let mut error = Error::refused("refused");
    rule(&mut |found: &Finding<'_>| {
        let name = found
            .place
            .property
            .map_or(String::new(), |name| format!("{name}: "));
        error = Error::refused(format!("{name}{}", found.problem)).help(found.remedy.to_string());
    })
    .map_err(|_| error)
}
