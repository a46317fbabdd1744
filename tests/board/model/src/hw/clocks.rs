// SPDX-License-Identifier: GPL-2.0

//! The clock and reset unit: a gate and a rate for each clock that the tree uses.

use super::{on_off, Hw};
use crate::Node;

/// The range of a pixel clock that has a PLL and a fractional divider behind it.
const DCLK_RANGE: (u64, u64) = (1_000_000, 600_000_000);

/// A clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock(pub usize);

/// A reset line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reset(pub usize);

#[derive(Clone, Copy)]
enum Rates {
    Fixed,
    Any,
    /// An 8-bit divider of this rate.
    Divided(u64),
}

struct Line {
    provider: Node,
    /// The number at the provider; none for a crystal.
    id: Option<u32>,
    name: String,
    on: bool,
    rate: u64,
    rates: Rates,
}

pub(super) struct Clocks {
    clocks: Vec<Line>,
    resets: Vec<Line>,
}

/// Lists each line that `nodes` take through the property `{kind}s`, named after its first user.
fn lines(nodes: &[Node], kind: &str) -> Vec<Line> {
    let mut all: Vec<Line> = Vec::new();
    let property = format!("{kind}s");
    let mut users: Vec<_> = nodes.iter().filter(|node| node.has(&property)).collect();
    // A power domain or an IOMMU borrows the clocks of the block that it serves.
    users.retain(|node| node.has("compatible"));
    users.sort_by_key(|node| node.has("#iommu-cells"));
    for node in users {
        let (label, names) = (node.label(), node.strings(&format!("{kind}-names")));
        let used = node.specifiers(&property, &format!("#{kind}-cells"));
        for (index, (provider, cells)) in used.into_iter().enumerate() {
            let id = cells.first().copied();
            if all.iter().any(|l| l.provider == provider && l.id == id) {
                continue;
            }
            let name = names.get(index).cloned().unwrap_or(index.to_string());
            let (rate, rates) = match (name.get(..4), node.u32("board,dclk-parent-hz")) {
                (Some("dclk"), Some(parent)) => {
                    (u64::from(parent) / 8, Rates::Divided(parent.into()))
                }
                (Some("dclk"), None) => (148_500_000, Rates::Any),
                (Some("aclk"), _) => (350_000_000, Rates::Fixed),
                (Some("hclk" | "pclk"), _) => (100_000_000, Rates::Fixed),
                _ if name == "sys" => (350_000_000, Rates::Fixed),
                _ => (
                    provider.u32("clock-frequency").unwrap_or(24_000_000).into(),
                    Rates::Fixed,
                ),
            };
            let name = format!("{label}.{name}");
            all.push(Line {
                provider,
                id,
                name,
                on: id.is_none(),
                rate,
                rates,
            });
        }
    }
    all
}

fn index(all: &[Line], node: &Node, kind: &str, name: &str) -> Option<usize> {
    let names = node.strings(&format!("{kind}-names"));
    let used = node.specifiers(&format!("{kind}s"), &format!("#{kind}-cells"));
    let (provider, cells) = used.get(names.iter().position(|own| own == name)?)?;
    all.iter()
        .position(|l| l.provider == *provider && l.id == cells.first().copied())
}

fn provided(all: &[Line]) -> Vec<(usize, Node, u32, String)> {
    let entry = |(n, l): (usize, &Line)| Some((n, l.provider.clone(), l.id?, l.name.clone()));
    all.iter().enumerate().filter_map(entry).collect()
}

impl Clocks {
    pub(super) fn new(nodes: &[Node]) -> Self {
        Self {
            clocks: lines(nodes, "clock"),
            resets: lines(nodes, "reset"),
        }
    }
}

impl Hw {
    /// Returns the clock that `node` lists as `name`.
    pub fn clock(&self, node: &Node, name: &str) -> Option<Clock> {
        index(&self.clocks.clocks, node, "clock", name).map(Clock)
    }

