// SPDX-License-Identifier: GPL-2.0

//! Windows: from the layers of a scene to register values.

use crate::{
    image::{
        Field,
        Image,
        ABSENT, //
    },
    layout::{
        Share,
        Traits,
        MAX_LAYERS,
        MAX_PORTS, //
    },
    link::Signal, //
};
use kernel::prelude::*;
use kms::drm::{
    Blend,
    Format,
    Layer,
    PlaneInfo,
    PlaneKind,
    YuvRange, //
};

/// In [`Window::ids`], a port that cannot show the window.
pub(crate) const NOT_HERE: u8 = 0xf;

/// The fields of a window, from its base. Pairs are x and y, or luma and chroma.
#[derive(Clone, Copy)]
pub(crate) struct Fields {
    /// Some windows have a second switch.
    pub(crate) enable: [Field; 2],
    /// A scaler that is left on when its window goes off distorts the next picture there.
    pub(crate) scale_modes: [Field; 2],
    pub(crate) format: Field,
    pub(crate) swap_rb: Field,
    pub(crate) swap_uv: Field,
    /// Which [`YuvRange`] the window converts from.
    pub(crate) yuv_range: Field,
    pub(crate) address: [Field; 2],
    /// In 32-bit words.
    pub(crate) stride: [Field; 2],
    /// The size that is read, less one. A window that cannot scale has none.
    pub(crate) source: [Field; 2],
    /// The size that is shown, less one.
    pub(crate) size: [Field; 2],
    pub(crate) position: [Field; 2],
    pub(crate) luma_factor: [Field; 2],
    pub(crate) chroma_factor: [Field; 2],
    pub(crate) reflect: [Field; 2],
    /// Three components of 8 or of 10 bits.
    pub(crate) key: Field,
    pub(crate) key_enable: Field,
    /// The offset of the blending registers, where each window has its own.
    pub(crate) blend: u16,
}

impl Fields {
    pub(crate) const NONE: Self = Self {
        enable: [ABSENT; 2],
        scale_modes: [ABSENT; 2],
        format: ABSENT,
        swap_rb: ABSENT,
        swap_uv: ABSENT,
        yuv_range: ABSENT,
        address: [ABSENT; 2],
        stride: [ABSENT; 2],
        source: [ABSENT; 2],
        size: [ABSENT; 2],
        position: [ABSENT; 2],
        luma_factor: [ABSENT; 2],
        chroma_factor: [ABSENT; 2],
        reflect: [ABSENT; 2],
        key: ABSENT,
        key_enable: ABSENT,
        blend: 0,
    };
}

/// One window of a VOP.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub(crate) name: &'static CStr,
    /// What the layer selectors of each port call it.
    pub(crate) ids: [u8; MAX_PORTS],
    pub(crate) base: u16,
    pub(crate) fields: &'static Fields,
    pub(crate) formats: &'static [Format],
    /// The widest source that its line buffers hold.
    pub(crate) max_width: u16,
    /// The most that it enlarges or shrinks by.
    pub(crate) max_scale: u8,
    /// Whether the whole window can be translucent.
    pub(crate) alpha: bool,
    /// Whether it is the cursor plane, unless it has to be the primary one.
    pub(crate) cursor: bool,
    /// Whether it can only be the primary plane, below all others.
    pub(crate) bottom_only: bool,
}

/// A place in the stack of windows.
#[derive(Clone, Copy)]
pub(crate) struct Slot {
    pub(crate) window: &'static Window,
    /// How many visible windows are below it, unless it is off.
    pub(crate) depth: Option<usize>,
    /// How it mixes with those. The lowest window counts as opaque, and so does one that is off.
    pub(crate) blend: Blend,
    pub(crate) alpha: u8,
}

impl Slot {
    /// Returns whether anything shows through the window.
    pub(crate) fn blends(&self) -> bool {
        self.blend != Blend::Opaque || self.alpha != u8::MAX
    }
}

/// Returns the code of a format, which all layouts share.
fn format_code(format: Format) -> u32 {
    match (format.subsampling(), format.bytes_per_pixel()) {
        (Some((2, 2)), _) => 4,
        (Some((2, _)), _) => 5,
        (Some(_), _) => 6,
        (None, 3) => 1,
        (None, 2) => 2,
        (None, _) => 0,
    }
}

