// SPDX-License-Identifier: GPL-2.0

//! The host's end of the DSI bus.
//!
//! C header: [`include/drm/drm_mipi_dsi.h`](srctree/include/drm/drm_mipi_dsi.h)

use crate::{
    bindings,
    of::Node, //
};
use kernel::{
    container_of,
    device::{
        Bound,
        Device, //
    },
    error::{
        from_result,
        to_result, //
    },
    prelude::*,
    sync::{
        aref::ARef,
        Arc, //
    },
    types::Opaque, //
};

/// What a peripheral asks for as it attaches. Any driver may have filled it in: nothing is checked.
pub struct Request {
    /// The peripheral's node, if it has one.
    pub node: Option<Node>,
    /// Its virtual channel, which no other peripheral of the host has.
    pub channel: u8,
    /// The number of data lanes.
    pub lanes: u32,
    /// A `MIPI_DSI_FMT_*` code.
    pub format: u32,
    /// The `MIPI_DSI_MODE_*` bits.
    pub flags: u32,
}

/// A packet to send, with the buffer for its answer.
///
/// # Invariants
///
/// The buffers of the C message are valid for `'a`.
pub struct Message<'a>(&'a bindings::mipi_dsi_msg);

impl Message<'_> {
    /// Returns whether the sender waits for an answer.
    pub fn is_read(&self) -> bool {
        self.0.rx_len != 0
    }

    /// Returns whether it is to travel in low-power mode.
    pub fn is_low_power(&self) -> bool {
        u32::from(self.0.flags) & bindings::RKMS_MIPI_DSI_MSG_USE_LPM != 0
    }

    pub(super) fn as_raw(&self) -> *const bindings::mipi_dsi_msg {
        self.0
    }
}

/// The driver of a DSI host. All methods may sleep.
pub trait Host: Send + Sync {
    /// Takes on a peripheral, or refuses it.
    fn attach(&self, request: &Request) -> Result;

    /// Forgets the peripheral on `channel`.
    fn detach(&self, channel: u8);

    /// Sends a message, and returns how many bytes were sent or read.
    fn transfer(&self, message: &Message<'_>) -> Result<usize>;
}

/// What C holds a pointer into.
struct Container {
    host: Opaque<bindings::mipi_dsi_host>,
    driver: Arc<dyn Host>,
    /// Keeps `host.dev` valid.
    _dev: ARef<Device>,
}

/// A registered host. Dropping it unbinds and removes the peripherals.
///
/// # Invariants
///
/// The container's host is registered, with [`OPS`].
pub struct Registration(Pin<KBox<Container>>);

// SAFETY: A host may be unregistered on any thread.
unsafe impl Send for Registration {}

impl Registration {
    /// Registers a host, and a peripheral for each child of the node of `dev` that has a `reg`.
    ///
    /// Their drivers may attach before this returns.
    pub fn new(dev: &Device<Bound>, driver: Arc<dyn Host>) -> Result<Self> {
        let host = bindings::mipi_dsi_host {
            dev: crate::raw_device(dev),
            ops: &OPS,
            ..Default::default()
        };
        let container = Container {
            host: Opaque::new(host),
            driver,
            _dev: dev.into(),
        };
        let container = Pin::from(KBox::new(container, GFP_KERNEL)?);
        // SAFETY: The host is filled in and pinned, and `drop` unregisters it.
        to_result(unsafe { bindings::mipi_dsi_host_register(container.host.get()) })?;
        // INVARIANT: It was registered just above.
        Ok(Self(container))
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        // SAFETY: The host is registered. Afterwards it has no peripherals that could call it.
        unsafe { bindings::rkms_mipi_dsi_host_unregister(self.0.host.get()) };
    }
}

static OPS: bindings::mipi_dsi_host_ops = bindings::mipi_dsi_host_ops {
    attach: Some(attach),
    detach: Some(detach),
    transfer: Some(transfer),
};

/// # Safety
///
/// `host` is that of a [`Registration`] that lives for `'a`.
unsafe fn driver<'a>(host: *mut bindings::mipi_dsi_host) -> &'a dyn Host {
    // SAFETY: By the caller's promise the host is in a container, whose `driver` never changes.
    unsafe { &*(*container_of!(Opaque::cast_from(host), Container, host)).driver }
}

/// # Safety
///
/// Only the bus calls this, as a member of [`OPS`].
unsafe extern "C" fn attach(
    host: *mut bindings::mipi_dsi_host,
    dsi: *mut bindings::mipi_dsi_device,
) -> c_int {
    from_result(|| {
        // SAFETY: The peripheral is valid, and its driver has set these before it attaches.
        let request = unsafe {
            Request {
                node: Node::from_raw((*dsi).dev.of_node),
                channel: (*dsi).channel.try_into()?,
                lanes: (*dsi).lanes,
                format: (*dsi).format,
                flags: (*dsi).mode_flags.try_into()?,
            }
        };
        // SAFETY: The host is registered while it has a peripheral.
        unsafe { driver(host) }.attach(&request).map(|()| 0)
    })
}

/// # Safety
///
/// Only the bus calls this, as a member of [`OPS`].
unsafe extern "C" fn detach(
    host: *mut bindings::mipi_dsi_host,
    dsi: *mut bindings::mipi_dsi_device,
) -> c_int {
    from_result(|| {
        // SAFETY: The peripheral is valid, and the host is registered while it has one.
        unsafe { driver(host).detach((*dsi).channel.try_into()?) };
        Ok(0)
    })
}

/// # Safety
///
/// Only the bus calls this, as a member of [`OPS`].
unsafe extern "C" fn transfer(
    host: *mut bindings::mipi_dsi_host,
    message: *const bindings::mipi_dsi_msg,
) -> isize {
    // SAFETY: The host is registered while it has a peripheral, and the message is valid.
    // INVARIANT: The sender keeps the buffers valid until this returns.
    let result = unsafe { driver(host).transfer(&Message(&*message)) };
    from_result(|| Ok(c_int::try_from(result?)?)) as isize
}
