// SPDX-License-Identifier: GPL-2.0

//! DSI hosts, D-PHYs and DCS panels.
//!
//! A `host` is a controller of either generation with a PHY and its GRF bits. It hands packets to
//! the `dcs` chip at the end of its link, and a `panel` shows the pixels of one or two hosts.
//!
//! `board fail dsi-command N` loses the Nth packet, which the driver sees as a FIFO that does not
//! drain. `board set dsi-unlocked 1` keeps every PLL from locking, and with
//! `board set dsi-no-lock-flag 1` they lock but the host does not say so.

mod dcs;
mod first;
mod host;
mod inno;
mod lane_times;
mod panel;
mod samsung;
mod second;
mod synopsys;
#[cfg(test)]
mod tests;
pub(crate) mod ttl;
mod wire;

pub use inno::{Inno, Phys};

use crate::glass::{find_panel, Glass};
use crate::{shared, Board, Bus, Node, Shared};
use host::{Host, Phy};
use panel::Panel;

/// Returns the PHY that a host's node names, or else the one built into it.
fn phy_of(board: &mut Board, node: &Node, phys: &Phys, earlier: &[(Node, Shared<Host>)]) -> Phy {
    match node.follow("phys") {
        None if !node.is("rockchip,rk3399-mipi-dsi") => Phy::BuiltIn,
        // RK3399's second PHY has no PLL: its clock comes from the first.
        None => match (host::is_second(node), earlier.first()) {
            (false, _) => Phy::BuiltIn,
            (true, Some((_, owner))) => Phy::Borrowed(owner.clone()),
            (true, None) => Phy::Missing,
        },
        Some(phy) if phy.is_kind("-mipi-dcphy") && phy.enabled() => {
            Phy::Samsung(samsung::attach(board, &phy))
        }
        Some(phy) => phys.get(&phy).map_or(Phy::Missing, Phy::Inno),
    }
}

/// Adds the hosts and their panels, and returns the PHYs that also carry LVDS.
pub(crate) fn attach(board: &mut Board) -> Phys {
    let phys = inno::attach(board);
    let is_host = |node: &Node| node.is_kind("-mipi-dsi") || node.is_kind("-mipi-dsi2");
    let mut nodes = board.hw.find(is_host);
    nodes.sort_by_key(|node| node.reg(0));

    let mut hosts: Vec<(Node, Shared<Host>)> = Vec::new();
    for node in &nodes {
        let phy = phy_of(board, node, &phys, &hosts);
        let host = shared(Host::new(&board.hw, node, phy));
        let bus = Bus {
            clocks: &["pclk", "hclk"],
            reset: Some("apb"),
        };
        board.map(node, bus, host.clone());
        hosts.push((node.clone(), host));
    }

    // The second host of a pair is named by the first, or has a graph link to the same panel.
    let panel_of = |node: &Node| {
        let leads = |first: &&Node| first.has("rockchip,dual-channel");
        find_panel(nodes.iter().find(leads).unwrap_or(node))
    };
    let mut panels: Vec<(Node, Vec<Shared<Host>>)> = Vec::new();
    for (node, host) in hosts {
        let Some(panel) = panel_of(&node).filter(|_| node.enabled()) else {
            continue;
        };
        match panels.iter_mut().find(|(known, _)| *known == panel) {
            Some((_, pair)) => pair.push(host),
            None => panels.push((panel, vec![host])),
        }
    }
    for (node, hosts) in panels {
        for host in &hosts {
            host.borrow_mut().chip = Some(dcs::Chip::new(&board.hw, &node));
        }
        let panel = shared(Panel::new(Glass::new(&board.hw, &node), hosts));
        board.add(panel.clone());
        board.add_output(panel);
    }
    phys
}
