// SPDX-License-Identifier: GPL-2.0

//! Which SoC a record runs on, and what keeps it from lighting there.
//!
//! The figures are those of the vendor's guides and the kernel's PHY drivers, not `lcd`'s.

use crate::record::Record;
use crate::rig::{Link, Rig};

/// Returns the board's name for a record's SoC, with the links that it has drivers for.
fn own_soc(soc: &str) -> Option<(&'static str, &'static [Link])> {
    use Link::*;
    const ALL: &[Link] = &[Rgb, Spi, Mcu, Lvds, Dsi];
    const PINS: &[Link] = &[Rgb, Spi, Mcu];
    const NO_LVDS: &[Link] = &[Rgb, Spi, Mcu, Dsi];
    Some(match soc {
        "px30" => ("px30", ALL),
        "rk3326" | "rk3358" => ("rk3326", ALL),
        "rk1808" => ("rk1808", PINS),
        "rk3126" => ("rk3126", ALL),
        "rk3128" => ("rk3128", ALL),
        "rk3288" => ("rk3288", ALL),
        "rk3308" | "rk3308b" => ("rk3308", PINS),
        "rk3368" => ("rk3368", ALL),
        "rk3399" | "rk3399pro" => ("rk3399", &[Dsi]),
        "rk3506" => ("rk3506", NO_LVDS),
        "rk3562" => ("rk3562", ALL),
        "rk3566" => ("rk3566", ALL),
        "rk3567" | "rk3568" => ("rk3568", ALL),
        "rk3576" => ("rk3576", NO_LVDS),
        "rv1103" => ("rv1103", PINS),
        "rv1106" => ("rv1106", PINS),
        "rv1109" => ("rv1109", NO_LVDS),
        "rv1126" => ("rv1126", NO_LVDS),
        _ => return None,
    })
}

/// Returns the record's own SoC if that has the link, and otherwise one that has.
pub(crate) fn home(record: &Record, link: Link) -> &'static str {
    let own = record.soc.as_deref().and_then(own_soc);
    // Such a panel is on the two channels of a converter chip, which the SoC itself may lack.
    let converted = record.is_dual() && record.is_odd("behind-bridge");
    match (own, link) {
        (Some((soc, links)), _) if links.contains(&link) && !converted => soc,
        (_, Link::Lvds) if record.is_dual() => "rk3288",
        (_, Link::Lvds) => "rk3568",
        // RK3576 has the DSI host of RK3588, but only one.
        (_, Link::Dsi) if record.soc.as_deref() == Some("rk3588") && !record.is_dual() => "rk3576",
        _ => "rk3399",
    }
}

/// Something that is true of a record, and keeps it dark.
pub(crate) struct Obstacle {
    /// Its row in the manual.
    pub(crate) row: &'static str,
    /// What a refusal for this reason has to say.
    pub(crate) words: Vec<String>,
}

/// Returns everything that stands between a record and a picture.
pub(crate) fn obstacles(record: &Record, rig: &Rig) -> Vec<Obstacle> {
    let mut found = Vec::new();
    let mut add = |holds: bool, row, words: &[&str]| {
        let words = words.iter().map(|word| word.to_string()).collect();
        found.extend(holds.then_some(Obstacle { row, words }));
    };
    const NO_OUTPUT: &str = "eDP or V-by-One, for which there is no output driver";
    add(rig.link == Link::Edp, NO_OUTPUT, &["/dp@", "left out"]);
    add(rig.link == Link::Loose, NO_OUTPUT, &[]);

    let generic = ["simple-panel", "simple-panel-dsi", "simple-panel-spi"];
    let ours = rig.link == Link::Mcu || record.compatible.iter().any(|c| generic.contains(&&**c));
    add(!ours, "no generic panel in ``compatible``", &["/dsi@"]);
    if !ours {
        return found;
    }

    let cell = |name: &str| record.cells.get(name).copied().unwrap_or(0);
    let flag = |name: &str| record.flags.iter().any(|own| own == name);
    if rig.link == Link::Dsi {
        let row = "DSI compression or C-PHY";
        add(flag("compressed-data"), row, &["compressed-data"]);
        add(flag("phy-c-option"), row, &["phy-c-option"]);
        let (format, row) = (cell("dsi,format"), "a CSI format in ``dsi,format``");
        add(format > 3, row, &["dsi,format", &format.to_string()]);
        let row = "DSI command mode";
        add(
            cell("dsi,flags") & 1 == 0,
            row,
            &["dsi,flags", "command mode"],
        );
    }
    if rig.link == Link::Mcu {
        let cycles = if cell("bus-format") == 0x101c { 3 } else { 1 };
        let periods = record.host["mcu-timing"]["mcu-pix-total"].as_u64().unwrap() + 1;
        let mhz = record.timing()["clock-frequency"] * cycles * periods / 1_000_000;
        let limit = if rig.soc == "rk3506" { 120 } else { 150 };
        let row = "an MCU clock past the SoC's limit";
        add(mhz > limit, row, &[&mhz.to_string(), &limit.to_string()]);
    }
    found
}

/// Returns the bits of red, green and blue that reach the panel.
pub(crate) fn depth(record: &Record) -> [u32; 3] {
    let cell = |name: &str| record.cells.get(name).copied();
    match (cell("bus-format"), cell("dsi,format")) {
        (_, Some(1 | 2)) | (Some(0x1009 | 0x1010 | 0x1015), None) => [6; 3],
        // The panel's controller keeps 18 of the 24 bits.
        (Some(0x101c), None) if record.interface == "mcu" => [6; 3],
        (_, Some(3)) | (Some(0x1017), None) => [5, 6, 5],
        (None, None) if cell("rockchip,data-width") == Some(18) => [6; 3],
        _ => [8; 3],
    }
}
