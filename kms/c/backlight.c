// SPDX-License-Identifier: GPL-2.0
#include "backlight.h"

/* Holds ops_lock, as sysfs does, so that the backlight's driver cannot go away meanwhile. */
int rkms_backlight_set(struct backlight_device *bd, bool on)
{
	guard(mutex)(&bd->ops_lock);
	return on ? backlight_enable(bd) : backlight_disable(bd);
}

int rkms_backlight_get_brightness(struct backlight_device *bd)
{
	return backlight_get_brightness(bd);
}

void rkms_backlight_put(struct backlight_device *bd)
{
	put_device(&bd->dev);
}

/* Unregistering waits for sysfs, but a consumer in the kernel holds only update_lock. */
void rkms_backlight_unregister_sync(struct backlight_device *bd)
{
	get_device(&bd->dev);
	backlight_device_unregister(bd);
	mutex_lock(&bd->update_lock);
	mutex_unlock(&bd->update_lock);
	put_device(&bd->dev);
}
