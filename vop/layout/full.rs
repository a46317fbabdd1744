// SPDX-License-Identifier: GPL-2.0

//! The full VOP: RK3288, RK3368 and RK3399.

use super::{
    Colour,
    Latch,
    Layout,
    Port,
    Share,
    Traits,
    VOP1, //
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
    scale::{
        self,
        Stretch,
        UNITY, //
    },
    window::{
        Fields,
        Mix,
        Slot,
        Window, //
    },
};
use kernel::prelude::*;
use kms::drm::{
    Layer,
    YuvRange, //
};
use support::grf;

const SYS_CTRL: u16 = 0x008;
const SYS_CTRL1: u16 = 0x00c;
const DSP_CTRL0: u16 = 0x010;
const DSP_CTRL1: u16 = 0x014;
const WIN_CTRL0: u16 = 0x030;
const WIN_CTRL1: u16 = 0x034;

/// The values that no mode changes.
const FIXED: &[(Field, u32)] = &[
    // Memory is read, with at most 30 reads outstanding. HDMI and eDP are off.
    (bit(SYS_CTRL, 21), 0),
    (field(SYS_CTRL, 14, 13), 0),
    (bit(SYS_CTRL1, 12), 1),
    (field(SYS_CTRL1, 17, 13), 30),
    // The picture is neither blanked nor black, and the background is.
    (field(DSP_CTRL0, 19, 18), 0),
    (field(0x018, 29, 0), 0),
    // It is progressive, and not mirrored.
    (bit(DSP_CTRL0, 10), 0),
    (field(DSP_CTRL0, 23, 22), 0),
    // 565 is widened by repeating its bits, and 10 bits are cut to 8 without dither.
    (bit(DSP_CTRL1, 6), 1),
    (bit(DSP_CTRL1, 1), 0),
    // The scaler after the blender changes nothing.
    (word(0x178), (UNITY << 16) | UNITY),
    (field(0x180, 1, 0), 0),
];

const GAMMA: Gamma = Gamma {
    enable: bit(DSP_CTRL1, 0),
    loading: Loading::WhileOff,
    entries: 1024,
    inside: None,
    only_one: false,
};

const RK3288_PORT: Port = Port {
    dclk: c"dclk_vop",
    latch: Latch::at(0x000),
    standby: bit(SYS_CTRL, 22),
    totals: [halves(0x188, 13), halves(0x190, 13)],
    actives: [halves(0x18c, 13), halves(0x194, 13)],
    line_flag: field(0x020, 24, 12),
    colour: Colour {
        out_mode: field(DSP_CTRL0, 3, 0),
        dither: bit(DSP_CTRL1, 2),
        dither_target: bit(DSP_CTRL1, 3),
        dither_method: bit(DSP_CTRL1, 4),
        swap_rb: bit(DSP_CTRL0, 13),
        swap_rg: bit(DSP_CTRL0, 14),
        swap_gb: bit(DSP_CTRL0, 12),
    },
    interrupts: super::packed_interrupts(0x020),
    gamma: Some(GAMMA),
    mcu: Some(McuPort {
        control: 0x01c,
        data: None,
        clock_select: true,
    }),
};

/// A port of the later VOPs, which have moved the interrupt registers twice.
const fn later_port(interrupts: u16, line_flag: u16, gamma: Gamma) -> Port {
    Port {
        line_flag: field(line_flag, 12, 0),
        interrupts: Interrupts {
            enable: field(interrupts, 13, 0),
            clear: field(interrupts + 4, 13, 0),
            status: field(interrupts + 8, 13, 0),
            write_mask: true,
            frame: 1 << 0,
            line: 1 << 3,
            stopped: 1 << 13,
            bus_error: 1 << 5,
            underflow: 1 << 11,
        },
        gamma: Some(gamma),
        mcu: None,
        ..RK3288_PORT
    }
}

const fn rk3399_port(gamma_entries: u16) -> Port {
    let gamma = Gamma {
        loading: Loading::Swapped {
            request: bit(DSP_CTRL1, 7),
            in_use: bit(0x36c, 1),
        },
        entries: gamma_entries,
        ..GAMMA
    };
    later_port(0x280, 0x2a0, gamma)
}

