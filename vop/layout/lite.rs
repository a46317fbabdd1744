// SPDX-License-Identifier: GPL-2.0

//! VOP-lite: PX30, RK1808, RK3308, RK3506, RV1106 and RV1126.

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
    Layer, //
};
use support::grf;

const DSP_BG: u16 = 0x008;
const SYS_CTRL1: u16 = 0x014;
const SYS_CTRL2: u16 = 0x018;
const DSP_CTRL0: u16 = 0x020;
const DSP_CTRL2: u16 = 0x028;
const BCSH_CTRL: u16 = 0x160;

/// The values that no mode changes.
const FIXED: &[(Field, u32)] = &[
    (field(DSP_BG, 23, 0), 0),
    // At most 30 reads are outstanding.
    (bit(SYS_CTRL1, 12), 1),
    (field(SYS_CTRL1, 20, 16), 30),
    // The pins are not forced to zero, and the picture is neither blanked nor black.
    (bit(SYS_CTRL2, 3), 0),
    (field(DSP_CTRL2, 15, 14), 0),
    // 565 is widened by repeating its bits, and windows are blended as RGB.
    (bit(DSP_CTRL2, 2), 1),
    (bit(DSP_CTRL2, 4), 0),
    // Frames are progressive, with a pixel on one edge of the whole dclk.
    (bit(DSP_CTRL2, 0), 0),
    (field(DSP_CTRL0, 14, 13), 0),
    // Brightness, contrast, saturation and hue are left alone, with no detour through YUV.
    (bit(BCSH_CTRL, 0), 0),
    (field(BCSH_CTRL, 7, 6), 0),
];

// The other things that the RGB pins of some SoCs can carry.
const NO_BT656: (Field, u32) = (bit(DSP_CTRL0, 6), 0);
const NO_BT1120: (Field, u32) = (bit(DSP_CTRL0, 31), 0);

/// One `cfg_done` latches every register.
const GLOBAL_LATCH: (Field, u32) = (bit(SYS_CTRL2, 13), 1);

const GAMMA: Gamma = Gamma {
    enable: bit(DSP_CTRL2, 5),
    loading: Loading::WhileOff,
    entries: 256,
    inside: Some(0xa00),
    only_one: false,
};

const MCU: McuPort = McuPort {
    control: 0x00c,
    data: Some(0x18c),
    clock_select: true,
};

const PORT: Port = Port {
    dclk: c"dclk_vop",
    latch: Latch::at(0x000),
    standby: bit(SYS_CTRL2, 1),
    totals: [halves(0x100, 12), halves(0x108, 12)],
    actives: [halves(0x104, 12), halves(0x10c, 12)],
    line_flag: field(0x030, 11, 0),
    colour: Colour {
        out_mode: field(DSP_CTRL2, 19, 16),
        dither: bit(DSP_CTRL2, 8),
        dither_target: bit(DSP_CTRL2, 6),
        dither_method: bit(DSP_CTRL2, 7),
        swap_rb: bit(DSP_CTRL2, 11),
        swap_rg: bit(DSP_CTRL2, 12),
        swap_gb: bit(DSP_CTRL2, 9),
    },
    interrupts: Interrupts {
        enable: field(0x034, 15, 0),
        clear: field(0x038, 15, 0),
        status: field(0x03c, 15, 0),
        write_mask: true,
        frame: 1 << 0,
        line: 1 << 3,
        stopped: 1 << 8,
        bus_error: 1 << 5,
        underflow: 1 << 11,
    },
    gamma: Some(GAMMA),
    mcu: Some(MCU),
};

const WIN0: Window = Window::plain(
    c"win0",
    0,
    &Fields {
        enable: [bit(0x050, 0), ABSENT],
        format: field(0x050, 3, 1),
        yuv_range: field(0x050, 11, 10),
        swap_rb: bit(0x050, 12),
        swap_uv: bit(0x050, 15),
        key: field(0x058, 23, 0),
        key_enable: bit(0x058, 24),
        stride: halves(0x05c, 13),
        address: [word(0x060), word(0x064)],
        source: halves(0x068, 13),
        size: halves(0x06c, 12),
        position: halves(0x070, 12),
        luma_factor: halves(0x074, 16),
        chroma_factor: halves(0x078, 16),
        blend: 0x080,
        ..Fields::NONE
    },
    1920,
)
.for_video();

