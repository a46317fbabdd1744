// SPDX-License-Identifier: GPL-2.0

//! A parallel or serial RGB panel, and the pins that lead to it.

use crate::glass::{find_panel, Glass, Mode};
use crate::hw::{Field, Route};
use crate::image::widen;
use crate::lcd_pins::Wires;
use crate::signal::{bus_words, cycles_per_pixel, Port};
use crate::{
    field, mcu, shared, Board, Command, Dark, Device, Hw, Node, Output, Shared, Shown, Signal,
};
use serde_json::{json, Map, Value};
use std::rc::Rc;

/// Where a panel finds red, green and blue: the bus cycle, the lowest pin and the pins of each.
#[derive(Clone, Copy)]
enum Wiring {
    Split([(usize, u32, u32); 3]),
    /// An RGB565 word, high byte first, with blue in the high bits or not.
    Bytes565 {
        blue_high: bool,
    },
}

impl Wiring {
    /// Returns the wiring and the cycles a pixel of a `bus-format`, by the vendor's codes.
    fn of(format: u32) -> (Self, u32) {
        let parallel = |pins: [(u32, u32); 3]| (Self::Split(pins.map(|(low, n)| (0, low, n))), 1);
        let serial = |order: [usize; 3], n| Self::Split(order.map(|cycle| (cycle, 0, n)));
        match format {
            0x1009 => parallel([(12, 6), (6, 6), (0, 6)]),
            0x1015 => parallel([(18, 6), (10, 6), (2, 6)]),
            0x1017 => parallel([(11, 5), (5, 6), (0, 5)]),
            0x1022 => parallel([(19, 5), (10, 6), (3, 5)]),
            0x101c => (serial([0, 1, 2], 8), 3),
            0x101b | 0x101d => (serial([2, 1, 0], 8), 3),
            0x1100 => (serial([0, 1, 2], 6), 3),
            0x101f => (serial([0, 1, 2], 8), 4),
            0x1020 => (serial([2, 1, 0], 8), 4),
            0x1008 => (Self::Bytes565 { blue_high: false }, 2),
            0x1006 => (Self::Bytes565 { blue_high: true }, 2),
            _ => parallel([(16, 8), (8, 8), (0, 8)]),
        }
    }

    fn decode(self, words: [u32; 4]) -> [u8; 3] {
        match self {
            Self::Split(parts) => {
                parts.map(|(cycle, low, n)| widen(field(words[cycle], low, n), n))
            }
            Self::Bytes565 { blue_high } => {
                let word = ((words[0] & 0xff) << 8) | words[1] & 0xff;
                let (red, blue) = if blue_high { (0, 11) } else { (11, 0) };
                [(red, 5), (5, 6), (blue, 5)].map(|(low, n)| widen(field(word, low, n), n))
            }
        }
    }
}

/// The chip of a panel that has to be set up over a second bus.
pub trait Controller {
    /// Checks that it has been told to show the RGB input.
    fn awake(&self, hw: &Hw) -> Result<(), Dark>;

    /// Returns what it has received.
    fn commands(&self) -> Vec<Command>;

    /// Adds keys to the output's entry in the report.
    fn describe(&self, _hw: &Hw, _entry: &mut Map<String, Value>) {}
}

/// The way from the VOPs to the pins, for RGB and MCU panels alike.
pub struct Pads {
    /// The multiplexer between the VOPs.
    pub route: Route,
    /// What the GRF must hold: `rgb-enable` in the SoC's data.
    conditions: Vec<(Field, u32)>,
    wires: Wires,
}

impl Pads {
    /// Finds the pads of an RGB or MCU panel.
    pub fn new(hw: &Hw, panel: &Node) -> Self {
        Self {
            route: hw.route("rgb"),
            conditions: hw.conditions("rgb-enable"),
            wires: Wires::of(panel),
        }
    }

    /// Checks that the pins are connected to the display controller.
    pub fn connected(&self, hw: &Hw) -> Result<(), Dark> {
        crate::dsi::ttl::check(hw)?;
        if hw.soc.has("rgb-needs-ttl") && hw.setting("rk3288-ttl") != Some(1) {
            return Err("the LVDS block does not have its pads in TTL mode".into());
        }
        self.wires.muxed(hw)?;
        match self
            .conditions
            .iter()
            .all(|&(field, value)| hw.grf(field) == value)
        {
            true => Ok(()),
            false => Err("the GRF does not enable the RGB pads".into()),
        }
    }
}

