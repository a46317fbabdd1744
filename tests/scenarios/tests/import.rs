// SPDX-License-Identifier: GPL-2.0

//! From a stock firmware's tree to a lit panel, with `rkpanel import` and no hand edits.

use std::path::Path;

use rkpanel::import::{base, vendor, Options};
use rkpanel::input::Source;
use scenarios::*;
use serde_json::Value;

/// Returns each stock tree of an SoC, with its record.
fn stock(soc: &str) -> Option<Vec<(String, Value)>> {
    let (records, directory) = (corpus_records()?, corpus()?.join("stock"));
    let with_tree = records.into_iter().filter_map(|record| {
        let id = record["id"].as_str().unwrap().to_owned();
        let exists = directory.join(format!("{id}.dtb")).exists();
        (exists && record["soc"] == soc).then_some((id, record))
    });
    Some(with_tree.collect())
}

fn import(record: &Value, board: Option<&Path>) -> String {
    let name = format!("stock/{}.dtb", record["id"].as_str().unwrap());
    let tree = Source::new(corpus().unwrap().join(name)).tree().unwrap();
    let options = Options {
        base: board.map(|path| Source::new(path).tree().unwrap()),
        ..Options::default()
    };
    let mut description = vendor::describe(&tree, &options).unwrap();
    base::fit(&mut description, &options).unwrap();
    description.to_string()
}

/// Returns the payload, in hexadecimal, and the delay of each record of a sequence.
fn commands(mut hex: &str) -> Vec<(&str, u64)> {
    let mut commands = Vec::new();
    while !hex.is_empty() {
        let byte = |index: usize| u8::from_str_radix(&hex[2 * index..][..2], 16).unwrap();
        let (payload, rest) = hex[6..].split_at(2 * usize::from(byte(2)));
        commands.push((payload, byte(1).into()));
        hex = rest;
    }
    commands
}

/// Asserts that the panel shows the bars in its native mode, and got its bytes with their delays.
fn assert_stock(run: &Run, output: &str, record: &Value) {
    let timing = &record["timings"][record["native"].as_u64().unwrap_or(0) as usize];
    let value = |name: &str| timing[name].as_u64().unwrap();
    let total = |axis| {
        let parts = ["active", "front-porch", "sync-len", "back-porch"];
        parts
            .map(|part| value(&format!("{axis}{part}")))
            .iter()
            .sum::<u64>()
    };
    let shown = run.output(output);
    let (dclk, asked) = (shown.dclk_hz, value("clock-frequency"));
    assert!(dclk.abs_diff(asked) <= asked / 200, "the dclk is {dclk} Hz");
    let refresh = shown.dclk_hz as f64 / (total('h') * total('v')) as f64;
    assert!(
        (shown.refresh_hz - refresh).abs() < 0.01,
        "{} Hz",
        shown.refresh_hz
    );
    run.assert_picture(
        output,
        &smpte(value("hactive") as u32, value("vactive") as u32),
    );

    let sequence = |name| commands(record["sequences"][name].as_str().unwrap_or_default());
    let wanted = [
        sequence("panel-init-sequence"),
        sequence("panel-exit-sequence"),
    ]
    .concat();
    let sent: Vec<_> = shown
        .commands
        .iter()
        .map(|c| c.bytes.replace(' ', ""))
        .collect();
    assert_eq!(sent, Vec::from_iter(wanted.iter().map(|(bytes, _)| *bytes)));
    for (pair, (bytes, delay_ms)) in shown.commands.windows(2).zip(wanted) {
        assert!(
            pair[1].t_us - pair[0].t_us >= delay_ms * 1000,
            "after {bytes}"
        );
    }
}

#[test]
fn the_rk3326_trees_light() {
    let Some(trees) = stock("rk3326") else { return };
    let lit = parallel(trees, |record| {
        let run = Scenario::new("rk3326").overlay(import(&record, None)).run();
        assert_stock(&run, "dsi", &record);
    });
    assert!(lit.len() == 7 || std::env::var_os("RKDRM_RECORDS").is_some());
}

#[test]
fn the_rv1126_tree_lights() {
    let Some(trees) = stock("rv1126") else { return };
    parallel(trees, |record| {
        let run = Scenario::new("rv1126").overlay(import(&record, None)).run();
        assert_stock(&run, "rgb", &record);
    });
}

#[test]
fn the_rk3326_trees_light_on_a_handheld_of_mainline() {
    let Some(trees) = stock("rk3326") else { return };
    let board = Blob::board("rk3326-odroid-go2");
    parallel(trees, |record| {
        let overlay = import(&record, Some(board.as_ref()));
        assert!(!overlay.contains("is replaced by") && !overlay.contains("is not switched"));
        let run = Scenario::new("rk3326").dtb(&board).overlay(overlay).run();
        // These trees take their supplies from the PMIC, as the handheld does.
        let supplies = run.report.timeline.iter().filter(|e| e.kind == "supply");
        let switched = Vec::from_iter(supplies.map(|event| &*event.name));
        if record["supplies"].as_array().unwrap().len() == 2 {
            assert!(switched.contains(&"vcc_bl"), "{switched:?}");
        }
        assert_stock(&run, "dsi", &record);
    });
}
