// SPDX-License-Identifier: GPL-2.0

//! The clock and reset units, as registers: PLLs, multiplexers, dividers, gates and soft resets.

mod layout;
mod pll;
mod registers;

use crate::{field, masked_write, Node};
use layout::{Branch, Divider, Layout};
use pll::CRYSTAL_HZ;
pub(crate) use registers::Bits;
use registers::Registers;

/// How long a PLL takes to lock.
const LOCK_NS: u64 = 50_000;

/// What a clock puts out.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Output {
    /// The rate that it is set to, running or not.
    pub(crate) hz: u64,
    pub(crate) running: bool,
}

const DEAD: Output = Output {
    hz: 0,
    running: false,
};

const CRYSTAL: Output = Output {
    hz: CRYSTAL_HZ,
    running: true,
};

/// All units of an SoC. A clock is known by its index here.
pub(crate) struct Cru {
    layout: Layout,
    regs: Registers,
    /// The address and size of each unit.
    ranges: Vec<(u64, u64)>,
    /// The PLLs that have yet to lock, and when they will.
    locking: Vec<(usize, u64)>,
}

impl Cru {
    pub(crate) fn new(nodes: &[Node]) -> Self {
        let (layout, regs) = Layout::find(nodes);
        Self {
            ranges: layout.units.iter().filter_map(|u| u.reg(0)).collect(),
            layout,
            regs,
            locking: Vec::new(),
        }
    }

    pub(crate) fn is_unit(&self, node: &Node) -> bool {
        self.layout.units.contains(node)
    }

    pub(crate) fn holds(&self, address: u64) -> bool {
        let mut ranges = self.ranges.iter();
        ranges.any(|&(base, size)| (base..base + size).contains(&address))
    }

    /// Returns the clock that has the number `id` at `unit`.
    pub(crate) fn clock(&self, unit: &Node, id: u32) -> Option<usize> {
        let wanted = Some((unit.clone(), id));
        self.layout.branches.iter().position(|b| b.id == wanted)
    }

    /// Returns the bit of the reset line that has the number `id` at `unit`.
    pub(crate) fn reset(&self, unit: &Node, id: u32) -> Option<Bits> {
        let mut single = self.layout.resets.iter();
        let single = single.find(|line| line.0 == *unit && line.1 == id);
        let bank = self.layout.reset_banks.iter().find(|bank| bank.0 == *unit);
        let banked = bank.map(|bank| Bits::new(bank.1 + u64::from(id / 16 * 4), id % 16, 1));
        single.map(|line| line.2).or(banked)
    }

    pub(crate) fn is_set(&self, bit: Bits) -> bool {
        self.regs.get(bit) == 1
    }

    fn named(&self, name: &str) -> Option<usize> {
        self.layout.branches.iter().position(|b| b.name == name)
    }

