// SPDX-License-Identifier: GPL-2.0

//! Bridges: the links of the chain between a CRTC and a panel.
//!
//! An output driver implements [`Bridge`] and holds a [`Registration`]. The DRM device finds the
//! bridge by the driver's device-tree node, and may attach and detach it any number of times.
//!
//! C header: [`include/drm/drm_bridge.h`](srctree/include/drm/drm_bridge.h)

mod callbacks;
mod next;
mod stream;

pub(crate) use self::next::Handle;
pub use self::stream::Stream;
use crate::{
    bindings,
    mode::{
        BusFlags,
        ConnectorType,
        Mode,
        Status, //
    },
    of::Node, //
};
use core::{
    mem::offset_of,
    ptr, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    error::from_err_ptr,
    prelude::*,
    sync::Arc, //
};

/// The driver of a bridge. All methods may sleep.
pub trait Bridge: Send + Sync {
    /// Returns the node of the panel or bridge that this one feeds. It is looked up at each
    /// attach, which is deferred until it has a driver.
    fn next(&self) -> Node;

    /// Whether [`Bridge::pre_enable`] comes before that of the next panel or bridge, and
    /// [`Bridge::post_disable`] after. If not, the next one decides.
    fn starts_first(&self) -> bool {
        false
    }

    /// Says whether the link can carry `mode`, and changes nothing.
    ///
    /// `format` is the bus format that a panel right behind this bridge asks for. That of another
    /// bridge is known only to [`Bridge::check`].
    fn mode_valid(&self, _mode: &Mode, _format: Option<u32>) -> Status {
        Ok(())
    }

    /// Returns the bus format that the bridge needs in order to send `output`, if it can send it.
    ///
    /// `output` may be [`Stream::ANY_FORMAT`].
    fn input_format(&self, output: u32) -> Option<u32>;

    /// Returns the polarities that the bridge needs in order to send those of `output`.
    fn input_flags(&self, output: BusFlags) -> BusFlags {
        output
    }

    /// Refuses a stream that the bridge cannot carry, and changes nothing.
    fn check(&self, _stream: &Stream<'_>) -> Result {
        Ok(())
    }

    /// Readies the link, before anything downstream is enabled.
    fn pre_enable(&self, _stream: &Stream<'_>) {}

    /// Starts the link, once everything downstream is prepared.
    fn enable(&self, _stream: &Stream<'_>) {}

    /// Undoes [`Bridge::enable`].
    fn disable(&self) {}

    /// Undoes [`Bridge::pre_enable`].
    fn post_disable(&self) {}
}

/// The allocation that C counts references to.
///
/// # Invariants
///
/// - Every `drm_bridge` whose `funcs` is [`callbacks::FUNCS`] is the `bridge` of a `Container`.
/// - `driver` is `Some` and unchanged until `drm_bridge_unplug()` has returned.
/// - `node` does not change, and `bridge.of_node` points to it.
/// - `attached` changes only in the `attach` and `detach` callbacks, which DRM does not run
///   together with any other callback of the same bridge.
#[repr(C)]
struct Container {
    bridge: bindings::drm_bridge,
    driver: Option<Arc<dyn Bridge>>,
    node: Node,
    attached: Option<next::Attached>,
}

impl Container {
    /// Returns the container around one of our bridges.
    fn of(bridge: *mut bindings::drm_bridge) -> *mut Self {
        const { assert!(offset_of!(Self, bridge) == 0) };
        bridge.cast()
    }
}

/// Calls the driver of `bridge`, unless it has gone.
///
/// # Safety
///
/// `bridge` is the `bridge` of a [`Container`], and stays valid during the call.
unsafe fn with_driver<R>(
    bridge: *mut bindings::drm_bridge,
    call: impl FnOnce(&dyn Bridge) -> R,
) -> Option<R> {
    let mut section = 0;
    // SAFETY: `bridge` is valid.
    if !unsafe { bindings::drm_bridge_enter(bridge, &mut section) } {
        return None;
    }
    // SAFETY: `drm_bridge_unplug()` waits for the section just entered, so `driver` is unchanged.
    let result = unsafe { &(*Container::of(bridge)).driver }
        .as_deref()
        .map(call);
    // SAFETY: `section` is from the `drm_bridge_enter()` above.
    unsafe { bindings::drm_bridge_exit(section) };
    result
}

/// Returns whether `bridge` is that of a [`Registration`].
///
/// # Safety
///
/// `bridge` is a bridge of any driver, and stays valid during the call.
pub(crate) unsafe fn is_ours(bridge: *mut bindings::drm_bridge) -> bool {
    // SAFETY: `bridge` is valid, and its `funcs` never changes.
    ptr::eq(unsafe { (*bridge).funcs }, &callbacks::FUNCS)
}

/// Returns the node whose driver `bridge` waits for, after attaching it gave `EPROBE_DEFER`.
///
/// # Safety
///
/// `bridge` is a bridge of any driver, and stays valid during the call.
pub(crate) unsafe fn awaited(bridge: *mut bindings::drm_bridge) -> Option<Node> {
    // SAFETY: By the contract.
    if !unsafe { is_ours(bridge) } {
        return None;
    }
    // SAFETY: A bridge with these `funcs` is in a `Container`.
    unsafe { with_driver(bridge, |driver| driver.next()) }
}

/// A bridge on the kernel's list.
///
/// Dropping it takes the bridge off the list, waits for running callbacks and drops the driver.
/// C may keep the bridge for longer; it then refuses every mode and does nothing else.
///
/// # Invariants
///
/// The handle is to the `bridge` of a [`Container`], which was added and is not yet unplugged.
pub struct Registration(Handle);

impl Registration {
    /// Lists a bridge under the device-tree node of `dev`.
    pub fn new(dev: &Device<Bound>, kind: ConnectorType, driver: Arc<dyn Bridge>) -> Result<Self> {
        let node = Node::of(dev).ok_or(ENODEV)?;

        // SAFETY: `dev` is bound, so it can take a managed resource. `FUNCS` is in this module,
        // which our DRM device holds; another driver has to hold it as it would any bridge's.
        // `kmalloc()` aligns enough for a C structure and pointers.
        let container: *mut Container = from_err_ptr(unsafe {
            bindings::__devm_drm_bridge_alloc(
                crate::raw_device(dev),
                size_of::<Container>(),
                offset_of!(Container, bridge),
                &callbacks::FUNCS,
            )
        })?
        .cast();

        // SAFETY: The allocation is new and nothing else can reach it before `drm_bridge_add()`,
        // or free it while `dev` is bound.
        // INVARIANT: All fields are written here; the `destroy` callback drops them.
        let handle = unsafe {
            let bridge = &raw mut (*container).bridge;
            (*bridge).of_node = node.as_raw();
            (*bridge).type_ = kind as c_int;
            (&raw mut (*container).driver).write(Some(driver));
            (&raw mut (*container).node).write(node);
            (&raw mut (*container).attached).write(None);
            bindings::drm_bridge_add(bridge);
            Handle::from_raw(bridge)
        };
        Ok(Self(handle))
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        let bridge = self.0.as_raw();
        // SAFETY: The bridge is valid, was added and is unplugged only here.
        unsafe { bindings::drm_bridge_unplug(bridge) };
        // SAFETY: `driver` is read only in `with_driver()`, which no longer gets that far.
        unsafe { (*Container::of(bridge)).driver = None };
    }
}
