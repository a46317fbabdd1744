// SPDX-License-Identifier: GPL-2.0

//! The registers of the MCU engine, and how a word gets from the CPU to the bus.

use crate::{
    controller::Controller,
    image::{
        bit,
        field,
        word,
        Bits,
        Field, //
    },
};
use kernel::{
    device::Bound,
    io::{
        mem::DevresIoMem,
        Io, //
    },
    platform,
    prelude::*, //
};
use kms::{
    gpio,
    mcu, //
};
use lcd::mcu::Strobes;
use support::Node;

// The fields of the control register, which acts at once.
const PIX_TOTAL: Field = field(0, 5, 0);
const CS_START: Field = field(0, 9, 6);
const CS_END: Field = field(0, 15, 10);
const RW_START: Field = field(0, 19, 16);
const RW_END: Field = field(0, 25, 20);
const CLOCK_SELECT: Field = bit(0, 26);
pub(super) const HOLD: Field = bit(0, 27);
pub(super) const FRAME_START: Field = bit(0, 28);
/// The level of the D/C pin.
const DATA: Field = bit(0, 29);
const BYPASS: Field = bit(0, 30);
const MCU_MODE: Field = bit(0, 31);

/// The MCU registers of a port.
#[derive(Clone, Copy)]
pub(crate) struct McuPort {
    pub(crate) control: u16,
    /// The data port, unless the VOP has an [`Annex`].
    pub(crate) data: Option<u16>,
    /// Whether [`CLOCK_SELECT`] exists.
    pub(crate) clock_select: bool,
}

impl McuPort {
    pub(crate) fn control(&self) -> Field {
        word(self.control)
    }

    pub(super) fn flag(&self, field: Field, on: bool) -> Bits {
        field.at(self.control).flag(on)
    }

    /// Returns the control register of an engine that is held, with the timing of `strobes`.
    pub(super) fn held(&self, strobes: &Strobes, bypass: bool) -> Result<Bits> {
        let fields = [
            (PIX_TOTAL, strobes.pix_total),
            (CS_START, strobes.cs_start),
            (CS_END, strobes.cs_end),
            (RW_START, strobes.rw_start),
            (RW_END, strobes.rw_end),
            (CLOCK_SELECT, self.clock_select.into()),
            (HOLD, 1),
            (DATA, 1),
            (BYPASS, bypass.into()),
            (MCU_MODE, 1),
        ];
        let add = |all, (field, value): (Field, u32)| field.with(value).map(|bits| bits.onto(all));
        self.control().with(fields.into_iter().try_fold(0, add)?)
    }
}

/// What RK3288 has outside its block of registers: the data port, and a GPIO for the D/C pin,
/// which [`DATA`] does not move.
pub(crate) struct Annex {
    data: DevresIoMem,
    /// Only a panel that takes commands needs it.
    is_data: Option<gpio::Output>,
}

impl Annex {
    /// Takes both, if the `reg` of the VOP has the port.
    pub(crate) fn new(pdev: &platform::Device<Bound>, node: &Node) -> Result<Option<Self>> {
        let Some(range) = pdev.io_request_by_name(c"mcu") else {
            return Ok(None);
        };
        let dev = pdev.as_ref();
        let is_data = gpio::Output::get(dev, node, c"mcu-rs").map_err(|error| {
            let why = match error {
                EPROBE_DEFER => "waiting for the driver of its GPIO controller",
                _ => "cannot get the line; name a free one",
            };
            node.probe_error(dev, error, fmt!("mcu-rs-gpios: {why}"))
        })?;
        Ok(Some(Self {
            data: range.iomap()?.into_devres()?,
            is_data,
        }))
    }

    /// Sets the level of the D/C pin. Sleeps.
    pub(super) fn select(&self, is_data: bool) -> Result {
        self.is_data.as_ref().map_or(Ok(()), |pin| pin.set(is_data))
    }
}

/// The wires, while the engine is bypassed.
pub(super) struct Wires<'a> {
    pub(super) controller: &'a Controller,
    pub(super) mcu: McuPort,
    pub(super) can_read: bool,
}

impl Wires<'_> {
    fn write(&self, is_data: bool, word: u8) -> Result {
        let Some(port) = self.mcu.data else {
            return self.write_annex(is_data, word);
        };
        let written = self.controller.access(|regs, _| {
            regs.set(self.mcu.flag(DATA, is_data));
            regs.write(port, word.into());
            regs.set(self.mcu.flag(DATA, true));
        });
        written.ok_or(ENODEV)
    }

    fn write_annex(&self, is_data: bool, word: u8) -> Result {
        let annex = self.controller.mcu_annex.as_ref().ok_or(ENODEV)?;
        annex.select(is_data)?;
        let written = self.controller.access(|regs, _| {
            let port = annex.data.try_access().ok_or(ENODEV)?;
            port.try_write32(word.into(), 0)?;
            // The write is posted, and the GPIO is on another bus and could overtake it.
            regs.read(self.mcu.control);
            Ok(())
        });
        written.unwrap_or(Err(ENODEV)).and(annex.select(true))
    }
}

impl mcu::Port for Wires<'_> {
    fn command(&self, word: u8) -> Result {
        self.write(false, word)
    }

    fn data(&self, word: u8) -> Result {
        self.write(true, word)
    }

    fn read(&self) -> Result<u32> {
        let port = self.mcu.data.filter(|_| self.can_read).ok_or(ENOTSUPP)?;
        let word = self.controller.access(|regs, _| regs.read(port));
        word.ok_or(ENODEV)
    }
}
