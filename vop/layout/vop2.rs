// SPDX-License-Identifier: GPL-2.0

//! VOP2: RK3562, RK3566, RK3568 and RK3576.
//!
//! Up to three video ports share the windows, and any port can feed several outputs. RK3562 and
//! RK3576 give each port a mixer of its own; RK356x cuts one chain of layers into three.

mod mixer;
mod windows;

use super::{
    Colour,
    Latch,
    Layout,
    Port,
    Share,
    Traits, //
};
use crate::{
    gamma::{
        Gamma,
        Loading, //
    },
    image::{
        bit,
        field,
        halves,
        word,
        Field,
        Image,
        ABSENT, //
    },
    interrupt::Interrupts,
    link::{
        Link,
        Output,
        Signal, //
    },
    mcu::McuPort,
    scale::UNITY,
    window::{
        Slot,
        Window, //
    },
};
use kernel::prelude::*;
use kms::drm::Layer;
use lcd::lvds::Channels;
use support::grf;

const AUTO_GATING: u16 = 0x008;
const IF_EN: u16 = 0x028;
const IF_CTRL: u16 = 0x02c;
const IF_POL: u16 = 0x030;
const LUT_PORT_SEL: u16 = 0x058;

/// The endpoints that lead to the second DSI host and the second LVDS channel.
const DSI1: u32 = 6;
const LVDS1: u32 = 7;

#[derive(Clone, Copy, PartialEq)]
enum Generation {
    Rk3568,
    Rk3562,
    Rk3576,
}

/// Returns where the registers of a port start.
const fn base(port: usize) -> u16 {
    0xc00 + 0x100 * port as u16
}

const fn interrupts(offset: u16) -> Interrupts {
    Interrupts {
        enable: field(offset, 15, 0),
        clear: field(offset + 4, 15, 0),
        status: field(offset + 8, 15, 0),
        write_mask: true,
        frame: 0,
        line: 0,
        stopped: 0,
        bus_error: 0,
        underflow: 0,
    }
}

const fn bus(offset: u16) -> Interrupts {
    Interrupts {
        bus_error: 1 << 1,
        ..interrupts(offset)
    }
}

const fn port(generation: Generation, index: usize) -> Port {
    let (base, is_rk3568) = (base(index), matches!(generation, Generation::Rk3568));
    Port {
        dclk: [c"dclk_vp0", c"dclk_vp1", c"dclk_vp2"][index],
        latch: Latch {
            offset: 0x000,
            // Bit 15 turns the mechanism on, and the upper half is a write mask where there is one.
            value: (1 << 15) | (0x1_0001 << index),
            keep: if is_rk3568 { 0b111 } else { 0 },
        },
        standby: bit(base, 31),
        totals: [halves(base + 0x48, 13), halves(base + 0x50, 13)],
        actives: [halves(base + 0x4c, 13), halves(base + 0x54, 13)],
        line_flag: field(0x070 + 4 * index as u16, 12, 0),
        colour: Colour {
            out_mode: field(base, 3, 0),
            dither: bit(base, 17),
            dither_target: bit(base, 20),
            dither_method: field(base, 19, 18),
            swap_rb: bit(base, 9),
            swap_rg: bit(base, 10),
            swap_gb: bit(base, 8),
        },
        interrupts: Interrupts {
            frame: 1 << 5,
            line: 1 << 2,
            stopped: 1 << 6,
            underflow: 1 << 4,
            ..interrupts(0x0a0 + 0x10 * index as u16)
        },
        gamma: Some(Gamma {
            enable: bit(base, 28),
            loading: match generation {
                Generation::Rk3568 => Loading::WhileOff,
                Generation::Rk3562 => Loading::Copied {
                    request: bit(base, 22),
                    select: None,
                },
                Generation::Rk3576 => Loading::Copied {
                    request: bit(base, 22),
                    select: Some((LUT_PORT_SEL, (0b11 << 28) | ((index as u32) << 12))),
                },
            },
            entries: 1024,
            inside: None,
            only_one: is_rk3568,
        }),
        mcu: match (generation, index) {
            (Generation::Rk3562, _) | (Generation::Rk3576, 1..) => Some(McuPort {
                control: base + 0xf8,
                data: Some(base + 0xfc),
                clock_select: false,
            }),
            _ => None,
        },
    }
}

const fn three_ports(generation: Generation) -> [Port; 3] {
    [
        port(generation, 0),
        port(generation, 1),
        port(generation, 2),
    ]
}

/// One VOP2.
pub(crate) struct Vop2 {
    generation: Generation,
    ports: &'static [Port],
    windows: &'static [Window],
    buses: &'static [Interrupts],
    /// For each port, the cycles that a pixel spends in its windows and its mixer.
    pipeline: [u8; 3],
    fixed: &'static [(Field, u32)],
    pad_invert: grf::Field,
}

