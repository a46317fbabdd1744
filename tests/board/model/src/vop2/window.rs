// SPDX-License-Identifier: GPL-2.0

//! The Esmart, Smart and Cluster windows.

use super::{mixer, Soc};
use crate::scene::{Format, Layer, Matrix, Plane, UNSCALED};
use crate::vop::Bank;
use crate::{bit, field};
use std::ops::Range;

// Offsets from a window's base that all kinds have in common.
const SOURCE_SIZE: u32 = 0x20;
const SIZE: u32 = 0x24;
const POSITION: u32 = 0x28;

// Of Smart and Esmart windows.
const SMART_CSC: u32 = 0x00;
const SMART_MIRROR: u32 = 0x04;
const SMART_CONTROL: u32 = 0x10;
const SMART_ADDRESS: u32 = 0x14;
const SMART_SCALE_MODE: u32 = 0x30;
const SMART_SCALE: u32 = 0x34;
const SMART_REGIONS: [u32; 3] = [0x40, 0x70, 0xa0];
const SMART_KEY: u32 = 0xd0;
const SMART_PORT: u32 = 0xf4;

// Of Cluster windows.
const CLUSTER_CONTROL: u32 = 0x00;
const CLUSTER_SCALE_MODE: u32 = 0x04;
const CLUSTER_ADDRESS: u32 = 0x10;
const CLUSTER_SCALE: u32 = 0x30;
const CLUSTER_ROTATION: u32 = 0x54;
const CLUSTER_ENABLE: u32 = 0x100;
const CLUSTER_PORT: u32 = 0x1f4;

/// The port of each window on RK3562.
const RK3562_PORTS: u32 = 0x504;

/// A layer's number for no window.
const NONE: u32 = 0xf;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// RGB only.
    Smart,
    Esmart,
    Cluster,
}

pub(super) struct Window {
    pub(super) name: &'static str,
    kind: Kind,
    base: u32,
    /// The number that selects it as a layer of each port.
    numbers: [u32; 3],
}

const fn window(name: &'static str, kind: Kind, base: u32, numbers: [u32; 3]) -> Window {
    Window {
        name,
        kind,
        base,
        numbers,
    }
}

const RK3562: &[Window] = &[
    window("esmart0", Kind::Esmart, 0x1800, [0; 3]),
    window("esmart1", Kind::Esmart, 0x1a00, [1; 3]),
    window("esmart2", Kind::Esmart, 0x1c00, [2; 3]),
    window("esmart3", Kind::Esmart, 0x1e00, [3; 3]),
];

const RK356X: &[Window] = &[
    window("cluster0", Kind::Cluster, 0x1000, [0; 3]),
    window("cluster1", Kind::Cluster, 0x1200, [1; 3]),
    window("esmart0", Kind::Esmart, 0x1800, [2; 3]),
    window("esmart1", Kind::Esmart, 0x1a00, [6; 3]),
    window("smart0", Kind::Smart, 0x1c00, [3; 3]),
    window("smart1", Kind::Smart, 0x1e00, [7; 3]),
];

const RK3576: &[Window] = &[
    window("cluster0", Kind::Cluster, 0x1000, [0, 0, NONE]),
    window("cluster1", Kind::Cluster, 0x1200, [1, 1, NONE]),
    window("esmart0", Kind::Esmart, 0x1800, [2, NONE, 0]),
    window("esmart1", Kind::Esmart, 0x1a00, [NONE, 2, 1]),
    window("esmart2", Kind::Esmart, 0x1c00, [3, NONE, 2]),
    window("esmart3", Kind::Esmart, 0x1e00, [NONE, 3, 3]),
];

pub(super) fn all(soc: Soc) -> &'static [Window] {
    match soc {
        Soc::Rk3562 => RK3562,
        Soc::Rk3566 | Soc::Rk3568 => RK356X,
        Soc::Rk3576 => RK3576,
    }
}

/// Returns whether the register at `offset` gives a window of RK3576 to a port, which is immediate.
pub(super) fn is_port_select(soc: Soc, offset: u32) -> bool {
    soc == Soc::Rk3576 && RK3576.iter().any(|w| w.port_register() == offset)
}

/// Returns the source pixels for each pixel shown. Mode 1 enlarges; 2 shrinks, by a 4.12 factor.
fn step(mode: u32, factor: u32) -> u32 {
    match mode {
        1 => factor,
        2 => factor << 4,
        _ => UNSCALED,
    }
}

/// Decodes a format, where `csc` holds the enable of the conversion from YUV and then its matrix.
fn format(code: u32, csc: u32) -> Result<Format, String> {
    let matrix = match (bit(csc, 0), field(csc, 2, 2)) {
        (false, _) => Some(Matrix::Bypass),
        (true, 0) => Some(Matrix::Bt601Limited),
        (true, 1) => Some(Matrix::Bt709Limited),
        (true, 2) => Some(Matrix::Bt601Full),
        (true, _) => None,
    };
    Format::from_code(code, matrix).ok_or_else(|| format!("format {code} is not modelled"))
}

impl Window {
    pub(super) fn selected_by(&self, port: u32, number: u32) -> bool {
        number != NONE && self.numbers[port as usize] == number
    }

    pub(super) fn registers(&self) -> Range<u32> {
        self.base..self.base + 0x200
    }

