/* SPDX-License-Identifier: GPL-2.0 */
#include <linux/device.h>
#include <linux/interrupt.h>
#include <linux/of.h>
#include <linux/pm_runtime.h>
#include <linux/reset.h>

struct device *rkms_link_device(struct device *consumer, struct device *supplier);
