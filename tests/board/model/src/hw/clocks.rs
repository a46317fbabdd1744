// SPDX-License-Identifier: GPL-2.0

//! The clocks and resets that the tree uses.
//!
//! Those of a CRU follow its registers. Any other provider gets a stand-in, with a gate and a rate
//! for each line.

use super::{on_off, Hw};
use crate::cru::{Bits, Cru};
use crate::Node;

/// The parent of a stand-in's pixel clock, unless its VOP has `board,dclk-parent-hz`. It is the
/// GPLL of RK1808, whose CRU the kernel has no driver for.
const DCLK_PARENT_HZ: u32 = 1_188_000_000;

/// How long a read takes while a PLL is locking, so that time passes for a driver that polls.
const POLL_NS: u64 = 10_000;

/// A clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock(pub usize);

/// A reset line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reset(pub usize);

#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// A clock of the CRU.
    Branch(usize),
    /// A soft reset of the CRU.
    Bit(Bits),
    /// A line of the CRU that leads to no block of the board. As a clock it never runs.
    Unknown,
    /// A stand-in, or a crystal.
    Fixed,
    /// A stand-in with an 8-bit divider of this rate.
    Divided(u64),
}

struct Line {
    provider: Node,
    /// The number at the provider; none for a crystal.
    id: Option<u32>,
    name: String,
    source: Source,
    on: bool,
    rate: u64,
    /// The kernel had left it running by the end of its boot.
    from_boot: bool,
}

impl Line {
    fn is_dclk(&self) -> bool {
        self.name.contains(".dclk")
    }
}

/// A line that the kernel controls.
pub struct Provided {
    /// The number in its [`Clock`] or [`Reset`].
    pub index: usize,
    /// The provider.
    pub node: Node,
    /// Its number there.
    pub id: u32,
    /// Its first user and that one's name for it, as `vopb.dclk_vop`.
    pub name: String,
    /// No driver of the kernel provides it.
    pub stand_in: bool,
}

pub(super) struct Clocks {
    cru: Cru,
    clocks: Vec<Line>,
    resets: Vec<Line>,
}

/// Returns the source and rate of a stand-in for the clock that `user` calls `name`.
fn stand_in(user: &Node, provider: &Node, name: &str) -> (Source, u64) {
    let parent = u64::from(user.u32("board,dclk-parent-hz").unwrap_or(DCLK_PARENT_HZ));
    let own = provider.u32("clock-frequency").unwrap_or(24_000_000);
    match name.get(..4) {
        Some("dclk") => (Source::Divided(parent), parent / 8),
        Some("aclk") => (Source::Fixed, 350_000_000),
        Some("hclk" | "pclk") => (Source::Fixed, 100_000_000),
        _ => (Source::Fixed, own.into()),
    }
}

/// Lists each line that `nodes` take through the property `{kind}s`, named after its first user.
fn lines(nodes: &[Node], cru: &Cru, kind: &str) -> Vec<Line> {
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
            let (source, rate) = match id.filter(|_| cru.is_unit(&provider)) {
                None => stand_in(node, &provider, &name),
                Some(id) => {
                    let source = match kind {
                        "clock" => cru.clock(&provider, id).map(Source::Branch),
                        _ => cru.reset(&provider, id).map(Source::Bit),
                    };
                    (source.unwrap_or(Source::Unknown), 0)
                }
            };
            let output = match source {
                Source::Branch(clock) => Some(cru.output(clock)),
                _ => None,
            };
            all.push(Line {
                provider,
                id,
                name: format!("{label}.{name}"),
                source,
                on: output.map_or(id.is_none(), |output| output.running),
                rate: output.map_or(rate, |output| output.hz),
                from_boot: false,
            });
        }
    }
    all
}

fn index(all: &[Line], node: &Node, kind: &str, name: &str) -> Option<usize> {
    let names = node.strings(&format!("{kind}-names"));
    line_at(all, node, kind, names.iter().position(|own| own == name)?)
}

fn line_at(all: &[Line], node: &Node, kind: &str, place: usize) -> Option<usize> {
    let used = node.specifiers(&format!("{kind}s"), &format!("#{kind}-cells"));
    let (provider, cells) = used.get(place)?;
    all.iter()
        .position(|l| l.provider == *provider && l.id == cells.first().copied())
}

fn provided(all: &[Line]) -> Vec<Provided> {
    let entry = |(index, line): (usize, &Line)| {
        Some(Provided {
            index,
            node: line.provider.clone(),
            id: line.id.filter(|_| line.source != Source::Unknown)?,
            name: line.name.clone(),
            stand_in: matches!(line.source, Source::Fixed | Source::Divided(_)),
        })
    };
    all.iter().enumerate().filter_map(entry).collect()
}

impl Clocks {
    pub(super) fn new(nodes: &[Node]) -> Self {
        let cru = Cru::new(nodes);
        Self {
            clocks: lines(nodes, &cru, "clock"),
            resets: lines(nodes, &cru, "reset"),
            cru,
        }
    }
}

impl Hw {
    /// Returns the clock that `node` lists as `name`.
    pub fn clock(&self, node: &Node, name: &str) -> Option<Clock> {
        index(&self.clocks.clocks, node, "clock", name).map(Clock)
    }

    /// Returns the clock at a place in the list of `node`.
    pub fn clock_at(&self, node: &Node, place: usize) -> Option<Clock> {
        line_at(&self.clocks.clocks, node, "clock", place).map(Clock)
    }

