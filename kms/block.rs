// SPDX-License-Identifier: GPL-2.0

//! The hardware of another node, for what its own driver cannot be asked to do.
//!
//! The node need not be enabled or have a driver. The clock and power domain cores count their
//! users, so a driver that it does have is not disturbed by them.
//!
//! C header: [`include/linux/pm_domain.h`](srctree/include/linux/pm_domain.h)

use crate::{
    bindings,
    clk::{
        Clock,
        Running, //
    },
    io::Registers,
    of::Node,
    pm::Awake,
    raw_device, //
};
use core::ops::Deref;
use kernel::{
    device::Device,
    error::from_err_ptr,
    prelude::*,
    sync::{
        aref::ARef,
        Arc, //
    },
};

/// A member of a power domain, which keeps the domain on while it is resumed.
///
/// # Invariants
///
/// The device is from `dev_pm_domain_attach_by_id()`, and has not been detached.
struct Domain(ARef<Device>);

impl Domain {
    /// Joins the first power domain of the node of `dev`, if it has one.
    fn of(dev: &Device) -> Result<Option<Self>> {
        // SAFETY: The device is valid.
        let member = unsafe { bindings::rkms_dev_pm_domain_attach_first(raw_device(dev)) };
        let member = from_err_ptr(member)?;
        // INVARIANT: It was attached just above.
        // SAFETY: It is a registered device.
        Ok((!member.is_null()).then(|| Self(unsafe { Device::get_device(member) })))
    }
}

impl Drop for Domain {
    fn drop(&mut self) {
        // SAFETY: By the invariant.
        unsafe { bindings::rkms_dev_pm_domain_detach(raw_device(&self.0)) };
    }
}

struct Parts {
    registers: Registers,
    clocks: KVec<Clock>,
    domain: Option<Domain>,
    /// The device that the clocks were got for.
    _proxy: ARef<Device>,
}

/// The registers of a node, with the clocks and the power domain that they need.
pub struct Block(Arc<Parts>);

impl Block {
    /// Takes for `user` the first `size` bytes of the registers of `node`, and its `clocks`.
    pub fn new(user: &Device, node: &Node, size: usize, clocks: &[&CStr]) -> Result<Self> {
        // SAFETY: Both are valid.
        let raw = unsafe { bindings::rkms_proxy_device(raw_device(user), node.as_raw()) };
        let raw = from_err_ptr(raw)?;
        // SAFETY: `raw` is a new device. Its first reference is given up for the counted one.
        let proxy = unsafe {
            let proxy = Device::get_device(raw);
            kernel::bindings::put_device(raw);
            proxy
        };

        let failed = |error, what| node.probe_error(user, error, what);
        let mut taken = KVec::new();
        for name in clocks {
            let clock = Clock::get(&proxy, name);
            let clock = clock.map_err(|e| node.probe_error(user, e, fmt!("clocks: \"{name}\"")));
            taken.push(clock?, GFP_KERNEL)?;
        }
        let parts = Parts {
            registers: Registers::of_node(node, size)
                .map_err(|error| failed(error, fmt!("reg: cannot map it")))?,
            clocks: taken,
            domain: Domain::of(&proxy).map_err(|error| failed(error, fmt!("power-domains")))?,
            _proxy: proxy,
        };
        Ok(Self(Arc::new(parts, GFP_KERNEL)?))
    }

    /// Switches the power domain and the clocks on, for as long as the guard lives.
    pub fn power_on(&self) -> Result<Powered> {
        let domain = self.0.domain.as_ref().map(|domain| Awake::new(&domain.0));
        let mut powered = Powered {
            clocks: KVec::new(),
            _domain: domain.transpose()?,
            parts: self.0.clone(),
        };
        for clock in &self.0.clocks {
            powered.clocks.push(clock.enable()?, GFP_KERNEL)?;
        }
        Ok(powered)
    }
}

/// The registers of a [`Block`], while they can answer. Dropping it may sleep.
#[must_use]
pub struct Powered {
    clocks: KVec<Running>,
    _domain: Option<Awake>,
    parts: Arc<Parts>,
}

impl Deref for Powered {
    type Target = Registers;

    fn deref(&self) -> &Registers {
        &self.parts.registers
    }
}
