// SPDX-License-Identifier: GPL-2.0

//! Innosilicon's combined MIPI, LVDS and TTL PHY.

use super::wire::Registers;
use super::{lane_times, ttl};
use crate::hw::Clock;
use crate::{bit, field, shared, Board, Bus, Dark, Device, Hw, Node, Shared};
use serde_json::{Map, Value};

// A register's offset is four times its part times 32, plus its number.
const ANALOG_POWER: u32 = 0x000;
const ANALOG_PLL: u32 = 0x004;
const DIVIDERS: u32 = 0x00c;
const FEEDBACK_LOW: u32 = 0x010;
const POST_DIVIDER: u32 = 0x020;
const CLOCK_SWING: u32 = 0x02c;
const REGULATORS: [u32; 2] = [0x05c, 0x074];
const DIGITAL_RESET: u32 = 0x080;
const CLOCK_EDGES: u32 = 0x084;
/// The clock lane's request count. Three more counts follow, and each data lane's are 0x80 on.
const LANE_TIMES: u32 = 0x114;
const LVDS_RESET: u32 = 0x380;
const LVDS_ENABLE: u32 = 0x384;
const MODE: u32 = 0x38c;
const LVDS_POWER: u32 = 0x3ac;

const MIPI_MODE: u32 = 1;
const LVDS_MODE: u32 = 2;
const TTL_MODE: u32 = 4;

/// The register by which PX30S and RK3326S differ from PX30 and RK3326, in the DDR block's GRF.
const REVISION: u32 = 0xff63_0004;

/// Where those SoCs have their PHY.
const PX30_PHY: u64 = 0xff2e_0000;

/// Which PHY an SoC has.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// Rated for 1 Gbit/s.
    Early,
    /// Rated for 2.5 Gbit/s.
    Late,
    /// The same in PX30S, where the escape clock starts inverted.
    Px30s,
    /// Rated for 1.5 Gbit/s, with a regulator of its own.
    Rk3506,
}

impl Kind {
    fn of(hw: &Hw, node: &Node) -> Self {
        let is = |soc: &str| node.is(&format!("rockchip,{soc}-dsi-dphy"));
        match () {
            () if hw.soc.has("px30s") => Self::Px30s,
            () if is("px30") || is("rk3128") || is("rk3368") => Self::Early,
            () if is("rk3506") => Self::Rk3506,
            () => Self::Late,
        }
    }

    /// Returns the registers after a reset. No source gives them, so each bit that the vendor's
    /// driver takes care to change starts the other way.
    fn reset_values(self) -> Registers {
        Registers(match self {
            Self::Early | Self::Late => [].into(),
            Self::Px30s => [(CLOCK_EDGES, 0x02)].into(),
            Self::Rk3506 => REGULATORS.map(|offset| (offset, 0x80)).into(),
        })
    }
}

/// One PHY.
pub struct Inno {
    kind: Kind,
    /// It works whatever its regulator and its lanes' counts are set to: `board,forgiving`.
    forgiving: bool,
    registers: Registers,
    reference: Option<Clock>,
}

/// The board's PHYs.
pub struct Phys(Vec<(Node, Shared<Inno>)>);

impl Phys {
    /// Returns the PHY that `node` describes, if it is enabled.
    pub fn get(&self, node: &Node) -> Option<Shared<Inno>> {
        let found = self
            .0
            .iter()
            .find(|(known, _)| known == node && node.enabled());
        found.map(|(_, phy)| phy.clone())
    }
}

impl Inno {
    /// Checks that the PHY has power and is in `mode`.
    fn in_mode(&self, mode: u32, name: &str) -> Result<(), Dark> {
        let power = self.registers.get(ANALOG_POWER);
        if bit(power, 7) || field(power, 0, 2) != 1 {
            return Err("its PHY is off".into());
        }
        match field(self.registers.get(MODE), 0, 3) == mode {
            true => Ok(()),
            false => Err(format!("its PHY is not in {name} mode")),
        }
    }

    /// Returns the rate of a MIPI lane, and how many data lanes are enabled from the first on.
    pub(super) fn mipi(&self, hw: &Hw) -> Result<(f64, u32), Dark> {
        self.in_mode(MIPI_MODE, "MIPI")?;
        let get = |offset| self.registers.get(offset);
        if field(get(ANALOG_PLL), 0, 3) != 0 || !hw.running(self.reference) {
            return Err("its PHY's PLL is off".into());
        }
        let input = field(get(DIVIDERS), 0, 5);
        let feedback = (field(get(DIVIDERS), 5, 1) << 8) | field(get(FEEDBACK_LOW), 0, 8);
        let compared = hw.rate(self.reference) as f64 / 2.0 / f64::from(input);
        if !(5e6..=40e6).contains(&compared) || feedback < 12 || feedback == 15 {
            return Err(format!("its PHY's PLL cannot lock at {feedback}/{input}"));
        }
        if !bit(get(DIGITAL_RESET), 0) || !bit(get(ANALOG_POWER), 6) {
            return Err("its PHY is in reset, or has no clock lane".into());
        }
        if matches!(self.kind, Kind::Late | Kind::Px30s) && !bit(get(POST_DIVIDER), 5) {
            return Err("its PHY's PLL runs without its post-divider".into());
        }
        if self.kind != Kind::Early && field(get(CLOCK_SWING), 0, 4) != 0xf {
            return Err("its PHY's clock lane has too little swing".into());
        }
        if bit(get(CLOCK_EDGES), 1) {
            return Err("its PHY's escape clock is inverted".into());
        }
        if self.regulator_on() == Some(false) && !self.forgiving {
            return Err("its PHY's 1.2 V regulator is off".into());
        }
        let lanes = field(get(ANALOG_POWER), 2, 4).trailing_ones();
        Ok((compared * f64::from(feedback), lanes))
    }

