// SPDX-License-Identifier: GPL-2.0

//! A command sequence on the MCU bus, and the values that it read.

use core::fmt;
use kernel::{
    device::Device,
    prelude::*, //
};
use kms::mcu::Port;
use lcd::{
    sequence::{
        Record,
        Word, //
    },
    Sequence, //
};
use support::commands::Commands;

/// One word that was read.
#[derive(Clone, Copy)]
struct Reading {
    /// The command before it, if this is the first read since. The panel then gives a dummy.
    after: Option<u8>,
    value: u32,
}

/// The values of one run of a sequence. They show as one line for each command that was answered.
pub(super) struct Readings {
    words: KVVec<Reading>,
    unanswered: Option<u8>,
}

impl Readings {
    /// Makes room for `count` values, so that a run never allocates.
    pub(super) fn new(count: usize) -> Result<Self> {
        Ok(Self {
            words: KVVec::with_capacity(count, GFP_KERNEL)?,
            unanswered: None,
        })
    }

    /// Forgets the last run.
    pub(super) fn clear(&mut self) {
        self.words.clear();
        self.unanswered = None;
    }

    /// Puts `word` on the bus, and keeps what a read gives.
    pub(super) fn exchange(&mut self, port: &dyn Port, word: Word) -> Result {
        match word {
            Word::Command(command) => {
                self.unanswered = Some(command);
                port.command(command)
            }
            Word::Data(byte) => port.data(byte),
            Word::Read => {
                let reading = Reading {
                    after: self.unanswered.take(),
                    value: port.read()?,
                };
                self.words.push_within_capacity(reading).map_err(|_| ENOSPC)
            }
        }
    }

    /// Returns the answer to each command.
    pub(super) fn answers(&self) -> impl Iterator<Item = Answer<'_>> {
        let same_command = |_: &Reading, next: &Reading| next.after.is_none();
        self.words.chunk_by(same_command).map(Answer)
    }
}

/// The words that followed one command, shown as `d3: (ff) 00 94 88` with the dummy in brackets.
pub(super) struct Answer<'a>(&'a [Reading]);

impl fmt::Display for Answer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .iter()
            .try_for_each(|Reading { after, value }| match after {
                Some(command) => write!(f, "{command:02x}: ({value:02x})"),
                None => write!(f, " {value:02x}"),
            })
    }
}

/// A sequence of the panel, with what its last run read.
pub(super) struct Script {
    commands: Commands,
    pub(super) readings: Readings,
}

impl Script {
    /// Copies the sequence of the property `name`.
    pub(super) fn new(name: &'static str, sequence: Sequence<&[u8]>) -> Result<Self> {
        let reads = words(&sequence).filter(|&word| word == Word::Read).count();
        Ok(Self {
            commands: Commands::new(name, sequence)?,
            readings: Readings::new(reads)?,
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.commands.is_empty()
    }

    /// Sends the sequence. Stops at the first failure, and logs it.
    pub(super) fn run(&mut self, dev: &Device, port: &dyn Port) -> Result {
        let Self { commands, readings } = self;
        readings.clear();
        commands.send(dev, &mut |record| send(readings, port, record))
    }

    /// Sends the sequence to its end, whatever fails.
    pub(super) fn run_regardless(&mut self, dev: &Device, port: &dyn Port) {
        let Self { commands, readings } = self;
        readings.clear();
        commands.send_regardless(dev, &mut |record| send(readings, port, record));
    }
}

fn send(readings: &mut Readings, port: &dyn Port, record: &Record<'_>) -> Result {
    record
        .words()
        .try_for_each(|word| readings.exchange(port, word))
}

fn words<'a>(sequence: &'a Sequence<&[u8]>) -> impl Iterator<Item = Word> + 'a {
    sequence.records().flat_map(|record| record.words())
}

/// Returns the command after which the panel takes pixels.
///
/// It is the last word before a frame. If that is no command, DCS's "write memory start" is the
/// best guess.
pub(super) fn pixel_command(init: &Sequence<&[u8]>, frame: &Sequence<&[u8]>) -> u8 {
    const DCS_WRITE_MEMORY_START: u8 = 0x2c;
    match words(frame).last().or_else(|| words(init).last()) {
        Some(Word::Command(command)) => command,
        _ => DCS_WRITE_MEMORY_START,
    }
}

#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
#[kunit_tests(rockchip_rgb_script)]
mod tests {
    use super::*;
    use core::cell::RefCell;
    use kernel::{
        faux,
        str::CString, //
    };
    use lcd::{
        sequence::Bus,
        Place,
        Quiet, //
    };
    use support::log::Show;

    /// A bus that records its words, and answers a read with the number of words so far.
    #[derive(Default)]
    struct Recorder(RefCell<KVec<Word>>);

    impl Port for Recorder {
        fn command(&self, word: u8) -> Result {
            Ok(self.0.borrow_mut().push(Word::Command(word), GFP_KERNEL)?)
        }

        fn data(&self, word: u8) -> Result {
            Ok(self.0.borrow_mut().push(Word::Data(word), GFP_KERNEL)?)
        }

        fn read(&self) -> Result<u32> {
            self.0.borrow_mut().push(Word::Read, GFP_KERNEL)?;
            Ok(self.0.borrow().len().try_into()?)
        }
    }

    fn sequence(bytes: &[u8]) -> Result<Sequence<&[u8]>> {
        Sequence::new(bytes, Bus::Mcu, Place::setting("test"), &mut Quiet).map_err(support::refused)
    }

    fn run(script: &mut Script, port: &Recorder) -> Result {
        let dev = faux::Registration::new(c"rockchip-script-test", None)?;
        script.run(dev.as_ref().as_ref(), port)
    }

    #[test]
    fn every_payload_byte_is_sent() -> Result {
        let bytes = [0, 0, 1, 0x2a, 1, 0, 3, 7, 8, 9, 1, 1, 0, 0, 0, 1, 0x2c];
        let port = Recorder::default();
        run(&mut Script::new("test", sequence(&bytes)?)?, &port)?;
        let (command, data) = (Word::Command, Word::Data);
        let wanted = [command(0x2a), data(7), data(8), data(9), command(0x2c)];
        assert_eq!(port.0.borrow().as_slice(), wanted);
        Ok(())
    }

    #[test]
    fn a_run_replaces_the_readings_of_the_last() -> Result {
        let bytes = [
            0, 0, 1, 0xd3, 2, 0, 3, 0, 0, 0, 0, 0, 1, 0x0a, 2, 0, 2, 0, 0,
        ];
        let mut script = Script::new("test", sequence(&bytes)?)?;
        let port = Recorder::default();
        run(&mut script, &port)?;
        run(&mut script, &port)?;

        let mut answers = script.readings.answers();
        for wanted in ["d3: (09) 0a 0b", "0a: (0d) 0e"] {
            let answer = Show(answers.next().ok_or(ENOENT)?);
            assert_eq!(
                CString::try_from_fmt(fmt!("{answer}"))?.to_str(),
                Ok(wanted)
            );
        }
        assert!(answers.next().is_none());
        Ok(())
    }

    #[test]
    fn pixels_follow_the_last_command() -> Result {
        let (none, gram) = (sequence(&[])?, sequence(&[0, 0, 1, 0x22])?);
        assert_eq!(pixel_command(&gram, &none), 0x22);
        assert_eq!(pixel_command(&gram, &sequence(&[0, 0, 1, 0x5c])?), 0x5c);
        assert_eq!(pixel_command(&sequence(&[1, 0, 1, 0x55])?, &none), 0x2c);
        Ok(())
    }
}
