// SPDX-License-Identifier: GPL-2.0

//! 3-wire SPI: words of 9 bits, D/C first, in mode 3, with one chip select for each word.

#[cfg(CONFIG_SPI_MASTER)]
pub(crate) mod controller;
pub(crate) mod gpio;

use kernel::prelude::*;
use lcd::sequence::{
    Record,
    Word, //
};

/// The size of a word.
const BITS: u8 = 9;

/// Calls `write` with each word of a record.
fn for_each_word(record: &Record<'_>, mut write: impl FnMut(u16) -> Result) -> Result {
    record.words().try_for_each(|word| match word {
        Word::Command(byte) => write(byte.into()),
        Word::Data(byte) => write(0x100 | u16::from(byte)),
        Word::Read => Err(EOPNOTSUPP),
    })
}

#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
#[kunit_tests(rockchip_panel_spi)]
mod tests {
    use super::*;

    fn words(kind: u8, payload: &[u8]) -> Result<KVec<u16>> {
        let record = Record {
            number: 1,
            offset: 0,
            kind,
            delay_ms: 0,
            payload,
        };
        let mut words = KVec::new();
        for_each_word(&record, |word| Ok(words.push(word, GFP_KERNEL)?))?;
        Ok(words)
    }

    #[test]
    fn every_payload_byte_has_the_dc_bit_of_its_record() -> Result {
        assert_eq!(words(0, &[0x11, 0x29])?, [0x011, 0x029]);
        assert_eq!(words(1, &[0x00, 0xff])?, [0x100, 0x1ff]);
        assert!(words(1, &[])?.is_empty());
        Ok(())
    }
}
