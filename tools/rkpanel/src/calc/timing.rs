// SPDX-License-Identifier: GPL-2.0

//! Timings inside a datasheet's ranges.

use lcd::timing::{Axis, MAX_TOTAL};
use lcd::Timing;

use super::range::{self, Range};
use crate::{Console, Error, Result};

/// How far from the wanted rate a result may be.
const TOLERANCE: f64 = 0.005;

/// Rates this close to the wanted one are equally good, and the typical values decide.
const CLOSE_ENOUGH: f64 = 0.0001;

/// A datasheet's timing table. Each RANGE is TYP, MIN:MAX or MIN:TYP:MAX.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Datasheet (a RANGE is TYP, MIN:MAX or MIN:TYP:MAX)")]
pub(super) struct Datasheet {
    /// The visible pixels of a line
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    hactive: Option<u16>,
    /// The horizontal front porch
    #[arg(long, value_name = "RANGE", value_parser = Range::count)]
    hfront_porch: Option<Range>,
    /// The horizontal sync pulse
    #[arg(long, value_name = "RANGE", value_parser = Range::count)]
    hsync_len: Option<Range>,
    /// The horizontal back porch, without the sync pulse
    #[arg(long, value_name = "RANGE", value_parser = Range::count)]
    hback_porch: Option<Range>,
    /// The whole line; porches and sync that are not given share what it leaves
    #[arg(long, value_name = "RANGE", value_parser = Range::count)]
    htotal: Option<Range>,
    /// The visible lines
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    vactive: Option<u16>,
    /// The vertical front porch
    #[arg(long, value_name = "RANGE", value_parser = Range::count)]
    vfront_porch: Option<Range>,
    /// The vertical sync pulse
    #[arg(long, value_name = "RANGE", value_parser = Range::count)]
    vsync_len: Option<Range>,
    /// The vertical back porch, without the sync pulse
    #[arg(long, value_name = "RANGE", value_parser = Range::count)]
    vback_porch: Option<Range>,
    /// The whole frame
    #[arg(long, value_name = "RANGE", value_parser = Range::count)]
    vtotal: Option<Range>,
}

/// The arguments of `rkpanel calc timing`.
#[derive(Debug, clap::Args)]
#[group(skip)]
pub(super) struct Args {
    /// The wanted refresh rate
    #[arg(long, value_name = "HZ", default_value = "60", value_parser = range::figure)]
    refresh: f64,
    /// The pixel clock, such as 45M:51.2M:57M
    #[arg(long, value_name = "RANGE", value_parser = Range::clock)]
    clock: Option<Range>,
    #[command(flatten)]
    datasheet: Datasheet,
}

/// What a datasheet allows in one direction.
struct Limits {
    active: u32,
    /// Front porch, back porch and sync, which is the order in which they give way.
    parts: [Range; 3],
    total: Range,
}

impl Limits {
    fn new(
        prefix: char,
        active: Option<u16>,
        parts: [Option<Range>; 3],
        total: Option<Range>,
    ) -> Result<Self> {
        let incomplete = || {
            Error::unreadable("the datasheet's timings are incomplete").help(format!(
                "give --{prefix}active, and either --{prefix}total or all of \
                 --{prefix}front-porch, --{prefix}sync-len and --{prefix}back-porch"
            ))
        };
        let active = u32::from(active.ok_or_else(incomplete)?);
        if total.is_none() && parts.contains(&None) {
            return Err(incomplete());
        }

        let given = parts.iter().flatten().map(|part| part.typical).sum::<u32>();
        let left = total.map_or(0, |total| total.typical.saturating_sub(active + given));
        // Each porch gets four times the share of the sync pulse.
        let shares = [4, 4, 1];
        let open = parts.iter().zip(shares).filter(|(part, _)| part.is_none());
        let all_shares: u32 = open.map(|(_, share)| share).sum();
        let parts = std::array::from_fn(|index| {
            parts[index].unwrap_or_else(|| Range {
                min: 1,
                typical: (left * shares[index] / all_shares).max(1),
                max: MAX_TOTAL,
            })
        });

        let sum = |pick: fn(&Range) -> u32| active + parts.iter().map(pick).sum::<u32>();
        let (least, most) = (sum(|part| part.min), sum(|part| part.max));
        let total = total.unwrap_or(Range {
            min: 0,
            typical: sum(|part| part.typical),
            max: most,
        });
        let (min, max) = (least.max(total.min), most.min(total.max).min(MAX_TOTAL));
        if min > max {
            let problem = format!(
                "the {prefix} figures add up to between {least} and {most}, outside the total"
            );
            return Err(Error::refused(problem)
                .help("check whether the datasheet's back porch includes the sync pulse"));
        }
        let total = Range {
            min,
            typical: total.typical.clamp(min, max),
            max,
        };
        Ok(Self {
            active,
            parts,
            total,
        })
    }

