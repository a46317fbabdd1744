// SPDX-License-Identifier: GPL-2.0

//! The platform table of Rockchip's RGB and MCU guide: every SoC with every wire format, on both
//! interfaces. What the table has must show the right picture, and all else must be refused.
//!
//! The table is copied from the guide, not taken from `lcd`.

use scenarios::{parallel, quantise, Pattern, Run, Scenario};
use Mode::{S2x8, S3x6, S3x8, P565, P666, P888};

const WIDTH: u32 = 64;
const HEIGHT: u32 = 48;

/// The pixels of a frame, blanking included.
const RASTER: u64 = 480 * 125;

/// What every case asks for. Each SoC comes within 1.5% of it, and no format is past a limit.
const DCLK: u64 = 36_000_000;

/// The periods of dclk in a cycle of the MCU bus.
const MCU_CYCLE: u64 = 6;

/// An output mode of the table.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    P888,
    P666,
    P565,
    S3x8,
    S3x6,
    S2x8,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mcu {
    No,
    Writes,
    Reads,
}

struct Row {
    soc: &'static str,
    /// The VOP or video port that feeds the output.
    source: &'static str,
    mcu: Mcu,
    modes: &'static [Mode],
}

const fn row(soc: &'static str, source: &'static str, mcu: Mcu, modes: &'static [Mode]) -> Row {
    Row {
        soc,
        source,
        mcu,
        modes,
    }
}

const PARALLEL: &[Mode] = &[P888, P666, P565];
const WITH_3X8: &[Mode] = &[P888, P666, P565, S3x8];
const ALL: &[Mode] = &[P888, P666, P565, S3x8, S3x6, S2x8];

const TABLE: &[Row] = &[
    row("rk1808", "vop", Mcu::Writes, &[P666, P565]),
    row("rk3128", "vop", Mcu::No, PARALLEL),
    row("rk3288", "vopb", Mcu::Writes, WITH_3X8),
    row("rk3308", "vop", Mcu::Writes, WITH_3X8),
    row("px30", "vopb", Mcu::Writes, PARALLEL),
    row("rk3506", "vop", Mcu::Reads, ALL),
    row("rk3562", "vp0", Mcu::Writes, WITH_3X8),
    row("rk3568", "vp2", Mcu::No, PARALLEL),
    row("rk3576", "vp1", Mcu::Writes, ALL),
    row("rv1103", "vop", Mcu::Writes, &[S3x8]),
    row("rv1106", "vop", Mcu::Writes, &[P666, P565, S3x8]),
    row("rv1126", "vop", Mcu::Writes, WITH_3X8),
];

/// Other names and routes of the rows above, which get one format each.
const TWINS: &[Row] = &[
    row("px3se", "vop", Mcu::No, &[P565]),
    row("rk3126", "vop", Mcu::No, &[P666]),
    row("rk3288", "vopl", Mcu::Writes, &[S3x8]),
    row("px30", "vopl", Mcu::Writes, &[P565]),
    row("rk3326", "vopb", Mcu::Writes, &[P565]),
    row("rk3566", "vp2", Mcu::No, &[P666]),
    row("rk3576", "vp2", Mcu::Writes, &[S2x8]),
    row("rv1109", "vop", Mcu::Writes, &[S3x8]),
];

struct Format {
    /// The name after `MEDIA_BUS_FMT_`.
    name: &'static str,
    /// The mode of the table that it goes with.
    mode: Mode,
    bits: [u32; 3],
    cycles: u64,
}

const fn format(name: &'static str, mode: Mode, bits: [u32; 3], cycles: u64) -> Format {
    Format {
        name,
        mode,
        bits,
        cycles,
    }
}

const FORMATS: &[Format] = &[
    format("RGB888_1X24", P888, [8; 3], 1),
    format("RGB666_1X24_CPADHI", P888, [6; 3], 1),
    format("RGB565_1X24_CPADHI", P888, [5, 6, 5], 1),
    format("RGB666_1X18", P666, [6; 3], 1),
    format("RGB565_1X16", P565, [5, 6, 5], 1),
    format("RGB888_3X8", S3x8, [8; 3], 3),
    format("BGR888_3X8", S3x8, [8; 3], 3),
    format("RGB888_DUMMY_4X8", S3x8, [8; 3], 4),
    format("BGR888_DUMMY_4X8", S3x8, [8; 3], 4),
    format("RGB666_3X6", S3x6, [6; 3], 3),
    format("RGB565_2X8_LE", S2x8, [5, 6, 5], 2),
    format("BGR565_2X8_LE", S2x8, [5, 6, 5], 2),
];

