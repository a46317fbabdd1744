// SPDX-License-Identifier: GPL-2.0

//! One boot of the board.

use crate::{run::Directory, top, Run};
use board::{Driver, Handover, Kernel, Options};
use std::{
    fs,
    path::{Path, PathBuf},
    time::Duration,
};

#[derive(Clone)]
enum Overlay {
    Text(String),
    File(PathBuf),
}

/// What to boot, and what to do there. With nothing to do, `modetest` shows its bars.
#[derive(Clone)]
#[must_use]
pub struct Scenario {
    options: Options,
    overlays: Vec<Overlay>,
    script: Option<String>,
}

impl Scenario {
    /// Starts from an SoC's board with no panel, with our drivers, on the release kernel.
    pub fn new(soc: &str) -> Self {
        let mut options = Options::new("");
        options.soc = Some(soc.into());
        Self {
            options,
            overlays: Vec::new(),
            script: None,
        }
    }

    /// Starts from one of the kernel's board trees, such as `px30-evb`, which names its SoC.
    pub fn on_board(name: &str) -> Self {
        let mut this = Self::new("");
        (this.options.soc, this.options.dtb) = (None, Some(format!("{name}.dts").into()));
        this
    }

    /// Leaves out the SoC's overlay, so that the base tree runs as it is.
    pub fn bare(mut self) -> Self {
        self.options.bare = true;
        self
    }

    /// Replaces the SoC's base tree.
    pub fn dtb(mut self, path: impl AsRef<Path>) -> Self {
        self.options.dtb = Some(top().join(path));
        self
    }

    /// Adds overlay source, which needs neither a header nor `<rockchip-panel.h>`.
    pub fn overlay(mut self, text: impl AsRef<str>) -> Self {
        self.overlays.push(Overlay::Text(text.as_ref().into()));
        self
    }

    /// Adds a `.dtso` or `.dtbo`; a relative path starts at the root of the checkout.
    pub fn overlay_file(mut self, path: impl AsRef<Path>) -> Self {
        self.overlays.push(Overlay::File(top().join(path)));
        self
    }

    /// Uses mainline's VOP and output drivers.
    pub fn mainline(mut self) -> Self {
        self.options.driver = Driver::Mainline;
        self
    }

    /// Uses the kernel with KASAN, lockdep, kmemleak and fault injection.
    pub fn debug(mut self) -> Self {
        self.options.kernel = Kernel::Debug;
        self
    }

    /// Uses the kernel with two CPUs and preemption, whose time is the host's.
    pub fn smp(mut self) -> Self {
        self.options.kernel = Kernel::Smp;
        self
    }

    /// Starts with the panels lit by a boot loader.
    pub fn handover(mut self, kind: Handover) -> Self {
        self.options.handover = Some(kind);
        self
    }

    /// Lets the guest's time follow the host's.
    pub fn realtime(mut self) -> Self {
        self.options.realtime = true;
        self
    }

    /// Leaves it to the script to load the display modules, with `board load`.
    pub fn unloaded(mut self) -> Self {
        self.options.load = false;
        self
    }

    /// Adds to the kernel's command line.
    pub fn kernel_arg(mut self, argument: &str) -> Self {
        self.options.append.push(argument.into());
        self
    }

    /// Sets how many of the host's seconds the run may take.
    pub fn timeout(mut self, seconds: u64) -> Self {
        self.options.timeout = Duration::from_secs(seconds);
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
        let mut options = self.options.clone();
        options.out = directory.0.clone();
        for (number, overlay) in self.overlays.iter().enumerate() {
            options.overlays.push(match overlay {
                Overlay::Text(text) => write(&format!("scenario{number}.dtso"), text),
                Overlay::File(path) => path.clone(),
            });
        }
        if let Some(script) = &self.script {
            write("scenario.sh", script);
            options.command = ["sh", "-e", "scenario.sh"].map(String::from).into();
        }
        match board::run(&options) {
            Ok(outcome) => Run::read(directory, outcome),
            Err(error) => panic!("the board did not boot: {error}"),
        }
    }
}
