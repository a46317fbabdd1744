// SPDX-License-Identifier: GPL-2.0

//! Real panel nodes from vendor trees: each lights as on a vendor kernel, or cannot.

mod hardware;
mod record;
#[path = "../rig/mod.rs"]
mod rig;

use hardware::Obstacle;
use record::Record;
use rig::{steps::assert_steps, Link, Rig};
use scenarios::{corpus_records, parallel, quantise, smpte, top, Blob, Run};
use std::collections::BTreeMap;
use std::{env, fs};

fn records() -> Option<Vec<(String, Record)>> {
    let parse = |value| serde_json::from_value::<Record>(value).expect("a record");
    let records = corpus_records()?.into_iter().map(parse);
    Some(records.map(|record| (record.id.clone(), record)).collect())
}

/// Fails unless the run showed the bars in the record's mode, after exactly the vendor's steps.
///
/// Returns how far the dclk is off, in percent.
fn assert_lit(run: &Run, record: &Record, rig: &Rig) -> f64 {
    assert!(run.ok, "{}", run.summary());
    let (output, timing) = (&run.report.outputs[0], record.timing());
    for (axis, part, name) in [
        ("h", "active", "hactive"),
        ("h", "front", "hfront-porch"),
        ("h", "sync", "hsync-len"),
        ("h", "back", "hback-porch"),
        ("v", "active", "vactive"),
        ("v", "front", "vfront-porch"),
        ("v", "sync", "vsync-len"),
        ("v", "back", "vback-porch"),
    ] {
        let step = if name == "hactive" && rig.soc.starts_with("rk356") && rig.soc != "rk3562" {
            4
        } else {
            1
        };
        assert_eq!(
            output["timing"][axis][part],
            timing[name].next_multiple_of(step),
            "{name}"
        );
    }
    // The older form of MCU panel gives the dclk itself, as an RGB panel does.
    let periods = match rig.link {
        Link::Mcu => record.host["mcu-timing"]["mcu-pix-total"].as_u64().unwrap() + 1,
        _ => 1,
    };
    let serial = record.cells.get("bus-format") == Some(&0x101c);
    let factor = periods * if serial { 3 } else { 1 };
    let asked = (timing["clock-frequency"] * factor) as f64;

    let bars = smpte(output.width, output.height);
    run.assert_picture(&output.name, &quantise(&bars, hardware::depth(record)));
    assert_steps(run, output, &rig.steps());
    (output.dclk_hz as f64 / asked - 1.0).abs() * 100.0
}

/// Fails unless the panel stayed dark for one of `obstacles`, and returns that one's row.
fn assert_refused(run: &Run, rig: &Rig, obstacles: &[Obstacle]) -> &'static str {
    run.assert_clean();
    assert!(run.report.outputs.iter().all(|output| !output.lit));
    rig::assert_untouched(run, rig);
    let said = format!("{}\n{}", run.dmesg, rig::deferred(run));
    let stated = |obstacle: &&Obstacle| {
        let says = |line: &str| obstacle.words.iter().all(|word| line.contains(word));
        said.lines().any(says)
    };
    let found = obstacles.iter().find(stated);
    let unexplained = || panic!("no true reason is given: {}", run.summary());
    found.map_or_else(unexplained, |obstacle| obstacle.row)
}

/// Fails unless `rkpanel check` foretold the run.
fn assert_rkpanel_agrees(run: &Run, rig: &Rig, obstacles: &[Obstacle]) {
    let verdict = rig.check();
    let errors: Vec<_> = verdict.errors().map(|error| error.headline()).collect();
    assert_eq!(verdict.usable, run.ok, "rkpanel disagrees: {errors:?}");
    if !obstacles.is_empty() {
        return;
    }
    let (output, mode) = (&run.report.outputs[0], verdict.panels[0].mode.as_ref());
    let mode = mode.expect("rkpanel has a mode");
    assert_eq!((mode.width, mode.height), (output.width, output.height));
    // Nothing is known of RK1808's clocks.
    if rig.soc != "rk1808" {
        assert_eq!(mode.achieved_dclk_hz, Some(output.dclk_hz));
        assert!((mode.achieved_refresh_hz.unwrap() - output.refresh_hz).abs() < 0.02);
    }
    let (foretold, achieved) = (mode.lane_mbps, output.lane_mbps);
    let error = foretold.unwrap_or(0.0) - achieved.unwrap_or(0.0);
    assert!(error.abs() < 0.1, "{foretold:?} != {achieved:?} Mbit/s");
}

/// Fails unless the manual has these rows, if they are those of the whole corpus.
fn assert_in_manual(rows: impl IntoIterator<Item = impl Into<String>>) {
    let mut counts = BTreeMap::<String, u32>::new();
    for row in rows {
        *counts.entry(row.into()).or_default() += 1;
    }
    println!("{counts:#?}");
    if env::var_os("RKDRM_RECORDS").is_some() {
        return;
    }
    let manual = fs::read_to_string(top().join("Documentation/corpus.rst")).unwrap();
    let squeeze = |line: &str| Vec::from_iter(line.split_whitespace()).join(" ");
    for (row, count) in counts {
        let wanted = format!("{count} {row}");
        let stated = manual.lines().any(|line| squeeze(line) == wanted);
        assert!(stated, "Documentation/corpus.rst lacks \"{wanted}\"");
    }
}

