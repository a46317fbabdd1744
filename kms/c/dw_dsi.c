// SPDX-License-Identifier: GPL-2.0
#include "dw_dsi.h"

#ifdef CONFIG_DRM_MIPI_DSI

static int rkms_release_peripheral(struct device *dev, void *unused)
{
	device_release_driver(dev);
	return 0;
}

/* Left to itself, the kernel detaches the peripherals first, and their drivers then do it again. */
void rkms_mipi_dsi_host_unregister(struct mipi_dsi_host *host)
{
	device_for_each_child(host->dev, NULL, rkms_release_peripheral);
	mipi_dsi_host_unregister(host);
}

/* A device with the name and registers of @real, and no node. It is never added. */
struct platform_device *rkms_dw_dsi_stand_in(struct device *real)
{
	struct resource *registers = platform_get_resource(to_platform_device(real),
							   IORESOURCE_MEM, 0);
	struct platform_device *pdev;

	if (!registers)
		return ERR_PTR(-EINVAL);
	pdev = platform_device_alloc(dev_name(real), PLATFORM_DEVID_NONE);
	if (!pdev)
		return ERR_PTR(-ENOMEM);
	if (dev_set_name(&pdev->dev, "%s", dev_name(real)) ||
	    platform_device_add_resources(pdev, &DEFINE_RES_MEM(registers->start,
								resource_size(registers)), 1)) {
		platform_device_put(pdev);
		return ERR_PTR(-ENOMEM);
	}
	return pdev;
}

/* Lets the stand-in of @real find the clock @name, until the result is given to clkdev_drop(). */
struct clk_lookup *rkms_dw_dsi_lend_clock(struct device *real, const char *name)
{
	struct clk *clk = clk_get(real, name);
	struct clk_lookup *lookup;

	if (IS_ERR(clk))
		return dev_err_cast_probe(real, clk, "%pOF: no clock \"%s\"\n", real->of_node, name);
	lookup = clkdev_create(clk, name, "%s", dev_name(real));
	clk_put(clk);
	return lookup ?: ERR_PTR(-ENOMEM);
}

/* Hosts are found only by node, so the stand-in has one of its own for the time of the search. */
struct mipi_dsi_host *rkms_dw_dsi_find_host(struct platform_device *stand_in)
{
	struct device_node key = { };
	struct mipi_dsi_host *host;

	stand_in->dev.of_node = &key;
	host = of_find_mipi_dsi_host_by_node(&key);
	stand_in->dev.of_node = NULL;
	return host;
}

/* Describes a link to a core. It notes the values, finds no graph to follow, and says -ENODEV. */
int rkms_dw_dsi_describe(struct mipi_dsi_host *host, u32 channel, u32 lanes, u32 format, u32 flags)
{
	struct mipi_dsi_device *dsi = kzalloc_obj(*dsi);
	int ret;

	if (!dsi)
		return -ENOMEM;
	dsi->host = host;
	dsi->channel = channel;
	dsi->lanes = lanes;
	dsi->format = format;
	dsi->mode_flags = flags;
	ret = host->ops->attach(host, dsi);
	kfree(dsi);
	return ret == -ENODEV ? 0 : ret;
}

#endif