const RK3288_VIDEO: Fields = Fields {
    enable: [bit(WIN_CTRL0, 0), ABSENT],
    scale_modes: [field(WIN_CTRL1, 19, 16), field(WIN_CTRL1, 27, 24)],
    format: field(WIN_CTRL0, 3, 1),
    swap_rb: bit(WIN_CTRL0, 12),
    swap_uv: bit(WIN_CTRL0, 15),
    stride: halves(0x03c, 14),
    address: [word(0x040), word(0x044)],
    source: halves(0x048, 13),
    size: halves(0x04c, 12),
    position: halves(0x050, 13),
    luma_factor: halves(0x054, 16),
    chroma_factor: halves(0x058, 16),
    blend: 0x060,
    ..Fields::NONE
};

const RK3368_VIDEO: Fields = Fields {
    yuv_range: field(WIN_CTRL0, 11, 10),
    reflect: [bit(WIN_CTRL0, 21), bit(WIN_CTRL0, 22)],
    ..RK3288_VIDEO
};

const RK3399_VIDEO: Fields = Fields {
    key: field(0x038, 29, 0),
    key_enable: bit(0x038, 31),
    ..RK3368_VIDEO
};

/// Of the four areas of WIN2 and WIN3, only the first is used.
const RK3288_GRAPHICS: Fields = Fields {
    enable: [bit(0x0b0, 0), bit(0x0b0, 4)],
    format: field(0x0b0, 3, 1),
    swap_rb: bit(0x0b0, 12),
    stride: [field(0x0b8, 12, 0), ABSENT],
    address: [word(0x0c0), ABSENT],
    size: halves(0x0c4, 12),
    position: halves(0x0c8, 13),
    blend: 0x0dc,
    ..Fields::NONE
};

const RK3368_GRAPHICS: Fields = Fields {
    format: field(0x0b0, 6, 5),
    swap_rb: bit(0x0b0, 20),
    reflect: [ABSENT, bit(0x0b4, 15)],
    key: field(0x0cc, 23, 0),
    key_enable: bit(0x0cc, 24),
    ..RK3288_GRAPHICS
};

const fn windows(video: &'static Fields, graphics: &'static Fields, width: u16) -> [Window; 4] {
    [
        Window::plain(c"win0", 0, video, width).for_video(),
        Window::plain(c"win1", 1, video, width).for_video().at(0x40),
        Window::plain(c"win2", 2, graphics, width),
        Window::plain(c"win3", 3, graphics, width)
            .at(0x50)
            .for_cursor(),
    ]
}

