// SPDX-License-Identifier: GPL-2.0

//! Making, registering and tearing down the DRM device.
//!
//! C header: [`include/drm/drm_drv.h`](srctree/include/drm/drm_drv.h)

use super::{
    commit,
    crtc::Crtc,
    file,
    gem,
    Pipe,
    PipeInfo, //
};
use crate::{
    bindings,
    iommu::{
        self,
        Attachment,
        Domain, //
    },
    raw_device, //
};
use core::{
    mem,
    ptr, //
};
use kernel::{
    device::{
        Bound,
        Device, //
    },
    error::{
        from_err_ptr,
        to_result, //
    },
    prelude::*,
    seq_file::SeqFile,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    },
    time::{
        delay::fsleep,
        Delta, //
    },
};

/// What a DRM driver says of itself.
pub struct DriverInfo {
    /// The name by which user space knows it.
    pub name: &'static CStr,
    /// A line of text.
    pub description: &'static CStr,
    /// The greatest width and height of a frame buffer.
    pub max_size: u16,
    /// The names of the files in `dri/N/` that [`Pipe::describe`] writes.
    pub debugfs: &'static [&'static CStr],
}

/// The allocation that C counts references to.
///
/// # Invariants
///
/// Every device that has [`file::OPERATIONS`] is the `drm` of a `Shared`. Once it is registered,
/// only `is_closing` changes, and `domain`, to `None`, in the teardown.
#[repr(C)]
pub(super) struct Shared {
    drm: bindings::drm_device,
    /// Here, and not in the driver's module, because an exported buffer can outlast that.
    driver: bindings::drm_driver,
    /// Read-locked by clients, and write-locked by the teardown.
    pub(super) gate: bindings::rw_semaphore,
    pub(super) owner: *mut bindings::module,
    pub(super) domain: Option<Arc<Domain>>,
    pub(super) color_key: *mut bindings::drm_property,
    pub(super) on_demand: bool,
    /// Whether the teardown or the system's shutdown has begun, so that no CRTC may come on. The
    /// locks of the last commit order it.
    pub(super) is_closing: Atomic<bool>,
}

impl Shared {
    /// Returns the allocation around one of our devices.
    pub(super) fn of(drm: *mut bindings::drm_device) -> *mut Self {
        drm.cast()
    }
}

const DRIVER: bindings::drm_driver = bindings::drm_driver {
    driver_features: bindings::drm_driver_feature_DRIVER_GEM
        | bindings::drm_driver_feature_DRIVER_MODESET
        | bindings::drm_driver_feature_DRIVER_ATOMIC,
    fops: &file::OPERATIONS,
    major: 1,
    // SAFETY: The other fields are optional, or are set before they are used.
    ..unsafe { mem::zeroed() }
};

/// A DRM device that clients cannot see yet.
pub struct Builder<'a> {
    dev: &'a Device<Bound>,
    info: &'static DriverInfo,
    device: Registration<'a>,
}

impl<'a> Builder<'a> {
    /// Makes a device, with no pipes, whose buffers are read by `engines`.
    ///
    /// If those are behind IOMMUs, buffers are single pages in one address space that they share.
    /// They then need runtime power management. If they are not, buffers are contiguous. A mixture
    /// is refused.
    pub fn new(
        dev: &'a Device<Bound>,
        info: &'static DriverInfo,
        engines: &[&'a Device<Bound>],
    ) -> Result<Self> {
        let paged = engines.iter().any(|engine| iommu::is_translated(engine));
        if let Some(odd) = engines
            .iter()
            .find(|engine| iommu::is_translated(engine) != paged)
        {
            dev_err!(odd, "has no IOMMU, but shares buffers with a device that has; enable both IOMMUs or neither\n");
            return Err(EINVAL);
        }
        let domain = engines
            .first()
            .filter(|_| paged)
            .map(|first| Domain::new(first))
            .transpose()?;
        let mut attachments = KVec::new();
        for (domain, engine) in domain.iter().cycle().zip(engines) {
            attachments.push(domain.attach(engine)?, GFP_KERNEL)?;
        }

        let raw = raw_device(dev);
        // SAFETY: `dev` is being probed, and does no DMA of its own. With an IOMMU its mappings
        // only clean the caches, and must not bounce.
        to_result(unsafe { bindings::rkms_dma_set_bits(raw, if paged { 64 } else { 32 }) })?;
        // SAFETY: `dev` is valid, and `DRIVER` is in this module.
        let shared: *mut Shared = from_err_ptr(unsafe {
            bindings::__drm_dev_alloc(
                raw,
                &DRIVER,
                size_of::<Shared>(),
                mem::offset_of!(Shared, drm),
            )
        })?
        .cast();
        let drm = shared.cast::<bindings::drm_device>();

        // SAFETY: The allocation is new and zeroed. `dev` is bound, so it has a driver.
        unsafe {
            bindings::rkms_init_rwsem(&raw mut (*shared).gate);
            (*shared).owner = (*(*raw).driver).owner;
            (&raw mut (*shared).domain).write(domain);
        }
        // INVARIANT: The reference is that of the allocation.
        let mut device = Registration {
            drm,
            stage: Stage::Allocated,
            _attachments: attachments,
            _dev: dev,
        };

        // SAFETY: Nothing else can reach the device. The strings live as long as it does.
        unsafe {
            to_result(bindings::rkms_drmm_hold_library(drm))?;
            let mut driver = DRIVER;
            gem::choose(&mut driver, paged);
            driver.name = bindings::rkms_drmm_kstrdup(drm, info.name.as_char_ptr());
            driver.desc = bindings::rkms_drmm_kstrdup(drm, info.description.as_char_ptr());
            if driver.name.is_null() || driver.desc.is_null() {
                return Err(ENOMEM);
            }
            (*shared).driver = driver;
            (*drm).driver = &raw const (*shared).driver;

            to_result(bindings::drmm_mode_config_init(drm))?;
            let config = &mut (*drm).mode_config;
            config.funcs = &commit::FUNCS;
            config.helper_private = &commit::HELPER_FUNCS;
            config.max_width = info.max_size.into();
            config.max_height = info.max_size.into();
        }
        device.stage = Stage::Configured;
        Ok(Self { dev, info, device })
    }

    /// Adds a pipe, or defers the probe until its bridges and its panel are there.
    pub fn add_pipe(self, pipe: Arc<dyn Pipe>, info: &PipeInfo<'_>) -> Result<Self> {
        let drm = self.device.drm;
        // SAFETY: The device is not registered, and after an error it never will be.
        unsafe {
            (*Shared::of(drm)).on_demand |= info.on_demand;
            let crtc = Crtc::create(drm, pipe, info)?;
            crtc.output.attach(self.dev, crtc.as_raw(), &info.output)?;
        }
        Ok(self)
    }

    /// Takes over from any firmware frame buffer, and lets clients in.
    pub fn register(self) -> Result<Registration<'a>> {
        let mut device = self.device;
        let drm = device.drm;
        // SAFETY: The device is complete, and this is the order that DRM asks for.
        unsafe {
            to_result(bindings::drm_vblank_init(
                drm,
                (*drm).mode_config.num_crtc.try_into()?,
            ))?;
            to_result(bindings::drm_mode_config_create_initial_state(drm))?;
            to_result(bindings::rkms_aperture_remove_all(
                self.info.name.as_char_ptr(),
            ))?;
            to_result(bindings::rkms_drm_dev_register(drm))?;
            device.stage = Stage::Registered;

            // Unregistering removes the files, so the names need not outlive the driver.
            for (index, name) in self.info.debugfs.iter().enumerate() {
                let data = ptr::without_provenance_mut(index);
                bindings::drm_debugfs_add_file(drm, name.as_char_ptr(), Some(show), data);
            }
            bindings::drm_kms_helper_poll_init(drm);
            bindings::rkms_drm_client_setup(drm);
        }
        Ok(device)
    }
}

