// SPDX-License-Identifier: GPL-2.0

//! A seeded walk through atomic commits, valid and not.
//!
//! Whatever the driver accepts must look as [`crate::compose`] says. Whatever it refuses must
//! leave the picture alone, and a test-only commit must get the same answer as the real one.

use crate::{
    buffer::Buffer,
    card::{Card, Plane, Request},
    format::Format,
    image::Image,
    scene::{Axis, Gamma, Layer, Mode, Scene, KEY_ENABLE, REFLECT, SETTINGS},
    screen::Screen,
    Pattern,
};
use anyhow::{bail, ensure, Context, Result};
use drm_ffi::{
    DRM_MODE_ATOMIC_ALLOW_MODESET, DRM_MODE_ATOMIC_NONBLOCK, DRM_MODE_ATOMIC_TEST_ONLY,
    DRM_MODE_PAGE_FLIP_EVENT,
};
use fastrand::Rng;
use rustix::io::Errno;
use std::collections::BTreeMap;

/// Values at the edges of register fields and of integer types.
const EXTREMES: [u32; 12] = [
    0,
    1,
    2,
    3,
    2047,
    4096,
    8192,
    0xffff,
    0x1_0000,
    0x7fff_ffff,
    0x8000_0000,
    u32::MAX,
];

struct Generator<'a> {
    card: &'a Card,
    screen: &'a Screen,
    rng: Rng,
}

