// SPDX-License-Identifier: GPL-2.0

//! Warnings about panel properties that look as if they were meant to do something.

use crate::{
    caution,
    panel,
    sequence,
    Place,
    Properties,
    Sink, //
};

/// Names that are close to a known one and yet mean something else.
const DISTINCT: [&str; 4] = ["location", "bpp", "ports", "port"];

/// Longer names are not compared.
const MAX_LEN: usize = 31;

/// Warns once for each property that looks like a second sequence or a misspelling.
pub(crate) fn check(node: &dyn Properties, sink: &mut dyn Sink) {
    node.visit_names(&mut |name| {
        if panel::reads(name) || DISTINCT.contains(&name) {
            return;
        }
        let place = Place::property(node, name);
        let second = [sequence::INIT, sequence::EXIT]
            .into_iter()
            .find(|known| name.starts_with(known));
        if let Some(known) = second {
            caution!(
                sink,
                place,
                "looks like a second panel's sequence and is not sent",
                "if that panel is fitted, rename it to {known}"
            );
        } else if let Some(known) = nearest(name) {
            caution!(
                sink,
                place,
                "is not read, and looks like a misspelling of {known}",
                "rename or remove it"
            );
        }
    });
}

fn nearest(name: &str) -> Option<&'static str> {
    // A slip may hide behind a suffix, as in `backlignt_name`.
    let head = name.split_once('_').map_or(name, |(head, _)| head);
    let scored = panel::PROPERTIES.into_iter().filter_map(|known| {
        let whole = distance(name, known);
        let edits = match distance(head, known) {
            0 => whole,
            part => part.min(whole),
        };
        // One short name is soon another.
        (usize::from(edits) <= (known.len() / 6).min(2)).then_some((edits, known))
    });
    scored.min_by_key(|&(edits, _)| edits).map(|(_, name)| name)
}

/// Returns the edit distance, ignoring case and the kind of separator.
fn distance(a: &str, b: &str) -> u8 {
    if a.len() > MAX_LEN || b.len() > MAX_LEN {
        return u8::MAX;
    }
    let fold = |byte: u8| match byte {
        b'_' | b',' => b'-',
        _ => byte.to_ascii_lowercase(),
    };
    // The distances from the part of `a` seen so far to each non-empty prefix of `b`.
    let mut row = [0; MAX_LEN];
    row.iter_mut().zip(1..=u8::MAX).for_each(|(d, n)| *d = n);
    let mut last = u8::MAX;
    for (x, seen) in a.bytes().zip(0..u8::MAX) {
        let mut diagonal = seen;
        last = seen + 1;
        for (y, above) in b.bytes().zip(&mut row) {
            let replace = diagonal + u8::from(fold(x) != fold(y));
            diagonal = *above;
            last = replace.min(*above + 1).min(last + 1);
            *above = last;
        }
    }
    last
}
