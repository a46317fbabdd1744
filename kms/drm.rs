// SPDX-License-Identifier: GPL-2.0

//! An atomic DRM device, made of pipes.
//!
//! A pipe is one CRTC with its own planes, and the encoder, bridge chain and connector that it
//! feeds. A driver implements [`Pipe`], gives its pipes to a [`Builder`], and keeps the
//! [`Registration`] as its device data.
//!
//! The driver never sees a C state object. Atomic check hands it a [`Scene`], from which it
//! prepares an [`Update`] or refuses; the commit then only applies that update.
//!
//! Clients can keep the C device for as long as they like. The driver's objects do not stay with
//! it: once the [`Registration`] is dropped, every pipe is off and has been dropped.

mod adapter;
mod commit;
mod crtc;
mod device;
mod file;
mod format;
mod framebuffer;
mod gem;
mod output;
mod plane;
mod scene;
mod vblank;

pub use self::{
    adapter::Adapter,
    device::{
        Builder,
        DriverInfo,
        Registration, //
    },
    format::Format,
    plane::{
        PlaneInfo,
        PlaneKind, //
    },
    scene::{
        Blend,
        Buffer,
        Gamma,
        Layer,
        Rect,
        Scene,
        YuvRange, //
    },
    vblank::{
        Flip,
        Vblank, //
    },
};
pub(crate) use self::{
    crtc::mcu_bus_of,
    output::hold_supplier, //
};
use crate::{
    mcu,
    mode::{
        Mode,
        Status, //
    },
    of::Node, //
};
use kernel::{
    prelude::*,
    seq_file::SeqFile,
    sync::Arc, //
};

/// The most planes that one pipe may have.
pub const MAX_PLANES: usize = 8;

/// The driver of a pipe. Methods may sleep unless they say otherwise.
pub trait Pipe: Send + Sync {
    /// Says whether the pipe can show `mode`, and changes nothing.
    ///
    /// `format` is the bus format that the panel asks for, if it names one.
    fn mode_valid(&self, mode: &Mode, format: Option<u32>) -> Status;

    /// Prepares to show `scene`, or refuses it. Changes nothing: most updates are never applied.
    fn check(self: Arc<Self>, scene: &Scene<'_>) -> Result<Arc<dyn Update>>;

    /// Undoes an [`Update::enable`] that succeeded. No buffer may be read once this has returned.
    fn disable(&self);

    /// Turns the calls of [`Vblank::tick`] on or off. Does not sleep.
    fn set_vblank(&self, on: bool);

    /// Returns the MCU bus, if the pipe drives one.
    fn mcu_bus(self: Arc<Self>) -> Option<Arc<dyn mcu::Bus>>;

    /// Writes this pipe's part of the debugfs file at `index` in [`DriverInfo::debugfs`].
    fn describe(&self, index: usize, file: &SeqFile);
}

/// A scene that has passed [`Pipe::check`].
pub trait Update: Send + Sync {
    /// If [`Scene::modeset`] was set, returns the mode with the clock and the line that the pipe
    /// really makes. The bridges are enabled with that.
    fn adjusted_mode(&self) -> Option<Mode>;

    /// Starts the pipe, before its bridges. Called only if [`Scene::modeset`] was set.
    ///
    /// A commit cannot fail, so after an error the pipe counts as on but gets no further calls
    /// until it is next enabled, and its bridges stay off.
    fn enable(&self, gamma: Gamma<'_>) -> Result;

    /// Shows the scene from the next frame on, and then has [`Vblank::complete`] called with
    /// `flip`. The buffers of the scene before it stay mapped until then.
    fn flush(&self, gamma: Gamma<'_>, flip: Flip);
}

/// What a pipe consists of.
pub struct PipeInfo<'a> {
    /// The port node of the CRTC, by which a bridge tells which one feeds it.
    pub port: Node,
    /// The node of the first bridge.
    pub output: Node,
    /// The planes, bottom first. One of them is the primary plane.
    pub planes: &'a [PlaneInfo],
    /// The length of the gamma table; zero for none.
    pub gamma_size: u16,
    /// Whether frames go out only after a commit. Writes to a buffer then cause commits, and a
    /// timer stands in for the frames that are left out.
    pub on_demand: bool,
    /// Where the driver reports frames.
    pub vblank: Arc<Vblank>,
}
