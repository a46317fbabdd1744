// SPDX-License-Identifier: GPL-2.0
/*
 * Does for the kernel's clock drivers what the boot of an Arm kernel does: starts them, and later
 * gates the clocks that nobody uses. It also puts a chance to fail in front of their calls.
 */

#include <linux/clk.h>
#include <linux/clk/clk-conf.h>
#include <linux/slab.h>

#include "board.h"
#include "cru-hooks.h"

/* A unit whose clocks another's come from goes first. */
#define EARLY_UNITS(X)								\
	X(px30_cru_pmu) X(px30_cru) X(rk3126_cru) X(rk3128_cru) X(rk3288_cru)	\
	X(rk3288w_cru) X(rk3308_cru) X(rk3368_cru) X(rk3399_cru_pmu)		\
	X(rk3399_cru) X(rk3506_cru) X(rk3562_cru) X(rk3568_cru_pmu)		\
	X(rk3568_cru) X(rk3576_cru)
#define DECLARE(name) extern const struct board_cru board_cru_##name;
#define ADDRESS(name) &board_cru_##name,

EARLY_UNITS(DECLARE)
int board_probe_clk_rv1106_driver(void);
int board_probe_clk_rv1126_driver(void);

/* A clock that can be switched off. */
struct gate {
	struct clk_hw *hw;
	/* The driver's own calls, and the table that the kernel uses, if that can be changed. */
	struct clk_ops real, *ops;
	/* The host's number for it, once it can fail. */
	u32 index;
	struct list_head list;
};

static LIST_HEAD(gates);
static LIST_HEAD(fallible);
static LIST_HEAD(parts);

static struct gate *find(struct list_head *list, struct clk_hw *hw)
{
	struct gate *gate;

	list_for_each_entry(gate, list, list) {
		if (gate->hw == hw)
			return gate;
	}
	return NULL;
}

static void watch(struct clk_hw *hw, const struct clk_ops *real, struct clk_ops *ops)
{
	struct gate *gate;

	if (!real->disable)
		return;
	gate = kzalloc_obj(*gate, GFP_KERNEL | __GFP_NOFAIL);
	*gate = (struct gate){ .hw = hw, .real = *real, .ops = ops };
	/* Children come after their parents, and are gated before them. */
	list_add(&gate->list, &gates);
}

struct clk *board_clk_register(struct device *dev, struct clk_hw *hw)
{
	const struct clk_ops *ops = hw->init->ops;
	struct clk *clk = clk_register(dev, hw);

	if (!IS_ERR(clk))
		watch(hw, ops, NULL);
	return clk;
}

struct clk_hw *board_watch_composite(struct clk_hw *hw)
{
	if (!IS_ERR(hw))
		watch(hw, &to_clk_composite(hw)->ops, &to_clk_composite(hw)->ops);
	return hw;
}

/* The kernel's gate, with a table of calls of its own. */
struct clk *board_clk_register_gate(struct device *dev, const char *name, const char *parent,
				    unsigned long flags, void __iomem *reg, u8 bit, u8 gate_flags,
				    spinlock_t *lock)
{
	struct {
		struct clk_gate gate;
		struct clk_ops ops;
	} *new = kzalloc_obj(*new, GFP_KERNEL | __GFP_NOFAIL);
	struct clk_init_data init = {
		.name = name,
		.ops = &new->ops,
		.parent_names = &parent,
		.num_parents = 1,
		.flags = flags,
	};
	struct clk *clk;

	new->ops = clk_gate_ops;
	new->gate = (struct clk_gate){
		.hw.init = &init, .reg = reg, .bit_idx = bit, .flags = gate_flags, .lock = lock,
	};
	clk = clk_register(dev, &new->gate.hw);
	if (!IS_ERR(clk))
		watch(&new->gate.hw, &new->ops, &new->ops);
	return clk;
}

/* The kernel's own lookup is not exported, but it does look for the parent of a new clock. */
struct clk *board_clk_lookup(const char *name)
{
	struct clk_hw *child = clk_hw_register_fixed_factor(NULL, "board-lookup", name, 0, 1, 1);
	struct clk_hw *found;

