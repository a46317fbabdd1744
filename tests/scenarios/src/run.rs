// SPDX-License-Identifier: GPL-2.0

//! What a boot of the board left behind.

use crate::{Output, Picture, Report};
use std::{
    env,
    fs::{self, File},
    path::{Path, PathBuf},
    process,
    str::FromStr,
    sync::atomic::{AtomicU32, Ordering},
    thread,
};

/// A run's directory. It outlives the test if that fails, or if `RKDRM_KEEP` is set.
pub(crate) struct Directory(pub(crate) PathBuf);

/// A finished run.
pub struct Run {
    /// The runner's verdict: the command succeeded, with no violation and no kernel warning.
    pub ok: bool,
    /// `report.json`.
    pub report: Report,
    /// The kernel's log.
    pub dmesg: String,
    /// What the command printed.
    pub stdout: String,
    /// What the runner had to say against the run.
    pub complaints: String,
    directory: Directory,
}

/// Returns the directory of the running test's build.
fn build_directory() -> PathBuf {
    let program = env::current_exe().expect("the test's own path");
    program.ancestors().nth(2).expect("Cargo's layout").into()
}

impl Directory {
    /// Makes a directory that is named after the running test.
    pub(crate) fn new() -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = thread::current().name().unwrap_or("run").to_owned();
        let name = name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "-");
        let count = COUNT.fetch_add(1, Ordering::Relaxed);
        let name = format!("runs/{name:.60}-{}-{count}", process::id());
        let path = build_directory().with_file_name(name);
        let _ = fs::remove_dir_all(&path);
        fs::create_dir_all(&path).expect("a directory for the run");
        Self(path)
    }
}

impl Drop for Directory {
    fn drop(&mut self) {
        if thread::panicking() || env::var_os("RKDRM_KEEP").is_some() {
            println!("The run's files are in {}", self.0.display());
        } else {
            let _ = fs::remove_dir_all(&self.0);
        }
    }
}

/// Reads an 8-bit RGB PNG.
#[track_caller]
pub fn load_png(path: &Path) -> Picture {
    let file = File::open(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let mut reader = png::Decoder::new(file).read_info().expect("a PNG");
    let mut bytes = vec![0; reader.output_buffer_size()];
    let frame = reader.next_frame(&mut bytes).expect("a PNG");
    Picture::from_bytes(frame.width, frame.height, &bytes).expect("8-bit RGB")
}

fn read_text(path: &Path) -> String {
    String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned()
}

fn tail(text: &str, lines: usize) -> String {
    let all: Vec<_> = text.lines().collect();
    all[all.len().saturating_sub(lines)..].join("\n")
}

impl Run {
    /// Reads the files of a run.
    pub(crate) fn read(directory: Directory, outcome: board::Outcome) -> Self {
        let text = |name| read_text(&directory.0.join(name));
        Self {
            ok: outcome.failures.is_empty(),
            report: serde_json::from_value(outcome.report).expect("a report"),
            dmesg: text("dmesg.txt"),
            stdout: text("stdout.txt"),
            complaints: outcome.failures.join("\n"),
            directory,
        }
    }

    /// Returns the path of one of the run's files. The guest's command starts in this directory.
    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.0.join(name)
    }

    /// Returns the text of one of the run's files.
    #[track_caller]
    pub fn text(&self, name: &str) -> String {
        assert!(self.path(name).exists(), "the run left no {name}");
        read_text(&self.path(name))
    }

    /// Returns the report's output of that name.
    #[track_caller]
    pub fn output(&self, name: &str) -> &Output {
        self.report.output(name)
    }

    /// Returns the report that `board snap NAME` took.
    #[track_caller]
    pub fn snapshot(&self, name: &str) -> Report {
        serde_json::from_str(&self.text(&format!("{name}.json"))).expect("a report")
    }

    /// Returns a picture: `rgb` is that output's, and `NAME-rgb` the one of `board snap NAME`.
    #[track_caller]
    pub fn picture(&self, name: &str) -> Picture {
        let path = self.path(&format!("{name}.png"));
        assert!(
            path.exists(),
            "there is no picture {name}\n{}",
            self.summary()
        );
        load_png(&path)
    }

    /// Returns `key`'s value in each line of the output that reads `step KEY=VALUE...`.
    #[track_caller]
    pub fn values<T: FromStr>(&self, step: &str, key: &str) -> Vec<T> {
        let lines = self
            .stdout
            .lines()
            .filter_map(|line| line.strip_prefix(step)?.strip_prefix(' '));
        let words = lines.flat_map(str::split_whitespace);
        let values = words.filter_map(|word| word.strip_prefix(key)?.strip_prefix('='));
        values
            .map(|value| value.parse().unwrap_or_else(|_| panic!("{key}={value}")))
            .collect()
    }

    /// Returns the last of [`Self::values`].
    #[track_caller]
    pub fn value<T: FromStr>(&self, step: &str, key: &str) -> T {
        match self.values(step, key).pop() {
            Some(value) => value,
            None => panic!("no line says `{step} {key}=`\n{}", self.summary()),
        }
    }

    /// Returns the lines of the kernel's log that hold all of `words`.
    pub fn log_lines(&self, words: &[&str]) -> Vec<&str> {
        let lines = self.dmesg.lines();
        lines
            .filter(|line| words.iter().all(|word| line.contains(word)))
            .collect()
    }

    /// Returns the end of what the runner, the command and the kernel said.
    pub fn summary(&self) -> String {
        let (stdout, dmesg) = (tail(&self.stdout, 25), tail(&self.dmesg, 12));
        format!(
            "{}\n-- stdout.txt\n{stdout}\n-- dmesg.txt\n{dmesg}",
            self.complaints.trim()
        )
    }

    /// Fails unless one line of the kernel's log holds all of `words`.
    #[track_caller]
    pub fn assert_logged(&self, words: &[&str]) {
        assert!(
            !self.log_lines(words).is_empty(),
            "no line has {words:?}\n{}",
            self.summary()
        );
    }

    /// Fails on a violation, a kernel warning or a hang, whatever the command's status.
    #[track_caller]
    pub fn assert_clean(&self) {
        assert!(
            self.report.violations.is_empty(),
            "{:#?}",
            self.report.violations
        );
        assert_eq!(self.report["kernel_warnings"], serde_json::json!([]));
        assert!(!self.report["status"].is_null(), "{}", self.summary());
    }

    /// Fails unless [`Self::picture`] is `expected`, pixel for pixel.
    #[track_caller]
    pub fn assert_picture(&self, name: &str, expected: &Picture) {
        self.assert_picture_within(name, expected, 0);
    }

    /// Fails if a channel of [`Self::picture`] is more than `tolerance` from `expected`.
    #[track_caller]
    pub fn assert_picture_within(&self, name: &str, expected: &Picture, tolerance: u8) {
        if let Some(difference) = self.picture(name).difference(expected, tolerance) {
            let _ = fs::write(
                self.path(&format!("{name}-expected.ppm")),
                expected.to_ppm(),
            );
            panic!("{name}.png: {difference}");
        }
    }
}
