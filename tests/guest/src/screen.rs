// SPDX-License-Identifier: GPL-2.0

//! An output together with what it shows.

use crate::{
    board,
    card::{Card, Output, Request},
    compose::compose,
    scene::{Layer, Scene},
};
use anyhow::{bail, Context, Result};
use drm_ffi::DRM_MODE_ATOMIC_ALLOW_MODESET;
use std::fs;

/// An output, and the scene that it last accepted.
pub(crate) struct Screen {
    pub(crate) output: Output,
    pub(crate) scene: Scene,
}

impl Screen {
    /// Shows the scene as `change` leaves it, and returns when it is on the screen.
    pub(crate) fn update(
        &mut self,
        card: &Card,
        change: impl FnOnce(&mut Scene, &Output) -> Result<()>,
    ) -> Result<()> {
        let (mut scene, mut request) = (self.scene.clone(), Request::default());
        change(&mut scene, &self.output)?;
        scene.request(&self.output, &mut request)?;
        (card.commit(&request, DRM_MODE_ATOMIC_ALLOW_MODESET))
            .with_context(|| format!("the commit was refused:\n{scene}"))?;
        self.scene = scene;
        Ok(())
    }

    /// Returns the state of the primary plane, which must be on.
    pub(crate) fn primary(&mut self) -> Result<&mut Layer> {
        let primary = self.scene.layers.first_mut().and_then(Option::as_mut);
        primary.context("nothing is shown; put `show` first")
    }

    /// Fails unless the panel shows the scene. Returns the share of pixels that were pinned down.
    pub(crate) fn check(&self) -> Result<f64> {
        let picture = board::picture(self.output.connector_type)?;
        let bounds = compose(&self.scene, &self.output.planes);
        if let Some(difference) = picture.outside(&bounds.low, &bounds.high, 0) {
            for (name, picture) in [
                ("got", &picture),
                ("low", &bounds.low),
                ("high", &bounds.high),
            ] {
                fs::write(format!("{name}.ppm"), picture.to_ppm())?;
            }
            bail!("{difference} (got.ppm should lie between low.ppm and high.ppm)");
        }
        Ok(bounds.tightness())
    }
}
