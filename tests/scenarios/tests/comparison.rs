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
#[rustfmt::skip]
const REASONS: &[(Layout, u32, u32, &str)] = &[
    (Lite, 0x014, 0x001f_1000, "we limit outstanding bus reads to 30, as the vendor does"),
    (Lite, 0x018, 0x0000_2000, "we have one cfg_done latch all; mainline only does so on RV1126"),
    (Lite, 0x020, 0x0000_0002, "mainline always inverts the RGB clock; we go by the panel"),
    (Lite, 0x020, 0x0003_0000, "mainline runs LVDS on the RGB bits alone; we set its own too"),
    (Lite, 0x028, 0x0000_0004, "we widen RGB565 buffers by dithering up, as the vendor does"),
    (Lite, 0x028, 0x0000_0140, "mainline does not dither for RGB panels of under 24 bits"),
    (Lite, 0x028, 0x3fc0_0000, "RV1126's primary plane is window 2, which we put in the lowest layer"),
    (Lite, 0x060, 0xffff_f000, "the buffer is somewhere else"),
    (Lite, 0x0a0, 0xffff_f000, "the buffer is somewhere else"),
    (Lite, 0x1a0, 0xffff_f000, "the buffer is somewhere else"),
    (Lite, 0x080, 0x0000_0ff0, "we write the window's alpha, which is unused while blending is off"),
    (Lite, 0x0bc, 0x0000_0ff0, "the same for window 1"),
    (Lite, 0x1bc, 0x0000_0ff0, "the same for window 2"),
    (Lite, 0x190, 0x0000_0010, "mainline leaves the gate of the unused window 2 open"),
    (Full, 0x00c, 0x0003_f000, "we limit outstanding bus reads to 30, as the vendor does"),
    (Full, 0x014, 0x0000_0040, "we widen RGB565 buffers by dithering up, as the vendor does"),
    (Full, 0x020, 0x0000_00a0, "on a still picture we want bus errors, and mainline frame starts"),
    (Full, 0x034, 0x4000_0000, "we choose the chroma filter, which an RGB window does not use"),
    (Full, 0x040, 0xffff_f000, "the buffer is somewhere else"),
    (Full, 0x058, 0x1000_1000, "we write a chroma scale of 1, which an RGB window does not use"),
    (Full, 0x060, 0x00ff_0040, "we write the blend factors, which are unused while blending is off"),
    (Full, 0x064, 0x0000_00c0, "the same for the destination"),
    (Full, 0x0ac, 0x0000_00ff, "mainline gives the unused window 1 its bus IDs"),
    (Full, 0x0b0, 0x0000_0001, "mainline leaves the gate of the unused window 2 open"),
    (Full, 0x100, 0x0000_0001, "the same for window 3"),
    (Full, 0x178, 0x1000_1000, "we write the output scaler's factor of 1; it is off in both"),
];

/// On four lanes so small a panel is too slow for mainline, which then stops the escape clock.
const TWO_LANES: &str = "&test_dsi { dsi,lanes = <2>; };";

const PHY: &str = r#"&video_phy { status = "okay"; };"#;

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

fn case(layout: Layout, (soc, output, vop): compared::Path) -> Case {
    let (overlay, expected) = match (output, layout) {
        ("rgb", Lite) => (rgb_panel(160, 120, ""), smpte(160, 120)),
        // The kernel's driver neither powers nor times this PHY as the vendor's does.
        ("dsi", Lite) if soc == "rk3506" => (
            dsi_panel(160, 120, "") + TWO_LANES + PHY + "&video_phy { board,forgiving; };",
            smpte(160, 120),
        ),
        ("dsi", Lite) => (dsi_panel(160, 120, "") + TWO_LANES + PHY, smpte(160, 120)),
        ("dsi", Full) => (dsi_panel(160, 120, "") + TWO_LANES, smpte(160, 120)),
        _ => (xga_panel(output), smpte(1024, 768)),
    };
    Case {
        soc,
        layout,
        output,
        vop,
        overlay,
        expected,
    }
}

fn cases() -> Vec<Case> {
    let narrow_buses = [
        ("RGB666_1X18", [6, 6, 6]),
        ("RGB666_1X24_CPADHI", [6, 6, 6]),
        ("RGB565_1X16", [5, 6, 5]),
    ];
    let narrow = narrow_buses.map(|(format, bits)| {
        let mut case = case(Lite, ("px30", "rgb", "vopb"));
        case.overlay += &format!("&test_rgb {{ bus-format = <MEDIA_BUS_FMT_{format}>; }};");
        case.expected = quantise(&case.expected, bits);
        case
    });
    let lite = compared::LITE.iter().map(|&path| case(Lite, path));
    let full = compared::FULL.iter().map(|&path| case(Full, path));
    lite.chain(narrow).chain(full).collect()
}

/// Lights the panel, checks the picture and returns the VOP's latched registers.
fn light(case: &Case, scenario: Scenario) -> Vec<u32> {
    let route = format!(
        r#"&{}_in_{} {{ status = "okay"; }};"#,
        case.output, case.vop
    );
    let run = scenario
        .overlay(&case.overlay)
        .overlay(route)
        .sh("(sleep 2; board snap lit) | modetest -M rockchip -r")
        .run();
    run.assert_picture(&format!("lit-{}", case.output), &case.expected);
    let snapshot = run.snapshot("lit");
    let registers = &snapshot["blocks"][case.vop]["registers"];
    assert!(registers.as_object().is_some_and(|all| !all.is_empty()));
    let value = |word: u32| {
        registers[format!("{:#05x}", word * 4)]
            .as_u64()
            .unwrap_or(0) as u32
    };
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
            unexplained.push(format!(
                "{offset:#05x}: ours {ours:#x}, mainline's {theirs:#x}"
            ));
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
        assert!(
            needed.contains(&index),
            "{offset:#05x} & {bits:#x} no longer differs: {why}"
        );
    }
}
