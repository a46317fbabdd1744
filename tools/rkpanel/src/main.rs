// SPDX-License-Identifier: GPL-2.0

//! The `rkpanel` program.

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;
use rkpanel::{cli::Cli, Console, Status};

fn main() -> ExitCode {
    let mut console = Console::default();
    let mut status = Cli::parse().run(&mut console);

    // With standard error gone there is nowhere to complain.
    let _ = io::stderr().write_all(console.stderr().as_bytes());
    let mut stdout = io::stdout();
    let written = stdout.write_all(console.stdout().as_bytes());
    match written.and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            let _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
            status = Status::Unreadable;
        }
        _ => {}
    }
    ExitCode::from(status as u8)
}
