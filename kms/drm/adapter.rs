// SPDX-License-Identifier: GPL-2.0

//! System sleep and shutdown, for which the `kernel` crate's platform drivers have no hooks.
//!
//! C header: [`include/drm/drm_modeset_helper.h`](srctree/include/drm/drm_modeset_helper.h)

use super::Registration;
use crate::bindings;
use core::{
    marker::PhantomData,
    mem, //
};
use kernel::{
    bindings::{
        dev_pm_ops,
        platform_device,
        platform_driver, //
    },
    device::{
        CoreInternal,
        Device, //
    },
    driver::{
        DriverLayout,
        RegistrationOps, //
    },
    platform,
    prelude::*,
    types::Opaque, //
};

/// Registers a platform driver whose device data is a DRM device.
///
/// The display goes off for system sleep and comes back as it was, and goes off at shutdown.
pub struct Adapter<T>(PhantomData<T>);

// SAFETY: The layout is that of `platform::Adapter`.
unsafe impl<T: platform::Driver> DriverLayout for Adapter<T> {
    type DriverType = platform_driver;
    type DriverData<'bound> = T::Data<'bound>;
    const DEVICE_DRIVER_OFFSET: usize = platform::Adapter::<T>::DEVICE_DRIVER_OFFSET;
}

// SAFETY: Both methods are those of `platform::Adapter`, with two more callbacks set.
unsafe impl<T> RegistrationOps for Adapter<T>
where
    T: for<'bound> platform::Driver<Data<'bound> = Registration<'bound>>,
{
    unsafe fn register(
        driver: &Opaque<platform_driver>,
        name: &'static CStr,
        module: &'static ThisModule,
    ) -> Result {
        // SAFETY: The driver is not yet registered, and the caller's promises are passed on.
        unsafe {
            (*driver.get()).shutdown = Some(shutdown);
            (*driver.get()).driver.pm = &PM_OPS;
            platform::Adapter::<T>::register(driver, name, module)
        }
    }

    unsafe fn unregister(driver: &Opaque<platform_driver>) {
        // SAFETY: The caller's promises are passed on.
        unsafe { platform::Adapter::<T>::unregister(driver) }
    }
}

static PM_OPS: dev_pm_ops = dev_pm_ops {
    suspend: Some(suspend),
    resume: Some(resume),
    freeze: Some(suspend),
    thaw: Some(resume),
    poweroff: Some(suspend),
    restore: Some(resume),
    // SAFETY: The other callbacks are optional.
    ..unsafe { mem::zeroed() }
};

/// # Safety
///
/// `dev` is bound to the driver of an [`Adapter`], and its lock is held for `'a`.
unsafe fn drm_of<'a>(dev: *mut bindings::device) -> &'a Registration<'a> {
    // SAFETY: By the contract; the data of such a driver is a `Registration`.
    unsafe { Device::<CoreInternal<'_>>::from_raw(dev).drvdata_borrow::<Registration<'_>>() }
        .get_ref()
}

/// # Safety
///
/// As for [`drm_of`].
unsafe extern "C" fn suspend(dev: *mut bindings::device) -> c_int {
    // SAFETY: By the contract.
    unsafe { bindings::drm_mode_config_helper_suspend(drm_of(dev).as_raw()) }
}

/// # Safety
///
/// As for [`drm_of`].
unsafe extern "C" fn resume(dev: *mut bindings::device) -> c_int {
    // SAFETY: By the contract.
    unsafe { bindings::rkms_resume(drm_of(dev).as_raw()) }
}

/// # Safety
///
/// As for [`drm_of`].
unsafe extern "C" fn shutdown(pdev: *mut platform_device) {
    // SAFETY: By the contract.
    unsafe { drm_of(&raw mut (*pdev).dev) }.shut_down();
}
