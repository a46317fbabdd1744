// SPDX-License-Identifier: GPL-2.0

//! The windows of VOP2.
//!
//! Smart windows show RGB, and Esmart windows YUV too. Of their four regions only the first is
//! used. The Cluster windows of RK356x read nothing but compressed buffers, and are left off.

use super::Generation;
use crate::{
    image::{
        bit,
        field,
        halves,
        word,
        Image,
        ABSENT, //
    },
    scale::{
        self,
        Stretch, //
    },
    window::{
        Fields,
        Window,
        NOT_HERE, //
    },
};
use kernel::prelude::*;
use kms::drm::{
    Format,
    Layer, //
};

const CLUSTER0: u16 = 0x1000;
const ESMART0: u16 = 0x1800;
/// The distance between two windows.
const STEP: u16 = 0x200;
const REGION_CTRL: u16 = 0x10;

const ESMART: Fields = Fields {
    yuv_range: field(0x00, 3, 2),
    reflect: [ABSENT, bit(0x04, 31)],
    enable: [bit(REGION_CTRL, 0), ABSENT],
    scale_modes: [ABSENT; 2],
    format: field(REGION_CTRL, 5, 1),
    swap_rb: bit(REGION_CTRL, 14),
    swap_uv: bit(REGION_CTRL, 16),
    address: [word(0x14), word(0x18)],
    stride: halves(0x1c, 16),
    source: halves(0x20, 13),
    size: halves(0x24, 13),
    position: halves(0x28, 13),
    luma_factor: halves(0x34, 16),
    chroma_factor: halves(0x38, 16),
    key: field(0xd0, 29, 0),
    key_enable: bit(0xd0, 31),
    blend: 0,
};

const CLUSTER: Fields = Fields {
    enable: [bit(0x00, 0), bit(0x100, 0)],
    format: field(0x00, 5, 1),
    swap_rb: bit(0x00, 14),
    address: [word(0x10), ABSENT],
    stride: [field(0x18, 15, 0), ABSENT],
    source: halves(0x20, 13),
    size: halves(0x24, 12),
    position: halves(0x28, 13),
    luma_factor: halves(0x30, 16),
    ..Fields::NONE
};

const fn esmart(name: &'static CStr, index: u16, ids: [u8; 3], max_width: u16) -> Window {
    Window {
        ids,
        ..Window::plain(name, 0, &ESMART, max_width)
            .for_video()
            .at(ESMART0 + STEP * index)
    }
}

const fn smart(name: &'static CStr, index: u16, id: u8) -> Window {
    Window {
        formats: Format::RGB,
        ..esmart(name, index, [id; 3], 4096)
    }
}

/// The sources do not agree on how the mixer inside a cluster treats alpha, so it has none to
/// treat: it is the lowest layer or nothing.
const fn cluster(name: &'static CStr, id: u8) -> Window {
    Window {
        ids: [id, id, NOT_HERE],
        max_scale: 4,
        bottom_only: true,
        ..Window::plain(name, 0, &CLUSTER, 4096).at(CLUSTER0 + STEP * id as u16)
    }
}

pub(super) const RK3568: [Window; 4] = [
    smart(c"Smart0", 2, 3),
    esmart(c"Esmart0", 0, [2; 3], 4096),
    esmart(c"Esmart1", 1, [6; 3], 4096),
    smart(c"Smart1", 3, 7),
];

pub(super) const RK3562: [Window; 4] = [
    esmart(c"Esmart0", 0, [0; 3], 2048),
    esmart(c"Esmart1", 1, [1; 3], 2048),
    esmart(c"Esmart2", 2, [2; 3], 2048),
    esmart(c"Esmart3", 3, [3; 3], 2048),
];

pub(super) const RK3576: [Window; 6] = [
    cluster(c"Cluster0", 0),
    cluster(c"Cluster1", 1),
    esmart(c"Esmart0", 0, [2, NOT_HERE, 0], 4096),
    esmart(c"Esmart1", 1, [NOT_HERE, 2, 1], 4096),
    esmart(c"Esmart2", 2, [3, NOT_HERE, 2], 2048),
    esmart(c"Esmart3", 3, [NOT_HERE, 3, 3], 2048),
];

/// Turns off the Cluster windows of RK356x, and the windows that only mirror others on RK3566.
pub(super) fn switch_off_unused(image: &mut Image) -> Result {
    const CLUSTERS: &[Window] = &[cluster(c"Cluster0", 0), cluster(c"Cluster1", 1)];

    Iterator::chain(CLUSTERS.iter(), &RK3568[2..])
        .flat_map(Window::switches)
        .try_for_each(|switch| image.set(switch, 0))
}

