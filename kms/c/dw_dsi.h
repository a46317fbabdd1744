/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RKMS_DW_DSI_H
#define RKMS_DW_DSI_H

#include <linux/clk.h>
#include <linux/clkdev.h>
#include <linux/of.h>
#include <linux/platform_device.h>

#include <drm/bridge/dw_mipi_dsi.h>
#include <drm/bridge/dw_mipi_dsi2.h>
#include <drm/drm_mipi_dsi.h>

/* bindgen cannot evaluate this macro. */
enum {
	RKMS_MIPI_DSI_MSG_USE_LPM = MIPI_DSI_MSG_USE_LPM,
};

#endif
