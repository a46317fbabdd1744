// SPDX-License-Identifier: GPL-2.0

//! MIPI-DSI hosts that are built on the kernel's DesignWare cores.
//!
//! A core is both the code that programs the controller and a bridge and DSI host of its own.
//! Only the first is used here, as an [`Engine`], because as a bridge and host a core
//!
//! - finds a panel only through `port@1`, never as a plain child;
//! - removes the panel's bridge twice, once at detach and once as a managed resource;
//! - sends a message whether or not its clock runs;
//! - takes no peripheral with more lanes than one controller has.
//!
//! So the core is given a stand-in for the device, which has the registers and clocks but no
//! node, and the driver registers the bridge and the [`host`] that the rest of the kernel sees.
//!
//! C headers: [`include/drm/bridge/dw_mipi_dsi.h`](srctree/include/drm/bridge/dw_mipi_dsi.h),
//! [`include/drm/bridge/dw_mipi_dsi2.h`](srctree/include/drm/bridge/dw_mipi_dsi2.h)

#![cfg(CONFIG_DRM_MIPI_DSI)]

mod cores;
pub mod host;
mod phy_port;

use self::host::Message;
pub use self::{
    cores::Generation,
    phy_port::PhyPort, //
};
use crate::{
    bindings,
    dsi::Config,
    mode::Mode, //
};
use core::{
    cell::Cell,
    ptr::{
        self,
        NonNull, //
    },
};
use kernel::{
    device::Bound,
    error::{
        from_err_ptr,
        to_result, //
    },
    platform,
    prelude::*, //
};

/// The data lanes of one controller.
const MAX_LANES: u8 = 4;

/// How long the lanes take to change between low power and high speed.
///
/// The first generation counts byte clocks; the second counts words of the PHY interface, with 16
/// fractional bits, and has no values for the clock lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Transitions {
    /// A data lane, to high speed.
    pub data_up: u32,
    /// A data lane, to low power.
    pub data_down: u32,
    /// The clock lane, to high speed.
    pub clock_up: u16,
    /// The clock lane, to low power.
    pub clock_down: u16,
}

/// Everything that one controller is programmed from.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// The lanes, format and flags.
    pub config: Config,
    /// The virtual channel of the pixels.
    pub channel: u8,
    /// The timing of the pixels.
    pub mode: Mode,
    /// The rate of each data lane.
    pub lane_mbps: u32,
    /// The times of the PHY.
    pub transitions: Transitions,
}

/// What powers the PHY. Only the first generation has a port to it.
type Hook<'a> = dyn FnMut(Option<&PhyPort>) + 'a;

/// What the callbacks of a core share with its [`Engine`].
///
/// A core calls them only from within a call of the engine, which `&mut` makes exclusive.
#[derive(Default)]
struct Shared {
    /// The link that is being started.
    link: Cell<Option<Link>>,
    /// The hook of the running [`Engine::start`].
    hook: Cell<Option<NonNull<Hook<'static>>>>,
    port: Option<PhyPort>,
}

/// A platform device that is never added, and so is known to nothing but a core.
///
/// # Invariants
///
/// The pointer is valid, and this owns the only reference that outlives a call.
struct StandIn(*mut bindings::platform_device);

impl Drop for StandIn {
    fn drop(&mut self) {
        // SAFETY: By the invariant. This also releases what the core took as managed resources.
        unsafe { bindings::platform_device_put(self.0) };
    }
}

/// A clock that a stand-in can get.
///
/// # Invariants
///
/// The pointer is from `clkdev_create()`.
struct LentClock(*mut bindings::clk_lookup);

impl Drop for LentClock {
    fn drop(&mut self) {
        // SAFETY: By the invariant.
        unsafe { bindings::clkdev_drop(self.0) };
    }
}

