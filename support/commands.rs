// SPDX-License-Identifier: GPL-2.0

//! A panel's command sequence, sent record by record on any bus.

use kernel::{
    device::Device,
    prelude::*, //
};
use kms::panel::sleep_ms;
use lcd::{
    sequence::Record,
    Sequence, //
};

/// What puts one record on a bus.
pub type Send<'a> = &'a mut dyn FnMut(&Record<'_>) -> Result;

/// A copy of a checked sequence, with the name of its property.
pub struct Commands {
    name: &'static str,
    sequence: Sequence<KVVec<u8>>,
}

impl Commands {
    /// Copies the sequence of the property `name`.
    pub fn new(name: &'static str, sequence: Sequence<&[u8]>) -> Result<Self> {
        let sequence = sequence.copy_with(|bytes| -> Result<_> {
            let mut copy = KVVec::new();
            copy.extend_from_slice(bytes, GFP_KERNEL)?;
            Ok(copy)
        })?;
        Ok(Self { name, sequence })
    }

    /// Returns whether there is nothing to send.
    pub fn is_empty(&self) -> bool {
        self.sequence.is_empty()
    }

    /// Sends each record and waits its delay. Stops at the first failure, and logs it.
    pub fn send(&self, dev: &Device, send: Send<'_>) -> Result {
        self.sequence.records().try_for_each(|record| {
            send(&record).inspect_err(|&error| self.report(dev, &record, error))?;
            sleep_ms(record.delay_ms.into());
            Ok(())
        })
    }

    /// Sends each record and waits its delay, whatever fails. Logs the first failure.
    pub fn send_regardless(&self, dev: &Device, send: Send<'_>) {
        let mut reported = false;
        for record in self.sequence.records() {
            if let (Err(error), false) = (send(&record), reported) {
                self.report(dev, &record, error);
                reported = true;
            }
            sleep_ms(record.delay_ms.into());
        }
    }

    fn report(&self, dev: &Device, record: &Record<'_>, error: Error) {
        dev_err!(
            dev,
            "{}: byte {}: record {} could not be sent: {:?}\n",
            self.name,
            record.offset,
            record.number,
            error
        );
    }
}

#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
#[kunit_tests(rockchip_support_commands)]
mod tests {
    use super::*;
    use kernel::faux;
    use lcd::{
        sequence::Bus,
        Place,
        Quiet, //
    };

    /// Sends three records, of which the second fails, and returns the last that was tried.
    fn last_tried(run: fn(&Commands, &Device, Send<'_>)) -> Result<usize> {
        let bytes = [0, 0, 1, 0x28, 1, 1, 2, 0xaa, 0xbb, 0, 0, 1, 0x10];
        let sequence = Sequence::new(&bytes, Bus::Spi, Place::setting("test"), &mut Quiet);
        let commands = Commands::new("test", sequence.map_err(crate::refused)?)?;
        let dev = faux::Registration::new(c"rockchip-commands-test", None)?;
        let mut last = 0;
        run(&commands, dev.as_ref().as_ref(), &mut |record| {
            last = record.number;
            (last != 2).then_some(()).ok_or(EIO)
        });
        Ok(last)
    }

    #[test]
    fn power_up_stops_at_a_failure() {
        let last = last_tried(|commands, dev, send| {
            assert_eq!(commands.send(dev, send), Err(EIO));
        });
        assert_eq!(last, Ok(2));
    }

    #[test]
    fn power_down_runs_to_its_end() {
        assert_eq!(last_tried(Commands::send_regardless), Ok(3));
    }
}