#[derive(Clone, Copy)]
struct Case {
    row: &'static Row,
    format: &'static Format,
    /// What the panel needs of the MCU bus; `No` for an RGB panel.
    mcu: Mcu,
}

impl Case {
    fn interface(&self) -> &'static str {
        match self.mcu {
            Mcu::No => "rgb",
            _ => "mcu",
        }
    }

    /// Returns the periods of dclk in a pixel.
    fn periods(&self) -> u64 {
        self.format.cycles * if self.mcu == Mcu::No { 1 } else { MCU_CYCLE }
    }

    fn named(self) -> (String, Self) {
        let (Row { soc, source, .. }, format) = (self.row, self.format.name);
        (
            format!("{soc} {source} {} {format}", self.interface()),
            self,
        )
    }

    fn overlay(&self) -> String {
        let (name, source) = (self.format.name, self.row.source);
        let panel = format!(
            "bus-format = <MEDIA_BUS_FMT_{name}>;
            backlight = <&backlight>;
            enable-gpios = <&gpio0 RK_PA5 GPIO_ACTIVE_HIGH>;
            reset-gpios = <&gpio0 RK_PA6 GPIO_ACTIVE_LOW>;"
        );
        let clock = DCLK / self.periods();
        let timing = format!(
            "display-timings {{ timing0 {{
                clock-frequency = <{clock}>;
                hactive = <{WIDTH}>; hfront-porch = <376>; hsync-len = <10>; hback-porch = <30>;
                vactive = <{HEIGHT}>; vfront-porch = <65>; vsync-len = <4>; vback-porch = <8>;
            }}; }};"
        );
        let route =
            format!(r#"&rgb {{ status = "okay"; }}; &rgb_in_{source} {{ status = "okay"; }};"#);
        if self.mcu == Mcu::No {
            return format!(
                r#"{route}
                &{{/}} {{ panel {{
                    compatible = "simple-panel";
                    {panel}
                    {timing}
                    port {{ panel_in: endpoint {{ remote-endpoint = <&to_panel>; }}; }};
                }}; }};
                &rgb_out {{ to_panel: endpoint {{ remote-endpoint = <&panel_in>; }}; }};"#
            );
        }
        let pixel_format = match self.format.bits[0] {
            5 => 55,
            6 => 66,
            _ => 77,
        };
        let read = match self.mcu {
            Mcu::Reads => "00 00 01 0a  02 00 01 0a  02 00 01 0a",
            _ => "",
        };
        let rs = match self.row.soc {
            "rk3288" => "mcu-rs-gpios = <&gpio2 RK_PA3 GPIO_ACTIVE_HIGH>;",
            _ => "",
        };
        format!(
            "{route}
            &rgb {{
                rockchip,data-sync-bypass;
                mcu-panel {{
                    {panel}
                    panel-init-sequence = [
                        00 00 01 3a  01 00 01 {pixel_format}  00 78 01 11  00 00 01 29
                        {read}  00 00 01 2c
                    ];
                    panel-exit-sequence = [00 00 01 28  00 00 01 10];
                    {timing}
                }};
            }};
            &{source} {{ {rs} mcu-timing {{
                mcu-pix-total = <5>;
                mcu-cs-pst = <1>; mcu-cs-pend = <4>; mcu-rw-pst = <2>; mcu-rw-pend = <3>;
            }}; }};"
        )
    }

    /// Returns the narrowest pin groups for the format, where those are not the default ones.
    fn pins(&self) -> Option<&'static str> {
        let mode = Some(self.format.mode).filter(|mode| self.row.modes.contains(mode))?;
        let second = self.mcu != Mcu::No;
        Some(match (self.row.soc, mode) {
            ("px3se" | "rk3126" | "rk3128" | "rk3288", _) => return None,
            ("rk3308", P888) if second => "&rgb666_pins &lcdc_rgb888_m1",
            ("rk3308", P888) => "&rgb666_pins &lcdc_rgb888_m0",
            (_, P888) => return None,
            ("rk3566" | "rk3568", P666) => "&lcdc_clock &lcdc_data18",
            ("rk3566" | "rk3568", _) => "&lcdc_clock &lcdc_data16",
            (_, P666) => "&rgb666_pins",
            (_, P565) => "&rgb565_pins",
            ("rk3506", _) if second => "&rgb3x8_rgb2x8_m1_pins",
            ("rk3506", _) => "&rgb3x8_rgb2x8_m0_pins",
            ("rk3562" | "rk3576", _) if second => "&rgb3x8_pins_m1",
            ("rk3562" | "rk3576", _) => "&rgb3x8_pins_m0",
            _ => "&rgb3x8_pins",
        })
    }

    fn scenario(&self) -> Scenario {
        let pins = self
            .pins()
            .map(|groups| format!("&rgb {{ pinctrl-0 = <{groups}>; }};"));
        Scenario::new(self.row.soc).overlay(self.overlay() + &pins.unwrap_or_default())
    }

    fn assert_lights(self) -> Run {
        let steps = ["show pattern=noise:7", "vblank 2", "sh board freeze"];
        let run = self.scenario().client(&steps).run();
        let picture = Pattern::Noise(7).picture(WIDTH, HEIGHT);
        run.assert_picture(self.interface(), &quantise(&picture, self.format.bits));
        let output = run.output(self.interface());
        let dclk = output.dclk_hz;
        assert!(
            dclk.abs_diff(DCLK) < DCLK * 15 / 1000,
            "the dclk is {dclk} Hz"
        );
        let refresh = dclk as f64 / (RASTER * self.periods()) as f64;
        assert!(
            (output.refresh_hz - refresh).abs() < 0.01,
            "{} Hz",
            output.refresh_hz
        );
        assert_eq!(output["vop"], self.row.source);
        run
    }

    /// Checks that a line of the log has `words`, and that the panel is left alone.
    fn assert_refused(self, words: &[&str]) {
        let run = self.scenario().client(&["fails show"]).run();
        run.assert_logged(words);
        let output = run.output(self.interface());
        assert!(!output.lit && output.commands.is_empty());
        assert_eq!(output["powered"], false);
    }
}

