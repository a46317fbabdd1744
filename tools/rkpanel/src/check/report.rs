// SPDX-License-Identifier: GPL-2.0

//! What `check` found, as JSON and as text.

use std::fmt;

use lcd::{Place, Severity, Sink};
use serde::Serialize;

use crate::terminal::safe;

/// The verdict on one file.
#[derive(Debug, Default, Serialize)]
pub struct Report {
    /// Whether there is an enabled panel, and all that is enabled would light.
    pub usable: bool,
    /// The SoC that was checked against.
    pub soc: Option<&'static str>,
    /// The panels, disabled ones included.
    pub panels: Vec<PanelReport>,
    /// What concerns no one panel.
    pub findings: Vec<Finding>,
    /// How the file was read.
    pub notes: Vec<String>,
    /// How many nodes the file changes that the tree under it does not have.
    #[serde(skip)]
    pub(super) unresolved: usize,
}

/// The verdict on one panel.
#[derive(Debug, Default, Serialize)]
pub struct PanelReport {
    /// The path of its node.
    pub node: String,
    /// Whether it is meant to light. One that is not has no bearing on the exit status.
    pub enabled: bool,
    /// Whether an enabled output of ours leads to it.
    #[serde(skip)]
    pub(super) driven: bool,
    /// Whether it would light.
    pub usable: bool,
    /// `rgb`, `mcu`, `dsi` or `lvds`.
    pub interface: Option<&'static str>,
    /// The VOP or video port that feeds it.
    pub route: Option<&'static str>,
    /// The name of its bus format.
    pub format: Option<&'static str>,
    /// The waits from supply on to backlight on.
    pub power_on_ms: Option<u32>,
    /// The figures of the mode that would be used.
    #[serde(flatten)]
    pub mode: Option<Mode>,
    /// All modes, the native one first.
    pub modes: Vec<Mode>,
    /// Errors, warnings and advice.
    pub findings: Vec<Finding>,
}

/// The figures of one mode.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Mode {
    /// The visible pixels of a line.
    pub width: u32,
    /// The visible lines.
    pub height: u32,
    /// The pixel clock.
    pub clock_hz: u32,
    /// The refresh rate.
    pub refresh_hz: f64,
    /// The clock that the VOP asks for, if the link takes the mode.
    pub dclk_hz: Option<u64>,
    /// The clock that it gets, if that can be foretold.
    pub achieved_dclk_hz: Option<u64>,
    /// The refresh rate at that clock.
    pub achieved_refresh_hz: Option<f64>,
    /// The rate of one DSI lane, as the PHY achieves it.
    pub lane_mbps: Option<f64>,
    /// The rate that the PHY is asked for.
    pub lane_mbps_asked: Option<u32>,
    /// The rate that the pixels alone need.
    pub payload_mbps: Option<f64>,
    /// The length of one MCU bus cycle.
    pub mcu_cycle_ns: Option<f64>,
    /// Whether the link or the VOP refuses the mode.
    pub refused: bool,
}

/// How much a [`Finding`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// The modules refuse.
    Error,
    /// The modules warn, or leave a mode out.
    Warning,
    /// The modules say nothing, but the panel may stay dark.
    Advice,
}

/// One error, warning or piece of advice.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Finding {
    /// How much it matters.
    pub severity: Level,
    /// The path of the node.
    pub node: Option<String>,
    /// The property.
    pub property: Option<String>,
    /// The byte offset inside the property.
    pub offset: Option<usize>,
    /// What is wrong.
    pub problem: String,
    /// What to change.
    pub remedy: String,
}

/// Collects findings, from `lcd` and our own.
#[derive(Debug, Default)]
pub(super) struct Findings(pub(super) Vec<Finding>);

