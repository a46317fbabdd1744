// SPDX-License-Identifier: GPL-2.0

//! A controller with its PHY and its GRF bits, and the sending of packets.

use super::dcs::Chip;
use super::first::First;
use super::inno::Inno;
use super::samsung::Samsung;
use super::second::{self, Second};
use super::ttl;
use super::wire::{Coding, Controller, Lanes, Packet, Status, Video};
use crate::hw::{Clock, Field, Route};
use crate::{Dark, Device, Hw, Node, Shared};
use serde_json::{Map, Value};

/// The fastest escape clock that the D-PHY specification allows.
const MAX_ESCAPE_HZ: f64 = 20e6;

/// The addresses of the second host on RK3288, RK3399 and RK3568.
const SECOND_HOSTS: [u64; 3] = [0xff96_4000, 0xff96_8000, 0xfe07_0000];

/// RK3576's GRF register with the colour depth of the host's input, and that field's lowest bit.
const DEPTH: (u32, u32) = (0x28, 8);

/// Returns whether `node` is the second host of its SoC.
pub(super) fn is_second(node: &Node) -> bool {
    node.reg(0).is_some_and(|reg| SECOND_HOSTS.contains(&reg.0))
}

/// Returns whether a test keeps the PLLs from locking.
pub(super) fn unlocked(hw: &Hw) -> bool {
    hw.setting("dsi-unlocked") == Some(1)
}

/// Returns the offset, mask and value of the GRF bits without which the lanes do not transmit.
fn lane_bits(node: &Node) -> &'static [(u32, u32, u32)] {
    let compatible = node.string("compatible").unwrap_or_default();
    let soc = compatible.trim_start_matches("rockchip,");
    match (soc.trim_end_matches("-mipi-dsi"), is_second(node)) {
        ("px30", _) => &[(0x438, 0x07c0, 0)],
        ("rk3128", _) => &[(0x150, 0x3e00, 0)],
        ("rk3288", false) => &[(0x264, 0x0ff0, 0)],
        ("rk3288", true) => &[(0x268, 0xfff0, 0xf000), (0x27c, 0xd000, 0x5000)],
        ("rk3368", _) => &[(0x41c, 0x07c0, 0)],
        ("rk3399", false) => &[(0x6258, 0x00ff, 0)],
        ("rk3399", true) => &[(0x625c, 0x0fff, 0x000f), (0x6260, 0x00e0, 0x00c0)],
        ("rk3506", _) => &[(0x18, 0x00f1, 0)],
        ("rk3562", _) => &[(0x5d4, 0x00f1, 0)],
        ("rk3568", false) => &[(0x368, 0x00f1, 0)],
        ("rk3568", true) => &[(0x36c, 0x00f1, 0)],
        ("rv1126", _) => &[(0x1_0220, 0x00f1, 0)],
        _ => &[],
    }
}

/// What drives a host's lanes.
pub(super) enum Phy {
    Inno(Shared<Inno>),
    Samsung(Shared<Samsung>),
    /// Synopsys's, inside the controller.
    BuiltIn,
    /// The same, running from the PLL of another host.
    Borrowed(Shared<Host>),
    /// The PHY, or the host with the PLL, is disabled in the tree.
    Missing,
}

/// A link that can carry packets.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) lanes: Lanes,
    pub(super) lane_hz: f64,
}

pub(super) struct Host {
    node: Node,
    controller: Box<dyn Controller>,
    phy: Phy,
    reference: Option<Clock>,
    phy_setup: Option<Clock>,
    system: Option<Clock>,
    lane_bits: Vec<(Field, u32)>,
    depth: Option<Field>,
    /// The VOP interface that feeds it.
    pub(super) port: &'static str,
    pub(super) route: Route,
    /// What is at the end of the link.
    pub(super) chip: Option<Chip>,
    /// When the last packet will have left.
    sent: u64,
    /// The last packet never leaves; this lasts until the driver stops polling for it.
    stuck: bool,
}

fn controller(node: &Node) -> Box<dyn Controller> {
    match node.is_kind("-mipi-dsi2") {
        true => Box::<Second>::default(),
        false => Box::<First>::default(),
    }
}

impl Host {
    pub(super) fn new(hw: &Hw, node: &Node, phy: Phy) -> Self {
        let grf = node.follow("rockchip,grf");
        let bits = |offset, mask| hw.grf_field(grf.as_ref()?, offset, mask);
        let needed = |&(offset, mask, value)| Some((bits(offset, mask)?, value));
        let port = if is_second(node) { "dsi1" } else { "dsi" };
        Self {
            node: node.clone(),
            controller: controller(node),
            phy,
            reference: hw.clock(node, "ref"),
            phy_setup: hw.clock(node, "phy_cfg"),
            system: hw.clock(node, "sys"),
            lane_bits: lane_bits(node).iter().filter_map(needed).collect(),
            depth: bits(DEPTH.0, 0xf << DEPTH.1).filter(|_| node.is_kind("-mipi-dsi2")),
            port,
            route: hw.route(port),
            chip: None,
            sent: 0,
            stuck: false,
        }
    }

    fn own_pll(&self, hw: &Hw) -> Result<f64, Dark> {
        match hw.running(self.reference) {
            true => self.controller.own_pll(hw.rate(self.reference) as f64),
            false => Err("the PLL's reference is off".into()),
        }
    }

    /// Returns the rate of a lane, and how many lanes the PHY has enabled.
    fn phy(&self, hw: &Hw) -> Result<(f64, u32), Dark> {
        let built_in = |hz| self.controller.own_phy_suits(hz).map(|()| (hz, 4));
        match &self.phy {
            _ if unlocked(hw) => Err("its PHY's PLL does not lock".into()),
            Phy::Inno(phy) => phy.borrow().mipi(hw),
            Phy::Samsung(phy) => phy.borrow().mipi(hw),
            Phy::BuiltIn => built_in(self.own_pll(hw)?),
            Phy::Borrowed(owner) => built_in(owner.borrow().own_pll(hw)?),
            Phy::Missing => Err("its PHY, or the host that has its PLL, is disabled".into()),
        }
    }

