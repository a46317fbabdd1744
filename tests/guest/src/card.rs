// SPDX-License-Identifier: GPL-2.0

//! A DRM device, its objects and their properties.

use crate::format::Format;
use anyhow::{bail, Context, Result};
use drm_ffi::{drm_mode_modeinfo, mode};
use rustix::event::{poll, PollFd, PollFlags, Timespec};
use std::{
    collections::BTreeMap,
    ffi::c_char,
    fs::{self, File},
    io::{self, Read},
    os::fd::{AsFd, BorrowedFd},
    rc::Rc,
};

/// An open DRM device.
#[derive(Clone)]
pub(crate) struct Card(Rc<File>);

/// A property of an object, with its value when the object was read.
#[derive(Clone)]
pub(crate) struct Property {
    id: u32,
    pub(crate) value: u64,
    pub(crate) immutable: bool,
    /// The least and the greatest value of a range.
    pub(crate) limits: Vec<u64>,
    pub(crate) choices: Vec<(String, u64)>,
}

/// A connector, CRTC or plane.
#[derive(Clone)]
pub(crate) struct Object {
    pub(crate) id: u32,
    pub(crate) properties: BTreeMap<String, Property>,
}

/// A plane.
#[derive(Clone)]
pub(crate) struct Plane {
    pub(crate) object: Object,
    /// Those of its formats that the client can draw.
    pub(crate) formats: Vec<Format>,
}

/// A connected panel, with a CRTC and planes of its own.
pub(crate) struct Output {
    pub(crate) connector: Object,
    pub(crate) connector_type: u32,
    /// The preferred mode comes first.
    pub(crate) modes: Vec<drm_mode_modeinfo>,
    pub(crate) crtc: Object,
    /// The CRTC's index.
    pub(crate) pipe: u32,
    /// The primary plane comes first.
    pub(crate) planes: Vec<Plane>,
}

/// A completed flip.
pub(crate) struct Event {
    pub(crate) crtc: u32,
    pub(crate) sequence: u32,
    pub(crate) microseconds: u64,
}

/// An atomic commit in the making.
#[derive(Default)]
pub(crate) struct Request(BTreeMap<u32, BTreeMap<u32, u64>>);

/// A property blob, destroyed on drop.
pub(crate) struct Blob {
    card: Card,
    pub(crate) id: u32,
}

fn text(name: &[c_char]) -> String {
    let letters = name.iter().take_while(|&&c| c != 0);
    letters.map(|&c| char::from(c as u8)).collect()
}

impl Card {
    /// Opens the device of the named driver.
    pub(crate) fn open(driver: &str) -> Result<Self> {
        for entry in fs::read_dir("/dev/dri").into_iter().flatten() {
            let entry = entry?;
            if entry.file_name().to_string_lossy().starts_with("card") {
                let file = File::options().read(true).write(true).open(entry.path())?;
                let mut name = Vec::new();
                drm_ffi::get_version(file.as_fd(), Some(&mut name), None, None)?;
                if text(&name) == driver {
                    return Ok(Self(Rc::new(file)));
                }
            }
        }
        bail!("there is no DRM device named {driver}")
    }

