// SPDX-License-Identifier: GPL-2.0

//! Drivers of MIPI-DSI peripherals.
//!
//! C header: [`include/drm/drm_mipi_dsi.h`](srctree/include/drm/drm_mipi_dsi.h)

#![cfg(CONFIG_DRM_MIPI_DSI)]

use crate::{
    bindings,
    panel::bus, //
};
use core::{
    marker::PhantomData,
    mem::offset_of,
    num::NonZeroU8, //
};
use kernel::{
    device::{
        self,
        Bound, //
    },
    driver,
    error::{
        from_result,
        to_result, //
    },
    of,
    prelude::*,
    types::Opaque, //
};

/// A driver of DSI peripherals, registered as `driver::Registration<Adapter<Self>>`.
pub trait Driver {
    /// What the driver keeps while it is bound. It may use the device while it is dropped.
    type Data: Send + 'static;

    /// The compatibles that the driver binds to.
    const OF_ID_TABLE: of::IdTable<()>;

    /// Binds to a peripheral, and says which link it needs.
    ///
    /// The peripheral is then attached to its host, which looks for its panel and may light it at
    /// once. It is detached again before the data is dropped.
    fn probe(dev: &device::Device<Bound>, dsi: Device) -> Result<(Self::Data, Config)>;
}

/// Registers a [`Driver`] with the DSI bus.
pub struct Adapter<T>(PhantomData<T>);

// SAFETY: `mipi_dsi_driver` is `repr(C)` and has its `device_driver` at this offset, and `probe`
// stores a `T::Data`.
unsafe impl<T: Driver> driver::DriverLayout for Adapter<T> {
    type DriverType = bindings::mipi_dsi_driver;
    type DriverData<'bound> = T::Data;
    const DEVICE_DRIVER_OFFSET: usize = offset_of!(Self::DriverType, driver);
}

// SAFETY: `unregister` undoes a `register` that succeeded.
unsafe impl<T: Driver> driver::RegistrationOps for Adapter<T> {
    unsafe fn register(
        driver: &Opaque<Self::DriverType>,
        name: &'static CStr,
        module: &'static ThisModule,
    ) -> Result {
        let driver = driver.get();
        // SAFETY: The caller keeps the driver valid and pinned until `unregister`; nothing else
        // knows it yet, and all that it points at is static.
        to_result(unsafe {
            (*driver).driver.name = name.as_char_ptr();
            (*driver).driver.of_match_table = T::OF_ID_TABLE.as_ptr();
            (*driver).probe = Some(probe::<T>);
            (*driver).remove = Some(bindings::rkms_mipi_dsi_detach);
            bindings::mipi_dsi_driver_register_full(driver, module.as_ptr())
        })
    }

    unsafe fn unregister(driver: &Opaque<Self::DriverType>) {
        // SAFETY: The caller promises that the driver is registered.
        unsafe { bindings::mipi_dsi_driver_unregister(driver.get()) };
    }
}

/// # Safety
///
/// Only the bus calls this, as the probe callback of an `Adapter<T>`.
unsafe extern "C" fn probe<T: Driver>(raw: *mut bindings::mipi_dsi_device) -> c_int {
    from_result(|| {
        let mut link = None;
        let bind = |dev: &_, handle| {
            let (data, config) = T::probe(dev, Device(handle))?;
            link = Some(config);
            Ok(data)
        };
        // SAFETY: By the caller's promise.
        unsafe { bus::probe(raw, &raw mut (*raw).dev, bind) }?;
        let link = link.ok_or(EINVAL)?;
        let (lanes, format) = (link.lanes.get().into(), link.format as u32);
        // SAFETY: The peripheral is valid and not attached, and `remove` detaches it. If this
        // fails, the driver core drops the data.
        Ok(unsafe { bindings::rkms_mipi_dsi_attach(raw, lanes, format, link.flags) })
    })
}

/// The format of the pixel stream: `enum mipi_dsi_pixel_format`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Format {
    /// 24 bits.
    Rgb888 = bindings::mipi_dsi_pixel_format_MIPI_DSI_FMT_RGB888,
    /// 18 bits in 3 bytes.
    Rgb666 = bindings::mipi_dsi_pixel_format_MIPI_DSI_FMT_RGB666,
    /// 18 bits.
    Rgb666Packed = bindings::mipi_dsi_pixel_format_MIPI_DSI_FMT_RGB666_PACKED,
    /// 16 bits.
    Rgb565 = bindings::mipi_dsi_pixel_format_MIPI_DSI_FMT_RGB565,
}

/// The link that a peripheral asks its host for.
#[derive(Clone, Copy, Debug)]
pub struct Config {
    /// The number of data lanes. Hosts divide by it.
    pub lanes: NonZeroU8,
    /// The format of the pixels.
    pub format: Format,
    /// The `MIPI_DSI_MODE_*` bits.
    pub flags: u32,
}

/// A DSI peripheral. Transfers take turns and sleep, and fail with `ENODEV` after unbind.
#[derive(Clone)]
pub struct Device(bus::Handle<bindings::mipi_dsi_device>);

impl Device {
    /// Sends one packet of data type `kind`. A short packet takes up to two bytes of `payload`.
    pub fn write(&self, kind: u8, payload: &[u8]) -> Result {
        self.0.with(|raw| {
            // SAFETY: The peripheral is bound, so that its host is there; the buffer is valid.
            to_result(unsafe {
                bindings::rkms_mipi_dsi_write(raw, kind, payload.as_ptr(), payload.len())
            })
        })
    }

    /// Reads the one byte that answers a DCS command.
    pub fn dcs_read(&self, command: u8) -> Result<u8> {
        let mut value = 0u8;
        self.0.with(|raw| {
            // SAFETY: The peripheral is bound, so that its host is there; the buffer is valid.
            match unsafe { bindings::mipi_dsi_dcs_read(raw, command, (&raw mut value).cast(), 1) } {
                0 => Err(ENODATA),
                result => to_result(result.try_into()?),
            }
        })?;
        Ok(value)
    }
}
