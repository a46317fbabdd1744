// SPDX-License-Identifier: GPL-2.0

//! Writes the manual's support table from the SoC data, and holds each of its cells to the board.

use std::fs;

use lcd::soc::{self, Layout, Lvds};
use lcd::{BusFormat, Interface, Soc};
use scenarios::*;

const INTERFACES: [&str; 4] = ["rgb", "mcu", "dsi", "lvds"];

const PAGE: &str = "Documentation/support.rst";
const MARKER: &str = ".. What follows is generated.\n";

#[derive(Clone, Copy, PartialEq)]
enum Level {
    Unsupported,
    Model,
    CrossChecked,
}

fn level(soc: &Soc, interface: &str) -> Level {
    let supported = match interface {
        "rgb" => soc.rgb.is_some(),
        "mcu" => soc.mcu().is_some(),
        "dsi" => soc.dsi.is_some(),
        _ => soc.lvds.is_some(),
    };
    match (supported, compared::includes(soc.ids[0], interface)) {
        (false, _) => Level::Unsupported,
        (true, false) => Level::Model,
        (true, true) => Level::CrossChecked,
    }
}

/// Returns a table with a heading, and a row for each SoC that `row` has one for.
fn table(title: &str, header: &[&str], row: impl Fn(&Soc) -> Option<Vec<String>>) -> String {
    let header = ["SoC"].iter().chain(header).map(|name| name.to_string());
    let named = |soc: &Soc| Some([vec![soc.name.to_owned()], row(soc)?].concat());
    let rows: Vec<_> = [header.collect()]
        .into_iter()
        .chain(soc::ALL.into_iter().filter_map(named))
        .collect();
    let width = |column: usize| {
        rows.iter()
            .map(|row: &Vec<String>| row[column].len())
            .max()
            .unwrap()
    };
    let line = |cells: &[String]| {
        let padded = cells
            .iter()
            .enumerate()
            .map(|(n, cell)| format!("{cell:0$}", width(n)));
        Vec::from_iter(padded).join("  ").trim_end().to_owned() + "\n"
    };
    let rule = line(&Vec::from_iter(
        (0..rows[0].len()).map(|n| "=".repeat(width(n))),
    ));
    let body: String = rows[1..].iter().map(|row| line(row)).collect();
    let underline = "=".repeat(title.len());
    format!(
        "\n{title}\n{underline}\n\n{rule}{}{rule}{body}{rule}",
        line(&rows[0])
    )
}

fn mhz(khz: Option<u32>) -> String {
    khz.map_or("none known".into(), |khz| {
        format!("{} MHz", lcd::num::Milli(khz))
    })
}

fn support(soc: &Soc) -> Option<Vec<String>> {
    let cell = |interface| match level(soc, interface) {
        Level::Unsupported => "not supported",
        Level::Model => "model only",
        Level::CrossChecked => "cross-checked",
    };
    Some(INTERFACES.map(cell).map(Into::into).into())
}

fn ports(soc: &Soc) -> Option<Vec<String>> {
    let layout = match soc.layout {
        Layout::Rk3036 => "RK3036 VOP",
        Layout::Lite => "VOP-lite",
        Layout::Full => "full VOP",
        Layout::Vop2 => "VOP2",
    };
    let port = |port: &soc::VideoPort| {
        let outputs = Vec::from_iter(port.outputs.iter().map(Interface::to_string));
        let only = match outputs.len() {
            3 => String::new(),
            _ => format!(" ({})", outputs.join(", ")),
        };
        format!("{} {}{only}", port.name, port.max_width)
    };
    Some(vec![
        layout.into(),
        Vec::from_iter(soc.ports().map(port)).join(", "),
    ])
}

fn rgb(soc: &Soc) -> Option<Vec<String>> {
    let rgb = soc.rgb.as_ref()?;
    let names = [
        (BusFormat::Rgb888, "888"),
        (BusFormat::Rgb666, "666"),
        (BusFormat::Rgb565, "565"),
        (BusFormat::Rgb3x8, "3x8"),
        (BusFormat::Rgb3x6, "3x6"),
        (BusFormat::Rgb2x8, "2x8"),
    ];
    let names = names
        .into_iter()
        .filter(|(format, _)| rgb.formats.contains(format));
    let mcu = match &rgb.mcu {
        None => "no MCU hardware".into(),
        Some(mcu) if mcu.can_read => mhz(Some(mcu.max_dclk_khz)) + ", can read",
        Some(mcu) => mhz(Some(mcu.max_dclk_khz)),
    };
    let formats = Vec::from_iter(names.map(|(_, name)| name)).join(", ");
    let ports = soc
        .ports()
        .filter(|port| port.outputs.contains(&Interface::Rgb));
    let fastest_port = ports.filter_map(|port| port.max_dclk_khz).max();
    Some(vec![formats, mhz(rgb.max_dclk_khz.or(fastest_port)), mcu])
}

