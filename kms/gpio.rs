// SPDX-License-Identifier: GPL-2.0

//! GPIO lines, as a consumer.
//!
//! Levels are logical: `true` is active, whichever voltage the tree says that is. A line outlives
//! the removal of its controller, and then fails every call.
//!
//! C header: [`include/linux/gpio/consumer.h`](srctree/include/linux/gpio/consumer.h)

use crate::{
    bindings,
    of::Node, //
};
use core::ptr::{
    self,
    NonNull, //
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
    irq::IrqReturn,
    prelude::*,
    sync::Arc, //
};

/// A requested `struct gpio_desc`.
///
/// # Invariants
///
/// The pointer came from a successful request, which this undoes.
struct Line(NonNull<bindings::gpio_desc>);

// SAFETY: gpiolib lets any thread use and release a line.
unsafe impl Send for Line {}

// SAFETY: gpiolib does its own locking.
unsafe impl Sync for Line {}

impl Line {
    /// Requests the line of `<name>-gpios` or `<name>-gpio`, labelled with the name of `dev`.
    fn get(
        dev: &Device<Bound>,
        node: &Node,
        name: &CStr,
        flags: bindings::gpiod_flags,
    ) -> Result<Option<Self>> {
        let (dev, name) = (crate::raw_device(dev), name.as_char_ptr());
        // SAFETY: The node and the name are valid, and the device is bound during the call.
        let line = unsafe { bindings::rkms_gpiod_get(dev, node.as_raw(), name, flags) };
        match from_err_ptr(line) {
            // INVARIANT: The request succeeded.
            Ok(line) => Ok(NonNull::new(line).map(Self)),
            Err(error) if error == ENOENT => Ok(None),
            Err(error) => Err(error),
        }
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        // SAFETY: By the invariant the line is requested, and nothing uses it after this.
        unsafe { bindings::gpiod_put(self.0.as_ptr()) };
    }
}

/// A line that a driver drives.
pub struct Output(Line);

impl Output {
    /// Requests `<name>-gpios` of `node` for `dev`, if there is one, and leaves the pin as it is.
    pub fn get(dev: &Device<Bound>, node: &Node, name: &CStr) -> Result<Option<Self>> {
        Ok(Line::get(dev, node, name, bindings::gpiod_flags_GPIOD_ASIS)?.map(Self))
    }

    /// Makes the pin an output at this level. Sleeps.
    pub fn set(&self, active: bool) -> Result {
        // SAFETY: The line is requested.
        to_result(unsafe { bindings::gpiod_direction_output(self.0 .0.as_ptr(), active.into()) })
    }
}

/// A line that a driver listens to.
pub struct Input(Line);

impl Input {
    /// Requests `<name>-gpios` of `node` for `dev`, if there is one, and makes it an input.
    pub fn get(dev: &Device<Bound>, node: &Node, name: &CStr) -> Result<Option<Self>> {
        Ok(Line::get(dev, node, name, bindings::gpiod_flags_GPIOD_IN)?.map(Self))
    }

    /// Calls `handler` at each rising edge of the pin's voltage, until the result is dropped.
    pub fn on_rising_edge(self, name: &'static CStr, handler: Arc<dyn Handler>) -> Result<Irq> {
        // SAFETY: The line is requested.
        let number = unsafe { bindings::gpiod_to_irq(self.0 .0.as_ptr()) };
        to_result(number)?;
        let number = number.unsigned_abs();
        let handler = KBox::new(handler, GFP_KERNEL)?;

        // SAFETY: `edge` gets the cookie that it expects. The box stays where it is until `Irq`
        // has freed the interrupt, and for ever if `Irq` is leaked.
        to_result(unsafe {
            bindings::rkms_request_rising_edge(
                number,
                Some(edge),
                name.as_char_ptr(),
                ptr::from_ref(&*handler).cast_mut().cast(),
            )
        })?;
        // INVARIANT: The request succeeded.
        Ok(Irq {
            number,
            handler,
            _line: self.0,
        })
    }
}

/// What an edge calls.
pub trait Handler: Send + Sync {
    /// Handles one edge. Must not sleep.
    fn edge(&self);
}

/// The interrupt of a line. Dropping it waits for a running handler.
///
/// # Invariants
///
/// Interrupt `number` is requested, with the address in `handler` as its cookie.
pub struct Irq {
    number: u32,
    handler: KBox<Arc<dyn Handler>>,
    _line: Line,
}

impl Drop for Irq {
    fn drop(&mut self) {
        let cookie = ptr::from_ref(&*self.handler).cast_mut().cast();
        // SAFETY: By the invariant.
        unsafe { bindings::free_irq(self.number, cookie) };
    }
}

/// # Safety
///
/// `cookie` points at a live `Arc<dyn Handler>`.
unsafe extern "C" fn edge(_number: c_int, cookie: *mut c_void) -> c_uint {
    // SAFETY: By the caller's promise.
    unsafe { &*cookie.cast::<Arc<dyn Handler>>() }.edge();
    IrqReturn::Handled as c_uint
}
