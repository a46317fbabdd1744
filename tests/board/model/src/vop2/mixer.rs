// SPDX-License-Identifier: GPL-2.0

//! Layers and mixers: which windows a port shows, in what order, and how they blend.
//!
//! RK356x has one chain of six layers, which PORT_SEL cuts into a piece for each port. The later
//! SoCs have four layers for each port. Mixer `n` puts layer `n + 1` over those below.

use super::{window, Soc};
use crate::scene::{Blend, Layer};
use crate::vop::Bank;
use crate::{bit, field};
use std::ops::Range;

const OVL_CTRL: u32 = 0x600;
const LAYER_SEL: u32 = 0x604;
pub(super) const PORT_SEL: u32 = 0x608;

const SHARED_LAYERS: u32 = 6;

/// Returns LAYER_SEL and its value after reset.
///
/// Mainline's driver only exchanges the entries that it finds on RK356x, so each window has one.
pub(super) fn reset_value(soc: Soc) -> (u32, u32) {
    (LAYER_SEL, if soc.is_rk356x() { 0x76_3210 } else { 0xffff })
}

/// Returns the registers that do not wait for a latch.
pub(super) fn immediate(soc: Soc, bank: &Bank) -> Range<u32> {
    match (soc.is_rk356x(), bit(bank.written(OVL_CTRL), 28)) {
        (true, true) => OVL_CTRL..PORT_SEL + 4,
        (true, false) => OVL_CTRL..LAYER_SEL,
        (false, _) => 0..0,
    }
}

/// Returns the registers that choose the layers and latch with port `id`.
pub(super) fn selection(soc: Soc, bank: &Bank, id: u32) -> Range<u32> {
    if !soc.is_rk356x() {
        OVL_CTRL + 0x100 * id..OVL_CTRL + 0x100 * (id + 1)
    } else if field(bank.get(OVL_CTRL), 30, 2) == id {
        LAYER_SEL..PORT_SEL + 4
    } else {
        0..0
    }
}

/// Returns the layers of port `id`. PORT_SEL holds the last of each, or 8 for none.
fn slots(soc: Soc, bank: &Bank, id: u32) -> Range<u32> {
    if !soc.is_rk356x() {
        return 0..4;
    }
    let end = |id| Some(field(bank.get(PORT_SEL), 4 * id, 4) + 1).filter(|&end| end <= 8);
    let start = (0..id).filter_map(end).max().unwrap_or(0);
    start..end(id).unwrap_or(0).min(SHARED_LAYERS)
}

fn mixer(soc: Soc, id: u32, n: u32) -> u32 {
    0x10 * n
        + if soc.is_rk356x() {
            0x650
        } else {
            0x620 + 0x100 * id
        }
}

/// Returns the registers of the mixers of port `id`.
pub(super) fn mixers(soc: Soc, bank: &Bank, id: u32) -> Range<u32> {
    let slots = slots(soc, bank, id);
    mixer(soc, id, slots.start)..mixer(soc, id, slots.end.saturating_sub(1))
}

/// Decodes a mixer from its controls for the colour above and the colour below.
fn blend(above: u32, below: u32) -> Result<Blend, String> {
    const ONE: u32 = 1;
    const ONE_MINUS_ALPHA: u32 = 3;
    const GLOBAL_ALPHA: u32 = 5;

    let (mode, global) = (field(above, 2, 2), field(above, 16, 8) as u8);
    let global = if mode == 1 { 255 } else { global };
    let (own, other) = (field(above, 5, 3), field(below, 5, 3));
    if !bit(above, 8) {
        Ok(Blend::OPAQUE)
    } else if other != ONE_MINUS_ALPHA || !(own == GLOBAL_ALPHA || own == ONE && global == 255) {
        Err(format!(
            "the mixer factors {own} and {other} are not modelled"
        ))
    } else {
        Ok(Blend {
            global,
            per_pixel: mode != 0,
            premultiplied: mode != 0 && !bit(above, 0),
        })
    }
}

/// Returns the opacity that the mixer at `offset` gives to what is below it.
pub(super) fn fade_below(bank: &Bank, offset: u32) -> u8 {
    let (above, below) = (bank.get(offset), bank.get(offset + 4));
    match bit(above, 8) && bit(below, 0) {
        true => field(below, 16, 8) as u8,
        false => 255,
    }
}

/// Returns the windows that port `id` shows, lowest first, and adds what is wrong to `faults`.
pub(super) fn layers(soc: Soc, bank: &Bank, id: u32, faults: &mut Vec<String>) -> Vec<Layer> {
    let order = bank.get(LAYER_SEL + if soc.is_rk356x() { 0 } else { 0x100 * id });
    let slots = slots(soc, bank, id);
    let mut layers: Vec<Layer> = Vec::new();
    for slot in slots.clone() {
        let mut windows = window::all(soc).iter();
        let chosen = windows.find(|w| w.selected_by(id, field(order, 4 * slot, 4)));
        let Some(window) = chosen.filter(|w| w.enabled(bank) && w.port(soc, bank) == id) else {
            continue;
        };
        if layers.iter().any(|layer| layer.name == window.name) {
            faults.push(format!("{} is in two layers", window.name));
            continue;
        }
        let decoded = window.decode(soc, bank).and_then(|mut layer| {
            let fade = layer.blend.global;
            if slot > slots.start {
                let at = mixer(soc, id, slot - 1);
                layer.blend = blend(bank.get(at), bank.get(at + 4))?;
                if let [lowest] = layers.as_mut_slice() {
                    lowest.blend.global = lowest.blend.global.min(fade_below(bank, at));
                }
            }
            layer.blend.global = (u32::from(layer.blend.global) * u32::from(fade) / 255) as u8;
            Ok(layer)
        });
        match decoded {
            Ok(layer) => layers.push(layer),
            Err(why) => faults.push(format!("{}: {why}", window.name)),
        }
    }
    layers
}