/// Returns every combination for `rows`, with whether the table has its interface and its format.
fn cases(rows: &'static [Row]) -> impl Iterator<Item = (Case, bool, bool)> {
    let of_row = |row: &'static Row| {
        FORMATS.iter().flat_map(move |format| {
            [Mcu::No, Mcu::Writes].map(|mcu| {
                let interface = mcu == Mcu::No || row.mcu != Mcu::No;
                let case = Case { row, format, mcu };
                (case, interface, row.modes.contains(&format.mode))
            })
        })
    };
    rows.iter().flat_map(of_row)
}

#[test]
fn every_combination_in_the_table_shows_the_right_picture() {
    let listed = cases(TABLE).filter(|&(_, interface, format)| interface && format);
    let lit = parallel(listed.map(|entry| entry.0.named()), |case| {
        case.assert_lights();
    });
    println!("{} combinations light", lit.len());
}

#[test]
fn other_names_and_routes_light() {
    let first = |row: &Row| FORMATS.iter().find(|format| format.mode == row.modes[0]);
    let listed = cases(TWINS).filter(|(case, interface, _)| {
        *interface && first(case.row).is_some_and(|format| format.name == case.format.name)
    });
    parallel(listed.map(|entry| entry.0.named()), |case| {
        case.assert_lights();
    });
}

#[test]
fn every_format_outside_the_table_is_refused() {
    let unlisted = cases(TABLE).filter(|&(_, interface, format)| interface && !format);
    let refused = parallel(unlisted.map(|entry| entry.0.named()), |case| {
        case.assert_refused(&["panel", "bus-format"]);
    });
    println!("{} combinations are refused", refused.len());
}

#[test]
fn mcu_is_refused_where_the_table_has_none() {
    let unlisted = cases(TABLE).filter(|&(_, interface, _)| !interface);
    let refused = parallel(unlisted.map(|entry| entry.0.named()), |case| {
        case.assert_refused(&[&case.row.soc[..5].to_uppercase(), "MCU"]);
    });
    println!("{} combinations are refused", refused.len());
}

#[test]
fn only_the_socs_that_can_read_do() {
    let reading = TABLE
        .iter()
        .filter(|row| row.mcu != Mcu::No)
        .map(|row| Case {
            row,
            format: FORMATS.iter().find(|f| f.mode == row.modes[0]).unwrap(),
            mcu: Mcu::Reads,
        });
    parallel(reading.map(Case::named), |case| {
        if case.row.mcu != Mcu::Reads {
            return case.assert_refused(&["panel-init-sequence", "byte 20"]);
        }
        let run = case.assert_lights();
        let reads = run.output("mcu").commands.iter().filter(|c| c.kind == 2);
        let values: Vec<_> = reads.map(|read| &*read.bytes).collect();
        assert_eq!(values[..2], ["0a", "9c"]);
    });
}
