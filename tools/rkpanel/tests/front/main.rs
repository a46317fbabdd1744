// SPDX-License-Identifier: GPL-2.0

//! The readers, the overlay writer, `seq`, and the importers of older and foreign formats.

mod allwinner;
mod framebuffer;
mod fuzz;
mod input;
mod overlay;
mod seq;
mod tree;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use rkpanel::tree::{Node, Tree};

/// What a program left behind.
#[derive(Debug, PartialEq)]
struct Run {
    status: i32,
    stdout: Vec<u8>,
    stderr: String,
}

impl Run {
    /// Returns the output of a run that must have succeeded.
    #[track_caller]
    fn text(&self) -> &str {
        assert_eq!(self.status, 0, "{}", self.stderr);
        std::str::from_utf8(&self.stdout).unwrap()
    }

    /// Parses the output of a run that must have succeeded.
    #[track_caller]
    fn tree(&self) -> Tree {
        Tree::parse(self.text()).unwrap()
    }

    #[track_caller]
    fn fails(&self, status: i32, message: &str) {
        assert!(
            self.status == status && self.stderr.contains(message),
            "{}: {}",
            self.status,
            self.stderr
        );
    }
}

fn run(program: &str, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut command = Command::new(program);
    command.args(arguments).current_dir(data(""));
    let piped = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = piped
        .spawn()
        .unwrap_or_else(|error| panic!("{program}: {error}"));
    // A program that has no use for its input may be gone by now.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    Run {
        status: output.status.code().expect("killed by a signal"),
        stdout: output.stdout,
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// Runs `rkpanel` in the directory of the samples.
fn rkpanel(arguments: &str, input: impl AsRef<[u8]>) -> Run {
    run(
        env!("CARGO_BIN_EXE_rkpanel"),
        &arguments.split(' ').collect::<Vec<_>>(),
        input,
    )
}

#[track_caller]
fn dtc(arguments: &str, input: impl AsRef<[u8]>) -> Vec<u8> {
    let run = run("dtc", &arguments.split(' ').collect::<Vec<_>>(), input);
    assert_eq!(run.status, 0, "{}", run.stderr);
    run.stdout
}

fn data(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/data")
        .join(name)
}

fn sample(name: &str) -> String {
    std::fs::read_to_string(data(name)).unwrap()
}

/// Returns the directory of outside files that `variable` names, or says that the test is skipped.
fn outside(variable: &str) -> Option<PathBuf> {
    let path = std::env::var_os(variable).map(PathBuf::from);
    if path.is_none() {
        println!("SKIP: {variable} is not set");
    }
    path
}

fn scratch(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("rkpanel-front")
        .join(name);
    std::fs::create_dir_all(&path).unwrap();
    path
}

fn panel(tree: &Tree) -> Node<'_> {
    tree.by_label(rkpanel::overlay::PANEL).unwrap()
}

/// Returns the clock, then active, front porch, sync and back porch of each axis.
fn mode(tree: &Tree) -> (u32, [u32; 4], [u32; 4]) {
    let node = lcd::timing::native_node(&panel(tree)).unwrap();
    let timing = lcd::Timing::parse(&node, &mut lcd::Quiet).unwrap();
    let axis = |a: lcd::timing::Axis| [a.active, a.front_porch, a.sync_len, a.back_porch];
    (timing.clock_hz, axis(timing.h), axis(timing.v))
}

fn hex(node: Node<'_>, property: &str) -> String {
    rkpanel::seq::hex(node.property(property).unwrap_or_default())
}

/// Returns a GPIO's controller, line and flags.
fn gpio<'a>(node: Node<'a>, property: &str) -> (&'a str, u32, u32) {
    let cells = node.cells(property).unwrap();
    (
        node.follow(property).unwrap().reference(),
        cells[1],
        cells[2],
    )
}
