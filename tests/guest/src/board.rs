// SPDX-License-Identifier: GPL-2.0

//! The guest's line to the virtual board.

use crate::Picture;
use anyhow::{bail, Result};
use std::{
    fs::File,
    io::{Read, Write},
};

fn ask(question: &str) -> Result<Vec<u8>> {
    let mut board = File::options().read(true).write(true).open("/dev/board")?;
    board.write_all(question.as_bytes())?;
    let mut reply = Vec::with_capacity(1 << 16);
    board.read_to_end(&mut reply)?;
    Ok(reply)
}

/// Returns what the panel on a connector of this `DRM_MODE_CONNECTOR_*` type shows now.
pub(crate) fn picture(connector_type: u32) -> Result<Picture> {
    let interfaces: &[&str] = match connector_type {
        drm_ffi::DRM_MODE_CONNECTOR_DSI => &["dsi"],
        drm_ffi::DRM_MODE_CONNECTOR_DPI => &["rgb", "mcu"],
        // Mainline's driver calls its RGB output LVDS.
        drm_ffi::DRM_MODE_CONNECTOR_LVDS => &["lvds", "rgb"],
        other => bail!("the board has no connector of type {other}"),
    };
    let mut replies = Vec::new();
    for interface in interfaces {
        let reply = ask(&format!("ppm {interface}")).unwrap_or_else(|e| e.to_string().into());
        match Picture::from_ppm(&reply) {
            Some(picture) => return Ok(picture),
            None => replies.push(String::from_utf8_lossy(&reply).into_owned()),
        }
    }
    bail!("the panel shows nothing: {replies:?}")
}
