// SPDX-License-Identifier: GPL-2.0
#include "dsi.h"

#ifdef CONFIG_DRM_MIPI_DSI

int rkms_mipi_dsi_attach(struct mipi_dsi_device *dsi, unsigned int lanes,
			 enum mipi_dsi_pixel_format format, u32 flags)
{
	int ret;

	dsi->lanes = lanes;
	dsi->format = format;
	dsi->mode_flags = flags;
	ret = mipi_dsi_attach(dsi);
	if (ret)
		return dev_err_probe(&dsi->dev, ret, "%pOF: cannot attach %u lanes to host %pOF\n",
				     dsi->dev.of_node, lanes, dsi->host->dev->of_node);
	return 0;
}

/* A host that goes away detaches its peripherals before it unbinds them. */
void rkms_mipi_dsi_detach(struct mipi_dsi_device *dsi)
{
	if (dsi->attached)
		mipi_dsi_detach(dsi);
}

/* The kernel has a function for each data type, but none that takes the type. */
int rkms_mipi_dsi_write(struct mipi_dsi_device *dsi, u8 type, const u8 *payload, size_t length)
{
	const struct mipi_dsi_host_ops *ops = dsi->host->ops;
	struct mipi_dsi_msg msg = {
		.channel = dsi->channel,
		.type = type,
		.flags = dsi->mode_flags & MIPI_DSI_MODE_LPM ? MIPI_DSI_MSG_USE_LPM : 0,
		.tx_buf = payload,
		.tx_len = length,
	};
	ssize_t ret;

	if (!ops || !ops->transfer)
		return -EOPNOTSUPP;
	ret = ops->transfer(dsi->host, &msg);
	return ret < 0 ? ret : 0;
}

#endif
