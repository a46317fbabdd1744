// SPDX-License-Identifier: GPL-2.0

//! What an output needs of the VOP that feeds it.

use crate::layout::Layout;
use kernel::{
    device::Device,
    prelude::*, //
};
use kms::mode::{
    BusConfig,
    BusFlags,
    Mode, //
};
use lcd::{
    clock::Ceiling,
    format::Swap,
    graph,
    lvds::Channels,
    mcu,
    route::Route,
    soc::VideoPort,
    BusFormat,
    Interface,
    Quiet,
    Timing, //
};
use support::{
    grf::{
        self,
        Grf, //
    },
    Node, //
};

/// The kind of an output, with what the tree says of it.
#[derive(Clone, Copy)]
pub(crate) enum Output {
    Rgb,
    Mcu(mcu::Config),
    Lvds(Channels),
    Dsi { dual: bool },
}

/// What does not change from one mode to the next.
#[derive(Clone)]
pub(crate) struct Link {
    pub(crate) output: Output,
    /// The number of the VOP's endpoint, which tells two outputs of one kind apart.
    pub(crate) endpoint: u32,
    pub(crate) limits: &'static VideoPort,
    pub(crate) ceiling: Ceiling,
    pub(crate) swap: Swap,
    /// The bit in the GRF that inverts dclk at the pin.
    pub(crate) pad_invert: Option<(Grf, grf::Field)>,
}

impl Link {
    /// Reads the output of `route`, and its panel or bridge.
    pub(crate) fn parse(route: &Route<Node>) -> lcd::Result<Self> {
        let (node, sink) = (&route.output, &mut Quiet);
        let panel = graph::downstream(node, sink)?;
        let output = match route.interface {
            Interface::Rgb => lcd::rgb::Link::parse(route, &panel, sink)?
                .mcu
                .map_or(Output::Rgb, Output::Mcu),
            Interface::Lvds => Output::Lvds(lcd::lvds::Link::parse(node, sink)?.channels),
            Interface::Dsi => Output::Dsi {
                dual: lcd::dsi::Host::parse(node, sink)?.dual_channel,
            },
        };
        Ok(Self {
            output,
            endpoint: graph::remote(&route.endpoint).map_or(0, |end| graph::id(&end)),
            limits: route.limits,
            ceiling: Ceiling::of(route),
            swap: Swap::parse(&panel),
            pad_invert: None,
        })
    }

    /// Finds the GRF, and refuses what `layout` has no register for.
    pub(crate) fn connect(
        &mut self,
        dev: &Device,
        route: &Route<Node>,
        layout: &dyn Layout,
    ) -> Result {
        support::log::probe(dev, |sink| {
            self.swap.check(route, sink).map_err(support::refused)
        })?;
        if let Some(field) = layout.pad_invert(self) {
            self.pad_invert = Some((Grf::of(dev, &route.output)?, field));
        }
        Ok(())
    }

    pub(crate) fn mcu(&self) -> Option<&mcu::Config> {
        match &self.output {
            Output::Mcu(config) => Some(config),
            _ => None,
        }
    }

    /// Returns whether the pixels leave on the RGB pins.
    pub(crate) fn is_parallel(&self) -> bool {
        matches!(self.output, Output::Rgb | Output::Mcu(_))
    }

    /// Returns whether data changes on the falling edge of dclk. Where the panel leaves that open,
    /// a link inside the SoC gets the falling edge, as it does from mainline's driver.
    pub(crate) fn is_falling_edge(&self, asked: Option<bool>) -> bool {
        asked.unwrap_or(!self.is_parallel())
    }

    /// Returns how many periods of dclk a pixel takes.
    pub(crate) fn periods(&self, format: BusFormat) -> u32 {
        match &self.output {
            Output::Rgb => format.cycles(),
            Output::Mcu(config) => config.periods_per_pixel(format),
            Output::Lvds(_) | Output::Dsi { .. } => 1,
        }
    }

    /// Returns the timing that the VOP makes for `mode`.
    pub(crate) fn timing(&self, mode: &Mode) -> Timing {
        let mut timing = self.limits.widen(support::mode::to_timing(mode));
        // The end of a frame is known by the interrupt of the line after it. An MCU panel does
        // not see the porches.
        if self.mcu().is_some() {
            timing.v.front_porch = timing.v.front_porch.max(1);
        }
        timing
    }

    /// Works out the signal of `layout` for `mode` on `bus`.
    pub(crate) fn signal(
        &self,
        layout: &dyn Layout,
        mode: &Mode,
        bus: BusConfig,
    ) -> Result<Signal> {
        let format = BusFormat::from_code(bus.format).ok_or(EINVAL)?;
        let out_mode = match (self.output, format.cycles(), format) {
            (Output::Lvds(_), ..) => 0,
            (_, 1, BusFormat::Rgb666) => 1,
            (_, 1, BusFormat::Rgb565) => 2,
            (_, 1, _) => 0,
            (_, 2, _) => 10,
            (_, 3, BusFormat::Rgb3x6 | BusFormat::Bgr3x6) => 9,
            (_, 3, _) => 8,
            _ => 12,
        };
        let edges = [
            (BusFlags::DRIVE_NEGEDGE, true),
            (BusFlags::DRIVE_POSEDGE, false),
        ];
        let falling = edges
            .into_iter()
            .find_map(|(flag, falling)| bus.flags.contains(flag).then_some(falling));
        let de_low = self.is_parallel() && bus.flags.contains(BusFlags::DE_LOW);
        Ok(Signal {
            output: self.output,
            endpoint: self.endpoint,
            timing: self.timing(mode),
            format,
            out_mode,
            // Dithering would also change the words of an MCU command.
            dither_depth: Some(format.depth()).filter(|depth| *depth < 24 && self.mcu().is_none()),
            swap: Swap {
                // Serial formats leave the VOP blue first.
                red_blue: self.swap.red_blue != (format.cycles() > 1 && format.is_red_first()),
                ..self.swap
            },
            polarity: u32::from(mode.h.sync_high)
                | (u32::from(mode.v.sync_high) << 1)
                | (u32::from(de_low) << 2),
            invert_clock: layout.inverts_clock(self, falling),
        })
    }
}

/// What a port puts out.
#[derive(Clone, Copy)]
pub(crate) struct Signal {
    pub(crate) output: Output,
    pub(crate) endpoint: u32,
    pub(crate) timing: Timing,
    pub(crate) format: BusFormat,
    /// How a pixel is spread over the pins, in the code that all layouts share.
    pub(crate) out_mode: u32,
    /// The bits per pixel to dither down to.
    pub(crate) dither_depth: Option<u32>,
    pub(crate) swap: Swap,
    /// From bit 0: hsync is high, vsync is high, data enable is low.
    pub(crate) polarity: u32,
    /// The value of the clock-invert bits.
    pub(crate) invert_clock: bool,
}

impl Signal {
    /// Returns the first active column and row, which the VOP counts from the start of sync.
    pub(crate) fn origin(&self) -> [u32; 2] {
        [self.timing.h, self.timing.v].map(|axis| axis.sync_len + axis.back_porch)
    }
}
