// SPDX-License-Identifier: GPL-2.0

//! The DesignWare MIPI DSI host controller.

use super::synopsys::Synopsys;
use super::wire::{scheme, Coding, Controller, Lanes, Packet, Payload, Registers, Status, Video};
use crate::signal::Axis;
use crate::{bit, field, Dark};

const VERSION: u32 = 0x00;
const PWR_UP: u32 = 0x04;
const CLKMGR_CFG: u32 = 0x08;
const DPI_VCID: u32 = 0x0c;
const DPI_COLOR_CODING: u32 = 0x10;
const DPI_CFG_POL: u32 = 0x14;
const PCKHDL_CFG: u32 = 0x2c;
const MODE_CFG: u32 = 0x34;
const VID_MODE_CFG: u32 = 0x38;
const VID_PKT_SIZE: u32 = 0x3c;
const VID_HLINE_TIME: u32 = 0x50;
const VID_VSA_LINES: u32 = 0x54;
const VID_VBP_LINES: u32 = 0x58;
const VID_VFP_LINES: u32 = 0x5c;
const VID_VACTIVE_LINES: u32 = 0x60;
const CMD_MODE_CFG: u32 = 0x68;
const GEN_HDR: u32 = 0x6c;
const GEN_PLD_DATA: u32 = 0x70;
const CMD_PKT_STATUS: u32 = 0x74;
const LPCLK_CTRL: u32 = 0x94;
const PHY_TMR_LPCLK_CFG: u32 = 0x98;
const PHY_TMR_CFG: u32 = 0x9c;
const PHY_RSTZ: u32 = 0xa0;
const PHY_IF_CFG: u32 = 0xa4;
const PHY_STATUS: u32 = 0xb0;
const PHY_TST_CTRL0: u32 = 0xb4;
const PHY_TST_CTRL1: u32 = 0xb8;

/// "1.30": vendor kernels write every SoC's PHY timers in the layout from before 1.31.
const VERSION_VALUE: u32 = 0x3133_302a;

#[derive(Default)]
pub(super) struct First {
    registers: Registers,
    payload: Payload,
    /// A read has been sent and not answered.
    asking: bool,
    answer: Option<u8>,
    phy: Synopsys,
}

impl First {
    /// The PHY is out of shutdown and reset, and its clock lane is enabled.
    fn phy_released(&self) -> bool {
        self.registers.get(PHY_RSTZ) & 0b111 == 0b111
    }

    /// In video mode one bit decides for all commands; otherwise each kind has its own.
    fn is_low_power(&self, header: u32) -> bool {
        if self.in_video_mode() {
            return bit(self.registers.get(VID_MODE_CFG), 15);
        }
        let selector = match field(header, 0, 6) {
            0x03 => 8,
            0x13 => 9,
            0x23 => 10,
            0x04 => 11,
            0x14 => 12,
            0x24 => 13,
            0x29 => 14,
            0x05 => 16,
            0x15 => 17,
            0x06 => 18,
            0x39 => 19,
            0x37 => 24,
            // No source says which bit the other kinds follow; drivers set all or none.
            _ => 8,
        };
        bit(self.registers.get(CMD_MODE_CFG), selector)
    }
}

impl Controller for First {
    fn read(&mut self, offset: u32, status: Status) -> u32 {
        let flags = |bits: &[(u32, bool)]| bits.iter().map(|&(n, on)| u32::from(on) << n).sum();
        match offset {
            VERSION => VERSION_VALUE,
            GEN_PLD_DATA => self.answer.take().unwrap_or(0).into(),
            CMD_PKT_STATUS => flags(&[
                (0, !status.sending),
                (2, !status.sending && self.payload.is_empty()),
                (3, self.payload.is_full()),
                (4, self.answer.is_none()),
                (6, self.asking),
            ]),
            PHY_STATUS => {
                let idle = status.locked && self.phy_released();
                flags(&[(0, status.locked), (2, idle)])
            }
            _ => self.registers.get(offset),
        }
    }

    fn write(&mut self, offset: u32, value: u32) -> Result<Option<Packet>, String> {
        match offset {
            GEN_PLD_DATA => return self.payload.push(value).map(|()| None),
            GEN_HDR => {
                let packet = self.payload.packet(value, self.is_low_power(value))?;
                self.asking = packet.is_read();
                if !packet.low_power && !bit(self.registers.get(LPCLK_CTRL), 0) {
                    return Err("a high-speed command is sent without the clock lane".into());
                }
                return Ok(Some(packet));
            }
            PWR_UP if !bit(value, 0) => {
                (self.payload, self.asking, self.answer) = Default::default();
            }
            PHY_TST_CTRL0 => {
                let input = self.registers.get(PHY_TST_CTRL1);
                self.phy.control(value, input);
            }
            _ => {}
        }
        self.registers.0.insert(offset, value);
        Ok(None)
    }

