// SPDX-License-Identifier: GPL-2.0

//! The command set of an ILI9488, on whichever bus the words arrive.

use crate::glass::Glass;
use crate::{Command, Dark, Hw};
use serde_json::{json, Value};
use std::collections::BTreeMap;

const NOP: u8 = 0x00;
const SOFT_RESET: u8 = 0x01;
const SLEEP_IN: u8 = 0x10;
const SLEEP_OUT: u8 = 0x11;
const DISPLAY_OFF: u8 = 0x28;
const DISPLAY_ON: u8 = 0x29;
const COLUMNS: u8 = 0x2a;
const PAGES: u8 = 0x2b;
pub(super) const MEMORY_WRITE: u8 = 0x2c;
const TE_OFF: u8 = 0x34;
const TE_ON: u8 = 0x35;
const ADDRESS_MODE: u8 = 0x36;
const PIXEL_FORMAT: u8 = 0x3a;
const MEMORY_WRITE_CONTINUE: u8 = 0x3c;
const FRAME_RATE: u8 = 0xb1;
const DISPLAY_FUNCTION: u8 = 0xb6;

/// What commands 0x04 and 0xda to 0xdc answer.
const MODULE_ID: [u8; 3] = [0x54, 0x80, 0x66];

/// No command takes more parameters.
const MAX_PARAMETERS: usize = 16;

/// The log stops growing here, so that an endless frame sequence cannot fill the host's memory.
const MAX_LOG: usize = 200_000;

/// All that a reset clears.
#[derive(Default)]
pub(super) struct Registers {
    awake: bool,
    display_on: bool,
    te_on: bool,
    /// The last command, and the words written or read since.
    current: (u8, usize),
    parameters: BTreeMap<u8, Vec<u8>>,
}

impl Registers {
    fn command(&mut self, command: u8) {
        match command {
            SOFT_RESET => *self = Self::default(),
            SLEEP_IN | SLEEP_OUT => self.awake = command == SLEEP_OUT,
            DISPLAY_OFF | DISPLAY_ON => self.display_on = command == DISPLAY_ON,
            TE_OFF | TE_ON => self.te_on = command == TE_ON,
            _ => {}
        }
        self.current = (command, 0);
    }

    fn data(&mut self, value: u8) {
        let (command, index) = self.current;
        if index < MAX_PARAMETERS && command != NOP && !self.writing_memory() {
            let known = self.parameters.entry(command).or_default();
            known.resize(known.len().max(index + 1), 0);
            known[index] = value;
        }
        self.current.1 += 1;
    }

    fn read(&mut self) -> u8 {
        let (command, index) = self.current;
        self.current.1 += 1;
        let flag = |on: bool, mask: u8| if on { mask } else { 0 };
        let (address_mode, format) = (self.first(ADDRESS_MODE).unwrap_or(0), self.format());
        let answer = match command {
            0x04 => MODULE_ID.to_vec(),
            0x09 => vec![
                flag(self.awake, 0x80) | ((address_mode >> 1) & 0x7e),
                ((format & 7) << 4) | flag(self.awake, 0x02) | 0x01,
                flag(self.display_on, 0x04) | flag(self.te_on, 0x02),
                0,
            ],
            0x0a => vec![flag(self.awake, 0x90) | 0x08 | flag(self.display_on, 0x04)],
            0x0b => vec![address_mode],
            0x0c => vec![format],
            0x0e => vec![flag(self.te_on, 0x80)],
            0xd3 => vec![0x00, 0x94, 0x88],
            0xda..=0xdc => vec![MODULE_ID[usize::from(command - 0xda)]],
            _ => Vec::new(),
        };
        match index {
            // The dummy read finds what was last on the bus.
            0 => command,
            _ => answer.get(index - 1).copied().unwrap_or(0),
        }
    }

    fn first(&self, command: u8) -> Option<u8> {
        self.parameters.get(&command)?.first().copied()
    }

    fn format(&self) -> u8 {
        self.first(PIXEL_FORMAT).unwrap_or(0x06)
    }

    /// Returns the bits in a pixel on the MCU bus.
    pub(super) fn depth(&self) -> u32 {
        match self.format() & 7 {
            5 => 16,
            7 => 24,
            _ => 18,
        }
    }

    /// Returns whether data words are pixels.
    pub(super) fn writing_memory(&self) -> bool {
        matches!(self.current.0, MEMORY_WRITE | MEMORY_WRITE_CONTINUE)
    }

    /// Returns the first and last column and the first and last row of the address window.
    pub(super) fn window(&self, size: [u32; 2]) -> [[u32; 2]; 2] {
        [(COLUMNS, size[0]), (PAGES, size[1])].map(|(command, size)| {
            match self.parameters.get(&command).and_then(|p| p.first_chunk()) {
                Some(&[a, b, c, d]) => {
                    let [first, last] = [[a, b], [c, d]].map(|n| u16::from_be_bytes(n).into());
                    [first, u32::max(first, last)]
                }
                None => [0, size - 1],
            }
        })
    }