struct Panel {
    glass: Glass,
    pads: Pads,
    wiring: Wiring,
    cycles: u32,
    grf_invert: Option<Field>,
    controller: Option<Shared<dyn Controller>>,
}

/// Checks the polarities. Vendor kernels ignore `de-active = <0>`, so trees give it for panels
/// whose data enable is active high; such a panel takes either.
fn check_polarity(mode: &Mode, port: Port) -> Result<(), Dark> {
    let wrong = [
        (
            "hsync",
            mode.hsync_high.is_some_and(|high| high != port.hsync_high),
        ),
        (
            "vsync",
            mode.vsync_high.is_some_and(|high| high != port.vsync_high),
        ),
        ("data enable", mode.de_high != Some(false) && port.de_low),
    ];
    match wrong.iter().find(|signal| signal.1) {
        Some((name, _)) => Err(format!("its {name} has the wrong polarity")),
        None => Ok(()),
    }
}

impl Output for Panel {
    fn interface(&self) -> &'static str {
        "rgb"
    }

    fn show(&self, hw: &Hw) -> Result<Shown, Dark> {
        self.glass.visible(hw)?;
        if let Some(controller) = &self.controller {
            controller.borrow().awake(hw)?;
        }
        self.pads.connected(hw)?;
        let signal = self.pads.route.signal(hw)?;
        let port = signal
            .port("rgb")
            .filter(|_| !signal.mcu)
            .ok_or("the VOP is in MCU mode")?;
        let mode = self.glass.lock(&signal.setup.timing)?;
        // Where an SoC has no polarity bits, nothing says what its pins do.
        if let Some(mode) = mode.filter(|_| !hw.soc.has("rgb-fixed-polarity")) {
            check_polarity(mode, port)?;
        }
        let (out_mode, wiring) = (signal.setup.out_mode, self.wiring);
        let cycles = cycles_per_pixel(out_mode);
        if cycles != self.cycles {
            return Err(format!(
                "it takes {} cycles a pixel and gets {cycles}",
                self.cycles
            ));
        }
        let mut shown = Shown::streamed(&signal, move |p| wiring.decode(bus_words(out_mode, p)));
        let polarity = json!({
            "hsync_high": port.hsync_high,
            "vsync_high": port.vsync_high,
            "de_high": !port.de_low,
            "dclk_inverted": port.dclk_inverted,
            "grf_dclk_inverted": self.grf_invert.map(|field| hw.grf(field) != 0),
        });
        shown.facts = vec![
            ("polarity", polarity),
            ("brightness", self.glass.brightness(hw).into()),
        ];
        Ok(self.glass.crop(shown))
    }

    fn commands(&self) -> Vec<Command> {
        self.controller
            .as_ref()
            .map_or(Vec::new(), |c| c.borrow().commands())
    }

    fn describe(&self, hw: &Hw, entry: &mut Map<String, Value>) {
        entry.insert("powered".into(), self.glass.power(hw).is_ok().into());
        if let Some(controller) = &self.controller {
            controller.borrow().describe(hw, entry);
        }
    }
}

impl Device for Panel {
    fn frame(&mut self, hw: &mut Hw, signal: &Rc<Signal>) {
        if self.glass.visible(hw).is_ok() && !signal.setup.scene.layers.is_empty() {
            self.pads.route.check(hw, signal);
        }
    }
}

/// Returns the enabled `rgb` nodes, each with its panel.
pub fn outputs(hw: &Hw) -> Vec<(Node, Node)> {
    let nodes = hw.find(|node| node.is_kind("-rgb")).into_iter();
    nodes
        .filter_map(|node| find_panel(&node).map(|panel| (node, panel)))
        .collect()
}

pub(crate) fn attach(board: &mut Board) {
    for (output, node) in outputs(&board.hw) {
        if mcu::claims(&board.hw, &output, &node) {
            continue;
        }
        let (wiring, cycles) = Wiring::of(node.u32(&node.wired("bus-format")).unwrap_or(0));
        let panel = shared(Panel {
            glass: Glass::new(&board.hw, &node),
            pads: Pads::new(&board.hw, &node),
            wiring,
            cycles,
            grf_invert: board.hw.soc_field("rgb-dclk-invert"),
            controller: mcu::spi_controller(board, &node),
        });
        board.add(panel.clone());
        board.add_output(panel);
    }
}
