// SPDX-License-Identifier: GPL-2.0

//! Our drivers and mainline's, side by side on the virtual PX30.
//!
//! `scripts/bench` runs this with two arguments: the directory of our arm64 modules, and that of
//! Debian's arm64 kernel. `Documentation/performance.rst` explains the method.

use scenarios::{rgb_panel, Report, Run, Scenario};
use std::{env, fs, process::Command};

const FLIPS: u32 = 10_000;
const ROUNDS: usize = 3;

/// The delays in the panel's node, in milliseconds.
const DELAYS: [u32; 2] = [20, 30];

/// What one driver costs.
struct Costs {
    flip_accesses: f64,
    flip_vop_accesses: f64,
    flip_iommu_accesses: f64,
    bind_accesses: f64,
    bind_display_accesses: f64,
    missed_flips: f64,
    idle_interrupts: f64,
    first_pixel_ms: f64,
}

fn accesses(report: &Report) -> f64 {
    (report.mmio.reads + report.mmio.writes) as f64
}

fn accesses_to(report: &Report, block: &str) -> f64 {
    let [reads, writes] =
        ["reads", "writes"].map(|kind| report.counter(&format!("{block}.{kind}")));
    (reads + writes) as f64
}

fn growth(run: &Run, from: &str, to: &str, measure: impl Fn(&Report) -> f64) -> f64 {
    measure(&run.snapshot(to)) - measure(&run.snapshot(from))
}

/// Counts what does not depend on the host.
fn count(board: &Scenario) -> Costs {
    let run = (board.clone().unloaded())
        .sh("board snap unbound; board load; sleep 1; board snap bound")
        .client(&[
            "show",
            "flip 10",
            "sh board snap shown",
            "flip 10",
            "sh board snap warm",
            &format!("flip {FLIPS}"),
            "sh board snap flipped",
            // The DRM core keeps the vblank interrupt on for five seconds.
            "sleep 6000",
            "sh board snap still",
            "sleep 10000",
            "sh board snap later",
            "off",
            "sleep 2000",
            "sh board mark enable",
            "on",
            "sleep 100",
        ])
        .run();
    let mut events = run.report.timeline.iter();
    let enable = events.find(|event| event.kind == "mark").expect("the mark");
    let lit = events
        .find(|event| event.value == "lit")
        .expect("a picture");
    // A run of flips also maps a buffer, which the short run takes out of the count.
    let per_flip = |measure: fn(&Report) -> f64| {
        let long = growth(&run, "warm", "flipped", measure);
        (long - growth(&run, "shown", "warm", measure)) / f64::from(FLIPS - 10)
    };
    Costs {
        flip_accesses: per_flip(accesses),
        flip_vop_accesses: per_flip(|report| accesses_to(report, "vopb")),
        flip_iommu_accesses: per_flip(|report| accesses_to(report, "vopb_mmu")),
        bind_accesses: growth(&run, "unbound", "bound", accesses),
        bind_display_accesses: growth(&run, "unbound", "bound", |report| {
            let blocks = ["vopb", "vopl", "vopb_mmu", "vopl_mmu"];
            blocks.iter().map(|block| accesses_to(report, block)).sum()
        }),
        missed_flips: run.value("flip", "missed"),
        idle_interrupts: growth(&run, "still", "later", |r| r.counter("interrupts") as f64) / 10.0,
        first_pixel_ms: (lit.t_us - enable.t_us) as f64 / 1000.0,
    }
}

/// Returns the CPU time of the processes that have been waited for, in seconds.
fn children_seconds() -> f64 {
    let stat = fs::read_to_string("/proc/self/stat").expect("/proc");
    let fields = stat
        .rsplit(')')
        .next()
        .unwrap_or_default()
        .split_whitespace();
    // `cutime` and `cstime`, which count hundredths.
    fields
        .skip(13)
        .take(2)
        .flat_map(str::parse::<f64>)
        .sum::<f64>()
        / 100.0
}

/// Returns the host's CPU time for the guest's kernel in one flip, in microseconds.
fn flip_time(board: &Scenario) -> f64 {
    let [idle, busy] = [0, FLIPS].map(|flips| {
        let before = children_seconds();
        board
            .clone()
            .client(&["show", &format!("flip {flips}")])
            .run();
        children_seconds() - before
    });
    (busy - idle) * 1e6 / f64::from(FLIPS)
}

