/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The guest's half of the virtual board: it stands in for the SoC's drivers and
 * passes every call to the models on the host. It decides nothing itself, and is
 * never unloaded, so it frees nothing.
 */
#ifndef VIRTUAL_BOARD_H
#define VIRTUAL_BOARD_H

#include <linux/device.h>
#include <linux/of.h>

/* Calls to the host; src/link.rs has the same list, with the arguments. */
enum board_op {
	OP_READ,
	OP_WRITE,
	OP_TAKE_IRQ,
	OP_UNMASK,
	OP_FALLIBLE,
	OP_CLOCK_GATE,
	OP_CLOCK_RATE,
	OP_CLOCK_ROUND,
	OP_CLOCK_SET,
	OP_RESET,
	OP_GPIO,
	OP_PINS,
	OP_SUPPLY_GET,
	OP_SUPPLY_SET,
	OP_PWM,
	OP_DOMAIN,
	OP_COMMAND,
	OP_ANSWER,
};

/* What OP_FALLIBLE asks about: calls that change nothing in the models. */
enum board_fallible {
	FALLIBLE_CLOCK,
	FALLIBLE_PHY,
	FALLIBLE_RESET,
};

/* One thing to provide, from the host's list in /virtual-board. */
struct board_part {
	struct device_node *node;
	const char *name;
	/* The host's number for it. */
	u32 index;
	/* Its number in the tree's specifiers. */
	u32 id;
	struct list_head list;
};

int board_link_init(void);
s64 board_call(enum board_op op, u64 a, u64 b);

struct device *board_device(struct device_node *node);
struct board_part *board_find(struct list_head *parts, struct device_node *node, u32 id);
bool board_enlist(struct list_head *parts, struct board_part *part);

void board_interrupt(u32 line);

int board_add_gic(struct board_part *part);
int board_add_clock(struct board_part *part);
int board_add_reset(struct board_part *part);
int board_add_supply(struct board_part *part);
int board_add_pwm(struct board_part *part);
int board_add_domain(struct board_part *part);
int board_add_cru_clock(struct board_part *part);
int board_watch_phys(void);
int board_watch_pins(void);

int board_load_logo(void);
void board_add_framebuffer(void);

void board_start_early_clocks(void);
void board_start_late_clocks(void);
void board_end_boot(bool gate_unused);

#endif
