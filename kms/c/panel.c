// SPDX-License-Identifier: GPL-2.0
#include "panel.h"

/* DRM holds follower_lock while it calls a function that changes the panel's state. */
void rkms_panel_set_funcs(struct drm_panel *panel, const struct drm_panel_funcs *funcs)
{
	guard(mutex)(&panel->follower_lock);
	WRITE_ONCE(panel->funcs, funcs);
}
