// SPDX-License-Identifier: GPL-2.0

//! LVDS transmitters, and a panel that decodes the lanes by its own mapping.
//!
//! The panel takes its mapping and its channel order from the tree, as the drivers do. A test can
//! give it others with `board,data-mapping` and `board,lvds-channels` in its node.

mod pads;
mod serialiser;
mod wire;

use crate::glass::{find_panel, Glass};
use crate::hw::Route;
use crate::signal::{bus_words, cycles_per_pixel};
use crate::{dsi, shared, Board, Bus, Dark, Device, Hw, Image, Node, Output, Shown, Signal};
use serde_json::{Map, Value};
use serialiser::Serialiser;
use std::rc::Rc;
use wire::{cable, Mapping, Split};

/// Tells whether a PHY drives the clock lane and all data lanes of a channel as LVDS.
type Phy = Box<dyn Fn() -> bool>;

/// One cable to the panel.
struct Channel {
    /// The name of the VOP interface that feeds it.
    port: &'static str,
    route: Route,
    serialiser: Serialiser,
    phy: Phy,
}

impl Channel {
    fn new(hw: &Hw, node: &Node, phy: Phy) -> Option<Self> {
        let port = match node.stem() {
            "lvds1" => "lvds1",
            _ => "lvds",
        };
        Some(Self {
            port,
            route: hw.route(port),
            serialiser: Serialiser::new(hw, node)?,
            phy,
        })
    }

    /// Returns the frame on the cable and its mapping, or why there is none.
    fn carries(&self, hw: &Hw) -> Result<(Rc<Signal>, Mapping), Dark> {
        let mapping = self.serialiser.mapping(hw)?;
        if !(self.phy)() {
            return Err("the PHY does not send LVDS".into());
        }
        let signal = self.route.signal(hw)?;
        if signal.mcu || cycles_per_pixel(signal.setup.out_mode) != 1 {
            return Err("the VOP does not send a pixel a clock".into());
        }
        if signal.port(self.port).is_some_and(|port| port.de_low) {
            return Err("its data enable has the wrong polarity".into());
        }
        Ok((signal, mapping))
    }
}

struct Panel {
    glass: Glass,
    mapping: Mapping,
    /// How it puts two channels together, if it has two.
    split: Option<Split>,
    first: Channel,
    second: Option<Channel>,
}

/// Returns the mapping that the panel of `node` is built for.
fn mapping_of(node: &Node) -> Mapping {
    let named = |property| {
        let name = node.string(property)?;
        let (order, bits) = name.split_once('-')?;
        Some((order == "jeida", bits == "18"))
    };
    let coded = || match node.u32(&node.wired("bus-format"))? {
        0x1011 => Some((false, false)),
        0x1012 => Some((true, false)),
        0x1010 | 0x101b => Some((true, true)),
        _ => None,
    };
    let old = (
        node.string("rockchip,data-mapping").as_deref() == Some("jeida"),
        node.u32("rockchip,data-width") == Some(18),
    );
    let stated = named("board,data-mapping").or_else(coded);
    match stated.or(named("data-mapping")).unwrap_or(old) {
        (_, true) => Mapping::Six,
        (true, _) => Mapping::Jeida24,
        (false, _) => Mapping::Vesa24,
    }
}

/// Returns how the `panel` behind `output` expects its two channels, if it has two.
fn split_of(output: &Node, panel: &Node) -> Option<Split> {
    let far = |end: &Node| end.follow("remote-endpoint")?.parent();
    let port = output.endpoints(1).iter().find_map(far);
    let marked = |side: &&str| {
        let marker = format!("dual-lvds-{side}-pixels");
        port.as_ref().is_some_and(|port| port.has(&marker))
    };
    let dual = output.has("dual-channel")
        || output.has("rockchip,dual-channel")
        || output.string("rockchip,output").as_deref() == Some("duallvds");

    let wired = panel.string("board,lvds-channels");
    let stated = ["odd", "even", "left", "right"].into_iter().find(marked);
    let swap = output.has("rockchip,data-swap");
    let (first, crossed) = match (&wired, stated) {
        (Some(order), _) => (order.split_once('-')?.0, false),
        (None, Some(side)) => (side, swap),
        _ if !dual => return None,
        // What a vendor kernel sends to a panel that says nothing.
        _ if output.is("rockchip,rk3568-lvds") => ("even", false),
        _ => ("odd", swap),
    };
    Some(Split {
        halves: matches!(first, "left" | "right"),
        swapped: matches!(first, "even" | "right") != crossed,
    })
}

/// Returns the colours that a serialiser finds on the VOP's 24 data lines.
fn data_lines(out_mode: u32, pixel: [u8; 3]) -> [u8; 3] {
    let [_, red, green, blue] = bus_words(out_mode, pixel)[0].to_be_bytes();
    [red, green, blue]
}