impl Generator<'_> {
    fn one_in(&mut self, n: u32) -> bool {
        self.rng.u32(..n) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())].clone()
    }

    fn image(&mut self, plane: &Plane, screen: [u32; 2]) -> Image {
        let format = match self.one_in(25) {
            true => self.pick(&Format::ALL),
            false => self.pick(&plane.formats),
        };
        let [width, height] = screen.map(|length| match self.rng.u32(..12) {
            0 => self.rng.u32(1..=4),
            1..=3 => length,
            4..=7 => 2 * self.rng.u32(2..=length * 3 / 4 + 2),
            _ => self.rng.u32(1..=length * 3 / 2),
        });
        let seed = self.rng.u32(..1 << 16);
        let pattern = self.pick(&[Pattern::Noise(seed), Pattern::Tiles(seed)]);
        let unit = if self.one_in(12) { 1 } else { 8 };
        Image {
            translucent: !self.one_in(3),
            offset: self.rng.u32(..3) * self.rng.u32(..64) * unit,
            padding: (!self.one_in(15)).then(|| self.rng.u32(..3) * self.rng.u32(..8) * unit),
            ..Image::new(format, width, height, pattern)
        }
    }

    /// Chooses a part of a buffer's `size` pixels, and a place for it on a screen's `screen`.
    fn axis(&mut self, size: u32, screen: u32, scale: bool) -> Axis {
        let from = if self.one_in(2) {
            0
        } else {
            self.rng.u32(..size.div_ceil(2))
        };
        let length = match self.one_in(2) {
            true => size - from,
            false => self.rng.u32(1..=size - from),
        };
        let to_length = match self.rng.u32(..8) {
            _ if !scale => length,
            0 => length,
            1 => (length / self.rng.u32(2..12)).max(1),
            2 => length * self.rng.u32(2..12),
            _ => self.rng.u32(length.div_ceil(2)..=length * 2),
        };
        let (span, screen) = (to_length as i32, screen as i32);
        let to = match self.rng.u32(..10) {
            0..=1 => 0,
            2 => screen - span,
            3 => self.pick(&[-span, 1 - span, 2 - span, screen - 2, screen - 1, screen]),
            _ => self.rng.i32(-span / 3..=(screen - span * 2 / 3).max(0)),
        };
        let mut axis = Axis {
            from: from << 16,
            from_length: length << 16,
            to,
            to_length,
        };
        match self.rng.u32(..160) {
            0 => axis.from = self.pick(&EXTREMES),
            1 => axis.from_length = self.pick(&EXTREMES),
            2 => axis.to = self.pick(&EXTREMES) as i32,
            3 => axis.to_length = self.pick(&EXTREMES),
            4..=6 => axis.from = axis.from.saturating_sub(self.rng.u32(..1 << 16)),
            7..=8 => axis.from_length -= self.rng.u32(..1 << 16),
            _ => (),
        }
        axis
    }

    fn settings(&mut self, plane: &Plane, image: &Image) -> BTreeMap<&'static str, u64> {
        let mut settings = BTreeMap::new();
        for name in SETTINGS {
            let Some(property) = plane.object.properties.get(name) else {
                continue;
            };
            let rarity = if ["colorkey", "rotation"].contains(&name) {
                5
            } else {
                2
            };
            if property.immutable || !self.one_in(rarity) {
                continue;
            }
            let value = if self.one_in(100) {
                self.pick(&EXTREMES).into()
            } else if name == "colorkey" {
                let (x, y) = (self.rng.u32(..image.width), self.rng.u32(..image.height));
                let channels = image.at(x, y).into_iter().zip(image.format.depths());
                KEY_ENABLE
                    | channels.fold(0, |key, (c, bits)| {
                        (key << bits) | (u64::from(c) >> (8 - bits))
                    })
            } else if name == "rotation" {
                1 | self.pick(&[
                    0,
                    REFLECT[0],
                    REFLECT[1],
                    REFLECT[1],
                    REFLECT[0] | REFLECT[1],
                ])
            } else if property.choices.is_empty() {
                self.rng.u64(property.limits[0]..=property.limits[1])
            } else {
                self.pick(&property.choices).1
            };
            settings.insert(name, value);
        }
        settings
    }

    /// Returns a new state of a plane, or `None` if the kernel refuses its frame buffer.
    fn layer(&mut self, plane: &Plane, old: Option<&Layer>, screen: [u32; 2]) -> Option<Layer> {
        let buffer = match old {
            Some(old) if self.one_in(2) => old.buffer.clone(),
            _ => Buffer::new(self.card, self.image(plane, screen))
                .ok()?
                .into(),
        };
        let image = buffer.image();
        let scale = self.one_in(if matches!(image.pattern, Pattern::Tiles(_)) {
            3
        } else {
            12
        });
        Some(Layer {
            axes: [
                self.axis(image.width, screen[0], scale),
                self.axis(image.height, screen[1], scale),
            ],
            settings: self.settings(plane, &image),
            buffer,
        })
    }

    /// Returns a table of smooth curves, now and then of the wrong length.
    fn gamma(&mut self, size: usize) -> Vec<[u16; 3]> {
        let size = match self.one_in(8) {
            true => self.pick(&[1, size - 1, size + 1]),
            false => size,
        };
        let curves = [(); 3].map(|()| (0.5 + 1.5 * self.rng.f64(), self.one_in(3)));
        let entry = |i: usize| {
            curves.map(|(power, falling)| {
                let value = ((i as f64 / size as f64).powf(power) * 65535.0) as u16;
                if falling {
                    !value
                } else {
                    value
                }
            })
        };
        (0..size).map(entry).collect()
    }

    /// Returns one of the panel's modes, or one that no VOP can make for it.
    fn mode(&mut self) -> drm_ffi::drm_mode_modeinfo {
        let screen = self.screen;
        let mut mode = self.pick(&screen.output.modes);
        match self.rng.u32(..12) {
            0 => mode.clock = self.pick(&[0, 1, 4_000_000, 0x7fff_ffff, u32::MAX]),
            1 => mode.htotal = self.pick(&[0, 0x4000, 0xffff]),
            2 => mode.vtotal = self.pick(&[0, 0x4000, 0xffff]),
            3 => mode.hsync_end = mode.hsync_start - 1,
            4 => mode.flags |= drm_ffi::DRM_MODE_FLAG_INTERLACE,
            5 => mode.flags |= drm_ffi::DRM_MODE_FLAG_DBLSCAN,
            _ => (),
        }
        mode
    }

    /// Returns the screen's scene with something changed.
    fn scene(&mut self) -> Result<Scene> {
        let (output, mut scene) = (&self.screen.output, self.screen.scene.clone());
        if self.one_in(30) {
            scene.mode = Mode::new(self.card, self.mode())?;
        }
        if let Some(size) = output.crtc.properties.get("GAMMA_LUT_SIZE") {
            match self.rng.u32(..24) {
                0..=1 => {
                    scene.gamma = Some(Gamma::new(self.card, self.gamma(size.value as usize))?)
                }
                2..=5 => scene.gamma = None,
                _ => (),
            }
        }
        for _ in 0..self.pick(&[1, 1, 1, 2, 2, 3]) {
            let index = self.rng.usize(..output.planes.len());
            let old = scene.layers[index].as_ref();
            scene.layers[index] = match self.one_in(6) {
                true => None,
                false => self.layer(&output.planes[index], old, scene.size()),
            };
        }
        Ok(scene)
    }
}