    fn in_video_mode(&self) -> bool {
        !bit(self.registers.get(MODE_CFG), 0)
    }

    fn enables_clock_lane(&self) -> bool {
        bit(self.registers.get(PHY_RSTZ), 2)
    }

    fn clock_lane_runs(&self) -> bool {
        self.lanes().is_ok() && field(self.registers.get(LPCLK_CTRL), 0, 2) == 1
    }

    fn is_status(&self, offset: u32) -> bool {
        offset == CMD_PKT_STATUS
    }

    fn programs_phy(&self, offset: u32) -> bool {
        offset == PHY_TST_CTRL1
    }

    fn answer(&mut self, byte: u8) {
        (self.asking, self.answer) = (false, Some(byte));
    }

    fn lanes(&self) -> Result<Lanes, Dark> {
        let get = |offset| self.registers.get(offset);
        if !bit(get(PWR_UP), 0) {
            return Err("its host is in reset".into());
        }
        if !self.phy_released() {
            return Err("its host holds the PHY in reset".into());
        }
        Ok(Lanes {
            count: field(get(PHY_IF_CFG), 0, 2) + 1,
            eot: bit(get(PCKHDL_CFG), 0),
            continuous_clock: !bit(get(LPCLK_CTRL), 1),
            turns_round: bit(get(PCKHDL_CFG), 2),
        })
    }

    fn escape_hz(&self, lane_hz: f64, _system_hz: f64) -> Option<f64> {
        // A divider of 0 or 1 stops the clock.
        let divider = field(self.registers.get(CLKMGR_CFG), 0, 8);
        (divider > 1).then(|| lane_hz / 8.0 / f64::from(divider))
    }

    fn video(&self) -> Result<Video, Dark> {
        let get = |offset| self.registers.get(offset);
        if !self.in_video_mode() {
            return Err("its host is in command mode".into());
        }
        if !bit(get(LPCLK_CTRL), 0) {
            return Err("its clock lane is not at high speed".into());
        }
        if bit(get(DPI_CFG_POL), 0) {
            return Err("its host takes data enable as active low".into());
        }
        // The host goes to low power in each porch from which it thinks that it can return.
        let allowed = [
            field(get(PHY_TMR_LPCLK_CFG), 0, 10),
            field(get(PHY_TMR_CFG), 16, 8),
        ];
        let mut times = self.phy.requests.into_iter().zip(allowed);
        if let Some((request, allowed)) = times.find(|(request, allowed)| request > allowed) {
            return Err(format!(
                "its host allows {allowed} byte clocks for a return to high speed, and the \
                 PHY's request alone takes {request}"
            ));
        }
        let colour = get(DPI_COLOR_CODING);
        let coding = match (field(colour, 0, 4), bit(colour, 8)) {
            (0, _) => Coding::Rgb565,
            (3 | 4, false) => Coding::Rgb666Packed,
            (3 | 4, true) => Coding::Rgb666Loose,
            (5, _) => Coding::Rgb888,
            (other, _) => return Err(format!("its host has the colour coding {other}")),
        };
        Ok(Video {
            channel: field(get(DPI_VCID), 0, 2),
            coding,
            scheme: scheme(get(VID_MODE_CFG)),
            syncs_high: Some([2, 1].map(|n| !bit(get(DPI_CFG_POL), n))),
            low_power_porches: [13, 12].map(|n| bit(get(VID_MODE_CFG), n)),
            width: field(get(VID_PKT_SIZE), 0, 14),
            line_bits: f64::from(field(get(VID_HLINE_TIME), 0, 15)) * 8.0,
            lines: Axis {
                sync: field(get(VID_VSA_LINES), 0, 10),
                back: field(get(VID_VBP_LINES), 0, 10),
                active: field(get(VID_VACTIVE_LINES), 0, 14),
                front: field(get(VID_VFP_LINES), 0, 10),
            },
        })
    }

    fn own_pll(&self, reference_hz: f64) -> Result<f64, Dark> {
        match self.phy_released() {
            true => self.phy.pll(reference_hz),
            false => Err("the PLL's PHY is in reset".into()),
        }
    }

    fn own_phy_suits(&self, lane_hz: f64) -> Result<(), Dark> {
        self.phy.suits(lane_hz)
    }

    fn own_phy_writes(&self) -> &[[u32; 2]] {
        &self.phy.writes
    }

    fn registers(&self) -> &Registers {
        &self.registers
    }
}
