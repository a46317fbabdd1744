/* SPDX-License-Identifier: GPL-2.0 */
#include <drm/drm_atomic.h>
#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_bridge.h>
#include <drm/drm_panel.h>
#include <linux/media-bus-format.h>
