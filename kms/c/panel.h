/* SPDX-License-Identifier: GPL-2.0 */
#include <linux/delay.h>
#include <drm/drm_connector.h>
#include <drm/drm_modes.h>
#include <drm/drm_panel.h>