	if (IS_ERR(child))
		return NULL;
	found = clk_hw_get_parent(child);
	clk_hw_unregister_fixed_factor(child);
	return found ? found->clk : NULL;
}

static int fallible_prepare(struct clk_hw *hw)
{
	return board_call(OP_FALLIBLE, FALLIBLE_CLOCK, find(&fallible, hw)->index);
}

static int fallible_enable(struct clk_hw *hw)
{
	return fallible_prepare(hw) ?: find(&fallible, hw)->real.enable(hw);
}

/* Lets the host fail the gate of a clock that its models use. */
static void make_fallible(struct board_part *part)
{
	struct of_phandle_args args = { .np = part->node, .args_count = 1, .args = { part->id } };
	struct clk *clk = of_clk_get_from_provider(&args);
	struct gate *gate;

	if (IS_ERR(clk))
		panic("virtual board: the kernel has no clock %s: %pe\n", part->name, clk);
	gate = find(&gates, __clk_get_hw(clk));
	clk_put(clk);
	if (gate && gate->ops) {
		gate->index = part->index;
		list_move(&gate->list, &fallible);
		gate->ops->prepare = fallible_prepare;
		gate->ops->enable = fallible_enable;
	}
}

int board_add_cru_clock(struct board_part *part)
{
	list_add_tail(&part->list, &parts);
	return 0;
}

static const struct reset_control_ops *real_reset;

static int fallible_assert(struct reset_controller_dev *controller, unsigned long id)
{
	return board_call(OP_FALLIBLE, FALLIBLE_RESET, 0) ?: real_reset->assert(controller, id);
}

static int fallible_deassert(struct reset_controller_dev *controller, unsigned long id)
{
	return board_call(OP_FALLIBLE, FALLIBLE_RESET, 0) ?: real_reset->deassert(controller, id);
}

int board_reset_controller_register(struct reset_controller_dev *controller)
{
	static const struct reset_control_ops ops = {
		.assert = fallible_assert,
		.deassert = fallible_deassert,
	};

	real_reset = controller->ops;
	controller->ops = &ops;
	return reset_controller_register(controller);
}

void board_end_boot(bool gate_unused)
{
	struct board_part *part;
	struct gate *gate;

	list_for_each_entry(gate, &gates, list) {
		if (gate_unused && !clk_hw_is_prepared(gate->hw) &&
		    !(clk_hw_get_flags(gate->hw) & CLK_IGNORE_UNUSED))
			gate->real.disable(gate->hw);
	}
	list_for_each_entry(part, &parts, list)
		make_fallible(part);
}

static void __init start_crystal(struct device_node *node)
{
	const char *name = node->name;
	struct clk_hw *hw;
	u32 rate;

	if (of_property_read_u32(node, "clock-frequency", &rate))
		return;
	of_property_read_string(node, "clock-output-names", &name);
	hw = clk_hw_register_fixed_rate(NULL, name, NULL, 0, rate);
	if (!IS_ERR(hw))
		of_clk_add_hw_provider(node, of_clk_hw_simple_get, hw);
}

static void __init start(const char *compatible, void (*init)(struct device_node *node))
{
	struct device_node *node;

	for_each_compatible_node(node, NULL, compatible) {
		if (!of_device_is_available(node) || of_node_test_and_set_flag(node, OF_POPULATED))
			continue;
		init(node);
		of_clk_set_defaults(node, true);
	}
}

/* The drivers that a kernel starts before there are devices. */
void __init board_start_early_clocks(void)
{
	static const struct board_cru *const units[] = { EARLY_UNITS(ADDRESS) };

	start("fixed-clock", start_crystal);
	for (int i = 0; i < ARRAY_SIZE(units); i++)
		start(units[i]->compatible, units[i]->init);
}

/* The others. Each fails unless the SoC is its own. */
void __init board_start_late_clocks(void)
{
	board_probe_clk_rv1106_driver();
	board_probe_clk_rv1126_driver();
}
