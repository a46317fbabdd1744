// SPDX-License-Identifier: GPL-2.0

//! What one output is asked to show.

use crate::{
    buffer::Buffer,
    card::{Blob, Card, Output, Plane, Request},
};
use anyhow::Result;
use drm_ffi::drm_mode_modeinfo;
use std::{collections::BTreeMap, fmt, rc::Rc};

/// The plane properties, beyond geometry, that the client knows the meaning of.
pub(crate) const SETTINGS: [&str; 7] = [
    "alpha",
    "pixel blend mode",
    "zpos",
    "colorkey",
    "rotation",
    "COLOR_ENCODING",
    "COLOR_RANGE",
];

/// The bit of `colorkey` that turns it on. Below it is the colour, at the depth of the buffer.
pub(crate) const KEY_ENABLE: u64 = 1 << 31;

/// The bits of `rotation` that mirror the picture, left to right and top to bottom.
pub(crate) const REFLECT: [u64; 2] = [1 << 4, 1 << 5];

/// A plane's source and destination along one axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axis {
    /// The start in the buffer, in 16.16 fixed point.
    pub(crate) from: u32,
    /// The length in the buffer, in 16.16 fixed point.
    pub(crate) from_length: u32,
    /// The start on the screen.
    pub(crate) to: i32,
    /// The length on the screen.
    pub(crate) to_length: u32,
}

/// The state of a plane that is on.
#[derive(Clone)]
pub(crate) struct Layer {
    pub(crate) buffer: Rc<Buffer>,
    /// Horizontal, then vertical.
    pub(crate) axes: [Axis; 2],
    /// Those of [`SETTINGS`] that do not keep the value that the plane started with.
    pub(crate) settings: BTreeMap<&'static str, u64>,
}

/// A gamma table.
pub(crate) struct Gamma {
    pub(crate) table: Vec<[u16; 3]>,
    blob: Blob,
}

/// A display mode.
pub(crate) struct Mode {
    pub(crate) info: drm_mode_modeinfo,
    blob: Blob,
}

/// The state of one output.
#[derive(Clone)]
pub(crate) struct Scene {
    pub(crate) mode: Rc<Mode>,
    pub(crate) gamma: Option<Rc<Gamma>>,
    /// One entry for each of the output's planes.
    pub(crate) layers: Vec<Option<Layer>>,
}

impl Axis {
    /// Shows `length` pixels unscaled, from the buffer's edge, at `to`.
    pub(crate) fn plain(to: i32, length: u32) -> Self {
        Self {
            from: 0,
            from_length: length << 16,
            to,
            to_length: length,
        }
    }

    /// Whether the source and the destination differ in length.
    pub(crate) fn is_scaled(&self) -> bool {
        u64::from(self.from_length) != u64::from(self.to_length) << 16
    }
}

impl Layer {
    /// Shows all of a buffer in the top left corner.
    pub(crate) fn new(buffer: Buffer) -> Self {
        let image = buffer.image();
        Self {
            buffer: buffer.into(),
            axes: [image.width, image.height].map(|length| Axis::plain(0, length)),
            settings: BTreeMap::new(),
        }
    }

    /// Returns one of [`SETTINGS`], if `plane` has it.
    pub(crate) fn setting(&self, plane: &Plane, name: &str) -> Option<u64> {
        let initial = plane.object.properties.get(name)?.value;
        Some(self.settings.get(name).copied().unwrap_or(initial))
    }

    /// Returns the name of an enumerated setting's value, if `plane` has it.
    pub(crate) fn choice<'a>(&self, plane: &'a Plane, name: &str) -> Option<&'a str> {
        (plane.object.properties.get(name)?).name_of(self.setting(plane, name)?)
    }
}

impl Gamma {
    /// Hands a table to the kernel.
    pub(crate) fn new(card: &Card, table: Vec<[u16; 3]>) -> Result<Rc<Self>> {
        let words = table.iter().flat_map(|&[r, g, b]| [r, g, b, 0]);
        let blob = card.blob(words.flat_map(u16::to_ne_bytes).collect())?;
        Ok(Rc::new(Self { table, blob }))
    }
}

