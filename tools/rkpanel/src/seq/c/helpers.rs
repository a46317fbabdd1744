// SPDX-License-Identifier: GPL-2.0

//! The functions with which initialisation code reaches the panel, known by their names.

use super::machine::Machine;
use super::value::Value;
use crate::cpp::Token;
use crate::seq::{names, Bus, Step};
use crate::Result;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Helper {
    /// A command word; further values are its data.
    Command,
    Data,
    /// A DSI write, DCS or generic.
    Packet {
        generic: bool,
    },
    /// `mipi_dsi_dcs_set_display_on()` and its kin.
    Named(u8),
    /// Rockchip's framebuffer driver: a buffer that opens with LPDT or HSDT.
    Rockchip {
        typed: bool,
    },
    /// MediaTek's `dsi_set_cmdq_V2(command, count, parameters, force)`.
    MediaTek,
    /// MediaTek's `dsi_set_cmdq(words, count, force)`.
    MediaTekQueue,
    /// A wait, in so many microseconds a unit.
    Wait(u64),
    /// Allwinner's `LCD_OPEN_FUNC(sel, function, delay)`.
    Stage,
    Reset,
    /// Pins, supplies, clocks and backlight, which the device tree and the drivers see to.
    Board,
    Read,
    ArraySize,
    /// Returns a pointer to the driver's own state.
    Handle,
    /// Does nothing to the panel, and returns this.
    Quiet(i64),
}

fn ends_with(name: &str, endings: &[&str]) -> bool {
    endings.iter().any(|ending| name.ends_with(ending))
}

fn contains(name: &str, parts: &[&str]) -> bool {
    parts.iter().any(|part| name.contains(part))
}

pub(super) fn is_reset_pin(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    ends_with(&name, &["rst", "reset", "reset_pin", "resx"])
        && !contains(&name, &["soft", "sw_", "first", "burst"])
}

/// Says whether a function or macro called `name` is taken at its word, whatever its body does.
pub(super) fn is_primitive(name: &str) -> bool {
    use Helper::*;
    matches!(
        classify(name),
        Some(Command | Data | Wait(_) | MediaTek | MediaTekQueue | Stage | Reset | Quiet(_))
    )
}

fn classify(written: &str) -> Option<Helper> {
    let lower = written.to_ascii_lowercase();
    let name = lower.replace('_', "");
    let named = lower
        .strip_prefix("mipi_dsi_")
        .map(|rest| rest.trim_end_matches("_multi"));
    let writes = contains(&name, &["wr", "send"]);
    Some(match name.as_str() {
        "lcdopenfunc" | "lcdclosefunc" => Helper::Stage,
        "arraysize" => Helper::ArraySize,
        "containerof" | "containerofconst" | "tomipidsidevice" => Helper::Handle,
        "dsiisactive" => Helper::Quiet(1),
        "dsisenddcspacket" => Helper::Rockchip { typed: false },
        "dsisendpacket" => Helper::Rockchip { typed: true },
        "dsisetcmdqv2" => Helper::MediaTek,
        "dsisetcmdq" => Helper::MediaTekQueue,
        "wc" => Helper::Command,
        "wd" => Helper::Data,
        "ssleep" => Helper::Wait(1_000_000),
        _ if ["pr_", "dev_", "printk", "printf"]
            .iter()
            .any(|p| lower.starts_with(p)) =>
        {
            Helper::Quiet(0)
        }
        _ if ends_with(&name, &["dbg", "debug", "printf"]) => Helper::Quiet(0),

        _ if ends_with(
            &name,
            &["delayus", "udelay", "usleep", "usdelay", "usleeprange"],
        ) =>
        {
            Helper::Wait(1)
        }
        // These count in nanoseconds and in scheduler ticks.
        "ndelay" | "vtaskdelay" | "rtthreaddelay" => return None,
        _ if ends_with(
            &name,
            &[
                "delay",
                "msleep",
                "delayms",
                "delay1ms",
                "delayx1ms",
                "waitms",
                "sleepms",
            ],
        ) =>
        {
            Helper::Wait(1000)
        }
        _ if contains(&name, &["read", "cpurd", "dcsrd", "dcsget"]) => Helper::Read,
        _ if named.and_then(names::code).is_some() => Helper::Named(named.and_then(names::code)?),
        _ if writes && name.contains("dcs") => Helper::Packet { generic: false },
        _ if writes && contains(&name, &["generic", "genwr"]) => Helper::Packet { generic: true },
        _ if is_reset_pin(written) => Helper::Reset,
        _ if contains(&name, &["gpio", "regulator", "backlight"])
            && !contains(&name, &["get", "spi"]) =>
        {
            Helper::Board
        }
        _ if name.starts_with("sunxilcd")
            && ends_with(&name, &["enable", "disable", "disble", "pincfg"]) =>
        {
            Helper::Board
        }
        _ if name.starts_with("dsienable") => Helper::Board,
        _ => return word_helper(&name),
    })
}

