// SPDX-License-Identifier: GPL-2.0

//! Where a test's inputs are.

use serde_json::Value;
use std::{
    env, fs,
    path::{Path, PathBuf},
};

/// Returns the root of the checkout.
pub fn top() -> &'static Path {
    let mut above = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    above.nth(2).expect("this crate is in tests/")
}

/// Says that a test leaves something out. `scripts/test` repeats it.
pub fn skip(why: &str) {
    println!("SKIP: {why}");
}

fn directory(variable: &str, what: &str) -> Option<PathBuf> {
    let Some(path) = env::var_os(variable).filter(|path| !path.is_empty()) else {
        skip(&format!("{variable} does not name the directory of {what}"));
        return None;
    };
    assert!(Path::new(&path).is_dir(), "{variable} is no directory");
    Some(path.into())
}

/// Returns the directory of the panel corpus, or says that the test is skipped.
pub fn corpus() -> Option<PathBuf> {
    directory("RKDRM_CORPUS", "the panel corpus")
}

/// Returns the directory of the vendor's guides, or says that the test is skipped.
pub fn guides() -> Option<PathBuf> {
    directory("RKDRM_GUIDES", "the vendor's guides")
}

/// Returns the records of the corpus, or says that the test is skipped.
///
/// `RKDRM_RECORDS` narrows them to those whose `id` holds one of its comma-separated words.
pub fn corpus_records() -> Option<Vec<Value>> {
    let text = fs::read_to_string(corpus()?.join("panels.jsonl")).expect("panels.jsonl");
    let words = env::var("RKDRM_RECORDS").unwrap_or_default();
    let wanted = |id: &str| words.split(',').any(|word| id.contains(word));
    let records = text
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).expect("a record"));
    Some(
        records
            .filter(|record| record["id"].as_str().is_some_and(wanted))
            .collect(),
    )
}

/// Declares that a test needs `scripts/packages/GROUP.list`, which `scripts/test` then installs.
///
/// The script looks for this call, so `group` has to be a literal.
#[track_caller]
pub fn packages(group: &str) {
    let root = env::var_os("RKDRM_BUILDROOT").expect("run this through scripts/buildroot");
    let mut stamps = fs::read_dir(root).expect("the build root").flatten();
    let prefix = format!(".{group}-");
    assert!(
        stamps.any(|stamp| stamp.file_name().to_string_lossy().starts_with(&prefix)),
        "run this through scripts/test, or scripts/buildroot --with {group}"
    );
}