    /// Returns whether the PHY's own regulator is on, if it has one.
    fn regulator_on(&self) -> Option<bool> {
        let on = |&offset| !bit(self.registers.get(offset), 7);
        (self.kind == Kind::Rk3506).then(|| REGULATORS.iter().all(on))
    }

    /// Checks that the clock lane and the first `lanes` data lanes are timed for a rate.
    pub(super) fn check_times(&self, lanes: u32, lane_hz: f64) -> Result<(), Dark> {
        let timed = |lane: u32| {
            let counts = [0, 4, 8, 12].map(|n| self.registers.get(LANE_TIMES + 0x80 * lane + n));
            lane_times::suit(counts, lane == 0, self.kind == Kind::Early, lane_hz)
        };
        match self.forgiving || (0..=lanes).all(timed) {
            true => Ok(()),
            false => Err(format!(
                "its PHY's lanes are not timed for {:.0} Mbit/s",
                lane_hz / 1e6
            )),
        }
    }

    /// Returns how many LVDS data lanes are enabled from the first on, with their clock lane.
    pub fn lvds_lanes(&self) -> Result<u32, Dark> {
        self.in_mode(LVDS_MODE, "LVDS")?;
        let get = |offset| self.registers.get(offset);
        let power = get(LVDS_POWER);
        if bit(power, 0) || bit(power, 2) || !bit(power, 3) {
            return Err("its PHY's LVDS band gap, PLL or clock lane is off".into());
        }
        if !bit(get(LVDS_RESET), 2) || !bit(get(LVDS_ENABLE), 7) {
            return Err("its PHY's LVDS logic is in reset or disabled".into());
        }
        Ok((power as u8 & 0xf0).leading_ones())
    }

    /// Returns whether the PHY passes parallel RGB to all its pads.
    fn passes_ttl(&self) -> bool {
        let get = |offset| self.registers.get(offset);
        self.in_mode(TTL_MODE, "TTL").is_ok()
            && bit(get(LVDS_RESET), 2)
            && bit(get(LVDS_ENABLE), 7)
            && field(get(LVDS_POWER), 3, 5) == 0x1f
    }
}

impl Device for Inno {
    fn read(&mut self, _hw: &mut Hw, offset: u32) -> u32 {
        self.registers.get(offset)
    }

    fn write(&mut self, hw: &mut Hw, offset: u32, value: u32) {
        self.registers.0.insert(offset, value & 0xff);
        ttl::publish(hw, ttl::PHY, self.passes_ttl());
    }

    fn reset(&mut self, hw: &mut Hw) {
        self.registers = self.kind.reset_values();
        ttl::publish(hw, ttl::PHY, false);
    }

    fn report(&mut self, _hw: &mut Hw, report: &mut Map<String, Value>) {
        report.insert("ttl".into(), self.passes_ttl().into());
        if let Some(on) = self.regulator_on() {
            report.insert("regulator_on".into(), on.into());
        }
    }
}

/// The register that tells the revisions of PX30 and RK3326 apart. It has no node in any tree.
struct Revision(u32);

impl Device for Revision {
    fn read(&mut self, _hw: &mut Hw, _offset: u32) -> u32 {
        self.0
    }
}

fn attach_revision(board: &mut Board) {
    let root = Node::empty();
    root.set_cells("#address-cells", &[1]);
    root.set_cells("#size-cells", &[1]);
    let node = root.add("ddr-grf");
    node.set_cells("reg", &[REVISION, 4]);
    // What else the first revision may read is not known.
    let value = if board.hw.soc.has("px30s") { 3 } else { 1 };
    board.map(&node, Bus::default(), shared(Revision(value << 14)));
}

pub(super) fn attach(board: &mut Board) -> Phys {
    let nodes = board.hw.find(|node| node.is_kind("-dsi-dphy"));
    if nodes
        .iter()
        .any(|node| node.reg(0).is_some_and(|reg| reg.0 == PX30_PHY))
    {
        attach_revision(board);
    }
    let add = |node: Node| {
        let kind = Kind::of(&board.hw, &node);
        let phy = shared(Inno {
            kind,
            forgiving: node.has("board,forgiving"),
            registers: kind.reset_values(),
            reference: board.hw.clock(&node, "ref"),
        });
        let bus = Bus {
            clocks: &["pclk"],
            reset: Some("apb"),
        };
        board.map(&node, bus, phy.clone());
        (node, phy)
    };
    Phys(nodes.into_iter().map(add).collect())
}
