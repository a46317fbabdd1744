// SPDX-License-Identifier: GPL-2.0

//! Frame buffers, mapped for as long as they live.

use crate::{card::Card, image::Image};
use anyhow::{Context, Result};
use drm_ffi::{gem, mode, mode::dumbbuffer};
use memmap2::{MmapMut, MmapOptions};
use rustix::fs::OFlags;
use std::{
    cell::{Cell, RefCell},
    os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd},
};

const PAGE: u32 = 4096;

/// A GEM handle, closed on drop.
struct Handle(Card, u32);

/// A frame buffer and its memory.
pub(crate) struct Buffer {
    pub(crate) id: u32,
    image: Cell<Image>,
    memory: RefCell<MmapMut>,
    handle: Handle,
}

/// Maps `size` bytes of a device or a dma-buf.
#[expect(unsafe_code)]
pub(crate) fn map(fd: BorrowedFd<'_>, offset: u64, size: u32) -> Result<MmapMut> {
    let mut options = MmapOptions::new();
    options.offset(offset).len(size as usize).populate();
    // SAFETY: Only this process writes to the memory while it is mapped, through this mapping.
    Ok(unsafe { options.map_mut(fd.as_raw_fd()) }?)
}

/// Runs `work` while a dumb buffer exists that was never mapped or shown.
pub(crate) fn with_untouched<R>(card: &Card, size: u32, work: impl FnOnce() -> R) -> Result<R> {
    let _handle = Handle::allocate(card, size)?;
    Ok(work())
}

impl Handle {
    fn allocate(card: &Card, size: u32) -> Result<Self> {
        let dumb = dumbbuffer::create(card.fd(), PAGE / 4, size.div_ceil(PAGE), 32, 0);
        Ok(Self(card.clone(), dumb.context("no dumb buffer")?.handle))
    }

    #[expect(unsafe_code)]
    fn export(&self) -> Result<OwnedFd> {
        let prime = gem::handle_to_fd(self.0.fd(), self.1, OFlags::RDWR.bits())?;
        // SAFETY: The kernel has just opened this descriptor for us, and nothing else has it.
        Ok(unsafe { OwnedFd::from_raw_fd(prime.fd) })
    }
}

impl Buffer {
    /// Draws `image` in a dumb buffer.
    pub(crate) fn new(card: &Card, image: Image) -> Result<Self> {
        let size = image.placement().size;
        let handle = Handle::allocate(card, size)?;
        let offset = dumbbuffer::map(card.fd(), handle.1, 0, 0)?.offset;
        Self::add(handle, map(card.fd(), offset, size)?, image)
    }

    /// Draws `image` in a dma-buf that `driver` exports, and imports it.
    ///
    /// The exporter's handle and file are closed by the time this returns.
    pub(crate) fn import(card: &Card, driver: &str, image: Image) -> Result<Self> {
        let size = image.placement().size;
        let dma_buf = Handle::allocate(&Card::open(driver)?, size)?.export()?;
        let prime = gem::fd_to_handle(card.fd(), dma_buf.as_fd()).context("import refused")?;
        let handle = Handle(card.clone(), prime.handle);
        Self::add(handle, map(dma_buf.as_fd(), 0, size)?, image)
    }

    fn add(handle: Handle, mut memory: MmapMut, image: Image) -> Result<Self> {
        // What lies around the pixels must not look like the black behind the planes.
        memory.fill(0xa5);
        image.draw(&mut memory);
        let placement = image.placement();
        let framebuffer = mode::add_fb2(
            handle.0.fd(),
            image.width,
            image.height,
            image.format.fourcc(),
            &placement
                .pitches
                .map(|pitch| if pitch > 0 { handle.1 } else { 0 }),
            &placement.pitches,
            &placement.offsets,
            &[0; 4],
            0,
        );
        Ok(Self {
            id: framebuffer.context("frame buffer refused")?.fb_id,
            image: image.into(),
            memory: memory.into(),
            handle,
        })
    }

    /// Returns what the buffer holds.
    pub(crate) fn image(&self) -> Image {
        self.image.get()
    }

    /// Draws another pattern through the mapping, telling the kernel nothing.
    pub(crate) fn redraw(&self, pattern: crate::Pattern) {
        let image = Image {
            pattern,
            ..self.image()
        };
        image.draw(&mut self.memory.borrow_mut());
        self.image.set(image);
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // The device may be gone.
        let _ = mode::rm_fb(self.handle.0.fd(), self.id);
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // The device may be gone.
        let _ = gem::close(self.0.fd(), self.1);
    }
}