/// The matrices from YUV to RGB, as RK3399 wants them: nine coefficients of 16 bits, with 10 after
/// the point, and three offsets.
#[rustfmt::skip]
const fn matrix(range: YuvRange) -> [u32; 8] {
    match range {
        YuvRange::Bt601Limited => [
            0x0000_04a8, 0x04a8_0662, 0xfcbf_fe6f, 0x0812_04a8, 0,
            0xfff2_134e, 0x0008_7b58, 0xffee_b4b0,
        ],
        YuvRange::Bt601Full => [
            0x0000_0400, 0x0400_059c, 0xfd25_fea0, 0x0717_0400, 0,
            0xfff4_cab4, 0x0008_7932, 0xfff1_d4f2,
        ],
        // Full-range BT.709 has been refused by now.
        YuvRange::Bt709Limited | YuvRange::Bt709Full => [
            0x0000_04a8, 0x04a8_072c, 0xfdde_ff26, 0x0873_04a8, 0,
            0xfff0_8077, 0x0004_cfed, 0xffed_f1b8,
        ],
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Generation {
    Rk3288,
    Rk3368,
    Rk3399,
}

/// One full VOP.
pub(crate) struct Full {
    generation: Generation,
    port: Port,
    windows: &'static [Window],
}

pub(crate) const RK3288: Full = Full {
    generation: Generation::Rk3288,
    port: RK3288_PORT,
    windows: &windows(&RK3288_VIDEO, &RK3288_GRAPHICS, 3840),
};

pub(crate) const RK3368: Full = Full {
    generation: Generation::Rk3368,
    port: later_port(
        0x024,
        0x020,
        Gamma {
            entries: 256,
            ..GAMMA
        },
    ),
    windows: &windows(&RK3368_VIDEO, &RK3368_GRAPHICS, 4096),
};

pub(crate) const RK3399_BIG: Full = Full {
    generation: Generation::Rk3399,
    port: rk3399_port(1024),
    windows: &windows(&RK3399_VIDEO, &RK3368_GRAPHICS, 4096),
};

pub(crate) const RK3399_LITTLE: Full = Full {
    generation: Generation::Rk3399,
    port: rk3399_port(256),
    windows: {
        let [win0, _, win2, _] = windows(&RK3399_VIDEO, &RK3368_GRAPHICS, 2560);
        &[win0, win2.for_cursor()]
    },
};

/// Returns the factor of one direction, and the rows to skip.
fn factor(stretch: Stretch, can_skip: bool) -> Result<(u32, u32)> {
    // From the first pixel to half a pixel before the last.
    let step = |from: u32, fraction: u32| -> Result<u32> {
        Ok(((from * 2).checked_sub(3).ok_or(ERANGE)? << (fraction - 1)) / stretch.gaps()?)
    };
    let skip = if can_skip { stretch.skip() } else { 1 };
    let left = stretch.from.div_ceil(skip);
    let factor = match stretch.mode() {
        0 => UNITY,
        1 => step(stretch.from, 16)?,
        _ if left == stretch.to => step(stretch.from, 12)? / skip,
        _ => step(left, 12)?,
    };
    Ok((factor, skip))
}

/// Sets the scaler of WIN0 or WIN1.
fn set_scaler(image: &mut Image, window: &Window, layer: &Layer) -> Result {
    let (luma, chroma) = Stretch::of(layer);

    // The line buffer is cut into fewer lines as they get longer. They hold the narrower side of
    // the horizontal scaler, and the vertical filter needs two of them, or four to be bicubic.
    let [columns, _] = chroma.unwrap_or(luma);
    let (lines, bicubic) = match (chroma, columns.from.min(columns.to)) {
        (Some(_), ..=1280) => (1, true),
        (Some(_), _) => (0, true),
        (None, ..=1920) => (4, true),
        (None, ..=2560) => (3, false),
        (None, _) if luma[1].mode() == 0 => (2, false),
        (None, _) => return Err(EINVAL),
    };
    image.set(field(WIN_CTRL0, 7, 5).at(window.base), lines)?;

    let planes = [
        (window.fields.luma_factor, Some(luma), 16, 4),
        (window.fields.chroma_factor, chroma, 24, 6),
    ];
    for (fields, stretches, modes_lsb, skips_lsb) in planes {
        let [x, y] = stretches.unwrap_or([Stretch { from: 1, to: 1 }; 2]);
        let ((across, _), (down, skip)) = (factor(x, false)?, factor(y, true)?);
        scale::set_factors(image, window, fields, [across, down])?;
        // The two filters for shrinking stay at 0, which is bilinear.
        let modes = x.mode() | (y.mode() << 2) | (u32::from(bicubic) << 6);
        image.set_at(
            window.base + WIN_CTRL1,
            &[
                (field(0, modes_lsb + 7, modes_lsb), modes),
                (bit(0, skips_lsb), (skip == 4).into()),
                (bit(0, skips_lsb + 1), (skip == 2).into()),
            ],
        )?;
    }
    Ok(())
}

impl Layout for Full {
    fn traits(&self) -> &'static Traits {
        &Traits {
            bgr888: true,
            ..VOP1
        }
    }

    fn span(&self) -> u16 {
        match self.generation {
            Generation::Rk3399 => 0x560,
            _ => 0x198,
        }
    }

    fn ports(&self) -> &[Port] {
        core::slice::from_ref(&self.port)
    }

    fn windows(&self) -> &[Window] {
        self.windows
    }

    fn pad_invert(&self, link: &Link) -> Option<grf::Field> {
        let (offset, bit) = match (self.generation, link.output) {
            (Generation::Rk3399, _) | (_, Output::Dsi { .. }) => return None,
            (Generation::Rk3368, _) => (0x418, 5),
            // The two VOPs of RK3288 share a compatible.
            (Generation::Rk3288, _) if link.limits.name == "vopl" => (0x3a4, 15),
            (Generation::Rk3288, _) => (0x3a4, 13),
        };
        Some(grf::Field::bit(offset, bit))
    }

    fn inverts_clock(&self, link: &Link, falling: Option<bool>) -> bool {
        match self.generation {
            // Neither mainline's driver nor the vendor's inverts it here unasked.
            Generation::Rk3288 => falling == Some(true),
            _ => link.is_falling_edge(falling),
        }
    }

    fn set_up(&self, image: &mut Image, _share: &Share, signal: &Signal) -> Result {
        /// The endpoint that leads to the second DSI host of RK3399.
        const DSI1: u32 = 3;

        image.set_all(FIXED)?;
        super::set_active_area(image, [halves(0x170, 13), halves(0x174, 13)], signal)?;

        let (is_dsi, dual) = match signal.output {
            Output::Dsi { dual } => (true, dual),
            _ => (false, false),
        };
        let (pins, lsb) = match (self.generation, is_dsi) {
            (Generation::Rk3288, _) => (DSP_CTRL0, 4),
            (_, false) => (DSP_CTRL1, 16),
            (_, true) => (DSP_CTRL1, 28),
        };
        image.set_all(&[
            (bit(SYS_CTRL, 12), (!is_dsi).into()),
            (bit(SYS_CTRL, 15), is_dsi.into()),
            (bit(SYS_CTRL, 3), dual.into()),
            (field(pins, lsb + 2, lsb), signal.polarity),
            (bit(pins, lsb + 3), signal.invert_clock.into()),
        ])?;
        if self.generation != Generation::Rk3288 {
            // One `cfg_done` latches every register, and windows are blended as RGB.
            image.set_all(&[(bit(SYS_CTRL, 11), 1), (bit(SYS_CTRL, 16), 0)])?;
        }
        if self.generation == Generation::Rk3399 {
            // The second host is wired to the second half of the data bus.
            image.set(
                bit(SYS_CTRL, 17),
                (is_dsi && signal.endpoint == DSI1).into(),
            )?;
        }
        Ok(())
    }

    fn fetch(&self, image: &mut Image, window: &Window, layer: &Layer) -> Result {
        if window.max_scale == 1 {
            return Ok(());
        }
        let id = window.ids[0];
        // Components have 8 bits. Luma and chroma each get an ID of their own on the memory bus.
        let channel = u32::from(id) * 2 + 1;
        image.set_at(
            window.base,
            &[
                (bit(WIN_CTRL0, 4), 0),
                (field(0x06c, 7, 0), ((channel + 1) << 4) | channel),
            ],
        )?;

        if self.generation == Generation::Rk3399 {
            image.set(bit(0x2c0, 1 + 8 * id), layer.format.is_yuv().into())?;
            if layer.format.is_yuv() {
                let offsets = (0x4e0 + 0x60 * u16::from(id)..).step_by(4);
                for (value, offset) in matrix(layer.yuv).into_iter().zip(offsets) {
                    image.set(word(offset), value)?;
                }
            }
        }
        set_scaler(image, window, layer)
    }

    fn blend(&self, image: &mut Image, _share: &Share, slots: &[Slot]) -> Result {
        // The factors by which a colour is weighted.
        const ONE: u32 = 1;
        const ONE_LESS_ALPHA: u32 = 3;
        const PLANE_ALPHA: u32 = 4;

        // A window that the VOP lacks stays in the layer of its own number.
        let mut stacked = slots.iter();
        for id in 0..4 {
            let exists = self.windows.iter().any(|window| window.ids[0] == id);
            let slot = exists.then(|| stacked.next()).flatten();
            let shown = slot.map_or(id, |slot| slot.window.ids[0]);
            image.set(field(DSP_CTRL1, 9 + 2 * id, 8 + 2 * id), shown.into())?;
        }

        for slot in slots.iter().filter(|slot| slot.depth.is_some()) {
            let Slot { blend, alpha, .. } = *slot;
            let mix = Mix::of(blend, alpha);
            let below = if slot.window.max_scale == 1 {
                0x10
            } else {
                0x04
            };
            image.set_at(
                slot.window.base + slot.window.fields.blend,
                &[
                    (bit(0, 0), slot.blends().into()),
                    (bit(0, 1), mix.multiply.into()),
                    // The alpha is not inverted. It saturates, as in the vendor's driver and unlike
                    // mainline's, so that 255 hides what is below.
                    (bit(0, 2), 0),
                    (bit(0, 5), 0),
                    (field(0, 4, 3), mix.alpha_source),
                    (field(0, 8, 6), if mix.fade { PLANE_ALPHA } else { ONE }),
                    (field(0, 23, 16), alpha.into()),
                    (field(below, 8, 6), ONE_LESS_ALPHA),
                ],
            )?;
        }
        Ok(())
    }
}