const WIN1: Window = Window::plain(
    c"win1",
    1,
    &Fields {
        enable: [bit(0x090, 0), ABSENT],
        format: field(0x090, 6, 4),
        swap_rb: bit(0x090, 12),
        stride: [field(0x098, 12, 0), ABSENT],
        address: [word(0x0a0), ABSENT],
        size: halves(0x0a4, 12),
        position: halves(0x0a8, 12),
        key: field(0x0ac, 23, 0),
        key_enable: bit(0x0ac, 24),
        blend: 0x0bc,
        ..Fields::NONE
    },
    1920,
);

/// Of its four areas, only the first is used.
const WIN2: Window = Window::plain(
    c"win2",
    2,
    &Fields {
        enable: [bit(0x190, 0), bit(0x190, 4)],
        format: field(0x190, 6, 5),
        swap_rb: bit(0x190, 20),
        stride: [field(0x198, 12, 0), ABSENT],
        address: [word(0x1a0), ABSENT],
        size: halves(0x1a4, 12),
        position: halves(0x1a8, 13),
        key: field(0x1ac, 23, 0),
        key_enable: bit(0x1ac, 24),
        blend: 0x1bc,
        ..Fields::NONE
    },
    1920,
)
.for_cursor();

/// The selectors of the three layers, bottom first.
const LAYERS: [Field; 3] = [
    field(DSP_CTRL2, 23, 22),
    field(DSP_CTRL2, 25, 24),
    field(DSP_CTRL2, 27, 26),
];

/// The switch, clock inversion and polarities of an output.
#[derive(Clone, Copy)]
struct Pins {
    enable: Field,
    invert: Field,
    polarity: Field,
}

impl Pins {
    const NONE: Self = Self {
        enable: ABSENT,
        invert: ABSENT,
        polarity: ABSENT,
    };

    const fn at(lsb: u8) -> Self {
        Self {
            enable: bit(DSP_CTRL0, lsb),
            invert: bit(DSP_CTRL0, lsb + 1),
            polarity: field(DSP_CTRL0, lsb + 4, lsb + 2),
        }
    }
}

/// One VOP-lite.
pub(crate) struct Lite {
    port: Port,
    windows: &'static [Window],
    /// The selectors that the windows take, bottom first. The last may go without.
    layers: &'static [Field],
    fixed: &'static [(Field, u32)],
    rgb: Pins,
    lvds: Pins,
    dsi: Pins,
    pad_invert: Option<grf::Field>,
    /// Whether the RGB clock-invert bits work the other way round.
    inverts_rgb_clock: bool,
}

const BASE: Lite = Lite {
    port: PORT,
    windows: &[WIN1],
    layers: &[],
    fixed: &[GLOBAL_LATCH, (LAYERS[0], 0), (LAYERS[1], 1), (LAYERS[2], 2)],
    rgb: Pins::at(0),
    lvds: Pins::at(16),
    dsi: Pins::at(24),
    pad_invert: Some(grf::Field::bit(0x438, 4)),
    inverts_rgb_clock: false,
};

pub(crate) const PX30_BIG: Lite = Lite {
    windows: &[WIN0, WIN1, WIN2],
    layers: &LAYERS,
    fixed: &[GLOBAL_LATCH],
    ..BASE
};

pub(crate) const PX30_LITTLE: Lite = BASE;

pub(crate) const RK1808: Lite = Lite {
    pad_invert: Some(grf::Field::bit(0x444, 4)),
    ..BASE
};

