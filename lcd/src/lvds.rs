// SPDX-License-Identifier: GPL-2.0

//! The LVDS output. Its mapping is the panel's [`BusFormat`](crate::BusFormat).

use crate::{
    caution,
    graph,
    refuse,
    route,
    soc::Lvds,
    tree,
    Interface,
    Node,
    Place,
    Properties,
    Result,
    Sink,
    Soc,
    Timing, //
};

/// How the pixels of a line are shared between the channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channels {
    /// One channel carries them all.
    Single,
    /// They alternate, and the first channel carries the first ("odd") pixel.
    OddEven,
    /// They alternate, and the second channel carries the first pixel.
    EvenOdd,
    /// The first channel carries the left half.
    LeftRight,
    /// The first channel carries the right half.
    RightLeft,
}

impl Channels {
    fn swapped(self) -> Self {
        match self {
            Self::Single => Self::Single,
            Self::OddEven => Self::EvenOdd,
            Self::EvenOdd => Self::OddEven,
            Self::LeftRight => Self::RightLeft,
            Self::RightLeft => Self::LeftRight,
        }
    }
}

/// Returns the property with which an LVDS node asks for two channels.
pub fn dual_property(node: &dyn Properties) -> Option<&'static str> {
    if tree::strings(node, "rockchip,output").next() == Some("duallvds") {
        return Some("rockchip,output");
    }
    ["dual-channel", "rockchip,dual-channel"]
        .into_iter()
        .find(|name| tree::has(node, name))
}

/// Reads the order from the marker on the panel port that the first channel is wired to.
fn marked_order<N: Node>(output: &N) -> Option<Channels> {
    let port = graph::port(output, 1)?;
    let far_port = graph::endpoints(&port).find_map(|end| graph::remote(&end)?.parent())?;
    [
        ("dual-lvds-odd-pixels", Channels::OddEven),
        ("dual-lvds-even-pixels", Channels::EvenOdd),
        ("dual-lvds-left-pixels", Channels::LeftRight),
        ("dual-lvds-right-pixels", Channels::RightLeft),
    ]
    .into_iter()
    .find_map(|(name, order)| tree::has(&far_port, name).then_some(order))
}

/// Returns the order that the panel's ports give, unless the second one's marker contradicts it.
pub fn stated_order<N: Node>(output: &N) -> Option<Channels> {
    let second = other_node(output).and_then(|other| marked_order(&other));
    marked_order(output).filter(|first| second.is_none_or(|second| second == first.swapped()))
}

/// Tells whether `output` is the first node of a dual link, by a property or by port markers.
pub fn is_dual<N: Node>(output: &N) -> bool {
    dual_property(output).is_some() || marked_order(output).is_some()
}

/// Finds the other enabled LVDS node, on an SoC that has a node for each channel.
pub fn other_node<N: Node>(output: &N) -> Option<N> {
    graph::twin(output, Interface::Lvds)
}

/// The settings of an LVDS output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    /// How the channels are used, with `rockchip,data-swap` applied.
    pub channels: Channels,
}

impl Link {
    /// Reads an LVDS node; of two nodes that form one link, the first.
    pub fn parse<N: Node>(output: &N, sink: &mut dyn Sink) -> Result<Self> {
        let soc = Soc::of(output, sink)?;
        let Some(hardware) = soc.lvds else {
            return soc.lacks(output, Interface::Lvds, sink);
        };
        if tree::strings(output, "rockchip,output").next() == Some("rgb") {
            return refuse!(
                sink,
                Place::property(output, "rockchip,output"),
                "the LVDS node does not put out \"rgb\"",
                "enable the rgb node instead"
            );
        }
        if !is_dual(output) {
            return Ok(Self {
                channels: Channels::Single,
            });
        }

        let name = soc.name;
        let place =
            dual_property(output).map_or(Place::node(output), |name| Place::property(output, name));
        let stated = stated_order(output);
        let order = stated.unwrap_or(Channels::OddEven);
        match (hardware, order) {
            (Lvds::Single, _) => refuse!(
                sink,
                place,
                "{name} has one LVDS channel, not two",
                "use a single-channel panel"
            ),
            (Lvds::Dual, Channels::LeftRight | Channels::RightLeft) => refuse!(
                sink,
                place,
                "{name} cannot split a line into left and right halves",
                "use a panel that takes odd and even pixels"
            ),
            (Lvds::TwoNodes, _)
                if !other_node(output).is_some_and(|other| route::is_secondary(&other)) =>
            {
                refuse!(
                    sink,
                    place,
                    "a dual link on {name} takes both LVDS nodes",
                    "enable the second one too"
                )
            }
            // Vendor kernels do not read `rockchip,data-swap` here.
            (Lvds::TwoNodes, _) if stated.is_none() => {
                caution!(
                    sink,
                    place,
                    "the panel's ports give no order, so the first pixel of a line goes on the \
                     second channel, as in vendor kernels for {name}",
                    "mark one port dual-lvds-odd-pixels and the other dual-lvds-even-pixels"
                );
                Ok(Self {
                    channels: Channels::EvenOdd,
                })
            }
            _ if tree::has(output, "rockchip,data-swap") => Ok(Self {
                channels: order.swapped(),
            }),
            _ => Ok(Self { channels: order }),
        }
    }

    /// Checks a mode against the link.
    pub fn check_mode(&self, timing: &Timing, sink: &mut dyn Sink) -> Result {
        if self.channels == Channels::Single {
            return Ok(());
        }
        timing.check_halves(sink)
    }
}
