// SPDX-License-Identifier: GPL-2.0

//! Finding and attaching what a bridge feeds.

use crate::{
    bindings,
    drm,
    of::Node, //
};
use core::ptr::NonNull;
use kernel::{
    error::{
        from_err_ptr,
        to_result, //
    },
    prelude::*, //
};

/// A counted reference to a bridge of any driver.
///
/// # Invariants
///
/// The pointer is to a valid bridge, one of whose references this owns.
pub(crate) struct Handle(*mut bindings::drm_bridge);

// SAFETY: A bridge's references may be taken and dropped on any thread.
unsafe impl Send for Handle {}
// SAFETY: A shared handle gives no access to the bridge.
unsafe impl Sync for Handle {}

impl Handle {
    /// Takes a new reference to `bridge`.
    ///
    /// # Safety
    ///
    /// `bridge` is valid during the call.
    pub(crate) unsafe fn from_raw(bridge: *mut bindings::drm_bridge) -> Self {
        // SAFETY: `bridge` is valid.
        Self(unsafe { bindings::drm_bridge_get(bridge) })
    }

    /// Returns the bridge, which is valid as long as `self`.
    pub(crate) fn as_raw(&self) -> *mut bindings::drm_bridge {
        self.0
    }

    /// Takes over a reference to a bridge, unless the pointer is null.
    ///
    /// # Safety
    ///
    /// `bridge` is null, or a reference that the caller gives up.
    pub(crate) unsafe fn adopt(bridge: *mut bindings::drm_bridge) -> Option<Self> {
        // INVARIANT: By the contract.
        (!bridge.is_null()).then(|| Self(bridge))
    }

    /// Finds the bridge that is listed under `node`.
    pub(crate) fn find(node: &Node) -> Option<Self> {
        // SAFETY: `node` is valid, and the lookup returns a reference or null.
        unsafe { Self::adopt(bindings::of_drm_find_and_get_bridge(node.as_raw())) }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: `self` owns a reference.
        unsafe { bindings::drm_bridge_put(self.0) };
    }
}

/// A counted reference to a panel of any driver.
///
/// # Invariants
///
/// The pointer is to a valid panel, one of whose references this owns.
struct PanelRef(NonNull<bindings::drm_panel>);

impl PanelRef {
    /// Finds the panel that is listed under `node`. Fails if the node is disabled.
    fn find(node: &Node) -> Result<Option<Self>> {
        // SAFETY: `node` is valid.
        match from_err_ptr(unsafe { bindings::of_drm_find_panel(node.as_raw()) }) {
            // INVARIANT: The lookup took a reference.
            Ok(panel) => Ok(NonNull::new(panel).map(Self)),
            Err(error) if error == EPROBE_DEFER => Ok(None),
            Err(error) => Err(error),
        }
    }
}

impl Drop for PanelRef {
    fn drop(&mut self) {
        // SAFETY: `self` owns a reference.
        unsafe { bindings::drm_panel_put(self.0.as_ptr()) };
    }
}

/// What a bridge keeps of its successor while both are in a chain.
pub(super) struct Attached {
    /// The panel, which its own bridge does not keep alive.
    panel: Option<PanelRef>,
    /// The bus flags of a bridge that states them in its timings, not in its atomic state.
    pub(super) fixed_flags: u32,
}

impl Attached {
    /// Returns whether the successor is a panel.
    pub(super) fn is_panel(&self) -> bool {
        self.panel.is_some()
    }
}

/// The end of a chain that is being built.
///
/// # Invariants
///
/// The fields are the arguments of a running `attach` callback.
pub(super) struct Tail {
    pub(super) bridge: *mut bindings::drm_bridge,
    pub(super) encoder: *mut bindings::drm_encoder,
    pub(super) flags: bindings::drm_bridge_attach_flags,
}

impl Tail {
    /// Adds the panel or bridge of `node` to the chain.
    pub(super) fn append(&self, node: &Node, starts_first: bool) -> Result<Attached> {
        // SAFETY: By the type invariant, the encoder is having its bridges attached.
        unsafe { drm::hold_supplier(self.encoder, node) }?;
        if let Some(panel) = PanelRef::find(node)? {
            return self.append_panel(panel, starts_first);
        }
        let bridge = Handle::find(node).ok_or(EPROBE_DEFER)?;
        // SAFETY: The handle keeps the bridge valid, and a bridge's timings are null or constant.
        let timings = unsafe { (*bridge.as_raw()).timings.as_ref() };
        let fixed_flags = timings.map_or(0, |timings| timings.input_bus_flags);
        // SAFETY: The handle keeps the bridge valid.
        unsafe { self.attach(bridge.as_raw(), starts_first) }?;
        Ok(Attached {
            panel: None,
            fixed_flags,
        })
    }

    /// Wraps `panel` in a bridge that only the chain refers to.
    fn append_panel(&self, panel: PanelRef, starts_first: bool) -> Result<Attached> {
        // SAFETY: `self.bridge` is valid, and its type does not change.
        let kind = unsafe { (*self.bridge).type_ } as u32;
        // SAFETY: The panel is valid. Its device is bound: on our encoders a link keeps it so, and
        // any other DRM driver takes that on trust from every panel.
        let bridge = unsafe { bindings::drm_panel_bridge_add_typed(panel.0.as_ptr(), kind) };
        let bridge = from_err_ptr(bridge)?;

        // SAFETY: The bridge is valid until it is removed below.
        let result = unsafe { self.attach(bridge, starts_first) };
        // The new bridge is a managed resource of the panel's device, and cannot be removed once
        // that is unbound. So it is removed now, and lives on by the chain's reference.
        // SAFETY: `bridge` is from `drm_panel_bridge_add_typed()` and is not used again here.
        unsafe { bindings::drm_panel_bridge_remove(bridge) };

        result.map(|()| Attached {
            panel: Some(panel),
            fixed_flags: 0,
        })
    }

    /// Attaches `next`, to which the chain takes a reference.
    ///
    /// # Safety
    ///
    /// `next` is valid during the call.
    unsafe fn attach(&self, next: *mut bindings::drm_bridge, starts_first: bool) -> Result {
        // SAFETY: `next` is valid, and by the invariant so is the rest.
        to_result(unsafe {
            bindings::drm_bridge_attach(self.encoder, next, self.bridge, self.flags)
        })?;
        // SAFETY: `next` is now in our chain, which no commit can reach while it is being built.
        unsafe { (*next).pre_enable_prev_first |= starts_first };
        Ok(())
    }
}
