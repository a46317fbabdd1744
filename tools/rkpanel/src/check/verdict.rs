// SPDX-License-Identifier: GPL-2.0

//! Walks a whole tree as the modules do, with the same calls into `lcd`.

use lcd::route::{self, Route};
use lcd::{dsi, format::Swap, graph, lvds, panel::Kind, refuse, rgb};
use lcd::{BusFormat, Interface, Panel, Place, Quiet, Refused, Sink, Soc, Timing};

use super::clocks::Dclk;
use super::report::{Findings, Level, Mode, PanelReport, Report};
use super::{advice, skeleton, wiring};
use crate::tree::{Node, Tree};

/// The most panels that are reported on.
const MAX_PANELS: usize = 64;

/// The most bridges between an output and its panel.
const MAX_BRIDGES: usize = 8;

/// Judges a tree that has its display pipeline.
pub(super) fn judge(tree: &Tree, soc: Option<&'static Soc>) -> Report {
    let mut findings = Findings::default();
    let root = tree.root();
    let mut nodes = tree.nodes().filter(|node| Kind::of(node).is_some());
    let mut panels: Vec<_> = nodes.by_ref().take(MAX_PANELS).map(judge_panel).collect();
    if nodes.next().is_some() {
        let problem = format!("the tree has more than {MAX_PANELS} panels");
        findings.add(
            Level::Error,
            Place::node(&root),
            problem,
            "check a smaller part of it",
        );
    }

    check_labels(tree, soc, &mut findings);
    lcd::pins::check(&root, &mut findings);
    let (mut foreign, mut unconnected) = (false, Findings::default());
    let outputs = route::subsystem(&root).map(|subsystem| route::outputs(&subsystem));
    for output in outputs.into_iter().flatten().flatten() {
        let Ok(far) = graph::downstream(&output, &mut unconnected) else {
            continue;
        };
        if Kind::of(&far).is_none() && Route::of(&output, &mut findings).is_ok() {
            // A list of timings is written for a vendor kernel's own driver.
            let vendor_only = far.child("display-timings").is_some();
            foreign |= !vendor_only;
            findings.add(
                if vendor_only {
                    Level::Error
                } else {
                    Level::Advice
                },
                Place::property(&far, "compatible"),
                "is not a generic panel, so another driver has to claim it and it is not checked",
                "for a panel with its timings in the tree, add \"simple-panel\" or \
                 \"simple-panel-dsi\"",
            );
        }
    }

    // Board trees keep the panels of other variants behind outputs that are off.
    if foreign || panels.iter().any(|panel| panel.enabled && panel.driven) {
        // An output with nothing on it is logged, and keeps no other from binding.
        unconnected
            .0
            .iter_mut()
            .for_each(|found| found.severity = Level::Warning);
        for panel in panels.iter_mut().filter(|panel| !panel.driven) {
            panel.enabled = false;
            let errors = panel
                .findings
                .iter_mut()
                .filter(|found| found.severity == Level::Error);
            errors.for_each(|found| found.severity = Level::Advice);
        }
    }

    findings.0.append(&mut unconnected.0);

    let mut enabled = panels.iter().filter(|panel| panel.enabled).peekable();
    if enabled.peek().is_none() && !foreign && !findings.has_error() {
        let (problem, remedy) = match panels.is_empty() {
            false => (
                "every panel is disabled",
                "set the status of one to \"okay\"",
            ),
            true => (
                "no panel was found",
                "a panel is a simple-panel, simple-panel-dsi or simple-panel-spi node, or an \
                 mcu-panel; `rkpanel import` converts other forms",
            ),
        };
        findings.add(Level::Error, Place::node(&root), problem, remedy);
    }
    Report {
        usable: enabled.all(|panel| panel.usable) && !findings.has_error(),
        soc: soc.map(|soc| soc.name),
        unresolved: tree
            .externals()
            .filter(|node| !node.properties().is_empty())
            .count(),
        findings: findings.0,
        panels,
        notes: Vec::new(),
    }
}