/// Knows `SPI_WriteComm`, `LCD_WR_DATA8`, `sunxi_lcd_cpu_write_index` and the like.
fn word_helper(name: &str) -> Option<Helper> {
    const COMMANDS: [&str; 8] = [
        "command",
        "comm",
        "com",
        "cmd",
        "index",
        "reg",
        "register",
        "instruction",
    ];
    const DATA: [&str; 5] = ["data", "dat", "parameter", "param", "para"];
    // A bridge's registers are not the panel's.
    if contains(name, &["i2c", "ssd28"]) {
        return None;
    }
    let stem = ["8bit", "byte", "8", "write"]
        .iter()
        .fold(name, |name, end| name.strip_suffix(end).unwrap_or(name));
    let on_a_bus = contains(name, &["wr", "wirte", "send", "spi", "lcd", "tft"])
        || COMMANDS
            .iter()
            .chain(&DATA)
            .any(|noun| stem.strip_prefix('w').unwrap_or(stem) == *noun);
    if !on_a_bus {
        None
    } else if ends_with(stem, &COMMANDS)
        || ends_with(stem, &["cmddata", "commanddata", "regdata", "lcdcpu"])
    {
        Some(Helper::Command)
    } else {
        ends_with(stem, &DATA).then_some(Helper::Data)
    }
}

/// Carries out the call if `name` is a helper. If the file `defines` it, only a plain write of one
/// word or a wait is taken by its name: their bodies toggle pins or count.
pub(super) fn call<'a>(
    machine: &mut Machine<'_, 'a>,
    at: Token,
    name: &'a str,
    all: &[Value<'a>],
    defines: bool,
) -> Result<Option<Value<'a>>> {
    machine.spend(at, name.len())?;
    let Some(helper) = classify(name) else {
        return Ok(None);
    };
    let lower = name.to_ascii_lowercase();
    // Allwinner's helpers take the screen first, which may be a plain 0.
    let allwinner = lower.starts_with("sunxi_") && !matches!(helper, Helper::Wait(_))
        || lower.starts_with("dsi_dcs_wr")
        || lower.starts_with("dsi_gen_wr");
    let is_handle = |value: &Value<'_>| match value {
        // A name in capitals is a constant that the file lacks.
        Value::Unknown(origin) => machine
            .program
            .text
            .of(*origin)
            .contains(|c: char| c.is_ascii_lowercase()),
        _ => false,
    };
    let handle = allwinner || lower.starts_with("mipi_dsi_") || all.len() > 1 && is_handle(&all[0]);
    let values = all.get(usize::from(handle)..).unwrap_or_default();
    if defines && !(is_primitive(name) && matches!(values, [Value::Int(_)])) {
        return Ok(None);
    }

    let mut call = Call { machine, at, name };
    match (helper, values) {
        (Helper::ArraySize, [unknown @ Value::Unknown(_)]) => return Ok(Some(unknown.clone())),
        (Helper::Handle, _) => return Ok(Some(Value::Unknown(at))),
        (Helper::Quiet(result), _) => return Ok(Some(Value::Int(result))),
        (Helper::ArraySize, [Value::Pointer(list, _)]) => {
            return Ok(Some(Value::Int(list.length as i64)))
        }
        (Helper::Command | Helper::Data, [_, ..]) => {
            call.words(helper == Helper::Command, values, &lower)?
        }
        (Helper::Packet { generic }, [_, ..]) => call.packet(generic, values, &lower, allwinner)?,
        (Helper::Named(code), _) => call.named(code, values)?,
        (Helper::Rockchip { typed }, [.., buffer, length]) => {
            call.rockchip(typed, buffer, length)?
        }
        (Helper::MediaTek, [command, count, parameters, _]) => {
            let bytes = [vec![call.byte(command)?], call.buffer(parameters, count)?].concat();
            // The function's own rule.
            let kind = Step::packet_type(bytes[0] >= 0xb0, bytes.len());
            call.push(Step::Packet(kind, bytes))?;
        }
        (Helper::MediaTekQueue, [Value::Pointer(words, 0), Value::Int(count @ 1..=65), _]) => {
            call.queue((0..*count).map(|index| words.get(index)))?;
        }
        (Helper::Wait(unit), [time]) => call.wait(time, unit)?,
        (Helper::Wait(unit), [_, time]) if lower.ends_with("range") => call.wait(time, unit)?,
        (Helper::Stage, [.., Value::Unknown(function), time]) => {
            let stage = call.machine.program.text.of(*function);
            call.machine.call(*function, stage, &[Value::Unknown(at)])?;
            call.wait(time, 1000)?;
        }
        (Helper::Reset, [.., Value::Int(level)]) => call.machine.trace.reset_pin(name, *level),
        // By Allwinner's convention `lcd_gpio_0` is the reset line.
        (Helper::Board, [Value::Int(0), Value::Int(level)])
            if lower == "sunxi_lcd_gpio_set_value" =>
        {
            call.machine.trace.reset_pin(name, *level);
        }
        (Helper::Reset | Helper::Board, _) => call.board(all),
        (Helper::Read, _) => {
            return Err(call
                .machine
                .error(
                    at,
                    format!("`{name}` reads, and a sequence cannot act on the answer"),
                )
                .help("take the read out, with the code that depends on it"));
        }
        _ => return Err(call.wrong_arguments()),
    }
    Ok(Some(Value::Int(0)))
}