/// Returns a colour key as the comparator wants it: three components in `field`, each at the top
/// of its bits. The property holds a pixel of the frame buffer's own depth.
fn key_value(key: u32, format: Format, field: Field) -> Result<u32> {
    let width = field.max().count_ones() / 3;
    let components = match format.bytes_per_pixel() {
        _ if format.is_yuv() || width < 8 => return Err(EINVAL),
        2 if key > 0xffff => return Err(EINVAL),
        2 => [(11, 5), (5, 6), (0, 5)],
        _ => [(16, 8), (8, 8), (0, 8)],
    };
    Ok(components.into_iter().fold(0, |all, (shift, bits)| {
        (all << width) | (((key >> shift) & ((1 << bits) - 1)) << (width - bits))
    }))
}

impl Window {
    /// A window of VOP 1.0 that shows RGB at its own size.
    pub(crate) const fn plain(
        name: &'static CStr,
        id: u8,
        fields: &'static Fields,
        max_width: u16,
    ) -> Self {
        Self {
            name,
            ids: [id; MAX_PORTS],
            base: 0,
            fields,
            formats: Format::RGB,
            max_width,
            max_scale: 1,
            alpha: true,
            cursor: false,
            bottom_only: false,
        }
    }

    /// The same window with a scaler and a YUV converter.
    pub(crate) const fn for_video(self) -> Self {
        Self {
            formats: Format::ALL,
            max_scale: 8,
            ..self
        }
    }

    pub(crate) const fn at(self, base: u16) -> Self {
        Self { base, ..self }
    }

    pub(crate) const fn for_cursor(self) -> Self {
        Self {
            cursor: true,
            ..self
        }
    }

    /// Returns what `port` calls the window, if it can show it.
    pub(crate) fn id(&self, port: usize) -> Option<u32> {
        self.ids
            .get(port)
            .filter(|id| **id != NOT_HERE)
            .map(|id| u32::from(*id))
    }

    /// Describes the window as the plane at `index` of `share`.
    pub(crate) fn plane(&self, share: &Share, index: usize) -> PlaneInfo {
        let has_company = share.windows().count() > 1 && !self.bottom_only;
        PlaneInfo {
            name: self.name,
            kind: match (index, self.cursor) {
                (0, _) => PlaneKind::Primary,
                (_, true) => PlaneKind::Cursor,
                (_, false) => PlaneKind::Overlay,
            },
            formats: self.formats,
            max_scale: self.max_scale,
            movable: has_company && share.layout.can_restack(share),
            alpha: has_company && self.alpha,
            color_key: self.fields.key.exists(),
            more_yuv: self.fields.yuv_range.exists(),
            reflect_x: self.fields.reflect[0].exists(),
            reflect_y: self.fields.reflect[1].exists(),
        }
    }

    /// Returns the fields that have to be zero for the window to be off.
    pub(crate) fn switches(&self) -> impl Iterator<Item = Field> + '_ {
        let fields = [self.fields.enable, self.fields.scale_modes];
        fields.into_iter().flatten().map(|f| f.at(self.base))
    }

    /// Refuses a layer that this window would show wrongly.
    fn check(&self, traits: &Traits, layer: &Layer) -> Result {
        let Layer { source, target, .. } = layer;
        let (columns, rows) = layer.format.subsampling().unwrap_or((1, 1));
        let smallest = source
            .width
            .min(source.height)
            .min(target.width)
            .min(target.height);
        let whole_chroma =
            (source.x | source.width) % columns == 0 && (source.y | source.height) % rows == 0;
        let scaled = (source.width, source.height) != (target.width, target.height);

        if smallest < traits.min_size
            || source.width > self.max_width.into()
            || !whole_chroma
            || (scaled && self.max_scale == 1)
            || (layer.reflect_y && layer.format.is_yuv())
            || layer.buffers.iter().any(|buffer| buffer.pitch % 4 != 0)
        {
            return Err(EINVAL);
        }
        Ok(())
    }

    /// Sets the fields that every layout has.
    fn show(&self, image: &mut Image, traits: &Traits, origin: [u32; 2], layer: &Layer) -> Result {
        self.check(traits, layer)?;
        let (fields, base) = (self.fields, self.base);
        let Layer {
            format,
            source,
            target,
            ..
        } = *layer;

        // A window that is upside down reads upwards from its last row.
        let top = source.y
            + if layer.reflect_y {
                source.height - 1
            } else {
                0
            };
        let luma = (source.x * format.bytes_per_pixel(), top);
        let chroma = format
            .subsampling()
            .map(|(columns, rows)| (source.x / columns * 2, top / rows));
        for (index, (byte, row)) in [Some(luma), chroma].into_iter().flatten().enumerate() {
            let buffer = layer.buffers[index];
            let offset = row
                .checked_mul(buffer.pitch)
                .and_then(|start| start.checked_add(byte));
            let address = offset
                .and_then(|offset| buffer.address.checked_add(offset))
                .ok_or(ERANGE)?;
            image.set_at(
                base,
                &[
                    (fields.address[index], address),
                    (fields.stride[index], buffer.pitch / 4),
                ],
            )?;
        }

        let yuv_range = match layer.yuv {
            _ if !format.is_yuv() => 0,
            YuvRange::Bt601Limited => 0,
            YuvRange::Bt709Limited => 1,
            YuvRange::Bt601Full => 2,
            YuvRange::Bt709Full => return Err(EINVAL),
        };
        let swap_rb = format.is_bgr() != (traits.bgr888 && format.bytes_per_pixel() == 3);
        let swap_uv = format.is_yuv() && format.is_cr_first() != traits.cr_first;
        let key = layer
            .color_key
            .map(|key| key_value(key, format, fields.key))
            .transpose()?;
        image.set_at(
            base,
            &[
                (fields.format, format_code(format)),
                (fields.swap_rb, swap_rb.into()),
                (fields.swap_uv, swap_uv.into()),
                (fields.yuv_range, yuv_range),
                (fields.reflect[0], layer.reflect_x.into()),
                (fields.reflect[1], layer.reflect_y.into()),
                (fields.size[0], target.width - 1),
                (fields.size[1], target.height - 1),
                (fields.position[0], origin[0] + target.x),
                (fields.position[1], origin[1] + target.y),
                (fields.key, key.unwrap_or(0)),
                (fields.key_enable, key.is_some().into()),
            ],
        )?;
        image.set_if_present(fields.source[0].at(base), source.width - 1)?;
        image.set_if_present(fields.source[1].at(base), source.height - 1)
    }
}