impl Findings {
    pub(super) fn add(
        &mut self,
        severity: Level,
        place: Place<'_>,
        problem: impl fmt::Display,
        remedy: impl fmt::Display,
    ) {
        self.0.push(Finding {
            severity,
            // `lcd` sees what the input only refers to as a child of the root.
            node: place
                .node
                .map(|node| node.to_string().replacen("/&", "&", 1)),
            property: place.property.map(Into::into),
            offset: place.offset,
            problem: problem.to_string(),
            remedy: remedy.to_string(),
        });
    }

    pub(super) fn has_error(&self) -> bool {
        self.0.iter().any(|found| found.severity == Level::Error)
    }
}

impl Sink for Findings {
    fn report(&mut self, found: &lcd::Finding<'_>) {
        let severity = match found.severity {
            Severity::Error => Level::Error,
            Severity::Warning => Level::Warning,
        };
        self.add(severity, found.place, found.problem, found.remedy);
    }
}

impl Report {
    /// Returns the errors that make the file unusable.
    pub fn errors(&self) -> impl Iterator<Item = &Finding> {
        let enabled = self.panels.iter().filter(|panel| panel.enabled);
        let all = enabled
            .flat_map(|panel| &panel.findings)
            .chain(&self.findings);
        all.filter(|found| found.severity == Level::Error)
    }
}

impl Finding {
    /// Returns the place and the problem, on one line.
    pub fn headline(&self) -> String {
        let offset = self.offset.map(|offset| format!("byte {offset}"));
        let place = [&self.node, &self.property, &offset].into_iter().flatten();
        let parts: Vec<&str> = place.chain([&self.problem]).map(String::as_str).collect();
        safe(&parts.join(": ")).into_owned()
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let tag = match self.severity {
            Level::Error => "error",
            Level::Warning => "warning",
            Level::Advice => "advice",
        };
        writeln!(f, "  {tag}: {}", self.headline())?;
        writeln!(f, "    remedy: {}", safe(&self.remedy))
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}x{} at {:.2} Hz",
            self.width, self.height, self.refresh_hz
        )?;
        match self.dclk_hz {
            Some(dclk) => write!(f, ", dclk {dclk} Hz")?,
            None => write!(f, ", pixel clock {} Hz", self.clock_hz)?,
        }
        if let (Some(lane), Some(payload)) = (self.lane_mbps, self.payload_mbps) {
            write!(f, ", lane rate {lane} Mbit/s (payload {payload:.1})")?;
        }
        if let Some(cycle) = self.mcu_cycle_ns {
            write!(f, ", MCU cycle {cycle:.2} ns")?;
        }
        f.write_str(if self.refused { " (refused)" } else { "" })
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for panel in &self.panels {
            let verdict = match (panel.enabled, panel.usable) {
                (false, _) => "not in use",
                (true, true) => "usable",
                (true, false) => "refused",
            };
            writeln!(f, "{}: {verdict}", panel.node)?;
            if let Some(interface) = panel.interface {
                write!(f, "  link      {}", interface.to_uppercase())?;
                panel
                    .format
                    .iter()
                    .try_for_each(|format| write!(f, ", {format}"))?;
                if let (Some(route), Some(soc)) = (panel.route, self.soc) {
                    write!(f, ", from {route} of {soc}")?;
                }
                writeln!(f)?;
            }
            for mode in &panel.modes {
                writeln!(f, "  mode      {mode}")?;
                if let Some((dclk, refresh)) = mode.achieved_dclk_hz.zip(mode.achieved_refresh_hz) {
                    writeln!(f, "  achieved  {refresh:.2} Hz, dclk {dclk} Hz")?;
                }
            }
            if let Some(ms) = panel.power_on_ms {
                writeln!(f, "  power-on  {ms} ms")?;
            }
            panel.findings.iter().try_for_each(|found| found.fmt(f))?;
        }
        if !self.findings.is_empty() {
            writeln!(f, "the tree as a whole:")?;
        }
        self.findings.iter().try_for_each(|found| found.fmt(f))?;
        self.notes
            .iter()
            .try_for_each(|note| writeln!(f, "note: {}", safe(note)))
    }
}
