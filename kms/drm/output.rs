// SPDX-License-Identifier: GPL-2.0

//! What follows a CRTC: an encoder, a chain of bridges and a connector.
//!
//! C header: [`include/drm/drm_bridge_connector.h`](srctree/include/drm/drm_bridge_connector.h)

use super::crtc::State;
use crate::{
    bindings,
    bridge::{
        self,
        Handle, //
    },
    mode::{
        BusConfig,
        BusFlags, //
    },
    of::Node,
    supplier::{
        waiting_for,
        Supplier, //
    },
};
use core::{
    cell::Cell,
    mem,
    ptr, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    error::{
        from_err_ptr,
        to_result, //
    },
    prelude::*,
    types::Opaque, //
};

/// All zeroes is an output that is not attached.
///
/// # Invariants
///
/// `encoder` is initialised exactly while `attached` is set. `connector` is null, or lives as long
/// as the C device. Both cells change only while the device is not registered.
pub(super) struct Output {
    encoder: Opaque<bindings::drm_encoder>,
    attached: Cell<bool>,
    connector: Cell<*mut bindings::drm_connector>,
}

impl Output {
    /// Joins `crtc` to the bridge of `node`, and makes `dev` depend on every device in the chain.
    ///
    /// # Safety
    ///
    /// `self` is the output of `crtc`, and was never attached. The device is not registered.
    pub(super) unsafe fn attach(
        &self,
        dev: &Device<Bound>,
        crtc: *mut bindings::drm_crtc,
        node: &Node,
    ) -> Result {
        Supplier::link(dev, node)?;
        let first = Handle::find(node).ok_or_else(|| {
            node.probe_error(
                dev,
                ENODEV,
                fmt!("its driver has no bridge; unload rockchipdrm"),
            )
        })?;

        let encoder = self.encoder.get();
        // SAFETY: By the contract nothing else uses these objects. The encoder lives as long as
        // the CRTC, and `detach()` cleans it up.
        let (drm, attached) = unsafe {
            let drm = (*crtc).dev;
            let kind = match (*first.as_raw()).type_ as u32 {
                bindings::DRM_MODE_CONNECTOR_DPI => bindings::DRM_MODE_ENCODER_DPI,
                bindings::DRM_MODE_CONNECTOR_DSI => bindings::DRM_MODE_ENCODER_DSI,
                bindings::DRM_MODE_CONNECTOR_LVDS => bindings::DRM_MODE_ENCODER_LVDS,
                _ => bindings::DRM_MODE_ENCODER_NONE,
            };
            to_result(bindings::drm_encoder_init(
                drm,
                encoder,
                &FUNCS,
                kind as c_int,
                ptr::null(),
            ))?;
            self.attached.set(true);
            (*encoder).helper_private = &HELPER_FUNCS;
            (*encoder).possible_crtcs = 1 << (*crtc).index;
            let flags = bindings::drm_bridge_attach_flags_DRM_BRIDGE_ATTACH_NO_CONNECTOR;
            (
                drm,
                bindings::drm_bridge_attach(encoder, first.as_raw(), ptr::null_mut(), flags),
            )
        };
        match to_result(attached) {
            Ok(()) => (),
            Err(EPROBE_DEFER) => {
                // SAFETY: The bridge is valid.
                let awaited = unsafe { bridge::awaited(first.as_raw()) };
                return Err(waiting_for(dev, awaited.as_ref().unwrap_or(node)));
            }
            Err(error) => return Err(node.probe_error(dev, error, fmt!("cannot attach it"))),
        }

        let mut link = Some(first);
        while let Some(handle) = link {
            let bridge = handle.as_raw();
            // SAFETY: The bridge is valid, and its node is null or valid.
            let (node, ours) =
                unsafe { (Node::from_raw((*bridge).of_node), bridge::is_ours(bridge)) };
            let supplier = node.map(|node| Supplier::link(dev, &node)).transpose()?;
            // The code of our own bridges is in this module, so their drivers may be unloaded.
            let foreign = supplier
                .filter(|_| !ours)
                .map_or(ptr::null_mut(), |supplier| {
                    crate::raw_device(supplier.device())
                });
            // SAFETY: `drm` and the bridge are valid, and `foreign` is null or bound.
            to_result(unsafe { bindings::rkms_drmm_hold_bridge(drm, bridge, foreign) })?;
            // SAFETY: The bridge is attached, and the call returns a reference or null.
            link = unsafe { Handle::adopt(bindings::rkms_next_bridge(bridge)) };
        }

        // SAFETY: The chain is complete. The connector is a managed resource of `drm`.
        self.connector.set(from_err_ptr(unsafe {
            bindings::drm_bridge_connector_init(drm, encoder)
        })?);
        Ok(())
    }

