// SPDX-License-Identifier: GPL-2.0

//! A bridge's view of an atomic commit.

use super::Container;
use crate::{
    bindings,
    mcu,
    mode::{
        BusConfig,
        BusFlags,
        Mode, //
    },
    of::Node, //
};
use kernel::sync::Arc;

/// The pixels that are to cross a bridge, and where they come from.
///
/// # Invariants
///
/// `crtc` is valid for `'a`.
pub struct Stream<'a> {
    /// The mode that the CRTC sends.
    pub mode: Mode,
    /// The pixel clock that it was asked for, which a clock tree seldom makes exactly.
    pub nominal_khz: u32,
    /// The bus that enters the bridge.
    pub input: BusConfig,
    /// The bus that leaves it.
    pub output: BusConfig,
    node: &'a Node,
    crtc: *mut bindings::drm_crtc,
}

impl<'a> Stream<'a> {
    /// `MEDIA_BUS_FMT_FIXED`: the format that is asked for when nothing downstream names one.
    pub const ANY_FORMAT: u32 = bindings::MEDIA_BUS_FMT_FIXED;

    /// Reads the stream from the new states of a bridge and of its CRTC.
    ///
    /// # Safety
    ///
    /// `bridge` is in a [`Container`]. It and the states, with the CRTC, are valid for `'a`, and
    /// nothing writes to the states during the call.
    pub(super) unsafe fn new(
        bridge: *mut bindings::drm_bridge,
        state: *const bindings::drm_bridge_state,
        crtc_state: *const bindings::drm_crtc_state,
    ) -> Self {
        let config = |raw: &bindings::drm_bus_cfg| BusConfig {
            format: raw.format,
            flags: BusFlags(raw.flags),
        };
        // SAFETY: By the requirements of this function; a container's `node` does not change.
        unsafe {
            Self {
                mode: Mode::from_raw(&(*crtc_state).adjusted_mode),
                nominal_khz: Mode::from_raw(&(*crtc_state).mode).clock_khz,
                input: config(&(*state).input_bus_cfg),
                output: config(&(*state).output_bus_cfg),
                node: &(*Container::of(bridge)).node,
                crtc: (*crtc_state).crtc,
            }
        }
    }

    /// Reads the stream from a commit that enables `bridge`.
    ///
    /// # Safety
    ///
    /// The arguments are those of an enable callback of a bridge in a [`Container`], which runs
    /// for `'a`.
    pub(super) unsafe fn of_commit(
        bridge: *mut bindings::drm_bridge,
        commit: *mut bindings::drm_atomic_commit,
    ) -> Option<Self> {
        // SAFETY: The bridge is attached, so it has an encoder. A commit's new states are valid
        // and read-only until it has been written to the hardware, which is after the callback.
        unsafe {
            let crtc = bindings::drm_atomic_get_new_crtc_for_encoder(commit, (*bridge).encoder);
            if crtc.is_null() {
                return None;
            }
            let state = bindings::drm_atomic_get_new_bridge_state(commit, bridge);
            let crtc_state = bindings::rkms_bridge_new_crtc_state(commit, crtc);
            (!state.is_null() && !crtc_state.is_null())
                .then(|| Self::new(bridge, state, crtc_state))
        }
    }

    /// Returns the endpoint in the bridge's port 0 that the CRTC feeds.
    pub fn endpoint(&self) -> Option<Node> {
        // SAFETY: The CRTC is valid, and its port is null or a node that it keeps alive.
        let source = unsafe { Node::from_raw((*self.crtc).port) }?;
        let fed = |endpoint: &Node| {
            let port = endpoint.remote_endpoint().and_then(|far| far.parent());
            port.is_some_and(|port| port == source)
        };
        self.node.port(0)?.endpoints().find(fed)
    }

    /// Returns the CRTC's MCU bus, if it has one.
    pub fn mcu_bus(&self) -> Option<Arc<dyn mcu::Bus>> {
        // SAFETY: The CRTC is valid.
        unsafe { mcu::bus_of(self.crtc) }
    }
}
