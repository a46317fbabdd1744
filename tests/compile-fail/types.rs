// SPDX-License-Identifier: GPL-2.0

//! Managed resources need a bound device, guards are unique, and C's pointers stay inside.

#![allow(dead_code)]

use core::cell::Cell;
use kernel::{
    device::Device,
    sync::Arc, //
};
use kms::*;

fn unbound(dev: &Device, driver: Arc<dyn bridge::Bridge>) {
    let _ = bridge::Registration::new(dev, mode::ConnectorType::Dpi, driver); //~ E0308
    let _ = phy::Phy::get(dev, c"phy"); //~ E0308
    let _ = pinctrl::Pins::of(dev); //~ E0308
    let _ = pm::Runtime::enable(dev); //~ E0308
}

fn copied<T: Clone>() {}

fn switched_off_twice() {
    copied::<clk::Running>(); //~ E0277
    copied::<pm::Awake>(); //~ E0277
    copied::<phy::Powered>(); //~ E0277
    copied::<pinctrl::Active>(); //~ E0277
    copied::<bridge::Registration>(); //~ E0277
    copied::<panel::Panel>(); //~ E0277
    copied::<gpio::Irq>(); //~ E0277
}

fn sent<T: Send>() {}

fn atomic_state_on_another_thread() {
    sent::<bridge::Stream<'_>>(); //~ E0277
}

struct Unlocked(Cell<u32>);

impl work::Job for Unlocked {} //~ E0277

impl gpio::Handler for Unlocked {} //~ E0277

fn pointers(node: &of::Node, panel: &kms::panel::Panel) {
    let _ = node.as_raw(); //~ E0624
    let _ = panel.as_raw(); //~ E0624
    let _ = kms::bindings::drm_bridge::default(); //~ E0603
}
