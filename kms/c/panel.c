// SPDX-License-Identifier: GPL-2.0
#include "panel.h"

/* DRM holds follower_lock while it calls a function that changes the panel's state. */
void rkms_panel_set_funcs(struct drm_panel *panel, const struct drm_panel_funcs *funcs)
{
	guard(mutex)(&panel->follower_lock);
	WRITE_ONCE(panel->funcs, funcs);
}

void rkms_panel_sleep_ms(u16 ms)
{
	if (ms)
		usleep_range(ms * USEC_PER_MSEC, ms * USEC_PER_MSEC + 50);
}
