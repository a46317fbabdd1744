// SPDX-License-Identifier: GPL-2.0

#include <linux/device.h>
#include <linux/err.h>
#include <linux/pinctrl/consumer.h>

int rkms_pinctrl_select_default_state(struct device *dev)
{
	return pinctrl_select_default_state(dev);
}

int rkms_pinctrl_pm_select_sleep_state(struct device *dev)
{
	return pinctrl_pm_select_sleep_state(dev);
}

int rkms_devm_pinctrl_get_select(struct device *dev, const char *name)
{
	return PTR_ERR_OR_ZERO(devm_pinctrl_get_select(dev, name));
}
