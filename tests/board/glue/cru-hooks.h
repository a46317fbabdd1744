/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Included before each of the kernel's Rockchip clock drivers, which UML would never start. They
 * become part of this module, and cru.c learns of what they register.
 */
#ifndef VIRTUAL_BOARD_CRU_HOOKS_H
#define VIRTUAL_BOARD_CRU_HOOKS_H

#include <linux/clk-provider.h>
#include <linux/platform_device.h>
#include <linux/reset-controller.h>

struct board_cru {
	const char *compatible;
	void (*init)(struct device_node *node);
};

struct clk *board_clk_register(struct device *dev, struct clk_hw *hw);
struct clk *board_clk_register_gate(struct device *dev, const char *name, const char *parent,
				    unsigned long flags, void __iomem *reg, u8 bit, u8 gate_flags,
				    spinlock_t *lock);
struct clk_hw *board_watch_composite(struct clk_hw *hw);
struct clk *board_clk_lookup(const char *name);
int board_reset_controller_register(struct reset_controller_dev *controller);

#ifdef BOARD_CLOCK_DRIVER

/* Clang reaches a named section with 32 bits, which is too few where UML puts a module. */
#undef __init
#undef __initdata
#undef __initconst
#define __init
#define __initdata
#define __initconst

#undef CLK_OF_DECLARE
#define CLK_OF_DECLARE(name, compatible, init) \
	const struct board_cru board_cru_##name = { compatible, init }

#undef builtin_platform_driver_probe
#define builtin_platform_driver_probe(driver, probe)	\
	int board_probe_##driver(void);			\
	int board_probe_##driver(void)			\
	{						\
		return platform_driver_probe(&driver, probe); \
	}

#define clk_register board_clk_register
#define clk_register_gate board_clk_register_gate
#define clk_hw_register_composite(...) board_watch_composite(clk_hw_register_composite(__VA_ARGS__))
#define __clk_lookup board_clk_lookup
#define reset_controller_register board_reset_controller_register

#endif
#endif
