// SPDX-License-Identifier: GPL-2.0

#include <drm/drm_atomic.h>

struct drm_crtc_state *rkms_bridge_new_crtc_state(struct drm_atomic_commit *commit,
						  struct drm_crtc *crtc)
{
	return drm_atomic_get_new_crtc_state(commit, crtc);
}
