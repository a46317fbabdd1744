// SPDX-License-Identifier: GPL-2.0

//! Keeps text from the input from acting on the terminal.

use std::borrow::Cow;
use std::fmt::Display;

/// Returns `text` as one line that only prints.
///
/// Control characters and those that reorder or hide text become `\uXXXX`, which inside a JSON
/// string still means the same character.
pub fn safe(text: &str) -> Cow<'_, str> {
    if !text.contains(acts) {
        return Cow::Borrowed(text);
    }
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if acts(c) {
            out.push_str(&format!("\\u{:04x}", u32::from(c)));
        } else {
            out.push(c);
        }
    }
    Cow::Owned(out)
}

fn acts(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}')
        || matches!(c, '\u{2060}'..='\u{2069}' | '\u{feff}')
}

/// Collects what a command prints. Of the control characters only newline and tab get through.
#[derive(Debug, Default)]
pub struct Console {
    stdout: String,
    stderr: String,
}

impl Console {
    /// Prints `text` and a newline to standard output.
    pub fn print(&mut self, text: impl Display) {
        append(&mut self.stdout, &text.to_string());
    }

    /// Prints `text` and a newline to standard error.
    pub fn eprint(&mut self, text: impl Display) {
        append(&mut self.stderr, &text.to_string());
    }

    /// Prints each of `notes` to standard error, on a line that opens with `tag`.
    pub fn list<'a>(&mut self, tag: &str, notes: impl IntoIterator<Item = &'a String>) {
        for note in notes {
            self.eprint(format_args!("{tag}: {}", safe(note)));
        }
    }

    /// Returns what was printed to standard output.
    pub fn stdout(&self) -> &str {
        &self.stdout
    }

    /// Returns what was printed to standard error.
    pub fn stderr(&self) -> &str {
        &self.stderr
    }
}

fn append(stream: &mut String, text: &str) {
    for piece in text.split_inclusive(['\n', '\t']) {
        let body = piece.trim_end_matches(['\n', '\t']);
        stream.push_str(&safe(body));
        stream.push_str(&piece[body.len()..]);
    }
    stream.push('\n');
}