impl Mode {
    /// Hands a mode to the kernel.
    #[expect(unsafe_code)]
    pub(crate) fn new(card: &Card, info: drm_mode_modeinfo) -> Result<Rc<Self>> {
        // SAFETY: The structure consists of integers and has no padding.
        let bytes: [u8; size_of::<drm_mode_modeinfo>()] = unsafe { std::mem::transmute(info) };
        let blob = card.blob(bytes.to_vec())?;
        Ok(Rc::new(Self { info, blob }))
    }
}

impl Scene {
    /// Returns the scene with no planes, in the output's preferred mode.
    pub(crate) fn new(card: &Card, output: &Output) -> Result<Self> {
        Ok(Self {
            mode: Mode::new(card, output.modes[0])?,
            gamma: None,
            layers: vec![None; output.planes.len()],
        })
    }

    /// Returns the width and the height of the screen.
    pub(crate) fn size(&self) -> [u32; 2] {
        [self.mode.info.hdisplay, self.mode.info.vdisplay].map(u32::from)
    }

    /// Adds the whole state of `output` to a commit.
    pub(crate) fn request(&self, output: &Output, request: &mut Request) -> Result<()> {
        let crtc = &output.crtc;
        request.set(&output.connector, "CRTC_ID", crtc.id)?;
        request.set(crtc, "MODE_ID", self.mode.blob.id)?;
        request.set(crtc, "ACTIVE", true)?;
        if self.gamma.is_some() || crtc.properties.contains_key("GAMMA_LUT") {
            request.set(
                crtc,
                "GAMMA_LUT",
                self.gamma.as_ref().map_or(0, |g| g.blob.id),
            )?;
        }
        for (plane, layer) in output.planes.iter().zip(&self.layers) {
            let object = &plane.object;
            request.set(object, "FB_ID", layer.as_ref().map_or(0, |l| l.buffer.id))?;
            request.set(object, "CRTC_ID", layer.as_ref().map_or(0, |_| crtc.id))?;
            let Some(layer) = layer else { continue };
            for (axis, [start, length]) in layer.axes.iter().zip([["X", "W"], ["Y", "H"]]) {
                request.set(object, &format!("SRC_{start}"), axis.from)?;
                request.set(object, &format!("SRC_{length}"), axis.from_length)?;
                request.set(object, &format!("CRTC_{start}"), i64::from(axis.to) as u64)?;
                request.set(object, &format!("CRTC_{length}"), axis.to_length)?;
            }
            for name in SETTINGS {
                let mutable = object.properties.get(name).filter(|p| !p.immutable);
                if let Some(value) = layer.settings.get(name).or(mutable.map(|p| &p.value)) {
                    request.set(object, name, *value)?;
                }
            }
        }
        Ok(())
    }
}

impl fmt::Display for Scene {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mode, gamma) = (&self.mode.info, self.gamma.as_ref().map(|g| g.table.len()));
        let h = [mode.hdisplay, mode.hsync_start, mode.hsync_end, mode.htotal];
        let v = [mode.vdisplay, mode.vsync_start, mode.vsync_end, mode.vtotal];
        let (clock, flags) = (mode.clock, mode.flags);
        writeln!(
            f,
            "mode {clock} kHz {h:?} {v:?} flags {flags:#x}, gamma {gamma:?}"
        )?;
        for (index, layer) in self.layers.iter().enumerate() {
            let Some(layer) = layer else { continue };
            writeln!(f, "plane {index}: {:?}", layer.buffer.image())?;
            for axis in layer.axes {
                let [from, length] = [axis.from, axis.from_length].map(|v| f64::from(v) / 65536.0);
                writeln!(f, "    {from}+{length} to {}+{}", axis.to, axis.to_length)?;
            }
            writeln!(f, "    {:x?}", layer.settings)?;
        }
        Ok(())
    }
}
