// SPDX-License-Identifier: GPL-2.0

//! The command line. Each subcommand keeps its arguments in its own module.

use clap::{CommandFactory, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;

use crate::{calc, check, import, seq, Console, Error, Result, Status};

/// Check, import and calculate LCD panel descriptions for Rockchip boards
#[derive(Debug, Parser)]
#[command(name = "rkpanel", version, after_help = EXIT_STATUS)]
#[command(disable_help_subcommand = true)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXIT_STATUS: &str = "Exit status: 0 usable, 1 refused, 2 unreadable input or wrong usage.";

#[derive(Debug, Subcommand)]
enum Command {
    /// Say what the kernel modules would make of each panel in a device tree
    Check(check::Args),
    /// Turn a vendor's panel description into an overlay for mainline Linux
    Import(import::Args),
    /// Turn C initialisation code into a panel-init-sequence, or a sequence into named commands
    Seq(seq::Args),
    /// Calculate timings, MCU strobes and DSI rates
    Calc(calc::Args),
    /// Print the manual page or a shell's completions
    Generate {
        /// What to print
        what: Generated,
    },
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Generated {
    Man,
    Bash,
    Fish,
    Zsh,
}

impl Cli {
    /// Runs the subcommand, leaving its output and any error in `console`.
    pub fn run(&self, console: &mut Console) -> Status {
        let result = match &self.command {
            Command::Check(args) => check::run(args, console),
            Command::Import(args) => import::run(args, console),
            Command::Seq(args) => seq::run(args, console),
            Command::Calc(args) => calc::run(args, console),
            Command::Generate { what } => generate(*what, console),
        };
        result.unwrap_or_else(|error| {
            console.eprint(error.render());
            error.status()
        })
    }
}

fn generate(what: Generated, console: &mut Console) -> Result<Status> {
    let mut command = Cli::command();
    let mut text = Vec::new();
    let mut complete = |shell| clap_complete::generate(shell, &mut command, "rkpanel", &mut text);
    match what {
        Generated::Bash => complete(Shell::Bash),
        Generated::Fish => complete(Shell::Fish),
        Generated::Zsh => complete(Shell::Zsh),
        Generated::Man => manual(command, &mut text)
            .map_err(|error| Error::unreadable(format!("cannot make the manual page: {error}")))?,
    }
    console.print(String::from_utf8_lossy(&text).trim_end());
    Ok(Status::Usable)
}

/// Writes one page, with a section for each subcommand.
fn manual(mut command: clap::Command, out: &mut Vec<u8>) -> std::io::Result<()> {
    command.build();
    let page = clap_mangen::Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    subcommand_sections(&command, out)?;
    out.extend(format!(".SH NOTES\n{EXIT_STATUS}\n").bytes());
    Ok(())
}

fn subcommand_sections(parent: &clap::Command, out: &mut Vec<u8>) -> std::io::Result<()> {
    for command in parent.get_subcommands() {
        let page = clap_mangen::Man::new(command.clone());
        let mut body = Vec::new();
        page.render_synopsis_section(&mut body)?;
        page.render_description_section(&mut body)?;
        page.render_options_section(&mut body)?;

        let name = command.get_bin_name().unwrap_or_default().to_uppercase();
        out.extend(format!(".SH \"{name}\"\n").bytes());
        for line in String::from_utf8_lossy(&body).lines() {
            out.extend(if line.starts_with(".SH") { ".PP" } else { line }.bytes());
            out.push(b'\n');
        }
        subcommand_sections(command, out)?;
    }
    Ok(())
}
