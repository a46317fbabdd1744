// SPDX-License-Identifier: GPL-2.0

//! `rkpanel import`: recognises the source, and writes the overlay.

pub mod base;
pub mod vendor;

use std::path::PathBuf;

use crate::input::Source;
use crate::overlay::Description;
use crate::tree::Tree;
use crate::{Console, Error, Result, Status};

/// The arguments of `rkpanel import`.
#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// The board's mainline device tree, onto which GPIOs, supplies, backlight and ports are mapped
    #[arg(long, value_name = "BOARD.dtb")]
    base: Option<PathBuf>,
    /// The SoC that the overlay is for, where the trees do not say
    #[arg(long, value_name = "NAME")]
    soc: Option<String>,
    /// The panel to take from a file that has several: its node's path, name or label
    #[arg(long, value_name = "NODE")]
    panel: Option<String>,
    /// Write the overlay to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// What the user said about the import.
#[derive(Debug, Default)]
pub struct Options {
    /// The source's file name, without its directory.
    pub origin: String,
    /// The tree that the overlay is for.
    pub base: Option<Tree>,
    /// The SoC that the overlay is for.
    pub soc: Option<String>,
    /// The path, name or label of the panel to take.
    pub panel: Option<String>,
}

/// Runs `rkpanel import`.
pub fn run(args: &Args, console: &mut Console) -> Result<Status> {
    let name = args.source.file.file_name().unwrap_or_default();
    let options = Options {
        origin: name.to_string_lossy().into(),
        base: args
            .base
            .as_ref()
            .map(|path| Source::new(path).tree())
            .transpose()?,
        soc: args.soc.clone(),
        panel: args.panel.clone(),
    };
    let tree = args.source.tree()?;
    let mut description: Description = vendor::describe(&tree, &options)?;
    description.notes.extend_from_slice(tree.notes());
    base::fit(&mut description, &options)?;

    let overlay = description.to_string();
    match &args.output {
        Some(path) => std::fs::write(path, overlay).map_err(|error| {
            Error::unreadable(format!("cannot write {}: {error}", path.display()))
        })?,
        None => console.print(overlay.trim_end()),
    }
    console.list("not carried over", &description.losses);
    console.list("note", &description.notes);
    Ok(Status::Usable)
}
