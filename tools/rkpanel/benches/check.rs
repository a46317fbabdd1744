// SPDX-License-Identifier: GPL-2.0

//! Times `rkpanel check` on a 200 KB tree and on one ten times as large, compiled and as source.
//!
//! Each run is a new process, and the time includes starting it. The elapsed time is that of the
//! fastest run, and the processor time the mean of all.

use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use clap::Parser;
use rkpanel::{cli::Cli, Console, Status};

/// How much processor time is spent on each file, in milliseconds.
const BUDGET_MS: f64 = 1000.0;

/// How many of the nodes below make a compiled tree of 200 KB.
const NODES: usize = 850;

/// Returns a board with the sample panel and `nodes` other devices, shaped like an SoC's own.
fn board(nodes: usize) -> String {
    let mut source = String::from(include_str!("board.dts"));
    // Plain `dtc` knows no macros, so the panel is the sample as `import` writes it.
    let mut import = Command::new(env!("CARGO_BIN_EXE_rkpanel"));
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/dsi.dtso");
    let overlay = import.args(["import", sample]).output().unwrap().stdout;
    source += String::from_utf8_lossy(&overlay)
        .split_once("/plugin/;")
        .unwrap()
        .1;
    for index in 0..nodes {
        let (address, before) = (0x1000_0000 + index * 0x1000, index.saturating_sub(1));
        writeln!(
            source,
            "/ {{ device{index}: device@{address:x} {{
                compatible = \"example,device\";
                reg = <0x0 {address:#x} 0x0 0x1000>;
                interrupts = <0 {index} 4>;
                clocks = <&device{before} 1>, <&device{before} 2>;
                clock-names = \"aclk\", \"pclk\";
                status = \"disabled\";
            }}; }};"
        )
        .unwrap();
    }
    source.replace("                ", "\t")
}

/// Runs `check` in this process, and prints the most memory that the process has had in KiB.
fn child(file: &str) {
    let mut console = Console::default();
    let status = Cli::parse_from(["rkpanel", "check", file]).run(&mut console);
    assert_eq!(
        status,
        Status::Usable,
        "{}{}",
        console.stdout(),
        console.stderr()
    );
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))
        .unwrap();
    print!("{}", peak.trim().trim_end_matches(" kB"));
}

/// Returns the processor time of this process's finished children, in milliseconds.
fn children_ms() -> f64 {
    let stat = std::fs::read_to_string("/proc/self/stat").unwrap();
    // `cutime` and `cstime`, in hundredths of a second.
    let fields = stat
        .rsplit(") ")
        .next()
        .unwrap()
        .split(' ')
        .skip(13)
        .take(2);
    fields
        .map(|ticks| ticks.parse::<f64>().unwrap() * 10.0)
        .sum()
}

/// Returns the size of `file` in KB, and the elapsed ms, processor ms and MiB of checking it.
fn measure(file: &Path) -> [f64; 4] {
    let mut child = Command::new(std::env::current_exe().unwrap());
    let output = child
        .arg("--child")
        .arg(file)
        .stderr(Stdio::inherit())
        .output()
        .unwrap();
    let kib: f64 = String::from_utf8_lossy(&output.stdout)
        .parse()
        .expect("check failed");

    let (before, mut runs, mut fastest) = (children_ms(), 0.0, f64::MAX);
    while children_ms() - before < BUDGET_MS {
        let mut rkpanel = Command::new(env!("CARGO_BIN_EXE_rkpanel"));
        let start = Instant::now();
        assert!(rkpanel
            .arg("check")
            .arg(file)
            .output()
            .unwrap()
            .status
            .success());
        fastest = fastest.min(start.elapsed().as_secs_f64() * 1e3);
        runs += 1.0;
    }
    let size = file.metadata().unwrap().len() as f64;
    [
        size / 1e3,
        fastest,
        (children_ms() - before) / runs,
        kib / 1024.0,
    ]
}

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    if let [_, flag, file] = arguments.as_slice() {
        if flag == "--child" {
            return child(file);
        }
    }

    let directory = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let [small, large] = [1, 10].map(|scale| {
        let [dts, dtb] = ["dts", "dtb"].map(|kind| directory.join(format!("bench{scale}.{kind}")));
        std::fs::write(&dts, board(NODES * scale)).unwrap();
        let dtc = Command::new("dtc")
            .args(["-q", "-@", "-o"])
            .args([&dtb, &dts])
            .status();
        assert!(dtc.expect("dtc is needed").success());
        [measure(&dtb), measure(&dts)]
    });

    println!("rkpanel check       size, KB  elapsed, ms  processor, ms  memory, MiB");
    for ((name, small), large) in [".dtb", ".dts"].into_iter().zip(small).zip(large) {
        let ratios = std::array::from_fn(|i| large[i] / small[i]);
        for (what, [size, elapsed, cpu, memory]) in
            [("", small), (", ten times", large), (", ratio", ratios)]
        {
            println!(
                "{:<18}{size:>10.1}{elapsed:>13.1}{cpu:>15.1}{memory:>13.1}",
                format!("{name}{what}")
            );
        }
    }
}
