// SPDX-License-Identifier: GPL-2.0

//! How far above a mode's rate the dclk may go before it outruns the link.

use crate::{
    dsi,
    graph,
    num,
    rgb,
    route::Route,
    Interface,
    Node,
    Panel,
    Quiet,
    Timing, //
};

#[derive(Clone, Copy, Default)]
enum Link {
    /// At most this many kHz.
    Pins(u32),
    Lanes(dsi::Link),
    /// A DSI peripheral whose lanes and format only its driver knows.
    #[default]
    Unknown,
}

/// The limits of one route. The default lets no clock run fast.
#[derive(Clone, Copy, Default)]
pub struct Ceiling {
    port_khz: Option<u32>,
    link: Link,
}

impl Ceiling {
    /// Reads the limits of `route`.
    pub fn of<N: Node>(route: &Route<N>) -> Self {
        let (output, sink) = (&route.output, &mut Quiet);
        let link = graph::downstream(output, sink).and_then(|far| match route.interface {
            Interface::Lvds => Ok(Link::Pins(u32::MAX)),
            Interface::Rgb => Ok(Link::Pins(
                rgb::Link::parse(route, &far, sink)?.max_dclk_khz(),
            )),
            Interface::Dsi => {
                let device = Panel::parse(&far, sink, &mut |_| ())?
                    .dsi
                    .ok_or(crate::Refused)?;
                Ok(Link::Lanes(
                    dsi::Host::parse(output, sink)?.link(&far, device, sink)?,
                ))
            }
        });
        Self {
            port_khz: route.limits.max_dclk_khz,
            link: link.unwrap_or_default(),
        }
    }

    /// Returns the fastest dclk for `timing`, in Hz.
    pub fn max_hz(&self, timing: &Timing) -> u32 {
        let link_khz = match self.link {
            Link::Pins(khz) => Some(khz),
            // The lanes keep the rate that they have for the mode itself.
            Link::Lanes(link) => link.check_mode(timing, &mut Quiet).ok().map(|rate| {
                let device = link.device();
                num::mul_div(rate.pll.kbps, device.lanes, device.format.bits_per_pixel())
            }),
            Link::Unknown => None,
        };
        // A mode holds whole kHz, so what is below one does not count.
        let khz = link_khz
            .unwrap_or(timing.clock_khz())
            .min(self.port_khz.unwrap_or(u32::MAX));
        khz.saturating_mul(1000).saturating_add(999)
    }
}