/// Gives `window` to `port`, with its delay and its IDs on the memory bus.
pub(super) fn set_up(
    image: &mut Image,
    generation: Generation,
    window: &Window,
    port: usize,
) -> Result {
    let port = port as u32;
    if window.bottom_only {
        let index = (window.base - CLUSTER0) / STEP;
        let luma_id = [0xa, 0x6][usize::from(index)];
        super::mixer::pass_through(image, 0x530 + 0x10 * index)?;
        return image.set_at(
            window.base,
            &[
                (field(0x008, 9, 0), ((luma_id + 1) << 5) | luma_id),
                // Linear buffers, one window to the cluster, on the first bus.
                (bit(0x100, 1), 0),
                (field(0x100, 7, 4), 0),
                (bit(0x100, 13), 0),
                (word(0x03c), 0),
                // Half-block mode is in the AFBC block, but both C drivers set it for all buffers.
                (bit(0x06c, 7), 1),
                (field(0x1f4, 1, 0), port),
                (field(0x1f8, 15, 0), 0),
            ],
        );
    }

    let index = (window.base - ESMART0) / STEP;
    let n = index as u8;
    let bus_ids = |ids: [(u32, u32); 4], bus: u32| {
        let (luma, chroma) = ids[usize::from(index)];
        [
            (field(0x04, 8, 4), luma),
            (field(0x04, 16, 12), chroma),
            (bit(0x08, 1), bus),
        ]
    };
    match generation {
        Generation::Rk3568 => image.set_all(&[
            (field(0x608, 25 + 2 * n, 24 + 2 * n), port),
            // They wait for the slower Cluster windows.
            (field(0x6f8, 7 + 8 * n, 8 * n), 20),
        ]),
        Generation::Rk3562 => {
            image.set_at(window.base, &bus_ids([(2, 3), (4, 5), (6, 7), (8, 13)], 0))?;
            image.set_all(&[
                // Each takes the scaler of its own number.
                (field(window.base, 13, 12), index.into()),
                (field(0x504, 17 + 4 * n, 16 + 4 * n), port),
                (field(0x520 + 4 * index, 7, 0), 0),
            ])
        }
        Generation::Rk3576 => {
            let ids = [(0x10, 0x11), (0x12, 0x13), (0xa, 0xb), (0xc, 0xd)];
            image.set_at(window.base, &bus_ids(ids, (index / 2).into()))?;
            image.set_at(
                window.base,
                &[(field(0xf4, 1, 0), port), (field(0xf8, 7, 0), 0)],
            )
        }
    }
}

/// Returns a factor that ends just short of the last pixel.
fn factor(stretch: Stretch) -> Result<u32> {
    let fraction = match stretch.mode() {
        0 => return Ok(0),
        1 => 16,
        _ => 12,
    };
    Ok(((stretch.from - 1) << fraction)
        .div_ceil(stretch.gaps()?)
        .saturating_sub(1))
}

/// The settings of one scaler.
struct Scaler {
    factors: [u32; 2],
    modes: [u32; 2],
    /// Bit 0 takes two rows as one, and bit 1 four.
    skip: u32,
}

impl Scaler {
    fn new([x, mut y]: [Stretch; 2]) -> Result<Self> {
        let skip = y.skip();
        y.from /= skip;
        Ok(Self {
            factors: [factor(x)?, factor(y)?],
            modes: [x.mode(), y.mode()],
            skip: skip / 2,
        })
    }

    /// Returns the byte of an Esmart window: bicubic to widen, and bilinear for the rest.
    fn control(&self) -> u32 {
        let [x, y] = self.modes;
        let filter = if x == 1 { 2 } else { 1 };
        x | (filter << 2) | (y << 4) | (1 << 6)
    }
}

/// Sets the scaler and the converter of `window`.
pub(super) fn fetch(
    image: &mut Image,
    generation: Generation,
    window: &Window,
    layer: &Layer,
) -> Result {
    let (base, fields) = (window.base, window.fields);
    let widen_565 = u32::from(layer.format.bytes_per_pixel() == 2);
    let (luma, chroma) = Stretch::of(layer);

    if window.bottom_only {
        let scaler = Scaler::new(luma)?;
        scale::set_factors(image, window, fields.luma_factor, scaler.factors)?;
        return image.set_at(
            base,
            &[
                // No conversion to or from YUV.
                (field(0x00, 9, 8), 0),
                (bit(0x00, 18), widen_565),
                (field(0x04, 23, 22), scaler.modes[0]),
                (field(0x04, 15, 14), scaler.modes[1]),
                (field(0x04, 29, 28), scaler.skip),
            ],
        );
    }

    // These windows shrink pixels in pairs.
    let Stretch { from, to } = luma[0];
    if from > to && (from | to) % 2 != 0 {
        return Err(EINVAL);
    }
    let scaler = Scaler::new(luma)?;
    scale::set_factors(image, window, fields.luma_factor, scaler.factors)?;
    image.set_at(
        base,
        &[
            // From YUV if that is what it reads, and never to it.
            (field(0x00, 1, 0), layer.format.is_yuv().into()),
            (field(REGION_CTRL, 9, 8), scaler.skip),
            (bit(REGION_CTRL, 12), widen_565),
            (field(0x30, 7, 0), scaler.control()),
        ],
    )?;

    let chroma = Scaler::new(chroma.unwrap_or([Stretch { from: 1, to: 1 }; 2]))?;
    image.set(field(base + REGION_CTRL, 11, 10), chroma.skip)?;
    // The later generations work out the factors of chroma themselves.
    if generation == Generation::Rk3568 {
        scale::set_factors(image, window, fields.chroma_factor, chroma.factors)?;
        image.set(field(base + 0x30, 15, 8), chroma.control())?;
    }
    Ok(())
}
