// SPDX-License-Identifier: GPL-2.0

/* Each of these is an inline stub in a kernel without an IOMMU. */

#include <linux/iommu.h>

#ifdef CONFIG_ARM_DMA_USE_IOMMU
#include <asm/dma-iommu.h>
#endif

bool rkms_device_iommu_mapped(struct device *dev)
{
	return device_iommu_mapped(dev);
}

/* Returns the device of the IOMMU that @dev is behind, or NULL. */
struct device *rkms_iommu_device(struct device *dev)
{
#ifdef CONFIG_IOMMU_API
	if (device_iommu_mapped(dev) && __iommu_get_iommu_dev(dev)->fwnode)
		return __iommu_get_iommu_dev(dev)->fwnode->dev;
#endif
	return NULL;
}

struct iommu_domain *rkms_iommu_domain_alloc(struct device *dev)
{
	return iommu_paging_domain_alloc(dev);
}

void rkms_iommu_domain_free(struct iommu_domain *domain)
{
	iommu_domain_free(domain);
}

int rkms_iommu_attach(struct iommu_domain *domain, struct device *dev)
{
#ifdef CONFIG_ARM_DMA_USE_IOMMU
	/* 32-bit Arm has attached a domain for its DMA API, and a device can be in only one. */
	if (to_dma_iommu_mapping(dev)) {
		struct dma_iommu_mapping *own = to_dma_iommu_mapping(dev);

		arm_iommu_detach_device(dev);
		arm_iommu_release_mapping(own);
	}
#endif
	return iommu_attach_device(domain, dev);
}

void rkms_iommu_detach(struct iommu_domain *domain, struct device *dev)
{
	iommu_detach_device(domain, dev);
}

ssize_t rkms_iommu_map(struct iommu_domain *domain, u32 address, struct sg_table *pages)
{
	return iommu_map_sgtable(domain, address, pages, IOMMU_READ);
}

void rkms_iommu_unmap(struct iommu_domain *domain, u32 address, size_t size)
{
	iommu_unmap(domain, address, size);
}