    /// Returns the device's file descriptor.
    pub(crate) fn fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }

    /// Reads an object's properties.
    pub(crate) fn object(&self, id: u32) -> Result<Object> {
        let (mut ids, mut values) = (Vec::new(), Vec::new());
        mode::get_properties(self.fd(), id, 0, Some(&mut ids), Some(&mut values))?;
        let mut properties = BTreeMap::new();
        for (id, value) in ids.into_iter().zip(values) {
            let (mut limits, mut choices) = (Vec::new(), Vec::new());
            let info = mode::get_property(self.fd(), id, Some(&mut limits), Some(&mut choices))?;
            let property = Property {
                id,
                value,
                immutable: info.flags & drm_ffi::DRM_MODE_PROP_IMMUTABLE != 0,
                limits,
                choices: choices.iter().map(|c| (text(&c.name), c.value)).collect(),
            };
            properties.insert(text(&info.name), property);
        }
        Ok(Object { id, properties })
    }

    /// Finds every connector that has a mode, and gives each a CRTC and its share of the planes.
    pub(crate) fn outputs(&self) -> Result<Vec<Output>> {
        let fd = self.fd();
        drm_ffi::set_capability(fd, drm_ffi::DRM_CLIENT_CAP_ATOMIC.into(), true)?;
        let (mut crtcs, mut connectors, mut planes) = (Vec::new(), Vec::new(), Vec::new());
        mode::get_resources(fd, None, Some(&mut crtcs), Some(&mut connectors), None)?;
        mode::get_plane_resources(fd, Some(&mut planes))?;

        let (mut outputs, mut masks) = (Vec::new(), Vec::new());
        for id in connectors {
            let (mut modes, mut encoders) = (Vec::new(), Vec::new());
            let info = mode::get_connector(
                fd,
                id,
                None,
                None,
                Some(&mut modes),
                Some(&mut encoders),
                true,
            )?;
            if modes.is_empty() {
                continue;
            }
            modes.sort_by_key(|mode| mode.type_ & drm_ffi::DRM_MODE_TYPE_PREFERRED == 0);
            let encoder = *encoders.first().context("a connector has no encoder")?;
            let free = mode::get_encoder(fd, encoder)?.possible_crtcs & !masks.iter().sum::<u32>();
            let index = free.trailing_zeros() as usize;
            let crtc = *crtcs.get(index).context("a connector has no free CRTC")?;
            masks.push(1 << index);
            outputs.push(Output {
                connector: self.object(id)?,
                connector_type: info.connector_type,
                modes,
                crtc: self.object(crtc)?,
                pipe: index as u32,
                planes: Vec::new(),
            });
        }

        let mut found = Vec::new();
        for id in planes {
            let mut codes = Vec::new();
            let possible = mode::get_plane(fd, id, Some(&mut codes))?.possible_crtcs;
            let formats = Format::ALL
                .into_iter()
                .filter(|f| codes.contains(&f.fourcc()));
            let (object, formats) = (self.object(id)?, formats.collect());
            found.push((Plane { object, formats }, possible));
        }
        found.sort_by_key(|(plane, _)| plane.object.choice("type") != Some("Primary"));
        for (plane, possible) in found {
            let able = outputs
                .iter_mut()
                .zip(&masks)
                .filter(|(_, &mask)| possible & mask != 0);
            if let Some((output, _)) = able.min_by_key(|(output, _)| output.planes.len()) {
                output.planes.push(plane);
            }
        }
        Ok(outputs)
    }

    /// Makes a blob.
    pub(crate) fn blob(&self, mut bytes: Vec<u8>) -> io::Result<Blob> {
        let id = mode::create_property_blob(self.fd(), &mut bytes)?.blob_id;
        let card = self.clone();
        Ok(Blob { card, id })
    }

    /// Sends an atomic commit.
    pub(crate) fn commit(&self, request: &Request, flags: u32) -> io::Result<()> {
        let all = || request.0.values().flatten();
        mode::atomic_commit(
            self.fd(),
            flags,
            &mut Vec::from_iter(request.0.keys().copied()),
            &mut Vec::from_iter(request.0.values().map(|values| values.len() as u32)),
            &mut Vec::from_iter(all().map(|(&id, _)| id)),
            &mut Vec::from_iter(all().map(|(_, &value)| value)),
        )
    }

    /// Waits for the next flip event, for longer than the kernel's own time-outs.
    pub(crate) fn event(&self) -> io::Result<Option<Event>> {
        let timeout = Timespec {
            tv_sec: 15,
            tv_nsec: 0,
        };
        if poll(&mut [PollFd::new(&*self.0, PollFlags::IN)], Some(&timeout))? == 0 {
            return Ok(None);
        }
        // A `struct drm_event_vblank`.
        let mut bytes = [0; 32];
        (&*self.0).read_exact(&mut bytes)?;
        let word = |i: usize| u32::from_ne_bytes([0, 1, 2, 3].map(|byte| bytes[4 * i + byte]));
        Ok(Some(Event {
            microseconds: u64::from(word(4)) * 1_000_000 + u64::from(word(5)),
            sequence: word(6),
            crtc: word(7),
        }))
    }
}

impl Object {
    /// Returns the named property.
    pub(crate) fn property(&self, name: &str) -> Result<&Property> {
        (self.properties.get(name)).with_context(|| format!("object {} has no `{name}`", self.id))
    }

    /// Returns the name of an enumerated property's value.
    pub(crate) fn choice(&self, name: &str) -> Option<&str> {
        let property = self.properties.get(name)?;
        property.name_of(property.value)
    }

    /// Sets one property with the legacy call.
    pub(crate) fn set(&self, card: &Card, name: &str, value: u64) -> Result<()> {
        Ok(mode::set_property(
            card.fd(),
            self.property(name)?.id,
            self.id,
            0,
            value,
        )?)
    }
}

impl Property {
    /// Returns the name of one of an enumerated property's values.
    pub(crate) fn name_of(&self, value: u64) -> Option<&str> {
        let (name, _) = self.choices.iter().find(|choice| choice.1 == value)?;
        Some(name)
    }
}

impl Request {
    /// Adds a property's new value.
    pub(crate) fn set(&mut self, object: &Object, name: &str, value: impl Into<u64>) -> Result<()> {
        let id = object.property(name)?.id;
        self.0
            .entry(object.id)
            .or_default()
            .insert(id, value.into());
        Ok(())
    }
}

impl Drop for Blob {
    fn drop(&mut self) {
        // The device may be gone.
        let _ = mode::destroy_property_blob(self.card.fd(), self.id);
    }
}
