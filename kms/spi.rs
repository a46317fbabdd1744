// SPDX-License-Identifier: GPL-2.0

//! Drivers of SPI devices that are only written to.
//!
//! C header: [`include/linux/spi/spi.h`](srctree/include/linux/spi/spi.h)

#![cfg(CONFIG_SPI_MASTER)]

use crate::{
    bindings,
    panel::bus, //
};
use core::{
    marker::PhantomData,
    mem::offset_of,
    ptr, //
};
use kernel::{
    device::{
        self,
        Bound, //
    },
    device_id::{
        IdTable,
        RawDeviceId, //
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

/// A `struct spi_device_id`, for `module_device_table!("spi", ...)`.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct DeviceId(bindings::spi_device_id);

// SAFETY: This is a transparent wrapper of the C type.
unsafe impl RawDeviceId for DeviceId {
    type RawType = bindings::spi_device_id;
}

impl DeviceId {
    /// Makes the ID of a compatible, which is what follows its vendor prefix.
    pub const fn new(name: &'static CStr) -> Self {
        let name = name.to_bytes_with_nul();
        // SAFETY: The structure holds only integers and pointers.
        let mut id: bindings::spi_device_id = unsafe { core::mem::zeroed() };
        let mut i = 0;
        while i < name.len() {
            id.name[i] = name[i];
            i += 1;
        }
        Self(id)
    }
}

/// A driver of SPI devices, registered as `driver::Registration<Adapter<Self>>`.
pub trait Driver {
    /// What the driver keeps while it is bound. It may use the device while it is dropped.
    type Data: Send + 'static;

    /// The compatibles that the driver binds to.
    const OF_ID_TABLE: of::IdTable<()>;

    /// The same as SPI IDs, by which the bus has modules loaded.
    const ID_TABLE: &'static dyn IdTable<DeviceId, ()>;

    /// Binds to a device.
    fn probe(dev: &device::Device<Bound>, spi: Device) -> Result<Self::Data>;
}

/// Registers a [`Driver`] with the SPI bus.
pub struct Adapter<T>(PhantomData<T>);

// SAFETY: `spi_driver` is `repr(C)` and has its `device_driver` at this offset, and `probe` stores
// a `T::Data`.
unsafe impl<T: Driver> driver::DriverLayout for Adapter<T> {
    type DriverType = bindings::spi_driver;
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
            (*driver).id_table = T::ID_TABLE.as_ptr();
            (*driver).probe = Some(probe::<T>);
            bindings::__spi_register_driver(module.as_ptr(), driver)
        })
    }

    unsafe fn unregister(driver: &Opaque<Self::DriverType>) {
        // SAFETY: The caller promises that the driver is registered.
        unsafe { bindings::rkms_spi_unregister_driver(driver.get()) };
    }
}

/// # Safety
///
/// Only the bus calls this, as the probe callback of an `Adapter<T>`.
unsafe extern "C" fn probe<T: Driver>(raw: *mut bindings::spi_device) -> c_int {
    let bind = |dev: &_, handle| T::probe(dev, Device(handle));
    // SAFETY: By the caller's promise.
    from_result(|| unsafe { bus::probe(raw, &raw mut (*raw).dev, bind) }.map(|()| 0))
}

/// The clock's idle level and sampling edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Idles low; data is sampled as it rises.
    Mode0,
    /// Idles low; data is sampled as it falls.
    Mode1,
    /// Idles high; data is sampled as it falls.
    Mode2,
    /// Idles high; data is sampled as it rises.
    Mode3,
}

/// A device on an SPI bus. Calls take turns and sleep, and fail with `ENODEV` after unbind.
#[derive(Clone)]
pub struct Device(bus::Handle<bindings::spi_device>);

impl Device {
    /// Returns whether the controller can send words of this size.
    pub fn supports_word(&self, bits: u8) -> Result<bool> {
        self.0.with(|raw| {
            // SAFETY: The device is bound, so that its controller is there.
            Ok(bits != 0 && unsafe { bindings::rkms_spi_is_bpw_supported(raw, bits) })
        })
    }

    /// Sets the clock mode and the size of a word.
    pub fn setup(&self, mode: Mode, bits: u8) -> Result {
        self.0.with(|raw| {
            // SAFETY: The device is bound, and the handle keeps transfers away.
            to_result(unsafe { bindings::rkms_spi_setup(raw, mode as u32, bits) })
        })
    }

    /// Selects the device and deselects it again, without sending anything.
    pub fn select(&self) -> Result {
        self.0.with(|raw| {
            // SAFETY: The device is bound.
            to_result(unsafe { bindings::rkms_spi_select(raw) })
        })
    }

    /// Sends words under one chip select. A word of over 8 bits is in the CPU's byte order.
    pub fn write(&self, words: &[u8]) -> Result {
        let length = words.len().try_into()?;
        self.0.with(|raw| {
            let words = words.as_ptr().cast();
            // SAFETY: The device is bound. The function copies the buffer to one that suits DMA.
            to_result(unsafe {
                bindings::spi_write_then_read(raw, words, length, ptr::null_mut(), 0)
            })
        })
    }
}
