/* SPDX-License-Identifier: GPL-2.0 */
#include <linux/clk.h>
#include <linux/clkdev.h>
#include <linux/of.h>
#include <linux/platform_device.h>

#include <drm/bridge/dw_mipi_dsi.h>
#include <drm/bridge/dw_mipi_dsi2.h>
#include <drm/drm_mipi_dsi.h>
