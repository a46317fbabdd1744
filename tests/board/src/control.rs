// SPDX-License-Identifier: GPL-2.0

//! The commands that the guest writes to `/dev/board`.

use crate::{Context, Result};
use board_model::report::Report;
use board_model::Board;
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};

/// Writes a report, as `file`, and its pictures.
pub(crate) fn save(out: &Path, file: &str, report: &Report) -> Result<()> {
    for (name, image) in &report.pictures {
        fs::write(out.join(name), image.png()?).context(name)?;
    }
    fs::write(out.join(file), format!("{:#}\n", report.json)).context(file)
}

fn number(word: &str) -> Result<u64> {
    let parsed = word
        .strip_prefix("0x")
        .map_or_else(|| word.parse(), |hex| u64::from_str_radix(hex, 16));
    parsed.context(format_args!("'{word}'"))
}

/// What the guest has said so far.
pub(crate) struct Control {
    out: PathBuf,
    /// The command's exit status, once it has one.
    pub(crate) status: Option<u64>,
    /// The lines of `devices_deferred` when the command ended.
    pub(crate) deferred: Vec<String>,
    /// The guest has played the boot loader, and is to get no further answer.
    pub(crate) is_cut: bool,
}

impl Control {
    pub(crate) fn new(out: &Path) -> Self {
        Self {
            out: out.into(),
            status: None,
            deferred: Vec::new(),
            is_cut: false,
        }
    }

    /// Carries out a command and returns its answer.
    pub(crate) fn command(&mut self, board: &mut Board, text: &str) -> Result<Vec<u8>> {
        let json = |value: Value| Ok(format!("{value}\n").into_bytes());
        let output = |name: &[&str]| {
            let names = board.output_names();
            let found = names
                .iter()
                .position(|own| name.first().is_none_or(|name| own == name));
            found.ok_or_else(|| format!("no such output; there are: {}", names.join(" ")))
        };

        match text.split_whitespace().collect::<Vec<_>>().as_slice() {
            ["snap", name] if name.contains('/') || *name == "report" => {
                return Err("choose another name".into())
            }
            ["snap", name] => save(&self.out, &format!("{name}.json"), &board.snapshot(name))?,
            ["ppm", name @ ..] => {
                let index = output(name)?;
                return Ok(board.look(index).context("the panel is dark")?.image.ppm());
            }
            ["lit"] if !board.all_lit() => return Err("not every output is lit".into()),
            ["lit"] => {}
            ["outputs"] => return json(board.darkness()),
            ["counters"] => return json(board.counters().into()),
            ["counter", name] => return json(board.counters().remove(*name).unwrap_or(0.into())),
            ["powered"] => return json(board.powered()),
            ["fail", "off"] => board.hw.disarm(),
            ["fail", kind, nth] => board.hw.arm(kind, number(nth)?, 1),
            ["fail", kind, nth, count] => board.hw.arm(kind, number(nth)?, number(count)?),
            ["set", name, value] => board.hw.set(name, Some(number(value)?)),
            ["unset", name] => board.hw.set(name, None),
            [verb @ ("stop" | "start"), name] => {
                let clock = board.hw.clock_named(name).ok_or("no such clock")?;
                board.hw.set_gate(clock, *verb == "start");
            }
            ["mark", words @ ..] => board.hw.event("mark", &words.join(" "), ""),
            ["booted", ..] => board.hw.end_boot(),
            ["cut"] => self.is_cut = true,
            ["freeze"] => board.freeze(),
            ["exit", status, ..] => {
                self.status = Some(number(status)?);
                self.deferred = text
                    .lines()
                    .skip(1)
                    .map(|line| line.trim().replace('\t', ": "))
                    .collect();
                board.freeze();
            }
            _ => return Err("unknown command; Documentation/board.rst lists them".into()),
        }
        Ok(Vec::new())
    }
}