/// Refuses an overlay that relies on a VOP or a route that the SoC does not have.
fn check_labels(tree: &Tree, soc: Option<&Soc>, findings: &mut Findings) {
    let Some(soc) = soc else { return };
    for node in tree.externals() {
        let label = node.reference();
        let port = label.split_once("_in_").map_or(label, |(_, port)| port);
        let is_port = matches!(
            port,
            "vop" | "vopb" | "vopl" | "vp0" | "vp1" | "vp2" | "vp3"
        );
        if is_port && (lcd::tree::is_okay(&node) || node.child("mcu-timing").is_some()) {
            let ports = Vec::from_iter(soc.ports().map(|port| port.name)).join(", ");
            let problem = format!("{} has no node with this label", soc.name);
            findings.add(
                Level::Error,
                Place::node(&node),
                problem,
                format!("use {ports}"),
            );
        }
    }
}

fn judge_panel(node: Node<'_>) -> PanelReport {
    let mut report = PanelReport {
        node: node.path(),
        enabled: node.is_enabled(),
        driven: find_output(node, &mut Quiet).is_ok_and(|(output, _, first)| {
            output.is_enabled() && graph::downstream(&output, &mut Quiet) == Ok(first)
        }),
        ..PanelReport::default()
    };
    let mut findings = Findings::default();
    let mut timings = Vec::new();
    if let Ok(panel) = Panel::parse(&node, &mut findings, &mut |timing| timings.push(timing)) {
        report.format = Some(panel.format.name());
        report.power_on_ms = Some(panel.power_on_ms());
        let mut link = Err(Refused);
        if report.enabled {
            wiring::check(node, &mut findings);
            link = Link::of(node, &panel, &mut report, &mut findings);
        }
        report.modes = match &link {
            Ok(link) => link.judge_modes(node, &panel, &timings, &mut findings),
            Err(Refused) => timings.iter().map(figures).collect(),
        };
        let used = report.modes.iter().find(|mode| !mode.refused);
        report.mode = used.or(report.modes.first()).cloned();
        advice::give(node, &panel, &report, &mut findings);
    }
    report.usable = report.enabled && !findings.has_error();
    report.findings = findings.0;
    report.findings.sort_by_key(|found| found.severity);
    report
}

fn figures(timing: &Timing) -> Mode {
    Mode {
        width: timing.h.active,
        height: timing.v.active,
        clock_hz: timing.clock_hz,
        refresh_hz: hundredths(f64::from(timing.clock_hz) / timing.frame_pixels() as f64),
        ..Mode::default()
    }
}

fn hundredths(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

/// The output that drives a panel, and its route.
struct Link<'a> {
    route: Route<Node<'a>>,
    wire: Wire,
    dclk: Dclk,
}

enum Wire {
    Rgb(rgb::Link, BusFormat),
    Lvds(lvds::Link),
    /// With the rate of the host whose PLL this one runs from.
    Dsi(dsi::Link, Option<dsi::Rate>),
    /// The lanes and format are the business of the bridge's driver.
    DsiBridge,
}

impl<'a> Link<'a> {
    fn of(
        node: Node<'a>,
        panel: &Panel<'_>,
        report: &mut PanelReport,
        findings: &mut Findings,
    ) -> lcd::Result<Self> {
        let (output, interface, first) = find_output(node, findings)?;
        report.interface = Some(skeleton::label(interface));
        if !output.is_enabled() {
            return refuse!(
                findings,
                Place::property(&output, "status"),
                "the output of this panel is disabled",
                "set it to \"okay\""
            );
        }
        let phy = output
            .follow("phys")
            .filter(|_| interface != Interface::Rgb);
        if let Some(phy) = phy.filter(|phy| !phy.is_enabled()) {
            return refuse!(
                findings,
                Place::property(&phy, "status"),
                "the PHY of this panel's output is disabled",
                "set it to \"okay\""
            );
        }
        let route = Route::of(&output, findings)?;
        let far = graph::downstream(&output, findings)?;
        let direct = first == node;
        if far != first {
            return refuse!(
                findings,
                Place::node(&node),
                "{output} drives {far} instead",
                "point the output's endpoint at this panel, or disable the panel"
            );
        }
        Swap::parse(&far).check(&route, findings)?;
        if direct {
            check_place(node, panel.kind, output, interface, findings)?;
        }
        if !direct {
            findings.add(
                Level::Advice,
                Place::node(&first),
                "this bridge needs a driver of its own, whose limits are not checked",
                "make sure that the kernel has one",
            );
        }

        let wire = match (interface, panel.dsi) {
            (Interface::Rgb, _) => {
                let mut link = rgb::Link::parse(&route, &far, findings)?;
                if link.mcu.is_some() {
                    report.interface = Some("mcu");
                }
                if direct {
                    link.attach(&node, panel, findings)?;
                }
                Wire::Rgb(
                    link,
                    if direct {
                        panel.format
                    } else {
                        BusFormat::Rgb888
                    },
                )
            }
            (Interface::Lvds, _) => Wire::Lvds(lvds::Link::parse(&output, findings)?),
            (Interface::Dsi, Some(device)) if direct => {
                let link = dsi::Host::parse(&output, findings)?.link(&node, device, findings)?;
                Wire::Dsi(link, dsi::pll_owner(&output).and_then(native_rate))
            }
            (Interface::Dsi, _) => dsi::Host::parse(&output, findings).map(|_| Wire::DsiBridge)?,
        };
        report.route = Some(route.limits.name);
        advice::on_route(&route, findings);
        let dclk = Dclk::of(&route);
        Ok(Self { route, wire, dclk })
    }

