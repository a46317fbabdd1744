// SPDX-License-Identifier: GPL-2.0

//! The bus, and the passing of time.

use crate::hw::{Clock, Domain, Memory, Reset};
use crate::report::Screen;
use crate::{Device, Hw, Node, Output, Shared};

/// What a block of registers needs to answer, by the names in its node.
#[derive(Clone, Copy, Default)]
pub struct Bus<'a> {
    /// The clocks that must run; those that the node does not list are ignored. A node that gives
    /// its clocks no names has these first, in this order.
    pub clocks: &'a [&'a str],
    /// The reset that clears the registers.
    pub reset: Option<&'a str>,
}

/// A device on the bus.
pub(crate) struct Block {
    pub(crate) label: String,
    pub(crate) device: Shared<dyn Device>,
    pub(crate) reads: u64,
    pub(crate) writes: u64,
    /// The address and size of each entry of `reg`.
    ranges: Vec<(u64, u64)>,
    clocks: Vec<Clock>,
    reset: Option<Reset>,
    domain: Option<Domain>,
    /// It has power and is out of reset.
    alive: bool,
}

/// A board with all its models.
pub struct Board {
    /// What the models share.
    pub hw: Hw,
    pub(crate) blocks: Vec<Block>,
    /// The devices that have no registers.
    pub(crate) others: Vec<Shared<dyn Device>>,
    pub(crate) screens: Vec<Screen>,
    /// All register reads and writes, the GRF's included and the CRU's not.
    pub(crate) accesses: (u64, u64),
}

impl Board {
    /// Builds the board that a tree describes.
    pub fn new(root: Node, memory: Box<dyn Memory>) -> Self {
        let mut board = Self {
            hw: Hw::new(root, memory),
            blocks: Vec::new(),
            others: Vec::new(),
            screens: Vec::new(),
            accesses: (0, 0),
        };
        crate::attach(&mut board);
        board.hw.notify();
        board.settle();
        board
    }

    /// Puts a device at the `reg` of `node`. Offsets count from the first entry, for all of them.
    ///
    /// An access without the bus's clocks or the node's power domain, or in reset, is a violation
    /// and does not reach the device.
    pub fn map(&mut self, node: &Node, bus: Bus<'_>, device: Shared<dyn Device>) {
        let hw = &self.hw;
        let domain = hw.domain(node);
        let clock = |(place, name): (usize, &&str)| match node.has("clock-names") {
            true => hw.clock(node, name),
            false => hw.clock_at(node, place),
        };
        self.blocks.push(Block {
            label: node.label(),
            device,
            reads: 0,
            writes: 0,
            ranges: (0..).map_while(|index| node.reg(index)).collect(),
            clocks: bus.clocks.iter().enumerate().filter_map(clock).collect(),
            reset: bus.reset.and_then(|name| hw.reset(node, name)),
            domain,
            alive: hw.powered(domain),
        });
    }

    /// Adds a device that has no registers.
    pub fn add(&mut self, device: Shared<dyn Device>) {
        self.others.push(device);
    }

    /// Adds a panel to the report. It is named after its interface: `dsi`, then `dsi1`.
    pub fn add_output(&mut self, output: Shared<dyn Output>) {
        let interface = output.borrow().interface();
        let name = match self
            .screens
            .iter()
            .filter(|s| s.interface == interface)
            .count()
        {
            0 => interface.into(),
            earlier => format!("{interface}{earlier}"),
        };
        self.screens.push(Screen::new(name, output));
    }

    pub(crate) fn devices(&self) -> Vec<Shared<dyn Device>> {
        let mapped = self.blocks.iter().map(|block| &block.device);
        mapped.chain(&self.others).cloned().collect()
    }

