// SPDX-License-Identifier: GPL-2.0

//! The layers of VOP2, and the mixers between them.
//!
//! A selector puts a window in each layer. Mixer n blends layer n + 1 with all that is below it.

use super::Generation;
use crate::{
    image::{
        bit,
        field,
        word,
        Field,
        Image, //
    },
    layout::{
        Share,
        MAX_LAYERS,
        MAX_PORTS, //
    },
    window::{
        Mix,
        Slot,
        NOT_HERE, //
    },
};
use kernel::prelude::*;
use kms::drm::Blend;

/// The layers of RK356x, and the windows that fill those that no port uses.
const RK3568_LAYERS: usize = 6;
const RK3568_IDS: [u8; RK3568_LAYERS] = [3, 2, 6, 7, 0, 1];

/// Returns where the layer registers of a port start. On RK356x all ports share the first block.
fn block(generation: Generation, port: usize) -> u16 {
    match generation {
        Generation::Rk3568 => 0x600,
        _ => 0x600 + 0x100 * port as u16,
    }
}

fn selector(block: u16, layer: usize) -> Field {
    let lsb = 4 * layer as u8;
    field(block + 0x04, lsb + 3, lsb)
}

/// Returns the lowest layer of `port` on RK356x, where they follow those of the ports before it.
fn first_layer(share: &Share, port: usize) -> usize {
    (0..port)
        .map(|before| share.windows_of(before).count())
        .sum()
}

/// Cuts the chain of RK356x among the ports. Every port writes the same values.
fn cut_chain(image: &mut Image, share: &Share) -> Result {
    /// In place of a port's top layer: it has none.
    const NO_LAYERS: usize = 8;

    let used = (0..MAX_PORTS)
        .flat_map(|port| share.windows_of(port))
        .map(|window| window.ids[0]);
    let spare = RK3568_IDS
        .into_iter()
        .filter(|id| used.clone().all(|taken| taken != *id));
    for (layer, id) in Iterator::chain(used.clone(), spare).enumerate() {
        image.set(selector(0x600, layer), id.into())?;
    }

    let last = share.ports().next_back().ok_or(EINVAL)?;
    for port in 0..MAX_PORTS {
        let top = match share.windows_of(port).count() {
            0 => NO_LAYERS,
            _ if port == last => RK3568_LAYERS - 1,
            count => first_layer(share, port) + count - 1,
        };
        let lsb = 4 * port as u8;
        image.set(field(0x608, lsb + 3, lsb), top as u32)?;
    }
    // The selectors latch with this port, which also gets the unused Cluster windows if it is last.
    image.set_all(&[
        (field(0x600, 31, 30), share.port as u32),
        (bit(0x600, 28), 0),
        (field(0x608, 19, 16), last as u32 * 0b0101),
    ])
}

/// Sets what does not change from one frame to the next.
pub(super) fn set_up(
    image: &mut Image,
    generation: Generation,
    share: &Share,
    pipeline: u32,
) -> Result {
    let (port, block) = (share.port, block(generation, share.port));
    let (yuv, background, hdr_mixer) = match generation {
        Generation::Rk3568 => {
            cut_chain(image, share)?;
            (bit(block, port as u8), 0x6e0 + 4 * port as u16, 0x6c0)
        }
        _ => (bit(block, 0), block + 0x70, block + 0x60),
    };
    // Layers are mixed as RGB, and the background waits for them.
    image.set_all(&[(yuv, 0), (field(background, 31, 24), pipeline)])?;
    if port == 0 && generation != Generation::Rk3562 {
        image.set(word(hdr_mixer), 0)?;
    }
    Ok(())
}

/// Sets the four registers of the mixer at `base`: colour and alpha, of the layer and of the rest.
fn set_mixer(image: &mut Image, base: u16, mix: &Mix, alpha: u8) -> Result {
    // The factors by which a colour is weighted, in place.
    const ONE: u32 = 1 << 5;
    const ONE_LESS_ALPHA: u32 = 3 << 5;
    const PLANE_ALPHA: u32 = 5 << 5;
    const ENABLE: u32 = 1 << 8;
    const PER_PIXEL: u32 = 1 << 2;
    const UNSATURATED: u32 = 1 << 4;

    let source = mix.alpha_source << 2;
    let factor = if mix.fade || source == 0 {
        PLANE_ALPHA
    } else {
        ONE
    };
    image.set_at(
        base,
        &[
            (
                word(0x0),
                (u32::from(alpha) << 16) | ENABLE | factor | source | u32::from(mix.multiply),
            ),
            (word(0x4), (u32::from(u8::MAX) << 16) | ONE_LESS_ALPHA),
            (word(0x8), ONE | source),
            (word(0xc), ONE_LESS_ALPHA | UNSATURATED | PER_PIXEL),
        ],
    )
}

/// Has the mixer at `base` ignore its upper input.
pub(super) fn pass_through(image: &mut Image, base: u16) -> Result {
    set_mixer(image, base, &Mix::of(Blend::Opaque, 0), 0)
}

/// Puts `slots` in the layers of the port.
pub(super) fn blend(
    image: &mut Image,
    generation: Generation,
    share: &Share,
    slots: &[Slot],
) -> Result {
    let block = block(generation, share.port);
    let (first, mixers) = match generation {
        Generation::Rk3568 => (first_layer(share, share.port), 0x650),
        _ => {
            (0..MAX_LAYERS)
                .try_for_each(|layer| image.set(selector(block, layer), NOT_HERE.into()))?;
            (0, block + 0x20)
        }
    };
    for (depth, slot) in slots.iter().enumerate() {
        if slot.depth.is_some() || generation == Generation::Rk3568 {
            image.set(
                selector(block, first + depth),
                slot.window.id(share.port).ok_or(EINVAL)?,
            )?;
        }
        if slot.depth.is_none() || depth == 0 {
            continue;
        }
        let Slot { blend, alpha, .. } = *slot;
        let mix = Mix::of(blend, alpha);
        // No source shows how to weight a colour by both alphas.
        if mix.multiply && mix.fade {
            return Err(EINVAL);
        }
        set_mixer(
            image,
            mixers + 0x10 * (first + depth - 1) as u16,
            &mix,
            alpha,
        )?;
    }
    Ok(())
}
