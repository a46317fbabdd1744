// SPDX-License-Identifier: GPL-2.0

//! Random atomic commits, each judged against the client's own composition.
//!
//! `RKDRM_COMMITS` sets the number of commits for each SoC, and `RKDRM_SEED` the seed.

use scenarios::{dsi_panel, parallel, rgb_panel, Scenario};

/// What a SoC's planes can all do, and so what its accepted commits must have covered.
const BASIC: &[&str] = &["stacked", "clipped"];
const FULL: &[&str] = &[
    "keyed", "stacked", "clipped", "scaled", "yuv", "alpha", "blend", "gamma",
];

fn setting(variable: &str, default: u32) -> u32 {
    std::env::var(variable).map_or(default, |text| text.parse().expect("a number"))
}

fn walk(board: Scenario, commits: u32, features: &[&str]) {
    let (commits, seed) = (setting("RKDRM_COMMITS", commits), setting("RKDRM_SEED", 1));
    let random = format!("random {commits} seed={seed}");
    let board = board.timeout(300 + u64::from(commits));
    let run = board.client(&["info", "show", "check", &random]).run();
    println!("{}", run.stdout);

    // A driver that refuses everything, or a composition that allows anything, would pass too.
    let count = |key| run.values::<u32>("random", key).pop().unwrap_or(0);
    assert!(count("accepted") >= commits / 5);
    assert!(count("refused") >= commits / 20);
    assert!(count("tight_percent") >= 70);
    for feature in features {
        assert!(count(feature) > 0, "no accepted commit was {feature}");
    }
}

#[test]
fn each_register_layout_on_the_debug_kernel() {
    let socs = [
        ("px30", FULL),
        ("rk3128", BASIC),
        // Its windows have no colour key.
        ("rk3288", &FULL[1..]),
        ("rk3568", FULL),
    ];
    parallel(socs.map(|case| (case.0, case)), |(soc, features)| {
        let board = Scenario::new(soc).overlay(rgb_panel(64, 48, ""));
        walk(board.debug(), 500, features);
    });
}

#[test]
fn every_other_set_of_windows() {
    // RK1808 is missing because it has no 24-bit output, which the composition needs.
    let (rgb, dsi) = (rgb_panel(64, 48, ""), dsi_panel(64, 48, ""));
    let route = |label: &str, panel: &str| format!("{panel} &{label} {{ status = \"okay\"; }};");
    let cases = [
        ("px30", route("rgb_in_vopl", &rgb)),
        ("rk3288", route("rgb_in_vopl", &rgb)),
        ("rk3308", rgb.clone() + scenarios::RK3308_24_BITS),
        ("rk3368", dsi.clone()),
        ("rk3399", route("dsi_in_vopb", &dsi)),
        ("rk3399", route("dsi_in_vopl", &dsi)),
        ("rk3506", rgb.clone()),
        ("rk3562", rgb.clone()),
        ("rk3576", rgb.clone()),
        ("rv1126", rgb.clone()),
    ];
    parallel(cases.map(|case| (case.0, case)), |(soc, overlay)| {
        walk(Scenario::new(soc).overlay(overlay), 200, &["clipped"]);
    });
}
