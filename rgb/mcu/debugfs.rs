// SPDX-License-Identifier: GPL-2.0

//! The panel's files in debugfs, under `mcu-panel-<output>/`.

use super::wires::{
    Wires,
    MAX_READ, //
};
use kernel::{
    device::Device,
    fmt,
    prelude::*,
    sync::Arc,
    uaccess::UserSliceReader, //
};
use kms::debugfs::{
    Dir,
    File, //
};

/// Makes `status` and, on a bus that can read, `read`.
pub(super) fn files(dev: &Device, wires: &Arc<Wires>, can_read: bool) -> Result<Dir> {
    let mut dir = Dir::new(fmt!("mcu-panel-{}", dev.name()))?;
    dir.add(c"status", Status(wires.clone()))?;
    if can_read {
        dir.add(c"read", Read(wires.clone()))?;
    }
    Ok(dir)
}

struct Status(Arc<Wires>);

impl File for Status {
    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.show_status(f)
    }
}

struct Read(Arc<Wires>);

impl File for Read {
    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.show_asked(f)
    }

    fn is_writable(&self) -> bool {
        true
    }

    fn store(&self, mut input: UserSliceReader) -> Result {
        let mut buffer = [0; 16];
        let text = buffer.get_mut(..input.len()).ok_or(EINVAL)?;
        input.read_slice(text)?;
        let (command, count) = parse_request(text).ok_or(EINVAL)?;
        self.0.ask(command, count)
    }
}

/// Parses a command in hexadecimal, and an optional number of values in decimal.
fn parse_request(text: &[u8]) -> Option<(u8, usize)> {
    let mut words = core::str::from_utf8(text).ok()?.split_ascii_whitespace();
    let command = words.next()?;
    let command = u8::from_str_radix(command.strip_prefix("0x").unwrap_or(command), 16).ok()?;
    let count = words.next().map_or(Ok(1), str::parse).ok()?;
    ((1..=MAX_READ).contains(&count) && words.next().is_none()).then_some((command, count))
}

#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
#[kunit_tests(rockchip_rgb_debugfs)]
mod tests {
    use super::*;

    #[test]
    fn a_request_is_a_command_and_a_count() {
        assert_eq!(parse_request(b"0a\n"), Some((0x0a, 1)));
        assert_eq!(parse_request(b" 0xD3 16"), Some((0xd3, 16)));
    }

    #[test]
    fn anything_else_is_refused() {
        let bad: [&[u8]; 7] = [b"", b"100", b"zz", b"0a 0", b"0a 17", b"0a 1 2", b"\xff"];
        assert!(bad.into_iter().all(|text| parse_request(text).is_none()));
    }
}
