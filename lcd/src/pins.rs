// SPDX-License-Identifier: GPL-2.0

//! Pads that a display needs and another device claims too.
//!
//! The kernel gives a pad to the first pin state that asks, and fails the probe of the second
//! device. A GPIO takes its pad from a pin state without a word, and loses it likewise.

use crate::{
    caution,
    graph,
    refuse,
    route::{
        self,
        Route, //
    },
    tree,
    BusFormat,
    Interface,
    Node,
    Place,
    Quiet,
    Result,
    Sink, //
};
use core::fmt;

/// The most GPIO banks that an SoC has.
const BANKS: usize = 9;

/// No device is deeper in a tree than this.
const MAX_DEPTH: u32 = 8;

/// The function that makes a pad a GPIO.
const GPIO: u32 = 0;

/// The pads of the RGB output besides its data: the clock, both syncs and data enable.
const CONTROL_PADS: u32 = 4;

/// A pin state with fewer pads than a clock and six data bits is for something else than the bus.
const NARROWEST_BUS: u32 = 7;

/// The SoCs on which some RGB signals leave by pads of a PHY, which are in no pin group.
const SHARING: [&str; 7] = [
    "rockchip,rk3126",
    "rockchip,rk3128",
    "rockchip,rk3288",
    "rockchip,rk3288w",
    "rockchip,rk3326",
    "rockchip,rk3358",
    "rockchip,rk3368",
];

/// The properties that can hold a device's pin states.
const STATES: [&str; 4] = ["pinctrl-0", "pinctrl-1", "pinctrl-2", "pinctrl-3"];

/// A pad. It displays as in a schematic: `GPIO3_A4`.
struct Pad {
    bank: usize,
    pin: u32,
}

impl fmt::Display for Pad {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let group = char::from(b'A' + (self.pin / 8) as u8);
        write!(f, "GPIO{}_{group}{}", self.bank, self.pin % 8)
    }
}

/// A set of pads.
#[derive(Default)]
struct Pads([u32; BANKS]);

impl Pads {
    fn insert(&mut self, bank: u32, pin: u32) {
        if let Some(mask) = self.0.get_mut(bank as usize) {
            *mask |= 1_u32.checked_shl(pin).unwrap_or(0);
        }
    }

    fn len(&self) -> u32 {
        self.0.iter().map(|mask| mask.count_ones()).sum()
    }

    /// Returns the lowest pad that is in both sets.
    fn first_shared(&self, other: &Self) -> Option<Pad> {
        let masks = self.0.iter().zip(other.0).map(|(a, b)| a & b);
        let (bank, mask) = masks.enumerate().find(|&(_, mask)| mask != 0)?;
        let pin = mask.trailing_zeros();
        Some(Pad { bank, pin })
    }
}

/// The pads that one property takes.
#[derive(Default)]
struct Claim {
    /// Those that a pin state holds.
    held: Pads,
    /// Those of them that it gives another function than GPIO.
    muxed: Pads,
    /// Those that are requested as GPIOs.
    lines: Pads,
}

impl Claim {
    fn of_state<N: Node>(node: &N, property: &str) -> Self {
        let mut claim = Self::default();
        for group in tree::cells(node, property).filter_map(|cell| node.by_phandle(cell)) {
            let mut cells = tree::cells(&group, "rockchip,pins");
            while let [Some(bank), Some(pin), Some(function), _] = [(); 4].map(|()| cells.next()) {
                claim.held.insert(bank, pin);
                if function != GPIO {
                    claim.muxed.insert(bank, pin);
                }
            }
        }
        claim
    }

    fn of_lines<N: Node>(node: &N, property: &str) -> Self {
        let mut claim = Self::default();
        let mut cells = tree::cells(node, property);
        // A hog leaves out the controller, which is its parent.
        let hogged = node.parent().filter(|_| tree::has(node, "gpio-hog"));
        // A phandle of 0 is an empty entry.
        while let Some(chip) = hogged
            .clone()
            .or_else(|| node.by_phandle(cells.find(|&cell| cell != 0)?))
        {
            let count = tree::first_cell(&chip, "#gpio-cells").unwrap_or(0);
            let mut specifier = cells.by_ref().take(count as usize);
            let Some(pin) = specifier.next() else { break };
            specifier.for_each(drop);
            if let Some(bank) = bank_number(&chip) {
                claim.lines.insert(bank, pin);
            }
        }
        claim
    }
}

