// SPDX-License-Identifier: GPL-2.0
/* Makes the parts that the host lists, and then the tree's devices. */

#include <linux/module.h>
#include <linux/of_platform.h>
#include <linux/platform_device.h>
#include <linux/property.h>
#include <linux/slab.h>

#include "board.h"

/* By the kind of part; src/link.rs has the same list. */
static int (*const makers[])(struct board_part *part) = {
	board_add_gic,	  board_add_clock, board_add_reset,
	board_add_supply, board_add_pwm,   board_add_domain,
	board_add_cru_clock,
};

static struct platform_driver part_driver = { .driver.name = "board-part" };

/* Returns a new device that stands for @node, or NULL. It is bound before others can match it. */
struct device *board_device(struct device_node *node)
{
	struct platform_device *pdev;

	pdev = platform_device_register_simple("board-part", PLATFORM_DEVID_AUTO, NULL, 0);
	if (IS_ERR(pdev))
		return NULL;
	device_set_node(&pdev->dev, of_fwnode_handle(node));
	return &pdev->dev;
}

struct board_part *board_find(struct list_head *parts, struct device_node *node, u32 id)
{
	struct board_part *part;

	list_for_each_entry(part, parts, list) {
		if (part->node == node && part->id == id)
			return part;
	}
	return NULL;
}

/* Adds @part to @parts, and returns whether it is the first of its provider. */
bool board_enlist(struct list_head *parts, struct board_part *part)
{
	struct board_part *other;
	bool first = true;

	list_for_each_entry(other, parts, list)
		first &= other->node != part->node;
	list_add_tail(&part->list, parts);
	return first;
}

static int __init board_init(void)
{
	struct device_node *board __free(device_node) = of_find_node_by_path("/virtual-board");
	/* Four cells each: the kind, the index, the provider and the number there. */
	const __be32 *cells = of_get_property(board, "parts", NULL);
	static struct board_part *parts;
	struct board_part *part;
	struct property *names;
	const char *name;
	int err;

	if (!cells)
		return -ENODEV;
	parts = kcalloc(of_property_count_strings(board, "part-names"), sizeof(*parts), GFP_KERNEL);
	if (!parts)
		return -ENOMEM;
	err = board_load_logo() ?: board_link_init() ?: board_watch_phys() ?: board_watch_pins() ?:
	      platform_driver_register(&part_driver);
	if (err)
		panic("virtual board: cannot start: %d\n", err);

	board_start_early_clocks();

	part = parts;
	of_property_for_each_string(board, "part-names", names, name) {
		part->name = name;
		part->index = be32_to_cpu(cells[1]);
		part->node = of_find_node_by_phandle(be32_to_cpu(cells[2]));
		part->id = be32_to_cpu(cells[3]);
		err = makers[be32_to_cpu(cells[0])](part);
		if (err)
			panic("virtual board: cannot provide %s: %d\n", name, err);
		/* As a driver that has bound would, tell fw_devlink not to wait for this provider. */
		fwnode_dev_initialized(of_fwnode_handle(part->node), true);
		cells += 4;
		part++;
	}

	/* The runner has kept the kernel from doing this before there was any hardware. */
	board_add_framebuffer();
	err = of_platform_default_populate(NULL, NULL, NULL);
	board_start_late_clocks();
	return err;
}
module_init(board_init);

MODULE_DESCRIPTION("Virtual Rockchip board for User-Mode Linux");
MODULE_AUTHOR("The rockchip-drm-rs authors");
MODULE_LICENSE("GPL");
