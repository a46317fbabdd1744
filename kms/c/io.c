// SPDX-License-Identifier: GPL-2.0
#include "io.h"

/* Maps registers without claiming them. Returns NULL for anything that may be memory. */
void __iomem *rkms_ioremap_shared(u64 address, size_t size)
{
	if (overflows_type(address, resource_size_t) ||
	    region_intersects(address, size, IORESOURCE_SYSTEM_RAM,
			      IORES_DESC_NONE) != REGION_DISJOINT)
		return NULL;
	return ioremap(address, size);
}

/* Gives the address of the first registers of @node, which must have at least @size bytes. */
int rkms_of_registers(struct device_node *node, size_t size, u64 *address)
{
	struct resource registers;

	if (of_address_to_resource(node, 0, &registers) || resource_size(&registers) < size)
		return -EINVAL;
	*address = registers.start;
	return 0;
}

static void rkms_release_proxy(struct device *proxy)
{
	of_node_put(proxy->of_node);
	kfree(proxy);
}

/* A device through which @user gets the clocks and power domain of @node. It is never added. */
struct device *rkms_proxy_device(struct device *user, struct device_node *node)
{
	struct device *proxy = kzalloc_obj(*proxy);

	if (!proxy)
		return ERR_PTR(-ENOMEM);
	device_initialize(proxy);
	proxy->release = rkms_release_proxy;
	proxy->of_node = of_node_get(node);
	if (dev_set_name(proxy, "%s:%pOFP", dev_name(user), node)) {
		put_device(proxy);
		return ERR_PTR(-ENOMEM);
	}
	return proxy;
}

struct device *rkms_dev_pm_domain_attach_first(struct device *dev)
{
	return dev_pm_domain_attach_by_id(dev, 0);
}

void rkms_dev_pm_domain_detach(struct device *member)
{
	dev_pm_domain_detach(member, true);
}