    /// Judges each mode. A refused one is only a warning while another is left.
    fn judge_modes(
        &self,
        node: Node<'_>,
        panel: &Panel<'_>,
        timings: &[Timing],
        findings: &mut Findings,
    ) -> Vec<Mode> {
        let mut refusals = Findings::default();
        let mut modes = Vec::new();
        for &timing in timings {
            let timing = match &self.wire {
                Wire::Rgb(link, _) => link.mode(panel, timing),
                _ => timing,
            };
            let mut mode = figures(&timing);
            mode.refused = self.judge_mode(&timing, &mut mode, &mut refusals).is_err();
            if let Some(last) = refusals.0.last_mut().filter(|_| mode.refused) {
                last.node = Some(self.owner(node, last.property.as_deref()).path());
                if timings.len() > 1 {
                    let Mode {
                        width,
                        height,
                        refresh_hz,
                        ..
                    } = mode;
                    last.problem += &format!(" (the mode {width}x{height} at {refresh_hz} Hz)");
                }
            }
            for warning in refusals.0.iter_mut().filter(|found| found.node.is_none()) {
                warning.node = Some(node.path());
            }
            modes.push(mode);
        }
        if modes.iter().any(|mode| !mode.refused) {
            refusals
                .0
                .iter_mut()
                .for_each(|found| found.severity = Level::Warning);
        }
        findings.0.append(&mut refusals.0);
        modes
    }