fn serial_links(soc: &Soc) -> Option<Vec<String>> {
    let dsi = soc.dsi.as_ref()?;
    let hosts = if dsi.dual_channel { "2 x " } else { "" };
    let fastest = dsi.phy.pll(dsi.max_mbps)?.kbps / 1000;
    let channels = match soc.lvds {
        None => "0",
        Some(Lvds::Single) => "1",
        Some(Lvds::Dual | Lvds::TwoNodes) => "2",
    };
    Some(vec![
        format!("{hosts}{}", dsi.max_lanes),
        format!("{fastest} Mbit/s"),
        channels.into(),
    ])
}

#[test]
fn the_page_is_current() {
    let path = top().join(PAGE);
    let page = fs::read_to_string(&path).unwrap();
    let current = [
        page.split_once(MARKER).unwrap().0,
        MARKER,
        &table("Outputs", &["RGB", "MCU", "DSI", "LVDS"], support),
        &table(
            "VOPs",
            &["Layout", "Widest picture of each VOP or port"],
            ports,
        ),
        &table(
            "RGB and MCU",
            &["Formats", "RGB dclk limit", "MCU dclk limit"],
            rgb,
        ),
        &table(
            "DSI and LVDS",
            &["DSI lanes", "Fastest lane", "LVDS channels"],
            serial_links,
        ),
    ]
    .concat();
    if std::env::var_os("RKDRM_UPDATE").is_some() {
        return fs::write(path, current).unwrap();
    }
    assert!(
        page == current,
        "{PAGE} is out of date: run this test with RKDRM_UPDATE=1"
    );
}

/// Returns the overlay of a 320x480 panel, and the bits of each colour that reach it.
fn panel(soc: &Soc, interface: &str) -> (String, u32) {
    let format = soc
        .rgb
        .as_ref()
        .map_or(BusFormat::Rgb888, |rgb| rgb.formats[0]);
    let parallel = rgb_panel(320, 480, "");
    match interface {
        "dsi" => (
            dsi_panel(320, 480, "").replace("lanes = <4>", "lanes = <2>"),
            8,
        ),
        "lvds" => {
            let mapping = "1X7X4_SPWG>; data-mapping = \"vesa-24\"";
            (
                parallel
                    .replace("1X24>", mapping)
                    .replace("&rgb {", "&lvds {"),
                8,
            )
        }
        "rgb" => (parallel.replace("RGB888_1X24", format.name()), format.bpc()),
        _ if format == BusFormat::Rgb888 => (mcu_panel(format, 77), 8),
        _ => (mcu_panel(format, 66), 6),
    }
}

/// `pixels` is the controller's pixel format, in hexadecimal digits.
fn mcu_panel(format: BusFormat, pixels: u32) -> String {
    format!(
        "&rgb {{
            status = \"okay\";
            mcu-panel {{
                bus-format = <MEDIA_BUS_FMT_{format}>;
                power-supply = <&vcc_lcd>;
                init-delay-ms = <120>;
                panel-init-sequence = [00 00 01 36  01 00 01 48  00 00 01 3a  01 00 01 {pixels}
                                       00 78 01 11  00 14 01 29  00 00 01 2c];
                panel-timing {{
                    clock-frequency = <4000000>;
                    hactive = <320>; hfront-porch = <5>; hsync-len = <10>; hback-porch = <10>;
                    vactive = <480>; vfront-porch = <5>; vsync-len = <10>; vback-porch = <10>;
                }};
            }};
        }};"
    )
}

#[test]
fn every_supported_path_shows_the_picture() {
    let cells = soc::ALL
        .into_iter()
        .flat_map(|soc| INTERFACES.map(|interface| (soc, interface)));
    let cells = cells.filter(|&(soc, interface)| level(soc, interface) != Level::Unsupported);
    let named = cells.map(|cell| (format!("{} {}", cell.0.ids[0], cell.1), cell));
    let shown = parallel(named, |(soc, interface)| {
        let (overlay, bits) = panel(soc, interface);
        let wiring = match (soc.ids[0], interface) {
            ("rk3288", "mcu") => "&vop { mcu-rs-gpios = <&gpio2 RK_PA3 GPIO_ACTIVE_HIGH>; };",
            // Its dclk goes no lower.
            ("rv1106", "rgb") => "&test_rgb { panel-timing { clock-frequency = <31250000>; }; };",
            ("rk3308", _) => scenarios::RK3308_24_BITS,
            _ => "",
        };
        let run = Scenario::new(soc.ids[0]).overlay(overlay + wiring).run();
        run.assert_picture(interface, &quantise(&smpte(320, 480), [bits as _; 3]));
    });
    assert!(shown.len() >= soc::ALL.len());
}
