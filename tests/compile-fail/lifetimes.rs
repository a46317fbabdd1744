// SPDX-License-Identifier: GPL-2.0

//! What C lends cannot be kept, and what C keeps cannot be borrowed.

#![allow(dead_code)]

use kernel::{
    device::{
        Bound,
        Device, //
    },
    prelude::*,
    sync::Arc, //
};
use kms::*;

fn property_after_its_node(node: of::Node) -> usize {
    let bytes = node.property("reg");
    drop(node); //~ E0505
    bytes.map_or(0, <[u8]>::len)
}

fn wires_after_the_transfer(bus: &dyn mcu::Bus) -> Result {
    let mut kept = None;
    bus.transfer(&mut |port| {
        kept = Some(port); //~ E0521
        Ok(())
    })?;
    kept.ok_or(EINVAL)?.command(0x2c)
}

fn stream_after_its_commit<'a>(stream: bridge::Stream<'a>) -> bridge::Stream<'static> {
    stream //~ lifetime may not live long enough
}

fn table_after_its_commit<'a>(gamma: drm::Gamma<'a>) -> drm::Gamma<'static> {
    gamma //~ lifetime may not live long enough
}

fn drm_device_after_the_unbind<'a>(drm: drm::Registration<'a>) -> drm::Registration<'static> {
    drm //~ lifetime may not live long enough
}

fn supplier_after_the_unbind(dev: &Device<Bound>, node: &of::Node) -> &'static Device<Bound> {
    supplier::Supplier::link(dev, node).unwrap().device() //~ lifetime may not live long enough
}

/// A driver that would dangle if its registration were leaked.
struct Borrower<'a>(&'a u32);

impl work::Job for Borrower<'_> {
    fn run(&self) {}
}

impl bridge::Bridge for Borrower<'_> {
    fn next(&self) -> kms::of::Node {
        unimplemented!()
    }

    fn input_format(&self, _output: u32) -> Option<u32> {
        Some(*self.0)
    }
}

fn work_that_borrows(job: Arc<Borrower<'_>>) {
    let _ = work::Work::new(job); //~ lifetime may not live long enough
}

fn bridge_that_borrows(dev: &Device<Bound>, driver: Arc<Borrower<'_>>) {
    let kind = mode::ConnectorType::Dpi;
    let _ = bridge::Registration::new(dev, kind, driver); //~ lifetime may not live long enough
}
