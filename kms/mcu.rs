// SPDX-License-Identifier: GPL-2.0

//! The MCU (8080) command bus, which a display controller lends to its output.
//!
//! Commands and pixels share the wires, and the controller owns both. From the CRTC's enable to
//! its disable the bus is usable, and no pixel moves except between [`Bus::start`] and
//! [`Bus::stop`].

pub(crate) use crate::drm::mcu_bus_of as bus_of;
use kernel::{
    prelude::*,
    sync::Arc, //
};

/// The wires, while no pixel can move.
pub trait Port {
    /// Writes a word with the D/C pin low.
    fn command(&self, word: u8) -> Result;

    /// Writes a word with the D/C pin high.
    fn data(&self, word: u8) -> Result;

    /// Reads a word with the D/C pin high.
    fn read(&self) -> Result<u32>;
}

/// Work that has to be done between any two frames.
pub trait BetweenFrames: Send + Sync {
    /// Called in interrupt context when a frame's active area has ended. The next frame waits for
    /// [`Bus::release`].
    fn frame_done(&self);
}

/// What a frame waits for, besides the end of the one before it.
#[derive(Default)]
pub struct Pacing {
    /// Each frame starts on a [`Bus::tearing_edge`].
    pub tearing_signal: bool,
    /// Each frame but the first waits for this work.
    pub between_frames: Option<Arc<dyn BetweenFrames>>,
}

/// A display controller's MCU engine.
pub trait Bus: Send + Sync {
    /// Waits for the end of any frame on the wire, and holds the next one while `talk` runs.
    ///
    /// Sleeps, and so may `talk`. Fails with `ENODEV` while the CRTC is off. A controller whose
    /// pixel format would garble the words fails with `EBUSY` until [`Bus::stop`], and after that
    /// sends a black frame first.
    fn transfer(&self, talk: &mut dyn FnMut(&dyn Port) -> Result) -> Result;

    /// Lets frames out, once the panel is ready for them.
    fn start(&self, pacing: Pacing);

    /// Waits for the end of any frame on the wire and sends no more.
    ///
    /// [`BetweenFrames::frame_done`] is not called once this has returned.
    fn stop(&self);

    /// Says that the work between two frames is done. Does not sleep.
    fn release(&self);

    /// Says that the panel is ready for a frame now. Does not sleep.
    fn tearing_edge(&self);
}
