// SPDX-License-Identifier: GPL-2.0

//! Text as editors, input methods and documents leave it.

use std::borrow::Cow;

use encoding_rs::{Encoding, GB18030, UTF_16BE, UTF_16LE, UTF_8, WINDOWS_1252};

/// Decodes `bytes` to text with `\n` line ends and ASCII punctuation; `None` if they are not text.
///
/// Curly double quotes are left to the lexer, which can tell one that delimits a string from one
/// inside it.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let text = match wide(bytes) {
        Some(text) => text,
        // Some tools pad a text file with NULs.
        None if bytes.iter().skip_while(|&&b| b != 0).any(|&b| b != 0) => return None,
        None => narrow(bytes),
    };
    let text = text.trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        return None;
    }
    if text.is_ascii() && !text.contains('\r') {
        return Some(text.to_owned());
    }
    let unix = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    Some(unix.chars().filter_map(plain).collect())
}

/// Decodes UTF-16 and UTF-32, known by a byte-order mark or by where the zero bytes fall.
fn wide(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let units = bytes.chunks(4);
        let chars = units.map(|bytes| char::from_u32(unit(bytes.try_into().ok()?)));
        chars.collect::<Option<String>>().map(Cow::Owned)
    };
    let encoding = match bytes {
        [0xff, 0xfe, 0, 0, ..] => return utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => return utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] => UTF_16LE,
        [0xfe, 0xff, ..] => UTF_16BE,
        _ => unmarked_utf16(bytes)?,
    };
    encoding.decode_without_bom_handling_and_without_replacement(bytes)
}

fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = || bytes.chunks_exact(2).take(512);
    let mostly_ascii = |low: usize| {
        let ascii = units().filter(|unit| unit[1 - low] == 0 && (9..127).contains(&unit[low]));
        ascii.count() * 3 > units().count()
    };
    [(0, UTF_16LE), (1, UTF_16BE)]
        .into_iter()
        .find_map(|(low, encoding)| mostly_ascii(low).then_some(encoding))
}

/// Decodes UTF-8, GBK or Windows-1252.
///
/// Vendor files pass through many editors, so what is UTF-8 is taken as such whatever the rest is.
fn narrow(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let chinese = bytes.split_inclusive(|&byte| byte == b'\n').map(|line| {
        [UTF_8, GB18030]
            .into_iter()
            .find_map(|code| code.decode_without_bom_handling_and_without_replacement(line))
    });
    // Every byte means something in Windows-1252.
    let western = bytes.utf8_chunks().flat_map(|chunk| {
        [
            Cow::Borrowed(chunk.valid()),
            WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0,
        ]
    });
    Cow::Owned(
        chinese
            .collect::<Option<String>>()
            .unwrap_or_else(|| western.collect()),
    )
}

/// Returns the character that a programmer would have typed for `c`, if any.
fn plain(c: char) -> Option<char> {
    Some(match c {
        '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => '\n',
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => return None,
        // The full-width forms repeat ASCII in order.
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0)?,
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        '\u{2018}' | '\u{2019}' => '\'',
        '\u{3001}' => ',',
        '\u{3002}' => '.',
        '\u{3008}' | '\u{300a}' => '<',
        '\u{3009}' | '\u{300b}' => '>',
        '\u{3010}' => '[',
        '\u{3011}' => ']',
        // Word processors turn the x of 0x11 into a multiplication sign.
        '\u{d7}' => 'x',
        _ if !c.is_ascii() && c.is_whitespace() => ' ',
        _ => c,
    })
}
