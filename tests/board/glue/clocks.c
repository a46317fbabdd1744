// SPDX-License-Identifier: GPL-2.0
/* Stand-ins for the clocks and resets that the kernel has no driver for. */

#include <linux/clk-provider.h>
#include <linux/reset-controller.h>
#include <linux/slab.h>

#include "board.h"

struct clock {
	struct clk_hw hw;
	struct board_part part;
};

static LIST_HEAD(clocks);
static LIST_HEAD(resets);

static s64 call(struct clk_hw *hw, enum board_op op, u64 value)
{
	return board_call(op, container_of(hw, struct clock, hw)->part.index, value);
}

static int clock_prepare(struct clk_hw *hw)
{
	return board_call(OP_FALLIBLE, FALLIBLE_CLOCK, container_of(hw, struct clock, hw)->part.index);
}

static int clock_enable(struct clk_hw *hw)
{
	return call(hw, OP_CLOCK_GATE, true);
}

static void clock_disable(struct clk_hw *hw)
{
	call(hw, OP_CLOCK_GATE, false);
}

static unsigned long clock_recalc_rate(struct clk_hw *hw, unsigned long parent)
{
	return call(hw, OP_CLOCK_RATE, 0);
}

static int clock_determine_rate(struct clk_hw *hw, struct clk_rate_request *request)
{
	s64 rate = call(hw, OP_CLOCK_ROUND, request->rate);

	if (rate < 0)
		return rate;
	request->rate = rate;
	return 0;
}

static int clock_set_rate(struct clk_hw *hw, unsigned long rate, unsigned long parent)
{
	return call(hw, OP_CLOCK_SET, rate);
}

static const struct clk_ops clock_ops = {
	.prepare = clock_prepare,
	.enable = clock_enable,
	.disable = clock_disable,
	.recalc_rate = clock_recalc_rate,
	.determine_rate = clock_determine_rate,
	.set_rate = clock_set_rate,
};

static struct clk_hw *clock_get(struct of_phandle_args *args, void *unused)
{
	struct board_part *part = board_find(&clocks, args->np, args->args[0]);

	return part ? &container_of(part, struct clock, part)->hw : ERR_PTR(-ENOENT);
}

int board_add_clock(struct board_part *part)
{
	struct clk_init_data init = { .name = part->name, .ops = &clock_ops };
	struct clock *clock = kzalloc_obj(*clock);
	int err;

	if (!clock)
		return -ENOMEM;
	clock->part = *part;
	clock->hw.init = &init;
	err = clk_hw_register(NULL, &clock->hw);
	if (!err && board_enlist(&clocks, &clock->part))
		err = of_clk_add_hw_provider(part->node, clock_get, NULL);
	return err;
}

static int reset_assert(struct reset_controller_dev *controller, unsigned long index)
{
	return board_call(OP_RESET, index, true);
}

static int reset_deassert(struct reset_controller_dev *controller, unsigned long index)
{
	return board_call(OP_RESET, index, false);
}

static int reset_xlate(struct reset_controller_dev *controller, const struct of_phandle_args *args)
{
	struct board_part *part = board_find(&resets, args->np, args->args[0]);

	return part ? part->index : -ENOENT;
}

int board_add_reset(struct board_part *part)
{
	static const struct reset_control_ops ops = {
		.assert = reset_assert,
		.deassert = reset_deassert,
	};
	struct reset_controller_dev *controller;

	if (!board_enlist(&resets, part))
		return 0;
	controller = kzalloc_obj(*controller);
	if (!controller)
		return -ENOMEM;
	controller->ops = &ops;
	controller->of_node = part->node;
	controller->of_reset_n_cells = 1;
	controller->of_xlate = reset_xlate;
	return reset_controller_register(controller);
}