    /// Returns the nanoseconds between pulses on the TE pin, while there are any.
    pub(super) fn te_period(&self) -> Option<u64> {
        /// The datasheet's rates with TE on, for each FRS, in hundredths of a hertz.
        const RATES: [u64; 14] = [
            2764, 2917, 3089, 3282, 3501, 3751, 4040, 4376, 4774, 5252, 5835, 6565, 7503, 8753,
        ];
        let frs = usize::from(self.first(FRAME_RATE).unwrap_or(0xb0) >> 4);
        (self.te_on && self.awake).then(|| 100_000_000_000 / RATES[frs.min(RATES.len() - 1)])
    }

    /// Checks that the chip drives the glass, with pixels from its RGB input or else the MCU bus.
    pub(super) fn showing(&self, from_rgb: bool) -> Result<(), Dark> {
        let told_rgb = self.first(DISPLAY_FUNCTION).map(|bits| bits & 0x20 != 0);
        if !self.awake {
            Err("its controller is asleep".into())
        } else if !self.display_on {
            Err("its controller has the display off".into())
        } else if told_rgb == Some(!from_rgb) {
            Err("command 0xb6 has its controller take pixels from the other interface".into())
        } else {
            Ok(())
        }
    }

    pub(super) fn describe(&self) -> Value {
        json!({
            "awake": self.awake,
            "display_on": self.display_on,
            "te_on": self.te_on,
            "pixel_format": self.format(),
            "address_mode": self.first(ADDRESS_MODE).unwrap_or(0),
        })
    }
}

/// The chip, on the supplies and the reset pin of its panel.
pub(super) struct Chip {
    pub(super) glass: Glass,
    pub(super) registers: Registers,
    pub(super) log: Vec<Command>,
}

impl Chip {
    pub(super) fn new(glass: Glass) -> Self {
        Self {
            glass,
            registers: Registers::default(),
            log: Vec::new(),
        }
    }

    /// Follows the supplies and the reset pin, and returns whether the chip runs.
    pub(super) fn follow_power(&mut self, hw: &Hw) -> bool {
        let alive = self.glass.alive(hw).is_ok();
        if !alive {
            self.registers = Registers::default();
        }
        alive
    }

    /// Takes a command or data word or, with no `value`, answers a read.
    ///
    /// Returns the word on the bus, or nothing if the chip does not run.
    pub(super) fn word(&mut self, hw: &mut Hw, data: bool, value: Option<u8>) -> Option<u8> {
        if let Err(why) = self.glass.alive(hw) {
            let what = format!("{} gets a command while {why}", self.glass.node.label());
            hw.violation("panel-off", what);
            return None;
        }
        match value {
            Some(value) if data => self.registers.data(value),
            Some(value) => self.registers.command(value),
            None => {}
        }
        let (kind, word) = match value {
            Some(value) => (data.into(), value),
            None => (2, self.registers.read()),
        };
        if self.log.len() < MAX_LOG {
            let (time, bytes) = (hw.now, vec![word]);
            self.log.push(Command { time, kind, bytes });
        } else {
            hw.count("commands.dropped", 1);
        }
        Some(word)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ask(chip: &mut Registers, command: u8, reads: usize) -> Vec<u8> {
        chip.command(command);
        (0..reads).map(|_| chip.read()).collect()
    }

    fn tell(chip: &mut Registers, command: u8, parameters: &[u8]) {
        chip.command(command);
        parameters.iter().for_each(|&value| chip.data(value));
    }

    #[test]
    fn an_answer_follows_a_dummy() {
        let mut chip = Registers::default();
        assert_eq!(ask(&mut chip, 0xd3, 4), [0xd3, 0x00, 0x94, 0x88]);
        assert_eq!(ask(&mut chip, 0x0a, 2), [0x0a, 0x08]);
        tell(&mut chip, 0x11, &[]);
        tell(&mut chip, 0x29, &[]);
        assert_eq!(ask(&mut chip, 0x0a, 2), [0x0a, 0x9c]);
    }

    #[test]
    fn it_shows_only_what_it_is_told_to() {
        let mut chip = Registers::default();
        for command in [0x29, 0x11] {
            assert!(chip.showing(false).is_err());
            tell(&mut chip, command, &[]);
        }
        tell(&mut chip, 0xb6, &[0x32, 0x02]);
        assert!(chip.showing(true).is_ok() && chip.showing(false).is_err());
        tell(&mut chip, 0x01, &[]);
        assert!(chip.showing(true).is_err());
    }

    #[test]
    fn te_needs_its_command() {
        let mut chip = Registers::default();
        tell(&mut chip, 0xb1, &[0xa0, 0x11]);
        tell(&mut chip, 0x11, &[]);
        assert_eq!(chip.te_period(), None);
        tell(&mut chip, 0x35, &[0]);
        assert_eq!(chip.te_period(), Some(17_137_960));
    }
}