impl Panel {
    /// Returns what draws the picture of `signal`, which is sent as `mappings` and `sent` say.
    fn painter(
        &self,
        signal: Rc<Signal>,
        mappings: [Mapping; 2],
        sent: Option<Split>,
    ) -> impl Fn(&mut Hw) -> Image {
        let (received, splits) = (self.mapping, sent.zip(self.split));
        move |hw| {
            let cables = mappings.map(|mapping| cable(mapping, received));
            let frame = signal.render(hw);
            let (width, out_mode) = (frame.width, signal.setup.out_mode);
            let sources: Vec<_> = (0..width)
                .map(|x| match splits {
                    None => (0, x as usize),
                    Some((sent, taken)) => {
                        let place = taken.place(x, width);
                        (place.0, sent.column(place, width).min(width - 1) as usize)
                    }
                })
                .collect();
            let mut pixels = Vec::with_capacity(frame.pixels.len());
            for row in frame.pixels.chunks(width as usize) {
                let decode =
                    |&(channel, x): &(usize, usize)| cables[channel](data_lines(out_mode, row[x]));
                pixels.extend(sources.iter().map(decode));
            }
            Image { pixels, ..frame }
        }
    }
}

impl Output for Panel {
    fn interface(&self) -> &'static str {
        "lvds"
    }

    fn show(&self, hw: &Hw) -> Result<Shown, Dark> {
        self.glass.visible(hw)?;
        let (signal, mapping) = self.first.carries(hw)?;
        self.glass.lock(&signal.setup.timing)?;

        let sent = self.first.serialiser.split(hw, &signal);
        let mut mappings = [mapping; 2];
        match (sent, self.split, &self.second) {
            (None, None, _) => (),
            (Some(_), Some(_), Some(second)) => {
                let (other, mapping) = second.carries(hw)?;
                if other.source != signal.source {
                    return Err("its two channels come from different VOPs".into());
                }
                mappings[1] = mapping;
            }
            (Some(_), None, _) => return Err("its one channel gets half of each line".into()),
            _ => return Err("its second channel gets nothing".into()),
        }

        let channels = if sent.is_some() { 2 } else { 1 };
        let lane_mbps = signal.pixel_hz() * 7.0 / f64::from(channels) / 1e6;
        let mut shown = Shown::streamed(&signal, |pixel| pixel);
        shown.facts = vec![
            ("mapping", mapping.name().into()),
            ("channels", channels.into()),
            ("lvds_mbps", lane_mbps.into()),
            ("brightness", self.glass.brightness(hw).into()),
        ];
        shown.draw = Rc::new(self.painter(signal, mappings, sent));
        Ok(self.glass.crop(shown))
    }

    fn describe(&self, hw: &Hw, entry: &mut Map<String, Value>) {
        let sending = |channel: &Channel| channel.serialiser.mapping(hw).is_ok();
        let all = || std::iter::once(&self.first).chain(&self.second);
        entry.insert("powered".into(), self.glass.power(hw).is_ok().into());
        entry.insert("serialiser_on".into(), all().any(sending).into());
        entry.insert("phy_on".into(), all().any(|one| (one.phy)()).into());
    }
}

impl Device for Panel {
    fn frame(&mut self, hw: &mut Hw, signal: &Rc<Signal>) {
        if self.glass.visible(hw).is_ok() && !signal.setup.scene.layers.is_empty() {
            self.first.route.check(hw, signal);
        }
    }
}

/// Puts the RK3288's pads on the bus, if an output uses them, and returns its two channels.
fn own_phy(board: &mut Board) -> Option<[Phy; 2]> {
    let user = |node: &Node| node.is("rockchip,rk3288-lvds") || node.is("rockchip,rk3288-rgb");
    let node = board.hw.find(user).into_iter().next()?;
    let pads = shared(pads::Pads::default());
    let bus = Bus {
        clocks: &["pclk_lvds"],
        reset: None,
    };
    board.map(&node, bus, pads.clone());
    Some([0, 1].map(|channel| -> Phy {
        let pads = pads.clone();
        Box::new(move || pads.borrow().sends_lvds(channel))
    }))
}

/// Returns the channel of a node that borrows a MIPI D-PHY.
fn combo_channel(hw: &Hw, phys: &dsi::Phys, node: &Node) -> Option<Channel> {
    let phy = phys.get(&node.follow("phys")?)?;
    let sends = move || phy.borrow().lvds_lanes() == Ok(4);
    Channel::new(hw, node, Box::new(sends))
}

pub(crate) fn attach(board: &mut Board, phys: &dsi::Phys) {
    let mut own_phy = own_phy(board);
    let mut nodes = board.hw.find(|node| node.is_kind("-lvds"));
    nodes.retain(|node| Serialiser::new(&board.hw, node).is_some());
    nodes.sort_by_key(|node| std::cmp::Reverse(node.stem().to_owned()));

    while let Some(output) = nodes.pop() {
        let Some(node) = find_panel(&output) else {
            continue;
        };
        let split = split_of(&output, &node);
        let [first, second] = match own_phy.take() {
            Some(both) => both.map(|phy| Channel::new(&board.hw, &output, phy)),
            None => [Some(output), split.and_then(|_| nodes.pop())]
                .map(|node| combo_channel(&board.hw, phys, &node?)),
        };
        let Some(first) = first else {
            continue;
        };
        let panel = shared(Panel {
            glass: Glass::new(&board.hw, &node),
            mapping: mapping_of(&node),
            split,
            first,
            second,
        });
        board.add(panel.clone());
        board.add_output(panel);
    }
}
