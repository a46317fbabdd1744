// SPDX-License-Identifier: GPL-2.0

//! The PHYs that put a display link on the wire.
//!
//! C header: [`include/linux/phy/phy.h`](srctree/include/linux/phy/phy.h)

pub(crate) mod lease;

use self::lease::Lease;
use crate::{
    bindings,
    of::Node, //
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
    prelude::*, //
};

/// The rate, lanes and timings of a MIPI D-PHY.
#[derive(Clone, Copy)]
pub struct DphyConfig(bindings::phy_configure_opts_mipi_dphy);

impl DphyConfig {
    /// Returns the specification's least timings for `lanes` lanes of `bits_per_second` each.
    // Inline, so that only its callers need `CONFIG_GENERIC_PHY_MIPI_DPHY`.
    #[inline]
    pub fn new(bits_per_second: u64, lanes: u8) -> Result<Self> {
        // C divides by the rate as a 32-bit number.
        if bits_per_second == 0 || bits_per_second > u32::MAX.into() {
            return Err(EINVAL);
        }
        let mut raw = bindings::phy_configure_opts_mipi_dphy::default();
        // SAFETY: `raw` is valid for writes.
        to_result(unsafe {
            bindings::phy_mipi_dphy_get_default_config_for_hsclk(
                bits_per_second,
                lanes.into(),
                &mut raw,
            )
        })?;
        Ok(Self(raw))
    }
}

/// What a PHY is to carry.
#[derive(Clone, Copy)]
pub enum Mode {
    /// MIPI-DSI.
    MipiDphy(DphyConfig),
    /// LVDS.
    Lvds,
}

/// A PHY, until its consumer is unbound.
///
/// # Invariants
///
/// The pointer is valid and the PHY's provider is bound.
struct Raw(*mut bindings::phy);

// SAFETY: A PHY belongs to no thread.
unsafe impl Send for Raw {}

impl Raw {
    /// Initialises the PHY, sets it up and powers it; or leaves it as it was.
    fn start(&self, mode: Mode) -> Result {
        let raw_mode = match mode {
            Mode::MipiDphy(_) => bindings::phy_mode_PHY_MODE_MIPI_DPHY,
            Mode::Lvds => bindings::phy_mode_PHY_MODE_LVDS,
        };
        // SAFETY: The PHY is valid.
        if unsafe { bindings::rkms_phy_is_on_in_other_mode(self.0, raw_mode) } {
            return Err(EBUSY);
        }
        // SAFETY: The PHY is valid.
        to_result(unsafe { bindings::phy_init(self.0) })?;

        let power_on = || {
            // SAFETY: The PHY is valid.
            to_result(unsafe { bindings::phy_set_mode_ext(self.0, raw_mode, 0) })?;
            if let Mode::MipiDphy(config) = mode {
                let mut options = bindings::phy_configure_opts::default();
                options.mipi_dphy = config.0;
                // SAFETY: The PHY is valid, and all of `options` is initialised.
                to_result(unsafe { bindings::phy_configure(self.0, &mut options) })?;
            }
            // SAFETY: The PHY is valid and initialised.
            to_result(unsafe { bindings::phy_power_on(self.0) })
        };
        power_on().inspect_err(|_| {
            // SAFETY: This balances the `phy_init()` above.
            unsafe { bindings::phy_exit(self.0) };
        })
    }
}

/// Returns the node of the PHY that `node` calls `name`.
fn provider(node: &Node, name: &CStr) -> Option<Node> {
    let mut names = node.property("phy-names")?.split(|&byte| byte == 0);
    let mut cell = 0usize;
    for _ in 0..names.position(|entry| entry == name.to_bytes())? {
        let arguments = node.phandle("phys", cell)?.u32("#phy-cells")?;
        cell = cell.checked_add(arguments as usize)?.checked_add(1)?;
    }
    node.phandle("phys", cell)
}

/// A PHY of a device. Once the device is unbound, using it fails with `ENODEV`.
#[derive(Clone)]
pub struct Phy(Lease<Raw>);

impl Phy {
    /// Returns the PHY that `phy-names` calls `name`, if there is one and its node is enabled.
    ///
    /// From then on, unbinding the PHY's driver unbinds `dev` first.
    pub fn get(dev: &Device<Bound>, name: &CStr) -> Result<Option<Self>> {
        Self::of_node(dev, &Node::of(dev).ok_or(ENODEV)?, name)
    }

    /// Returns for `dev` a PHY that another node names; otherwise as [`Phy::get`].
    pub fn of_node(dev: &Device<Bound>, node: &Node, name: &CStr) -> Result<Option<Self>> {
        // C would wait for the driver of a disabled node for ever.
        if provider(node, name).is_some_and(|provider| !provider.is_available()) {
            return Ok(None);
        }
        let consumer = crate::raw_device(dev);
        // SAFETY: The node is valid, and `dev` is bound, so it can take a managed resource.
        let phy = from_err_ptr(unsafe {
            bindings::devm_of_phy_optional_get(consumer, node.as_raw(), name.as_char_ptr())
        })?;
        if phy.is_null() {
            return Ok(None);
        }
        // SAFETY: Both are valid.
        to_result(unsafe { bindings::rkms_phy_link_provider(consumer, phy) })?;
        // INVARIANT: The lease ends before the older managed reference to the PHY is released,
        // and the link keeps the provider bound until then.
        Ok(Some(Self(Lease::new(dev, Raw(phy))?)))
    }

    /// Powers the PHY in `mode` until the guard is dropped.
    ///
    /// Fails with `EBUSY` if another consumer has it powered in another mode.
    pub fn power_on(&self, mode: Mode) -> Result<Powered> {
        self.0.with(|phy| phy.start(mode))?;
        Ok(Powered(self.clone()))
    }
}

/// A PHY that is initialised and powered.
#[must_use = "the PHY is powered off when this is dropped"]
pub struct Powered(Phy);

impl Drop for Powered {
    fn drop(&mut self) {
        // The PHY core logs a failure, and nothing more can be done about one.
        let _ = self.0 .0.with(|phy| {
            // SAFETY: The PHY is valid, and this balances the `start()` that made the guard.
            unsafe {
                bindings::phy_power_off(phy.0);
                bindings::phy_exit(phy.0);
            }
            Ok(())
        });
    }
}
