// SPDX-License-Identifier: GPL-2.0

//! Datasheet figures as they are written on the command line.

use lcd::timing::MAX_TOTAL;

/// The minimum, typical and maximum of a datasheet row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Range {
    pub(super) min: u32,
    pub(super) typical: u32,
    pub(super) max: u32,
}

impl Range {
    /// Parses `TYP`, `MIN:MAX` or `MIN:TYP:MAX`.
    fn parse(text: &str, number: fn(&str) -> Result<u32, String>) -> Result<Self, String> {
        let values: Vec<u32> = text.split(':').map(number).collect::<Result<_, _>>()?;
        let (min, typical, max) = match values[..] {
            [only] => (only, only, only),
            [min, max] => (min, min + max.saturating_sub(min) / 2, max),
            [min, typical, max] => (min, typical, max),
            _ => return Err("write TYP, MIN:MAX or MIN:TYP:MAX".into()),
        };
        if !(min..=max).contains(&typical) {
            return Err("the values must not fall from left to right".into());
        }
        Ok(Self { min, typical, max })
    }

    /// Parses a range of pixels or lines.
    pub(super) fn count(text: &str) -> Result<Self, String> {
        Self::parse(text, |text| {
            let count = text.parse().ok().filter(|&count| count <= MAX_TOTAL);
            count.ok_or_else(|| format!("\"{text}\" is no whole number up to {MAX_TOTAL}"))
        })
    }

    /// Parses a range of clock rates.
    pub(super) fn clock(text: &str) -> Result<Self, String> {
        Self::parse(text, hertz)
    }
}

/// Parses a clock rate in Hz, with an optional `k` or `M`.
pub(super) fn hertz(text: &str) -> Result<u32, String> {
    let lower = text.to_ascii_lowercase();
    let number = lower.strip_suffix("hz").unwrap_or(&lower);
    let (number, scale) = match (number.strip_suffix('m'), number.strip_suffix('k')) {
        (Some(number), _) => (number, 1e6),
        (_, Some(number)) => (number, 1e3),
        _ => (number, 1.0),
    };
    match number.trim().parse::<f64>().map(|number| number * scale) {
        Ok(hz) if (1e3..=4e9).contains(&hz) => Ok(hz.round() as u32),
        _ => Err(format!(
            "\"{text}\" is no clock from 1 kHz to 4 GHz, such as 51.2M"
        )),
    }
}

/// Parses a refresh rate in Hz, or a time in nanoseconds.
pub(super) fn figure(text: &str) -> Result<f64, String> {
    match text.parse() {
        Ok(value) if (1.0..=10_000.0).contains(&value) => Ok(value),
        _ => Err(format!("\"{text}\" is no number from 1 to 10000")),
    }
}