pub(crate) const RK3568: Vop2 = Vop2 {
    generation: Generation::Rk3568,
    ports: &three_ports(Generation::Rk3568),
    windows: &windows::RK3568,
    buses: &[bus(0x080), bus(0x090)],
    pipeline: [42, 40, 40],
    fixed: &[],
    pad_invert: grf::Field::bit(0x364, 3),
};

pub(crate) const RK3566: Vop2 = Vop2 {
    // The second window of each kind can only mirror the first.
    windows: windows::RK3568.split_at(2).0,
    // Its windows stay dark without this bit.
    fixed: &[(bit(0x050, 0), 1)],
    ..RK3568
};

pub(crate) const RK3562: Vop2 = Vop2 {
    generation: Generation::Rk3562,
    ports: &[port(Generation::Rk3562, 0)],
    windows: &windows::RK3562,
    buses: &[bus(0x080)],
    pipeline: [14, 0, 0],
    fixed: &[
        // The first gamma table, and a line buffer of 2048 pixels for each window.
        (field(LUT_PORT_SEL, 13, 12), 0),
        (field(LUT_PORT_SEL, 27, 26), 3),
        (bit(AUTO_GATING, 7), 0),
        // The mixer of the second port, which the chip does not bring out, lets go of the windows.
        (field(0x700, 5, 4), 0),
    ],
    pad_invert: grf::Field::bit(0x10500, 3),
};

pub(crate) const RK3576: Vop2 = Vop2 {
    generation: Generation::Rk3576,
    ports: &three_ports(Generation::Rk3576),
    windows: &windows::RK3576,
    pipeline: [20, 16, 16],
    fixed: &[(bit(AUTO_GATING, 7), 0)],
    pad_invert: grf::Field::bit(0x6420, 9),
    ..RK3568
};

impl Vop2 {
    /// Routes a port to its output on RK356x and RK3562, where all outputs share three registers.
    fn route(&self, image: &mut Image, port: usize, signal: &Signal) -> Result {
        // For RGB, DSI0, DSI1, LVDS0 and LVDS1: the switch, and the lower bit of the port number.
        const SWITCHES: [(u8, u8); 5] = [(0, 8), (4, 16), (20, 21), (5, 18), (24, 25)];

        let pair = |both: bool, second: bool| [both || !second, both || second];
        let (mut rgb, mut dsi, mut lvds) = (false, [false; 2], [false; 2]);
        let (mut polarity_lsb, mut invert) = (0, signal.invert_clock);
        match signal.output {
            Output::Rgb | Output::Mcu(_) => rgb = true,
            Output::Dsi { dual } => {
                dsi = pair(dual, signal.endpoint == DSI1);
                polarity_lsb = if self.generation == Generation::Rk3562 {
                    12
                } else {
                    16
                };
                // These hosts take their pixels on the rising edge.
                invert = false;
            }
            Output::Lvds(channels) => {
                let dual = channels != Channels::Single;
                lvds = pair(dual, signal.endpoint == LVDS1);
                if self.generation == Generation::Rk3568 {
                    let halves = matches!(channels, Channels::LeftRight | Channels::RightLeft);
                    let swapped = channels == Channels::EvenOdd;
                    image.set_at(
                        IF_CTRL,
                        &[
                            (bit(0, 0), dual.into()),
                            (bit(0, 1), halves.into()),
                            (bit(0, 2), swapped.into()),
                        ],
                    )?;
                }
            }
        }

        let used = [rgb, dsi[0], dsi[1], lvds[0], lvds[1]];
        for ((switch, lsb), _) in SWITCHES.into_iter().zip(used).filter(|(_, used)| *used) {
            image.set_at(
                IF_EN,
                &[(bit(0, switch), 1), (field(0, lsb + 1, lsb), port as u32)],
            )?;
        }
        image.set_at(
            IF_POL,
            &[
                (field(0, polarity_lsb + 2, polarity_lsb), signal.polarity),
                (bit(0, polarity_lsb + 3), invert.into()),
                // These three registers take effect at once.
                (bit(0, 28), 1),
            ],
        )
    }

    /// Routes a port to its output on RK3576, where each output has a register.
    fn route_rk3576(image: &mut Image, port: usize, signal: &Signal) -> Result {
        // The first port makes two pixels in a cycle of its core, at half of dclk.
        let doubled = port == 0;
        let (register, polarity, halve_pixel_clock) = match signal.output {
            // The DSI2 host wants both syncs high, whatever the panel gets.
            Output::Dsi { .. } => (
                0x180,
                (field(0, 5, 4), 0b11),
                (bit(0, 20), (!doubled).into()),
            ),
            _ => (0x194, (field(0, 6, 4), signal.polarity), (ABSENT, 0)),
        };
        image.set_at(
            register,
            &[
                // The output and its clock are on, from dclk itself, and take effect at once.
                (field(0, 1, 0), 0b11),
                (bit(0, 21), 0),
                (bit(0, 31), 1),
                (field(0, 3, 2), port as u32),
                polarity,
                halve_pixel_clock,
            ],
        )?;
        image.set(field(base(port) + 0x0c, 3, 0), doubled.into())
    }
}

