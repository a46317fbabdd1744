// SPDX-License-Identifier: GPL-2.0

//! Errors and warnings, and where they go.

use crate::tree::Properties;
use core::fmt::{
    self,
    Write, //
};

/// A description or mode was refused. The reason has gone to the [`Sink`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refused;

/// The result of anything that can be refused.
pub type Result<T = ()> = core::result::Result<T, Refused>;

/// How much a [`Finding`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The panel is driven all the same.
    Warning,
    /// The panel, or the mode, is refused.
    Error,
}

/// Where in the device tree a [`Finding`] is.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    /// The node. A mode check has none, as a mode may come from userspace.
    pub node: Option<&'a dyn Properties>,
    /// The property.
    pub property: Option<&'a str>,
    /// The byte offset inside the property.
    pub offset: Option<usize>,
}

impl<'a> Place<'a> {
    /// A node as a whole.
    pub fn node(node: &'a dyn Properties) -> Self {
        Self {
            node: Some(node),
            property: None,
            offset: None,
        }
    }

    /// One property of a node.
    pub fn property(node: &'a dyn Properties, name: &'a str) -> Self {
        Self {
            property: Some(name),
            ..Self::node(node)
        }
    }

    /// The property that a refused mode or link setting normally comes from.
    pub fn setting(name: &'a str) -> Self {
        Self {
            node: None,
            property: Some(name),
            offset: None,
        }
    }

    /// Narrows the place to one byte of its property.
    pub fn at(self, offset: usize) -> Self {
        Self {
            offset: Some(offset),
            ..self
        }
    }
}

/// One error or warning, shown as `node: property: byte N: problem; remedy`.
#[derive(Clone, Copy)]
pub struct Finding<'a> {
    /// Whether this is a refusal.
    pub severity: Severity,
    /// Where it is.
    pub place: Place<'a>,
    /// What is wrong.
    pub problem: fmt::Arguments<'a>,
    /// What to change.
    pub remedy: fmt::Arguments<'a>,
}

impl fmt::Display for Finding<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = Printable(f);
        if let Some(node) = self.place.node {
            write!(out, "{node}: ")?;
        }
        if let Some(property) = self.place.property {
            write!(out, "{property}: ")?;
        }
        if let Some(offset) = self.place.offset {
            write!(out, "byte {offset}: ")?;
        }
        write!(out, "{}; {}", self.problem, self.remedy)
    }
}

/// Keeps names from a device tree from steering the terminal or the log.
struct Printable<'a>(&'a mut dyn Write);

impl Write for Printable<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.chars().try_for_each(|c| match c {
            ' '..='~' => self.0.write_char(c),
            _ => write!(self.0, "\\u{{{:x}}}", u32::from(c)),
        })
    }
}

/// Receives findings.
pub trait Sink {
    /// Takes one finding.
    fn report(&mut self, finding: &Finding<'_>);
}

impl<F: FnMut(&Finding<'_>)> Sink for F {
    fn report(&mut self, finding: &Finding<'_>) {
        self(finding);
    }
}

/// A sink for callers that need only the verdict.
pub struct Quiet;

impl Sink for Quiet {
    fn report(&mut self, _: &Finding<'_>) {}
}

/// Sends an error to `sink`; see [`refuse!`](crate::refuse).
#[cold]
#[inline(never)]
pub fn error(
    sink: &mut dyn Sink,
    place: Place<'_>,
    problem: fmt::Arguments<'_>,
    remedy: fmt::Arguments<'_>,
) -> Refused {
    sink.report(&Finding {
        severity: Severity::Error,
        place,
        problem,
        remedy,
    });
    Refused
}

/// Sends a warning to `sink`; see [`caution!`](crate::caution).
#[cold]
#[inline(never)]
pub fn warning(
    sink: &mut dyn Sink,
    place: Place<'_>,
    problem: fmt::Arguments<'_>,
    remedy: fmt::Arguments<'_>,
) {
    sink.report(&Finding {
        severity: Severity::Warning,
        place,
        problem,
        remedy,
    });
}

/// Reports an error and gives `Err(Refused)`: `refuse!(sink, place, "problem", "remedy")`.
///
/// Both strings are format strings that capture variables by name.
#[macro_export]
macro_rules! refuse {
    ($sink:expr, $place:expr, $problem:literal, $remedy:literal $(,)?) => {
        ::core::result::Result::Err($crate::finding::error(
            $sink,
            $place,
            ::core::format_args!($problem),
            ::core::format_args!($remedy),
        ))
    };
}

/// Reports a warning; takes the arguments of [`refuse!`].
#[macro_export]
macro_rules! caution {
    ($sink:expr, $place:expr, $problem:literal, $remedy:literal $(,)?) => {
        $crate::finding::warning(
            $sink,
            $place,
            ::core::format_args!($problem),
            ::core::format_args!($remedy),
        )
    };
}
