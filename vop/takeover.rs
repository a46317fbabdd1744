// SPDX-License-Identifier: GPL-2.0

//! Bringing a VOP to rest, whatever a boot loader or an earlier kernel has left it doing.
//!
//! It has to be done in the probe. The clocks and the power domain go off when that ends, or when
//! `simpledrm` lets go of them, and attaching the IOMMU takes away the memory that is being read.

use crate::{
    controller::{
        Controller,
        Power, //
    },
    image::Image,
    window::Window, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    time::Delta, //
};

/// The lines that stop a VOP.
const RESETS: [&CStr; 2] = [c"ahb", c"dclk"];

/// How long a reset line is asserted.
const RESET_PULSE: Delta = Delta::from_micros(20);

impl Controller {
    /// Takes the VOP out of any reset, and turns every interrupt off. The handler would leave one
    /// raised that it has not asked for.
    pub(crate) fn silence(&self, dev: &Device<Bound>, _power: &Power) -> Result {
        RESETS
            .iter()
            .try_for_each(|line| kms::reset::deassert(dev, line))?;
        let ports = self.layout.ports().iter().map(|port| &port.interrupts);
        self.access(|regs, _| {
            for sources in Iterator::chain(ports, self.layout.buses()) {
                sources.silence(regs);
            }
        });
        Ok(())
    }

    /// Stops each port at the end of its frame, and then resets the VOP if the tree gives the
    /// means. The interrupt handler has to be in place.
    pub(crate) fn take_over(&self, dev: &Device<Bound>, _power: &Power) -> Result {
        let mut idle = Image::default();
        self.layout.disconnect(&mut idle)?;
        for switch in self.layout.windows().iter().flat_map(Window::switches) {
            idle.set(switch, 0)?;
        }

        for (index, port) in self.layout.ports().iter().enumerate() {
            let [[_, total], _] = port.totals;
            let runs = self.access(|regs, _| regs.get(port.standby) == 0 && regs.get(total) != 0);
            if runs == Some(true) {
                // The kernel may have stopped it as unused, in the middle of a frame.
                let _dclk = self.dclks[index].enable()?;
                self.stand_by(index);
            }
        }
        // Some of this waits in the shadow registers for the first frame of ours.
        self.access(|regs, _| regs.apply(&idle));

        RESETS
            .iter()
            .try_for_each(|line| kms::reset::pulse(dev, line, RESET_PULSE))
    }
}
