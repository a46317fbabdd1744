/* SPDX-License-Identifier: GPL-2.0 */
#include <drm/drm_mipi_dsi.h>
