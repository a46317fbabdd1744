// SPDX-License-Identifier: GPL-2.0

//! The DesignWare MIPI DSI-2 host controller, in manual mode.

use super::wire::{scheme, Coding, Controller, Lanes, Packet, Payload, Registers, Status, Video};
use crate::signal::Axis;
use crate::{bit, field, Dark};

const PWR_UP: u32 = 0x00c;
const SOFT_RESET: u32 = 0x010;
const MODE_CTRL: u32 = 0x018;
const MODE_STATUS: u32 = 0x01c;
const CORE_STATUS: u32 = 0x020;
const MANUAL_MODE_CFG: u32 = 0x024;
const PHY_MODE_CFG: u32 = 0x100;
const PHY_CLK_CFG: u32 = 0x104;
const GENERAL_CFG: u32 = 0x200;
const VCID_CFG: u32 = 0x204;
const VID_TX_CFG: u32 = 0x20c;
const CRI_TX_HDR: u32 = 0x2c0;
const CRI_TX_PLD: u32 = 0x2c4;
const CRI_RX_HDR: u32 = 0x2c8;
const IPI_COLOR: u32 = 0x300;
const IPI_HLINE: u32 = 0x31c;
const IPI_VSA: u32 = 0x324;
const IPI_VBP: u32 = 0x32c;
const IPI_VACT: u32 = 0x334;
const IPI_VFP: u32 = 0x33c;
const IPI_PIX_PKT: u32 = 0x344;

const COMMAND_MODE: u32 = 2;
const VIDEO_MODE: u32 = 3;

/// The bits in a word of the PHY interface: Samsung's PHY has no other width.
const WORD_BITS: f64 = 16.0;

/// The data type of a DCS answer of one byte.
const SHORT_ANSWER: u32 = 0x21;

/// Returns the pixel packets for a colour depth, as the controller and the GRF code it.
pub(super) fn coding(depth: u32) -> Option<Coding> {
    match depth {
        2 => Some(Coding::Rgb565),
        3 => Some(Coding::Rgb666Packed),
        5 => Some(Coding::Rgb888),
        _ => None,
    }
}

#[derive(Default)]
pub(super) struct Second {
    registers: Registers,
    payload: Payload,
    answer: Option<u8>,
}

impl Second {
    fn mode(&self) -> u32 {
        match bit(self.registers.get(PWR_UP), 0) {
            true => field(self.registers.get(MODE_CTRL), 0, 3),
            false => 0,
        }
    }
}

impl Controller for Second {
    fn read(&mut self, offset: u32, status: Status) -> u32 {
        match offset {
            MODE_STATUS => self.mode(),
            CORE_STATUS => {
                (u32::from(status.sending) << 16)
                    | (u32::from(!self.payload.is_empty()) << 17)
                    | (u32::from(self.answer.is_some()) << 18)
            }
            CRI_RX_HDR => SHORT_ANSWER | (u32::from(self.answer.take().unwrap_or(0)) << 8),
            _ => self.registers.get(offset),
        }
    }

    fn write(&mut self, offset: u32, value: u32) -> Result<Option<Packet>, String> {
        match offset {
            CRI_TX_PLD => return self.payload.push(value).map(|()| None),
            CRI_TX_HDR => return self.payload.packet(value, bit(value, 24)).map(Some),
            PWR_UP if !bit(value, 0) => (self.payload, self.answer) = Default::default(),
            _ => {}
        }
        self.registers.0.insert(offset, value);
        Ok(None)
    }

    fn in_video_mode(&self) -> bool {
        self.mode() == VIDEO_MODE
    }

    fn clock_lane_runs(&self) -> bool {
        self.lanes().is_ok_and(|lanes| lanes.continuous_clock)
    }

    fn is_status(&self, offset: u32) -> bool {
        offset == CORE_STATUS
    }

    fn answer(&mut self, byte: u8) {
        self.answer = Some(byte);
    }

    fn lanes(&self) -> Result<Lanes, Dark> {
        let get = |offset| self.registers.get(offset);
        if get(SOFT_RESET) & 0b111 != 0b111 || ![COMMAND_MODE, VIDEO_MODE].contains(&self.mode()) {
            return Err("its host is in reset or idle".into());
        }
        let phy = get(PHY_MODE_CFG);
        if bit(phy, 0) || field(phy, 8, 2) != 1 {
            return Err("its host is not set for a D-PHY with 16-bit words".into());
        }
        Ok(Lanes {
            count: field(phy, 4, 2) + 1,
            eot: bit(get(GENERAL_CFG), 0),
            continuous_clock: !bit(get(PHY_CLK_CFG), 0),
            turns_round: bit(get(GENERAL_CFG), 1),
        })
    }

    fn escape_hz(&self, _lane_hz: f64, system_hz: f64) -> Option<f64> {
        let divider = field(self.registers.get(PHY_CLK_CFG), 8, 5);
        (divider > 0).then(|| system_hz / f64::from(2 * divider))
    }

    fn video(&self) -> Result<Video, Dark> {
        let get = |offset| self.registers.get(offset);
        if self.mode() != VIDEO_MODE || !bit(get(MANUAL_MODE_CFG), 0) {
            return Err("its host is not in manual video mode".into());
        }
        let colour = get(IPI_COLOR);
        let coding = coding(field(colour, 4, 4)).filter(|_| field(colour, 0, 4) == 0);
        Ok(Video {
            channel: field(get(VCID_CFG), 0, 2),
            coding: coding.ok_or("its host is not set for an RGB format")?,
            scheme: scheme(get(VID_TX_CFG)),
            syncs_high: None,
            low_power_porches: [6, 5].map(|n| !bit(get(VID_TX_CFG), n)),
            width: field(get(IPI_PIX_PKT), 0, 16),
            line_bits: f64::from(field(get(IPI_HLINE), 0, 30)) / 65536.0 * WORD_BITS,
            lines: Axis {
                sync: field(get(IPI_VSA), 0, 10),
                back: field(get(IPI_VBP), 0, 10),
                active: field(get(IPI_VACT), 0, 14),
                front: field(get(IPI_VFP), 0, 10),
            },
        })
    }

    fn registers(&self) -> &Registers {
        &self.registers
    }
}
