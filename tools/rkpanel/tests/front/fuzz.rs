// SPDX-License-Identifier: GPL-2.0

//! A short, seeded run of the fuzz targets over mutations of the samples.
//!
//! `RKPANEL_FUZZ_RUNS` and `RKPANEL_FUZZ_SEED` make it longer or different.

#[path = "../../fuzz/targets.rs"]
mod targets;

use crate::{data, dtc, rkpanel, scratch};

#[rustfmt::skip]
const WORDS: &[&str] = &[
    "0", "255", "256", "0xffffffff", "0x7fffffffffffffff", "(-1)", "{", "}", "(", ")", "[", "]", "<",
    ">", ";", ",", "\"", "\\", "&", "*", "/*", "*/", "##", "\n#if ", "\n#define A(x) x x\n", "\n#endif\n",
    "/delete-node/ ", "&{/}", "phandle = <1>;", "__overlay__", "sizeof", "\u{201c}", "屏", "\x1b", "\0",
];

fn mutate(bytes: &mut Vec<u8>, others: &[Vec<u8>], random: &mut fastrand::Rng) {
    let mut span = |bytes: &[u8]| {
        let start = random.usize(..=bytes.len());
        start..bytes.len().min(start + random.usize(..40))
    };
    let other = &others[bytes.len() % others.len()];
    let (here, there) = (span(bytes), span(other));
    let word = WORDS[random.usize(..WORDS.len())].bytes();
    // Most changes keep a compiled tree's length, or nothing past its header would be reached.
    match random.u8(..if bytes.starts_with(&rkpanel::tree::dtb::MAGIC) {
        2
    } else {
        8
    }) {
        0 => bytes[here]
            .iter_mut()
            .take(1)
            .for_each(|byte| *byte = random.u8(..)),
        1 => bytes[here]
            .iter_mut()
            .take(1)
            .for_each(|byte| *byte ^= 1 << random.u8(..8)),
        2 => drop(bytes.drain(here)),
        3 => drop(bytes.splice(here, other[there].iter().copied())),
        4 => drop(bytes.splice(here.start..here.start, word)),
        _ => {
            // Another number in place of the next one.
            let start = here.start
                + bytes[here.start..]
                    .iter()
                    .take_while(|b| !b.is_ascii_digit())
                    .count();
            let end = start
                + bytes[start..]
                    .iter()
                    .take_while(|b| b.is_ascii_alphanumeric())
                    .count();
            bytes.splice(start..end, WORDS[random.usize(..6)].bytes());
        }
    }
}

#[test]
fn mutated_samples_break_nothing() {
    let setting =
        |name, default| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let (runs, seed) = (
        setting("RKPANEL_FUZZ_RUNS", 2000),
        setting("RKPANEL_FUZZ_SEED", 1),
    );

    let mut paths: Vec<_> = std::fs::read_dir(data(""))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    let mut samples: Vec<Vec<u8>> = paths
        .iter()
        .map(|path| std::fs::read(path).unwrap())
        .collect();
    samples.push(dtc("-q -@", rkpanel("import fb-mipi.dtsi", "").text()));

    let mut random = fastrand::Rng::with_seed(seed);
    let mut accepted = [0; targets::ALL.len()];
    for _ in 0..runs {
        let mut bytes = samples[random.usize(..samples.len())].clone();
        for _ in 0..random.u8(1..4) {
            mutate(&mut bytes, &samples, &mut random);
        }
        for ((name, target), accepted) in targets::ALL.iter().zip(&mut accepted) {
            let Ok(verdict) = std::panic::catch_unwind(|| target(&bytes)) else {
                let path = scratch("fuzz").join(name);
                std::fs::write(&path, &bytes).unwrap();
                panic!("the {name} target failed on {}", path.display());
            };
            *accepted += u64::from(verdict);
        }
    }
    // A run in which all is refused at once has tested nothing.
    assert!(
        accepted
            .iter()
            .all(|count| (runs / 20..runs).contains(count)),
        "{accepted:?} of {runs}"
    );
}
