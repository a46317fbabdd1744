// SPDX-License-Identifier: GPL-2.0
/*
 * The pin controller and the GPIO banks run under their own drivers. This puts a chance to fail in
 * front of their calls, and claims the pins of the devices whose drivers the guest lacks.
 */

#include <linux/gpio/driver.h>
#include <linux/of_platform.h>
#include <linux/pinctrl/consumer.h>
#include <linux/pinctrl/pinctrl.h>
#include <linux/pinctrl/pinmux.h>
#include <linux/platform_device.h>

#include "../drivers/pinctrl/core.h"

#include "board.h"

/* All banks have the same calls, and an SoC has one pin controller. */
static struct gpio_chip real_bank;
static const struct pinmux_ops *real_mux;

static int wrapped_set(struct gpio_chip *chip, unsigned int pin, int level)
{
	return board_call(OP_GPIO, 0, 0) ?: real_bank.set(chip, pin, level);
}

static int wrapped_output(struct gpio_chip *chip, unsigned int pin, int level)
{
	return board_call(OP_GPIO, 0, 0) ?: real_bank.direction_output(chip, pin, level);
}

static int wrapped_input(struct gpio_chip *chip, unsigned int pin)
{
	return board_call(OP_GPIO, 0, 0) ?: real_bank.direction_input(chip, pin);
}

static void wrap_bank(struct device *dev)
{
	struct gpio_device *bank __free(gpio_device_put) =
		gpio_device_find_by_fwnode(dev_fwnode(dev));
	struct gpio_chip *chip = gpio_device_get_chip(bank);

	real_bank = *chip;
	chip->set = wrapped_set;
	chip->direction_output = wrapped_output;
	chip->direction_input = wrapped_input;
}

static int wrapped_set_mux(struct pinctrl_dev *controller, unsigned int function, unsigned int group)
{
	const char *name = controller->desc->pctlops->get_group_name(controller, group);
	struct device_node *groups __free(device_node) = of_get_child_by_name(
		controller->dev->of_node, real_mux->get_function_name(controller, function));
	struct device_node *node __free(device_node) = of_get_child_by_name(groups, name);

	return board_call(OP_PINS, node ? node->phandle : 0, 0) ?:
		real_mux->set_mux(controller, function, group);
}

static void wrap_controller(struct device *dev)
{
	struct pinctrl_dev *controller = of_pinctrl_get(dev->of_node);
	static struct pinctrl_desc desc;
	static struct pinmux_ops mux;

	desc = *controller->desc;
	real_mux = desc.pmxops;
	mux = *real_mux;
	mux.set_mux = wrapped_set_mux;
	desc.pmxops = &mux;
	controller->desc = &desc;
}

/* Returns the device of @node. One on a bus that the guest lacks is made here, on no bus. */
static struct device *device_of(struct device_node *node)
{
	struct platform_device *pdev = of_find_device_by_node(node);
	struct device *dev;
	char path[128];

	if (pdev)
		return &pdev->dev;
	snprintf(path, sizeof(path), "%pOF", node);
	dev = root_device_register(path + 1);
	if (!IS_ERR(dev))
		device_set_node(dev, of_fwnode_handle(node));
	return dev;
}

/* Does what the driver core does before a probe. The pin controller logs a failure. */
static void claim_for_driverless(void)
{
	struct device_node *board __free(device_node) = of_find_node_by_path("/virtual-board");
	u32 phandle;

	of_property_for_each_u32(board, "driverless", phandle) {
		struct device *dev = device_of(of_find_node_by_phandle(phandle));

		if (!IS_ERR(dev))
			pinctrl_get_select_default(dev);
	}
}

static int bound(struct notifier_block *block, unsigned long action, void *dev)
{
	if (action != BUS_NOTIFY_BOUND_DRIVER)
		return NOTIFY_DONE;
	if (!strcmp(dev_driver_string(dev), "rockchip-gpio")) {
		wrap_bank(dev);
	} else if (!strcmp(dev_driver_string(dev), "rockchip-pinctrl")) {
		claim_for_driverless();
		wrap_controller(dev);
	}
	return NOTIFY_DONE;
}

int board_watch_pins(void)
{
	static struct notifier_block block = { .notifier_call = bound };

	return bus_register_notifier(&platform_bus_type, &block);
}