struct Call<'m, 'p, 'a> {
    machine: &'m mut Machine<'p, 'a>,
    at: Token,
    name: &'a str,
}

impl<'a> Call<'_, '_, 'a> {
    fn wrong_arguments(&self) -> crate::Error {
        self.machine.error(
            self.at,
            format!("the arguments do not fit what `{}` is taken for", self.name),
        )
    }

    fn push(&mut self, step: Step) -> Result<()> {
        self.machine.trace.steps.push((Some(self.at), step));
        self.machine.spend(self.at, 1)
    }

    fn byte(&self, value: &Value<'a>) -> Result<u8> {
        self.machine.byte(self.at, value)
    }

    fn buffer(&mut self, buffer: &Value<'a>, length: &Value<'a>) -> Result<Vec<u8>> {
        let length = self.machine.number(self.at, length)?;
        match buffer {
            _ if length == 0 => Ok(Vec::new()),
            Value::Pointer(list, start) if (0..=list.length as i64).contains(&length) => {
                self.machine.spend(self.at, length as usize)?;
                let cells = (0..length).map(|index| list.get(start.saturating_add(index)));
                cells
                    .map(|cell| self.byte(&cell.ok_or_else(|| self.too_short(length))?))
                    .collect()
            }
            Value::Pointer(..) => Err(self.too_short(length)),
            other => self.byte(other).and(Err(self.wrong_arguments())),
        }
    }

    fn too_short(&self, length: i64) -> crate::Error {
        self.machine.error(
            self.at,
            format!("the array does not have the {length} bytes that are sent"),
        )
    }