    /// Divides `total` up, staying as close to the typical values as it can.
    fn axis(&self, total: u32) -> Axis {
        let mut values = self.parts.map(|part| part.typical);
        for (index, part) in self.parts.iter().enumerate() {
            let others = self.active + values.iter().sum::<u32>() - values[index];
            values[index] = total.saturating_sub(others).clamp(part.min, part.max);
        }
        let [front_porch, back_porch, sync_len] = values;
        Axis {
            active: self.active,
            front_porch,
            sync_len,
            back_porch,
        }
    }
}

impl Datasheet {
    fn limits(&self) -> Result<(Limits, Limits)> {
        let h = [self.hfront_porch, self.hback_porch, self.hsync_len];
        let v = [self.vfront_porch, self.vback_porch, self.vsync_len];
        Ok((
            Limits::new('h', self.hactive, h, self.htotal)?,
            Limits::new('v', self.vactive, v, self.vtotal)?,
        ))
    }

    /// Tells whether any size was given.
    pub(super) fn is_given(&self) -> bool {
        self.hactive.is_some() || self.vactive.is_some()
    }

    /// Returns the typical timing, with no clock.
    pub(super) fn typical(&self) -> Result<Timing> {
        let (h, v) = self.limits()?;
        Ok(Timing {
            h: h.axis(h.total.typical),
            v: v.axis(v.total.typical),
            ..Timing::default()
        })
    }
}

/// Returns `timing` with the clock that gives `refresh`.
pub(super) fn at_refresh(timing: Timing, refresh: f64) -> Timing {
    let clock_hz = (refresh * timing.frame_pixels() as f64).round() as u32;
    Timing { clock_hz, ..timing }
}

pub(super) fn refresh(timing: &Timing) -> f64 {
    f64::from(timing.clock_hz) / timing.frame_pixels() as f64
}

fn solve(h: &Limits, v: &Limits, clock: Range, wanted: f64) -> Result<Timing> {
    let candidates = (v.total.min..=v.total.max).flat_map(|lines| {
        // The line length nearest to the typical one that keeps the clock in its range.
        let per_pixel = wanted * f64::from(lines);
        let (shortest, longest) = (
            f64::from(clock.min) / per_pixel,
            f64::from(clock.max) / per_pixel,
        );
        let ideal = f64::from(h.total.typical).clamp(shortest, longest);
        [ideal.floor(), ideal.ceil()].map(|pixels| {
            let pixels = (pixels as u32).clamp(h.total.min, h.total.max);
            let shape = Timing {
                h: h.axis(pixels),
                v: v.axis(lines),
                ..Timing::default()
            };
            let clock_hz = at_refresh(shape, wanted)
                .clock_hz
                .clamp(clock.min, clock.max);
            Timing { clock_hz, ..shape }
        })
    });
    let error = |timing: &Timing| (refresh(timing) / wanted - 1.0).abs();
    let cost = |timing: &Timing| {
        let off = |axis: Axis, limits: &Limits| {
            (f64::from(axis.total()) / f64::from(limits.total.typical) - 1.0).powi(2)
        };
        error(timing).max(CLOSE_ENOUGH) * 1e6 + off(timing.h, h) + off(timing.v, v)
    };
    let best = candidates.min_by(|a, b| cost(a).total_cmp(&cost(b)));
    best.filter(|best| error(best) <= TOLERANCE).ok_or_else(|| {
        let rate = |hz, pixels, lines| f64::from(hz) / f64::from(pixels) / f64::from(lines);
        let slowest = rate(clock.min, h.total.max, v.total.max);
        let fastest = rate(clock.max, h.total.min, v.total.min);
        Error::refused(format!("these ranges cannot give {wanted} Hz"))
            .help(format!("they reach from {slowest:.2} to {fastest:.2} Hz"))
    })
}

pub(super) fn run(args: &Args, console: &mut Console) -> Result<()> {
    let (h, v) = args.datasheet.limits()?;
    let any = Range {
        min: 1000,
        typical: 1000,
        max: u32::MAX,
    };
    let timing = solve(&h, &v, args.clock.unwrap_or(any), args.refresh)?;
    let (pixels, lines, rate) = (timing.h.total(), timing.v.total(), refresh(&timing));
    console.print(format_args!(
        "/* {pixels} x {lines} in all, at {rate:.2} Hz */"
    ));
    console.print(format_args!("clock-frequency = <{}>;", timing.clock_hz));
    for (prefix, axis) in [('h', timing.h), ('v', timing.v)] {
        for (name, value) in [
            ("active", axis.active),
            ("front-porch", axis.front_porch),
            ("sync-len", axis.sync_len),
            ("back-porch", axis.back_porch),
        ] {
            console.print(format_args!("{prefix}{name} = <{value}>;"));
        }
    }
    Ok(())
}
