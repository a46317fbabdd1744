// SPDX-License-Identifier: GPL-2.0

//! The method of Rockchip's guide for an MCU panel.
//!
//! The panel's shortest write cycle bounds the refresh rate. The SoC's fastest dclk then bounds
//! `mcu-pix-total`, and the largest one gives the finest steps to place the strobes in.

use lcd::mcu::{self, Strobes};
use lcd::{BusFormat, Timing};

use super::timing::{at_refresh, Datasheet};
use super::{obey, range};
use crate::check::soc_by_name;
use crate::{Console, Error, Result};

/// The arguments of `rkpanel calc mcu`.
#[derive(Debug, clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// The panel's shortest write cycle
    #[arg(long, value_name = "NS", value_parser = range::figure)]
    min_cycle: f64,
    /// A bus format such as RGB565_1X16 or RGB888_3X8; repeat it to share one mcu-timing
    #[arg(long, value_name = "NAME", required = true, value_parser = format)]
    format: Vec<BusFormat>,
    /// The wanted refresh rate [default: the highest multiple of 5 that fits, up to 60]
    #[arg(long, value_name = "HZ", value_parser = range::figure)]
    refresh: Option<f64>,
    /// The SoC whose limits apply [default: a dclk of up to 150 MHz]
    #[arg(long, value_name = "NAME")]
    soc: Option<String>,
    #[command(flatten)]
    datasheet: Datasheet,
}

/// Finds a format by its name, or by the start or end of it: `rgb565`, `3x8`.
fn format(text: &str) -> std::result::Result<BusFormat, String> {
    let upper = text.to_ascii_uppercase();
    let wanted = upper.trim_start_matches("MEDIA_BUS_FMT_");
    let mut formats = BusFormat::ALL
        .into_iter()
        .filter(|format| !format.is_lvds());
    let names: Vec<_> = formats.clone().map(BusFormat::name).collect();
    let found = formats.find(|format| {
        format.name() == wanted || format.name().split('_').any(|part| part == wanted)
    });
    found.ok_or_else(|| format!("use one of {}", names.join(", ")))
}

/// Places the strobes as the guide's examples do: chip select for all but the first and last
/// period, and the write strobe up to the middle of the cycle.
pub(crate) fn strobes(pix_total: u32) -> Strobes {
    match pix_total {
        ..=1 => Strobes::new(1, (0, 1), (0, 1)),
        2 | 3 => Strobes::new(pix_total, (0, pix_total), (1, 2)),
        _ => Strobes::new(pix_total, (1, pix_total - 1), (2, pix_total / 2 + 1)),
    }
}

/// One format at its refresh rate.
struct Plan {
    format: BusFormat,
    fastest: f64,
    refresh: f64,
    timing: Timing,
    largest_pix_total: u32,
}

impl Plan {
    fn new(args: &Args, format: BusFormat, max_dclk_khz: u32) -> Result<Self> {
        let shape = args.datasheet.typical()?;
        let cycles = shape.frame_pixels() as f64 * f64::from(format.cycles());
        let fastest = 1e9 / (cycles * args.min_cycle);
        // A cycle takes at least two dclk periods.
        let reachable = fastest.min(f64::from(max_dclk_khz) * 1e3 / 2.0 / cycles);
        let usual = match reachable {
            5.0.. => (reachable / 5.0).floor().min(12.0) * 5.0,
            _ => reachable.floor().max(1.0),
        };
        let refresh = args.refresh.unwrap_or(usual);
        let timing = at_refresh(shape, refresh);
        let largest = mcu::largest_pix_total(timing.clock_khz().max(1), format, max_dclk_khz);
        let Some(largest_pix_total) = largest.filter(|_| refresh <= fastest) else {
            let problem = format!("{format} reaches at most {reachable:.2} Hz, not {refresh}");
            return Err(Error::refused(problem).help("lower --refresh, or use a wider bus"));
        };
        Ok(Self {
            format,
            fastest,
            refresh,
            timing,
            largest_pix_total,
        })
    }
}

pub(super) fn run(args: &Args, console: &mut Console) -> Result<()> {
    let soc = args.soc.as_deref().map(soc_by_name).transpose()?;
    let mut max_dclk_khz = lcd::soc::Mcu::BASIC.max_dclk_khz;
    if let Some(soc) = soc {
        let lacks = |what: &str| Error::refused(format!("{what} is not supported on {}", soc.name));
        let (rgb, mcu) = soc
            .rgb
            .as_ref()
            .zip(soc.mcu())
            .ok_or_else(|| lacks("MCU output"))?;
        if let Some(format) = args.format.iter().find(|f| !rgb.formats.contains(f)) {
            return Err(lacks(format.name()));
        }
        max_dclk_khz = mcu.max_dclk_khz;
    }
    let plans = args
        .format
        .iter()
        .map(|&format| Plan::new(args, format, max_dclk_khz));
    let plans = plans.collect::<Result<Vec<_>>>()?;
    let strobes = strobes(
        plans
            .iter()
            .map(|plan| plan.largest_pix_total)
            .min()
            .unwrap_or(1),
    );

    for Plan {
        format,
        fastest,
        refresh,
        timing,
        largest_pix_total,
    } in &plans
    {
        let dclk_hz = timing.clock_hz * format.cycles() * strobes.periods();
        if let Some(port) = soc.and_then(|soc| soc.ports().next()) {
            obey(|sink| port.check_mode(timing, dclk_hz / 1000, sink))?;
        }
        let ns = |periods: u32| f64::from(periods) * 1e9 / f64::from(dclk_hz);
        let (cycle, write) = (ns(strobes.periods()), ns(strobes.rw_end - strobes.rw_start));
        console.print(format_args!(
            "{format}: at most {fastest:.2} Hz\n  \
             at {refresh} Hz: clock-frequency = <{}>, mcu-pix-total at most {largest_pix_total}\n  \
             dclk {dclk_hz} Hz, cycle {cycle:.2} ns, write strobe about {write:.2} ns",
            timing.clock_hz
        ));
    }
    console.print("\nmcu-timing {");
    for (name, value) in [
        ("pix-total", strobes.pix_total),
        ("cs-pst", strobes.cs_start),
        ("cs-pend", strobes.cs_end),
        ("rw-pst", strobes.rw_start),
        ("rw-pend", strobes.rw_end),
        ("hold-mode", 0),
    ] {
        console.print(format_args!("\tmcu-{name} = <{value}>;"));
    }
    console.print("};");
    Ok(())
}
