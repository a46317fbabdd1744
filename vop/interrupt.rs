// SPDX-License-Identifier: GPL-2.0

//! The interrupt registers, and what the handler does with them.

use crate::{
    controller::{
        Controller,
        PortState, //
    },
    image::Field,
    layout::Port,
    registers::Registers, //
};
use kernel::{
    irq::{
        Handler,
        IrqReturn, //
    },
    prelude::*, //
};
use kms::drm::Flip;

/// One set of interrupt registers. The sources are masks within each field; zero for none.
#[derive(Clone, Copy)]
pub(crate) struct Interrupts {
    pub(crate) enable: Field,
    pub(crate) clear: Field,
    pub(crate) status: Field,
    /// Whether a write changes only the bits whose twins in the upper half are set.
    pub(crate) write_mask: bool,
    /// A frame has begun, and has latched the registers.
    pub(crate) frame: u32,
    /// The active area has ended.
    pub(crate) line: u32,
    /// Standby has taken effect.
    pub(crate) stopped: u32,
    /// A read from memory has failed.
    pub(crate) bus_error: u32,
    /// Pixels have come too late.
    pub(crate) underflow: u32,
}

impl Interrupts {
    /// Forgets that `sources` have fired.
    pub(crate) fn acknowledge(&self, regs: &Registers<'_>, sources: u32) {
        if self.write_mask {
            regs.write(self.clear.offset(), (sources << 16) | sources);
        } else if let Ok(bits) = self.clear.with(sources) {
            regs.strobe(bits);
        }
    }

    /// Makes `wanted` the only sources that interrupt. Those not in `*enabled` start afresh.
    pub(crate) fn select(&self, regs: &mut Registers<'_>, enabled: &mut u32, wanted: u32) {
        if wanted == *enabled {
            return;
        }
        if wanted & !*enabled != 0 {
            self.acknowledge(regs, wanted & !*enabled);
        }
        *enabled = wanted;
        if self.write_mask {
            regs.write(self.enable.offset(), (self.enable.max() << 16) | wanted);
        } else if let Ok(bits) = self.enable.with(wanted) {
            regs.set(bits);
        }
    }

    /// Turns every source off, whichever were on.
    pub(crate) fn silence(&self, regs: &mut Registers<'_>) {
        self.select(regs, &mut self.enable.max(), 0);
    }

    /// Returns which of `enabled` have fired, and acknowledges them.
    fn take(&self, regs: &Registers<'_>, enabled: u32) -> u32 {
        if enabled == 0 {
            return 0;
        }
        let fired = regs.get(self.status) & enabled;
        if fired != 0 {
            self.acknowledge(regs, fired);
        }
        fired
    }
}

impl PortState {
    /// Turns `sources` on or off.
    pub(crate) fn listen(&mut self, regs: &mut Registers<'_>, port: &Port, sources: u32, on: bool) {
        let wanted = if on {
            self.enabled | sources
        } else {
            self.enabled & !sources
        };
        port.interrupts.select(regs, &mut self.enabled, wanted);
    }
}

/// A flip that waits for its registers to latch.
#[derive(Clone, Copy)]
pub(crate) struct Armed {
    pub(crate) flip: Flip,
    /// Whether a frame interrupt was already pending. That frame may have begun before
    /// `cfg_done`, and so may still read the old buffers.
    pub(crate) skip_frame: bool,
}

/// How often the hardware has complained.
#[derive(Clone, Copy, Default)]
pub(crate) struct Faults {
    pub(crate) bus_errors: u32,
    pub(crate) underflows: u32,
}

impl Controller {
    /// Counts a fault. Only the 1st, 2nd, 4th and so on are logged, since they come in floods.
    fn count(&self, counter: &mut u32, what: &str) {
        *counter = counter.wrapping_add(1);
        if counter.is_power_of_two() {
            dev_err!(self.dev, "{} ({} so far)\n", what, *counter);
        }
    }

    fn count_faults(&self, faults: &mut Faults, sources: &Interrupts, fired: u32) {
        if fired & sources.bus_error != 0 {
            self.count(
                &mut faults.bus_errors,
                "bus error: a frame buffer could not be read",
            );
        }
        if fired & sources.underflow != 0 {
            self.count(
                &mut faults.underflows,
                "underflow: memory was too slow for the picture",
            );
        }
    }

    /// Serves the interrupts of one port, and returns whether there were any.
    fn serve_port(&self, index: usize, port: &Port) -> bool {
        let (events, sources) = (&self.events[index], &port.interrupts);
        let served = self.access(|regs, shared| {
            let state = &mut shared.ports[index];
            let fired = sources.take(regs, state.enabled);
            let mut latched = None;
            if fired & sources.frame != 0 {
                let is_due = |armed: &mut Armed| !core::mem::take(&mut armed.skip_frame);
                latched = state.armed.take_if(is_due);
            }
            if fired & sources.line != 0 {
                state.engine.end_frame(regs, port);
                events.idle.signal();
            }
            if fired & sources.stopped != 0 {
                events.stopped.signal();
            }
            self.count_faults(&mut shared.faults, sources, fired);
            (fired, latched)
        });

        // DRM may call back to turn the interrupt off, so these come after the lock.
        let (fired, latched) = served.unwrap_or_default();
        if fired & sources.frame != 0 {
            events.vblank.tick();
        }
        if let Some(armed) = latched {
            events.vblank.complete(armed.flip);
        }
        fired != 0
    }

    /// Serves the interrupts that belong to no port, and returns whether there were any.
    fn serve_buses(&self) -> bool {
        let served = self.access(|regs, shared| {
            self.layout.buses().iter().fold(false, |any, sources| {
                let fired = sources.take(regs, sources.bus_error);
                self.count_faults(&mut shared.faults, sources, fired);
                any || fired != 0
            })
        });
        served == Some(true)
    }
}

impl Handler for Controller {
    fn handle(&self) -> IrqReturn {
        let ports = self.layout.ports().iter().enumerate();
        let any = ports.fold(false, |any, (index, port)| {
            self.serve_port(index, port) || any
        });
        // The line stays raised while anything is pending, so the rare sources can wait their turn.
        match any || self.serve_buses() {
            true => IrqReturn::Handled,
            false => IrqReturn::None,
        }
    }
}
