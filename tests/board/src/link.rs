// SPDX-License-Identifier: GPL-2.0

//! The host's end of the socket to the kernel module in `glue/`.
//!
//! The guest sends four words: the call, the time and two arguments. It then serves requests for
//! its memory until it gets the result.

use crate::control::Control;
use board_model::hw::{Clock, Domain, Memory, Reset, Supply};
use board_model::{Board, Hw, Node};
use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::rc::Rc;
use std::time::Instant;

/// The calls, in the order of `enum board_op`.
mod op {
    /// Address.
    pub const READ: u64 = 0;
    /// Address, value.
    pub const WRITE: u64 = 1;
    /// Whether to take a line, or just to learn when to call again.
    pub const TAKE_IRQ: u64 = 2;
    /// Line, unmasked.
    pub const UNMASK: u64 = 3;
    /// Whose call it is, as in `enum board_fallible`; for a clock, its index.
    pub const FALLIBLE: u64 = 4;
    // The rest take the index of a part and, if they change it, the new value.
    pub const CLOCK_GATE: u64 = 5;
    pub const CLOCK_RATE: u64 = 6;
    pub const CLOCK_ROUND: u64 = 7;
    pub const CLOCK_SET: u64 = 8;
    pub const RESET: u64 = 9;
    /// Nothing; a GPIO is about to change.
    pub const GPIO: u64 = 10;
    /// The phandle of a pin group that is about to be selected.
    pub const PINS: u64 = 11;
    pub const SUPPLY_GET: u64 = 12;
    pub const SUPPLY_SET: u64 = 13;
    pub const PWM: u64 = 14;
    pub const DOMAIN: u64 = 15;
    /// Length; the text follows.
    pub const COMMAND: u64 = 16;
    /// Length; the answer to the last command is sent first.
    pub const ANSWER: u64 = 17;
}

const DONE: u64 = 0;
const READ_MEMORY: u64 = 1;
const CHECK_MEMORY: u64 = 2;

const EIO: u64 = -5_i64 as u64;
const NOTHING: u64 = u64::MAX;

/// From an interrupt's cause to its handler, if a register access was the cause.
const IRQ_LATENCY_NS: u64 = 1000;

/// The same for a line that its handlers have left raised, so that a storm lets time pass.
const STORM_LATENCY_NS: u64 = 1_000_000;

/// The kinds of part, in the order of the module's `makers`.
enum Kind {
    Gic,
    Clock,
    Reset,
    Supply,
    Pwm,
    Domain,
    CruClock,
}

/// Lists what the module is to provide in the guest's tree, `root`.
pub(crate) fn list_parts(hw: &Hw, root: &Node) {
    let (mut cells, mut names) = (Vec::new(), String::new());
    let mut part = |kind: Kind, index: usize, node: &Node, id: u32, name: &str| {
        let Some(node) = root.at(&node.to_string()) else {
            return;
        };
        cells.extend([kind as u32, index as u32, node.phandle(), id]);
        names.extend([name, "\0"]);
        // The kernel's own driver must not take it too.
        if node.is("regulator-fixed") {
            node.unset("compatible");
        }
    };
    if let Some(gic) = hw.root.follow("interrupt-parent") {
        part(Kind::Gic, 0, &gic, 0, "gic");
    }
    for line in hw.provided_clocks() {
        let kind = if line.stand_in {
            Kind::Clock
        } else {
            Kind::CruClock
        };
        part(kind, line.index, &line.node, line.id, &line.name);
    }
    for line in hw.provided_resets().iter().filter(|line| line.stand_in) {
        part(Kind::Reset, line.index, &line.node, line.id, &line.name);
    }
    for (Supply(index), node) in hw.provided_supplies() {
        part(
            Kind::Supply,
            index,
            &node,
            0,
            &node
                .string("regulator-name")
                .unwrap_or_else(|| node.label()),
        );
    }
    for (index, node) in hw.pwms().iter().enumerate() {
        part(Kind::Pwm, index, node, 0, &node.label());
    }
    for (index, (node, id)) in hw.domains().iter().enumerate() {
        part(Kind::Domain, index, node, *id, &format!("pd{id}"));
    }
    if let Some((node, _)) = hw.domains().first() {
        part(Kind::Domain, usize::MAX, node, 0, "power domains");
    }
    let board = root
        .child("virtual-board")
        .unwrap_or_else(|| root.add("virtual-board"));
    board.set_cells("parts", &cells);
    board.set("part-names", names.as_bytes());
}

/// The socket.
#[derive(Clone)]
pub(crate) struct Link(pub(crate) Rc<UnixStream>);

impl Link {
    fn send(&self, words: &[u64]) -> io::Result<()> {
        let bytes: Vec<[u8; 8]> = words.iter().map(|word| word.to_ne_bytes()).collect();
        self.0.as_ref().write_all(bytes.as_flattened())
    }

    fn receive<const N: usize>(&self) -> io::Result<[u64; N]> {
        let mut bytes = [[0; 8]; N];
        self.0.as_ref().read_exact(bytes.as_flattened_mut())?;
        Ok(bytes.map(u64::from_ne_bytes))
    }