/// # Safety
///
/// `file` is an open debugfs file that [`Builder::register`] added.
unsafe extern "C" fn show(file: *mut bindings::seq_file, _record: *mut c_void) -> c_int {
    // SAFETY: By the contract. Removing a file waits for its readers, and comes before the CRTCs
    // are retired.
    unsafe {
        let entry = (*file).private.cast::<bindings::drm_debugfs_entry>();
        for parts in Crtc::all((*entry).dev).filter_map(Crtc::parts) {
            parts
                .pipe
                .describe((*entry).file.data.addr(), SeqFile::from_raw(file));
        }
    }
    0
}

#[derive(PartialEq, PartialOrd)]
enum Stage {
    Allocated,
    Configured,
    Registered,
}

/// A DRM device. Dropping it shuts out its clients, turns every pipe off and drops it.
///
/// # Invariants
///
/// It owns a reference to `drm`, which is one of our devices and has got as far as `stage`.
pub struct Registration<'a> {
    drm: *mut bindings::drm_device,
    stage: Stage,
    _attachments: KVec<Attachment>,
    _dev: &'a Device<Bound>,
}

// SAFETY: A DRM device may be torn down from any thread.
unsafe impl Send for Registration<'_> {}

impl Registration<'_> {
    pub(super) fn as_raw(&self) -> *mut bindings::drm_device {
        self.drm
    }

    /// Turns every pipe off for good, and waits for any commit that is in progress.
    pub(super) fn shut_down(&self) {
        // SAFETY: The device is valid, and one of ours.
        unsafe { &(*Shared::of(self.drm)).is_closing }.store(true, Relaxed);
        // The commit can fail, for want of memory or on a signal, and the teardown cannot.
        // SAFETY: The device is valid and has its states.
        while unsafe { bindings::rkms_disable_all(self.drm) } != 0 {
            fsleep(Delta::from_millis(10));
        }
    }
}

impl Drop for Registration<'_> {
    fn drop(&mut self) {
        let (drm, shared) = (self.drm, Shared::of(self.drm));
        // SAFETY: By the type invariant. Unplugging ends sysfs and debugfs. The gate then waits for
        // the ioctls that had begun, and the last commit for those before it; no later one can turn
        // a CRTC on. After that only the closing of fbdev can reach the bridges, to lock them, and
        // it takes the connection lock first.
        unsafe {
            if self.stage == Stage::Registered {
                bindings::drm_kms_helper_poll_fini(drm);
                bindings::drm_dev_unplug(drm);
            }
            bindings::down_write(&raw mut (*shared).gate);
            if self.stage == Stage::Registered {
                self.shut_down();
            }
            if self.stage >= Stage::Configured {
                let connections = &raw mut (*drm).mode_config.connection_mutex;
                bindings::drm_modeset_lock(connections, ptr::null_mut());
                Crtc::all(drm).for_each(|crtc| crtc.retire());
                bindings::drm_modeset_unlock(connections);
            }
            (*shared).domain = None;
            bindings::up_write(&raw mut (*shared).gate);
            bindings::drm_dev_put(drm);
        }
    }
}
