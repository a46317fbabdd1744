// SPDX-License-Identifier: GPL-2.0

//! `board run` on the host; in the guest, the first process and the `board` command.

use board::{guest, Driver, Handover, Kernel, Options, Outcome, Result};
use lexopt::prelude::*;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

const USAGE: &str = "\
usage: scripts/board run [--soc px30] [--dtb FILE] [--overlay FILE]... [--driver rust|mainline]
                         [--kernel release|debug|smp] [--realtime] [--bare] [--no-load]
                         [--handover[=silent]] [--append ARGUMENT]... [--timeout SECONDS]
                         --out DIR [-- COMMAND...]";

/// A run cannot be given longer than a week.
const MAX_TIMEOUT: u64 = 7 * 24 * 3600;

fn choice<T: Copy>(parser: &mut lexopt::Parser, choices: &[(&str, T)]) -> Result<T> {
    let word = parser.value()?.string()?;
    let found = choices.iter().find(|choice| choice.0 == word);
    let names = Vec::from_iter(choices.iter().map(|choice| choice.0)).join(" nor ");
    Ok(found.ok_or(format!("'{word}' is neither {names}"))?.1)
}

/// Returns the options, or none if help was asked for.
fn parse() -> Result<Option<Options>> {
    let (mut parser, mut options) = (lexopt::Parser::from_env(), Options::new(""));
    match parser.next()? {
        Some(Value(verb)) if verb == "run" => {}
        Some(Short('h') | Long("help")) => return Ok(None),
        _ => return Err("the only command is 'run'".into()),
    }
    while let Some(argument) = parser.next()? {
        match argument {
            Long("soc") => options.soc = Some(parser.value()?.string()?),
            Long("dtb") => options.dtb = Some(parser.value()?.into()),
            Long("overlay") => options.overlays.push(parser.value()?.into()),
            Long("driver") => {
                options.driver = choice(
                    &mut parser,
                    &[("rust", Driver::Rust), ("mainline", Driver::Mainline)],
                )?
            }
            Long("kernel") => {
                options.kernel = choice(
                    &mut parser,
                    &[
                        ("release", Kernel::Release),
                        ("debug", Kernel::Debug),
                        ("smp", Kernel::Smp),
                    ],
                )?
            }
            Long("realtime") => options.realtime = true,
            Long("handover") => {
                options.handover = Some(match parser.optional_value() {
                    None => Handover::Simpledrm,
                    Some(word) if word == "silent" => Handover::Silent,
                    Some(word) => return Err(format!("{word:?} is not 'silent'").into()),
                })
            }
            Long("bare") => options.bare = true,
            Long("no-load") => options.load = false,
            Long("append") => options.append.push(parser.value()?.string()?),
            Long("timeout") => {
                options.timeout =
                    Duration::from_secs(parser.value()?.parse::<u64>()?.clamp(1, MAX_TIMEOUT))
            }
            Long("out") => options.out = parser.value()?.into(),
            Short('h') | Long("help") => return Ok(None),
            Value(program) => {
                let words = std::iter::once(program).chain(parser.raw_args()?);
                options.command = words
                    .map(|word| word.string())
                    .collect::<std::result::Result<_, _>>()?;
            }
            _ => return Err(argument.unexpected().into()),
        }
    }
    match options.out.as_os_str().is_empty() {
        true => Err("--out is missing".into()),
        false => Ok(Some(options)),
    }
}

fn summarise(out: &Path, outcome: &Outcome) {
    let list = |key: &str| outcome.report[key].as_array().into_iter().flatten();
    for output in list("outputs") {
        if let (Some(name), Some(picture)) = (output["name"].as_str(), output["picture"].as_str()) {
            let (width, height, rate) =
                (&output["width"], &output["height"], &output["refresh_hz"]);
            eprintln!(
                "{name}: {width}x{height} at {rate} Hz: {}",
                out.join(picture).display()
            );
        }
    }
    if !outcome.failures.is_empty() {
        let errors = list("log").filter(|message| message["level"].as_u64() <= Some(3));
        for text in errors
            .take(10)
            .filter_map(|message| message["text"].as_str())
        {
            eprintln!("dmesg: {text}");
        }
        list("deferred")
            .filter_map(|line| line.as_str())
            .for_each(|line| eprintln!("deferred: {line}"));
    }
    outcome
        .failures
        .iter()
        .for_each(|failure| eprintln!("board: {failure}"));
}

fn host() -> Result<bool> {
    let Some(options) = parse().map_err(|why| format!("{why}\n{USAGE}"))? else {
        println!("{USAGE}");
        return Ok(true);
    };
    let outcome = board::run(&options)?;
    if !options.command.is_empty() {
        // A reader that has seen enough is no failure of the run.
        let _ = std::io::stdout().write_all(&std::fs::read(options.out.join("stdout.txt"))?);
    }
    summarise(&options.out, &outcome);
    Ok(outcome.failures.is_empty())
}

fn main() -> ExitCode {
    let in_guest = std::env::var_os(guest::PLAN).is_some();
    let result = match std::process::id() {
        1 if in_guest => guest::init().map(|()| true),
        _ if in_guest => {
            guest::command(&std::env::args().skip(1).collect::<Vec<_>>()).map(|()| true)
        }
        _ => host(),
    };
    match result {
        Ok(passed) => u8::from(!passed).into(),
        Err(why) => {
            eprintln!("board: {why}");
            2.into()
        }
    }
}
