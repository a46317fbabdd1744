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

/* Maps a page of a contiguous buffer again. The mapping holds the object, and so its memory. */
static vm_fault_t contiguous_fault(struct vm_fault *vmf)
{
	struct drm_gem_object *object = vmf->vma->vm_private_data;
	void *address = to_drm_gem_dma_obj(object)->vaddr;

	if (!address || vmf->pgoff >= object->size >> PAGE_SHIFT ||
	    (vmf->vma->vm_flags & (VM_PFNMAP | VM_SHARED)) != (VM_PFNMAP | VM_SHARED))
		return VM_FAULT_SIGBUS;
	address += vmf->pgoff << PAGE_SHIFT;
	return vmf_insert_pfn(vmf->vma, vmf->address, is_vmalloc_addr(address) ?
			      vmalloc_to_pfn(address) : page_to_pfn(virt_to_page(address)));
}

static const struct vm_operations_struct contiguous_vm_ops = {
	.open = drm_gem_vm_open,
	.close = drm_gem_vm_close,
	.fault = contiguous_fault,
};

/*
 * Unplugging empties every mapping. The DMA helper cannot fill one again, so a client that went on
 * drawing would die of SIGBUS.
 */
int rkms_drm_gem_mmap(struct file *file, struct vm_area_struct *vma)
{
	int ret = drm_gem_mmap(file, vma);

	if (!ret && vma->vm_ops && vma->vm_ops->open == drm_gem_vm_open && !vma->vm_ops->fault)
		vma->vm_ops = &contiguous_vm_ops;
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

void rkms_crtc_send_event(struct drm_crtc *crtc, struct drm_pending_vblank_event *event)
{
	guard(spinlock_irqsave)(&crtc->dev->event_lock);
	drm_crtc_send_vblank_event(crtc, event);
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