/// One DesignWare controller.
///
/// The core does not check that its clocks start, and knows nothing of power domains and resets:
/// the caller turns all that on before [`Engine::start`] and off after [`Engine::stop`].
///
/// # Invariants
///
/// - `core` was probed on `_stand_in`, with `context` as its platform data.
/// - `host` is the host in `core`, or null in an engine that [`Engine::new`] is giving up.
/// - `running` is true from the core's `atomic_pre_enable` to its `atomic_post_disable`.
pub struct Engine {
    generation: Generation,
    core: cores::Core,
    host: *mut bindings::mipi_dsi_host,
    running: bool,
    // These two are dropped after the core is removed, and in this order.
    _stand_in: StandIn,
    context: cores::Context,
}

// SAFETY: A core belongs to no thread, and the context is used only through `&mut self`.
unsafe impl Send for Engine {}

impl Engine {
    /// Sets up a core on the first registers of `pdev`, without touching them.
    pub fn new(pdev: &platform::Device<Bound>, generation: Generation) -> Result<Self> {
        let real = crate::raw_device(pdev.as_ref());
        // INVARIANT: The stand-in is new.
        // SAFETY: `real` is the `dev` of a valid platform device.
        let stand_in = StandIn(from_err_ptr(unsafe {
            bindings::rkms_dw_dsi_stand_in(real)
        })?);

        let mut clocks = [None, None];
        for (slot, name) in clocks.iter_mut().zip(generation.clocks) {
            // SAFETY: `real` is valid, and so is the name.
            let lookup = unsafe { bindings::rkms_dw_dsi_lend_clock(real, name.as_char_ptr()) };
            // INVARIANT: The shim returns what `clkdev_create()` made, or an error.
            *slot = Some(LentClock(from_err_ptr(lookup)?));
        }

        let context = generation.context(&stand_in)?;
        // SAFETY: The context is of this generation, and the engine keeps it and the stand-in
        // until it has removed the core.
        let core = unsafe { (generation.probe)(&stand_in, &context) }?;
        // INVARIANT: The core was probed just above, and has registered its host.
        let engine = Self {
            generation,
            core,
            // SAFETY: The stand-in is valid, and nothing else uses it.
            host: unsafe { bindings::rkms_dw_dsi_find_host(stand_in.0) },
            running: false,
            _stand_in: stand_in,
            context,
        };
        if engine.host.is_null() || engine.core.bridge.is_null() {
            return Err(ENOTSUPP);
        }
        Ok(engine)
    }

    /// Returns whether the cores' 32-bit arithmetic holds for this line and rate.
    pub fn can_time(mode: &Mode, lane_mbps: u32) -> bool {
        let per_line = lane_mbps.checked_mul(mode.h.total.into());
        per_line.is_some_and(|bits| usize::try_from(u64::from(bits) * 1000).is_ok())
    }

    /// Returns the callbacks of the core's bridge.
    fn funcs(&self) -> &bindings::drm_bridge_funcs {
        // SAFETY: The bridge is part of the core, and its table is a constant of the core's module.
        unsafe { &*(*self.core.bridge).funcs }
    }

    /// Programs the controller and leaves it in command mode. If it was running, it stops first.
    ///
    /// `power_phy` is called at the point where the PHY must come up, and its result is returned.
    /// The engine is left stopped after any error.
    pub fn start<G>(
        &mut self,
        link: &Link,
        power_phy: impl FnOnce(Option<&PhyPort>) -> Result<G>,
    ) -> Result<G> {
        let mut power_phy = Some(power_phy);
        let mut result = Err(ENOTSUPP);
        self.start_with(link, &mut |port| {
            if let Some(power_phy) = power_phy.take() {
                result = power_phy(port);
            }
        })?;
        result.inspect_err(|_| self.stop())
    }

