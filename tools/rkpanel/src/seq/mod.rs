// SPDX-License-Identifier: GPL-2.0

//! `rkpanel seq`: initialisation code to sequences, and sequences to named commands.

pub mod c;
mod listing;
pub mod names;
mod trace;

use clap::builder::{PossibleValuesParser, TypedValueParser};
pub use lcd::sequence::Bus;
use lcd::sequence::{Sequence, INIT};
use lcd::{Finding, Place, Severity};
pub use listing::{hex, listing};
pub use trace::{Step, Trace};

use crate::cpp::{expr, Cursor, Unit};
use crate::input::{Content, Source};
use crate::overlay::{Node, Value};
use crate::terminal::safe;
use crate::tree::{dts::hex_pairs, Tree};
use crate::{Console, Error, Result, Status};

/// The arguments of `rkpanel seq`.
#[derive(Debug, Default, clap::Args)]
pub struct Args {
    /// The file to read.
    #[command(flatten)]
    pub source: Source,
    /// The panel's bus, where the file does not show it
    #[arg(long, value_parser = PossibleValuesParser::new(["dsi", "mcu", "spi"]).map(|name| bus(&name)))]
    pub bus: Option<Bus>,
    /// The function to run or the table to send, in a C file that has several
    #[arg(long, value_name = "NAME")]
    pub function: Option<String>,
}

fn bus(name: &str) -> Bus {
    match name {
        "dsi" => Bus::Dsi,
        "mcu" => Bus::Mcu,
        _ => Bus::Spi,
    }
}

/// Runs `rkpanel seq`.
pub fn run(args: &Args, console: &mut Console) -> Result<Status> {
    convert(args, args.source.load()?, console)
}

/// Prints the sequences that `content` holds or sends.
pub fn convert(args: &Args, content: Content, console: &mut Console) -> Result<Status> {
    let text = match content {
        Content::Tree(tree) => return explain_tree(args, &tree, console),
        Content::Text(text) => text,
    };
    let unit = c::preprocess(&args.source, &text)?;
    let cursor = unit.cursor();
    let is_tree = (0..cursor.rest().len()).any(|i| {
        cursor.peek(i) == "-"
            && matches!(cursor.peek(i + 1), "sequence" | "v1" | "timings" | "cells")
    });
    if is_tree {
        explain_tree(args, &args.source.parse_tree(&text)?, console)
    } else if let Some(bytes) = loose_bytes(cursor)? {
        Ok(explain(
            INIT,
            &bytes,
            args.bus,
            Place::setting(INIT),
            console,
        ))
    } else {
        from_code(args, &unit, console)
    }
}

/// Reads a file that is only bytes: `05 78 01 11` or `0x05, 0x78`, perhaps in brackets.
fn loose_bytes(mut cursor: Cursor<'_>) -> Result<Option<Vec<u8>>> {
    let byte = |word: &str| match word.get(..2) {
        Some("0x" | "0X") => Some(vec![u8::try_from(expr::number(word)?).ok()?]),
        _ => hex_pairs(word),
    };
    cursor.eat("[");
    if byte(cursor.peek(0)).is_none() || matches!(cursor.peek(1), "(" | "[" | "=") {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    while !cursor.done() && !cursor.eat("]") {
        bytes.extend(byte(cursor.peek(0)).ok_or_else(|| cursor.unexpected("a byte in hex"))?);
        cursor.bump();
        cursor.eat(",");
    }
    cursor.eat(";");
    if !cursor.done() {
        return Err(cursor.unexpected("the end of the sequence"));
    }
    Ok(Some(bytes))
}

fn explain_tree(args: &Args, tree: &Tree, console: &mut Console) -> Result<Status> {
    console.list("note", tree.notes());
    let mut status = None;
    for node in tree.nodes() {
        let is_sequence = |name: &str| name.starts_with("panel-") && name.contains("-sequence");
        let mut sequences = node
            .properties()
            .iter()
            .filter(|p| is_sequence(&p.name))
            .peekable();
        if sequences.peek().is_none() {
            continue;
        } else if node != tree.root() {
            let gap = if status.is_some() { "\n" } else { "" };
            console.print(format_args!(
                "{gap}/* {} */",
                crate::overlay::comment(&node.path())
            ));
        }
        let has = |text: &str| {
            node.strings("compatible")
                .chain(node.strings("rockchip,cmd-type"))
                .any(|s| s.contains(text))
        };
        let bus = args.bus.or([("dsi", Bus::Dsi), ("spi", Bus::Spi)]
            .iter()
            .find(|(text, _)| has(text))
            .map(|found| found.1));
        for property in sequences {
            let place = Place::property(&node, &property.name);
            status = status.max(Some(explain(
                &property.name,
                &property.value,
                bus,
                place,
                console,
            )));
        }
    }
    status
        .ok_or_else(|| Error::refused(format!("no node has a {INIT}")).in_file(&args.source.name()))
}

/// Prints `bytes` as the property `name`, and what the modules would say of them.
fn explain(
    name: &str,
    bytes: &[u8],
    bus: Option<Bus>,
    place: Place<'_>,
    console: &mut Console,
) -> Status {
    // No DSI packet type is below 3.
    let bus = bus.unwrap_or(if bytes.first() < Some(&3) {
        Bus::Mcu
    } else {
        Bus::Dsi
    });
    let verdict = Sequence::new(bytes, bus, place, &mut |finding: &Finding<'_>| {
        let tag = if finding.severity == Severity::Error {
            "error"
        } else {
            "warning"
        };
        console.eprint(format_args!("{tag}: {}", safe(&finding.to_string())));
    });
    if bytes.len() <= lcd::sequence::MAX_LEN {
        print(
            &Node::default().with(name, Value::Sequence(bus, bytes.to_vec())),
            console,
        );
    }
    verdict.map_or(Status::Refused, |_| Status::Usable)
}

fn print(node: &Node, console: &mut Console) {
    for property in &node.properties {
        console.print(property.to_string().trim_end());
    }
}

fn from_code(args: &Args, unit: &Unit, console: &mut Console) -> Result<Status> {
    let c::Traces {
        init,
        exit,
        mut notes,
    } = c::Program::new(unit)?.traces(args.function.as_deref())?;
    if !init.sends() {
        return Err(
            Error::refused("the code sends nothing to the panel").in_file(&args.source.name())
        );
    }
    let bus = args.bus.or(init.likely_bus()).unwrap_or_else(|| {
        notes.push("written for the MCU or SPI bus; for a DSI panel give --bus dsi".to_owned());
        Bus::Mcu
    });
    let mut panel = Node::default();
    init.set_init(&mut panel, bus, unit.cursor().text)?;
    exit.set_exit(&mut panel, bus, unit.cursor().text)?;
    print(&panel, console);
    notes.extend(left_out(&init, &exit));
    console.list("note", unit.notes.iter().chain(&notes));
    Ok(Status::Usable)
}

/// Names the calls of `init` and `exit` that no sequence can stand for.
pub fn left_out(init: &Trace, exit: &Trace) -> Option<String> {
    let names: Vec<&str> = init
        .left_out
        .union(&exit.left_out)
        .map(String::as_str)
        .collect();
    (!names.is_empty()).then(|| {
        format!("the code's calls for pins, supplies and clocks, which are the tree's and the drivers' job: {}", names.join(", "))
    })
}
