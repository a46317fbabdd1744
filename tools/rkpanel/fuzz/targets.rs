// SPDX-License-Identifier: GPL-2.0

//! The fuzz targets. Each takes any bytes, and panics only if `rkpanel` does or breaks a promise.

use rkpanel::import::{self, Options};
use rkpanel::input::{text, Content, Source};
use rkpanel::tree::Tree;
use rkpanel::{seq, Console, Error};

/// A fuzz target. It returns whether the input was accepted.
pub type Target = fn(&[u8]) -> bool;

/// The targets by name.
pub const ALL: [(&str, Target); 3] = [("tree", tree), ("seq", seq), ("import", import)];

fn assert_printable(text: &str) {
    assert!(
        !text.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\t')),
        "{text:?}"
    );
}

fn accepted<T>(result: Result<T, Error>) -> Option<T> {
    result
        .inspect_err(|error| assert_printable(&error.render()))
        .ok()
}

/// What `rkpanel` writes, it reads again.
fn assert_source(source: &str) {
    assert_printable(source);
    if let Err(error) = Tree::parse(&text::decode(source.as_bytes()).unwrap()) {
        panic!("{error} in\n{source}");
    }
}

/// Decoding, images, the preprocessor, device-tree source, and overlays.
fn tree(bytes: &[u8]) -> bool {
    let source = Source::detached();
    let tree = source.content(bytes).and_then(|content| match content {
        Content::Tree(tree) => Ok(tree),
        Content::Text(text) => source.parse_tree(&text),
    });
    let Some(tree) = accepted(tree) else {
        return false;
    };
    tree.nodes().for_each(|node| assert_printable(&node.path()));
    accepted(tree.clone().apply(&tree)).is_some()
}

/// Initialisation code, tables, and sequences.
fn seq(bytes: &[u8]) -> bool {
    let args = seq::Args {
        source: Source::detached(),
        ..seq::Args::default()
    };
    let mut console = Console::default();
    let status = args
        .source
        .content(bytes)
        .and_then(|content| seq::convert(&args, content, &mut console));
    assert_source(console.stdout());
    accepted(status).is_some()
}

/// Every importer, and the overlay writer.
fn import(bytes: &[u8]) -> bool {
    let source = Source::detached();
    // With no SoC named, each result would be checked against them all.
    let options = Options {
        soc: Some("rk3576".to_owned()),
        ..Options::default()
    };
    let description = source
        .content(bytes)
        .and_then(|content| import::describe(&source, content, &options));
    accepted(description)
        .inspect(|description| assert_source(&description.to_string()))
        .is_some()
}