/// Works out the registers that show `layers`, which come bottom first.
pub(crate) fn compose(share: &Share, signal: &Signal, layers: &[Layer]) -> Result<Image> {
    /// The registers of a window with a scaler and a mixer.
    const PER_LAYER: usize = 24;

    // The lowest layer is not blended. Over black, premultiplied alpha makes no difference.
    if layers
        .first()
        .is_some_and(|lowest| lowest.alpha != u8::MAX || lowest.blend == Blend::Coverage)
    {
        return Err(EINVAL);
    }

    let layout = share.layout;
    let origin = if layout.traits().position_from_sync {
        signal.origin()
    } else {
        [0; 2]
    };
    let mut image = Image::with_capacity(PER_LAYER * layers.len() + MAX_LAYERS)?;
    let mut slots = KVec::with_capacity(MAX_LAYERS, GFP_KERNEL)?;
    for (plane, window) in share.windows().enumerate() {
        let depth = layers.iter().position(|layer| layer.plane == plane);
        let layer = depth.map(|depth| &layers[depth]);
        if let Some(layer) = layer {
            for enable in window.fields.enable {
                image.set_if_present(enable.at(window.base), 1)?;
            }
            window.show(&mut image, layout.traits(), origin, layer)?;
            layout.fetch(&mut image, window, layer)?;
        } else {
            window
                .switches()
                .try_for_each(|switch| image.set(switch, 0))?;
        }
        let above = layer.filter(|_| depth != Some(0));
        let slot = Slot {
            window,
            depth,
            blend: above.map_or(Blend::Opaque, |layer| layer.blend),
            alpha: above.map_or(u8::MAX, |layer| layer.alpha),
        };
        // Windows that are off go to the top.
        let rank = |slot: &Slot| slot.depth.unwrap_or(MAX_LAYERS);
        let at = match layout.can_restack(share) {
            true => slots.partition_point(|below| rank(below) <= rank(&slot)),
            false => slots.len(),
        };
        slots.insert_within_capacity(at, slot)?;
    }
    layout.blend(&mut image, share, &slots)?;
    Ok(image)
}

/// How a Porter-Duff blender, as the full VOP and VOP2 have, makes a layer's share of a pixel.
/// What is below is always weighted by one minus the layer's alpha.
pub(crate) struct Mix {
    /// The alpha: 0 that of the plane, 1 that of the pixel, 2 their product.
    pub(crate) alpha_source: u32,
    /// Whether the colour is first multiplied by the pixel's alpha.
    pub(crate) multiply: bool,
    /// Whether the colour is then weighted by the plane's alpha.
    pub(crate) fade: bool,
}

impl Mix {
    pub(crate) fn of(blend: Blend, alpha: u8) -> Self {
        let fade = alpha != u8::MAX;
        Self {
            alpha_source: if blend == Blend::Opaque {
                0
            } else {
                1 + u32::from(fade)
            },
            multiply: blend == Blend::Coverage,
            fade,
        }
    }
}
