// SPDX-License-Identifier: GPL-2.0

//! The kernel's log.

use serde_json::{json, Value};

/// How the kernel opens a report of something that must not happen, and what else that line holds.
const SPLATS: &[(&str, &str)] = &[
    ("WARNING:", ""),
    ("BUG", ":"),
    ("Oops", ""),
    ("Kernel panic", ""),
    ("INFO: task", ""),
    ("irq ", "nobody cared"),
    ("kmemleak: ", "new suspected"),
];

/// The level of `KERN_WARNING`; lower is worse.
const WARNING: u8 = 4;

fn without_time(line: &str) -> &str {
    line.split_once("] ")
        .map_or(line, |parts| parts.1)
        .trim_end()
}

/// Returns the first line of each warning, oops and panic on the console.
pub(crate) fn splats(console: &str) -> Vec<String> {
    let is_splat = |line: &&str| {
        SPLATS
            .iter()
            .any(|(start, rest)| line.starts_with(start) && line.contains(rest))
    };
    console
        .lines()
        .map(without_time)
        .filter(is_splat)
        .map(String::from)
        .collect()
}

/// Returns the messages from warning level up since the board came up, from lines such as
/// `<4>[    0.1] text`.
pub(crate) fn messages(dump: &str) -> Vec<Value> {
    let entry = |line: &str| {
        let level = line
            .strip_prefix('<')?
            .split_once('>')?
            .0
            .parse::<u8>()
            .ok()?
            & 7;
        (level <= WARNING).then(|| json!({"level": level, "text": without_time(line)}))
    };
    let lines = dump
        .lines()
        .skip_while(|line| !line.contains("virtual_board: loading"));
    lines
        .skip(1)
        .take_while(|line| !line.contains("] reboot: "))
        .filter_map(entry)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_splats_from_messages() {
        let log =
            "<4>[ 0.1] virtual_board: loading out-of-tree module\n<4>[ 0.2] panel: no supply\n\
                   <6>[ 0.3] kmemleak: Automatic scanning started\n<4>[ 0.4] WARNING: x.c:1 at f\n\
                   <6>[ 0.5] kmemleak: 2 new suspected memory leaks\n";
        assert_eq!(
            splats(log),
            [
                "WARNING: x.c:1 at f",
                "kmemleak: 2 new suspected memory leaks"
            ]
        );
        assert_eq!(messages(log).len(), 2);
        assert_eq!(
            messages(log)[0],
            json!({"level": 4, "text": "panel: no supply"})
        );
    }
}
