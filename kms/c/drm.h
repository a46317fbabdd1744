/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RKMS_DRM_H
#define RKMS_DRM_H

#include <linux/aperture.h>
#include <linux/dma-mapping.h>
#include <linux/module.h>

#include <drm/clients/drm_client_setup.h>
#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_blend.h>
#include <drm/drm_bridge.h>
#include <drm/drm_bridge_connector.h>
#include <drm/drm_client_event.h>
#include <drm/drm_damage_helper.h>
#include <drm/drm_debugfs.h>
#include <drm/drm_drv.h>
#include <drm/drm_dumb_buffers.h>
#include <drm/drm_fbdev_dma.h>
#include <drm/drm_fbdev_shmem.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem_dma_helper.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_gem_shmem_helper.h>
#include <drm/drm_managed.h>
#include <drm/drm_modeset_helper.h>
#include <drm/drm_probe_helper.h>
#include <drm/drm_vblank.h>

/* bindgen cannot evaluate these macros. */
enum {
	RKMS_ACTIVE_ONLY = DRM_PLANE_COMMIT_ACTIVE_ONLY,
	RKMS_FOP_UNSIGNED_OFFSET = (__force unsigned int)FOP_UNSIGNED_OFFSET,
};

#endif
