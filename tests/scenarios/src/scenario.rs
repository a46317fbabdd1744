// SPDX-License-Identifier: GPL-2.0

//! One boot of the board.

use crate::run::{build_directory, Directory};
use crate::{top, Run};
use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

#[derive(Clone)]
enum Overlay {
    Text(String),
    File(PathBuf),
}

/// What to boot, and what to do there. With nothing to do, `modetest` shows its bars.
#[derive(Clone, Default)]
#[must_use]
pub struct Scenario {
    soc: String,
    dtb: Option<PathBuf>,
    overlays: Vec<Overlay>,
    mainline: bool,
    debug: bool,
    realtime: bool,
    unloaded: bool,
    kernel_args: Vec<String>,
    timeout: Option<u64>,
    script: Option<String>,
}

impl Scenario {
    /// Starts from the bare board of an SoC, with our drivers, on the release kernel.
    pub fn new(soc: &str) -> Self {
        Self {
            soc: soc.into(),
            ..Self::default()
        }
    }

    /// Replaces the SoC's base tree.
    pub fn dtb(mut self, path: impl AsRef<Path>) -> Self {
        self.dtb = Some(top().join(path));
        self
    }

    /// Adds overlay source. Unless it has `/dts-v1/`, it gets a header and `<rockchip-panel.h>`.
    pub fn overlay(mut self, text: impl AsRef<str>) -> Self {
        let header = match text.as_ref().contains("/dts-v1/") {
            true => "",
            false => "/dts-v1/;\n/plugin/;\n#include <rockchip-panel.h>\n",
        };
        self.overlays
            .push(Overlay::Text(format!("{header}{}\n", text.as_ref())));
        self
    }

    /// Adds a `.dtso` or `.dtbo`; a relative path starts at the root of the checkout.
    pub fn overlay_file(mut self, path: impl AsRef<Path>) -> Self {
        self.overlays.push(Overlay::File(top().join(path)));
        self
    }

    /// Uses mainline's VOP and output drivers.
    pub fn mainline(mut self) -> Self {
        self.mainline = true;
        self
    }

    /// Uses the kernel with KASAN, lockdep, kmemleak and fault injection.
    pub fn debug(mut self) -> Self {
        self.debug = true;
        self
    }

    /// Lets the guest's time follow the host's.
    pub fn realtime(mut self) -> Self {
        self.realtime = true;
        self
    }

    /// Leaves it to the script to load the display modules, with `board load`.
    pub fn unloaded(mut self) -> Self {
        self.unloaded = true;
        self
    }

    /// Adds to the kernel's command line.
    pub fn kernel_arg(mut self, argument: &str) -> Self {
        self.kernel_args.push(argument.into());
        self
    }

    /// Sets how many of the host's seconds the run may take.
    pub fn timeout(mut self, seconds: u64) -> Self {
        self.timeout = Some(seconds);
        self
    }

    /// Adds lines to the guest's script, which runs under `sh -e` with `kmsclient` in its path.
    pub fn sh(mut self, lines: impl AsRef<str>) -> Self {
        let script = self.script.get_or_insert_default();
        script.push_str(lines.as_ref());
        script.push('\n');
        self
    }

    /// Adds a call of `kmsclient` with these steps to the guest's script.
    pub fn client(self, steps: &[&str]) -> Self {
        let quoted = steps
            .iter()
            .map(|step| format!(" '{}'", step.replace('\'', r"'\''")));
        self.sh(format!("kmsclient{}", String::from_iter(quoted)))
    }

    /// Boots the board, and fails unless the runner's verdict is good.
    #[track_caller]
    pub fn run(&self) -> Run {
        let run = self.try_run();
        assert!(run.ok, "the run failed: {}", run.summary());
        run
    }

    /// Boots the board, whatever comes of it.
    #[track_caller]
    pub fn try_run(&self) -> Run {
        let directory = Directory::new();
        let write = |name: &str, text: &str| {
            let path = directory.0.join(name);
            fs::write(&path, text).expect("the run's directory is writable");
            path
        };
        let overlays = self
            .overlays
            .iter()
            .enumerate()
            .map(|(n, overlay)| match overlay {
                Overlay::Text(text) => write(&format!("scenario{n}.dtso"), text),
                Overlay::File(path) => path.clone(),
            });
        let script = self.script.as_ref().map(|script| {
            let path = format!("PATH='{}':$PATH", build_directory().display());
            write("scenario.sh", &format!("{path}\n{script}"))
        });
        let complaints = self.boot(&directory.0, overlays.collect(), script);
        Run::read(directory, complaints)
    }

    /// Returns what the runner has to say against the run, if anything.
    fn boot(&self, out: &Path, overlays: Vec<PathBuf>, script: Option<PathBuf>) -> Option<String> {
        let mut runner = Command::new(top().join("scripts/board"));
        runner.args(["run", "--soc", &self.soc, "--out"]).arg(out);
        runner.args(
            self.dtb
                .iter()
                .flat_map(|dtb| ["--dtb".as_ref(), dtb.as_os_str()]),
        );
        runner.args(
            overlays
                .iter()
                .flat_map(|path| ["--overlay".as_ref(), path.as_os_str()]),
        );
        runner.args(self.mainline.then_some("--driver=mainline"));
        runner.args(self.debug.then_some("--kernel=debug"));
        runner.args(self.realtime.then_some("--realtime"));
        runner.args(self.unloaded.then_some("--no-load"));
        runner.args(
            self.kernel_args
                .iter()
                .map(|word| format!("--append={word}")),
        );
        runner.args(self.timeout.map(|seconds| format!("--timeout={seconds}")));
        if let Some(script) = script {
            runner.args(["--", "sh", "-e"]).arg(script);
        }
        let output = runner.output().expect("scripts/board");
        (!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned())
    }
}
