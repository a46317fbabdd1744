// SPDX-License-Identifier: GPL-2.0

//! The device node.
//!
//! DRM's own unplugging keeps new ioctls out, but does not wait for those that have begun. The
//! teardown frees what they use, so each one passes [`Shared::gate`].

use super::device::Shared;
use crate::bindings;
use core::mem;
use kernel::{
    module::this_module,
    prelude::*, //
};

pub(super) const OPERATIONS: bindings::file_operations = bindings::file_operations {
    owner: this_module::<crate::LocalModule>().as_ptr(),
    fop_flags: bindings::RKMS_FOP_UNSIGNED_OFFSET,
    open: Some(open),
    release: Some(release),
    unlocked_ioctl: Some(ioctl),
    #[cfg(CONFIG_COMPAT)]
    compat_ioctl: Some(compat_ioctl),
    poll: Some(bindings::drm_poll),
    read: Some(bindings::drm_read),
    llseek: Some(bindings::noop_llseek),
    mmap: Some(bindings::drm_gem_mmap),
    // SAFETY: The other operations are optional.
    ..unsafe { mem::zeroed() }
};

/// # Safety
///
/// `drm_open()` has succeeded on `file`, and `drm_release()` has not been called.
unsafe fn device_of(file: *mut bindings::file) -> *mut bindings::drm_device {
    // SAFETY: By the contract.
    unsafe { (*(*(*file).private_data.cast::<bindings::drm_file>()).minor).dev }
}

/// Runs `call` unless the teardown has begun, and keeps it from beginning.
///
/// # Safety
///
/// As for [`device_of`].
unsafe fn gated<R>(file: *mut bindings::file, call: impl FnOnce(*mut Shared) -> R) -> Option<R> {
    // SAFETY: The file holds a reference to the device. Only the teardown ever makes the lock
    // unavailable, and trying it lets a lease open the node from inside an ioctl.
    unsafe {
        let drm = device_of(file);
        let gate = &raw mut (*Shared::of(drm)).gate;
        if bindings::down_read_trylock(gate) == 0 {
            return None;
        }
        let result = (!bindings::rkms_drm_dev_is_unplugged(drm)).then(|| call(Shared::of(drm)));
        bindings::up_read(gate);
        result
    }
}

/// Opens the node, and keeps the driver's module loaded until it is closed.
///
/// # Safety
///
/// The VFS calls this, as it does each operation below, with valid arguments.
unsafe extern "C" fn open(inode: *mut bindings::inode, file: *mut bindings::file) -> c_int {
    // SAFETY: By the contract. The module exists while its driver is bound, as it is in `gated()`.
    unsafe {
        let result = bindings::drm_open(inode, file);
        if result != 0
            || gated(file, |shared| {
                bindings::rkms_try_module_get((*shared).owner)
            }) == Some(true)
        {
            return result;
        }
        // The file has nothing to commit, and a lease that waited for the gate would be holding it.
        bindings::drm_release(inode, file);
    }
    ENODEV.to_errno()
}

/// Closes the node, which may remove frame buffers and so commit.
///
/// # Safety
///
/// As for [`open`].
unsafe extern "C" fn release(inode: *mut bindings::inode, file: *mut bindings::file) -> c_int {
    // SAFETY: `open()` succeeded, and took the reference to the module. The extra one to the
    // device keeps the lock until it is released.
    unsafe {
        let drm = device_of(file);
        let (gate, owner) = (&raw mut (*Shared::of(drm)).gate, (*Shared::of(drm)).owner);
        bindings::drm_dev_get(drm);
        bindings::down_read(gate);
        bindings::drm_release(inode, file);
        bindings::up_read(gate);
        bindings::drm_dev_put(drm);
        bindings::rkms_module_put(owner);
    }
    0
}

/// # Safety
///
/// As for [`open`].
unsafe extern "C" fn ioctl(
    file: *mut bindings::file,
    command: c_uint,
    argument: c_ulong,
) -> c_long {
    // SAFETY: `open()` succeeded.
    unsafe { gated(file, |_| bindings::drm_ioctl(file, command, argument)) }
        .unwrap_or(ENODEV.to_errno() as c_long)
}

/// # Safety
///
/// As for [`open`].
#[cfg(CONFIG_COMPAT)]
unsafe extern "C" fn compat_ioctl(
    file: *mut bindings::file,
    command: c_uint,
    argument: c_ulong,
) -> c_long {
    // SAFETY: `open()` succeeded.
    unsafe {
        gated(file, |_| {
            bindings::drm_compat_ioctl(file, command, argument)
        })
    }
    .unwrap_or(ENODEV.to_errno() as c_long)
}