    /// Answers the guest's calls until it is gone or cut off, or until `deadline`.
    pub(crate) fn serve(
        &self,
        board: &mut Board,
        control: &mut Control,
        deadline: Instant,
    ) -> io::Result<()> {
        // The guest's clock starts at 0, however long a boot loader has run.
        let (epoch, mut answer) = (board.hw.now, Vec::new());
        while Instant::now() < deadline {
            let [call, now, a, b] = match self.receive() {
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => continue,
                Err(_) => return Ok(()),
                Ok(request) => request,
            };
            // What follows a request is moved first: the models may ask for memory.
            let mut text = Vec::new();
            match call {
                op::COMMAND => drop(self.0.as_ref().take(a).read_to_end(&mut text)?),
                op::ANSWER => self.0.as_ref().write_all(&answer)?,
                _ => {}
            }
            let now = epoch + now;
            board.advance(now);
            let result = if call == op::COMMAND {
                let outcome = control.command(board, &String::from_utf8_lossy(&text));
                let failed = outcome.is_err();
                answer = outcome.unwrap_or_else(|why| why.to_string().into_bytes());
                answer.len() as u64 * 2 + u64::from(failed)
            } else if is_failed(&mut board.hw, call, a, b) {
                EIO
            } else {
                perform(board, call, a, b)
            };
            if control.is_cut {
                return Ok(());
            }
            board.settle();
            let latency = if call == op::TAKE_IRQ {
                STORM_LATENCY_NS
            } else {
                IRQ_LATENCY_NS
            };
            let interrupt = board.hw.pending_irq().map(|_| now + latency);
            let wake = interrupt.into_iter().chain(board.deadline()).min();
            let wake = wake.map_or(NOTHING, |time| time - epoch);
            self.send(&[DONE, result, wake, board.take_stall()])?;
        }
        Err(io::ErrorKind::TimedOut.into())
    }
}

/// A guest that has died answers nothing; [`Link::serve`] finds that out next.
impl Memory for Link {
    fn read(&mut self, address: u64, buffer: &mut [u8]) {
        let asked = self.send(&[READ_MEMORY, address, buffer.len() as u64, 0]);
        if asked
            .and_then(|()| self.0.as_ref().read_exact(buffer))
            .is_err()
        {
            buffer.fill(0);
        }
    }

    fn find_free(&mut self, runs: &[(u64, u32)]) -> Option<u64> {
        let mut words = vec![CHECK_MEMORY, runs.len() as u64, 0, 0];
        words.extend(
            runs.iter()
                .flat_map(|&(address, length)| [address, length.into()]),
        );
        let [found] = self.send(&words).and_then(|()| self.receive()).ok()?;
        (found != NOTHING).then_some(found)
    }
}

/// Returns whether a fault is injected into this call.
///
/// With `spare-phy-clocks` set, a PHY's clocks always start: the kernel's driver does not check.
fn is_spared(hw: &Hw, clock: u64) -> bool {
    let owner = || hw.clock_name(Clock(clock as usize)).split('.').next();
    hw.setting("spare-phy-clocks") == Some(1) && owner().is_some_and(|name| name.contains("phy"))
}

/// Switching a supply or a PWM off never fails: no driver could make up for that.
fn is_failed(hw: &mut Hw, call: u64, a: u64, b: u64) -> bool {
    let kind = match call {
        op::FALLIBLE if a == 1 => "phy",
        op::FALLIBLE if a == 2 => "reset",
        op::FALLIBLE if a == 0 && !is_spared(hw, b) => "clk",
        op::CLOCK_SET => "clk",
        op::CLOCK_GATE if b == 1 && !is_spared(hw, a) => "clk",
        op::RESET => "reset",
        op::GPIO => "gpio",
        op::PINS => "pinctrl",
        op::SUPPLY_SET if b == 1 => "supply",
        op::PWM if b != NOTHING && b != 0 => "pwm",
        op::DOMAIN if b == 1 => "domain",
        _ => return false,
    };
    hw.fails(kind) | hw.fails("call")
}

fn perform(board: &mut Board, call: u64, a: u64, b: u64) -> u64 {
    let (hw, index, on) = (&mut board.hw, a as usize, b == 1);
    match call {
        op::READ => return board.read(a).into(),
        op::TAKE_IRQ if a == 1 => return hw.take_irq().map_or(NOTHING, u64::from),
        op::CLOCK_RATE => return hw.rate(Some(Clock(index))),
        op::CLOCK_ROUND => return hw.round_rate(Clock(index), b),
        op::SUPPLY_GET => return hw.supplied(Supply(index)).into(),
        op::WRITE => board.write(a, b as u32),
        op::UNMASK => hw.unmask(a as u32, on),
        op::CLOCK_GATE => hw.set_gate(Clock(index), on),
        op::CLOCK_SET => hw.set_rate(Clock(index), b),
        op::RESET => hw.set_reset(Reset(index), on),
        op::PINS => drop(
            hw.root
                .by_phandle(a as u32)
                .inspect(|group| hw.event("pinctrl", group.name(), "selected")),
        ),
        op::SUPPLY_SET => hw.set_supply(Supply(index), on),
        op::PWM => hw.set_pwm(index, (b != NOTHING).then_some(b as f64 / 1e6)),
        op::DOMAIN => hw.set_domain(Domain(index), on),
        _ => {}
    }
    0
}
