// SPDX-License-Identifier: GPL-2.0

//! Boots User-Mode Linux on the virtual board, runs a command there and reports what it showed.

#![forbid(unsafe_code)]

mod control;
mod devicetree;
pub mod guest;
mod handover;
mod link;
mod log;
mod mainline;
mod pins;
mod run;
mod setup;

use std::path::PathBuf;
use std::time::Duration;

pub use run::{run, Outcome};

/// Why a run could not be made, as a sentence.
pub type Error = Box<dyn std::error::Error + Send + Sync>;

/// The result of something that may keep a run from being made.
pub type Result<T> = std::result::Result<T, Error>;

/// Whose VOP and output drivers run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Driver {
    /// This project's.
    Rust,
    /// The kernel's `rockchipdrm`, with this project's panel module.
    Mainline,
}

/// Which kernel boots.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kernel {
    /// The fast one.
    Release,
    /// The one with KASAN, lockdep, kmemleak and fault injection.
    Debug,
    /// The one with two CPUs and preemption. Its time is always the host's.
    Smp,
}

/// What a boot loader that leaves the display on tells the kernel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Handover {
    /// A `simple-framebuffer` node names the logo, and holds its clocks and power domains.
    Simpledrm,
    /// Nothing.
    Silent,
}

/// What to run.
#[derive(Clone, Debug)]
pub struct Options {
    /// The SoC, by its name in `tests/board/socs/`. Without one it is that of the tree, or PX30.
    pub soc: Option<String>,
    /// Another base tree than the SoC's.
    pub dtb: Option<PathBuf>,
    /// Leaves out the SoC's overlay from `overlays/soc/`.
    pub bare: bool,
    /// Overlays to apply in turn, as source or compiled.
    pub overlays: Vec<PathBuf>,
    /// Whose drivers run.
    pub driver: Driver,
    /// Which kernel boots.
    pub kernel: Kernel,
    /// Time passes as on the host, instead of only while the guest waits.
    pub realtime: bool,
    /// The run starts with the panels lit.
    pub handover: Option<Handover>,
    /// The display modules are loaded before the command runs.
    pub load: bool,
    /// More kernel arguments; `MODULE.PARAMETER=VALUE` reaches loadable modules too.
    pub append: Vec<String>,
    /// How long the run may take on the host.
    pub timeout: Duration,
    /// Where the results go; also the command's working directory.
    pub out: PathBuf,
    /// The command and its arguments; none shows colour bars.
    pub command: Vec<String>,
}

impl Options {
    /// Returns the options that show colour bars on a PX30 with this project's drivers.
    pub fn new(out: impl Into<PathBuf>) -> Self {
        Self {
            soc: None,
            dtb: None,
            bare: false,
            overlays: Vec::new(),
            driver: Driver::Rust,
            kernel: Kernel::Release,
            realtime: false,
            handover: None,
            load: true,
            append: Vec::new(),
            timeout: Duration::from_secs(300),
            out: out.into(),
            command: Vec::new(),
        }
    }
}

/// Puts what was being done in front of an error.
trait Context<T> {
    fn context(self, what: impl std::fmt::Display) -> Result<T>;
}

impl<T, E: std::fmt::Display> Context<T> for std::result::Result<T, E> {
    fn context(self, what: impl std::fmt::Display) -> Result<T> {
        self.map_err(|error| format!("{what}: {error}").into())
    }
}