    /// Returns the registers of the mixer inside a Cluster window of RK3576.
    pub(super) fn own_mixer(&self) -> Range<u32> {
        let start = 0x530 + (self.base - 0x1000) / 0x20;
        start..start + if self.kind == Kind::Cluster { 0x10 } else { 0 }
    }

    fn port_register(&self) -> u32 {
        match self.kind {
            Kind::Cluster => self.base + CLUSTER_PORT,
            _ => self.base + SMART_PORT,
        }
    }

    /// Returns the port that the window has been given to.
    pub(super) fn port(&self, soc: Soc, bank: &Bank) -> u32 {
        let place = (self.base - 0x1000) / 0x200;
        let (offset, shift) = match soc {
            Soc::Rk3562 => (RK3562_PORTS, 4 * place),
            Soc::Rk3566 | Soc::Rk3568 => (mixer::PORT_SEL, 16 + 2 * place),
            Soc::Rk3576 => (self.port_register(), 0),
        };
        field(bank.written(offset), shift, 2)
    }

    pub(super) fn enabled(&self, bank: &Bank) -> bool {
        let on = |offset| bit(bank.get(self.base + offset), 0);
        match self.kind {
            Kind::Cluster => on(CLUSTER_CONTROL) && on(CLUSTER_ENABLE),
            _ => on(SMART_CONTROL),
        }
    }

    /// Decodes the window. Its blend holds only the opacity that a Cluster's own mixer gives it.
    pub(super) fn decode(&self, soc: Soc, bank: &Bank) -> Result<Layer, String> {
        if soc == Soc::Rk3566 && bit(self.base, 9) {
            return Err("on RK3566 it can only mirror the window before it".into());
        }
        match self.kind {
            Kind::Cluster if soc.is_rk356x() => Err("it reads only AFBC on this SoC".into()),
            Kind::Cluster => self.cluster(bank),
            _ => self.smart(soc, bank),
        }
    }

    /// Decodes what the kinds have in common. The two addresses are followed by the strides.
    fn layer(&self, bank: &Bank, format: Format, addresses: u32, upwards: bool) -> Layer {
        let strides = bank.halves(self.base + addresses + 8, 16);
        let [pixels, chroma] = [0, 1].map(|n| Plane {
            address: bank.get(self.base + addresses + 4 * n),
            stride: strides[n as usize] as i32 * if upwards { -4 } else { 4 },
        });
        Layer {
            chroma,
            source: bank.size(self.base + SOURCE_SIZE, 13),
            position: bank.halves(self.base + POSITION, 13).map(|n| n as i32),
            ..Layer::new(self.name, format, pixels, bank.size(self.base + SIZE, 13))
        }
    }

    fn smart(&self, soc: Soc, bank: &Bank) -> Result<Layer, String> {
        let get = |offset| bank.get(self.base + offset);
        let control = get(SMART_CONTROL);
        let format = format(field(control, 1, 5), get(SMART_CSC))?;
        let yuv = matches!(format, Format::Yuv { .. });
        if yuv && self.kind == Kind::Smart {
            return Err("it has no YUV formats".into());
        }
        if SMART_REGIONS.iter().any(|&region| bit(get(region), 0)) {
            return Err("its further regions are not modelled".into());
        }
        // The scaler of the luma is 0, and that of the chroma 1.
        let steps = |scaler: u32| {
            let modes = get(SMART_SCALE_MODE) >> (8 * scaler);
            let [x, y] = bank.halves(self.base + SMART_SCALE + 4 * scaler, 16);
            let skipped = field(control, 8 + 2 * scaler, 2).min(2);
            [
                step(field(modes, 0, 2), x),
                step(field(modes, 4, 2), y) << skipped,
            ]
        };
        let key = [22, 12, 2].map(|low| field(get(SMART_KEY), low, 8) as u8);
        let layer = Layer {
            // V comes first unless the swap is on.
            swap: if yuv {
                !bit(control, 16)
            } else {
                bit(control, 14)
            },
            step: steps(0),
            key: bit(get(SMART_KEY), 31).then(|| format.widen_key(key)),
            ..self.layer(bank, format, SMART_ADDRESS, bit(get(SMART_MIRROR), 31))
        };
        // The later SoCs derive the chroma's factors themselves.
        if soc.is_rk356x() {
            layer.check_chroma_step(steps(1))?;
        }
        Ok(layer)
    }

    fn cluster(&self, bank: &Bank) -> Result<Layer, String> {
        let get = |offset| bank.get(self.base + offset);
        let control = get(CLUSTER_CONTROL);
        if bit(get(CLUSTER_ENABLE), 1) {
            return Err("AFBC is not modelled".into());
        }
        let format = format(field(control, 1, 5), control >> 8)?;
        let yuv = matches!(format, Format::Yuv { .. });
        let (modes, [x, y]) = (
            get(CLUSTER_SCALE_MODE),
            bank.halves(self.base + CLUSTER_SCALE, 16),
        );
        let mut layer = Layer {
            swap: if yuv {
                !bit(control, 17)
            } else {
                bit(control, 14)
            },
            step: [
                step(field(modes, 22, 2), x),
                step(field(modes, 14, 2), y) << field(modes, 28, 2).min(2),
            ],
            ..self.layer(bank, format, CLUSTER_ADDRESS, bit(get(CLUSTER_ROTATION), 3))
        };
        layer.blend.global = mixer::fade_below(bank, self.own_mixer().start);
        Ok(layer)
    }
}