    /// Returns the bytes of `a, b, ..`, which may end in an array and its length.
    fn bytes(&mut self, values: &[Value<'a>]) -> Result<Vec<u8>> {
        let (single, tail) = match values {
            [single @ .., buffer @ Value::Pointer(..), length] => {
                (single, self.buffer(buffer, length)?)
            }
            _ => (values, Vec::new()),
        };
        single
            .iter()
            .map(|value| self.byte(value))
            .chain(tail.into_iter().map(Ok))
            .collect()
    }

    fn words(&mut self, command: bool, values: &[Value<'a>], lower: &str) -> Result<()> {
        let hints = [
            ("dsi", Bus::Dsi),
            ("mipi", Bus::Dsi),
            ("cpu", Bus::Mcu),
            ("mcu", Bus::Mcu),
            ("spi", Bus::Spi),
        ];
        let hint = hints
            .iter()
            .find(|(part, _)| lower.contains(part))
            .map(|hint| hint.1);
        self.machine.trace.bus = self.machine.trace.bus.or(hint);
        for (index, byte) in self.bytes(values)?.into_iter().enumerate() {
            self.push(if command && index == 0 {
                Step::Command(byte)
            } else {
                Step::Data(byte)
            })?;
        }
        Ok(())
    }

    fn packet(
        &mut self,
        generic: bool,
        values: &[Value<'a>],
        lower: &str,
        allwinner: bool,
    ) -> Result<()> {
        let with_buffer = lower == "mipi_dsi_dcs_write" || allwinner && !lower.ends_with("para");
        let bytes = match values {
            // The pointer may be a plain 0.
            [command, buffer, length] if with_buffer => {
                [vec![self.byte(command)?], self.buffer(buffer, length)?].concat()
            }
            _ => self.bytes(values)?,
        };
        // `..._2para` and `..._Write_2P` say how many parameters there are.
        let count = lower
            .strip_suffix("para")
            .or_else(|| lower.strip_suffix('p'));
        let count = count.and_then(|rest| rest.rsplit('_').next()?.parse::<usize>().ok());
        if let Some(count) = count.filter(|&count| bytes.len().checked_sub(1) != Some(count)) {
            let message = format!("`{}` takes a command and {count} parameters", self.name);
            return Err(self.machine.error(self.at, message));
        }
        self.push(Step::Packet(Step::packet_type(generic, bytes.len()), bytes))
    }

    fn named(&mut self, code: u8, values: &[Value<'a>]) -> Result<()> {
        let mut bytes = vec![code];
        for value in values {
            let word = u16::try_from(self.machine.number(self.at, value)?);
            let word = word.map_err(|_| self.wrong_arguments())?;
            match code {
                0x2a | 0x2b | 0x44 => bytes.extend(word.to_be_bytes()),
                0x51 => bytes.extend(word.to_le_bytes()),
                _ => bytes.push(self.byte(value)?),
            }
        }
        names::name(code, &bytes[1..]).ok_or_else(|| self.wrong_arguments())?;
        self.push(Step::Packet(Step::packet_type(false, bytes.len()), bytes))
    }

    fn rockchip(&mut self, typed: bool, buffer: &Value<'a>, length: &Value<'a>) -> Result<()> {
        let bytes = self.buffer(buffer, length)?;
        let step = match (typed, bytes.as_slice()) {
            (true, [0 | 1, kind, payload @ ..]) => Step::Packet(*kind, payload.to_vec()),
            // The first drivers had no mode byte.
            (false, [0 | 1, payload @ ..] | payload) if !payload.is_empty() => {
                Step::Packet(Step::packet_type(false, payload.len()), payload.to_vec())
            }
            _ => return Err(self.wrong_arguments()),
        };
        self.push(step)
    }

    /// Sends the packet in little-endian `words`: a flag byte, the packet's header, the payload.
    fn queue(&mut self, words: impl Iterator<Item = Option<Value<'a>>>) -> Result<()> {
        let mut bytes = Vec::new();
        for word in words {
            let word = self
                .machine
                .number(self.at, &word.ok_or_else(|| self.wrong_arguments())?)?;
            bytes.extend(
                u32::try_from(word)
                    .map_err(|_| self.wrong_arguments())?
                    .to_le_bytes(),
            );
        }
        let (kind, payload) = match bytes[..] {
            [_, kind @ (0x05 | 0x13), _, _] => (kind, bytes.get(2..3)),
            [_, kind @ (0x15 | 0x23), _, _] => (kind, bytes.get(2..4)),
            [_, kind @ (0x29 | 0x39), length, 0, ref rest @ ..] => {
                (kind, rest.get(..length.into()))
            }
            _ => (0, None),
        };
        self.push(Step::Packet(
            kind,
            payload.ok_or_else(|| self.wrong_arguments())?.to_vec(),
        ))
    }

    fn wait(&mut self, time: &Value<'a>, unit: u64) -> Result<()> {
        let time = u64::try_from(self.machine.number(self.at, time)?);
        let time = time.map_err(|_| self.machine.error(self.at, "a delay cannot be negative"))?;
        self.push(Step::Wait(time.saturating_mul(unit)))
    }

    fn board(&mut self, values: &[Value<'a>]) {
        let is_reset = |pin: Token| is_reset_pin(self.machine.program.text.written(pin));
        match values {
            [Value::Unknown(pin), Value::Int(level)] if is_reset(*pin) => {
                self.machine.trace.reset_pin(self.name, *level)
            }
            _ => drop(self.machine.trace.left_out.insert(self.name.to_owned())),
        }
    }
}

impl<'a> Machine<'_, 'a> {
    /// Returns `value`, which is sent at `at`, as a byte.
    pub(super) fn byte(&self, at: Token, value: &Value<'a>) -> Result<u8> {
        let number = self.number(at, value)?;
        u8::try_from(number).map_err(|_| {
            self.error(at, format!("{number:#x} does not fit in a byte"))
                .help("a sequence holds 8-bit commands and data")
        })
    }
}