    fn start_with(&mut self, link: &Link, hook: &mut Hook<'_>) -> Result {
        self.stop();

        let Link { config, .. } = *link;
        let mut mode = link.mode.to_raw();
        mode.crtc_clock = mode.clock;
        // SAFETY: `mode` is valid.
        let refresh = unsafe { bindings::drm_mode_vrefresh(&mode) };
        // The cores divide by the refresh rate, and index a table by the lanes.
        if refresh <= 0
            || config.lanes.get() > MAX_LANES
            || !Self::can_time(&link.mode, link.lane_mbps)
        {
            return Err(EINVAL);
        }

        // SAFETY: The host is the core's, whose `attach` keeps no pointer to the peripheral.
        to_result(unsafe {
            bindings::rkms_dw_dsi_describe(
                self.host,
                link.channel.into(),
                config.lanes.get().into(),
                config.format as u32,
                config.flags,
            )
        })?;

        let funcs = self.funcs();
        let (Some(mode_valid), Some(mode_set), Some(pre_enable)) =
            (funcs.mode_valid, funcs.mode_set, funcs.atomic_pre_enable)
        else {
            return Err(ENOTSUPP);
        };
        let (bridge, shared) = (self.core.bridge, self.context.shared());

        // This asks the core what it has noted: see `cores::mode_valid`.
        shared.link.set(Some(*link));
        // SAFETY: The bridge and the mode are valid. The cores do not read the display's info.
        if unsafe { mode_valid(bridge, ptr::null(), &mode) } != bindings::drm_mode_status_MODE_OK {
            return Err(ENOTSUPP);
        }

        let hook = NonNull::from(hook);
        // SAFETY: This only forgets the lifetime. The pointer is taken out again below.
        let hook =
            unsafe { core::mem::transmute::<NonNull<Hook<'_>>, NonNull<Hook<'static>>>(hook) };
        shared.hook.set(Some(hook));
        // SAFETY: The bridge and the mode are valid, and the core is stopped and has a link that
        // it can divide by. The cores read neither the commit nor the bridge's encoder.
        unsafe {
            mode_set(bridge, &mode, &mode);
            pre_enable(bridge, ptr::null_mut());
        }
        shared.hook.set(None);
        // INVARIANT: The core has been started.
        self.running = true;
        Ok(())
    }

    /// Returns the port to the PHY of a running controller of the first generation.
    pub fn phy_port(&mut self) -> Option<&PhyPort> {
        self.context.shared().port.as_ref().filter(|_| self.running)
    }

    /// Changes a running controller from command mode to video mode.
    pub fn show_video(&mut self) {
        if let (true, Some(enable)) = (self.running, self.funcs().atomic_enable) {
            // SAFETY: The core is running. It does not read the commit.
            unsafe { enable(self.core.bridge, ptr::null_mut()) };
        }
    }

    /// Sends a message, and returns how many bytes were sent or read.
    ///
    /// Fails with `EIO`, and touches no register, unless the controller is running.
    pub fn transfer(&mut self, message: &Message<'_>) -> Result<usize> {
        // SAFETY: The host is the core's, and its table is a constant of the core's module.
        let (true, Some(transfer)) = (self.running, unsafe { (*(*self.host).ops).transfer }) else {
            return Err(EIO);
        };
        // SAFETY: The core is running, and the message and its buffers are valid.
        let result = unsafe { transfer(self.host, message.as_raw()) };
        usize::try_from(result).map_err(|_| Error::from_errno(result as c_int))
    }

    /// Puts a running controller in reset.
    pub fn stop(&mut self) {
        if let (true, Some(post_disable)) = (self.running, self.funcs().atomic_post_disable) {
            // SAFETY: The core is running. It does not read the commit.
            unsafe { post_disable(self.core.bridge, ptr::null_mut()) };
            // INVARIANT: The core has been stopped.
            self.running = false;
        }
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        if self.running {
            self.stop();
        }
        // SAFETY: The core is of this generation, is stopped, and is not used again.
        unsafe { (self.generation.remove)(&self.core) };
    }
}