#[test]
fn every_record_lights_as_on_a_vendor_kernel_or_is_refused_for_a_true_reason() {
    let Some(records) = records() else { return };
    let rows = parallel(records, |record| {
        let rig = record.rig();
        let obstacles = hardware::obstacles(&record, &rig);
        let run = rig.scenario().try_run();
        let mut error = None;
        let row = if obstacles.is_empty() {
            error = Some((rig.soc.clone(), assert_lit(&run, &record, &rig)));
            format!("lit: {}", record.interface)
        } else {
            format!("refused: {}", assert_refused(&run, &rig, &obstacles))
        };
        assert_rkpanel_agrees(&run, &rig, &obstacles);
        println!("{}: {row}", record.id);
        (row, error)
    });
    let (rows, errors): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
    assert_in_manual(rows);
    assert_clocks(errors.into_iter().flatten());
}

/// Fails unless the SoCs that retune a PLL come near, and the manual has the figures of each.
fn assert_clocks(errors: impl Iterator<Item = (String, f64)>) {
    let mut by_soc = BTreeMap::<String, Vec<f64>>::new();
    errors.for_each(|(soc, error)| by_soc.entry(soc).or_default().push(error));
    let mut rows = Vec::new();
    for (soc, errors) in by_soc {
        let worst = errors.iter().copied().fold(0.0, f64::max);
        let near = errors.iter().filter(|&&error| error <= 0.5).count();
        if [
            "px30", "rk3326", "rk3399", "rk3562", "rk3566", "rk3568", "rk3576",
        ]
        .contains(&&*soc)
        {
            assert!(
                worst <= 2.0 && 4 * near >= 3 * errors.len(),
                "{soc}: {errors:?}"
            );
        }
        rows.extend(vec![format!("{soc} {near} {worst:.2}%"); errors.len()]);
    }
    assert_in_manual(rows);
}

/// Boots the records of `soc` that light on each of the kernel's `boards`, which keep their own
/// clocks and pins. Without `RKDRM_HANDHELDS` it takes every eighth.
fn assert_lit_on(boards: [&str; 2], soc: &str, wanted: impl Fn(&Record) -> bool) {
    let Some(mut records) = records() else { return };
    records.retain(|(_, record)| record.soc.as_deref() == Some(soc) && wanted(record));
    records.retain(|(_, record)| hardware::obstacles(record, &record.rig()).is_empty());
    if records.is_empty() && env::var_os("RKDRM_RECORDS").is_some() {
        return;
    }
    let all = env::var_os("RKDRM_HANDHELDS").is_some();
    for (first, board) in boards.into_iter().enumerate() {
        let tree = Blob::board(board);
        let chosen = records
            .iter()
            .enumerate()
            .filter(|(n, _)| all || n % 8 == first);
        let rows = parallel(chosen.map(|(_, (id, record))| (id, record)), |record| {
            let mut rig = record.rig();
            // The RK3566 boards have DSI on their second port, which ends at 200 MHz.
            if record.timing()["clock-frequency"] > 200_000_000 {
                rig.fragments += "&dsi_in_vp0 { status = \"okay\"; };";
            }
            let run = rig.scenario().dtb(&tree).try_run();
            assert!(assert_lit(&run, record, &rig) <= 2.0);
            format!("lit on {board}")
        });
        if all {
            assert_in_manual(rows);
        }
    }
}

#[test]
fn the_rk3566_dsi_records_light_on_handhelds_that_fix_their_pll() {
    let boards = ["rk3566-powkiddy-rk2023", "rk3566-anbernic-rg353p"];
    assert_lit_on(boards, "rk3566", |record| record.interface == "dsi");
}

#[test]
fn the_rk3326_records_light_on_handhelds() {
    assert_lit_on(
        ["rk3326-odroid-go2", "rk3326-anbernic-rg351m"],
        "rk3326",
        |_| true,
    );
}

#[test]
fn the_rk3326_records_light_under_mainlines_driver() {
    let Some(mut records) = records() else { return };
    records.retain(|(_, record)| record.soc.as_deref() == Some("rk3326"));
    if records.is_empty() && env::var_os("RKDRM_RECORDS").is_some() {
        return;
    }
    let rows = parallel(records, |record| {
        let rig = record.rig();
        let run = rig.mainline().try_run();
        // Mainline's LVDS output forgets its panel once it has found it, whichever driver that has.
        if rig.link == Link::Lvds && !run.ok {
            run.assert_logged(&["rockchip-drm", "bound", "lvds"]);
            rig::assert_untouched(&run, &rig);
            return "RK3326, dark under mainline's driver: lvds".into();
        }
        if rig.link == Link::Rgb {
            assert!(run.complaints.contains("TTL mode"), "{}", run.summary());
            return "RK3326, dark under mainline's driver: rgb".into();
        }
        // It takes the nearest rate below.
        assert!(assert_lit(&run, &record, &rig) <= 2.0);
        format!("RK3326, lit under mainline's driver: {}", record.interface)
    });
    assert_in_manual(rows);
}