    /// Frees the bridges for another device, without waiting for the last client to leave.
    ///
    /// # Safety
    ///
    /// Nothing uses the encoder, now or later.
    pub(super) unsafe fn detach(&self) {
        if self.attached.replace(false) {
            // SAFETY: By the contract and the type invariant.
            unsafe { bindings::drm_encoder_cleanup(self.encoder.get()) };
        }
    }

    /// Returns the first bridge.
    ///
    /// # Safety
    ///
    /// The output is attached, and stays so during the call.
    pub(super) unsafe fn first_bridge(&self) -> Option<Handle> {
        // SAFETY: By the contract the encoder is valid. The call returns a reference or null.
        unsafe { Handle::adopt(bindings::rkms_first_bridge(self.encoder.get())) }
    }

    /// Returns the first bus format of the connector.
    ///
    /// # Safety
    ///
    /// The device is registered, and its connection mutex is held.
    pub(super) unsafe fn panel_format(&self) -> Option<u32> {
        // SAFETY: A registered device has its connectors, whose formats change only under the lock.
        unsafe {
            let info = &raw const (*self.connector.get()).display_info;
            ((*info).num_bus_formats != 0).then(|| *(*info).bus_formats)
        }
    }
}

/// If `encoder` is ours, keeps the device of `node` bound for as long as the DRM device is.
///
/// Fails with `EPROBE_DEFER` if it is not bound yet.
///
/// # Safety
///
/// `encoder` is an encoder of any driver, which is attaching its bridges.
pub(crate) unsafe fn hold_supplier(encoder: *mut bindings::drm_encoder, node: &Node) -> Result {
    // SAFETY: By the contract. Ours attach their bridges only while their device is being probed.
    unsafe {
        if ptr::eq((*encoder).funcs, &FUNCS) {
            let consumer = (*(*encoder).dev).dev;
            from_err_ptr(bindings::rkms_link_supplier(consumer, node.as_raw()))?;
        }
    }
    Ok(())
}

static FUNCS: bindings::drm_encoder_funcs = bindings::drm_encoder_funcs {
    destroy: Some(bindings::drm_encoder_cleanup),
    // SAFETY: The other callbacks are optional.
    ..unsafe { mem::zeroed() }
};

static HELPER_FUNCS: bindings::drm_encoder_helper_funcs = bindings::drm_encoder_helper_funcs {
    atomic_check: Some(check),
    // SAFETY: The other callbacks are optional.
    ..unsafe { mem::zeroed() }
};

/// Notes in the CRTC's state what the bridges have negotiated.
///
/// # Safety
///
/// DRM calls this with the new states of a commit, after the bridges' checks.
unsafe extern "C" fn check(
    encoder: *mut bindings::drm_encoder,
    crtc_state: *mut bindings::drm_crtc_state,
    connector_state: *mut bindings::drm_connector_state,
) -> c_int {
    // SAFETY: By the contract. The encoder can only be on one of our CRTCs, whose state is a
    // `State` that no other thread can reach yet.
    unsafe {
        let Some(first) = Handle::adopt(bindings::rkms_first_bridge(encoder)) else {
            return ENODEV.to_errno();
        };
        let commit = (*connector_state).state;
        let Some(negotiated) =
            bindings::drm_atomic_get_new_bridge_state(commit, first.as_raw()).as_ref()
        else {
            return EINVAL.to_errno();
        };
        (*crtc_state.cast::<State>()).bus = BusConfig {
            format: negotiated.input_bus_cfg.format,
            flags: BusFlags(negotiated.input_bus_cfg.flags),
        };
    }
    0
}
