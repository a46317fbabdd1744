// SPDX-License-Identifier: GPL-2.0

/* The DMA helper's buffers, less two faults of their mappings. */

#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include <drm/drm_gem_dma_helper.h>

/*
 * Unplugging a DRM device empties every mapping of its buffers. The helper cannot fill one again,
 * so a client that went on drawing would die of SIGBUS. The mapping holds the object, and so its
 * memory.
 */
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

/* If it fails, the helper puts the object that @vma names, and so does its caller. */
static int contiguous_mmap(struct drm_gem_object *object, struct vm_area_struct *vma)
{
	void *named = vma->vm_private_data;
	int ret;

	vma->vm_private_data = NULL;
	ret = drm_gem_dma_object_mmap(object, vma);
	vma->vm_private_data = named;
	return ret;
}

static const struct drm_gem_object_funcs contiguous_funcs = {
	.free = drm_gem_dma_object_free,
	.print_info = drm_gem_dma_object_print_info,
	.get_sg_table = drm_gem_dma_object_get_sg_table,
	.vmap = drm_gem_dma_object_vmap,
	.mmap = contiguous_mmap,
	.vm_ops = &contiguous_vm_ops,
};

struct drm_gem_object *rkms_create_contiguous_object(struct drm_device *drm, size_t size)
{
	struct drm_gem_dma_object *object = kzalloc_obj(*object);

	if (!object)
		return ERR_PTR(-ENOMEM);
	object->base.funcs = &contiguous_funcs;
	return &object->base;
}
