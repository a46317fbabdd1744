// SPDX-License-Identifier: GPL-2.0

//! Errors, and the exit status that each leads to.

use std::fmt;

use annotate_snippets::{Level, Renderer, Snippet};

use crate::terminal::safe;

/// The program's exit status. Later variants are worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// The panel can be used, perhaps with warnings.
    Usable = 0,
    /// The input was understood, and describes something that cannot work.
    Refused = 1,
    /// The input could not be read or understood.
    Unreadable = 2,
}

/// The result of anything that reads input.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a command stopped: the cause, and where known its place and remedy.
#[derive(Clone, Debug)]
pub struct Error {
    status: Status,
    message: String,
    help: Vec<String>,
    place: Option<Box<Place>>,
}

/// A position in a text file, with the text around it.
#[derive(Clone, Debug)]
struct Place {
    file: String,
    line: usize,
    before: String,
    after: String,
}

/// How many characters of a line are shown on each side of an error.
const CONTEXT: usize = 80;

impl Error {
    fn new(status: Status, message: &str) -> Self {
        Self {
            status,
            message: safe(message).into(),
            help: Vec::new(),
            place: None,
        }
    }

    /// Makes an error that ends in [`Status::Unreadable`].
    pub fn unreadable(message: impl AsRef<str>) -> Self {
        Self::new(Status::Unreadable, message.as_ref())
    }

    /// Makes an error that ends in [`Status::Refused`].
    pub fn refused(message: impl AsRef<str>) -> Self {
        Self::new(Status::Refused, message.as_ref())
    }

    /// Adds a line that says what to do.
    pub fn help(mut self, remedy: impl AsRef<str>) -> Self {
        self.help.push(safe(remedy.as_ref()).into());
        self
    }

    /// Points the error at byte `offset` of `text`, the content of `file`.
    pub fn at(mut self, file: &str, text: &str, offset: usize) -> Self {
        let (before, after) = text.split_at_checked(offset).unwrap_or((text, ""));
        let in_line = |c: &char| *c != '\n';
        let lead: Vec<char> = before
            .chars()
            .rev()
            .take_while(in_line)
            .take(CONTEXT)
            .collect();
        let tail: String = after.chars().take_while(in_line).take(CONTEXT).collect();
        let shown = |text: String| safe(&text.replace('\t', " ")).into_owned();
        self.place = Some(Box::new(Place {
            file: safe(file).into(),
            line: memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1,
            before: shown(lead.into_iter().rev().collect()),
            after: shown(tail),
        }));
        self
    }

    /// Names the file, unless the error has a place already.
    pub fn in_file(mut self, file: &str) -> Self {
        if self.place.is_none() {
            self.message = format!("{}: {}", safe(file), self.message);
        }
        self
    }

    /// Returns the exit status.
    pub fn status(&self) -> Status {
        self.status
    }

    /// Returns the line that the error points at, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.place.as_ref().map(|place| place.line)
    }

    /// Lays the error out for a terminal, with the line that it points at.
    pub fn render(&self) -> String {
        let source;
        let mut message = Level::Error.title(&self.message);
        if let Some(place) = &self.place {
            source = format!("{}{} ", place.before, place.after);
            let start = place.before.len();
            let end = start + place.after.chars().next().map_or(1, char::len_utf8);
            let snippet = Snippet::source(&source).origin(&place.file);
            let mark = Level::Error.span(start..end);
            message = message.snippet(snippet.line_start(place.line).annotation(mark));
        }
        let help = self.help.iter().map(|help| Level::Help.title(help));
        let renderer = Renderer::plain().term_width(usize::from(u16::MAX));
        let text = renderer.render(message.footers(help)).to_string();
        text
    }
}

/// The whole error on one line.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{}:{}: ", place.file, place.line)?;
        }
        f.write_str(&self.message)?;
        self.help.iter().try_for_each(|help| write!(f, "; {help}"))
    }
}

impl std::error::Error for Error {}
