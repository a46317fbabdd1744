// SPDX-License-Identifier: GPL-2.0

//! The bridge: the choice of mapping, and when the link runs.

use crate::{
    soc::{
        Choices,
        Soc, //
    },
    transmitter::{
        Running,
        Transmitter, //
    },
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    new_mutex, platform,
    prelude::*,
    sync::{
        aref::ARef,
        Mutex, //
    },
};
use kms::{
    bridge::{
        Bridge,
        Stream, //
    },
    mode::{
        BusFlags,
        Mode,
        Rejection,
        Status, //
    },
    pinctrl, //
};
use lcd::{
    graph,
    lvds::{
        self,
        Channels,
        Link, //
    },
    refuse,
    route::Route,
    BusFormat,
    Place,
    Sink, //
};
use support::{
    mode::to_timing,
    refusals::Refusals,
    refused,
    Node, //
};

/// What is switched on, in the order that it goes off.
struct Active {
    _first: Running,
    _second: Option<Running>,
    _pins: pinctrl::Active,
}

/// The LVDS output.
#[pin_data]
pub(crate) struct Output {
    dev: ARef<Device>,
    downstream: Node,
    link: Link,
    /// The number of the input endpoint.
    source: u32,
    first: Transmitter,
    /// The other node's hardware, where a dual link takes two.
    second: Option<Transmitter>,
    pins: pinctrl::Pins,
    refusals: Refusals,
    #[pin]
    active: Mutex<Option<Active>>,
}

/// Returns the mapping to use when the far end asks for bus format `code`.
///
/// As in vendor kernels, one that names no mapping gets VESA at 24 bits. That includes drivers
/// that give the parallel format behind their receiver.
fn mapping(code: u32) -> Option<BusFormat> {
    match BusFormat::from_code(code) {
        Some(format) if format.is_lvds() => Some(format),
        Some(format) if format.cycles() == 1 => Some(BusFormat::Vesa24),
        _ => (code == Stream::ANY_FORMAT).then_some(BusFormat::Vesa24),
    }
}

impl Output {
    /// Checks `node` and takes what it names, and changes nothing yet.
    pub(crate) fn new(
        pdev: &platform::Device<Bound>,
        soc: &'static Soc,
        node: Node,
        sink: &mut dyn Sink,
    ) -> Result<impl PinInit<Self>> {
        let route = Route::of(&node, sink).map_err(refused)?;
        let downstream = graph::downstream(&node, sink).map_err(refused)?;
        let link = Link::parse(&node, sink).map_err(refused)?;

        let first = Transmitter::new(pdev, soc, &node)?;
        let other = lvds::other_node(&node).filter(|_| link.channels != Channels::Single);
        let second = other.map(|other| Transmitter::new(pdev, soc, &other));
        let second = second.transpose()?;
        let dev = pdev.as_ref();
        let pins = pinctrl::Pins::of(dev)?;
        let (refusals, dev) = (Refusals::new(dev), ARef::from(dev));

        Ok(pin_init!(Self {
            dev,
            downstream,
            link,
            source: graph::id(&route.endpoint),
            first,
            second,
            pins,
            refusals,
            active <- new_mutex!(None),
        }))
    }

    fn format(&self, code: u32) -> lcd::Result<BusFormat> {
        match mapping(code) {
            Some(format) => Ok(format),
            None => refuse!(
                &mut &self.refusals,
                Place::node(&self.downstream),
                "its driver asks for bus format {code:#x}, which is no 18- or 24-bit LVDS mapping",
                "set data-mapping to \"vesa-24\", \"jeida-24\" or \"jeida-18\""
            ),
        }
    }

    fn check_mode(&self, mode: &Mode) -> lcd::Result {
        self.link.check_mode(&to_timing(mode), &mut &self.refusals)
    }

    fn switch_on(&self, stream: &Stream<'_>) -> Result<Active> {
        let line = stream.mode.h;
        let choices = Choices {
            source: self.source,
            format: self.format(stream.input.format).map_err(refused)?,
            channels: self.link.channels,
            lead_in: line.total.saturating_sub(line.sync_start),
        };
        let pins = self.pins.activate()?;
        let first = self.first.start(choices)?;
        let second = self.second.as_ref().map(|second| second.start(choices));
        Ok(Active {
            _second: second.transpose()?,
            _first: first,
            _pins: pins,
        })
    }
}

impl Bridge for Output {
    fn next(&self) -> kms::of::Node {
        self.downstream.0.clone()
    }

    fn mode_valid(&self, mode: &Mode, format: Option<u32>) -> Status {
        let format = format.unwrap_or(Stream::ANY_FORMAT);
        self.format(format).map_err(|_| Rejection::Bad)?;
        self.check_mode(mode).map_err(|_| Rejection::Horizontal)
    }

    /// The VOP sends 24 bits whatever the mapping, but has to know when to dither.
    fn input_format(&self, output: u32) -> Option<u32> {
        self.format(output).ok().map(BusFormat::code)
    }

    /// Data enable is active high on every LVDS link, whatever `de-active` says.
    fn input_flags(&self, output: BusFlags) -> BusFlags {
        BusFlags::DE_HIGH | output.drive_edge()
    }

    fn check(&self, stream: &Stream<'_>) -> Result {
        self.check_mode(&stream.mode).map_err(refused)
    }

    /// A panel's data sheet wants its power on before the link, and off after it.
    fn enable(&self, stream: &Stream<'_>) {
        let active = self.switch_on(stream).inspect_err(|&error| match error {
            EBUSY => dev_err!(
                self.dev,
                "the link stays off: DSI is using its PHY; enable only one of them\n"
            ),
            _ => dev_err!(self.dev, "the link stays off: cannot start it: {error:?}\n"),
        });
        *self.active.lock() = active.ok();
    }

    fn disable(&self) {
        let active = self.active.lock().take();
        drop(active);
    }
}

#[cfg(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST)]
#[kunit_tests(rockchip_lvds_output)]
mod tests {
    use super::*;

    #[test]
    fn a_mapping_is_kept() {
        assert_eq!(mapping(0x1012), Some(BusFormat::Jeida24));
        assert_eq!(mapping(0x1010), Some(BusFormat::Vesa18));
    }

    #[test]
    fn no_mapping_means_vesa_24() {
        assert_eq!(mapping(Stream::ANY_FORMAT), Some(BusFormat::Vesa24));
        assert_eq!(mapping(0x100a), Some(BusFormat::Vesa24));
    }

    #[test]
    fn serial_and_ten_bit_formats_are_refused() {
        assert_eq!(mapping(0x101c), None);
        assert_eq!(mapping(0x1026), None);
    }
}
