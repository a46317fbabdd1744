// SPDX-License-Identifier: GPL-2.0

//! Our drivers and mainline's on the same board: the same picture, and a reason for every bit in
//! which the registers of the VOP differ.

use scenarios::*;
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Lite,
    Full,
}
use Layout::*;

/// Bits that may differ: the layout, the register's offset, the bits and why.
const REASONS: &[(Layout, u32, u32, &str)] = &[
];

struct Case {
    soc: &'static str,
    layout: Layout,
    output: &'static str,
    vop: &'static str,
    overlay: String,
    expected: Picture,
}

/// Mainline's LVDS driver neither asks a panel for its modes nor powers it. So this one needs no
/// power, and has the mode that DRM falls back on.
fn xga_panel(output: &str) -> String {
    format!(
        r#"&{{/}} {{
            xga {{
                compatible = "simple-panel";
                bus-format = <{format}>;
                data-mapping = "vesa-24";
                panel-timing {{
                    clock-frequency = <65000000>;
                    hactive = <1024>; hfront-porch = <24>; hsync-len = <136>; hback-porch = <160>;
                    vactive = <768>; vfront-porch = <3>; vsync-len = <6>; vback-porch = <29>;
                    hsync-active = <0>; vsync-active = <0>;
                }};
                port {{ xga_in: endpoint {{ remote-endpoint = <&xga_out>; }}; }};
            }};
        }};
        &{output} {{ status = "okay"; rockchip,output = "{output}"; }};
        &{output}_out {{ xga_out: endpoint {{ remote-endpoint = <&xga_in>; }}; }};"#,
        format = match output {
            "lvds" => "MEDIA_BUS_FMT_RGB888_1X7X4_SPWG",
            _ => "MEDIA_BUS_FMT_RGB888_1X24",
        },
    )
}

fn cases() -> Vec<Case> {
    let case = |soc, layout, output, vop, overlay, expected| Case { soc, layout, output, vop, overlay, expected };
    let small = || smpte(160, 120);
    let rgb = |soc, vop, format: &str, bits| {
        let wiring = format!("&test_rgb {{ bus-format = <MEDIA_BUS_FMT_{format}>; }};");
        case(soc, Lite, "rgb", vop, rgb_panel(160, 120, "") + &wiring, quantise(&small(), bits))
    };
    let dsi = |soc, layout, vop| case(soc, layout, "dsi", vop, dsi_panel(160, 120, ""), small());
    let xga = |soc, layout, output, vop| case(soc, layout, output, vop, xga_panel(output), smpte(1024, 768));
    vec![
        rgb("px30", "vopb", "RGB888_1X24", [8, 8, 8]),
        rgb("px30", "vopb", "RGB666_1X18", [6, 6, 6]),
        rgb("px30", "vopb", "RGB666_1X24_CPADHI", [6, 6, 6]),
        rgb("px30", "vopb", "RGB565_1X16", [5, 6, 5]),
        rgb("rk3506", "vop", "RGB888_1X24", [8, 8, 8]),
        dsi("px30", Lite, "vopb"),
        dsi("px30", Lite, "vopl"),
        dsi("rv1126", Lite, "vop"),
        dsi("rk3506", Lite, "vop"),
        xga("px30", Lite, "lvds", "vopb"),
        dsi("rk3288", Full, "vopb"),
        dsi("rk3288", Full, "vopl"),
        xga("rk3288", Full, "rgb", "vopb"),
        xga("rk3288", Full, "lvds", "vopl"),
        dsi("rk3368", Full, "vop"),
        dsi("rk3399", Full, "vopb"),
        dsi("rk3399", Full, "vopl"),
    ]
}

/// Lights the panel, checks the picture and returns the VOP's latched registers.
fn light(case: &Case, scenario: Scenario) -> Vec<u32> {
    let route = format!(r#"&{}_in_{} {{ status = "okay"; }};"#, case.output, case.vop);
    let run = scenario
        .overlay(&case.overlay)
        .overlay(route)
        .sh("(sleep 2; board snap lit) | modetest -M rockchip -r")
        .run();
    run.assert_picture(&format!("lit-{}", case.output), &case.expected);
    let snapshot = run.snapshot("lit");
    let registers = &snapshot["blocks"][case.vop]["registers"];
    assert!(registers.as_object().is_some_and(|all| !all.is_empty()));
    let value = |word: u32| registers[format!("{:#05x}", word * 4)].as_u64().unwrap_or(0) as u32;
    (0..0x200).map(value).collect()
}

/// Returns the entries of [`REASONS`] that the case needs.
fn compare(case: Case) -> BTreeSet<usize> {
    let ours = light(&case, Scenario::new(case.soc));
    let theirs = light(&case, Scenario::new(case.soc).mainline());
    let (mut needed, mut unexplained) = (BTreeSet::new(), Vec::new());
    for ((ours, theirs), offset) in ours.iter().zip(theirs).zip((0..).step_by(4)) {
        let mut differing = ours ^ theirs;
        for (index, &(layout, at, bits, _)) in REASONS.iter().enumerate() {
            if (layout, at) == (case.layout, offset) && differing & bits != 0 {
                needed.insert(index);
                differing &= !bits;
            }
        }
        if differing != 0 {
            unexplained.push(format!("{offset:#05x}: ours {ours:#x}, mainline's {theirs:#x}"));
        }
    }
    assert!(unexplained.is_empty(), "{}", unexplained.join("\n"));
    needed
}

#[test]
fn both_drivers_show_the_same_and_every_difference_has_a_reason() {
    let named = cases().into_iter().enumerate();
    let named = named.map(|(n, c)| (format!("{n}-{}-{}-{}", c.soc, c.vop, c.output), c));
    let needed: BTreeSet<usize> = parallel(named, compare).into_iter().flatten().collect();
    for (index, (_, offset, bits, why)) in REASONS.iter().enumerate() {
        assert!(needed.contains(&index), "{offset:#05x} & {bits:#x} no longer differs: {why}");
    }
}
