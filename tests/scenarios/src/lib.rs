// SPDX-License-Identifier: GPL-2.0

//! The harness of the board scenarios.
//!
//! ```no_run
//! use scenarios::{smpte, Scenario};
//!
//! let run = Scenario::new("px30").overlay("&rgb { status = \"okay\"; }; ...").run();
//! assert_eq!(run.output("rgb").refresh_hz, 57.95);
//! run.assert_picture("rgb", &smpte(1024, 600));
//! ```
//!
//! A test that fails while it holds a [`Run`] keeps that run's files, and says where they are.

mod bars;
pub mod compared;
mod inputs;
mod panels;
mod parallel;
mod report;
mod run;
mod scenario;
mod trees;

pub use bars::{quantise, smpte};
pub use board::Handover;
pub use guest::{Pattern, Picture};
pub use inputs::{corpus, corpus_records, guides, packages, skip, top};
pub use panels::{dsi_panel, rgb_panel, second_rgb_panel, RK3308_24_BITS};
pub use parallel::parallel;
pub use report::{Command, Event, Mmio, Output, Report, Violation};
pub use run::{load_png, Run};
pub use scenario::Scenario;
pub use trees::Blob;