    /// Returns whether a clock runs. One that the tree does not list cannot be stopped.
    pub fn running(&self, clock: Option<Clock>) -> bool {
        clock.is_none_or(|Clock(n)| self.clocks.clocks[n].on)
    }

    /// Returns the rate that a clock is set to, running or not; 24 MHz for one not listed.
    pub fn rate(&self, clock: Option<Clock>) -> u64 {
        clock.map_or(24_000_000, |Clock(n)| self.clocks.clocks[n].rate)
    }

    /// Gives a clock one fixed rate; for a model's `attach`.
    pub fn fix_rate(&mut self, Clock(n): Clock, rate: u64) {
        self.clocks.clocks[n].rate = rate;
        self.clocks.clocks[n].rates = Rates::Fixed;
    }

    /// Returns a clock's name, as `vopb.dclk_vop`.
    pub fn clock_name(&self, Clock(n): Clock) -> &str {
        &self.clocks.clocks[n].name
    }

    /// Returns the clock that has this [`Hw::clock_name`].
    pub fn clock_named(&self, name: &str) -> Option<Clock> {
        let mut all = self.clocks.clocks.iter();
        all.position(|line| line.name == name).map(Clock)
    }

    /// Returns the rate that a clock would take if asked for `wanted`.
    pub fn round_rate(&self, Clock(n): Clock, wanted: u64) -> u64 {
        let line = &self.clocks.clocks[n];
        match line.rates {
            Rates::Fixed => line.rate,
            Rates::Any => wanted.clamp(DCLK_RANGE.0, DCLK_RANGE.1),
            Rates::Divided(parent) => parent.div_ceil(parent.div_ceil(wanted.max(1)).min(256)),
        }
    }

    /// Sets a clock as near to `wanted` as it goes.
    pub fn set_rate(&mut self, clock: Clock, wanted: u64) {
        let rate = self.round_rate(clock, wanted);
        self.clocks.clocks[clock.0].rate = rate;
        self.event("rate", &self.clocks.clocks[clock.0].name.clone(), rate);
        self.notify();
    }

    /// Opens or closes a clock's gate.
    pub fn set_gate(&mut self, clock: Clock, on: bool) {
        self.clocks.clocks[clock.0].on = on;
        self.count("clock-gatings", 1);
        // Bus clocks go on and off around single accesses, and would drown the timeline.
        if !matches!(self.clocks.clocks[clock.0].rates, Rates::Fixed) || self.signals.is_empty() {
            self.event(
                "clock",
                &self.clocks.clocks[clock.0].name.clone(),
                on_off(on),
            );
        }
        self.notify();
    }

    /// Returns the reset line that `node` lists as `name`.
    pub fn reset(&self, node: &Node, name: &str) -> Option<Reset> {
        index(&self.clocks.resets, node, "reset", name).map(Reset)
    }

    /// Returns whether a reset is asserted.
    pub fn in_reset(&self, reset: Option<Reset>) -> bool {
        reset.is_some_and(|Reset(n)| self.clocks.resets[n].on)
    }

    /// Asserts or releases a reset.
    pub fn set_reset(&mut self, Reset(n): Reset, asserted: bool) {
        self.clocks.resets[n].on = asserted;
        self.event(
            "reset",
            &self.clocks.resets[n].name.clone(),
            on_off(asserted),
        );
        self.notify();
    }

    /// Returns the index, provider, number and name of each clock that the kernel can control.
    pub fn provided_clocks(&self) -> Vec<(usize, Node, u32, String)> {
        provided(&self.clocks.clocks)
    }

    /// Returns the same as [`Hw::provided_clocks`], for the resets.
    pub fn provided_resets(&self) -> Vec<(usize, Node, u32, String)> {
        provided(&self.clocks.resets)
    }

    /// Returns the names of the clocks that the kernel has left running.
    pub(crate) fn clocks_on(&self) -> Vec<String> {
        let on = self.clocks.clocks.iter().filter(|l| l.on && l.id.is_some());
        on.map(|line| line.name.clone()).collect()
    }
}