    fn parent_name(&self, branch: &Branch) -> Option<&'static str> {
        let chosen = branch.mux.map_or(0, |mux| self.regs.get(mux));
        branch.parents.get(chosen as usize).copied()
    }

    /// Returns `clock` and the clocks that it now comes from.
    fn path(&self, clock: usize) -> Vec<usize> {
        let parent = |&n: &usize| self.named(self.parent_name(&self.layout.branches[n])?);
        std::iter::successors(Some(clock), parent).collect()
    }

    fn output_of(&self, name: &str) -> Output {
        match name {
            "xin24m" => CRYSTAL,
            _ => self.named(name).map_or(DEAD, |clock| self.output(clock)),
        }
    }

    fn is_locked(&self, clock: usize) -> bool {
        let on = self.layout.branches[clock].pll.map(|p| p.is_on(&self.regs));
        on == Some(true) && self.locking.iter().all(|pll| pll.0 != clock)
    }

    pub(crate) fn output(&self, clock: usize) -> Output {
        let (branch, regs) = (&self.layout.branches[clock], &self.regs);
        if let Some(pll) = branch.pll {
            return match pll.mode.map_or(1, |mode| regs.get(mode)) {
                0 => CRYSTAL,
                1 => Output {
                    hz: pll.rate(regs),
                    running: self.is_locked(clock),
                },
                _ => DEAD,
            };
        }
        let input = self.parent_name(branch).map_or(DEAD, |n| self.output_of(n));
        let hz = match branch.divider {
            Divider::Linear(bits) => input.hz.div_ceil(u64::from(regs.get(bits)) + 1),
            Divider::PowerOfTwo(bits) => input.hz.div_ceil(1 << regs.get(bits)),
            Divider::Constant(divisor) => input.hz / divisor,
            Divider::Fraction(address) => {
                let [over, under] = [16, 0].map(|at| u64::from(field(regs.word(address), at, 16)));
                (input.hz * over).checked_div(under).unwrap_or(0)
            }
        };
        let open = branch.gate.is_none_or(|gate| !self.is_set(gate));
        let served = branch.needs.is_none_or(|name| self.output_of(name).running);
        Output {
            hz,
            running: input.running && open && served && hz != 0,
        }
    }

    /// Returns the lock bits that the register at `address` shows; it may be in the GRF.
    pub(crate) fn lock_bits(&self, address: u64) -> u32 {
        let locks = self.layout.branches.iter().enumerate();
        locks
            .filter_map(|(clock, branch)| Some((clock, branch.pll?.lock()?)))
            .filter(|&(clock, bit)| bit.address == address && self.is_locked(clock))
            .fold(0, |bits, (_, bit)| bits | bit.mask())
    }

    pub(crate) fn read(&self, address: u64) -> u32 {
        self.regs.word(address) | self.lock_bits(address)
    }

    /// Returns whether writing `value` would change a divider.
    pub(crate) fn changes_divider(&self, address: u64, value: u32) -> bool {
        let old = self.regs.word(address);
        self.layout.branches.iter().any(|branch| {
            matches!(branch.divider, Divider::Linear(bits)
                if bits.address == address && (masked_write(old, value) ^ old) & bits.mask() != 0)
        })
    }

    /// Writes a register at the time `now`.
    pub(crate) fn write(&mut self, now: u64, address: u64, value: u32) {
        let branches = &self.layout.branches;
        let plls = || {
            branches
                .iter()
                .enumerate()
                .filter_map(|(n, b)| Some((n, b.pll?)))
        };
        let settings = |regs: &Registers| {
            Vec::from_iter(plls().map(|(n, pll)| (n, pll.is_on(regs), pll.rate(regs))))
        };
        let unmasked = plls().any(|(_, pll)| pll.unmasked() == Some(address))
            || (branches.iter())
                .any(|b| matches!(b.divider, Divider::Fraction(at) if at == address));
        let locks = plls().filter_map(|(_, pll)| pll.lock().filter(|bit| bit.address == address));
        let read_only = locks.fold(0, |bits, bit| bits | bit.mask());

        let before = settings(&self.regs);
        let word = self.regs.0.entry(address).or_default();
        *word = !read_only
            & if unmasked {
                value
            } else {
                masked_write(*word, value)
            };
        for (new, _) in settings(&self.regs)
            .iter()
            .zip(before)
            .filter(|(new, old)| *new != old)
        {
            self.locking.retain(|pll| pll.0 != new.0);
            self.locking.push((new.0, now + LOCK_NS));
        }
    }

    /// Returns when the next PLL locks.
    pub(crate) fn next_lock(&self) -> Option<u64> {
        self.locking.iter().map(|pll| pll.1).min()
    }

    /// Locks the PLLs whose time has come.
    pub(crate) fn lock_until(&mut self, now: u64) {
        self.locking.retain(|pll| pll.1 > now);
    }

    /// Closes the last gate before `clock`, or opens all gates on its path.
    pub(crate) fn set_gate(&mut self, clock: usize, open: bool) {
        let path = self.path(clock).into_iter();
        let gates = path.filter_map(|n| self.layout.branches[n].gate);
        for gate in gates.take(if open { usize::MAX } else { 1 }) {
            self.regs.set(gate, u32::from(!open));
        }
    }

    /// Brings `clock` near to `hz` with the last divider on its path.
    pub(crate) fn divide_to(&mut self, clock: usize, hz: u64) {
        let divider = |n: usize| match self.layout.branches[n].divider {
            Divider::Linear(bits) => Some((n, bits)),
            _ => None,
        };
        if let Some((stage, bits)) = self.path(clock).into_iter().find_map(divider) {
            self.regs.set(bits, 0);
            let divisor = (self.output(stage).hz + hz / 2) / hz.max(1);
            let value = divisor.saturating_sub(1).min(bits.max().into());
            self.regs.set(bits, value as u32);
        }
    }
}