/// Returns the number of a GPIO bank: that of its alias, or else its place among the banks.
fn bank_number<N: Node>(chip: &N) -> Option<u32> {
    let is_bank = |node: &N| tree::is_compatible(node, "rockchip,gpio-bank");
    let parent = chip.parent().filter(|_| is_bank(chip))?;
    let by_alias = tree::child(&tree::root(chip), "aliases").and_then(|aliases| {
        let is_chip = |path: &str| path.rsplit('/').next() == Some(chip.name());
        let mut names = aliases.property_names();
        let name = names.find(|name| tree::strings(&aliases, name).any(is_chip))?;
        name.strip_prefix("gpio")?.parse().ok()
    });
    let mut banks = parent.children().filter(is_bank);
    by_alias.or_else(|| Some(banks.position(|bank| bank == *chip)? as u32))
}

/// Returns the property that holds the pin state `wanted` of `node`.
fn state<N: Node>(node: &N, wanted: &str) -> Option<&'static str> {
    let index = tree::strings(node, "pinctrl-names").position(|name| name == wanted)?;
    STATES.get(index).copied()
}

/// Returns the property that holds the pin state in which `node` works.
fn working_state<N: Node>(node: &N) -> Option<&'static str> {
    state(node, "default").or_else(|| state(node, "fallback").filter(|_| takes_fallback(node)))
}

/// Counts the pads that the pin state in `property` of `node` gives another function than GPIO.
fn muxed<N: Node>(node: &N, property: Option<&str>) -> u32 {
    property.map_or(0, |property| Claim::of_state(node, property).muxed.len())
}

/// Counts the pads of an RGB output's bus, if the node of its panel or of its VOP has them.
fn bus_elsewhere<N: Node>(output: &N) -> Option<u32> {
    let panel = graph::downstream(output, &mut Quiet).ok();
    let vop = Route::of(output, &mut Quiet).ok().map(|route| route.vop);
    let nodes = [panel, vop].into_iter().flatten();
    let mut counts = nodes.map(|node| muxed(&node, state(&node, "default")));
    counts.find(|&count| count >= NARROWEST_BUS)
}

/// Tells whether the driver of an RGB output is to select its `fallback` pin state.
///
/// An SoC's overlay puts the output's pads there, for a tree that names them nowhere else. As the
/// `default` state they would collide with those that many trees put in the panel's node.
pub fn takes_fallback<N: Node>(output: &N) -> bool {
    state(output, "fallback").is_some()
        && state(output, "default").is_none()
        && Interface::of_output(output) == Some(Interface::Rgb)
        && bus_elsewhere(output).is_none()
}

/// Calls `visit` with each property of `node` that takes pads.
fn visit_claims<N: Node>(node: &N, visit: &mut dyn FnMut(&str, &Claim)) {
    if let Some(state) = working_state(node) {
        visit(state, &Claim::of_state(node, state));
    }
    for name in node.property_names() {
        if matches!(name.rsplit('-').next(), Some("gpio" | "gpios")) {
            visit(name, &Claim::of_lines(node, name));
        }
    }
}

/// Calls `visit` with `node` and each enabled node below it.
fn visit_enabled<N: Node>(node: &N, depth: u32, visit: &mut dyn FnMut(&N)) {
    visit(node);
    for child in node.children().filter(|_| depth < MAX_DEPTH) {
        if tree::is_available(&child) && !child.name().starts_with("__") {
            visit_enabled(&child, depth + 1, visit);
        }
    }
}

/// Returns the nodes whose pins a display needs: the output, its panel and what that depends on.
fn parts<N: Node>(output: &N, panel: &N) -> [Option<N>; 8] {
    let is_bus = |parent: &N| parent != output && parent.parent().is_some();
    let backlight = tree::follow(panel, "backlight");
    let pwm = backlight.as_ref().and_then(|it| tree::follow(it, "pwms"));
    [
        Some(output.clone()),
        Some(panel.clone()),
        panel.parent().filter(is_bus),
        tree::follow(panel, "power-supply"),
        tree::follow(panel, "vsp-supply"),
        tree::follow(panel, "vsn-supply"),
        backlight,
        pwm,
    ]
}

