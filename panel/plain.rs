// SPDX-License-Identifier: GPL-2.0

//! `simple-panel`: an RGB or LVDS panel that takes no commands, or takes them on three GPIOs.

use crate::{
    simple::{
        Bus,
        Description,
        NoBus, //
    },
    spi, //
};
use kernel::{
    device::{
        Bound,
        Core,
        Device, //
    },
    of,
    platform,
    prelude::*, //
};
use kms::panel::Panel;
use lcd::panel::Kind;
use support::Node;

kernel::of_device_table!(OF_TABLE, (), [(of::DeviceId::new(c"simple-panel"), ())]);

/// The platform driver.
pub(crate) struct Driver;

impl platform::Driver for Driver {
    type IdInfo = ();
    type Data<'bound> = Panel;
    const OF_ID_TABLE: Option<of::IdTable<()>> = Some(&OF_TABLE);

    fn probe<'bound>(
        dev: &'bound platform::Device<Core<'_>>,
        _info: Option<&'bound ()>,
    ) -> impl PinInit<Panel, Error> + 'bound {
        probe(dev.as_ref())
    }
}

fn probe(dev: &Device<Bound>) -> Result<Panel> {
    let node = Node::of(dev)?;
    if Kind::of(&node).is_some_and(Kind::is_mcu) {
        return Err(ENODEV);
    }
    support::log::probe(dev, |sink| {
        let description = Description::parse(&node, sink)?;
        let bus: KBox<dyn Bus> = match description.panel.kind {
            Kind::Plain => KBox::new(NoBus, GFP_KERNEL)?,
            Kind::SpiGpio => KBox::new(spi::gpio::Lines::get(dev, &node)?, GFP_KERNEL)?,
            _ => return description.misplaced(sink),
        };
        description.register(dev, bus)
    })
}