/// Names what a scene exercises.
fn features(scene: &Scene, planes: &[Plane]) -> Vec<&'static str> {
    let layers = || {
        planes
            .iter()
            .zip(&scene.layers)
            .filter_map(|(p, l)| Some((p, l.as_ref()?)))
    };
    let any = |test: &dyn Fn(&Layer) -> bool| layers().any(|(_, layer)| test(layer));
    let set = |name: &str| any(&|layer| layer.settings.contains_key(name));
    let features = [
        ("stacked", layers().count() > 1),
        ("clipped", any(&|l| l.axes.iter().any(|axis| axis.to < 0))),
        ("scaled", any(&|l| l.axes.iter().any(Axis::is_scaled))),
        ("yuv", any(&|l| l.buffer.image().format.is_yuv())),
        ("alpha", set("alpha")),
        ("blend", set("pixel blend mode")),
        ("zpos", set("zpos")),
        ("keyed", set("colorkey")),
        ("rotation", set("rotation")),
        ("gamma", scene.gamma.is_some()),
    ];
    features.iter().filter(|f| f.1).map(|f| f.0).collect()
}

/// Sends `scene` as a test and then for real. Returns whether it was accepted.
fn offer(card: &Card, screen: &Screen, scene: &Scene, nonblocking: bool) -> Result<bool> {
    let mut request = Request::default();
    scene.request(&screen.output, &mut request)?;
    let send = |flags| match card.commit(&request, flags | DRM_MODE_ATOMIC_ALLOW_MODESET) {
        Ok(()) => Ok(true),
        Err(error) => match Errno::from_io_error(&error) {
            Some(Errno::INVAL | Errno::RANGE | Errno::NOSPC) => Ok(false),
            _ => bail!("the commit failed: {error}"),
        },
    };
    let tested = send(DRM_MODE_ATOMIC_TEST_ONLY)?;
    let flags = DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT;
    let accepted = send(if nonblocking { flags } else { 0 })?;
    ensure!(
        tested == accepted,
        "the test said {tested} and the commit {accepted}"
    );
    if accepted && nonblocking {
        card.event()?.context("the flip event was lost")?;
    }
    Ok(accepted)
}

/// Sends `count` commits to a screen that is on, and prints what they covered.
pub(crate) fn run(card: &Card, screen: &mut Screen, count: u32, seed: u64) -> Result<()> {
    let mut seeds = Rng::with_seed(seed);
    let mut tally = BTreeMap::from([("accepted", 0), ("refused", 0)]);
    let mut tightness = 0.0;
    for number in 0..count {
        let rng = seeds.fork();
        let scene = Generator { card, screen, rng }.scene()?;
        let story = format!(
            "commit {number} of seed {seed}:\n{scene}after\n{}",
            screen.scene
        );
        let accepted = offer(card, screen, &scene, seeds.bool()).with_context(|| story.clone())?;
        let mut names = vec![if accepted { "accepted" } else { "refused" }];
        if accepted {
            names.extend(features(&scene, &screen.output.planes));
            // This frees the old buffers, which the hardware must have let go of.
            screen.scene = scene;
        }
        tightness += screen
            .check()
            .with_context(|| format!("{} {story}", names[0]))?;
        for name in names {
            *tally.entry(name).or_default() += 1;
        }
    }
    let percent = 100.0 * tightness / f64::from(count);
    let tally: Vec<_> = tally
        .iter()
        .map(|(name, n)| format!("{name}={n}"))
        .collect();
    println!("random {} tight_percent={percent:.0}", tally.join(" "));
    Ok(())
}