impl Layout for Vop2 {
    fn traits(&self) -> &'static Traits {
        &Traits {
            bus_clocks: [c"hclk", c"aclk"],
            position_from_sync: false,
            bgr888: false,
            cr_first: true,
            min_size: 4,
            gamma_bgr: true,
        }
    }

    fn span(&self) -> u16 {
        0x2000
    }

    fn ports(&self) -> &[Port] {
        self.ports
    }

    fn windows(&self) -> &[Window] {
        self.windows
    }

    fn buses(&self) -> &[Interrupts] {
        self.buses
    }

    fn pad_invert(&self, link: &Link) -> Option<grf::Field> {
        link.is_parallel().then_some(self.pad_invert)
    }

    fn disconnect(&self, image: &mut Image) -> Result {
        /// DSI, HDMI, eDP, DP0, RGB, DP1 and DP2.
        const RK3576_OUTPUTS: [u16; 7] = [0x180, 0x184, 0x188, 0x18c, 0x194, 0x1a4, 0x1b0];

        // As in the routing, the last bit of each list has the others take effect at once.
        match self.generation {
            Generation::Rk3576 => RK3576_OUTPUTS.into_iter().try_for_each(|output| {
                image.set_at(output, &[(field(0, 1, 0), 0), (bit(0, 31), 1)])
            })?,
            _ => image.set_all(&[(word(IF_EN), 0), (bit(IF_POL, 28), 1)])?,
        }
        match self.generation {
            Generation::Rk3568 => windows::switch_off_unused(image),
            _ => Ok(()),
        }
    }

    fn set_up(&self, image: &mut Image, share: &Share, signal: &Signal) -> Result {
        /// The shortest sync pulse that gives the windows time to start.
        const MIN_PRE_SCAN_SYNC: u32 = 8;

        let (port, base) = (share.port, base(share.port));
        let pipeline = u32::from(self.pipeline[port]);
        let [sync, lead] = halves(0x30, 13);
        // Bit 20 cuts each line into halves for two links, and bit 21 exchanges them.
        let split = match signal.output {
            Output::Dsi { dual: true } | Output::Lvds(Channels::LeftRight) => 0b01 << 20,
            Output::Lvds(Channels::RightLeft) => 0b11 << 20,
            _ => 0,
        };

        // Clocks that gate themselves can shift the picture.
        image.set(bit(AUTO_GATING, 31), 0)?;
        image.set_all(self.fixed)?;
        image.set_at(
            base,
            &[
                // Progressive RGB at the full clock, with 10 bits dithered to 8.
                (field(0x00, 7, 4), 0),
                (bit(0x00, 15), 0),
                (bit(0x00, 16), 1),
                (word(0x04), split),
                // A black background.
                (field(0x2c, 29, 0), 0),
                // Brightness, contrast, saturation and hue are left alone, and so is the encoding.
                (bit(0x6c, 31), 0),
                (bit(0x60, 0), 0),
                (bit(0x60, 4), 0),
                // The windows start on a line ahead of the output.
                (sync, signal.timing.h.sync_len.max(MIN_PRE_SCAN_SYNC)),
                (lead, pipeline + signal.timing.h.active.div_ceil(2) - 1),
                // The scaler after the mixer changes nothing.
                (word(0x3c), (UNITY << 16) | UNITY),
                (field(0x40, 1, 0), 0),
            ],
        )?;
        super::set_active_area(
            image,
            [halves(base + 0x34, 13), halves(base + 0x38, 13)],
            signal,
        )?;
        if self.generation == Generation::Rk3568 && share.gamma().is_some() {
            image.set(field(LUT_PORT_SEL, 1, 0), port as u32)?;
        }
        match self.generation {
            Generation::Rk3576 => Self::route_rk3576(image, port, signal)?,
            _ => self.route(image, port, signal)?,
        }
        mixer::set_up(image, self.generation, share, pipeline)?;
        share
            .windows()
            .try_for_each(|window| windows::set_up(image, self.generation, window, port))
    }

    fn fetch(&self, image: &mut Image, window: &Window, layer: &Layer) -> Result {
        windows::fetch(image, self.generation, window, layer)
    }

    fn blend(&self, image: &mut Image, share: &Share, slots: &[Slot]) -> Result {
        mixer::blend(image, self.generation, share, slots)
    }

    /// RK356x has the layers of all ports in one register, which only one of them can latch.
    fn can_restack(&self, share: &Share) -> bool {
        self.generation != Generation::Rk3568 || share.ports().count() == 1
    }
}
