// SPDX-License-Identifier: GPL-2.0

//! Compiled trees and overlays.

use dtb::{Reader, StructItem};

use super::builder::checked_name;
use super::{fragments, Property, Tree, ROOT};
use crate::{Error, Result};

/// The first bytes of a compiled tree.
pub const MAGIC: [u8; 4] = [0xd0, 0x0d, 0xfe, 0xed];

/// The format version that everything since 2007 writes.
const VERSION: usize = 17;

/// The alignment in memory that [`Reader`] needs.
const ALIGNMENT: usize = 8;

/// Checks the header that `bytes` begin with, and returns as many of them as the tree has.
pub fn blob(bytes: &[u8]) -> Result<&[u8]> {
    let Some(header) = bytes
        .first_chunk::<40>()
        .filter(|header| header.starts_with(&MAGIC))
    else {
        return Err(Error::unreadable("the device tree's header is cut short"));
    };
    let [_, size, structure, strings, _, version, oldest, _, strings_size, structure_size] =
        std::array::from_fn(|i| {
            header[i * 4..][..4]
                .iter()
                .fold(0, |word, &byte| (word << 8) | usize::from(byte))
        });
    if version < VERSION || oldest > VERSION {
        return Err(
            Error::unreadable(format!("the device tree has format version {version}"))
                .help(format!("convert it with dtc -I dtb -O dtb -V {VERSION}")),
        );
    }
    let blob = bytes.get(..size).ok_or_else(|| {
        Error::unreadable(format!(
            "the device tree is cut short: {} of {size} bytes",
            bytes.len()
        ))
    })?;
    let fits = |start: usize, length| start.checked_add(length).is_some_and(|end| end <= size);
    if !fits(structure, structure_size) || !fits(strings, strings_size) {
        return Err(Error::unreadable(
            "the device tree's header points outside the tree",
        ));
    }
    Ok(blob)
}

/// Reads a compiled tree or overlay.
pub fn parse(bytes: &[u8]) -> Result<Tree> {
    let bytes = blob(bytes)?;
    let mut buffer = vec![0; bytes.len() + ALIGNMENT];
    let skip = buffer.as_ptr().addr().wrapping_neg() % ALIGNMENT;
    let aligned = &mut buffer[skip..][..bytes.len()];
    aligned.copy_from_slice(bytes);

    let damaged = |place: &str, cause: &str| {
        Error::unreadable(format!("the device tree is damaged in {place}: {cause}"))
    };
    let reader =
        Reader::read(aligned).map_err(|error| damaged("its header", &format!("{error:?}")))?;
    let mut items = reader.struct_items();
    if !matches!(items.next_item(), Ok(StructItem::BeginNode { .. })) {
        return Err(damaged("its structure", "there is no root node"));
    }

    let mut tree = Tree::empty();
    let mut current = Some(ROOT);
    while let Some(id) = current {
        match items.next_item() {
            Ok(StructItem::BeginNode { name }) => current = Some(tree.push(id, name)?),
            Ok(StructItem::EndNode) => current = tree.nodes[id].parent,
            Ok(StructItem::Property { name, value }) => tree.nodes[id].properties.push(Property {
                name: checked_name(name)?,
                value: value.to_vec(),
                references: Vec::new(),
            }),
            Err(error) => return Err(damaged(&tree.node(id).path(), &format!("{error:?}"))),
        }
    }
    tree.index_phandles();
    fragments::resolve(tree)
}
