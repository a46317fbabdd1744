// SPDX-License-Identifier: GPL-2.0

#include "device.h"

int rkms_devm_add_action_or_reset(struct device *dev, void (*action)(void *), void *data)
{
	return devm_add_action_or_reset(dev, action, data);
}

int rkms_devm_request_shared_irq(struct device *dev, unsigned int irq, irq_handler_t handler,
				 void *data)
{
	return devm_request_irq(dev, irq, handler, IRQF_SHARED, dev_name(dev), data);
}

void *rkms_devres_alloc(dr_release_t release, size_t size)
{
	return devres_alloc(release, size, GFP_KERNEL);
}

/* Returns @supplier if it is bound. The link that it now has to @consumer keeps it so. */
struct device *rkms_link_device(struct device *consumer, struct device *supplier)
{
	struct device_link *link;

	if (!supplier || READ_ONCE(supplier->links.status) != DL_DEV_DRIVER_BOUND)
		return ERR_PTR(-EPROBE_DEFER);

	link = device_link_add(consumer, supplier, DL_FLAG_AUTOPROBE_CONSUMER);
	if (!link)
		return ERR_PTR(-EINVAL);

	/* It may have begun to unbind before the link was there. */
	switch (READ_ONCE(link->status)) {
	case DL_STATE_CONSUMER_PROBE:
	case DL_STATE_ACTIVE:
		if (READ_ONCE(supplier->links.status) == DL_DEV_DRIVER_BOUND)
			return supplier;
		fallthrough;
	default:
		return ERR_PTR(-EPROBE_DEFER);
	}
}

struct device *rkms_link_supplier(struct device *consumer, struct device_node *node)
{
	struct device *supplier __free(put_device) = get_dev_from_fwnode(of_fwnode_handle(node));

	return rkms_link_device(consumer, supplier);
}

int rkms_devm_pm_runtime_enable(struct device *dev)
{
	return devm_pm_runtime_enable(dev);
}

int rkms_pm_runtime_resume_and_get(struct device *dev)
{
	return pm_runtime_resume_and_get(dev);
}

void rkms_pm_runtime_get_noresume(struct device *dev)
{
	pm_runtime_get_noresume(dev);
}

void rkms_pm_runtime_put(struct device *dev)
{
	pm_runtime_put(dev);
}

void rkms_pm_runtime_put_sync(struct device *dev)
{
	pm_runtime_put_sync(dev);
}

struct reset_control *rkms_reset_control_get_optional(struct device *dev, const char *name)
{
	return reset_control_get_optional_exclusive(dev, name);
}