    pub(super) fn link(&self, hw: &Hw) -> Result<Link, Dark> {
        let lanes = self.controller.lanes()?;
        let (lane_hz, enabled) = self.phy(hw)?;
        if lanes.count > enabled {
            let count = lanes.count;
            return Err(format!("its host uses {count} lanes, its PHY {enabled}"));
        }
        if !hw.running(self.system) {
            return Err("its host's system clock is off".into());
        }
        match self.lane_bits.iter().all(|&(bits, to)| hw.grf(bits) == to) {
            true => Ok(Link { lanes, lane_hz }),
            false => Err("the GRF keeps its lanes from transmitting".into()),
        }
    }

    pub(super) fn video(&self, hw: &Hw) -> Result<Video, Dark> {
        let video = self.controller.video()?;
        if let Phy::Inno(phy) = &self.phy {
            let link = self.link(hw)?;
            phy.borrow().check_times(link.lanes.count, link.lane_hz)?;
        }
        let told = self
            .depth
            .map(|bits| second::coding(hw.grf(bits) >> DEPTH.1));
        match told.is_none_or(|coding| coding == Some(video.coding)) {
            true => Ok(video),
            false => Err("the GRF gives its host another colour depth".into()),
        }
    }

    /// Returns whether a panel with this `dsi,format` takes the host's `coding`.
    pub(super) fn suits(&self, coding: Coding, format: u32) -> bool {
        // No source says which 18-bit packet the second generation sends.
        let either = self.depth.is_some() && coding == Coding::Rgb666Packed;
        format == coding as u32 || (either && format == Coding::Rgb666Loose as u32)
    }

    /// Returns the link, and how many nanoseconds `packet` takes on it.
    fn carry(&self, hw: &Hw, packet: &Packet) -> Result<(Link, u64), Dark> {
        let link = self.link(hw)?;
        let system_hz = hw.rate(self.system) as f64;
        let escape_hz = self.controller.escape_hz(link.lane_hz, system_hz);
        let bit_hz = match escape_hz.ok_or("its escape clock is stopped")? {
            hz if hz > MAX_ESCAPE_HZ => return Err("its escape clock is above 20 MHz".into()),
            // At low power a bit takes two escape clocks, on the first lane.
            hz if packet.low_power => hz / 2.0,
            _ => link.lane_hz * f64::from(link.lanes.count),
        };
        Ok((link, (packet.bits() as f64 * 1e9 / bit_hz).ceil() as u64))
    }

    fn send(&mut self, hw: &mut Hw, packet: &Packet) {
        let carried = self.carry(hw, packet);
        if let Err(why) = &carried {
            let what = format!("{} is given a command while {why}", self.node.label());
            hw.violation("dsi-link", what);
        }
        let Some((link, duration)) = carried.ok().filter(|_| !hw.fails("dsi-command")) else {
            self.stuck = true;
            return;
        };
        let start = self.sent.max(hw.now);
        self.sent = start + duration;
        let chip = self.chip.as_mut();
        let in_video = self.controller.in_video_mode();
        let answer = chip.and_then(|chip| chip.receive(hw, start, packet, in_video));
        if let Some(byte) = answer.filter(|_| link.lanes.turns_round) {
            self.controller.answer(byte);
        }
    }
}

impl Device for Host {
    fn read(&mut self, hw: &mut Hw, offset: u32) -> u32 {
        self.stuck &= self.controller.is_status(offset);
        let status = Status {
            locked: self.phy(hw).is_ok() && hw.setting("dsi-no-lock-flag") != Some(1),
            sending: self.stuck || hw.now < self.sent,
        };
        self.controller.read(offset, status)
    }

    fn write(&mut self, hw: &mut Hw, offset: u32, value: u32) {
        self.stuck = false;
        let could_lock = self.own_pll(hw).is_ok();
        match self.controller.write(offset, value) {
            Ok(None) => {}
            Ok(Some(packet)) => self.send(hw, &packet),
            Err(why) => hw.violation("dsi-host", format!("{}: {why}", self.node.label())),
        }
        if self.controller.programs_phy(offset) && !hw.running(self.phy_setup) {
            let what = format!("the PHY of {} is set up without phy_cfg", self.node.label());
            hw.violation("clock-off", what);
        }
        self.changed(hw);
        if could_lock != self.own_pll(hw).is_ok() {
            let state = if could_lock { "off" } else { "locked" };
            hw.event("dsi-pll", &self.node.label(), state);
        }
    }

    fn reset(&mut self, hw: &mut Hw) {
        (self.controller, self.stuck) = (controller(&self.node), false);
        self.changed(hw);
    }

    fn changed(&mut self, hw: &mut Hw) {
        ttl::publish(hw, ttl::HOST, self.controller.enables_clock_lane());
        if let Some(chip) = &mut self.chip {
            chip.follow(hw, self.controller.clock_lane_runs());
        }
    }

    fn report(&mut self, _hw: &mut Hw, report: &mut Map<String, Value>) {
        let writes = self.controller.own_phy_writes();
        report.insert("dsi_phy_writes".into(), serde_json::json!(writes));
        let registers = self.controller.registers().0.iter();
        let entry = |(offset, &value): (&u32, &u32)| (format!("{offset:#05x}"), value.into());
        report.insert(
            "dsi_registers".into(),
            Value::Object(registers.map(entry).collect()),
        );
    }
}
