// SPDX-License-Identifier: GPL-2.0

//! `rkpanel import`: recognises the source, and writes the overlay.

mod allwinner;
pub mod base;
mod framebuffer;
mod parts;
mod pin;
pub mod vendor;

use std::path::PathBuf;

pub use pin::Pin;

use crate::input::{Content, Source};
use crate::overlay::{Description, Link};
use crate::seq::c;
use crate::tree::{Node, Tree};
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
    /// Take the panel's commands and delays from this C file, such as its Allwinner driver
    #[arg(long, value_name = "FILE")]
    code: Option<PathBuf>,
    /// Wire a line (enable, reset, te, spi-cs, spi-scl, spi-sdi) to a pin, as in reset=GPIO3_A6,low
    #[arg(long = "gpio", value_name = "LINE=PIN")]
    pins: Vec<Pin>,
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
    /// The C file that has the panel's commands.
    pub code: Option<Source>,
    /// The pins that the user names.
    pub pins: Vec<Pin>,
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
        code: args.code.clone().map(|file| Source {
            file,
            ..args.source.clone()
        }),
        pins: args.pins.clone(),
    };
    let description = describe(&args.source, args.source.load()?, &options)?;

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

/// Describes the panel in `content`, which is that of `source`, for the board of `options`.
pub fn describe(source: &Source, content: Content, options: &Options) -> Result<Description> {
    let mut description = match content {
        Content::Text(text) if framebuffer::screen_file::recognises(&text) => {
            framebuffer::screen_file::describe(source, &text, options)?
        }
        Content::Text(text) if allwinner::is_fex(&text) => {
            allwinner::describe_lines(source, &text, options)?
        }
        Content::Text(text) => match source.parse_tree(&text) {
            Err(_) if allwinner::is_loose_node(&text) => {
                allwinner::describe_lines(source, &text, options)?
            }
            tree => describe_tree(&tree?, options)?,
        },
        Content::Tree(tree) => describe_tree(&tree, options)?,
    };
    if let Some(code) = &options.code {
        add_code(&mut description, code)?;
    }
    for (name, value) in options.pins.iter().map(Pin::property) {
        description.panel.set(&name, value);
    }

    let has = |name| description.panel.get(name).is_some();
    let spi_pins = ["spi-cs-gpios", "spi-scl-gpios", "spi-sdi-gpios"]
        .into_iter()
        .all(has);
    let on_pins = matches!(description.link, Link::Rgb | Link::Lvds);
    if on_pins && description.panel.get("rockchip,cmd-type") == Some(&"spi".into()) && !spi_pins {
        return Err(Error::refused(
            "the panel takes its commands over SPI, and the pins for that are not known",
        )
        .help(
            "name them: --gpio spi-cs=GPIO1_A0 --gpio spi-scl=GPIO1_A1 --gpio spi-sdi=GPIO1_A2",
        ));
    }
    base::fit(&mut description, options)?;
    Ok(description)
}

fn describe_tree(tree: &Tree, options: &Options) -> Result<Description> {
    let mut description = if allwinner::recognises_tree(tree) {
        allwinner::describe_tree(tree, options)?
    } else if framebuffer::tree::recognises(tree) {
        framebuffer::tree::describe(tree, options)?
    } else {
        vendor::describe(tree, options)?
    };
    description.notes.extend_from_slice(tree.notes());
    Ok(description)
}

fn add_code(description: &mut Description, source: &Source) -> Result<()> {
    let Content::Text(text) = source.load()? else {
        return Err(Error::unreadable("--code takes C source").in_file(&source.name()));
    };
    let unit = c::preprocess(source, &text)?;
    description.notes.extend_from_slice(&unit.notes);
    parts::set_code(
        description,
        c::Program::new(&unit)?.traces(None)?,
        unit.cursor().text,
    )
}

/// Says whether `wanted`, the value of `--panel`, is the path, name or label of `node`.
pub fn is_called(node: Node<'_>, wanted: &str) -> bool {
    let label = wanted.trim_start_matches('&');
    node.name() == wanted || node.labels().any(|other| other == label) || node.path() == wanted
}
