// SPDX-License-Identifier: GPL-2.0

//! `kmsclient`, a KMS client for the guest of the virtual board.
//!
//! Each argument is a step. The steps run in order on one open device, so buffers stay mapped and
//! the picture stays up from one to the next. The first that fails ends the program.
//!
//! ```text
//! kmsclient 'show format=RG16 pattern=binary:1' 'flip 100' check
//! ```
//!
//! | Step | Does |
//! |---|---|
//! | `info` | Prints the outputs and their planes |
//! | `output N`, `output all` | Chooses the outputs that later steps act on; at first, all |
//! | `show [mode=N] LAYER` | Sets the mode and the primary plane |
//! | `plane N LAYER`, `plane N off` | Sets a plane; 0 is the primary |
//! | `gamma`, `gamma off` | Loads a table that inverts red, darkens green and lightens blue |
//! | `flip N [legacy]` | Flips between the pattern shown and the one with the next seed |
//! | `draw PATTERN` | Redraws the primary plane through its mapping, with no system call |
//! | `allocate BYTES` | Prints how much shmem a dumb buffer has before it is mapped |
//! | `dirty` | Calls `DIRTYFB` |
//! | `off`, `on`, `cycle N` | DPMS; a cycle is off, then on |
//! | `vblank N`, `sleep MS` | Waits |
//! | `check` | Compares a 24-bit panel's picture with a software composition |
//! | `random N [seed=S]` | Sends commits, valid and not, with a `check` after each |
//! | `fbdev PATTERN` | Draws on `/dev/fb0` |
//! | `sh COMMAND`, `spawn COMMAND`, `wait` | Runs a shell command, now or in the background |
//! | `try STEP`, `fails STEP` | Runs a step that may fail, or that must |
//! | `starve STEP` | Runs a step with each of its allocations failing in turn; the next try must work |
//! | `close` | Closes the device; the next step that needs it opens it again |
//! | `open` | Opens the device anew, and has its modes probed |
//!
//! A LAYER is any of `format=FOURCC` (`XR24`), `pattern=KIND:SEED` (`noise:0`; see [`Pattern`]),
//! `size=W,H` (the mode's), `at=X,Y`, `scale=W,H`, `translucent`, `import=DRIVER` (draw in a
//! dma-buf of that driver), and plane properties such as `alpha=0x8000` or
//! `pixel-blend-mode=Coverage`.
//!
//! Results are lines of the form `STEP KEY=VALUE...`.

mod board;
mod buffer;
mod card;
mod compose;
mod fbdev;
mod flip;
mod format;
mod image;
mod pattern;
mod picture;
mod random;
mod scene;
mod screen;
mod session;
mod starve;
mod step;

pub use pattern::Pattern;
pub use picture::Picture;
pub use starve::starve;

use anyhow::{Context, Result};

/// Runs the steps on the command line.
pub fn main() -> Result<()> {
    let mut session = session::Session::default();
    for step in std::env::args().skip(1) {
        session
            .step(&step)
            .with_context(|| format!("kmsclient: `{step}`"))?;
    }
    Ok(())
}
