// SPDX-License-Identifier: GPL-2.0

//! The small VOP of RK312x and PX3SE, in the layout that it has from RK3036.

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
    image::{
        bit,
        field,
        halves,
        word,
        Field,
        Image,
        ABSENT, //
    },
    link::{
        Output,
        Signal, //
    },
    scale,
    window::{
        Fields,
        Slot,
        Window, //
    },
};
use kernel::prelude::*;
use kms::drm::{
    Blend,
    Format,
    Layer, //
};

const SYS_CTRL: u16 = 0x00;
const DSP_CTRL0: u16 = 0x04;
const DSP_CTRL1: u16 = 0x08;
const INT_STATUS: u16 = 0x10;
const ALPHA_CTRL: u16 = 0x14;
const AXI_BUS_CTRL: u16 = 0x2c;

/// The values that no mode changes: a black background, no blanking, 565 widened by repeating its
/// bits, and progressive frames at the whole dclk.
const FIXED: &[(Field, u32)] = &[
    (field(DSP_CTRL1, 24, 0), 0),
    (bit(DSP_CTRL0, 9), 1),
    (bit(DSP_CTRL0, 12), 0),
    (bit(AXI_BUS_CTRL, 30), 0),
];

const PORT: Port = Port {
    dclk: c"dclk_vop",
    latch: Latch::at(0x90),
    standby: bit(SYS_CTRL, 30),
    totals: [halves(0x6c, 13), halves(0x74, 13)],
    actives: [halves(0x70, 13), halves(0x78, 13)],
    line_flag: field(INT_STATUS, 23, 12),
    colour: Colour {
        out_mode: field(DSP_CTRL0, 3, 0),
        dither: bit(DSP_CTRL0, 11),
        dither_target: bit(DSP_CTRL0, 10),
        dither_method: bit(DSP_CTRL0, 27),
        swap_rb: ABSENT,
        swap_rg: ABSENT,
        swap_gb: ABSENT,
    },
    interrupts: super::packed_interrupts(INT_STATUS),
    gamma: None,
    mcu: None,
};

const WIN0: Window = Window {
    // No source names a bit that swaps Cb and Cr.
    formats: &[
        Format::Xrgb8888,
        Format::Argb8888,
        Format::Xbgr8888,
        Format::Abgr8888,
        Format::Rgb888,
        Format::Bgr888,
        Format::Rgb565,
        Format::Bgr565,
        Format::Nv12,
        Format::Nv16,
        Format::Nv24,
    ],
    alpha: false,
    ..Window::plain(
        c"win0",
        0,
        &Fields {
            enable: [bit(SYS_CTRL, 0), ABSENT],
            format: field(SYS_CTRL, 5, 3),
            swap_rb: bit(SYS_CTRL, 15),
            address: [word(0x20), word(0x24)],
            stride: halves(0x30, 13),
            source: halves(0x34, 13),
            size: halves(0x38, 12),
            position: halves(0x3c, 13),
            luma_factor: halves(0x40, 16),
            chroma_factor: halves(0x44, 16),
            ..Fields::NONE
        },
        1920,
    )
    .for_video()
};

const WIN1: Window = Window {
    alpha: false,
    ..Window::plain(
        c"win1",
        1,
        &Fields {
            enable: [bit(SYS_CTRL, 1), ABSENT],
            format: field(SYS_CTRL, 8, 6),
            swap_rb: bit(SYS_CTRL, 19),
            stride: [field(0x28, 12, 0), ABSENT],
            address: [word(0x4c), ABSENT],
            size: halves(0x50, 12),
            position: halves(0x54, 13),
            ..Fields::NONE
        },
        1920,
    )
    .for_cursor()
};

/// The one VOP of this layout that is driven.
pub(crate) struct Rk3126;

pub(crate) const RK3126: Rk3126 = Rk3126;

impl Layout for Rk3126 {
    fn traits(&self) -> &'static Traits {
        &VOP1
    }

    fn span(&self) -> u16 {
        0x94
    }

    fn ports(&self) -> &[Port] {
        &[PORT]
    }

    fn windows(&self) -> &[Window] {
        &[WIN0, WIN1]
    }

    fn set_up(&self, image: &mut Image, _share: &Share, signal: &Signal) -> Result {
        let invert = u32::from(signal.invert_clock);
        image.set_all(FIXED)?;
        image.set_all(&[
            (field(DSP_CTRL0, 6, 4), signal.polarity),
            (bit(DSP_CTRL0, 7), invert),
        ])?;

        // RGB, LVDS and DSI each have a switch, and a clock inversion in the bit above it. The
        // first two leave through the same PHY, and go together.
        let is_dsi = matches!(signal.output, Output::Dsi { .. });
        for (lsb, on) in [(24, !is_dsi), (26, !is_dsi), (28, is_dsi)] {
            image.set_at(
                AXI_BUS_CTRL,
                &[(bit(0, lsb), on.into()), (bit(0, lsb + 1), invert)],
            )?;
        }
        Ok(())
    }

    fn fetch(&self, image: &mut Image, window: &Window, layer: &Layer) -> Result {
        scale::set_simple(image, window, layer)
    }

    fn blend(&self, image: &mut Image, _share: &Share, slots: &[Slot]) -> Result {
        // Only the upper window blends, so one bit says for both whether alpha is premultiplied.
        let premultiplied = slots.iter().any(|slot| slot.blend == Blend::Premultiplied);
        let lowest = slots.first().ok_or(EINVAL)?.window.ids[0];
        image.set_all(&[
            (bit(DSP_CTRL0, 8), lowest.into()),
            (bit(DSP_CTRL0, 29), premultiplied.into()),
        ])?;
        slots.iter().try_for_each(|slot| {
            let (id, blends) = (slot.window.ids[0], slot.blends().into());
            // The switch, and the choice of each pixel's own alpha.
            image.set_all(&[
                (bit(ALPHA_CTRL, id), blends),
                (bit(DSP_CTRL0, 18 + id), blends),
            ])
        })
    }
}
