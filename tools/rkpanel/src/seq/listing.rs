// SPDX-License-Identifier: GPL-2.0

//! A sequence as lines of hex, each with a comment that says what it does.

use super::{names, Bus};

/// The column of the comments, for lines short enough.
const COMMENT_COLUMN: usize = 23;

/// Returns `bytes` in hex, with spaces between them.
pub fn hex(bytes: &[u8]) -> String {
    let pairs: Vec<String> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    pairs.join(" ")
}

struct Record<'a> {
    kind: u8,
    delay: u8,
    payload: &'a [u8],
    whole: &'a [u8],
}

/// Splits off the first record, if it is complete.
fn record<'a>(bytes: &mut &'a [u8]) -> Option<Record<'a>> {
    let &[kind, delay, length] = bytes.first_chunk()?;
    let whole;
    (whole, *bytes) = bytes.split_at_checked(3 + usize::from(length))?;
    Some(Record {
        kind,
        delay,
        payload: &whole[3..],
        whole,
    })
}

/// Returns a line for each command of `bytes`. Together they hold every byte, even of a sequence
/// that is malformed.
pub fn listing(bus: Bus, mut bytes: &[u8]) -> Vec<String> {
    let records: Vec<Record<'_>> = std::iter::from_fn(|| record(&mut bytes)).collect();
    // Away from DSI a command's data are records of their own.
    let commands = records.chunk_by(|a, b| bus != Bus::Dsi && a.delay == 0 && b.kind == 1);
    let line = |hex: String, meaning: String| format!("{hex:COMMENT_COLUMN$} /* {meaning} */");

    let mut lines = Vec::new();
    for records in commands {
        let mut meaning = match bus {
            Bus::Dsi => packet(&records[0]),
            Bus::Mcu | Bus::Spi => words(bus, records),
        };
        if let Some(Record {
            delay: delay @ 1.., ..
        }) = records.last()
        {
            let comma = if meaning.is_empty() { "" } else { ", " };
            meaning += &format!("{comma}wait {delay} ms");
        }
        if meaning.is_empty() {
            meaning += "nothing";
        }
        let hex: Vec<String> = records.iter().map(|record| hex(record.whole)).collect();
        lines.push(line(hex.join("  "), meaning));
    }
    if !bytes.is_empty() {
        lines.push(line(hex(bytes), "not a whole record".to_owned()));
    }
    lines
}

fn command(code: u8, parameters: &[u8]) -> String {
    names::name(code, parameters).map_or_else(|| format!("register {code:#04x}"), str::to_owned)
}

fn packet(record: &Record<'_>) -> String {
    match (record.kind, record.payload) {
        (0x05 | 0x15 | 0x39, [code, parameters @ ..]) => command(*code, parameters),
        (0x05 | 0x15 | 0x39, []) => String::new(),
        (0x03 | 0x13 | 0x23 | 0x29, [code, parameters @ ..]) => {
            format!("generic write: {}", command(*code, parameters))
        }
        (0x03 | 0x13 | 0x23 | 0x29, []) => "empty generic write".to_owned(),
        (0x07, _) => "compression mode".to_owned(),
        (0x0a, _) => "picture parameter set".to_owned(),
        (0x22, _) => "shut down peripheral".to_owned(),
        (0x32, _) => "turn on peripheral".to_owned(),
        (kind, _) => format!("unknown packet type {kind:#04x}"),
    }
}

fn words(bus: Bus, records: &[Record<'_>]) -> String {
    let data: Vec<u8> = records[1..]
        .iter()
        .flat_map(|record| record.payload)
        .copied()
        .collect();
    match (records[0].kind, records[0].payload) {
        (0, []) if data.is_empty() => String::new(),
        (0, [code]) => command(*code, &data),
        (0, [_, _, ..]) => "several command words".to_owned(),
        (0 | 1, _) => "data".to_owned(),
        (2, _) if bus == Bus::Mcu => "read".to_owned(),
        (kind, _) => format!("unknown record type {kind:#04x}"),
    }
}
