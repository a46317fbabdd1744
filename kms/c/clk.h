/* SPDX-License-Identifier: GPL-2.0 */
#include <linux/clk-provider.h>
#include <linux/clk.h>
