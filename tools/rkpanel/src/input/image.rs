// SPDX-License-Identifier: GPL-2.0

//! Finds the compiled device tree in a binary file.
//!
//! Android boot images, Rockchip resource images, FIT images and kernels with an appended tree all
//! store it whole and uncompressed, and nest inside each other. Searching for the tree's header
//! finds it in any of them.

use memchr::memmem;

use crate::tree::{dtb, Tree};
use crate::{Error, Result};

/// The most device-tree headers that an image may hold.
pub const MAX_TREES: usize = 256;

/// How archives and compressed files begin.
const PACKED: [(&[u8], &str); 6] = [
    (b"\x1f\x8b", "gzip"),
    (b"\xfd7zXZ", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"PK\x03\x04", "zip"),
    (b"7z\xbc\xaf", "7z"),
    (b"Rar!", "rar"),
];

struct Found<'a> {
    offset: usize,
    blob: &'a [u8],
    tree: Tree,
}

/// Returns the tree in `bytes`: the one numbered `choice`, else the only one that has a panel.
pub fn extract(bytes: &[u8], choice: Option<usize>) -> Result<Tree> {
    let mut found = search(bytes)?;
    let with_panel: Vec<usize> = (0..found.len())
        .filter(|&i| has_panel(&found[i].tree))
        .collect();
    let index = match (choice, with_panel.as_slice()) {
        (Some(number), _) => number.checked_sub(1).filter(|&index| index < found.len()),
        (None, _) if found.len() == 1 => Some(0),
        (None, [only]) => Some(*only),
        (None, _) => None,
    };
    let Some(index) = index else {
        let count = found.len();
        let message = format!("holds {count} device tree(s); choose with --tree 1 to {count}");
        let listed = found.iter().zip(1..);
        return Err(
            listed.fold(Error::unreadable(message), |error, (found, number)| {
                let model = found.tree.root().string("model").unwrap_or("no model name");
                let panel = if has_panel(&found.tree) { "a" } else { "no" };
                error.help(format!(
                    "{number}: {model}, at byte {:#x}, with {panel} panel",
                    found.offset
                ))
            }),
        );
    };
    let Found {
        offset, mut tree, ..
    } = found.swap_remove(index);
    if offset != 0 || !found.is_empty() {
        tree.note(format!(
            "read the device tree at byte {offset:#x} of the image"
        ));
    }
    Ok(tree)
}

/// Returns the distinct trees in `bytes`; at least one.
fn search(bytes: &[u8]) -> Result<Vec<Found<'_>>> {
    let mut found: Vec<Found<'_>> = Vec::new();
    let mut damage = None;
    let mut next = 0;
    let mut headers = 0;
    // Containers overlap what they hold; nothing honest has each byte read many times.
    let mut budget = bytes.len().saturating_mul(4);

    for offset in memmem::find_iter(bytes, &dtb::MAGIC) {
        if offset < next {
            continue;
        }
        let blob = match dtb::blob(&bytes[offset..]) {
            Ok(blob) => blob,
            Err(error) if offset == 0 => return Err(error),
            // Code that reads device trees contains their magic number too.
            Err(_) => continue,
        };
        headers += 1;
        if headers > MAX_TREES || blob.len() > budget {
            return Err(Error::unreadable(format!(
                "holds more than {MAX_TREES} device trees, or ones that overlap"
            )));
        }
        budget -= blob.len();
        match dtb::parse(blob) {
            Ok(tree) if is_fit(&tree) => {}
            Ok(tree) => {
                next = offset + blob.len();
                if found.iter().all(|other| other.blob != blob) {
                    found.push(Found { offset, blob, tree });
                }
            }
            Err(error) if offset == 0 => return Err(error),
            Err(error) => {
                damage.get_or_insert(error.in_file(&format!("the tree at byte {offset:#x}")));
            }
        }
    }

    match (found.first_mut(), damage) {
        (Some(_), None) => Ok(found),
        (Some(_), Some(damage)) => {
            found
                .iter_mut()
                .for_each(|found| found.tree.note(damage.to_string()));
            Ok(found)
        }
        (None, Some(damage)) => Err(damage),
        (None, None) => Err(
            match PACKED.iter().find(|(magic, _)| bytes.starts_with(magic)) {
                Some((_, kind)) => {
                    Error::unreadable(format!("a {kind} file")).help("unpack it first")
                }
                None => Error::unreadable(format!(
                    "not text (byte {} is zero), and no whole device tree is in it",
                    memchr::memchr(0, bytes).unwrap_or(0)
                ))
                .help("a tree that is compressed inside an image must be unpacked first"),
            },
        ),
    }
}

/// Says whether `tree` is only the index of a FIT image.
fn is_fit(tree: &Tree) -> bool {
    tree.root().child("images").is_some() && tree.root().property("compatible").is_none()
}

fn has_panel(tree: &Tree) -> bool {
    tree.nodes().any(|node| {
        matches!(node.name(), "display-timings" | "panel-timing")
            || node.property("panel-init-sequence").is_some()
            || node.property("lcd_dclk_freq").is_some()
    })
}
