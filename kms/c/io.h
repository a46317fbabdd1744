/* SPDX-License-Identifier: GPL-2.0 */
#include <linux/device.h>
#include <linux/io.h>
#include <linux/mm.h>
#include <linux/of.h>
#include <linux/of_address.h>
#include <linux/pm_domain.h>
#include <linux/slab.h>