pub(crate) const RK3308: Lite = Lite {
    windows: &[WIN1, WIN0],
    layers: &[bit(DSP_CTRL2, 3)],
    fixed: &[GLOBAL_LATCH],
    lvds: Pins::NONE,
    dsi: Pins::NONE,
    pad_invert: None,
    ..BASE
};

pub(crate) const RK3506: Lite = Lite {
    // The ID of WIN1 on the memory bus.
    fixed: &[(field(0x094, 11, 8), 1), NO_BT656, NO_BT1120],
    rgb: Pins {
        invert: ABSENT,
        ..Pins::at(0)
    },
    lvds: Pins::NONE,
    pad_invert: Some(grf::Field::bit(0x008, 0)),
    inverts_rgb_clock: true,
    ..BASE
};

pub(crate) const RV1106: Lite = Lite {
    port: Port {
        gamma: None,
        ..PORT
    },
    fixed: &[NO_BT656, NO_BT1120],
    rgb: Pins {
        polarity: ABSENT,
        ..Pins::at(0)
    },
    lvds: Pins::NONE,
    dsi: Pins::NONE,
    pad_invert: Some(grf::Field::bit(0x1000c, 2)),
    inverts_rgb_clock: true,
    ..BASE
};

pub(crate) const RV1126: Lite = Lite {
    windows: &[WIN2, WIN0],
    layers: &[LAYERS[0], LAYERS[2]],
    fixed: &[GLOBAL_LATCH, (LAYERS[1], 1), NO_BT1120],
    pad_invert: Some(grf::Field::bit(0x1026c, 2)),
    ..BASE
};

impl Layout for Lite {
    fn traits(&self) -> &'static Traits {
        &VOP1
    }

    fn span(&self) -> u16 {
        0x1c0
    }

    fn ports(&self) -> &[Port] {
        core::slice::from_ref(&self.port)
    }

    fn windows(&self) -> &[Window] {
        self.windows
    }

    fn pad_invert(&self, link: &Link) -> Option<grf::Field> {
        self.pad_invert
            .filter(|_| !matches!(link.output, Output::Dsi { .. }))
    }

    fn inverts_clock(&self, link: &Link, falling: Option<bool>) -> bool {
        link.is_falling_edge(falling) != (self.inverts_rgb_clock && link.is_parallel())
    }

    fn set_up(&self, image: &mut Image, _share: &Share, signal: &Signal) -> Result {
        image.set_all(FIXED)?;
        image.set_all(self.fixed)?;
        let is_dsi = matches!(signal.output, Output::Dsi { .. });
        let is_lvds = matches!(signal.output, Output::Lvds(_));
        // The LVDS serialiser takes its pixels from the RGB output.
        for (pins, on) in [
            (self.rgb, !is_dsi),
            (self.lvds, is_lvds),
            (self.dsi, is_dsi),
        ] {
            image.set(pins.enable, on.into())?;
            if on {
                image.set_if_present(pins.invert, signal.invert_clock.into())?;
                image.set_if_present(pins.polarity, signal.polarity)?;
            }
        }
        Ok(())
    }

    fn fetch(&self, image: &mut Image, window: &Window, layer: &Layer) -> Result {
        scale::set_simple(image, window, layer)
    }

    fn blend(&self, image: &mut Image, _share: &Share, slots: &[Slot]) -> Result {
        for (selector, slot) in self.layers.iter().zip(slots) {
            image.set(*selector, slot.window.ids[0].into())?;
        }
        for slot in slots.iter().filter(|slot| slot.depth.is_some()) {
            let Slot { blend, alpha, .. } = *slot;
            // The alpha is that of each pixel or that of the plane, never their product.
            if blend != Blend::Opaque && alpha != u8::MAX {
                return Err(EINVAL);
            }
            image.set_at(
                slot.window.fields.blend,
                &[
                    (bit(0, 0), slot.blends().into()),
                    (bit(0, 1), (blend != Blend::Opaque).into()),
                    (bit(0, 2), (blend == Blend::Premultiplied).into()),
                    (field(0, 11, 4), alpha.into()),
                ],
            )?;
        }
        Ok(())
    }
}
