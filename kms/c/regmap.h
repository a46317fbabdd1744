/* SPDX-License-Identifier: GPL-2.0 */
#include <linux/mfd/syscon.h>
#include <linux/regmap.h>
