// SPDX-License-Identifier: GPL-2.0

//! The emulated frame buffer device.

use crate::{buffer::map, format::Format, image::Image, Pattern};
use anyhow::{ensure, Context, Result};
use std::{fs, os::fd::AsFd};

fn attribute<const N: usize>(name: &str) -> Result<[u32; N]> {
    let text = fs::read_to_string(format!("/sys/class/graphics/fb0/{name}"))?;
    let numbers: Result<Vec<_>, _> = text.trim().split(',').map(str::parse).collect();
    numbers?
        .try_into()
        .ok()
        .with_context(|| format!("{name} is {text}"))
}

/// Draws `pattern` over the whole virtual screen, through a mapping.
pub(crate) fn draw(pattern: Pattern) -> Result<()> {
    let [width, height] = attribute("virtual_size")?;
    let [stride] = attribute("stride")?;
    ensure!(
        attribute("bits_per_pixel")? == [32],
        "fb0 is not 32 bits deep"
    );
    let image = Image {
        padding: Some(stride - 4 * width),
        ..Image::new(Format::DEFAULT, width, height, pattern)
    };
    let device = fs::File::options()
        .read(true)
        .write(true)
        .open("/dev/fb0")?;
    image.draw(&mut map(device.as_fd(), 0, stride * height)?);
    // Closing the device would do as well, but not wait for the damage to be passed on.
    let _ = device.sync_all();
    Ok(())
}