/// Returns the code, data and zeroed memory of the named modules below `directory`, in KiB.
fn loaded_size(directory: &str, modules: &[&str]) -> f64 {
    let script = r#"t=$(mktemp); xz -dcf "$(find "$0" -maxdepth 7 -name "$1.ko*" | head -n 1)" >$t; llvm-size $t; rm $t"#;
    let size = |module: &&str| {
        let output = Command::new("sh")
            .args(["-ec", script, directory, module])
            .output();
        let table = String::from_utf8(output.expect("sh").stdout).expect("text");
        let total = table
            .lines()
            .nth(1)
            .and_then(|row| row.split_whitespace().nth(3));
        total
            .and_then(|bytes| bytes.parse::<f64>().ok())
            .unwrap_or_else(|| panic!("no {module}"))
    };
    modules.iter().map(size).sum::<f64>() / 1024.0
}

/// Prints a measure, with the most that ours should be.
fn row(measure: &str, [ours, theirs]: [f64; 2], limit: f64) {
    let ratio = if theirs > 0.0 {
        format!("{:.2}", ours / theirs)
    } else {
        "-".into()
    };
    // A figure is judged as it is printed.
    let verdict = if (ours * 10.0).round() <= (limit * 10.0).round() {
        "met"
    } else {
        "MISSED"
    };
    println!("{measure:<36} {theirs:>9.1} {ours:>9.1} {ratio:>6} {limit:>9.1}  {verdict}");
}

fn main() {
    let arguments: Vec<String> = env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    let [our_modules, stock_kernel] = &arguments[..] else {
        panic!("run this through `make bench`");
    };
    let delays = format!(
        "prepare-delay-ms = <{}>; enable-delay-ms = <{}>;",
        DELAYS[0], DELAYS[1]
    );
    let ours = Scenario::new("px30")
        .overlay(rgb_panel(1024, 600, &delays))
        .kernel_arg("drm_kms_helper.fbdev_emulation=0");
    let boards = [ours.clone(), ours.mainline()];

    let costs = boards.each_ref().map(count);
    let both = |measure: fn(&Costs) -> f64| costs.each_ref().map(measure);
    let rounds = [(); ROUNDS].map(|()| boards.each_ref().map(flip_time));
    let times = [0, 1].map(|driver| {
        let mut times = rounds.map(|round| round[driver]);
        times.sort_by(f64::total_cmp);
        times[ROUNDS / 2]
    });
    let path = [
        "rockchip_kms_rs",
        "rockchip_vop_rs",
        "rockchip_rgb_rs",
        "rockchip_panel_rs",
    ];
    let sizes = [
        loaded_size(our_modules, &path),
        loaded_size(stock_kernel, &["rockchipdrm", "panel-simple"]),
    ];

    println!(
        "{:<36} {:>9} {:>9} {:>6} {:>9}",
        "Measure", "Mainline", "Ours", "Ratio", "At most"
    );
    row(
        "Register accesses per page flip",
        both(|c| c.flip_accesses),
        5.0,
    );
    row("  of these, to the VOP", both(|c| c.flip_vop_accesses), 5.0);
    let iommu = both(|c| c.flip_iommu_accesses);
    row("  of these, to its IOMMU", iommu, iommu[1]);
    row(
        "Register accesses to bind",
        both(|c| c.bind_accesses),
        200.0,
    );
    let display = both(|c| c.bind_display_accesses);
    row("  of these, to VOPs and IOMMUs", display, 200.0);
    row("CPU time per flip, us", times, times[1]);
    row("Flips missed in 10,000", both(|c| c.missed_flips), 0.0);
    row(
        "Interrupts a second, still picture",
        both(|c| c.idle_interrupts),
        0.0,
    );
    let allowed = f64::from(DELAYS[0] + DELAYS[1]) + 2000.0 / 60.0;
    row(
        "Enable to first pixel, ms",
        both(|c| c.first_pixel_ms),
        allowed,
    );
    row("Loaded size of the RGB path, KiB", sizes, 1.5 * sizes[1]);
}
