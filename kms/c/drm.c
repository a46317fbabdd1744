// SPDX-License-Identifier: GPL-2.0

#include "drm.h"

void rkms_init_rwsem(struct rw_semaphore *lock)
{
	init_rwsem(lock);
}

bool rkms_try_module_get(struct module *module)
{
	return try_module_get(module);
}

void rkms_module_put(struct module *module)
{
	module_put(module);
}

int rkms_dma_set_bits(struct device *dev, unsigned int bits)
{
	dma_set_max_seg_size(dev, UINT_MAX);
	return dma_coerce_mask_and_coherent(dev, DMA_BIT_MASK(bits));
}

int rkms_aperture_remove_all(const char *name)
{
	return aperture_remove_all_conflicting_devices(name);
}

void rkms_drm_client_setup(struct drm_device *drm)
{
	drm_client_setup(drm, NULL);
}

bool rkms_drm_dev_is_unplugged(struct drm_device *drm)
{
	return drm_dev_is_unplugged(drm);
}

void *rkms_drmm_kzalloc(struct drm_device *drm, size_t size)
{
	return drmm_kzalloc(drm, size, GFP_KERNEL);
}

char *rkms_drmm_kstrdup(struct drm_device *drm, const char *text)
{
	return drmm_kstrdup(drm, text, GFP_KERNEL);
}

/* If its last allocation fails, DRM leaves the CRTC listed, with nothing to clean it up. */
int rkms_drmm_crtc_init(struct drm_device *drm, struct drm_crtc *crtc, struct drm_plane *primary,
			struct drm_plane *cursor, const struct drm_crtc_funcs *funcs)
{
	int index = drm->mode_config.num_crtc;
	int ret = drmm_crtc_init_with_planes(drm, crtc, primary, cursor, funcs, NULL);

	if (ret && drm_crtc_from_index(drm, index) == crtc) {
		list_del(&crtc->head);
		drm->mode_config.num_crtc--;
		kfree(crtc->name);
	}
	return ret;
}

void rkms_drm_gem_object_put(struct drm_gem_object *object)
{
	drm_gem_object_put(object);
}

bool rkms_crtc_needs_modeset(const struct drm_crtc_state *state)
{
	return drm_atomic_crtc_needs_modeset(state);
}

struct drm_crtc_state *rkms_new_crtc_state(struct drm_atomic_commit *commit, struct drm_crtc *crtc)
{
	return drm_atomic_get_new_crtc_state(commit, crtc);
}

struct drm_plane_state *rkms_new_plane_state(struct drm_atomic_commit *commit,
					     struct drm_plane *plane)
{
	return drm_atomic_get_new_plane_state(commit, plane);
}

struct drm_bridge *rkms_first_bridge(struct drm_encoder *encoder)
{
	return drm_bridge_chain_get_first_bridge(encoder);
}

struct drm_bridge *rkms_next_bridge(struct drm_bridge *bridge)
{
	return drm_bridge_get_next_bridge(bridge);
}

static void put_bridge(struct drm_device *drm, void *bridge)
{
	drm_bridge_put(bridge);
}

static void put_module(struct drm_device *drm, void *module)
{
	module_put(module);
}

/* A commit's worker, or fbdev's last client, can run this module's code until @drm is freed. */
int rkms_drmm_hold_library(struct drm_device *drm)
{
	__module_get(THIS_MODULE);
	return drmm_add_action_or_reset(drm, put_module, THIS_MODULE);
}

/*
 * The connector, and a commit that is being cleaned up, use a bridge after it has been detached.
 * So it stays for as long as @drm, and with it the driver of @dev, unless that is NULL.
 */
int rkms_drmm_hold_bridge(struct drm_device *drm, struct drm_bridge *bridge, struct device *dev)
{
	if (dev && !drm_bridge_is_panel(bridge)) {
		int ret;

		if (!try_module_get(dev->driver->owner))
			return -EPROBE_DEFER;
		ret = drmm_add_action_or_reset(drm, put_module, dev->driver->owner);
		if (ret)
			return ret;
	}
	return drmm_add_action_or_reset(drm, put_bridge, drm_bridge_get(bridge));
}

void rkms_crtc_send_event(struct drm_crtc *crtc, struct drm_pending_vblank_event *event)
{
	guard(spinlock_irqsave)(&crtc->dev->event_lock);
	drm_crtc_send_vblank_event(crtc, event);
}

/* Has @event sent at the next vblank, or now if there will be none. */
void rkms_crtc_arm_event(struct drm_crtc *crtc, struct drm_pending_vblank_event *event)
{
	guard(spinlock_irqsave)(&crtc->dev->event_lock);
	if (drm_crtc_vblank_get(crtc))
		drm_crtc_send_vblank_event(crtc, event);
	else
		drm_crtc_arm_vblank_event(crtc, event);
}

bool rkms_wait_for_flip(struct drm_crtc_commit *commit, unsigned int ms)
{
	return wait_for_completion_timeout(&commit->flip_done, msecs_to_jiffies(ms));
}

void rkms_drm_framebuffer_put(struct drm_framebuffer *fb)
{
	drm_framebuffer_put(fb);
}

/* Unlike drm_atomic_helper_shutdown(), this says whether it worked. */
int rkms_disable_all(struct drm_device *drm)
{
	struct drm_modeset_acquire_ctx ctx;
	int ret;

	DRM_MODESET_LOCK_ALL_BEGIN(drm, ctx, 0, ret);
	ret = drm_atomic_helper_disable_all(drm, &ctx);
	DRM_MODESET_LOCK_ALL_END(drm, ctx, ret);

	return ret;
}

/*
 * Undoes drm_mode_config_helper_suspend(). The helper for that first makes every state anew, and
 * crashes if it cannot. There is no need: the states that suspend has left say "off" already.
 */
int rkms_resume(struct drm_device *drm)
{
	struct drm_atomic_commit *saved = drm->mode_config.suspend_state;
	struct drm_modeset_acquire_ctx ctx;
	int ret;

	if (!saved)
		return 0;
	drm->mode_config.suspend_state = NULL;

	DRM_MODESET_LOCK_ALL_BEGIN(drm, ctx, 0, ret);
	ret = drm_atomic_helper_commit_duplicated_state(saved, &ctx);
	DRM_MODESET_LOCK_ALL_END(drm, ctx, ret);
	drm_atomic_commit_put(saved);

	drm_client_dev_resume(drm);
	drm_kms_helper_poll_enable(drm);
	return ret;
}

/* A late failure leaves the device marked as registered, and its teardown then warns. */
int rkms_drm_dev_register(struct drm_device *drm)
{
	int ret = drm_dev_register(drm, 0);

	if (ret)
		drm->registered = false;
	return ret;
}
