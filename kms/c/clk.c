// SPDX-License-Identifier: GPL-2.0
#include <linux/device.h>
#include <linux/of.h>

#include "clk.h"

int rkms_clk_prepare_enable(struct clk *clk)
{
	return clk_prepare_enable(clk);
}

void rkms_clk_disable_unprepare(struct clk *clk)
{
	clk_disable_unprepare(clk);
}

unsigned int rkms_clk_count_inputs(struct clk *clk)
{
	return clk_hw_get_num_parents(__clk_get_hw(clk));
}

/* Returns a new reference, an error, or NULL if no clock is registered for that input. */
struct clk *rkms_clk_get_input(struct clk *clk, unsigned int index)
{
	struct clk_hw *input = clk_hw_get_parent_by_index(__clk_get_hw(clk), index);

	return input ? clk_hw_get_clk(input, NULL) : NULL;
}

bool rkms_clk_runs_from(struct clk *clk, struct clk *source)
{
	do
		clk = clk_get_parent(clk);
	while (clk && !clk_is_match(clk, source));
	return clk;
}

/* Returns the clock that has @number at the provider of the first clock of @dev. */
struct clk *rkms_clk_get_sibling(struct device *dev, u32 number)
{
	struct of_phandle_args args;
	struct clk *clk;
	int ret;

	ret = of_parse_phandle_with_args(dev->of_node, "clocks", "#clock-cells", 0, &args);
	if (ret)
		return ERR_PTR(ret);
	args.args[0] = number;
	clk = of_clk_get_from_provider(&args);
	of_node_put(args.np);
	return clk;
}