    /// Returns the node whose property a mode check blames.
    fn owner(&self, panel: Node<'a>, property: Option<&str>) -> Node<'a> {
        let holder = *self.route.mcu_holder();
        match property {
            Some(dsi::LANE_RATE) => self.route.output,
            Some("mcu-pix-total") => holder.child("mcu-timing").unwrap_or(holder),
            _ => panel,
        }
    }

    fn judge_mode(&self, timing: &Timing, mode: &mut Mode, sink: &mut dyn Sink) -> lcd::Result {
        let mut dclk_khz = timing.clock_khz();
        match &self.wire {
            Wire::Rgb(link, format) => {
                dclk_khz = link.check_mode(timing, *format, sink)?;
                let cycle_ns = 1e9 / f64::from(timing.clock_hz) / f64::from(format.cycles());
                mode.mcu_cycle_ns = link.mcu.map(|_| hundredths(cycle_ns));
            }
            Wire::Lvds(link) => link.check_mode(timing, sink)?,
            Wire::Dsi(link, owner) => {
                let rate = link.check_mode(timing, sink)?;
                mode.lane_mbps = Some(f64::from(rate.pll.kbps) / 1e3);
                mode.lane_mbps_asked = Some(rate.asked_mbps);
                mode.payload_mbps = Some(f64::from(rate.payload_kbps) / 1e3);
                if let Some(owner) = owner {
                    link.check_shared_pll(&rate, owner, sink)?;
                }
            }
            Wire::DsiBridge => (),
        }
        let periods = dclk_khz.checked_div(timing.clock_khz()).unwrap_or(0);
        mode.dclk_hz = Some(u64::from(timing.clock_hz) * u64::from(periods));
        let sent = self.route.limits.widen(*timing);
        self.route.limits.check_mode(&sent, dclk_khz, sink)?;
        if let Some(hz) = self.dclk.predict(&sent, periods, sink)? {
            let pixel_hz = f64::from(hz) / f64::from(periods);
            mode.achieved_dclk_hz = Some(hz.into());
            mode.achieved_refresh_hz = Some(hundredths(pixel_hz / sent.frame_pixels() as f64));
        }
        Ok(())
    }
}

/// Refuses a node that is not where the driver for its form would look for it.
fn check_place(
    node: Node<'_>,
    kind: Kind,
    output: Node<'_>,
    interface: Interface,
    sink: &mut dyn Sink,
) -> lcd::Result {
    let parent = node.parent().unwrap_or(node);
    let rule = match kind {
        Kind::Dsi if interface != Interface::Dsi || parent != output => {
            "a simple-panel-dsi is a child of its DSI host"
        }
        Kind::Dsi => return Ok(()),
        _ if interface == Interface::Dsi => "use \"simple-panel-dsi\"",
        Kind::Mcu | Kind::OldMcu if interface != Interface::Rgb => "an MCU panel goes on &rgb",
        Kind::Spi if parent == node.tree().root() || !parent.is_enabled() => {
            "a simple-panel-spi is a child of an enabled SPI controller"
        }
        _ => return Ok(()),
    };
    refuse!(
        sink,
        Place::property(&node, "compatible"),
        "does not suit a panel on {interface} at this place in the tree",
        "{rule}"
    )
}

/// Returns the lane rate of the native mode of the panel on `host`.
fn native_rate(host: Node<'_>) -> Option<dsi::Rate> {
    let sink = &mut Quiet;
    let node = graph::downstream(&host, sink).ok()?;
    let panel = Panel::parse(&node, sink, &mut |_| ()).ok()?;
    let link = dsi::Host::parse(&host, sink)
        .ok()?
        .link(&node, panel.dsi?, sink);
    link.ok()?.check_mode(&panel.native, sink).ok()
}

/// Walks from a panel to the SoC's output; also returns the node next to that output.
fn find_output<'a>(
    panel: Node<'a>,
    sink: &mut dyn Sink,
) -> lcd::Result<(Node<'a>, Interface, Node<'a>)> {
    let mut near = panel;
    for _ in 0..=MAX_BRIDGES {
        let Some(far) = feeder(near) else { break };
        let ours = Interface::of_output(&far).filter(|_| Soc::by_compatible(&far).is_some());
        if let Some(interface) = ours {
            return Ok((far, interface, near));
        }
        if far.is_external() {
            return refuse!(
                sink,
                Place::node(&panel),
                "hangs from {far}, which is no RGB, LVDS or DSI output of this SoC",
                "use &rgb, &lvds or &dsi, or name the board's tree with --base"
            );
        }
        if let Some(block) = far
            .strings("compatible")
            .find(|c| c.starts_with("rockchip,"))
        {
            return refuse!(
                sink,
                Place::property(&far, "compatible"),
                "these modules do not drive {block}",
                "if mainline's rockchipdrm does, use the panel module alone with it"
            );
        }
        near = far;
    }
    refuse!(
        sink,
        Place::node(&panel),
        "no output leads to this panel",
        "link an endpoint in its port to one in port@1 of &rgb, &lvds or &dsi"
    )
}

/// Returns the output or bridge that feeds `node`.
fn feeder(node: Node<'_>) -> Option<Node<'_>> {
    let is_feeder = |far: &Node<'_>| {
        Some(*far) != node.parent() || far.is_external() || Interface::of_output(far).is_some()
    };
    // The drivers follow links downstream only, so one that has no way back works too.
    let pointing_here = || {
        let mut ends = node
            .tree()
            .nodes()
            .filter(|end| end.base_name() == "endpoint");
        let end = ends.find(|end| {
            graph::remote_device(end) == Some(node)
                && graph::remote(end)
                    .and_then(Node::parent)
                    .is_some_and(|p| graph::id(&p) == 0)
        })?;
        graph::port_owner(&end.parent()?)
    };
    let linked = graph::upstream(&node).filter(|far| is_feeder(far) && !far.is_external());
    linked
        .or_else(pointing_here)
        .or_else(|| graph::upstream(&node).filter(is_feeder))
}
