// SPDX-License-Identifier: GPL-2.0

//! `simple-panel-spi`: a panel that is a device on an SPI controller.

use super::BITS;
use crate::simple::{
    Bus,
    Description, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    device_id::IdTable,
    of,
    prelude::*, //
};
use kms::{
    panel::Panel,
    spi, //
};
use lcd::{
    panel::Kind,
    sequence::Record, //
};
use support::Node;

kernel::of_device_table!(
    OF_TABLE,
    (),
    [
        (of::DeviceId::new(c"simple-panel-spi"), ()),
        (of::DeviceId::new(c"panel-simple-spi"), ()),
    ]
);

kernel::module_device_table!(
    "spi",
    spi::DeviceId,
    ID_TABLE,
    @none,
    [
        spi::DeviceId::new(c"simple-panel-spi"),
        spi::DeviceId::new(c"panel-simple-spi"),
    ]
);

/// The SPI driver.
pub(crate) struct Driver;

impl spi::Driver for Driver {
    type Data = Panel;
    const OF_ID_TABLE: of::IdTable<()> = &OF_TABLE;
    const ID_TABLE: &'static dyn IdTable<spi::DeviceId, ()> = &ID_TABLE;

    fn probe(dev: &Device<Bound>, spi: spi::Device) -> Result<Panel> {
        let node = Node::of(dev)?;
        support::log::probe(dev, |sink| {
            let description = Description::parse(&node, sink)?;
            if description.panel.kind != Kind::Spi {
                return description.misplaced(sink);
            }
            let padded = !spi.supports_word(BITS)?;
            let bits = if padded { 8 } else { BITS };
            spi.setup(spi::Mode::Mode3, bits).map_err(|error| {
                node.probe_error(
                    dev,
                    error,
                    fmt!("the controller cannot send {bits}-bit words in mode 3; use spi-gpio"),
                )
            })?;
            description.register(dev, KBox::new(Controller { spi, padded }, GFP_KERNEL)?)
        })
    }
}

/// The bus of such a panel.
struct Controller {
    spi: spi::Device,
    /// The controller has no 9-bit words, as Rockchip's own have not.
    padded: bool,
}

/// Returns the buffer that puts `word` on the wire.
///
/// Padded, it is two bytes. A panel drops the seven bits that are left over when it is deselected.
fn encode(word: u16, padded: bool) -> [u8; 2] {
    match padded {
        true => (word << (16 - BITS)).to_be_bytes(),
        false => word.to_ne_bytes(),
    }
}

impl Bus for Controller {
    /// `spi-gpio` first raises its clock to the idle level after it has selected a device. The
    /// panel would take that edge for a bit of the first word.
    fn open(&mut self) -> Result {
        self.spi.select()
    }

    fn send(&mut self, record: &Record<'_>) -> Result {
        super::for_each_word(record, |word| self.spi.write(&encode(word, self.padded)))
    }
}

#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
#[kunit_tests(rockchip_panel_spi_controller)]
mod tests {
    use super::*;

    #[test]
    fn a_padded_word_starts_with_its_dc_bit() {
        assert_eq!(encode(0x100, true), [0x80, 0x00]);
        assert_eq!(encode(0x029, true), [0x14, 0x80]);
    }

    #[test]
    fn a_native_word_is_in_cpu_order() {
        assert_eq!(u16::from_ne_bytes(encode(0x1a5, false)), 0x1a5);
    }
}
