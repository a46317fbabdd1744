// SPDX-License-Identifier: GPL-2.0

//! The lane rate of a DSI link.

use lcd::dsi::{flags, Device, Format, Host};
use lcd::num::Milli;
use lcd::Timing;

use super::timing::{at_refresh, refresh, Datasheet};
use super::{obey, range};
use crate::check::soc_by_name;
use crate::tree::Tree;
use crate::{Console, Error, Result};

/// The arguments of `rkpanel calc dsi`.
#[derive(Debug, clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// The data lanes; more than 4 are shared between two hosts
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=8))]
    lanes: u32,
    /// The pixel clock, such as 58.2M
    #[arg(long, value_name = "HZ", value_parser = range::hertz, conflicts_with = "refresh")]
    clock: Option<u32>,
    /// The refresh rate, which with the datasheet's timings gives the pixel clock [default: 60]
    #[arg(long, value_name = "HZ", value_parser = range::figure)]
    refresh: Option<f64>,
    /// The pixel format
    #[arg(
        long,
        value_name = "NAME",
        default_value = "rgb888",
        ignore_case = true
    )]
    format: Pixels,
    /// Leave out the headroom of burst mode
    #[arg(long)]
    non_burst: bool,
    /// Also find the rate that this SoC's PHY achieves
    #[arg(long, value_name = "NAME")]
    soc: Option<String>,
    #[command(flatten)]
    datasheet: Datasheet,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Pixels {
    Rgb888,
    Rgb666,
    Rgb666Packed,
    Rgb565,
}

pub(super) fn run(args: &Args, console: &mut Console) -> Result<()> {
    let device = Device {
        flags: flags::VIDEO | if args.non_burst { 0 } else { flags::BURST },
        format: match args.format {
            Pixels::Rgb888 => Format::Rgb888,
            Pixels::Rgb666 => Format::Rgb666,
            Pixels::Rgb666Packed => Format::Rgb666Packed,
            Pixels::Rgb565 => Format::Rgb565,
        },
        lanes: args.lanes,
        channel: 0,
    };
    let timing = match (args.clock, args.datasheet.is_given()) {
        (Some(clock_hz), false) => Timing {
            clock_hz,
            ..Timing::default()
        },
        (Some(clock_hz), true) => Timing {
            clock_hz,
            ..args.datasheet.typical()?
        },
        (None, _) => at_refresh(args.datasheet.typical()?, args.refresh.unwrap_or(60.0)),
    };

    let mut kbps = device
        .vendor_mbps(&timing, lcd::dsi::Phy::Innosilicon)
        .saturating_mul(1000)
        .max(device.payload_kbps(&timing));
    let mut source = "the vendor's formula".to_owned();
    if let Some(soc) = args.soc.as_deref().map(soc_by_name).transpose()? {
        let unsupported = || Error::refused(format!("DSI is not supported on {}", soc.name));
        let mut host = Host::new(soc.name, soc.dsi.as_ref().ok_or_else(unsupported)?);
        host.dual_channel = host.data.dual_channel && args.lanes > host.data.max_lanes;
        let nowhere = Tree::parse("/dts-v1/; / { };")?;
        let rate = obey(|sink| {
            host.link(&nowhere.root(), device, sink)?
                .check_mode(&timing, sink)
        })?;
        kbps = rate.pll.kbps;
        source = format!("what {} makes of {}", soc.name, rate.asked_mbps);
    }

    console.print(format_args!("pixel clock  {} Hz", timing.clock_hz));
    if args.datasheet.is_given() {
        console.print(format_args!("refresh      {:.2} Hz", refresh(&timing)));
    }
    let payload = Milli(device.payload_kbps(&timing));
    console.print(format_args!("payload      {payload} Mbit/s a lane"));
    console.print(format_args!(
        "lane rate    {} Mbit/s ({source})",
        Milli(kbps)
    ));
    console.print(format_args!("clock lane   {} MHz", Milli(kbps / 2)));
    Ok(())
}