    /// Returns whether a clock runs. One that the tree does not list cannot be stopped.
    pub fn running(&self, clock: Option<Clock>) -> bool {
        clock.is_none_or(|Clock(n)| self.clocks.clocks[n].on)
    }

    /// Returns the rate that a clock is set to, running or not; 24 MHz for one not listed.
    pub fn rate(&self, clock: Option<Clock>) -> u64 {
        clock.map_or(24_000_000, |Clock(n)| self.clocks.clocks[n].rate)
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

    /// Returns the rate that a stand-in would take if asked for `wanted`.
    pub fn round_rate(&self, Clock(n): Clock, wanted: u64) -> u64 {
        let line = &self.clocks.clocks[n];
        match line.source {
            Source::Divided(parent) => parent.div_ceil(parent.div_ceil(wanted.max(1)).min(256)),
            _ => line.rate,
        }
    }

    /// Sets a clock near to `wanted`. In a CRU that takes only a divider, as a boot loader's would.
    pub fn set_rate(&mut self, clock: Clock, wanted: u64) {
        match self.clocks.clocks[clock.0].source {
            Source::Branch(branch) => self.clocks.cru.divide_to(branch, wanted),
            _ => self.show_rate(clock.0, self.round_rate(clock, wanted)),
        }
        self.follow_cru();
    }

    /// Opens or closes a clock's gate.
    pub fn set_gate(&mut self, clock: Clock, on: bool) {
        match self.clocks.clocks[clock.0].source {
            Source::Branch(branch) => self.clocks.cru.set_gate(branch, on),
            _ => self.show_gate(clock.0, on),
        }
        self.follow_cru();
    }

    fn show_rate(&mut self, n: usize, rate: u64) {
        let line = &mut self.clocks.clocks[n];
        if std::mem::replace(&mut line.rate, rate) != rate {
            let name = line.name.clone();
            self.event("rate", &name, rate);
            self.notify();
        }
    }

    fn show_gate(&mut self, n: usize, on: bool) {
        let line = &mut self.clocks.clocks[n];
        if std::mem::replace(&mut line.on, on) == on {
            return;
        }
        // Bus clocks go on and off around single accesses, and would drown the timeline.
        if line.is_dclk() || self.signals.is_empty() {
            let name = line.name.clone();
            self.event("clock", &name, on_off(on));
        }
        self.count("clock-gatings", 1);
        self.notify();
    }

    /// Brings the lines up to date with the registers of the CRU.
    fn follow_cru(&mut self) {
        for n in 0..self.clocks.clocks.len() {
            if let Source::Branch(branch) = self.clocks.clocks[n].source {
                let output = self.clocks.cru.output(branch);
                self.show_rate(n, output.hz);
                self.show_gate(n, output.running);
            }
        }
        for n in 0..self.clocks.resets.len() {
            if let Source::Bit(bit) = self.clocks.resets[n].source {
                self.set_reset(Reset(n), self.clocks.cru.is_set(bit));
            }
        }
    }

    /// Locks the PLLs whose time has come.
    pub(crate) fn follow_plls(&mut self) {
        let due = self.clocks.cru.next_lock().is_some_and(|at| at <= self.now);
        if due {
            self.clocks.cru.lock_until(self.now);
            self.follow_cru();
        }
    }

    /// Returns the lock bits of PLLs that a register of the GRF shows.
    pub(crate) fn lock_bits(&mut self, address: u64) -> u32 {
        self.wait_while_locking();
        self.clocks.cru.lock_bits(address)
    }

    fn wait_while_locking(&mut self) {
        if self.clocks.cru.next_lock().is_some() {
            self.stall(POLL_NS);
        }
    }

    pub(crate) fn cru_read(&mut self, address: u64) -> Option<u32> {
        self.clocks.cru.holds(address).then(|| {
            self.count("cru.reads", 1);
            self.wait_while_locking();
            self.clocks.cru.read(address)
        })
    }

    /// Writes a register of the CRU. An injected fault is a divider that keeps its value.
    pub(crate) fn cru_write(&mut self, address: u64, value: u32) -> Option<()> {
        self.clocks.cru.holds(address).then(|| {
            self.count("cru.writes", 1);
            let fallible = self.clocks.cru.changes_divider(address, value);
            if !(fallible && self.fails("clk") | self.fails("call")) {
                self.clocks.cru.write(self.now, address, value);
                self.follow_cru();
            }
        })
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
        let line = &mut self.clocks.resets[n];
        if std::mem::replace(&mut line.on, asserted) != asserted {
            let name = line.name.clone();
            self.event("reset", &name, on_off(asserted));
            self.notify();
        }
    }

    /// Returns the clocks that the kernel can control.
    pub fn provided_clocks(&self) -> Vec<Provided> {
        provided(&self.clocks.clocks)
    }

    /// Returns the resets that the kernel can control.
    pub fn provided_resets(&self) -> Vec<Provided> {
        provided(&self.clocks.resets)
    }

    /// Notes that the kernel has gated the clocks that it does not use.
    pub fn end_boot(&mut self) {
        for line in &mut self.clocks.clocks {
            line.from_boot = line.on;
        }
    }

    /// Returns the names of the clocks that run, apart from those that ran at the end of the boot.
    pub(crate) fn clocks_on(&self) -> Vec<String> {
        let on = self.clocks.clocks.iter();
        on.filter(|line| line.on && !line.from_boot && line.id.is_some())
            .map(|line| line.name.clone())
            .collect()
    }
}
