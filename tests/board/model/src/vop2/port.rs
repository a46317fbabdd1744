// SPDX-License-Identifier: GPL-2.0

//! A video port: the raster and the colour stages behind the mixers.

use super::registers::Registers;
use super::{interface, mixer, Soc};
use crate::raster::{Event, Layout};
use crate::scene::Scene;
use crate::signal::{Setup, Timing};
use crate::vop::dither;
use crate::{bit, field, Hw};

// Offsets from a port's base, where DSP_CTRL is.
const DUAL_CHANNEL: u32 = 0x04;
const CLK_CTRL: u32 = 0x0c;
const BACKGROUND: u32 = 0x2c;
const PRE_SCAN: u32 = 0x30;
const POST_AREA: u32 = 0x34;
const H_TIMING: u32 = 0x48;
const V_TIMING: u32 = 0x50;
pub(super) const MCU_CTRL: u32 = 0xf8;

// Bits of DSP_CTRL.
pub(super) const DITHER: u32 = 17;
pub(super) const LUT_UPDATE: u32 = 22;
pub(super) const LUT: u32 = 28;
pub(super) const STANDBY: u32 = 31;

/// The line flags of the first port.
const LINE_FLAGS: u32 = 0x70;

/// Returns the offset of a port's registers.
pub(super) fn base(id: u32) -> u32 {
    0xc00 + 0x100 * id
}

/// One port's view of the registers.
pub(super) struct VideoPort<'a> {
    registers: &'a mut Registers,
    id: u32,
}

impl<'a> VideoPort<'a> {
    pub(super) fn new(registers: &'a mut Registers, id: u32) -> Self {
        Self { registers, id }
    }

    fn get(&self, offset: u32) -> u32 {
        self.registers.bank.get(base(self.id) + offset)
    }

    /// Checks the registers that every driver sets but whose effect is not modelled.
    fn check(&self, timing: &Timing) -> Result<(), &'static str> {
        let area = |n: u32| {
            self.registers
                .bank
                .halves(base(self.id) + POST_AREA + n, 13)
        };
        for ([end, start], axis) in [(area(0), timing.h), (area(4), timing.v)] {
            // Mainline's driver rounds the area down to an even size.
            if start != axis.start() || !(axis.end() - 1..=axis.end()).contains(&end) {
                return Err("has its post-scaler's area differ from the visible one");
            }
        }
        let by_fours = matches!(self.registers.soc, Soc::Rk3566 | Soc::Rk3568);
        if by_fours && timing.h.active % 4 != 0 {
            return Err("has a width that is no multiple of 4");
        }
        if self.get(PRE_SCAN) == 0 {
            return Err("has no pre-scan timing");
        }
        // The first port of RK3576 makes two pixels a clock.
        let halved = bit(self.get(CLK_CTRL), 0);
        if self.registers.soc == Soc::Rk3576 && halved != (self.id == 0) {
            return Err("divides its core clock wrongly");
        }
        Ok(())
    }
}

impl Layout for VideoPort<'_> {
    fn standby(&self) -> bool {
        bit(self.registers.bank.written(base(self.id)), STANDBY)
    }

    fn latch(&mut self, _hw: &mut Hw) {
        self.registers.latch(self.id);
    }

    fn setup(&mut self, hw: &mut Hw) -> Option<Setup> {
        let (registers, id) = (&*self.registers, self.id);
        let (soc, bank, control) = (registers.soc, &registers.bank, registers.control(id));
        let timing = Timing {
            h: bank.axis(base(id) + H_TIMING, 13)?,
            v: bank.axis(base(id) + V_TIMING, 13)?,
        };
        let mut faults = Vec::new();
        let layers = mixer::layers(soc, bank, id, &mut faults);
        for why in faults {
            hw.violation("bad-window", format!("vp{id}: {why}"));
        }
        // A driver may set these up with its first window.
        if let Some(why) = self.check(&timing).err().filter(|_| !layers.is_empty()) {
            hw.violation("bad-port", format!("vp{id} {why}"));
        }
        let dual = self.get(DUAL_CHANNEL);
        Some(Setup {
            timing,
            out_mode: field(control, 0, 4),
            ports: interface::ports(soc, bank, id),
            dual_channel: bit(dual, 20).then_some(bit(dual, 21)),
            lvds_split: interface::lvds_split(soc, bank),
            scene: Scene {
                paging: hw.paging(registers.node.follow("iommus").as_ref()),
                background: [22, 12, 2].map(|low| field(self.get(BACKGROUND), low, 8) as u8),
                layers,
                gamma: registers.gamma(id),
                dither: dither(bit(control, DITHER), bit(control, 20)),
                swap_bg: bit(control, 8),
                swap_rb: bit(control, 9),
                swap_rg: bit(control, 10),
                black: false,
            },
        })
    }

    fn line_flags(&self) -> [u32; 2] {
        self.registers.bank.halves(LINE_FLAGS + 4 * self.id, 13)
    }

    fn raise(&mut self, _hw: &mut Hw, event: Event) {
        let (port, bits) = match event {
            // The start of a frame is also that of a field.
            Event::FrameStart => (Some(self.id), 0x21),
            Event::LineFlag(flag) => (Some(self.id), 0x04 << flag),
            Event::Underflow => (Some(self.id), 0x10),
            Event::HoldValid => (Some(self.id), 0x40),
            Event::BusError => (None, 0x02),
            Event::FetchDone => return,
        };
        self.registers.interrupts(port).raised |= bits;
    }
}
