// SPDX-License-Identifier: GPL-2.0

//! The MCU engine of a VOP, and the panels with a controller chip.
//!
//! An [`Engine`] drives the 8080 bus, which leads to a panel. That panel's chip is an ILI9488, and
//! so is the chip of an RGB panel that is set up over SPI.

mod chip;
mod engine;
mod memory;
mod panel;
mod spi;
#[cfg(test)]
mod tests;
mod vcd;

use crate::rgb::{self, Controller};
use crate::{shared, Board, Hw, Node, Shared};

pub use engine::{CommandPath, Engine};

/// The wires between the MCU engines and the panel, if there is one.
#[derive(Clone, Default)]
pub(crate) struct Bus(Option<Shared<panel::Panel>>);

/// Returns whether the panel behind an `rgb` node is an MCU panel.
pub(crate) fn claims(_hw: &Hw, output: &Node, panel: &Node) -> bool {
    panel.stem() == "mcu-panel"
        || panel.string("rockchip,cmd-type").as_deref() == Some("mcu")
        || feeding_port(output).is_some_and(|port| has_mcu_timing(&port))
}

/// Returns the VOP port of the chosen route, or else of the first.
fn feeding_port(output: &Node) -> Option<Node> {
    let mut routes = output.endpoints(0);
    routes.sort_by_key(|endpoint| !endpoint.enabled());
    let port = |endpoint: &Node| endpoint.follow("remote-endpoint")?.parent();
    routes.iter().filter_map(port).find(Node::enabled)
}

/// Looks for `mcu-timing` in a port, where VOP2 has it, and in the VOP above.
fn has_mcu_timing(port: &Node) -> bool {
    let total = |node: &Node| node.child("mcu-timing")?.u32("mcu-pix-total");
    let found = total(port).or_else(|| total(&port.parent()?));
    found.is_some_and(|total| total != 0)
}

/// Adds the chip of an RGB panel that is set up over SPI, if `panel` is one.
pub(crate) fn spi_controller(board: &mut Board, panel: &Node) -> Option<Shared<dyn Controller>> {
    let port = shared(spi::Port::new(&mut board.hw, panel)?);
    board.add(port.clone());
    Some(port)
}

pub(crate) fn attach(board: &mut Board) {
    for (output, node) in rgb::outputs(&board.hw) {
        if claims(&board.hw, &output, &node) {
            let panel = shared(panel::Panel::new(&board.hw, &node));
            board.hw.mcu_bus = Bus(Some(panel.clone()));
            board.add(panel.clone());
            board.add_output(panel);
        }
    }
}