    /// Returns the block that answers at `address` and the offset there, or raises a violation.
    fn decode(&mut self, address: u64) -> Option<(usize, u32)> {
        let holds = |&(base, size): &(u64, u64)| (base..base + size).contains(&address);
        let Some(index) = self.blocks.iter().position(|b| b.ranges.iter().any(holds)) else {
            self.hw
                .violation("no-device", format!("nothing answers at {address:#x}"));
            return None;
        };
        let block = &self.blocks[index];
        let stopped = block
            .clocks
            .iter()
            .find(|&&clock| !self.hw.running(Some(clock)));
        let (kind, why) = if !self.hw.powered(block.domain) {
            ("domain-off", "its power domain is off".into())
        } else if self.hw.in_reset(block.reset) {
            ("in-reset", "it is in reset".into())
        } else if let Some(&clock) = stopped {
            ("clock-off", format!("{} is off", self.hw.clock_name(clock)))
        } else {
            return Some((index, address.wrapping_sub(block.ranges[0].0) as u32));
        };
        self.hw
            .violation(kind, format!("{} is accessed while {why}", block.label));
        None
    }

    /// Reads a register.
    pub fn read(&mut self, address: u64) -> u32 {
        if let Some(value) = self.hw.cru_read(address) {
            return value;
        }
        self.accesses.0 += 1;
        self.hw.grf_read(address).unwrap_or_else(|| {
            self.decode(address).map_or(0, |(index, offset)| {
                let block = &mut self.blocks[index];
                block.reads += 1;
                block.device.borrow_mut().read(&mut self.hw, offset)
            })
        })
    }

    /// Writes a register.
    pub fn write(&mut self, address: u64, value: u32) {
        if self.hw.cru_write(address, value).is_some() {
            return;
        }
        self.accesses.1 += 1;
        if self.hw.grf_write(address, value).is_some() {
            return;
        }
        if let Some((index, offset)) = self.decode(address) {
            let block = &mut self.blocks[index];
            block.writes += 1;
            block.device.borrow_mut().write(&mut self.hw, offset, value);
        }
    }

    /// Lets every model see what has just happened; to be called after each access or change.
    pub fn settle(&mut self) {
        while self.hw.inputs_changed || !self.hw.new_frames.is_empty() {
            let devices = self.devices();
            if std::mem::take(&mut self.hw.inputs_changed) {
                self.hw.follow_pins();
                self.follow_resets();
                for device in &devices {
                    device.borrow_mut().changed(&mut self.hw);
                }
            }
            for signal in std::mem::take(&mut self.hw.new_frames) {
                for device in &devices {
                    device.borrow_mut().frame(&mut self.hw, &signal);
                }
            }
        }
        for screen in &mut self.screens {
            screen.watch(&mut self.hw);
        }
    }

    fn follow_resets(&mut self) {
        for block in &mut self.blocks {
            let alive = self.hw.powered(block.domain) && !self.hw.in_reset(block.reset);
            if std::mem::replace(&mut block.alive, alive) && !alive {
                block.device.borrow_mut().reset(&mut self.hw);
            }
        }
    }

    fn next_due(&self) -> Option<(u64, Shared<dyn Device>)> {
        let all = self.blocks.iter().map(|b| &b.device).chain(&self.others);
        let due = all.filter_map(|device| Some((device.borrow().deadline()?, device)));
        due.min_by_key(|entry| entry.0)
            .map(|(time, device)| (time, device.clone()))
    }

    /// Returns when something will next happen by itself.
    pub fn deadline(&self) -> Option<u64> {
        self.next_due().map(|entry| entry.0)
    }

    /// Runs the models up to the time `now`.
    pub fn advance(&mut self, now: u64) {
        while let Some((time, device)) = self.next_due().filter(|entry| entry.0 <= now) {
            self.hw.now = self.hw.now.max(time);
            device.borrow_mut().expire(&mut self.hw);
            self.settle();
        }
        self.hw.now = self.hw.now.max(now);
        self.hw.follow_plls();
    }

    /// Returns and forgets how long the CPU has to wait for its last access.
    pub fn take_stall(&mut self) -> u64 {
        std::mem::take(&mut self.hw.stall)
    }
}