/// Reports the first pad over which the claims of a display's `part` and of `other` collide.
///
/// Unless `both_ways`, the same two claims are also compared the other way round.
fn compare<N: Node>(
    (part, property, ours): (&N, &str, &Claim),
    (other, name, theirs): (&N, &str, &Claim),
    both_ways: bool,
    sink: &mut dyn Sink,
) {
    let (place, rival) = (Place::property(part, property), tree::path(other));
    if part == other {
        // A driver requests its GPIOs after the core has selected its pin state.
        if let Some(pad) = ours.muxed.first_shared(&theirs.lines) {
            caution!(
                sink,
                place,
                "{pad} is also in {name}, which makes it a GPIO",
                "unless the panel does without that signal, move the GPIO to another pad"
            );
        }
    } else if let Some(pad) = ours.held.first_shared(&theirs.held) {
        let _: Result = refuse!(
            sink,
            place,
            "{pad} is also in {name} of {rival}, and only the first of the two to be probed gets it",
            "disable that device, or give one of the two other pins"
        );
    } else if let Some(pad) = ours.muxed.first_shared(&theirs.lines) {
        let _: Result = refuse!(
            sink,
            place,
            "{pad} is also in {name} of {rival}, and cannot be a GPIO too",
            "move that GPIO to another pad, or choose a pin group without this one"
        );
    } else if let Some(pad) = ours.lines.first_shared(&theirs.muxed).filter(|_| both_ways) {
        caution!(
            sink,
            place,
            "{pad} is also in {name} of {rival}, and the last of the two to be probed takes it",
            "disable that device, or give one of the two other pins"
        );
    }
}

/// Reports the pads of `output` and of its `panel` that another device claims too.
fn check_conflicts<N: Node>(output: &N, panel: &N, sink: &mut dyn Sink) {
    let root = tree::root(output);
    let parts = parts(output, panel);
    for (index, part) in parts.iter().enumerate() {
        let Some(part) = part else { continue };
        visit_claims(part, &mut |property, ours| {
            visit_enabled(&root, 0, &mut |other| {
                let place = parts.iter().position(|own| own.as_ref() == Some(other));
                visit_claims(other, &mut |name, theirs| {
                    // Two pin states of the display itself are one finding.
                    let seen = place.is_some_and(|at| at < index) && STATES.contains(&name);
                    if !seen {
                        let both_ways = place.is_none();
                        compare(
                            (part, property, ours),
                            (other, name, theirs),
                            both_ways,
                            sink,
                        );
                    }
                });
            });
        });
    }
}

/// Reports an RGB output that gets too few pads for `panel`.
fn check_width<N: Node>(output: &N, panel: &N, sink: &mut dyn Sink) {
    // A tree without GPIO banks is only a sketch of a board.
    let (root, mut has_banks) = (tree::root(output), false);
    visit_enabled(&root, 0, &mut |node| {
        has_banks |= bank_number(node).is_some()
    });
    if !has_banks {
        return;
    }
    let muxed = muxed(output, working_state(output)) + bus_elsewhere(output).unwrap_or(0);
    let place = Place::property(output, "pinctrl-0");
    if muxed == 0 {
        let _: Result = refuse!(
            sink,
            place,
            "no default pin state gives the output its pads",
            "name the pin group of the panel's bus, or renew the SoC's overlay"
        );
        return;
    }
    let format = BusFormat::parse(panel, Some(Interface::Rgb), &mut Quiet);
    let Ok(format) = format else { return };
    let data = match format.cycles() {
        1 => format.depth(),
        3 => format.bpc(),
        _ => 8,
    };
    let (name, needed) = (format.name(), data + CONTROL_PADS);
    if muxed < needed && !SHARING.iter().any(|soc| tree::is_compatible(&root, soc)) {
        caution!(
            sink,
            place,
            "has {muxed} pads, and {name} with its clock, syncs and data enable takes {needed}",
            "unless the panel does without the others, name the pin group of its bus"
        );
    }
}

/// Reports the pads that the displays of a tree lack, or share with other devices.
///
/// This refuses nothing: the other device may have no driver, and a boot loader may have set the
/// pads up.
pub fn check<N: Node>(root: &N, sink: &mut dyn Sink) {
    let outputs = route::subsystem(root).map(|subsystem| route::outputs(&subsystem));
    for output in outputs.into_iter().flatten().flatten() {
        if let Ok(panel) = graph::downstream(&output, &mut Quiet) {
            check_conflicts(&output, &panel, sink);
            if Interface::of_output(&output) == Some(Interface::Rgb) {
                check_width(&output, &panel, sink);
            }
        }
    }
}
